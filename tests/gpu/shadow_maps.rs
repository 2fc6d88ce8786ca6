//! Shadow maps as engines keep them: in atlases, in perspective, for lights, and with a bias and a clamp.

use ash::vk;
use glam::dcamera::rh::{proj::vulkan as projections, view::look_at_mat4};
use glam::{DMat4, DVec3, Vec4};
use sward::demo::engine::attachments::{DEPTH_FORMAT, State, depth_desc, kept, pass};
use sward::demo::gpu::{Commands, Image, ImageDesc};
use sward::demo::offscreen::read_image;
use sward::*;

use crate::bare_host::*;
use crate::rig::{assert_near, mean};

const ATLAS: [u32; 2] = [704, 512];
const LAMP: DVec3 = DVec3::new(0.0, 2.2, 4.5);

/// A host with one shadow map, which is the first of its `Shadows`.
struct Shadowed {
    image: Image,
    caster: ViewId,
    pipeline: PipelineId,
    /// What the image holds before the grass is drawn: its far depth, and this depth in this part.
    blocker: Option<(vk::Rect2D, f32)>,
    host: Host,
}

impl Shadowed {
    fn new(desc: ImageDesc) -> Self {
        let adjust = |desc: &mut RendererDesc| {
            (desc.features.depth_clamp, desc.features.depth_bias_clamp) = (true, true)
        };
        let mut host = Host::new(Config { adjust, ..Config::default() }, &small_field());
        Self {
            image: Image::new(&host.context.gpu, "shadows", desc).unwrap(),
            caster: host.grass.add_view(&ViewDesc::new(60_000)).unwrap(),
            pipeline: unsafe {
                host.grass.add_pipeline(&PipelineDesc::new(Output::Depth, &[], DEPTH_FORMAT))
            }
            .unwrap(),
            blocker: None,
            host,
        }
    }

    fn shadows(&self) -> Shadows {
        let of_image = if self.image.desc.layers.is_some() { Shadows::layers } else { Shadows::atlas };
        of_image(*self.image.view, State::SAMPLED.1, self.image.desc.size, DepthOrder::Standard)
    }

    fn picture(&mut self, shadows: &Shadows, grass_casts: bool) -> Vec<Vec4> {
        self.seen_by(self.host.usual_camera(), shadows, grass_casts)
    }

    fn seen_by(&mut self, camera: Camera, shadows: &Shadows, grass_casts: bool) -> Vec<Vec4> {
        let Self {
            image,
            caster,
            pipeline,
            blocker,
            host: Host { frames, grass, target, view, lit, time, .. },
        } = self;
        let culls =
            [Cull::camera(*view, &camera).shadows(shadows), Cull::shadow(*caster, &camera, shadows, 0)];
        let value =
            |depth| vk::ClearValue { depth_stencil: vk::ClearDepthStencilValue { depth, stencil: 0 } };
        let record = |commands: Commands| unsafe {
            grass.begin_frame(commands.buffer, *time)?;
            target.record_depth(commands);
            grass.cull(commands.buffer, &culls[..1 + usize::from(grass_casts)])?;
            commands.dependency(&[], &[State::SAMPLED.discarded().to(State::DEPTH, image)]);
            let attachment =
                kept(*image.view, State::DEPTH).load_op(vk::AttachmentLoadOp::CLEAR).clear_value(value(1.0));
            pass(commands, c"shadows", image.desc.size, &[], Some(attachment), || {
                if let Some((rect, depth)) = *blocker {
                    let part = vk::ClearAttachment {
                        aspect_mask: vk::ImageAspectFlags::DEPTH,
                        color_attachment: 0,
                        clear_value: value(depth),
                    };
                    commands.device().cmd_clear_attachments(
                        commands.buffer,
                        &[part],
                        &[vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 }],
                    );
                }
                grass_casts.then(|| grass.draw(commands.buffer, *caster, *pipeline).unwrap());
            });
            commands.dependency(&[], &[State::DEPTH.to(State::SAMPLED, image)]);
            target.record_color(commands, || grass.draw(commands.buffer, *view, *lit).unwrap());
            Ok(())
        };
        frames.run(record).unwrap();
        self.host.finish()
    }

    /// What the grass leaves in the map.
    fn depths(&mut self, shadows: &Shadows) -> Vec<f32> {
        self.picture(shadows, true);
        read_image(&self.host.context, &self.image, State::SAMPLED).unwrap()
    }
}

