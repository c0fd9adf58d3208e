//! Checks of dither, of measured light and of a gain map.

use crate::video::Source;
use crate::{
    Channels, Conversion, Converter, Depth, Format, GainMap, Image, Options, Result, Space,
};

use super::check::{Check, FLOATS, Unit, converted, largest, reference};
use super::samples::{row, scattered};

const BLOCK: usize = 16;
const WIDTH: usize = 13 * BLOCK;
const HEIGHT: usize = 5 * BLOCK;

pub(super) fn checks() -> Result<Vec<Check>> {
    Ok(vec![dither()?, measure()?, gain_map()?])
}

/// The largest error of the light, as a part of it, with a map of noise.
fn gain_map() -> Result<Check> {
    let noise = |width: usize, height: usize| {
        let codes = scattered().take(width * height).flatten().map(|v| (v * 255.0) as u8);
        Image::from_vec(codes.collect(), width, height, Channels::Rgb, Space::SRGB)
    };
    let (base, map, mut numbers) = (noise(WIDTH, HEIGHT)?, noise(61, 23)?, GainMap::new(3.0));
    (numbers.gamma, numbers.base_offset) = ([1.0, 0.5, 0.8], [0.02; 3]);
    let options = Options::default().with_gain_map(numbers).with_target_peak(1000.0);
    let conversion = Conversion::new(Space::SRGB, Space::SRGB_LINEAR).with_options(options);
    let light = move |converter: &Converter| {
        let photo = Source::from(base.view()).with_gain_map(map.view());
        converter.convert_to_image(photo, &conversion, FLOATS)?.into_vec::<f32>()
    };
    let exact = light(&reference()?)?;
    Ok(Check::new("gain map".to_owned(), 1e-5, Unit::DeltaE, move |converter| {
        Ok(largest(
            exact
                .iter()
                .zip(light(converter)?)
                .map(|(exact, got)| (got / exact - 1.0).abs().into()),
        ))
    }))
}

/// The largest mean error of a block, on a dark ramp.
fn dither() -> Result<Check> {
    let code = |i: usize| 3.0 + (i / 3 % WIDTH) as f64 / 50.0 + (i % 3) as f64 / 3.0;
    let ramp = (0..3 * WIDTH * HEIGHT).map(|i| (code(i) / 255.0) as f32);
    let ramp = Image::from_vec(ramp.collect(), WIDTH, HEIGHT, Channels::Rgb, Space::SRGB)?;
    let (bytes, options) =
        (Format::new(Depth::U8, Channels::Rgb), Options::default().with_dither(true));
    Ok(Check::new("dither, the mean of 16x16".to_owned(), 0.05, Unit::Codes, move |converter| {
        let mut sums = vec![0.0; 3 * WIDTH * HEIGHT / BLOCK.pow(2)];
        for (i, got) in
            converted(converter, &ramp, bytes, &Space::SRGB, &options)?.bytes().iter().enumerate()
        {
            let [x, y] = [i / 3 % WIDTH, i / 3 / WIDTH].map(|v| v / BLOCK);
            sums[3 * (y * WIDTH / BLOCK + x) + i % 3] += f64::from(*got) - code(i);
        }
        Ok(largest(sums.into_iter().map(|sum| sum.abs() / BLOCK.pow(2) as f64)))
    }))
}

/// The largest error of the three figures, against those of the reference's own pixels.
fn measure() -> Result<Check> {
    let source = row(scattered().take(30_000), Space::REC2100_PQ)?;
    let to_light = Conversion::new(Space::REC2100_PQ, Space::REC2020_LINEAR);
    let linear = reference()?.convert_to_image(source.view(), &to_light, source.format())?;
    let brightest = |rgb: &[f32]| 203.0 * f64::from(rgb[0].max(rgb[1]).max(rgb[2]));
    let mut light = Vec::from_iter(linear.samples::<f32>()?.chunks(3).map(brightest));
    light.sort_by(|a, b| b.total_cmp(a));
    let exact = [light[0], light.iter().sum::<f64>() / light.len() as f64, light[3]];
    Ok(Check::new(
        "measured light of rec2100-pq".to_owned(),
        0.01,
        Unit::DeltaE,
        move |converter| {
            let got = converter.measure(source.view())?;
            let errors = [got.max(), got.mean(), got.peak()].into_iter().zip(exact);
            Ok(largest(errors.map(|(got, exact)| (got / exact - 1.0).abs())))
        },
    ))
}
