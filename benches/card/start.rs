//! What a new process takes for its first result, on each back end, and whether `auto` chose well.

use std::error::Error;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tristim::{Backend, Converter};

use crate::offload::{SIZES, conversions};
use crate::parts::{Allowance, Kit, Row};
use crate::process::{object, output};
use crate::report::{Outcome, short};
use crate::timing::rounded;
use crate::worker::ms;

pub(crate) const FLAG: &str = "--first";

/// A name, an index of [`conversions`] and one of [`SIZES`], and how long more frames keep coming.
const JOBS: [(&str, usize, usize, Duration); 4] = [
    ("1 Mpx to Lab", 0, 0, Duration::ZERO),
    ("33 Mpx to Lab", 0, 2, Duration::ZERO),
    ("130 Mpx of HDR10 to SDR", 3, 3, Duration::ZERO),
    ("3 s of 4K HDR10 frames to SDR", 3, 1, Duration::from_secs(3)),
];

pub(crate) fn rows() -> Vec<Row> {
    let cold = Row::new("the first kernel, without the driver's cache", |kit, allowance| {
        let mut figures = run(kit, JOBS[0].0, Backend::Gpu, false, allowance)?;
        let [open, first] = ["open_ms", "first_result_ms"].map(|key| &figures[key]);
        figures["summary"] = format!("open after {open} ms, first result after {first} ms").into();
        Ok(figures)
    });
    let jobs = JOBS.map(|(name, ..)| Row::new(name, move |kit, it| compare(kit, name, it)));
    [cold].into_iter().chain(jobs).collect()
}

fn run(kit: &Kit, job: &str, backend: Backend, caches: bool, allowance: Allowance) -> Outcome {
    let mut command = kit.command(kit.file("run"));
    command.args([FLAG, job, &backend.to_string()]);
    if !caches {
        command.env("MESA_SHADER_CACHE_DISABLE", "true").env("__GL_SHADER_DISK_CACHE", "0");
    }
    let lines = output(command, allowance.deadline)?;
    lines.iter().find_map(|line| object(line)).ok_or_else(|| lines.join("\n"))
}

fn compare(kit: &Kit, job: &str, allowance: Allowance) -> Outcome {
    let time = |figures: &Value| figures["ms_a_picture"].as_f64().unwrap_or(f64::NAN);
    let (started, mut runs) = (Instant::now(), [const { Vec::new() }; 3]);
    while runs[0].is_empty() || (runs[0].len() < 5 && started.elapsed() < allowance.share / 2) {
        for (runs, backend) in runs.iter_mut().zip([Backend::Gpu, Backend::Cpu, Backend::Auto]) {
            runs.push(run(kit, job, backend, true, allowance)?);
        }
    }
    let [gpu, cpu, auto] = runs.map(|mut runs| {
        runs.sort_by(|a, b| time(a).total_cmp(&time(b)));
        runs.swap_remove(runs.len() / 2)
    });
    let lag = rounded(time(&auto) / time(&gpu).min(time(&cpu)));
    let [on_gpu, on_cpu, by_auto] = [&gpu, &cpu, &auto].map(|it| &it["first_result_ms"]);
    Ok(json!({
        "summary": format!(
            "first result after {on_gpu} ms on the GPU ({} to open), {on_cpu} on the CPU, {by_auto} by auto; \
             in all, auto took {lag} of the better time",
            gpu["open_ms"],
        ),
        "short": short([(lag <= 1.1, "auto within 10%")]),
        "gpu": gpu,
        "cpu": cpu,
        "auto": auto,
    }))
}

/// Does a job in this process. The clock runs from making the converter to having dropped it.
pub(crate) fn first(job: &str, backend: &str) -> Result<(), Box<dyn Error>> {
    let (_, case, size, length) = JOBS.into_iter().find(|it| it.0 == job).ok_or("no such job")?;
    let (case, size) = (&conversions()[case], SIZES[size].1);
    let mut memory = case.memory(size)?;

    let started = Instant::now();
    let converter = Converter::new(backend.parse()?)?;
    let opened = started.elapsed();
    converter.prepare(if length.is_zero() { 0 } else { u64::MAX });
    let (mut report, mut pictures) = (case.run(&converter, &mut memory, size)?, 1);
    let first = started.elapsed();
    while started.elapsed() < length {
        (report, pictures) = (case.run(&converter, &mut memory, size)?, pictures + 1);
    }
    drop(converter);
    let figures = json!({
        "open_ms": rounded(ms(opened)),
        "first_result_ms": rounded(ms(first)),
        "pictures": pictures,
        "ms_a_picture": ms(started.elapsed() / pictures),
        "last_on": report.backend.to_string(),
    });
    println!("{figures}");
    Ok(())
}
