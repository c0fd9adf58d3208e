//! Devices that are lost, memory that runs out, and memory that must not grow.

use std::pin::pin;
use std::process::Command;
use std::task::{Context, Poll, Waker};

use pollster::block_on;
use tristim::gpu::{Pass, Pixels};
use tristim::{Backend, Conversion, Converter, Error, Image, Options, Report, Space, verify};

use crate::device;
use crate::formats::Picture;
use crate::harness::{Suite, gpu};
use crate::helpers::{colors, convert, row};
use crate::transfer::{BYTES, FLOATS};

pub fn add(suite: &mut Suite) {
    suite.gpu(a_device_destroyed_midway_is_an_error);
    suite.gpu(auto_finishes_on_the_cpu_and_says_so);
    suite.gpu(a_destroyed_device_refuses_new_work);
    if cfg!(target_os = "linux") {
        suite.gpu(a_failed_allocation_is_an_error);
        suite.gpu(ten_thousand_conversions_leave_memory_flat);
        suite.gpu(a_large_image_needs_little_more_memory);
    }
}

/// Destroys the device while the first chunks are under way and more are still to come.
fn destroy_midway(backend: Backend) -> tristim::Result<(Report, f64)> {
    let device = device::open();
    let converter = device.converter(backend);
    let (codes, options) = (colors(8_000_000, 3), Options::default());
    let mut lab = Image::new(codes.len(), 1, FLOATS, Space::LAB).unwrap();
    let report = {
        let mut job =
            pin!(converter.convert_async(row(&codes, &Space::SRGB), lab.view_mut(), &options));
        assert!(matches!(
            job.as_mut().poll(&mut Context::from_waker(Waker::noop())),
            Poll::Pending
        ));
        device.destroy();
        block_on(job)?
    };
    Ok((report, verify::largest_error(row(&codes, &Space::SRGB), lab.view(), &options).unwrap()))
}

fn a_device_destroyed_midway_is_an_error() {
    let result = destroy_midway(Backend::Gpu);
    assert!(matches!(result, Err(Error::Gpu(_))), "{result:?}");
}

fn auto_finishes_on_the_cpu_and_says_so() {
    let (report, error) = destroy_midway(Backend::Auto).unwrap();
    assert!(
        report.backend == Backend::Cpu && matches!(report.fallback, Some(Error::Gpu(_))),
        "{report:?}"
    );
    assert!(error <= 5e-4, "{error}");
}

fn a_destroyed_device_refuses_new_work() {
    let device = device::open();
    let converter = device.converter(Backend::Gpu);
    let source = Picture::noise([8, 8], 0, BYTES);
    let to = |space| source.convert(&converter, &mut Picture::blank([8, 8], 0, FLOATS, space));
    to(Space::LAB).unwrap();
    let pass = Pass::new(&device, Conversion::new(Space::SRGB, Space::LAB)).unwrap();
    let buffers = [(); 2].map(|()| device::buffer(&device, &[0; 48]));
    let encode = |format| {
        let [input, output] = buffers.each_ref().map(|buffer| Pixels::buffer(buffer, 4, 1, format));
        pass.encode(&mut device.create_command_encoder(&Default::default()), input, output)
    };
    encode(FLOATS).unwrap();
    device.destroy();
    // wgpu tells only the app's lost callback, so a pass may not notice. It must not panic.
    for format in [FLOATS, BYTES] {
        assert!(matches!(encode(format), Ok(()) | Err(Error::Gpu(_))));
    }
    // With a warm pipeline and warm buffers, then with new buffers, then with a new pipeline.
    for space in [Space::LAB, Space::LAB, Space::HSV] {
        assert!(matches!(to(space), Err(Error::Gpu(_))));
    }
    assert!(matches!(
        Pass::new(&device, Conversion::new(Space::SRGB, Space::LAB)),
        Err(Error::Gpu(_))
    ));
}

/// Runs the named test again in a process of its own, and tells that process to go on.
fn is_alone(test: &str) -> bool {
    if std::env::var_os("TRISTIM_TEST_ALONE").is_some() {
        return true;
    }
    let mut again = Command::new(std::env::current_exe().unwrap());
    // With one arena, the allocator holds no spare address space.
    again.arg(test).env("TRISTIM_TEST_ALONE", "1").env("MALLOC_ARENA_MAX", "1");
    let output = again.output().unwrap();
    let text = String::from_utf8_lossy(&output.stdout) + String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() && text.contains(" 1 passed"), "{}: {text}", output.status);
    false
}

