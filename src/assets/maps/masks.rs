//! What a picture's owner sees in it as a mask, where that is not its first channel as it is stored.

use std::collections::BTreeSet;

use super::Decoded;

/// The values of a picture whose shape is in its alpha. One in many colours has none: its alpha may be a fourth layer.
pub fn shape_in_alpha(texels: impl Iterator<Item = [f32; 4]> + Clone) -> Option<Vec<f32>> {
    const NEARLY: f32 = 0.03;
    let seen = texels.clone().filter(|texel| texel[3] >= 0.5);
    let first = seen.clone().next().filter(|_| texels.clone().any(|texel| texel[3] < 0.5))?;
    let is_flat =
        seen.clone().all(|texel| (0..3).all(|channel| (texel[channel] - first[channel]).abs() < NEARLY));
    let is_grey =
        seen.clone().all(|[red, green, blue, _]| (red - green).abs().max((red - blue).abs()) < NEARLY);
    // A flat grey is a level, and any other flat colour is only the ink.
    let is_ink = is_flat && (!is_grey || first[0] < NEARLY);
    (is_ink || is_grey).then(|| texels.map(|texel| texel[3] * if is_ink { 1.0 } else { texel[0] }).collect())
}

impl Decoded {
    /// Reads it as a mask, or else says where that would differ.
    pub(super) fn for_mask(mut self, is_mask: bool) -> Self {
        /// A mask that is nowhere above this many levels shows next to nothing.
        const MOST_LAYERS: f64 = 64.0;
        match self.shape.take() {
            Some(shape) if is_mask => {
                self.notes.push(
                    "has its shape in alpha, which is read: `channel` chooses one channel alone".into(),
                );
                return Self { values: shape, is_colored: false, ..self };
            }
            Some(_) => self.notes.push("has a shape in alpha, which `mask = true` reads".into()),
            None => {}
        }
        let stored = self
            .values
            .iter()
            .map(|&value| (f64::from(value) * self.full_scale).round())
            .filter(|&value| Some(value) != self.no_data);
        let greatest = stored.clone().fold(0.0, f64::max);
        let is_whole = self.full_scale > 1.0 || self.values.iter().all(|value| value.fract() == 0.0);
        if is_mask && greatest == 1.0 && self.full_scale > 1.0 {
            self.notes.push("has only the values 0 and 1, so 1 is read as full".into());
            self.values
                .iter_mut()
                .for_each(|value| *value = (f64::from(*value) * self.full_scale).round() as f32);
            self.full_scale = 1.0;
        } else if is_mask && is_whole && (2.0..MOST_LAYERS).contains(&greatest) {
            let numbers = Vec::from_iter(BTreeSet::from_iter(stored.map(|value| value as i32)));
            self.notes.push(format!("looks like layer numbers, since it has only {numbers:?}: `value = {greatest}` reads one of them"));
        }
        self
    }
}
