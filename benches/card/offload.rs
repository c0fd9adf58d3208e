//! Calls from main memory to main memory, beside the bus, the CPU and `auto`.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tristim::video::{Chroma, Coding, Layout};
use tristim::{Backend, Converter, Depth, Options, Result, Space, ToneMap};

use crate::bus::Bus;
use crate::case::{Case, CaseEnd, Operation, Storage};
use crate::cases::headline;
use crate::report::short;
use crate::timing::{Size, race, timed};
use crate::worker::{Card, Timed, UHD_4K, UHD_8K, ms, rate, ratio};

pub(crate) const SIZES: [(&str, Size); 4] = [
    ("1 Mpx", Size { width: 1280, height: 800 }),
    ("8 Mpx", UHD_4K),
    ("33 Mpx", UHD_8K),
    ("130 Mpx", Size { width: 15_360, height: 8640 }),
];

/// Lab, HSV, a video's frame, and HDR10 to SDR. The peers have the first three.
pub(crate) fn conversions() -> [Case; 4] {
    let frame = |space, layout, coding| CaseEnd { space, storage: Storage::Frame(layout, coding) };
    let screen = CaseEnd::rgb(Space::SRGB, Depth::U8);
    let nv12 = frame(Space::SRGB, Layout::NV12, Coding::SD.with_chroma(Chroma::Nearest));
    let tone_mapped = Case {
        source: frame(Space::REC2100_PQ, Layout::YUV420P10, Coding::UHD),
        target: frame(Space::REC709, Layout::YUV420P, Coding::HD),
        task: Operation::Convert(Options::default().with_tone_map(ToneMap::Photo), Some("photo")),
    };
    let hsv = Case::new(screen.clone(), CaseEnd::rgb(Space::HSV, Depth::U8));
    [headline(), hsv, Case::new(nv12, screen), tone_mapped]
}

pub(crate) fn rows() -> Vec<Timed> {
    let row = |case: Case, (label, size)| {
        Timed::new(format!("{case}, {label}"), move |card, time| measure(card, &case, size, time))
    };
    conversions().iter().flat_map(|case| SIZES.map(|size| row(case.clone(), size))).collect()
}

fn measure(card: &mut Card, case: &Case, size: Size, allowed: Duration) -> Result<Value> {
    let (started, memory) = (Instant::now(), card.pictures.of(case, size)?);
    let (cpu, auto) = (Converter::new(Backend::Cpu)?, Converter::new(Backend::Auto)?);
    // `auto` is timed once it has opened its device and made its first trials.
    auto.prepare(u64::MAX);
    let mut warm = Duration::ZERO;
    while warm < Duration::from_millis(200) {
        warm += timed(|| case.run(&auto, memory, size))?;
        auto.settle();
    }
    let (bus, mut chosen) = (Bus::new(&card.device)?, Backend::Cpu);
    let [sent, received] = [&memory.sources[0], &memory.target].map(|it| it.bytes().len());
    let times = race(allowed.saturating_sub(started.elapsed()), |rival| match rival {
        0 => timed(|| case.run(&card.gpu, memory, size)),
        1 => timed(|| case.run(&cpu, memory, size)),
        2 => timed(|| case.run(&auto, memory, size).map(|report| chosen = report.backend)),
        3 => bus.write(memory.sources[0].bytes()),
        4 => bus.upload(sent),
        5 => bus.download(received),
        _ => bus.read(memory.target.bytes_mut()?),
    })?;
    let [on_gpu, on_cpu, by_auto, write, upload, download, read] = times;
    let (up, down) = (write.max(upload), download.max(read));
    let (share, lead, lag) =
        (ratio(up + down, on_gpu), ratio(on_cpu, on_gpu), ratio(by_auto, on_gpu.min(on_cpu)));
    Ok(json!({
        "summary": format!(
            "{} ms, {share} of the bus ({} GB/s up, {} down), {lead} of the CPU's speed; \
             auto took {lag} of the better time, on the {chosen}",
            ms(on_gpu), rate(sent, up), rate(received, down),
        ),
        "short": short([
            (share >= 0.8 || size.pixels() != UHD_8K.pixels(), "0.8 of the bus"),
            (lag <= 1.1, "auto within 10%"),
        ]),
        "pixels": size.pixels(),
        "bytes_up": sent,
        "bytes_down": received,
        "gpu_ms": ms(on_gpu),
        "cpu_ms": ms(on_cpu),
        "auto_ms": ms(by_auto),
        "auto_chose": chosen.to_string(),
        "write_mapped_ms": ms(write),
        "upload_ms": ms(upload),
        "download_ms": ms(download),
        "read_mapped_ms": ms(read),
        "share_of_bus": share,
    }))
}
