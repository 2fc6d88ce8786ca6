//! A pattern that drifts over the world, and whose size may change at any time and place. Scaling it would sweep it across whatever is
//! far from the point that stays, so it dissolves into one of the new size.

use glam::{DVec2, Vec4};

use super::noise::smoothstep;

const SECONDS: f64 = 2.0;

#[derive(Clone, Copy, Debug, Default)]
struct Pattern {
    size: f32,
    /// In metres.
    shift: DVec2,
}

impl Pattern {
    /// It stays as it is at `pivot`, if there is one.
    fn resized(self, size: f32, pivot: Option<DVec2>) -> Self {
        let kept = |pivot: DVec2| (pivot + self.shift) * (f64::from(size) / f64::from(self.size)) - pivot;
        Self { size, shift: pivot.map_or(DVec2::ZERO, kept) }
    }

    /// The texture coordinates of a point, and how many of them there are in a metre.
    fn at(self, point: DVec2) -> ([f32; 2], f32) {
        let scale = 1.0 / self.size;
        (((point + self.shift) * f64::from(scale)).fract_gl().as_vec2().into(), scale)
    }
}

/// Its points are counted from where the pattern has drifted to.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dissolve {
    wanted: f32,
    new: Pattern,
    old: Pattern,
    /// The share of its time that is left.
    left: f64,
}

impl Dissolve {
    /// `size` is that of one tile. With no `seconds` it starts afresh, and with zero a change shows at once.
    pub fn advance(&mut self, size: f32, seconds: Option<f64>, pivot: Option<DVec2>) {
        let change = size / std::mem::replace(&mut self.wanted, size);
        match seconds {
            None => (self.new, self.left) = (Pattern { size, shift: DVec2::ZERO }, 0.0),
            Some(0.0) if change == 1.0 => {}
            Some(0.0) if self.left == 0.0 => self.new = self.new.resized(size, pivot),
            Some(0.0) => {
                [self.new, self.old] =
                    [self.new, self.old].map(|each| each.resized(each.size * change, pivot))
            }
            Some(seconds) => {
                if self.left <= seconds / SECONDS && self.new.size != size {
                    (self.old, self.new, self.left) = (self.new, self.new.resized(size, pivot), 1.0);
                }
                self.left = (self.left - seconds / SECONDS).max(0.0);
            }
        }
    }

    /// At a point: its texture coordinates, and their scale; and the same of the pattern that is dissolving, with its share.
    pub fn at(&self, point: DVec2) -> ([f32; 2], f32, Vec4) {
        let ((origin, scale), ([x, y], old_scale)) = (self.new.at(point), self.old.at(point));
        let old = Vec4::new(x, y, old_scale, smoothstep(0.0, 1.0, self.left as f32));
        (origin, scale, if self.left > 0.0 { old } else { Vec4::ZERO })
    }
}
