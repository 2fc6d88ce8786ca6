//! The real window, under validation, which also reports any object that is left at the exit.

use crate::desktop::Desktop;

fn position(title: &str) -> String {
    title.split(" at ").nth(1).and_then(|rest| rest.split('|').next()).unwrap_or_default().to_owned()
}

#[test]
fn the_window_answers_keys_survives_resizing_and_hiding_and_exits_cleanly() {
    let folder = tempfile::tempdir().unwrap();
    let mut desktop =
        Desktop::open(folder.path(), "field --validate --size 320x200 --set render.shadows=true");
    let start =
        desktop.title("the first frames", |title| title.contains("320x200") && !title.contains(" 0 blades"));
    assert!(start.contains("fly camera"));

    desktop.xdotool("keydown w");
    desktop.title("the camera to fly", |title| position(title) != position(&start));
    desktop.xdotool("keyup w key c");
    let orbiting = desktop.title("the orbit camera", |title| title.contains("orbit camera"));
    desktop.xdotool("keydown Left");
    desktop.title("the camera to orbit", |title| position(title) != position(&orbiting));
    desktop.xdotool("keyup Left key v");
    desktop.title("the next view", |title| title.contains("coverage"));

    desktop.xdotool("key t");
    for (width, height) in [(333, 217), (1, 1), (500, 90)] {
        desktop.xdotool(&format!("windowsize WINDOW {width} {height}"));
        desktop.title("the new size", |title| title.contains(&format!("| {width}x{height} ")));
    }
    // Resizes that land between frames leave the swapchain out of date.
    for step in 0..20 {
        desktop.xdotool(&format!("windowsize WINDOW {} {}", 200 + 7 * step, 150 - step));
    }
    // Unmapping is what a window manager does to minimise.
    desktop.xdotool("windowunmap --sync WINDOW windowsize WINDOW 240 160 sleep 1 windowmap --sync WINDOW windowfocus --sync WINDOW");
    desktop.title("frames after being hidden", |title| title.contains("240x160"));

    desktop.xdotool("key Escape");
    let printed = desktop.finish();
    assert!(!printed.contains("validation"), "{printed}");
    let cache = std::fs::read_dir(folder.path().join("state/cache/sward")).unwrap().next().unwrap().unwrap();
    assert!(cache.metadata().unwrap().len() >= 40, "a checksum, and at least the header that Vulkan defines");
}

#[test]
fn the_window_example_draws_grass_and_quits_on_a_key() {
    let mut command = crate::common::example("window");
    crate::common::with_validation(&mut command);
    let mut desktop = Desktop::show(command, "blades");
    desktop.title("grass", |title| !title.contains(" 0 blades"));
    desktop.xdotool("windowsize WINDOW 333 217 sleep 1 key q");
    let printed = desktop.finish();
    assert!(!printed.contains("Validation"), "{printed}");
}
