//! Measured light, and the peaks that are taken from it.

use tristim::video::{Coding, Layout};
use tristim::{Channels, Converter, Measurement, Options, PeakSmoother, Space, ToneMap, View};

use crate::harness::Suite;
use crate::helpers::{assert_near, convert_with, noise, row};
use crate::video::clip::{Clip, reference};

pub fn add(suite: &mut Suite) {
    suite.everywhere(each_figure_is_within_a_hundredth);
    suite.everywhere(nan_does_not_count_and_infinity_is_the_largest_half);
    suite.everywhere(a_frame_is_measured_as_its_pixels_are);
    suite.everywhere(bands_add_up_to_the_whole);
    suite.everywhere(an_automatic_peak_keeps_sdr_white);
    suite.everywhere(an_automatic_peak_is_that_of_the_exposed_light);
    suite.test(a_flickering_lamp_does_not_pump);
    suite.test(a_cut_is_followed_in_three_frames);
    suite.test(a_peak_that_has_gone_fades);
}

const LIGHT: &Space = &Space::REC2020_LINEAR;

pub fn figures(light: &Measurement) -> [f64; 3] {
    [light.max(), light.mean(), light.peak()]
}

/// Checks against linear BT.2020 pixels, by sorting them.
#[track_caller]
pub fn assert_measures(got: &Measurement, pixels: &[[f32; 3]]) {
    let mut light = Vec::from_iter(
        pixels.iter().map(|rgb| 203.0 * f64::from(rgb.iter().fold(0.0, |a, b| b.max(a)))),
    );
    light.sort_by(f64::total_cmp);
    let percentile = light[(light.len() * 9999).div_ceil(10_000) - 1];
    let exact =
        [light[light.len() - 1], light.iter().sum::<f64>() / light.len() as f64, percentile];
    assert_near([0, 1, 2].map(|i| figures(got)[i] / exact[i]), [1.0; 3], 0.01);
    assert_eq!(got.histogram().map(|(_, count)| count).sum::<u64>(), pixels.len() as u64);
}

/// Light over so many stops below `top`, with some channels below zero.
pub fn scene(count: usize, top: f32, stops: f32) -> Vec<[f32; 3]> {
    let mut parts = noise(5).map(|v| f32::from(v) / 65535.0);
    let mut channel =
        || top * ((-stops * parts.next().unwrap().powf(0.1)).exp2() - 1.5 * (-stops).exp2());
    (0..count).map(|_| [channel(), channel(), channel()]).collect()
}

fn each_figure_is_within_a_hundredth(converter: &Converter) {
    for (count, top, stops) in
        [(100_003, 50.0, 12.0), (40_000, 1e-3, 3.0), (70_000, 6e4, 30.0), (3, 4.0, 9.0)]
    {
        let pixels = scene(count, top, stops);
        assert_measures(&converter.measure(row(&pixels, LIGHT)).unwrap(), &pixels);
    }
    // ST 2084's signal for 1000 cd/m², and sRGB's red, which is 0.6274 of BT.2020's.
    let flat = converter.measure(row(&[[0.751827f32; 3]; 900], &Space::REC2100_PQ)).unwrap();
    assert_near(figures(&flat), [1000.0; 3], 0.1);
    let red = converter.measure(row(&[[255u8, 0, 0]], &Space::SRGB)).unwrap();
    assert_near(figures(&red), [203.0 * 0.6274; 3], 0.01);
}

fn nan_does_not_count_and_infinity_is_the_largest_half(converter: &Converter) {
    let finite = scene(999, 8.0, 5.0);
    let wild =
        [[f32::NAN, 99.0, 0.0], [99.0, f32::NAN, 0.0], [99.0, 0.0, f32::NAN], [-f32::NAN; 3]];
    assert_measures(
        &converter.measure(row(&[&wild, &finite[..], &wild].concat(), LIGHT)).unwrap(),
        &finite,
    );
    let sun = converter.measure(row(&[[1.0, f32::INFINITY, f32::NEG_INFINITY]], LIGHT)).unwrap();
    assert_eq!(sun.max(), 65_504.0 * 203.0);
    for pixels in [&wild[..], &[], &[[-1.0; 3]]] {
        assert_eq!(figures(&converter.measure(row(pixels, LIGHT)).unwrap()), [0.0; 3]);
    }
}

pub fn hdr_clip(size: [usize; 2], layout: Layout, coding: Coding) -> (Clip, Vec<[f32; 3]>) {
    let clip = Clip { space: Space::REC2100_PQ, ..Clip::noise(size, 2, layout, coding) };
    let signal = clip.floats(&reference());
    let light = convert_with(
        &reference(),
        signal.as_chunks().0,
        [&Space::REC2100_PQ, LIGHT],
        &Options::default(),
    );
    (clip, light)
}

