//! Profiles of tables, and CMYK.

#[cfg(feature = "cli")]
mod files;
mod little_cms;
#[cfg(feature = "gpu")]
mod pass;
mod pixels;
pub mod profiles;

use tristim::{Backend, Channels, Conversion, Converter, Depth, Format, Image, Options, Space};

use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    #[cfg(feature = "cli")]
    files::add(suite);
    little_cms::add(suite);
    #[cfg(feature = "gpu")]
    pass::add(suite);
    pixels::add(suite);
    profiles::add(suite);
}

fn reference() -> Converter {
    Converter::new(Backend::Reference).unwrap()
}

/// A row of floats in a space: first every corner of its range, and then noise.
fn patches(space: &Space, count: usize) -> Image {
    let (channels, mut noise) = (Channels::of(space, false), crate::helpers::noise(7));
    let n = channels.count();
    let value = |i: usize| match i / n < 1 << n {
        true => ((i / n) >> (i % n) & 1) as f32,
        false => f32::from(noise.next().unwrap()) / 65_535.0,
    };
    Image::from_vec((0..count * n).map(value).collect(), count, 1, channels, space.clone()).unwrap()
}

/// An image as floats in another space.
fn floats(converter: &Converter, image: &Image, to: &Space, options: &Options) -> Image {
    let conversion =
        Conversion::new(image.space().clone(), to.clone()).with_options(options.clone());
    let format = Format::new(Depth::F32, Channels::of(to, false));
    converter.convert_to_image(image.view(), &conversion, format).unwrap()
}

/// The largest difference: ΔE76 in Lab, and else that of a sample. NaN is the largest of all.
fn gap(image: &Image, expected: &[f32]) -> f32 {
    let got: &[f32] = image.samples().unwrap();
    assert_eq!(got.len(), expected.len());
    let together = if image.space().is_rgb() || image.space().is_cmyk() { 1 } else { 3 };
    let distance =
        |(a, b): (&[f32], &[f32])| a.iter().zip(b).fold(0.0, |sum, (a, b)| (a - b).hypot(sum));
    got.chunks(together)
        .zip(expected.chunks(together))
        .map(distance)
        .map(f32::abs)
        .max_by(f32::total_cmp)
        .unwrap()
}
