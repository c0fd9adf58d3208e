//! Codes the pixels of a baseline scan with no subsampling, as ITU-T T.81 describes. This takes
//! half the time of the `jpeg-encoder` crate's own, which held up the whole command.

use std::array::from_fn;
use std::f32::consts::{FRAC_1_SQRT_2, PI};

use fearless_simd::{Level, dispatch, f32x8, i32x8, prelude::*};

/// Eight rows of eight.
type Block = [[f32; 8]; 8];

/// Each symbol's code and its length in bits.
type Huffman = [(u16, u8); 256];

struct Component {
    /// The reciprocals of the quantiser's steps.
    scales: Block,
    dc: Huffman,
    ac: Huffman,
}

pub(super) struct Coder {
    components: Vec<Component>,
    /// The DCT's weight of each sample in each frequency.
    cosines: Block,
    /// The place in a block of each coefficient, in the order in which they are coded.
    zigzag: [u8; 64],
    /// For each row of a block and each set of its columns, their bits in that order.
    ranks: [[u64; 256]; 8],
}

impl Coder {
    /// For the tables and components of a sound header, given as each segment's marker and contents.
    pub(super) fn new(segments: &[(u8, &[u8])]) -> Self {
        let mut zigzag: [u8; 64] = from_fn(|i| i as u8);
        zigzag
            .sort_by_key(|i| (i / 8 + i % 8, if (i / 8 + i % 8) % 2 == 1 { i / 8 } else { i % 8 }));
        let mut rank = [0; 64];
        (0..64).for_each(|k| rank[usize::from(zigzag[k])] = k);
        // A table's segment starts with its name.
        let find = |marker: u8, name: Option<u8>| {
            let is_it =
                |it: &&(u8, &[u8])| it.0 == marker && name.is_none_or(|name| it.1[0] == name);
            &segments.iter().find(is_it).expect("the header is our own").1[1..]
        };
        let components = find(0xc0, None)[5..].chunks(3).zip(find(0xda, None).chunks(2));
        let components = components.map(|(frame, scan)| {
            let steps = find(0xdb, Some(frame[2]));
            Component {
                scales: from_fn(|y| from_fn(|x| f32::from(steps[rank[8 * y + x]]).recip())),
                dc: huffman(find(0xc4, Some(scan[1] >> 4))),
                ac: huffman(find(0xc4, Some(0x10 | scan[1] & 15))),
            }
        });
        let cosine = |x: usize, u: usize| match u {
            0 => FRAC_1_SQRT_2 / 2.0,
            _ => (((2 * x + 1) * u % 32) as f32 * PI / 16.0).cos() / 2.0,
        };
        let bits =
            |y: usize, set: usize| (0..8).map(|x| (set as u64 >> x & 1) << rank[8 * y + x]).sum();
        Self {
            components: components.collect(),
            cosines: from_fn(|x| from_fn(|u| cosine(x, u))),
            zigzag,
            ranks: from_fn(|y| from_fn(|set| bits(y, set))),
        }
    }

    /// The data between two restart markers, for whole rows of grey, RGB or inks.
    pub(super) fn code(&self, pixels: &[u8], width: usize) -> Vec<u8> {
        let bits = dispatch!(Level::new(), simd => self.code_with(simd, pixels, width));
        let mut stuffed = Vec::with_capacity(bits.len() + bits.len() / 64);
        for run in bits.split_inclusive(|byte| *byte == 0xff) {
            stuffed.extend_from_slice(run);
            stuffed.extend(run.ends_with(&[0xff]).then_some(0));
        }
        stuffed
    }

    #[cfg_attr(optimised, inline(always))]
    fn code_with<S: Simd>(&self, simd: S, pixels: &[u8], width: usize) -> Vec<u8> {
        let (count, mut bits, mut predictions) = (self.components.len(), Bits::default(), [0; 4]);
        let mut rows = [(); 8].map(|()| vec![vec![0.0; width.next_multiple_of(8)]; count]);
        for strip in pixels.chunks(8 * width * count) {
            for (y, planes) in rows.iter_mut().enumerate() {
                // The last row and column repeat to fill their blocks.
                let start = (y * width * count).min(strip.len() - width * count);
                split(&strip[start..][..width * count], planes);
                for plane in planes {
                    let last = plane[width - 1];
                    plane[width..].fill(last);
                }
            }
            for x in (0..width).step_by(8) {
                for (i, component) in self.components.iter().enumerate() {
                    let mut across = [f32x8::splat(simd, 0.0); 8];
                    for (sum, planes) in across.iter_mut().zip(&rows) {
                        for (sample, cosines) in planes[i][x..x + 8].iter().zip(&self.cosines) {
                            *sum += f32x8::from_slice(simd, cosines) * *sample;
                        }
                    }
                    let (mut codes, mut used) = ([0; 64], 0);
                    for v in 0..8 {
                        let mut sum = f32x8::splat(simd, 0.0);
                        for (row, cosines) in across.iter().zip(&self.cosines) {
                            sum += *row * cosines[v];
                        }
                        let scaled = sum * f32x8::from_slice(simd, &component.scales[v]);
                        let row: i32x8<S> = scaled.round_ties_even().to_int();
                        row.store_slice(&mut codes[8 * v..][..8]);
                        used |= self.ranks[v][usize::from(!row.simd_eq(0).to_bitmask() as u8)];
                    }
                    bits.put(
                        &component.dc,
                        0,
                        codes[0] - std::mem::replace(&mut predictions[i], codes[0]),
                    );
                    self.put_ac(&mut bits, &component.ac, &codes, used);
                }
            }
        }
        bits.finish()
    }

