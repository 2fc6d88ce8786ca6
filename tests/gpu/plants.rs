//! Plants as artists bring them: variants, atlases, changes of LOD, slopes, and paint on a mesh.

use glam::{DVec3, Vec3};
use sward::demo::engine::{Show, Stage};
use sward::{Brush, Field, Kind, Map, Mesh, Point, Points, Texture, Tint, Tool};

use crate::outdoors::{Outdoors, looking};
use crate::rig::*;

const UPRIGHT: &str = "height = [1, 1], tilt = [0, 0], bend = [0, 0], facing = [90, 90], color_variation = 0, clump_color = 0, age_color = 0";

/// A card one unit tall, that faces Z.
fn card(width: f32, color: [f32; 3]) -> Mesh {
    let corners = [[-0.5, 0.0], [0.5, 0.0], [-0.5, 1.0], [0.5, 1.0]];
    let mesh = Mesh::new(&corners.map(|[x, y]| [x * width, y, 0.0]), &[0, 1, 2, 2, 1, 3]).unwrap();
    let mesh = mesh.with_uvs(&corners.map(|[x, y]| [x + 0.5, 1.0 - y])).unwrap();
    mesh.with_colors(&[Vec3::from(color).extend(1.0).into(); 4]).unwrap()
}

/// Sixty plants in a row along X, one to every ten pixels.
fn row(settings: &str) -> Rig {
    let mut scene = scene(&format!(
        "wind.strength = 0\nlighting.fog_density = 0\nspecies = {{ {UPRIGHT}, density = 0.01, {settings} }}"
    ));
    let points = (0..60u8).map(|index| Point::new([f32::from(index) - 29.5, 0.0, 0.0], [0.0, 1.0, 0.0]));
    field_of(&mut scene).surface = Points::new(&Vec::from_iter(points)).unwrap().into();
    scene.camera.fov_degrees = 2.0 * (1.0f64 / 60.0).atan().to_degrees();
    let mut rig = Rig::new(scene, [600, 20]);
    rig.look([0.0, 0.5, 60.0], [0.0, 0.5, 0.0]);
    rig.only(&[]);
    rig
}

/// How many of the row's plants are mostly red, green and blue.
fn hues(rig: &mut Rig) -> [usize; 3] {
    let (pixels, mut counts) = (rig.hdr(Show::Lit), [0; 3]);
    for plant in pixels[6000..6600].chunks(10) {
        let [left, right] = [plant[3], plant[6]];
        assert!(
            left.max_position() == right.max_position() && left.element_sum() < 1.6 * left.max_element(),
            "{plant:?}"
        );
        counts[left.max_position()] += 1;
    }
    counts
}

#[test]
fn each_plant_is_one_of_its_variants_or_one_cell_of_its_atlas() {
    let colors = [[0.8, 0.0, 0.0], [0.0, 0.8, 0.0], [0.0, 0.0, 0.8]];
    let mut rig = row("gloss = 0, width = [0.8, 0.8]");
    rig.edit(|scene| {
        species_of(scene).kind = Kind::Mesh;
        species_of(scene).meshes = vec![Mesh::from_variants(&colors.map(|color| card(0.8, color))).unwrap()];
    });
    assert!(hues(&mut rig).iter().all(|&count| count > 10));

    let texels = Vec::from_iter((0..48 * 16).map(|index| {
        Vec3::from(colors[index % 48 / 16]).extend(1.0).to_array().map(|share| (255.0 * share) as u8)
    }));
    for kind in [Kind::Mesh, Kind::Billboard] {
        rig.edit(|scene| {
            let species = species_of(scene);
            (species.kind, species.meshes, species.tint) = (kind, vec![card(0.8, [1.0; 3])], Tint::Painted);
            (species.atlas, species.texture) = ([3, 1], Texture::new([48, 16], &texels).ok());
        });
        assert!(hues(&mut rig).iter().all(|&count| count > 10), "{kind:?}");
    }
}

