//! Measures how a back end's time and memory grow with the image.

use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};
use tristim::{Converter, Result};

use super::text;
use super::timing::{Size, race, rounded, timed};
use crate::common::{Outcome, table};

/// The heights that are timed, in frames.
const FRAMES: [usize; 4] = [1, 2, 5, 10];

pub(super) fn measure(converter: &Converter, frame: Size, allowed: Duration) -> Result<Value> {
    let case = super::cases::headline();
    let sizes = FRAMES.map(|frames| Size { height: frames * frame.height, ..frame });
    let mut memory = case.memory(sizes[FRAMES.len() - 1])?;
    let times: [_; FRAMES.len()] =
        race(allowed, |rival| timed(|| case.run(converter, &mut memory, sizes[rival])))?;
    let rows = sizes.into_iter().zip(times).map(|(size, time)| {
        let ms = rounded(time.as_secs_f64() * 1e3);
        json!({ "pixels": size.pixels(), "ms": ms, "speed": size.speed(time) })
    });
    let extra = peak_memory().map(|peak| peak.saturating_sub(memory.bytes()).div_ceil(1 << 20));
    Ok(json!({ "name": case.to_string(), "sizes": rows.collect::<Vec<_>>(), "extra_mib": extra }))
}

/// The most bytes that this process has had in memory, a driver's among them. Only Linux says.
fn peak_memory() -> Option<usize> {
    // Under Wine that file is there too, and is another process's.
    let status =
        std::fs::read_to_string("/proc/self/status").ok().filter(|_| cfg!(target_os = "linux"))?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024 * line.split_whitespace().next()?.parse::<usize>().ok()?)
}

pub(super) fn show(figures: &Value, mut out: &mut dyn Write) -> Outcome {
    writeln!(out, "{}, from main memory to main memory.\n", text(&figures["name"]))?;
    let keys = ["pixels", "ms", "speed"];
    let sizes = figures["sizes"].as_array().into_iter().flatten();
    let rows = sizes.map(|size| keys.map(|key| text(&size[key])));
    let rows: Vec<_> = [keys.map(String::from)].into_iter().chain(rows).map(Vec::from).collect();
    table(&mut out, &rows, 0)?;
    if let Some(extra) = figures["extra_mib"].as_u64() {
        writeln!(out, "\nThe process's peak memory beyond input and output: {extra} MiB.")?;
    }
    Ok(())
}
