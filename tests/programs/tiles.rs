//! `[terrain.tiles]`, and a heightmap that is opened alone.

use std::path::Path;

use crate::common::*;

fn hills(x: f32, z: f32) -> f32 {
    0.5 + 0.25 * (0.19 * x).sin() * (0.13 * z).cos() + 0.2 * (0.05 * x + 0.07 * z).sin()
}

/// Four by four tiles of 16 m from `first`, and the whole of them.
fn write_maps(folder: &Path, first: i32) {
    let write = |name: &str, [x, z]: [i32; 2], tiles: u32| {
        let metres = |share: f32, samples: u32, place: i32| {
            (share * samples as f32).round() + 16.0 * (place - first) as f32
        };
        let (samples, texels) = (16 * tiles + 1, 16 * tiles);
        write_grey_png(&folder.join(format!("h{name}.png")), [samples; 2], |u, v| {
            hills(metres(u, samples, x), metres(v, samples, z))
        });
        write_grey_png(&folder.join(format!("d{name}.png")), [texels; 2], |u, v| {
            hills(3.0 * metres(v, texels, z), 5.0 * metres(u, texels, x))
        });
    };
    write("", [first; 2], 4);
    for place @ [x, z] in (0..16).map(|index| [first + index % 4, first + index / 4]) {
        write(&format!("_{x}_{z}"), place, 1);
    }
}

const CAMERA: &str =
    "camera = { position = [30, 9, 50], target = [33, 2, 25], fov_degrees = 30 }\nquality.range = 20\n";
const TILES: &str = "[terrain]\nheight_range = [0, 5]\n[terrain.tiles]\nsize = 16\nheightmap = 'h_{x}_{z}.png'\ndensity_map = 'd_{x}_{z}.png'\n";

fn render(folder: &Path, text: &str) -> Vec<[u8; 3]> {
    std::fs::write(folder.join("scene.toml"), text).unwrap();
    succeeds(&mut sward(folder, "render scene.toml --validate --size 320x180 -o out.png"));
    read_png(&folder.join("out.png")).1
}

fn differing(first: &[[u8; 3]], second: &[[u8; 3]]) -> f64 {
    let differs = |(a, b): &(&[u8; 3], &[u8; 3])| (0..3).any(|channel| a[channel].abs_diff(b[channel]) > 6);
    first.iter().zip(second).filter(differs).count() as f64 / first.len() as f64
}

#[test]
fn tiles_in_files_look_like_the_whole_terrain_with_its_far_ground_and_a_missing_file_is_a_hole() {
    let folder = tempfile::tempdir().unwrap();
    write_maps(folder.path(), 0);
    let whole = "position = [32, 0, 32]\n[terrain]\nsize = [64, 64]\nheight_range = [0, 5]\nheightmap = 'h.png'\ndensity_map = 'd.png'";
    let [whole, tiled] = [whole, TILES].map(|terrain| render(folder.path(), &format!("{CAMERA}{terrain}")));
    assert!(green_share(&whole) > 0.2 && differing(&whole, &tiled) < 0.01, "{}", differing(&whole, &tiled));

    std::fs::remove_file(folder.path().join("h_2_1.png")).unwrap();
    assert!((0.1..0.7).contains(&differing(&whole, &render(folder.path(), &format!("{CAMERA}{TILES}")))));
}

#[test]
fn a_fault_in_the_tiles_names_its_key_or_its_file() {
    let folder = tempfile::tempdir().unwrap();
    write_maps(folder.path(), -2);
    std::fs::write(folder.path().join("scene.toml"), TILES).unwrap();
    let render =
        |more: &str| sward(folder.path(), &format!("render scene.toml --size 32x18 -o out.png {more}"));
    fails_with(&mut render("--set terrain.tiles.heightmap=h.png"), &["terrain.tiles.heightmap", "{x}"]);
    fails_with(&mut render("--set terrain.tiles.color_map=c_{x}_{z}.png"), &["color_map", "no file"]);
    fails_with(&mut render("--set terrain.tiles.size=0"), &["terrain.tiles.size"]);
    fails_with(&mut render("--set terrain.tiles.sise=3"), &["sise", "size"]);
    fails_with(&mut render("--set terrain.heightmap=h.png"), &["terrain.tiles", "heightmap"]);
    std::fs::write(folder.path().join("d_-1_1.png"), "not a picture").unwrap();
    fails_with(&mut render(""), &["d_-1_1.png"]);
}

#[test]
fn a_scene_with_tiles_saved_in_another_folder_still_finds_them() {
    let folder = tempfile::tempdir().unwrap();
    write_maps(folder.path(), -2);
    let (old, new) = (folder.path().join("scene.toml"), folder.path().join("other/scene.toml"));
    std::fs::write(&old, TILES).unwrap();
    std::fs::create_dir(folder.path().join("other")).unwrap();
    let mut scene = sward::assets::Scene::load(&old, &[]).unwrap();
    scene.save(&new).unwrap();
    let saved = sward::assets::Scene::load(&new, &[]).unwrap();
    let source = saved.fields[0].tiles.as_ref().unwrap();
    assert!(saved.fields[0].field == scene.fields[0].field && source.has([-2, 1]) && !source.has([2, 1]));
}

#[test]
fn a_heightmap_alone_shows_blades_in_front_and_land_from_side_to_side() {
    let folder = tempfile::tempdir().unwrap();
    write_grey_png(&folder.path().join("land.png"), [257; 2], |x, z| hills(90.0 * x, 90.0 * z));
    succeeds(&mut sward(
        folder.path(),
        "render land.png --validate --size 320x180 --stats stats.json -o out.png",
    ));
    let stats: serde_json::Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("stats.json")).unwrap()).unwrap();
    let (_, pixels) = read_png(&folder.path().join("out.png"));
    assert!(
        stats["drawn"].as_u64() > Some(5000)
            && pixels[120 * 320..].chunks(320).all(|row| green_share(row) > 0.7)
    );
}
