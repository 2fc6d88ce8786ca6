//! The sun's cascaded shadow map.

use std::sync::Arc;

use anyhow::Result;
use ash::vk;
use glam::dcamera::rh::{proj::vulkan::orthographic, view::look_to_mat4};
use glam::{DMat4, DVec3};
use sward::{DepthOrder, Shadows};

use super::attachments::{DEPTH_FORMAT, State, depth_desc};
use crate::demo::scene::Pose;
use crate::gpu::{Gpu, Image, Owned, image};

pub const COUNT: usize = 4;
/// Where each cascade ends, in multiples of the range within which grass casts.
const ENDS: [f64; COUNT] = [0.25, 1.0, 3.5, 14.0];
/// Grass casts into this many of them.
pub const WITH_GRASS: usize = 2;
/// Hills this many metres toward the sun still cast into a cascade.
pub const CASTER_REACH: f64 = 500.0;

pub fn light_from_world(to_sun: DVec3) -> DMat4 {
    let to_sun = to_sun.normalize();
    look_to_mat4(DVec3::ZERO, -to_sun, if to_sun.y.abs() > 0.99 { DVec3::Z } else { DVec3::Y })
}

/// The center and the radius of each cascade, over ground at about this height.
fn spheres(pose: &Pose, aspect: f64, ground: f64, grass_range: f64) -> [(DVec3, f64); COUNT] {
    if let Some(footprint) = pose.footprint(aspect) {
        let along =
            ((ground - pose.target[1]) / pose.forward().y.min(-0.2)).clamp(-4.0 * footprint, 4.0 * footprint);
        let middle = DVec3::from(pose.target) + pose.forward() * along;
        return ENDS.map(|end| (middle, (1.1 * footprint + 1.0) * (0.75 + end)));
    }
    let half_height = 0.5 * pose.fov_degrees.to_radians();
    let half_angle = (half_height.tan() * aspect.hypot(1.0)).atan();
    // A long lens spends its maps where it meets the ground. They change in steps, so that shadows seldom crawl.
    let [nearest, farthest] = [half_height, -half_height].map(|turn| {
        let metres = (pose.position[1] - ground).max(0.0) / (turn - pose.forward().y.asin()).sin().max(1e-4);
        1.2f64.powf(metres.max(1.0).log(1.2).floor())
    });
    let range = (1.2 * farthest + 0.4 * grass_range)
        .clamp(grass_range, (grass_range * pose.zoom()).min(1000.0).max(grass_range));
    let start = (0.9 * nearest - 5.0).clamp(0.0, range - grass_range);
    ENDS.map(|end| {
        // The sphere around the cone of view out to `end` from the eye.
        let end = start + end * (range - start);
        let ahead = if half_angle < 45f64.to_radians() {
            0.5 * (start + end) / half_angle.cos()
        } else {
            end * half_angle.cos()
        };
        let to_start = (ahead - start).hypot(start * half_angle.tan());
        (pose.eye() + pose.forward() * ahead, 1.08 * to_start.max(end * half_angle.sin()))
    })
}

pub struct Cascades {
    pub layers: Vec<Owned<vk::ImageView>>,
    pub map: Image,
}

impl Cascades {
    pub fn new(gpu: &Arc<Gpu>, side: u32) -> Result<Self> {
        let map = Image::new(gpu, "shadow map", depth_desc([side; 2]).array(ENDS.len() as u32))?;
        let layer = |index| {
            let range = map.desc.whole().base_array_layer(index).layer_count(1);
            image::view(gpu, "shadow cascade", *map.handle, DEPTH_FORMAT, vk::ImageViewType::TYPE_2D, range)
        };
        Ok(Self { layers: (0..ENDS.len() as u32).map(layer).collect::<Result<_, _>>()?, map })
    }

    /// Each cascade's matrix. It covers a sphere around a slice of the view, so its size does not change as
    /// the camera turns, and it moves by whole texels, so that shadows do not crawl.
    pub fn fit(
        &self,
        pose: &Pose,
        aspect: f64,
        ground: f64,
        to_sun: DVec3,
        grass_range: f64,
    ) -> [DMat4; COUNT] {
        let light_from_world = light_from_world(to_sun);
        spheres(pose, aspect, ground, grass_range.max(8.0)).map(|(middle, radius)| {
            let texel = 2.0 * radius / f64::from(self.map.desc.size[0]);
            let center = (light_from_world.transform_point3(middle) / texel).round() * texel;
            // Far before near, for reversed depth.
            let (near, far) = (-center.z - radius - CASTER_REACH, -center.z + radius);
            orthographic(
                center.x - radius,
                center.x + radius,
                center.y - radius,
                center.y + radius,
                far,
                near,
            ) * light_from_world
        })
    }

    pub fn shadows(&self, matrices: &[DMat4]) -> Shadows {
        let shadows =
            Shadows::new(*self.map.view, State::SAMPLED.1, self.map.desc.size[0], DepthOrder::Reversed);
        matrices.iter().fold(shadows, |shadows, matrix| shadows.cascade(matrix.to_cols_array()))
    }
}
