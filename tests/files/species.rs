//! Presets, variants, the LODs that are made for a plant, and files that come from memory.

use std::path::Path;

use sward::assets::{MapOptions, MeshOptions, parse_map, parse_mesh, parse_plant};
use sward::{Field, Kind, Species, Terrain};

use crate::common::*;
use crate::plants::{triangles, upright};

/// A gently curved leaf of 960 triangles.
fn fine_leaf() -> String {
    let vertex = |index: u16| {
        let (x, y) = (f32::from(index % 9) / 40.0 - 0.1, f32::from(index / 9) / 60.0);
        format!("v {x} {y} {}\n", 0.3 * y * y + x * x)
    };
    let quads = (1..=540)
        .filter(|index| index % 9 != 0)
        .map(|at| format!("f {at} {} {} {}\n", at + 1, at + 10, at + 9));
    (0..549).map(vertex).chain(quads).collect()
}

#[test]
fn a_plant_with_one_mesh_gets_coarser_ones_of_its_own_size_unless_told_not_to() {
    let (leaf, mut options) = (fine_leaf(), MeshOptions::default());
    let lods = parse_plant(Path::new("leaf.obj"), leaf.as_bytes(), &options).unwrap().meshes;
    let counts = triangles(&lods);
    assert!(matches!(counts[..], [960, 10..=300, 2..=80]), "{counts:?}");
    let seen_from_above = Vec::from_iter(lods.iter().map(|lod| upward_areas(lod).iter().sum::<f32>()));
    assert_close(&seen_from_above, &[seen_from_above[0]; 3], 0.005);
    options.lods = false;
    assert_eq!(
        triangles(&parse_plant(Path::new("leaf.obj"), leaf.as_bytes(), &options).unwrap().meshes),
        [960]
    );
}

#[test]
fn maps_and_meshes_are_read_from_memory() {
    let map =
        parse_map(Path::new("nowhere/a.png"), &png8([2, 1], &[0, 255]), &MapOptions::default()).unwrap();
    assert_eq!(map.map.to_vec(), [0.0, 1.0]);
    let mesh = |bytes: &[u8]| parse_mesh(Path::new("nowhere/a.obj"), bytes, &MeshOptions::default());
    assert_eq!(mesh(upright("A", 3).as_bytes()).unwrap().mesh.triangles().len(), 3);
    refused(mesh(b"PK\x03\x04\x14\0"), &["ZIP"]);
}

#[test]
fn variants_come_from_nodes_or_from_files_and_survive_a_save() {
    let folder = Folder::new();
    folder.write("pack.obj", upright("Fern_LOD0", 6) + &upright("Fern_LOD1", 4) + &upright("Dock", 3));
    folder.write("one.obj", upright("Rush", 2));
    for (source, expected) in [
        ("{ path = 'pack.obj', node = ['Fern', 'Dock'], lods = false }", [9, 7]),
        ("{ variants = ['one.obj', { path = 'pack.obj', node = 'Fern' }] }", [8, 6]),
    ] {
        let mut scene = folder.scene(format!("[[species]]\nmeshes = {source}")).unwrap();
        scene.fields[0].field.species[0].density = 7.0;
        assert_eq!(triangles(&folder.round_trip(&mut scene).fields[0].field.species[0].meshes), expected);
    }
    refused(folder.scene("species.meshes.variants = []"), &["from 1 to 16"]);
    refused(folder.scene("species = { kind = 'billboard', atlas = [9, 9] }"), &["64"]);
}

#[test]
fn a_preset_gives_what_a_species_leaves_out_and_a_change_to_it_is_saved() {
    for name in Species::PRESETS {
        Field::new(Terrain::default(), [Species::preset(name).unwrap()]).check().unwrap();
    }
    let (folder, mut expected) = (Folder::new(), Species::preset("reeds").unwrap());
    let mut scene = folder.scene("[[species]]\npreset = 'Reeds'\ndensity = 9").unwrap();
    expected.density = 9.0;
    assert_eq!(scene.fields[0].field.species[0], expected);
    // To the default, which a save would otherwise leave out.
    expected.height = Species::default().height;
    scene.fields[0].field.species[0] = expected.clone();
    assert_eq!(folder.round_trip(&mut scene).fields[0].field.species[0], expected);
    refused(folder.scene("species.preset = 'moss'"), &["lawn", "clover"]);
}

#[test]
fn a_plant_or_a_texture_that_is_loaded_into_a_species_is_named_by_the_save() {
    let folder = Folder::new();
    let (plant, picture) =
        (folder.write("art/a.obj", upright("A", 3)), folder.write("art/a.png", png8([1, 1], &[99])));
    let mut scene = folder.scene("[[species]]\n[[species]]").unwrap();
    scene.load_into(0, 0, &picture).unwrap();
    scene.load_into(0, 1, &plant).unwrap();
    refused(scene.load_into(0, 2, &plant), &["species 2"]);
    refused(scene.load_into(0, 1, &folder.write("b.obj", "PK\x03\x04\x14\0")), &["ZIP"]);
    let species = folder.round_trip(&mut scene).fields.remove(0).field.species;
    assert_eq!(species[0].texture.as_ref().unwrap().to_vec(), [[99, 99, 99, 255]]);
    assert_eq!((species[1].kind, triangles(&species[1].meshes)[0]), (Kind::Mesh, 3));
    assert!(["\"art/a.obj\"", "\"art/a.png\""].iter().all(|name| folder.text("scene.toml").contains(name)));
}
