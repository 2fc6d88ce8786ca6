//! A view's descriptor set, and what lies where in the uniform buffer behind it.

use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};
use bytemuck::{Pod, Zeroable};

use super::far_ground::FarGrounds;
use crate::constants::{MAX_FIELDS, TRAIL_DIRECTORY_TEXEL};
use crate::gpu::{Buffer, Called, Commands, Descriptor, Gpu, Image, Owned};
use crate::passes::layouts::VIEW_SET;
use crate::passes::structs::{Placement, View};
use crate::passes::work::{PLACEMENT_STRIDE, UNIFORM_ALIGNMENT};
use crate::renderer::effects::ViewEffects;
use crate::renderer::effects::interactors::{Bodies, Slabs};
use crate::renderer::shared::Shared;
use crate::renderer::snapshot::Frame;
use crate::{DepthOrder, Occluders, Result, Shadows};

const fn after(offset: u64, bytes: u64) -> u64 {
    (offset + bytes).next_multiple_of(UNIFORM_ALIGNMENT)
}

const PLACEMENTS: u64 = after(0, size_of::<View>() as u64);
const BODIES: u64 = after(PLACEMENTS, MAX_FIELDS as u64 * PLACEMENT_STRIDE);
const SLABS: u64 = after(BODIES, size_of::<Bodies>() as u64);
const TEXELS: u64 = after(SLABS, size_of::<Slabs>() as u64);
const TEXEL_BYTES: u64 = 16;

pub struct Uniforms {
    /// The tables of the effects and of the far ground, at the buffer's end.
    texels: Owned<vk::BufferView>,
    pub buffer: Buffer,
}

impl Uniforms {
    /// With room for tables of at least so many texels.
    pub fn new(gpu: &Arc<Gpu>, name: &str, texels: u32) -> Result<Self> {
        /// Enough for the trails of dozens of interactors, and for hundreds of clearings.
        const USUAL: u32 = 2 * TRAIL_DIRECTORY_TEXEL;
        let texels = (texels + texels / 4).max(USUAL).min(gpu.limits.max_texel_buffer_elements);
        let usage = Usage::UNIFORM_BUFFER | Usage::STORAGE_TEXEL_BUFFER | Usage::TRANSFER_DST;
        let range = TEXEL_BYTES * u64::from(texels);
        let buffer = Buffer::on_device(gpu, name, TEXELS + range, usage)?;
        let info = vk::BufferViewCreateInfo::default()
            .buffer(*buffer.handle)
            .format(vk::Format::R32G32B32A32_UINT)
            .offset(TEXELS)
            .range(range);
        let texels = unsafe { gpu.device.create_buffer_view(&info, None) }.called("vkCreateBufferView")?;
        Ok(Self { texels: Owned::new(gpu, texels, name), buffer })
    }

    pub fn texel_count(&self) -> u32 {
        ((self.buffer.size - TEXELS) / TEXEL_BYTES) as u32
    }
}

/// What a frame writes into that buffer.
pub struct Tables {
    /// The view, and a placement for each field.
    head: Vec<u8>,
    pub effects: ViewEffects,
    pub far_grounds: FarGrounds,
}

impl Default for Tables {
    fn default() -> Self {
        Self {
            head: Vec::with_capacity(BODIES as usize),
            effects: ViewEffects::default(),
            far_grounds: FarGrounds::default(),
        }
    }
}

impl Tables {
    pub fn set_view(&mut self, view: &View, placements: &[Placement]) {
        self.head.clear();
        self.append(view, PLACEMENTS);
        placements.iter().for_each(|placement| self.append(placement, PLACEMENT_STRIDE));
        if placements.is_empty() {
            self.append(&Placement::zeroed(), PLACEMENT_STRIDE);
        }
    }

    /// Adds a uniform that takes up `room` bytes.
    fn append(&mut self, uniform: &impl Pod, room: u64) {
        let end = self.head.len() + room as usize;
        self.head.extend_from_slice(bytemuck::bytes_of(uniform));
        self.head.resize(end, 0);
    }

    pub fn record(&self, commands: Commands, Uniforms { buffer: uniforms, .. }: &Uniforms) {
        commands.update(uniforms, 0, &self.head);
        let felt = &self.effects.felt;
        if felt.count > 0 {
            commands.update(uniforms, BODIES, bytemuck::cast_slice(&felt.bodies[..felt.count]));
            commands.update(uniforms, SLABS, bytemuck::bytes_of(&*felt.slabs));
        }
        for (first_texel, bytes) in self.effects.texels().chain([self.far_grounds.texels()]) {
            commands.update(uniforms, TEXELS + TEXEL_BYTES * u64::from(first_texel), bytes);
        }
    }

    /// How many texels they span.
    pub fn texel_count(&self) -> u32 {
        let used = self.effects.texels().filter(|(_, bytes)| !bytes.is_empty());
        used.map(|(first, bytes)| first + bytes.len() as u32 / TEXEL_BYTES as u32).max().unwrap_or(0)
    }
}

pub fn of_view(
    shared: &Shared,
    frame: &Frame,
    Uniforms { texels, buffer: uniforms }: &Uniforms,
    [blades, scratch, commands, pyramid]: [&Buffer; 4],
    shadows: Option<&Shadows>,
    occluders: Option<Occluders>,
    draws_read_trails: bool,
) -> [Descriptor; VIEW_SET.len()] {
    let shadow_image =
        |is_atlas: bool, stand_in: &Image| match shadows.filter(|shadows| shadows.is_atlas == is_atlas) {
            Some(shadows) => {
                Descriptor::view(shadows.view, shadows.layout, shared.shadow_sampler(shadows.depth_order))
            }
            None => Descriptor::sampled(stand_in, shared.shadow_sampler(DepthOrder::Standard)),
        };
    let host_depth = match occluders {
        Some(depth) => Descriptor::view(depth.view, depth.layout, *shared.nearest),
        None => Descriptor::sampled(&shared.no_wind_map, *shared.nearest),
    };
    let trails = Descriptor::image(frame.marks.trails.as_ref().unwrap_or(&shared.no_trails));
    [
        Descriptor::range(uniforms, 0, size_of::<View>() as u64),
        Descriptor::range(uniforms, PLACEMENTS, size_of::<Placement>() as u64),
        Descriptor::image(&shared.noise),
        Descriptor::image(&frame.wind_map),
        shadow_image(false, &shared.no_shadows),
        Descriptor::buffer(blades),
        Descriptor::buffer(scratch),
        Descriptor::buffer(commands),
        Descriptor::buffer(pyramid),
        host_depth,
        Descriptor::range(uniforms, BODIES, size_of::<Bodies>() as u64),
        Descriptor::range(uniforms, SLABS, size_of::<Slabs>() as u64),
        Descriptor::image(&shared.patterns),
        Descriptor::sampler(*shared.tiling),
        Descriptor::sampler(*shared.clamping),
        if draws_read_trails { trails } else { Descriptor::image(&shared.no_trails) },
        trails,
        shadow_image(true, &shared.no_atlas),
        Descriptor::Texels(**texels),
        Descriptor::image(frame.marks.cuts.as_ref().unwrap_or(&shared.no_trails)),
    ]
}
