//! Sward in other people's builds: CMake's, and wgpu's.

use std::path::Path;
use std::process::Command;

use crate::common::{
    ROOT, c_prefix, green_share, read_png, succeeds, validated, with_validation, without_cargo_folders,
};
use crate::desktop::Desktop;

#[test]
#[ignore = "needs the installed C libraries: scripts/test --ports provides them"]
fn a_cpp_project_of_vulkan_1_2_gets_sward_from_an_install_and_from_a_checkout() {
    // Where scripts/install-c has built already.
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap().display();
    for (way, is_shared) in
        [("find_package", false), ("find_package", true), ("add_subdirectory", false), ("FetchContent", true)]
    {
        let folder = tempfile::tempdir().unwrap();
        let settings = [
            format!("-DWAY={way}"),
            format!("-DBUILD_SHARED_LIBS={is_shared}"),
            format!("-DCHECKOUT={ROOT}"),
            format!("-DCMAKE_PREFIX_PATH={}", c_prefix()),
            format!("-DSWARD_CARGO_TARGET_DIR={target}/c"),
            "-DSWARD_CARGO_PROFILE=unoptimized".into(),
        ];
        succeeds(
            Command::new("cmake")
                .arg(format!("{ROOT}/tests/programs/cmake"))
                .args(settings)
                .current_dir(&folder),
        );
        succeeds(Command::new("cmake").args(["--build", "."]).current_dir(&folder));
        let engine = folder.path().join("engine");
        validated(Command::new(&engine).env("LD_LIBRARY_PATH", without_cargo_folders()));
        let libraries = succeeds(Command::new("ldd").arg(&engine)).stdout;
        assert_eq!(String::from_utf8_lossy(&libraries).contains("libsward.so.0"), is_shared, "{way}");
    }
}

#[test]
#[ignore = "needs the example's own build: scripts/test --ports provides it"]
fn the_wgpu_example_draws_grass_before_and_behind_a_wall_of_wgpus() {
    let folder = tempfile::tempdir().unwrap();
    // With its debug flag, wgpu names objects in ways that old layers object to.
    validated(
        Command::new(std::env::var("SWARD_WGPU_EXAMPLE").unwrap())
            .env("WGPU_DEBUG", "0")
            .env("WGPU_VALIDATION", "0")
            .current_dir(&folder),
    );
    let ([width, _], pixels) = read_png(&folder.path().join("wgpu.png"));
    let before_wall = |rows: std::ops::Range<usize>| {
        Vec::from_iter(rows.flat_map(|row| &pixels[row * width as usize..][520..760]).copied())
    };
    let is_red = |[red, green, _]: &[u8; 3]| *red > 150 && *green < 90;
    // The field goes on behind the wall to the horizon, and hides the wall's foot.
    assert!(before_wall(210..330).iter().all(is_red));
    let foot = before_wall(436..464);
    assert!(green_share(&foot) > 0.6 && green_share(&pixels[pixels.len() / 2..]) > 0.7);
}

#[test]
#[ignore = "needs the wgpu example: scripts/test --ports builds it"]
fn the_wgpu_example_presents_to_a_window_under_validation() {
    let mut command = Command::new(std::env::var("SWARD_WGPU_EXAMPLE").unwrap());
    command.arg("window").env("WGPU_DEBUG", "0").env("WGPU_VALIDATION", "0");
    with_validation(&mut command);
    let mut desktop = Desktop::show(command, "frame");
    // More than the window has images.
    desktop.title("some frames", |title| {
        title.rsplit(' ').next().unwrap().parse().is_ok_and(|frames: u32| frames > 5)
    });
    desktop.xdotool("key q");
    let printed = desktop.finish();
    assert!(!printed.contains("Validation"), "{printed:.4000}");
}
