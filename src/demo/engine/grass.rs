//! The engine's hold on Sward: its fields, views and pipelines.

use anyhow::{Context, Result};
use ash::vk;
use sward::{
    FarGround, FieldId, Needs, Output, PipelineDesc, PipelineId, Renderer, RendererDesc, ViewDesc, ViewId,
};

use super::attachments::{DEPTH_FORMAT, HDR_FORMAT};
use super::cascades;
use super::switches::Show;
use crate::demo::scene::Scene;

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
    pub views: Vec<ViewId>,
    /// How many cascades it casts into, from the next `follow` on.
    pub casting: usize,
    /// Only while the views have motion.
    pub motion: Option<PipelineId>,
    /// Each is made when it is first needed.
    pipelines: Vec<(Drawing, PipelineId)>,
    samples: vk::SampleCountFlags,
    fixed_budget: Option<u32>,
}

impl Grass {
    pub fn new(desc: &RendererDesc, samples: vk::SampleCountFlags) -> Result<Self> {
        let mut grass = Self {
            renderer: unsafe { Renderer::new(desc) }?,
            pipelines: Vec::new(),
            samples,
            casting: cascades::WITH_GRASS,
            motion: None,
            fields: Vec::new(),
            views: Vec::new(),
            fixed_budget: None,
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
        renderer.set_weather(&scene.grass.weather)?;
        renderer.set_clearings(&scene.grass.clearings)?;
        for (index, placed) in scene.grass.fields.iter().enumerate() {
            let mut field = placed.field.clone();
            // The ground's shaders call `sward_ground`. Saying so spares the pipelines that would do without.
            if field.far_ground == FarGround::Auto {
                field.far_ground = FarGround::Host;
            }
            match self.fields.get(index) {
                Some(&id) => renderer.update_field(id, &field)?,
                None => self.fields.push(renderer.add_field(&field)?),
            }
            renderer.move_field(self.fields[index], placed.world_from_field())?;
        }
        self.fields.drain(scene.grass.fields.len()..).try_for_each(|id| renderer.remove_field(id))?;

        let wanted = 1 + if scene.render.shadows { self.casting } else { 0 };
        let kept = if self.fixed_budget == scene.render.budget { wanted.min(self.views.len()) } else { 0 };
        self.remove_views(kept)?;
        self.fixed_budget = scene.render.budget;
        for index in kept..wanted {
            let mut desc = ViewDesc::default();
            if index == 0 {
                desc.motion = self.motion.is_some();
                desc.budget =
                    self.fixed_budget.unwrap_or(0).min(ViewDesc::MAX_BUDGET >> u32::from(desc.motion));
            }
            self.views.push(self.renderer.add_view(&desc)?);
        }
        Ok(())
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

    /// Removes the views from `first` on. `follow` makes them anew.
    pub fn remove_views(&mut self, first: usize) -> Result<()> {
        Ok(self.views.drain(first..).try_for_each(|view| self.renderer.remove_view(view))?)
    }

    /// Whether each view had, in the last frame, all the blades that it will get.
    pub fn is_settled(&self) -> bool {
        self.views.iter().filter_map(|&view| self.renderer.stats(view)).all(|stats| stats.is_settled)
    }
}
