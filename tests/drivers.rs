//! Every scene on a second driver and under a current validation layer.

mod common;

use std::path::Path;

use common::{read_png, scenes, succeeds, sward};

/// The mean difference of the colour channels between two drivers, out of 255. They round, filter and
/// place edges in their own ways, and so differ at the edges of thin blades.
const DRIVER_TOLERANCE: f64 = 3.0;

fn render(folder: &Path, scene: &str, output: &str) -> std::process::Command {
    sward(folder, &format!("render {scene} --validate --size 320x180 -o {output}"))
}

#[test]
#[ignore = "needs SwiftShader: scripts/test provides it"]
fn swiftshader_draws_every_scene_as_the_first_driver_does() {
    let manifest = std::env::var("SWARD_SWIFTSHADER").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let devices = succeeds(sward(folder.path(), "devices").env("VK_ICD_FILENAMES", &manifest)).stdout;
    assert!(String::from_utf8_lossy(&devices).contains("SwiftShader"));
    for scene in scenes() {
        succeeds(render(folder.path(), &scene, "first.png").args(["--msaa", "1"]));
        succeeds(
            render(folder.path(), &scene, "second.png")
                .args(["--msaa", "1"])
                .env("VK_ICD_FILENAMES", &manifest),
        );
        let [first, second] = ["first.png", "second.png"].map(|name| read_png(&folder.path().join(name)).1);
        let channels = first.as_flattened().iter().zip(second.as_flattened());
        let difference =
            channels.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / (3 * first.len()) as f64;
        println!("{scene}: {difference:.2}");
        assert!(difference < DRIVER_TOLERANCE, "{scene} differs by {difference}");
    }
}

#[test]
#[ignore = "needs a current validation layer: scripts/test provides it"]
fn a_current_validation_layer_accepts_every_scene_and_the_window() {
    let layers = std::env::var("SWARD_CURRENT_LAYER").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut command = render(folder.path(), "field", "out.png");
    let loaded = succeeds(command.env("VK_LAYER_PATH", &layers).env("VK_LOADER_DEBUG", "layer")).stderr;
    assert!(String::from_utf8_lossy(&loaded).contains(&layers), "another layer was loaded");
    for scene in scenes() {
        succeeds(
            render(folder.path(), &scene, "out.png").args(["--msaa", "4"]).env("VK_LAYER_PATH", &layers),
        );
    }

    let mut command = sward(folder.path(), "field --validate --size 320x200");
    command.env("VK_LAYER_PATH", &layers);
    let mut desktop = common::desktop::Desktop::show(command, "fps");
    desktop.xdotool("windowsize WINDOW 333 217");
    desktop.title("the new size", |title| title.contains("333x217"));
    desktop.xdotool("key Escape");
    desktop.finish();
}
