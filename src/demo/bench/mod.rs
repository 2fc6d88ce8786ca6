//! `sward bench`: Sward against the stored-blade design, in one run. `docs/performance.md` has the method.

mod baseline;
pub mod cases;
mod clock;
mod edits;
mod flight;
mod floor;
mod host;
mod listed;
pub mod load;
pub mod look;
mod pipelines;
mod play;
mod race;
mod tuning;

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Context as _, Result};
use clap::builder::PossibleValuesParser;
use clap::{Args, ValueEnum};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use sward::Preset;

use crate::demo::engine::Stage;
use crate::demo::scene::Scene;
use crate::demo::vulkan::{Context, Instance, Validation};
use cases::{CASES, Case, SIZE};
use clock::Clock;
use look::{Look, Truth};
use race::{Entrant, Figures, Track, quantile};
use tuning::{Tuning, search, shortfall, tuning};

/// The name under which `--only` selects the table of changes to `field`.
const VARIATIONS: &str = "variations";
/// Likewise for Sward's presets on `fine`, each against the baseline at the same look.
const PRESETS: &str = "presets";
/// Likewise for what a host's shader, species out of view, loading, streaming, edits and play cost.
const EXTRAS: [(&str, Measure); 6] = [
    ("host", host::host_shader),
    ("listed", listed::listed),
    ("load", |context, _| load::load(context)),
    ("flight", |context, _| flight::flight(context)),
    ("edits", |context, _| edits::edits(context)),
    ("play", play::play),
];
/// Likewise for the main scenes in larger pictures, which a CPU driver measures only if it is asked to.
const SIZES: &str = "sizes";
const LARGER: [[u32; 2]; 2] = [[1920, 1080], [3840, 2160]];
const MAIN_SCENES: [&str; 5] = ["fine", "field", "hills", "overhead", "plants"];
/// Likewise for the ratios of Sward's own time between two scenes, and those pairs.
const SCALING: &str = "scaling";
const SCALING_PAIRS: [[&str; 2]; 2] = [["field-5M", "field"], ["world-10km", "world-1km"]];

/// The scene of the headline. Its grass is less than half of the frame, so the difference needs more rounds to settle.
const HEADLINE: &str = "fine";

/// Takes some figures, for the report.
type Measure = fn(&Arc<Context>, Clock) -> Result<Value>;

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
    /// Search for the tuned baseline's settings again, where the last that were found would be used
    #[arg(long)]
    pub search: bool,
    /// Draw no truth, which a slow driver takes long over. The look is left out, as is a tuned baseline that needs a search
    #[arg(long, conflicts_with = "search")]
    pub no_look: bool,
    /// How many times each renderer is timed [default: 101, or on a CPU driver 11, and 33 for `fine`]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(2..))]
    pub rounds: Option<u16>,
    /// What times a frame [default: timestamps, or on a CPU driver wall]
    #[arg(long, value_enum)]
    pub clock: Option<Clock>,
    /// The GPU to use: its number in `sward devices`, or part of its name
    #[arg(long)]
    pub device: Option<String>,
    /// Run validation too, which spoils the times
    #[arg(long)]
    pub validate: bool,
}

struct Bench {
    context: Arc<Context>,
    clock: Clock,
    /// What `--rounds` says.
    given_rounds: Option<u16>,
    measures_look: bool,
    searches: bool,
    progress: ProgressBar,
}

/// What `--only` can select.
fn names() -> impl Iterator<Item = &'static str> {
    CASES
        .iter()
        .map(|case| case.name)
        .chain(EXTRAS.map(|(name, _)| name))
        .chain([SIZES, PRESETS, SCALING, VARIATIONS])
}

