//! Compares two picture files, in bands.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::audience::Audience;
use super::map::Map;
use super::origin::Origin;
use super::relay::relayed;
use super::{Event, FileReport, Input};
use crate::advice::Inspector;
use crate::converter::Converter;
use crate::io::error::{Error, ErrorKind, Fault};
use crate::io::{ReadOptions, Reader};
use crate::pixel::Image;
use crate::plan::{Difference, Formula, Options, Work};
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;
use crate::statistics::Statistics;

/// Choices for comparing two files. Each field is the flag of `tristim diff` that has its name.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DifferenceOptions {
    /// The measure.
    pub formula: Formula,
    /// As [`Difference::count_alpha`]. Here it counts by default.
    pub count_alpha: bool,
    /// The first picture's space, whatever its colour tags say.
    pub from_a: Option<Space>,
    /// The same for the second.
    pub from_b: Option<Space>,
    /// An NPY or TIFF file for each pixel's difference, or a PNG, JPEG or WebP for a heat map.
    pub map: Option<PathBuf>,
    /// As [`ReadOptions::max_pixels`].
    pub max_pixels: Option<u64>,
}

impl Default for DifferenceOptions {
    fn default() -> Self {
        let formula = Formula::default();
        Self { formula, count_alpha: true, from_a: None, from_b: None, map: None, max_pixels: None }
    }
}

impl Converter {
    /// Compares two picture files of one size, as `tristim diff` does. Each has its own space and
    /// depth, and they stream through in bands. `observer` is that of [`Converter::convert_file`].
    ///
    /// # Errors
    /// As [`Converter::convert_file`], and [`ErrorKind::InvalidRequest`] if the sizes differ.
    pub fn difference_files(
        &self,
        a: impl Into<Input>,
        b: impl Into<Input>,
        options: &DifferenceOptions,
        mut observer: impl FnMut(Event) -> ControlFlow<()>,
    ) -> Result<(Statistics, FileReport), Error> {
        let mut audience = Audience::new(&mut observer);
        let statistics = compare(self, [a.into(), b.into()], options, &mut audience)?;
        Ok((statistics, audience.report))
    }
}

fn compare(
    converter: &Converter,
    [a, b]: [Input; 2],
    options: &DifferenceOptions,
    audience: &mut Audience,
) -> Result<Statistics, Error> {
    let names = [a.name(), b.name()].map(Path::to_owned);
    let failure = |fault: Fault| fault.at("compare", &names[0]);
    options.map.as_ref().map_or(Ok(()), |map| Map::check(map, [&names[0], &names[1]]))?;
    let mut first = open(a, &options.from_a, "--from-a", options.max_pixels)?;
    let mut second = open(b, &options.from_b, "--from-b", options.max_pixels)?;
    let [origin, other] = [&first, &second].map(|reader| Origin::of(reader.info()));
    let (width, height, pixels) = (origin.width, origin.height, origin.pixels());
    if [width, height] != [other.width, other.height] {
        let (name, Origin { width: across, height: down, .. }) = (names[1].display(), other);
        let why = format_args!(
            "it is {width}x{height} pixels, but {name} is {across}x{down}; they must have one size"
        );
        return Err(failure(Fault::worded(ErrorKind::InvalidRequest, why)));
    }
    let mut map = options.map.as_ref().map(|map| Map::create(map, width, height)).transpose()?;
    let difference = Difference::new(origin.space.clone(), other.space.clone(), options.formula)
        .with_count_alpha(options.count_alpha);
    difference.remarks().into_iter().for_each(|remark| audience.remark(remark));

    let (difference, spare) = (&difference, &Cell::new(Vec::new()));
    let calls = origin.bands().map(|rows| {
        let (a, b) = rayon::join(|| first.read_rows(rows.len()), || second.read_rows(rows.len()));
        async move {
            let (bands, mut differences) = ([a?, b?], spare.take());
            differences.resize(width * rows.len(), 0.0);
            let report = async {
                let views = bands.each_ref().map(Image::view);
                let mut work = Work::difference(views, difference.clone(), &mut differences)?;
                converter.run_relayed(&mut work).await
            };
            let report = report.await.map_err(|why| failure(why.into()))?;
            Ok::<_, Error>((rows, bands, differences, report))
        }
    });
    let (mut statistics, mut inspectors) = (Statistics::new(width), <[Inspector; 2]>::default());
    audience.progress(converter, 0, Some(pixels), None).map_err(failure)?;
    for result in relayed(calls) {
        let (rows, [a, b], differences, report) = result?;
        audience.note_fallback(report);
        inspectors[0].add(a.view());
        inspectors[1].add(b.view());
        statistics.add(&differences);
        statistics.add_alphas(&a.view(), &b.view());
        map.as_mut().map_or(Ok(()), |map| map.add(&differences, rows.len()))?;
        spare.set(differences);
        let done = origin.pixels_above(rows.end);
        audience.progress(converter, done, Some(pixels), None).map_err(failure)?;
    }
    if let Some(map) = map {
        let writer = map.complete(&statistics, options.formula)?;
        audience.tell(Event::Commit).map_err(failure)?;
        writer.finish()?;
    }

    for ((name, origin), inspector) in names.iter().zip([origin, other]).zip(inspectors) {
        let remarks = origin.remarks.into_iter().chain(inspector.remarks(&Options::default()));
        remarks.for_each(|remark| audience.remark(remark.about(name)));
    }
    if let count @ 1.. = statistics.nan() {
        let text =
            format_args!("{count} of {pixels} pixels are NaN, and the figures leave them out");
        audience.remark(Remark::new(RemarkKind::Reading, text));
    }
    Ok(statistics)
}

/// `flag` names this side's space.
fn open(
    input: Input,
    space: &Option<Space>,
    flag: &str,
    max_pixels: Option<u64>,
) -> Result<Reader, Error> {
    let space = space.clone();
    let options = ReadOptions { space, max_pixels, stored_samples: true, ..ReadOptions::default() };
    input.into_still()?.reader(&options).map_err(|error| match error.kind() {
        ErrorKind::UnknownSpace => error.with_way_out(&format!(
            "; name its space with {flag}, or that of both with --from, for example --from srgb"
        )),
        _ => error.with_flags(),
    })
}
