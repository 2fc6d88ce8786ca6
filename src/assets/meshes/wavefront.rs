//! OBJ.

use glam::Vec3;

use super::{Part, Whole};

pub fn read(bytes: &[u8], whole: &mut Whole) -> Result<(), String> {
    // Comments and names come in any code page, and nothing that matters is outside ASCII.
    let text = crate::assets::scene::decode_text(bytes)
        .unwrap_or_else(|_| String::from_utf8_lossy(bytes).into_owned());
    let text =
        text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n").replace("\\\n", " ");
    whole.check_room(0, text.lines().filter(|line| line.starts_with("f ")).count())?;
    let options = tobj::LoadOptions {
        single_index: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, |_| Ok(Default::default()))
        .map_err(|error| format!("cannot be read as OBJ: {error}"))?;
    for tobj::Model { mesh, .. } in models {
        let positions: Vec<[f32; 3]> = mesh.positions.as_chunks().0.to_vec();
        // An attribute that only some faces have cannot be matched to its vertices.
        let complete = |values: &'_ [f32], width: usize| {
            if values.len() == width * positions.len() { values.to_vec() } else { Vec::new() }
        };
        let mut rest = &mesh.indices[..];
        let mut indices = Vec::new();
        for &corners in &mesh.face_arities {
            let (face, later) = rest.split_at((corners as usize).min(rest.len()));
            indices.extend(fan(face, &positions));
            rest = later;
        }
        whole.add(Part {
            normals: complete(&mesh.normals, 3).as_chunks().0.to_vec(),
            // OBJ counts V from the bottom of a picture.
            uvs: complete(&mesh.texcoords, 2).as_chunks().0.iter().map(|&[u, v]| [u, 1.0 - v]).collect(),
            colors: complete(&mesh.vertex_color, 3)
                .as_chunks()
                .0
                .iter()
                .map(|&[r, g, b]| [r, g, b, 1.0])
                .collect(),
            indices: if mesh.face_arities.is_empty() { mesh.indices.clone() } else { indices },
            positions,
        })?;
    }
    Ok(())
}

/// A polygon as a fan. It starts at a reflex corner if there is one, so that a dented quad keeps its outline.
fn fan(face: &[u32], positions: &[[f32; 3]]) -> Vec<u32> {
    let at = |corner: usize| {
        Vec3::from(positions.get(face[corner % face.len()] as usize).copied().unwrap_or_default())
    };
    let normal: Vec3 = (0..face.len()).map(|corner| (at(corner) - at(0)).cross(at(corner + 1) - at(0))).sum();
    let is_reflex =
        |corner: &usize| (at(*corner) - at(corner - 1)).cross(at(corner + 1) - at(*corner)).dot(normal) < 0.0;
    let start = (1..=face.len()).find(is_reflex).unwrap_or(0);
    (2..face.len())
        .flat_map(|corner| [0, corner - 1, corner].map(|offset| face[(start + offset) % face.len()]))
        .collect()
}
