//! Billboards, meshes and shells.

use glam::{DVec3, Vec3};
use sward::{Mesh, Point, Points, Texture};

use crate::probe::pairs;
use crate::rig::*;
use crate::visibility::assert_culling_is_invisible;
use sward::demo::engine::{Show, Stage};

/// A species of each kind, as the inside of a TOML table.
pub const EVERY_KIND: [&str; 5] = [
    "density = 40",
    "kind = 'billboard', density = 20, width = [0.08, 0.15]",
    "meshes = { generate = 'flower', head = 0.15 }, density = 12",
    "kind = 'shell', density = 2000, height = [0.05, 0.1], shell.layers = 6",
    "kind = 'plume', density = 20, plume.width = 0.2",
];

fn coverage(rig: &mut Rig) -> f64 {
    mean(rig.hdr(Show::Coverage).iter().map(|pixel| pixel.x.into()))
}

#[test]
fn every_kind_on_every_surface_culls_unseen_and_draws_in_the_depth_pass() {
    let surfaces = [
        "terrain = { size = [20, 20], heightmap = { generate = 'hills', height = 1, spacing = 6, rim = 0 } }",
        "mesh = { generate = 'sphere', radius = 4, lumps = 0.5 }\nposition = [0, -3, 0]\nscale = [2, 1, 2]",
        "points = { generate = 'scatter', count = 6000, radius = 8 }",
    ];
    let mut random = fastrand::Rng::with_seed(4);
    for surface in surfaces {
        let prop = if surface.starts_with("mesh") { "[[0, 50]]" } else { "[[0, 4]]" };
        let world = |species: &str| {
            scene(&format!(
                "{surface}\nwind.strength = 5\nprop = [{{ points = {prop}, size = 1.5 }}]\nspecies = {{ {species} }}"
            ))
        };
        let mut rig = Rig::new(world(""), [211, 133]);
        let circles = "kind = 'billboard', density = 5, width = [0.3, 0.3], billboard = { shape = 'circle', lift = 1, size = [0.5, 2] }";
        for species in EVERY_KIND
            .into_iter()
            .chain([circles])
            .filter(|species| !(species.contains("shell") && surface.starts_with("points")))
        {
            rig.load(world(species)).unwrap();
            let mut occluded = 0;
            for height in [1.2, 2.0, 6.0] {
                rig.look([random.f64() - 0.5, height, 8.5], [4.0 * random.f64() - 2.0, 0.0, 0.0]);
                occluded += assert_culling_is_invisible(&mut rig);
            }
            assert!(
                occluded > 0 && rig.stats().culled.frustum > 0 && coverage(&mut rig) > 0.02,
                "{species} on {surface}: {:?}",
                rig.stats()
            );

            // With a pre-pass, only the nearest fragment of each pixel is left to draw.
            let without = rig.picture(Show::Lit);
            rig.scene.render.depth_prepass = true;
            assert!(difference(&without, &rig.picture(Show::Lit)) <= 1e-4, "{species} on {surface}");
            let (covered, layers) =
                (coverage(&mut rig), mean(rig.hdr(Show::Overdraw).iter().map(|pixel| pixel.x.into())));
            assert_near(layers, covered, 0.002);
        }
    }
}

/// Bare ground seen from above, beside a strip of grass that is toward a low sun.
fn beside(species: &str, more: &str) -> Rig {
    let field =
        |z: f32| format!("{{ terrain.size = [1, 3], position = [2, 0, {z}], species = {{ {species} }} }}");
    let toml = format!(
        "species.density = 0\nlighting.to_sun = [1, 0.25, 0]\nrender.shadows = true\nwind.strength = 0\nfield = [{}{more}]",
        field(-1.5)
    );
    let mut rig = Rig::new(scene(&toml.replace("SECOND", &field(1.5))), [128, 128]);
    rig.scene.camera.fov_degrees = 20.0;
    rig.look([0.5, 5.0, 0.0], [0.5, 0.0, 0.0]);
    rig
}

fn halves(rig: &mut Rig) -> [f64; 2] {
    let pixels = rig.hdr(Show::Lit);
    [&pixels[..128 * 56], &pixels[128 * 72..]].map(|half| mean(half.iter().map(|pixel| pixel.y.into())))
}

