//! Each way in which Bevy draws.

use bevy::anti_alias::taa::TemporalAntiAliasing;
use bevy::camera::{Hdr, ScalingMode, Viewport};
use bevy::core_pipeline::prepass::{DeferredPrepass, ViewPrepassTextures};
use bevy::pbr::DefaultOpaqueRendererMethod;
use bevy::prelude::*;
use bevy::render::RenderApp;
use bevy::render::renderer::{RenderDevice, RenderQueue};
use bevy::render::settings::WgpuSettings;
use bevy_sward::{Grass, GrassWind, Sward, SwardPlugin};

use crate::stage::*;

fn is_red(color: Vec3) -> bool {
    color.x > 3.0 * color.y
}

/// A wall stands in the middle of the field, which goes on behind it to the horizon and hides its foot.
fn assert_meadow(bare: &Picture, grown: &Picture) {
    let [foot, top] = [[0.53, 0.58], [0.22, 0.36]]
        .map(|down| [bare, grown].map(|picture| picture.part([0.45, 0.55], down).share(is_red)));
    assert!(top == [1.0; 2] && foot[0] == 1.0 && foot[1] < 0.4, "{top:?} {foot:?}");
    // Near, and where only the far ground is left.
    let green = [[0.7, 1.0], [0.2, 0.225]]
        .map(|down| [bare, grown].map(|picture| picture.part([0.0, 0.3], down).green()));
    assert!(green.iter().all(|&[before, after]| before == 0.0 && after > 0.7), "{green:?}");
}

#[test]
fn forward_with_msaa_has_grass_to_the_horizon_around_a_wall_and_no_frame_waits_for_it() {
    let mut stage = Stage::new(Msaa::Sample4);
    let soil = stage.soil(600.0);
    stage.solid(Cuboid::new(2.0, 2.0, 0.1), [0.8, 0.02, 0.02], Vec3::Y);
    let bare = stage.bare();
    stage.change(soil, Grass::default());
    assert!(stage.next("waiting").green() == 0.0 && !stage.sward().is_ready());
    assert_meadow(&bare, &stage.picture("forward"));

    // A second camera, orthographic and from far above, in the right half.
    let half =
        |x| Some(Viewport { physical_position: uvec2(x, 0), physical_size: SIZE / uvec2(2, 1), ..default() });
    stage.change(stage.camera, Camera { viewport: half(0), ..default() });
    stage.add_camera((
        Camera { viewport: half(SIZE.x / 2), order: 1, clear_color: ClearColorConfig::None, ..default() },
        Projection::from(OrthographicProjection {
            scaling_mode: ScalingMode::FixedVertical { viewport_height: 4.0 },
            ..OrthographicProjection::default_3d()
        }),
        Transform::from_xyz(50.0, 300.0, 300.0).looking_at(vec3(50.0, 0.0, 0.0), Vec3::Y),
    ));
    let both = stage.picture("split");
    let [left, right] = [[0.0, 0.5], [0.5, 1.0]].map(|across| both.part(across, [0.0, 1.0]));
    assert!(
        left.share(is_red) > 0.1 && left.green() > 0.3 && right.green() > 0.6,
        "{} {}",
        left.green(),
        right.green()
    );
    let contrast = right.part([0.0, 0.9], [0.0, 1.0]).differs(&right.part([0.1, 1.0], [0.0, 1.0]));
    assert!(contrast > 0.5, "no blades show: {contrast}");
}

/// In pixels.
fn motion(stage: &mut Stage) -> Picture {
    let world = stage.app.sub_app_mut(RenderApp).world_mut();
    let vectors =
        world.query::<&ViewPrepassTextures>().single(world).unwrap().motion_vectors.clone().unwrap();
    let device = world.resource::<RenderDevice>().wgpu_device();
    let mut desc =
        Image::new_target_texture(SIZE.x, SIZE.y, wgpu::TextureFormat::Rgba16Float, None).texture_descriptor;
    desc.usage |= wgpu::TextureUsages::COPY_SRC;
    let (copy, mut encoder) = (device.create_texture(&desc), device.create_command_encoder(&default()));
    let blitter = wgpu::util::TextureBlitter::new(device, desc.format);
    blitter.copy(device, &mut encoder, &vectors.texture.default_view, &copy.create_view(&default()));
    world.resource::<RenderQueue>().submit([encoder.finish()]);
    Picture(stage.read(&copy).iter().map(|&share| share * SIZE.as_vec2().extend(0.0)).collect(), SIZE)
}

#[test]
fn deferred_in_hdr_with_taa_has_the_same_meadow_and_bevys_own_motion_vectors() {
    let mut stage = Stage::new((Msaa::Off, Hdr, DeferredPrepass, TemporalAntiAliasing::default()));
    stage.app.insert_resource(DefaultOpaqueRendererMethod::deferred());
    let soil = stage.soil(600.0);
    stage.solid(Cuboid::new(2.0, 2.0, 0.1), [0.8, 0.02, 0.02], Vec3::Y);
    // A turn of the head moves a pixel alike at any depth.
    let nod = |stage: &mut Stage, angle: f32| {
        stage
            .app
            .world_mut()
            .get_mut::<Transform>(stage.camera)
            .unwrap()
            .rotate_local(Quat::from_scaled_axis(vec3(angle, 2.0 * angle, 0.0)));
        stage.app.update();
        motion(stage).part([0.0, 1.0], [0.6, 1.0])
    };
    stage.bare();
    let expected = nod(&mut stage, 0.02);
    nod(&mut stage, -0.02);
    let bare = stage.bare();

    stage.change(soil, Grass::default());
    stage.picture("deferred");
    // So that the bare soil is not in its history.
    stage.change(stage.camera, TemporalAntiAliasing { reset: true });
    (0..3).for_each(|_| stage.app.update());
    assert_meadow(&bare, &stage.next("deferred"));
    assert!(motion(&mut stage).share(|pixels| pixels.length() > 0.05) < 0.01);
    let found = nod(&mut stage, 0.02);
    assert!(
        expected.mean().xy().abs().min_element() > 2.0 && found.differs(&expected) < 0.01,
        "{} {}",
        found.mean(),
        expected.mean()
    );
    stage.app.world_mut().resource_mut::<GrassWind>().strength = 2.0;
    (0..4).for_each(|_| stage.app.update());
    assert!(motion(&mut stage).part([0.0, 1.0], [0.6, 1.0]).share(|pixels| pixels.length() > 0.2) > 0.3);
    stage.baseline.assert_nothing_new();
}

#[test]
fn without_vulkan_it_says_so_once_and_the_game_runs() {
    let (_turn, mut app) = (turn(), App::new());
    app.add_plugins((SwardPlugin, headless(plugins(WgpuSettings { backends: None, ..default() }))));
    app.finish();
    app.cleanup();
    let mesh = app.world_mut().add_asset::<Mesh>(Sphere::new(1.0));
    app.world_mut().spawn((Mesh3d(mesh), Grass::default()));
    (0..3).for_each(|_| app.update());
    let sward = app.world().resource::<Sward>();
    assert!(sward.is_ready() && sward.cover_at(Vec3::Y).is_none());
    assert_eq!(logged().matches("Vulkan backend").count(), 1);
}
