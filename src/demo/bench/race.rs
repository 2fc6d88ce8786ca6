//! Timing renderers against each other on one scene.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use ash::vk::{self, QueryPipelineStatisticFlags as Counted};
use glam::{DVec3, Vec2};
use indicatif::ProgressBar;
use serde::Serialize;
use sward::{Pass, ViewDesc};

use super::baseline::Baseline;
use super::cases::TIME;
use super::clock::{Clock, Stopwatch};
use super::floor::Floor;
use super::look::{Look, Truth};
use super::pipelines;
use super::tuning::Tuning;
use crate::demo::engine::attachments::State;
use crate::demo::engine::grass::{Drawing, Grass};
use crate::demo::engine::hooks::Hooks;
use crate::demo::engine::world::Lens;
use crate::demo::engine::{Engine, Setup, Stage};
use crate::demo::offscreen::{FORMAT, Offscreen};
use crate::demo::scene::Scene;
use crate::demo::vulkan::Context;
use crate::gpu::{Called, Commands, Image, Owned};

/// Sward's own drawing, in the order that its rivals have.
struct Own;

impl Hooks for Own {
    fn shades_ground_first(&self) -> bool {
        true
    }
}

/// The frame without grass.
struct Bare;

impl Hooks for Bare {
    fn culls_occluded(&self) -> bool {
        false
    }

    fn shades_ground_first(&self) -> bool {
        true
    }

    fn draw_instead(&self, _: Commands, _: &Grass, _: usize, _: &Lens) -> Result<bool> {
        Ok(true)
    }
}

/// Sward's own frame, from which the floor takes its triangles.
struct Capturing(Rc<Floor>);

impl Hooks for Capturing {
    fn after_cull(&self, commands: Commands, grass: &Grass, _: usize, _: DVec3) -> Result<()> {
        self.0.record_capture(commands, grass)
    }
}

/// One way of drawing the scene.
#[derive(Clone)]
pub struct Entrant {
    pub scene: Scene,
    pub disabled: Vec<Stage>,
    /// How Sward's own blades are drawn, where there is no substitute.
    pub own: Rc<dyn Hooks>,
    pub substitute: Option<Rc<dyn Hooks>>,
    pub baseline: Option<(Rc<Baseline>, Tuning)>,
}

impl Entrant {
    pub fn sward(scene: &Scene) -> Self {
        Self {
            scene: scene.clone(),
            disabled: Vec::new(),
            own: Rc::new(Own),
            substitute: None,
            baseline: None,
        }
    }

    /// Sward still fills in the uniforms and the pyramid, in views that have room for next to no blades.
    pub fn substitute(scene: &Scene, substitute: Rc<dyn Hooks>) -> Self {
        let mut entrant = Self { substitute: Some(substitute), ..Self::sward(scene) };
        entrant.scene.grass.quality.detail = 0.01;
        entrant
    }

    pub fn bare(scene: &Scene) -> Self {
        Self::substitute(scene, Rc::new(Bare))
    }

    /// The same baseline with other settings.
    pub fn tuned(&self, tuning: Tuning) -> Self {
        Self { baseline: self.baseline.clone().map(|(baseline, _)| (baseline, tuning)), ..self.clone() }
    }
}

#[derive(Clone, Default, Serialize)]
pub struct Figures {
    pub grass_ms: f64,
    /// Between the first and the third quartile.
    pub grass_ms_spread: f64,
    /// The whole frame, with the demo's ground, sky and tone mapping.
    pub frame_ms: f64,
    pub compute_ms: f64,
    /// The same triangles with trivial shaders. It is measured for Sward alone.
    pub floor_ms: f64,
    pub triangles: u64,
    pub memory_bytes: u64,
    #[serde(flatten)]
    pub look: Option<Look>,
    pub drawn: u64,
    /// Blade threads.
    pub generated: u64,
    /// Vertex, fragment and compute, less those of the frame without grass.
    pub invocations: Option<[u64; 3]>,
    pub gpu_ms: serde_json::Map<String, serde_json::Value>,
}

struct Sample {
    /// Of the whole frame, or of the grass's share of it.
    ms: f64,
    frame_ms: f64,
    compute_ms: f64,
    passes: Vec<(Pass, f32)>,
}

pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get((share * (values.len().max(1) - 1) as f64).round() as usize).copied().unwrap_or(0.0)
}

pub fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (1e3 * start.elapsed().as_secs_f64(), result)
}

fn record(commands: Commands, engine: &mut Engine, output: &Image) -> Result<()> {
    commands.dependency(&[], &[State::COLOR.discarded().to(State::COLOR, output)]);
    engine.record(commands, TIME, *output.view, output.desc.size)
}

