//! The engine's hold on Sward: its fields, views and pipelines.

use anyhow::Result;
use ash::vk;
use clap::ValueEnum;
use sward::{FieldId, Output, PipelineDesc, PipelineId, Renderer, RendererDesc, ViewDesc, ViewId};

use super::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use super::cascades;
use super::switches::Show;
use crate::demo::scene::Scene;

pub struct View {
    pub id: ViewId,
    pub budget: u32,
}

pub struct Grass {
    pub renderer: Renderer,
    pub fields: Vec<FieldId>,
    /// The camera's, then one for each cascade that grass casts into.
    pub views: Vec<View>,
    pub depth: PipelineId,
    pub shadow: PipelineId,
    /// By `Show`.
    colors: Vec<PipelineId>,
    fixed_budget: Option<u32>,
    /// What a view starts with, before it grows to fit.
    first_budget: u32,
}

impl Grass {
    pub fn new(desc: &RendererDesc, samples: vk::SampleCountFlags, lines: u32) -> Result<Self> {
        let mut renderer = unsafe { Renderer::new(desc) }?;
        let color = |show: &Show| {
            let output = match show {
                Show::Lit => Output::Lit,
                Show::Coverage => Output::Coverage,
                Show::Lod => Output::Lod,
                Show::Normals => Output::Normals,
                Show::Overdraw => Output::Overdraw,
                Show::DepthPyramid => Output::DepthPyramid,
            };
            unsafe {
                renderer
                    .add_pipeline(&PipelineDesc::new(output, &[HDR_FORMAT], DEPTH_FORMAT).samples(samples))
            }
        };
        Ok(Self {
            colors: Show::value_variants().iter().map(color).collect::<Result<_, _>>()?,
            depth: unsafe {
                renderer.add_pipeline(
                    &PipelineDesc::new(Output::Depth, &[HDR_FORMAT], DEPTH_FORMAT).samples(samples),
                )
            }?,
            shadow: unsafe { renderer.add_pipeline(&PipelineDesc::new(Output::Depth, &[], DEPTH_FORMAT)) }?,
            fields: Vec::new(),
            views: Vec::new(),
            fixed_budget: None,
            // Enough for one species at the default quality.
            first_budget: (150_000.0 * (f64::from(lines) / 720.0).powf(1.5)).clamp(50_000.0, 2e6) as u32,
            renderer,
        })
    }

    pub fn color(&self, show: Show) -> PipelineId {
        self.colors[show as usize]
    }

    /// Makes the renderer match the scene. What has not changed costs nothing.
    pub fn follow(&mut self, scene: &Scene) -> Result<()> {
        let renderer = &mut self.renderer;
        renderer.set_wind(&scene.grass.wind)?;
        renderer.set_lighting(&scene.grass.lighting)?;
        for (index, placed) in scene.grass.fields.iter().enumerate() {
            match self.fields.get(index) {
                Some(&id) => renderer.update_field(id, &placed.field)?,
                None => self.fields.push(renderer.add_field(&placed.field)?),
            }
            renderer.move_field(self.fields[index], placed.world_from_field())?;
        }
        self.fields.drain(scene.grass.fields.len()..).try_for_each(|id| renderer.remove_field(id))?;

        let wanted = 1 + if scene.render.shadows { cascades::WITH_GRASS } else { 0 };
        let kept = if self.fixed_budget == scene.render.budget { wanted.min(self.views.len()) } else { 0 };
        self.remove_views(kept)?;
        self.fixed_budget = scene.render.budget;
        for index in kept..wanted {
            let budget = self.fixed_budget.filter(|_| index == 0).unwrap_or(self.first_budget);
            self.views.push(View { id: self.renderer.add_view(&ViewDesc::new(budget))?, budget });
        }
        Ok(())
    }

    /// Removes the views from `first` on. `follow` makes them anew, at their first budget.
    pub fn remove_views(&mut self, first: usize) -> Result<()> {
        Ok(self.views.drain(first..).try_for_each(|view| self.renderer.remove_view(view.id))?)
    }

    /// Enlarges each view whose last statistics show it nearly full, and says whether there was one.
    pub fn grow_to_fit(&mut self) -> Result<bool> {
        let mut grew = false;
        for view in self.views.iter_mut().skip(self.fixed_budget.is_some().into()) {
            let Some(stats) = self.renderer.stats(view.id) else { continue };
            // Grass starts to give way at nine tenths of the budget.
            let needed = (stats.generated + stats.dropped) * 10 / 9;
            if needed > u64::from(view.budget) && view.budget < ViewDesc::MAX_BUDGET {
                let budget = (needed + needed / 8).min(ViewDesc::MAX_BUDGET.into()) as u32;
                let larger = View { id: self.renderer.add_view(&ViewDesc::new(budget))?, budget };
                self.renderer.remove_view(std::mem::replace(view, larger).id)?;
                grew = true;
            }
        }
        Ok(grew)
    }
}
