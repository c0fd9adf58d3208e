//! Compares two picture files, a band of rows at a time.

use std::path::Path;

use tristim::io::{self, ErrorKind, ReadOptions, Reader};
use tristim::{Color, Depth, Image, Inspector, Options, Space, Statistics, f16};

use super::Args;
use super::map::{self, Map};
use super::summary::Summary;
use crate::common::{Failure, Outcome, note};
use crate::engine::Engine;
use crate::input::{self, Input, is_standard};
use crate::progress::Progress;
use crate::signals::Signals;

const BAND_PIXELS: usize = 1 << 19;
/// Two alphas are the same within half an 8-bit code, so that a change of depth is none.
const ALPHA_NOISE: f32 = 0.501 / 255.0;

pub(super) fn compare(args: &Args) -> Outcome<Summary> {
    let [a, b] = args.sides();
    if is_standard(a.0) && is_standard(b.0) {
        return Err(Failure::Usage("only one of the two can be standard input".to_owned()));
    }
    args.map.as_ref().map_or(Ok(()), |path| map::check(path, [a.0, b.0]))?;
    let (mut first, mut second) = (open(a, "--from-a", args)?, open(b, "--from-b", args)?);
    let [[width, height], other] = [&first, &second].map(|r| [r.info().width, r.info().height]);
    if [width, height] != other {
        return Err(Failure::Failed(format!(
            "{} is {width}x{height} pixels, but {} is {}x{}; they must have one size",
            input::name(a.0),
            input::name(b.0),
            other[0],
            other[1]
        )));
    }
    let (converter, signals) = (Engine::new(args.backend)?, Signals::new());
    converter.prepare(width as u64 * height as u64);
    let mut map = args.map.as_ref().map(|path| Map::create(path, width, height)).transpose()?;

    let progress = Progress::new(1);
    let mut share = progress.share();
    let rows = BAND_PIXELS.checked_div(width).unwrap_or(height).max(1);
    let (mut statistics, mut differences, mut alpha_differs) =
        (Statistics::new(width), Vec::new(), 0);
    let [from_a, from_b] =
        [&first, &second].map(|it| it.info().space.clone().unwrap_or(Space::SRGB));
    let (difference, mut inspectors) =
        (args.difference(&from_a, &from_b), <[Inspector; 2]>::default());
    while first.rows_left() > 0 {
        let (a, b) = rayon::join(|| first.read_rows(rows), || second.read_rows(rows));
        let (a, b) = (a?, b?);
        differences.resize(width * a.height(), 0.0);
        inspectors
            .iter_mut()
            .zip([&a, &b])
            .for_each(|(inspector, band)| inspector.add(band.view()));
        let report =
            converter.difference_with(a.view(), b.view(), &difference, &mut differences)?;
        if let Some(fault) = report.fallback {
            progress.note(format_args!("{fault}; the CPU took over"));
        }
        statistics.add(&differences);
        alpha_differs += unequal_alphas(&a, &b)?;
        map.as_mut().map_or(Ok(()), |map| map.add(&differences, a.height()))?;
        share.set((height - first.rows_left()) as u64, Some(height as u64), None);
    }
    drop(share);
    drop(progress);

    let summary = Summary::new(&statistics, width as u64 * height as u64, alpha_differs);
    map.map_or(Ok(()), |map| map.finish(&summary, args.formula, &signals))?;
    for ((path, reader), inspector) in [(a.0, &first), (b.0, &second)].into_iter().zip(inspectors) {
        let found = inspector.remarks(&Options::default()).into_iter().map(|remark| remark.text);
        for text in reader.info().remarks.iter().cloned().chain(found) {
            note(format_args!("{}: {text}", input::name(path)));
        }
    }
    let Summary { pixels, nan, .. } = summary;
    if alpha_differs > 0 && !args.count_alpha {
        note(format_args!(
            "alpha differs at {alpha_differs} of {pixels} pixels, and does not count without --count-alpha"
        ));
    }
    if nan > 0 {
        note(format_args!(
            "{nan} of {pixels} pixels are not finite, and the figures leave them out"
        ));
    }
    Ok(summary)
}

/// `flag` names this side's space.
fn open((path, space): (&Path, Option<&Space>), flag: &str, args: &Args) -> Outcome<Reader> {
    let text = path.to_string_lossy();
    if !path.exists() && Color::read(&text, space, args.scale).is_ok() {
        return Err(Failure::Usage(format!(
            "{text:?} is a colour and the other is a picture; give two of one kind"
        )));
    }
    let mut options = ReadOptions::default().with_stored_samples(true);
    (options.space, options.max_pixels) = (space.cloned(), args.max_pixels);
    Input::open(path)?.picture(&options).map_err(|error: io::Error| match error.kind() {
        ErrorKind::UnknownSpace => Failure::Failed(format!(
            "{}; name its space with {flag}, or that of both with --from, for example --from srgb",
            error.message()
        )),
        ErrorKind::TooLarge => {
            Failure::Failed(format!("{}; raise the limit with --max-pixels", error.message()))
        }
        _ => error.into(),
    })
}

fn unequal_alphas(a: &Image, b: &Image) -> tristim::Result<u64> {
    let is_same = |a: f32, b: f32| (a - b).abs() <= ALPHA_NOISE;
    let count = match (alphas(a)?, alphas(b)?) {
        (Some(a), Some(b)) => a.into_iter().zip(b).filter(|(a, b)| !is_same(*a, *b)).count(),
        (Some(only), _) | (_, Some(only)) => only.iter().filter(|v| !is_same(**v, 1.0)).count(),
        (None, None) => 0,
    };
    Ok(count as u64)
}

fn alphas(image: &Image) -> tristim::Result<Option<Vec<f32>>> {
    fn last<T: tristim::Sample + Into<f32>>(image: &Image) -> tristim::Result<Vec<f32>> {
        let (count, opaque) = (image.format().channels.count(), T::DEPTH.max_code().unwrap_or(1));
        let pixels = image.samples::<T>()?.chunks_exact(count);
        Ok(pixels.map(|pixel| pixel[count - 1].into() / opaque as f32).collect())
    }
    let read = || match image.format().depth {
        Depth::U8 => last::<u8>(image),
        Depth::U16 => last::<u16>(image),
        Depth::F16 => last::<f16>(image),
        _ => last::<f32>(image),
    };
    image.format().channels.has_alpha().then(read).transpose()
}
