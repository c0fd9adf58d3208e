//! Runs a program where either end is a frame: in bands of rows, and along each row tile by tile.

use std::ops::Range;

use fearless_simd::Simd;

use super::band::Band;
use super::fixed::Fixed;
use super::plane;
use super::program::Program;
use super::tile::{CAPACITY, Tile};
use super::wide::LARGEST_BLOCK;
use crate::plan::{Filter, Sampling};
use crate::video::{Component, Source};

pub(super) fn convert<S: Simd>(simd: S, program: &Program, source: &Source, mut band: Band) {
    match &program.fixed {
        Some(Fixed::Decode(decoder)) => return decoder.run(simd, source, band),
        Some(Fixed::Encode(encoder)) => return encoder.run(simd, source, band),
        _ => {}
    }
    let (width, height) = (source.shape().width, source.shape().height);
    let mut writer = program.target.frame.map(|frame| Writer::new(frame, width));
    let rows = writer.as_ref().map_or(band.rows.clone(), |writer| writer.rows(&band.rows, height));
    let [from, to] = [&program.source, &program.target].map(|codes| codes.format.bytes());
    Tile::with(|tile, _| {
        for y in rows {
            for x in (0..width).step_by(CAPACITY) {
                tile.count = CAPACITY.min(width - x);
                if let Some(frame) = &program.source.frame {
                    load(simd, frame, program.source.offset[1] as f32, source, [x, y], tile);
                    program.convert(simd, tile);
                } else {
                    program.read(simd, &source.row(0, y)[x * from..], tile);
                }
                if let Some(writer) = &mut writer {
                    writer.store(simd, tile, [x, y], &mut band);
                } else {
                    let row = &mut band.row(0, y - band.rows.start)[..width * to];
                    program.output.store(simd, tile, &mut row[x * to..]);
                }
            }
            if let Some(writer) = &mut writer {
                writer.finish_row(simd, y, height, &mut band);
            }
        }
    });
}

/// Fills a tile with codes, from an even `x` on. `neutral` is the code of no chroma.
fn load<S: Simd>(
    simd: S,
    frame: &Sampling,
    neutral: f32,
    source: &Source,
    [x, y]: [usize; 2],
    tile: &mut Tile,
) {
    let (shape, [across, down]) = (source.shape(), frame.filters());
    let Tile { count, color, spare: [halves, _], .. } = tile;
    let mut components = frame.layout.components();
    for row in color {
        let codes = &mut row.0[..*count];
        let Some(component @ Component { plane, word, subsampling, .. }) = components.next() else {
            codes.fill(neutral);
            continue;
        };
        let filter = if subsampling[1] == 2 { down } else { Filter::Whole };
        let (rows, weight) = filter.rows_read(y, shape.height);
        let read = |first: usize, codes: &mut [f32]| {
            let rows = rows.map(|row| &source.row(plane, row)[first * word..]);
            plane::read(simd, component, rows, weight, codes);
        };
        if subsampling[0] == 1 {
            read(x, codes);
            continue;
        }
        // The samples start on a cache line, with their neighbours on either side.
        let (first, count, samples) = (x / 2, count.div_ceil(2), &mut halves.0[15..]);
        read(first, &mut samples[1..=count]);
        if across != Filter::Nearest {
            read(first.saturating_sub(1), &mut samples[..1]);
            read((first + count).min((shape.width - 1) / 2), &mut samples[count + 1..][..1]);
        }
        plane::double(simd, across, count, samples, &mut row.0);
    }
}

/// Writes a frame's rows as they come, and gathers chroma until a row of it is whole.
struct Writer {
    frame: Sampling,
    width: usize,
    /// Cb and Cr of the row under way, filtered across.
    current: [Vec<f32>; 2],
    /// Cb and Cr of the last pixel that was stored.
    last: [f32; 2],
    /// Cb and Cr of the even and of the odd row of chroma that are being summed.
    sums: [[Vec<f32>; 2]; 2],
}