    /// `used` has a bit for each coefficient that is not 0.
    #[cfg_attr(optimised, inline(always))]
    fn put_ac(&self, bits: &mut Bits, table: &Huffman, codes: &[i32; 64], mut used: u64) {
        let mut next = 1;
        used &= !1;
        while used != 0 {
            let k = used.trailing_zeros();
            for _ in 0..(k - next) / 16 {
                bits.put(table, 15, 0);
            }
            bits.put(table, (k - next) % 16, codes[usize::from(self.zigzag[k as usize] & 63)]);
            (next, used) = (k + 1, used & (used - 1));
        }
        if next < 64 {
            bits.put(table, 0, 0);
        }
    }
}

/// Takes a row of pixels to a plane for each component, centred on 0. RGB becomes JFIF's YCbCr, and
/// inks are inverted, as Adobe's segment says.
#[cfg_attr(optimised, inline(always))]
fn split(pixels: &[u8], planes: &mut [Vec<f32>]) {
    if let [y, cb, cr] = planes {
        for (((pixel, y), cb), cr) in pixels.as_chunks::<3>().0.iter().zip(y).zip(cb).zip(cr) {
            let [r, g, b] = [f32::from(pixel[0]), f32::from(pixel[1]), f32::from(pixel[2])];
            let luma = g + 0.299 * (r - g) + 0.114 * (b - g);
            (*y, *cb, *cr) = (
                sample(luma - 128.0),
                sample((b - luma) * (1.0 / 1.772)),
                sample((r - luma) * (1.0 / 1.402)),
            );
        }
        return;
    }
    let (count, flip) = (planes.len(), if planes.len() == 4 { 255 } else { 0 });
    for (i, plane) in planes.iter_mut().enumerate() {
        for (value, sample) in plane.iter_mut().zip(pixels[i..].iter().step_by(count)) {
            *value = f32::from(sample ^ flip) - 128.0;
        }
    }
}

/// Rounds to a sample, as a decoder will. Past 127, a coefficient could outgrow the Huffman tables.
#[cfg_attr(optimised, inline(always))]
fn sample(value: f32) -> f32 {
    const ROUNDER: f32 = (3 << 22) as f32;
    (if value < 127.0 { value } else { 127.0 } + ROUNDER) - ROUNDER
}

/// From the number of codes of each length, and then their symbols.
fn huffman(table: &[u8]) -> Huffman {
    let (mut codes, mut code, mut symbols) = ([(0, 0); 256], 0u32, table[16..].iter());
    for (length, count) in (1..).zip(&table[..16]) {
        for symbol in symbols.by_ref().take(usize::from(*count)) {
            codes[usize::from(*symbol)] = (code as u16, length);
            code += 1;
        }
        code <<= 1;
    }
    codes
}

#[derive(Default)]
struct Bits {
    bytes: Vec<u8>,
    /// Its low `count` bits are not yet in `bytes`.
    pending: u64,
    count: u32,
}

impl Bits {
    /// Writes a number that follows a run of zeros.
    #[cfg_attr(optimised, inline(always))]
    fn put(&mut self, table: &Huffman, zeros: u32, value: i32) {
        let size = 32 - value.unsigned_abs().leading_zeros();
        let (code, length) = table[usize::from((zeros << 4 | size) as u8)];
        let (low, length) =
            ((value + (value >> 31)) as u32 & ((1 << size) - 1), u32::from(length) + size);
        self.pending = self.pending << length | u64::from(u32::from(code) << size | low);
        self.count += length;
        if self.count >= 32 {
            self.count -= 32;
            self.bytes.extend_from_slice(&((self.pending >> self.count) as u32).to_be_bytes());
        }
    }

    /// Fills the last byte with ones.
    fn finish(mut self) -> Vec<u8> {
        let last = (!(!self.pending << (32 - self.count)) as u32).to_be_bytes();
        self.bytes.extend_from_slice(&last[..self.count.div_ceil(8) as usize]);
        self.bytes
    }
}
