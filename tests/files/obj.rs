//! OBJ.

use crate::common::*;

const SQUARE: &str = "v 0 0 0\nv 0 0 1\nv 1 0 1\nv 1 0 0\n";

#[test]
fn a_quad_with_a_missing_material_file_and_no_normals_faces_up() {
    let mesh = mesh("a.OBJ", format!("mtllib gone.mtl\n{SQUARE}usemtl turf\nf 1 2 3 4\n")).expect("a mesh");
    assert_eq!(upward_areas(&mesh), [0.5; 2]);
    assert_eq!(mesh.normals(), [[0.0, 1.0, 0.0]; 4]);
}

#[test]
fn normals_colours_and_uvs_from_the_bottom_are_read() {
    let text = "v 0 0 0 1 0 0\nv 0 0 1 0 1 0 1\nv 1 0 0 0 0 1\nvt 0.5 0.25\nvn 0 0 2\nf 1/1/1 2/1/1 3/1/1";
    let mesh = mesh("a.obj", text).expect("a mesh");
    assert_eq!((mesh.uvs(), mesh.normals()), (&[[0.5, 0.75]; 3][..], vec![[0.0, 0.0, 1.0]; 3]));
    assert_eq!(mesh.colors()[1], [0.0, 1.0, 0.0, 1.0]);
}

#[test]
fn objects_with_relative_indices_and_mixed_faces_are_joined() {
    let text = format!(
        "o a\n{SQUARE}f -4 -3 -2\no b\nv 0 5 0\nv 0 5 2\nv 2 5 2\nv 2 5 0\nl 5 6\nf 5 6 7\nf -4 -3 -2 -1"
    );
    assert_eq!(upward_areas(&mesh("a.obj", text).expect("a mesh")), [0.5, 2.0, 2.0, 2.0]);
}

#[test]
fn a_concave_face_keeps_its_outline_from_whichever_corner_it_starts() {
    let dart = [(0, 0), (2, 4), (4, 0), (2, 1)];
    let horseshoe = [(0, 0), (0, 3), (1, 3), (1, 1), (2, 1), (2, 3), (3, 3), (3, 0)];
    for (outline, area) in [(&dart[..], 6.0), (&horseshoe, 7.0)] {
        let vertices: String = outline.iter().map(|(x, z)| format!("v {x} 0 {z}\n")).collect();
        let count = outline.len();
        for start in 0..count {
            let face: String =
                (0..count).map(|corner| format!(" {}", (start + corner) % count + 1)).collect();
            let areas = upward_areas(&mesh("a.obj", format!("{vertices}f{face}")).expect("a mesh"));
            assert!(areas.iter().all(|area| *area >= 0.0), "from corner {start}: {areas:?}");
            assert_eq!(areas.iter().sum::<f32>(), area);
        }
    }
}

#[test]
fn what_exporters_and_editors_add_to_the_text_changes_nothing() {
    let plain = format!("{SQUARE}f 1 2 3 4\n");
    let variants = [
        plain.replace('\n', "\r\n").into_bytes(),
        plain.replace(' ', "\t").into_bytes(),
        plain.replace("2 3", "2 \\\n3").into_bytes(),
        plain.replace('\n', " # note\n").into_bytes(),
        format!("mtllib\nusemtl\ng\ns off\n{plain}").into_bytes(),
        format!("# from C:\\models\\\n{plain}").into_bytes(),
        format!("{}f 1 2 3 4", SQUARE.replace('\n', " 1.0\n")).into_bytes(),
        format!("vt 0.5\n{plain}").into_bytes(),
        [b"# caf\xe9\n", plain.as_bytes()].concat(),
        format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    let read = |text: &Vec<u8>| {
        let mesh = mesh("a.obj", text).map_err(|error| error.problem)?;
        Ok::<_, String>((upward_areas(&mesh), mesh.colors().len()))
    };
    assert_eq!(variants.iter().map(read).collect::<Vec<_>>(), vec![Ok((vec![0.5; 2], 0)); variants.len()]);
}

#[test]
fn a_wrong_index_a_cut_line_or_a_value_that_is_not_finite_is_refused() {
    for ending in ["f 1 2 9", "f 0 1 2", "f -9 1 2", "f 1 2 3\nv 1 2", "v nan 0 0\nf 1 2 5", ""] {
        refused(mesh("a.obj", format!("{SQUARE}{ending}")), &[]);
    }
    refused(mesh("a.dat", SQUARE), &["glTF, GLB, FBX or OBJ"]);
}

#[test]
fn too_many_triangles_are_refused_before_any_face_is_read() {
    // With no vertices, reading a face would give another error.
    let face = format!("f{}\n", " 1".repeat(1002));
    refused(mesh("a.obj", face.repeat(2501)), &["2500000 triangles"]);
}

#[test]
fn a_vertexs_fourth_number_is_a_weight_that_faces_ignore() {
    let text = "v 0 0 0 0.5\nv 2 0 0 0.25\nv 2 0 2 2\nv 0 0 2 0\nf 1 4 3 2";
    assert_eq!(upward_areas(&mesh("a.obj", text).expect("a mesh")), [2.0; 2]);
}
