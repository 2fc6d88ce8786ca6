//! Plants as asset packs have them.

use glam::Vec3;
use sward::assets::{FileError, PlantFile, read_plant};
use sward::{Mesh, Surface};

use crate::common::*;

/// An OBJ object of `count` upright triangles about the Y axis, a unit tall, whose corners are moved by `place`.
fn tuft(name: &str, count: u8, place: impl Fn([f32; 3]) -> [f32; 3]) -> String {
    let triangle = |index: u8| {
        let (z, x) = (0.3 + f32::from(index)).sin_cos();
        let corners = [[-0.2 * x, 0.0, -0.2 * z], [0.2 * x, 0.0, 0.2 * z], [0.1, 1.0, 0.0]].map(&place);
        corners.map(|[x, y, z]| format!("v {x} {y} {z} 1 0 0\n")).concat() + "f -3 -2 -1\n"
    };
    format!("o {name}\n{}", String::from_iter((0..count).map(triangle)))
}

pub fn upright(name: &str, count: u8) -> String {
    tuft(name, count, |corner| corner)
}

fn plant(text: &str, options: &str) -> Result<PlantFile, FileError> {
    let options: toml::Value = format!("{{ {options} }}").parse().unwrap();
    read_plant(&Folder::new().write("a.obj", text), &options.try_into().unwrap())
}

pub fn triangles(meshes: &[Mesh]) -> Vec<usize> {
    meshes.iter().map(|mesh| mesh.triangles().len()).collect()
}

#[test]
fn nodes_that_are_named_as_lods_are_lods_finest_first() {
    let cases: [(&[_], &[usize]); 6] = [
        (&[("Fern_LOD2", 2), ("Fern_LOD0", 6), ("Fern_LOD1", 4)], &[6, 4, 2]),
        (&[("fern-lod0.001", 6), ("FernLOD1", 4), ("LOD_2", 2)], &[6, 4, 2]),
        (&[("Fern", 6), ("Fern_LOD1", 4)], &[6, 4]),
        (&[("Stem", 1), ("Leaf_LOD0", 6), ("Bud_LOD0", 3), ("Leaf_LOD1", 4)], &[10, 5]),
        (&[("Clod1", 6), ("Lodgepole", 4)], &[10]),
        (&[("Fern_LOD3", 2)], &[2]),
    ];
    for (objects, expected) in cases {
        let text = String::from_iter(objects.iter().map(|(name, count)| upright(name, *count)));
        let file = plant(&text, "").unwrap();
        assert_eq!((&triangles(&file.meshes)[..], file.notes), (expected, vec![]), "{objects:?}");
    }
}

#[test]
fn of_more_than_three_lods_the_ends_and_the_middle_are_used_with_a_note() {
    let file =
        plant(&String::from_iter((0..5).map(|lod| upright(&format!("A_LOD{lod}"), 9 - lod))), "").unwrap();
    assert_eq!(triangles(&file.meshes), [9, 7, 5]);
    assert_noted(&file.notes, &["5 LODs", "0, 2 and 4"]);
}

#[test]
fn one_plant_of_a_pack_is_picked_by_name_with_its_lods() {
    let pack =
        upright("Fern_LOD0", 6) + &upright("Fern_LOD1", 4) + &tuft("Dock", 3, |[x, y, z]| [x + 2.0, y, z]);
    assert_noted(&plant(&pack, "").unwrap().notes, &["several plants", "`node`", "Dock, Fern"]);
    for (node, expected) in [("fern", &[6, 4][..]), ("Fern_LOD1", &[4]), ("Dock", &[3])] {
        assert_eq!(triangles(&plant(&pack, &format!("node = '{node}'")).unwrap().meshes), expected);
    }
    refused(plant(&pack, "node = 'Rose'"), &["`Rose`", "Dock, Fern"]);
}

#[test]
fn a_plant_that_does_not_stand_gets_a_note_whose_key_stands_it_on_its_root() {
    type Move = fn([f32; 3]) -> [f32; 3];
    let places: [(Move, &str); 6] = [
        (|[x, y, z]| [x, -z, y], "up = \"z\""),
        (|[x, y, z]| [x, z, -y], "up = \"-z\""),
        (|[x, y, z]| [y, -x, z], "up = \"x\""),
        (|[x, y, z]| [x + 6.0, y, z], "pivot = \"base\""),
        (|[x, y, z]| [x, y - 0.5, z], "pivot = \"base\""),
        (|[x, y, z]| [x, y + 2.0, z], "pivot = \"base\""),
    ];
    let right = plant(&upright("A", 3), "").unwrap().meshes.remove(0);
    for (place, key) in places {
        let text = tuft("A", 3, place);
        assert_noted(&plant(&text, "").unwrap().notes, &[key]);
        let mended = plant(&text, key).unwrap();
        assert_close(mended.meshes[0].positions().as_flattened(), right.positions().as_flattened(), 1e-5);
        assert_eq!(mended.notes, [""; 0]);
    }
}

