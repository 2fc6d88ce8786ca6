//! The demo: a small host engine that uses Sward's public API alone.

mod bench;
mod capture;
mod cli;
mod engine;
// Plain Vulkan helpers with no grass in them. The demo compiles its own copy, and so shares no object
// with the library.
#[path = "../../gpu/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the demo needs only some of the helpers")]
mod gpu;
mod inspect;
mod offscreen;
mod render;
mod scene;
#[cfg(test)]
mod tests;
mod vulkan;
mod window;

use std::process::ExitCode;

use clap::Parser;
use cli::{Cli, Command};
// What `gpu` expects of the crate that it is in.
use sward::{Allocation, AllocationRequest, Allocator, Error, MemoryUse, Result};

/// Writes a line to standard error. Unlike `eprintln`, this does not panic if that is closed.
fn say(message: impl std::fmt::Display) {
    use std::io::Write;
    let _ = writeln!(std::io::stderr(), "sward: {message}");
}

/// Writes a line to standard output. A reader that has gone away is no error.
fn print(text: impl std::fmt::Display) -> anyhow::Result<()> {
    use std::io::{ErrorKind, Write};
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

fn main() -> ExitCode {
    let cli = Cli::parse();
    let result = match &cli.command {
        None => window::run(&cli.window),
        Some(Command::Render(args)) => render::run(args),
        Some(Command::Bench(args)) => bench::run(args),
        Some(Command::Inspect(args)) => inspect::run(args),
        Some(Command::Devices) => vulkan::list_devices(),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            say(format_args!("error: {error:#}"));
            ExitCode::FAILURE
        }
    }
}
