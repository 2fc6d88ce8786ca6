//! GPU tests of the library, with the demo's engine as their host. Each runs under synchronization
//! validation, on memory that starts as garbage, and fails on any message or without a device.
// So that clippy knows the helpers for test code too.
#![cfg(test)]

mod allocator;
mod bare_host;
mod barriers;
mod benchmark;
mod biomes;
mod budget;
mod clearings;
mod close_up;
mod commands;
mod contract;
mod cover;
mod cuts;
mod deferred;
mod distance;
mod engines;
mod far_ground;
mod faults;
mod function_table;
mod host_maps;
mod host_shader;
mod interaction;
mod kinds;
mod lenses;
mod light;
mod lights;
mod outdoors;
mod painting;
mod pipelines;
mod plants;
mod popping;
mod probe;
mod released;
mod rig;
mod shadow_maps;
mod shadows;
mod shape;
mod springs;
mod spy_allocator;
mod stages;
mod surfaces;
mod taa;
mod terrain;
mod tiles;
mod truth;
mod versions;
mod visibility;
mod weather;
mod wind;
mod wind_sources;
