//! One kind of plant.

use super::{Map, Texture};
use crate::settings::settings;

settings! {
    /// One kind of grass. A pair is a range from which each blade draws a value; colours are linear RGB.
    pub struct Species {
        /// Blades per square metre, where the density map and the weight map are white.
        density: f32 = 100.0, 0.0..=100000.0;
        /// A blade's length from root to tip, in metres.
        height: [f32; 2] = [0.3, 1.0], 0.001..=20.0;
        /// A blade's width at its widest, in metres.
        width: [f32; 2] = [0.02, 0.04], 0.0001..=10.0;
        /// The heading in which a blade leans, in degrees from +X toward +Z.
        facing: [f32; 2] = [0.0, 360.0], -360.0..=360.0;
        /// How far from upright a blade leaves the ground, in degrees.
        tilt: [f32; 2] = [2.0, 16.0], 0.0..=80.0;
        /// How much further than that the line to its tip leans, in degrees.
        bend: [f32; 2] = [8.0, 42.0], 0.0..=80.0;
        /// Where it bends: 0 is evenly along its length, and 1 is an arch with a drooping tip.
        curvature: [f32; 2] = [0.1, 0.9], 0.0..=1.0;
        /// How well it resists the wind.
        stiffness: [f32; 2] = [0.75, 1.4], 0.1..=100.0;
        /// Its outline: 0 is a strap with a blunt tip, and 1 is a triangle.
        taper: f32 = 0.45, 0.0..=1.0;

        /// The distance between clumps, in metres.
        clump_size: f32 = 0.9, 0.05..=30.0;
        /// How far roots move toward their clump's centre, as a share of the way.
        clump_pull: f32 = 0.25, 0.0..=1.0;
        /// How much of its height a blade takes from its clump.
        clump_height: f32 = 0.45, 0.0..=1.0;
        /// How much of its facing a blade takes from its clump.
        clump_facing: f32 = 0.45, 0.0..=1.0;
        /// How much clumps differ in shade and hue.
        clump_color: f32 = 0.3, 0.0..=1.0;

        /// The colour at the root.
        root_color: [f32; 3] = [0.05, 0.09, 0.02], 0.0..=1.0;
        /// The colour halfway up.
        middle_color: [f32; 3] = [0.11, 0.21, 0.03], 0.0..=1.0;
        /// The colour at the tip.
        tip_color: [f32; 3] = [0.25, 0.34, 0.07], 0.0..=1.0;
        /// The colour of a dry blade.
        dry_color: [f32; 3] = [0.46, 0.37, 0.15], 0.0..=1.0;
        /// How dry blades are on average.
        dryness: f32 = 0.1, 0.0..=1.0;
        /// How much blades differ in shade and hue.
        color_variation: f32 = 0.35, 0.0..=1.0;
        /// How much of its height a blade takes from the age of the grass around it. Old grass is taller.
        age_height: f32 = 0.25, 0.0..=1.0;
        /// How much age changes the colour. Old grass is yellower and drier.
        age_color: f32 = 0.6, 0.0..=1.0;
        /// How much sunlight shines through a blade.
        translucency: f32 = 0.7, 0.0..=1.0;
        /// The strength of highlights, and of the sheen that shows the gusts.
        gloss: f32 = 0.5, 0.0..=1.0;

        /// Multiplies the density, over the whole terrain. Values are clamped to 0..1.
        #[cfg_attr(feature = "serde", serde(skip))]
        weight_map: Option<Map> = None;
        /// Multiplies the colour of each blade. Its top row is at the tip.
        #[cfg_attr(feature = "serde", serde(skip))]
        texture: Option<Texture> = None;
    }
}

impl Species {
    pub(crate) fn mean_height(&self) -> f32 {
        0.5 * (self.height[0] + self.height[1])
    }

    /// Square metres of blade over one square metre of ground.
    pub(crate) fn leaf_area(&self) -> f32 {
        let outline = 0.82 - 0.35 * self.taper;
        self.density * self.mean_height() * 0.5 * (self.width[0] + self.width[1]) * outline
    }
}
