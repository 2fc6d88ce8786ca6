//! A picture: a colour map, a species' texture or a wind map.

use glam::{Vec2, Vec3, Vec4};

use super::grid::{Grid, check_size};
use super::map::byte;
use crate::Result;

/// A picture of 8-bit RGBA texels, top row first. Colours are sRGB; alpha and wind are linear.
///
/// Clones share their texels as those of a [`Map`](crate::Map) share their values.
#[derive(Clone, Debug, PartialEq)]
pub struct Texture(pub(crate) Grid<[u8; 4]>);

impl Texture {
    /// A picture of `size[0]` columns and `size[1]` rows, each from 1 to 16,385.
    pub fn new(size: [u32; 2], texels: &[[u8; 4]]) -> Result<Self> {
        check_size("texture", size, texels.len())?;
        Ok(Self(Grid::from_fn(size, |column, row| texels[(row * size[0] + column) as usize])))
    }

    /// The numbers of columns and rows.
    pub fn size(&self) -> [u32; 2] {
        self.0.size()
    }

    /// The texels, row by row.
    pub fn to_vec(&self) -> Vec<[u8; 4]> {
        self.0.to_vec()
    }

    pub(crate) fn constant(size: [u32; 2], texel: [u8; 4]) -> Self {
        Self(Grid::filled(size, texel))
    }

    /// The nearest texel, in linear light.
    pub(crate) fn linear_at(&self, uv: Vec2) -> Vec4 {
        let [column, row] =
            [0, 1].map(|axis| ((uv[axis] * self.size()[axis] as f32) as u32).min(self.size()[axis] - 1));
        linear(self.0.at(column, row))
    }

    /// The mean linear colour of what its alpha leaves, from a few thousand samples.
    pub(crate) fn mean_color(&self) -> Vec3 {
        const FAINT: f32 = 1e-3;
        let spots = (0..4096).map(|index| (Vec2::new(0.754_877_7, 0.569_840_3) * index as f32).fract());
        let sum: Vec4 = spots
            .map(|uv| self.linear_at(uv))
            .map(|texel| texel.truncate().extend(1.0) * (texel.w + FAINT))
            .sum();
        sum.truncate() / sum.w
    }

    /// The picture at another size. It is filtered in linear light, and clear texels lend no colour.
    pub(crate) fn resized(&self, size: [u32; 2]) -> Self {
        const FAINT: f32 = 1e-3;
        let weighted = |texel| {
            let color = linear(texel);
            (color.truncate() * (color.w + FAINT)).extend(color.w)
        };
        let plain = |sum: Vec4| encoded((sum.truncate() / (sum.w + FAINT)).extend(sum.w));
        let mut resized = self.0.clone();
        while resized.size() != size {
            resized = resized.resampled(
                [0, 1].map(|axis| size[axis].max(resized.size()[axis] / 2)),
                weighted,
                plain,
            );
        }
        Self(resized)
    }
}

pub(crate) fn linear_from_srgb(value: f32) -> f32 {
    if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
}

pub(crate) fn linear(texel: [u8; 4]) -> Vec4 {
    let [r, g, b, a] = texel.map(|channel| f32::from(channel) / 255.0);
    Vec4::new(linear_from_srgb(r), linear_from_srgb(g), linear_from_srgb(b), a)
}

pub(crate) fn encoded(color: Vec4) -> [u8; 4] {
    let srgb =
        |value: f32| if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 };
    [srgb(color.x), srgb(color.y), srgb(color.z), color.w].map(byte)
}

/// Textures as the layers of one array, with all their mip levels.
pub(crate) struct TextureArray {
    pub size: [u32; 2],
    pub levels: u32,
    /// Level by level, and within a level layer by layer.
    pub texels: Vec<[u8; 4]>,
}

impl TextureArray {
    /// A plant never covers enough of the screen to show more.
    const MAX_SIDE: u32 = 1024;

    pub fn new(layers: &[Texture]) -> Self {
        let longest = |axis: usize| layers.iter().map(|layer| layer.size()[axis]).max().unwrap_or(1);
        let size = [0, 1].map(|axis| longest(axis).next_power_of_two().min(Self::MAX_SIDE));
        let levels = size[0].max(size[1]).ilog2() + 1;
        let mut layers: Vec<(f64, Texture)> =
            layers.iter().map(|layer| (solid_share(&layer.to_vec()), layer.clone())).collect();
        let mut texels = Vec::new();
        for level in 0..levels {
            for (share, layer) in &mut layers {
                *layer = layer.resized(size.map(|side| (side >> level).max(1)));
                texels.extend(with_solid_share(layer.to_vec(), *share));
            }
        }
        Self { size, levels, texels }
    }
}

/// The share of texels that pass the alpha test.
fn solid_share(texels: &[[u8; 4]]) -> f64 {
    texels.iter().filter(|texel| texel[3] >= 128).count() as f64 / texels.len() as f64
}

/// Averaging takes thin shapes below the alpha test. This scales alpha up until `share` pass again.
fn with_solid_share(mut texels: Vec<[u8; 4]>, share: f64) -> Vec<[u8; 4]> {
    let wanted = (share * texels.len() as f64).ceil() as usize;
    let mut alphas: Vec<u8> = texels.iter().map(|texel| texel[3]).collect();
    alphas.sort_unstable_by(|first, second| second.cmp(first));
    if let Some(&faintest @ 1..128) = wanted.checked_sub(1).and_then(|index| alphas.get(index)) {
        // A little past the threshold, since filtering between texels lowers the peaks again.
        texels
            .iter_mut()
            .for_each(|texel| texel[3] = (u32::from(texel[3]) * 144 / u32::from(faintest)).min(255) as u8);
    }
    texels
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thin_shapes_keep_their_coverage_and_colour_in_every_mip_level() {
        let stripes =
            Grid::from_fn(
                [64, 64],
                |column, row| if (column + row / 7) % 11 < 2 { [255, 0, 0, 255] } else { [0; 4] },
            );
        let share = solid_share(&stripes.to_vec());
        let array = TextureArray::new(&[Texture(stripes)]);
        let mut rest = &array.texels[..];
        for level in 0..array.levels {
            let (texels, later) = rest.split_at(4096 >> (2 * level));
            assert!(solid_share(texels) >= share, "level {level}");
            assert!(texels.iter().all(|texel| texel[3] < 128 || texel[0] > 245), "level {level}");
            rest = later;
        }
    }
}
