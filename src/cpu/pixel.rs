//! Moves packed pixels into a tile, and back.

use fearless_simd::Simd;

use super::gray;
use super::lookup::Lookup;
use super::packing::Packing;
use super::prefetch::prefetch;
use super::shuffle::OVERRUN;
use super::tile::{Row, Tile, vectorized};
use super::wide::{Colors, Floats, LARGEST_BLOCK, block};
use crate::f16;
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, single};

/// Room for the last pixels of a run, whose blocks and overrun would pass its end.
type Stage = [u8; 2 * 16 * LARGEST_BLOCK + OVERRUN];

/// How packed pixels enter or leave a tile. The numbers are for integer samples, in their stored
/// order and with alpha last.
#[derive(Clone, Copy, Debug)]
pub(super) struct End {
    pub format: Format,
    /// What a source's codes are multiplied by after the offset is taken off, or a target's values
    /// before it is added.
    pub scale: [f32; 4],
    offset: [f32; 4],
}

/// Calls a function that is generic over a format's packing.
macro_rules! by_packing {
    ($format:expr, $function:ident($($argument:expr),+)) => {
        match ($format.depth, $format.channels.has_alpha()) {
            (Depth::U8, false) => $function::<S, u8, 3>($($argument),+),
            (Depth::U8, true) => $function::<S, u8, 4>($($argument),+),
            (Depth::U16, false) => $function::<S, u16, 3>($($argument),+),
            (Depth::U16, true) => $function::<S, u16, 4>($($argument),+),
            (Depth::F16, false) => $function::<S, f16, 3>($($argument),+),
            (Depth::F16, true) => $function::<S, f16, 4>($($argument),+),
            (Depth::F32, false) => $function::<S, f32, 3>($($argument),+),
            (Depth::F32, true) => $function::<S, f32, 4>($($argument),+),
        }
    };
}

