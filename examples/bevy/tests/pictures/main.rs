//! The plugin, judged by its pictures and under validation.
// So that clippy knows the helpers for test code too.
#![cfg(test)]

mod cameras;
mod light;
#[expect(dead_code, reason = "the test has a `main` of its own")]
#[path = "../../examples/mow.rs"]
mod mow;
mod stage;
mod window;
mod world;
