//! Cuts a mesh surface into clusters of about a patch's size, laid out as `clusters.glsl` reads them.

use std::ops::Range;
use std::sync::OnceLock;

use glam::{Vec2, Vec2Swizzles, Vec3, Vec3Swizzles};

use super::MeshSurface;
use super::grid::Table;
use super::limits::Limits;
use super::map::byte;
use super::mesh::area;
use super::tree::BoxTree;
use crate::constants::TEXELS_PER_TRIANGLE;

/// A blade finds its triangle in seven steps of a binary search.
const MAX_TRIANGLES_PER_CLUSTER: usize = 128;
/// A query tests a cluster's groups, and then the triangles of those that are near.
const MAX_TRIANGLES_PER_GROUP: usize = 8;
/// Cutting up large triangles adds at most this many. Past that the clusters get larger instead.
const MAX_CUTS: usize = 200_000;

#[derive(Clone, Copy)]
pub(crate) struct Corner {
    pub position: Vec3,
    pub normal: Vec3,
    pub uv: Vec2,
    pub mask: f32,
}

pub(crate) type Triangle = [Corner; 3];

fn positions(triangle: &Triangle) -> [Vec3; 3] {
    triangle.map(|corner| corner.position)
}

pub(crate) fn bounds(points: impl Iterator<Item = Vec3>) -> [Vec3; 2] {
    points.fold([Vec3::MAX, Vec3::MIN], |[least, greatest], point| [least.min(point), greatest.max(point)])
}

/// `unpack_normal` of `clusters.glsl`, backward.
pub(crate) fn pack_normal(normal: Vec3) -> u32 {
    let flat = normal.xz() / normal.abs().element_sum().max(1e-20);
    let folded = if normal.y >= 0.0 { flat } else { (1.0 - flat.yx().abs()).copysign(flat) };
    let [x, z] = (folded * 32767.0).round().to_array().map(|part| u32::from(part as i16 as u16));
    x | z << 16
}

pub(crate) fn texel(vector: Vec3, last: u32) -> [u32; 4] {
    [vector.x.to_bits(), vector.y.to_bits(), vector.z.to_bits(), last]
}

/// Halves `items` at the median of their longest axis until `fits`, and appends the parts to `parts`.
pub(crate) fn split<'a, T>(
    items: &'a mut [T],
    center: &impl Fn(&T) -> Vec3,
    fits: &impl Fn(&[T]) -> bool,
    parts: &mut Vec<&'a [T]>,
) {
    if items.len() <= 1 || fits(items) {
        return parts.extend(Some(&*items).filter(|items| !items.is_empty()));
    }
    let [least, greatest] = bounds(items.iter().map(center));
    let (axis, middle) = ((greatest - least).max_position(), items.len() / 2);
    items
        .select_nth_unstable_by(middle, |first, second| center(first)[axis].total_cmp(&center(second)[axis]));
    let (lower, upper) = items.split_at_mut(middle);
    split(lower, center, fits, parts);
    split(upper, center, fits, parts);
}

/// The triangles with no edge longer than `longest`, unless that takes too many cuts.
fn cut_up(triangles: &[Triangle], longest: f32) -> Option<Vec<Triangle>> {
    let (mut pieces, mut pending, mut cuts) = (Vec::with_capacity(triangles.len()), Vec::new(), 0);
    for &triangle in triangles {
        pending.push(triangle);
        while let Some(mut triangle) = pending.pop() {
            let [a, b, c] = positions(&triangle);
            let edges = Vec3::new(a.distance(b), b.distance(c), c.distance(a));
            if edges.max_element() <= longest {
                pieces.push(triangle);
                continue;
            }
            cuts += 1;
            if cuts > MAX_CUTS {
                return None;
            }
            triangle.rotate_left(edges.max_position());
            let [a, b, c] = triangle;
            let middle = Corner {
                position: a.position.midpoint(b.position),
                normal: a.normal.midpoint(b.normal),
                uv: a.uv.midpoint(b.uv),
                mask: a.mask.midpoint(b.mask),
            };
            pending.extend([[a, middle, c], [middle, b, c]]);
        }
    }
    Some(pieces)
}

/// Some triangles that lie together.
pub(crate) struct Cluster {
    pub bounds: [Vec3; 2],
    pub area: f32,
    /// Among all of the mesh's, in the order of the table.
    pub triangles: Range<u32>,
    pub(super) groups: Range<u32>,
}

/// A few triangles of a cluster that lie together, with the boxes of their corners and of their unit normals.
pub(super) struct Group {
    pub bounds: [Vec3; 2],
    pub normals: [Vec3; 2],
    pub triangles: Range<u32>,
}

/// What the CPU keeps of a mesh that has been cut up. Of points it has only the tree.
#[derive(Default)]
pub(crate) struct Clusters {
    pub clusters: Vec<Cluster>,
    pub triangles: Vec<Triangle>,
    pub(super) groups: Vec<Group>,
    /// Of the clusters, from the first query on.
    pub(super) tree: OnceLock<BoxTree>,
}

/// A triangle with its masks times what its slope leaves, unless that is nothing. Where it is shaded smoothly, the slope is too.
fn within(limits: Limits, up: Vec3, mut triangle: Triangle) -> Option<Triangle> {
    /// The cosine of 25 degrees. A normal that is further from its triangle's is that of a sharp edge.
    const SMOOTH: f32 = 0.9;
    let [a, b, c] = positions(&triangle);
    let face = (b - a).cross(c - a).normalize_or(up);
    let face = face * face.dot(triangle.iter().map(|corner| corner.normal).sum()).signum();
    let shares = triangle.map(|Corner { normal, .. }| {
        limits.share(0.0, if normal.dot(face) > SMOOTH { normal } else { face }.dot(up))
    });
    triangle.iter_mut().zip(shares).for_each(|(corner, share)| corner.mask *= share);
    (shares != [0.0; 3]).then_some(triangle)
}

