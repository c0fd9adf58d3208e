//! Runs a program that needs each pixel's place, for planes or a gain map: along each row of a band, tile by tile.

use std::ops::Range;

use fearless_simd::Simd;

use super::fixed::Fixed;
use super::gain_map::Stretched;
use super::program::Program;
use super::tile::{CAPACITY, Tile};
use super::wide::LARGEST_BLOCK;
use super::{dither, plane};
use crate::plan::Codes;
use crate::plan::dither::place;
use crate::video::{Band, Component, Filter, Raster, Storage};

/// A source, with its gain map if it has one.
pub(super) type Input<'a> = (&'a Raster<&'a [u8]>, Option<&'a Stretched<'a>>);

pub(super) fn convert<S: Simd>(
    simd: S,
    program: &Program,
    input @ (source, _): Input,
    mut band: Band,
    origin: [usize; 2],
    is_gapless: bool,
) {
    match &program.fixed {
        Some(Fixed::Decode(decoder)) => return decoder.run(simd, source, band),
        Some(Fixed::Encode(encoder)) => return encoder.run(simd, source, band),
        Some(Fixed::Packed(_)) => return interleaved(simd, program, source, band, is_gapless),
        None => {}
    }
    let (step, rows) = (program.target.storage.layout.step(), band.region.rows());
    let dither = program.target.dithers().then_some(origin);
    let mut writer =
        program.target.frame().map(|frame| Writer::new(frame, source.size(), rows, dither));
    let runs = match &writer {
        Some(writer) => Vec::from_iter(writer.rows_needed().map(|y| (y, 0..source.width))),
        None => band.region.runs(is_gapless).collect(),
    };
    Tile::with(|tile, _| {
        for (y, columns) in runs {
            for x in columns.clone().step_by(CAPACITY) {
                tile.count = CAPACITY.min(columns.end - x);
                read(simd, program, input, [x, y], tile);
                if let Some(writer) = &mut writer {
                    writer.store(simd, tile, [x, y], &mut band);
                } else {
                    let mut planes = band.at([x, y]);
                    planes[0] = &mut std::mem::take(&mut planes[0])[..(columns.end - x) * step];
                    program.write(simd, tile, place(origin, [1; 2], [x, y]), &mut planes);
                }
            }
            if let Some(writer) = &mut writer {
                writer.finish_row(simd, y, &mut band);
            }
        }
    });
}

/// Loads a tile of any source from the pixel `at` on, and converts it.
pub(super) fn read<S: Simd>(
    simd: S,
    program: &Program,
    (source, map): Input,
    at: [usize; 2],
    tile: &mut Tile,
) {
    map.inspect(|map| map.load(simd, at, tile));
    if !program.source.storage.layout.is_ycbcr() {
        return program.read(simd, &source.at(at), tile);
    }
    load(simd, &program.source, source, at, tile);
    program.convert(simd, tile);
}

/// Takes planes of bytes through the integer matrix of packed pixels, a few at a time.
fn interleaved<S: Simd>(
    simd: S,
    program: &Program,
    source: &Raster<&[u8]>,
    mut band: Band,
    is_gapless: bool,
) {
    let (mut input, mut output) = ([0; 4 * CAPACITY], [0; 4 * CAPACITY]);
    let [read, written] = [&program.source, &program.target].map(|codes| &codes.components);
    for (y, columns) in band.region.runs(is_gapless) {
        for x in columns.clone().step_by(CAPACITY) {
            let (count, planes) = (CAPACITY.min(columns.end - x), source.at([x, y]));
            let (input, output) =
                (&mut input[..count * read.len()], &mut output[..count * written.len()]);
            for (i, Component { plane, word, shift, .. }) in read.iter().enumerate() {
                let samples = planes[*plane][*shift as usize / 8..].iter().step_by(*word);
                input
                    .chunks_exact_mut(read.len())
                    .zip(samples)
                    .for_each(|(pixel, v)| pixel[i] = *v);
            }
            program.run(simd, input, output, [0; 2], false);
            let planes = band.at([x, y]);
            for (i, Component { plane, word, shift, .. }) in written.iter().enumerate() {
                let samples = planes[*plane][*shift as usize / 8..].iter_mut().step_by(*word);
                output
                    .chunks_exact(written.len())
                    .zip(samples)
                    .for_each(|(pixel, v)| *v = pixel[i]);
            }
        }
    }
}

/// Fills a tile with a frame's codes, from an even `x` on.
fn load<S: Simd>(
    simd: S,
    end: &Codes,
    source: &Raster<&[u8]>,
    [x, y]: [usize; 2],
    tile: &mut Tile,
) {
    let (frame, neutral, mut components) =
        (&end.storage, end.offset[1] as f32, end.components.iter().copied());
    let (across, mut chroma_rows) = (frame.filters(0)[0], None);
    let Tile { count, color, spare: [halves, _], .. } = tile;
    for row in color {
        let codes = &mut row.0[..*count];
        let Some(component @ Component { plane, word, subsampling, .. }) = components.next() else {
            codes.fill(neutral);
            continue;
        };
        let ([near, far], weight) = match subsampling[1] {
            2 => *chroma_rows.get_or_insert_with(|| frame.rows_read(y, source.height)),
            _ => ([y; 2], 0.0),
        };
        let (near, far) = (source.row(plane, near), source.row(plane, far));
        let read = |first: usize, codes: &mut [f32]| {
            let rows = [&near[first * word..], &far[first * word..]];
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
            read((first + count).min((source.width - 1) / 2), &mut samples[count + 1..][..1]);
        }
        plane::double(simd, across, count, samples, &mut row.0);
    }
}

