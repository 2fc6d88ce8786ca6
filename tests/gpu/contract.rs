//! The host contract: engines that differ from the demo get the same grass.

use ash::vk::{self, Format};
use glam::dcamera::rh::proj::vulkan as projections;
use glam::{DMat3, DMat4, DVec3, Vec4};
use sward::*;

use crate::bare_host::*;
use crate::function_table::BARRIERS;
use crate::rig::{mean, ridge};
use sward::demo::gpu::{Access, ImageDesc, Owned, Uploads};

/// Edges may fall either way where matrices round differently.
const ROUNDING: f64 = 0.005;

fn reference() -> Vec<Vec4> {
    Host::new(Config::default(), &small_field()).usual_reference()
}

/// The depth of a point 4 m ahead.
fn wall(projection: DMat4) -> Option<f32> {
    Some(projection.project_point3(DVec3::new(0.0, 0.0, -4.0)).z as f32)
}

#[test]
fn any_pass_formats_samples_and_frames_in_flight_give_the_same_grass() {
    let walled = Config { wall: wall(projection()), ..Config::default() };
    for samples in [1, 4] {
        let mut host = Host::new(
            Config { samples, color: Format::R16G16B16A16_SFLOAT, ..walled.clone() },
            &small_field(),
        );
        let expected = host.reference(&host.usual_camera().without(Stage::Occlusion));
        for (has_render_pass, color, depth, frames_in_flight) in [
            (false, Format::R16G16B16A16_SFLOAT, Format::D32_SFLOAT, 1),
            (true, Format::R8G8B8A8_SRGB, Format::D16_UNORM, 2),
            (false, Format::R8G8B8A8_SRGB, Format::D32_SFLOAT_S8_UINT, 3),
            (true, Format::R16G16B16A16_SFLOAT, Format::D32_SFLOAT_S8_UINT, 3),
        ] {
            let mut host = Host::new(
                Config { samples, has_render_pass, color, depth, frames_in_flight, ..walled.clone() },
                &small_field(),
            );
            // Eight bits clip each sample before the resolve, and sixteen of depth tie more often.
            assert_alike(
                &expected,
                &host.usual_picture(),
                if color == Format::R8G8B8A8_SRGB { 0.03 } else { 1e-4 },
            );
            assert!(host.stats().culled.occlusion * 10 > host.stats().drawn, "{:?}", host.stats());
        }
    }
}

#[test]
fn without_indirect_count_or_multi_draw_the_picture_is_the_same() {
    let adjustments: [fn(&mut RendererDesc); 2] =
        [|desc| desc.features.draw_indirect_count = false, |desc| desc.features.multi_draw_indirect = false];
    for adjust in adjustments {
        assert_alike(
            &reference(),
            &Host::new(Config { adjust, ..Config::default() }, &small_field()).usual_picture(),
            0.0,
        );
    }
}

#[test]
fn standard_reversed_and_infinite_depth_give_the_same_grass() {
    let expected =
        Host::new(Config { wall: wall(projection()), ..Config::default() }, &small_field()).usual_picture();
    for (depth_order, projection) in [
        (DepthOrder::Reversed, projections::perspective(1.0, 16.0 / 9.0, 100.0, 0.5)),
        (DepthOrder::Standard, projections::perspective_infinite(1.0, 16.0 / 9.0, 0.5)),
        (DepthOrder::Reversed, projections::perspective_infinite_reverse(1.0, 16.0 / 9.0, 0.5)),
    ] {
        let mut host =
            Host::new(Config { depth_order, wall: wall(projection), ..Config::default() }, &small_field());
        assert_alike(&expected, &host.picture(&host.camera(view_matrix(), projection), host.lit), ROUNDING);
        assert!(host.stats().culled.occlusion * 10 > host.stats().drawn);
    }
}

