//! The engine's hold on Sward: its fields, views and pipelines.

use anyhow::{Context, Result};
use ash::vk;
use sward::{FieldId, Needs, Output, PipelineDesc, PipelineId, Renderer, RendererDesc, ViewDesc, ViewId};

use super::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use super::cascades;
use super::switches::Show;
use crate::demo::scene::Scene;

pub struct View {
    pub id: ViewId,
    pub budget: u32,
}

/// What one of Sward's pipelines is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Drawing {
    Shadow,
    Prepass,
    Color { show: Show, after_prepass: bool },
}

pub struct Grass {
    pub renderer: Renderer,
    pub fields: Vec<FieldId>,
    /// The camera's, then one for each cascade that grass casts into.
    pub views: Vec<View>,
    /// How many cascades it casts into, from the next `follow` on.
    pub casting: usize,
    /// Only while the views have motion.
    pub motion: Option<PipelineId>,
    /// Each is made when it is first needed.
    pipelines: Vec<(Drawing, PipelineId)>,
    samples: vk::SampleCountFlags,
    fixed_budget: Option<u32>,
    /// What a view starts with, before it grows to fit.
    first_budget: u32,
}

impl Grass {
    pub fn new(desc: &RendererDesc, samples: vk::SampleCountFlags, lines: u32) -> Result<Self> {
        let mut grass = Self {
            renderer: unsafe { Renderer::new(desc) }?,
            pipelines: Vec::new(),
            samples,
            casting: cascades::WITH_GRASS,
            motion: None,
            fields: Vec::new(),
            views: Vec::new(),
            fixed_budget: None,
            // Enough for one species at the default quality.
            first_budget: (150_000.0 * (f64::from(lines) / 720.0).powf(1.5)).clamp(50_000.0, 2e6) as u32,
        };
        // So that a sample count that the device lacks shows at once.
        grass.prepare(Drawing::Color { show: Show::Lit, after_prepass: false })?;
        Ok(grass)
    }

    pub fn prepare(&mut self, drawing: Drawing) -> Result<()> {
        if self.pipeline(drawing).is_ok() {
            return Ok(());
        }
        let in_color_pass =
            |output| PipelineDesc::new(output, &[HDR_FORMAT], DEPTH_FORMAT).samples(self.samples);
        let desc = match drawing {
            Drawing::Shadow => PipelineDesc::new(Output::Depth, &[], DEPTH_FORMAT),
            Drawing::Prepass => in_color_pass(Output::Depth),
            Drawing::Color { show, after_prepass } => {
                let mut desc = in_color_pass(show.into());
                desc.writes_depth = !after_prepass;
                desc
            }
        };
        self.pipelines.push((drawing, unsafe { self.renderer.add_pipeline(&desc) }?));
        Ok(())
    }

    pub fn pipeline(&self, drawing: Drawing) -> Result<PipelineId> {
        let found = self.pipelines.iter().find(|(known, _)| *known == drawing);
        found.map(|(_, id)| *id).context("a pipeline was not prepared")
    }

    /// Makes the renderer match the scene. What has not changed costs nothing.
    pub fn follow(&mut self, scene: &Scene) -> Result<()> {
        let renderer = &mut self.renderer;
        let mut needs = Needs::default();
        needs.interactors |= !scene.rollers.is_empty();
        needs.cuts |= !(scene.script.cuts.is_empty() && scene.script.scythes.is_empty());
        needs.lights |= scene.script.cuts.iter().any(|cut| cut.scorch > 0.0);
        renderer.prepare(&needs)?;
        renderer.set_wind(&scene.grass.wind)?;
        renderer.set_lighting(&scene.grass.lighting)?;
        renderer.set_clearings(&scene.grass.clearings)?;
        for (index, placed) in scene.grass.fields.iter().enumerate() {
            match self.fields.get(index) {
                Some(&id) => renderer.update_field(id, &placed.field)?,
                None => self.fields.push(renderer.add_field(&placed.field)?),
            }
            renderer.move_field(self.fields[index], placed.world_from_field())?;
        }
        self.fields.drain(scene.grass.fields.len()..).try_for_each(|id| renderer.remove_field(id))?;

        let wanted = 1 + if scene.render.shadows { self.casting } else { 0 };
        let kept = if self.fixed_budget == scene.render.budget { wanted.min(self.views.len()) } else { 0 };
        self.remove_views(kept)?;
        self.fixed_budget = scene.render.budget;
        for index in kept..wanted {
            let budget = self.fixed_budget.filter(|_| index == 0).unwrap_or(self.first_budget);
            let id = self.add_view(index, budget)?;
            self.views.push(View { id, budget });
        }
        Ok(())
    }

    fn add_view(&mut self, index: usize, budget: u32) -> Result<ViewId> {
        let mut desc = ViewDesc::new(budget.min(self.greatest_budget(index)));
        desc.motion = index == 0 && self.motion.is_some();
        Ok(self.renderer.add_view(&desc)?)
    }

    fn greatest_budget(&self, index: usize) -> u32 {
        ViewDesc::MAX_BUDGET >> u32::from(index == 0 && self.motion.is_some())
    }

    /// Gives the camera's view motion vectors, or takes them away.
    pub fn set_motion(&mut self, scene: &Scene, samples: Option<vk::SampleCountFlags>) -> Result<()> {
        self.motion.take().into_iter().try_for_each(|pipeline| self.renderer.remove_pipeline(pipeline))?;
        let desc = samples
            .map(|samples| PipelineDesc::new(Output::Motion, &[HDR_FORMAT], DEPTH_FORMAT).samples(samples));
        self.motion = desc.map(|desc| unsafe { self.renderer.add_pipeline(&desc) }).transpose()?;
        self.remove_views(0)?;
        self.follow(scene)
    }

    /// Removes the views from `first` on. `follow` makes them anew, at their first budget.
    pub fn remove_views(&mut self, first: usize) -> Result<()> {
        Ok(self.views.drain(first..).try_for_each(|view| self.renderer.remove_view(view.id))?)
    }

    /// Enlarges each view whose last statistics show it nearly full, and says whether there was one.
    pub fn grow_to_fit(&mut self) -> Result<bool> {
        let mut grew = false;
        for index in usize::from(self.fixed_budget.is_some())..self.views.len() {
            let (view, greatest) = (&self.views[index], self.greatest_budget(index));
            let Some(stats) = self.renderer.stats(view.id) else { continue };
            // Grass starts to give way at nine tenths of the budget.
            let needed = (stats.generated + stats.dropped) * 10 / 9;
            if needed > u64::from(view.budget) && view.budget < greatest {
                let budget = (needed + needed / 8).min(greatest.into()) as u32;
                let larger = View { id: self.add_view(index, budget)?, budget };
                self.renderer.remove_view(std::mem::replace(&mut self.views[index], larger).id)?;
                grew = true;
            }
        }
        Ok(grew)
    }
}
