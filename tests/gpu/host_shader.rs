//! What a host's own fragment shader gets: the surface, its own sets, and motion vectors.

use ash::vk;
use glam::dcamera::rh::view::look_at_mat4;
use glam::{DMat4, DVec3, Vec4};
use sward::*;

use crate::bare_host::*;
use crate::rig::shader;
use sward::demo::gpu::descriptors::SetLayout;
use sward::demo::gpu::{Access, Binding, Descriptor, Sets, Uploads};

/// Draws with `glsl/tests/host.frag`, whose set and push constant are the host's.
struct OwnShader {
    pipeline: PipelineId,
    sets: Sets,
    _tint: std::sync::Arc<sward::demo::gpu::Buffer>,
    _layout: SetLayout<1>,
}

impl OwnShader {
    fn new(host: &mut Host) -> Self {
        let (gpu, mut uploads) = (&host.context.gpu, Uploads::default());
        let layout = SetLayout::new(
            gpu,
            "tint",
            [Binding { kind: vk::DescriptorType::UNIFORM_BUFFER, stages: vk::ShaderStageFlags::FRAGMENT }],
        )
        .unwrap();
        let tint = uploads
            .buffer(
                gpu,
                "tint",
                vk::BufferUsageFlags::UNIFORM_BUFFER,
                bytemuck::bytes_of(&[0.0f32, 2.0, 1.0, 0.0]),
            )
            .unwrap();
        let read = Access::new(vk::PipelineStageFlags2::FRAGMENT_SHADER, vk::AccessFlags2::UNIFORM_READ);
        host.upload(&uploads, read);
        let mut shader = HostShader::new(&bytemuck::pod_collect_to_vec(shader!("tests/host.frag").spirv));
        (shader.set_layouts, shader.push_constant_bytes, shader.reads_motion) =
            (vec![*layout.handle], 4, true);
        let pipeline =
            unsafe { host.grass.add_pipeline(&host.target.pipeline_desc(Output::Host).shader(shader)) }
                .unwrap();
        Self {
            pipeline,
            sets: Sets::filled(&host.context.gpu, "tint", &layout, &[Descriptor::buffer(&tint)]).unwrap(),
            _tint: tint,
            _layout: layout,
        }
    }

    fn picture(&self, host: &mut Host, camera: &Camera, choice: u32) -> Vec<Vec4> {
        let view = host.view;
        host.submit(&[Cull::camera(view, camera)], |commands, grass| unsafe {
            let layout = grass.pipeline_layout(self.pipeline).unwrap();
            commands.device().cmd_bind_descriptor_sets(
                commands.buffer,
                vk::PipelineBindPoint::GRAPHICS,
                layout,
                2,
                &self.sets.handles,
                &[],
            );
            commands.push(layout, vk::ShaderStageFlags::FRAGMENT, &choice);
            grass.draw(commands.buffer, view, self.pipeline).unwrap();
        });
        host.finish()
    }
}

impl Host {
    pub fn upload(&self, uploads: &Uploads, reader: Access) {
        let record = |commands: sward::demo::gpu::Commands| {
            uploads.record(commands, &[reader], reader);
            Ok(())
        };
        sward::demo::vulkan::Frames::new(&self.context, 1).unwrap().run(record).unwrap();
    }
}

#[test]
fn the_hosts_own_shader_gets_the_surface_of_every_kind_and_its_own_sets() {
    let mut host = Host::new(Config::default(), &small_field());
    let own = OwnShader::new(&mut host);
    let (camera, normals) = (host.usual_camera(), host.pipeline(Output::Normals));
    for species in crate::kinds::EVERY_KIND {
        let field = crate::rig::scene(&format!("terrain.size = [24, 24]\nspecies = {{ {species} }}"))
            .grass
            .fields
            .remove(0)
            .field;
        host.grass.update_field(host.field, &blades_alone(field)).unwrap();
        let [positions, colors, own_normals] =
            [0, 1, 2].map(|choice| own.picture(&mut host, &camera, choice));
        let expected_normals = host.picture(&camera, normals);
        let ties = host.ties(&camera);
        let covered =
            Vec::from_iter((0..positions.len()).filter(|&index| positions[index].w > 0.0 && !ties[index]));
        assert!(covered.len() * 10 > positions.len(), "{species}");
        for index in covered {
            let world = view_matrix().inverse().w_axis.truncate() + positions[index].truncate().as_dvec3();
            // A far blade is widened, so a corner of its base may be in the ground.
            let column = ((projection() * view_matrix()).project_point3(world).x + 1.0) * WIDTH as f64 / 2.0;
            assert!(
                (column - (index % WIDTH) as f64 - 0.5).abs() < 0.6 && (-0.2..1.2).contains(&world.y),
                "{species}: {world}"
            );
            assert!(
                colors[index].x == 0.0 && colors[index].y > 0.0 && (0.0..=1.0).contains(&colors[index].w),
                "{species}: {} at {world}",
                colors[index]
            );
            assert!(
                (own_normals[index] * 0.5 + 0.5)
                    .truncate()
                    .abs_diff_eq(expected_normals[index].truncate(), 1e-3)
                    && (own_normals[index].w - 0.7).abs() < 0.01
            );
        }
    }
}

