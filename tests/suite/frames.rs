//! What a pass does to a device from frame to frame, and the off-screen example.

#[expect(dead_code, reason = "its main only prints")]
#[path = "../../examples/offscreen.rs"]
mod offscreen;

use std::cell::RefCell;

use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::{TextureFormat, TextureUsages};
use tristim::{Conversion, Space};

use crate::device;
use crate::harness::Suite;
use crate::helpers::assert_near;
use crate::rendering::RGBA8;

pub fn add(suite: &mut Suite) {
    suite.gpu(the_offscreen_example_converts_its_frame);
    suite.test(a_pass_only_records_after_the_first_frame);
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
fn calls<'a>(names: &[&'a str], work: impl FnOnce()) -> Vec<&'a str> {
    log::set_max_level(log::LevelFilter::Trace);
    work();
    log::set_max_level(log::LevelFilter::Off);
    let calls = CALLS.take();
    names.iter().copied().filter(|name| calls.contains(name)).collect()
}

fn a_pass_only_records_after_the_first_frame() {
    const MAKING: [&str; 4] = [
        "Device::create_buffer",
        "Device::create_shader_module",
        "Device::create_compute_pipeline",
        "Device::create_render_pipeline",
    ];
    const RUNNING: [&str; 4] =
        ["Queue::write_buffer", "Queue::submit", "Buffer::map_async", "Device::poll"];
    log::set_logger(&Spy).unwrap();
    let watched = [MAKING, RUNNING].concat();

    let device = &device::stub();
    let [scene, stored, drawn] = [
        (TextureFormat::Rgba8UnormSrgb, TextureUsages::TEXTURE_BINDING),
        (TextureFormat::Rgba16Float, TextureUsages::STORAGE_BINDING),
        (TextureFormat::Bgra8Unorm, TextureUsages::RENDER_ATTACHMENT),
    ]
    .map(|(format, usage)| device.create_texture(&device::descriptor([64, 64], format, usage)));
    let buffers = [(); 2].map(|()| device::buffer(device, &[0; 64 * 64 * 4]));
    let [from, to] = buffers.each_ref().map(|buffer| Pixels::buffer(buffer, 64, 64, RGBA8));
    let mut encoder = device.create_command_encoder(&Default::default());
    let mut frame = |pass: &Pass, size: u32| {
        for input in [Pixels::texture(&scene), from] {
            for output in [Pixels::texture(&stored), Pixels::texture(&drawn), to] {
                let [input, output] = [input, output].map(|end| end.with_region(1, 2, size, size));
                pass.encode(&mut encoder, input, output).unwrap();
            }
        }
    };

    let mut pass = None;
    let first = calls(&watched, || {
        let conversion = Conversion::new(Space::SRGB, Space::LAB);
        frame(pass.insert(Pass::new(device, conversion).unwrap()), 1);
    });
    assert_eq!(first, MAKING);
    let later = calls(&watched, || (2..60).for_each(|size| frame(pass.as_ref().unwrap(), size)));
    assert_eq!(later, [""; 0]);

    // The spy does see these calls where they are made.
    let running = calls(&RUNNING, || {
        device.queue().write_buffer(&buffers[0], 0, &[0; 4]);
        device.queue().submit([encoder.finish()]);
        device::read_buffer(device, &buffers[1]);
    });
    assert_eq!(running, RUNNING);
}
