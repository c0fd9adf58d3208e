//! Inks in memory, on every back end.

use tristim::video::{Coding, Frame, Layout};
use tristim::{
    Alpha, Channels, Conversion, Converter, Depth, Format, Image, Intent, Options, Space, View, f16,
};

use super::profiles::{made_up, press, space_of};
use super::{floats, gap, patches, reference};
use crate::harness::Suite;
use crate::helpers::space;

pub fn add(suite: &mut Suite) {
    suite.fast_paths(every_kind_of_table_matches_the_reference);
    suite.everywhere(inks_have_every_depth_and_alpha);
    suite.everywhere(inks_stay_as_they_are_within_one_profile);
    suite.everywhere(planes_of_ink_are_read);
    suite.everywhere(all_four_inks_are_dithered);
    suite.everywhere(a_non_finite_ink_affects_only_its_pixel);
    suite.test(channels_must_fit_the_space);
}

fn every_kind_of_table_matches_the_reference(converter: &Converter) {
    let (lab, colors) = (space("lab@d50"), patches(&Space::SRGB, 1500));
    let real = std::fs::read("/usr/share/color/icc/ghostscript/default_cmyk.icc").ok();
    let intents = [Intent::Perceptual, Intent::Absolute, Intent::Relative, Intent::Relative];
    for (profile, intent) in made_up().into_iter().chain(real).zip(intents) {
        let (device, options) = (space_of(&profile), Options::default().with_intent(intent));
        let (values, proof) = (patches(&device, 1500), options.clone().with_proof(device.clone()));
        for (image, to, options, bound) in [
            (&values, &lab, &options, 2e-3),
            (&colors, &device, &options, 2e-4),
            (&colors, &lab, &proof, 2e-3),
        ] {
            let [got, exact] = [converter, &reference()].map(|it| floats(it, image, to, options));
            let gap = gap(&got, exact.samples().unwrap());
            assert!(gap <= bound, "{} to {to}: {gap}", image.space());
        }
    }
}

/// The samples from 0 to 1.
fn units(image: &Image) -> Vec<f32> {
    match image.format().depth {
        Depth::U8 => image.bytes().iter().map(|v| f32::from(*v) / 255.0).collect(),
        Depth::U16 => {
            image.samples::<u16>().unwrap().iter().map(|v| f32::from(*v) / 65_535.0).collect()
        }
        Depth::F16 => image.samples::<f16>().unwrap().iter().map(|v| v.to_f32()).collect(),
        _ => image.samples().unwrap().to_vec(),
    }
}

fn assert_units(got: &Image, expected: &[f32], within: f32) {
    assert_eq!(units(got).len(), expected.len());
    for (i, (unit, expected)) in units(got).iter().zip(expected).enumerate() {
        assert!(
            (unit - expected).abs() <= within,
            "{:?}, {i}: {unit} for {expected}",
            got.format()
        );
    }
}

fn inks_have_every_depth_and_alpha(converter: &Converter) {
    let (press, count, plain) = (space_of(&press()), 7 * 43, Options::default());
    let colors = patches(&Space::SRGB, count);
    let (alpha, exact) =
        (|i: usize| (1 + i % 5) as f32 / 5.0, floats(&reference(), &colors, &press, &plain));
    let rgba = units(&colors)
        .chunks(3)
        .enumerate()
        .flat_map(|(i, c)| [c[0], c[1], c[2], alpha(i)])
        .collect();
    let rgba = Image::from_vec::<f32>(rgba, 43, 7, Channels::Rgba, Space::SRGB).unwrap();
    let (there, back) =
        (Conversion::new(Space::SRGB, press.clone()), Conversion::new(press.clone(), Space::XYZ));
    let kinds = [(false, Alpha::Straight), (true, Alpha::Straight), (true, Alpha::Premultiplied)];
    let depths =
        [(Depth::U8, 0.51 / 255.0), (Depth::U16, 2e-5), (Depth::F16, 3e-4), (Depth::F32, 1e-5)];
    for ((depth, within), (has_alpha, kind)) in
        depths.into_iter().flat_map(|it| kinds.map(|kind| (it, kind)))
    {
        let format = Format::new(depth, Channels::of(&press, has_alpha)).with_alpha(kind);
        let inks = converter.convert_to_image(rgba.view(), &there, format).unwrap();
        let weight = |alpha| if kind == Alpha::Premultiplied { alpha } else { 1.0 };
        let pixel = |(i, inks): (usize, &[f32])| {
            Vec::from_iter(
                inks.iter().map(|ink| ink * weight(alpha(i))).chain(has_alpha.then(|| alpha(i))),
            )
        };
        assert_units(
            &inks,
            &Vec::from_iter(units(&exact).chunks(4).enumerate().flat_map(pixel)),
            within,
        );

        let stored = units(&inks);
        let pixels =
            stored.chunks(format.channels.count()).map(|it| (it, *it.get(4).unwrap_or(&1.0)));
        let straight = pixels
            .clone()
            .flat_map(|(it, alpha)| it[..4].iter().map(move |ink| ink / weight(alpha)));
        let straight =
            Image::from_vec(straight.collect(), 43, 7, Channels::Cmyk, press.clone()).unwrap();
        let xyz = units(&floats(&reference(), &straight, &Space::XYZ, &plain));
        let expected =
            xyz.chunks(3).zip(pixels).flat_map(|(c, (_, alpha))| [c[0], c[1], c[2], alpha]);
        let got = converter.convert_to_image(inks.view(), &back, rgba.format()).unwrap();
        assert_units(&got, &Vec::from_iter(expected), 1e-5);
    }
}

