//! Stands in for an engine's sky and ground, with no shader: bands of colour that meet in the fog at the horizon.

use ash::vk;
use glam::{Mat4, Vec3};
use sward::Lighting;

/// Call it inside a pass.
pub unsafe fn paint(
    device: &ash::Device,
    cmd: vk::CommandBuffer,
    size: vk::Extent2D,
    [view_from_world, clip_from_view]: [Mat4; 2],
) {
    const ZENITH: Vec3 = Vec3::new(0.1, 0.27, 0.72);
    const SOIL: Vec3 = Vec3::new(0.2, 0.15, 0.09);
    let (lighting, world_from_view) = (Lighting::default(), view_from_world.inverse());
    for row in 0..size.height {
        let y = (2 * row + 1) as f32 / size.height as f32 - 1.0;
        let rise = world_from_view
            .transform_vector3(Vec3::new(0.0, y / clip_from_view.y_axis.y, -1.0))
            .normalize()
            .y;
        let (near, fog) = if rise >= 0.0 {
            (ZENITH, (-5.0 * rise).exp())
        } else {
            (SOIL, 1.0 - (lighting.fog_density * world_from_view.w_axis.y / rise).exp())
        };
        let color =
            vk::ClearColorValue { float32: near.lerp(lighting.fog_color.into(), fog).extend(1.0).into() };
        let band = vk::ClearAttachment::default().aspect_mask(vk::ImageAspectFlags::COLOR);
        let rect = vk::Rect2D { offset: vk::Offset2D { x: 0, y: row as i32 }, extent: size.height(1) };
        let rects = [vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 }];
        unsafe { device.cmd_clear_attachments(cmd, &[band.clear_value(vk::ClearValue { color })], &rects) };
    }
}
