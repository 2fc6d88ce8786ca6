//! Pictures of a species' mesh from all around, which stand in for it far away. `kinds/impostor.glsl` shows them.

use std::f32::consts::TAU;
use std::ops::Range;

use glam::{Mat3, UVec2, Vec2, Vec3, Vec4};

use super::mesh::{plant_size, plant_uvs, triangles_of};
use crate::constants::{
    IMPOSTOR_DEPTH, IMPOSTOR_FIRST_ROW, IMPOSTOR_ROW_STEP, IMPOSTOR_ROWS, IMPOSTOR_SIDES, UNHIDDEN_DEPTH,
};
use crate::field::map::byte;
use crate::field::texture::{TextureArray, linear};
use crate::{Kind, Mesh, Quality, Species, Surface, Texture};

/// A mesh has too many triangles once they are more than this for each pixel of the square that holds it, over the leaf area of its stand.
const TRIANGLES_PER_PIXEL: f32 = 0.32;
/// A plant with no more than these is as cheap as its impostor would be.
const FEW_TRIANGLES: f32 = 12.0;
/// The texels along the side of a picture, and how many variants may have as many.
const LARGEST: u32 = 256;
const MOST_AT_LARGEST: u32 = 2;
/// Plants change to their impostors a little before the size at which all have.
const MOST_PIXELS_PER_TEXEL: f32 = 0.85;
const NEARLY: f32 = 0.65;
/// Samples along the side of a texel.
const FINER: u32 = 2;

/// As `species.glsl` has them, for a species of a field.
pub fn mesh_ends(surface: &Surface, species: &Species) -> [f32; 4] {
    // Thinning leaves no more than the greatest, and nothing says how thickly points stand.
    let layers = if matches!(surface, Surface::Points(_)) {
        2.0
    } else {
        species.leaf_area().clamp(1.0, UNHIDDEN_DEPTH)
    };
    let meshes = if species.kind == Kind::Mesh { &species.meshes[..] } else { &[] };
    let [coarse, fine] = Quality::default().lod_pixels;
    let mut ends = [0.0; 4];
    for (lod, mesh) in meshes.iter().enumerate() {
        let triangles = mesh.triangles().len() as f32 / mesh.variant_count() as f32;
        ends[lod] = (triangles * layers / TRIANGLES_PER_PIXEL).sqrt();
        // The impostor takes over from the first mesh that its triangles end, or nearly. It is truer than most coarse meshes.
        let usual_end = if lod + 1 < meshes.len() { [fine, coarse][lod] } else { 0.0 };
        if ends[lod] > NEARLY * usual_end && triangles > FEW_TRIANGLES {
            ends[3] = ends[lod].max(ends[3]);
        }
    }
    let halvings = species.variant_count().div_ceil(MOST_AT_LARGEST).next_power_of_two().ilog2().div_ceil(2);
    ends[3] = ends[3].min(MOST_PIXELS_PER_TEXEL * (LARGEST >> halvings) as f32);
    ends
}

/// The texels of each of a species' pictures, if it has an impostor.
pub fn picture_size(surface: &Surface, species: &Species) -> Option<UVec2> {
    let pixels = Some(mesh_ends(surface, species)[3]).filter(|&pixels| pixels > 0.0)?;
    let (height, radius) = plant_size(&species.meshes);
    let texels =
        |pixels: f32| ((pixels / MOST_PIXELS_PER_TEXEL) as u32).next_power_of_two().clamp(8, LARGEST);
    Some(UVec2::new(texels(pixels * (2.0 * radius / height).min(1.0)), texels(pixels)))
}

/// The means over a texel's samples, of which those that see nothing count as 0.
#[derive(Clone, Copy, Default)]
struct Seen {
    /// With the cover last.
    color: Vec4,
    /// In the picture's axes, with the depth last.
    normal: Vec4,
}

struct Picture {
    size: UVec2,
    texels: Vec<Seen>,
}

impl Picture {
    fn halved(&self) -> Self {
        let size = (self.size / 2).max(UVec2::ONE);
        let texel = |index: u32| {
            let first = 2 * UVec2::new(index % size.x, index / size.x);
            let four = [UVec2::ZERO, UVec2::X, UVec2::Y, UVec2::ONE].map(|step| self.at(first + step));
            let mean = |of: fn(&Seen) -> Vec4| 0.25 * four.map(of).iter().sum::<Vec4>();
            Seen { color: mean(|seen| seen.color), normal: mean(|seen| seen.normal) }
        };
        Self { size, texels: (0..size.element_product()).map(texel).collect() }
    }

    fn at(&self, at: UVec2) -> &Seen {
        &self.texels[(at.y.min(self.size.y - 1) * self.size.x + at.x.min(self.size.x - 1)) as usize]
    }
}

