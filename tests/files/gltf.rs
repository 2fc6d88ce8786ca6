//! glTF and GLB.

use base64::Engine;
use serde_json::{Value, json};
use sward::Mesh;
use sward::assets::FileError;

use crate::common::*;

/// A unit square that faces up, in the order of a strip.
const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [1.0, 0.0, 1.0]];

/// Positions, normals that lean toward +X, the indices of two triangles, and those of a fan.
fn buffer() -> Vec<u8> {
    let indices = [0u16, 1, 2, 2, 1, 3].map(u16::to_le_bytes);
    [floats(CORNERS.as_flattened()), floats(&[0.6, 0.8, 0.0].repeat(4)), indices.concat(), vec![0, 1, 3, 2]]
        .concat()
}

pub fn document() -> Value {
    let uri =
        format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(buffer()));
    json!({
        "asset": { "version": "2.0" },
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0 }],
        "meshes": [{ "primitives": [{ "attributes": { "POSITION": 0 }, "indices": 2 }] }],
        "buffers": [{ "byteLength": 112, "uri": uri }],
        "bufferViews": [{ "buffer": 0, "byteLength": 112 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4, "min": [0, 0, 0], "max": [1, 0, 1] },
            { "bufferView": 0, "componentType": 5126, "type": "VEC3", "count": 4, "byteOffset": 48 },
            { "bufferView": 0, "componentType": 5123, "type": "SCALAR", "count": 6, "byteOffset": 96 },
            { "bufferView": 0, "componentType": 5121, "type": "SCALAR", "count": 4, "byteOffset": 108 },
        ],
    })
}

fn edited(edit: impl FnOnce(&mut Value)) -> Result<Mesh, FileError> {
    let mut document = document();
    edit(&mut document);
    mesh("a.gltf", document.to_string())
}

fn with_primitives(primitives: Value) -> Mesh {
    edited(|document| document["meshes"][0]["primitives"] = primitives).expect("a mesh")
}

fn glb() -> Vec<u8> {
    let mut document = document();
    document["buffers"] = json!([{ "byteLength": 112 }]);
    let mut text = document.to_string().into_bytes();
    text.resize(text.len().next_multiple_of(4), b' ');
    let word = |value: usize| (value as u32).to_le_bytes();
    let header = [*b"glTF", word(2), word(28 + text.len() + 112), word(text.len()), *b"JSON"];
    [header.concat(), text, [word(112), *b"BIN\0"].concat(), buffer()].concat()
}

#[test]
fn embedded_external_and_binary_buffers_give_the_same_mesh() {
    let folder = Folder::new();
    folder.write("Données/my mesh.bin", buffer());
    let mut external = document();
    external["buffers"][0]["uri"] = "donn%C3%A9es/my%20mesh.BIN".into();
    let external = read_mesh(&folder.write("a.GLTF", format!("\u{feff}{external}")));
    for mesh in [edited(|_| {}), external, mesh("a.glb", glb())] {
        let mesh = mesh.expect("a mesh");
        assert_eq!((mesh.positions(), mesh.triangles()), (&CORNERS[..], &[[0, 1, 2], [2, 1, 3]][..]));
        assert_eq!(mesh.normals(), [[0.0, 1.0, 0.0]; 4]);
    }
}

