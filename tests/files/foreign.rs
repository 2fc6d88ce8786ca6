//! Files that are not what they were given as.

use fastrand::Rng;
use sward::assets::{FileError, Scene, read_map, read_mesh, read_points, read_texture};

use crate::common::*;

/// What each of the readers says of a file.
fn refusals(name: &str, bytes: &[u8]) -> [FileError; 4] {
    let folder = Folder::new();
    let path = folder.write(name, bytes);
    [
        Scene::load(&path, &[]).map(drop),
        read_map(&path, &Default::default()).map(drop),
        read_texture(&path).map(drop),
        read_mesh(&path, &Default::default()).map(drop),
    ]
    .map(|result| result.expect_err(name))
}

#[test]
fn a_git_lfs_pointer_is_named_whatever_it_stands_for() {
    let pointer =
        format!("version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 123\n", "0".repeat(64));
    assert_eq!(pointer.len(), 2 * 8 * 8, "it could be a RAW file or an SRTM tile");
    for name in ["a.glb", "a.obj", "a.png", "a.tga", "a.r16", "N00E000.hgt", "a.toml", "a"] {
        refusals(name, pointer.as_bytes())
            .into_iter()
            .for_each(|error| drop(refused(Err::<(), _>(error), &["Git LFS"])));
    }
    refused(read_points(&Folder::new().write("a.points", pointer)), &["Git LFS", "git lfs pull"]);
}

#[test]
fn every_reader_says_what_a_foreign_file_is_and_what_to_do() {
    let files: [(&str, &[u8], [&str; 2]); 7] = [
        ("a.blend", b"\x28\xb5\x2f\xfd\0\0", ["Blender", "export it as glTF"]),
        ("a.usda", b"#usda 1.0\n", ["USD", "export it as glTF"]),
        ("a.png", b"8BPS\0\x01", ["Photoshop", "export it as PNG"]),
        ("a.laz", b"LASF\0\0", ["point cloud", "GeoTIFF"]),
        ("a.toml", b"PK\x03\x04\x14\0", ["ZIP", "unpack"]),
        ("a.obj", b"\n<!DOCTYPE html>\n<html>", ["web page", "download"]),
        ("a.xyz", b"1 2 3\n", ["points", "GeoTIFF"]),
    ];
    for (name, bytes, words) in files {
        refusals(name, bytes).into_iter().for_each(|error| drop(refused(Err::<(), _>(error), &words)));
    }
    for name in ["a.fbx", "a.glb"] {
        assert!(
            refusals(name, b"Kaydara FBX Binary  \0\x1a\0").iter().all(|error| error.problem.contains("FBX"))
        );
    }
}

#[test]
fn a_file_that_sward_reads_is_named_when_it_is_given_as_a_scene() {
    let load = |name: &str, bytes: &[u8]| Scene::load(&Folder::new().write(name, bytes), &[]);
    refused(load("heights", &png8([1, 1], &[0])), &["PNG", "name it .png"]);
    refused(load("dem.txt", b"ncols 3\n"), &["ASCII grid", "name it .asc"]);
    refused(load("notes.md", b"# Notes\n\nMow it.\n"), &["plain text", "not a scene"]);
    refused(load("a.json", b"{\"seed\": 1}"), &["JSON", "not a scene"]);
    assert_eq!(load("scene.txt", b"seed = 7").unwrap().fields[0].field.seed, 7);
    assert_eq!(refused(load("scene.txt", b"seed = 7\nwind = "), &["TOML"]).line, Some(2));
}

#[test]
fn random_bytes_are_never_blamed_on_toml_or_an_encoding() {
    let mut random = Rng::with_seed(7);
    for _ in 0..300 {
        let bytes = Vec::from_iter((0..random.usize(64..3000)).map(|_| random.u8(..)));
        for error in refusals(["a.dat", "a.toml", "a"][random.usize(..3)], &bytes) {
            assert!(error.problem.contains("seems to be") && !error.problem.contains("UTF"), "{error}");
        }
    }
}

#[test]
fn a_comment_in_any_code_page_is_read_with_a_note_and_its_bytes_outlast_a_save() {
    let long = format!("# {}", "草".repeat(500));
    for comment in [&b"# Pr\xe9 fleuri \x80"[..], b"# \xcb\xf3\xe3", b"# \x91\x90\x95\x5c", long.as_bytes()] {
        let folder = Folder::new();
        let text =
            |seed: &str| [comment, b"\nversion = 3\nseed = ", seed.as_bytes(), b" ", comment, b"\n"].concat();
        let mut scene = folder.scene(text("3")).unwrap();
        let is_stray = str::from_utf8(comment).is_err();
        assert_eq!(scene.notes.iter().any(|note| note.contains("a save will replace")), is_stray);
        for seed in [4, 5] {
            scene.fields[0].field.seed = seed;
            assert_eq!(folder.round_trip(&mut scene).fields[0].field.seed, seed);
            assert!(
                folder.text("scene.toml").starts_with(&*String::from_utf8_lossy(&text(&seed.to_string())))
            );
        }
        let files = folder.contents();
        assert_eq!(files.values().any(|bytes| *bytes == text("3")), is_stray);
        assert_eq!(files.len(), 1 + usize::from(is_stray));
    }
}

#[test]
fn a_colour_picture_of_which_only_red_is_read_gets_a_note() {
    let folder = Folder::new();
    folder.write("a.png", png_with([1, 1], &[200, 90, 0], |png| png.set_color(png::ColorType::Rgb)));
    assert_noted(
        &folder.scene("terrain.density_map = 'a.png'").unwrap().notes,
        &["only its red", "`channel`"],
    );
    assert_eq!(
        folder.scene("terrain.density_map = { path = 'a.png', channel = 'r' }").unwrap().notes,
        [""; 0]
    );
}

#[test]
fn a_tiffs_further_pages_get_a_note() {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut tiff = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    (0..2).for_each(|page| tiff.write_image::<tiff::encoder::colortype::Gray8>(1, 1, &[page]).unwrap());
    assert_noted(&map("a.tif", file.get_ref(), "").unwrap().notes, &["pages", "only the first"]);
}