#[test]
fn every_kind_but_shell_casts_a_shadow() {
    for species in EVERY_KIND {
        let [shaded, open] = halves(&mut beside(species, ""));
        assert_eq!(shaded < 0.97 * open, !species.contains("shell"), "{species}: {shaded} against {open}");
    }
}

#[test]
fn billboards_cast_steady_shadows_as_the_camera_turns_with_two_fields_at_once() {
    let mut rig = beside(EVERY_KIND[1], ", SECOND");
    let [first, second] = halves(&mut rig);
    assert!(first.max(second) < 0.9 * halves(&mut beside(EVERY_KIND[1], ""))[1]);
    for field in [1, 2] {
        let mut casters = |eye| {
            rig.look(eye, [2.0, 0.0, 0.0]);
            rig.blades_of(1, field, 0)
        };
        let (before, after) = (casters([2.0, 2.0, 4.0]), casters([-2.0, 2.0, 0.5]));
        let pairs = pairs(&before, &after);
        // The anchor has moved, so a tip may round to the next half float.
        assert!(
            pairs.len() > 30
                && pairs.iter().all(|(a, b)| a.side == b.side
                    && a.tip.abs_diff_eq(b.tip, 5e-4)
                    && a.side.dot(DVec3::new(1.0, 0.25, 0.0)).abs() < 0.03)
        );
    }
}

#[test]
fn billboards_face_the_camera_float_and_end_at_their_hide_distance() {
    let species = "kind = 'billboard', density = 3, height = [0.2, 0.2], width = [0.1, 0.1], hide_distance = 20, tilt = [0, 0], bend = [0, 0]";
    for shape in ["strip", "circle"] {
        let mut rig = Rig::new(
            scene(&format!(
                "wind.strength = 0\nspecies = {{ {species}, billboard = {{ shape = '{shape}', lift = 2, size = [1, 3] }} }}"
            )),
            [640, 360],
        );
        rig.look([0.0, 5.0, 50.0], [0.0, 0.0, 40.0]);
        let (blades, eye) = (rig.blades(), rig.scene.camera.eye());
        assert!(blades.len() > 300);
        for blade in &blades {
            let foot = blade.root.with_y(0.0);
            let (to_eye, distance) = ((eye - foot).normalize(), eye.distance(foot));
            assert!(
                blade.side.dot(to_eye).abs() < 0.03
                    && (1.39..2.01).contains(&blade.root.y)
                    && distance < 20.0
            );
            assert!(if shape == "circle" {
                blade.tip.normalize().dot(to_eye).abs() < 0.03
            } else {
                blade.tip.angle_between(DVec3::Y) < 0.02
            });
            assert!(distance < 19.0 || blade.tip.length() < 0.1, "it has nearly gone");
            assert!(
                distance > 11.0
                    || ((0.19..0.61).contains(&blade.tip.length())
                        && (blade.tip.length() / blade.width - 2.0).abs() < 0.1)
            );
        }
    }
}

#[test]
fn a_cut_out_keeps_its_coverage_at_a_distance_and_is_soft_with_msaa() {
    let lattice = Texture::new(
        [64, 64],
        &Vec::from_iter((0..4096).map(|index| [255, 255, 255, if index % 64 % 9 < 3 { 255 } else { 0 }])),
    );
    for (samples, texture) in [(1, None), (4, None), (1, lattice.clone().ok()), (4, lattice.ok())] {
        let mut scene = scene(
            "wind.strength = 0\nspecies = { kind = 'billboard', height = [1, 1], width = [1, 1], tilt = [0, 0], bend = [0, 0] }",
        );
        let points = Vec::from_iter((0..100).map(|index| {
            Point::new(
                [(index % 10) as f32 * 1.37 - 6.6, (index / 10) as f32 * 1.31 - 6.4, 0.0],
                [0.0, 1.0, 0.0],
            )
        }));
        (field_of(&mut scene).surface, species_of(&mut scene).texture) =
            (Points::new(&points).unwrap().into(), texture.clone());
        let [near, far] = [600, 60].map(|side| {
            let mut rig = Rig::with(scene.clone(), [side, side], samples, 0xff);
            rig.scene.camera.fov_degrees = 16.0;
            rig.look([0.0, 0.0, 50.0], [0.0; 3]);
            rig.only(&[]);
            let partial =
                rig.hdr(Show::Coverage).iter().filter(|pixel| pixel.x > 0.0 && pixel.x < 1.0).count();
            assert!(side == 60 || (partial > 10_000) == (samples > 1), "{partial} partly covered pixels");
            coverage(&mut rig)
        });
        assert!(
            near > 0.1 && far > 0.9 * near,
            "{far} against {near}, with {samples} samples and {texture:?}"
        );
    }
}