pub fn run(args: &BenchArgs) -> Result<()> {
    args.json.as_deref().map_or(Ok(()), crate::demo::console::check_folder)?;

    Validation::around(args.validate, |validation| {
        let context = Context::new(Arc::new(Instance::new(&[], validation)?), args.device.as_deref(), None)?;
        let is_cpu = context.is_cpu;
        let is_wanted = |name: &str| match &args.only[..] {
            _ if args.quick => name == "field",
            [] => name != SIZES || !is_cpu,
            only => only.iter().any(|only| only == name),
        };
        let progress = ProgressBar::no_length();
        progress.set_style(ProgressStyle::with_template("{msg:12} {wide_bar} {percent}%")?);
        let bench = Bench {
            context,
            clock: args.clock.unwrap_or(if is_cpu { Clock::Wall } else { Clock::Timestamps }),
            given_rounds: args.rounds,
            measures_look: !args.no_look,
            searches: args.search,
            progress,
        };
        let all_rounds = names().filter(|name| is_wanted(name)).map(|name| bench.rounds_of(name) as u64);
        let more_sizes =
            usize::from(is_wanted(SIZES)) * (LARGER.len() * MAIN_SCENES.len() - 1) * bench.rounds_of(SIZES);
        bench.progress.set_length(all_rounds.sum::<u64>() + more_sizes as u64);
        let caveat =
            if is_cpu { ": a CPU driver, so only ratios and counts say anything of a GPU" } else { "" };
        let driver = bench.context.instance.driver_of(bench.context.physical_device);
        crate::demo::console::print(format_args!("{}, {driver}{caveat}", bench.context.name))?;
        crate::demo::console::print(
            "scene       renderer     grass ms    spread  compute ms      drawn  triangles       MB    error  grain  worst",
        )?;

        let mut report = json!({ "version": 1, "device": bench.context.name, "driver": driver, "clock": bench.clock, "scenes": {} });
        for case in CASES.iter().filter(|case| is_wanted(case.name)) {
            report["scenes"][case.name] = bench.scene(case, SIZE)?;
        }
        for size @ [width, height] in LARGER.into_iter().filter(|_| is_wanted(SIZES)) {
            bench.say(format_args!("at {width}x{height}:"))?;
            for name in MAIN_SCENES {
                report[SIZES][format!("{width}x{height}")][name] = bench.scene(Case::named(name)?, size)?;
            }
        }
        for (name, measure) in EXTRAS.into_iter().filter(|(name, _)| is_wanted(name)) {
            bench.progress.set_message(name);
            report[name] = measure(&bench.context, bench.clock)?;
            bench.progress.inc(bench.rounds_of(name) as u64);
            bench.say(format_args!("{name:<12}{}", report[name]))?;
        }
        if is_wanted(PRESETS) {
            report[PRESETS] = bench.presets()?;
        }
        if is_wanted(SCALING) {
            report[SCALING] = bench.scaling()?;
        }
        if is_wanted(VARIATIONS) {
            report[VARIATIONS] = bench.variations()?;
        }
        bench.progress.finish_and_clear();
        args.json.as_deref().map_or(Ok(()), |path| crate::demo::console::write_json(path, &report))
    })
}

