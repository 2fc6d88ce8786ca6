//! A level that is one file: lawns, roads, colliders and instances.

use serde_json::json;
use sward::assets::{FileError, MeshFile, MeshOptions, read_mesh};

use crate::common::*;
use crate::gltf::document;

/// Squares of 1, 4, 9 and more square metres, each with a name and a material.
fn squares(names: &[(&str, &str)]) -> String {
    let each = names.iter().zip(1..).map(|((name, material), side)| {
        format!("o {name}\nusemtl {material}\nv 0 0 0\nv 0 0 {side}\nv {side} 0 {side}\nv {side} 0 0\nf -4 -3 -2 -1\n")
    });
    each.collect()
}

fn read(name: &str, text: String, options: &str) -> Result<MeshFile, FileError> {
    read_mesh(&Folder::new().write(name, text), &toml::from_str::<MeshOptions>(options).unwrap())
}

fn area(file: &MeshFile) -> f32 {
    upward_areas(&file.mesh).iter().sum()
}

#[test]
fn materials_are_listed_with_their_areas_and_chosen_by_name() {
    let level = || squares(&[("Park", "Lawn"), ("Street", "Road"), ("Verge", "Lawn.001")]);
    let all = read("a.obj", level(), "").unwrap();
    assert_eq!((area(&all), all.materials["Road"], all.nodes["Verge"]), (14.0, 4.0, 9.0));
    for (options, expected) in [("material = 'lawn'", 10.0), ("material = ['Road', 'Lawn.001']", 13.0)] {
        assert_eq!(area(&read("a.obj", level(), options).unwrap()), expected, "{options}");
    }
    refused(read("a.obj", level(), "material = 'Grass'"), &["`Grass`", "Lawn", "Road"]);
}

#[test]
fn twins_for_collision_and_coarser_lods_grow_nothing_unless_they_are_asked_for() {
    for twin in [
        "Hill-colonly",
        "Hill-convcolonly.001",
        "UCX_Hill_00",
        "Hill_Collider",
        "HillCollider",
        "Hill-navmesh",
        "Hill_LOD1",
    ] {
        let level = || squares(&[("Hill_LOD0", "Lawn"), (twin, "Lawn")]);
        let file = read("a.obj", level(), "").unwrap();
        assert_eq!(area(&file), 1.0, "{twin}");
        assert_noted(&file.notes, &[if twin.contains("LOD") { "LODs" } else { twin }]);
        assert_eq!(area(&read("a.obj", level(), &format!("node = '{twin}'")).unwrap()), 4.0, "{twin}");
    }
    for drawn in ["Hill-col", "Colonnade", "Broccoli", "Ucx"] {
        assert_eq!(
            area(&read("a.obj", squares(&[("Lawn", "a"), (drawn, "a")]), "").unwrap()),
            5.0,
            "{drawn}"
        );
    }
}

#[test]
fn instances_are_each_read_and_hidden_nodes_are_not() {
    let mut level = document();
    // The square's own corners are where its four instances stand.
    let instances = json!({ "EXT_mesh_gpu_instancing": { "attributes": { "TRANSLATION": 0 } } });
    let hidden = json!({ "KHR_node_visibility": { "visible": false } });
    level["nodes"] = json!([{ "mesh": 0, "scale": [2, 2, 2], "extensions": instances }, { "mesh": 0, "extensions": hidden }]);
    level["scenes"][0]["nodes"] = json!([0, 1]);
    level["extensionsUsed"] = json!(["EXT_mesh_gpu_instancing", "KHR_node_visibility", "ACME_wobble"]);
    level["extensionsRequired"] = json!(["EXT_mesh_gpu_instancing"]);
    let file = read("a.gltf", level.to_string(), "").unwrap();
    assert_eq!((area(&file), file.mesh.positions().contains(&[4.0, 0.0, 4.0])), (16.0, true));
    assert_noted(&file.notes, &["ACME_wobble"]);
}

#[test]
fn a_node_with_no_triangles_is_said_to_have_none_and_is_no_choice() {
    let mut level = document();
    level["nodes"] = json!([{ "mesh": 0, "name": "Ground" }, { "name": "Marker" }]);
    level["scenes"][0]["nodes"] = json!([0, 1]);
    let error = refused(read("a.gltf", level.to_string(), "node = 'Marker'"), &["no triangles", "Ground"]);
    assert_eq!(error.problem.matches("Marker").count(), 1, "{error}");
}
