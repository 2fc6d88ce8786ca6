//! `sward bench`: Sward against the stored-blade design, in one run. `docs/performance.md` has the method.

mod baseline;
pub mod cases;
pub mod look;
mod race;

use std::path::PathBuf;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use sward::Preset;

use crate::demo::engine::Stage;
use crate::demo::vulkan::{Context, Instance, Validation};
use baseline::Floor;
use cases::{CASES, Case};
use look::{Look, Truth};
use race::{Entrant, Figures, Track, quantile};

/// The name under which `--only` selects the table of changes to `field`.
const VARIATIONS: &str = "variations";
/// Likewise for the ratios of Sward's own time between two scenes, and those pairs.
const SCALING: &str = "scaling";
const SCALING_PAIRS: [[&str; 2]; 2] = [["field-5M", "field"], ["world-10km", "world-1km"]];

#[derive(Args)]
pub struct BenchArgs {
    /// Only the `field` scene
    #[arg(long)]
    pub quick: bool,
    /// Write the figures as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Only these scenes, by the names in the table
    #[arg(long, value_name = "SCENE", value_delimiter = ',', conflicts_with = "quick")]
    #[arg(value_parser = PossibleValuesParser::new(names()))]
    pub only: Vec<String>,
    /// The GPU to use: its number in `sward devices`, or part of its name
    #[arg(long)]
    pub device: Option<String>,
    /// Run validation too, which spoils the times
    #[arg(long)]
    pub validate: bool,
}

struct Bench {
    context: Arc<Context>,
    rounds: usize,
    progress: ProgressBar,
}

/// What `--only` can select.
fn names() -> impl Iterator<Item = &'static str> {
    CASES.iter().map(|case| case.name).chain([SCALING, VARIATIONS])
}

pub fn run(args: &BenchArgs) -> Result<()> {
    let is_wanted = |name: &str| {
        if args.quick {
            name == "field"
        } else {
            args.only.is_empty() || args.only.iter().any(|only| only == name)
        }
    };
    args.json.as_deref().map_or(Ok(()), crate::demo::console::check_folder)?;

    Validation::around(args.validate, |validation| {
        let context = Context::new(Arc::new(Instance::new(&[], validation)?), args.device.as_deref(), None)?;
        let rounds = if context.is_cpu { 11 } else { 101 };
        let progress = ProgressBar::new((rounds * names().filter(|name| is_wanted(name)).count()) as u64);
        progress.set_style(ProgressStyle::with_template("{msg:12} {wide_bar} {percent}%")?);
        let bench = Bench { context, rounds, progress };
        let caveat = if bench.context.is_cpu {
            ": a CPU driver, so only ratios and counts say anything of a GPU"
        } else {
            ""
        };
        crate::demo::console::print(format_args!("{}{caveat}", bench.context.name))?;
        crate::demo::console::print(
            "scene       renderer     grass ms    spread  compute ms      drawn  triangles       MB    error  grain  worst",
        )?;

        let mut report = json!({ "version": 1, "device": bench.context.name, "scenes": {} });
        for case in CASES.iter().filter(|case| is_wanted(case.name)) {
            report["scenes"][case.name] = bench.scene(case)?;
        }
        if is_wanted(SCALING) {
            report[SCALING] = bench.scaling()?;
        }
        if is_wanted(VARIATIONS) {
            report[VARIATIONS] = bench.variations()?;
        }
        bench.progress.finish_and_clear();
        let Some(path) = &args.json else { return Ok(()) };
        std::fs::write(path, format!("{report:#}\n"))
            .with_context(|| format!("cannot write {}", path.display()))
    })
}

impl Bench {
    fn row(&self, scene: &str, renderer: &str, figures: &Figures) -> Result<()> {
        let Figures { grass_ms, grass_ms_spread, compute_ms, drawn, triangles, .. } = figures;
        let megabytes = figures.memory_bytes as f64 / 1e6;
        let look = figures
            .look
            .map(|Look { error, grain, worst_grain }| format!("{error:>9.4}{grain:>7.3}{worst_grain:>7.3}"))
            .unwrap_or_default();
        let row = format!(
            "{scene:<12}{renderer:<12}{grass_ms:>9.2}{grass_ms_spread:>10.2}{compute_ms:>12.2}{drawn:>11}{triangles:>11}{megabytes:>9.1}{look}"
        );
        self.progress.suspend(|| crate::demo::console::print(row))
    }

    fn truth(&self, scene: &crate::demo::scene::Scene) -> Result<Truth> {
        Truth::render(&self.context, scene, cases::SIZE, cases::TIME)
    }

