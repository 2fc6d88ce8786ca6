//! Which Vulkan pipelines a renderer has. Edits make them, so that a frame need not.

use ash::vk::FormatFeatureFlags;

use crate::passes::compute::Compute;
use crate::passes::draw::DrawPass;
use crate::passes::variants::{Receives, Uses, Variant};
use crate::renderer::views::shadows::receives;
use crate::{
    Compiling, Cull, Kind, PipelineDesc, PipelineId, Progress, Renderer, Result, Species, constants,
};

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
    /// Whether there will be interactors. Their memory is taken at once.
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
                    has_maps: true,
                    has_one_species: !kind.traits().shares_batch,
                    is_textured: Species { kind, ..Species::default() }.drawn_texture().is_some(),
                    ..Variant::default()
                };
                variants.extend([plain, Variant { is_textured: true, ..plain }]);
                variants.extend(plain.ground());
            }
        }
        variants
    }
}

impl Renderer {
    /// Adds a way of drawing any view into passes with certain attachments.
    ///
    /// # Safety
    ///
    /// The device must support the formats as attachments, and blending for [`Output::Overdraw`](crate::Output).
    /// Any render pass and set layouts must live until the pipeline is removed, because a field of a new kind
    /// makes further Vulkan pipelines from them. A host's shader must be valid for them.
    pub unsafe fn add_pipeline(&mut self, desc: &PipelineDesc) -> Result<PipelineId> {
        desc.check(self.features, &self.shared.gpu.limits)?;
        let can_blend = desc.color_formats.first().is_some_and(|&format| {
            let offered =
                unsafe { self.instance.get_physical_device_format_properties(self.physical_device, format) };
            offered.optimal_tiling_features.contains(FormatFeatureFlags::COLOR_ATTACHMENT_BLEND)
        });
        let key =
            self.pipelines.insert(DrawPass::new(&self.shared.gpu, &self.shared.layouts, desc, can_blend)?);
        self.passes.plan(&self.compiler, Compute::DepthPyramid(desc.samples));
        self.pipelines.get_mut(key)?.plan_alone(&self.compiler);
        let made =
            self.make_pipelines(Uses { casters: desc.casts(), ..Uses::default() }, []).and_then(|()| {
                // So that a fault in the host's shader shows now.
                let checks = desc.shader.is_some() && self.compiler.mode == Compiling::OnFirstUse;
                checks.then(|| self.pipelines.get(key)?.pipeline(Variant::default())).transpose()
            });
        if made.is_err() {
            self.pipelines.remove(key)?;
        }
        made.map(|_| PipelineId(key))
    }

    /// Removes a pipeline.
    pub fn remove_pipeline(&mut self, id: PipelineId) -> Result<()> {
        let pipeline = self.pipelines.remove(id.0)?;
        pipeline.pipelines.cancel();
        self.retired.keep(self.frame.number, pipeline);
        Ok(())
    }

    /// Makes the Vulkan pipelines for what the host will use, now and with each view and pipeline that it adds later.
    ///
    /// Without this, the first field of each kind and surface and the first use of an effect make some, which can
    /// take a few frames' time. Call it while loading. Calls add up.
    pub fn prepare(&mut self, needs: &Needs) -> Result<()> {
        let announced = self.announced.len();
        for variant in needs.variants() {
            if !self.announced.contains(&variant) {
                self.announced.push(variant);
            }
        }
        let uses = Uses {
            play: needs.interactors || needs.clearings || needs.cuts || needs.wind_sources,
            lights: needs.lights,
            shadow_atlas: needs.shadow_atlas,
            any_shadows: needs.light_shadows,
            casters: true,
            ..Uses::default()
        };
        self.make_pipelines(uses, []).inspect_err(|_| self.announced.truncate(announced))?;
        needs.interactors.then(|| self.start_interacting()).transpose()?;
        needs.cuts.then(|| self.start_cutting()).transpose().map(drop)
    }

    /// How far it has come with its pipelines, for a loading screen. With any mode but [`Compiling::InBackground`] it is always done.
    pub fn progress(&self) -> Progress {
        self.compiler.progress()
    }

    /// Makes the pipelines for any of `uses` that is new.
    pub(super) fn start(&mut self, uses: Uses) -> Result<()> {
        if self.uses.and(uses) == self.uses { Ok(()) } else { self.make_pipelines(uses, []) }
    }

    /// Makes those for whatever a view has that the host never announced.
    pub(crate) fn prepare_for(&mut self, cull: &Cull) -> Result<()> {
        if let Some(depth) = cull.occluders {
            [Compute::DepthPyramid(depth.samples), Compute::DepthPyramidTop]
                .into_iter()
                .for_each(|pass| self.passes.plan(&self.compiler, pass));
            self.compiler.run()?;
        }
        self.start(Uses {
            shadow_atlas: receives(cull) == Receives::Atlas,
            any_shadows: receives(cull) == Receives::Anything,
            casters: cull.caster.is_some(),
            ..Uses::default()
        })
    }

    /// Makes what is missing for these `uses` too: for the `new` batches, those of this frame and of the next, and those that are announced.
    pub(super) fn make_pipelines(
        &mut self,
        uses: Uses,
        new: impl IntoIterator<Item = Variant>,
    ) -> Result<()> {
        let uses = self.uses.and(uses);
        let fields = self
            .fields
            .iter()
            .map(|(_, placed)| placed)
            .chain(self.frame.fields.iter().map(|(_, placed)| placed));
        let mut batches = self.announced.clone();
        for batch in fields.flat_map(|placed| placed.gpu.variants()).chain(new) {
            if !batches.contains(&batch) && !self.announced.iter().any(|announced| announced.covers(batch)) {
                batches.push(batch);
            }
        }
        for batch in batches {
            if !batch.is_ground {
                self.passes.plan_for(&self.compiler, batch, uses);
            }
            self.pipelines.values_mut().for_each(|pipeline| pipeline.plan_for(&self.compiler, batch, uses));
        }
        self.compiler.run()?;
        self.uses = uses;
        Ok(())
    }
}
