//! A small picture of each species, drawn from its settings on the CPU.

use egui::{Color32, ColorImage, Context, Rgba, TextureHandle, TextureId, TextureOptions};
use glam::{Vec2, Vec3, Vec3Swizzles, Vec4};
use sward::{Kind, Species};

const SIDE: usize = 48;

struct Canvas<'a> {
    species: &'a Species,
    texels: Option<Vec<[u8; 4]>>,
    /// Each with its depth.
    pixels: Vec<(f32, Color32)>,
}

impl Canvas<'_> {
    /// The species' own colour at a share of its height.
    fn gradient(&self, along: f32) -> Vec3 {
        let [root, middle, tip] =
            [self.species.root_color, self.species.middle_color, self.species.tip_color].map(Vec3::from);
        if along < 0.5 { root.lerp(middle, 2.0 * along) } else { middle.lerp(tip, 2.0 * along - 1.0) }
    }

    fn texel(&self, uv: Vec2) -> Option<Vec4> {
        let size = glam::UVec2::from(self.species.texture.as_ref()?.size());
        let at = (uv.fract_gl() / glam::UVec2::from(self.species.atlas).as_vec2() * size.as_vec2())
            .as_uvec2()
            .min(size - 1);
        let [red, green, blue, alpha] = self.texels.as_ref()?[(at.y * size.x + at.x) as usize];
        Some(
            Vec4::from(Rgba::from(Color32::from_rgb(red, green, blue)).to_array())
                .with_w(f32::from(alpha) / 255.0),
        )
    }

    /// `at` is from 0 to 1, from the lower left. Its Z is nearness.
    fn dot(&mut self, at: Vec3, color: Vec4) {
        let [column, row] = [at.x, 1.0 - at.y].map(|share| ((share * SIDE as f32) as usize).min(SIDE - 1));
        let (pixel, lit) = (&mut self.pixels[row * SIDE + column], 1.6 * color);
        if color.w >= 0.5 && at.z >= pixel.0 {
            *pixel = (at.z, Rgba::from_rgb(lit.x.min(1.0), lit.y.min(1.0), lit.z.min(1.0)).into());
        }
    }

    fn mesh(&mut self, mesh: &sward::Mesh) {
        let size = mesh.positions().iter().map(|&[x, y, _]| y.max(2.0 * x.abs())).fold(1e-6, f32::max);
        for triangle in mesh.triangles() {
            let corners =
                triangle.map(|vertex| Vec3::from(mesh.positions()[vertex as usize]) / size + 0.5 * Vec3::X);
            let steps = (1.5
                * SIDE as f32
                * corners[0].xy().distance(corners[1].xy()).max(corners[0].xy().distance(corners[2].xy())))
                as u32
                + 1;
            for (first, second) in
                (0..=steps).flat_map(|first| (0..=steps - first).map(move |second| (first, second)))
            {
                let shares = [steps - first - second, first, second].map(|count| count as f32 / steps as f32);
                let blend = |of: &dyn Fn(usize) -> Option<Vec4>| {
                    (0..3)
                        .map(|corner| Some(of(triangle[corner] as usize)? * shares[corner]))
                        .sum::<Option<Vec4>>()
                };
                let at: Vec3 = (0..3).map(|corner| corners[corner] * shares[corner]).sum();
                let color = blend(&|vertex| Some(Vec4::from(*mesh.colors().get(vertex)?).with_w(1.0)));
                let uv = blend(&|vertex| Some(Vec2::from(*mesh.uvs().get(vertex)?).extend(0.0).extend(0.0)));
                let own = [color, uv.and_then(|uv| self.texel(uv.truncate().truncate()))]
                    .into_iter()
                    .flatten()
                    .reduce(|a, b| a * b);
                self.dot(at, own.unwrap_or(self.gradient(at.y).extend(1.0)));
            }
        }
    }

    fn card(&mut self) {
        for index in 0..SIDE * SIDE {
            let uv = (Vec2::new((index % SIDE) as f32, (index / SIDE) as f32) + 0.5) / SIDE as f32;
            let disc = || self.gradient(1.0 - uv.y).extend(f32::from(uv.distance(Vec2::splat(0.5)) < 0.35));
            self.dot(Vec3::new(uv.x, 1.0 - uv.y, 0.0), self.texel(uv).unwrap_or_else(disc));
        }
    }

    /// Taller species stand taller, though not in proportion.
    fn tuft(&mut self) {
        let Species { height, bend, kind, plume, .. } = self.species;
        for (blade, step) in (0..9u8).flat_map(|blade| (0..2 * SIDE).map(move |step| (blade, step))) {
            let (aside, along) = (f32::from(blade) / 4.0 - 1.0, step as f32 / (2 * SIDE) as f32);
            let tall = height[1].powf(0.4).clamp(0.3, 1.0) * (1.0 - 0.1 * f32::from(blade * 4 % 5));
            let middle = Vec3::new(0.5 + aside * (0.22 + bend[1] / 250.0 * along * along), along * tall, 0.0);
            let is_head = *kind == Kind::Plume && along > 1.0 - plume.length;
            let (color, width) = if is_head {
                (plume.color.into(), 0.03)
            } else {
                (self.gradient(along), 0.025 * (1.0 - along))
            };
            [-width, 0.0, width]
                .into_iter()
                .for_each(|across| self.dot(middle + across * Vec3::X, color.extend(1.0)));
        }
    }
}

fn picture(species: &Species) -> ColorImage {
    let (texels, pixels) = (
        species.texture.as_ref().map(sward::Texture::to_vec),
        vec![(f32::MIN, Color32::from_gray(14)); SIDE * SIDE],
    );
    let mut canvas = Canvas { species, texels, pixels };
    match (species.kind, species.meshes.first()) {
        (Kind::Mesh, Some(mesh)) => canvas.mesh(mesh),
        (Kind::Billboard, _) => canvas.card(),
        _ => canvas.tuft(),
    }
    ColorImage::new([SIDE; 2], canvas.pixels.into_iter().map(|(_, color)| color).collect())
}

/// For each place in the list, the picture and what it shows.
#[derive(Default)]
pub struct Thumbnails(std::collections::HashMap<usize, (Species, TextureHandle)>);

impl Thumbnails {
    pub fn of(&mut self, egui: &Context, index: usize, species: &Species) -> TextureId {
        let mut shown = species.clone();
        shown.weight_map = None;
        self.0.retain(|&known, (old, _)| known != index || *old == shown);
        let new = || (shown, egui.load_texture("species", picture(species), TextureOptions::LINEAR));
        self.0.entry(index).or_insert_with(new).1.id()
    }
}
