//! What grows where, and in what weather. Nothing here knows Vulkan.

pub(crate) mod bounds;
mod brush;
pub(crate) mod clearing;
pub(crate) mod clusters;
mod cut;
pub(crate) mod directory;
pub(crate) mod dissolve;
pub(crate) mod grid;
mod interactor;
pub(crate) mod kinds;
pub(crate) mod layer;
mod light;
mod lighting;
pub(crate) mod limits;
pub(crate) mod map;
pub(crate) mod marks;
pub(crate) mod mesh;
pub(crate) mod mesh_paint;
pub(crate) mod noise;
pub(crate) mod paint;
pub(crate) mod pieces;
pub(crate) mod points;
pub(crate) mod polyline;
mod presets;
pub(crate) mod raycast;
pub(crate) mod species;
mod terrain;
pub(crate) mod texture;
pub(crate) mod tile_paint;
mod tiles;
pub(crate) mod tree;
mod weather;
pub(crate) mod weights;
pub(crate) mod wind;
mod wind_source;

pub use brush::{Brush, Tool};
pub use clearing::Clearing;
pub use cut::Cut;
pub use interactor::Interactor;
pub use kinds::{Billboard, Kind, Plume, Shape, Shell};
pub use light::Light;
pub use lighting::Lighting;
pub use map::Map;
pub use mesh::{Channel, Mesh, MeshSurface};
pub use mesh_paint::MeshPaint;
pub use points::{Point, Points};
pub use raycast::Hit;
pub use species::{Species, Tint};
pub use terrain::{Sampling, Terrain};
pub use texture::Texture;
pub use tiles::{Tile, TileMaps, Tiling};
pub use weather::Weather;
pub use wind::Wind;
pub use wind_source::{Flow, WindSource};

use crate::constants::MAX_SPECIES;
use crate::settings::check;
use crate::{Error, Result};
use tile_paint::TilePaint;

/// So that a workgroup's sum over its patches and species fits in 32 bits.
const MAX_BLADES_PER_PATCH: f32 = 1_000_000.0;

/// What a field's grass grows on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Surface {
    /// A rectangle with a heightmap.
    Terrain(Terrain),
    /// A triangle mesh.
    Mesh(MeshSurface),
    /// A list of placed plants.
    Points(Points),
}

impl From<Terrain> for Surface {
    fn from(terrain: Terrain) -> Self {
        Self::Terrain(terrain)
    }
}

impl From<MeshSurface> for Surface {
    fn from(mesh: MeshSurface) -> Self {
        Self::Mesh(mesh)
    }
}

impl From<Points> for Surface {
    fn from(points: Points) -> Self {
        Self::Points(points)
    }
}

impl Surface {
    pub(crate) fn terrain(&self) -> Option<&Terrain> {
        if let Self::Terrain(terrain) = self { Some(terrain) } else { None }
    }

    pub(crate) fn tiling(&self) -> Option<&Tiling> {
        self.terrain()?.tiles.as_ref()
    }

    pub(crate) fn mesh_paint(&self) -> Option<&MeshPaint> {
        if let Self::Mesh(mesh) = self { mesh.paint.as_ref() } else { None }
    }

    pub(crate) fn patch_size(&self) -> f32 {
        match self {
            Self::Terrain(terrain) => terrain.patch_size,
            Self::Mesh(mesh) => mesh.patch_size,
            Self::Points(_) => 2.0,
        }
    }

    pub(crate) fn density_map(&self) -> Option<&Map> {
        match self {
            Self::Terrain(Terrain { density_map, .. }) | Self::Mesh(MeshSurface { density_map, .. }) => {
                density_map.as_ref()
            }
            Self::Points(_) => None,
        }
    }

    pub(crate) fn color_map(&self) -> Option<&Texture> {
        match self {
            Self::Terrain(Terrain { color_map, .. }) | Self::Mesh(MeshSurface { color_map, .. }) => {
                color_map.as_ref()
            }
            Self::Points(_) => None,
        }
    }
}

/// Who paints a field's far ground: the shade under the blades, and the grass that is too far away to draw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum FarGround {
    /// Sward, until the host binds the field for a graphics pipeline with [`bind_sets`](crate::Renderer::bind_sets).
    #[default]
    Auto,
    /// Sward, for a host that binds the field only for its light or wind. `sward_ground` then has no cover.
    Sward,
    /// The host, with `sward_ground`; or nobody.
    Host,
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
    /// Who paints its far ground. Points have none.
    pub far_ground: FarGround,
}

impl Field {
    /// The most species that one field can have.
    pub const MAX_SPECIES: usize = MAX_SPECIES as usize;