/// The two layers of the first of these mip levels. A clear texel takes after the first coarser one that is not, since a
/// sampler mixes it into the edges.
fn encoded(levels: &[Picture]) -> [Vec<[u8; 4]>; 2] {
    let size = levels[0].size;
    let texel = |(index, own): (u32, &Seen)| {
        let at = UVec2::new(index % size.x, index / size.x);
        let mut around = (0u32..).zip(levels).map(|(level, picture)| picture.at(at >> level));
        let Seen { color, normal } = *around.find(|seen| seen.color.w > 0.0).unwrap_or(own);
        let (color, normal) = (color / color.w.max(1e-9), 0.5 + 0.5 * normal / color.w.max(1e-9));
        (
            [normal.x, normal.y, normal.w, own.color.w].map(byte),
            [color.x.sqrt(), color.y.sqrt(), color.z.sqrt(), normal.z].map(byte),
        )
    };
    let (shapes, colors) = (0..).zip(&levels[0].texels).map(texel).unzip();
    [shapes, colors]
}

/// A depth, a triangle and the weights of its corners.
type Hit = (f32, [u32; 3], Vec3);

/// One variant of a plant.
struct Model<'a> {
    mesh: &'a Mesh,
    triangles: Vec<[u32; 3]>,
    /// In the cylinder.
    points: Vec<Vec3>,
    normals: Vec<[f32; 3]>,
    uvs: Vec<Vec2>,
    colors: &'a [[f32; 4]],
    /// From the cylinder to the mesh.
    stretch: Vec3,
    texture: Option<&'a Texture>,
    /// Its cell of the atlas, and how many there are.
    cell: [Vec2; 2],
}

fn mixed<T: std::ops::Mul<f32, Output = T> + std::ops::Add<Output = T>>(
    [a, b, c]: [u32; 3],
    weights: Vec3,
    at: impl Fn(usize) -> T,
) -> T {
    at(a as usize) * weights.x + at(b as usize) * weights.y + at(c as usize) * weights.z
}

/// The columns of a row whose samples are in a triangle. `weights_at` gives the weights of its corners.
fn span(weights_at: Mat3, row: u32, columns: u32) -> Range<u32> {
    let (steps, at_first) = (weights_at.x_axis, weights_at * Vec3::new(0.5, row as f32 + 0.5, 1.0));
    let (crossings, any) = (-at_first / steps, Vec3::splat(f32::MAX));
    let first = Vec3::select(steps.cmpgt(Vec3::ZERO), crossings, -any).max_element();
    let last = Vec3::select(steps.cmplt(Vec3::ZERO), crossings, any).min_element();
    first.ceil() as u32..((last + 1.0) as u32).min(columns)
}

impl<'a> Model<'a> {
    fn new(species: &'a Species, variant: u32) -> Self {
        let (mesh, (height, radius)) = (&species.meshes[0], plant_size(&species.meshes));
        let stretch = Vec3::new(radius, 0.5 * (1.0 - species.sink) * height, radius);
        let point = |&position| {
            (Vec3::from(position).max(Vec3::new(-radius, 0.0, -radius)) - height * Vec3::Y) / stretch
                + Vec3::Y
        };
        let cells = UVec2::from(species.atlas);
        Self {
            mesh,
            triangles: triangles_of(mesh, variant).collect(),
            points: mesh.positions().iter().map(point).collect(),
            normals: mesh.normals(),
            uvs: plant_uvs(mesh),
            colors: if species.has_own_color() { mesh.colors() } else { &[] },
            stretch,
            texture: species.texture.as_ref(),
            cell: [UVec2::new(variant, variant / cells.x) % cells, cells].map(|cell| cell.as_vec2()),
        }
    }

    fn texel(&self, triangle: [u32; 3], weights: Vec3) -> Option<[u8; 4]> {
        let uv = || mixed(triangle, weights, |vertex| self.uvs[vertex]).fract_gl();
        self.texture.map(|texture| texture.nearest((self.cell[0] + uv()) / self.cell[1]))
    }

