//! The host's side of Vulkan: instance, device, queue and frames in flight.

mod device;
mod frames;
mod instance;

pub use device::{Context, list_devices};
pub use frames::{FRAMES_IN_FLIGHT, Frames};
pub use instance::{Instance, Validation};
