//! The processor copies while the device works. What a call asks of a real device is played again
//! on a simulated slow one, so no clock is read.

use std::io::{Read, Write};
use std::ops::ControlFlow;
use std::sync::mpsc;
use std::time::Duration;

use tristim::io::{self, DifferenceOptions, FileOptions, Input, Stream};
use tristim::tuning::Tuning;
use tristim::{Backend, Converter, Space, ToneMap};

use crate::device;
use crate::formats::{Picture, assert_converts};
use crate::frames::log_of;
use crate::harness::Suite;
use crate::helpers::{Scratch, noise};
use crate::transfer::{BYTES, FLOATS};
use crate::video::clip::picture;

pub fn add(suite: &mut Suite) {
    suite.gpu(a_call_of_over_a_mebibyte_keeps_a_slow_device_busy);
    suite.gpu(so_do_the_bands_of_a_file);
    suite.gpu(so_do_the_frames_of_a_video);
    suite.gpu(a_piped_frame_does_not_wait_for_the_next);
}

/// The time of a chunk on the simulated device, where copying it in or out takes 1.
const WORK: u32 = 4;

#[derive(Debug, Default, PartialEq)]
struct Timeline {
    chunks: usize,
    /// How long the device had nothing to do, between its first chunk and its last.
    idle: u32,
}

fn on_a_slow_device(work: impl FnOnce()) -> Timeline {
    let (mut host, mut ends, mut idle) = (0, Vec::<(u64, u32)>::new(), 0);
    for line in log_of(work).lines() {
        let index = |event: &str| line.split_once(event)?.1.trim().parse::<u64>().ok();
        if let Some(submitted) = index("Queue::submit returned submit index") {
            host += 1;
            let free = ends.last().map_or(host, |(_, end)| *end);
            idle += host.saturating_sub(free);
            ends.push((submitted, host.max(free) + WORK));
        } else if let Some(awaited) = index("waiting for submission index") {
            let (_, end) = ends.iter().find(|(index, _)| *index == awaited).unwrap();
            host = host.max(*end) + 1;
        }
    }
    Timeline { chunks: ends.len(), idle }
}

/// It cuts its calls as a card's converter does.
fn as_on_a_card() -> Converter {
    device::open().tuned(Tuning { cuts_finely: Some(true), ..Tuning::default() })
}

fn a_call_of_over_a_mebibyte_keeps_a_slow_device_busy() {
    let run = |converter: &Converter, pixels| {
        let source = Picture::noise([pixels, 1], 0, BYTES);
        on_a_slow_device(|| assert_converts(converter, &source, 0, FLOATS))
    };
    // A pixel takes 15 bytes, so these are just under 1 MiB, just over, and 15 MiB.
    let converter = as_on_a_card();
    for (pixels, chunks) in [(69_000, 1), (70_000, 2), (1 << 20, 4)] {
        assert_eq!(run(&converter, pixels), Timeline { chunks, idle: 0 });
    }
    // With one chunk at a time, the device waits while that is copied out and the next is copied in.
    let tuning = Tuning { cuts_finely: Some(true), ring: Some(1), ..Tuning::default() };
    assert_eq!(run(&device::open().tuned(tuning), 70_000), Timeline { chunks: 2, idle: 2 });
}

fn go_on(_: io::Event) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

#[track_caller]
fn assert_busy(least_chunks: usize, work: impl FnOnce()) {
    let timeline = on_a_slow_device(work);
    assert!(timeline.chunks >= least_chunks && timeline.idle == 0, "{timeline:?}");
}

fn so_do_the_bands_of_a_file() {
    let (converter, folder) = (as_on_a_card(), Scratch::new());
    let [input, output] = ["in.tif", "out.npy"].map(|name| folder.path(name));
    // That is three bands and a short one.
    let source = picture([1000, 1700], &Space::SRGB);
    io::write(&input, source.view()).unwrap();
    let options = FileOptions::to(Space::LAB);
    assert_busy(8, || _ = converter.convert_file(&input, &output, &options, go_on).unwrap());
    let mut lab = source.clone();
    let floats = &std::fs::read(&output).unwrap()[128..];
    bytemuck::cast_slice_mut(lab.samples_mut::<f32>().unwrap()).copy_from_slice(floats);
    let to_lab = tristim::Conversion::new(Space::SRGB, Space::LAB);
    let whole = converter.convert_to_image(source.view(), &to_lab, FLOATS).unwrap();
    assert!(lab.bytes() == whole.bytes());

    let light = converter.measure(source.view()).unwrap();
    assert_busy(8, || assert!(converter.measure_file(&input, &options, go_on).unwrap().0 == light));
    let options = DifferenceOptions::default();
    assert_busy(8, || _ = converter.difference_files(&input, &input, &options, go_on).unwrap());
}

const HEADER: &[u8] = b"YUV4MPEG2 W1024 H512 F25:1 Ip A1:1 C420mpeg2\n";

fn frame(seed: u32) -> Vec<u8> {
    // Later frames are brighter, so that each has a peak of its own.
    let codes = noise(seed).take(1024 * 512 * 3 / 2).map(|v| 100 + (v % (10 + seed as u16)) as u8);
    b"FRAME\n".iter().copied().chain(codes).collect()
}

fn so_do_the_frames_of_a_video() {
    let (converter, folder) = (as_on_a_card(), Scratch::new());
    let input = folder.file("in.y4m", [HEADER, &Vec::from_iter((0..5).flat_map(frame))].concat());
    let mut options = FileOptions::to(Space::REC709);
    options.from = Some(Space::REC2100_PQ);
    options.options.tone_map = Some(ToneMap::Photo);
    let convert = |converter: &Converter, options: &FileOptions| {
        converter.convert_file(&input, folder.path("out.y4m"), options, go_on).unwrap();
        std::fs::read(folder.path("out.y4m")).unwrap()
    };
    let assert_as_on_the_cpu = |got: Vec<u8>, options: &FileOptions| {
        let expected = convert(&Converter::new(Backend::Cpu).unwrap(), options);
        assert_eq!(got.len(), expected.len());
        assert!(got.iter().zip(expected).all(|(got, expected)| got.abs_diff(expected) <= 1));
    };
    assert_busy(10, || assert_as_on_the_cpu(convert(&converter, &options), &options));
    assert_busy(5, || _ = converter.measure_file(&input, &options, go_on).unwrap());
    options.options.auto_source_peak = true;
    assert_as_on_the_cpu(convert(&converter, &options), &options);
}

fn a_piped_frame_does_not_wait_for_the_next() {
    let [(input, mut feed), (mut drain, output)] = [(); 2].map(|()| std::io::pipe().unwrap());
    let mut options = FileOptions::to(Space::REC709);
    (options.from, options.format) = (Some(Space::SRGB), Some("y4m".to_owned()));
    let converting = std::thread::spawn(move || {
        let (input, output) = (Input::from(Stream::new("in", input)), Stream::new("out", output));
        as_on_a_card().convert_file(input, output, &options, go_on).unwrap();
    });
    let (sender, arrived) = mpsc::channel();
    let draining = std::thread::spawn(move || {
        let mut bytes = frame(0);
        while drain.read_exact(&mut bytes).is_ok() {
            sender.send(()).unwrap();
        }
    });
    feed.write_all(HEADER).unwrap();
    for seed in 0..3 {
        feed.write_all(&frame(seed)).unwrap();
        // The limit only turns a hang into a failure.
        arrived.recv_timeout(Duration::from_secs(100)).unwrap();
    }
    drop(feed);
    [converting, draining].into_iter().for_each(|thread| thread.join().unwrap());
}
