//! What the passes are told about a view that is being culled or drawn.

use std::ops::Range;

use ash::vk;

use super::structs::{Batch, Commands as Indirect, Shapes};
use super::variants::Variant;
use crate::DepthOrder;
use crate::constants::{GROUP_SIZE, PYRAMID_BASE_SHIFT, PYRAMID_LEVELS_PER_DISPATCH, PYRAMID_MAX_LEVELS};
use crate::gpu::Commands;

/// Uniform buffer offsets that are multiples of this suit every device.
pub const UNIFORM_ALIGNMENT: u64 = 256;
pub const PLACEMENT_STRIDE: u64 = 2 * UNIFORM_ALIGNMENT;

/// One field in one view.
#[derive(Clone, Copy)]
pub struct FieldWork {
    pub index: u32,
    pub set: vk::DescriptorSet,
    pub surface: u32,
    /// None if the view cannot see it.
    pub patch_count: u32,
    pub species_count: u32,
    pub cull_patches: vk::Pipeline,
}

impl FieldWork {
    pub fn patch_groups(&self) -> u32 {
        self.patch_count.div_ceil(GROUP_SIZE)
    }
}

/// The buckets of a field's blades, or of one of its species of another kind.
#[derive(Clone, Copy)]
pub struct BatchWork {
    /// Its place among the view's.
    pub number: u32,
    pub field: usize,
    pub first_species: u32,
    pub variant: Variant,
    pub generate_blades: vk::Pipeline,
    pub shapes: Shapes,
    pub plant: Option<PlantWork>,
}

/// What a species of meshes is drawn from.
#[derive(Clone, Copy)]
pub struct PlantWork {
    pub vertices: vk::Buffer,
    pub indices: vk::Buffer,
    /// Its field's, but with its impostors for the textures.
    pub set: vk::DescriptorSet,
}

impl BatchWork {
    /// Where this batch's commands start in the view's buffer of them.
    pub fn commands_offset(&self) -> u64 {
        (size_of::<Indirect>() + self.number as usize * size_of::<Batch>()) as u64
    }
}

/// One draw of a field's far ground.
#[derive(Clone)]
pub struct GroundWork {
    pub field: usize,
    pub variant: Variant,
    /// Blocks of the view's table, or triangles of a mesh.
    pub range: Range<u32>,
}

/// One view's pyramid in one frame.
#[derive(Clone, Copy)]
pub struct PyramidWork {
    /// Width, height and first texel of each level.
    pub levels: [[u32; 4]; PYRAMID_MAX_LEVELS as usize],
    pub level_count: u32,
    pub texel_count: u32,
    pub pixels: [u32; 2],
    pub depth_order: DepthOrder,
    pub samples: vk::SampleCountFlags,
}

impl PyramidWork {
    pub fn new(pixels: [u32; 2], depth_order: DepthOrder, samples: vk::SampleCountFlags) -> Self {
        let mut work =
            Self { levels: Default::default(), level_count: 0, texel_count: 0, pixels, depth_order, samples };
        for level in &mut work.levels {
            let [width, height] =
                pixels.map(|side| side.div_ceil(1 << (PYRAMID_BASE_SHIFT + work.level_count)));
            *level = [width, height, work.texel_count, 0];
            work.level_count += 1;
            work.texel_count += width * height;
            // The occlusion test reads 2x2 texels, so it never needs a smaller level.
            if width.max(height) <= 2 {
                break;
            }
        }
        work
    }

    pub fn rounds(&self) -> u32 {
        self.level_count.div_ceil(PYRAMID_LEVELS_PER_DISPATCH)
    }
}

/// Each is null if the view does not use it.
#[derive(Default)]
pub struct FixedPipelines {
    pub from_depth: vk::Pipeline,
    pub from_pyramid: vk::Pipeline,
    pub plan_budget: vk::Pipeline,
    pub list_chunks: vk::Pipeline,
    pub build_draws: vk::Pipeline,
    pub sort_plants: vk::Pipeline,
}

#[derive(Default)]
pub struct ViewWork {
    pub pipelines: FixedPipelines,
    pub has_trails: bool,
    pub layout: vk::PipelineLayout,
    pub set: vk::DescriptorSet,
    /// The same but for its depth, if a second eye has occluders.
    pub second_set: Option<vk::DescriptorSet>,
    pub commands: vk::Buffer,
    /// The scratch, and where in it the parts of meshes start.
    pub parts: (vk::Buffer, u64),
    pub fields: Vec<FieldWork>,
    /// Those of the fields that it can see.
    pub batches: Vec<BatchWork>,
    pub grounds: Vec<GroundWork>,
    pub pyramid: Option<PyramidWork>,
}

impl ViewWork {
    pub fn seen_fields(&self) -> impl Iterator<Item = &FieldWork> {
        self.fields.iter().filter(|field| field.patch_count > 0)
    }

    pub fn has_meshes(&self) -> bool {
        self.batches.iter().any(|batch| batch.plant.is_some())
    }

    /// Whether the fragments of its draws read the trails.
    pub fn draws_read_trails(&self) -> bool {
        self.has_trails && self.batches.iter().any(|batch| batch.variant.kind.traits().is_turf())
    }

    /// Binds the view set alone.
    pub fn bind(&self, commands: Commands, point: vk::PipelineBindPoint) {
        self.bind_set(commands, point, self.set);
    }

    pub fn bind_set(&self, commands: Commands, point: vk::PipelineBindPoint, set: vk::DescriptorSet) {
        unsafe {
            commands.device().cmd_bind_descriptor_sets(commands.buffer, point, self.layout, 0, &[set], &[0])
        }
    }

    /// Binds the view set with a field's placement, and the field's set.
    pub fn bind_field(&self, commands: Commands, point: vk::PipelineBindPoint, field: &FieldWork) {
        self.bind_field_to(commands, point, self.layout, 0, field);
    }

    pub fn bind_field_to(
        &self,
        commands: Commands,
        point: vk::PipelineBindPoint,
        layout: vk::PipelineLayout,
        first_set: u32,
        field: &FieldWork,
    ) {
        let (sets, placement) = ([self.set, field.set], [field.index * PLACEMENT_STRIDE as u32]);
        unsafe {
            commands.device().cmd_bind_descriptor_sets(
                commands.buffer,
                point,
                layout,
                first_set,
                &sets,
                &placement,
            )
        }
    }
}