#[test]
fn an_off_center_or_jittered_projection_and_a_flipped_viewport_give_the_same_grass() {
    let expected = reference();
    let mut host = Host::new(Config::default(), &small_field());
    let shifted = |pixels: f64| {
        DMat4::from_translation(DVec3::new(2.0 * pixels / WIDTH as f64, 0.0, 0.0)) * projection()
    };
    let off_center = host.picture(&host.camera(view_matrix(), shifted(40.0)), host.lit);
    let columns = |pixels: &[Vec4], first: usize| {
        Vec::from_iter(pixels.chunks(WIDTH).flat_map(|row| &row[first..first + WIDTH - 40]).copied())
    };
    assert_alike(&columns(&expected, 0), &columns(&off_center, 40), ROUNDING);

    let drawn = host.stats().drawn;
    host.picture(&host.camera(view_matrix(), shifted(40.3)), host.lit);
    assert!(host.stats().drawn.abs_diff(drawn) * 100 < drawn);

    let mut host = Host::new(Config { wall: wall(projection()), ..Config::default() }, &small_field());
    let upright = host.usual_picture();
    let flipped = vk::Viewport {
        x: 0.0,
        y: SIZE[1] as f32,
        width: SIZE[0] as f32,
        height: -(SIZE[1] as f32),
        min_depth: 0.0,
        max_depth: 1.0,
    };
    let camera = host
        .camera(view_matrix(), DMat4::from_scale(DVec3::new(1.0, -1.0, 1.0)) * projection())
        .viewport(flipped);
    assert_alike(&upright, &host.picture(&camera, host.lit), ROUNDING);
}

#[test]
fn an_orthographic_camera_gets_the_grass_of_a_very_long_lens_and_culls_it_unseen() {
    let flat = projections::orthographic(-4.0, 4.0, -2.25, 2.25, 0.5, 40.0);
    let mut host = Host::new(Config { wall: wall(flat), ..Config::default() }, &small_field());
    let camera = host.camera(view_matrix(), flat);
    let culled = host.reference(&camera);
    assert!(host.stats().culled.occlusion * 10 > host.stats().drawn && host.stats().culled.frustum > 300);
    assert_alike(
        &culled,
        &host.picture(&camera.without(Stage::Frustum).without(Stage::Occlusion), host.lit),
        1e-4,
    );

    let mut host =
        Host::new(Config { depth_order: DepthOrder::Reversed, ..Config::default() }, &small_field());
    let coverage = host.pipeline(Output::Coverage);
    let mut far = Quality::default();
    far.range = 1000.0;
    let from_afar = DMat4::from_translation(DVec3::new(0.0, 0.0, -500.0)) * view_matrix();
    let lenses = [
        (view_matrix(), projections::orthographic(-4.0, 4.0, -2.25, 2.25, 40.0, -40.0)),
        (from_afar, projections::perspective_infinite_reverse(4.5 / 508.0, 16.0 / 9.0, 1.0)),
    ];
    let [flat, long] = lenses.map(|(view, lens)| {
        mean(
            host.picture(&host.camera(view, lens).quality(&far), coverage).iter().map(|pixel| pixel.x.into()),
        )
    });
    assert!(flat > 0.3 && (flat - long).abs() < 0.03, "{flat} against {long}");
}

#[test]
fn left_handed_and_z_up_worlds_give_the_same_grass() {
    let mut field = small_field();
    let Surface::Terrain(terrain) = &mut field.surface else { unreachable!() };
    (terrain.heightmap, terrain.height_range) = (Some(ridge()), [0.0, 1.0]);
    let picture = |adjust: fn(&mut RendererDesc), up: DVec3, south: DVec3| {
        let world_from_usual = DMat4::from_mat3(DMat3::from_cols(DVec3::X, up, south));
        let mut host = Host::new(Config { adjust, ..Config::default() }, &field);
        host.grass
            .set_interactors(&[Interactor::sphere(
                world_from_usual.transform_point3(DVec3::new(0.5, 0.3, 5.0)).into(),
                0.7,
            )])
            .unwrap();
        let at = |x, z| world_from_usual.transform_point3(DVec3::new(x, 0.2, z)).into();
        host.grass.set_wind_sources(&[WindSource::new(Flow::Vortex, at(2.0, 3.0), 3.0, 0.0)]).unwrap();
        assert!(host.grass.cut(&Cut::sphere(at(-1.5, 4.0), 1.0)).unwrap()[0].plants > 250.0);
        assert!(host.grass.cover_at(at(-1.5, 4.0)).unwrap().height < 0.11);
        host.picture(&host.camera(view_matrix() * world_from_usual.inverse(), projection()), host.lit)
    };
    let expected = picture(|_| {}, DVec3::Y, DVec3::Z);
    assert_alike(&expected, &picture(|desc| desc.axes = Axes::YUpLeftHanded, DVec3::Y, DVec3::NEG_Z), 0.02);
    assert_alike(&expected, &picture(|desc| desc.axes = Axes::ZUpRightHanded, DVec3::Z, DVec3::NEG_Y), 0.02);
    assert_alike(&expected, &picture(|desc| desc.axes = Axes::ZUpLeftHanded, DVec3::Z, DVec3::Y), 0.02);
}

