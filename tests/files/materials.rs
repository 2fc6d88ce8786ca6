//! A plant's materials.

use std::path::PathBuf;

use base64::Engine;
use serde_json::{Value, json};
use sward::assets::{MeshOptions, PlantFile, Scene, read_plant};

use crate::common::*;

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 100];

/// Red on the left, and faint green on the right.
fn picture() -> Vec<u8> {
    let mut bytes = std::io::Cursor::new(Vec::new());
    let image = image::RgbaImage::from_fn(16, 16, |x, _| image::Rgba(if x < 8 { RED } else { GREEN }));
    image.write_to(&mut bytes, image::ImageFormat::Png).unwrap();
    bytes.into_inner()
}

fn embedded(bytes: &[u8]) -> String {
    format!(
        "data:application/octet-stream;base64,{}",
        base64::engine::general_purpose::STANDARD.encode(bytes)
    )
}

/// A triangle for each material, whose corners have a U of 0.25, 1.25 and -0.25.
fn gltf(folder: &Folder, materials: Value, image: &str, wrap: u32) -> PathBuf {
    let floats = [-0.2f32, 0.0, 0.0, 0.2, 0.0, 0.0, 0.0, 1.0, 0.1, 0.25, 0.5, 1.25, 0.5, -0.25, 0.5];
    let primitives = (0..materials.as_array().unwrap().len())
        .map(|index| json!({ "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "material": index }));
    let document = json!({
        "asset": { "version": "2.0" },
        "buffers": [{ "byteLength": 60, "uri": embedded(bytemuck::cast_slice(&floats)) }],
        "bufferViews": [{ "buffer": 0, "byteLength": 60 }],
        "accessors": [
            { "bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [-1, 0, 0], "max": [1, 1, 1] },
            { "bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "VEC2" },
        ],
        "meshes": [{ "primitives": Vec::from_iter(primitives) }],
        "materials": materials,
        "textures": [{ "source": 0, "sampler": 0 }],
        "samplers": [{ "wrapS": wrap }],
        "images": [{ "uri": image }],
    });
    folder.write("plant.gltf", document.to_string())
}

fn textured(alpha_mode: &str, cutoff: f32) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 } }, "alphaMode": alpha_mode, "alphaCutoff": cutoff })
}

fn plain(color: [f32; 4]) -> Value {
    json!({ "pbrMetallicRoughness": { "baseColorFactor": color } })
}

/// What is drawn at each corner: its colour's initial, or a dash where it is cut out.
fn corners(file: &PlantFile) -> String {
    let (texture, mesh) = (file.texture.as_ref().unwrap(), &file.meshes[0]);
    let (texels, size) = (texture.to_vec(), texture.size());
    let seen = |&vertex: &u32| {
        let [x, y] = [0, 1].map(|axis| (mesh.uvs()[vertex as usize][axis] * size[axis] as f32) as u32);
        match texels[(y * size[0] + x) as usize] {
            [.., 0..128] => '-',
            [250..=255, 0, 0, _] => 'r',
            [0, 250..=255, 0, _] => 'g',
            [0, 0, 188, _] => 'b',
            other => panic!("{other:?}"),
        }
    };
    mesh.triangles().as_flattened().iter().map(seen).collect()
}

#[test]
fn each_material_keeps_its_texture_colour_cutoff_and_wrap_mode() {
    let folder = Folder::new();
    folder.write("a leaf.png", picture());
    let materials = json!([
        textured("OPAQUE", 0.5),
        textured("MASK", 0.5),
        textured("MASK", 0.3),
        plain([0.0, 0.0, 0.5, 1.0])
    ]);
    for (image, wrap, expected) in [
        (&embedded(&picture())[..], 10497, "rrgrr-rrgbbb"),
        ("a%20leaf.png", 33071, "rgrr-rrgrbbb"),
        ("a%20leaf.png", 33648, "rgrr-rrgrbbb"),
    ] {
        let file =
            read_plant(&gltf(&folder, materials.clone(), image, wrap), &MeshOptions::default()).unwrap();
        assert_eq!((&corners(&file)[..], file.notes), (expected, vec![]), "{wrap}");
    }
}

#[test]
fn without_textures_colours_go_to_the_vertices_unless_all_are_grey() {
    let folder = Folder::new();
    let read = |materials| {
        read_plant(&gltf(&folder, materials, "gone.png", 10497), &MeshOptions::default()).unwrap()
    };
    assert!(read(json!([plain([0.8, 0.8, 0.8, 1.0])])).meshes[0].colors().is_empty());
    let file = read(json!([plain([0.5, 0.0, 0.0, 1.0]), textured("MASK", 0.5)]));
    assert_eq!([0, 3].map(|vertex| file.meshes[0].colors()[vertex]), [[0.5, 0.0, 0.0, 1.0], [1.0; 4]]);
    assert_noted(&file.notes, &["without texture 0", "gone.png"]);
}

