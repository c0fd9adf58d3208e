//! Compares two picture files, a band of rows at a time.

use std::path::Path;

use tristim::io::{self, ErrorKind, ReadOptions, Reader};
use tristim::{Color, Inspector, Options, Space, Statistics};

use super::Args;
use super::map::{self, Map};
use super::summary::Summary;
use crate::common::{Failure, Outcome, note};
use crate::engine::Engine;
use crate::input::{self, Input, is_standard};
use crate::progress::Progress;
use crate::signals::Signals;

const BAND_PIXELS: usize = 1 << 19;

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
    let (mut statistics, mut differences) = (Statistics::new(width), Vec::new());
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
        statistics.add_alphas(a.view(), b.view())?;
        map.as_mut().map_or(Ok(()), |map| map.add(&differences, a.height()))?;
        share.set((height - first.rows_left()) as u64, Some(height as u64), None);
    }
    drop(share);
    drop(progress);

    let summary = Summary::new(&statistics, width as u64 * height as u64);
    map.map_or(Ok(()), |map| map.finish(&summary, args.formula, &signals))?;
    for ((path, reader), inspector) in [(a.0, &first), (b.0, &second)].into_iter().zip(inspectors) {
        let found = inspector.remarks(&Options::default()).into_iter().map(|remark| remark.text);
        for text in reader.info().remarks.iter().cloned().chain(found) {
            note(format_args!("{}: {text}", input::name(path)));
        }
    }
    let Summary { pixels, nan, alpha_differs, .. } = summary;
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
