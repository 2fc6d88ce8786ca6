//! Grass casts and receives shadows.

use glam::Vec3;
use sward::Map;

use crate::probe::{Blade, ByRoot, pairs};
use crate::rig::*;
use sward::demo::engine::Show;

fn brightness(pixels: &[Vec3], mask: &[Vec3], is_grass: bool) -> f64 {
    mean(
        pixels
            .iter()
            .zip(mask)
            .filter(|(_, mask)| (mask.x > 0.5) == is_grass)
            .map(|(pixel, _)| pixel.y.into()),
    )
}

#[test]
fn grass_outside_the_frame_casts_onto_the_ground_and_the_props_in_it() {
    for prop in ["", "prop = [{ points = [[-1.5, 0]], size = 0.6 }]"] {
        let toml = "terrain.size = [20, 20]\nspecies.height = [2, 2.5]\nlighting.to_sun = [1, 0.3, 0]\nrender.shadows = true\nwind.strength = 0";
        let mut rig = Rig::new(scene(&format!("{toml}\n{prop}")), [128, 128]);
        rig.scene.camera.fov_degrees = 8.0;
        rig.look([-1.4, 6.0, 0.0], [-1.4, 0.0, 0.0]);
        let mut with_grass_east_of = |first_column| {
            rig.edit(|scene| {
                terrain_of(scene).density_map =
                    Map::from_fn([40, 1], |x, _| f32::from(x >= first_column)).ok()
            });
            let mask = rig.hdr(Show::Coverage);
            assert!(mask.iter().all(|pixel| pixel.x == 0.0), "grass is in the frame");
            brightness(&rig.hdr(Show::Lit), &mask, false)
        };
        let (open, shaded) = (with_grass_east_of(40), with_grass_east_of(23));
        assert!(shaded < 0.7 * open, "{shaded} against {open}");
    }
}

#[test]
fn grass_receives_from_props_and_hills_and_itself() {
    let toml = "terrain = { size = [30, 30], height_range = [0, 8] }\nlighting.to_sun = [0, 0.5, -1]\nrender.shadows = true";
    let mut rig = Rig::new(scene(toml), [128, 128]);
    rig.scene.camera.fov_degrees = 10.0;
    rig.look([0.0, 3.0, 12.0], [0.0, 0.3, 8.0]);
    let mut lit = |change: &dyn Fn(&mut sward::demo::scene::Scene)| {
        let before = rig.scene.clone();
        rig.edit(change);
        let (mask, pixels) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
        rig.load(before).unwrap();
        brightness(&pixels, &mask, true)
    };
    let open = lit(&|_| {});
    let rock = sward::demo::scene::Prop { points: vec![[0.0, 2.0]], size: 4.5, ..Default::default() };
    assert!(lit(&|scene| scene.props = vec![rock.clone()]) < 0.7 * open);
    assert!(lit(&|scene| terrain_of(scene).heightmap = Some(ridge())) < 0.7 * open);
    // Tall blades out of the frame, in a field of their own so that nothing else changes.
    let neighbours = |scene: &mut sward::demo::scene::Scene| {
        let mut tall = self::scene("terrain.size = [8, 2]\nposition = [0, 0, 3]\nspecies.height = [4, 5]");
        scene.grass.fields.push(tall.grass.fields.remove(0));
    };
    assert!(lit(&neighbours) < 0.8 * open);
}

#[test]
fn a_caster_is_the_blade_on_screen_with_three_segments_at_most() {
    let mut rig = Rig::new(scene("render.shadows = true\nwind.strength = 3"), [640, 360]);
    let (seen, casters) = (rig.blades(), rig.blades_of(1, 0, 0));
    let near: Vec<_> =
        seen.into_iter().filter(|blade| blade.root.distance(rig.scene.camera.eye()) < 5.0).collect();
    let casting = ByRoot::new(&casters);
    // Those that are edge on to the sun may be left out, and the rest make up their shade.
    let to_sun = glam::Vec3::from(rig.scene.grass.lighting.to_sun).normalize().as_dvec3();
    let facing = |blade: &Blade| blade.side.cross(to_sun).dot(blade.tip.normalize()).abs();
    assert!(near.len() > 1000 && near.iter().all(|blade| casting.has(blade.root) || facing(blade) < 0.85));
    let near_casters = Vec::from_iter(pairs(&near, &casters).into_iter().map(|(_, caster)| caster));
    let shade = |blade: &Blade| facing(blade) * blade.width * blade.tip.length();
    assert!(5 * near_casters.len() < 4 * near.len());
    assert_near(near_casters.into_iter().map(shade).sum(), near.iter().map(shade).sum(), 0.15);
    // A kite's record has its tip to a thousandth of its length.
    assert!(pairs(&near, &casters).iter().all(|(blade, caster)| caster.tip.distance(blade.tip) < 0.0015
        && caster.triangles <= blade.triangles.min(4)));
    let culled = rig.grass.renderer.stats(rig.grass.views[1]).unwrap().culled;
    assert!(culled.frustum > 0, "the cascade is culled against the light");
}

