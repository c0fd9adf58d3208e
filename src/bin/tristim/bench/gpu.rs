//! Times the GPU back end beside a kernel that only copies, and against the CPU.

use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};
use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{self, BufferUsages};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, Options, Result, Space, ToneMap,
};

use super::case::{Case, CaseEnd};
use super::cases::{has_its_own_kind_of_kernel, headline, is_rgb};
use super::resident::Resident;
use super::stopwatch::{Stopwatch, buffer, failed, race_on_rows};
use super::timing::{Budget, Size, race, rounded, timed};
use super::{Args, rows, scaling};
use crate::common::{Outcome, describe};

/// Adds the GPU's figures and the verdict to the report. `opening` is the time that the device took.
pub(super) fn measure(
    converter: &Converter,
    [opening, allowed]: [Duration; 2],
    mut cases: Vec<Case>,
    args: &Args,
    report: &mut Value,
    out: &mut dyn Write,
) -> Outcome {
    let device = converter.device().ok_or_else(|| failed("it has no device"))?;
    let adapter = describe(&device.adapter_info()).join(", ");
    writeln!(out, "\nGPU: {adapter}.")?;
    if args.scaling {
        report["gpu"] = scaling::measure(converter, args.size, allowed)?;
        scaling::show(&report["gpu"], out)?;
    } else {
        cases.retain(|case| args.only.is_some() || has_its_own_kind_of_kernel(case));
        let mut budget = Budget::new(allowed.mul_f64(0.9), cases.len());
        let (case, pixel) = (headline(), Size { width: 1, height: 1 });
        let mut memory = case.memory(pixel)?;
        let building = timed(|| case.run(converter, &mut memory, pixel))?;
        let (device_ms, pipeline_ms) = (opening.as_millis(), building.as_millis());
        let [encode_us, new_numbers_us] =
            host_times(device, allowed / 50)?.map(|time| rounded(time.as_secs_f64() * 1e6));
        writeln!(
            out,
            "Start-up: {device_ms} ms for the device, and {pipeline_ms} ms for the first pipeline.\n\
             Recording a pass takes the host {encode_us} µs, and {new_numbers_us} µs with a new peak and exposure.\n\
             The kernel has its data on the device. The whole call adds upload and read-back.\n\
             The copy is a kernel that only unpacks and packs the same pixels, or, for frames, greys\n\
             and differences, as many bytes of 8-bit RGBA. A slow device is given fewer rows.\n",
        )?;
        let mut stopwatch = Stopwatch::new(device)?;
        let columns = [["kernel", "kernel", "copy_kernel"], ["whole", "trip", "copy_trip"]];
        let conversions = rows(&cases, &columns, out, |case| {
            measure_case(converter, device, &mut stopwatch, case, args.size, budget.share())
        })?;
        writeln!(out, "\nThe kernels were timed by {}.", stopwatch.name())?;
        report["gpu"] = json!({
            "device_ms": device_ms,
            "pipeline_ms": pipeline_ms,
            "encode_us": encode_us,
            "new_numbers_us": new_numbers_us,
            "conversions": conversions,
            "timer": stopwatch.name(),
        });
        compare(converter, args.size, [opening + building, allowed / 10], report)?;
    }
    report["gpu"]["adapter"] = adapter.into();
    Ok(())
}

/// What a pass costs the calling thread: its `encode`, and its share of the encoder's `finish`.
/// The second time is with numbers that no earlier pass had.
fn host_times(device: &wgpu::Device, allowed: Duration) -> Result<[Duration; 2]> {
    const PASSES: u32 = 16;
    let (photo, mut slider) = (Options::default().with_tone_map(ToneMap::Photo), 0.0);
    let mut pass = Pass::new(
        device,
        Conversion::new(Space::REC2100_PQ, Space::SRGB).with_options(photo.clone()),
    )?;
    let format = Format::new(Depth::F32, Channels::Rgb);
    let room = || buffer(device, format.bytes(), BufferUsages::STORAGE);
    let buffers = [room()?, room()?];
    let [input, output] = buffers.each_ref().map(|buffer| Pixels::buffer(buffer, 1, 1, format));
    let times = race(allowed, |rival| {
        timed(|| {
            let mut encoder = device.create_command_encoder(&Default::default());
            for _ in 0..PASSES {
                if rival == 1 {
                    slider = (slider + 1e-4) % 1.0;
                    pass.set_options(
                        photo.clone().with_exposure(slider).with_target_peak(300.0 + slider),
                    )?;
                }
                pass.encode(&mut encoder, input, output)?;
            }
            Ok(encoder.finish())
        })
    })?;
    Ok(times.map(|time| time / PASSES))
}