fn rect(x: i32, width: u32) -> vk::Rect2D {
    vk::Rect2D { offset: vk::Offset2D { x, y: 0 }, extent: vk::Extent2D { width, height: ATLAS[1] } }
}

fn from_sun(near: f64) -> [f64; 16] {
    let to_sun = glam::Vec3::from(Lighting::default().to_sun).as_dvec3().normalize();
    (projections::orthographic(-12.0, 12.0, -6.0, 6.0, near, 60.0)
        * look_at_mat4(30.0 * to_sun, DVec3::ZERO, DVec3::Y))
    .to_cols_array()
}

/// Its picture's left is the camera's.
fn from_above(eye: DVec3) -> [DMat4; 2] {
    [look_at_mat4(eye, eye.with_y(0.0), DVec3::NEG_Z), projections::perspective(2.2, 1.0, 0.2, 40.0)]
}

fn joined([view, projection]: [DMat4; 2]) -> [f64; 16] {
    (projection * view).to_cols_array()
}

/// Of the grass in these columns of the lower half.
fn brightness(picture: &[Vec4], columns: std::ops::Range<usize>) -> f64 {
    let pixels = picture[picture.len() / 2..].chunks(WIDTH).flat_map(|row| &row[columns.clone()]);
    mean(pixels.filter(|pixel| pixel.w > 0.0).map(|pixel| pixel.y.into()))
}

#[test]
fn a_flipped_rectangle_of_an_atlas_shadows_as_a_layer_of_its_own_does() {
    let (expected, open) = {
        let mut layered = Shadowed::new(depth_desc([512, 256]).array(1));
        let shadows = layered.shadows().cascade(from_sun(1.0));
        let shadowed = layered.picture(&shadows, true);
        layered.host.grass.remove_view(layered.caster).unwrap();
        layered.caster = layered.host.grass.add_view(&ViewDesc::new(256)).unwrap();
        (shadowed, layered.picture(&shadows.clone(), true))
    };
    assert!(brightness(&expected, 0..WIDTH) < 0.97 * brightness(&open, 0..WIDTH));

    let mut atlas = Shadowed::new(depth_desc(ATLAS));
    // A neighbour that would shadow everything.
    atlas.blocker = Some((rect(0, 160), 0.0));
    let part = vk::Viewport::default().x(160.0).y(356.0).width(512.0).height(-256.0).max_depth(1.0);
    let shadows = atlas.shadows().cascade(from_sun(1.0)).viewport(part);
    assert_alike(&expected, &atlas.picture(&shadows, true), 0.02);
    let is_in_part =
        |index: usize| (160..672).contains(&(index % 704)) && (100..356).contains(&(index / 704));
    assert!(
        atlas
            .depths(&shadows)
            .iter()
            .enumerate()
            .all(|(index, depth)| is_in_part(index) || [0.0, 1.0].contains(depth))
    );
}

#[test]
fn a_cascade_in_perspective_shadows_what_it_hides() {
    let mut shadowed = Shadowed::new(depth_desc(ATLAS).array(1));
    let mut lighting = Lighting::default();
    lighting.to_sun = [0.0, 1.0, 0.0];
    shadowed.host.grass.set_lighting(&lighting).unwrap();
    let shadows = shadowed.shadows().cascade(joined(from_above(DVec3::new(0.5, 9.0, 4.0))));
    let [_, open] = [(); 2].map(|()| shadowed.picture(&shadows, false));
    shadowed.blocker = Some((rect(0, 352), 0.5));
    let shaded = shadowed.picture(&shadows, false);
    assert!(brightness(&shaded, 0..70) < 0.7 * brightness(&open, 0..70));
    assert_near(brightness(&shaded, 125..WIDTH), brightness(&open, 125..WIDTH), 1e-4);
}

