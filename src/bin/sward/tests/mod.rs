//! GPU tests of the library, with the demo's engine as their host. Each runs under synchronization
//! validation, on memory that starts as garbage, and fails on any message or without a device.

mod barriers;
mod budget;
mod faults;
mod host;
mod host_shader;
mod hosts;
mod interaction;
mod kinds;
mod light;
mod painting;
mod popping;
mod probe;
pub mod rig;
mod shadows;
mod shape;
mod spy;
mod stages;
mod surfaces;
mod table;
mod terrain;
mod visibility;
mod wind;
