//! Whole programs, as their users meet them: the demo, the examples, C programs, and what was written against a release.
// So that clippy knows the helpers for test code too.
#![cfg(test)]

mod c;
mod capture;
mod cli;
mod common;
mod desktop;
mod drivers;
mod editor;
mod packaging;
mod released_c;
mod released_glsl;
mod released_rust;
mod shaders;
mod tiles;
mod window;
