//! FBX, as a plant and as a surface.

use fastrand::Rng;
use glam::Vec3;
use sward::assets::{MeshOptions, read_mesh, read_plant};

use crate::common::*;

/// Axes as Maya and Unity have them, and as 3ds Max has.
const Y_UP: [(u8, i8); 3] = [(1, 1), (2, 1), (0, 1)];
const Z_UP: [(u8, i8); 3] = [(2, 1), (1, -1), (0, 1)];

/// A file in text, with its unit in centimetres. Its connections go from a child to its parent.
fn fbx(axes: [(u8, i8); 3], unit: f32, objects: &[String], connections: &[(u32, u32, &str)]) -> String {
    let named = ["Up", "Front", "Coord"].into_iter().zip(axes).map(|(name, (axis, sign))| {
        format!("P: \"{name}Axis\", \"int\", \"Integer\", \"\",{axis}\nP: \"{name}AxisSign\", \"int\", \"Integer\", \"\",{sign}\n")
    });
    let links = connections.iter().map(|(child, parent, property)| match *property {
        "" => format!("C: \"OO\",{child},{parent}\n"),
        _ => format!("C: \"OP\",{child},{parent}, \"{property}\"\n"),
    });
    format!(
        "; FBX 7.4.0 project file\nFBXHeaderExtension: {{\nFBXHeaderVersion: 1003\nFBXVersion: 7400\n}}\n\
         GlobalSettings: {{\nVersion: 1000\nProperties70: {{\n{}P: \"UnitScaleFactor\", \"double\", \"Number\", \"\",{unit}\n}}\n}}\n\
         Objects: {{\n{}}}\nConnections: {{\n{}}}\n",
        String::from_iter(named),
        objects.concat(),
        String::from_iter(links)
    )
}

/// One quad, with UVs from 0 to 1 in the order of its corners.
fn quad(id: u32, corners: [[f32; 3]; 4]) -> String {
    let numbers = Vec::from_iter(corners.as_flattened().iter().map(f32::to_string)).join(",");
    format!(
        "Geometry: {id}, \"Geometry::\", \"Mesh\" {{\nVertices: *12 {{\na: {numbers}\n}}\nPolygonVertexIndex: *4 {{\na: 0,1,2,-4\n}}\n\
         LayerElementUV: 0 {{\nName: \"map1\"\nMappingInformationType: \"ByPolygonVertex\"\nReferenceInformationType: \"Direct\"\n\
         UV: *8 {{\na: 0,0,1,0,1,1,0,1\n}}\n}}\n}}\n"
    )
}

fn model(id: u32, name: &str, class: &str, [x, y, z]: [f32; 3]) -> String {
    format!(
        "Model: {id}, \"Model::{name}\", \"{class}\" {{\nProperties70: {{\n\
         P: \"Lcl Translation\", \"Lcl Translation\", \"\", \"A\",{x},{y},{z}\n}}\n}}\n"
    )
}

fn material(id: u32, name: &str) -> String {
    format!("Material: {id}, \"Material::{name}\", \"\" {{\nShadingModel: \"lambert\"\n}}\n")
}

fn card(id: u32, height: f32) -> String {
    quad(id, [[-10.0, 0.0, 0.0], [10.0, 0.0, 0.0], [10.0, height, 0.0], [-10.0, height, 0.0]])
}

fn level() -> String {
    let objects = [
        quad(1, [[0.0, 0.0, 200.0], [300.0, 0.0, 200.0], [300.0, 0.0, 0.0], [0.0; 3]]),
        model(2, "Park", "Mesh", [100.0, 50.0, 0.0]),
        model(3, "Street", "Mesh", [0.0, 0.0, 200.0]),
        model(4, "UCX_Park_01", "Mesh", [0.0; 3]),
        material(5, "Lawn"),
        material(6, "Road"),
    ];
    let links = [(2, 0), (3, 2), (4, 0), (1, 2), (1, 3), (1, 4), (5, 2), (6, 3)];
    fbx(Y_UP, 1.0, &objects, &links.map(|(child, parent)| (child, parent, "")))
}

fn bounds(mesh: &sward::Mesh) -> Vec<f32> {
    let all = mesh.positions().iter().map(|&position| Vec3::from(position));
    [Vec3::min, Vec3::max].map(|pick| all.clone().reduce(pick).unwrap().to_array()).concat()
}

#[test]
fn a_level_comes_in_metres_with_its_nodes_and_materials_and_without_its_collider() {
    let (folder, mut options) = (Folder::new(), MeshOptions::default());
    let path = folder.write("level.FBX", level());
    let file = read_mesh(&path, &options).unwrap();
    assert_close(&bounds(&file.mesh), &[1.0, 0.5, 0.0, 4.0, 0.5, 4.0], 1e-5);
    assert_close(&upward_areas(&file.mesh), &[3.0; 4], 1e-4);
    assert!(file.nodes.keys().eq(["Park", "Street"]) && file.materials.keys().eq(["Lawn", "Road"]));
    assert_noted(&file.notes, &["UCX_Park_01"]);
    options.material = vec!["road".into()];
    assert_close(&bounds(&read_mesh(&path, &options).unwrap().mesh), &[1.0, 0.5, 2.0, 4.0, 0.5, 4.0], 1e-5);
}

