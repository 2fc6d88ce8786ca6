//! Which specialized pipelines exist. `generating` and `drawing` are the whole table.
//!
//! All effects share one variant, whose shaders ask the view for each, so a new effect adds no pipeline. Only blades, of which
//! there are millions, get much more. `docs/architecture.md` has what each of those saves.

use crate::constants::{self, SURFACE_TERRAIN};
use crate::{DepthOrder, Kind, Output, PipelineDesc};

/// A run of a batch's lists that has shaders of its own. Blades have them all. Meshes have the first, and their impostors the second.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Tier {
    #[default]
    Wide = constants::TIER_WIDE as isize,
    /// Too narrow on screen to show a leaf's detail, as the rest are.
    Narrow = constants::TIER_NARROW as isize,
    Kites = constants::TIER_KITES as isize,
    Triangles = constants::TIER_TRIANGLES as isize,
    /// For a pipeline that draws them all.
    Any = constants::TIER_ANY as isize,
}

impl Tier {
    pub const ALL: [Self; constants::TIERS as usize] =
        [Self::Wide, Self::Narrow, Self::Kites, Self::Triangles];
}

/// The shadow maps that a view's lighting reads.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Receives {
    #[default]
    Nothing,
    /// Orthographic cascades, in each sort of image.
    Layers,
    Atlas,
    /// Maps in perspective, or of lights. Only a fragment can find its place in those.
    Anything,
}

/// Whether the view is a shadow view.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Casts {
    #[default]
    Never = constants::NEVER as isize,
    Always = constants::ALWAYS as isize,
    Maybe = constants::MAYBE as isize,
}

/// What a batch needs of its shaders in a view; or what a pipeline's can do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Variant {
    pub surface: u32,
    pub kind: Kind,
    /// The far ground, which is drawn much as turf is.
    pub is_ground: bool,
    pub for_host: bool,
    pub tier: Tier,
    pub has_one_species: bool,
    pub has_maps: bool,
    pub streams: bool,
    pub is_textured: bool,
    pub has_motion: bool,
    pub receives: Receives,
    pub has_lights: bool,
    /// Whether there are trails, clearings, cuts or sources of wind.
    pub plays: bool,
    pub casts: Casts,
    pub has_second_eye: bool,
    /// Only where a pipeline cannot leave that to the command buffer.
    pub depth_order: DepthOrder,
}

/// The variants of the blade pass that can serve a `need`, the fastest first.
pub fn generating(need: Variant) -> [Variant; 3] {
    let (Variant { surface, kind, streams, .. }, traits) = (need, need.kind.traits());
    let any_field = Variant {
        surface,
        kind,
        streams,
        has_maps: true,
        has_one_species: !traits.shares_batch,
        ..Variant::default()
    };
    let lean = match traits.has_close_shapes {
        true => Variant { casts: need.casts, has_motion: need.has_motion, ..any_field },
        false if traits.is_turf() => return [Variant { casts: Casts::Maybe, ..any_field }; 3],
        false => Variant { casts: Casts::Maybe, has_motion: true, ..any_field },
    };
    let playing = Variant { plays: true, has_motion: lean.casts != Casts::Always, ..lean };
    let is_plain = traits.has_close_shapes && surface == SURFACE_TERRAIN && !streams;
    // With maps, one species' settings no longer fit in a GPU's scalar registers.
    let unmapped = Variant { has_one_species: need.has_one_species, has_maps: false, ..lean };
    if need.plays {
        [playing; 3]
    } else {
        [if is_plain && !need.has_maps { unmapped } else { lean }, lean, playing]
    }
}

