//! Other choices than tristim's own, each timed in turns with that.

use std::time::Duration;

use serde_json::{Value, json};
use tristim::tuning::{Tuning, Upload};
use tristim::{Converter, Result};

use crate::case::Case;
use crate::kernels::{Kind, Loaded, kinds, race_on_device};
use crate::offload::{SIZES, conversions};
use crate::stopwatch::{Stopwatch, failed};
use crate::timing::{Size, race, timed};
use crate::worker::{Card, Timed, UHD_8K, ms, ratio};

/// A name, a tuning, and the threads that copy if they are not all.
type Alternative = (String, Tuning, Option<usize>);

fn of_transfers() -> Vec<Alternative> {
    let own = Tuning::default();
    let chunk = |mib: usize| {
        let tuning = Tuning { chunk_bytes: Some(mib << 20), cuts_finely: Some(false), ..own };
        (format!("chunks of {mib} MiB"), tuning, None)
    };
    let ring = |ring| (format!("a ring of {ring}"), Tuning { ring: Some(ring), ..own }, None);
    let upload = |way| (format!("upload {way:?}"), Tuning { upload: Some(way), ..own }, None);
    let threads = [1, 2, 4, 8, 16, 32].into_iter().filter(|it| *it < rayon::current_num_threads());
    let mut all = Vec::from([1, 2, 4, 8, 16, 32, 64].map(chunk));
    all.extend([1, 2, 6].map(ring));
    all.extend([Upload::Staged, Upload::Queued, Upload::InPlace].map(upload));
    all.extend(threads.map(|count| (format!("threads that copy: {count}"), own, Some(count))));
    all
}

/// Each with the names of the kernels that it is tried on.
fn of_kernels() -> Vec<(String, Tuning, &'static [&'static str])> {
    const ROWS: &[&str] = &["buffers: 8-bit srgb to f32 lab", "buffers: 8-bit srgb to 8-bit hsv"];
    const SQUARES: &[&str] = &[
        "sRGB texture to lab in Rgba16Float, by a compute pass",
        "rec709 nv12 linear to srgb rgba u8",
    ];
    const FRAMES: &[&str] = &[
        "srgb rgba u8 to rec709 nv12 linear",
        "rec2100-pq u16 to rec2100-pq p010le linear",
        "buffers: 10-bit PQ 4:2:0, photo, to 8-bit 4:2:0",
    ];
    const LOOPS: &[&str] =
        &[FRAMES[0], "sRGB texture to rec709 NV12 in textures", "rec2020 u16 to srgb u8, css"];
    let own = Tuning::default();
    let shaped = |[x, y]: [u32; 2], kernels| {
        (format!("workgroups of {x}x{y}"), Tuning { workgroup: Some([x, y]), ..own }, kernels)
    };
    let shared = Tuning { shares_lines: true, ..own };
    let mut all = Vec::from([[64, 1], [128, 1]].map(|shape| shaped(shape, ROWS)));
    all.extend([[8, 8], [32, 8], [64, 4]].map(|shape| shaped(shape, SQUARES)));
    all.extend([[8, 16], [16, 16], [32, 8]].map(|shape| shaped(shape, FRAMES)));
    all.extend([
        ("stores through workgroup memory".to_owned(), shared, FRAMES),
        ("the same in 16x16".to_owned(), Tuning { workgroup: Some([16, 16]), ..shared }, FRAMES),
        ("loops with counters".to_owned(), Tuning { bounds_loops: true, ..own }, LOOPS),
    ]);
    all
}

pub(crate) fn rows() -> Result<Vec<Timed>> {
    let ([lab, hsv, nv12, _], kinds, mut rows) = (conversions(), kinds()?, Vec::new());
    for (case, (label, size)) in [(lab, SIZES[2]), (nv12, SIZES[1]), (hsv, SIZES[0])] {
        for (name, tuning, threads) in of_transfers() {
            let (name, case) = (format!("{case}, {label}, {name}"), case.clone());
            rows.push(Timed::new(name, move |card, allowed| {
                transfer(card, (&case, size), tuning, threads, allowed)
            }));
        }
    }
    for (name, tuning, kernels) in of_kernels() {
        for wanted in kernels {
            let kind = kinds.iter().find(|kind| kind.name == *wanted);
            let kind = kind.ok_or_else(|| failed(format!("no kernel is called {wanted}")))?.clone();
            rows.push(Timed::new(format!("{wanted}, 8K, {name}"), move |card, allowed| {
                kernel(card, &kind, tuning, allowed)
            }));
        }
    }
    Ok(rows)
}

fn verdict(size: Size, [own, other]: [Duration; 2]) -> Value {
    let speed = ratio(own, other);
    json!({
        "summary": format!("{speed} of the default's speed"),
        "pixels": size.pixels(),
        "default_ms": ms(own),
        "ms": ms(other),
        "speed_over_default": speed,
    })
}

fn transfer(
    card: &mut Card,
    (case, size): (&Case, Size),
    tuning: Tuning,
    threads: Option<usize>,
    allowed: Duration,
) -> Result<Value> {
    // Both get new buffers, since a slot that has grown for an earlier row may lie elsewhere.
    let queue = card.device.queue();
    let own = Converter::tuned(&card.device, &queue, Tuning::default())?;
    let other = match tuning.upload {
        Some(Upload::InPlace) => card.with_mappable_buffers(tuning)?,
        _ => Some(Converter::tuned(&card.device, &queue, tuning)?),
    };
    let Some(other) = other else {
        return Ok(json!({ "skipped": "the adapter's kernels cannot read a mapped buffer" }));
    };
    let pool = threads.map(|count| rayon::ThreadPoolBuilder::new().num_threads(count).build());
    let (pool, memory) = (pool.transpose().map_err(failed)?, card.pictures.of(case, size)?);
    let times = race(allowed, |rival| match (rival, &pool) {
        (0, _) => timed(|| case.run(&own, memory, size)),
        (_, None) => timed(|| case.run(&other, memory, size)),
        (_, Some(pool)) => pool.install(|| timed(|| case.run(&other, memory, size))),
    })?;
    Ok(verdict(size, times))
}

fn kernel(
    Card { device, .. }: &Card,
    kind: &Kind,
    tuning: Tuning,
    allowed: Duration,
) -> Result<Value> {
    let stopwatch = &mut Stopwatch::new(device)?;
    let (size, times) = race_on_device(device, kind, UHD_8K, allowed, |size, allowed| {
        let load = |tuning| Loaded::new(device, kind, size, tuning);
        let rivals = [load(Tuning::default())?, load(tuning)?];
        race(allowed, |rival| rivals[rival].time(stopwatch))
    })?;
    Ok(verdict(size, times))
}
