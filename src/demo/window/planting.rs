//! The settings with which a species starts in the editor.

use glam::Vec3;
use sward::{Field, Kind, Map, Species, Surface, Tint};

/// On a terrain it grows nowhere until it is sown.
pub fn add(field: &mut Field, mut species: Species) {
    species.weight_map =
        Map::new([1; 2], &[0.0]).ok().filter(|_| matches!(field.surface, Surface::Terrain(_)));
    field.species.push(species);
}

/// Settings that suit the plant or the picture that a species has just been given, in place of what it was. It stays where it grew.
pub fn suit(species: &mut Species, name: &str, is_plant: bool) {
    /// A plant that is taller than this was modelled in centimetres.
    const TALLEST_METRES: f32 = 12.0;
    let is_cut_out = || {
        species.texture.as_ref().is_some_and(|texture| texture.to_vec().iter().any(|texel| texel[3] < 128))
    };
    if !(is_plant || matches!(species.kind, Kind::Blade | Kind::Billboard) && is_cut_out()) {
        return;
    }
    let old = std::mem::take(species);
    (species.weight_map, species.slope, species.altitude) = (old.weight_map, old.slope, old.altitude);
    species.name = String::from_iter(name.chars().scan(0, |bytes, letter| {
        *bytes += letter.len_utf8();
        (*bytes < 64).then_some(letter)
    }));
    let points = old
        .meshes
        .first()
        .filter(|_| is_plant)
        .map_or(&[][..], |mesh| mesh.positions())
        .iter()
        .copied()
        .map(Vec3::from);
    let (own, radius) = points
        .fold((0.0f32, 0.0f32), |(height, radius), at| (height.max(at.y), radius.max(at.x.hypot(at.z))));
    let height = [own, 0.01 * own, 100.0 * own]
        .into_iter()
        .find(|metres| (0.02..TALLEST_METRES).contains(metres))
        .unwrap_or(0.6);
    let radius = if is_plant { radius * height / own } else { 0.5 * height };
    (species.height, species.tilt, species.bend) = ([0.75 * height, 1.15 * height], [0.0, 8.0], [0.0, 10.0]);
    // Enough to hide the ground.
    species.density = (1.5 / (std::f32::consts::PI * radius * radius)).clamp(0.02, 150.0);
    (species.stiffness, species.dryness) = ([1.5, 2.5], 0.0);
    (species.kind, species.tint) =
        if is_plant { (Kind::Mesh, Tint::Auto) } else { (Kind::Billboard, Tint::Painted) };
    (species.texture, species.normal_map) = (old.texture, old.normal_map);
    species.meshes = if is_plant { old.meshes } else { Vec::new() };
}
