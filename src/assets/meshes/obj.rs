//! OBJ.

use std::path::Path;

use glam::Vec3;

use super::mtl;
use super::parts::{Part, Parts, Place};

const MAX_LIBRARIES: usize = 16;

/// A run of faces: where it is, and its material by its place in the libraries and by its name.
type Run = (Place, Option<usize>, String);

pub fn read(bytes: &[u8], path: &Path, parts: &mut Parts) -> Result<(), String> {
    // Comments and names come in any code page, and nothing that matters is outside ASCII.
    let text = crate::assets::decode_text(bytes);
    let mut materials = Vec::new();
    let (text, triangles, runs) = geometry(&text, path, &mut materials, parts);
    parts.check_room(0, triangles)?;
    let options = tobj::LoadOptions {
        single_index: true,
        ignore_points: true,
        ignore_lines: true,
        ..Default::default()
    };
    let (models, _) = tobj::load_obj_buf(&mut text.as_bytes(), &options, |_| Ok(Default::default()))
        .map_err(|error| format!("cannot be read as OBJ: {error}"))?;
    for tobj::Model { mesh, name } in models {
        let (place, material, material_name) = &runs[name.parse().unwrap_or(0)];
        if mesh.indices.is_empty() || !parts.chooses(place, material_name) {
            continue;
        }
        let material =
            material.and_then(|number| parts.material(number, |parts| mtl::read(&materials[number], parts)));
        let positions: Vec<[f32; 3]> = mesh.positions.as_chunks().0.to_vec();
        // An attribute that only some faces have cannot be matched to its vertices.
        let mut complete = |values: &'_ [f32], width: usize, what| {
            let is_whole = values.len() == width * positions.len();
            parts.dropped.extend((!is_whole && !values.is_empty()).then_some(what));
            if is_whole { values.to_vec() } else { Vec::new() }
        };
        let mut rest = &mesh.indices[..];
        let mut indices = Vec::new();
        for &corners in &mesh.face_arities {
            let (face, later) = rest.split_at((corners as usize).min(rest.len()));
            indices.extend(triangulate(face, &positions));
            rest = later;
        }
        let part = Part {
            normals: complete(&mesh.normals, 3, "normals that only some faces have").as_chunks().0.to_vec(),
            // OBJ counts V from the bottom of a picture.
            uvs: complete(&mesh.texcoords, 2, "UVs that only some faces have")
                .as_chunks()
                .0
                .iter()
                .map(|&[u, v]| [u, 1.0 - v])
                .collect(),
            colors: complete(&mesh.vertex_color, 3, "colours that only some vertices have")
                .as_chunks()
                .0
                .iter()
                .map(|&[r, g, b]| [r, g, b, 1.0])
                .collect(),
            indices: if mesh.face_arities.is_empty() { mesh.indices.clone() } else { indices },
            positions,
            material,
            material_name: material_name.clone(),
        };
        parts.add(place, part)?;
    }
    Ok(())
}

