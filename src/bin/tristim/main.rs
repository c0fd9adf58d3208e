//! The `tristim` command: one module for each subcommand.

mod bench;
mod color;
mod common;
mod convert;
mod devices;
mod diff;
mod engine;
mod info;
mod input;
mod lut;
mod measure;
mod options;
mod overwrite;
#[path = "../../paths.rs"]
mod paths;
mod progress;
mod shader;
#[cfg_attr(windows, path = "signals_windows.rs")]
mod signals;
mod spaces;
#[path = "../../text.rs"]
mod text;
mod verify;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::error::ContextValue;
use clap::{CommandFactory, Parser, Subcommand};

use common::Failure;

const EXAMPLES: &str = "\
Examples:
  tristim convert photo.jpg lab.tif --to lab    convert a picture
  tristim convert lab.tif back.png --to srgb    and back: the file names its space
  tristim color '#c86432' --to oklch            convert one colour
  tristim diff photo.png photo.jpg              measure how different they look
  tristim verify                                check this machine against the f64 reference";

/// Converts images between colour spaces, exactly and fast, on the GPU or the CPU.
#[derive(Parser)]
#[command(name = "tristim", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(Box<convert::Args>),
    Color(color::Args),
    Diff(diff::Args),
    Measure(measure::Args),
    Lut(lut::Args),
    Info(info::Args),
    /// List each colour space's channels, ranges and white
    Spaces,
    Shader(shader::Args),
    /// List each GPU adapter's name, API and type
    Devices,
    Verify(verify::Args),
    Bench(bench::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  tristim completions bash > ~/.local/share/bash-completion/completions/tristim"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

/// Ends the program as clap does, but that quotes the arguments as they are.
fn refuse(mut error: clap::Error) -> ExitCode {
    if !std::env::args_os().any(|word| word.to_string_lossy().contains(text::is_unprintable)) {
        error.exit();
    }
    for (kind, value) in Vec::from_iter(error.context().map(|(kind, value)| (kind, value.clone())))
    {
        if let ContextValue::String(quoted) = value {
            error.insert(kind, ContextValue::String(text::escaped(quoted)));
        }
    }
    error.render().to_string().lines().for_each(common::remark);
    ExitCode::from(error.exit_code() as u8)
}

fn main() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        Err(error) => return refuse(error),
    };
    let out = &mut io::stdout();
    let outcome = match command {
        Command::Convert(args) => convert::run(&args),
        Command::Info(args) => info::run(&args, out),
        Command::Color(args) => color::run(&args, out),
        Command::Diff(args) => diff::run(&args, out),
        Command::Measure(args) => measure::run(&args, out),
        Command::Lut(args) => lut::run(&args, out),
        Command::Spaces => spaces::run(out),
        Command::Shader(args) => shader::run(&args, out),
        Command::Devices => devices::run(out),
        Command::Verify(args) => verify::run(&args, out),
        Command::Bench(args) => bench::run(&args, out),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "tristim", &mut script);
            out.write_all(&script).map_err(Failure::from)
        }
    };
    let (failure, code) = match outcome.and_then(|()| Ok(out.flush()?)) {
        // A reader that has seen enough, such as `head`, is no failure.
        Ok(()) | Err(Failure::ClosedPipe) => return engine::exit(0),
        Err(failure @ Failure::Usage(_)) => (failure, 2),
        Err(failure) => (failure, 1),
    };
    for (i, line) in failure.lines().iter().enumerate() {
        common::remark(format_args!("{}{line}", if i == 0 { "error: " } else { "" }));
    }
    engine::exit(code)
}
