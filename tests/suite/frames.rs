//! What a pass does to a device from frame to frame, and the off-screen example.

#[expect(dead_code, reason = "its main only prints")]
#[path = "../../examples/offscreen.rs"]
mod offscreen;

use std::cell::RefCell;
use std::sync::{Mutex, PoisonError};

use tristim::gpu::{Pass, Pixels};
use tristim::kernel::{End, Texel};
use tristim::wgpu::{self, TextureFormat, TextureUsages};
use tristim::{Backend, Conversion, Space};

use crate::device;
use crate::harness::{Suite, gpu};
use crate::helpers::{assert_near, colors, convert};
use crate::rendering::RGBA8;

pub fn add(suite: &mut Suite) {
    suite.gpu_alone(the_offscreen_example_converts_its_frame);
    suite.test(a_pass_only_records_after_the_first_frame);
    suite.test(a_prepared_pass_builds_nothing_in_its_first_frame);
    suite.gpu(a_converter_does_not_block_in_an_apps_device);
    suite.gpu_with(wgpu::Features::TIMESTAMP_QUERY, a_pass_writes_timestamps);
}

fn the_offscreen_example_converts_its_frame() {
    // The primaries of sRGB in Lab, as colour-science gives them.
    let expected = [
        [53.2371, 80.0901, 67.2033, 1.0],
        [87.7355, -86.1816, 83.1866, 1.0],
        [32.3009, 79.1953, -107.8555, 1.0],
    ];
    for (got, expected) in offscreen::lab_of_a_frame().unwrap().into_iter().zip(expected) {
        assert_near(got, expected, 1e-3);
    }
}

thread_local!(static CALLS: RefCell<String> = RefCell::default());

/// wgpu logs each call to its API, on the calling thread.
struct Spy;

impl log::Log for Spy {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("wgpu_core")
    }

    fn log(&self, record: &log::Record) {
        if self.enabled(record.metadata()) {
            let line = format!("{}\n", record.args());
            // Another thread may log while it ends.
            _ = CALLS.try_with(|calls| calls.borrow_mut().push_str(&line));
        }
    }

    fn flush(&self) {}
}

/// Those of `names` that `work` calls.
pub fn calls<'a>(names: &[&'a str], work: impl FnOnce()) -> Vec<&'a str> {
    let calls = log_of(work);
    names.iter().copied().filter(|name| calls.contains(name)).collect()
}

/// A line for each call that `work` makes.
pub fn log_of(work: impl FnOnce()) -> String {
    // The level is the whole process's.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    _ = log::set_logger(&Spy);
    CALLS.take();
    log::set_max_level(log::LevelFilter::Trace);
    work();
    log::set_max_level(log::LevelFilter::Off);
    CALLS.take()
}

pub const BUILDING: [&str; 3] = [
    "Device::create_shader_module",
    "Device::create_compute_pipeline",
    "Device::create_render_pipeline",
];

/// A scene to read, and a texture to write in each of the two ways.
fn textures(device: &wgpu::Device) -> [wgpu::Texture; 3] {
    [
        (TextureFormat::Rgba8UnormSrgb, TextureUsages::TEXTURE_BINDING),
        (TextureFormat::Rgba16Float, TextureUsages::STORAGE_BINDING),
        (TextureFormat::Bgra8Unorm, TextureUsages::RENDER_ATTACHMENT),
    ]
    .map(|(format, usage)| device.create_texture(&device::descriptor([64, 64], format, usage)))
}

fn to_lab(device: &wgpu::Device) -> Pass {
    Pass::new(device, Conversion::new(Space::SRGB, Space::LAB)).unwrap()
}

