//! Coarser meshes for a plant that came with one.

use glam::Vec3;
use meshopt::{SimplifyOptions, simplify_with_attributes_and_locks_decoder as simplify};

use crate::Mesh;

/// For each coarser LOD, the share of the triangles to aim for, and how far the surface may move as a share of the plant's
/// size. At the default quality that is about two pixels where the LOD begins.
const LEVELS: [(f32, f32); 2] = [(0.3, 0.015), (0.08, 0.06)];
/// A thin leaf can vanish within that distance, so a LOD must also keep this share of the area.
const LEAST_AREA: f64 = 0.88;

/// The mesh, and those LODs that save enough to be worth having.
pub fn made_for(mesh: &Mesh) -> Vec<Mesh> {
    let coarser = LEVELS.iter().scan(mesh.clone(), |finer, &(share, error)| {
        let mut tries = (0..5).map(|halvings| simplified(mesh, share, error / f32::from(1u8 << halvings)));
        let found = tries.find(|lod| lod.area() >= LEAST_AREA * mesh.area());
        if let Some(lod) = found.filter(|lod| 5 * lod.triangles().len() <= 4 * finer.triangles().len()) {
            *finer = lod;
        }
        Some(finer.clone())
    });
    let mut lods = Vec::from_iter(std::iter::once(mesh.clone()).chain(coarser));
    while matches!(&lods[..], [.., finer, last] if finer == last) {
        lods.pop();
    }
    lods
}

fn simplified(mesh: &Mesh, share: f32, error: f32) -> Mesh {
    const WEIGHTS: [f32; 5] = [0.5, 0.5, 0.2, 0.2, 0.2];
    let attributes = Vec::from_iter((0..mesh.positions().len()).map(|vertex| {
        let [u, v] = mesh.uvs().get(vertex).copied().unwrap_or_default();
        let color = mesh.colors().get(vertex).map_or(Vec3::ZERO, |color| Vec3::from_slice(color));
        [u, v, color.x, color.y, color.z]
    }));
    let target = 3 * (share * mesh.triangles().len() as f32) as usize;
    let indices = simplify(
        mesh.triangles().as_flattened(),
        mesh.positions(),
        attributes.as_flattened(),
        &WEIGHTS,
        size_of_val(&WEIGHTS),
        &vec![false; mesh.positions().len()],
        target,
        error,
        // Flat shading splits every vertex, and no edge could go otherwise.
        SimplifyOptions::Permissive,
        None,
    );
    mesh.with_triangles(&indices)
}