#[test]
fn a_split_screen_and_a_mirror_show_several_fields_in_one_frame() {
    let mut host = Host::new(Config::default(), &small_field());
    let mut tall = Field::new(Terrain::new([3.0, 3.0]), [Species::default()]);
    (tall.species[0].height, tall.species[0].width) = ([1.5, 2.0], [0.06, 0.08]);
    let second = host.grass.add_field(&tall).unwrap();
    host.grass
        .move_field(second, DMat4::from_translation(DVec3::new(2.0, 0.0, 1.0)).to_cols_array())
        .unwrap();
    let half = |x| vk::Viewport {
        x,
        y: 0.0,
        width: WIDTH as f32 / 2.0,
        height: SIZE[1] as f32,
        min_depth: 0.0,
        max_depth: 1.0,
    };
    let mirror = DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    let cameras = [(view_matrix(), 0.0), (mirror * view_matrix(), WIDTH as f32 / 2.0)]
        .map(|(view, x)| host.camera(view, projection()).viewport(half(x)));
    let (views, lit) = ([host.view, host.grass.add_view(&ViewDesc::new(60_000)).unwrap()], host.lit);
    let culls =
        [0, 1].map(|index| Cull::camera(views[index], &cameras[index]).occluders(host.target.occluders()));
    host.submit(&culls, |commands, grass| {
        views.iter().for_each(|&view| unsafe { grass.draw(commands.buffer, view, lit) }.unwrap())
    });

    let both = host.finish();
    let left =
        |pixels: &[Vec4]| Vec::from_iter(pixels.chunks(WIDTH).flat_map(|row| &row[..WIDTH / 2]).copied());
    assert_alike(
        &left(&both),
        &Vec::from_iter(both.chunks(WIDTH).flat_map(|row| row[WIDTH / 2..].iter().rev()).copied()),
        ROUNDING,
    );
    assert_alike(&left(&host.reference(&cameras[0])), &left(&both), 0.0);
    host.grass.remove_field(second).unwrap();
    assert!(mismatch(&left(&both), &left(&host.picture(&cameras[0], lit))) > 0.02, "the second field shows");
}

