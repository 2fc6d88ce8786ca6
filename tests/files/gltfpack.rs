//! Quantized and compressed glTF, and packs of nodes.

use base64::Engine;
use fastrand::Rng;
use serde_json::{Value, json};
use sward::assets::{FileError, MeshOptions, PlantFile, read_plant};

use crate::common::*;

const POSITIONS: [[u16; 4]; 4] = [[0, 0, 0, 0], [1000, 0, 0, 0], [0, 2000, 0, 0], [1000, 2000, 0, 0]];
const NORMALS: [[i8; 4]; 4] = [[0, 0, -127, 0]; 4];
const UVS: [[u16; 2]; 4] = [[0, 13107], [13107, 13107], [0, 0], [13107, 0]];
const INDICES: [u32; 6] = [0, 1, 2, 2, 1, 3];

/// An upright card of integers, from views of positions, normals, UVs and indices.
fn document(views: &[Vec<u8>; 4], extension: Option<&str>) -> Value {
    let mut buffer = Vec::new();
    let layouts = [(8, 4, "ATTRIBUTES"), (4, 4, "ATTRIBUTES"), (4, 4, "ATTRIBUTES"), (4, 6, "TRIANGLES")];
    let view = |(bytes, (stride, count, mode)): (&Vec<u8>, (usize, usize, &str))| {
        let stored = json!({ "buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len(), "byteStride": stride });
        buffer.extend(bytes);
        buffer.resize(buffer.len().next_multiple_of(4), 0);
        let Some(extension) = extension else { return stored };
        let mut packed = stored;
        (packed["count"], packed["mode"]) = (count.into(), mode.into());
        json!({ "buffer": 1, "byteLength": stride * count, "byteStride": stride, "extensions": { extension: packed } })
    };
    let views = Vec::from_iter(views.iter().zip(layouts).map(view));
    let uri =
        format!("data:application/octet-stream;base64,{}", base64::prelude::BASE64_STANDARD.encode(&buffer));
    let fallback =
        extension.map(|name| json!({ "byteLength": 88, "extensions": { name: { "fallback": true } } }));
    let transform = json!({ "KHR_texture_transform": { "scale": [5, 5] } });
    json!({
        "asset": { "version": "2.0" },
        "extensionsRequired": Vec::from_iter(["KHR_mesh_quantization", "KHR_texture_basisu"].into_iter().chain(extension)),
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "mesh": 0, "translation": [-0.5, 0, 0], "scale": [0.001, 0.001, 0.001] }],
        "meshes": [{ "primitives": [
            { "attributes": { "POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2 }, "indices": 3, "material": 0 },
        ] }],
        "materials": [{ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0, "extensions": transform } } }],
        "textures": [{}],
        "buffers": Vec::from_iter([json!({ "byteLength": buffer.len(), "uri": uri })].into_iter().chain(fallback)),
        "bufferViews": views,
        "accessors": [
            { "bufferView": 0, "componentType": 5123, "type": "VEC3", "count": 4, "min": [0, 0, 0], "max": [1000, 2000, 0] },
            { "bufferView": 1, "componentType": 5120, "type": "VEC3", "count": 4, "normalized": true },
            { "bufferView": 2, "componentType": 5123, "type": "VEC2", "count": 4, "normalized": true },
            { "bufferView": 3, "componentType": 5125, "type": "SCALAR", "count": 6 },
        ],
    })
}

fn quantized() -> Value {
    use bytemuck::cast_slice;
    let views: [&[u8]; 4] =
        [cast_slice(&POSITIONS), cast_slice(&NORMALS), cast_slice(&UVS), cast_slice(&INDICES)];
    document(&views.map(<[u8]>::to_vec), None)
}

fn compressed_views() -> [Vec<u8>; 4] {
    let normals = meshopt::encode_filter_oct::<i8>(&[[0.0, 0.0, -1.0, 0.0]; 4], 8);
    [
        meshopt::encode_vertex_buffer(&POSITIONS),
        meshopt::encode_vertex_buffer(&normals),
        meshopt::encode_vertex_buffer(&UVS),
        meshopt::encode_index_buffer(&INDICES, 4),
    ]
    .map(Result::unwrap)
}

fn compressed(views: &[Vec<u8>; 4], extension: &str) -> Value {
    let mut document = document(views, Some(extension));
    document["bufferViews"][1]["extensions"][extension]["filter"] = "OCTAHEDRAL".into();
    document
}

