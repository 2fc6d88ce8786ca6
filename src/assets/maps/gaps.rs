//! The values that mark gaps in files that do not declare one.

use super::Decoded;

/// No ground on Earth is outside these, in metres.
pub const LOWEST_GROUND: f64 = -11_100.0;
pub const HIGHEST_GROUND: f64 = 9_000.0;

/// 32,768 and 55,537 are -32,768 and -9999 in a file that has lost their sign.
const USUAL: [f64; 15] = [
    -9_999_999.0,
    -999_999.0,
    -99_999.0,
    -32_768.0,
    -32_767.0,
    -9_999.0,
    -8_888.0,
    -999.0,
    9_999.0,
    32_767.0,
    32_768.0,
    55_537.0,
    65_535.0,
    99_999.0,
    4_294_967_296.0,
];

/// A marker is at least this many stored units from all of the ground. Nearer, it may be the sea's floor.
const APART: f64 = 400.0;

pub fn is_usual(stored: f64) -> bool {
    USUAL.contains(&stored) || stored == f64::from(u32::MAX)
}

/// The usual markers that the map has, as stored, where they stand apart from what could be real ground.
/// `is_gap` tells the gaps that are known already.
pub fn undeclared(decoded: &Decoded, is_gap: impl Fn(f32) -> bool) -> Vec<f64> {
    let Decoded { full_scale, height_range, .. } = *decoded;
    // In a picture, every level means something.
    if height_range.is_none() && full_scale != 1.0 {
        return Vec::new();
    }
    let markers = USUAL.map(|stored| (stored / full_scale) as f32);
    let (mut is_found, mut least, mut greatest) = ([false; USUAL.len()], f32::MAX, f32::MIN);
    for &value in decoded.values.iter().filter(|&&value| !is_gap(value)) {
        // Most samples lie among those before them.
        if !(least..=greatest).contains(&value) {
            match markers.iter().position(|&marker| marker == value) {
                Some(index) => is_found[index] = true,
                None => (least, greatest) = (least.min(value), greatest.max(value)),
            }
        }
    }
    let [zero, one] = height_range.unwrap_or([0.0, 1.0]).map(f64::from);
    let [least, greatest] = [least, greatest].map(f64::from);
    let is_ground = |value: f64| (LOWEST_GROUND..=HIGHEST_GROUND).contains(&(zero + (one - zero) * value));
    let is_apart = |&stored: &f64| match stored < 0.0 {
        _ if least > greatest => stored < 0.0,
        true => stored + APART <= least * full_scale && is_ground(least),
        // Two levels are a mask.
        false => stored - APART >= greatest * full_scale && is_ground(greatest) && least < greatest,
    };
    USUAL
        .into_iter()
        .zip(is_found)
        .filter_map(|(stored, is_found)| is_found.then_some(stored))
        .filter(is_apart)
        .collect()
}
