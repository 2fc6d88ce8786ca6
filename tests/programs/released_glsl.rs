//! Hosts' shaders that were written against a release compile with today's includes.

use std::process::Command;

use crate::common::{c_prefix, releases, succeeds};

#[test]
#[ignore = "needs glslc and the installed includes: scripts/test provides them"]
fn released_host_shaders_compile_against_the_installed_includes() {
    let includes = format!("{}/share/sward/glsl", c_prefix());
    for release in releases() {
        let files = release.join("glsl").read_dir().unwrap().map(|file| file.unwrap().path());
        let shaders = Vec::from_iter(files.filter(|path| path.extension().unwrap() != "glsl"));
        assert!(shaders.len() >= 8);
        for shader in shaders {
            // The changelog's upgrade step for a surface that is built by its constructor.
            let (folder, text) = (tempfile::tempdir().unwrap(), std::fs::read_to_string(&shader).unwrap());
            let upgraded = folder.path().join(shader.file_name().unwrap());
            std::fs::write(
                &upgraded,
                text.replace("sunlit, mass, glow);", "sunlit, mass, glow, 0.9, normal);"),
            )
            .unwrap();
            let own = shader.parent().unwrap().to_str().unwrap();
            let arguments = ["--target-env=vulkan1.2", "-Werror", "-I", &includes, "-I", own, "-o", "-"];
            assert!(!succeeds(Command::new("glslc").args(arguments).arg(upgraded)).stdout.is_empty());
        }
    }
}