const EXT: &str = "EXT_meshopt_compression";

fn plant(document: &Value, node: Option<&str>) -> Result<PlantFile, FileError> {
    let mut options = MeshOptions::default();
    options.node = node.map(Into::into);
    read_plant(&Folder::new().write("a.gltf", document.to_string()), &options)
}

#[test]
fn quantized_and_compressed_meshes_have_their_true_positions_normals_and_uvs() {
    let views = compressed_views();
    for document in [quantized(), compressed(&views, EXT), compressed(&views, "KHR_meshopt_compression")] {
        let file = plant(&document, None).unwrap();
        assert_noted(&file.notes, &["without texture 0"]);
        for mesh in [&file.meshes[0], &mesh("a.gltf", document.to_string()).unwrap()] {
            let corners = [[-0.5, 0.0, 0.0], [0.5, 0.0, 0.0], [-0.5, 2.0, 0.0], [0.5, 2.0, 0.0]];
            assert_close(mesh.positions().as_flattened(), corners.as_flattened(), 1e-6);
            assert_close(mesh.normals().as_flattened(), &[0.0, 0.0, -1.0].repeat(4), 1e-6);
            assert_close(mesh.uvs().as_flattened(), &[0.0, 1.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0], 1e-6);
            assert_eq!(mesh.triangles().len(), 2);
        }
    }
}

#[test]
fn a_plants_uvs_are_scaled_turned_and_then_moved_as_its_texture_says() {
    let mut document = quantized();
    document["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"]["extensions"]["KHR_texture_transform"] =
        json!({ "scale": [5, 2.5], "rotation": std::f32::consts::FRAC_PI_2, "offset": [0, 1] });
    let uvs = plant(&document, None).unwrap().meshes[0].uvs().to_vec();
    assert_close(uvs.as_flattened(), &[0.5, 1.0, 0.5, 0.0, 0.0, 1.0, 0.0, 0.0], 1e-6);
}

#[test]
fn a_node_of_a_pack_comes_to_the_origin_with_its_children_as_lods() {
    let mut document = quantized();
    let card = document["nodes"][0].clone();
    document["nodes"] = json!([
        { "name": "Pack", "children": [1, 2], "scale": [2, 2, 2] },
        { "name": "Dock", "children": [5] },
        { "name": "Fern", "children": [3, 4], "translation": [7, 0, 3] },
        { "name": "LOD0", "children": [6, 7] },
        { "name": "LOD1", "children": [8] },
        card, card, card, card,
    ]);
    let meshes = plant(&document, Some("Fern")).unwrap().meshes;
    assert_eq!(Vec::from_iter(meshes.iter().map(|mesh| mesh.triangles().len())), [4, 2]);
    assert_close(&meshes[1].positions()[3], &[1.0, 4.0, 0.0], 1e-5);
}

#[test]
fn a_view_that_would_unpack_past_the_limit_or_has_a_wrong_layout_is_refused_unread() {
    let with = |view: usize, key: &str, value: Value| {
        let mut document = compressed(&compressed_views(), EXT);
        document["bufferViews"][view]["extensions"][EXT][key] = value;
        plant(&document, None)
    };
    refused(with(0, "count", (1 << 28).into()), &["1 GiB"]);
    refused(with(0, "count", u64::MAX.into()), &["1 GiB"]);
    refused(with(0, "byteLength", 9999.into()), &["cut short"]);
    refused(with(0, "mode", "SHAPES".into()), &["SHAPES"]);
    for (view, key, wrong) in
        [(0, "byteStride", 0), (0, "byteStride", 260), (1, "byteStride", 12), (3, "count", 5)]
    {
        refused(with(view, key, wrong.into()), &["stride or a count"]);
    }
}

#[test]
fn damaged_compressed_views_give_an_error_or_the_right_number_of_vertices() {
    let (whole, mut random, mut refusals) = (compressed_views(), Rng::with_seed(9), 0);
    for _ in 0..600 {
        let (mut views, index) = (whole.clone(), random.usize(..4));
        views[index] = damaged(&whole[index], &mut random);
        match plant(&compressed(&views, EXT), None) {
            Ok(file) => assert_eq!((file.meshes[0].positions().len(), file.meshes[0].uvs().len()), (4, 4)),
            Err(_) => refusals += 1,
        }
    }
    assert!((50..550).contains(&refusals), "{refusals} were refused");
}
