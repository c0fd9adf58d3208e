//! A histogram of light, and the figures that it gives.

use super::WHITE;

/// The bins cover linear light from 2^−24 to 2^24, with 64 in each stop.
pub(crate) const BINS: usize = 48 * 64;
/// A back end's counts are the bins, the pixels that are not finite, and the bits of the largest light.
pub(crate) const COUNTS: usize = BINS + 2;
pub(crate) const LARGEST: usize = BINS + 1;

/// The bits of 2^−24, and how many of a float's bits a bin leaves out.
const LOWEST: u32 = (127 - 24) << 23;
const SHIFT: u32 = 17;

/// The nearest bin to the light with these bits, of which the sign must be clear. It is [`BINS`] for
/// light that is not finite.
#[inline(always)]
pub(crate) fn bin(bits: u32) -> u32 {
    let nearest = (bits.max(LOWEST) - LOWEST + (1 << (SHIFT - 1))) >> SHIFT;
    if bits < f32::INFINITY.to_bits() { nearest.min(BINS as u32 - 1) } else { BINS as u32 }
}

/// How bright a picture is. A pixel's light is the largest of its linear BT.2020 R, G and B, in
/// cd/m². Alpha does not count, nor does a pixel with a NaN. With no pixels, each figure is 0.
///
/// It is a histogram, so each figure is within 1% from 10⁻⁴ to 10⁹ cd/m².
///
/// ```
/// use tristim::{Backend, Channels, Converter, Space, View};
///
/// let picture = View::new(&[255u8, 255, 255, 0, 0, 0], 2, 1, Channels::Rgb, Space::SRGB)?;
/// let light = Converter::new(Backend::Auto)?.measure(picture)?;
/// assert_eq!([light.max(), light.mean(), light.peak()], [203.0, 101.5, 203.0]);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, Default, PartialEq)]
pub struct Measurement {
    /// It is empty until something is counted.
    counts: Vec<u64>,
    /// As a linear value.
    largest: f32,
    /// For video, the largest mean of a frame.
    frame_mean: Option<f64>,
}

impl Measurement {
    /// The brightest pixel's light. For video, that is HDR10's MaxCLL.
    pub fn max(&self) -> f64 {
        WHITE * f64::from(self.largest)
    }

    /// The mean light. For a video file it is that of the brightest frame, which is HDR10's MaxFALL.
    pub fn mean(&self) -> f64 {
        self.frame_mean.unwrap_or_else(|| self.mean_of(|light| light))
    }

    /// The 99.99th percentile, which a few stray pixels do not move.
    pub fn peak(&self) -> f64 {
        let mut brighter = 0;
        let spared = self.pixels() / 10_000;
        let found = self.histogram().rev().find(|(_, count)| {
            brighter += count;
            brighter > spared
        });
        found.map_or(0.0, |(light, _)| light)
    }

    /// The [peak](Measurement::peak) held to 203 to 10,000 cd/m², which is what
    /// [`Options::auto_source_peak`](crate::Options::auto_source_peak) uses. An SDR picture then keeps its white.
    pub fn source_peak(&self) -> f64 {
        self.peak().clamp(WHITE, 10_000.0)
    }

    /// Each light that occurs, from dark to bright, with its number of pixels. Another measurement
    /// can be [extended](Extend) by them. The bins may change from release to release.
    pub fn histogram(&self) -> impl DoubleEndedIterator<Item = (f64, u64)> {
        let top = bin(self.largest.to_bits()) as usize;
        let light = move |bin: usize| match bin {
            _ if bin == top => self.max(),
            0 => 0.0,
            _ => WHITE * f64::from(f32::from_bits(LOWEST + ((bin as u32) << SHIFT))),
        };
        let bins = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        bins.map(move |(bin, count)| (light(bin), *count))
    }

    fn pixels(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// The mean of a function of the light.
    pub(crate) fn mean_of(&self, function: impl Fn(f64) -> f64) -> f64 {
        let terms = self.histogram().map(|(light, count)| function(light) * count as f64);
        terms.fold(0.0, |sum, term| sum + term) / self.pixels().max(1) as f64
    }

    pub(crate) fn from_counts(counts: &[u32; COUNTS]) -> Self {
        let largest = f32::from_bits(counts[LARGEST]);
        Self {
            counts: counts[..BINS].iter().map(|count| u64::from(*count)).collect(),
            largest,
            frame_mean: None,
        }
    }

    /// What a device has counted, if that is so many pixels.
    #[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
    pub(crate) fn from_bytes(bytes: &[u8], pixels: usize) -> Option<Self> {
        // Mapped memory may be uncached, so it is read in one piece.
        let counts: [u32; COUNTS] = bytemuck::pod_read_unaligned(&bytes[..4 * COUNTS]);
        let counted = counts[..=BINS].iter().map(|count| u64::from(*count)).sum::<u64>();
        (counted == pixels as u64).then(|| Self::from_counts(&counts))
    }

    /// With one more pixel, of this linear light.
    pub(crate) fn with_light(mut self, light: f64) -> Self {
        self.extend([(WHITE * light, 1)]);
        self
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.counts.resize(BINS, 0);
        self.counts.iter_mut().zip(&other.counts).for_each(|(sum, count)| *sum += count);
        self.largest = self.largest.max(other.largest);
    }

    pub(crate) fn joined(mut self, other: Self) -> Self {
        self.merge(&other);
        self
    }

    #[cfg(feature = "io")]
    pub(crate) fn add_frame(&mut self, frame: &Self) {
        self.merge(frame);
        self.frame_mean = Some(frame.mean().max(self.frame_mean.unwrap_or(0.0)));
    }
}

/// Adds pixels, each kind as its light in cd/m² and its number.
impl Extend<(f64, u64)> for Measurement {
    fn extend<T: IntoIterator<Item = (f64, u64)>>(&mut self, pixels: T) {
        self.counts.resize(BINS, 0);
        for (light, count) in
            pixels.into_iter().filter(|(light, count)| light.is_finite() && *count > 0)
        {
            let light = ((light / WHITE) as f32).clamp(0.0, f32::MAX).abs();
            self.counts[bin(light.to_bits()) as usize] += count;
            self.largest = self.largest.max(light);
        }
    }
}

impl std::fmt::Debug for Measurement {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Measurement");
        fields.field("max", &self.max()).field("mean", &self.mean()).field("peak", &self.peak());
        fields.finish_non_exhaustive()
    }
}
