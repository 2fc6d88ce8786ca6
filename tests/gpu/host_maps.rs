//! Maps that are the host's own images.

use std::sync::Arc;

use ash::vk::{self, AccessFlags2 as Mask, PipelineStageFlags2 as Stages};
use glam::{DMat4, DVec3};
use sward::demo::gpu::upload::region;
use sward::demo::gpu::{Access, Image, ImageDesc, Uploads};
use sward::*;

use crate::bare_host::*;

pub const SIDE: u32 = 12;

fn texels(seed: u64) -> Vec<[u8; 4]> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..SIDE * SIDE).map(|_| [(); 4].map(|()| random.u8(60..))).collect()
}

fn channel(texels: &[[u8; 4]], channel: usize) -> Option<Map> {
    Map::new([SIDE; 2], &Vec::from_iter(texels.iter().map(|texel| f32::from(texel[channel]) / 255.0))).ok()
}

/// Runs the host's own copies.
fn upload<T>(
    host: &mut Host,
    stage: impl FnOnce(&Arc<sward::demo::gpu::Gpu>, &mut Uploads) -> Result<T>,
) -> T {
    let (mut uploads, readers) = (
        Uploads::default(),
        Access::new(
            Stages::COMPUTE_SHADER | Stages::VERTEX_SHADER | Stages::FRAGMENT_SHADER,
            Mask::SHADER_SAMPLED_READ,
        ),
    );
    let staged = stage(&host.context.gpu, &mut uploads).unwrap();
    let mut frames = sward::demo::vulkan::Frames::new(&host.context, 1).unwrap();
    frames
        .run(|commands| {
            uploads.record(commands, &[], readers);
            Ok(())
        })
        .unwrap();
    staged
}

pub fn image(host: &mut Host, format: vk::Format, texels: &[[u8; 4]]) -> (Arc<Image>, HostMap) {
    let image = upload(host, |gpu, uploads| {
        uploads.image(gpu, "host", ImageDesc::sampled(format, [SIDE; 2]), texels.as_flattened())
    });
    let map = HostMap::new(*image.view, image.desc.read_layout(), [SIDE; 2]);
    (image, map)
}

#[test]
fn any_channel_of_the_hosts_images_gives_the_picture_that_the_same_map_does() {
    let (masks, splats, colors) = (texels(1), texels(2), texels(3));
    let mut red = Species::default();
    red.middle_color = [0.4, 0.05, 0.02];
    let plain = Field::new(Terrain::new([24.0; 2]), [Species::default(), red]);
    let mut own = plain.clone();
    (own.species[0].weight_map, own.species[1].weight_map) = (channel(&splats, 2), channel(&masks, 0));
    let Surface::Terrain(terrain) = &mut own.surface else { unreachable!() };
    (terrain.density_map, terrain.color_map) = (channel(&masks, 3), Texture::new([SIDE; 2], &colors).ok());
    let mut host = Host::new(Config::default(), &own);
    let expected = host.usual_picture();

    let [masks, splats] = [masks, splats].map(|texels| image(&mut host, vk::Format::R8G8B8A8_UNORM, &texels));
    let colors = image(&mut host, vk::Format::R8G8B8A8_SRGB, &colors);
    let mut maps = HostMaps::default();
    (maps.density, maps.color) = (Some(masks.1.channel(Channel::Alpha)), Some(colors.1));
    (maps.weights[0], maps.weights[1]) = (Some(splats.1.channel(Channel::Blue)), Some(masks.1));
    host.grass.update_field(host.field, &plain).unwrap();
    unsafe { host.grass.set_host_maps(host.field, &maps) }.unwrap();
    assert_alike(&expected, &host.usual_picture(), 0.01);

    maps.weights[2] = Some(colors.1);
    assert!(
        unsafe { host.grass.set_host_maps(host.field, &maps) }.unwrap_err().to_string().contains("at most 2")
    );
    unsafe { host.grass.set_host_maps(host.field, &HostMaps::default()) }.unwrap();
    assert!(mismatch(&expected, &host.usual_picture()) > 0.3);
}

#[test]
fn a_clipmap_wraps_far_from_the_origin_and_is_written_between_frames_with_no_call() {
    let mut host = Host::new(
        Config::default(),
        &blades_alone(Field::new(Terrain::new([300_000.0; 2]), [Species::default()])),
    );
    // Green is grass and blue is its height, over the left half of 24 m.
    let halves = |left: [u8; 4], right: [u8; 4]| {
        Vec::from_iter((0..SIDE * SIDE).map(|index| if index % SIDE < SIDE / 2 { left } else { right }))
    };
    let (image, map) =
        image(&mut host, vk::Format::R8G8B8A8_UNORM, &halves([0, 255, 255, 0], [255, 0, 255, 255]));
    let map = map.placed([1.0 / 24.0; 2], [0.25, 0.0]).wrapping();
    let mut maps = HostMaps::default();
    (maps.density, maps.stature) = (Some(map.channel(Channel::Green)), Some(map.channel(Channel::Blue)));
    unsafe { host.grass.set_host_maps(host.field, &maps) }.unwrap();

    // Over the middle of the image, 4,000 repeats out.
    let view = glam::dcamera::rh::view::look_at_mat4(DVec3::new(0.0, 1.7, 8.0), DVec3::ZERO, DVec3::Y);
    let mut quality = Quality::default();
    (quality.range, quality.detail) = (12.0, 2.5);
    let camera = host
        .camera(view * DMat4::from_translation(DVec3::new(-96_006.0, 0.0, 70_000.0)), projection())
        .quality(&quality);
    let sides = |host: &mut Host| {
        let picture = host.picture(&camera, host.lit);
        [0, 3].map(|quarter| {
            picture
                .iter()
                .enumerate()
                .filter(|(index, pixel)| index % WIDTH * 4 / WIDTH == quarter && pixel.y > 0.0)
                .count()
        })
    };
    let [left, right] = sides(&mut host);
    assert!(left > 1500 && right * 10 < left, "{left}, {right}");

    let swapped = halves([0; 4], [0, 255, 70, 0]);
    upload(&mut host, |gpu, uploads| {
        uploads.update(gpu, &image, swapped.as_flattened(), vec![region(0, 0, [SIDE; 2])])
    });
    let [bare, short] = sides(&mut host);
    assert!(bare * 10 < short && short < left * 9 / 10, "{bare}, {short}, {left}");
}
