//! Blades, clumps and species follow their settings.

use glam::{DVec3, Vec3};
use sward::{Map, Species, Texture};

use crate::probe::{Blade, pairs};
use crate::rig::*;
use sward::demo::engine::{Show, Stage};

fn still(species: &str) -> Rig {
    let mut rig = Rig::new(
        scene(&format!("terrain.size = [12, 12]\nwind.strength = 0\nspecies = {{ {species} }}")),
        [640, 360],
    );
    rig.look([0.0, 1.7, 6.0], [0.0, 0.0, 0.0]);
    rig.only(&[Stage::Density]);
    rig
}

#[track_caller]
fn assert_spans(values: impl Iterator<Item = f64>, [least, greatest]: [f64; 2]) {
    let [low, high] =
        values.fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
    let slack = greatest - least;
    assert!((least - 0.02 * slack..least + 0.2 * slack).contains(&low), "{low}..{high}");
    assert!((greatest - 0.2 * slack..greatest + 0.02 * slack).contains(&high), "{low}..{high}");
}

#[test]
fn height_facing_and_lean_fill_their_ranges() {
    let blades = still("height = [0.4, 0.9], facing = [20, 70], tilt = [5, 10], bend = [10, 25], clump_height = 0, age_height = 0, clump_facing = 0").blades();
    assert_spans(blades.iter().map(|blade| blade.length), [0.4, 0.9]);
    assert_spans(blades.iter().map(|blade| blade.tip.z.atan2(blade.tip.x).to_degrees()), [20.0, 70.0]);
    assert_spans(blades.iter().map(|blade| blade.tip.angle_between(DVec3::Y).to_degrees()), [15.0, 35.0]);
}

#[test]
fn a_blade_tapers_to_a_point_and_keeps_its_own_width_from_any_side() {
    let mut rig = still("width = [0.03, 0.03]");
    for blade in rig.blades() {
        let widths: Vec<f64> = blade.corners.chunks_exact(2).map(|pair| pair[0].distance(pair[1])).collect();
        assert!(
            widths[1..].is_sorted_by(|lower, upper| lower >= upper)
                && blade.corners[10].distance(blade.root + blade.tip) < 1e-4
        );
        assert_near(blade.width, 0.03, 0.004);
    }
}

#[test]
fn three_segments_and_kites_straddle_their_curve() {
    // The area between a blade's spine and the line from its root to its tip.
    let under_the_arch = |blade: &Blade| {
        let (first, rest) = blade.corners.split_at(1 + blade.corners.len() % 2);
        let middles = [first].into_iter().chain(rest.chunks(2));
        let spine =
            Vec::from_iter(middles.map(|pair| pair.iter().sum::<DVec3>() / pair.len() as f64 - blade.root));
        0.5 * spine.windows(2).map(|ends| ends[0].cross(ends[1])).sum::<DVec3>().length()
    };
    let mut rig = still("density = 20, height = [0.8, 1], bend = [30, 50]");
    let fine = rig.blades();
    rig.only(&[Stage::Lod]);
    let coarse = rig.blades();
    // With its corners on the curve, each would have a tenth less.
    for (triangles, share) in [(4, 0.96), (2, 0.85)] {
        let shares = pairs(&fine, &coarse)
            .into_iter()
            // Further out, kites morph into triangles.
            .filter(|(_, blade)| {
                blade.triangles == triangles && blade.root.distance(rig.scene.camera.eye()) < 8.0
            })
            .map(|(fine, coarse)| under_the_arch(coarse) / under_the_arch(fine));
        assert_near(mean(shares), share, 0.04);
    }
}

#[test]
fn far_survivors_are_between_half_a_pixel_and_a_pixel_wide() {
    let mut rig = Rig::new(scene("species = { density = 230, width = [0.01, 0.01] }"), [640, 360]);
    let blades = rig.blades();
    let (eye, focal_pixels) = (rig.scene.camera.eye(), 180.0 / 30f64.to_radians().tan());
    let far = blades.iter().filter(|blade| (15.0..40.0).contains(&blade.root.distance(eye)));
    let mut pixels =
        Vec::from_iter(far.clone().map(|blade| blade.width * focal_pixels / blade.root.distance(eye)));
    pixels.sort_by(f64::total_cmp);
    // The narrowest are fading out.
    let kept = pixels[pixels.len() * 2 / 5];
    // One that is seen edge on may be wider than it shows.
    let shown = |blade: &Blade| {
        let across = blade.side.cross((eye - blade.root).normalize()).dot(blade.tip.normalize());
        across.abs() * blade.width * focal_pixels / blade.root.distance(eye)
    };
    let widest = far.map(shown).fold(0.0, f64::max);
    assert!(pixels.len() > 500 && kept > 0.55 && widest < 1.0, "{kept} to {widest} pixels");
}

