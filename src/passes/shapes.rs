//! The triangles of each kind at each LOD.

use ash::vk;
use bytemuck::{Pod, Zeroable};
use glam::Vec3;

use super::structs::Shapes;
use crate::constants::{
    BLADE_INDEX_BITS, BLADES_PER_INSTANCE, EVERY_VARIANT, FIRST_NARROW_BUCKET, FIRST_NARROW_LIST,
    GROUND_QUADS, KITE_LIST, LISTS, MAX_BUDGET, MESH_INCOMING, MESH_OUTGOING, TRIANGLE_LIST,
};
use crate::field::kinds::{Geometry, plant_size, plant_uvs};
use crate::field::map::byte;
use crate::{Kind, Mesh, Species};

/// The lists that are in use, by tier: see `Shapes`.
const ALL_TIERS: [u32; 5] = [0, FIRST_NARROW_LIST, KITE_LIST, TRIANGLE_LIST, LISTS - 1];
const ONE_TIER: [u32; 5] = [2 * FIRST_NARROW_BUCKET, LISTS - 1, LISTS - 1, LISTS - 1, LISTS - 1];

// A list that is read backward counts its blades up to twice the budget.
const _: () = assert!(2 * MAX_BUDGET + BLADES_PER_INSTANCE <= 1 << BLADE_INDEX_BITS);

impl Shapes {
    /// For a view without LOD: see `first_narrow_list` in `thinning.glsl`.
    pub fn without_lod(mut self) -> Self {
        self.tier_lists[1] = self.tier_lists[1].max(2 * FIRST_NARROW_BUCKET);
        self
    }
}

/// The strip of each list, for a kind whose triangles are in `shared_indices`.
fn strips(kind: Kind) -> Option<[Vec<u16>; LISTS as usize]> {
    match kind.traits().geometry {
        Geometry::Strips(strips) => Some(strips()),
        Geometry::Turf => Some(std::array::from_fn(|_| vec![0, 1, 2])),
        Geometry::Meshes => None,
    }
}

/// How many of a vertex index's bits give its place in this strip.
fn place_bits(strip: &[u16]) -> u32 {
    strip.iter().max().map_or(0, |last| last.ilog2() + 1)
}

/// Every kind's strips, each once.
fn all_strips() -> Vec<Vec<u16>> {
    let mut all = Vec::from_iter(Kind::ALL.into_iter().filter_map(strips).flatten());
    all.sort();
    all.dedup();
    all
}

/// Those of a block of the far ground, with which `shared_indices` starts.
pub const GROUND_INDICES: u32 = 6 * GROUND_QUADS * GROUND_QUADS;

/// After those, for each strip, the triangles of one instance's worth of blades. Each starts at its uppermost corner, which gives
/// its flat varyings.
pub fn shared_indices() -> Vec<u16> {
    let row = GROUND_QUADS as u16 + 1;
    let quads = (0..row * (row - 1)).filter(|corner| corner % row < row - 1);
    let mut indices =
        Vec::from_iter(quads.flat_map(|first| [0, row, row + 1, 0, row + 1, 1].map(|step| first + step)));
    for strip in all_strips() {
        for first in (0..BLADES_PER_INSTANCE).map(|blade| (blade << place_bits(&strip)) as u16) {
            indices.extend(
                strip.windows(3).flat_map(|corners| corners.iter().rev()).map(|corner| first + corner),
            );
        }
    }
    indices
}

/// Where a kind's triangles are in `shared_indices`, if they are.
pub fn shared_shapes(kind: Kind) -> Option<Shapes> {
    let (strips, all) = (strips(kind)?, all_strips());
    let indices = |strip: &Vec<u16>| 3 * (strip.len() as u32 - 2);
    let before = |strip| all.iter().take_while(move |&other| other != strip);
    Some(Shapes {
        first_index: strips
            .each_ref()
            .map(|strip| GROUND_INDICES + before(strip).map(indices).sum::<u32>() * BLADES_PER_INSTANCE),
        indices_per_blade: strips.each_ref().map(indices),
        blades_per_instance: BLADES_PER_INSTANCE,
        tier_lists: if kind.traits().has_close_shapes { ALL_TIERS } else { ONE_TIER },
        place_bits: strips.iter().rev().fold(0, |all, strip| all << 3 | place_bits(strip)),
    })
}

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

/// A species' meshes at unit height and radius. Its coarsest mesh stands in for any LOD that it lacks.
pub fn plant_geometry(species: &Species, index: u32) -> (Vec<PlantVertex>, Vec<u32>, Shapes) {
    let (height, radius) = plant_size(&species.meshes);
    let (mut vertices, mut indices) = (Vec::new(), Vec::new());
    let mut shapes = Shapes { blades_per_instance: 1, tier_lists: ONE_TIER, ..Zeroable::zeroed() };
    for list in ONE_TIER[0] as usize..ONE_TIER[1] as usize {
        // A bucket's second list has the mesh of the next bucket, and its first has both, for the plants that are changing.
        let lod = (list.div_ceil(2) - FIRST_NARROW_BUCKET as usize).min(species.meshes.len() - 1);
        let parts = match &species.meshes[lod..] {
            [mesh, next, ..] if list % 2 == 0 && mesh != next => {
                vec![(mesh, MESH_OUTGOING), (next, MESH_INCOMING)]
            }
            meshes => vec![(&meshes[0], 0)],
        };
        shapes.first_index[list] = indices.len() as u32;
        for (mesh, part) in parts {
            let (uvs, faces) = (plant_uvs(mesh), face_normals(mesh));
            indices
                .extend(mesh.triangles().as_flattened().iter().map(|vertex| vertex + vertices.len() as u32));
            let corners = mesh.positions().iter().zip(mesh.normals()).enumerate();
            vertices.extend(corners.map(|(vertex, (&position, normal))| {
                let variant = mesh.variant_at(vertex).unwrap_or(EVERY_VARIANT as u8);
                PlantVertex {
                    // What reaches below the root is flattened onto it.
                    point: (Vec3::from(position) / Vec3::new(radius, height, radius))
                        .max(Vec3::new(-1.0, 0.0, -1.0))
                        .into(),
                    normal,
                    uv: uvs[vertex].into(),
                    color: mesh.colors().get(vertex).map_or([255; 4], |color| color.map(byte)),
                    tags: [list as u8, index as u8, variant, part as u8],
                    face: (127.0 * faces[vertex].normalize_or_zero())
                        .round()
                        .extend(0.0)
                        .to_array()
                        .map(|part| part as i8),
                }
            }));
        }
        shapes.indices_per_blade[list] = indices.len() as u32 - shapes.first_index[list];
    }
    (vertices, indices, shapes)
}
