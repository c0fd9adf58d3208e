//! An optimised plan, run tile by tile.

use fearless_simd::Simd;

use super::alpha::{find_spoiled, mark_spoiled, premultiply, unpremultiply};
use super::pixel::{load, store};
use super::prefetch::{Ahead, LINE};
use super::shuffle::OVERRUN;
use super::step::{Op, ops};
use super::tile::{Tile, vectorized};
use crate::pixel::Stream;
use crate::plan::{Codes, Plan, single};

/// The pixels of a run that go into a tile at once.
pub(super) const TILE: usize = 256;

#[derive(Debug)]
pub(super) struct Program {
    pub source: Codes,
    pub target: Codes,
    ops: Vec<Op>,
    uses_alpha: bool,
    keeps_glows: bool,
}

impl Program {
    pub(super) fn new(plan: Plan) -> Self {
        Self {
            source: plan.source.clone(),
            target: plan.target.clone(),
            uses_alpha: plan.uses_alpha(),
            keeps_glows: plan.keeps_glows(),
            ops: ops(plan),
        }
    }

    /// The shares in which [`Program::convert`] asks for memory.
    pub(super) fn shares(&self) -> usize {
        self.ops.len() + 1
    }

    /// Takes a tile from the source's samples to the target's, before they are rounded.
    pub(super) fn convert<S: Simd>(&self, simd: S, tile: &mut Tile, ahead: &mut [Ahead]) {
        let is_spoiled = self.source.max.is_none() && find_spoiled(simd, tile, self.uses_alpha);
        if self.source.format.is_premultiplied() {
            unpremultiply(simd, tile);
        } else if self.target.format.channels.has_alpha()
            && !self.source.format.channels.has_alpha()
        {
            tile.alpha.0[..tile.count].fill(1.0);
        }
        for op in &self.ops {
            ahead.iter_mut().for_each(|ahead| ahead.fetch_share(simd));
            op.run(simd, tile);
        }
        ahead.iter_mut().for_each(|ahead| ahead.fetch_share(simd));
        if self.target.format.is_premultiplied() {
            let by = if self.keeps_glows { &tile.weight } else { &tile.alpha };
            premultiply(simd, &mut tile.color, by, tile.count);
        }
        if is_spoiled {
            mark_spoiled(tile, single(self.target.spoiled()));
        }
    }

    /// Converts an unbroken run of pixels. If `streams`, whole tiles are written past the caches,
    /// from the first pixel that starts a line.
    pub(super) fn run<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8], streams: bool) {
        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        let pixels = source.len() / from;
        let starts_line =
            |pixel: &usize| (target.as_ptr().addr() + pixel * to).is_multiple_of(LINE);
        let Some(head) = (0..if streams { LINE.min(pixels) } else { 0 }).find(starts_line) else {
            return self.run_cached(simd, source, target);
        };
        let tail = pixels - (pixels - head) % TILE;
        self.run_cached(simd, &source[..head * from], &mut target[..head * to]);
        self.run_streamed(simd, &source[head * from..], &mut target[head * to..tail * to]);
        self.run_cached(simd, &source[tail * from..], &mut target[tail * to..]);
    }

    fn run_cached<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8]) {
        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        let pixels = source.len() / from;
        Tile::with(|tile, _| {
            for start in (0..pixels).step_by(TILE) {
                tile.count = TILE.min(pixels - start);
                let (source, target) = (&source[start * from..], &mut target[start * to..]);
                let mut ahead = [self.after(source, from), self.after(target, to)];
                load(simd, self.source.format, source, tile);
                self.convert(simd, tile, &mut ahead);
                store(simd, self.target.format, tile, target);
            }
        });
    }

    fn run_streamed<S: Simd>(&self, simd: S, source: &[u8], target: &mut [u8]) {
        #[repr(align(64))]
        struct Stage([u8; 16 * TILE + OVERRUN]);

        let (from, to) = (self.source.format.bytes(), self.target.format.bytes());
        let (pixels, mut stage) = (target.len() / to, Stage([0; _]));
        let mut stream = Stream::new(target);
        Tile::with(|tile, _| {
            tile.count = TILE;
            for start in (0..pixels).step_by(TILE) {
                let source = &source[start * from..];
                load(simd, self.source.format, source, tile);
                self.convert(simd, tile, &mut [self.after(source, from)]);
                store(simd, self.target.format, tile, &mut stage.0);
                let (stream, bytes) = (&mut stream, &stage.0[..TILE * to]);
                vectorized!(simd, stream.write(simd.level(), bytes));
            }
        });
    }

    /// The next tile's pixels, each of `size` bytes.
    pub(super) fn after(&self, bytes: &[u8], size: usize) -> Ahead {
        Ahead::new(bytes, TILE * size, TILE * size, self.shares())
    }
}
