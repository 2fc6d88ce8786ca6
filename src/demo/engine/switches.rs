//! What can be shown in place of the lit picture, and what can be switched off.

use clap::ValueEnum;

#[derive(Clone, Copy, Debug, Default, PartialEq, ValueEnum)]
pub enum Show {
    #[default]
    Lit,
    /// Grass white, all else black
    Coverage,
    /// Red, green and blue for the finest, the middle and the coarsest LOD
    Lod,
    Normals,
    /// Grass fragments per pixel, from blue (1) to white (16)
    Overdraw,
    /// The first four levels
    DepthPyramid,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
pub enum Stage {
    Density,
    Frustum,
    Distance,
    Occlusion,
    Lod,
    Blend,
}

impl From<Stage> for sward::Stage {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Density => Self::Density,
            Stage::Frustum => Self::Frustum,
            Stage::Distance => Self::Distance,
            Stage::Occlusion => Self::Occlusion,
            Stage::Lod => Self::Lod,
            Stage::Blend => Self::Blend,
        }
    }
}

impl From<Show> for sward::Output {
    fn from(show: Show) -> Self {
        match show {
            Show::Lit => Self::Lit,
            Show::Coverage => Self::Coverage,
            Show::Lod => Self::Lod,
            Show::Normals => Self::Normals,
            Show::Overdraw => Self::Overdraw,
            Show::DepthPyramid => Self::DepthPyramid,
        }
    }
}