#[test]
fn motion_vectors_lead_back_to_where_the_same_point_was_under_wind_trampling_and_movement() {
    // A few broad blades, whose colour says how far up each point is.
    let toml = "terrain.size = [3, 3]\nspecies = { density = 3, width = [0.2, 0.2], height = [1, 1], taper = 0, gloss = 0, root_color = [0, 0, 0], tip_color = [1, 1, 1], middle_color = [0.5, 0.5, 0.5], dryness = 0 }";
    let config = Config { size: [640, 360], ..Config::default() };
    let mut host = Host::new(config, &blades_alone(crate::rig::scene(toml).grass.fields.remove(0).field));
    let (own, built_in) = (OwnShader::new(&mut host), host.pipeline(Output::Motion));
    let mut wind = Wind::default();
    let view = |x: f64| look_at_mat4(DVec3::new(x, 1.0, 3.5), DVec3::new(x, 0.3, 0.0), DVec3::Y);
    for cause in ["nothing", "wind", "trampling", "field", "camera", "blast", "vortex over stubble"] {
        wind.strength = if cause == "wind" { 2.0 } else { 0.0 };
        host.grass.set_wind(&wind).unwrap();
        host.time += 100.0;
        let start = host.time;
        let source = match cause {
            "blast" => Some(WindSource::new(Flow::Blast, [-2.0, 0.5, 0.0], 8.0, start - 0.4)),
            "vortex over stubble" => Some(WindSource::new(Flow::Vortex, [0.0, 0.5, -2.0], 6.0, start - 0.1)),
            _ => None,
        };
        host.grass.set_wind_sources(source.as_slice()).unwrap();
        if cause == "vortex over stubble" {
            let mut cut = Cut::sphere([0.0; 3], 3.0);
            cut.height = 0.7;
            host.grass.cut(&cut).unwrap();
        }
        let frame = |host: &mut Host, step: f64, choice: Option<u32>| {
            let moved = |name, by: f64| if cause == name { step * by } else { 0.0 };
            host.time = start + step * 0.15;
            let ball =
                Interactor::sphere([moved("trampling", 0.45) - 0.3, 0.5, 0.3], 0.6).moving([3.0, 0.0, 0.0]);
            host.grass.set_interactors(Some(ball).filter(|_| cause == "trampling").as_slice()).unwrap();
            host.grass
                .move_field(host.field, DMat4::from_rotation_y(moved("field", 0.08)).to_cols_array())
                .unwrap();
            // Jitter of a whole pixel, so that the two pictures still line up with each other.
            let jitter = DMat4::from_translation(DVec3::new(2.0 / 640.0 * step, 0.0, 0.0));
            let camera = host
                .camera(view(moved("camera", 0.1)), jitter * projection())
                .unjittered(projection().to_cols_array())
                .without(Stage::Lod);
            match choice {
                Some(choice) => own.picture(host, &camera, choice),
                None => host.picture(&camera, built_in),
            }
        };
        let before = frame(&mut host, 0.0, Some(1));
        let (motion, after) = (frame(&mut host, 1.0, Some(3)), frame(&mut host, 1.0, Some(1)));

        let points = Vec::from_iter((0..after.len()).filter(|&index| after[index].w > 0.0));
        let moving = Vec::from_iter(
            points
                .iter()
                .copied()
                .filter(|&index| (motion[index].x * 640.0).hypot(motion[index].y * 360.0) > 3.0),
        );
        if cause == "nothing" {
            assert!(points.iter().all(|&index| motion[index].x.abs().max(motion[index].y.abs()) < 1e-5));
            continue;
        }
        let found_again = |scale: f32| {
            let matches = moving.iter().filter(|&&index| {
                let x = (index % 640) as f32 - 0.5 - scale * motion[index].x * 640.0;
                let y = (index / 640) as f32 + 0.5 - scale * motion[index].y * 360.0;
                before
                    .get(y as usize * 640 + x as usize)
                    .is_some_and(|was| was.w > 0.0 && (was.w - after[index].w).abs() < 0.015)
            });
            matches.count() as f64 / moving.len() as f64
        };
        assert!(
            moving.len() > 500 && found_again(1.0) > 0.75 && found_again(1.0) > found_again(0.0) + 0.2,
            "{cause}: {} against {}",
            found_again(1.0),
            found_again(0.0)
        );
        if cause != "trampling" {
            frame(&mut host, 0.0, None);
            assert!(
                frame(&mut host, 1.0, None).iter().zip(&motion).all(|(a, b)| a.abs_diff_eq(*b, 1e-5)),
                "{cause}"
            );
        }
    }
}