#[test]
fn lods_that_are_laid_out_in_a_row_each_stand_on_their_base() {
    let row = upright("A_LOD0", 3) + &tuft("A_LOD1", 2, |[x, y, z]| [x + 3.0, y, z]);
    assert_noted(&plant(&row, "").unwrap().notes, &["pivot"]);
    for mesh in plant(&row, "pivot = 'base'").unwrap().meshes {
        assert!(Vec3::from(mesh.positions()[2]).abs_diff_eq(Vec3::new(0.1, 1.0, 0.0), 1e-5));
    }
}

#[test]
fn a_card_that_lies_flat_is_refused_with_the_key_that_stands_it_up() {
    let folder = Folder::new();
    folder.write("a.obj", "v -1 0 0\nv 1 0 0\nv 0 0 2\nf 1 2 3");
    refused(folder.scene("species.meshes = 'a.obj'"), &["must rise", "up = \"z\""]);
}

#[test]
fn a_scenes_options_reach_its_plants_and_its_surface_and_survive_a_save() {
    let folder = Folder::new();
    let lying = |name, count| tuft(name, count, |[x, y, z]| [x + 5.0, -z, y]);
    folder.write("a.obj", lying("Fern_LOD0", 6) + &lying("Fern_LOD1", 4) + &lying("Dock", 3));
    let source = "{ path = 'a.obj', node = 'Fern', up = 'Z', pivot = 'base', vertex_colors = false }";
    let mut scene = folder.scene(format!("mesh = {source}\n[[species]]\nmeshes = {source}")).unwrap();
    for scene in [folder.round_trip(&mut scene), scene] {
        let field = &scene.fields[0].field;
        let Surface::Mesh(surface) = &field.surface else { panic!("no mesh") };
        let meshes = [&field.species[0].meshes[..], std::slice::from_ref(&surface.mesh)].concat();
        assert_eq!((triangles(&meshes), scene.notes.len()), (vec![6, 4, 6], 1));
        assert_noted(&scene.notes, &["coarser LODs"]);
        for mesh in meshes {
            assert!(mesh.colors().is_empty());
            assert_close(&mesh.positions()[2], &[0.1, 1.0, 0.0], 1e-5);
        }
    }
    assert_eq!(plant(&upright("A", 1), "").unwrap().meshes[0].colors(), [[1.0, 0.0, 0.0, 1.0]; 3]);
}

#[test]
fn a_texture_on_a_mesh_without_uvs_gets_a_note() {
    let folder = Folder::new();
    folder.write("a.obj", upright("A", 2));
    folder.write("a.png", png8([1, 1], &[200]));
    assert_noted(&folder.scene("[species]\nmeshes = 'a.obj'\ntexture = 'a.png'").unwrap().notes, &["no UVs"]);
}

#[test]
fn what_an_obj_file_has_besides_triangles_is_named_in_a_note() {
    let text = format!("mtllib a.mtl\n{}l 1 2\nvt 0 0\nv 0 2 0 1 0 0\nf 1/1 2/1 4/1\n", upright("A", 1));
    let notes = plant(&text, "").unwrap().notes;
    assert_noted(&notes[..1], &["materials", "a.mtl"]);
    assert_noted(&notes[1..], &["not read", "lines"]);
}

#[test]
fn a_damaged_pack_gives_an_error_or_up_to_three_meshes() {
    let pack = String::from_iter(["é_LOD0", "A_LOD1", "lod 2", "A_LOD3", "B"].map(|name| upright(name, 1)));
    let (folder, mut random, mut accepted) = (Folder::new(), fastrand::Rng::with_seed(8), 0);
    for _ in 0..600 {
        let mut options = sward::assets::MeshOptions::default();
        options.node = random.bool().then(|| "a".into());
        options.pivot = sward::assets::Pivot::Base;
        if let Ok(file) = read_plant(&folder.write("a.obj", damaged(pack.as_bytes(), &mut random)), &options)
        {
            assert!((1..=3).contains(&file.meshes.len()) && !triangles(&file.meshes).contains(&0));
            accepted += 1;
        }
    }
    assert!(accepted > 50, "only {accepted} were accepted");
}
