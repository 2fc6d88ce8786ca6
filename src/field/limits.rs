//! The slopes and altitudes at which a terrain or a species grows.

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Limits {
    pub slope: [f32; 2],
    pub altitude: [f32; 2],
}

impl Limits {
    pub const NONE: Self = Self { slope: [0.0, 90.0], altitude: [-1e6, 1e6] };

    /// The least and greatest Y of a normal. A limit at the end of the scale is no limit, and must not thin the grass next to it.
    pub fn normal_ys(self) -> [f32; 2] {
        let [gentlest, steepest] = self.slope;
        [
            if steepest < 90.0 { steepest.to_radians().cos() } else { -2.0 },
            if gentlest > 0.0 { gentlest.to_radians().cos() } else { 2.0 },
        ]
    }

    /// `sward_within`.
    pub fn share(self, height: f32, normal_y: f32) -> f32 {
        let ([lowest, highest], [least, greatest]) = (self.altitude, self.normal_ys());
        let margin = |limit: f32| (0.3 * (1.0 - limit)).clamp(1e-5, 0.04);
        let by_slope = ((normal_y - least) / margin(least)).min((greatest - normal_y) / margin(greatest));
        (2.0 * (height - lowest).min(highest - height)).min(by_slope).clamp(0.0, 1.0)
    }
}