#[test]
fn a_spot_light_is_shadowed_by_its_own_map_in_which_the_cameras_blades_cast() {
    let mut shadowed = Shadowed::new(depth_desc(ATLAS));
    let mut night = Lighting::default();
    (night.sun_color, night.sky_color, night.ground_color, night.fog_density) =
        ([0.0; 3], [0.0; 3], [0.0; 3], 0.0);
    let lights = [
        Light::point([90.0, 0.0, 0.0], [1.0; 3], 1.0),
        Light::point(LAMP.into(), [9.0; 3], 9.0).spot([0.0, -1.0, 0.0], [50.0, 60.0]),
    ];
    shadowed.host.grass.set_lighting(&night).and(shadowed.host.grass.set_lights(&lights)).unwrap();
    let (square, matrices) =
        (vk::Viewport::default().width(512.0).height(512.0).max_depth(1.0), from_above(LAMP));
    let [own, anothers] =
        [1, 0].map(|light| shadowed.shadows().light(light, joined(matrices)).viewport(square));
    let all = |picture: Vec<Vec4>| brightness(&picture, 0..WIDTH);

    // With a map, each pixel is lit, and without one the corners of narrow blades are.
    let open = all(shadowed.picture(&own, false));
    assert_near(open, all(shadowed.host.usual_picture()), 0.1);
    assert!((0.3 * open..0.97 * open).contains(&all(shadowed.picture(&own, true))));
    let cast = shadowed.depths(&own);
    shadowed.blocker = Some((rect(0, 512), 0.0));
    assert!(all(shadowed.picture(&own, false)) < 0.01 * open);
    assert_near(all(shadowed.picture(&anothers, false)), open, 1e-4);

    // The camera's own blades, drawn from the light.
    drop(shadowed);
    let mut host = Host::new(Config { size: [512; 2], ..Config::default() }, &small_field());
    let (view, coverage) = (host.view, host.pipeline(Output::Coverage));
    let camera =
        Camera::new(view_matrix().to_cols_array(), projection().to_cols_array(), SIZE, DepthOrder::Standard)
            .without(Stage::Frustum);
    host.submit(
        &[Cull::camera(view, &camera).drawn_by(&host.camera(matrices[0], matrices[1]))],
        |commands, grass| unsafe { grass.draw(commands.buffer, view, coverage) }.unwrap(),
    );
    let pairs = Vec::from_iter(
        host.finish()
            .iter()
            .enumerate()
            .map(|(index, pixel)| [pixel.x > 0.0, cast[index / 512 * 704 + index % 512] < 1.0]),
    );
    let both = pairs.iter().filter(|pair| !pair.contains(&false)).count();
    let either = pairs.iter().filter(|pair| pair.contains(&true)).count();
    assert!(both > 10_000 && both * 10 > either * 9, "{both} of {either}");
}

#[test]
fn a_bias_moves_casters_by_no_more_than_its_clamp_and_a_depth_clamp_keeps_those_before_the_near_plane() {
    let mut shadowed = Shadowed::new(depth_desc(ATLAS));
    let plain = shadowed.shadows().cascade(from_sun(1.0));
    let unbiased = shadowed.depths(&plain);
    let mut shift = |constant, clamp, slope| {
        let biased = shadowed.depths(&plain.clone().depth_bias(constant, clamp, slope));
        mean(biased.iter().zip(&unbiased).filter(|(_, was)| **was < 1.0).map(|(is, was)| f64::from(is - was)))
    };
    assert!(shift(1e5, 0.0, 0.0) > 2e-3 && shift(0.0, 0.0, 2.0) > 1e-4);
    assert_near(shift(1e5, 1e-3, 0.0), 1e-3, 0.01);

    let covered = |depths: &[f32]| depths.iter().filter(|depth| **depth < 1.0).count() as f64;
    let cut_short = shadowed.shadows().cascade(from_sun(30.0));
    assert!(covered(&shadowed.depths(&cut_short)) < 0.7 * covered(&unbiased));
    let mut desc = PipelineDesc::new(Output::Depth, &[], DEPTH_FORMAT);
    desc.depth_clamp = true;
    shadowed.pipeline = unsafe { shadowed.host.grass.add_pipeline(&desc) }.unwrap();
    assert_near(covered(&shadowed.depths(&cut_short)), covered(&unbiased), 0.002);
}

#[test]
fn grass_that_receives_shadows_and_casts_none_is_as_bright_as_without_any() {
    let mut shadowed = Shadowed::new(depth_desc(ATLAS).array(1));
    let (shadows, expected) = (shadowed.shadows().cascade(from_sun(1.0)), shadowed.host.usual_reference());
    assert_alike(&expected, &shadowed.picture(&shadows, false), 0.0);
    // And again from the second frame after it has stopped casting.
    let [_, _, stopped] = [true, false, false].map(|grass_casts| shadowed.picture(&shadows, grass_casts));
    assert_alike(&expected, &stopped, 0.0);
}

