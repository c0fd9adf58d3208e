//! An optimised plan, run tile by tile.

use fearless_simd::Simd;

use super::alpha::{find_non_finite, mark_non_finite, premultiply, unpremultiply};
use super::fixed::Fixed;
use super::lookup::Lookup;
use super::pixel::{Packer, is_shuffled};
use super::prefetch::{Ahead, LINE};
use super::step::{Op, ops};
use super::tile::Tile;
use super::wide::block;
use super::{direct, dither, plane};
use crate::plan::{Codes, Plan, single};

/// The pixels of a run that go into a tile at once.
pub(super) const TILE: usize = 512;

#[derive(Debug)]
pub(super) struct Program {
    pub source: Codes,
    pub target: Codes,
    input: Packer,
    output: Packer,
    lookup: Option<Box<Lookup>>,
    ops: Vec<Op>,
    pub fixed: Option<Fixed>,
    /// Of the source and of the target, as [`is_shuffled`] says.
    shuffles: [bool; 2],
    uses_alpha: bool,
    keeps_emission: bool,
}

impl Program {
    pub(super) fn new(plan: &Plan) -> Self {
        let (Plan { source, target, .. }, lookup) = (plan, Lookup::new(plan));
        let (input, decoding) = Packer::new(source, source.decoding());
        let (output, encoding) = Packer::new(target, target.encoding());
        Self {
            source: source.clone(),
            target: target.clone(),
            input,
            output,
            ops: ops(plan, decoding, lookup.as_ref().map_or(0, |it| it.steps), encoding),
            lookup,
            fixed: Fixed::new(plan),
            shuffles: [source, target].map(is_shuffled),
            uses_alpha: plan.uses_alpha(),
            keeps_emission: plan.keeps_emission(),
        }
    }

    /// Stores a tile of pixels that stand alone at the start of each plane. It may overwrite any
    /// bytes that follow them there. `place` is the first one's in the dither's pattern.
    pub(super) fn write<S: Simd>(
        &self,
        simd: S,
        tile: &mut Tile,
        place: [usize; 2],
        planes: &mut [&mut [u8]],
    ) {
        self.write_with(simd, tile, |values, code| dither::add(simd, values, place, code), planes);
    }

    /// The same, where `dither` adds the pattern to values in which one code is worth so much.
    pub(super) fn write_with<S: Simd>(
        &self,
        simd: S,
        tile: &mut Tile,
        dither: impl Fn(&mut [f32], f32),
        planes: &mut [&mut [u8]],
    ) {
        for (i, row) in tile.color.iter_mut().enumerate().filter(|(i, _)| self.target.dithered[*i])
        {
            dither(&mut row.0[..tile.count], self.output.code(i));
        }
        if self.target.format.channels.is_cmyk() && self.target.dithers() {
            dither(&mut tile.black.0[..tile.count], self.output.scale[3].recip());
        }
        match self.shuffles[1] {
            true => self.output.store(simd, tile, planes[0]),
            false => plane::store(simd, &self.target, self.output, tile, planes),
        }
    }

    /// Loads such a tile from the start of each plane, and converts it.
    pub(super) fn read<S: Simd>(&self, simd: S, planes: &[&[u8]], tile: &mut Tile) {
        let is_finite = match self.shuffles[0] {
            true => self.input.load(simd, planes[0], self.lookup.as_deref(), tile),
            false => {
                plane::load(simd, &self.source, self.input, self.lookup.as_deref(), planes, tile)
            }
        };
        if is_finite {
            return self.convert(simd, tile);
        }
        find_non_finite(tile, self.uses_alpha, self.source.format.channels.is_cmyk());
        self.convert(simd, tile);
        mark_non_finite(tile, single(self.target.for_non_finite()));
    }

    /// Takes a tile from the source's samples to the target's, before they are rounded.
    pub(super) fn convert<S: Simd>(&self, simd: S, tile: &mut Tile) {
        let (source, target) = (self.source.format, self.target.format);
        if source.is_premultiplied() {
            unpremultiply(simd, tile, source.channels.is_cmyk());
        } else if target.channels.has_alpha() && !source.channels.has_alpha() {
            tile.alpha.0[..tile.count].fill(1.0);
        }
        self.ops.iter().for_each(|op| op.run(simd, tile));
        if target.is_premultiplied() {
            premultiply(simd, tile, self.keeps_emission, target.channels.is_cmyk());
        }
    }

    /// Converts an unbroken run of packed pixels. If `streams`, a cheap program writes past the caches.
    /// With dither the run lies in one row, from `[x, y]` on.
    pub(super) fn run<S: Simd>(
        &self,
        simd: S,
        mut source: &[u8],
        mut target: &mut [u8],
        [mut x, y]: [usize; 2],
        streams: bool,
    ) {
        if let Some(Fixed::Packed(matrix)) = &self.fixed {
            return matrix.run(simd, source, target);
        }
        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        // With a lookup or dither, the ops are not all that there is to do.
        let is_all = self.lookup.is_none() && !self.target.dithers();
        let (ends, ops) = ([self.input, self.output], if is_all { &self.ops[..] } else { &[] });
        Tile::with(|tile, _| {
            while !source.is_empty() {
                let starts_line =
                    |pixel: &usize| (target.as_ptr().addr() + pixel * to).is_multiple_of(LINE);
                // A stream must start on a line, so a short tile leads up to one.
                let count = match (0..if streams { LINE } else { 0 }).find(starts_line) {
                    Some(head @ 1..) => self.run_tile(simd, head, source, target, [x, y], tile),
                    head => match direct::run(simd, ends, ops, source, target, head.is_some()) {
                        0 => self.run_tile(simd, TILE, source, target, [x, y], tile),
                        count => count,
                    },
                };
                x += count;
                (source, target) =
                    (&source[count * from..], &mut std::mem::take(&mut target)[count * to..]);
            }
        });
    }

    /// Converts up to `most` pixels from the start of a run, and gives their number.
    fn run_tile<S: Simd>(
        &self,
        simd: S,
        most: usize,
        source: &[u8],
        target: &mut [u8],
        place: [usize; 2],
        tile: &mut Tile,
    ) -> usize {
        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        let sweeps = self.ops.iter().map(|op| if matches!(op, Op::Curves(_)) { 3 } else { 1 });
        let sweeps = sweeps.sum::<usize>().max(1);
        // Narrow pixels arrive in time anyway.
        let share = |size: usize| if size > 4 { (block::<S>() * size).div_ceil(sweeps) } else { 0 };
        tile.count = most.min(source.len() / from);
        tile.ahead =
            [Ahead::new(source, tile.count * from, share(from)), Ahead::new(target, 0, share(to))];
        self.read(simd, &[source], tile);
        self.write(simd, tile, place, &mut [target]);
        tile.count
    }
}