    /// A field of these species.
    pub fn new(surface: impl Into<Surface>, species: impl Into<Vec<Species>>) -> Self {
        Self {
            surface: surface.into(),
            species: species.into(),
            seed: 0,
            age_size: 60.0,
            far_ground: FarGround::Auto,
        }
    }

    /// Checks every value, as the renderer does when it is given the field.
    pub fn check(&self) -> Result<()> {
        match &self.surface {
            Surface::Terrain(terrain) => terrain.check().map_err(|error| error.under("terrain"))?,
            Surface::Mesh(mesh) => mesh.check().map_err(|error| error.under("mesh"))?,
            Surface::Points(points) => {
                let named = points.0.iter().filter_map(|cluster| cluster.species()).max().unwrap_or(0);
                if named as usize >= self.species.len().max(1) {
                    return Err(Error::invalid(
                        "points",
                        format!("has a point of species {named}, which the field lacks"),
                    ));
                }
            }
        }
        let is_tiled = |terrain: &&Terrain| terrain.tiles.is_some();
        let has_whole =
            |terrain: &Terrain| terrain.heightmap.is_some() || !TilePaint::lift(&mut self.clone()).is_sound();
        if self.surface.terrain().filter(is_tiled).is_some_and(has_whole) {
            return Err(Error::invalid(
                "terrain.tiles",
                "cannot go with maps of the whole terrain: give those in the tiles",
            ));
        }
        check("age_size", &self.age_size, 1.0, 10_000.0)?;
        if !(1..=Self::MAX_SPECIES).contains(&self.species.len()) {
            let problem = format!("a field has from 1 to {MAX_SPECIES} species, not {}", self.species.len());
            return Err(Error::invalid("species", problem));
        }
        for (index, species) in self.species.iter().enumerate() {
            let name = format!("species[{index}]");
            species.check().map_err(|error| error.under(&name))?;
            if matches!(self.surface, Surface::Points(_))
                && (species.kind.traits().is_turf() || species.weight_map.is_some())
            {
                return Err(Error::invalid(
                    name,
                    "is a shell or has a weight map, and points can have neither",
                ));
            }
            if self
                .surface
                .terrain()
                .is_some_and(|terrain| species.density * terrain.patch_size.powi(2) > MAX_BLADES_PER_PATCH)
            {
                let problem = "puts over a million blades in a patch: lower it, or terrain.patch_size";
                return Err(Error::invalid(format!("{name}.density"), problem));
            }
        }
        Ok(())
    }

    /// Takes a species out, with any points of it. The points of later species follow those to their new indices,
    /// which removing it from [`species`](Self::species) would not see to.
    pub fn remove_species(&mut self, index: usize) -> Result<Species> {
        let count = self.species.len();
        if index >= count || count == 1 {
            return Err(Error::invalid(
                "species",
                format!("{index} cannot be removed: the field has {count}, and needs one"),
            ));
        }
        if index + 1 < count && self.surface.tiling().is_some_and(|tiling| tiling.weight_layers > 0) {
            let problem =
                format!("{index} cannot be removed: the tiles have weights for the later ones, by index");
            return Err(Error::invalid("species", problem));
        }
        if let Surface::Points(points) = &mut self.surface {
            points.remove_species(index as u32);
        }
        Ok(self.species.remove(index))
    }

    /// Which of its batches a species is in: one of its own, unless its kind shares one.
    pub(crate) fn batch_of(&self, index: usize) -> u32 {
        let first_in_batch = |index: usize| {
            let kind = self.species[index].kind;
            let first = || self.species.iter().position(|other| other.kind == kind);
            kind.traits().shares_batch.then(first).flatten().unwrap_or(index)
        };
        (0..first_in_batch(index)).filter(|&earlier| first_in_batch(earlier) == earlier).count() as u32
    }

    /// Whether any species has a slope or an altitude of its own that counts.
    pub(crate) fn has_limits(&self) -> bool {
        !matches!(self.surface, Surface::Points(_))
            && self.species.iter().any(|species| species.limits() != limits::Limits::NONE)
    }

    /// Whether it has a map of any kind.
    pub(crate) fn has_maps(&self) -> bool {
        let has_own = self
            .surface
            .terrain()
            .is_some_and(|terrain| terrain.stature_map.is_some() || terrain.heightmap.is_some());
        has_own
            || self.surface.mesh_paint().is_some()
            || self.surface.density_map().is_some()
            || self.surface.color_map().is_some()
            || Self::weight_map_size(&self.species).is_some()
    }

    /// The one size at which the GPU holds these species' weight maps.
    pub(crate) fn weight_map_size(species: &[Species]) -> Option<[u32; 2]> {
        let sizes = species.iter().filter_map(|species| species.weight_map.as_ref()).map(Map::size);
        sizes.reduce(|first, second| [first[0].max(second[0]), first[1].max(second[1])])
    }
}
