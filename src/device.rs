//! How the host hands its device over.

use std::sync::Arc;

use ash::vk;
use glam::{DMat3, DVec3};

use crate::{Allocator, Error, Features, Result};

/// The axes of the host's world. Sward's own are east, up and south: a terrain's X, Y and Z, in which the
/// wind's direction is measured too. Every other position and direction is in the host's axes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axes {
    /// East is +X, up is +Y and south is +Z.
    #[default]
    YUpRightHanded,
    /// East is +X, up is +Y and south is -Z.
    YUpLeftHanded,
    /// East is +X, up is +Z and south is -Y.
    ZUpRightHanded,
    /// East is +X, up is +Z and south is +Y.
    ZUpLeftHanded,
}

impl Axes {
    /// East, up and south, as columns.
    pub(crate) fn matrix(self) -> DMat3 {
        let (up, south) = match self {
            Self::YUpRightHanded => (DVec3::Y, DVec3::Z),
            Self::YUpLeftHanded => (DVec3::Y, DVec3::NEG_Z),
            Self::ZUpRightHanded => (DVec3::Z, DVec3::NEG_Y),
            Self::ZUpLeftHanded => (DVec3::Z, DVec3::Y),
        };
        DMat3::from_cols(DVec3::X, up, south)
    }
}

/// The families of the host's queues, when it culls on one and draws on another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QueueFamilies {
    /// For `begin_frame` and `cull`. It need not have graphics.
    pub compute: u32,
    /// For `draw`.
    pub graphics: u32,
}

/// When a renderer makes its Vulkan pipelines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compiling {
    /// In the call that needs them, which waits.
    #[default]
    InCalls,
    /// From that call on, without waiting: see [`Renderer::progress`](crate::Renderer::progress). A frame that binds one too
    /// soon waits for that one, and returns the error of any that cannot be made.
    InBackground,
    /// Each in the first frame that binds it. That makes the fewest, for a program that minds no stall.
    OnFirstUse,
}

/// How far a renderer has come with the pipelines that it has been asked for since it last had none to make.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Those that it is done with.
    pub made: u32,
    /// All of them.
    pub total: u32,
}

impl Progress {
    /// Whether none is left.
    pub fn is_done(self) -> bool {
        self.made == self.total
    }
}

/// The host's device, and how the host runs it.
#[non_exhaustive]
pub struct RendererDesc<'a> {
    /// The host's instance.
    pub instance: &'a ash::Instance,
    /// The host's physical device.
    pub physical_device: vk::PhysicalDevice,
    /// The host's device. Sward calls Vulkan through its function pointers.
    pub device: &'a ash::Device,
    /// The features that are enabled on it.
    pub features: Features,
    /// The instance's `VkApplicationInfo::apiVersion`. The default is 1.3. A host of 1.2 should say so, because some drivers
    /// hand out the functions of later versions too.
    pub api_version: u32,
    /// How many frames may be unfinished, counting the one being recorded: from 1 to 8. The default is 2.
    pub frames_in_flight: u32,
    /// Whether `VK_EXT_debug_utils` is enabled. Then every object has a name and every pass a label.
    pub debug_utils: bool,
    /// The family of the host's queue. With it, Sward times its passes where that family has timestamps.
    pub timed_queue_family: Option<u32>,
    /// The host's allocator, instead of a [`DefaultAllocator`](crate::DefaultAllocator).
    pub allocator: Option<Arc<dyn Allocator>>,
    /// The host's pipeline cache, or null. One that is externally synchronized needs `compile_threads` of 1, and no
    /// [`Compiling::InBackground`].
    pub pipeline_cache: vk::PipelineCache,
    /// The axes of the host's world.
    pub axes: Axes,
    /// Set this to cull on a compute queue. Then Sward's resources are shared between the two families, its
    /// barriers name no graphics stage, and the host's semaphores order culling and drawing: see
    /// `docs/embedding.md`.
    pub split_queues: Option<QueueFamilies>,
    /// When Vulkan pipelines are made.
    pub compiling: Compiling,
    /// The most threads that make them at once. The default, 0, is one for each core, up to eight.
    pub compile_threads: u32,
}

impl<'a> RendererDesc<'a> {
    /// A description with the defaults for everything else.
    pub fn new(
        instance: &'a ash::Instance,
        physical_device: vk::PhysicalDevice,
        device: &'a ash::Device,
        features: Features,
    ) -> Self {
        Self {
            instance,
            physical_device,
            device,
            features,
            api_version: vk::API_VERSION_1_3,
            frames_in_flight: 2,
            debug_utils: false,
            timed_queue_family: None,
            allocator: None,
            pipeline_cache: vk::PipelineCache::null(),
            axes: Axes::default(),
            split_queues: None,
            compiling: Compiling::default(),
            compile_threads: 0,
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if !(1..=8).contains(&self.frames_in_flight) {
            return Err(Error::invalid(
                "frames_in_flight",
                format!("must be from 1 to 8, not {}", self.frames_in_flight),
            ));
        }
        Ok(())
    }
}