pub struct Track {
    stopwatch: Stopwatch,
    pub offscreen: Offscreen,
    invocations: Option<Owned<vk::QueryPool>>,
    samples: u32,
    /// Whichever views the engine does not have: the small ones of a substitute, or Sward's own.
    other_views: Vec<sward::ViewId>,
    has_substitute: bool,
    context: Arc<Context>,
}

impl Track {
    pub fn new(
        context: &Arc<Context>,
        clock: Clock,
        scene: &Scene,
        size: [u32; 2],
        samples: u32,
    ) -> Result<Self> {
        let setup = Setup { size, samples, shadow_side: 2048, output_format: FORMAT };
        let (device, mut desc) = (pipelines::counting(&context.gpu.device), context.renderer_desc());
        desc.device = &device;
        let offscreen = Offscreen::new(context, &desc, setup, scene.clone())?;
        let counted = Counted::VERTEX_SHADER_INVOCATIONS
            | Counted::FRAGMENT_SHADER_INVOCATIONS
            | Counted::COMPUTE_SHADER_INVOCATIONS;
        let info = vk::QueryPoolCreateInfo::default()
            .query_type(vk::QueryType::PIPELINE_STATISTICS)
            .query_count(1)
            .pipeline_statistics(counted);
        let pool = context.counts_invocations.then(|| {
            unsafe { context.gpu.device.create_query_pool(&info, None) }.called("vkCreateQueryPool")
        });
        let invocations = pool.transpose()?.map(|pool| Owned::new(&context.gpu, pool, "invocations"));
        Ok(Self {
            stopwatch: Stopwatch::new(context, clock)?,
            offscreen,
            invocations,
            samples,
            other_views: Vec::new(),
            has_substitute: false,
            context: context.clone(),
        })
    }

    /// Stores the scene's blades for the baseline.
    pub fn baseline(&mut self, scene: &Scene, blades: u32) -> Result<Entrant> {
        let baseline =
            Rc::new(Baseline::new(&self.context, &self.offscreen.engine.grass, blades, self.samples)?);
        // Its survivors widen to cover the ground, which therefore must not stand in for any.
        let entrant = Entrant {
            baseline: Some((baseline.clone(), Tuning::DEFAULT)),
            disabled: vec![Stage::Distance],
            ..Entrant::substitute(scene, baseline)
        };
        let mut storing = entrant.clone();
        storing.scene.grass.quality.range = 400.0;
        self.enter(&storing)?;
        self.frame(false)?;
        Ok(entrant)
    }

    /// The triangles that Sward draws of the scene, with trivial shaders.
    pub fn floor(&mut self, scene: &Scene) -> Result<Entrant> {
        self.enter(&Entrant::sward(scene))?;
        self.offscreen.draw(TIME)?;
        let floor = Rc::new(Floor::new(&self.context, &self.offscreen.engine.grass, self.samples)?);
        self.offscreen.engine.hooks = Rc::new(Capturing(floor.clone()));
        self.frame(false)?;
        Ok(Entrant::substitute(scene, floor))
    }

    fn enter(&mut self, entrant: &Entrant) -> Result<()> {
        let engine = &mut self.offscreen.engine;
        if std::mem::replace(&mut self.has_substitute, entrant.substitute.is_some()) != self.has_substitute {
            std::mem::swap(&mut engine.grass.views, &mut self.other_views);
        }
        while self.has_substitute
            && engine.grass.views.len() < 1 + usize::from(entrant.scene.render.shadows) * engine.grass.casting
        {
            engine.grass.views.push(engine.grass.renderer.add_view(&ViewDesc::new(256))?);
        }
        entrant.baseline.iter().for_each(|(baseline, tuning)| baseline.tuning.set(*tuning));
        (engine.scene, engine.disabled, engine.hooks) = (
            entrant.scene.clone(),
            entrant.disabled.clone(),
            entrant.substitute.clone().unwrap_or(entrant.own.clone()),
        );
        engine.grass.follow(&engine.scene)
    }

    /// Draws a frame and waits for idle. Returns its shader invocations if asked.
    fn frame(&mut self, counts: bool) -> Result<Option<[u64; 3]>> {
        let Offscreen { frames, engine, output, .. } = &mut self.offscreen;
        let pool = self.invocations.as_deref().copied().filter(|_| counts);
        frames.run(|commands| unsafe {
            if let Some(pool) = pool {
                commands.device().cmd_reset_query_pool(commands.buffer, pool, 0, 1);
                commands.device().cmd_begin_query(commands.buffer, pool, 0, Default::default());
            }
            record(commands, engine, output)?;
            pool.into_iter().for_each(|pool| commands.device().cmd_end_query(commands.buffer, pool, 0));
            Ok(())
        })?;
        unsafe { engine.grass.renderer.finish_frames() };
        let mut counted = [[0u64; 3]];
        let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
        let read = pool.map(|pool| unsafe {
            self.context.gpu.device.get_query_pool_results(pool, 0, &mut counted, flags)
        });
        Ok(read.transpose()?.map(|()| counted[0]))
    }