#[test]
fn one_lod_dissolves_into_the_next_without_a_pop_or_a_hole() {
    let mut rig = row("gloss = 0");
    rig.resize([128, 128]).unwrap();
    rig.edit(|scene| {
        field_of(scene).surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into();
        (species_of(scene).kind, species_of(scene).meshes) =
            (Kind::Mesh, vec![card(0.8, [0.8, 0.0, 0.0]), card(0.8, [0.0, 0.0, 0.8])]);
        (scene.camera.fov_degrees, scene.grass.quality.lod_pixels) = (50.0, [10.0, 40.0]);
    });
    rig.only(&[Stage::Lod]);
    let reds = Vec::from_iter((0..60).map(|step| {
        rig.look([0.0, 0.5, 1.6 * 1.022f64.powi(step)], [0.0, 0.5, 0.0]);
        let pixels = rig.hdr(Show::Lit);
        let middle = Vec::from_iter((56..72).flat_map(|row| &pixels[row * 128 + 57..][..14]));
        assert!(middle.iter().all(|pixel| pixel.y < 0.3 * pixel.max_element()), "the sky shows through");
        mean(middle.iter().map(|pixel| f64::from(pixel.x > pixel.z)))
    }));
    assert!(
        reds[0] == 1.0 && reds[59] == 0.0 && reds.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.25),
        "{reds:?}"
    );
}

#[test]
fn a_wide_base_follows_a_slope_and_a_plant_can_lean_with_it_or_sink() {
    let toml = format!(
        "wind.strength = 0\nterrain = {{ size = [4, 4], height_range = [-1, 1] }}\nspecies = {{ {UPRIGHT}, kind = 'billboard', width = [1, 1], density = 9 }}"
    );
    let mut rig = Rig::new(scene(&toml), [64, 64]);
    rig.edit(|scene| terrain_of(scene).heightmap = Map::from_fn([2, 2], |x, _| x as f32).ok());
    rig.look([0.0, 1.0, 7.0], [0.0; 3]);
    rig.only(&[]);
    let above = |point: DVec3| point.y - 0.5 * point.x;
    let plants = rig.blades();
    assert!(plants.len() > 100);
    assert!(
        plants
            .iter()
            .all(|plant| plant.corners[..2].iter().all(|&base| (-0.1..0.005).contains(&above(base)))
                && plant.tip.x.abs() < 0.01)
    );
    rig.edit(|scene| (species_of(scene).slope_lean, species_of(scene).sink) = (1.0, 0.2));
    for plant in rig.blades() {
        assert!(plant.tip.angle_between(DVec3::new(-0.5, 1.0, 0.0)) < 0.02, "{plant:?}");
        assert_near(above(plant.root), -0.2 * 1.25f64.sqrt(), 0.03);
    }
}

#[test]
fn brushes_remove_cut_and_colour_the_grass_that_a_mesh_grows() {
    let mut rig =
        Rig::new(scene("mesh = { generate = 'sphere', radius = 4, lumps = 0 }\nwind.strength = 0"), [64, 64]);
    rig.look([0.0, 12.0, 1.0], [0.0; 3]);
    rig.only(&[Stage::Density]);
    let dabs = [(Tool::Remove, Vec3::X), (Tool::Cut, Vec3::Y), (Tool::Color, Vec3::Z)];
    let measure = |rig: &mut Rig| {
        let blades = rig.blades();
        [Vec3::X, Vec3::Y, Vec3::Z, Vec3::NEG_X].map(|way| {
            let near =
                Vec::from_iter(blades.iter().filter(|blade| blade.root.distance(4.0 * way.as_dvec3()) < 0.6));
            [
                near.len() as f64,
                near.iter().map(|blade| blade.length).sum(),
                near.iter().map(|blade| f64::from(blade.color.x)).sum(),
            ]
        })
    };
    let before = measure(&mut rig);
    for (tool, way) in dabs {
        let mut brush = Brush::default();
        brush.tool = tool;
        rig.paint(|scene| field_of(scene).paint(&brush, (4.0 * way).into(), None).unwrap());
    }
    let [removed, cut, colored, untouched] = measure(&mut rig);
    assert!(
        before[0][0] > 80.0
            && removed[0] == 0.0
            && cut[1] < 0.15 * before[1][1]
            && colored[2] > 2.5 * before[2][2]
    );
    (0..3).for_each(|part| assert_near(untouched[part], before[3][part], 0.005));
}