#[test]
fn z_up_and_inches_are_turned_and_scaled() {
    let ground = quad(1, [[0.0, 0.0, 10.0], [100.0, 0.0, 10.0], [100.0, 50.0, 10.0], [0.0, 50.0, 10.0]]);
    let text = fbx(Z_UP, 2.54, &[ground, model(2, "Ground", "Mesh", [0.0; 3])], &[(2, 0, ""), (1, 2, "")]);
    let mesh = mesh("a.fbx", text).unwrap();
    assert_close(&bounds(&mesh), &[0.0, 0.254, -1.27, 2.54, 0.254, 0.0], 1e-5);
    assert!(upward_areas(&mesh).iter().all(|&area| area > 0.0));
}

#[test]
fn a_plant_has_the_lods_of_its_group_and_a_texture_whose_path_is_the_artists_own() {
    let folder = Folder::new();
    let rows = [[255, 0, 0, 255], [255, 0, 0, 255], [0, 255, 0, 255], [0, 255, 0, 0]].concat();
    folder.write("Textures/leaf.png", png_with([2, 2], &rows, |png| png.set_color(png::ColorType::Rgba)));
    let objects = [
        card(1, 50.0),
        card(2, 48.0),
        model(3, "Fern", "LodGroup", [0.0; 3]),
        "NodeAttribute: 4, \"NodeAttribute::\", \"LodGroup\" {\n}\n".into(),
        model(5, "Near", "Mesh", [0.0; 3]),
        model(6, "Far", "Mesh", [0.0; 3]),
        material(7, "Leaf"),
        "Texture: 8, \"Texture::leaf\", \"\" {\nFileName: \"D:\\art\\leaf.png\"\nRelativeFilename: \"..\\..\\art\\leaf.png\"\n}\n".into(),
    ];
    let links = [(3, 0), (4, 3), (5, 3), (6, 3), (1, 5), (2, 6), (7, 5), (7, 6)]
        .map(|(child, parent)| (child, parent, ""));
    let text = fbx(Y_UP, 1.0, &objects, &[&links[..], &[(8, 7, "DiffuseColor")]].concat());
    let file = read_plant(&folder.write("Models/fern.fbx", text), &Default::default()).unwrap();
    assert_close(&Vec::from_iter(file.meshes.iter().map(|mesh| bounds(mesh)[4])), &[0.5, 0.48], 1e-5);

    // The top of the picture is at the top of the card.
    let (texture, mesh) = (file.texture.expect("a texture"), &file.meshes[0]);
    assert!(mesh.positions().iter().zip(mesh.uvs()).all(|(at, uv)| (at[1] > 0.25) == (uv[1] < 0.5)));
    let texels = texture.to_vec();
    assert!(texels[0][..2] == [255, 0] && texels[texels.len() - 1][3] == 0, "{texels:?}");
}

#[test]
fn a_damaged_file_gives_an_error_or_a_finite_mesh_and_a_huge_array_is_refused() {
    let (whole, mut random, mut accepted) = (level(), Rng::with_seed(5), 0);
    for _ in 0..600 {
        if let Ok(mesh) = mesh("a.fbx", damaged(whole.as_bytes(), &mut random)) {
            assert!(mesh.positions().as_flattened().iter().all(|part| part.is_finite()));
            accepted += 1;
        }
    }
    assert!((50..550).contains(&accepted), "{accepted}");

    // In binary: a mesh whose few packed bytes claim to be four billion numbers.
    let node =
        |start: usize, name: &str, (count, values): (u32, &[u8]), within: &dyn Fn(usize) -> Vec<u8>| {
            let length = 13 + name.len() + values.len();
            let rest = [within(start + length), vec![0; 13]].concat();
            let words =
                [(start + length + rest.len()) as u32, count, values.len() as u32].map(u32::to_le_bytes);
            [&words.concat()[..], &[name.len() as u8], name.as_bytes(), values, &rest].concat()
        };
    let packed = zlib(&[0; 8]);
    let array =
        [&b"d"[..], &[0xffff_ff00, 1, packed.len() as u32].map(u32::to_le_bytes).concat(), &packed].concat();
    let names = b"L\x01\0\0\0\0\0\0\0S\x0a\0\0\0\0\x01GeometryS\x04\0\0\0Mesh";
    let objects = node(27, "Objects", (0, &[]), &|start| {
        node(start, "Geometry", (3, names), &|start| node(start, "Vertices", (1, &array), &|_| Vec::new()))
    });
    let file = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &7400u32.to_le_bytes(), &objects, &[0; 13]].concat();
    refused(mesh("a.fbx", file), &["FBX", "limit"]);
}
