//! How images in main memory travel through a GPU.

use std::pin::pin;
use std::task::{Context, Waker};

use pollster::block_on;
use tristim::tuning::{Tuning, Upload};
use tristim::video::{Coding, Frame, Layout};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, Image, Options, Space, wgpu,
};

use crate::device;
use crate::formats::{Picture, assert_converts};
use crate::frames::calls;
use crate::harness::{Suite, gpu};
use crate::helpers::{colors, convert, row};
use crate::video::clip::{Clip, picture};

pub fn add(suite: &mut Suite) {
    suite.gpu(one_pixel_past_a_chunk);
    suite.gpu(a_device_with_tiny_limits);
    suite.gpu(an_image_larger_than_a_binding);
    suite.gpu(large_strided_images_are_copied_in_pieces);
    suite.gpu(every_tuning_gives_the_right_pixels);
    suite.gpu(new_numbers_and_new_chunks_make_no_buffer);
    suite.fast_paths(eight_threads_share_a_converter);
    suite.gpu_alone(async_calls_give_the_same_pixels);
}

pub const BYTES: Format = Format::new(Depth::U8, Channels::Rgb);
pub const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

fn one_pixel_past_a_chunk() {
    // A chunk is 8 MiB, rounded down to sixteen pixels.
    for width in [699_040, 699_041] {
        assert_converts(gpu(), &Picture::noise([width, 1], 0, BYTES), 0, FLOATS);
    }
}

fn a_device_with_tiny_limits() {
    let few_bytes = wgpu::Limits {
        max_storage_buffer_binding_size: 1100,
        max_buffer_size: 4096,
        ..wgpu::Limits::downlevel_defaults()
    };
    let few_threads = wgpu::Limits {
        max_compute_workgroups_per_dimension: 3,
        max_compute_invocations_per_workgroup: 8,
        ..wgpu::Limits::downlevel_defaults()
    };
    for limits in [few_bytes, few_threads] {
        let converter = device::open_with(limits).converter(Backend::Gpu);
        for format in [BYTES, FLOATS, Format::new(Depth::F16, Channels::Bgr)] {
            for size in [[1, 1], [25, 1], [89, 1], [361, 1], [63, 65]] {
                assert_converts(&converter, &Picture::noise(size, 5, BYTES), 3, format);
            }
        }
    }
}

fn an_image_larger_than_a_binding() {
    let converter = device::open().converter(Backend::Gpu);
    let codes = colors(12_000_001, 9);
    let lab: Vec<[f32; 3]> = convert(&converter, &codes, &Space::SRGB, &Space::LAB);
    assert!(convert::<_, u8>(&converter, &lab, &Space::LAB, &Space::SRGB) == codes);
}

/// Threads share the rows of each chunk, which starts and ends in mid-row. Rows are of a few
/// bytes, of a usual length, and longer than one thread's share.
fn large_strided_images_are_copied_in_pieces() {
    let copied = device::open().converter(Backend::Gpu);
    for size in [[3, 250_001], [1001, 777], [100_003, 8]] {
        let source = Picture::noise(size, 7, FLOATS);
        for converter in [gpu(), &copied] {
            let mut target = Picture::blank(size, 5, FLOATS, Space::YIQ);
            source.convert(converter, &mut target).unwrap();
            target.assert_converted_from(&source);
        }
    }
}

