//! The calls of [`Renderer`](super::Renderer) that record nothing.

mod effects;
mod fields;
mod marks;
pub mod pipelines;
mod queries;
mod streaming;
mod views;
mod world;
