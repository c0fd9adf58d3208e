//! Times the GPU back end beside a kernel that only copies, and against the CPU.

use std::time::Duration;

use serde_json::{Value, json};
use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{self, BufferUsages};
use tristim::{Backend, Channels, Conversion, Converter, Depth, Format, Image, Result, Space};

use super::stopwatch::{Stopwatch, buffer, failed};
use super::timing::{Case, Size, race, rounded, timed, views};
use super::{Args, headline, scaling};
use crate::common::{describe, remark};

/// Adds the GPU's figures and the verdict to the report. `opening` is the time that the device took.
pub(super) fn measure(
    converter: &Converter,
    opening: Duration,
    args: &Args,
    report: &mut Value,
) -> Result<()> {
    remark("timing the GPU");
    let device = converter.device().ok_or_else(|| failed("it has no device"))?;
    if args.scaling {
        report["gpu"] = scaling::measure(converter, args.size)?;
    } else {
        let (source, mut target) = headline().frames(Size { width: 1, height: 1 })?;
        let building = timed(|| converter.convert(source.view(), target.view_mut()))?;

        let mut stopwatch = Stopwatch::new(device)?;
        // Lab in each pair of depths, and the costliest curve.
        let is_timed = |space: &Space| [Space::LAB, Space::REC2100_PQ].contains(space);
        let conversions: Result<Vec<Value>> = super::cases()
            .filter(|case| case.spaces().iter().any(is_timed))
            .map(|case| measure_case(converter, device, &mut stopwatch, &case, args.size))
            .collect();
        report["gpu"] = json!({
            "device_ms": opening.as_millis(),
            "pipeline_ms": building.as_millis(),
            "encode_us": rounded(host_time(device)?.as_secs_f64() * 1e6),
            "conversions": conversions?,
            "timer": stopwatch.name(),
        });
        compare(converter, args.size, opening + building, report)?;
    }
    report["gpu"]["adapter"] = describe(&device.adapter_info()).join(", ").into();
    Ok(())
}

/// What a pass costs the calling thread: its `encode`, and its share of the encoder's `finish`.
fn host_time(device: &wgpu::Device) -> Result<Duration> {
    const PASSES: u32 = 16;
    let pass = Pass::new(device, Conversion::new(Space::SRGB, Space::LAB))?;
    let format = Format::new(Depth::F32, Channels::Rgb);
    let room = || buffer(device, format.bytes(), BufferUsages::STORAGE);
    let buffers = [room()?, room()?];
    let [input, output] = buffers.each_ref().map(|buffer| Pixels::buffer(buffer, 1, 1, format));
    let [time] = race(|_| {
        timed(|| {
            let mut encoder = device.create_command_encoder(&Default::default());
            (0..PASSES).try_for_each(|_| pass.encode(&mut encoder, input, output))?;
            Ok(encoder.finish())
        })
    })?;
    Ok(time / PASSES)
}

fn measure_case(
    converter: &Converter,
    device: &wgpu::Device,
    stopwatch: &mut Stopwatch,
    case: &Case,
    size: Size,
) -> Result<Value> {
    let mut frames = case.frames(size)?;
    let room = |image: &Image| {
        buffer(device, image.bytes().len(), BufferUsages::STORAGE | BufferUsages::COPY_DST)
    };
    let (input, output) = (room(&frames.0)?, room(&frames.1)?);
    let mut words = frames.0.bytes().to_vec();
    words.resize(input.size() as usize, 0);
    device.queue().write_buffer(&input, 0, &words);
    let ends =
        [(&input, frames.0.format()), (&output, frames.1.format())].map(|(buffer, format)| {
            Pixels::buffer(buffer, size.width as u32, size.height as u32, format)
        });

    // From a space to itself, the optimiser leaves no step: that is the copy.
    let spaces = [case.spaces(), [Space::SRGB, Space::SRGB]];
    let [convert, copy] = spaces.clone().map(|[a, b]| Pass::new(device, Conversion::new(a, b)));
    let passes = [convert?, copy?];
    let [kernel, copy_kernel, trip, copy_trip] = race(|rival| match rival {
        0 | 1 => stopwatch.time(&passes[rival], ends),
        _ => {
            let (source, target) = views(&mut frames, size.height, spaces[rival - 2].clone())?;
            timed(|| converter.convert(source, target))
        }
    })?
    .map(|time| size.speed(time));
    Ok(json!({
        "name": case.to_string(),
        "kernel": kernel,
        "copy_kernel": copy_kernel,
        "trip": trip,
        "copy_trip": copy_trip,
    }))
}

/// Adds which back end is faster from main memory to main memory, and from what size.
fn compare(gpu: &Converter, frame: Size, start_up: Duration, report: &mut Value) -> Result<()> {
    let (case, converters) = (headline(), [gpu, &Converter::new(Backend::Cpu)?]);
    let mut frames = case.frames(frame)?;
    let (mut wins_from, mut lead, mut ratio) = (None, 0.0, 0.0);
    for rows in [1024, 256, 64, 16, 8, 4, 2, 1].map(|share| frame.height.div_ceil(share)) {
        let pixels = frame.width * rows;
        let [on_gpu, on_cpu] = race(|rival| {
            let (source, target) = views(&mut frames, rows, case.spaces())?;
            timed(|| converters[rival].convert(source, target))
        })?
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
