//! Moves packed pixels of three or four samples into a tile, and back.

use fearless_simd::Simd;

use super::lookup::Lookup;
use super::packing::Packing;
use super::prefetch::prefetch;
use super::shuffle::OVERRUN;
use super::tile::{Row, Tile, vectorized};
use super::wide::{Colors, Floats, LARGEST_BLOCK, block};
use crate::f16;
use crate::pixel::{Depth, Format};
use crate::plan::{Codes, Scaling};

/// Room for the last pixels of a run, whose blocks and overrun would pass its end.
type Stage = [u8; 2 * 16 * LARGEST_BLOCK + OVERRUN];

/// How pixels enter or leave a tile. The numbers are for integer samples, in their stored
/// order and with alpha or black ink last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Packer {
    pub format: Format,
    /// What a source's codes are multiplied by after the offset is taken off, or a target's values
    /// before it is added.
    pub scale: [f32; 4],
    offset: [f32; 4],
}

/// Calls a function that is generic over a format's packing.
macro_rules! by_packing {
    ($format:expr, $function:ident($($argument:expr),+)) => {
        match ($format.depth, $format.channels.count() == 4) {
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

/// Whether an end is pixels of colour. Packed or planar, they get the same arithmetic, and so the
/// same results.
pub(super) fn has_three_channels(codes: &Codes) -> bool {
    codes.frame().is_none() && !codes.format.channels.is_gray()
}

/// Whether an end's pixels are taken apart here. All others go through [`plane`](super::plane).
pub(super) fn is_shuffled(codes: &Codes) -> bool {
    has_three_channels(codes) && codes.storage.layout.is_packed() && codes.components.len() <= 4
}

impl Packer {
    /// With the part of `scaling` that can be applied on the way, and the part that is left to a step.
    pub(super) fn new(codes: &Codes, scaling: Scaling) -> (Self, Scaling) {
        let format = codes.format;
        let (own, left) = match has_three_channels(codes) && !format.is_premultiplied() {
            true => (scaling, Scaling::NONE),
            false => (Scaling::NONE, scaling),
        };
        let stored = |[a, b, c]: [f32; 3], alpha| {
            if format.channels.is_reversed() { [c, b, a, alpha] } else { [a, b, c, alpha] }
        };
        (
            Self {
                format,
                scale: stored(own.scale, scaling.alpha),
                offset: stored(own.offset, 0.0),
            },
            left,
        )
    }

    /// From the stored order to the space's, or back.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn ordered<S: Simd>(&self, [a, b, c]: Colors<S>) -> Colors<S> {
        if self.format.channels.is_reversed() { [c, b, a] } else { [a, b, c] }
    }

    /// What one code of a target's channel is worth in a tile.
    pub(super) fn code(&self, channel: usize) -> f32 {
        self.scale[if self.format.channels.is_reversed() { 2 - channel } else { channel }].recip()
    }

    /// The value of sample `i` of a source.
    #[cfg_attr(optimised, inline(always))]
    pub(super) fn decode<S: Simd>(&self, i: usize, code: Floats<S>) -> Floats<S> {
        (code - self.offset[i]) * self.scale[i]
    }

    #[cfg_attr(optimised, inline(always))]
    pub(super) fn encode<S: Simd>(&self, i: usize, value: Floats<S>) -> Floats<S> {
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

    /// Writes a tile to the start of `bytes`, and may overwrite any bytes that follow it there.
    pub(super) fn store<S: Simd>(&self, simd: S, tile: &mut Tile, bytes: &mut [u8]) {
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
        let [a, b, c] = &mut tile.color;
        let last = if self.format.channels.is_cmyk() { &mut tile.black } else { &mut tile.alpha };
        if self.format.channels.is_reversed() { [c, b, a, last] } else { [a, b, c, last] }
    }
}

/// `bytes` starts at the tile's pixel `start`.
fn load_blocks<S: Simd, P: Packing<N>, const N: usize>(
    simd: S,
    end: Packer,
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
    end: Packer,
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
