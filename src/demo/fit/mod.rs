//! `sward fit`: fits the constants of `fitted.glsl` against the truth. `scripts/fit` builds the shaders for it.

mod cases;
mod solve;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, ensure};
use clap::Args;
use sward::Compiling;

use crate::demo::bench::look::{Misses, Truth};
use crate::demo::console::print;
use crate::demo::engine::Setup;
use crate::demo::offscreen::{FORMAT, Offscreen, Picture};
use crate::demo::scene::Scene;
use crate::demo::vulkan::{Context, Instance};
use cases::{CASES, Case};
use solve::Term;

/// The middle of a picture is enough.
const WIDTH: u32 = 384;
const MARK: &str = " SWARD_FITTED(";

#[derive(Args)]
pub struct FitArgs {
    /// The `fitted.glsl` that the shaders were built from, which is rewritten after each round
    file: PathBuf,
    /// Each draws every case once for each constant. With 0, the cases are only measured
    #[arg(long, default_value_t = 4)]
    rounds: u32,
    /// A folder in which to keep the truths, which take minutes. Empty it after a change that shows close up
    #[arg(long)]
    truths: Option<PathBuf>,
}

/// A line of the file, up to its value, and that value.
fn constant(line: &str) -> Option<(&str, f64)> {
    let (start, value) =
        line.strip_suffix(')')?.rsplit_once(", ").filter(|(start, _)| start.contains(MARK))?;
    Some((start, value.parse().ok()?))
}

