//! Compiles the shader that fills the grass's G-buffer, with motion vectors and without.

use std::env::var;
use std::error::Error;
use std::process::Command;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=src/gbuffer.frag");
    println!("cargo::rerun-if-env-changed=GLSLC");
    let (glslc, includes) = (var("GLSLC").unwrap_or("glslc".into()), var("DEP_SWARD_GLSL")?);
    println!("cargo::rerun-if-changed={includes}");
    for variant in ["STILL", "MOVING"] {
        let status = Command::new(&glslc)
            .args(["--target-env=vulkan1.2", "-I", &includes, &format!("-D{variant}"), "src/gbuffer.frag"])
            .args(["-o", &format!("{}/{variant}.spv", var("OUT_DIR")?)])
            .status()
            .map_err(|error| format!("cannot run {glslc}, which comes with the Vulkan SDK: {error}"))?;
        if !status.success() {
            return Err(format!("{glslc} failed").into());
        }
    }
    Ok(())
}
