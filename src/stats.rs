//! What a finished frame did.

use std::ffi::CStr;

/// Blades that each stage removed. A patch that is culled whole counts for all of its blades.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Culled {
    /// By the density and weight maps, and the slope and altitude limits.
    pub density: u64,
    /// Outside the view.
    pub frustum: u64,
    /// Thinned out with distance.
    pub distance: u64,
    /// Behind the host's depth.
    pub occlusion: u64,
}

/// The calls that Sward recorded in a frame, for all views.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct CommandCounts {
    /// Dispatches, direct or indirect.
    pub dispatches: u32,
    /// Calls of `vkCmdPipelineBarrier2`.
    pub barriers: u32,
    /// Draw calls. One indirect call can hold several draws.
    pub draws: u32,
}

/// The blades of one view in one frame. `candidates` is `drawn`, `dropped` and the four `culled` together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Stats {
    /// Blades in the patches within range, at full density. For a field that is wholly out of view, an estimate.
    pub candidates: u64,
    /// Blade threads that were launched. The budget limits this, before it is rounded up to whole workgroups.
    pub generated: u64,
    /// Blades that were drawn.
    pub drawn: u64,
    /// Those of the finest LOD (five segments or more), the middle one (three or two) and the coarsest (one, or an impostor).
    pub drawn_by_lod: [u64; 3],
    /// Blades that the budget had no room for.
    pub dropped: u64,
    /// The blades that it had room for.
    pub budget: u64,
    /// False if the budget will give the same view more blades, or thin them further, in a later frame. A program that wants one
    /// picture draws it again until this is true.
    pub is_settled: bool,
    /// Blades that each stage removed.
    pub culled: Culled,
    /// Triangles in one draw of the view.
    pub triangles: u64,
    /// What was recorded in that frame, for all views together.
    pub commands: CommandCounts,
}

/// Bytes of GPU memory that a renderer holds, apart from uploads and removals that are in flight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct MemoryBytes {
    /// Views, depth pyramids, and what they share. It does not depend on the fields' size or density.
    pub grass: u64,
    /// The fields' maps, tiles, plants and textures, and the wind map.
    pub maps: u64,
}

macro_rules! passes {
    ($($(#[$doc:meta])* $pass:ident = $label:literal,)*) => {
        /// A step of Sward's work on the GPU.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Pass {$($(#[$doc])* $pass,)*}

        impl Pass {
            pub(crate) const ALL: &[Self] = &[$(Self::$pass),*];

            pub(crate) fn label(self) -> &'static CStr {
                match self {$(Self::$pass => $label,)*}
            }
        }
    };
}

passes! {
    /// Copies new fields and edits to the GPU.
    Upload = c"upload",
    /// Presses interactors into the trail map.
    Trample = c"trample",
    /// Reduces the host's depth.
    DepthPyramid = c"depth_pyramid",
    /// Culls patches and counts their blades.
    CullPatches = c"cull_patches",
    /// Fits the work into each view's budget.
    PlanBudget = c"plan_budget",
    /// Lists the blades to generate, from near to far.
    ListChunks = c"list_chunks",
    /// Generates and culls blades.
    GenerateBlades = c"generate_blades",
    /// Writes the draw commands.
    BuildDraws = c"build_draws",
    /// Draws a shadow view.
    DrawShadow = c"draw_shadow",
    /// Draws a camera's view to depth alone.
    DrawDepth = c"draw_depth",
    /// Draws a camera's view in colour.
    DrawColor = c"draw_color",
    /// Sorts the plants that show a mesh by their LOD and variant.
    SortPlants = c"sort_plants",
}

impl Pass {
    /// The pass's debug label, such as `cull_patches`.
    pub fn name(self) -> &'static str {
        self.label().to_str().unwrap_or_default()
    }
}
