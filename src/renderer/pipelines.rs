//! Which Vulkan pipelines a renderer has. Edits make them, so that a frame need not.

use super::Renderer;
use crate::passes::variants::{Effects, Variant};
use crate::{Kind, Result, Species, constants};

/// What a host is going to use: see [`Renderer::prepare`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Needs {
    /// The kinds that its species will have.
    pub kinds: Vec<Kind>,
    /// Whether they will grow on terrains.
    pub terrains: bool,
    /// Whether they will grow on terrains that have tiles, weights in the host's images, or paint that is finer than their maps.
    pub streamed_terrains: bool,
    /// Whether they will grow on meshes.
    pub meshes: bool,
    /// Whether they will grow at placed points.
    pub points: bool,
    /// Whether there will be interactors. Their memory and their cost for each blade start at once.
    pub interactors: bool,
    /// Whether there will be point or spot lights.
    pub lights: bool,
    /// Whether there will be clearings.
    pub clearings: bool,
    /// Whether there will be cuts. Their memory is taken at once.
    pub cuts: bool,
    /// Whether there will be sources of wind.
    pub wind_sources: bool,
    /// Whether a view will receive cascades in an atlas.
    pub shadow_atlas: bool,
    /// Whether a view will receive shadow maps that are in perspective, or belong to lights.
    pub light_shadows: bool,
}

impl Needs {
    fn variants(&self) -> Vec<Variant> {
        let surfaces = [
            (self.terrains, constants::SURFACE_TERRAIN, false),
            (self.streamed_terrains, constants::SURFACE_TERRAIN, true),
            (self.meshes, constants::SURFACE_MESH, false),
            (self.points, constants::SURFACE_POINTS, false),
        ];
        let mut variants = Vec::new();
        for (_, surface, streams) in surfaces.into_iter().filter(|(is_needed, ..)| *is_needed) {
            for &kind in self
                .kinds
                .iter()
                .filter(|kind| surface != constants::SURFACE_POINTS || !kind.traits().is_turf())
            {
                let plain = Variant {
                    surface,
                    kind,
                    streams,
                    has_maps: streams,
                    has_one_species: true,
                    is_textured: Species { kind, ..Species::default() }.drawn_texture().is_some(),
                    ..Variant::default()
                };
                variants.extend([
                    plain,
                    Variant { has_one_species: !kind.traits().shares_batch, is_textured: true, ..plain },
                ]);
            }
        }
        variants
    }
}

impl Renderer {
    /// Makes the Vulkan pipelines for what the host will use, now and with each view and pipeline that it adds later.
    ///
    /// Without this, the first field of each kind and surface and the first use of each other thing here make some, which can
    /// take a few frames' time. Call it while loading. Calls add up.
    pub fn prepare(&mut self, needs: &Needs) -> Result<()> {
        if needs.interactors {
            self.start_interacting()?;
        }
        if needs.cuts {
            self.start_cutting()?;
        }
        self.start(Effects {
            play: needs.wind_sources,
            lights: needs.lights,
            clearings: needs.clearings,
            shadow_atlas: needs.shadow_atlas,
            any_shadows: needs.light_shadows,
            ..Effects::default()
        })?;
        for variant in needs.variants() {
            self.prepare_variant(Variant { interacts: self.trails.is_some(), ..variant })?;
            if !self.needed.contains(&variant) {
                self.needed.push(variant);
            }
        }
        Ok(())
    }

    /// Makes the pipelines for those of `effects` that are new.
    pub(super) fn start(&mut self, effects: Effects) -> Result<()> {
        let before = self.effects;
        self.effects = Effects {
            lights: before.lights || effects.lights,
            clearings: before.clearings || effects.clearings,
            play: before.play || effects.play,
            shadow_atlas: before.shadow_atlas || effects.shadow_atlas,
            any_shadows: before.any_shadows || effects.any_shadows,
            motion: before.motion || effects.motion,
            casters: before.casters || effects.casters,
            moving_casters: before.moving_casters || effects.moving_casters,
        };
        if self.effects == before {
            return Ok(());
        }
        self.variants()
            .into_iter()
            .try_for_each(|variant| self.prepare_variant(variant))
            .inspect_err(|_| self.effects = before)
    }

    /// The variant of every batch of this frame and of the next, and those that the host has announced.
    pub(super) fn variants(&self) -> Vec<Variant> {
        let fields = self
            .fields
            .iter()
            .map(|(_, placed)| placed)
            .chain(self.frame.fields.iter().map(|(_, placed)| placed));
        let variants = fields
            .flat_map(|placed| &placed.gpu.batches)
            .map(|batch| batch.variant)
            .chain(self.needed.iter().copied());
        let either = [
            if self.frame.fields.is_empty() { &self.trails } else { &self.frame.trails }.is_some(),
            self.trails.is_some(),
        ];
        variants.flat_map(|variant| either.map(|interacts| Variant { interacts, ..variant })).collect()
    }

    /// Makes what a batch needs with the present views and pipelines.
    pub(super) fn prepare_variant(&mut self, variant: Variant) -> Result<()> {
        let (gpu, layout) = (&self.shared.gpu, *self.shared.layouts.pipeline);
        let has_second_eye = self.features.multiview;
        self.passes.cull_patches.prepare(gpu, layout, variant.surface, has_second_eye)?;
        for variant in self.effects.culling(variant) {
            self.passes.generate_blades.prepare(gpu, layout, variant, has_second_eye)?;
        }
        self.pipelines.values_mut().try_for_each(|pipeline| pipeline.prepare(gpu, variant, self.effects))
    }
}