fn a_frame_is_measured_as_its_pixels_are(converter: &Converter) {
    for (layout, coding) in [
        (Layout::P010, Coding::UHD),
        (Layout::YUV420P, Coding::HD.with_interlaced(true)),
        (Layout::GBRP10, Coding::HD),
    ] {
        let (clip, light) = hdr_clip([1101, 39], layout, coding);
        assert_measures(&converter.measure(clip.frame()).unwrap(), &light);
    }
}

fn bands_add_up_to_the_whole(converter: &Converter) {
    let (pixels, mut sum, mut sent) =
        (scene(200 * 90, 20.0, 8.0), Measurement::default(), Measurement::default());
    for half in [0, 100] {
        let bytes = bytemuck::cast_slice(&pixels[half..]);
        let band =
            View::from_bytes(bytes, 100, 90, 2400, row(&pixels, LIGHT).format(), LIGHT.clone())
                .unwrap();
        converter.measure_into(band.clone(), &Options::default(), &mut sum).unwrap();
        sent.extend(converter.measure(band).unwrap().histogram());
    }
    let whole = converter.measure(row(&pixels, LIGHT)).unwrap();
    assert!(sum == whole && sent == whole);
}

fn auto() -> Options {
    Options::default().with_tone_map(ToneMap::Photo).with_auto_source_peak(true)
}

fn an_automatic_peak_keeps_sdr_white(converter: &Converter) {
    for top in [255, 140] {
        let pixels = Vec::from_iter((0..=top).flat_map(|v| [[v; 3], [v, v / 2, 0]]));
        assert_eq!(convert_with::<_, u8>(converter, &pixels, [&Space::SRGB; 2], &auto()), pixels);
    }
}

fn an_automatic_peak_is_that_of_the_exposed_light(converter: &Converter) {
    // Two stray pixels in 30,000 do not count, and 10,000 cd/m² is the most.
    let mut greys = Vec::from_iter((0..30_000).map(|i| [(i % 9) as f32; 3]));
    greys[..2].fill([900.0; 3]);
    for (stops, peak) in [(0.0, 8.0 * 203.0), (-1.0, 4.0 * 203.0), (-5.0, 203.0), (4.0, 10_000.0)] {
        let given = Options::default().with_tone_map(ToneMap::Photo).with_source_peak(peak);
        let [got, expected] = [auto(), given].map(|it| {
            convert_with::<_, u16>(
                converter,
                &greys,
                [LIGHT, &Space::SRGB],
                &it.with_exposure(stops),
            )
        });
        assert!(got == expected, "{stops}");
    }
    // A tone map takes HLG to be a display's light, whose white is 1000 cd/m².
    let (white, mut light) = ([1.0f32; 3], Measurement::default());
    converter
        .measure_into(
            View::new(&white, 1, 1, Channels::Rgb, Space::REC2100_HLG).unwrap(),
            &auto(),
            &mut light,
        )
        .unwrap();
    assert_near([light.max()], [1000.0], 0.1);
}

/// A room, of which a twentieth is a lamp.
fn frame(room: f64, lamp: f64) -> Measurement {
    let mut light = Measurement::default();
    light.extend([(room, 95_000), (lamp, 5000)]);
    light
}

fn peaks(frames: impl IntoIterator<Item = Measurement>) -> Vec<f64> {
    let mut smoother = PeakSmoother::default();
    frames.into_iter().map(|frame| smoother.add(&frame).round()).collect()
}

fn a_flickering_lamp_does_not_pump() {
    for period in [2, 7, 40] {
        let lamp = |i| if i % period < period / 2 { 4000.0 } else { 300.0 };
        assert_eq!(peaks((0..200).map(|i| frame(40.0, lamp(i)))), [4000.0; 200]);
    }
}

fn a_cut_is_followed_in_three_frames() {
    let (day, night) = (frame(150.0, 4000.0), frame(10.0, 400.0));
    let got = peaks([vec![day.clone(); 60], vec![night.clone(); 9], vec![day.clone(); 2]].concat());
    assert_eq!(got[59..], [[4000.0; 3].as_slice(), &[400.0; 7], &[4000.0; 2]].concat());
    // Two dark frames are no cut.
    assert_eq!(peaks([vec![day.clone(); 9], vec![night; 2], vec![day; 2]].concat()), [4000.0; 13]);
}

fn a_peak_that_has_gone_fades() {
    let got = peaks((0..200).map(|i| frame(40.0, if i < 10 { 2000.0 } else { 500.0 })));
    assert!(got.windows(2).all(|pair| pair[1] <= pair[0] && pair[1] > 0.975 * pair[0]));
    assert_eq!([got[56], got[199]], [2000.0, 500.0]);
}