fn a_pass_only_records_after_the_first_frame() {
    const MAKING: [&str; 1] = ["Device::create_buffer"];
    const RUNNING: [&str; 6] = [
        "CommandEncoder::clear_buffer",
        "CommandEncoder::copy_buffer_to_buffer",
        "Queue::write_buffer",
        "Queue::submit",
        "Buffer::map_async",
        "Device::poll",
    ];
    let watched = [&BUILDING[..], &MAKING, &RUNNING].concat();

    let device = &device::stub();
    let [scene, stored, drawn] = textures(device);
    let buffers = [(); 2].map(|()| device::buffer(device, &[0; 64 * 64 * 4]));
    let [from, to] = buffers.each_ref().map(|buffer| Pixels::buffer(buffer, 64, 64, RGBA8));
    let pass = to_lab(device);
    let frame = |size: u32| {
        let mut encoder = device.create_command_encoder(&Default::default());
        for input in [Pixels::texture(&scene), from] {
            for output in [Pixels::texture(&stored), Pixels::texture(&drawn), to] {
                let [input, output] = [input, output].map(|end| end.with_region(1, 2, size, size));
                pass.encode(&mut encoder, input, output).unwrap();
            }
        }
        encoder.finish();
    };

    assert_eq!(calls(&watched, || frame(1)), [&BUILDING[..], &MAKING].concat());
    assert_eq!(calls(&watched, || (2..20).for_each(frame)), MAKING);
    assert_eq!(calls(&watched, || (1..20).for_each(frame)), [""; 0]);

    // The spy does see these calls where they are made.
    let running = calls(&RUNNING, || {
        device.queue().write_buffer(&buffers[0], 0, &[0; 4]);
        device::submit(device, |encoder| encoder.clear_buffer(&buffers[0], 0, None));
        device::read_buffer(device, &buffers[1]);
    });
    assert_eq!(running, RUNNING);
}

fn a_prepared_pass_builds_nothing_in_its_first_frame() {
    let device = &device::stub();
    let (pass, input) = (to_lab(device), End::texture(Texel::Rgba8UnormSrgb));
    let outputs = [End::storage_texture(Texel::Rgba16Float), End::texture(Texel::Bgra8Unorm)];
    let loading = || outputs.into_iter().for_each(|output| pass.prepare(input, output).unwrap());
    assert_eq!(calls(&BUILDING, loading), BUILDING);

    let [scene, stored, drawn] = textures(device);
    let frame = |encoder: &mut _| {
        for output in [&stored, &drawn] {
            pass.encode(encoder, &scene, output).unwrap();
        }
    };
    assert_eq!(calls(&BUILDING, || device::submit(device, frame)), [""; 0]);
    pollster::block_on(pass.accepted()).unwrap();
}

/// While wgpu logs this, it holds a lock that `present` needs.
fn a_converter_does_not_block_in_an_apps_device() {
    const WAITING: [&str; 1] = ["waiting for submission index"];
    let (codes, shared) = (colors(1 << 20, 5), device::open().converter(Backend::Gpu));
    let mut results: Vec<Vec<[f32; 3]>> = Vec::new();
    for (converter, waits) in [(gpu(), &WAITING[..]), (&shared, &[])] {
        let work = || results.push(convert(converter, &codes, &Space::SRGB, &Space::LAB));
        assert_eq!(calls(&WAITING, work), waits);
    }
    assert!(results[0] == results[1]);
}

fn a_pass_writes_timestamps() {
    let limits = wgpu::Limits::downlevel_defaults();
    let device = &device::open_wanting(wgpu::Features::TIMESTAMP_QUERY, limits);
    let (pass, [scene, stored, drawn]) = (to_lab(device), textures(device));
    let six = wgpu::QuerySetDescriptor { label: None, ty: wgpu::QueryType::Timestamp, count: 6 };
    let query_set = &device.create_query_set(&six);
    let resolved = device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: 48,
        usage: wgpu::BufferUsages::QUERY_RESOLVE | wgpu::BufferUsages::COPY_SRC,
        mapped_at_creation: false,
    });
    device::submit(device, |encoder| {
        for (i, (output, size)) in (0..).zip([(&stored, 64), (&drawn, 64), (&drawn, 0)]) {
            let stamps = wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: Some(2 * i),
                end_of_pass_write_index: Some(2 * i + 1),
            };
            let [input, output] =
                [&scene, output].map(|end| Pixels::texture(end).with_region(0, 0, size, size));
            pass.encode_timed(encoder, input, output, Some(stamps)).unwrap();
        }
        encoder.resolve_query_set(query_set, 0..6, &resolved, 0);
    });
    let stamps: Vec<[u64; 2]> =
        bytemuck::pod_collect_to_vec(&device::read_buffer(device, &resolved));
    assert!(stamps.iter().all(|[start, end]| 0 < *start && start <= end), "{stamps:?}");
}