fn inks_stay_as_they_are_within_one_profile(converter: &Converter) {
    let (first, second) = (space_of(&press()), space_of(&press()));
    let codes = Vec::from_iter(crate::helpers::noise(3).take(4 * 301).map(|v| v as u8));
    let inks = View::new(&codes, 301, 1, Channels::Cmyk, first.clone()).unwrap();
    let format = Format::new(Depth::U16, Channels::Cmyk);
    let deep = converter.convert_to_image(inks, &Conversion::new(first, second), format).unwrap();
    assert_eq!(
        deep.samples::<u16>().unwrap(),
        Vec::from_iter(codes.iter().map(|v| u16::from(*v) * 257))
    );
}

fn planes_of_ink_are_read(converter: &Converter) {
    let press = space_of(&press());
    let inks = patches(&press, 70);
    let packed = units(&inks);
    let planes = Vec::from_iter((0..4 * 70).map(|i| packed[i % 70 * 4 + i / 70]));
    let layout = Layout::planar(inks.format());
    let frame =
        Frame::packed(bytemuck::cast_slice(&planes), 70, 1, layout, Coding::HD, press.clone())
            .unwrap();
    let format = Format::new(Depth::F32, Channels::Rgb);
    let got =
        converter.convert_to_image(frame, &Conversion::new(press, Space::XYZ), format).unwrap();
    assert_units(
        &got,
        &units(&floats(&reference(), &inks, &Space::XYZ, &Options::default())),
        1e-5,
    );
}

fn all_four_inks_are_dithered(converter: &Converter) {
    let (press, codes) = (space_of(&press()), [10.25f32, 80.5, 7.0, 200.75]);
    let flat = codes.map(|code| code / 255.0).repeat(64 * 64);
    let flat = View::new(&flat, 64, 64, Channels::Cmyk, press.clone()).unwrap();
    let conversion =
        Conversion::new(press.clone(), press).with_options(Options::default().with_dither(true));
    let got = converter
        .convert_to_image(flat, &conversion, Format::new(Depth::U8, Channels::Cmyk))
        .unwrap();
    for (ink, code) in codes.into_iter().enumerate() {
        let sum: f32 = got.bytes().iter().skip(ink).step_by(4).map(|v| f32::from(*v)).sum();
        assert!((sum / 4096.0 - code).abs() < 0.01, "{ink}: {}", sum / 4096.0);
    }
}

fn a_non_finite_ink_affects_only_its_pixel(converter: &Converter) {
    let press = space_of(&press());
    let inks = [[0.1, 0.2, 0.3, f32::NAN], [0.1, 0.2, 0.3, 7.0], [0.1, 0.2, 0.3, 1.0]];
    let inks = Image::from_vec(inks.concat(), 3, 1, Channels::Cmyk, press.clone()).unwrap();
    let lab = units(&floats(converter, &inks, &Space::LAB, &Options::default()));
    assert!(lab[..3].iter().all(|v| v.is_nan()) && lab[3..6] == lab[6..], "{lab:?}");
    let color =
        Image::from_vec(vec![0.5, f32::NAN, 0.5], 1, 1, Channels::Rgb, Space::SRGB).unwrap();
    assert!(
        units(&floats(converter, &color, &press, &Options::default())).iter().all(|v| v.is_nan())
    );
}

fn channels_must_fit_the_space() {
    let press = space_of(&press());
    for (channels, space) in [(Channels::Rgba, press.clone()), (Channels::Cmyk, Space::SRGB)] {
        let refused = View::new(&[0u8; 4], 1, 1, channels, space).unwrap_err().to_string();
        assert!(refused.to_lowercase().contains("cmyk"), "{refused}");
    }
    let proof = Conversion::new(Space::SRGB, Space::SRGB)
        .with_options(Options::default().with_proof(press));
    assert!(tristim::shader::export(&proof, Default::default()).is_err());
}
