//! A GPU-driven grass renderer to embed in an engine on Vulkan 1.2 or later.
//!
//! The host owns the device, the command buffers and the attachments. Sward records commands into them:
//! it generates and culls blades in compute, and draws them inside the host's passes.
//!
//! ```no_run
//! use sward::ash::vk;
//! use sward::*;
//!
//! # unsafe fn host(
//! #     instance: &ash::Instance, physical_device: vk::PhysicalDevice, device: &ash::Device,
//! #     features: Features, cmd: vk::CommandBuffer, depth_view: vk::ImageView,
//! #     view_from_world: [f32; 16], clip_from_view: [f32; 16], seconds: f64,
//! # ) -> Result<()> { unsafe {
//! // Once.
//! let mut grass = Renderer::new(&RendererDesc::new(instance, physical_device, device, features))?;
//! grass.add_field(&Field::new(Terrain::new([200.0, 200.0]), [Species::default()]))?;
//! let view = grass.add_view(&ViewDesc::default())?;
//! let (color, depth) = (vk::Format::R16G16B16A16_SFLOAT, vk::Format::D32_SFLOAT);
//! let lit = grass.add_pipeline(&PipelineDesc::new(Output::Lit, &[color], depth))?;
//!
//! // Every frame.
//! grass.begin_frame(cmd, seconds)?;
//! // ... the host draws its opaque depth, and makes it readable by compute shaders ...
//! let camera = Camera::new(view_from_world, clip_from_view, [1920, 1080], DepthOrder::Reversed);
//! let layout = vk::ImageLayout::DEPTH_READ_ONLY_OPTIMAL;
//! let occluders = Occluders::new(depth_view, layout, vk::SampleCountFlags::TYPE_1);
//! grass.cull(cmd, &[Cull::camera(view, &camera).occluders(occluders)])?;
//! // ... the host begins its colour pass ...
//! grass.draw(cmd, view, lit)?;
//! # Ok(()) }}
//! ```
//!
//! Lengths are in metres, matrices are column-major, and colours are linear. In a field's own space X is
//! east, Y is up and Z is south; [`Axes`] says where those point in the host's world.
//!
//! `docs/embedding.md` is the guide, and lists the Cargo features. An engine turns the default `demo` off.

// So that the demo names the library as any host does.
#[cfg(feature = "demo")]
extern crate self as sward;

mod allocator;
#[cfg(feature = "assets")]
pub mod assets;
mod camera;
#[cfg(feature = "capi")]
mod capi;
mod constants;
mod cull;
#[cfg(feature = "demo")]
#[doc(hidden)]
pub mod demo;
mod device;
mod error;
mod features;
mod field;
mod functions;
#[doc(hidden)]
mod gpu;
mod passes;
mod pipeline;
mod renderer;
mod settings;
mod shadows;
mod stats;
mod versions;

pub use allocator::{Allocation, AllocationRequest, Allocator, DefaultAllocator, MemoryUse};
pub use ash;
pub use camera::{Camera, DepthOrder, Preset, Quality, Stage};
pub use cull::{Cull, Occluders};
pub use device::{Axes, Compiling, Progress, QueueFamilies, RendererDesc};
pub use error::{Error, Result};
pub use features::{FeatureChain, Features};
pub use field::{
    Billboard, Brush, Channel, Clearing, Cut, FarGround, Field, Flow, Hit, Interactor, Kind, Light, Lighting,
    Map, Mesh, MeshPaint, MeshSurface, Plume, Point, Points, Sampling, Shape, Shell, Species, Surface,
    Terrain, Texture, Tile, TileMaps, Tiling, Tint, Tool, Weather, Wind, WindSource,
};
pub use pipeline::{HostShader, Output, PipelineDesc};
pub use renderer::{
    Clippings, Cover, FieldId, HostMap, HostMaps, Needs, PipelineId, Renderer, ViewDesc, ViewId,
};
pub use shadows::Shadows;
pub use stats::{CommandCounts, Culled, MemoryBytes, Pass, Stats};

/// Compiles the code of the guide.
#[cfg(all(doctest, feature = "assets"))]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/lighting.md")]
#[doc = include_str!("../docs/worlds.md")]
struct Guide;

#[cfg(doctest)]
#[doc = include_str!("../docs/play.md")]
struct Play;
