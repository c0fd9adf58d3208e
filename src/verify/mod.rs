//! Measures a back end against the f64 reference.
//!
//! An error is the distance ΔE76 between two colours after both are taken to `lab` in f64. It is
//! always the largest over all pixels, and a NaN on one side only counts as infinite.
//!
//! ```
//! use tristim::{Backend, Conversion, Converter, Space, verify};
//!
//! let conversion = Conversion::new(Space::SRGB, Space::OKLCH);
//! let error = verify::check(&Converter::new(Backend::Cpu)?, &conversion)?;
//! assert!(error <= verify::tolerance(&conversion));
//! # Ok::<(), tristim::Error>(())
//! ```

mod check;
mod differences;
mod displays;
mod frames;
mod lut;
mod options;
#[cfg(feature = "icc")]
mod press;
#[cfg(feature = "icc")]
mod print;
mod samples;
mod spaces;

pub use check::Check;
pub use lut::lut_errors;
#[cfg(feature = "icc")]
pub use press::press;
use rayon::prelude::*;

use crate::converter::Converter;
use crate::error::Result;
use crate::pixel::{Channels, Depth, Format, Image, View, check_sizes};
use crate::plan::{Codes, Conversion, Options, Plan, route};
use crate::reference::{load, run_inks, without_black};
use crate::space::Space;

/// All that `tristim verify` checks: every space, frames, maps, tables, dither, print and differences.
///
/// ```
/// let cpu = tristim::Converter::new(tristim::Backend::Cpu)?;
/// for check in tristim::verify::checks()?.iter().filter(|it| it.name().contains("nv12")) {
///     assert!(check.error(&cpu)? <= check.limit(), "{check:?}");
/// }
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// Those of [`Converter::convert`], which works out the expected values on the reference.
pub fn checks() -> Result<Vec<Check>> {
    let topics = [
        spaces::checks()?,
        frames::checks()?,
        options::checks()?,
        displays::checks()?,
        #[cfg(feature = "icc")]
        print::checks()?,
        differences::checks()?,
    ];
    Ok(topics.into_iter().flatten().collect())
}

/// The largest error that a conversion to f32 may have on colours in the sRGB gamut: 0.001, or
/// 0.05 with `rec2100-pq` or `ictcp`, and 0.002 with a profile of tables.
pub fn tolerance(conversion: &Conversion) -> f64 {
    let has_pq = [&conversion.source, &conversion.target]
        .iter()
        .any(|space| [Space::REC2100_PQ, Space::ICTCP].contains(space));
    match conversion.devices().next() {
        _ if has_pq => 0.05,
        Some(_) => 2e-3,
        None => 1e-3,
    }
}

/// The largest error of `result`, as a conversion of `source` with `options`. It includes the
/// rounding to the result's depth, and leaves out alpha.
///
/// # Errors
/// [`Error::InvalidImage`](crate::Error::InvalidImage) if their sizes differ.
pub fn largest_error(source: View, result: View, options: &Options) -> Result<f64> {
    check_sizes(["source", "target"], [source.layout.size(), result.layout.size()])?;
    let conversion = Conversion::new(source.space().clone(), result.space().clone());
    let conversion = conversion.with_options(options.clone());
    conversion.check_one_pass()?;
    let to_lab = route(&Conversion::new(result.space().clone(), Space::LAB));
    let [from, to] = [&source, &result].map(|view| Codes::new(view.space(), view.format()));
    let Plan { source: from, steps, target: to } = Plan::between(&conversion, from, to);
    let errors = (0..source.layout.pixels()).into_par_iter().with_min_len(1024).map(|i| {
        let (color, _) = load(&from, &source.bytes[source.layout.offset(i)..]);
        let (got, _) = load(&to, &result.bytes[result.layout.offset(i)..]);
        let [exact, got] =
            [run_inks(&steps, color), got].map(|it| without_black(run_inks(&to_lab, it)));
        distance(exact, got)
    });
    Ok(errors.reduce(|| 0.0, f64::max))
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    match [a, b].map(|lab| lab.iter().all(|v| v.is_finite())) {
        [true, true] => (0..3).map(|i| (a[i] - b[i]).powi(2)).sum::<f64>().sqrt(),
        [false, false] => 0.0,
        _ => f64::INFINITY,
    }
}

