//! The parts of a run, and how they share its time.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{env, io, thread};

use clap::ValueEnum;
use serde_json::json;
use tempfile::TempDir;

use crate::process::Server;
use crate::report::{Outcome, Report, skipped};
use crate::timing::Budget;
use crate::worker::{self, Timed};
use crate::{alternatives, checks, kernels, offload, peers, start};

/// In the order in which they run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum)]
pub(crate) enum Part {
    /// verify, the headless example, and the 256 codes of an sRGB texture
    Checks,
    /// The GPU tests
    Tests,
    /// Each kind of kernel on resident data, beside a copy
    Kernels,
    /// Calls from main memory, beside the bus, the CPU and auto
    Offload,
    /// The time to the first result in a new process
    Start,
    /// Other chunks, threads, uploads and workgroups
    Alternatives,
    /// PyTorch, CuPy and OpenCV, where Python has them
    Peers,
}

impl Part {
    /// Its share of the time, and the seconds after which one of its rows is taken to hang.
    fn weight_and_patience(self) -> (u32, u64) {
        match self {
            Self::Checks => (2, 60),
            Self::Tests | Self::Peers => (5, 60),
            Self::Kernels => (6, 30),
            Self::Offload | Self::Alternatives => (3, 30),
            Self::Start => (1, 30),
        }
    }

    fn rows(self, kit: &Kit, deadline: Instant) -> Result<Vec<Row>, Box<dyn Error>> {
        let in_worker = |rows: Vec<Timed>| rows.into_iter().map(Row::in_worker).collect();
        Ok(match self {
            Self::Checks => checks::programs(),
            Self::Tests => checks::tests(kit, deadline)?,
            Self::Kernels => in_worker(kernels::rows()?),
            Self::Offload => in_worker(offload::rows()),
            Self::Start => start::rows(),
            Self::Alternatives => in_worker(alternatives::rows()?),
            Self::Peers => peers::rows(),
        })
    }
}

/// How long a row should take, and when it is ended.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub share: Duration,
    pub deadline: Instant,
}

type Run = dyn Fn(&Kit, Allowance) -> Outcome + Send;

pub(crate) struct Row {
    name: String,
    run: Box<Run>,
}

impl Row {
    pub(crate) fn new(
        name: impl Into<String>,
        run: impl Fn(&Kit, Allowance) -> Outcome + Send + 'static,
    ) -> Self {
        Self { name: name.into(), run: Box::new(run) }
    }

    fn in_worker(Timed { name, .. }: Timed) -> Self {
        Self::new(name.clone(), move |kit, allowance| kit.ask_worker(&name, allowance))
    }
}

/// The programs, and where they run.
pub(crate) struct Kit {
    home: PathBuf,
    pub folder: PathBuf,
    /// It also takes the drivers' caches, so that each run starts alike and leaves nothing behind.
    scratch: TempDir,
    /// The worker, and Python.
    pub servers: [Mutex<Server>; 2],
}

impl Kit {
    /// One of the kit's own files.
    pub(crate) fn file(&self, name: &str) -> PathBuf {
        self.home.join(name)
    }

    pub(crate) fn command(&self, program: PathBuf) -> Command {
        let (mut command, scratch) = (Command::new(program), self.scratch.path());
        command.current_dir(scratch).env("XDG_CACHE_HOME", scratch).env("TMPDIR", scratch);
        command.env("XDG_RUNTIME_DIR", env::var_os("XDG_RUNTIME_DIR").unwrap_or(scratch.into()));
        command
    }

    pub(crate) fn ask_worker(
        &self,
        name: &str,
        Allowance { share, deadline }: Allowance,
    ) -> Outcome {
        let worker = || {
            let mut command = self.command(self.file("run"));
            command.arg(worker::FLAG);
            command
        };
        let request = json!({ "row": name, "seconds": share.as_secs_f64() });
        self.servers[0].lock().unwrap().ask(worker, &request, deadline)
    }
}

/// Gives whether no row has failed.
pub(crate) fn run(
    folder: &Path,
    mut parts: Vec<Part>,
    only: &str,
    time: Duration,
) -> Result<bool, Box<dyn Error>> {
    let (end, mut report) = (Instant::now() + time, Report::create(folder)?);
    let kit = &Kit {
        home: env::current_exe()?.with_file_name(""),
        folder: folder.canonicalize()?,
        scratch: tempfile::tempdir()?,
        servers: Default::default(),
    };
    let deadline = end.min(Instant::now() + Duration::from_secs(60));
    match kit.ask_worker(worker::MACHINE, Allowance { share: Duration::ZERO, deadline }) {
        Ok(machine) => report.describe(machine)?,
        fault => {
            report.add("machine", "opening the GPU", fault)?;
            return Ok(report.finish()?);
        }
    }
    if parts.is_empty() {
        parts.extend(Part::value_variants());
    }
    parts.sort();
    parts.dedup();
    for (i, part) in parts.iter().enumerate() {
        // A device that stayed open would keep its driver warm for the next part.
        kit.servers.iter().for_each(|server| *server.lock().unwrap() = Server::default());
        let weights: u32 = parts[i..].iter().map(|part| part.weight_and_patience().0).sum();
        let left = end.saturating_duration_since(Instant::now());
        run_part(
            kit,
            *part,
            only,
            (left * part.weight_and_patience().0 / weights, end),
            &mut report,
        )?;
    }
    Ok(report.finish()?)
}

/// A part aims at its `share` of the time, and starts no row after twice that.
fn run_part(
    kit: &Kit,
    part: Part,
    only: &str,
    (share, end): (Duration, Instant),
    report: &mut Report,
) -> io::Result<()> {
    let (title, last_start) = (format!("{part:?}").to_lowercase(), Instant::now() + 2 * share);
    let patience = Duration::from_secs(part.weight_and_patience().1);
    report.say(&format!("\n== {title}"))?;
    let mut rows = match part.rows(kit, Instant::now() + Duration::from_secs(10)) {
        Ok(rows) => rows,
        Err(fault) => return report.add(&title, &title, Err(fault.to_string())),
    };
    rows.retain(|row| row.name.to_lowercase().contains(only));
    let queue = Mutex::new((Budget::new(share, rows.len()), rows.into_iter()));
    let report = Mutex::new(report);
    let next = || {
        let (budget, rows) = &mut *queue.lock().unwrap();
        rows.next().map(|row| (row, budget.share()))
    };
    let lane = || {
        while let Some((row, share)) = next() {
            let deadline = end.min(Instant::now() + patience.max(2 * share));
            let outcome = match (Instant::now() < last_start.min(end))
                .then(|| (row.run)(kit, Allowance { share, deadline }))
            {
                None => skipped("there was no time left"),
                Some(Err(_)) if Instant::now() >= end => skipped("there was no time left"),
                Some(outcome) => outcome,
            };
            report.lock().unwrap().add(&title, &row.name, outcome)?;
        }
        Ok(())
    };
    // Only the tests can share the machine, since nothing of them is timed.
    let lanes = if part == Part::Tests { thread::available_parallelism()?.get().min(8) } else { 1 };
    thread::scope(|scope| {
        let lanes = Vec::from_iter((0..lanes).map(|_| scope.spawn(lane)));
        lanes.into_iter().try_for_each(|lane| lane.join().unwrap())
    })
}
