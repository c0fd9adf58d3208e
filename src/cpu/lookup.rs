//! Bytes have 256 values, so curves that come first are looked up as they are loaded.

use std::array::from_fn;

use fearless_simd::{f32x4, prelude::*};

use super::prefetch::prefetch;
use super::shuffle::{pattern, read};
use super::tile::{Row, vectorized};
use super::wide::{Floats, block, parts};
use crate::plan::Plan;
use crate::reference;

/// What each code becomes, for each sample in the stored order and with alpha last.
#[derive(Debug)]
#[repr(C, align(64))]
pub(super) struct Lookup {
    values: [[f32; 256]; 4],
    /// The same, as a table for each byte of the floats.
    bytes: [[[u8; 256]; 4]; 4],
    has_alpha: bool,
    /// How many of the plan's steps it does.
    pub steps: usize,
}

impl Lookup {
    /// `None` unless the plan starts with curves on bytes of colour.
    pub(super) fn new(plan: &Plan) -> Option<Box<Self>> {
        let format = plan.source.format;
        let ([a, b, c], steps) = super::pixel::has_three_channels(&plan.source)
            .then(|| reference::byte_table(plan))??;
        let alpha = from_fn(|code| (code as f64 / 255.0) as f32);
        let values =
            if format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] };
        let bytes = values.map(|table| from_fn(|byte| table.map(|v| v.to_le_bytes()[byte])));
        Some(Box::new(Self { values, bytes, has_alpha: format.channels.has_alpha(), steps }))
    }

    /// Fills `values` from a plane of sample `i`.
    pub(super) fn load_plane(&self, i: usize, codes: &[u8], values: &mut [f32]) {
        let table = &self.values[i];
        values.iter_mut().zip(codes).for_each(|(value, code)| *value = table[usize::from(*code)]);
    }

    /// Fills whole blocks of `rows`. `bytes` starts at the pixel `start`.
    pub(super) fn load<S: Simd>(
        &self,
        simd: S,
        bytes: &[u8],
        rows: [&mut Row; 4],
        start: usize,
        stop: usize,
    ) {
        match self.has_alpha {
            false => self.load_as::<S, 3>(simd, bytes, rows, start, stop),
            true => self.load_as::<S, 4>(simd, bytes, rows, start, stop),
        }
    }

    fn load_as<S: Simd, const N: usize>(
        &self,
        simd: S,
        bytes: &[u8],
        mut rows: [&mut Row; 4],
        start: usize,
        stop: usize,
    ) {
        vectorized!(simd, {
            for at in Row::blocks::<S>(start, stop) {
                let bytes = &bytes[(at - start) * N..][..block::<S>() * N];
                prefetch(simd, bytes, bytes.len());
                if S::u8s::LEN == 64 {
                    for (i, row) in rows[..N].iter_mut().enumerate() {
                        self.shuffled::<S>(i, samples::<S, N>(simd, bytes, i))
                            .write(&mut row.0[at..]);
                    }
                } else {
                    // Plain loads are quicker than a gather, and leave the vector units free.
                    for (four, codes) in bytes.chunks_exact(4 * N).enumerate() {
                        for i in 0..N {
                            let values = parts!(|pixel| self.values[i][usize::from(codes[pixel * N + i])], 0 1 2 3);
                            // The addition keeps the four in a register, to be stored as one.
                            (f32x4::simd_from(simd, values) + 0.0)
                                .store_slice(&mut rows[i].0[at..][..block::<S>()][4 * four..][..4]);
                        }
                    }
                }
            }
        });
    }

    /// A block of sample `i`, where two registers hold half a table of bytes.
    #[cfg_attr(optimised, inline(always))]
    fn shuffled<S: Simd>(&self, i: usize, codes: S::u8s) -> Floats<S> {
        let [a, b, c, d] = &self.bytes[i];
        let (first, second) = entries::<S>(a, codes).interleave(entries::<S>(b, codes));
        let (third, fourth) = entries::<S>(c, codes).interleave(entries::<S>(d, codes));
        let early = first.bitcast::<S::u16s>().interleave(third.bitcast::<S::u16s>());
        let late = second.bitcast::<S::u16s>().interleave(fourth.bitcast::<S::u16s>());
        Floats([early.0.bitcast(), early.1.bitcast(), late.0.bitcast(), late.1.bitcast()])
    }
}

/// Sample `i` of 64 pixels.
#[cfg_attr(optimised, inline(always))]
fn samples<S: Simd, const N: usize>(simd: S, bytes: &[u8], i: usize) -> S::u8s {
    let places = pattern!(simd, |pixel| pixel * N) + i as u8;
    pick::<S>(
        [
            read(simd, bytes, 0),
            read(simd, bytes, 1),
            read(simd, bytes, 2),
            read(simd, bytes, N - 1),
        ],
        places,
    )
}

#[cfg_attr(optimised, inline(always))]
fn entries<S: Simd>(table: &[u8; 256], codes: S::u8s) -> S::u8s {
    let simd = codes.token();
    pick::<S>(
        [read(simd, table, 0), read(simd, table, 1), read(simd, table, 2), read(simd, table, 3)],
        codes,
    )
}

/// Any of the 256 bytes of four registers.
#[cfg_attr(optimised, inline(always))]
fn pick<S: Simd>([a, b, c, d]: [S::i32s; 4], places: S::u8s) -> S::u8s {
    let low: S::u8s = a.concat_swizzle_dyn(b, places & 127).bitcast();
    places.simd_gt(127).select(c.concat_swizzle_dyn(d, places & 127).bitcast(), low)
}