fn rewritten(text: &str, nudges: &[f64]) -> String {
    let mut nudges = nudges.iter();
    let line = |line: &str| match constant(line).and_then(|constant| Some((constant, nudges.next()?))) {
        Some(((start, value), nudge)) => format!("{start}, {:.3})\n", value + nudge),
        None => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

/// The truth and its coverage, from the files of this stem if they are there.
fn truth_of(
    context: &Arc<Context>,
    scene: &Scene,
    size: [u32; 2],
    stem: Option<PathBuf>,
) -> Result<[Picture; 2]> {
    let paths = Vec::from_iter(
        stem.iter().flat_map(|stem| ["png", "coverage.png"].map(|ending| stem.with_extension(ending))),
    );
    let kept = paths
        .iter()
        .flat_map(|path| sward::assets::read_texture(path))
        .map(|texture| Picture { size: texture.size(), pixels: texture.to_vec() });
    Vec::from_iter(kept).try_into().or_else(|_| {
        let pictures = crate::demo::truth::with_coverage(context, scene, size, 0.0)?;
        pictures.iter().zip(&paths).try_for_each(|(picture, path)| picture.save(path))?;
        Ok(pictures)
    })
}

struct Subject {
    case: &'static Case,
    truth: Truth,
    offscreen: Offscreen,
    first_triangles: f64,
}

impl Subject {
    fn new(context: &Arc<Context>, case: &'static Case, truths: Option<&Path>) -> Result<Self> {
        let scene = Scene::new(sward::assets::Scene::parse(case.name.as_ref(), &case.scene(), &[])?)?;
        let (size, mut desc) = ([WIDTH, case.lines], context.renderer_desc());
        desc.compiling = Compiling::OnFirstUse;
        let truth =
            Truth::new(&truth_of(context, &scene, size, truths.map(|folder| folder.join(case.name)))?);
        let offscreen = Offscreen::new(
            context,
            &desc,
            Setup { size, samples: 4, shadow_side: 2048, output_format: FORMAT },
            scene,
        )?;
        let mut subject = Self { case, truth, offscreen, first_triangles: 0.0 };
        subject.first_triangles = subject.measure(&[])?.1;
        Ok(subject)
    }

    fn measure(&mut self, nudges: &[f64]) -> Result<(Misses, f64)> {
        self.offscreen
            .engine
            .grass
            .renderer
            .nudge_fitted(&Vec::from_iter(nudges.iter().map(|&nudge| nudge as f32)));
        Ok((self.truth.misses(&self.offscreen.render(0.0)?), self.offscreen.engine.stats().triangles as f64))
    }
}

fn terms(subjects: &mut [Subject], nudges: &[f64]) -> Result<Vec<Term>> {
    let mut terms = Vec::new();
    for subject in subjects.iter_mut().filter(|subject| subject.case.weight > 0.0) {
        let (misses, triangles) = subject.measure(nudges)?;
        terms.extend(solve::terms(misses, triangles / subject.first_triangles, subject.case.weight));
    }
    Ok(terms)
}

fn report(subjects: &mut [Subject], nudges: &[f64]) -> Result<()> {
    print(format_args!("{:30}   error  grain  worst  triangles", ""))?;
    subjects.iter_mut().try_for_each(|subject| {
        let (misses, triangles) = subject.measure(nudges)?;
        let (look, part) = (misses.look(), if subject.case.weight > 0.0 { "fitted" } else { "checked" });
        print(format_args!(
            "{:30}  {:.4}  {:.3}  {:.3}  {triangles:9}  {part}",
            subject.case.name, look.error, look.grain, look.worst_grain
        ))
    })
}

pub fn run(args: &FitArgs) -> Result<()> {
    let text = std::fs::read_to_string(&args.file)
        .with_context(|| format!("cannot read {}", args.file.display()))?;
    let steps =
        Vec::from_iter(text.lines().filter_map(constant).map(|(_, value)| 0.08 * value.abs().max(0.4)));
    ensure!(!steps.is_empty(), "{} has no fitted constants", args.file.display());
    let context = Context::new(Arc::new(Instance::new(&[], None)?), None, None)?;
    let mut subjects = CASES
        .iter()
        .map(|case| Subject::new(&context, case, args.truths.as_deref()))
        .collect::<Result<Vec<_>>>()?;
    let mut nudges = vec![0.0; steps.len()];
    report(&mut subjects, &nudges)?;
    let moved = |nudges: &[f64], counts: &[f64]| {
        Vec::from_iter(
            nudges.iter().zip(&steps).zip(counts).map(|((nudge, step), count)| nudge + step * count),
        )
    };
    for round in 1..=args.rounds {
        let now = terms(&mut subjects, &nudges)?;
        let one = |own: usize| Vec::from_iter((0..steps.len()).map(|index| f64::from(index == own)));
        let stepped = (0..steps.len())
            .map(|own| terms(&mut subjects, &moved(&nudges, &one(own))))
            .collect::<Result<Vec<_>>>()?;
        let mut best = (solve::cost(&now), nudges.clone());
        ensure!(
            stepped.iter().any(|terms| solve::cost(terms) != best.0),
            "the shaders were not built for fitting: run scripts/fit"
        );
        for (damping, stride) in [(0.3, 1.0), (0.08, 1.0), (0.08, 1.7), (0.02, 1.0), (0.02, 1.7)] {
            let tried = moved(
                &nudges,
                &Vec::from_iter(solve::step(&now, &stepped, damping).iter().map(|count| stride * count)),
            );
            let cost = solve::cost(&terms(&mut subjects, &tried)?);
            best = if cost < best.0 { (cost, tried) } else { best };
        }
        print(format_args!(
            "round {round}: the cost has gone from {:.2} to {:.2}",
            solve::cost(&now),
            best.0
        ))?;
        nudges = best.1;
        std::fs::write(&args.file, rewritten(&text, &nudges))
            .with_context(|| format!("cannot write {}", args.file.display()))?;
        report(&mut subjects, &nudges)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_fitted_constant_has_its_own_nudge_and_is_rewritten_in_place() {
        let text = include_str!("../../../glsl/include/sward/fitted.glsl");
        let before = Vec::from_iter(text.lines().filter_map(constant));
        assert!(before.iter().enumerate().all(|(index, (start, _))| start.ends_with(&format!("({index}"))));
        let after = rewritten(text, &vec![0.25; before.len()]);
        assert!(before.len() > 10 && after.lines().count() == text.lines().count());
        let mut pairs = before.iter().zip(after.lines().filter_map(constant));
        assert!(pairs.all(|(before, after)| before.0 == after.0 && (after.1 - before.1 - 0.25).abs() < 1e-3));
    }
}