/// Writes a frame's rows as they come, and gathers chroma until a row of it is whole.
struct Writer {
    frame: Storage,
    width: usize,
    height: usize,
    /// The band's.
    rows: Range<usize>,
    /// Cb and Cr of the row under way, filtered across.
    current: [Vec<f32>; 2],
    /// Cb and Cr of the last pixel that was stored.
    last: [f32; 2],
    /// Cb and Cr of the rows of chroma that are being summed, two for each field.
    sums: Vec<[Vec<f32>; 2]>,
    /// With dither, the frame's origin.
    dither: Option<[usize; 2]>,
}

impl Writer {
    fn new(
        frame: Storage,
        [width, height]: [usize; 2],
        rows: Range<usize>,
        dither: Option<[usize; 2]>,
    ) -> Self {
        let [across, down] = frame.layout.subsampling();
        let room =
            [(); 2].map(|()| vec![0.0; if across == 2 { width / 2 + LARGEST_BLOCK } else { 0 }]);
        let sums = vec![room.clone(); if down == 2 { 2 * frame.fields() } else { 0 }];
        Self { frame, width, height, rows, current: room, last: [0.0; 2], sums, dither }
    }

    /// The rows of pixels on which the band's samples depend.
    fn rows_needed(&self) -> Range<usize> {
        let fields = self.frame.fields();
        let [above, .., below] = self.frame.filters(fields - 1)[1]
            .writing()
            .map(|weight| fields * usize::from(weight > 0.0));
        self.rows.start.saturating_sub(above)..self.height.min(self.rows.end + below)
    }

    fn store<S: Simd>(&mut self, simd: S, tile: &mut Tile, [x, y]: [usize; 2], band: &mut Band) {
        let (count, across) = (tile.count, self.frame.filters(0)[0]);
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
            } else if self.rows.contains(&y) {
                // Where luma shares its plane, it comes in whole pairs.
                let is_paired = self.frame.layout.is_interleaved();
                let codes = &mut codes[..if is_paired { count.next_multiple_of(2) } else { count }];
                if let Some(origin) = self.dither {
                    dither::add(simd, codes, place(origin, [1; 2], [x, y]), 1.0);
                }
                let row = &mut band.row(component.plane, y - self.rows.start)[x * component.word..];
                plane::write(simd, component, true, codes, row);
            }
        }
    }

    fn finish_row<S: Simd>(&mut self, simd: S, y: usize, band: &mut Band) {
        let [across, down] = self.frame.filters(0);
        if down == Filter::Whole {
            if across != Filter::Whole {
                self.write_chroma(simd, None, y, band);
            }
            return;
        }
        let (rows, ring) = (self.rows.start / 2..self.rows.end.div_ceil(2), self.sums.len());
        for row in (y.saturating_sub(ring - 1) / 2..(y + ring).div_ceil(2))
            .filter(|row| rows.contains(row))
        {
            let taps = self
                .frame
                .rows_written(row, self.height)
                .into_iter()
                .filter(|(_, weight)| *weight > 0.0);
            let weight: f32 =
                taps.clone().filter(|(at, _)| *at == y).map(|(_, weight)| weight).sum();
            if weight == 0.0 {
                continue;
            }
            let is_first = taps.clone().all(|(at, _)| at >= y);
            for (samples, sums) in self.current.iter().zip(&mut self.sums[row % ring]) {
                plane::add(simd, is_first, weight, samples, sums);
            }
            if taps.clone().all(|(at, _)| at <= y) {
                self.write_chroma(simd, Some(row % ring), row, band);
            }
        }
    }

    /// Writes one of the sums, or else the row under way, to a row of the frame's chroma.
    fn write_chroma<S: Simd>(&mut self, simd: S, sum: Option<usize>, y: usize, band: &mut Band) {
        let (mut plane_before, codes) = (0, sum.map_or(&mut self.current, |i| &mut self.sums[i]));
        for (component, codes) in self.frame.layout.components().skip(1).zip(codes) {
            let (Component { plane, subsampling, .. }, codes) =
                (component, &mut codes[..self.width.div_ceil(2)]);
            if let Some(origin) = self.dither {
                dither::add(simd, codes, place(origin, subsampling, [0, y]), 1.0);
            }
            let row = band.row(plane, y - self.rows.start / subsampling[1]);
            plane::write(simd, component, plane != plane_before, codes, row);
            plane_before = plane;
        }
    }
}