/// A line of `/proc/self/status`, in bytes.
fn memory(field: &str) -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    1024 * line.trim_matches(|c: char| !c.is_ascii_digit()).parse::<u64>().unwrap()
}

fn limit_address_space(limit: &str) {
    let args = [format!("--pid={}", std::process::id()), format!("--as={limit}:")];
    assert!(Command::new("prlimit").args(args).status().unwrap().success());
}

/// Every driver maps its staging buffers into the process, so they fail when address space does.
fn a_failed_allocation_is_an_error() {
    if !is_alone("a_failed_allocation_is_an_error") {
        return;
    }
    let device = device::open();
    let strict = device.converter(Backend::Gpu);
    let auto = device.converter(Backend::Auto);
    let source = Picture::noise([2048, 1024], 0, BYTES);
    let mut target = Picture::blank(source.size, 0, FLOATS, Space::LAB);
    source.convert(&Converter::new(Backend::Cpu).unwrap(), &mut target).unwrap();
    // Both build their pipelines now, since SwiftShader's compiler crashes when malloc fails. That
    // leaves `auto` the buffers of one chunk, so it fails with that chunk under way.
    for (converter, size) in [(&strict, [1, 1]), (&auto, [1024, 512])] {
        let mut small = Picture::blank(size, 0, FLOATS, Space::LAB);
        let report = Picture::noise(size, 0, BYTES).convert(converter, &mut small).unwrap();
        assert_eq!(report.backend, Backend::Gpu);
    }

    limit_address_space(&(memory("VmSize") + (6 << 20)).to_string());
    let refused = source.convert(&strict, &mut target);
    target.bytes.fill(0);
    let report = source.convert(&auto, &mut target);
    limit_address_space("unlimited");

    assert!(matches!(refused, Err(Error::Gpu(_))), "{refused:?}");
    assert!(
        matches!(report, Ok(Report { backend: Backend::Cpu, fallback: Some(_), .. })),
        "{report:?}"
    );
    target.assert_converted_from(&source);
}

fn ten_thousand_conversions_leave_memory_flat() {
    if !is_alone("ten_thousand_conversions_leave_memory_flat") {
        return;
    }
    let (cpu, device) = (Converter::new(Backend::Cpu).unwrap(), gpu().device().unwrap());
    let pass = Pass::new(device, Conversion::new(Space::SRGB, Space::LAB)).unwrap();
    let buffers = [(); 2].map(|()| device::buffer(device, &[0; 768]));
    let codes = colors(1000, 4);
    let run = |count: usize| {
        for i in 0..count {
            let [input, output] = buffers
                .each_ref()
                .map(|buffer| Pixels::buffer(buffer, 1 + i as u32 % 64, 1, FLOATS));
            device::submit(device, |encoder| pass.encode(encoder, input, output).unwrap());
            for converter in [gpu(), &cpu] {
                convert::<_, f32>(
                    converter,
                    &codes[i % 1000..],
                    &Space::SRGB,
                    &[Space::LAB, Space::HSV][i % 2],
                );
            }
        }
        memory("VmRSS")
    };
    let (warm, after) = (run(1000), run(10_000));
    assert!(after < warm + (2 << 20), "grew from {warm} to {after} bytes");
}

fn a_large_image_needs_little_more_memory() {
    if !is_alone("a_large_image_needs_little_more_memory") {
        return;
    }
    // Each side takes 288 MB, so one whole copy of either would be past the limit.
    let source = Picture::blank([6000, 4000], 0, FLOATS, Space::SRGB);
    let mut target = Picture::blank(source.size, 0, FLOATS, Space::YIQ);
    // With no optional feature, each chunk also has a staging buffer on each side.
    let converter = device::open().converter(Backend::Gpu);
    let before = memory("VmRSS");
    source.convert(&converter, &mut target).unwrap();
    let extra = memory("VmHWM") - before;
    assert!(extra < 256 << 20, "{extra} bytes");
}
