//! What engines ask of a pass: their own derivatives and constants, stencil tags, viewports, and occlusion in stereo.

use ash::vk;
use glam::{DMat4, DVec3, Vec4};
use sward::*;

use crate::bare_host::*;
use crate::kinds::EVERY_KIND;
use crate::rig::{scene, shader};

fn field_of(species: &str) -> Field {
    scene(&format!("terrain.size = [24, 24]\nspecies = {{ {species} }}")).grass.fields.remove(0).field
}

fn opcodes(spirv: &[u32]) -> Vec<u32> {
    let starts = std::iter::successors(Some(5), |&at| {
        Some(at + (spirv[at] >> 16) as usize).filter(|&next| next < spirv.len())
    });
    starts.map(|at| spirv[at] & 0xffff).collect()
}

#[test]
fn a_hosts_derivatives_hold_along_cut_out_edges_and_its_constants_arrive() {
    const OP_KILL: u32 = 252;
    const OP_DEMOTE: u32 = 5380;
    let mut host = Host::new(Config::default(), &blades_alone(field_of(EVERY_KIND[4])));
    let (camera, coverage) = (host.usual_camera(), host.pipeline(Output::Coverage));
    let expected = host.picture(&camera, coverage);
    for (spirv, cut) in
        [(shader!("tests/cut_last.frag").spirv, OP_KILL), (shader!("tests/demote.frag").spirv, OP_DEMOTE)]
    {
        let mut shader = HostShader::new(&bytemuck::pod_collect_to_vec(spirv));
        assert_eq!(
            Vec::from_iter(
                opcodes(&shader.spirv).into_iter().filter(|code| [OP_KILL, OP_DEMOTE].contains(code))
            ),
            [cut]
        );
        let mut add = |constants: &[[u32; 2]]| {
            shader.constants = constants.to_vec();
            unsafe {
                host.grass.add_pipeline(&host.target.pipeline_desc(Output::Host).shader(shader.clone()))
            }
        };
        assert!(add(&[[100, 0]]).is_err() && add(&[[7, 0], [7, 1]]).is_err());
        let pipeline = add(&[[7, 0.25f32.to_bits()]]).unwrap();
        let slopes = host.picture(&camera, pipeline);
        assert!(slopes.iter().zip(&expected).all(|(slope, covered)| slope.x == 0.25 * covered.x));
    }
    assert!(expected.iter().filter(|pixel| pixel.x > 0.0).count() > 2000);
}

#[test]
fn the_stencil_is_tagged_just_where_there_is_grass() {
    let config = Config { depth: vk::Format::D32_SFLOAT_S8_UINT, has_render_pass: true, ..Config::default() };
    let mut host = Host::new(config, &field_of(EVERY_KIND[4]));
    let (camera, coverage, view) = (host.usual_camera(), host.pipeline(Output::Coverage), host.view);
    let expected = host.picture(&camera, coverage);
    let mut add = |output, stencil_format, compare_op, pass_op| {
        let mut desc = host.target.pipeline_desc(output);
        desc.stencil_format = stencil_format;
        desc.stencil = Some(vk::StencilOpState {
            compare_op,
            pass_op,
            compare_mask: 0xff,
            write_mask: 0x0f,
            reference: 5,
            ..Default::default()
        });
        unsafe { host.grass.add_pipeline(&desc) }
    };
    assert!(
        add(Output::Depth, vk::Format::UNDEFINED, vk::CompareOp::ALWAYS, vk::StencilOp::REPLACE).is_err()
    );
    let tag =
        add(Output::Depth, vk::Format::D32_SFLOAT_S8_UINT, vk::CompareOp::ALWAYS, vk::StencilOp::REPLACE)
            .unwrap();
    // This output covers the whole viewport, with an alpha of 1.
    let show =
        add(Output::DepthPyramid, vk::Format::D32_SFLOAT_S8_UINT, vk::CompareOp::EQUAL, vk::StencilOp::KEEP)
            .unwrap();
    host.submit(&[Cull::camera(view, &camera)], |commands, grass| unsafe {
        let stencil =
            vk::ClearAttachment { aspect_mask: vk::ImageAspectFlags::STENCIL, ..Default::default() };
        let rect = vk::Extent2D { width: SIZE[0], height: SIZE[1] }.into();
        commands.device().cmd_clear_attachments(
            commands.buffer,
            &[stencil],
            &[vk::ClearRect { rect, base_array_layer: 0, layer_count: 1 }],
        );
        [tag, show].into_iter().for_each(|pipeline| grass.draw(commands.buffer, view, pipeline).unwrap());
    });
    assert!(host.finish().iter().zip(&expected).all(|(tagged, covered)| tagged.w == covered.x));
    assert!((2000..expected.len() - 2000).contains(&expected.iter().filter(|pixel| pixel.x > 0.0).count()));
}

#[test]
fn a_view_that_another_camera_draws_is_in_that_cameras_viewport() {
    let mut host = Host::new(Config::default(), &small_field());
    let (view, lit, half) =
        (host.view, host.lit, vk::Viewport::default().width(96.0).height(54.0).max_depth(1.0));
    let [home, moved] = [half, half.x(80.0).y(40.0)].map(|viewport| host.usual_camera().viewport(viewport));
    let mut part = |cull: Cull, [x, y]: [usize; 2]| -> Vec<Vec4> {
        host.submit(&[cull], |commands, grass| unsafe { grass.draw(commands.buffer, view, lit) }.unwrap());
        host.finish().chunks(WIDTH).skip(y).take(54).flat_map(|row| &row[x..x + 96]).copied().collect()
    };
    assert_alike(
        &part(Cull::camera(view, &home), [0, 0]),
        &part(Cull::camera(view, &home).drawn_by(&moved), [80, 40]),
        0.005,
    );
}

#[test]
fn stereo_culls_what_is_hidden_from_both_eyes_and_nothing_else() {
    let wall = Some(projection().project_point3(DVec3::new(0.0, 0.0, -2.0)).z as f32);
    let mut host = Host::new(Config { is_stereo: true, wall, ..Config::default() }, &small_field());
    let (view, lit) = (host.view, host.lit);
    let eyes = [0.0, 1.5]
        .map(|apart| host.camera(DMat4::from_translation(apart * DVec3::X) * view_matrix(), projection()));
    let [first, second] = [0, 1].map(|eye| host.target.occluders_of(eye));
    let stereo = Cull::camera(view, &eyes[0]).second_eye(&eyes[1]);
    let mut draw = |cull| {
        host.submit(&[cull], |commands, grass| unsafe { grass.draw(commands.buffer, view, lit) }.unwrap());
        (host.finish(), host.stats())
    };
    let ((expected, all), (culled, fewer)) =
        (draw(stereo), draw(stereo.occluders(first).second_occluders(second)));
    // lavapipe 22.3 puts a view's last few clipped triangles into the other view's layer.
    assert_alike(&expected, &culled, if host.context.name.contains("llvmpipe") { 0.01 } else { 1e-4 });
    assert!(fewer.drawn * 100 < all.drawn * 90 && fewer.culled.occlusion > 0, "{fewer:?} of {all:?}");

    let refused = host.frames.run(|commands| unsafe {
        host.grass.begin_frame(commands.buffer, 0.0)?;
        Ok(host.grass.cull(commands.buffer, &[stereo.occluders(first)])?)
    });
    assert!(refused.is_err_and(|error| error.to_string().contains("both eyes")));
}
