//! The kit's `run`: the GPU tests, the golden pictures and the benchmark, on a machine that has nothing but a driver.
//! `scripts/kit` packs it, and `CONTRIBUTING.md` says how to use it.

mod likeness;
mod sheet;
mod steps;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::builder::PossibleValuesParser;
use clap::{Parser, value_parser};
use image::RgbImage;
use serde_json::{Value, json};

use likeness::{Difference, SIZE};
use sheet::Sheet;
use steps::{Ended, Log, Outcome, side_by_side};

enum Part {
    /// Every `TEST_PARTS`th test, from this one on.
    Tests(usize),
    Pictures,
    /// By the names that `sward bench --only` takes.
    Bench(&'static [&'static str]),
}

const TEST_PARTS: usize = 3;
const PARTS: [(&str, Part); 10] = [
    ("pictures", Part::Pictures),
    ("tests-1", Part::Tests(0)),
    ("tests-2", Part::Tests(1)),
    ("tests-3", Part::Tests(2)),
    ("bench", Part::Bench(&["fine", "field", "hills", "overhead"])),
    ("sizes", Part::Bench(&["sizes"])),
    (
        "scaling",
        Part::Bench(&[
            "field-0.1M",
            "field-0.5M",
            "field-2M",
            "field-5M",
            "world-1km",
            "world-10km",
            "scaling",
        ]),
    ),
    ("plants", Part::Bench(&["broad", "plants", "biomes", "listed", "host"])),
    ("settings", Part::Bench(&["presets", "variations"])),
    ("play", Part::Bench(&["play", "flight", "edits"])),
];
/// What `--quick` keeps of the tests: those whose names have one of these.
const QUICK_TESTS: [&str; 5] = ["stages::", "shape::", "shadows::", "visibility::culling", "allocator::"];

/// Tries Sward on this machine's GPU, and writes OUT/report.json, OUT/log.txt and OUT/pictures.png.
#[derive(Parser)]
#[command(name = "run")]
struct Arguments {
    /// The folder for the results. Parts that are run one at a time into the same folder add up
    out: PathBuf,
    /// Only the pictures, a few tests and one short race
    #[arg(long)]
    quick: bool,
    /// Only these parts
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(PARTS.map(|(name, _)| name)))]
    only: Vec<String>,
    /// The GPU to use: its number in `sward devices`, or part of its name
    #[arg(long)]
    device: Option<String>,
    /// The seconds after which a step counts as hung [default: 120, or 420 in the benchmark; ten times that on a CPU driver]
    #[arg(long, value_name = "SECONDS", value_parser = value_parser!(u64).range(1..))]
    limit: Option<u64>,
}

struct Kit {
    folder: PathBuf,
    arguments: Arguments,
    log: Log,
    report: Mutex<Value>,
    scratch: tempfile::TempDir,
}

