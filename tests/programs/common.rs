//! Running the built program.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The folder of each release under `tests/released`.
pub fn releases() -> Vec<PathBuf> {
    let entries = Path::new(ROOT).join("tests/released").read_dir().expect("it exists");
    let folders = Vec::from_iter(entries.flatten().map(|entry| entry.path()).filter(|path| path.is_dir()));
    assert!(!folders.is_empty());
    folders
}

/// Where `scripts/install-c` has put the C libraries, the header and the GLSL includes.
pub fn c_prefix() -> String {
    std::env::var("SWARD_C_PREFIX").expect("scripts/test sets it")
}

/// `sward` with these arguments, in `folder`, with no display.
pub fn sward(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sward"));
    command
        .args(arguments.split_whitespace())
        .current_dir(folder)
        // For the editor's recovery copy.
        .env("XDG_STATE_HOME", std::path::absolute(folder.join("state")).expect("the folder has a path"))
        .env(
            "XDG_CACHE_HOME",
            std::path::absolute(folder.join("state/cache")).expect("the folder has a path"),
        )
        .env("MESA_SHADER_CACHE_DIR", std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("mesa"))
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY");
    command
}

/// The names of the built-in scenes.
pub fn scenes() -> impl Iterator<Item = String> {
    let files =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/scenes")).expect("it exists");
    files.filter_map(|file| Some(file.ok()?.path().file_stem()?.to_str()?.to_owned()))
}

#[track_caller]
pub fn succeeds(command: &mut Command) -> Output {
    let output = command.output().expect("the program starts");
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output
}

/// Checks for exit code 1 and a single line that has each of `words`.
#[track_caller]
pub fn fails_with(command: &mut Command, words: &[&str]) {
    let output = command.output().expect("the program starts");
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{command:?}: {message}");
    assert!(words.iter().all(|word| message.contains(word)), "{message} lacks one of {words:?}");
}

/// The size and RGB pixels of a PNG.
pub fn read_png(path: &Path) -> ([u32; 2], Vec<[u8; 3]>) {
    let file = std::io::BufReader::new(std::fs::File::open(path).expect("the picture exists"));
    let mut reader = png::Decoder::new(file).read_info().expect("it is a PNG");
    let mut bytes = vec![0; reader.output_buffer_size().expect("it fits in memory")];
    let info = reader.next_frame(&mut bytes).expect("it is whole");
    (
        [info.width, info.height],
        bytes.chunks(info.color_type.samples()).map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect(),
    )
}

pub fn write_grey_png(path: &Path, [width, height]: [u32; 2], value: impl Fn(f32, f32) -> f32) {
    let mut encoder =
        png::Encoder::new(std::fs::File::create(path).expect("the folder is writable"), width, height);
    encoder.set_depth(png::BitDepth::Sixteen);
    let sample =
        |index: u32| value((index % width) as f32 / width as f32, (index / width) as f32 / height as f32);
    let bytes: Vec<u8> =
        (0..width * height).flat_map(|index| ((sample(index) * 65535.0) as u16).to_be_bytes()).collect();
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(&bytes))
        .expect("the picture is written");
}

/// The share of pixels that are plainly green.
pub fn green_share(pixels: &[[u8; 3]]) -> f64 {
    pixels.iter().filter(|[r, g, b]| g > r && u16::from(*g) > u16::from(*b) + 10).count() as f64
        / pixels.len() as f64
}

/// Has the loader put a program of our own under synchronization validation, which reports to standard output.
pub fn with_validation(command: &mut Command) -> &mut Command {
    command
        .env("VK_INSTANCE_LAYERS", "VK_LAYER_KHRONOS_validation")
        .env("VK_LAYER_ENABLES", "VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT")
}

/// Runs it so, and checks that it succeeds with no message.
#[track_caller]
pub fn validated(command: &mut Command) {
    let printed = succeeds(with_validation(command)).stdout;
    assert!(
        !String::from_utf8_lossy(&printed).contains("Validation"),
        "{}",
        String::from_utf8_lossy(&printed)
    );
}

/// One of the examples, which `cargo test` has built.
pub fn example(name: &str) -> Command {
    let deps = std::env::current_exe().expect("the test has a path");
    Command::new(deps.with_file_name("../examples").join(name))
}

/// `LD_LIBRARY_PATH` less the folders that Cargo gives its tests, which would hide a library that is not found by itself.
pub fn without_cargo_folders() -> String {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().expect("it is in the target folder");
    let all = std::env::var("LD_LIBRARY_PATH").unwrap_or_default();
    Vec::from_iter(all.split(':').filter(|folder| !Path::new(folder).starts_with(target))).join(":")
}
