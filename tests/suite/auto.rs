//! `auto` on a real device. Which back end wins is the machine's business, so these tests only
//! count on the GPU being tried when a job has no end. The policy has tests of its own.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use tristim::io::{self, FileOptions};
use tristim::video::{Coding, Layout, Source, Target};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Error, Format, Formula, GamutMap, Image, Lut,
    Measurement, Options, Report, Space, ToneMap, Vectors, verify,
};

use crate::device;
use crate::formats::Picture;
use crate::frames::calls;
use crate::harness::{Suite, gpu};
use crate::helpers::{Scratch, colors, row};
use crate::photos::gain_map::{numbers, speckled};
use crate::transfer::{BYTES, FLOATS};
use crate::video::clip::{Clip, coding, picture, reference};

pub fn add(suite: &mut Suite) {
    suite.gpu(a_software_adapter_is_never_opened);
    suite.gpu(small_calls_and_first_calls_stay_on_the_cpu);
    suite.gpu(a_picture_is_shared_between_the_back_ends);
    suite.gpu(frames_are_tried_on_the_gpu);
    suite.gpu(differences_are_tried_on_the_gpu);
    suite.gpu(every_kind_of_end_is_tried_on_the_gpu);
    suite.gpu(every_kind_of_task_is_tried_on_the_gpu);
    suite.gpu(a_file_is_tried_on_the_gpu);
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

/// Packed pixels, or planes.
#[derive(Clone)]
enum End {
    Pixels(Image),
    Planes(Clip),
}

impl End {
    /// One of each kind. Those with colours are in `space`.
    fn all(space: &Space) -> Vec<Self> {
        use Channels::{Bgr, Bgra, Cmyk, CmykAlpha, Gray, GrayAlpha, Rgb, Rgba};
        let (press, mut ends) = (verify::press().unwrap(), Vec::new());
        let planes = |layout, coding, space: &Space| {
            Self::Planes(Clip { space: space.clone(), ..Clip::blank(SIZE, 0, layout, coding) })
        };
        for depth in [Depth::U8, Depth::U16, Depth::F16, Depth::F32] {
            for channels in [Rgb, Rgba, Bgr, Bgra, Gray, GrayAlpha, Cmyk, CmykAlpha] {
                let format = Format::new(depth, channels);
                let space = if matches!(channels, Cmyk | CmykAlpha) { &press } else { space };
                ends.push(Self::Pixels(
                    Image::new(SIZE[0], SIZE[1], format, space.clone()).unwrap(),
                ));
                if matches!(channels, Rgb | Rgba | GrayAlpha | Cmyk) {
                    ends.push(planes(Layout::planar(format), Coding::JPEG, space));
                }
            }
        }
        let codings = (0..).map(|i| coding(i).with_interlaced(i % 4 == 1));
        ends.extend(Layout::all().zip(codings).map(|(layout, it)| planes(layout, it, space)));
        ends
    }

    fn source(&self) -> Source<'_> {
        match self {
            Self::Pixels(image) => image.view().into(),
            Self::Planes(clip) => clip.frame().into(),
        }
    }

    fn take(&mut self, converter: &Converter, source: Source, options: &Options) -> Report {
        let target: Target = match self {
            Self::Pixels(image) => image.view_mut().into(),
            Self::Planes(clip) => clip.frame_mut().into(),
        };
        converter.convert_frame(source, target, options).unwrap()
    }

    fn bytes(&self) -> Vec<u8> {
        match self {
            Self::Pixels(image) => image.bytes().to_vec(),
            Self::Planes(clip) => clip.planes.iter().flat_map(|(bytes, _)| bytes.clone()).collect(),
        }
    }
}

/// `auto` with a CPU that is slow enough for any GPU to be worth a trial, and the GPU by name.
fn auto_and_gpu() -> [Converter; 2] {
    let (device, slowest) = (device::open(), Vectors::available().into_iter().last().unwrap());
    [Backend::Auto, Backend::Gpu].map(|it| device.converter(it).with_vectors(slowest).unwrap())
}

fn on_one_thread(work: impl FnOnce() + Send) {
    rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work);
}