#[test]
fn stereo_is_culled_once_for_both_eyes_and_drawn_with_multiview() {
    let mut mono = Host::new(Config::default(), &small_field());
    let turned =
        DMat4::from_rotation_y(0.3) * DMat4::from_translation(DVec3::new(-0.064, 0.0, 0.0)) * view_matrix();
    let eyes = [mono.usual_camera(), mono.camera(turned, projection())];
    let expected = eyes.each_ref().map(|eye| {
        let (view, lit) = (mono.view, mono.lit);
        let unculled = eyes[0].clone().without(Stage::Frustum);
        mono.submit(&[Cull::camera(view, &unculled).drawn_by(eye)], |commands, grass| {
            unsafe { grass.draw(commands.buffer, view, lit) }.unwrap()
        });
        mono.finish()
    });

    let stereo = [Cull::camera(mono.view, &eyes[0]).second_eye(&eyes[1])];
    let refused = mono.frames.run(|commands| unsafe {
        mono.grass.begin_frame(commands.buffer, 0.0)?;
        Ok(mono.grass.cull(commands.buffer, &stereo)?)
    });
    assert!(refused.is_err_and(|error| error.to_string().contains("needs multiview")));

    let mut host = Host::new(Config { is_stereo: true, ..Config::default() }, &small_field());
    let (view, lit) = (host.view, host.lit);
    host.submit(&[Cull::camera(view, &eyes[0]).second_eye(&eyes[1])], |commands, grass| {
        unsafe { grass.draw(commands.buffer, view, lit) }.unwrap()
    });
    // lavapipe 22.3 puts a view's last few clipped triangles into the other view's layer.
    let tolerance = if host.context.name.contains("llvmpipe") { 0.01 } else { 1e-4 };
    assert_alike(&expected.concat(), &host.finish(), tolerance);
    assert!(host.stats().culled.frustum > 1000 && mismatch(&expected[0], &expected[1]) > 0.3);
}

#[test]
fn a_hundred_kilometres_out_nothing_jitters_and_an_origin_shift_changes_nothing() {
    let far = DVec3::new(100_000.25, 300.0, -99_000.5);
    let mut calm = Wind::default();
    calm.strength = 0.0;
    let mut host = Host::new(Config::default(), &small_field());
    host.grass.set_wind(&calm).unwrap();
    let steps =
        [0.0, 0.001, 0.002].map(|step| DMat4::from_translation(DVec3::new(step, 0.0, 0.0)) * view_matrix());
    let near = steps.map(|view| host.picture(&host.camera(view, projection()), host.lit));
    host.grass.move_field(host.field, DMat4::from_translation(far).to_cols_array()).unwrap();
    for (view, expected) in steps.iter().zip(&near) {
        assert_alike(
            expected,
            &host.picture(&host.camera(*view * DMat4::from_translation(-far), projection()), host.lit),
            ROUNDING,
        );
    }

    // In the middle of one vast field, with wind, a trail and motion vectors.
    let mut host =
        Host::new(Config::default(), &Field::new(Terrain::new([300_000.0; 2]), [Species::default()]));
    let (motion, far) = (host.pipeline(Output::Motion), far.with_y(0.0));
    let from = |origin: DVec3| view_matrix() * DMat4::from_translation(origin - far);
    host.grass.set_interactors(&[Interactor::sphere((far + DVec3::new(0.5, 0.3, 5.0)).into(), 0.7)]).unwrap();
    let before = host.picture(&host.camera(from(DVec3::ZERO), projection()), host.lit);
    let origin = DVec3::new(100_003.37, 1.5, -98_990.11);
    host.grass.shift_origin(origin.into()).unwrap();
    let camera = host.camera(from(origin), projection());
    assert!(host.picture(&camera, motion).iter().all(|pixel| pixel.truncate().length() < 1e-4));
    assert_alike(&before, &host.picture(&camera, host.lit), ROUNDING);
}

