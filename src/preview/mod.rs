//! A labelled sheet of images' channels, and a heat map of differences, for people who would
//! rather look than read.

mod canvas;
mod heat;
mod ramp;

use canvas::{Canvas, Rgb, Style};
pub(crate) use heat::HeatMap;
pub use heat::heat_map;
use ramp::Ramp;

use crate::converter::{Backend, Converter};
use crate::error::{Error, Result};
use crate::pixel::{Channels, Depth, Format, Image, View};
use crate::space::Space;

/// A picture is scaled to fit a square of this side.
const PANEL: usize = 320;
/// A panel's pixel is the mean of this many samples across and down.
const SAMPLES: usize = 3;
const MARGIN: usize = 24;
const GAP: usize = 16;
/// The heights of the heading above a panel, and of the colour bar and its numbers below.
const HEADING: usize = 32;
const BAR: usize = 10;
const FOOT: usize = 6 + BAR + 24;

const PAPER: Rgb = [24, 26, 30];
const INK: Rgb = [236, 238, 242];
const FAINT_INK: Rgb = [150, 156, 166];

/// Draws a sheet with a row for each view: the picture as it looks, and then each channel in
/// fitting colours, over a bar that gives its values. The result is 8-bit sRGB.
///
/// Pictures are scaled to 320 pixels on their longer side, from at most 960 samples, so a large
/// image costs no more than a small one.
///
/// ```
/// use tristim::{Channels, Space, View, preview};
///
/// let lab = [50.0f32, 60.0, -20.0, 80.0, -30.0, 45.0];
/// let sheet = preview::sheet(&[View::new(&lab, 2, 1, Channels::Rgb, Space::LAB)?])?;
/// assert_eq!(sheet.space(), &Space::SRGB);
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidImage`] if there is no view, or one has no pixels.
pub fn sheet(views: &[View]) -> Result<Image> {
    if views.is_empty() || views.iter().any(|view| view.layout.pixels() == 0) {
        return Err(Error::InvalidImage("a preview needs an image with pixels".to_owned()));
    }
    let columns = views.iter().map(|view| 1 + view.format().channels.count()).max().unwrap_or(0);
    let row_height = |view: &View| HEADING + panel_size(view)[1] + FOOT + GAP;
    // A narrow picture's column must still hold its labels.
    let column = views.iter().map(|view| panel_size(view)[0]).fold(PANEL * 2 / 3, usize::max);
    let width = 2 * MARGIN + columns * (column + GAP) - GAP;
    let height = 2 * MARGIN + views.iter().map(row_height).sum::<usize>() - 2 * GAP;

    let converter = Converter::new(Backend::Cpu)?;
    let mut canvas = Canvas::new(width, height, PAPER);
    let mut top = MARGIN - GAP / 2;
    for view in views {
        draw_row(&mut canvas, &converter, view, top, column)?;
        top += row_height(view);
    }
    canvas.into_image()
}

fn panel_size(view: &View) -> [usize; 2] {
    let longest = view.width().max(view.height()) as f64;
    [view.width(), view.height()]
        .map(|side| ((side * PANEL) as f64 / longest).round().max(1.0) as usize)
}

/// The pixels nearest to a grid of `width` by `height` points.
fn sample(view: &View, [width, height]: [usize; 2]) -> Result<Image> {
    let mut image = Image::new(width, height, view.format(), view.space().clone())?;
    let size = view.format().bytes();
    let nearest = |i: usize, count: usize, side: usize| (2 * i + 1) * side / (2 * count);
    for (i, pixel) in image.view_mut().bytes.chunks_exact_mut(size).enumerate() {
        let (x, y) =
            (nearest(i % width, width, view.width()), nearest(i / width, height, view.height()));
        pixel.copy_from_slice(&view.bytes[y * view.layout.stride + x * size..][..size]);
    }
    Ok(image)
}

fn draw_row(
    canvas: &mut Canvas,
    converter: &Converter,
    view: &View,
    top: usize,
    column: usize,
) -> Result<()> {
    let size = panel_size(view);
    let samples = sample(view, size.map(|side| side * SAMPLES))?;
    let convert = |depth: Depth, space: &Space| {
        let format = Format::new(depth, Channels::of(space, true));
        let mut image = Image::new(samples.width(), samples.height(), format, space.clone())?;
        converter.convert(samples.view(), image.view_mut()).map(|_| image)
    };
    let (space, panel_top) = (view.space(), top + HEADING);
    let foot = panel_top + size[1] + 6;

    let looks = convert(Depth::U8, &Space::SRGB)?;
    let looks = looks.samples::<u8>()?.as_chunks::<4>().0;
    canvas.text([MARGIN, top], column, &space.to_string(), Style::Heading, INK);
    panel(canvas, [MARGIN, panel_top], size, |i| {
        let (x, y) = (i % samples.width() / (8 * SAMPLES), i / samples.width() / (8 * SAMPLES));
        over_checks(looks[i], (x + y) % 2 == 0)
    });

    let values = convert(Depth::F32, space)?;
    let values = Vec::from_iter(values.samples::<f32>()?.chunks(values.format().channels.count()));
    for channel in 0..view.format().channels.count() {
        let left = MARGIN + (channel + 1) * (column + GAP);
        let ramp = Ramp::new(converter, space, channel, values.iter().map(|pixel| pixel[channel]))?;
        let (symbol, meaning) = ramp::label(space, channel);
        let end = canvas.text([left, top], column, symbol, Style::Heading, INK);
        canvas.text(
            [end + 10, top + 3],
            (left + column).saturating_sub(end + 10),
            meaning,
            Style::Note,
            FAINT_INK,
        );
        panel(canvas, [left, panel_top], size, |i| ramp.color(values[i][channel]));

        let width = size[0].max(PANEL * 2 / 3);
        canvas.fill([left, foot], [width, BAR], |x, _| ramp.at(x as f32 / (width - 1) as f32));
        let [low, high] = ramp.ends();
        let right = (left + width).saturating_sub(Style::Note.width(&high));
        canvas.text([left, foot + BAR + 2], width / 2, &low, Style::Note, FAINT_INK);
        canvas.text([right, foot + BAR + 2], width / 2, &high, Style::Note, FAINT_INK);
    }
    Ok(())
}

/// Draws the means of samples, whose colours `colour` gives by their index.
fn panel(canvas: &mut Canvas, corner: [usize; 2], size: [usize; 2], color: impl Fn(usize) -> Rgb) {
    canvas.fill(corner, size, |x, y| {
        let mut sum = [0; 3];
        for i in 0..SAMPLES * SAMPLES {
            let at = (y * SAMPLES + i / SAMPLES) * size[0] * SAMPLES + x * SAMPLES + i % SAMPLES;
            sum.iter_mut().zip(color(at)).for_each(|(sum, v)| *sum += usize::from(v));
        }
        sum.map(|sum| (sum / (SAMPLES * SAMPLES)) as u8)
    });
}

fn over_checks([r, g, b, alpha]: [u8; 4], light: bool) -> Rgb {
    canvas::blend([if light { 168 } else { 120 }; 3], [r, g, b], alpha)
}
