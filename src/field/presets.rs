//! Species to start from.

use super::{Billboard, Kind, Shape, Species};
use crate::{Error, Result};

impl Species {
    /// The names that [`preset`](Self::preset) knows.
    pub const PRESETS: &[&str] = &["lawn", "meadow", "savanna", "reeds", "clover"];

    /// A good species to start from, by one of the names in [`PRESETS`](Self::PRESETS).
    pub fn preset(name: &str) -> Result<Self> {
        let plain = Self::default();
        Ok(match name {
            "lawn" => Self {
                density: 4500.0,
                height: [0.05, 0.1],
                width: [0.004, 0.007],
                tilt: [2.0, 28.0],
                bend: [4.0, 30.0],
                stiffness: [3.0, 5.0],
                taper: 0.15,
                clump_size: 0.3,
                clump_pull: 0.03,
                clump_height: 0.2,
                clump_color: 0.12,
                root_color: [0.05, 0.11, 0.02],
                middle_color: [0.09, 0.22, 0.025],
                tip_color: [0.16, 0.3, 0.05],
                dryness: 0.02,
                age_height: 0.1,
                age_color: 0.3,
                recovery: 2.0,
                ..plain
            },
            "meadow" => Self { density: 230.0, height: [0.25, 0.9], width: [0.011, 0.02], ..plain },
            "savanna" => Self {
                density: 190.0,
                height: [0.35, 1.35],
                width: [0.006, 0.012],
                bend: [12.0, 50.0],
                taper: 0.7,
                clump_size: 0.7,
                clump_pull: 0.65,
                clump_height: 0.6,
                clump_facing: 0.7,
                clump_color: 0.2,
                root_color: [0.17, 0.14, 0.04],
                middle_color: [0.42, 0.3, 0.09],
                tip_color: [0.6, 0.46, 0.2],
                dry_color: [0.56, 0.42, 0.2],
                dryness: 0.45,
                age_color: 0.3,
                ..plain
            },
            "reeds" => Self {
                density: 60.0,
                height: [1.2, 2.3],
                width: [0.016, 0.03],
                tilt: [0.0, 7.0],
                bend: [2.0, 17.0],
                curvature: [0.5, 1.0],
                stiffness: [1.8, 3.0],
                taper: 0.65,
                clump_size: 1.1,
                clump_pull: 0.45,
                root_color: [0.1, 0.1, 0.035],
                middle_color: [0.08, 0.17, 0.05],
                tip_color: [0.2, 0.28, 0.09],
                dryness: 0.22,
                gloss: 0.7,
                ..plain
            },
            "clover" => Self {
                kind: Kind::Billboard,
                density: 650.0,
                height: [0.045, 0.045],
                width: [0.045, 0.045],
                tilt: [0.0, 60.0],
                stiffness: [3.0, 5.0],
                clump_size: 0.45,
                clump_pull: 0.3,
                root_color: [0.05, 0.15, 0.035],
                middle_color: [0.06, 0.19, 0.04],
                tip_color: [0.09, 0.24, 0.06],
                dryness: 0.0,
                color_variation: 0.6,
                age_color: 0.25,
                gloss: 0.25,
                billboard: Billboard {
                    shape: Shape::Trefoil,
                    lift: 0.09,
                    size: [0.7, 1.3],
                    ..Billboard::default()
                },
                ..plain
            },
            _ => {
                let problem = format!("must be one of {}, not `{name}`", Self::PRESETS.join(", "));
                return Err(Error::invalid("preset", problem));
            }
        })
    }
}