#[test]
fn a_billboard_runs_from_its_root_colour_to_its_tip_colour_by_its_light_strengths() {
    let species = "kind = 'billboard', height = [1, 1], width = [1, 1], root_color = [1, 0, 0], middle_color = [0.5, 0.02, 0.5], tip_color = [0, 0, 1], dryness = 0, gloss = 0";
    let mut scene = scene(&format!(
        "wind.strength = 0\nlighting.fog_density = 0\nspecies = {{ {species}, density = 0.01, tilt = [0, 0], bend = [0, 0] }}"
    ));
    field_of(&mut scene).surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into();
    let mut rig = Rig::new(scene, [101, 101]);
    rig.look([0.0, 0.5, 1.0], [0.0, 0.5, 0.0]);
    let mut column = |ambient, diffuse| {
        rig.paint(|scene| {
            (species_of(scene).billboard.ambient, species_of(scene).billboard.diffuse) = (ambient, diffuse)
        });
        let pixels = rig.hdr(Show::Lit);
        [pixels[30 * 101 + 50], pixels[85 * 101 + 50]]
    };
    let ([top, base], [ambient, _], [diffuse, _], [dark, _]) =
        (column(1.0, 1.0), column(1.0, 0.0), column(0.0, 1.0), column(0.0, 0.0));
    assert!(top.z > top.x && base.x > base.z && dark == Vec3::ZERO && ambient.z > 0.0 && diffuse.z > 0.0);
    assert!((ambient + diffuse).abs_diff_eq(top, 0.005));
}

const TURF: &str = "terrain.size = [60, 60]\nwind.strength = 0\nspecies = { kind = 'shell', density = 600, height = [0.1, 0.1], bend = [0, 0] }";

/// By how many columns the brightest tenth of a picture, which is its tips, has moved in another.
fn shift_of(before: &[Vec3], after: &[Vec3], side: usize) -> i32 {
    let mut sorted = Vec::from_iter(before.iter().map(|pixel| pixel.y));
    sorted.sort_by(f32::total_cmp);
    let tips = Vec::from_iter((0..before.len()).filter(|&index| {
        before[index].y >= sorted[sorted.len() * 9 / 10] && (40..side - 40).contains(&(index % side))
    }));
    let brightness = |shift: i32| {
        tips.iter().map(|&index| after[index.wrapping_add_signed(shift as isize)].y).sum::<f32>()
    };
    (-39..40).max_by(|&a, &b| brightness(a).total_cmp(&brightness(b))).unwrap()
}

#[test]
fn a_shells_tips_move_against_its_ground_with_the_view_and_with_the_wind() {
    let mut rig = Rig::new(scene(&format!("seed = 1\n{TURF}")), [256, 256]);
    rig.scene.camera.fov_degrees = 8.0;
    rig.look([0.0, 8.0, 0.001], [0.0; 3]);
    let straight = rig.hdr(Show::Lit);
    // Tilting the turf under the camera is looking at it from aside. The ground at the center stays, and the
    // upper parts of the strands, 5 to 10 cm up, move by 13 to 26 mm, or three to six pixels.
    for (degrees, expected) in [(15.0, -6..=-3), (-15.0, 3..=6)] {
        rig.paint(|scene| scene.grass.fields[0].rotation = [0.0, 0.0, degrees]);
        let shift = shift_of(&straight, &rig.hdr(Show::Lit), 256);
        assert!(expected.contains(&shift), "{shift} columns");
    }
    rig.paint(|scene| {
        (
            scene.grass.fields[0].rotation,
            scene.grass.wind.direction,
            scene.grass.wind.gustiness,
            scene.grass.wind.flutter,
        ) = ([0.0; 3], 0.0, 0.0, 0.0)
    });
    let calm_normal = rig.hdr(Show::Normals).iter().sum::<Vec3>();
    rig.paint(|scene| scene.grass.wind.strength = 3.0);
    let shift = shift_of(&straight, &rig.hdr(Show::Lit), 256);
    assert!(shift >= 3, "{shift} columns");
    assert!(
        rig.hdr(Show::Normals).iter().sum::<Vec3>().x > 1.05 * calm_normal.x,
        "the wind tilts the normal"
    );
}