impl End {
    /// Takes over the scale and the offset of `codes`, where they can be applied on the way.
    /// `invert` is the identity for a target, and the reciprocal for a source.
    pub(super) fn new(codes: &mut Codes, invert: fn(f64) -> f64) -> Self {
        let (format, mut numbers) = (codes.format, [[1.0; 3], [0.0; 3]]);
        if codes.frame.is_none() && !format.is_premultiplied() && !format.channels.is_gray() {
            numbers = [codes.scale.map(invert), codes.offset];
            (codes.scale, codes.offset) = ([1.0; 3], [0.0; 3]);
        }
        let stored = |[a, b, c]: [f64; 3], alpha| {
            single(if format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] })
        };
        let scale = stored(numbers[0], invert(format.depth.opaque()));
        Self { format, scale, offset: stored(numbers[1], 0.0) }
    }

    /// From the stored order to the space's, or back.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn ordered<S: Simd>(&self, [a, b, c]: Colors<S>) -> Colors<S> {
        if self.format.channels.is_reversed() { [c, b, a] } else { [a, b, c] }
    }

    /// The value of sample `i` of a source.
    #[cfg_attr(optimised, inline(always))]
    fn decode<S: Simd>(&self, i: usize, code: Floats<S>) -> Floats<S> {
        (code - self.offset[i]) * self.scale[i]
    }

    #[cfg_attr(optimised, inline(always))]
    fn encode<S: Simd>(&self, i: usize, value: Floats<S>) -> Floats<S> {
        value.mul_add(self.scale[i], self.offset[i])
    }

    /// The pixels of a tile whose whole blocks lie in `bytes` bytes, with their overrun.
    fn within<S: Simd>(&self, bytes: usize, count: usize) -> usize {
        if bytes >= count.next_multiple_of(block::<S>()) * self.format.bytes() + OVERRUN {
            return count;
        }
        bytes.saturating_sub(OVERRUN) / self.format.bytes() / block::<S>() * block::<S>()
    }

    /// Fills a tile from the start of `bytes`, and says whether a quick look found all samples
    /// finite. It leaves alpha alone if the format has none.
    pub(super) fn load<S: Simd>(
        &self,
        simd: S,
        bytes: &[u8],
        lookup: Option<&Lookup>,
        tile: &mut Tile,
    ) -> bool {
        if self.format.channels.is_gray() {
            return gray::load(self.format, bytes, tile);
        }
        let (direct, count) = (self.within::<S>(bytes.len(), tile.count), tile.count);
        let mut load = |bytes: &[u8], start, end| {
            let rows = self.rows(tile);
            let Some(lookup) = lookup else {
                return by_packing!(self.format, load_blocks(simd, *self, bytes, rows, start, end));
            };
            lookup.load(simd, bytes, rows, start, end);
            true
        };
        let is_finite = load(bytes, 0, direct);
        if direct == count {
            return is_finite;
        }
        let (mut stage, size): (Stage, _) = ([0; _], self.format.bytes());
        stage[..(count - direct) * size].copy_from_slice(&bytes[direct * size..count * size]);
        load(&stage, direct, count) && is_finite
    }

    /// Writes a tile to the start of `bytes`, and may spoil any bytes that follow it there.
    pub(super) fn store<S: Simd>(&self, simd: S, tile: &mut Tile, bytes: &mut [u8]) {
        if self.format.channels.is_gray() {
            return gray::store(self.format, tile, bytes);
        }
        let (direct, count) = (self.within::<S>(bytes.len(), tile.count), tile.count);
        let mut store = |bytes: &mut [u8], start, end| {
            by_packing!(self.format, store_blocks(simd, *self, self.rows(tile), bytes, start, end));
        };
        store(bytes, 0, direct);
        if direct < count {
            let (mut stage, size): (Stage, _) = ([0; _], self.format.bytes());
            store(&mut stage, direct, count);
            bytes[direct * size..count * size].copy_from_slice(&stage[..(count - direct) * size]);
        }
    }

    /// A tile's rows, in the order in which samples are stored.
    fn rows<'a>(&self, tile: &'a mut Tile) -> [&'a mut Row; 4] {
        let ([a, b, c], alpha) = (&mut tile.color, &mut tile.alpha);
        if self.format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] }
    }
}

/// `bytes` starts at the tile's pixel `start`.
fn load_blocks<S: Simd, P: Packing<N>, const N: usize>(
    simd: S,
    end: End,
    bytes: &[u8],
    rows: [&mut Row; 4],
    start: usize,
    stop: usize,
) -> bool {
    vectorized!(simd, {
        let mut sum = Floats::splat(simd, 0.0);
        for at in Row::blocks::<S>(start, stop) {
            let bytes = &bytes[(at - start) * P::BYTES..];
            prefetch(simd, bytes, block::<S>() * P::BYTES);
            let samples = P::split(simd, bytes);
            for i in 0..N {
                let value = if P::IS_CODES { end.decode(i, samples[i]) } else { samples[i] };
                value.write(&mut rows[i].0[at..]);
                sum = if P::IS_CODES { sum } else { sum + value };
            }
        }
        sum.has_finite_sums()
    })
}

fn store_blocks<S: Simd, P: Packing<N>, const N: usize>(
    simd: S,
    end: End,
    rows: [&mut Row; 4],
    bytes: &mut [u8],
    start: usize,
    stop: usize,
) {
    vectorized!(simd, {
        for at in Row::blocks::<S>(start, stop) {
            let bytes = &mut bytes[(at - start) * P::BYTES..];
            prefetch(simd, bytes, block::<S>() * P::BYTES);
            let mut samples = [Floats::splat(simd, 0.0); N];
            for i in 0..N {
                let value = Floats::read(simd, &rows[i].0[at..]);
                samples[i] = if P::IS_CODES { end.encode(i, value) } else { value };
            }
            P::merge(samples, bytes);
        }
    });
}
