//! Paint is a layer over a terrain's map.

use sward::{Brush, Tool};

use crate::common::*;

#[test]
fn no_dab_replaces_a_recipe_or_a_file() {
    for (side, radius) in [(20, 0.3), (400, 2.0), (400, 150.0), (1500, 200.0)] {
        let folder = Folder::new();
        folder.write("weights.png", png8([3, 2], &[255; 6]));
        let text = format!(
            "[terrain]\nsize = [{side}, {side}]\ndensity_map = {{ generate = 'track', points = [[-9, 0], [9, 0]] }}\n\
             [[species]]\nweight_map = 'weights.png'\n[[species]]\nweight_map = {{ generate = 'blotches' }}"
        );
        let (mut scene, mut brush) = (folder.scene(text).unwrap(), Brush::default());
        for (tool, radius) in [(Tool::Remove, radius), (Tool::Species, 1.0)] {
            (brush.tool, brush.radius) = (tool, radius);
            scene.fields[0].field.paint(&brush, [5.0, 0.0, 5.0], None).unwrap();
        }
        let (mut again, saved) = (folder.round_trip(&mut scene), folder.text("scene.toml"));
        assert!(["track", "blotches", "weights.png"].iter().all(|kept| saved.contains(kept)), "{saved}");
        assert_eq!(saved.matches(".paint").count(), 3, "{saved}");
        assert!(samples(&terrain(&mut again).density_map) == samples(&terrain(&mut scene).density_map));
    }
}

#[test]
fn paint_stays_at_its_place_through_resizing_writing_and_saving() {
    for (before, after) in [(1000.0, 1100.0), (1000.0, 1001.0), (100.0, 900.0), (900.0, 100.0)] {
        let folder = Folder::new();
        let mut scene = folder.scene(format!("terrain.size = [{before}, {before}]")).unwrap();
        dab(&mut scene, Tool::Remove, [30.0, -20.0]);
        let text = {
            folder.round_trip(&mut scene);
            folder.text("scene.toml")
        };
        let typed = sward::assets::Scene::parse(
            &folder.path("typed.toml"),
            &text.replace(&format!("[{before}"), &format!("[{after}")),
            &[],
        );

        terrain(&mut scene).size = [after; 2];
        terrain(&mut scene).density_map.as_mut().unwrap().write([0, 0], [1, 1], &[0.5]).unwrap();
        for mut scene in [folder.round_trip(&mut scene), typed.unwrap()] {
            let around = [[30.0, -20.0], [36.0, -20.0], [24.0, -20.0]].map(|at| density_at(&mut scene, at));
            assert!(around[0] < 0.9 && around[1..] == [1.0; 2], "{before} to {after} m: {around:?}");
        }
    }
}

#[test]
fn a_damaged_or_newer_file_is_refused() {
    let folder = Folder::new();
    let mut scene = folder.scene("version = 1").unwrap();
    dab(&mut scene, Tool::Cut, [0.0; 2]);
    folder.round_trip(&mut scene);
    let (path, whole) =
        folder.contents().into_iter().find(|(_, bytes)| bytes.starts_with(b"SWARDPNT")).unwrap();
    let load = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        sward::assets::Scene::load(&folder.path("scene.toml"), &[])
    };
    refused(load(&whole[..whole.len() / 2]), &["damaged"]);
    refused(load(&[&whole[..8], &[9], &whole[9..]].concat()), &["version 9", "newer"]);
}

#[test]
fn one_species_is_sown_or_weeded_alone_on_a_whole_terrain_and_on_tiles_and_that_is_saved() {
    use sward::Tool::{Sow, Weed};
    for terrain in ["terrain.size = [16, 16]", "terrain.tiles = { generate = 'world' }"] {
        let folder = Folder::new();
        let mut scene = folder.scene(format!("species = [{{}}, {{}}]\n{terrain}")).unwrap();
        let weights = |scene: &sward::assets::Scene| {
            Vec::from_iter(
                scene.fields[0]
                    .field
                    .species
                    .iter()
                    .map(|own| own.weight_map.as_ref().map(sward::Map::to_vec)),
            )
        };
        dab(&mut scene, Weed, [3.0, 0.0]);
        let weeded = weights(&scene);
        dab(&mut scene, Sow, [3.0, 0.0]);
        let sown = weights(&scene);
        assert!(
            sown[0].is_none() && weeded[1].is_some() && (sown[1] != weeded[1] || terrain.contains("tiles"))
        );
        assert_eq!(weights(&folder.round_trip(&mut scene)), sown, "{terrain}");
    }
}
