//! The C interface: its header, and programs that link against the installed libraries.

use std::path::Path;
use std::process::Command;

use crate::common::{ROOT, c_prefix, green_share, succeeds, validated};

/// Checks the picture that `field.c` has written.
pub fn assert_drew_a_field(folder: &Path) {
    let picture = std::fs::read(folder.join("field.ppm")).unwrap();
    let pixels = picture.splitn(4, |&byte| byte == b'\n').last().unwrap();
    assert!(picture.starts_with(b"P6\n") && green_share(pixels.as_chunks().0) > 0.3);
}

#[test]
fn the_header_is_what_cbindgen_makes_of_the_source() {
    let root = Path::new(ROOT);
    let builder = cbindgen::Builder::new()
        .with_config(cbindgen::Config::from_file(root.join("include/cbindgen.toml")).unwrap());
    let files = [
        "version",
        "results",
        "allocator",
        "renderer",
        "pipeline",
        "shadows",
        "frame",
        "species",
        "settings",
        "world",
        "data",
        "field",
        "streaming",
        "files",
        "scene",
        "scene_lists",
        "play",
    ];
    assert_eq!(
        root.join("src/capi").read_dir().unwrap().count(),
        files.len() + 3,
        "a file is missing from the list"
    );
    let mut header = Vec::new();
    files
        .iter()
        .fold(builder, |builder, file| builder.with_src(root.join(format!("src/capi/{file}.rs"))))
        .generate()
        .unwrap()
        .write(&mut header);
    let path = root.join("include/sward.h");
    if std::env::var_os("SWARD_UPDATE_HEADER").is_some() {
        std::fs::write(&path, &header).unwrap();
    }
    assert!(
        std::fs::read(path).unwrap() == header,
        "it has drifted: run this test with SWARD_UPDATE_HEADER=1"
    );
}

#[test]
#[ignore = "needs the installed C libraries: scripts/test provides them"]
fn c_and_cpp_programs_run_against_the_shared_and_the_static_library() {
    let prefix = c_prefix();
    let folder = tempfile::tempdir().unwrap();
    let run = |compiler: &str, source: &str, is_static: bool| {
        let mut flags = Command::new("pkg-config");
        flags
            .env("PKG_CONFIG_PATH", format!("{prefix}/lib/pkgconfig"))
            .args(["--cflags", "--libs", "sward"])
            .args(is_static.then_some("--static"));
        let flags = String::from_utf8(succeeds(&mut flags).stdout).unwrap();
        let flags = if is_static {
            flags.replace("-lsward", "-l:libsward.a")
        } else {
            format!("{flags} -Wl,-rpath,{prefix}/lib")
        };
        let mut words = compiler.split(' ');
        let mut build = Command::new(words.next().unwrap());
        build
            .args(words)
            .args(["-Wall", "-Wextra", "-Werror", "-pedantic", "-o", "program"])
            .arg(Path::new(ROOT).join(source));
        succeeds(build.args(flags.split_whitespace()).args(["-lvulkan", "-lm"]).current_dir(&folder));
        validated(Command::new(folder.path().join("program")).current_dir(&folder));
    };
    run("gcc -std=c99", "tests/programs/calls.c", false);
    run("g++ -std=c++17 -x c++", "tests/programs/calls.c", true);
    for is_static in [false, true] {
        run("gcc -std=c99", "examples/field.c", is_static);
        assert_drew_a_field(folder.path());
    }
}