#[test]
fn clumps_gather_blades_and_share_height_facing_and_colour() {
    /// The mean of `measure` over each blade and its nearest neighbour.
    fn with_neighbours(blades: &[Blade], measure: impl Fn(&Blade, &Blade) -> f64) -> f64 {
        mean(blades.iter().step_by(20).map(|blade| {
            let others = blades.iter().filter(|other| !std::ptr::eq(*other, blade));
            measure(
                blade,
                others
                    .min_by(|a, b| a.root.distance(blade.root).total_cmp(&b.root.distance(blade.root)))
                    .unwrap(),
            )
        }))
    }
    let [loose, clumped] = [0.0, 0.9].map(|amount| {
        let variation = 0.9 - amount;
        let clumps = format!(
            "clump_pull = {amount}, clump_height = {amount}, clump_facing = {amount}, clump_color = {amount}"
        );
        still(&format!(
            "density = 60, color_variation = {variation}, age_height = 0, clump_size = 0.6, {clumps}"
        ))
        .blades()
    });
    type Difference<'a> = &'a dyn Fn(&Blade, &Blade) -> f64;
    let measures: [Difference; 4] = [
        &|a, b| a.root.distance(b.root),
        &|a, b| (a.length - b.length).abs(),
        &|a, b| a.tip.with_y(0.0).angle_between(b.tip.with_y(0.0)),
        &|a, b| a.color.distance(b.color).into(),
    ];
    for (index, measure) in measures.into_iter().enumerate() {
        let (apart, together) = (with_neighbours(&loose, measure), with_neighbours(&clumped, measure));
        assert!(together < 0.7 * apart, "measure {index}: {together} against {apart}");
    }
}

#[test]
fn eight_species_grow_where_their_weight_maps_say() {
    let mut rig = still("");
    let species = |index: u32| {
        let mut species = Species::default();
        (species.density, species.height) = (50.0 + 10.0 * index as f32, [0.1 * (index + 1) as f32; 2]);
        // The maps differ in size.
        let texels_per_band = 12 << (index % 2);
        species.weight_map =
            Map::from_fn([8 * texels_per_band, 1 + index], |x, _| f32::from(x / texels_per_band == index))
                .ok();
        species
    };
    rig.edit(|scene| field_of(scene).species = (0..8).map(species).collect());
    let blades = rig.blades();
    for index in 0..8 {
        let own: Vec<_> = blades.iter().filter(|blade| blade.species == index).collect();
        assert_near(own.len() as f64, (50.0 + 10.0 * index as f64) * 1.5 * 12.0, 0.1);
        let center = 1.5 * index as f64 - 5.25;
        assert!(own.iter().all(|blade| (blade.root.x - center).abs() < 0.85
            && (blade.length - 0.1 * (index + 1) as f64).abs() < 0.01));
    }
}

#[test]
fn a_colour_map_and_a_blade_texture_colour_the_grass() {
    let mut rig = still("color_variation = 0, clump_color = 0, age_color = 0, dryness = 0, gloss = 0");
    let (red, clear) = ([255, 0, 0, 255], [0, 0, 255, 0]);
    rig.edit(|scene| terrain_of(scene).color_map = Texture::new([4, 1], &[red, red, clear, clear]).ok());
    for blade in rig.blades().iter().filter(|blade| blade.root.x.abs() > 1.6) {
        let hue = blade.color / blade.color.max_element();
        assert!(
            hue.abs_diff_eq(if blade.root.x < 0.0 { Vec3::X } else { Vec3::new(0.52, 1.0, 0.14) }, 0.05),
            "{hue}"
        );
    }

    let mut green = |texture: Option<Texture>| {
        rig.edit(|scene| (terrain_of(scene).color_map, species_of(scene).texture) = (None, texture));
        let (mask, lit) = (rig.hdr(Show::Coverage), rig.hdr(Show::Lit));
        mean(lit.iter().zip(mask).filter(|(_, mask)| mask.x > 0.5).map(|(pixel, _)| pixel.y.into()))
    };
    let plain = green(None);
    assert_near(green(Texture::new([3, 5], &[[255; 4]; 15]).ok()), plain, 0.001);
    assert!(green(Texture::new([3, 5], &[red; 15]).ok()) < 0.1 * plain);
}