/// The statements that shape the mesh, in the one form that the crate takes, how many triangles they
/// make, and their runs of faces, which are objects named by their index in those. The crate would stumble
/// on a trailing comment, a nameless material, or a colour with alpha.
fn geometry(
    text: &str,
    path: &Path,
    materials: &mut Vec<tobj::Material>,
    parts: &mut Parts,
) -> (String, usize, Vec<Run>) {
    let (mut object, mut runs, mut libraries) = (Place::default(), vec![Run::default()], Vec::new());
    let (mut kept, mut triangles, mut words) = (String::with_capacity(text.len()), 0, Vec::new());
    let lines = text.trim_start_matches('\u{feff}').lines().flat_map(|line| line.split('\r'));
    for line in lines.chain([""]) {
        let line = line.split('#').next().unwrap_or_default().trim_end();
        words.extend(line.trim_end_matches('\\').split_whitespace());
        if line.ends_with('\\') && matches!(words.first(), Some(&("v" | "vt" | "vn" | "f"))) {
            continue;
        }
        match words[..] {
            // A fourth number is a weight for curves, and the crate would divide by it.
            ["v", ..] => words.truncate(if words.len() < 7 { 4 } else { 7 }),
            ["vt", _] => words.push("0"),
            ["vt" | "vn", ..] => {}
            ["f", ..] => triangles += words.len().saturating_sub(3),
            [keyword @ ("o" | "g"), ..] => {
                let around = if keyword == "o" { &runs[0].0 } else { &object };
                let place = parts.enter(around, Some(&words[1..].join(" ")), Vec3::ZERO);
                if keyword == "o" {
                    object = place.clone();
                }
                kept.push_str(&format!("o {}", runs.len()));
                runs.push((place, runs[runs.len() - 1].1, runs[runs.len() - 1].2.clone()));
                words.clear();
            }
            ["usemtl", ..] => {
                let name = words[1..].join(" ");
                kept.push_str(&format!("o {}", runs.len()));
                runs.push((
                    runs[runs.len() - 1].0.clone(),
                    materials.iter().position(|own| own.name == name),
                    name,
                ));
                words.clear();
            }
            ["mtllib", ..] if parts.reads_materials && libraries.len() < MAX_LIBRARIES => {
                let name = words[1..].join(" ");
                if !libraries.contains(&name) {
                    match mtl::library(path, &name, parts) {
                        Ok(more) => materials.extend(more),
                        Err(problem) => {
                            parts.notes.push(format!("is drawn without the materials of {name}: {problem}"))
                        }
                    }
                    libraries.push(name);
                }
                words.clear();
            }
            _ => {
                parts.dropped.extend(match words.first() {
                    Some(&"mtllib") => Some("the colours and textures of materials"),
                    Some(&("p" | "l")) => Some("points and lines"),
                    Some(&("curv" | "surf")) => Some("curves and curved surfaces"),
                    _ => None,
                });
                words.clear();
            }
        }
        words.drain(..).for_each(|word| kept.extend([word, " "]));
        kept.push('\n');
    }
    (kept, triangles, runs)
}

/// Triangles that keep a polygon's outline. Ears are clipped until at most one corner is reflex, and the
/// rest is a fan from that corner.
fn triangulate(face: &[u32], positions: &[[f32; 3]]) -> Vec<u32> {
    /// Clipping takes cubic time at worst, so a face with more corners is only fanned.
    const MOST_TO_CLIP: usize = 256;
    let at = |vertex: u32| Vec3::from(positions.get(vertex as usize).copied().unwrap_or_default());
    let area = |[a, b, c]: [u32; 3]| (at(b) - at(a)).cross(at(c) - at(a));
    let normal: Vec3 = face.windows(2).map(|edge| area([face[0], edge[0], edge[1]])).sum();
    let turn = |corners: [u32; 3]| area(corners).dot(normal);

    let (mut left, mut indices) = (face.to_vec(), Vec::new());
    loop {
        let count = left.len();
        let around = |corner: usize| [count - 1, 0, 1].map(|offset| left[(corner + offset) % count]);
        let reflex: Vec<usize> = (0..count).filter(|&corner| turn(around(corner)) < 0.0).collect();
        let is_ear = |&corner: &usize| {
            let ear @ [a, b, c] = around(corner);
            let covers = |other: u32| {
                [[a, b, other], [b, c, other], [c, a, other]].iter().all(|&side| turn(side) >= 0.0)
            };
            turn(ear) > 0.0 && !reflex.iter().any(|&other| !ear.contains(&left[other]) && covers(left[other]))
        };
        let ear = if reflex.len() > 1 && count <= MOST_TO_CLIP { (0..count).find(is_ear) } else { None };
        let Some(ear) = ear else {
            left.rotate_left(reflex.first().copied().unwrap_or(0));
            indices.extend((2..count).flat_map(|corner| [left[0], left[corner - 1], left[corner]]));
            return indices;
        };
        indices.extend(around(ear));
        left.remove(ear);
    }
}