    fn sample(&mut self, entrant: &Entrant) -> Result<Sample> {
        self.enter(entrant)?;
        let Offscreen { engine, output, .. } = &mut self.offscreen;
        let frame_ms = self.stopwatch.frame_ms(|commands| record(commands, engine, output))?;
        unsafe { engine.grass.renderer.finish_frames() };
        let passes: Vec<_> = self.offscreen.engine.grass.renderer.pass_times().collect();
        let sum = |wanted: &dyn Fn(Pass) -> bool| {
            passes.iter().filter(|(pass, _)| wanted(*pass)).map(|(_, ms)| f64::from(*ms)).sum::<f64>()
        };
        let compute_ms = sum(&|pass| !matches!(pass, Pass::DrawShadow | Pass::DrawDepth | Pass::DrawColor));
        if entrant.substitute.is_none() {
            return Ok(Sample { ms: frame_ms, frame_ms, compute_ms, passes });
        }
        // A substitute is not charged for Sward's idle passes, only for the pyramid that it reads.
        let pyramid_ms = sum(&|pass| pass == Pass::DepthPyramid);
        let own_ms =
            entrant.baseline.as_ref().map_or(0.0, |(baseline, _)| baseline.cull_ms(&self.context.gpu));
        let frame_ms = frame_ms - (compute_ms - pyramid_ms);
        Ok(Sample { ms: frame_ms, frame_ms, compute_ms: pyramid_ms + own_ms, passes: Vec::new() })
    }

    /// A frame less the frame without grass just before it, so that a machine's slow spells cancel.
    fn grass_sample(&mut self, entrant: &Entrant) -> Result<Sample> {
        let bare_ms = self.sample(&Entrant::bare(&entrant.scene))?.ms;
        let sample = self.sample(entrant)?;
        Ok(Sample { ms: sample.ms - bare_ms, ..sample })
    }

    pub fn grass_ms(&mut self, entrant: &Entrant) -> Result<f64> {
        self.grass_sample(entrant).map(|sample| sample.ms)
    }

    pub fn frame_ms(&mut self, entrant: &Entrant) -> Result<f64> {
        self.sample(entrant).map(|sample| sample.frame_ms)
    }

    /// `grass_ms` and `compute_ms`, of one round.
    pub fn both_ms(&mut self, entrant: &Entrant) -> Result<[f64; 2]> {
        self.grass_sample(entrant).map(|sample| [sample.ms, sample.compute_ms])
    }

    /// Draws a frame in views that are large enough.
    fn draw(&mut self, entrant: &Entrant) -> Result<()> {
        self.enter(entrant)?;
        if self.has_substitute { self.frame(false).map(drop) } else { self.offscreen.draw(TIME) }
    }

    pub fn look(&mut self, entrant: &Entrant, truth: &Truth) -> Result<Look> {
        self.draw(entrant)?;
        Ok(truth.look_of(&self.offscreen.read()?))
    }

    /// The distances to an even sample of the ground that is on screen.
    pub fn distances_in_view(&self) -> Vec<f32> {
        const SIDE: u16 = 100;
        let (engine, scene) = (&self.offscreen.engine, &self.offscreen.engine.scene);
        let (lens, size) = (
            engine.lens(&scene.camera),
            scene.terrains().next().map_or([0.0; 2], |(_, terrain, _)| terrain.size),
        );
        let spots = (0..SIDE * SIDE).map(|index| Vec2::new((index % SIDE).into(), (index / SIDE).into()));
        let roots = spots.map(|spot| {
            scene.footing(((spot + 0.5) / f32::from(SIDE) - 0.5) * Vec2::from(size)).0.as_dvec3()
        });
        let is_on_screen = |root: &DVec3| {
            let clip = lens.clip_from_world * (*root + DVec3::Y).extend(1.0);
            clip.x.abs().max(clip.y.abs()) < clip.w
        };
        roots.filter(is_on_screen).map(|root| root.distance(lens.eye) as f32).collect()
    }

