//! The deferred example's G-buffer and lighting, against the same with every blade drawn.

#[expect(unused, reason = "the device is the tests' own")]
#[path = "../../examples/common/mod.rs"]
mod common;
#[path = "../../examples/deferred/environment.rs"]
mod environment;
#[path = "../../examples/deferred/passes.rs"]
mod passes;
#[path = "../../examples/deferred/transfer.rs"]
mod transfer;

use ash::vk;
use glam::{Vec3, Vec4, vec3};
use sward::*;

use crate::outdoors::EVERY_BLADE;
use crate::rig::{Verdict, validated_context};
use common::Engine;
use passes::Passes;

const SIZE: vk::Extent2D = vk::Extent2D { width: 192, height: 216 };
/// Ahead, behind, at noon, and low at the side.
const SUNS: [[f32; 3]; 4] = [[0.1, 0.3, -1.0], [0.2, 0.4, 1.0], [0.1, 1.0, 0.1], [1.0, 0.25, 0.0]];

/// The examples leave clean-up to the end of the process, so the device is never destroyed.
fn engine() -> (Verdict, Engine) {
    let (verdict, context) = validated_context();
    let context = Box::leak(Box::new(context));
    let (instance, gpu, device) = (&**context.instance, context.physical_device, &context.gpu.device);
    let engine =
        unsafe { Engine::on(instance.clone(), gpu, device.clone(), context.features, context.family) };
    (verdict, engine.unwrap())
}

/// The bands of distance that are compared, in metres.
const ENDS: [f32; 4] = [8.0, 16.0, 32.0, 64.0];

/// For each sun, the mean light of each band, of a narrow slice of a view from this height.
fn bands(engine: &Engine, grass: &mut Renderer, height: f32, range: f32, is_truth: bool) -> [[Vec3; 3]; 4] {
    let size = if is_truth { SIZE.width(2 * SIZE.width).height(3 * SIZE.height) } else { SIZE };
    let [view, mut projection] = common::matrices(SIZE, height, 0.0);
    projection.x_axis *= 2.0;
    let mut quality = Quality::default();
    quality.range = range;
    let camera = common::camera(size, [view, projection]).quality(&quality);
    let camera = EVERY_BLADE.iter().filter(|_| is_truth).fold(camera, |camera, &stage| camera.without(stage));
    let rows = ENDS.map(|metres| {
        let down = (projection * view).project_point3(vec3(0.0, 0.4, -metres)).y;
        ((0.5 + 0.5 * down.min(1.0)) * size.height as f32) as usize
    });
    unsafe {
        let passes = Passes::new(engine, size).unwrap();
        let gbuffer = grass.add_pipeline(&passes.for_grass().unwrap()).unwrap();
        let id = grass.add_view(&ViewDesc::new(500_000)).unwrap();
        SUNS.map(|to_sun| {
            let mut lighting = Lighting::default();
            (lighting.to_sun, lighting.fog_density) = (to_sun, 0.0);
            grass.set_lighting(&lighting).unwrap();
            let frame = || {
                grass.begin_frame(engine.cmd, 0.0)?;
                grass.cull(engine.cmd, &[Cull::camera(id, &camera)])?;
                passes.record([view, projection], &lighting, || Ok(grass.draw(engine.cmd, id, gbuffer)?))
            };
            engine.frame(frame).unwrap();
            grass.finish_frames();
            assert_eq!(grass.stats(id).unwrap().dropped, 0);
            let picture: Vec<Vec4> = bytemuck::pod_collect_to_vec(&passes.picture().unwrap());
            [0, 1, 2].map(|band| {
                let pixels = &picture[rows[band + 1] * size.width as usize..rows[band] * size.width as usize];
                pixels.iter().sum::<Vec4>().truncate() / pixels.len() as f32
            })
        })
    }
}

fn assert_lit_as_every_blade_is(species: Species) {
    let (_verdict, engine) = engine();
    let mut desc = RendererDesc::new(&engine.instance, engine.gpu, &engine.device, engine.features);
    desc.compiling = Compiling::OnFirstUse;
    let mut grass = unsafe { Renderer::new(&desc) }.unwrap();
    grass.add_field(&Field::new(Terrain::new([160.0; 2]), [species])).unwrap();
    let mut worst = 1.0f32;
    for height in [2.5, 6.0] {
        let truth = bands(&engine, &mut grass, height, 90.0, true);
        // As it comes, and with the far ground alone in the farthest band.
        for (range, first_band) in [(160.0, 0), (1.0, 2)] {
            let found = bands(&engine, &mut grass, height, range, false);
            let luminance = |light: &Vec3| light.dot(vec3(0.2126, 0.7152, 0.0722));
            let ratios = found
                .as_flattened()
                .iter()
                .zip(truth.as_flattened())
                .map(|(found, truth)| luminance(found) / luminance(truth));
            println!("from {height} m, blades to {range:3} m: {:.2?}", Vec::from_iter(ratios.clone()));
            let ratios =
                ratios.enumerate().filter(|(index, _)| index % 3 >= first_band).map(|(_, ratio)| ratio);
            worst = ratios.fold(
                worst,
                |worst, ratio| if (ratio - 1.0).abs() > (worst - 1.0).abs() { ratio } else { worst },
            );
        }
    }
    assert!((worst - 1.0).abs() < 0.15, "{worst} times the truth");
}

#[test]
fn far_blades_and_the_far_ground_are_as_bright_as_every_blade_under_any_sun() {
    assert_lit_as_every_blade_is(Species::default());
}

#[test]
fn so_are_fine_blades() {
    assert_lit_as_every_blade_is(Species::preset("meadow").unwrap());
}

#[test]
fn so_are_plants() {
    // Six leaves that rise from the root, each bent at its widest.
    let leaves = (0..6u8).flat_map(|leaf| {
        let turn = glam::Quat::from_rotation_y(f32::from(leaf) * 2.4);
        let (out, up) = (0.2 + 0.07 * f32::from(leaf), 1.0 - 0.1 * f32::from(leaf));
        [Vec3::ZERO, vec3(-0.06, 0.65 * up, 0.4 * out), vec3(0.06, 0.65 * up, 0.4 * out), vec3(0.0, up, out)]
            .map(|corner| (turn * corner).to_array())
    });
    let indices = (0..6).flat_map(|leaf| [0, 1, 2, 2, 1, 3].map(|corner| 4 * leaf + corner));
    let mut plant = Species::default();
    (plant.kind, plant.density) = (Kind::Mesh, 14.0);
    plant.meshes = vec![Mesh::new(&Vec::from_iter(leaves), &Vec::from_iter(indices)).unwrap()];
    assert_lit_as_every_blade_is(plant);
}

#[test]
fn so_are_plumes() {
    let mut plumes = Species::default();
    (plumes.kind, plumes.density) = (Kind::Plume, 60.0);
    assert_lit_as_every_blade_is(plumes);
}
