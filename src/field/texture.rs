//! A picture: a colour map, a blade texture or a wind map.

use std::fmt;
use std::sync::Arc;

use glam::Vec4;

use super::map::{check_size, resample};
use crate::Result;

/// A picture of 8-bit RGBA texels, top row first. Colours are sRGB; alpha and wind are linear.
///
/// Clones share their texels, and two textures are equal only if one is a clone of the other.
#[derive(Clone)]
pub struct Texture {
    size: [u32; 2],
    texels: Arc<Vec<[u8; 4]>>,
}

impl Texture {
    /// A picture of `size[0]` columns and `size[1]` rows, each from 1 to 16,385.
    pub fn new(size: [u32; 2], texels: Vec<[u8; 4]>) -> Result<Self> {
        check_size("texture", size, texels.len())?;
        Ok(Self { size, texels: Arc::new(texels) })
    }

    /// The numbers of columns and rows.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The texels, row by row.
    pub fn texels(&self) -> &[[u8; 4]] {
        &self.texels
    }

    pub(crate) fn constant(texel: [u8; 4]) -> Self {
        Self { size: [1, 1], texels: Arc::new(vec![texel]) }
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        self.texels.as_flattened()
    }

    /// The picture at another size, filtered in linear light. Halving a side averages pairs of texels.
    fn resized(&self, size: [u32; 2]) -> Self {
        if size == self.size {
            return self.clone();
        }
        let halfway = [0, 1].map(|axis| size[axis].max(self.size[axis] / 2));
        let [width, height] = self.size;
        let linear = |column: u32, row: u32| {
            let texel = self.texels[(row.min(height - 1) * width + column.min(width - 1)) as usize];
            let [r, g, b, a] = texel.map(|channel| f32::from(channel) / 255.0);
            Vec4::new(linear_from_srgb(r), linear_from_srgb(g), linear_from_srgb(b), a)
        };
        let encoded = |color: Vec4| {
            [srgb_from_linear(color.x), srgb_from_linear(color.y), srgb_from_linear(color.z), color.w]
                .map(|channel| (channel * 255.0).round() as u8)
        };
        let texels = resample(self.size, halfway, linear).map(encoded).collect();
        Self { size: halfway, texels: Arc::new(texels) }.resized(size)
    }
}

impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.texels, &other.texels)
    }
}

impl fmt::Debug for Texture {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "Texture({}x{})", self.size[0], self.size[1])
    }
}

pub(crate) fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub(crate) fn srgb_from_linear(value: f32) -> f32 {
    if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
}

/// Textures as the layers of one array, with all their mip levels.
pub(crate) struct TextureArray {
    pub size: [u32; 2],
    pub levels: u32,
    /// Level by level, and within a level layer by layer.
    pub bytes: Vec<u8>,
}

impl TextureArray {
    /// A blade never covers enough of the screen to show more.
    const MAX_SIDE: u32 = 1024;

    pub fn new(layers: &[Texture]) -> Self {
        let longest = |axis: usize| layers.iter().map(|layer| layer.size[axis]).max().unwrap_or(1);
        let size = [0, 1].map(|axis| longest(axis).next_power_of_two().min(Self::MAX_SIDE));
        let levels = size[0].max(size[1]).ilog2() + 1;
        let mut layers = layers.to_vec();
        let mut bytes = Vec::new();
        for level in 0..levels {
            for layer in &mut layers {
                *layer = layer.resized(size.map(|side| (side >> level).max(1)));
                bytes.extend(layer.bytes());
            }
        }
        Self { size, levels, bytes }
    }
}