/// What only moves a case's bytes. From a space to itself, the optimiser leaves no step.
fn copy_of(case: &Case, size: Size, bytes: usize) -> (Case, Size) {
    if is_rgb(&case.source) && is_rgb(&case.target) {
        let plain = |end: &CaseEnd| CaseEnd { space: Space::SRGB, storage: end.storage };
        return (Case::new(plain(&case.source), plain(&case.target)), size);
    }
    let rgba = CaseEnd::pixels(Space::SRGB, Depth::U8, Channels::Rgba);
    (Case::new(rgba.clone(), rgba), Size { height: bytes.div_ceil(8 * size.width), ..size })
}

fn measure_case(
    converter: &Converter,
    device: &wgpu::Device,
    stopwatch: &mut Stopwatch,
    case: &Case,
    frame: Size,
    allowed: Duration,
) -> Result<Value> {
    let time = |size: Size, allowed| {
        let memory = case.memory(size)?;
        let (copy, copy_size) = copy_of(case, size, memory.bytes());
        let mut memories = [memory, copy.memory(copy_size)?];
        let rivals = [
            Resident::new(device, case.clone(), size, (&memories[0], size.height))?,
            Resident::new(device, copy, copy_size, (&memories[1], copy_size.height))?,
        ];
        race::<4>(allowed, |rival| match (rival, &rivals[rival % 2]) {
            (0 | 1, resident) => resident.time(stopwatch, &[]),
            (_, Resident { case, size, .. }) => {
                timed(|| case.run(converter, &mut memories[rival % 2], *size))
            }
        })
    };
    let (size, times) = race_on_rows(frame, allowed, time)?;
    let [kernel, copy_kernel, whole, copy_whole] = times.map(|time| size.speed(time));
    Ok(json!({
        "name": case.to_string(),
        "height": size.height,
        "kernel": kernel,
        "copy_kernel": copy_kernel,
        "trip": whole,
        "copy_trip": copy_whole,
    }))
}

/// Adds which back end is faster from main memory to main memory, and from what size.
fn compare(
    gpu: &Converter,
    frame: Size,
    [start_up, allowed]: [Duration; 2],
    report: &mut Value,
) -> Result<()> {
    let (case, converters) = (headline(), [gpu, &Converter::new(Backend::Cpu)?]);
    let mut memory = case.memory(frame)?;
    let (mut wins_from, mut lead, mut ratio) = (None, 0.0, 0.0);
    for rows in [1024, 256, 64, 16, 8, 4, 2, 1].map(|share| frame.height.div_ceil(share)) {
        let pixels = frame.width * rows;
        let size = Size { height: rows, ..frame };
        let [on_gpu, on_cpu] =
            race(allowed / 8, |rival| timed(|| case.run(converters[rival], &mut memory, size)))?
                .map(|time| time.as_secs_f64());
        wins_from = if on_gpu < on_cpu { wins_from.or(Some(pixels)) } else { None };
        (lead, ratio) = ((on_cpu - on_gpu) / pixels as f64, on_cpu / on_gpu);
    }
    let repays_from = wins_from.map(|_| (start_up.as_secs_f64() / lead).ceil());
    report["gpu_faster_from_pixels"] = json!(wins_from);
    report["gpu_repays_start_up_from_pixels"] = json!(repays_from);
    let (winner, ratio, sizes) = match wins_from.zip(repays_from) {
        Some((warm, cold)) => {
            let [warm, cold] = [warm as f64, cold].map(|pixels| rounded(pixels / 1e6));
            (
                "GPU",
                ratio,
                format!("It leads from {warm} Mpx, and repays its start-up after {cold:.0} Mpx."),
            )
        }
        None => ("CPU", 1.0 / ratio, "No size was found from which the GPU leads.".to_owned()),
    };
    report["verdict"] = format!(
        "For {case} in main memory, the {winner} is {ratio:.1} times as fast on a frame. {sizes}"
    )
    .into();
    Ok(())
}
