//! What taller plants hide is not drawn, and no thread is launched for what a patch's weights rule out.

use sward::Map;
use sward::demo::bench::cases::{Case, SIZE};
use sward::demo::engine::{Show, Stage};

use crate::rig::*;

#[test]
fn a_heavy_plant_with_no_lods_at_the_default_density_has_few_triangles_in_all_views_together() {
    let mut rig = Rig::new(Case::named("plants").unwrap().scene().unwrap(), [1920, 1080]);
    assert_counters_add_up(&rig.counts());
    rig.picture(Show::Lit);
    let grass = &rig.grass;
    let triangles =
        Vec::from_iter(grass.views.iter().map(|&view| grass.renderer.stats(view).unwrap().triangles));
    assert!(triangles.len() == 3 && triangles.iter().sum::<u64>() < 2_000_000, "{triangles:?}");
}

#[test]
fn broad_blades_are_thinned_and_still_hide_the_ground() {
    let mut rig = Rig::new(Case::named("broad").unwrap().scene().unwrap(), SIZE);
    assert!(rig.counts().triangles < 200_000);
    let lower_half = &rig.hdr(Show::Coverage)[(SIZE[0] * SIZE[1] / 2) as usize..];
    assert!(mean(lower_half.iter().map(|pixel| pixel.x.into())) > 0.995);
}

#[test]
fn where_a_map_makes_them_sparse_none_is_taken_for_hidden() {
    let mut rig = Rig::new(Case::named("broad").unwrap().scene().unwrap(), SIZE);
    // Near enough that their size thins none.
    rig.look([0.0, 4.0, 2.0], [0.0; 3]);
    rig.edit(|scene| {
        (terrain_of(scene).size, terrain_of(scene).density_map) = ([4.0; 2], Map::new([1, 1], &[0.05]).ok())
    });
    let [thinned, all] = [&[Stage::Density, Stage::Distance][..], &[Stage::Density]].map(|stages| {
        rig.only(stages);
        rig.counts().drawn
    });
    assert!(all > 100 && thinned == all, "{thinned} of {all}");
}

#[test]
fn a_peak_of_weight_inside_a_patch_grows_all_its_blades_and_launches_few_more() {
    let mut rig =
        Rig::new(scene("terrain.size = [30, 30]\nspecies = { density = 400, clump_pull = 0 }"), [64, 64]);
    rig.only(&[Stage::Density]);
    for texels in [7, 13, 30] {
        let peak = |column, row| f32::from([column, row] == [3, 4]);
        rig.edit(|scene| species_of(scene).weight_map = Map::from_fn([texels; 2], peak).ok());
        let stats = rig.counts();
        assert_near(stats.drawn as f64, 400.0 * (30.0 / f64::from(texels)).powi(2), 0.06);
        assert!(texels > 7 || stats.generated < 3 * stats.drawn, "{stats:?}");
    }
}
