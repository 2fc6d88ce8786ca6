//! What a frame records and makes, which a CPU driver does not charge for and a GPU does.

use ash::vk::{self, PipelineStageFlags2 as Stages};
use glam::{DMat4, DVec3};
use sward::demo::gpu::Commands;
use sward::*;

use crate::bare_host::*;
use crate::function_table::{self, BARRIERS, calls};
use crate::rig::{self, Rig, assert_near, difference};

pub fn species(kind: Kind) -> Species {
    let mut species = Species::default();
    (species.kind, species.density) = (kind, 4.0);
    species.meshes.extend((kind == Kind::Mesh).then(square));
    species
}

pub fn square() -> Mesh {
    Mesh::new(&[[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, -1.0], [-1.0, 1.0, -1.0]], &[0, 1, 2, 0, 2, 3])
        .unwrap()
}

fn add_at(host: &mut Host, field: &Field, place: [f64; 3]) {
    let id = host.grass.add_field(field).unwrap();
    host.grass.move_field(id, DMat4::from_translation(DVec3::from(place)).to_cols_array()).unwrap();
}

/// Of a frame that uploads nothing.
fn counts(host: &mut Host) -> CommandCounts {
    host.usual_picture();
    host.usual_picture();
    host.stats().commands
}

/// `scripts/test --ports` runs this under a current layer too.
#[test]
fn the_barriers_do_not_depend_on_the_fields_or_their_kinds() {
    let mut host = Host::new(Config::default(), &small_field());
    let one = counts(&mut host);
    BARRIERS.take();
    host.usual_picture();
    // One call has two.
    assert_eq!(BARRIERS.take().len(), one.barriers as usize + 1);

    let field = Field::new(Terrain::new([2.0, 2.0]), [Kind::Blade, Kind::Billboard].map(species));
    (0..63).for_each(|index| add_at(&mut host, &field, [0.0, 0.0, -f64::from(index)]));
    let many = counts(&mut host);
    assert_eq!(many.barriers, one.barriers);
    // Two for each field and one for each batch.
    assert_eq!((many.dispatches - one.dispatches, many.draws - one.draws), (63 * 4, 63 * (one.draws + 1)));
}

#[test]
fn a_field_that_is_out_of_range_or_out_of_view_records_nothing_and_is_still_counted() {
    let mut host = Host::new(Config::default(), &small_field());
    host.grass.set_interactors(&[Interactor::sphere([0.0, 0.3, 4.0], 0.5)]).unwrap();
    let alone = counts(&mut host);
    let candidates = host.stats().candidates;
    let points = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0]); 300]).unwrap();
    let grass = || [Species::default()];
    for field in [small_field(), Field::new(MeshSurface::new(square()), grass()), Field::new(points, grass())]
    {
        add_at(&mut host, &field, [0.0, 0.0, -5000.0]);
        add_at(&mut host, &field, [0.0, 0.0, 60.0]);
    }
    assert_eq!(counts(&mut host), alone);
    let unseen = host.stats();
    rig::assert_counters_add_up(&unseen);

    host.picture(&host.usual_camera().without(Stage::Frustum), host.lit);
    assert!(host.stats().commands.dispatches > alone.dispatches);
    assert_near(
        (unseen.candidates - candidates) as f64,
        (host.stats().candidates - candidates) as f64,
        0.002,
    );
}

#[test]
fn a_field_whose_roots_are_out_of_view_is_drawn_if_its_blades_are_not() {
    let mut tall = Species::default();
    (tall.height, tall.width) = ([19.0, 20.0], [0.5, 0.5]);
    let mut host = Host::new(Config::default(), &Field::new(Terrain::new([1.0, 1.0]), [tall]));
    host.grass
        .move_field(host.field, DMat4::from_translation(DVec3::new(0.0, -14.0, 0.0)).to_cols_array())
        .unwrap();
    let culled = host.usual_reference();
    assert!(culled.iter().any(|pixel| pixel.y > 0.0));
    assert!(is_same(&culled, &host.picture(&host.usual_camera().without(Stage::Frustum), host.lit)));
}

#[test]
fn nothing_that_a_host_has_announced_makes_a_pipeline() {
    let mut host = Host::new(Config::eager(), &small_field());
    let mut needs = Needs::default();
    needs.kinds = vec![Kind::Blade, Kind::Mesh];
    (needs.terrains, needs.points, needs.interactors) = (true, true, true);
    host.grass.prepare(&needs).unwrap();
    // What is added later is prepared for too.
    host.pipeline(Output::Coverage);
    assert!(calls("pipelines") > 0);

    let mut textured = species(Kind::Blade);
    textured.texture = Texture::new([1, 1], &[[255; 4]]).ok();
    let mut field =
        Field::new(Terrain::new([4.0, 4.0]), [textured, species(Kind::Blade), species(Kind::Mesh)]);
    field.paint(&Brush::default(), [0.0; 3], None).unwrap();
    host.grass.add_field(&field).unwrap();
    let points = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap();
    host.grass.add_field(&Field::new(points, [species(Kind::Mesh)])).unwrap();
    host.grass.set_interactors(&[Interactor::sphere([0.0; 3], 0.5)]).unwrap();
    host.usual_picture();
    assert_eq!(calls("pipelines"), 0);

    host.grass.add_field(&Field::new(Terrain::new([4.0, 4.0]), [species(Kind::Plume)])).unwrap();
    assert!(calls("pipelines") > 0);
}