impl Writer {
    fn new(frame: Sampling, width: usize) -> Self {
        let [across, down] = frame.layout.subsampling();
        let rows = |is_used| {
            [(); 2].map(|()| vec![0.0; if is_used { width / 2 + LARGEST_BLOCK } else { 0 }])
        };
        Self {
            frame,
            width,
            current: rows(across == 2),
            last: [0.0; 2],
            sums: [rows(down == 2), rows(down == 2)],
        }
    }

    /// The rows of pixels on which a band's samples depend.
    fn rows(&self, band: &Range<usize>, height: usize) -> Range<usize> {
        let [above, .., below] =
            self.frame.filters()[1].writing().map(|weight| usize::from(weight > 0.0));
        band.start.saturating_sub(above)..height.min(band.end + below)
    }

    fn store<S: Simd>(&mut self, simd: S, tile: &mut Tile, [x, y]: [usize; 2], band: &mut Band) {
        let (count, across) = (tile.count, self.frame.filters()[0]);
        for (i, component) in self.frame.layout.components().enumerate() {
            // The row's edge repeats, and so for now does the tile's.
            let codes = &mut tile.color[i].0;
            let edge = codes[count - 1];
            codes[count..count + 2].fill(edge);
            if component.subsampling[0] == 2 {
                let (samples, last) = (&mut self.current[i - 1], &mut self.last[i - 1]);
                let before = if x == 0 { codes[0] } else { *last };
                if x > 0 {
                    samples[x / 2 - 1] += across.writing()[3] * (codes[0] - before);
                }
                plane::halve(simd, across, count.div_ceil(2), before, codes, &mut samples[x / 2..]);
                *last = edge;
            } else if band.rows.contains(&y) {
                // Where luma shares its plane, it comes in whole pairs.
                let is_paired = self.frame.layout.is_interleaved();
                let codes = &codes[..if is_paired { count.next_multiple_of(2) } else { count }];
                let row = &mut band.row(component.plane, y - band.rows.start)[x * component.word..];
                plane::write(simd, component, true, codes, row);
            }
        }
    }

    fn finish_row<S: Simd>(&mut self, simd: S, y: usize, height: usize, band: &mut Band) {
        let [across, down] = self.frame.filters();
        if down == Filter::Whole {
            if across != Filter::Whole {
                self.write_chroma(simd, &self.current, y - band.rows.start, band);
            }
            return;
        }
        let (weights, rows) = (down.writing(), band.rows.start / 2..band.rows.end.div_ceil(2));
        for row in (y.saturating_sub(1) / 2..=y.div_ceil(2)).filter(|row| rows.contains(row)) {
            let taps = (0..4).filter(|tap| weights[*tap] > 0.0);
            let taps =
                taps.map(|tap| ((2 * row + tap).saturating_sub(1).min(height - 1), weights[tap]));
            let weight: f32 =
                taps.clone().filter(|(at, _)| *at == y).map(|(_, weight)| weight).sum();
            if weight == 0.0 {
                continue;
            }
            let is_first = taps.clone().all(|(at, _)| at >= y);
            for (samples, sums) in self.current.iter().zip(&mut self.sums[row % 2]) {
                plane::add(simd, is_first, weight, samples, sums);
            }
            if taps.clone().all(|(at, _)| at <= y) {
                self.write_chroma(simd, &self.sums[row % 2], row - rows.start, band);
            }
        }
    }

    fn write_chroma<S: Simd>(&self, simd: S, codes: &[Vec<f32>; 2], row: usize, band: &mut Band) {
        let mut plane_before = 0;
        for (component, codes) in self.frame.layout.components().skip(1).zip(codes) {
            let (codes, is_first) =
                (&codes[..self.width.div_ceil(2)], component.plane != plane_before);
            plane::write(simd, component, is_first, codes, band.row(component.plane, row));
            plane_before = component.plane;
        }
    }
}