/// The largest error of a converter, from f32 to f32, on some 20,000 colours in the sRGB gamut:
/// its corners, edges and inside, greys, near greys, the darkest codes, and both sides of the
/// curves' knees.
///
/// # Errors
/// Those of [`Converter::convert`].
pub fn check(converter: &Converter, conversion: &Conversion) -> Result<f64> {
    let (source, mut result) = trial(conversion)?;
    converter.convert_with(source.view(), result.view_mut(), &conversion.options)?;
    largest_error(source.view(), result.view(), &conversion.options)
}

/// As [`check`], through [`Converter::convert_async`], so that it reaches a browser's GPU.
#[cfg(feature = "gpu")]
pub async fn check_async(converter: &Converter, conversion: &Conversion) -> Result<f64> {
    let (source, mut result) = trial(conversion)?;
    converter.convert_async(source.view(), result.view_mut(), &conversion.options).await?;
    largest_error(source.view(), result.view(), &conversion.options)
}

/// The colours in the source's space, and room for the result.
fn trial(Conversion { source, target, .. }: &Conversion) -> Result<(Image, Image)> {
    let to_source = Conversion::new(Space::SRGB, source.clone());
    let (steps, channels) =
        (to_source.check().map(|()| route(&to_source))?, Channels::of(source, false));
    let values =
        |[r, g, b]: [f64; 3]| run_inks(&steps, [r, g, b, 0.0]).into_iter().take(channels.count());
    let colors = Vec::from_iter(colors().flat_map(values).map(|v| v as f32));
    let (count, format) =
        (colors.len() / channels.count(), Format::new(Depth::F32, Channels::of(target, false)));
    let source = Image::from_vec(colors, count, 1, channels, source.clone())?;
    let result = Image::new(count, 1, format, target.clone())?;
    Ok((source, result))
}

fn colors() -> impl Iterator<Item = [f64; 3]> {
    // 0.04045 is sRGB's knee, and 0.0922 the grey at Lab's.
    const LEVELS: [f64; 20] = [
        0.0,
        1e-5,
        1.0 / 255.0,
        2.0 / 255.0,
        0.02,
        0.04044,
        0.04046,
        0.07,
        0.0922,
        0.0923,
        0.15,
        0.25,
        0.4,
        0.5,
        0.6,
        0.75,
        0.9,
        254.0 / 255.0,
        0.99999,
        1.0,
    ];
    let grid = (0..8000).map(|i| [i / 400, i / 20 % 20, i % 20].map(|level| LEVELS[level]));
    let greys = (0..=255).flat_map(|code| {
        let grey = f64::from(code) / 255.0;
        [0.0, 9e-7, 1.2e-6, 1e-4].map(|tint| [grey, (grey - tint).abs(), grey])
    });
    grid.chain(greys).chain(samples::scattered().take(11_000))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Backend, Vectors};

    /// CI also runs this without optimisation, as a user's debug build would.
    #[test]
    fn the_cpu_is_within_tolerance_on_a_small_stack() {
        for vectors in Vectors::available() {
            let converter = Converter::new(Backend::Cpu).unwrap().with_vectors(vectors).unwrap();
            let conversion = Conversion::new(Space::SRGB, Space::LCH);
            let thread = std::thread::Builder::new().stack_size(256 << 10);
            let error = thread.spawn(move || check(&converter, &conversion)).unwrap();
            assert!(error.join().unwrap().unwrap() <= 1e-3);
        }
    }
}