fn center(triangle: &Triangle) -> Vec3 {
    positions(triangle).iter().sum()
}

fn box_of(triangles: &[Triangle]) -> [Vec3; 2] {
    bounds(triangles.iter().flat_map(positions))
}

/// Sorts a cluster's triangles, of which `first` is the number among all, into groups. Returns those that it has added.
fn group(cluster: &mut [Triangle], mut first: u32, groups: &mut Vec<Group>) -> Range<u32> {
    let (start, mut parts) = (groups.len() as u32, Vec::new());
    split(cluster, &center, &|part| part.len() <= MAX_TRIANGLES_PER_GROUP, &mut parts);
    for part in parts {
        let normals = bounds(part.as_flattened().iter().map(|corner| corner.normal.normalize_or(Vec3::Y)));
        groups.push(Group { bounds: box_of(part), normals, triangles: first..first + part.len() as u32 });
        first += part.len() as u32;
    }
    start..groups.len() as u32
}

/// `up` is in the mesh's axes.
pub(crate) fn mesh_table(surface: &MeshSurface, up: Vec3) -> (Table, Clusters) {
    let (mesh, normals) = (&surface.mesh, surface.mesh.normals());
    let corner = |vertex: u32| Corner {
        position: mesh.positions()[vertex as usize].into(),
        normal: normals[vertex as usize].into(),
        uv: mesh.uvs().get(vertex as usize).copied().unwrap_or_default().into(),
        mask: surface
            .vertex_mask
            .map_or(1.0, |channel| mesh.colors()[vertex as usize][channel as usize].clamp(0.0, 1.0)),
    };
    let has_area = |triangle: &Triangle| area(positions(triangle)) > 0.0;
    let all = mesh.triangles().iter().map(|triangle| triangle.map(corner)).filter(has_area);
    let whole: Vec<Triangle> = all.filter_map(|triangle| within(surface.limits(), up, triangle)).collect();
    let mut size = surface.patch_size;
    let mut triangles = loop {
        match cut_up(&whole, 1.5 * size) {
            Some(pieces) => break pieces,
            None => size *= 2.0,
        }
    };
    drop(whole);

    let fits = |cluster: &[Triangle]| {
        // However far apart they are, a few triangles are not worth a cluster each.
        cluster.len() <= 2
            || (cluster.len() <= MAX_TRIANGLES_PER_CLUSTER
                && (box_of(cluster)[1] - box_of(cluster)[0]).max_element() <= 1.5 * size)
    };
    let (count, mut clusters) = (triangles.len(), Vec::new());
    split(&mut triangles, &center, &fits, &mut clusters);
    let clusters = Vec::from_iter(clusters.iter().map(|cluster| cluster.len()));

    let mut next = 3 * clusters.len();
    let mut table = Table::with_room(next + TEXELS_PER_TRIANGLE as usize * count);
    let (mut kept, mut groups) = (Vec::<Cluster>::with_capacity(clusters.len()), Vec::new());
    for (index, length) in clusters.into_iter().enumerate() {
        let first = kept.last().map_or(0, |last| last.triangles.end);
        let cluster = &mut triangles[first as usize..][..length];
        let own_groups = group(cluster, first, &mut groups);
        let [least, greatest] = box_of(cluster);
        let total: f32 = cluster.iter().map(|triangle| area(positions(triangle))).sum();
        let mask = cluster.as_flattened().iter().map(|corner| byte(corner.mask)).max().unwrap_or(0);
        let [first_uv, last_uv] =
            bounds(cluster.as_flattened().iter().map(|corner| corner.uv.extend(0.0))).map(Vec3::truncate);
        // With room for the rounding.
        let [corner, span] = [(first_uv - 1e-4).fract_gl(), last_uv - first_uv + 3e-4]
            .map(|uv| (uv * 65535.0).as_u16vec2().as_uvec2().dot(glam::UVec2::new(1, 1 << 16)));
        table.write(
            3 * index,
            &[
                texel(least, total.to_bits()),
                texel(greatest, mask.into()),
                [next as u32, cluster.len() as u32, corner, span],
            ],
        );
        kept.push(Cluster {
            bounds: [least, greatest],
            area: total,
            triangles: first..first + cluster.len() as u32,
            groups: own_groups,
        });
        let mut so_far = 0.0;
        for triangle @ [a, b, c] in cluster.iter() {
            so_far += area(positions(triangle));
            let masks = u32::from_le_bytes([byte(a.mask), byte(b.mask), byte(c.mask), 0]);
            table.write(next, &triangle.map(|corner| texel(corner.position, pack_normal(corner.normal))));
            let uvs = [a.uv.x, a.uv.y, b.uv.x, b.uv.y].map(f32::to_bits);
            table.write(
                next + 3,
                &[uvs, [c.uv.x.to_bits(), c.uv.y.to_bits(), masks, (so_far / total.max(1e-30)).to_bits()]],
            );
            next += TEXELS_PER_TRIANGLE as usize;
        }
    }
    triangles.shrink_to_fit();
    (table, Clusters { clusters: kept, triangles, groups, tree: OnceLock::new() })
}
