//! RenderDoc captures.

use std::path::Path;
use std::ptr::null;

use anyhow::{Context, Result, anyhow};
use renderdoc::{RenderDoc, V112};

pub struct Capture(RenderDoc<V112>);

impl Capture {
    pub fn new() -> Result<Self> {
        let how = "RenderDoc is not loaded: launch this from RenderDoc, or put `renderdoccmd capture -w -d .` before the command";
        RenderDoc::new().map(Self).map_err(|_| anyhow!(how))
    }

    /// Captures what `draw` submits into `path`.
    pub fn around(&mut self, path: &Path, draw: impl FnOnce() -> Result<()>) -> Result<()> {
        // RenderDoc adds to the name that it is given. Beside the target, a rename can put that right.
        let mut template = std::path::absolute(path)?
            .into_os_string()
            .into_string()
            .map_err(|_| anyhow!("{}: RenderDoc needs a UTF-8 path", path.display()))?;
        template.push_str(&format!(".{}", std::process::id()));
        self.0.set_capture_file_path_template(template);
        let index = self.0.get_num_captures();
        self.0.start_frame_capture(null(), null());
        let drawn = draw();
        self.0.end_frame_capture(null(), null());
        drawn?;
        let (written, _) = self
            .0
            .get_capture(index)
            .context("RenderDoc wrote no capture: check that its Vulkan layer is registered")?;
        std::fs::rename(written, path).with_context(|| format!("cannot write {}", path.display()))?;
        crate::demo::console::say(format_args!("captured {}", path.display()));
        Ok(())
    }
}
