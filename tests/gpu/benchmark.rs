//! The benchmark's scenes are what the manual says they are.

use sward::demo::bench::cases::{Case, SIZE};
use sward::demo::engine::Stage;

use crate::rig::{Rig, species_of};

#[test]
fn the_ridge_of_hills_hides_about_half_of_the_grass_in_view() {
    let mut scene = Case::named("hills").unwrap().scene().unwrap();
    // The share does not depend on the density.
    (species_of(&mut scene).density, scene.render.shadows) = (4.0, false);
    let mut rig = Rig::new(scene, SIZE);
    rig.only(&[Stage::Frustum, Stage::Occlusion]);
    let stats = rig.counts();
    let hidden = stats.culled.occlusion as f64 / (stats.culled.occlusion + stats.drawn) as f64;
    assert!((0.4..0.6).contains(&hidden), "{hidden}: {stats:?}");
}
