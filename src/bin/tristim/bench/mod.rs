//! `tristim bench`

mod cpu;
#[cfg(feature = "gpu")]
mod gpu;
mod timing;

use std::io::Write;

use serde_json::{Value, json};
use tristim::Depth::{F16, F32, U8, U16};
use tristim::{Backend, Converter, Depth, Error, Space};

use crate::common::{Outcome, remark, table};
use timing::{Case, HEIGHT, WIDTH};

/// Measure this machine's speed, by back end
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tristim bench\n  tristim bench --json > figures.json")]
pub(crate) struct Args {
    /// Print JSON instead of tables
    #[arg(long)]
    json: bool,

    /// gpu or cpu to measure only that; auto measures all that is there
    #[arg(long, default_value = "auto", value_parser = ["auto", "gpu", "cpu"])]
    backend: String,
}

/// The classic conversions in their usual depths, then one space for each other kind of step.
const PAIRS: [(Space, Depth, Space, Depth); 17] = [
    (Space::SRGB, U8, Space::LAB, F32),
    (Space::SRGB, F32, Space::LAB, F32),
    (Space::SRGB, U8, Space::LAB, U8),
    (Space::SRGB, U16, Space::LAB, F16),
    (Space::SRGB, F32, Space::LUV, F32),
    (Space::SRGB, F32, Space::HSV, F32),
    (Space::SRGB, U8, Space::HSV, U8),
    (Space::SRGB, F32, Space::YIQ, F32),
    (Space::SRGB_LINEAR, F32, Space::XYZ, F32),
    (Space::SRGB, F32, Space::XYY, F32),
    (Space::SRGB, F32, Space::HSL, F32),
    (Space::SRGB, F32, Space::LCH, F32),
    (Space::SRGB, F32, Space::OKLAB, F32),
    (Space::SRGB, F32, Space::A98_RGB, F32),
    (Space::SRGB, F32, Space::PROPHOTO_RGB, F32),
    (Space::SRGB, F32, Space::REC2100_PQ, F32),
    (Space::SRGB, F32, Space::REC2100_HLG, F32),
];

fn cases() -> impl Iterator<Item = Case> {
    PAIRS.into_iter().flat_map(|(a, a_depth, b, b_depth)| {
        let (a, b) = ((a, a_depth), (b, b_depth));
        [Case { source: a.clone(), target: b.clone() }, Case { source: b, target: a }]
    })
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    if cfg!(debug_assertions) {
        remark("this is a debug build; build with --release for true figures");
    }
    let backend: Backend = args.backend.parse()?;
    let mut report =
        json!({ "version": env!("CARGO_PKG_VERSION"), "width": WIDTH, "height": HEIGHT });
    if backend != Backend::Gpu {
        remark("timing the CPU");
        report["cpu"] = cpu::measure()?;
    }
    if backend != Backend::Cpu {
        let started = std::time::Instant::now();
        match Converter::new(Backend::Gpu) {
            Err(Error::Unavailable(why)) if backend == Backend::Auto => {
                report["verdict"] = format!("Only the CPU was timed, because {why}.").into();
            }
            #[cfg(feature = "gpu")]
            Ok(converter) => {
                remark("timing the GPU");
                gpu::measure(&converter, started, &mut report)?;
            }
            other => _ = (other?, started),
        }
    }
    if args.json {
        return Ok(writeln!(out, "{report:#}")?);
    }
    show(&report, out)
}

fn show(report: &Value, out: &mut impl Write) -> Outcome {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), String::from);
    writeln!(
        out,
        "tristim {}: a {WIDTH}x{HEIGHT} frame of noise, best of several runs, in Mpx/s.",
        text(&report["version"])
    )?;
    let (cpu, gpu) = (&report["cpu"], &report["gpu"]);
    if !cpu.is_null() {
        writeln!(
            out,
            "\nCPU: {}, {} threads. The copy moves as many bytes in memory.\n",
            text(&cpu["vectors"]),
            cpu["threads"]
        )?;
        columns(out, &cpu["conversions"], &[["speed", "copy"]])?;
    }
    if !gpu.is_null() {
        writeln!(
            out,
            "\nGPU: {}.\nStart-up: {} ms for the device, and {} ms for the first pipeline.\n\
             The kernel has its data on the device and is timed by {}; the trip adds upload and\n\
             read-back. The copy is a kernel that only unpacks and packs the same pixels.\n",
            text(&gpu["adapter"]),
            gpu["device_ms"],
            gpu["pipeline_ms"],
            text(&gpu["timer"]),
        )?;
        columns(out, &gpu["conversions"], &[["kernel", "copy_kernel"], ["trip", "copy_trip"]])?;
    }
    if let Some(verdict) = report["verdict"].as_str() {
        writeln!(out, "\n{verdict}")?;
    }
    Ok(())
}

/// Writes each speed beside its limit and their ratio.
fn columns(out: &mut impl Write, conversions: &Value, pairs: &[[&str; 2]]) -> Outcome {
    let header = pairs.iter().flat_map(|[speed, _]| [speed, "copy", "ratio"]);
    let mut rows = vec![["conversion"].into_iter().chain(header).map(String::from).collect()];
    for row in conversions.as_array().into_iter().flatten() {
        let figures = pairs.iter().flat_map(|keys| {
            let [speed, limit] = keys.map(|key| row[key].as_f64().unwrap_or(f64::NAN));
            [format!("{speed:.0}"), format!("{limit:.0}"), format!("{:.2}", speed / limit)]
        });
        rows.push(row["name"].as_str().map(String::from).into_iter().chain(figures).collect());
    }
    Ok(table(out, &rows, 1)?)
}
