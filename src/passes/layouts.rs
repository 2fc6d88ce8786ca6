//! The descriptor sets, and the pipeline layouts of the compute passes.

use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind, ShaderStageFlags as Stages};

use super::structs::Reduction;
use crate::Result;
use crate::gpu::descriptors::SetLayout;
use crate::gpu::{Binding, Gpu, Owned, pipeline};

const fn binding(kind: Kind, stages: Stages) -> Binding {
    Binding { kind, stages }
}

const fn both(first: Stages, second: Stages) -> Stages {
    Stages::from_raw(first.as_raw() | second.as_raw())
}

const ALL: Stages = both(Stages::COMPUTE, both(Stages::VERTEX, Stages::FRAGMENT));
const BEFORE_FRAGMENTS: Stages = both(Stages::COMPUTE, Stages::VERTEX);
const IMAGE: Kind = Kind::SAMPLED_IMAGE;

/// The compute stage has four storage buffers and, with the field's, sixteen images, which is all that every device allows.
pub const VIEW_SET: [Binding; 20] = [
    binding(Kind::UNIFORM_BUFFER, ALL),                      // view
    binding(Kind::UNIFORM_BUFFER_DYNAMIC, ALL),              // placement
    binding(IMAGE, ALL),                                     // noise
    binding(IMAGE, ALL),                                     // wind map
    binding(Kind::COMBINED_IMAGE_SAMPLER, Stages::FRAGMENT), // shadow maps in layers
    binding(Kind::STORAGE_BUFFER, BEFORE_FRAGMENTS),         // blades
    binding(Kind::STORAGE_BUFFER, BEFORE_FRAGMENTS),         // scratch
    binding(Kind::STORAGE_BUFFER, BEFORE_FRAGMENTS),         // commands
    binding(Kind::STORAGE_BUFFER, both(Stages::COMPUTE, Stages::FRAGMENT)), // pyramid
    binding(Kind::COMBINED_IMAGE_SAMPLER, Stages::COMPUTE),  // the host's depth
    binding(Kind::UNIFORM_BUFFER, ALL),                      // interactors
    binding(Kind::UNIFORM_BUFFER, ALL),                      // slabs
    binding(IMAGE, ALL),                                     // patterns
    binding(Kind::SAMPLER, ALL),                             // repeating
    binding(Kind::SAMPLER, ALL),                             // clamping
    binding(IMAGE, both(Stages::VERTEX, Stages::FRAGMENT)),  // trails, for shells
    binding(IMAGE, Stages::COMPUTE),                         // trails
    binding(Kind::COMBINED_IMAGE_SAMPLER, Stages::FRAGMENT), // shadow maps in an atlas
    binding(Kind::STORAGE_TEXEL_BUFFER, ALL),                // the tables of effects and far ground
    binding(Kind::STORAGE_IMAGE, ALL),                       // cuts
];

pub const TEXTURES_BINDING: usize = 6;

pub const FIELD_SET: [Binding; 15] = [
    binding(Kind::UNIFORM_BUFFER, ALL), // field
    binding(IMAGE, BEFORE_FRAGMENTS),   // heights
    binding(IMAGE, BEFORE_FRAGMENTS),   // table
    binding(IMAGE, ALL),                // density map
    binding(IMAGE, ALL),                // weight maps, or the tiles' heights
    binding(IMAGE, ALL),                // colour map
    binding(IMAGE, Stages::FRAGMENT),   // textures, or one species' impostors
    binding(IMAGE, ALL),                // stature map
    binding(IMAGE, ALL),                // the host's weights
    binding(IMAGE, ALL),                // and their second image
    binding(IMAGE, ALL),                // the directory of tiles
    binding(IMAGE, ALL),                // their masks
    binding(IMAGE, ALL),                // their colours
    binding(Kind::STORAGE_IMAGE, ALL),  // which species are where
    binding(Kind::UNIFORM_BUFFER, ALL), // their habits
];

pub const TRAMPLE_SET: [Binding; 4] = [
    binding(Kind::STORAGE_BUFFER, Stages::COMPUTE), // pages
    binding(Kind::STORAGE_BUFFER, Stages::COMPUTE), // presses
    binding(IMAGE, Stages::COMPUTE),                // trails, to read
    binding(Kind::STORAGE_IMAGE, Stages::COMPUTE),  // and to write
];

pub const PUSH_CONSTANTS: vk::PushConstantRange =
    vk::PushConstantRange { stage_flags: Stages::COMPUTE, offset: 0, size: size_of::<Reduction>() as u32 };

pub struct Layouts {
    pub view: SetLayout<{ VIEW_SET.len() }>,
    pub field: SetLayout<{ FIELD_SET.len() }>,
    pub pipeline: Owned<vk::PipelineLayout>,
    pub trample: SetLayout<{ TRAMPLE_SET.len() }>,
    pub trample_pipeline: Owned<vk::PipelineLayout>,
}

impl Layouts {
    pub fn new(gpu: &Arc<Gpu>) -> Result<Self> {
        let view = SetLayout::new(gpu, "view set", VIEW_SET)?;
        let field = SetLayout::new(gpu, "field set", FIELD_SET)?;
        let pipeline = pipeline::layout(gpu, "layout", &[*view.handle, *field.handle], &[PUSH_CONSTANTS])?;
        let trample = SetLayout::new(gpu, "trample set", TRAMPLE_SET)?;
        let trample_pipeline =
            pipeline::layout(gpu, "trample layout", &[*trample.handle], &[PUSH_CONSTANTS])?;
        Ok(Self { view, field, pipeline, trample, trample_pipeline })
    }
}
