//! The figures of any number of differences, in steady memory.

use std::fmt;

#[cfg(feature = "io")]
use crate::pixel::View;

/// Two alphas are the same within half an 8-bit code, so that a change of depth is none.
#[cfg(feature = "io")]
const ALPHA_NOISE: f32 = 0.501 / 255.0;

/// The bits of an f32 that the histogram drops. The 12 that stay make a bin's middle right to one
/// part in 8192.
const DROPPED: u32 = 11;

/// The mean, the percentiles and the largest of a picture's differences, which may come in bands.
///
/// A difference that is not finite counts only as [`Statistics::nan`]. A figure of no pixels is NaN.
///
/// ```
/// let mut statistics = tristim::Statistics::new(2);
/// statistics.add(&[0.0, 1.0]);
/// statistics.add(&[5.0, f32::NAN]);
/// assert_eq!((statistics.mean(), statistics.max(), statistics.at()), (2.0, 5.0, Some([0, 1])));
/// assert!((statistics.percentile(75.0) - 3.0).abs() < 1e-3);
/// assert_eq!((statistics.nan(), statistics.nan_at()), (1, Some([1, 1])));
/// ```
#[derive(Clone)]
pub struct Statistics {
    width: u64,
    /// By the high bits of a difference, which rise as it does.
    bins: Vec<u64>,
    pixels: u64,
    nan: u64,
    sum: f64,
    least: f32,
    largest: f32,
    /// Pixels are counted row by row.
    largest_at: Option<u64>,
    nan_at: Option<u64>,
    #[cfg(feature = "io")]
    alpha_differs: u64,
}

impl Statistics {
    /// For a picture with rows of `width` pixels.
    pub fn new(width: usize) -> Self {
        Self {
            width: width.max(1) as u64,
            bins: vec![0; (f32::INFINITY.to_bits() >> DROPPED) as usize],
            pixels: 0,
            nan: 0,
            sum: 0.0,
            least: f32::INFINITY,
            largest: -1.0,
            largest_at: None,
            nan_at: None,
            #[cfg(feature = "io")]
            alpha_differs: 0,
        }
    }

    /// Takes the differences of the next pixels, row by row. Their signs are ignored.
    pub fn add(&mut self, differences: &[f32]) {
        let (mut sum, mut least, mut largest) = (0.0, self.least, self.largest);
        for (pixel, value) in (self.pixels..).zip(differences.iter().map(|value| value.abs())) {
            // Infinity and NaN lie past the last bin.
            let Some(bin) = self.bins.get_mut((value.to_bits() >> DROPPED) as usize) else {
                self.nan += 1;
                self.nan_at.get_or_insert(pixel);
                continue;
            };
            *bin += 1;
            sum += f64::from(value);
            if value < least {
                least = value;
            }
            if value > largest {
                (largest, self.largest_at) = (value, Some(pixel));
            }
        }
        (self.sum, self.least, self.largest) = (self.sum + sum, least, largest);
        self.pixels += differences.len() as u64;
    }

    /// Takes the next pixels of both pictures, which have one size.
    #[cfg(feature = "io")]
    pub(crate) fn add_alphas(&mut self, a: &View, b: &View) {
        if a.format().channels.has_alpha() || b.format().channels.has_alpha() {
            for y in 0..a.height() {
                let is_same = |(a, b): &(f32, f32)| (a - b).abs() <= ALPHA_NOISE;
                self.alpha_differs +=
                    alphas(a, y).zip(alphas(b, y)).filter(|it| !is_same(it)).count() as u64;
            }
        }
    }

    /// How many pixels of two files have alphas that differ by over half an 8-bit code. A picture
    /// without alpha is opaque.
    #[cfg(feature = "io")]
    pub fn alpha_differs(&self) -> u64 {
        self.alpha_differs
    }

    /// How many differences there were, finite or not.
    pub fn pixels(&self) -> u64 {
        self.pixels
    }

    /// The mean.
    pub fn mean(&self) -> f64 {
        self.sum / (self.pixels - self.nan) as f64
    }

    /// The difference that `percent` of the others lie below, to one part in 8192. It is taken between
    /// the two nearest ranks, as NumPy does, and is NaN unless `percent` is from 0 to 100.
    pub fn percentile(&self, percent: f64) -> f64 {
        if self.largest_at.is_none() || !(0.0..=100.0).contains(&percent) {
            return f64::NAN;
        }
        let rank = percent / 100.0 * (self.pixels - self.nan - 1) as f64;
        let [low, high] = [rank.floor(), rank.ceil()].map(|rank| self.ranked(rank as u64));
        low + rank.fract() * (high - low)
    }

    /// The largest.
    pub fn max(&self) -> f64 {
        self.largest_at.map_or(f64::NAN, |_| self.largest.into())
    }

    /// The x and y of the first pixel that has the largest.
    pub fn at(&self) -> Option<[usize; 2]> {
        self.largest_at.map(|pixel| self.place(pixel))
    }

    /// How many were not finite.
    pub fn nan(&self) -> u64 {
        self.nan
    }

    /// The x and y of the first of those.
    pub fn nan_at(&self) -> Option<[usize; 2]> {
        self.nan_at.map(|pixel| self.place(pixel))
    }

    fn place(&self, pixel: u64) -> [usize; 2] {
        [pixel % self.width, pixel / self.width].map(|v| v as usize)
    }

    /// The difference that has `rank` others below it.
    fn ranked(&self, rank: u64) -> f64 {
        let mut passed = 0;
        let below = self.bins.iter().take_while(|count| {
            passed += *count;
            passed <= rank
        });
        let middle = match below.count() as u32 {
            0 => 0,
            bin => (2 * bin + 1) << (DROPPED - 1),
        };
        f32::from_bits(middle).clamp(self.least, self.largest).into()
    }
}

impl fmt::Debug for Statistics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Statistics")
            .field("mean", &self.mean())
            .field("max", &self.max())
            .finish_non_exhaustive()
    }
}

/// The alphas of a row, from 0 to 1.
#[cfg(feature = "io")]
fn alphas<'a>(view: &'a View, y: usize) -> impl Iterator<Item = f32> + 'a {
    use crate::pixel::Depth::{F16, F32, U8, U16};
    let format = view.format();
    let row = &view.bytes[y * view.layout.stride..][..view.width() * format.bytes()];
    row.chunks_exact(format.bytes()).map(move |pixel| match (format.depth, pixel) {
        _ if !format.channels.has_alpha() => 1.0,
        (U8, [.., a]) => f32::from(*a) / 255.0,
        (U16, [.., a, b]) => f32::from(u16::from_ne_bytes([*a, *b])) / 65_535.0,
        (F16, [.., a, b]) => half::f16::from_ne_bytes([*a, *b]).to_f32(),
        (F32, [.., a, b, c, d]) => f32::from_ne_bytes([*a, *b, *c, *d]),
        _ => f32::NAN,
    })
}
