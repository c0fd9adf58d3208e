//! `tristim bench`

mod case;
mod cases;
mod cpu;
#[cfg(feature = "gpu")]
mod gpu;
#[cfg(feature = "gpu")]
mod resident;
mod scaling;
#[cfg(feature = "gpu")]
mod stopwatch;
mod timing;

use std::io::Write;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tristim::{Backend, Converter, Error};

use crate::common::{Failure, Outcome, remark};
use case::Case;
use timing::{Budget, Size};

/// Measure this machine's speed, by back end
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tristim bench\n  tristim bench --json > figures.json\n  tristim bench --scaling"
)]
pub(crate) struct Args {
    /// Print JSON at the end; the tables then go to standard error
    #[arg(long)]
    json: bool,

    /// gpu or cpu to measure only that; auto measures all that is there
    #[arg(long, default_value = "auto", value_parser = ["auto", "gpu", "cpu"])]
    backend: String,

    /// The frame to time
    #[arg(long, value_name = "WxH", default_value = "3840x2160", value_parser = Size::parse)]
    size: Size,

    /// Time only the conversions whose names have this text, such as nv12
    #[arg(long, value_name = "TEXT", conflicts_with = "scaling")]
    only: Option<String>,

    /// Measure instead how time and memory grow, from one frame to ten
    #[arg(long)]
    scaling: bool,
    /// About how long to take at most; every conversion is still timed once
    #[arg(long, default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    seconds: u32,
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    if cfg!(debug_assertions) {
        remark("this is a debug build; build with --release for true figures");
    }
    let (backend, size): (Backend, _) = (args.backend.parse()?, args.size);
    let (mut cases, only) = (cases::all()?, args.only.as_deref().unwrap_or_default());
    cases.retain(|case| case.to_string().contains(&only.to_lowercase()));
    if cases.is_empty() {
        let way = "`tristim bench --size 8x8` lists them";
        return Err(Failure::Usage(format!("no conversion has {only:?} in its name; {way}")));
    }
    let (version, Size { width, height }) = (env!("CARGO_PKG_VERSION"), size);
    let mut report = json!({ "version": version, "width": width, "height": height });
    let tables: &mut dyn Write = if args.json { &mut std::io::stderr() } else { out };
    writeln!(tables, "tristim {version}: {width}x{height} noise. Speeds are medians, in Mpx/s.")?;
    let mut budget = Budget::new(
        Duration::from_secs(args.seconds.into()),
        1 + usize::from(backend == Backend::Auto),
    );

    if backend != Backend::Gpu {
        report["cpu"] = time_the_cpu(&cases, args, budget.share(), tables)?;
    }
    if backend != Backend::Cpu {
        let started = Instant::now();
        match Converter::new(Backend::Gpu) {
            Err(Error::Unavailable(why)) if backend == Backend::Auto => {
                report["verdict"] = format!("Only the CPU was timed, because {why}.").into();
            }
            #[cfg(feature = "gpu")]
            Ok(converter) => {
                gpu::measure(
                    &converter,
                    [started.elapsed(), budget.share()],
                    cases,
                    args,
                    &mut report,
                    tables,
                )?;
            }
            other => _ = (other?, started),
        }
    }
    if let Some(verdict) = report["verdict"].as_str() {
        writeln!(tables, "\n{}", verdict.replace(". ", ".\n"))?;
    }
    if args.json {
        writeln!(out, "{report:#}")?;
    }
    Ok(())
}

fn time_the_cpu(
    cases: &[Case],
    args: &Args,
    allowed: Duration,
    out: &mut dyn Write,
) -> Result<Value, Failure> {
    let (cpu, threads) = (Converter::new(Backend::Cpu)?, rayon::current_num_threads());
    writeln!(out, "\nCPU: {}, {threads} threads.", cpu.vectors())?;
    let mut figures;
    if args.scaling {
        figures = scaling::measure(&cpu, args.size, allowed)?;
        scaling::show(&figures, out)?;
    } else {
        writeln!(out, "The copy moves as many bytes in memory.\n")?;
        let mut budget = Budget::new(allowed, cases.len());
        let measure = |case: &Case| cpu::measure(&cpu, case, args.size, budget.share());
        figures =
            json!({ "conversions": rows(cases, &[["speed", "speed", "copy"]], out, measure)? });
    }
    (figures["vectors"], figures["threads"]) = (cpu.vectors().to_string().into(), threads.into());
    Ok(figures)
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

/// Measures each case, and writes its row at once. A column is a heading, and the keys of a speed and
/// of its limit.
fn rows(
    cases: &[Case],
    columns: &[[&str; 3]],
    out: &mut dyn Write,
    mut measure: impl FnMut(&Case) -> tristim::Result<Value>,
) -> Result<Vec<Value>, Failure> {
    let width = cases.iter().map(|case| case.to_string().len()).max().unwrap_or(0);
    let headings = columns.iter().map(|[heading, ..]| format!("{heading:>9}     copy  ratio"));
    writeln!(out, "{:width$}{}", "conversion", String::from_iter(headings))?;
    let row = |case: &Case| {
        out.flush()?;
        let row = measure(case)?;
        let figures = columns.iter().map(|[_, speed, limit]| {
            let [speed, limit] = [speed, limit].map(|key| row[key].as_f64().unwrap_or(f64::NAN));
            format!("{speed:9.0}{limit:9.0}{:7.2}", speed / limit)
        });
        writeln!(out, "{:width$}{}", case.to_string(), String::from_iter(figures))?;
        Ok(row)
    };
    cases.iter().map(row).collect()
}
