//! A material, whatever the format that it came in.

use std::io::Cursor;
use std::path::Path;

use glam::{Vec3, Vec4};

use super::parts::Parts;
use crate::assets::FileError;
use crate::assets::maps::decode_texture;
use crate::field::grid::Grid;
use crate::field::texture::TextureArray;
use crate::{Map, Texture};

/// More than this many would have too few texels each.
pub const MAX_MATERIALS: usize = 64;

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Wrap {
    #[default]
    Repeat,
    Mirror,
    Clamp,
}

impl Wrap {
    pub fn apply(self, at: f32) -> f32 {
        match self {
            Self::Repeat => at.rem_euclid(1.0),
            Self::Mirror => 1.0 - (at.rem_euclid(2.0) - 1.0).abs(),
            Self::Clamp => at.clamp(0.0, 1.0),
        }
    }
}

pub struct Material {
    /// Linear. It multiplies the texture.
    pub color: Vec4,
    pub texture: Option<Texture>,
    /// It lies as the texture does.
    pub normal_map: Option<Texture>,
    pub wraps: [Wrap; 2],
    /// The alpha below which it is cut out, unless it is opaque.
    pub cutoff: Option<f32>,
}

impl Default for Material {
    fn default() -> Self {
        Self { color: Vec4::ONE, texture: None, normal_map: None, wraps: Default::default(), cutoff: None }
    }
}

impl Material {
    /// Either of its pictures, if it has any.
    pub fn picture(&self) -> Option<&Texture> {
        self.texture.as_ref().or(self.normal_map.as_ref())
    }

    /// From its colours, its opacity and its normals. As in Blender, a picture takes the colour's place.
    pub fn from_pictures(color: Vec3, pictures: [Option<Texture>; 3], parts: &mut Parts) -> Self {
        let [colors, mask, bumps] = pictures.map(|picture| picture.as_ref().map(reduced));
        let color = if colors.is_some() { Vec3::ONE } else { color };
        let texture = match mask {
            Some(mask) => {
                Some(colors.unwrap_or(Texture::constant([1, 1], [255; 4])).with_opacity(&opacity(&mask)))
            }
            None => colors,
        };
        // These formats keep heights under the same name.
        let normal_map = bumps.clone().filter(Texture::has_color);
        parts.dropped.extend((bumps.is_some() && normal_map.is_none()).then_some("bump maps"));
        let color = color.extend(1.0).max(Vec4::ZERO).min(Vec4::ONE);
        Self { color, texture, normal_map, cutoff: Some(0.5), ..Self::default() }
    }
}

/// A picture's alpha, or its red if it is opaque.
fn opacity(picture: &Texture) -> Map {
    let channel = if picture.to_vec().iter().any(|texel| texel[3] < 255) { 3 } else { 0 };
    Map(Grid::from_fn(picture.size(), |column, row| f32::from(picture.0.at(column, row)[channel]) / 255.0))
}

/// One that a model names. Its texels are as they are stored, since UVs know nothing of a tag that turns it.
pub fn picture(path: &Path, parts: &mut Parts) -> Result<Texture, FileError> {
    parts.files.push(path.into());
    let read = crate::assets::read(path, super::MAX_FILE_BYTES)
        .and_then(|bytes| decode_texture(Cursor::new(bytes), path, false, &mut Vec::new()));
    read.map_err(|problem| FileError::new(path, problem))
}

/// Pixel art, with each texel made a block of them, so that it stays sharp where it is filtered.
pub fn blocky(texture: &Texture) -> Texture {
    const SIDE: u32 = TextureArray::MAX_SIDE / 2;
    let size = texture.size();
    let large = size.map(|side| (4 * side).next_power_of_two().clamp(SIDE, TextureArray::MAX_SIDE));
    let nearest = |at: u32, axis: usize| (2 * at + 1) * size[axis] / (2 * large[axis]);
    Texture(Grid::from_fn(large, |column, row| texture.0.at(nearest(column, 0), nearest(row, 1))))
}

/// No larger than it can be drawn, so that many fit in memory.
pub fn reduced(texture: &Texture) -> Texture {
    texture.resized(texture.size().map(|side| side.min(TextureArray::MAX_SIDE)))
}