/// These are the alternatives that the kit times.
fn every_tuning_gives_the_right_pixels() {
    let (mappable, plain) = (wgpu::Features::MAPPABLE_PRIMARY_BUFFERS, Tuning::default());
    let device = device::open_wanting(mappable, device::adapter().limits());
    let small = Tuning { chunk_bytes: Some(10_000), ..plain };
    let mut tunings = vec![
        Tuning { ring: Some(1), upload: Some(Upload::Staged), ..small },
        Tuning { ring: Some(5), upload: Some(Upload::Queued), ..small },
        Tuning { workgroup: Some([32, 4]), bounds_loops: true, ..plain },
        Tuning { shares_lines: true, ..plain },
    ];
    if device.features().contains(mappable) {
        tunings.push(Tuning { upload: Some(Upload::InPlace), ..small });
    }
    let source = picture([139, 67], &Space::REC709);
    let results = |converter: &Converter| {
        let layouts = [Layout::NV12, Layout::YUV420P10, Layout::YUYV422, Layout::YUV444P16];
        for layout in layouts {
            let mut clip = Clip::blank([139, 67], 1, layout, Coding::HD);
            clip.assert_takes(converter, source.view().into(), &Options::default(), 0.51);
        }
        converter.measure(source.view()).unwrap()
    };
    let light = results(gpu());
    for tuning in tunings {
        let converter = device.tuned(tuning);
        assert!(results(&converter) == light, "{tuning:?}");
        assert_converts(&converter, &Picture::noise([139, 67], 5, BYTES), 3, FLOATS);
    }
}

/// With dither, each chunk has constants of its own too.
fn new_numbers_and_new_chunks_make_no_buffer() {
    let converter = device::open().tuned(Tuning { chunk_bytes: Some(4096), ..Tuning::default() });
    let making = |exposure: f64, rows| {
        let options = Options::default().with_exposure(exposure).with_dither(true);
        let conversion = Conversion::new(Space::SRGB, Space::DISPLAY_P3).with_options(options);
        let source = picture([100, rows], &Space::SRGB);
        let work = || _ = converter.convert_to_image(source.view(), &conversion, BYTES).unwrap();
        calls(&["Device::create_buffer"], work).len()
    };
    assert_eq!([making(0.5, 20), making(0.25, 20), making(-1.0, 90)], [1, 0, 0]);
}

fn eight_threads_share_a_converter(converter: &Converter) {
    std::thread::scope(|scope| {
        for thread in 0..8 {
            scope.spawn(move || {
                for round in 0..10 {
                    let source =
                        Picture::noise([1 + 37 * thread + round, 10 + 20 * round], thread, BYTES);
                    assert_converts(converter, &source, 0, [BYTES, FLOATS][(thread + round) % 2]);
                }
            });
        }
    });
}

fn async_calls_give_the_same_pixels() {
    fn sendable<T: Send>(future: T) -> T {
        future
    }
    let converter = block_on(sendable(Converter::new_async(Backend::Gpu))).unwrap();
    let (codes, options) = (colors(3_000_000, 2), Options::default());
    let source = row(&codes, &Space::SRGB);
    let mut lab = Image::new(codes.len(), 1, FLOATS, Space::LAB).unwrap();
    {
        // A call that is dropped halfway must leave the converter fit for the next.
        let abandoned = pin!(converter.convert_async(source.clone(), lab.view_mut(), &options));
        _ = abandoned.poll(&mut Context::from_waker(Waker::noop()));
    }
    let report =
        block_on(sendable(converter.convert_async(source, lab.view_mut(), &options))).unwrap();
    assert_eq!(report.backend, Backend::Gpu);
    assert!(
        lab.samples::<f32>().unwrap()
            == convert::<_, f32>(gpu(), &codes, &Space::SRGB, &Space::LAB).as_flattened()
    );

    // In limited range, luma 16 is black and 235 is white, and chroma 128 is none.
    let planes = [(&[16, 235, 235, 16][..], 2), (&[128, 128][..], 2)];
    let frame = Frame::new(planes, 2, 2, Layout::NV12, Coding::HD, Space::REC709).unwrap();
    let mut gray = Image::new(2, 2, Format::new(Depth::U8, Channels::Gray), Space::REC709).unwrap();
    let call = converter.convert_frame_async(frame, gray.view_mut(), &options);
    assert_eq!(block_on(sendable(call)).unwrap().backend, Backend::Gpu);
    assert_eq!(gray.bytes(), [0, 255, 255, 0]);
}
