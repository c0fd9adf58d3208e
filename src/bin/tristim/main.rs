//! The `tristim` command: one module for each subcommand.

mod common;
mod convert;
mod info;
mod spaces;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use common::Failure;

/// Converts images between colour spaces, exactly and fast, on the GPU or the CPU.
#[derive(Parser)]
#[command(name = "tristim", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Convert(convert::Args),
    Info(info::Args),
    Spaces(spaces::Args),
}

fn main() -> ExitCode {
    let out = &mut io::stdout();
    let outcome = match Cli::parse().command {
        Command::Convert(args) => convert::run(&args),
        Command::Info(args) => info::run(&args, out),
        Command::Spaces(args) => spaces::run(&args, out),
    };
    let (message, code) = match outcome.and_then(|()| Ok(out.flush()?)) {
        // A reader that has seen enough, such as `head`, is no failure.
        Ok(()) | Err(Failure::ClosedPipe) => return ExitCode::SUCCESS,
        Err(Failure::Failed(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    common::remark(format_args!("error: {message}"));
    ExitCode::from(code)
}
