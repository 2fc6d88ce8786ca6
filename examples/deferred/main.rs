//! A deferred engine with a classic render pass and the usual lighting. Sward draws into the G-buffer with the engine's
//! fragment shader, `glsl/examples/gbuffer.frag`, and the picture goes to `deferred.png`. Its argument is the height of the eye.

#[path = "../common/mod.rs"]
mod common;
mod environment;
mod passes;
mod transfer;

use ash::vk;
use common::{Engine, Outcome};
use passes::Passes;
use sward::*;

const SIZE: vk::Extent2D = vk::Extent2D { width: 1280, height: 720 };
/// In place of the temporal anti-aliasing that such an engine has, it averages frames that are shifted by these parts of a pixel.
const JITTERS: [[f32; 2]; 4] = [[-0.125, -0.375], [0.375, -0.125], [0.125, 0.375], [-0.375, 0.125]];

fn main() -> Outcome {
    unsafe {
        let entry = common::load_vulkan()?;
        let engine = Engine::new(&entry, &[], &[])?;
        let passes = Passes::new(&engine, SIZE)?;

        // Sward: a pipeline for the G-buffer, with the engine's shader. It needs the sun to shade the grass by itself.
        let mut grass =
            Renderer::new(&RendererDesc::new(&engine.instance, engine.gpu, &engine.device, engine.features))?;
        let lighting = Lighting::default();
        grass.set_lighting(&lighting)?;
        grass.add_field(&Field::new(Terrain::new([20_000.0; 2]), [Species::default()]))?;
        let view = grass.add_view(&ViewDesc::default())?;
        let gbuffer = grass.add_pipeline(&passes.for_grass()?)?;

        let mut sum = vec![0.0; 4 * (SIZE.width * SIZE.height) as usize];
        for [x, y] in JITTERS {
            let mut matrices = common::matrices(SIZE, common::eye_height()?, 0.0);
            matrices[1].z_axis +=
                glam::vec4(2.0 * x / SIZE.width as f32, 2.0 * y / SIZE.height as f32, 0.0, 0.0);
            engine.frame(|| {
                grass.begin_frame(engine.cmd, 0.0)?;
                grass.cull(engine.cmd, &[Cull::camera(view, &common::camera(SIZE, matrices))])?;
                passes.record(matrices, &lighting, || Ok(grass.draw(engine.cmd, view, gbuffer)?))
            })?;
            sum.iter_mut()
                .zip(passes.picture()?)
                .for_each(|(sum, light)| *sum += light / JITTERS.len() as f32);
        }

        let encoded = |light: &f32| {
            (255.0 * (12.92 * light).min(1.055 * light.max(0.0031).powf(1.0 / 2.4) - 0.055)).round() as u8
        };
        let mut png = png::Encoder::new(std::fs::File::create("deferred.png")?, SIZE.width, SIZE.height);
        png.set_color(png::ColorType::Rgba);
        png.write_header()?.write_image_data(&Vec::from_iter(sum.iter().map(encoded)))?;
        println!("wrote deferred.png");
        Ok(())
    }
}
