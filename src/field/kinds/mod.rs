//! What a species is drawn as. Each kind has a file here, and one of the same name in `glsl/include/sward/kinds`.

mod billboard;
mod blade;
mod impostor;
mod mesh;
mod plume;
mod shell;
mod traits;

pub use billboard::{Billboard, Shape};
pub(crate) use blade::Blade;
pub(crate) use impostor::{impostors, mesh_ends, picture_size};
pub(crate) use mesh::{plant_size, plant_uvs, triangles_of};
pub use plume::Plume;
pub use shell::Shell;
pub(crate) use traits::{Geometry, Look, Plant, Stand, Traits, ribbon};

/// What a species is drawn as. Every kind goes through the same patches, culling, wind and passes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Kind {
    /// A curved, tapering blade.
    #[default]
    Blade,
    /// A quad that faces the camera: see [`Billboard`].
    Billboard,
    /// The species' own meshes, bent along the blade's curve.
    Mesh,
    /// Short turf, drawn as the ground once: see [`Shell`]. It casts no shadow, and cannot grow on points.
    Shell,
    /// A stalk that carries a feathery seed head: see [`Plume`].
    Plume,
}

impl Kind {
    pub(crate) const ALL: [Self; 5] = [Self::Blade, Self::Billboard, Self::Mesh, Self::Shell, Self::Plume];

    pub(crate) fn traits(self) -> Traits {
        match self {
            Self::Blade => blade::TRAITS,
            Self::Billboard => billboard::TRAITS,
            Self::Mesh => mesh::TRAITS,
            Self::Shell => shell::TRAITS,
            Self::Plume => plume::TRAITS,
        }
    }
}