#[test]
fn casters_are_fewer_and_wider_only_where_their_shadows_fall_off_screen() {
    let mut rig = Rig::new(scene("terrain.size = [60, 60]\nrender.shadows = true"), [360, 360]);
    rig.look([0.0, 1.7, 0.0], [0.0, 1.0, -9.0]);
    // That would leave out the edge-on too.
    rig.disabled = vec![sward::demo::engine::Stage::Lod];
    // Ahead, and then well to the left and to the right of the picture.
    let mut casters = |to_sun: [f32; 3]| {
        rig.edit(|scene| scene.grass.lighting.to_sun = to_sun);
        let blades = rig.blades_of(2, 0, 0);
        [0.0, -65.0, 65.0].map(|bearing: f64| {
            let part = blades.iter().filter(|blade| {
                (6.0..11.0).contains(&blade.root.x.hypot(blade.root.z))
                    && (blade.root.x.atan2(-blade.root.z).to_degrees() - bearing).abs() < 12.0
            });
            [part.clone().count() as f64, part.map(|blade| blade.width * blade.length).sum()]
        })
    };
    let [ahead, left, right] = casters([0.1, 1.0, 0.0]);
    for (side, [count, area]) in [(1, left), (2, right)] {
        assert!(ahead[0] > 200.0 && count < 0.25 * ahead[0], "{count} cast, against {} ahead", ahead[0]);
        // A low sun on that side throws those shadows into the picture.
        let low = casters([2.0 * side as f32 - 3.0, 0.08, 0.0]);
        assert_near(low[side][0], low[0][0], 0.1);
        assert_near(area, low[side][1], 0.15);
        assert!(low[3 - side][0] < 0.25 * low[0][0], "{low:?}");
    }
}

#[test]
fn open_ground_has_no_acne_under_any_sun() {
    let mut rig =
        Rig::new(scene("species.density = 0\nterrain.size = [600, 600]\nrender.shadows = true"), [160, 90]);
    for height in [3.0, 0.6, 0.08] {
        let mut with_shadows = |are_on| {
            rig.edit(|scene| {
                (scene.grass.lighting.to_sun, scene.render.shadows) = ([0.6, height, -0.8], are_on)
            });
            rig.hdr(Show::Lit)
        };
        assert!(
            with_shadows(true).iter().zip(with_shadows(false)).all(|(on, off)| on.abs_diff_eq(off, 2e-3)),
            "sun at {height}"
        );
    }
}

#[test]
fn cascades_move_by_whole_texels_so_shadows_do_not_crawl() {
    let (_verdict, context) = validated_context();
    let cascades = sward::demo::engine::cascades::Cascades::new(&context.gpu, 1024).unwrap();
    let texels_of_a_point = |step: f64| {
        let pose = sward::demo::scene::Pose {
            position: [step, 1.7, 0.3 * step],
            target: [step.sin(), 0.0, -9.0],
            fov_degrees: 60.0,
            orthographic_height: None,
        };
        let matrices = cascades.fit(&pose, 1.8, 0.0, glam::DVec3::new(0.4, 0.7, 0.2), 30.0);
        matrices.map(|matrix| matrix.transform_point3(glam::DVec3::new(1.0, 2.0, 3.0)).truncate() * 512.0)
    };
    for step in [0.013, 0.4, 7.77] {
        for (before, after) in texels_of_a_point(0.0).into_iter().zip(texels_of_a_point(step)) {
            assert!((after - before).abs_diff_eq((after - before).round(), 1e-6));
        }
    }
}
