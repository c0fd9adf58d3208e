//! `tristim bench`

mod case;
mod cases;
mod cpu;
#[cfg(feature = "gpu")]
mod gpu;
mod scaling;
#[cfg(feature = "gpu")]
mod stopwatch;
mod timing;

use std::io::Write;

use serde_json::{Value, json};
use tristim::{Backend, Converter, Error};

use crate::common::{Failure, Outcome, remark, table};
use timing::Size;

/// Measure this machine's speed, by back end
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tristim bench\n  tristim bench --json > figures.json\n  tristim bench --scaling"
)]
pub(crate) struct Args {
    /// Print JSON instead of tables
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
    let mut report =
        json!({ "version": env!("CARGO_PKG_VERSION"), "width": size.width, "height": size.height });
    if backend != Backend::Gpu {
        remark("timing the CPU");
        let cpu = Converter::new(Backend::Cpu)?;
        let mut figures = if args.scaling {
            scaling::measure(&cpu, size)?
        } else {
            cpu::measure(&cpu, &cases, size)?
        };
        figures["vectors"] = cpu.vectors().to_string().into();
        figures["threads"] = rayon::current_num_threads().into();
        report["cpu"] = figures;
    }
    if backend != Backend::Cpu {
        let started = std::time::Instant::now();
        match Converter::new(Backend::Gpu) {
            Err(Error::Unavailable(why)) if backend == Backend::Auto => {
                report["verdict"] = format!("Only the CPU was timed, because {why}.").into();
            }
            #[cfg(feature = "gpu")]
            Ok(converter) => {
                gpu::measure(&converter, started.elapsed(), &cases, args, &mut report)?;
            }
            other => _ = (other?, started),
        }
    }
    if args.json {
        return Ok(writeln!(out, "{report:#}")?);
    }
    show(&report, args, out)
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), String::from)
}

fn show(report: &Value, args: &Args, out: &mut impl Write) -> Outcome {
    let (version, Size { width, height }) = (text(&report["version"]), args.size);
    writeln!(out, "tristim {version}: {width}x{height} noise. Speeds are medians, in Mpx/s.")?;
    if let cpu @ Value::Object(_) = &report["cpu"] {
        writeln!(out, "\nCPU: {}, {} threads.", text(&cpu["vectors"]), cpu["threads"])?;
        if args.scaling {
            scaling::show(cpu, out)?;
        } else {
            writeln!(out, "The copy moves as many bytes in memory.\n")?;
            columns(out, &cpu["conversions"], &[["speed", "copy"]])?;
        }
    }
    if let gpu @ Value::Object(_) = &report["gpu"] {
        writeln!(out, "\nGPU: {}.", text(&gpu["adapter"]))?;
        if args.scaling {
            scaling::show(gpu, out)?;
        } else {
            writeln!(
                out,
                "Start-up: {} ms for the device, and {} ms for the first pipeline.\n\
                 Recording a pass takes the host {} µs.\n\
                 The kernel has its data on the device, and is timed by {}.\n\
                 The trip adds upload and read-back.\n\
                 The copy is a kernel that only unpacks and packs the same pixels, or, for frames, greys\n\
                 and differences, as many bytes of 8-bit RGBA.\n",
                gpu["device_ms"],
                gpu["pipeline_ms"],
                gpu["encode_us"],
                text(&gpu["timer"]),
            )?;
            columns(out, &gpu["conversions"], &[["kernel", "copy_kernel"], ["trip", "copy_trip"]])?;
        }
    }
    if let Some(verdict) = report["verdict"].as_str() {
        writeln!(out, "\n{}", verdict.replace(". ", ".\n"))?;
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
