//! The host's side of Vulkan: instance, device, queue and frames in flight.

mod device;
mod frames;
mod instance;
mod platform;

pub use device::{Context, FRAMES_IN_FLIGHT, list_devices};
pub use frames::Frames;
pub use instance::{Instance, Validation};