#[test]
fn the_hosts_heightmap_and_pipeline_cache_give_the_same_grass() {
    let heights =
        Map::from_fn([65, 65], |x, z| (ridge().at(x, z).clamp(0.0, 1.0) * 65535.0).round() / 65535.0)
            .unwrap();
    let mut terrain = Terrain::new([24.0, 24.0]);
    terrain.height_range = [0.0, 1.5];
    let flat = Field::new(terrain.clone(), [Species::default()]);
    terrain.heightmap = Some(heights.clone());
    let mut host = Host::new(Config::default(), &Field::new(terrain, [Species::default()]));
    let (expected, stats) = (host.usual_picture(), host.stats());

    let (gpu, mut uploads) = (host.context.gpu.clone(), Uploads::default());
    let texels = Vec::from_iter(heights.to_vec().iter().map(|value| (value * 65535.0).round() as u16));
    let image = uploads
        .image(
            &gpu,
            "heights",
            ImageDesc::sampled(Format::R16_UNORM, [65, 65]),
            bytemuck::cast_slice(&texels),
        )
        .unwrap();
    host.upload(
        &uploads,
        Access::new(vk::PipelineStageFlags2::COMPUTE_SHADER, vk::AccessFlags2::SHADER_SAMPLED_READ),
    );
    let cache = unsafe { gpu.device.create_pipeline_cache(&Default::default(), None) }.unwrap();
    let mut desc = host.context.renderer_desc();
    desc.pipeline_cache = cache;
    host.grass = unsafe { Renderer::new(&desc) }.unwrap();
    (host.field, host.view) =
        (host.grass.add_field(&flat).unwrap(), host.grass.add_view(&ViewDesc::new(60_000)).unwrap());
    host.lit = host.pipeline(Output::Lit);
    let (mut maps, heights) =
        (HostMaps::default(), HostMap::new(*image.view, image.desc.read_layout(), [65, 65]));
    maps.heights = Some(heights.wrapping());
    assert!(
        unsafe { host.grass.set_host_maps(host.field, &maps) }.unwrap_err().to_string().contains("wrapped")
    );
    maps.heights = Some(heights);
    unsafe { host.grass.set_host_maps(host.field, &maps) }.unwrap();
    assert_alike(&expected, &host.usual_picture(), ROUNDING);
    assert_eq!((stats.drawn, stats.culled.frustum), (host.stats().drawn, host.stats().culled.frustum));
    // The two find a patch's bounds in their own ways, and one thread more can take a workgroup more.
    assert!(stats.generated.abs_diff(host.stats().generated) <= 64);
    unsafe { gpu.device.destroy_pipeline_cache(cache, None) };
}

#[test]
fn culling_for_a_compute_queue_names_no_graphics_stage_and_hands_over_by_semaphore() {
    let adjust = |desc: &mut RendererDesc| {
        desc.split_queues =
            desc.timed_queue_family.map(|family| QueueFamilies { compute: family, graphics: family })
    };
    let expected = reference();
    let mut host = Host::new(Config { adjust, frames_in_flight: 2, ..Config::default() }, &small_field());
    let gpu = host.context.gpu.clone();
    let [culled, drawn] = [(); 2].map(|()| {
        Owned::new(
            &gpu,
            unsafe { gpu.device.create_semaphore(&Default::default(), None) }.unwrap(),
            "hand-over",
        )
    });
    let on = |semaphore| {
        [vk::SemaphoreSubmitInfo::default()
            .semaphore(semaphore)
            .stage_mask(vk::PipelineStageFlags2::ALL_COMMANDS)]
    };
    let (camera, mut compute) =
        (host.usual_camera(), sward::demo::vulkan::Frames::new(&host.context, 2).unwrap());
    host.grass.set_interactors(&[Interactor::sphere([0.0, 50.0, 0.0], 1.0)]).unwrap();
    BARRIERS.take();
    for frame in 0..3 {
        let Host { frames, grass, target, view, lit, time, .. } = &mut host;
        frames.wait().unwrap();
        let cull = compute.submit(&on(*drawn)[..frame.min(1)], &on(*culled), |commands| unsafe {
            grass.begin_frame(commands.buffer, *time)?;
            Ok(grass.cull(commands.buffer, &[Cull::camera(*view, &camera)])?)
        });
        let draw = frames.submit(&on(*culled), &on(*drawn), |commands| {
            target.record_depth(commands);
            target.record_color(commands, || unsafe { grass.draw(commands.buffer, *view, *lit) }.unwrap());
            Ok(())
        });
        cull.and(draw).unwrap();
    }
    assert_alike(&expected, &host.finish(), ROUNDING);
    use vk::PipelineStageFlags2 as Stages;
    let allowed =
        Stages::COMPUTE_SHADER | Stages::ALL_TRANSFER | Stages::COPY | Stages::DRAW_INDIRECT | Stages::HOST;
    let seen = BARRIERS.take();
    assert!(
        seen.len() > 30 && seen.iter().all(|barrier| allowed.contains(barrier.before.0 | barrier.after.0))
    );
}
