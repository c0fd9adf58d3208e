//! `auto` on a real device. Which back end wins is the machine's business, so these tests only
//! count on the GPU being tried when a job has no end. The policy has tests of its own.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tristim::video::Layout;
use tristim::{Backend, Converter, Error, Formula, Options, Report, Space};

use crate::device;
use crate::formats::Picture;
use crate::harness::{Suite, gpu};
use crate::helpers::{colors, row};
use crate::transfer::{BYTES, FLOATS};
use crate::video::clip::{Clip, coding, reference};

pub fn add(suite: &mut Suite) {
    suite.gpu(a_software_adapter_is_never_opened);
    suite.gpu(small_calls_and_first_calls_stay_on_the_cpu);
    suite.gpu(a_picture_is_shared_between_the_back_ends);
    suite.gpu(frames_are_tried_on_the_gpu);
    suite.gpu(differences_are_tried_on_the_gpu);
    suite.gpu(threads_share_the_trials);
    suite.test(a_fault_in_the_background_is_told_once);
}

/// A trial takes a call of this size whole, so that its report names the GPU.
const SIZE: [usize; 2] = [256, 256];

/// Repeats a call, as part of an endless job, until it meets the GPU or a fault.
fn until_tried(converter: &Converter, mut call: impl FnMut() -> Report) -> Option<Report> {
    converter.prepare(u64::MAX);
    let mut reports = (0..500).map(|_| {
        converter.settle();
        call()
    });
    reports.find(|report| report.backend == Backend::Gpu || report.fallback.is_some())
}

#[track_caller]
fn assert_tried(converter: &Converter, call: impl FnMut() -> Report) {
    let report = until_tried(converter, call).map(|report| (report.backend, report.fallback));
    assert_eq!(report, Some((Backend::Gpu, None)));
}

fn pictures(size: [usize; 2]) -> (Picture, Picture) {
    (Picture::noise(size, 5, BYTES), Picture::blank(size, 3, FLOATS, Space::LAB))
}

fn a_software_adapter_is_never_opened() {
    let info = gpu().device().unwrap().adapter_info();
    let is_software = info.device_type == wgpu::DeviceType::Cpu || info.name == "softpipe";
    let (converter, (source, mut target)) =
        (Converter::new(Backend::Auto).unwrap(), pictures(SIZE));
    let tried = until_tried(&converter, || source.convert(&converter, &mut target).unwrap());
    assert_eq!((tried.is_none(), converter.device().is_none()), (is_software, is_software));
}

fn small_calls_and_first_calls_stay_on_the_cpu() {
    let converter = device::open().converter(Backend::Auto);
    let (source, mut target) = pictures([64, 64]);
    assert_eq!(until_tried(&converter, || source.convert(&converter, &mut target).unwrap()), None);
    let (source, mut target) = pictures(SIZE);
    assert_eq!(source.convert(&converter, &mut target).unwrap().backend, Backend::Cpu);
}

/// The GPU's last bits differ from the CPU's, which shows that it took part.
fn a_picture_is_shared_between_the_back_ends() {
    // A first trial is 65,536 pixels, and so the smaller part of this picture.
    let converter = device::open().converter(Backend::Auto);
    let (source, mut target) = pictures([701, 375]);
    let mut on_cpu = Picture::blank(source.size, 3, FLOATS, Space::LAB);
    source.convert(&Converter::new(Backend::Cpu).unwrap(), &mut on_cpu).unwrap();
    converter.prepare(u64::MAX);
    let meets_the_gpu = (0..500).any(|_| {
        converter.settle();
        target = Picture::blank(source.size, 3, FLOATS, Space::LAB);
        assert_eq!(source.convert(&converter, &mut target).unwrap().fallback, None);
        target.bytes != on_cpu.bytes
    });
    assert!(meets_the_gpu);
    target.assert_converted_from(&source);
}

fn frames_are_tried_on_the_gpu() {
    let (converter, options) = (device::open().converter(Backend::Auto), Options::default());
    let source = Clip::noise(SIZE, 3, Layout::NV12, coding(0));
    let blank = Clip { space: Space::REC2100_PQ, ..Clip::blank(SIZE, 1, Layout::NV21, coding(0)) };
    let (mut target, mut exact) = (blank.clone(), blank.clone());
    assert_tried(&converter, || {
        target = blank.clone();
        converter.convert_frame(source.frame(), target.frame_mut(), &options).unwrap()
    });
    reference().convert_frame(source.frame(), exact.frame_mut(), &options).unwrap();
    for channel in 0..3 {
        let mut pairs = target.codes(channel).into_iter().zip(exact.codes(channel));
        assert!(pairs.all(|(got, exact)| got.abs_diff(exact) <= 1));
    }
}

fn differences_are_tried_on_the_gpu() {
    let converter = device::open().converter(Backend::Auto);
    let [first, second] = [1, 2].map(|seed| colors(SIZE[0] * SIZE[1], seed));
    let measure = |converter: &Converter, differences: &mut [f32]| {
        differences.fill(f32::NAN);
        let [first, second] = [&first, &second].map(|colors| row(colors, &Space::SRGB));
        converter.difference(first, second, Formula::Cie76, differences).unwrap()
    };
    let (mut got, mut exact) = (vec![0.0; first.len()], vec![0.0; first.len()]);
    assert_tried(&converter, || measure(&converter, &mut got));
    measure(&reference(), &mut exact);
    assert!(got.iter().zip(exact).all(|(got, exact)| (got - exact).abs() <= 1e-3));
}

fn threads_share_the_trials() {
    let converter = device::open().converter(Backend::Auto);
    let is_tried = AtomicBool::new(false);
    converter.prepare(u64::MAX);
    let work = || {
        let (source, mut target) = pictures(SIZE);
        for _ in (0..500).take_while(|_| !is_tried.load(Relaxed)) {
            let report = source.convert(&converter, &mut target).unwrap();
            is_tried.fetch_or(report.backend == Backend::Gpu, Relaxed);
            assert_eq!(report.fallback, None);
            target.assert_converted_from(&source);
        }
    };
    std::thread::scope(|scope| (0..4).for_each(|_| _ = scope.spawn(work)));
    assert!(is_tried.into_inner());
}

/// This device runs no kernel, which shows in the warm-up.
fn a_fault_in_the_background_is_told_once() {
    let (converter, (source, mut target)) =
        (device::stub().converter(Backend::Auto), pictures(SIZE));
    let mut call = || source.convert(&converter, &mut target).unwrap();
    let report = until_tried(&converter, &mut call).unwrap();
    assert!(report.backend == Backend::Cpu && matches!(report.fallback, Some(Error::Gpu(_))));
    assert_eq!(call().fallback, None);
    target.assert_converted_from(&source);
}
