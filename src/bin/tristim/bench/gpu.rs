//! Times the GPU back end beside a kernel that only copies, and against the CPU.

use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{self, BufferUsages};
use tristim::{Backend, Conversion, Converter, Error, Image, Result, Space, View, ViewMut};

use super::timing::{Case, HEIGHT, WIDTH, race, speed, timed};
use crate::common::adapter_of;

/// Adds the GPU's figures and the verdict to the report. `started` is from before the device opened.
pub(super) fn measure(converter: &Converter, started: Instant, report: &mut Value) -> Result<()> {
    let opening = started.elapsed();
    let device = converter.device().ok_or_else(|| failed("it has no device"))?;
    // Lab in three pairs of depths, and the costliest curve.
    let is_timed = |(i, case): &(usize, Case)| *i < 5 || case.target.0 == Space::REC2100_PQ;
    let cases: Vec<Case> =
        super::cases().enumerate().filter(is_timed).map(|(_, case)| case).collect();
    let (source, mut target) = cases[0].frames(1, 1)?;
    let building = timed(|| converter.convert(source.view(), target.view_mut()))?;

    let conversions: Result<Vec<Value>> =
        cases.iter().map(|case| measure_case(converter, device, case)).collect();
    let milliseconds = |time: Duration| (time.as_secs_f64() * 1e4).round() / 10.0;
    report["gpu"] = json!({
        "adapter": adapter_of(converter),
        "device_ms": milliseconds(opening),
        "pipeline_ms": milliseconds(building),
        "timer": if has_timestamps(device) { "timestamp queries" } else { "the clock" },
        "conversions": conversions?,
    });
    compare(converter, &cases[0], opening + building, report)
}

fn failed(why: impl ToString) -> Error {
    Error::Gpu(why.to_string())
}

fn has_timestamps(device: &wgpu::Device) -> bool {
    device.features().contains(wgpu::Features::TIMESTAMP_QUERY)
}

fn buffer(device: &wgpu::Device, size: usize, usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: size as u64,
        usage,
        mapped_at_creation: false,
    })
}

fn measure_case(converter: &Converter, device: &wgpu::Device, case: &Case) -> Result<Value> {
    let (source, mut target) = case.frames(WIDTH, HEIGHT)?;
    let usage = BufferUsages::STORAGE | BufferUsages::COPY_DST;
    let [input, output] = [&source, &target]
        .map(|image| (buffer(device, image.bytes().len(), usage), image.format()));
    device.queue().write_buffer(&input.0, 0, source.bytes());
    let ends = [&input, &output]
        .map(|(buffer, format)| Pixels::buffer(buffer, WIDTH as u32, HEIGHT as u32, *format));

    // From a space to itself, the optimiser leaves no step.
    let conversions = [
        Conversion::new(source.space().clone(), target.space().clone()),
        Conversion::new(Space::SRGB, Space::SRGB),
    ];
    let passes =
        [Pass::new(device, conversions[0].clone())?, Pass::new(device, conversions[1].clone())?];
    let mut copied = vec![0u8; target.bytes().len()];
    let stride = |image: &Image| WIDTH * image.format().bytes();
    let [kernel, copy_kernel, trip, copy_trip] = race(|rival| match rival {
        0 | 1 => on_device(device, &passes[rival], ends),
        2 => timed(|| converter.convert(source.view(), target.view_mut())),
        _ => timed(|| {
            converter.convert(
                View::from_bytes(
                    source.bytes(),
                    WIDTH,
                    HEIGHT,
                    stride(&source),
                    source.format(),
                    Space::SRGB,
                )?,
                ViewMut::from_bytes(
                    &mut copied,
                    WIDTH,
                    HEIGHT,
                    stride(&target),
                    target.format(),
                    Space::SRGB,
                )?,
            )
        }),
    })?
    .map(speed);
    Ok(
        json!({ "name": case.to_string(), "kernel": kernel, "copy_kernel": copy_kernel, "trip": trip, "copy_trip": copy_trip }),
    )
}