#[test]
fn normals_that_point_up_do_so_from_above_and_below_and_from_both_sides() {
    let mut field = scene(&format!("species = {{ {UPRIGHT} }}")).grass.fields.remove(0).field;
    field.surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into();
    field.species[0].meshes = vec![card(1.0, [1.0; 3]).with_normals(&[[0.0, 1.0, 0.0]; 4]).unwrap()];
    let mut outdoors = Outdoors::new([160, 90], 1, &Field::new(field.surface.clone(), [Default::default()]));
    let error = outdoors.host.grass.update_field(outdoors.host.field, &field).unwrap_err().to_string();
    assert!(error.contains("meshes") && error.contains("kind"), "{error}");

    field.species[0].kind = Kind::Mesh;
    outdoors.host.grass.update_field(outdoors.host.field, &field).unwrap();
    outdoors.host.grass.set_wind(&scene("wind.strength = 0").grass.wind).unwrap();
    let normals = outdoors.host.pipeline(sward::Output::Normals);
    for side in [2.0, -2.0] {
        let picture = outdoors.picture(looking([0.0, 0.5, side], [0.0, 0.5, 0.0], 35.0), &[], normals);
        let covered = Vec::from_iter(picture.iter().filter(|pixel| pixel.w > 0.0));
        assert!(
            covered.len() > 2000 && covered.iter().all(|normal| normal.y > 0.9),
            "{} pixels, {:?}",
            covered.len(),
            covered.iter().map(|normal| normal.y).reduce(f32::min)
        );
    }
}

/// One plant, 1 m tall, that fills half of the picture's height.
fn specimen(kind: Kind, texture: Texture) -> Rig {
    let mut scene = scene(&format!(
        "wind.strength = 0\nspecies = {{ {UPRIGHT}, density = 0.01, clump_height = 0, age_height = 0 }}"
    ));
    field_of(&mut scene).surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into();
    let species = species_of(&mut scene);
    (species.kind, species.texture) = (kind, Some(texture));
    species.meshes.extend((kind == Kind::Mesh).then(|| card(1.0, [1.0; 3])));
    scene.camera.fov_degrees = 2.0 * 0.25f64.atan().to_degrees();
    let mut rig = Rig::new(scene, [96, 96]);
    rig.look([0.0, 0.5, 4.0], [0.0, 0.5, 0.0]);
    rig
}

#[test]
fn a_billboard_with_no_width_has_its_pictures_proportions() {
    let mut rig = specimen(Kind::Billboard, Texture::new([8, 16], &[[255; 4]; 128]).unwrap());
    let pixels = rig.picture(Show::Coverage).pixels;
    assert_near(pixels[48 * 96..49 * 96].iter().filter(|pixel| pixel[0] > 127).count() as f64, 24.0, 0.1);
}

#[test]
fn a_normal_map_turns_a_leaf_to_the_right_by_its_red_and_up_by_its_green() {
    let mut rig = specimen(Kind::Mesh, Texture::new([2, 1], &[[0, 255, 0, 255], [255, 0, 0, 255]]).unwrap());
    // Which way the texture's right is, since the card may show either face.
    let on_the_right = rig.hdr(Show::Lit)[48 * 96 + 58];
    let way = (on_the_right.x - on_the_right.y).signum();
    let [flat, right, up] = [[128, 128, 255, 255], [218, 128, 218, 255], [128, 218, 218, 255]].map(|texel| {
        rig.edit(|scene| species_of(scene).normal_map = Texture::new([4, 4], &[texel; 16]).ok());
        2.0 * rig.hdr(Show::Normals)[48 * 96 + 48] - 1.0
    });
    assert!(
        way * (right.x - flat.x) > 0.4 && up.y > flat.y + 0.3 && (up.x - flat.x).abs() < 0.1,
        "{flat} {right} {up}"
    );
}

#[test]
fn a_meshs_slope_keeps_grass_off_its_steep_parts() {
    let mut rig =
        Rig::new(scene("mesh = { generate = 'sphere', radius = 3, lumps = 0, slope = [0, 30] }"), [64, 64]);
    rig.only(&[Stage::Density]);
    let slopes =
        Vec::from_iter(rig.blades().iter().map(|blade| blade.root.angle_between(DVec3::Y).to_degrees()));
    assert!(slopes.len() > 100 && (27.0..36.0).contains(&slopes.into_iter().fold(0.0, f64::max)));
}
