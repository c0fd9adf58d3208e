//! The samples of one row of a chunk: their bits, byte order and predictor.

use super::fields::Predictor;
use super::ycbcr::Subsampling;
use crate::io::stored::{narrow_doubles, reorder};
use crate::pixel::Depth;

pub(super) struct Samples {
    pub bits: usize,
    pub float: bool,
    pub signed: bool,
    /// Whether integers are stretched to their depth's range, as all but a palette's indices are.
    pub scaled: bool,
    pub big_endian: bool,
    pub predictor: Predictor,
    /// In a pixel.
    pub count: usize,
    /// 1, or `count`.
    pub planes: usize,
    pub subsampling: Option<Subsampling>,
}

impl Samples {
    /// The depth that they are unpacked to.
    pub(super) fn depth(&self) -> Depth {
        match (self.float, self.bits) {
            (true, 16) => Depth::F16,
            (true, _) | (false, 17..) => Depth::F32,
            _ if self.signed => Depth::F32,
            // These divide the range of a byte exactly.
            (false, 1 | 2 | 4 | 8) => Depth::U8,
            (false, _) => Depth::U16,
        }
    }

    /// The stored size of a chunk's row.
    pub(super) fn row_bytes(&self, width: usize) -> usize {
        width.saturating_mul(self.count / self.planes * self.bits).div_ceil(8)
    }

    /// The stored size of some rows of a chunk.
    pub(super) fn chunk_bytes(&self, width: usize, rows: usize, plane: usize) -> u64 {
        let full = (self.row_bytes(width) as u64).saturating_mul(rows as u64);
        self.subsampling.map_or(full, |subsampling| subsampling.bytes(width, rows, plane))
    }

    /// Unpacks as much of a stored row as `out` holds: a tile's row may end in padding.
    pub(super) fn unpack(&self, row: &mut [u8], out: &mut [u8]) {
        if !self.bits.is_multiple_of(8) {
            return self.unpack_bits(row, out);
        }
        let (size, stride) = (self.bits / 8, self.count / self.planes);
        if self.predictor == Predictor::FloatingPoint {
            accumulate(row, 1, stride);
            let sorted = row.to_vec();
            for (place, bytes) in sorted.chunks_exact(row.len() / size).enumerate() {
                row.chunks_exact_mut(size)
                    .zip(bytes)
                    .for_each(|(sample, byte)| sample[place] = *byte);
            }
            reorder(row, size, true);
        } else {
            reorder(row, size, self.big_endian);
        }
        if self.predictor == Predictor::Horizontal {
            accumulate(row, size, stride);
        }
        match (self.float, self.depth()) {
            (true, _) if size == 8 => narrow_doubles(row, out),
            (false, Depth::F32) => self.to_fractions(row, out),
            _ => out.copy_from_slice(&row[..out.len()]),
        }
    }

    /// Signed and wide integers as f32. The largest is 1, and zero stays zero.
    fn to_fractions(&self, row: &[u8], out: &mut [u8]) {
        let size = self.bits / 8;
        // Samples of three bytes are still in the file's order.
        let big_endian = if size == 3 { self.big_endian } else { cfg!(target_endian = "big") };
        let (spare, join) = (64 - self.bits, |high: u64, byte: &u8| high << 8 | u64::from(*byte));
        let largest = (u64::MAX >> (spare + usize::from(self.signed))) as f64;
        for (from, to) in row.chunks_exact(size).zip(out.as_chunks_mut().0) {
            let code =
                if big_endian { from.iter().fold(0, join) } else { from.iter().rfold(0, join) };
            let value = if self.signed {
                ((code << spare).cast_signed() >> spare) as f64
            } else {
                code as f64
            };
            *to = ((value / largest) as f32).to_ne_bytes();
        }
    }

    /// Such samples run from the highest bit of a byte down, whatever the file's byte order.
    fn unpack_bits(&self, row: &[u8], out: &mut [u8]) {
        let (depth, own_max) = (self.depth(), (1u32 << self.bits) - 1);
        let max = depth.max_code().filter(|_| self.scaled).unwrap_or(own_max);
        let (mut bytes, mut held, mut count) = (row.iter(), 0u32, 0);
        for sample in out.chunks_exact_mut(depth.bytes()) {
            while count < self.bits {
                (held, count) = (held << 8 | u32::from(*bytes.next().unwrap_or(&0)), count + 8);
            }
            count -= self.bits;
            let code = ((held >> count & own_max) * max + own_max / 2) / own_max;
            match sample {
                [byte] => *byte = code as u8,
                _ => sample.copy_from_slice(&(code as u16).to_ne_bytes()),
            }
        }
    }

    /// The reverse of [`Samples::unpack`], for a little-endian file of whole bytes and one plane.
    pub(super) fn pack(&self, row: &[u8], out: &mut [u8]) {
        let size = self.bits / 8;
        match self.predictor {
            Predictor::None => out.copy_from_slice(row),
            Predictor::Horizontal => differences(row, out, size, self.count),
            Predictor::FloatingPoint => {
                let mut sorted = vec![0; row.len()];
                for (place, bytes) in sorted.chunks_exact_mut(row.len() / size).enumerate() {
                    let place = if cfg!(target_endian = "big") { place } else { size - 1 - place };
                    bytes
                        .iter_mut()
                        .zip(row.chunks_exact(size))
                        .for_each(|(byte, sample)| *byte = sample[place]);
                }
                return differences(&sorted, out, 1, self.count);
            }
        }
        reorder(out, size, false);
    }
}

/// Adds to each integer of `size` bytes the one `stride` before it.
fn accumulate(row: &mut [u8], size: usize, stride: usize) {
    // With the stride a constant, the running sums stay in registers.
    macro_rules! run {
        ($type:ty: $($stride:literal)+) => {
            match stride {
                $($stride => {
                    let mut sums: [$type; $stride] = [0; $stride];
                    for pixel in row.as_chunks_mut().0.as_chunks_mut::<$stride>().0 {
                        for (sum, sample) in sums.iter_mut().zip(pixel) {
                            *sum = sum.wrapping_add(<$type>::from_ne_bytes(*sample));
                            *sample = sum.to_ne_bytes();
                        }
                    }
                })+
                _ => {
                    let samples = row.as_chunks_mut().0;
                    for i in stride..samples.len() {
                        let [own, left] = [i, i - stride].map(|i| <$type>::from_ne_bytes(samples[i]));
                        samples[i] = own.wrapping_add(left).to_ne_bytes();
                    }
                }
            }
        };
    }
    match size {
        1 => run!(u8: 1 2 3 4 5),
        2 => run!(u16: 1 2 3 4 5),
        4 => run!(u32: 1 2 3 4 5),
        _ => run!(u64: 1 2 3 4 5),
    }
}

/// The reverse of [`accumulate`], for integers of one or two bytes.
fn differences(row: &[u8], out: &mut [u8], size: usize, stride: usize) {
    let first = size * stride;
    out[..first].copy_from_slice(&row[..first]);
    macro_rules! run {
        ($type:ty) => {{
            let pairs = row[first..].as_chunks().0.iter().zip(row.as_chunks().0);
            for (out, (own, left)) in out[first..].as_chunks_mut().0.iter_mut().zip(pairs) {
                let [own, left] = [own, left].map(|sample| <$type>::from_ne_bytes(*sample));
                *out = own.wrapping_sub(left).to_ne_bytes();
            }
        }};
    }
    if size == 1 { run!(u8) } else { run!(u16) }
}