/// The time of one pass, by timestamps where the device has them.
fn on_device(device: &wgpu::Device, pass: &Pass, [input, output]: [Pixels; 2]) -> Result<Duration> {
    let queries = has_timestamps(device).then(|| {
        device.create_query_set(&wgpu::QuerySetDescriptor {
            label: None,
            ty: wgpu::QueryType::Timestamp,
            count: 2,
        })
    });
    let stamp = |encoder: &mut wgpu::CommandEncoder, index| {
        let timestamp_writes = queries.as_ref().map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: None,
            end_of_pass_write_index: Some(index),
        });
        encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
    };
    let resolved = buffer(device, 16, BufferUsages::QUERY_RESOLVE | BufferUsages::COPY_SRC);
    let stamps = buffer(device, 16, BufferUsages::MAP_READ | BufferUsages::COPY_DST);
    let mut encoder = device.create_command_encoder(&Default::default());
    stamp(&mut encoder, 0);
    pass.encode(&mut encoder, input, output)?;
    stamp(&mut encoder, 1);
    if let Some(queries) = &queries {
        encoder.resolve_query_set(queries, 0..2, &resolved, 0);
        encoder.copy_buffer_to_buffer(&resolved, 0, &stamps, 0, 16);
    }
    let clock = timed(|| {
        device.queue().submit([encoder.finish()]);
        stamps.map_async(wgpu::MapMode::Read, .., drop);
        device.poll(wgpu::PollType::wait_indefinitely()).map_err(failed)
    })?;
    let [start, end]: [u64; 2] =
        bytemuck::pod_read_unaligned(&stamps.get_mapped_range(..).map_err(failed)?);
    let nanoseconds =
        end.saturating_sub(start) as f64 * f64::from(device.queue().get_timestamp_period());
    // Some drivers leave the stamps of an empty pass at zero.
    Ok(if start > 0 && end > start { Duration::from_nanos(nanoseconds as u64) } else { clock })
}

/// Adds which back end is faster from main memory to main memory, and from what size.
fn compare(gpu: &Converter, case: &Case, start_up: Duration, report: &mut Value) -> Result<()> {
    let converters = [gpu, &Converter::new(Backend::Cpu)?];
    let (mut wins_from, mut lead, mut ratio) = (None, 0.0, 0.0);
    for divisor in [30, 12, 6, 3, 2, 1] {
        let pixels = (WIDTH / divisor) * (HEIGHT / divisor);
        let (source, mut target) = case.frames(WIDTH / divisor, HEIGHT / divisor)?;
        let [on_gpu, on_cpu] =
            race(|rival| timed(|| converters[rival].convert(source.view(), target.view_mut())))?
                .map(|time| time.as_secs_f64());
        wins_from = if on_gpu < on_cpu { wins_from.or(Some(pixels)) } else { None };
        (lead, ratio) = ((on_cpu - on_gpu) / pixels as f64, on_cpu / on_gpu);
    }
    let repays_from = wins_from.map(|_| (start_up.as_secs_f64() / lead).ceil());
    report["gpu_faster_from_pixels"] = json!(wins_from);
    report["gpu_repays_start_up_from_pixels"] = json!(repays_from);
    report["verdict"] = match wins_from.zip(repays_from) {
        Some((warm, cold)) => format!(
            "For {case} in main memory, the GPU is faster from {:.2} Mpx, and {ratio:.1} times as fast on a\n\
             whole frame. It repays its start-up after {:.0} Mpx.",
            warm as f64 / 1e6, cold / 1e6,
        ),
        None => format!(
            "For {case} in main memory, the CPU is faster on this machine: {:.1} times as fast\n\
             on a whole frame, so the GPU wins from no size.",
            1.0 / ratio
        ),
    }
    .into();
    Ok(())
}