#[test]
fn a_shell_is_the_ground_drawn_once_whatever_the_number_of_dots() {
    let mut rig = Rig::new(scene(TURF), [160, 90]);
    rig.look([0.0, 3.0, 3.0], [0.0; 3]);
    let [few, many] = [100.0, 100_000.0].map(|density| {
        rig.paint(|scene| species_of(scene).density = density);
        assert!(rig.hdr(Show::Overdraw).iter().all(|pixel| pixel.x == 1.0));
        (rig.picture(Show::Lit), rig.stats(), rig.grass.renderer.memory_bytes())
    });
    assert!(few.0 != many.0 && (few.1, few.2) == (many.1, many.2));
}

#[test]
fn a_shell_receives_shadows_leaves_paths_bare_and_stays_solid_at_a_grazing_angle() {
    let mut rig =
        Rig::new(scene(&format!("{TURF}\nrender.shadows = true\nlighting.to_sun = [1, 1, 0]")), [160, 90]);
    rig.scene.camera.fov_degrees = 10.0;
    let mut green = |eye: [f64; 3], rock: bool| {
        rig.edit(|scene| {
            scene.props = Vec::from_iter(rock.then(|| sward::demo::scene::Prop {
                points: vec![[3.0, 0.0]],
                size: 2.4,
                ..Default::default()
            }))
        });
        rig.look(eye, [0.0; 3]);
        mean(rig.hdr(Show::Lit)[160 * 45..].iter().map(|pixel| pixel.y.into()))
    };
    let (above, shaded, grazing) =
        (green([-1.0, 3.0, 0.0], false), green([-1.0, 3.0, 0.0], true), green([0.0, 0.25, 3.0], false));
    assert!(shaded < 0.6 * above && grazing > above, "{above}, {shaded}, {grazing}");

    rig.edit(|scene| {
        terrain_of(scene).density_map = sward::Map::from_fn([600, 1], |x, _| f32::from(x >= 300)).ok()
    });
    rig.look([0.0, 30.0, 0.0], [0.0; 3]);
    assert_near(coverage(&mut rig), 0.5, 0.03);
}

#[test]
fn a_mesh_bends_along_the_blades_curve_with_a_mesh_for_each_lod_and_its_alpha() {
    // A ladder of quads one unit tall; LODs differ in their rungs.
    let ladder = |rungs: u32| {
        let uvs = Vec::from_iter(
            (0..2 * rungs + 2).map(|index| [(index % 2) as f32, 1.0 - (index / 2) as f32 / rungs as f32]),
        );
        let positions = Vec::from_iter(uvs.iter().map(|[u, v]| [0.4 * (u - 0.5), 2.0 * (1.0 - v), 0.0]));
        Mesh::new(&positions, &Vec::from_iter((0..2 * rungs).flat_map(|first| [first, first + 1, first + 2])))
            .unwrap()
            .with_uvs(&uvs)
            .unwrap()
    };
    let mut rig = Rig::new(
        scene(
            "wind = { strength = 2, direction = 0 }\nquality.lod_pixels = [26, 60]\nspecies = [{ height = [1, 1], facing = [90, 90], density = 2 }, { density = 3 }]",
        ),
        [640, 360],
    );
    rig.edit(|scene| {
        (species_of(scene).kind, species_of(scene).meshes) =
            (sward::Kind::Mesh, vec![ladder(12), ladder(4), ladder(1)])
    });
    let (plants, blades) = (rig.blades(), rig.blades_of(0, 0, 1));
    assert!((0..3).all(|lod| plants.iter().any(|plant| plant.lod == lod)) && blades.len() > 100);
    assert_eq!(
        rig.stats().triangles,
        plants
            .iter()
            // Only a plant that is dissolving into its next LOD has both.
            .map(|plant| [24, 24 + 8, 8, 8 + 2, 2][plant.list - 4])
            .chain(blades.iter().map(|blade| blade.triangles))
            .sum::<u64>()
    );

    rig.edit(|scene| {
        field_of(scene).surface = Points::new(&[Point::new([0.0; 3], [0.0, 1.0, 0.0])]).unwrap().into()
    });
    rig.look([0.0, 0.5, 2.0], [0.0, 0.5, 0.0]);
    rig.only(&[Stage::Lod]);
    let (plant, projection, pixels) = (rig.blades().remove(0), rig.projection(), rig.hdr(Show::Coverage));
    assert!(plant.tip.x > 0.2 && (plant.width - 0.2).abs() < 0.002);
    for pair in plant.corners[2..10].chunks(2) {
        let at = projection.on_screen(pair[0].midpoint(pair[1])).unwrap();
        assert_eq!(pixels[at.y as usize * 640 + at.x as usize].x, 1.0);
    }
    let whole = coverage(&mut rig);
    rig.edit(|scene| {
        species_of(scene).texture = Texture::new(
            [8, 8],
            &Vec::from_iter((0..64).map(|index| [255, 255, 255, if index % 8 < 4 { 255 } else { 0 }])),
        )
        .ok()
    });
    assert_near(coverage(&mut rig), 0.5 * whole, 0.15);
}

