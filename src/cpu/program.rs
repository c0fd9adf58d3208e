//! An optimised plan, run tile by tile.

use fearless_simd::Simd;

use super::alpha::{find_spoiled, mark_spoiled, premultiply, unpremultiply};
use super::direct;
use super::fixed::Fixed;
use super::lookup::Lookup;
use super::pixel::End;
use super::prefetch::{Ahead, LINE};
use super::step::{Op, ops};
use super::tile::Tile;
use super::wide::block;
use crate::plan::{Codes, Plan, single};

/// The pixels of a run that go into a tile at once.
pub(super) const TILE: usize = 512;

#[derive(Debug)]
pub(super) struct Program {
    pub source: Codes,
    pub target: Codes,
    /// For ends that are packed pixels.
    pub input: End,
    pub output: End,
    pub lookup: Option<Box<Lookup>>,
    pub ops: Vec<Op>,
    pub fixed: Option<Fixed>,
    uses_alpha: bool,
    keeps_glows: bool,
}

impl Program {
    pub(super) fn new(mut plan: Plan) -> Self {
        Self {
            fixed: Fixed::new(&plan),
            lookup: Lookup::new(&mut plan),
            source: plan.source.clone(),
            target: plan.target.clone(),
            input: End::new(&mut plan.source, f64::recip),
            output: End::new(&mut plan.target, |scale| scale),
            uses_alpha: plan.uses_alpha(),
            keeps_glows: plan.keeps_glows(),
            ops: ops(plan),
        }
    }

    /// Loads a tile of packed pixels, and converts it.
    pub(super) fn read<S: Simd>(&self, simd: S, bytes: &[u8], tile: &mut Tile) {
        if self.input.load(simd, bytes, self.lookup.as_deref(), tile) {
            return self.convert(simd, tile);
        }
        find_spoiled(tile, self.uses_alpha);
        self.convert(simd, tile);
        mark_spoiled(tile, single(self.target.spoiled()));
    }

    /// Takes a tile from the source's samples to the target's, before they are rounded.
    pub(super) fn convert<S: Simd>(&self, simd: S, tile: &mut Tile) {
        let (source, target) = (self.source.format, self.target.format);
        if source.is_premultiplied() {
            unpremultiply(simd, tile);
        } else if target.channels.has_alpha() && !source.channels.has_alpha() {
            tile.alpha.0[..tile.count].fill(1.0);
        }
        self.ops.iter().for_each(|op| op.run(simd, tile));
        if target.is_premultiplied() {
            let by = if self.keeps_glows { &tile.weight } else { &tile.alpha };
            premultiply(simd, &mut tile.color, by, tile.count);
        }
    }

    /// Converts an unbroken run of pixels. If `streams`, a light program writes past the caches.
    pub(super) fn run<S: Simd>(
        &self,
        simd: S,
        mut source: &[u8],
        mut target: &mut [u8],
        streams: bool,
    ) {
        if let Some(Fixed::Packed(matrix)) = &self.fixed {
            return matrix.run(simd, source, target);
        }
        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        // With a lookup, the ops are not all that there is to do.
        let (ends, ops) =
            ([self.input, self.output], if self.lookup.is_some() { &[] } else { &self.ops[..] });
        Tile::with(|tile, _| {
            while !source.is_empty() {
                let starts_line =
                    |pixel: &usize| (target.as_ptr().addr() + pixel * to).is_multiple_of(LINE);
                // A stream must start on a line, so a short tile leads up to one.
                let count = match (0..if streams { LINE } else { 0 }).find(starts_line) {
                    Some(head @ 1..) => self.run_tile(simd, head, source, target, tile),
                    head => match direct::run(simd, ends, ops, source, target, head.is_some()) {
                        0 => self.run_tile(simd, TILE, source, target, tile),
                        count => count,
                    },
                };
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
        self.read(simd, source, tile);
        self.output.store(simd, tile, target);
        tile.count
    }
}
