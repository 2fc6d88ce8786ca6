//! The pipelines of the compute passes, which do not depend on the host's targets.

use std::sync::Arc;

use ash::vk::{self, SampleCountFlags};

use super::layouts::Layouts;
use super::trample::Trampling;
use super::variants::{Uses, Variant, generating};
use super::work::{FixedPipelines, ViewWork};
use crate::constants::{ID_DEPTH_SAMPLES, SURFACE_TERRAIN};
use crate::gpu::compiler::{Compiler, Pipelines, Planned};
use crate::gpu::pipeline::{compute, named_compute, shader};
use crate::gpu::{Gpu, Owned};
use crate::{Kind, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum Compute {
    Trample,
    DepthPyramid(SampleCountFlags),
    DepthPyramidTop,
    CullPatches { surface: u32 },
    PlanBudget,
    ListChunks,
    GenerateBlades(Variant),
    BuildDraws,
    SortPlants,
}

impl Compute {
    fn build(
        self,
        gpu: &Arc<Gpu>,
        layout: vk::PipelineLayout,
        has_second_eye: bool,
    ) -> Result<Owned<vk::Pipeline>> {
        let plain = |shader| compute(gpu, shader, layout, &[]);
        match self {
            Self::Trample => plain(shader!("trample.comp")),
            Self::DepthPyramid(SampleCountFlags::TYPE_1) => plain(shader!("depth_pyramid.comp")),
            Self::DepthPyramid(samples) => compute(
                gpu,
                shader!("depth_pyramid_msaa.comp"),
                layout,
                &[[ID_DEPTH_SAMPLES, samples.as_raw()]],
            ),
            Self::DepthPyramidTop => plain(shader!("depth_pyramid_top.comp")),
            Self::CullPatches { surface } => {
                // With no clearings, looking for them costs a patch one comparison, which is not worth a pipeline.
                let (streams, has_maps, plays) = (surface == SURFACE_TERRAIN, true, true);
                let variant =
                    Variant { surface, streams, has_maps, has_second_eye, plays, ..Variant::default() };
                compute(gpu, shader!("cull_patches.comp"), layout, &variant.constants())
            }
            Self::PlanBudget => plain(shader!("plan_budget.comp")),
            Self::ListChunks => plain(shader!("list_chunks.comp")),
            Self::GenerateBlades(variant) => {
                let (name, constants) =
                    (variant.name("generate_blades"), Variant { has_second_eye, ..variant }.constants());
                named_compute(gpu, &name, shader!("generate_blades.comp"), layout, &constants)
            }
            Self::BuildDraws => plain(shader!("build_draws.comp")),
            Self::SortPlants => {
                let constants = Variant { kind: Kind::Mesh, ..Variant::default() }.constants();
                compute(gpu, shader!("sort_plants.comp"), layout, &constants)
            }
        }
    }
}

pub struct ComputePasses {
    pipelines: Pipelines<Compute>,
    gpu: Arc<Gpu>,
    /// That of `trample`, and of the others. They must outlive the compiler.
    layouts: [vk::PipelineLayout; 2],
    has_second_eye: bool,
}

impl ComputePasses {
    pub fn new(gpu: &Arc<Gpu>, layouts: &Layouts, has_second_eye: bool) -> Self {
        let layouts = [*layouts.trample_pipeline, *layouts.pipeline];
        Self { pipelines: Pipelines::default(), gpu: gpu.clone(), layouts, has_second_eye }
    }

    pub fn plan(&mut self, compiler: &Compiler, pass: Compute) {
        self.pipelines.plan(compiler, pass, || {
            let (gpu, has_second_eye) = (self.gpu.clone(), self.has_second_eye);
            let layout = self.layouts[usize::from(pass != Compute::Trample)];
            Planned::new(move || pass.build(&gpu, layout, has_second_eye))
        });
    }

    /// Plans all that a batch needs, the slowest to make first.
    pub fn plan_for(&mut self, compiler: &Compiler, batch: Variant, uses: Uses) {
        let blades = uses.in_culling(batch).map(|need| Compute::GenerateBlades(generating(need)[0]));
        let rest = [
            Compute::CullPatches { surface: batch.surface },
            Compute::DepthPyramid(SampleCountFlags::TYPE_1),
            Compute::DepthPyramidTop,
            Compute::PlanBudget,
            Compute::ListChunks,
            Compute::BuildDraws,
        ];
        let sorting = (batch.kind == Kind::Mesh).then_some(Compute::SortPlants);
        blades.chain(rest).chain(sorting).for_each(|pass| self.plan(compiler, pass));
    }

    pub fn equip_trample(&self, work: Trampling) -> Result<Trampling> {
        Ok(Trampling { pipeline: self.pipelines.first_of([Compute::Trample])?, ..work })
    }

    /// Gives a view the pipelines that it will bind, so that recording cannot fail.
    pub fn equip(&self, view: &mut ViewWork) -> Result<()> {
        let made = |pass, is_used: bool| {
            if is_used { self.pipelines.first_of([pass]) } else { Ok(vk::Pipeline::null()) }
        };
        let (sees, pyramid) = (!view.batches.is_empty(), view.pyramid);
        let samples = pyramid.map_or(SampleCountFlags::TYPE_1, |pyramid| pyramid.samples);
        view.pipelines = FixedPipelines {
            from_depth: made(Compute::DepthPyramid(samples), pyramid.is_some())?,
            from_pyramid: made(
                Compute::DepthPyramidTop,
                pyramid.is_some_and(|pyramid| pyramid.rounds() > 1),
            )?,
            plan_budget: made(Compute::PlanBudget, sees)?,
            list_chunks: made(Compute::ListChunks, sees)?,
            build_draws: made(Compute::BuildDraws, sees)?,
            sort_plants: made(Compute::SortPlants, view.has_meshes())?,
        };
        for field in &mut view.fields {
            field.cull_patches =
                made(Compute::CullPatches { surface: field.surface }, field.patch_count > 0)?;
        }
        for batch in &mut view.batches {
            batch.generate_blades =
                self.pipelines.first_of(generating(batch.variant).map(Compute::GenerateBlades))?;
        }
        Ok(())
    }
}