#[test]
fn meshes_change_lod_one_by_one_and_not_a_patch_at_a_time() {
    let toml = "terrain.size = [16, 16]\nspecies = { meshes = { generate = 'flower' }, density = 12 }";
    let mut rig = Rig::new(scene(toml), [320, 180]);
    let frames = Vec::from_iter((0..13).map(|step| {
        rig.look([0.0, 2.0, 9.0 + 0.1 * f64::from(step)], [0.0; 3]);
        rig.blades()
    }));
    let changes =
        Vec::from_iter(frames.windows(2).map(|two| {
            pairs(&two[0], &two[1]).iter().filter(|(before, after)| before.lod != after.lod).count()
        }));
    let all: usize = changes.iter().sum();
    assert!(all > 60 && changes.iter().all(|&some| some > 0 && 5 * some < all), "{changes:?}");
}

#[test]
fn grey_takes_the_species_colours_and_colour_is_as_painted_and_uvs_repeat() {
    use sward::{Kind, Tint};
    let toml = "wind.strength = 0\nterrain.size = [6, 6]\ncamera = { position = [0, 1, 4], target = [0, 0.5, 0] }
        species = { density = 8, root_color = [1, 0, 0], middle_color = [1, 0, 0], tip_color = [1, 0, 0], dryness = 0, gloss = 0 }";
    let mut rig = Rig::new(scene(toml), [160, 90]);
    let mut drawn = |kind, tint, texel: [u8; 4], u: [f32; 2]| {
        let positions = [[-0.2, 0.0, 0.0], [0.2, 0.0, 0.0], [-0.2, 1.0, 0.0], [0.2, 1.0, 0.0]];
        let uvs = [[u[0], 1.0], [u[1], 1.0], [u[0], 0.0], [u[1], 0.0]];
        let card = Mesh::new(&positions, &[0, 1, 2, 2, 1, 3]).unwrap().with_uvs(&uvs).unwrap();
        let texture =
            Texture::new([8, 1], &[[0; 4], [0; 4], texel, texel, texel, texel, [0; 4], [0; 4]]).unwrap();
        rig.edit(|scene| {
            let species = species_of(scene);
            (species.kind, species.tint, species.meshes, species.texture) =
                (kind, tint, vec![card], Some(texture));
        });
        let (mask, lit) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
        let color: Vec3 = mask.iter().zip(lit).map(|(mask, lit)| lit * mask.x).sum();
        (color.max_position(), mask.iter().map(|pixel| pixel.x).sum::<f32>())
    };
    let (grey, blue) = ([200, 200, 200, 255], [140, 140, 255, 255]);
    for (kind, tint, texel, channel) in [
        (Kind::Mesh, Tint::Auto, grey, 0),
        (Kind::Mesh, Tint::Auto, blue, 2),
        (Kind::Mesh, Tint::Species, blue, 0),
        (Kind::Billboard, Tint::Auto, blue, 0),
        (Kind::Billboard, Tint::Painted, blue, 2),
    ] {
        assert_eq!(drawn(kind, tint, texel, [0.0, 1.0]).0, channel, "{kind:?}, {tint:?}, {texel:?}");
    }
    let [once, moved, thrice] =
        [[0.0, 1.0], [-3.0, -2.0], [0.0, 3.0]].map(|u| drawn(Kind::Mesh, Tint::Auto, grey, u).1);
    assert!(once > 500.0 && moved == once && thrice > 0.9 * once, "{once}, {moved}, {thrice}");
}
