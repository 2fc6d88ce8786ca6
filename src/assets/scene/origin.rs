//! Where a scene's assets came from, so that saving can name the unchanged ones again.

use toml::Value;

use crate::{Map, Mesh, Points, Terrain, Texture};

#[derive(Clone, Debug, PartialEq)]
pub enum Asset {
    Map(Map),
    Texture(Texture),
    Meshes(Vec<Mesh>),
    Points(Points),
}

#[derive(Clone, Debug)]
pub struct Origin {
    /// The last part of its key.
    pub role: String,
    pub asset: Asset,
    /// What the key said, if the scene had it.
    pub value: Option<Value>,
    pub basis: Basis,
}

/// What else an asset was made from. Once that changes, the same value would give another asset.
#[derive(Clone, Debug, Default)]
pub struct Basis {
    /// The size of the terrain that it was generated for.
    pub size: Option<[f32; 2]>,
    /// The heightmap whose gaps are cut out of it.
    pub gaps: Option<Map>,
    /// The ground that it was scattered on.
    pub ground: Option<Terrain>,
}

impl Basis {
    /// `own` is the terrain of the asset's field and `first` that of the first field, or else defaults.
    pub fn holds(&self, own: &Terrain, first: &Terrain) -> bool {
        let relief = |of: &Terrain| (of.size, of.height_range, of.sampling, of.heightmap.clone());
        self.size.is_none_or(|size| size == own.size)
            && (self.gaps.is_none() || self.gaps == own.heightmap)
            && self.ground.as_ref().is_none_or(|ground| relief(ground) == relief(first))
    }
}