/// Checks that `auto` comes to write all of the target on the GPU, as that does when it is named.
fn assert_tried_into(target: &End, [auto, gpu]: &[Converter; 2], from: Source, options: &Options) {
    let (mut got, mut expected) = (target.clone(), target.clone());
    on_one_thread(|| {
        assert_tried(auto, || {
            got = target.clone();
            got.take(auto, from.clone(), options)
        });
    });
    expected.take(gpu, from, options);
    assert!(got.bytes() == expected.bytes());
}

/// Each is a source once, and a target once.
fn every_kind_of_end_is_tried_on_the_gpu() {
    let (converters, plain) = (auto_and_gpu(), Options::default());
    let (noise, cpu) = (picture(SIZE, &Space::SRGB), Converter::new(Backend::Cpu).unwrap());
    let mut targets = End::all(&Space::REC2100_PQ);
    // Inks do not go to inks then, which would be a copy, and too quick for `auto` to try a GPU.
    targets.rotate_left(3);
    for (mut source, target) in End::all(&Space::REC709).into_iter().zip(targets) {
        source.take(&cpu, noise.view().into(), &plain);
        assert_tried_into(&target, &converters, source.source(), &plain);
    }
}

fn every_kind_of_task_is_tried_on_the_gpu() {
    let (converters, plain) = (auto_and_gpu(), Options::default());
    let (source, press) = (picture(SIZE, &Space::REC2100_PQ), verify::press().unwrap());
    let target = End::Pixels(Image::new(SIZE[0], SIZE[1], BYTES, Space::SRGB).unwrap());
    let cube = Lut::from_conversion(&Conversion::new(Space::SRGB, Space::A98_RGB), 5).unwrap();
    for options in [
        plain.clone().with_lut(cube),
        plain.clone().with_proof(press.clone()),
        plain.clone().with_gamut_map(GamutMap::Css).with_exposure(-1.0).with_dither(true),
        plain.clone().with_tone_map(ToneMap::Photo).with_auto_source_peak(true),
    ] {
        assert_tried_into(&target, &converters, source.view().into(), &options);
    }
    for (size, channels) in [([3, 1], Channels::Gray), ([300, 400], Channels::Rgba)] {
        let map = speckled(size, Depth::U16, channels);
        let source = Source::from(source.view()).with_gain_map(map.view());
        assert_tried_into(&target, &converters, source, &plain.clone().with_gain_map(numbers()));
    }

    let [auto, gpu] = &converters;
    let inks = Conversion::new(Space::REC2100_PQ, press);
    let widest = Format::new(Depth::F32, Channels::CmykAlpha);
    let inks = gpu.convert_to_image(source.view(), &inks, widest).unwrap();
    let frame = Clip::noise(SIZE, 0, Layout::P010, coding(0));
    on_one_thread(|| {
        for source in [Source::from(inks.view()), frame.frame().into()] {
            let mut light = Measurement::default();
            assert_tried(auto, || {
                light = Measurement::default();
                auto.measure_into(source.clone(), &plain, &mut light).unwrap()
            });
            assert!(light == gpu.measure(source).unwrap());
        }
        let compare = |converter: &Converter, room: &mut [f32]| {
            converter.difference(source.view(), inks.view(), Formula::Ciede2000, room).unwrap()
        };
        let [mut got, mut expected] = [(); 2].map(|()| vec![0.0; SIZE[0] * SIZE[1]]);
        assert_tried(auto, || compare(auto, &mut got));
        compare(gpu, &mut expected);
        assert!(got == expected);
    });
}

/// Its bands are shared between the back ends. The spy sees this thread's submissions alone, so not
/// that of the warm-up.
fn a_file_is_tried_on_the_gpu() {
    let ([auto, _], folder) = (auto_and_gpu(), Scratch::new());
    let [input, output] = ["in.tif", "out.tif"].map(|name| folder.path(name));
    let source = picture([1000, 1100], &Space::SRGB);
    io::write(&input, source.view()).unwrap();
    let as_a_stream = |_: io::Event| {
        auto.prepare(u64::MAX);
        auto.settle();
        ControlFlow::Continue(())
    };
    on_one_thread(|| {
        let options = FileOptions::to(Space::LCH);
        let work = || _ = auto.convert_file(&input, &output, &options, as_a_stream).unwrap();
        assert!((0..50).any(|_| !calls(&["Queue::submit"], work).is_empty()));
    });
    let result = io::read(&output).unwrap();
    let error = verify::largest_error(source.view(), result.view(), &Options::default()).unwrap();
    assert!(error <= 1e-3, "{error}");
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