    fn scene(&self, case: &Case) -> Result<Value> {
        self.progress.set_message(case.name);
        let scene = case.scene()?;
        let truth = self.truth(&scene)?;
        let mut track = Track::new(&self.context, &scene, case.samples)?;
        let mut entrants = vec![Entrant::sward(&scene), Entrant::bare(&scene)];
        entrants.extend(case.blades.map(|blades| track.baseline(&scene, blades)).transpose()?);
        let figures = track.race(&entrants, Some(&truth), self.rounds, &self.progress)?;

        let mut report = json!({});
        for (renderer, figures) in ["sward", "no_blades", "baseline"].into_iter().zip(&figures) {
            self.row(case.name, renderer, figures)?;
            report[renderer] = json!(figures);
        }
        report["sward"]["record_microseconds"] = track.record_microseconds(&entrants[0])?.into();
        if let [sward, _, baseline] = &figures[..] {
            let [grass, compute] =
                [baseline.grass_ms / sward.grass_ms, baseline.compute_ms / sward.compute_ms];
            self.progress.suspend(|| {
                crate::demo::console::print(format_args!(
                    "{:<12}{:<12}{grass:>8.1}x{compute:>21.1}x",
                    case.name, "ratio"
                ))
            })?;
        }
        Ok(report)
    }

    /// The scenes of a pair take turns, since times from minutes apart differ by more than they do.
    fn scaling(&self) -> Result<Value> {
        self.progress.set_message(SCALING);
        let mut report = json!({});
        for [larger, smaller] in SCALING_PAIRS {
            let timer = |name| -> Result<_> {
                let scene = Case::named(name)?.scene()?;
                let (mut track, entrant) = (Track::new(&self.context, &scene, 1)?, Entrant::sward(&scene));
                track.offscreen.draw(cases::TIME)?;
                Ok(move || track.grass_ms(&entrant))
            };
            let (mut time_larger, mut time_smaller) = (timer(larger)?, timer(smaller)?);
            let ratios = (0..2 * self.rounds).map(|_| Ok(time_larger()? / time_smaller()?));
            let ratio = quantile(ratios.collect::<Result<Vec<_>>>()?.into_iter(), 0.5);
            let name = format!("{larger} / {smaller}");
            self.progress.suspend(|| crate::demo::console::print(format_args!("{name:<24}{ratio:>8.2}x")))?;
            report[name] = ratio.into();
        }
        self.progress.inc(self.rounds as u64);
        Ok(report)
    }

    /// What the presets, each stage and the depth pre-pass cost, and the driver's floor.
    fn variations(&self) -> Result<Value> {
        self.progress.set_message(VARIATIONS);
        let mut report = json!({});
        for name in ["field", "hills"] {
            let scene = Case::named(name)?.scene()?;
            let changed = |label: String, change: &dyn Fn(&mut Entrant)| {
                let mut entrant = Entrant::sward(&scene);
                change(&mut entrant);
                (label, entrant)
            };
            let mut entrants =
                Vec::from([Preset::Low, Preset::Medium, Preset::High, Preset::Ultra].map(|preset| {
                    changed(format!("{preset:?}").to_lowercase(), &|entrant| {
                        entrant.scene.grass.quality = preset.into()
                    })
                }));
            entrants.push(changed("pre-pass".into(), &|entrant| entrant.scene.render.depth_prepass = true));
            // Neither scene has a density map, and blending saves no time.
            for &stage in &Stage::value_variants()[1..5] {
                entrants.push(changed(format!("-{stage:?}").to_lowercase(), &|entrant| {
                    entrant.disabled = vec![stage]
                }));
            }
            let mut track = Track::new(&self.context, &scene, 1)?;
            if !scene.render.shadows {
                track.offscreen.draw(cases::TIME)?;
                let floor = Floor::new(&self.context.gpu, track.offscreen.engine.stats().triangles as u32)?;
                entrants.push(("floor".into(), Entrant::substitute(&scene, Rc::new(floor))));
            }

            let (labels, entrants): (Vec<_>, Vec<_>) = entrants.into_iter().unzip();
            let all =
                track.race(&entrants, Some(&self.truth(&scene)?), self.rounds / 2 + 1, &self.progress)?;
            for ((label, entrant), mut figures) in labels.iter().zip(&entrants).zip(all) {
                if entrant.substitute.is_some() {
                    figures = Figures {
                        grass_ms: figures.grass_ms,
                        grass_ms_spread: figures.grass_ms_spread,
                        ..Figures::default()
                    };
                }
                self.row(name, label, &figures)?;
                report[name][label] = json!(figures);
            }
        }
        Ok(report)
    }
}