fn main() -> ExitCode {
    match Kit::open(Arguments::parse()).and_then(|kit| kit.run()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("run: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn read_json(path: &Path) -> Option<Value> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

fn read_picture(path: &Path) -> Option<RgbImage> {
    Some(image::open(path).ok()?.into_rgb8()).filter(|picture| picture.dimensions() == SIZE.into())
}

impl Kit {
    fn open(arguments: Arguments) -> Result<Self> {
        let folder = std::env::var_os("SWARD_KIT").context("start it by the `run` at the top of the kit")?;
        let log = fs::create_dir_all(&arguments.out)
            .and_then(|()| File::options().create(true).append(true).open(arguments.out.join("log.txt")));
        let log = Log::new(log.with_context(|| format!("cannot write into {}", arguments.out.display()))?);
        let kit = Self {
            folder: folder.into(),
            arguments,
            log,
            report: Mutex::default(),
            scratch: tempfile::tempdir()?,
        };

        let mut report = kit.describe()?;
        if let Some(earlier) = read_json(&kit.arguments.out.join("report.json")) {
            ensure!(
                ["kit", "device", "driver", "quick"].iter().all(|key| earlier[key] == report[key]),
                "{} has the report of another kit, device, driver or length: choose another folder",
                kit.arguments.out.display()
            );
            report["parts"] = earlier["parts"].clone();
        }
        *kit.report() = report;
        Ok(kit)
    }

    /// The top of the report: the kit, and the device that its programs will choose.
    fn describe(&self) -> Result<Value> {
        let path = self.scratch.path().join("devices.json");
        let mut command = self.command("sward");
        let ended = steps::run(command.args(["devices", "--json"]).arg(&path), Duration::from_secs(60))?;
        self.log.write("devices", &ended.printed)?;
        let all = read_json(&path).and_then(|list| list["devices"].as_array().cloned()).unwrap_or_default();
        let Some(device) = all.iter().find(|device| device["is_default"] == true) else {
            bail!("found no device to try. VK_DRIVER_FILES can name a driver's manifest.\n{}", ended.printed);
        };
        Ok(json!({
            "version": 1,
            "kit": fs::read_to_string(self.folder.join("VERSION"))?.trim(),
            "device": device["name"],
            "driver": device["driver"],
            "is_cpu": device["is_cpu"],
            "quick": self.arguments.quick,
            "devices": all,
            "parts": {},
        }))
    }

    fn report(&self) -> MutexGuard<'_, Value> {
        self.report.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn command(&self, program: &str) -> Command {
        let mut command = Command::new(self.folder.join(program));
        command.envs(self.arguments.device.iter().map(|device| ("SWARD_DEVICE", device)));
        command.env("RUST_BACKTRACE", "0");
        command
    }

    /// `seconds` is long for it on a GPU.
    fn step(&self, command: &mut Command, seconds: u64) -> Result<Ended> {
        let slowness = if self.report()["is_cpu"] == true { 10 } else { 1 };
        steps::run(command, Duration::from_secs(self.arguments.limit.unwrap_or(slowness * seconds)))
    }

    /// Writes the report anew after every step, so that a run which is cut short leaves one.
    fn record(&self, [part, name]: [&str; 2], ended: &Ended, more: Value) -> Result<()> {
        let Ended { outcome, seconds, printed } = ended;
        self.log.write(&format!("{outcome:?}: {name} ({seconds} s)"), printed)?;
        let mut step = json!({ "outcome": outcome, "seconds": seconds });
        more.as_object().into_iter().flatten().for_each(|(key, value)| step[key] = value.clone());
        let mut report = self.report();
        report["parts"][part][name] = step;
        let [partial, whole] = ["report.partial", "report.json"].map(|name| self.arguments.out.join(name));
        Ok(fs::write(&partial, format!("{:#}\n", *report)).and_then(|()| fs::rename(partial, whole))?)
    }

    /// Says whether every step in the report has passed.
    fn run(&self) -> Result<bool> {
        let Arguments { only, quick, .. } = &self.arguments;
        let top = self.report().clone();
        let caveat = if top["is_cpu"] == true { ", which is not a GPU" } else { "" };
        self.log.write(&format!("Sward {} on {}{caveat}", top["kit"], top["device"]).replace('"', ""), "")?;
        for (name, part) in
            PARTS.iter().filter(|(name, _)| only.is_empty() || only.iter().any(|it| it == name))
        {
            match part {
                Part::Pictures => self.pictures(name)?,
                Part::Tests(first) => self.tests(name, *first)?,
                Part::Bench(items) => items
                    .iter()
                    .filter(|item| !quick || **item == "field")
                    .try_for_each(|item| self.bench(name, item))?,
            }
        }
        let report = self.report().clone();
        let parts = report["parts"].as_object().into_iter().flat_map(|parts| parts.values());
        let (passed, failed): (Vec<_>, Vec<_>) =
            parts.filter_map(Value::as_object).flatten().partition(|(_, step)| step["outcome"] == "passed");
        failed.iter().try_for_each(|(name, _)| self.log.write(&format!("Did not pass: {name}"), ""))?;
        self.log.write(&format!("{} passed, {} failed", passed.len(), failed.len()), "")?;
        Ok(failed.is_empty())
    }

    /// Most of a test's time goes to the driver's compiler. More at once than this could fill a small GPU's memory.
    fn jobs() -> usize {
        std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8))
    }

    fn tests(&self, part: &str, first: usize) -> Result<()> {
        let list = self.step(self.command("gpu-tests").args(["--list", "--format", "terse"]), 60)?;
        let all = list.printed.lines().filter_map(|line| line.strip_suffix(": test"));
        ensure!(all.clone().next().is_some(), "cannot list the tests: {}", list.printed);
        let wanted =
            all.filter(|name| !self.arguments.quick || QUICK_TESTS.iter().any(|word| name.contains(word)));
        side_by_side(&Vec::from_iter(wanted.skip(first).step_by(TEST_PARTS)), Self::jobs(), |name| {
            let ended =
                self.step(self.command("gpu-tests").args(["--exact", name, "--include-ignored"]), 120)?;
            self.record([part, name], &ended, Value::Null)
        })
    }

    fn pictures(&self, part: &str) -> Result<()> {
        let goldens = fs::read_dir(self.folder.join("golden"))?.map(|entry| Ok(entry?.path()));
        let mut goldens = goldens.collect::<Result<Vec<_>>>()?;
        goldens.sort();
        let sheet = Mutex::new(Sheet::new(goldens.len() as u32));
        side_by_side(&Vec::from_iter((0..).zip(goldens)), Self::jobs(), |(index, path)| {
            let golden = read_picture(path).with_context(|| format!("{} is damaged", path.display()))?;
            let scene = path.file_stem().unwrap_or_default().to_string_lossy();
            let (output, size) =
                (self.scratch.path().join(format!("{scene}.png")), format!("{}x{}", SIZE[0], SIZE[1]));
            let mut command = self.command("sward");
            command.args(["render", &scene, "--validate", "--msaa", "1", "--size", &size, "-o"]).arg(&output);
            let mut ended = self.step(&mut command, 120)?;
            let drawn = read_picture(&output).unwrap_or_else(|| RgbImage::new(SIZE[0], SIZE[1]));
            let difference = Difference::between(&drawn, &golden);
            if ended.outcome == Outcome::Passed && !difference.is_slight() {
                ended.outcome = Outcome::Failed;
            }
            ended.printed += &format!("{difference:.2?}\n");
            let mut sheet = sheet.lock().unwrap_or_else(PoisonError::into_inner);
            sheet.put(*index, &drawn, &golden, ended.outcome == Outcome::Passed);
            sheet.0.save(self.arguments.out.join("pictures.png"))?;
            self.record([part, &scene], &ended, json!({ "difference": difference, "place_on_sheet": index }))
        })
    }

    fn bench(&self, part: &str, item: &str) -> Result<()> {
        let path = self.scratch.path().join(format!("{item}.json"));
        let mut command = self.command("sward");
        command.args(["bench", "--clock", "timestamps", "--only", item, "--json"]).arg(&path);
        if self.arguments.quick {
            command.args(["--no-look", "--rounds", "2"]);
        }
        // So that pipelines take as long as on a player's first start.
        command.env("MESA_SHADER_CACHE_DISABLE", "true").env("__GL_SHADER_DISK_CACHE", "0");
        let ended = self.step(&mut command, 420)?;
        self.record([part, item], &ended, json!({ "figures": read_json(&path) }))
    }
}