#[test]
fn an_obj_takes_its_materials_from_its_library() {
    let folder = Folder::new();
    folder.write("leaf.png", picture());
    folder.write(
        "a.mtl",
        "newmtl leaf\nNs bad\nKd 0.5 0.5 0.5\nmap_Kd -bm 1 leaf.png\nmap_d leaf.png\nnewmtl bud\nKd 0 0 0.5",
    );
    let text = "mtllib a.mtl\nv -0.2 0 0\nv 0.2 0 0\nv 0 1 0.1\nvt 0.25 0.5\nvt 0.75 0.5\n\
        usemtl leaf\nf 1/1 2/2 3/1\nusemtl bud\no bud\nf 1 2 3";
    let file = read_plant(&folder.write("a.obj", text), &MeshOptions::default()).unwrap();
    assert_eq!((&corners(&file)[..], file.notes), ("r-rbbb", vec![]));
}

#[test]
fn a_scene_saves_the_plants_path_alone_until_its_meshes_are_gone() {
    let folder = Folder::new();
    gltf(&folder, json!([textured("MASK", 0.5)]), &embedded(&picture()), 10497);
    let path = folder.write("scene.toml", "[[species]]\nmeshes = ['plant.gltf', 'plant.gltf']");
    let mut scene = Scene::load(&path, &[]).unwrap();
    let texels =
        |scene: &Scene| scene.fields[0].field.species[0].texture.as_ref().map(|texture| texture.to_vec());
    let texture = texels(&scene);
    scene.save(&path).unwrap();
    assert!(texture.is_some() && !std::fs::read_to_string(&path).unwrap().contains("texture"));

    let species = &mut scene.fields[0].field.species[0];
    (species.kind, species.meshes) = (sward::Kind::Billboard, Vec::new());
    for _ in 0..2 {
        scene.save(&path).unwrap();
        assert_eq!(texels(&Scene::load(&path, &[]).unwrap()), texture);
    }
}

/// One textured triangle, as `edit` leaves its document.
fn edited(edit: impl FnOnce(&mut Value)) -> PlantFile {
    let folder = Folder::new();
    let path = gltf(&folder, json!([textured("MASK", 0.5)]), &embedded(&picture()), 33071);
    let mut document: Value = serde_json::from_str(&folder.text("plant.gltf")).unwrap();
    edit(&mut document);
    folder.write("plant.gltf", document.to_string());
    read_plant(&path, &MeshOptions::default()).unwrap()
}

#[test]
fn specular_glossiness_and_webp_keep_their_texture_and_another_extension_is_named() {
    let mut webp = std::io::Cursor::new(Vec::new());
    image::load_from_memory(&picture()).unwrap().write_to(&mut webp, image::ImageFormat::WebP).unwrap();
    let file = edited(|document| {
        let diffuse = json!({ "KHR_materials_pbrSpecularGlossiness": { "diffuseTexture": { "index": 0 } } });
        document["materials"] = json!([{ "alphaMode": "MASK", "extensions": diffuse }]);
        document["textures"] =
            json!([{ "sampler": 0, "extensions": { "EXT_texture_webp": { "source": 0 } } }]);
        document["images"][0]["uri"] = embedded(webp.get_ref()).into();
        document["extensionsRequired"] = json!(["KHR_materials_pbrSpecularGlossiness", "EXT_texture_webp"]);
        document["extensionsUsed"] =
            json!(["KHR_materials_pbrSpecularGlossiness", "EXT_texture_webp", "KHR_materials_sheen"]);
    });
    assert_eq!(file.texture.unwrap().to_vec(), edited(|_| {}).texture.unwrap().to_vec());
    assert_noted(&file.notes, &["KHR_materials_sheen"]);
    assert!(!file.notes.concat().contains("webp"), "{:?}", file.notes);
}

#[test]
fn nearest_filtering_keeps_texels_square() {
    let texture = edited(|document| document["samplers"][0]["magFilter"] = 9728.into()).texture.unwrap();
    let row = &texture.to_vec()[..texture.size()[0] as usize];
    let blends = row.iter().filter(|texel| texel[0].min(texel[1]) > 5).count();
    assert!(100 * blends < row.len(), "{blends} of {}", row.len());
}

#[test]
fn a_normal_map_is_read_and_outlasts_a_save() {
    let file = edited(|document| document["materials"][0]["normalTexture"] = json!({ "index": 0 }));
    let (folder, mut scene) = (Folder::new(), Scene::parse("a.toml".as_ref(), "", &[]).unwrap());
    let species = &mut scene.fields[0].field.species[0];
    assert_eq!(file.normal_map.as_ref().map(|map| map.size()), file.texture.as_ref().map(|map| map.size()));
    (species.kind, species.meshes) = (sward::Kind::Mesh, file.meshes);
    (species.texture, species.normal_map) = (file.texture, file.normal_map.clone());
    let saved = folder.round_trip(&mut scene).fields.remove(0).field.species.remove(0).normal_map;
    assert_eq!(saved.unwrap().to_vec(), file.normal_map.unwrap().to_vec());
}
