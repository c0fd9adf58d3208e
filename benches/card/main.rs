//! The kit's `run`: checks and times tristim on this machine's GPU, and writes a report.
//! `benches/kit` packs it with the programs that it runs, and docs/kit.md says what it measures.
//!
//! The process that writes the report never touches a driver. Every row runs in another one, which
//! may crash or hang.

mod alternatives;
mod bus;
#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../../src/bin/tristim/bench/case.rs"]
mod case;
#[path = "../../src/bin/tristim/bench/cases.rs"]
mod cases;
mod checks;
mod kernels;
mod modelled;
mod offload;
mod parts;
mod peers;
mod process;
mod report;
#[path = "../../src/bin/tristim/bench/resident.rs"]
mod resident;
mod start;
#[path = "../../src/bin/tristim/bench/stopwatch.rs"]
mod stopwatch;
#[expect(dead_code, reason = "the command uses the rest")]
#[path = "../../src/bin/tristim/bench/timing.rs"]
mod timing;
mod worker;

use std::error::Error;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;

use parts::Part;

/// Checks and times tristim on this machine's GPU. It writes report.json and summary.txt as it goes.
#[derive(Parser)]
#[command(
    name = "kit/run",
    after_help = "Examples:\n  kit/run report\n  kit/run again kernels alternatives --only nv12\n\n\
                  WGPU_ADAPTER_NAME chooses among adapters, and PYTHON names the peers' interpreter."
)]
struct Args {
    /// Where to write; it is made if it is missing
    folder: PathBuf,

    /// The parts to run; all by default
    parts: Vec<Part>,

    /// Run only the rows that have this text in their names
    #[arg(long, value_name = "TEXT")]
    only: Option<String>,

    /// How long to take at most; rows that do not fit are left out, and named
    #[arg(long, default_value_t = 460, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
}

fn main() -> ExitCode {
    let words =
        Vec::from_iter(std::env::args_os().skip(1).map(|it| it.to_string_lossy().into_owned()));
    let outcome: Result<bool, Box<dyn Error>> = match &words[..] {
        [flag] if flag == worker::FLAG => worker::serve().map(|()| true),
        [flag, job, backend] if flag == start::FLAG => start::first(job, backend).map(|()| true),
        _ => {
            let Args { folder, parts, only, seconds } = Args::parse();
            let only = only.unwrap_or_default().to_lowercase();
            parts::run(&folder, parts, &only, Duration::from_secs(seconds.into()))
        }
    };
    match outcome.inspect_err(|error| eprintln!("error: {error}")) {
        Ok(true) => ExitCode::SUCCESS,
        _ => ExitCode::FAILURE,
    }
}
