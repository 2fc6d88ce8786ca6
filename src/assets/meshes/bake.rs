//! A plant's materials, baked into the one texture that a species has, or else into its vertex colours.

use std::collections::BTreeSet;

use glam::{Vec2, Vec4};

use super::materials::Material;
use super::parts::{Part, Parts};
use crate::Texture;
use crate::field::grid::Grid;
use crate::field::texture::{TextureArray, encoded, is_grey};

/// The most times that a texture repeats along a side of its cell.
const MAX_REPEATS: f32 = 16.0;
/// UVs may overshoot a texture by this much and not count as repeating it.
const OVERSHOOT: f32 = 0.01;

const FLAT: [u8; 4] = [128, 128, 255, 255];

/// A material over all the UVs that its parts have: whole tiles, from `first`.
struct Cell<'a> {
    material: &'a Material,
    first: Vec2,
    tiles: Vec2,
}

impl<'a> Cell<'a> {
    fn around(material: &'a Material, uvs: impl Iterator<Item = Vec2> + Clone) -> Self {
        let uvs = uvs.filter(|uv| uv.is_finite() && material.picture().is_some());
        let first = (uvs.clone().reduce(Vec2::min).unwrap_or_default() + OVERSHOOT).floor();
        let end = (uvs.reduce(Vec2::max).unwrap_or_default() - OVERSHOOT).ceil();
        Self { material, first, tiles: (end - first).max(Vec2::ONE) }
    }

    fn tiles(&self) -> Vec2 {
        self.tiles.min(Vec2::splat(MAX_REPEATS))
    }

    fn texels(&self) -> Vec2 {
        let size = self.material.picture().map_or([1; 2], Texture::size);
        glam::UVec2::from(size).as_vec2() * self.tiles()
    }

    /// What gives its colour or its normal at a share of the way across it, when it is drawn at this size.
    fn painter(&self, size: Vec2, is_normal: bool) -> impl Fn(Vec2) -> [u8; 4] {
        let Material { color, texture, normal_map, wraps, cutoff } = self.material;
        let texture = if is_normal { normal_map } else { texture };
        let tile = (size / self.tiles()).round().max(Vec2::ONE).as_uvec2();
        let texture = texture.as_ref().map(|texture| texture.resized(tile.into()));
        move |share| {
            let uv = self.first + share * self.tiles();
            let uv = Vec2::new(wraps[0].apply(uv.x), wraps[1].apply(uv.y));
            if is_normal {
                return texture.as_ref().map_or(FLAT, |texture| encoded(texture.linear_at(uv)));
            }
            let texel = *color * texture.as_ref().map_or(Vec4::ONE, |texture| texture.linear_at(uv));
            // Sward cuts at a half.
            let alpha = match *cutoff {
                Some(cutoff) if texel.w < cutoff => 0.498 * texel.w / cutoff,
                Some(cutoff) if cutoff < 1.0 => 0.5 + 0.5 * (texel.w - cutoff) / (1.0 - cutoff),
                _ => 1.0,
            };
            encoded(texel.truncate().extend(alpha))
        }
    }
}

/// Greys are what a modeller gives a mesh that nobody has coloured, so the species keeps its own colours then.
fn color_vertices(parts: &mut Parts) {
    let color = |part: &Part| part.material.map_or(Vec4::ONE, |index| parts.materials[index].color);
    if parts.list.iter().all(|(_, part)| is_grey(color(part).truncate())) {
        return;
    }
    for (_, part) in &mut parts.list {
        let color = color(part).truncate().extend(1.0);
        part.colors.resize(part.positions.len(), [1.0; 4]);
        part.colors.iter_mut().for_each(|own| *own = (Vec4::from(*own) * color).into());
    }
}

/// Lays the materials out in a grid, and moves each part's UVs into its cell. Returns their colours and their normals.
pub fn bake(parts: &mut Parts) -> [Option<Texture>; 2] {
    if parts.materials.iter().all(|material| material.picture().is_none()) {
        color_vertices(parts);
        return [None, None];
    }
    let plain = Material::default();
    let used = Vec::from_iter(BTreeSet::from_iter(parts.list.iter().map(|(_, part)| part.material)));
    let cells = Vec::from_iter(used.iter().map(|&index| {
        let own = parts.list.iter().filter(move |(_, part)| part.material == index);
        let uvs = own.flat_map(|(_, part)| part.uvs.iter().copied().map(Vec2::from));
        Cell::around(index.map_or(&plain, |index| &parts.materials[index]), uvs)
    }));
    if cells.iter().any(|cell| cell.tiles != cell.tiles()) {
        parts.dropped.insert("a texture's repeats past the sixteenth");
    }

    let columns = (cells.len() as f32).sqrt().ceil() as u32;
    let grid = glam::uvec2(columns, (cells.len() as u32).div_ceil(columns));
    let wanted = cells.iter().map(Cell::texels).fold(Vec2::splat(32.0), Vec2::max).as_uvec2();
    let pitch = wanted.min(TextureArray::MAX_SIDE / grid);
    // A border keeps neighbours out of each other's mip levels.
    let border = if cells.len() > 1 { (pitch / 32).max(glam::UVec2::ONE).as_vec2() } else { Vec2::ZERO };
    let inner = pitch.as_vec2() - 2.0 * border;
    let painted = |is_normal: bool| {
        let painters = Vec::from_iter(cells.iter().map(|cell| cell.painter(inner, is_normal)));
        Texture(Grid::from_fn((grid * pitch).into(), |column, row| {
            let (cell, within) = (glam::uvec2(column, row) / pitch, glam::uvec2(column, row) % pitch);
            let at = (within.as_vec2() - border).clamp(Vec2::ZERO, inner - 1.0) + 0.5;
            painters.get((cell.y * columns + cell.x) as usize).map_or([0; 4], |paint| paint(at / inner))
        }))
    };
    let (texture, normal_map) =
        (painted(false), cells.iter().any(|cell| cell.material.normal_map.is_some()).then(|| painted(true)));

    for (_, part) in &mut parts.list {
        let index = used.iter().position(|&index| index == part.material).unwrap_or(0);
        let (cell, corner) =
            (&cells[index], glam::uvec2(index as u32 % columns, index as u32 / columns) * pitch);
        let is_textured = cell.material.picture().is_some();
        if is_textured && part.uvs.is_empty() {
            parts.dropped.insert("a texture on a part that has no UVs");
        }
        part.uvs.resize(part.positions.len(), [0.5; 2]);
        for uv in &mut part.uvs {
            let share =
                if is_textured { (Vec2::from(*uv) - cell.first) / cell.tiles() } else { Vec2::splat(0.5) };
            let texels = corner.as_vec2() + border + share.clamp(Vec2::ZERO, Vec2::ONE) * inner;
            *uv = (texels / (grid * pitch).as_vec2()).into();
        }
    }
    [Some(texture), normal_map]
}