/// Likewise for one tier of a draw.
pub fn drawing(need: Variant, desc: &PipelineDesc) -> [Variant; 2] {
    let (output, traits) = (desc.output, need.kind.traits());
    let (is_turf, is_hosts) = (traits.is_turf(), output == Output::Host);
    let is_textured =
        (need.is_textured || need.is_impostor()) && (output != Output::Depth || traits.is_cut_out);
    let is_lit_at_corners = lights_corners(output, need);
    let has_tiers =
        matches!(output, Output::Lit | Output::Depth | Output::Motion | Output::Host) && !is_textured;
    let unlit = Variant {
        surface: if is_turf { need.surface } else { 0 },
        kind: need.kind,
        is_ground: need.is_ground,
        for_host: is_hosts || output == Output::Normals,
        tier: match need.tier {
            _ if traits.has_close_shapes && !has_tiers => Tier::Any,
            Tier::Narrow if traits.has_close_shapes && !is_lit_at_corners && !is_hosts => Tier::Wide,
            tier => tier,
        },
        has_maps: true,
        // A host's shader may call `sward_ground`.
        streams: (need.streams && is_turf) || is_hosts,
        plays: (need.plays && is_turf) || is_hosts || (need.is_ground && output != Output::Lit),
        is_textured,
        has_motion: desc.reads_motion(),
        depth_order: need.depth_order,
        has_second_eye: desc.view_mask != 0,
        ..Variant::default()
    };
    let general = Variant { plays: unlit.plays || is_turf, ..unlit };
    if !is_hosts && output != Output::Lit {
        return [unlit, general];
    }
    let general = Variant { receives: Receives::Anything, has_lights: true, ..general };
    if is_lit_at_corners {
        let spares_taps = need.tier == Tier::Triangles && !need.has_lights;
        let receives =
            if need.receives == Receives::Nothing && !spares_taps { Receives::Layers } else { need.receives };
        return [Variant { receives, has_lights: need.has_lights, ..unlit }; 2];
    }
    let is_plain = matches!(need.receives, Receives::Nothing | Receives::Layers)
        && !need.has_lights
        && !(need.plays && is_turf);
    let spares_taps = traits.has_close_shapes && matches!(unlit.tier, Tier::Kites | Tier::Triangles);
    let receives = if spares_taps { need.receives } else { Receives::Layers };
    [if is_plain { Variant { receives, ..unlit } } else { general }, general]
}

/// Whether the built-in lighting can be moved to the corners of narrow blades: only if nothing between them must be looked up by itself.
pub fn lights_corners(output: Output, variant: Variant) -> bool {
    output == Output::Lit
        && variant.kind.traits().has_close_shapes
        && !variant.is_textured
        && variant.receives != Receives::Anything
}

/// What a host has used or announced, beyond what every host does. None of it is ever taken back.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Uses {
    pub lights: bool,
    pub play: bool,
    pub wind_map: bool,
    pub shadow_atlas: bool,
    pub any_shadows: bool,
    pub motion: bool,
    pub casters: bool,
}

impl Uses {
    pub fn and(self, more: Self) -> Self {
        Self {
            lights: self.lights || more.lights,
            play: self.play || more.play,
            wind_map: self.wind_map || more.wind_map,
            shadow_atlas: self.shadow_atlas || more.shadow_atlas,
            any_shadows: self.any_shadows || more.any_shadows,
            motion: self.motion || more.motion,
            casters: self.casters || more.casters,
        }
    }

    /// Whether a view is without an effect, and with it. Only blades keep a variant for the first once there is one for the second.
    fn either(batch: Variant, is_used: bool) -> [bool; 2] {
        [is_used && !batch.kind.traits().has_close_shapes, is_used]
    }

    /// What a batch needs of the blade pass, in every sort of view.
    pub fn in_culling(self, batch: Variant) -> impl Iterator<Item = Variant> {
        let batches = [batch, Variant { has_maps: batch.has_maps || self.wind_map, ..batch }];
        let casts = if self.casters { Casts::Always } else { Casts::Never };
        let views = [(Casts::Never, false), (Casts::Never, self.motion), (casts, false)];
        let needs = batches
            .into_iter()
            .flat_map(move |batch| views.map(|(casts, has_motion)| Variant { casts, has_motion, ..batch }));
        needs.flat_map(move |need| Self::either(batch, self.play).map(|plays| Variant { plays, ..need }))
    }

