//! What grows where, and in what weather. Nothing here knows Vulkan.

pub(crate) mod bounds;
mod lighting;
mod map;
pub(crate) mod noise;
mod species;
mod terrain;
pub(crate) mod texture;
pub(crate) mod wind;

pub use lighting::Lighting;
pub use map::Map;
#[cfg(feature = "assets")]
pub(crate) use map::check_size;
pub use species::Species;
pub use terrain::{Sampling, Terrain};
pub use texture::Texture;
pub use wind::Wind;

use crate::constants::MAX_SPECIES;
use crate::settings::check;
use crate::{Error, Result};

/// So that a workgroup's sum over its patches and species fits in 32 bits.
const MAX_BLADES_PER_PATCH: f32 = 1_000_000.0;

/// What a field's grass grows on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Surface {
    /// A rectangle with a heightmap.
    Terrain(Terrain),
}

impl From<Terrain> for Surface {
    fn from(terrain: Terrain) -> Self {
        Self::Terrain(terrain)
    }
}

/// A surface and the species that grow on it. Cloning one shares its maps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// What the grass grows on.
    pub surface: Surface,
    /// From one to [`Field::MAX_SPECIES`] species. They grow among each other, and their densities add.
    pub species: Vec<Species>,
    /// Fields that differ in this alone have different blades.
    pub seed: u32,
    /// The size of the blotches of young and old grass, from 1 to 10,000 metres. The default is 60.
    pub age_size: f32,
}

impl Field {
    /// The most species that one field can have.
    pub const MAX_SPECIES: usize = MAX_SPECIES as usize;

    /// A field of these species.
    pub fn new(surface: impl Into<Surface>, species: impl Into<Vec<Species>>) -> Self {
        Self { surface: surface.into(), species: species.into(), seed: 0, age_size: 60.0 }
    }

    /// Checks every value, as the renderer does when it is given the field.
    pub fn check(&self) -> Result<()> {
        let Surface::Terrain(terrain) = &self.surface;
        terrain.check().map_err(|error| error.under("terrain"))?;
        check("age_size", &self.age_size, 1.0, 10_000.0)?;
        if !(1..=Self::MAX_SPECIES).contains(&self.species.len()) {
            let problem = format!("a field has from 1 to {MAX_SPECIES} species, not {}", self.species.len());
            return Err(Error::invalid("species", problem));
        }
        for (index, species) in self.species.iter().enumerate() {
            let name = format!("species[{index}]");
            species.check_ranges().map_err(|error| error.under(&name))?;
            if species.density * terrain.patch_size.powi(2) > MAX_BLADES_PER_PATCH {
                let problem = "puts over a million blades in a patch: lower it, or terrain.patch_size";
                return Err(Error::invalid(format!("{name}.density"), problem));
            }
        }
        Ok(())
    }

    /// The sum of `amount` over the species at a typical spot. Species with weight maps are taken to
    /// make room for each other, so the greatest of them stands for all.
    pub(crate) fn typical_total(&self, amount: impl Fn(&Species) -> f32) -> f32 {
        let amounts =
            |mapped| self.species.iter().filter(move |s| s.weight_map.is_some() == mapped).map(&amount);
        amounts(false).sum::<f32>() + amounts(true).fold(0.0, f32::max)
    }
}
