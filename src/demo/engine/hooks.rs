//! The points at which the benchmark and the truth step into a frame. An engine needs none of them.

use anyhow::Result;
use glam::{DMat4, DVec3};

use super::cascades;
use super::grass::Grass;
use super::world::Lens;
use crate::gpu::Commands;

/// Each default leaves the frame as it is.
pub trait Hooks {
    /// Applied after the projection, to draw a part of the picture enlarged.
    fn crop(&self) -> DMat4 {
        DMat4::IDENTITY
    }

    /// The cascades' matrices, in place of those that follow the camera.
    fn cascades(&self) -> Option<[DMat4; cascades::COUNT]> {
        None
    }

    /// Whether the depth pyramid is needed.
    fn culls_occluded(&self) -> bool {
        true
    }

    /// Whether to shade the ground first, so that its cost is the same whatever grass covers it.
    fn shades_ground_first(&self) -> bool {
        false
    }

    /// Called after Sward has culled the first `views` of `grass`, outside any pass.
    fn after_cull(&self, _commands: Commands, _grass: &Grass, _views: usize, _eye: DVec3) -> Result<()> {
        Ok(())
    }

    /// May draw in Sward's place, and says whether it did. It is called in the colour pass for view 0, and in a
    /// cascade's pass for each other.
    fn draw_instead(&self, _commands: Commands, _grass: &Grass, _view: usize, _lens: &Lens) -> Result<bool> {
        Ok(false)
    }
}

pub struct NoHooks;

impl Hooks for NoHooks {}