impl Bench {
    fn rounds_of(&self, name: &str) -> usize {
        let on_a_cpu = if name == HEADLINE { 33 } else { 11 };
        self.given_rounds.map_or(if self.context.is_cpu { on_a_cpu } else { 101 }, usize::from)
    }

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
        self.say(format_args!("{row}"))
    }

    fn say(&self, line: std::fmt::Arguments) -> Result<()> {
        self.progress.suspend(|| crate::demo::console::print(line))
    }

    fn truth(&self, scene: &Scene) -> Result<Option<Truth>> {
        self.measures_look.then(|| Truth::render(&self.context, scene, SIZE, cases::TIME)).transpose()
    }

    /// The baseline at the cheapest settings that look as good as `sward`. `known` is what a search last found.
    /// With neither that nor a truth, there is none.
    fn tuned(
        &self,
        track: &mut Track,
        baseline: &Entrant,
        sward: &Entrant,
        truth: Option<&Truth>,
        known: Option<Tuning>,
    ) -> Result<Option<Entrant>> {
        const TRIALS: u32 = 40;
        let Some(truth) = truth.filter(|_| self.searches || known.is_none()) else {
            return Ok(known.map(|known| baseline.tuned(known)));
        };
        let starts = [
            Tuning::DEFAULT,
            tuning([6.0, 24.0, 50.0, 150.0, 0.1, 0.0, 1.0, 1.0, 1.0]),
            tuning([4.0, 10.0, 20.0, 80.0, 0.2, 0.0, 1.0, 1.0, 1.0]),
            // A least width does nothing until it is near a pixel, so a descent from none would not find these.
            tuning([8.0, 18.0, 15.0, 25.0, 0.2, 0.6, 1.15, 0.94, 1.0]),
            tuning([7.0, 14.0, 7.0, 35.0, 0.3, 2.2, 1.1, 0.94, 1.0]),
        ];
        let starts = Vec::from_iter(starts.into_iter().chain(known));
        let (goal, distances) = (track.look(sward, truth)?, track.distances_in_view());
        let cost = |tuning: &Tuning| tuning.vertices(&distances);
        let found = search(&starts, goal, TRIALS, cost, |tuning| track.look(&baseline.tuned(tuning), truth))?;
        Ok(Some(baseline.tuned(found)))
    }

    /// Prints a tuned baseline's row, and how it compares with Sward.
    fn report_tuned(
        &self,
        scene: &str,
        entrant: &Entrant,
        tuned: &Figures,
        sward: &Figures,
    ) -> Result<Value> {
        self.row(scene, "tuned", tuned)?;
        let settings = entrant.baseline.as_ref().map(|(_, tuning)| tuning);
        let verdict = match tuned.look.zip(sward.look) {
            Some((look, goal)) if shortfall(look, goal) == 1.0 => "at an equal look",
            Some(_) => "though it looks worse",
            None => "whatever its look",
        };
        self.say(format_args!(
            "{scene:<12}tuned / sward {:.1}x, {verdict}: {}",
            tuned.grass_ms / sward.grass_ms,
            serde_json::to_string(&settings)?
        ))?;
        let mut report = json!(tuned);
        report["settings"] = json!(settings);
        Ok(report)
    }

    /// The look is defined at the usual size alone, and with it the tuned baseline.
    fn scene(&self, case: &Case, size: [u32; 2]) -> Result<Value> {
        self.progress.set_message(case.name);
        let scene = case.scene()?;
        pipelines::take();
        let mut track = Track::new(&self.context, self.clock, &scene, size, case.samples)?;
        let mut entrants = vec![Entrant::sward(&scene)];
        if case.has_only_blades() {
            entrants.push(track.floor(&scene)?);
        } else {
            track.offscreen.draw(cases::TIME)?;
        }
        // Before the truth, whose pipelines the driver would remember.
        let made = pipelines::take();
        let has_look = size == SIZE && case.has_only_blades();
        let (truth, known) = if has_look { (self.truth(&scene)?, case.tuned) } else { (None, None) };
        if let Some(blades) = case.blades {
            let baseline = track.baseline(&scene, blades)?;
            let tuned = self.tuned(&mut track, &baseline, &entrants[0], truth.as_ref(), known)?;
            entrants.extend([baseline].into_iter().chain(tuned));
        }
        let rounds = self.rounds_of(if size == SIZE { case.name } else { SIZES });
        let mut figures = track.race(&entrants, truth.as_ref(), rounds, &self.progress)?;
        figures[0].floor_ms = figures.get(1).map_or(0.0, |floor| floor.grass_ms);
        let sward = &figures[0];
        let look = truth.map(|truth| track.look(&Entrant::bare(&scene), &truth)).transpose()?;
        let no_blades = Figures { look, ..Figures::default() };

        self.row(case.name, "sward", sward)?;
        if case.has_only_blades() {
            self.say(format_args!(
                "{:<12}floor       {:>9.2}, sward / floor {:.2}x",
                case.name,
                sward.floor_ms,
                sward.grass_ms / sward.floor_ms
            ))?;
            self.row(case.name, "no_blades", &no_blades)?;
        }
        let threads = sward.generated as f64 / sward.drawn as f64;
        self.say(format_args!("{:<12}threads / drawn {threads:.2}", case.name))?;
        let passes =
            sward.gpu_ms.iter().map(|(pass, ms)| format!(", {pass} {:.2}", ms.as_f64().unwrap_or(0.0)));
        self.say(format_args!(
            "{:<12}whole frame {:.2} ms{}",
            case.name,
            sward.frame_ms,
            String::from_iter(passes)
        ))?;
        self.say(format_args!("{:<12}{} pipelines in {:.0} ms", case.name, made.count, made.ms))?;
        let mut report = json!({ "sward": sward, "no_blades": no_blades });
        report["sward"]["pipelines"] = json!(made);
        report["sward"]["record_microseconds"] = track.record_microseconds(&entrants[0])?.into();
        if let Some(baseline) = figures.get(2) {
            self.row(case.name, "baseline", baseline)?;
            let [grass, compute] =
                [baseline.grass_ms / sward.grass_ms, baseline.compute_ms / sward.compute_ms];
            self.say(format_args!(
                "{:<12}baseline / sward {grass:.1}x, and {compute:.1}x in compute",
                case.name
            ))?;
            report["baseline"] = json!(baseline);
        }
        if let Some(tuned) = figures.get(3) {
            report["tuned"] = self.report_tuned(case.name, &entrants[3], tuned, sward)?;
        }
        Ok(report)
    }

    /// Time against look, on `fine`.
    fn presets(&self) -> Result<Value> {
        self.progress.set_message(PRESETS);
        let case = Case::named(HEADLINE)?;
        let scene = case.scene()?;
        let truth = self.truth(&scene)?;
        let mut track = Track::new(&self.context, self.clock, &scene, SIZE, case.samples)?;
        let mut baseline = track.baseline(&scene, case.blades.unwrap_or_default())?;
        let mut entrants = Vec::new();
        for (preset, known) in cases::PRESETS {
            let mut sward = Entrant::sward(&scene);
            sward.scene.grass.quality = preset.into();
            let (theirs, ours) = (&mut baseline.scene.grass.quality, &sward.scene.grass.quality);
            (theirs.range, theirs.shadow_range) = (ours.range, ours.shadow_range);
            let tuned = self.tuned(&mut track, &baseline, &sward, truth.as_ref(), known)?;
            entrants.extend([sward, tuned.context("a preset's tuned baseline needs a search")?]);
        }
        let figures = track.race(&entrants, truth.as_ref(), self.rounds_of(PRESETS) / 2, &self.progress)?;
        let mut report = json!({});
        for (index, (preset, _)) in cases::PRESETS.iter().enumerate() {
            let (name, sward) = (format!("{preset:?}").to_lowercase(), &figures[2 * index]);
            self.row(&name, "sward", sward)?;
            let tuned = self.report_tuned(&name, &entrants[2 * index + 1], &figures[2 * index + 1], sward)?;
            report[name] = json!({ "sward": sward, "tuned": tuned });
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
                let (mut track, entrant) =
                    (Track::new(&self.context, self.clock, &scene, SIZE, 1)?, Entrant::sward(&scene));
                track.offscreen.draw(cases::TIME)?;
                Ok(move || track.grass_ms(&entrant))
            };
            let (mut time_larger, mut time_smaller) = (timer(larger)?, timer(smaller)?);
            let ratios = (0..2 * self.rounds_of(SCALING)).map(|_| Ok(time_larger()? / time_smaller()?));
            let ratio = quantile(ratios.collect::<Result<Vec<_>>>()?.into_iter(), 0.5);
            let name = format!("{larger} / {smaller}");
            self.say(format_args!("{name:<24}{ratio:>8.2}x"))?;
            report[name] = ratio.into();
        }
        self.progress.inc(self.rounds_of(SCALING) as u64);
        Ok(report)
    }

    /// What the presets, each stage and the depth pre-pass cost.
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
            let mut track = Track::new(&self.context, self.clock, &scene, SIZE, 1)?;

            let (labels, entrants): (Vec<_>, Vec<_>) = entrants.into_iter().unzip();
            let (truth, rounds) = (self.truth(&scene)?, self.rounds_of(VARIATIONS) / 2 + 1);
            let all = track.race(&entrants, truth.as_ref(), rounds, &self.progress)?;
            for (label, figures) in labels.iter().zip(all) {
                self.row(name, label, &figures)?;
                report[name][label] = json!(figures);
            }
        }
        Ok(report)
    }
}
