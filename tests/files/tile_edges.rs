//! Where the heightmaps of tiles meet.

use sward::assets::Scene;

use crate::common::*;

fn height(x: u32, z: u32) -> u16 {
    (500 * x + 300 * z) as u16
}

/// Three by three tiles of 8 m, with a sample to the metre.
fn tiles(folder: &Folder, samples: u32, row_of: fn(u32) -> u32, more: &str) -> Scene {
    for [x, z] in (0..9).map(|index| [index % 3, index / 3]) {
        let heights = (0..samples * samples).map(|at| height(8 * x + at % samples, 8 * z + at / samples));
        folder.write(&format!("h_{x}_{}.png", row_of(z)), png16([samples; 2], &Vec::from_iter(heights)));
    }
    let text = format!(
        "[terrain]\nheight_range = [0, 65.535]\n[terrain.tiles]\nsize = 8\nheightmap = 'h_{{x}}_{{z}}.png'\n{more}"
    );
    folder.scene(text).unwrap()
}

#[track_caller]
fn assert_whole(scene: &Scene) {
    for [x, z] in (0..9).map(|index| [index % 3, index / 3]) {
        let maps = scene.fields[0].tiles.as_ref().unwrap().load([x as i32, z as i32]).unwrap().unwrap();
        let expected = (0..81).map(|at| f32::from(height(8 * x + at % 9, 8 * z + at / 9)) / 65535.0);
        assert_close(&samples(&maps.heightmap), &Vec::from_iter(expected), 1e-6);
    }
}

#[test]
fn tiles_that_share_no_samples_join_as_those_that_do() {
    let [shared, abutting] = [9, 8].map(|samples| {
        let folder = Folder::new();
        let mut scene = tiles(&folder, samples, |row| row, "");
        assert_whole(&folder.round_trip(&mut scene));
        scene.notes
    });
    assert!(shared.is_empty(), "{shared:?}");
    assert_noted(&abutting, &["share no edge"]);
}

#[test]
fn rows_that_are_numbered_upward_are_noticed_and_can_be_flipped() {
    let folder = Folder::new();
    assert_noted(&tiles(&folder, 9, |row| 2 - row, "").notes, &["4.80 m", "`flip_rows = true`"]);
    let mut scene = tiles(&folder, 9, |row| 2 - row, "flip_rows = true");
    assert!(scene.notes.is_empty());
    assert_whole(&folder.round_trip(&mut scene));
}
