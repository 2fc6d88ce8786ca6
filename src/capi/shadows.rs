//! The host's shadow maps.

use ash::vk::Handle;

use super::boundary::*;
use super::sized::{SizedStruct, sized};
use crate::{DepthOrder, Shadows};

pub const SWARD_DEPTH_STANDARD: u32 = 0;
pub const SWARD_DEPTH_REVERSED: u32 = 1;

pub(super) const DEPTH_ORDERS: [(u32, DepthOrder); 2] =
    [(SWARD_DEPTH_STANDARD, DepthOrder::Standard), (SWARD_DEPTH_REVERSED, DepthOrder::Reversed)];

/// A shadow map with more to it than a matrix. Past that, zero is the default of each.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardShadowMap {
    pub struct_size: u32,
    pub clip_from_world: [f64; 16],
    /// Whether it is not one of the sun's cascades, but belongs to the light with this index in sward_set_lights.
    pub is_light: u32,
    pub light: u32,
    /// Its part of the image, flipped by a negative height. With no width it is the whole.
    pub viewport: VkViewport,
    /// The casters' bias, as vkCmdSetDepthBias takes it. A clamp needs SWARD_FEATURE_DEPTH_BIAS_CLAMP.
    pub depth_bias_constant: f32,
    pub depth_bias_clamp: f32,
    pub depth_bias_slope: f32,
}

/// The host's shadow maps, all in one depth image: a 2D array view with a layer for each, or an atlas.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct SwardShadows {
    pub struct_size: u32,
    pub depth_order: u32,
    pub view: VkImageView,
    /// While the colour pass runs.
    pub layout: VkImageLayout,
    /// The image's width.
    pub side: u32,
    /// At most 4.
    pub cascade_count: u32,
    /// The sun's cascades, finest first.
    pub clip_from_world: [[f64; 16]; 4],
    /// The image's height; 0 if it is square.
    pub height: u32,
    /// Whether `view` is a plain 2D view.
    pub is_atlas: u32,
    /// Further maps, up to 16 in all: cascades, if those above do not serve, and then the lights'.
    pub maps: *const SwardShadowMap,
    pub map_count: u32,
}

sized! { SwardShadowMap[]; SwardShadows[clip_from_world]; }

impl SwardShadows {
    pub(super) unsafe fn to_rust(self) -> Outcome<Shadows> {
        let cascades =
            self.clip_from_world.get(..self.cascade_count as usize).filter(|_| !self.view.is_null());
        let cascades =
            cascades.ok_or_else(|| invalid("SwardShadows", "needs a view, and at most 4 cascades"))?;
        let size = [self.side, if self.height == 0 { self.side } else { self.height }];
        let of_image = if self.is_atlas == 0 { Shadows::layers } else { Shadows::atlas };
        let shadows =
            of_image(self.view, self.layout, size, choice(&DEPTH_ORDERS, self.depth_order, "depth_order")?);
        let shadows = cascades.iter().fold(shadows, |shadows, matrix| shadows.cascade(*matrix));
        unsafe { SwardShadowMap::read_each(self.maps, self.map_count as usize) }.try_fold(
            shadows,
            |shadows, map| {
                let map = map?;
                let shadows = match map.is_light {
                    0 => shadows.cascade(map.clip_from_world),
                    _ => shadows.light(map.light as usize, map.clip_from_world),
                };
                let shadows =
                    if map.viewport.width == 0.0 { shadows } else { shadows.viewport(map.viewport) };
                Ok(shadows.depth_bias(map.depth_bias_constant, map.depth_bias_clamp, map.depth_bias_slope))
            },
        )
    }
}