#[test]
fn culling_waits_for_earlier_fragments_only_if_they_read_what_it_overwrites() {
    let mut host = Host::new(Config::default(), &small_field());
    let (lit, pyramid) = (host.lit, host.pipeline(Output::DepthPyramid));
    let mut waits_after = |pipeline| {
        host.picture(&host.usual_camera(), pipeline);
        BARRIERS.take();
        host.usual_picture();
        BARRIERS.take().iter().any(|barrier| barrier.before.0.contains(Stages::FRAGMENT_SHADER))
    };
    assert_eq!([lit, pyramid, lit].map(&mut waits_after), [false, true, false]);
}

#[test]
fn trampling_waits_for_earlier_fragments_only_if_they_are_of_shells() {
    let waits = [Kind::Blade, Kind::Billboard, Kind::Shell].map(|kind| {
        let config = Config { frames_in_flight: 2, ..Config::default() };
        let mut host = Host::new(config, &Field::new(Terrain::new([12.0, 12.0]), [species(kind)]));
        host.grass.set_interactors(&[Interactor::sphere([0.0, 0.3, 4.0], 0.5)]).unwrap();
        let camera = host.usual_camera();
        let Host { frames, grass, target, view, lit, .. } = &mut host;
        BARRIERS.take();
        // In one command buffer, where validation sees the second frame's trampling after the first's fragments.
        let two_frames = |commands: Commands| unsafe {
            for frame in 0..2 {
                grass.begin_frame(commands.buffer, frame.into())?;
                grass.cull(commands.buffer, &[Cull::camera(*view, &camera)])?;
                if frame == 0 {
                    target.record_depth(commands);
                    target.record_color(commands, || grass.draw(commands.buffer, *view, *lit).unwrap());
                }
            }
            Ok(())
        };
        frames.run(two_frames).unwrap();
        BARRIERS.take().iter().any(|barrier| barrier.before.0.contains(Stages::FRAGMENT_SHADER))
    });
    assert_eq!(waits, [false, false, true]);
}

#[test]
fn a_colour_pass_that_writes_no_depth_gives_the_same_picture_after_a_pre_pass() {
    use sward::demo::engine::Show;
    let species = crate::kinds::EVERY_KIND.map(|species| format!("{{ {species} }}")).join(", ");
    let mut rig = Rig::with(
        rig::scene(&format!("terrain.size = [12, 12]\nspecies = [{species}]")),
        [192, 108],
        4,
        0xff,
    );
    rig.look([0.0, 1.7, 6.0], [0.0; 3]);
    let writing = rig.picture(Show::Lit);
    rig.scene.render.depth_prepass = true;
    assert!(difference(&writing, &rig.picture(Show::Lit)) < 0.002);
    drop(rig);

    // Without the pre-pass the far blades, which come last, cover the near ones.
    let mut host = Host::new(Config::default(), &small_field());
    let mut desc = host.target.pipeline_desc(Output::Lit);
    desc.writes_depth = false;
    let reading = unsafe { host.grass.add_pipeline(&desc) }.unwrap();
    let camera = host.usual_camera().without(Stage::Distance);
    assert!(mismatch(&host.picture(&camera, host.lit), &host.picture(&camera, reading)) > 0.1);
}

#[test]
fn a_portability_device_gets_no_indirect_count_draws() {
    unsafe extern "system" fn only_portability(
        _: vk::PhysicalDevice,
        _: *const std::ffi::c_char,
        count: *mut u32,
        out: *mut vk::ExtensionProperties,
    ) -> vk::Result {
        unsafe {
            *count = 1;
            if !out.is_null() {
                out.write(
                    vk::ExtensionProperties::default()
                        .extension_name(ash::khr::portability_subset::NAME)
                        .unwrap(),
                );
            }
        }
        vk::Result::SUCCESS
    }
    let mut host = Host::new(Config::default(), &small_field());
    let usual = host.usual_picture();
    assert_eq!(calls("draw_count") > 0, host.context.features.draw_indirect_count);

    let context = host.context.clone();
    let real = &context.instance;
    let of_1_0 = ash::InstanceFnV1_0 {
        enumerate_device_extension_properties: only_portability,
        ..real.fp_v1_0().clone()
    };
    let instance =
        ash::Instance::from_parts_1_3(real.handle(), of_1_0, real.fp_v1_1().clone(), real.fp_v1_3().clone());
    let device = function_table::wrapped(&context.gpu.device);
    let mut desc = context.renderer_desc();
    (desc.instance, desc.device, desc.compiling) = (&instance, &device, Compiling::OnFirstUse);
    host.grass = unsafe { Renderer::new(&desc) }.unwrap();
    host.grass.add_field(&small_field()).unwrap();
    host.view = host.grass.add_view(&ViewDesc::new(60_000)).unwrap();
    host.lit = host.pipeline(Output::Lit);
    assert_alike(&usual, &host.usual_picture(), 0.002);
    assert_eq!(calls("draw_count"), 0);
}
