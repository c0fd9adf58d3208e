//! A few hundred pixels as rows of floats, which stay in the nearest cache while each step sweeps
//! over them.

use std::cell::RefCell;

use fearless_simd::Simd;

use super::wide::{Colors, Floats, LARGEST_BLOCK, block};

/// The most pixels in a tile.
pub(super) const CAPACITY: usize = 1024;

/// One channel. The spare block lets a filter look past the last pixel, and keeps rows from lying
/// 4 KiB apart, where the processor confuses their addresses.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Row(pub [f32; CAPACITY + LARGEST_BLOCK]);

impl Row {
    pub(super) const EMPTY: Self = Self([0.0; _]);

    /// The blocks that hold the first `count` values.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn blocks<S: Simd>(&mut self, count: usize) -> impl Iterator<Item = &mut [f32]> {
        self.0[..count.next_multiple_of(block::<S>())].chunks_exact_mut(block::<S>())
    }
}

/// What lies past `count` is converted along with the rest, and means nothing.
pub(super) struct Tile {
    pub count: usize,
    pub color: [Row; 3],
    /// From 0 to 1.
    pub alpha: Row,
    /// What a premultiplied colour is multiplied by.
    pub weight: Row,
    /// Which pixels were not finite.
    pub spoiled: [bool; CAPACITY],
}

/// Runs a block as a function of its own, compiled with the vector instructions of `simd`.
macro_rules! vectorized {
    ($simd:expr, $body:expr) => {
        $simd.vectorize(
            #[cfg_attr(optimised, inline(always))]
            move || $body,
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
    pub(super) fn new() -> Box<Self> {
        let row = Row::EMPTY;
        Box::new(Self { count: 0, color: [row; 3], alpha: row, weight: row, spoiled: [false; _] })
    }

    /// Lends this thread's tile.
    pub(super) fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static TILE: RefCell<Box<Tile>> = RefCell::new(Tile::new()));
        TILE.with_borrow_mut(|tile| work(tile))
    }

    pub(super) fn map_colors<S: Simd>(&mut self, simd: S, step: impl Fn(Colors<S>) -> Colors<S>) {
        let (count, [a, b, c]) = (self.count, &mut self.color);
        vectorized!(simd, {
            for ((a, b), c) in
                a.blocks::<S>(count).zip(b.blocks::<S>(count)).zip(c.blocks::<S>(count))
            {
                let color =
                    step([Floats::read(simd, a), Floats::read(simd, b), Floats::read(simd, c)]);
                color[0].write(a);
                color[1].write(b);
                color[2].write(c);
            }
        });
    }

    pub(super) fn map_channel<S: Simd>(
        &mut self,
        simd: S,
        channel: usize,
        step: impl Fn(Floats<S>) -> Floats<S>,
    ) {
        let (count, row) = (self.count, &mut self.color[channel]);
        vectorized!(simd, {
            for values in row.blocks::<S>(count) {
                step(Floats::read(simd, values)).write(values);
            }
        });
    }
}