    /// Everything but the times, in views that have grown for this entrant alone. This is the warm-up too.
    fn count(&mut self, entrant: &Entrant, truth: Option<&Truth>) -> Result<Figures> {
        if entrant.substitute.is_none() {
            self.offscreen.engine.grass.remove_views(0)?;
            let renderer = &mut self.offscreen.engine.grass.renderer;
            self.other_views.drain(..).try_for_each(|view| renderer.remove_view(view))?;
        }
        self.draw(entrant)?;
        let invocations = self.frame(true)?;
        let engine = &self.offscreen.engine;
        let (stats, memory_bytes) = (engine.stats(), engine.grass.renderer.memory_bytes().grass);
        let drawn_by_baseline =
            entrant.baseline.as_ref().map(|(baseline, _)| baseline.drawn()).transpose()?;
        let look =
            truth.map(|truth| self.offscreen.read().map(|picture| truth.look_of(&picture))).transpose()?;
        let figures = Figures {
            triangles: stats.triangles,
            drawn: stats.drawn,
            generated: stats.generated,
            memory_bytes,
            look,
            invocations,
            ..Figures::default()
        };
        let Some(((baseline, _), [drawn, triangles])) = entrant.baseline.as_ref().zip(drawn_by_baseline)
        else {
            // What Sward grows for a substitute is not drawn.
            return Ok(if entrant.substitute.is_some() {
                Figures { look, invocations, ..Figures::default() }
            } else {
                figures
            });
        };
        Ok(Figures {
            drawn,
            triangles,
            generated: baseline.blades().into(),
            memory_bytes: baseline.bytes(),
            ..figures
        })
    }

    /// Alternates the entrants with the frame without grass, `rounds` times.
    pub fn race(
        &mut self,
        entrants: &[Entrant],
        truth: Option<&Truth>,
        rounds: usize,
        progress: &ProgressBar,
    ) -> Result<Vec<Figures>> {
        let bare = Entrant::bare(&entrants[0].scene);
        let bare_invocations = self.count(&bare, None)?.invocations.unwrap_or_default();
        let mut all: Vec<Figures> =
            entrants.iter().map(|entrant| self.count(entrant, truth)).collect::<Result<_>>()?;
        // The views must now hold each in turn.
        for entrant in entrants.iter().filter(|entrant| entrant.substitute.is_none()) {
            self.draw(entrant)?;
        }
        let mut samples = Vec::from_iter(entrants.iter().map(|_| Vec::new()));
        for _ in 0..rounds {
            for (entrant, samples) in entrants.iter().zip(&mut samples) {
                samples.push(self.grass_sample(entrant)?);
            }
            progress.inc(1);
        }

        for ((figures, samples), entrant) in all.iter_mut().zip(&samples).zip(entrants) {
            let [low, middle, high] =
                [0.25, 0.5, 0.75].map(|share| quantile(samples.iter().map(|sample| sample.ms), share));
            (figures.grass_ms, figures.grass_ms_spread) = (middle, high - low);
            figures.frame_ms = quantile(samples.iter().map(|sample| sample.frame_ms), 0.5);
            figures.compute_ms = quantile(samples.iter().map(|sample| sample.compute_ms), 0.5);
            // The bare frame's compute invocations are Sward's idle passes, which only a substitute is spared.
            let [vertex, fragment, idle] = bare_invocations;
            let bare_invocations = [vertex, fragment, if entrant.substitute.is_some() { idle } else { 0 }];
            figures.invocations = figures
                .invocations
                .map(|counts| [0, 1, 2].map(|stage| counts[stage].saturating_sub(bare_invocations[stage])));
            for &(pass, _) in samples.iter().take(1).flat_map(|sample| &sample.passes) {
                let times =
                    samples.iter().flat_map(|sample| &sample.passes).filter(|(other, _)| *other == pass);
                figures
                    .gpu_ms
                    .insert(pass.name().into(), quantile(times.map(|(_, ms)| f64::from(*ms)), 0.5).into());
            }
        }
        Ok(all)
    }

    /// The median microseconds that the CPU takes to record Sward's part of a frame.
    pub fn record_microseconds(&mut self, entrant: &Entrant) -> Result<f64> {
        use crate::demo::engine::attachments::{cleared, pass};
        self.enter(entrant)?;
        let Offscreen { frames, engine, .. } = &mut self.offscreen;
        engine.grass.prepare(Drawing::Shadow)?;
        let (pipeline, mut times) = (engine.grass.pipeline(Drawing::Shadow)?, Vec::new());
        for _ in 0..9 {
            let camera = engine.camera(&engine.scene.camera);
            let (depth, grass) = (&engine.targets.depth, &mut engine.grass);
            frames.run(|commands| unsafe {
                commands.dependency(&[], &[State::DEPTH.discarded().to(State::DEPTH, depth)]);
                let start = Instant::now();
                grass.renderer.begin_frame(commands.buffer, TIME)?;
                grass.renderer.cull(commands.buffer, &[sward::Cull::camera(grass.views[0], &camera)])?;
                let draw = || grass.renderer.draw(commands.buffer, grass.views[0], pipeline);
                pass(
                    commands,
                    c"depth",
                    depth.desc.size,
                    &[],
                    Some(cleared(*depth.view, State::DEPTH)),
                    draw,
                )?;
                times.push(start.elapsed().as_secs_f64() * 1e6);
                Ok(())
            })?;
        }
        Ok(quantile(times.into_iter(), 0.5))
    }
}
