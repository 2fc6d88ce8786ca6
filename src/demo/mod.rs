//! The demo: a small host engine, with its window, command line and benchmark. It is public for the `sward`
//! program and the tests alone, and may change in any release.
//!
//! It names the library as `sward`, and `scripts/check-demo` holds it to the public API. It shares with the library
//! the code of `gpu`, which knows nothing of grass, but no object.

pub mod bench;
mod capture;
mod cli;
mod console;
pub mod engine;
mod fit;
mod inspect;
mod landscape;
mod level;
pub mod offscreen;
mod render;
pub mod scene;
pub mod script;
mod shaders;
mod tidy;
pub mod truth;
pub mod vulkan;
mod window;

/// The Vulkan helpers, for the tests' own hosts.
pub mod gpu {
    pub use crate::gpu::*;
}

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// A GPU-driven grass renderer on Vulkan. With no command, it opens a window.
#[derive(Parser)]
#[command(name = "sward", version, args_conflicts_with_subcommands = true)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    window: cli::SceneArgs,
}

#[derive(Subcommand)]
enum Command {
    /// Render to a PNG file, with no window or display
    Render(Box<cli::RenderArgs>),
    /// Measure Sward against a stored-blade renderer, in one run
    Bench(bench::BenchArgs),
    /// Count the instructions, registers and spills of the pipelines that a scene uses
    Shaders(Box<cli::ShadersArgs>),
    /// Fit the constants of the shading against the truth, for scripts/fit
    #[command(hide = true)]
    Fit(fit::FitArgs),
    /// Show what a heightmap, mask or mesh was read as
    Inspect(cli::InspectArgs),
    /// List the files that saves have left beside a scene, and that no scene there still names
    Tidy(cli::TidyArgs),
    /// List each GPU, and what it lacks if it cannot be used
    Devices {
        /// Also write the list as JSON, with each one's driver
        #[arg(long, value_name = "FILE")]
        json: Option<std::path::PathBuf>,
    },
}

pub fn main() -> ExitCode {
    let cli = Cli::parse();
    let result = match &cli.command {
        None => window::run(&cli.window),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Bench(args)) => bench::run(args),
        Some(Command::Shaders(args)) => shaders::run(args),
        Some(Command::Fit(args)) => fit::run(args),
        Some(Command::Inspect(args)) => inspect::run(args),
        Some(Command::Tidy(args)) => tidy::run(args),
        Some(Command::Devices { json }) => vulkan::list_devices(json.as_deref()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
