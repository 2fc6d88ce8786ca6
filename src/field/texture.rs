//! A picture: a colour map, a species' texture or a wind map.

use glam::{Vec2, Vec3, Vec4};

use super::grid::{Grid, check_size};
use super::map::{Map, byte};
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

    /// The picture with `opacity`, from 0 to 1, in place of its alpha. It has the greater of their sizes.
    pub fn with_opacity(&self, opacity: &Map) -> Self {
        let size = [0, 1].map(|axis| self.size()[axis].max(opacity.size()[axis]));
        let (colors, opacity) = (self.resized(size), opacity.resampled(size));
        Self(Grid::from_fn(size, |column, row| {
            let [red, green, blue, _] = colors.0.at(column, row);
            [red, green, blue, byte(opacity.at(column, row))]
        }))
    }

    /// For comparing pictures that are no clones.
    #[cfg(feature = "assets")]
    pub(crate) fn contents(&self) -> ([u32; 2], Vec<[u8; 4]>) {
        (self.size(), self.to_vec())
    }

    pub(crate) fn constant(size: [u32; 2], texel: [u8; 4]) -> Self {
        Self(Grid::filled(size, texel))
    }

    /// A normal map, stored so that a sampler that decodes sRGB gives its bytes back.
    pub(crate) fn as_normals(&self) -> Self {
        Self(self.0.converted(None, |texel| encoded(Vec4::from(texel.map(f32::from)).with_w(255.0) / 255.0)))
    }

    pub(crate) fn nearest(&self, uv: Vec2) -> [u8; 4] {
        let [column, row] =
            [0, 1].map(|axis| ((uv[axis] * self.size()[axis] as f32) as u32).min(self.size()[axis] - 1));
        self.0.at(column, row)
    }

    /// The nearest texel, in linear light.
    pub(crate) fn linear_at(&self, uv: Vec2) -> Vec4 {
        linear(self.nearest(uv))
    }

    /// 4096 texels, evenly spread.
    fn samples(&self) -> impl Iterator<Item = Vec4> + Clone {
        (0..4096).map(|index| self.linear_at((Vec2::new(0.754_877_7, 0.569_840_3) * index as f32).fract()))
    }

    /// About how much of it its alpha leaves.
    pub(crate) fn opacity(&self) -> f32 {
        self.samples().take(256).filter(|texel| texel.w >= 0.5).count() as f32 / 256.0
    }

    /// Whether more than a trace of what its alpha leaves is not grey.
    pub(crate) fn has_color(&self) -> bool {
        let seen = self.samples().filter(|texel| texel.w >= 0.5);
        100 * seen.clone().filter(|texel| !is_grey(texel.truncate())).count() > seen.count()
    }

    /// The mean linear colour of what its alpha leaves.
    pub(crate) fn mean_color(&self) -> Vec3 {
        let texels = self.samples();
        let seen: Vec4 = texels.clone().map(|texel| texel.truncate().extend(1.0) * texel.w).sum();
        if seen.w > 0.0 { seen.truncate() / seen.w } else { texels.sum::<Vec4>().truncate() / 4096.0 }
    }

    /// The picture with the colour of what is beside them in its clear texels, or else its mean colour. A sampler
    /// mixes those into every edge, and a paint program leaves anything there.
    fn bled(&self) -> Self {
        let weighted = |[red, green, blue, alpha]: [u8; 4]| {
            [red, green, blue, 1].map(|of| u64::from(of) * u64::from(alpha))
        };
        let add = |sum: [u64; 4], texel: [u8; 4]| std::array::from_fn(|at| sum[at] + weighted(texel)[at]);
        let mean = |[red, green, blue, weight]: [u64; 4]| {
            (weight > 0).then(|| [red, green, blue, 0].map(|sum| ((sum + weight / 2) / weight) as u8))
        };
        let Some(overall) = mean(self.to_vec().into_iter().fold([0; 4], add)) else { return self.clone() };
        Self(Grid::from_fn(self.size(), |column, row| match self.0.at(column, row) {
            [.., 0] => {
                let near = |at: u32| at.saturating_sub(1)..=at + 1;
                let around = near(row).flat_map(|row| near(column).map(move |column| self.0.at(column, row)));
                mean(around.fold([0; 4], add)).unwrap_or(overall)
            }
            seen => seen,
        }))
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

/// As nearly as a lossy file keeps a grey.
pub(crate) fn is_grey(color: Vec3) -> bool {
    color.max_element() - color.min_element() <= 0.08 * color.max_element() + 0.004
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
    pub layers: u32,
    pub levels: u32,
    /// Level by level, and within a level layer by layer.
    pub texels: Vec<[u8; 4]>,
}

impl TextureArray {
    /// A plant never covers enough of the screen to show more.
    pub const MAX_SIDE: u32 = 1024;

    pub fn new(layers: &[Texture]) -> Self {
        let longest = |axis: usize| layers.iter().map(|layer| layer.size()[axis]).max().unwrap_or(1);
        let size = [0, 1].map(|axis| longest(axis).next_power_of_two().min(Self::MAX_SIDE));
        let levels = size[0].max(size[1]).ilog2() + 1;
        let mut layers: Vec<(f64, Texture)> =
            layers.iter().map(|layer| (solid_share(&layer.to_vec()), layer.bled())).collect();
        let mut texels = Vec::new();
        for level in 0..levels {
            for (share, layer) in &mut layers {
                *layer = layer.resized(size.map(|side| (side >> level).max(1))).bled();
                texels.extend(with_solid_share(layer.to_vec(), *share));
            }
        }
        Self { size, layers: layers.len() as u32, levels, texels }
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
    fn what_lies_under_clear_texels_never_shows() {
        let tuft = |hidden: [u8; 4]| {
            Texture(Grid::from_fn([48, 40], |column, row| match (column % 9, row) {
                (0..2, 0..10) => [200, 0, 0, 255],
                (0..2, 20..) => [0, 160, 0, 255],
                _ => hidden,
            }))
        };
        let [pink, black] = [[255, 0, 255, 0], [0; 4]].map(tuft);
        let texels = TextureArray::new(std::slice::from_ref(&pink)).texels;
        assert_eq!(texels, TextureArray::new(std::slice::from_ref(&black)).texels);
        assert_eq!(pink.mean_color(), black.mean_color());
        assert!(texels.iter().all(|texel| texel[2] == 0));
        assert_eq!([5, 30].map(|row| pink.bled().0.at(2, row)), [[200, 0, 0, 0], [0, 160, 0, 0]]);
    }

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
