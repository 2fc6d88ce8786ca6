//! The open scene as a document: its file, whether it has unsaved work, and its undo history.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

use sward::assets::{FileError, SceneField};
use sward::{Clearing, Light, Lighting, Quality, Wind};

use crate::demo::scene::{BUILT_IN, Scene};

/// Steps share all that they do not change, so this many cost little.
const MAX_UNDO_STEPS: usize = 200;

/// All that the interface edits and a save keeps, but for the camera.
#[derive(Clone, PartialEq)]
pub struct Work(Vec<SceneField>, Wind, Lighting, sward::Weather, Quality, Vec<Light>, Vec<Clearing>);

impl Work {
    pub fn of(Scene { grass, .. }: &Scene) -> Self {
        Self(
            grass.fields.clone(),
            grass.wind.clone(),
            grass.lighting.clone(),
            grass.weather.clone(),
            grass.quality.clone(),
            grass.lights.clone(),
            grass.clearings.clone(),
        )
    }

    fn restore(&self, Scene { grass, .. }: &mut Scene) {
        Self(
            grass.fields,
            grass.wind,
            grass.lighting,
            grass.weather,
            grass.quality,
            grass.lights,
            grass.clearings,
        ) = self.clone();
    }
}

pub struct Session {
    /// What was opened: a file, or a built-in name.
    pub source: PathBuf,
    /// The overrides to apply again when it reloads.
    pub overrides: Vec<(String, String)>,
    /// Where the next save goes, as the user has typed it.
    pub save_path: String,
    saved: Work,
    /// Whether the scene is a recovery copy, which knows nothing of what has become of its file since.
    is_recovered: bool,
    history: Vec<Work>,
    position: usize,
    watched: Vec<(PathBuf, Option<SystemTime>)>,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}

/// `stem.extension` in the working directory, numbered if that is taken.
pub fn unused_name(stem: &str, extension: &str) -> PathBuf {
    let name = |number: u32| {
        PathBuf::from(if number == 1 {
            format!("{stem}.{extension}")
        } else {
            format!("{stem}-{number}.{extension}")
        })
    };
    (1..100_000).map(name).find(|path| !path.exists()).unwrap_or_default()
}

impl Session {
    pub fn new(source: &Path, overrides: &[(String, String)], scene: &Scene) -> Self {
        let save_path = if super::dialogs::is_scene(source) && !super::recovery::is_copy(source) {
            source.into()
        } else {
            unused_name(&source.file_stem().unwrap_or_default().to_string_lossy(), "toml")
        };
        let mut session = Self {
            source: source.into(),
            overrides: overrides.to_vec(),
            save_path: save_path.to_string_lossy().into_owned(),
            saved: Work::of(scene),
            is_recovered: false,
            history: vec![Work::of(scene)],
            position: 0,
            watched: Vec::new(),
        };
        session.watch(&scene.grass.files);
        session
    }

    fn watch(&mut self, files: &[PathBuf]) {
        let is_built_in = BUILT_IN.iter().any(|(name, _)| self.source.as_os_str().eq_ignore_ascii_case(name));
        let paths = files.iter().chain(Some(&self.source).filter(|_| !is_built_in));
        self.watched = paths.map(|path| (path.clone(), modified(path))).collect();
    }

    /// Whether the scene's file, or one that it names, has changed since this was last asked.
    pub fn files_changed(&mut self) -> bool {
        let mut changed = false;
        for (path, seen) in &mut self.watched {
            let now = modified(path);
            changed |= std::mem::replace(seen, now) != now;
        }
        changed
    }

    pub fn is_unsaved(&self, scene: &Scene) -> bool {
        self.saved != Work::of(scene)
    }

    /// Goes on from a recovery copy, which has taken the scene's place.
    pub fn recover(&mut self, scene: &Scene) {
        (self.history, self.position, self.is_recovered) = (vec![Work::of(scene)], 0, true);
    }

    /// Why the user should be asked before a save, where the library would see no conflict.
    pub fn objection(&self) -> Option<String> {
        let target = Path::new(&self.save_path).canonicalize().ok()?;
        let reason = match self.source.canonicalize() {
            Ok(source) if source == target => {
                self.is_recovered.then_some("may have changed since this work was done")?
            }
            _ => "exists, and is not this scene",
        };
        Some(format!("{} {reason}.", self.save_path))
    }

    pub fn save(&mut self, scene: &mut Scene, insists: bool) -> Result<(), FileError> {
        let (path, mut grass) = (PathBuf::from(&self.save_path), scene.for_saving());
        if insists { grass.save_anyway(&path) } else { grass.save(&path) }?;
        // The file has the overrides in it now.
        (self.source, self.overrides, self.saved) = (path, Vec::new(), Work::of(scene));
        (scene.grass, self.is_recovered) = (grass, false);
        self.watch(&scene.grass.files);
        Ok(())
    }

    /// Makes an undo step of whatever has changed since the last.
    pub fn commit(&mut self, scene: &Scene) {
        let work = Work::of(scene);
        if work != self.history[self.position] {
            self.history.truncate(self.position + 1);
            self.history.push(work);
            self.history.drain(..self.history.len().saturating_sub(MAX_UNDO_STEPS + 1));
            self.position = self.history.len() - 1;
        }
    }

    /// How many steps can be undone, and redone.
    pub fn steps(&self) -> [usize; 2] {
        [self.position, self.history.len() - 1 - self.position]
    }

    /// Undoes a step (-1), redoes one (1), or drops what has not been committed (0).
    pub fn go(&mut self, steps: isize, scene: &mut Scene) {
        self.position = self.position.saturating_add_signed(steps).min(self.history.len() - 1);
        self.history[self.position].restore(scene);
    }
}
