//! Devices that are lost, memory that runs out, and memory that must not grow.

use std::pin::pin;
use std::process::Command;
use std::task::{Context, Poll, Waker};

use pollster::block_on;
use tristim::gpu::{Pass, Pixels};
use tristim::video::Layout;
use tristim::{
    Backend, Channels, Conversion, Converter, Error, Formula, Image, Options, Report, Space, View,
    ViewMut, verify,
};

use crate::device;
use crate::formats::Picture;
use crate::frames::{BUILDING, calls};
use crate::harness::{Suite, gpu};
use crate::helpers::{colors, convert, row};
use crate::transfer::{BYTES, FLOATS};
use crate::video::clip::{Clip, coding};

pub fn add(suite: &mut Suite) {
    suite.gpu(a_device_destroyed_midway_is_an_error);
    suite.gpu(auto_finishes_on_the_cpu_and_says_so);
    suite.gpu(a_destroyed_device_refuses_new_work);
    suite.gpu_alone(converters_come_and_go_on_several_threads);
    suite.test(a_dropped_dispatch_is_an_error);
    suite.test(nothing_is_kept_from_work_that_was_not_proven);
    suite.gpu(a_pixel_that_equals_its_stamp_is_no_fault);
    if cfg!(target_os = "linux") {
        suite.gpu(a_failed_allocation_is_an_error);
        suite.gpu(ten_thousand_conversions_leave_memory_flat);
        suite.gpu(a_large_image_needs_little_more_memory);
    }
}

/// Vulkan's loader crashes if one thread opens a device or names an object while another does the
/// first or drops a device.
fn converters_come_and_go_on_several_threads() {
    let work = || {
        for _ in 0..12 {
            let converter = Converter::new(Backend::Gpu).unwrap();
            let codes: Vec<[u8; 3]> = convert(&converter, &[[255u8; 3]], &Space::SRGB, &Space::LAB);
            assert_eq!(codes, [[255, 128, 128]]);
        }
    };
    std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(work)).map(|it| it.join().unwrap()));
}

/// The first chunks are under way, and more are still to come.
fn a_device_destroyed_midway_is_an_error() {
    let device = device::open();
    let converter = device.converter(Backend::Gpu);
    let (codes, options) = (colors(8_000_000, 3), Options::default());
    let mut lab = Image::new(codes.len(), 1, FLOATS, Space::LAB).unwrap();
    let mut job =
        pin!(converter.convert_async(row(&codes, &Space::SRGB), lab.view_mut(), &options));
    assert!(matches!(job.as_mut().poll(&mut Context::from_waker(Waker::noop())), Poll::Pending));
    device.destroy();
    let result = block_on(job);
    assert!(matches!(result, Err(Error::Gpu(_))), "{result:?}");
}

/// Converts until `auto` awaits its first trial, and destroys the device then.
fn auto_finishes_on_the_cpu_and_says_so() {
    let device = device::open();
    let converter = device.converter(Backend::Auto);
    let (codes, options) = (colors(2_000_000, 3), Options::default());
    let (source, mut lab) =
        (row(&codes, &Space::SRGB), Image::new(0, 0, FLOATS, Space::LAB).unwrap());
    converter.prepare(u64::MAX);
    let report = (0..500).find_map(|_| {
        converter.settle();
        lab = Image::new(codes.len(), 1, FLOATS, Space::LAB).unwrap();
        let mut job = pin!(converter.convert_async(source.clone(), lab.view_mut(), &options));
        job.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_pending().then(|| {
            device.destroy();
            block_on(job).unwrap()
        })
    });
    assert!(
        matches!(report, Some(Report { backend: Backend::Cpu, fallback: Some(Error::Gpu(_)), .. })),
        "{report:?}"
    );
    let error = verify::largest_error(source, lab.view(), &options).unwrap();
    assert!(error <= 5e-4, "{error}");
}

/// The stub makes its copies, skips each dispatch and reports success, as Metal does after a fault.
fn a_dropped_dispatch_is_an_error() {
    // It works in main memory, so the feature makes it take the path with no staging buffers.
    for features in [wgpu::Features::empty(), wgpu::Features::MAPPABLE_PRIMARY_BUFFERS] {
        let device = device::stub_with(features);
        assert_eq!(device.adapter_info().device_type, wgpu::DeviceType::Cpu);
        let converter = device.converter(Backend::Gpu);
        for size in [[1, 1], [7, 1], [640, 480]] {
            let source = Picture::noise(size, 0, BYTES);
            let mut target = Picture::blank(size, 0, BYTES, Space::LAB);
            let (before, codes) = (target.bytes.clone(), colors(size[0] * size[1], 1));
            let [first, second] = [(); 2].map(|()| row(&codes, &Space::SRGB));
            let [from, mut to] = [(); 2].map(|()| Clip::blank(size, 0, Layout::NV12, coding(0)));
            for result in [
                source.convert(&converter, &mut target),
                converter.convert_frame(from.frame(), to.frame_mut(), &Options::default()),
                converter.difference(first, second, Formula::Ok, &mut vec![0.0; codes.len()]),
            ] {
                let is_told = matches!(&result, Err(Error::Gpu(why)) if why.contains("did not do"));
                assert!(is_told, "{result:?}");
            }
            assert!(target.bytes == before);
        }
    }
}

/// The fault may have been in the upload of the tables.
fn nothing_is_kept_from_work_that_was_not_proven() {
    let (converter, source) =
        (device::stub().converter(Backend::Gpu), Picture::noise([64, 4], 0, BYTES));
    let fail = || {
        let mut target = Picture::blank(source.size, 0, FLOATS, Space::LAB);
        assert!(source.convert(&converter, &mut target).is_err());
    };
    fail();
    assert_eq!(calls(&BUILDING[..2], fail), BUILDING[..2]);
}

/// One byte in 256 does, so this many all but surely include some.
fn a_pixel_that_equals_its_stamp_is_no_fault() {
    for code in (0..=255u8).cycle().take(3000) {
        let (from, mut to) = ([code], [!code]);
        let source = View::new(&from, 1, 1, Channels::Gray, Space::SRGB).unwrap();
        let target = ViewMut::new(&mut to, 1, 1, Channels::Gray, Space::SRGB).unwrap();
        gpu().convert(source, target).unwrap();
        assert_eq!(to, from);
    }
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
    let source = Picture::noise([2048, 1024], 0, BYTES);
    let mut target = Picture::blank(source.size, 0, FLOATS, Space::LAB);
    // The pipeline is built now, since SwiftShader's compiler crashes when malloc fails.
    let mut small = Picture::blank([1, 1], 0, FLOATS, Space::LAB);
    Picture::noise(small.size, 0, BYTES).convert(&strict, &mut small).unwrap();

    limit_address_space(&(memory("VmSize") + (6 << 20)).to_string());
    let refused = source.convert(&strict, &mut target);
    limit_address_space("unlimited");

    assert!(matches!(refused, Err(Error::Gpu(_))), "{refused:?}");
    source.convert(&strict, &mut target).unwrap();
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