    /// Likewise of a draw.
    pub fn in_drawing(self, batch: Variant) -> impl Iterator<Item = Variant> {
        let receiving = [
            (true, Receives::Nothing),
            (true, Receives::Layers),
            (self.shadow_atlas, Receives::Atlas),
            (self.any_shadows, Receives::Anything),
        ];
        receiving.into_iter().filter(|(is_used, _)| *is_used).flat_map(move |(_, receives)| {
            let effects = Self::either(batch, self.lights).into_iter().zip(Self::either(batch, self.play));
            effects.map(move |(has_lights, plays)| Variant { receives, has_lights, plays, ..batch })
        })
    }
}

impl Variant {
    pub fn is_impostor(self) -> bool {
        self.kind == Kind::Mesh && self.tier == Tier::Narrow
    }

    /// That of the far ground under this batch, if its surface has one.
    pub fn ground(self) -> Option<Self> {
        let Self { surface, streams, .. } = self;
        let ground =
            Self { surface, streams, kind: Kind::Shell, is_ground: true, has_maps: true, ..Self::default() };
        (surface != constants::SURFACE_POINTS).then_some(ground)
    }

    /// Whether what is made for this batch serves another too.
    pub fn covers(self, other: Self) -> bool {
        Self { has_one_species: self.has_one_species, has_maps: true, ..other } == self
    }

    pub fn constants(self) -> [[u32; 2]; 15] {
        let shadow_image = match self.receives {
            Receives::Nothing | Receives::Layers => constants::LAYERED_IMAGE,
            Receives::Atlas => constants::ATLAS_IMAGE,
            Receives::Anything => constants::ANY_IMAGE,
        };
        [
            [constants::ID_SURFACE, self.surface],
            [
                constants::ID_KIND,
                if self.is_ground { constants::KIND_GROUND } else { self.kind.traits().code },
            ],
            [constants::ID_FOR_HOST, self.for_host.into()],
            [constants::ID_TIER, self.tier as u32],
            [constants::ID_HAS_ONE_SPECIES, self.has_one_species.into()],
            [constants::ID_HAS_MAPS, self.has_maps.into()],
            [constants::ID_STREAMS, self.streams.into()],
            [constants::ID_IS_TEXTURED, self.is_textured.into()],
            [constants::ID_HAS_MOTION, self.has_motion.into()],
            [constants::ID_RECEIVES_SHADOWS, (self.receives != Receives::Nothing).into()],
            [constants::ID_SHADOW_IMAGE, shadow_image],
            [constants::ID_HAS_LIGHTS, self.has_lights.into()],
            [constants::ID_PLAYS, self.plays.into()],
            [constants::ID_CASTS, self.casts as u32],
            [constants::ID_EYES, 1 + u32::from(self.has_second_eye)],
        ]
    }

    /// A pipeline's debug name: `what`, its kind, and what else sets it apart.
    pub fn name(self, what: &str) -> String {
        let marks = [
            (self.tier == Tier::Narrow, if self.is_impostor() { " impostors" } else { " narrow" }),
            (self.tier == Tier::Kites, " kites"),
            (self.tier == Tier::Triangles, " triangles"),
            (self.tier == Tier::Any, " of any tier"),
            (self.surface == constants::SURFACE_MESH, " on a mesh"),
            (self.surface == constants::SURFACE_POINTS, " on points"),
            (self.has_one_species && self.kind.traits().shares_batch, " alone"),
            (!self.has_maps, " unmapped"),
            (self.streams, " streamed"),
            (self.is_textured, " textured"),
            (self.has_motion, " moving"),
            (self.receives == Receives::Layers, " shadowed"),
            (self.receives == Receives::Atlas, " shadowed by an atlas"),
            (self.receives == Receives::Anything, " shadowed by anything"),
            (self.has_lights, " with lights"),
            (self.plays, " at play"),
            (self.casts == Casts::Always, " casting"),
        ];
        let marks = String::from_iter(marks.into_iter().filter_map(|(is_so, mark)| is_so.then_some(mark)));
        let kind = if self.is_ground { "ground".into() } else { format!("{:?}", self.kind) };
        format!("{what} {kind}{marks}").to_lowercase()
    }
}
