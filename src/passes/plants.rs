//! The vertices and the draws of a species of meshes.

use std::collections::BTreeMap;

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::structs::Draw;
use crate::constants::{GROUP_SIZE, MAX_PARTS};
use crate::field::kinds::{plant_size, plant_uvs, triangles_of};
use crate::field::map::byte;
use crate::{Mesh, Species};

/// One LOD of one variant: see `parts.glsl`, which fills in the counts.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct Part {
    draw: Draw,
    plants: u32,
    first_word: u32,
}

// A workgroup of `sort_plants` has a lane for each.
const _: () = assert!(MAX_PARTS <= GROUP_SIZE);

/// The inputs of `draw_meshes.vert`.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct PlantVertex {
    point: [f32; 3],
    normal: [f32; 3],
    uv: [f32; 2],
    color: [u8; 4],
    tags: [u8; 4],
    face: [i8; 4],
}

pub const PLANT_ATTRIBUTES: [(vk::Format, u32); 6] = [
    (vk::Format::R32G32B32_SFLOAT, 12),
    (vk::Format::R32G32B32_SFLOAT, 12),
    (vk::Format::R32G32_SFLOAT, 8),
    (vk::Format::R8G8B8A8_UNORM, 4),
    (vk::Format::R8G8B8A8_UINT, 4),
    (vk::Format::R8G8B8A8_SNORM, 4),
];

/// For each vertex, the sum of its triangles' normals, on the side of its own.
fn face_normals(mesh: &Mesh) -> Vec<Vec3> {
    let mut sums = vec![Vec3::ZERO; mesh.positions().len()];
    for &triangle in mesh.triangles() {
        let [a, b, c] = mesh.corners(triangle);
        let face = (b - a).cross(c - a);
        // A card may have both windings.
        triangle.iter().for_each(|&vertex| {
            let sum = &mut sums[vertex as usize];
            *sum += face * 1f32.copysign(sum.dot(face));
        });
    }
    sums.iter().zip(mesh.normals()).map(|(sum, own)| sum * 1f32.copysign(sum.dot(own.into()))).collect()
}

/// A species' meshes at unit height and radius.
pub fn plant_geometry(species: &Species, index: u32) -> (Vec<PlantVertex>, Vec<u32>, Vec<Part>) {
    let (height, radius) = plant_size(&species.meshes);
    let (mut vertices, mut indices, mut parts) = (Vec::new(), Vec::new(), Vec::new());
    for (lod, mesh) in species.meshes.iter().enumerate() {
        let (uvs, normals, faces) = (plant_uvs(mesh), mesh.normals(), face_normals(mesh));
        for variant in 0..species.plant().variants() {
            let vertex = |at: usize| PlantVertex {
                // What reaches below the root is flattened onto it.
                point: (Vec3::from(mesh.positions()[at]) / Vec3::new(radius, height, radius))
                    .max(Vec3::new(-1.0, 0.0, -1.0))
                    .into(),
                normal: normals[at],
                uv: uvs[at].into(),
                color: mesh.colors().get(at).map_or([255; 4], |color| color.map(byte)),
                tags: [index as u8, parts.len() as u8, lod as u8, 0],
                face: (127.0 * faces[at].normalize_or_zero())
                    .round()
                    .extend(0.0)
                    .to_array()
                    .map(|part| part as i8),
            };
            let (first_index, mut known) = (indices.len() as u32, BTreeMap::new());
            indices.extend(triangles_of(mesh, variant).flatten().map(|at| {
                *known.entry(at).or_insert_with(|| {
                    vertices.push(vertex(at as usize));
                    vertices.len() as u32 - 1
                })
            }));
            let draw =
                Draw { index_count: indices.len() as u32 - first_index, first_index, ..Zeroable::zeroed() };
            parts.push(Part { draw, ..Zeroable::zeroed() });
        }
    }
    (vertices, indices, parts)
}