#[test]
fn a_node_is_transformed_by_itself_and_then_by_its_parents() {
    let half = std::f32::consts::FRAC_1_SQRT_2;
    let nodes = json!([
        { "children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 10, 20, 30, 1] },
        { "children": [2], "rotation": [0, half, 0, half] },
        { "mesh": 0, "scale": [2, 1, 3] },
        { "mesh": 0, "name": "in no scene" },
    ]);
    let mesh = edited(|document| document["nodes"] = nodes).expect("a mesh");
    let expected = CORNERS.map(|[x, _, z]| [10.0 + 3.0 * z, 20.0, 30.0 - 2.0 * x]);
    assert_close(mesh.positions().as_flattened(), expected.as_flattened(), 1e-5);
}

#[test]
fn a_mirrored_node_keeps_its_top_side_and_its_normals_follow() {
    let mesh = edited(|document| {
        document["nodes"][0]["scale"] = json!([-0.75, 1, 1]);
        document["meshes"][0]["primitives"][0]["attributes"]["NORMAL"] = 1.into();
    });
    let mesh = mesh.expect("a mesh");
    assert_eq!(upward_areas(&mesh), [0.375; 2]);
    assert_close(&mesh.normals()[0], &[-0.5f32.sqrt(), 0.5f32.sqrt(), 0.0], 1e-6);
}

#[test]
fn strips_fans_and_primitives_without_indices_face_the_same_way() {
    let areas = |mode: u32, indices: Option<u32>| {
        upward_areas(&with_primitives(
            json!([{ "attributes": { "POSITION": 0 }, "mode": mode, "indices": indices }]),
        ))
    };
    assert_eq!(areas(5, None), [0.5; 2]);
    assert_eq!(areas(6, Some(3)), [0.5; 2]);
    assert_eq!(areas(4, None), [0.5]);
}

#[test]
fn primitives_are_joined_though_only_some_have_normals_and_lines_are_skipped() {
    let mesh = with_primitives(json!([
        { "attributes": { "POSITION": 0 }, "indices": 2 },
        { "attributes": { "POSITION": 0 }, "mode": 1 },
        { "attributes": { "POSITION": 0, "NORMAL": 1 }, "indices": 2 },
    ]));
    assert_eq!(mesh.triangles(), [[0, 1, 2], [2, 1, 3], [4, 5, 6], [6, 5, 7]]);
    assert_close(mesh.normals()[3..5].as_flattened(), &[0.0, 1.0, 0.0, 0.6, 0.8, 0.0], 1e-6);
}

#[test]
fn a_required_extension_is_refused_by_name_and_an_optional_one_is_ignored() {
    const DRACO: &str = "KHR_draco_mesh_compression";
    refused(edited(|document| document["extensionsRequired"] = json!([DRACO])), &[DRACO]);
    let optional = edited(|document| document["extensionsUsed"] = json!([DRACO]));
    assert_eq!(optional.expect("a mesh").positions(), CORNERS);
}

#[test]
fn a_missing_buffer_a_loop_of_nodes_and_an_empty_scene_are_refused() {
    refused(edited(|document| document["buffers"][0]["uri"] = "gone.bin".into()), &["gone.bin", "no such"]);
    refused(edited(|document| document["nodes"][0]["children"] = json!([0])), &["node 0", "twice"]);
    refused(edited(|document| document["nodes"] = json!([{}])), &["no triangles"]);
}

#[test]
fn too_many_triangles_are_refused_from_the_accessors_counts() {
    for count in [3 * Mesh::MAX_TRIANGLES as u64 + 3, u64::MAX] {
        for accessor in [0, 2] {
            let read = edited(|document| document["accessors"][accessor]["count"] = count.into());
            refused(read, &["2500000 triangles"]);
        }
    }
}

#[test]
fn a_file_or_a_buffer_that_is_cut_short_is_refused() {
    let (folder, glb) = (Folder::new(), glb());
    (0..glb.len()).for_each(|length| drop(refused(read_mesh(&folder.write("a.glb", &glb[..length])), &[])));
    let mut external = document();
    external["buffers"][0]["uri"] = "a.bin".into();
    folder.write("a.bin", &buffer()[..100]);
    refused(read_mesh(&folder.write("a.gltf", external.to_string())), &["cut short"]);
}

#[test]
fn no_wrong_number_anywhere_in_a_document_causes_a_panic() {
    fn numbers(value: &Value, at: String) -> Vec<String> {
        match value {
            Value::Object(map) => {
                map.iter().flat_map(|(key, value)| numbers(value, format!("{at}/{key}"))).collect()
            }
            Value::Array(items) => {
                (0..).zip(items).flat_map(|(index, item)| numbers(item, format!("{at}/{index}"))).collect()
            }
            Value::Number(_) => vec![at],
            _ => Vec::new(),
        }
    }
    let mut base = document();
    base["meshes"][0]["primitives"] = json!([
        { "attributes": { "POSITION": 0 }, "indices": 2, "mode": 4 },
        { "attributes": { "POSITION": 0, "NORMAL": 1, "COLOR_0": 1 }, "indices": 3, "mode": 6 },
    ]);
    for pointer in numbers(&base, String::new()) {
        for wrong in [0, 1, 2, 3, 7, 5120, 5125, u32::MAX.into(), u64::MAX] {
            let mut document = base.clone();
            *document.pointer_mut(&pointer).expect("a number") = wrong.into();
            let read = std::panic::catch_unwind(|| mesh("a.gltf", document.to_string()).is_ok());
            assert!(read.is_ok(), "{pointer} = {wrong}");
        }
    }
}
