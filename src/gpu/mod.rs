//! Thin Vulkan helpers that know nothing of grass. The demo uses them too.
//!
//! Every object is owned, and destroyed when it is dropped; `Retired` holds what the GPU may still use.
//! These functions are safe to call on the terms of `Gpu::new`.

pub mod barrier;
pub mod buffer;
pub mod commands;
pub mod compiler;
pub mod descriptors;
pub mod device;
pub mod image;
pub mod memory;
pub mod owned;
pub mod pipeline;
pub mod retired;
pub mod timer;
pub mod upload;

pub use barrier::{Access, Barrier};
pub use buffer::Buffer;
pub use commands::Commands;
pub use descriptors::{Binding, Descriptor, Sets};
pub use device::{Called, Gpu};
pub use image::{Image, ImageDesc};
pub use owned::Owned;
pub use pipeline::{GraphicsDesc, Shader};
pub use upload::Uploads;