    fn nearest(&self, screen: &[Vec3], size: UVec2) -> Vec<Option<Hit>> {
        let mut found: Vec<Option<Hit>> = vec![None; size.element_product() as usize];
        for &triangle in &self.triangles {
            let [a, b, c] = triangle.map(|vertex| screen[vertex as usize]);
            let corners = Mat3::from_cols(a.with_z(1.0), b.with_z(1.0), c.with_z(1.0));
            if corners.determinant().abs() < 1e-4 {
                continue;
            }
            let weights_at = corners.inverse();
            let rows =
                (a.y.min(b.y).min(c.y) + 0.5) as u32..((a.y.max(b.y).max(c.y) + 0.5) as u32).min(size.y);
            for (x, y) in rows.flat_map(|y| span(weights_at, y, size.x).map(move |x| (x, y))) {
                let weights = weights_at * Vec3::new(x as f32 + 0.5, y as f32 + 0.5, 1.0);
                let (depth, sample) =
                    (weights.dot(Vec3::new(a.z, b.z, c.z)), &mut found[(y * size.x + x) as usize]);
                if sample.is_none_or(|(nearest, ..)| depth > nearest)
                    && mixed(triangle, weights, |vertex| self.points[vertex].y) > -1.001
                    && self.texel(triangle, weights).is_none_or(|texel| texel[3] >= 128)
                {
                    *sample = Some((depth, triangle, weights));
                }
            }
        }
        found
    }

    fn picture(&self, side: u32, row: u32, size: UVec2) -> Picture {
        let around = Vec2::from_angle(TAU * side as f32 / IMPOSTOR_SIDES as f32);
        let above = Vec2::from_angle(IMPOSTOR_FIRST_ROW + IMPOSTOR_ROW_STEP * row as f32);
        let view = Vec3::new(around.y * above.x, above.y, around.x * above.x);
        let right = Vec3::new(around.x, 0.0, -around.y);
        let up = view.cross(right) / above.abs().element_sum();
        let on_screen = |point: &Vec3| {
            ((0.5 + 0.5 * Vec2::new(point.dot(right), -point.dot(up))) * size.as_vec2())
                .extend(point.dot(view))
        };
        let to_viewer = (view * self.stretch).normalize();
        let into_picture = Mat3::from_cols(right, to_viewer.cross(right), to_viewer).transpose();

        let seen = |(depth, triangle, weights): Hit| {
            let paint = |vertex: usize| self.colors.get(vertex).map_or(Vec4::ONE, |&color| color.into());
            let color = mixed(triangle, weights, paint).clamp(Vec4::ZERO, Vec4::ONE)
                * self.texel(triangle, weights).map_or(Vec4::ONE, linear);
            // From behind, a normal is mirrored in its leaf, as in `draw_meshes.vert`.
            let [a, b, c] = self.mesh.corners(triangle);
            let face = (b - a).cross(c - a).normalize_or_zero();
            let normal = mixed(triangle, weights, |vertex| Vec3::from(self.normals[vertex]));
            let is_behind = face.dot(normal) * face.dot(to_viewer) < 0.0;
            let normal = if is_behind { normal.reflect(face) } else { normal }.normalize_or(to_viewer);
            Seen { color: color.with_w(1.0), normal: (into_picture * normal).extend(depth / IMPOSTOR_DEPTH) }
        };
        let samples = self.nearest(&Vec::from_iter(self.points.iter().map(on_screen)), size);
        Picture {
            size,
            texels: samples.into_iter().map(|sample| sample.map(seen).unwrap_or_default()).collect(),
        }
    }
}

/// Two layers for each variant, as `impostor_fragment.glsl` reads them. Each picture is a `cell`.
pub fn impostors(species: &Species, cell: UVec2) -> TextureArray {
    // The coarsest level is two texels wide.
    let (size, levels) = (cell * UVec2::new(IMPOSTOR_SIDES, IMPOSTOR_ROWS), cell.x.ilog2());
    let layers = 2 * species.variant_count();
    let mut by_level = Vec::from_iter(
        (0..levels).map(|level| vec![[0; 4]; (layers * (size >> level).element_product()) as usize]),
    );
    for variant in 0..species.variant_count() {
        let model = Model::new(species, variant);
        for (side, row) in (0..IMPOSTOR_ROWS).flat_map(|row| (0..IMPOSTOR_SIDES).map(move |side| (side, row)))
        {
            let finest = Some(model.picture(side, row, FINER * cell));
            let mips =
                std::iter::successors(finest, |finer| (finer.texels.len() > 1).then(|| finer.halved()));
            let mips = Vec::from_iter(mips.skip(FINER.ilog2() as usize));
            for (level, all) in (0..levels).zip(&mut by_level) {
                let (size, cell) = (size >> level, cell >> level);
                for (layer, texels) in (2 * variant..).zip(encoded(&mips[level as usize..])) {
                    for (y, line) in (layer * size.y + row * cell.y..).zip(texels.chunks(cell.x as usize)) {
                        all[(y * size.x + side * cell.x) as usize..][..line.len()].copy_from_slice(line);
                    }
                }
            }
        }
    }
    TextureArray { size: size.into(), layers, levels, texels: by_level.concat() }
}
