//! Maps that the host keeps on the GPU, and how they and a field's own lie on it.

use ash::vk;
use glam::{DVec2, UVec2, Vec2, Vec4};

use crate::field::grid::check_size;
use crate::gpu::Descriptor;
use crate::passes::structs;
use crate::{Channel, Error, Field, Result};

/// An image of the host's, as one of a terrain's maps.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct HostMap {
    view: vk::ImageView,
    layout: vk::ImageLayout,
    pub(crate) size: [u32; 2],
    channel: Channel,
    pub(crate) value: Option<u8>,
    place: Option<[[f64; 2]; 2]>,
    wraps: bool,
}

impl HostMap {
    /// `view` is a 2D view of a sampled image of `size` texels, in a format that can be filtered linearly. It is in
    /// `layout` whenever Sward's commands run. Its texels tile the terrain, and its red channel is read.
    pub fn new(view: vk::ImageView, layout: vk::ImageLayout, size: [u32; 2]) -> Self {
        Self { view, layout, size, channel: Channel::Red, value: None, place: None, wraps: false }
    }

    /// Reads this channel instead. A colour map reads all four.
    #[must_use]
    pub fn channel(self, channel: Channel) -> Self {
        Self { channel, ..self }
    }

    /// For a species' weights, takes the channel for layer numbers in 8-bit UNORM: the weight is 1 where it has this one.
    #[must_use]
    pub fn value(self, number: u8) -> Self {
        Self { value: Some(number), ..self }
    }

    /// The same for all its channels and values.
    fn image(self) -> Self {
        Self { channel: Channel::Red, value: None, ..self }
    }

    /// Places it so that the point X, Z of the field has the texture coordinates `[X, Z] * scale + offset`.
    #[must_use]
    pub fn placed(self, scale: [f64; 2], offset: [f64; 2]) -> Self {
        Self { place: Some([scale, offset]), ..self }
    }

    /// Repeats it past its edges, as a clipmap that follows the camera needs. Otherwise they go on for ever.
    #[must_use]
    pub fn wrapping(self) -> Self {
        Self { wraps: true, ..self }
    }

    pub(crate) fn descriptor(self) -> Descriptor {
        Descriptor::view(self.view, self.layout, vk::Sampler::null())
    }

    pub(crate) fn mapping(self, whole: Mapping) -> Mapping {
        let [scale, offset] = self.place.map_or([whole.scale, whole.offset], |place| place.map(DVec2::from));
        Mapping {
            scale,
            offset,
            size: self.size,
            wraps: self.wraps,
            channels: Vec4::AXES[self.channel as usize],
        }
    }
}

/// The host's images that stand in for a terrain's own maps. On a streamed terrain they apply on top of the tiles'.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct HostMaps {
    /// Replaces the heightmap of a terrain that has no tiles. Its outermost texels lie on the terrain's edges, and its
    /// first channel is read, which need not allow filtering. It cannot be placed or wrapped.
    pub heights: Option<HostMap>,
    /// Multiplies the density of every species, clamped to 0..1.
    pub density: Option<HostMap>,
    /// Multiplies the height of every species, clamped to 0..2.
    pub stature: Option<HostMap>,
    /// Replaces each species' middle colour, by as much as its alpha says. Give an sRGB view of sRGB colours.
    pub color: Option<HostMap>,
    /// For each species, what multiplies its density. Together they are channels of at most two images, each
    /// placed in one way. One of those channels may hold layer numbers, for any number of species.
    pub weights: [Option<HostMap>; Field::MAX_SPECIES],
}

impl Default for HostMaps {
    fn default() -> HostMaps {
        Self { heights: None, density: None, stature: None, color: None, weights: [None; _] }
    }
}

impl HostMaps {
    /// Whether the field's own maps say where grass grows, and how tall.
    pub(crate) fn leave_cover_known(&self) -> bool {
        [&self.heights, &self.density, &self.stature].into_iter().chain(&self.weights).all(Option::is_none)
    }

    /// The images that the weights are in.
    pub(crate) fn splats(&self) -> Vec<HostMap> {
        let mut splats = Vec::new();
        for image in self.weights.iter().flatten().map(|map| map.image()) {
            if !splats.contains(&image) {
                splats.push(image);
            }
        }
        splats
    }

    /// Which of their channels a species has, or -1.
    pub(crate) fn splat_channel(&self, species: usize) -> i32 {
        let channel = |map: HostMap| {
            Some(
                4 * self.splats().iter().position(|&image| image == map.image())? as i32 + map.channel as i32,
            )
        };
        self.weights[species].and_then(channel).unwrap_or(-1)
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.heights.is_some_and(|map| map != HostMap::new(map.view, map.layout, map.size)) {
            return Err(Error::invalid(
                "heights",
                "cannot be placed or wrapped, or read from another channel",
            ));
        }
        let named = [
            ("heights", self.heights),
            ("density", self.density),
            ("stature", self.stature),
            ("color", self.color),
        ];
        for (name, map) in named.into_iter().chain(self.weights.map(|map| ("weights", map))) {
            let Some(map) = map else { continue };
            check_size(name, map.size, map.size[0] as usize * map.size[1] as usize)?;
            if !map.place.iter().flatten().flatten().all(|value| value.abs() <= 1e9) {
                return Err(Error::invalid(name, "must have a scale and an offset within 1e9 of 0"));
            }
        }
        let mut numbered = self
            .weights
            .iter()
            .flatten()
            .filter(|map| map.value.is_some())
            .map(|map| (map.image(), map.channel));
        let first = numbered.next();
        if numbered.any(|other| Some(other) != first)
            || named.iter().any(|(_, map)| map.is_some_and(|map| map.value.is_some()))
        {
            return Err(Error::invalid(
                "value",
                "is for weights alone, and all layer numbers must be in one channel of one image",
            ));
        }
        match self.splats().len() {
            count @ 3.. => Err(Error::invalid(
                "weights",
                format!("name {count} images or placements, and at most 2 fit: use their four channels"),
            )),
            _ => Ok(()),
        }
    }
}

/// How an image lies on a field.
#[derive(Clone, Copy)]
pub struct Mapping {
    pub scale: DVec2,
    pub offset: DVec2,
    pub size: [u32; 2],
    pub wraps: bool,
    pub channels: Vec4,
}

impl Mapping {
    /// For one of the field's own maps.
    pub fn whole(field: &Field, size: [u32; 2]) -> Self {
        let terrain = field.surface.terrain();
        let (scale, offset) =
            terrain.map_or((DVec2::ONE, 0.0), |terrain| (Vec2::from(terrain.size).as_dvec2().recip(), 0.5));
        Self { scale, offset: DVec2::splat(offset), size, wraps: terrain.is_none(), channels: Vec4::X }
    }

    pub fn uniform(&self) -> structs::Mapping {
        let inset = if self.wraps { Vec2::splat(-1e30) } else { 0.5 / UVec2::from(self.size).as_vec2() };
        structs::Mapping {
            channels: self.channels.into(),
            limits: [inset.x, inset.y, 1.0 - inset.x, 1.0 - inset.y],
            scale: self.scale.as_vec2().into(),
            unused: [0.0; 2],
        }
    }

    /// The texture coordinates of a point of the field, less any whole repeats.
    pub fn uv_at(&self, point: DVec2) -> [f32; 4] {
        let uv = point * self.scale + self.offset;
        if self.wraps { uv.fract_gl() } else { uv }.as_vec2().extend(0.0).extend(0.0).into()
    }
}