#[test]
fn maps_that_cannot_be_drawn_are_refused_by_name() {
    let mut host = Host::new(Config::default(), &small_field());
    let empty = Shadows::atlas(vk::ImageView::null(), State::SAMPLED.1, ATLAS, DepthOrder::Standard);
    let (one, camera) = (empty.clone().cascade(from_sun(1.0)), host.usual_camera());
    let faults = [
        (
            one.clone().viewport(vk::Viewport::default().x(600.0).width(200.0).height(9.0).max_depth(1.0)),
            "704x512",
        ),
        (one.clone().depth_bias(1.0, 0.5, 0.0), "depthBiasClamp"),
        (one.clone().depth_bias(f32::NAN, 0.0, 0.0), "depth_bias"),
        (empty.light(0, from_sun(1.0)).cascade(from_sun(1.0)), "before the lights'"),
        ((0..16).fold(one, |all, light| all.light(light, from_sun(1.0))), "17 maps"),
    ];
    host.frames
        .run(|commands| unsafe {
            host.grass.begin_frame(commands.buffer, 0.0)?;
            for (shadows, cause) in &faults {
                let message = host
                    .grass
                    .cull(commands.buffer, &[Cull::camera(host.view, &camera).shadows(shadows)])
                    .unwrap_err()
                    .to_string();
                assert!(message.contains(cause), "{message}");
            }
            Ok(())
        })
        .unwrap();
    let mut desc = host.target.pipeline_desc(Output::Depth);
    desc.depth_clamp = true;
    assert!(unsafe { host.grass.add_pipeline(&desc) }.unwrap_err().to_string().contains("depthClamp"));
}

#[test]
fn a_shadow_view_has_the_same_casters_with_motion_and_before_there_is_a_pipeline_to_cast_with() {
    let mut host = Host::new(Config::default(), &small_field());
    let image = Image::new(&host.context.gpu, "shadows", depth_desc(ATLAS)).unwrap();
    let shadows =
        Shadows::atlas(*image.view, State::SAMPLED.1, ATLAS, DepthOrder::Standard).cascade(from_sun(1.0));
    let (caster, camera) = (host.grass.add_view(&ViewDesc::new(60_000)).unwrap(), host.usual_camera());
    let casters = |Host { frames, grass, .. }: &mut Host, caster| unsafe {
        let record = |commands: Commands| {
            grass.begin_frame(commands.buffer, 0.0)?;
            Ok(grass.cull(commands.buffer, &[Cull::shadow(caster, &camera, &shadows, 0)])?)
        };
        frames.run(record).unwrap();
        grass.finish_frames();
        grass.stats(caster).unwrap().drawn
    };
    let before = casters(&mut host, caster);
    unsafe { host.grass.add_pipeline(&PipelineDesc::new(Output::Depth, &[], DEPTH_FORMAT)) }.unwrap();
    assert!(before > 100 && casters(&mut host, caster) == before, "{before}");
    let mut desc = ViewDesc::new(60_000);
    desc.motion = true;
    let moving = host.grass.add_view(&desc).unwrap();
    assert_near(casters(&mut host, moving) as f64, before as f64, 0.001);
}

#[test]
fn what_a_long_lens_shows_casts_as_under_a_short_one() {
    let mut shadowed = Shadowed::new(depth_desc([512, 256]).array(1));
    let shadows = shadowed.shadows().cascade(from_sun(1.0));
    let [short, long] = [8.5, 68.0].map(|metres: f64| {
        let view = look_at_mat4(metres * DVec3::new(0.0, 0.6, 0.8), DVec3::ZERO, DVec3::Y);
        let projection = projections::perspective(2.0 * (1.5 / metres).atan(), 16.0 / 9.0, 0.5, 200.0);
        shadowed.seen_by(shadowed.host.camera(view, projection), &shadows, true);
        let depths: Vec<f32> = read_image(&shadowed.host.context, &shadowed.image, State::SAMPLED).unwrap();
        mean((118..138).flat_map(|row| &depths[512 * row..][236..276]).map(|&depth| f64::from(depth < 1.0)))
    });
    assert!(short > 0.15);
    assert_near(long, short, 0.2);
}
