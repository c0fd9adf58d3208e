//! A heat map of differences.

use super::canvas::{Canvas, Rgb, Style};
use super::ramp::Ramp;
use super::{BAR, FAINT_INK, FOOT, HEADING, INK, MARGIN, PAPER};
use crate::converter::{Backend, Converter};
use crate::error::{Error, Result};
use crate::pixel::{Channels, Image, View};
use crate::space::Space;

/// Room for the labels. A smaller map is enlarged by a whole factor, up to this side.
const LEAST_SIDE: usize = 640;
const NOTE: usize = 30;
/// Far from every colour of the ramp.
const NOT_FINITE: Rgb = [0, 230, 210];
/// The radius of the ring around the largest value.
const RING: usize = 11;
/// The longest side of a [`HeatMap`].
const LONGEST_SIDE: usize = 2048;

/// A [`heat_map`] of differences that come in bands, in steady memory. A picture of over 2048 pixels
/// a side is reduced to the largest of each square block, so that no stray pixel is lost.
pub(crate) struct HeatMap {
    /// The side of a block.
    block: usize,
    /// Of the picture.
    width: usize,
    rows_seen: usize,
    largest: Vec<f32>,
}

impl HeatMap {
    /// For a picture of this size.
    pub(crate) fn new(width: usize, height: usize) -> Self {
        let block = width.max(height).div_ceil(LONGEST_SIDE).max(1);
        let largest = vec![0.0; width.div_ceil(block) * height.div_ceil(block)];
        Self { block, width, rows_seen: 0, largest }
    }

    fn columns(&self) -> usize {
        self.width.div_ceil(self.block)
    }

    /// Takes the differences of the next whole rows.
    pub(crate) fn add(&mut self, differences: &[f32]) {
        for row in differences.chunks(self.width.max(1)) {
            let start = self.rows_seen / self.block * self.columns();
            for (largest, block) in self.largest.iter_mut().skip(start).zip(row.chunks(self.block))
            {
                // By their bits, NaN is the largest of all.
                let bits = block.iter().map(|value| value.abs().to_bits());
                *largest = f32::from_bits(bits.fold(largest.to_bits(), u32::max));
            }
            self.rows_seen += 1;
        }
    }

    /// Draws the map. The heading gains a word on the blocks, if the picture was reduced.
    pub(crate) fn draw(&self, heading: &str, note: &str) -> Result<Image> {
        let heading = match self.block {
            1 => heading.to_owned(),
            side => format!("{heading}, the largest of each {side}x{side} pixels"),
        };
        heat_map(&self.largest, self.columns(), self.rows_seen.div_ceil(self.block), &heading, note)
    }
}

/// Draws differences, such as those of [`Converter::difference`], under a heading and a note in
/// ASCII and over a bar that gives their values. The result is 8-bit sRGB.
///
/// The bar ends at a round number that at most one value in two hundred exceeds. A ring marks the
/// largest, and what is not finite is turquoise.
///
/// ```
/// let map = tristim::preview::heat_map(&[0.0, 0.4, 2.5, 1.0], 2, 2, "CIEDE2000", "JPEG at 80")?;
/// assert!(map.width() >= 640);
/// # Ok::<(), tristim::Error>(())
/// ```
///
/// # Errors
/// [`Error::BufferLength`] unless there is a value for each pixel, and [`Error::InvalidImage`] if
/// there are none.
pub fn heat_map(
    differences: &[f32],
    width: usize,
    height: usize,
    heading: &str,
    note: &str,
) -> Result<Image> {
    if View::new(differences, width, height, Channels::Gray, Space::SRGB)?.layout.pixels() == 0 {
        return Err(Error::InvalidImage("a heat map needs an image with pixels".to_owned()));
    }
    let ramp = Ramp::of_heat(&Converter::new(Backend::Cpu)?, differences)?;
    let zoom = (LEAST_SIDE / width.max(height)).max(1);
    let (size, room) = ([width * zoom, height * zoom], (width * zoom).max(LEAST_SIDE));
    let top = MARGIN / 2 + HEADING + NOTE;
    let mut canvas = Canvas::new(room + 2 * MARGIN, top + size[1] + FOOT + MARGIN, PAPER);
    canvas.text([MARGIN, MARGIN / 2], room, heading, Style::Heading, INK);
    canvas.text([MARGIN, top - NOTE], room, note, Style::Note, FAINT_INK);
    canvas.fill([MARGIN, top], size, |x, y| match differences[y / zoom * width + x / zoom] {
        value if value.is_finite() => ramp.color(value),
        _ => NOT_FINITE,
    });

    let finite = differences.iter().enumerate().filter(|(_, value)| value.is_finite());
    let largest = finite.rev().max_by(|a, b| a.1.total_cmp(b.1)).filter(|(_, value)| **value > 0.0);
    if let Some((i, _)) = largest {
        let [x, y] = [i % width, i / width].map(|place| place * zoom + zoom / 2);
        canvas.ring([MARGIN + x, top + y], RING, [PAPER, INK]);
    }

    let foot = top + size[1] + MARGIN / 2 + 6;
    canvas.fill([MARGIN, foot], [room, BAR], |x, _| ramp.at(x as f32 / (room - 1) as f32));
    let [low, mut high] = ramp.ends();
    if largest.is_some_and(|(_, value)| *value > ramp.top()) {
        high += " or more";
    }
    let mut label = |text: &str, halves: usize, ink| {
        let left = MARGIN + room.saturating_sub(Style::Note.width(text)) * halves / 2;
        canvas.text([left, foot + BAR + 2], room, text, Style::Note, ink);
    };
    label(&low, 0, FAINT_INK);
    label(&high, 2, FAINT_INK);
    if differences.iter().any(|value| !value.is_finite()) {
        label("NaN", 1, NOT_FINITE);
    }
    canvas.into_image()
}
