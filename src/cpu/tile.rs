//! A few hundred pixels as rows of floats, which stay in the nearest cache while each step sweeps
//! over them.

use std::cell::RefCell;

use fearless_simd::Simd;

use super::prefetch::Ahead;
use super::wide::{Colors, Floats, LARGEST_BLOCK, block, channels};
use crate::video::BLACK;

/// The most pixels in a tile.
pub(super) const CAPACITY: usize = 1024;

/// One channel. The spare block lets a filter look past the last pixel, and keeps rows from lying
/// 4 KiB apart, where the processor confuses their addresses.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row(pub [f32; CAPACITY + LARGEST_BLOCK]);

impl Row {
    pub(super) const EMPTY: Self = Self([0.0; _]);

    /// Where each block starts that holds some of the pixels from `start` to `stop`. The compiler
    /// can see that all lie within a row.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn blocks<S: Simd>(start: usize, stop: usize) -> impl Iterator<Item = usize> {
        (start / block::<S>()..stop.min(CAPACITY).div_ceil(block::<S>())).map(|i| i * block::<S>())
    }

    /// The block of colours that starts at pixel `at`.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn colors<S: Simd>(simd: S, rows: &[Self; 3], at: usize) -> Colors<S> {
        channels!(rows, |row| Floats::read(simd, &row.0[at..]))
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn set_colors<S: Simd>(rows: &mut [Self; 3], at: usize, colors: Colors<S>) {
        channels!([0, 1, 2], |i| colors[i].write(&mut rows[i].0[at..]));
    }
}

/// The bits of a table's two entries on either side of each pixel's value.
#[repr(align(64))]
pub(super) struct Pairs(pub [u64; CAPACITY]);

/// What lies past `count` is converted along with the rest, and means nothing.
pub(super) struct Tile {
    pub count: usize,
    pub color: [Row; 3],
    /// The fourth ink of CMYK, from 0 to 1.
    pub black: Row,
    /// From 0 to 1.
    pub alpha: Row,
    /// What a premultiplied colour is multiplied by.
    pub weight: Row,
    /// For a step's own use.
    pub spare: [Row; 2],
    /// How nearly the source's black ink was alone, and that ink.
    pub noted: [Row; 2],
    pub pairs: Pairs,
    /// Each pixel's samples of a gain map, and the row of the map from which they come.
    pub map_samples: [Row; 3],
    pub map_line: Vec<f32>,
    /// Which pixels were not finite.
    pub non_finite: [bool; CAPACITY],
    /// What the next tile will read, and what this one will write.
    pub ahead: [Ahead; 2],
}

/// The compiler spills vectors to a stack that is aligned to 16 bytes only. Whether they then
/// straddle cache lines is up to the callers' frames, and costs up to a seventh of the speed. A local
/// of this alignment makes it align the frame.
#[cfg_attr(optimised, inline(always))]
pub(super) fn align_the_stack() {
    #[repr(align(64))]
    struct Line(#[expect(dead_code, reason = "only its address counts")] std::mem::MaybeUninit<u8>);
    std::hint::black_box(&mut Line(std::mem::MaybeUninit::uninit()));
}

/// Runs a block as a function of its own, compiled with the vector instructions of `simd`.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $simd.vectorize(
            #[cfg_attr(optimised, inline(always))]
            move || {
                $crate::cpu::tile::align_the_stack();
                $body
            },
        )
    };
}
pub(super) use vectorized;

/// Replaces each colour of a tile, or each value of one channel, by an expression.
macro_rules! sweep {
    ($simd:expr, $tile:expr, |$color:pat_param| $body:expr) => {
        $tile.map_colors(
            $simd,
            #[cfg_attr(optimised, inline(always))]
            move |$color| $body,
        )
    };
    ($simd:expr, $tile:expr, $channel:expr, |$value:ident| $body:expr) => {
        $tile.map_channel(
            $simd,
            $channel,
            #[cfg_attr(optimised, inline(always))]
            move |$value| $body,
        )
    };
}
pub(super) use sweep;

impl Tile {
    fn new() -> Box<Self> {
        let row = Row::EMPTY;
        Box::new(Self {
            count: 0,
            color: [row; 3],
            black: row,
            alpha: row,
            weight: row,
            spare: [row; 2],
            noted: [row; 2],
            pairs: Pairs([0; _]),
            map_samples: [row; 3],
            map_line: Vec::new(),
            non_finite: [false; _],
            ahead: [Ahead::NOTHING; 2],
        })
    }

    /// The row of a [`Component`](crate::video::Component)'s channel.
    pub(super) fn channel(&mut self, channel: usize) -> &mut Row {
        self.color.get_mut(channel).unwrap_or(if channel == BLACK {
            &mut self.black
        } else {
            &mut self.alpha
        })
    }

    /// Lends this thread's tiles. The second is for a difference.
    pub(super) fn with<T>(work: impl FnOnce(&mut Self, &mut Self) -> T) -> T {
        thread_local!(static TILES: RefCell<[Box<Tile>; 2]> = RefCell::new([Tile::new(), Tile::new()]));
        TILES.with_borrow_mut(|[first, second]| {
            first.ahead = [Ahead::NOTHING; 2];
            work(first, second)
        })
    }

    pub(super) fn map_colors<S: Simd>(&mut self, simd: S, step: impl Fn(Colors<S>) -> Colors<S>) {
        let (count, rows, mut ahead) = (self.count, &mut self.color, self.ahead);
        self.ahead = vectorized!(simd, {
            for at in Row::blocks::<S>(0, count) {
                ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
                Row::set_colors(rows, at, step(Row::colors(simd, rows, at)));
            }
            ahead
        });
    }

    pub(super) fn map_channel<S: Simd>(
        &mut self,
        simd: S,
        channel: usize,
        step: impl Fn(Floats<S>) -> Floats<S>,
    ) {
        let (count, mut ahead, row) = (self.count, self.ahead, self.channel(channel));
        self.ahead = vectorized!(simd, {
            for at in Row::blocks::<S>(0, count) {
                ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
                step(Floats::read(simd, &row.0[at..])).write(&mut row.0[at..]);
            }
            ahead
        });
    }
}
