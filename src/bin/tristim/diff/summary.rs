//! The figures of any number of differences, in steady memory.

/// The bits of an f32 that the histogram drops. The 12 that stay make a bin's middle right to one
/// part in 8192.
const DROPPED: u32 = 11;

/// The figures leave out pixels whose difference is NaN, and are NaN if that leaves none.
pub(super) struct Summary {
    pub pixels: u64,
    pub mean: f64,
    pub p95: f64,
    pub p99: f64,
    pub max: f64,
    /// The x and y of the first pixel that has `max`.
    pub at: Option<[usize; 2]>,
    pub nan: u64,
    pub nan_at: Option<[usize; 2]>,
    pub alpha_differs: u64,
}

impl Summary {
    pub(super) fn of_one(difference: f64) -> Self {
        let is_nan = !difference.is_finite();
        let max = if is_nan { f64::NAN } else { difference };
        let (at, nan_at) = ((!is_nan).then_some([0; 2]), is_nan.then_some([0; 2]));
        let nan = is_nan.into();
        Self { pixels: 1, mean: max, p95: max, p99: max, max, at, nan, nan_at, alpha_differs: 0 }
    }
}

/// Gathers differences row by row.
pub(super) struct Tally {
    width: usize,
    rows: usize,
    /// By the high bits of a difference, which rise as it does.
    bins: Vec<u64>,
    sum: f64,
    least: f32,
    largest: Option<(f32, [usize; 2])>,
    nan_at: Option<[usize; 2]>,
}

impl Tally {
    pub(super) fn new(width: usize) -> Self {
        let bins = vec![0; (f32::INFINITY.to_bits() >> DROPPED) as usize];
        Self { width, rows: 0, bins, sum: 0.0, least: f32::INFINITY, largest: None, nan_at: None }
    }

    pub(super) fn add(&mut self, rows: &[f32]) {
        for row in rows.chunks(self.width.max(1)) {
            let (mut sum, mut least) = (0.0, self.least);
            let mut largest = self.largest.map_or(-1.0, |(largest, _)| largest);
            for (x, &value) in row.iter().enumerate() {
                // Infinity and NaN lie past the last bin.
                let Some(bin) = self.bins.get_mut((value.abs().to_bits() >> DROPPED) as usize)
                else {
                    self.nan_at.get_or_insert([x, self.rows]);
                    continue;
                };
                *bin += 1;
                sum += f64::from(value);
                if value < least {
                    least = value;
                }
                if value > largest {
                    (largest, self.largest) = (value, Some((value, [x, self.rows])));
                }
            }
            (self.sum, self.least, self.rows) = (self.sum + sum, least, self.rows + 1);
        }
    }

    pub(super) fn summary(&self, alpha_differs: u64) -> Summary {
        let (pixels, count) = (self.width as u64 * self.rows as u64, self.bins.iter().sum::<u64>());
        // Between the two nearest ranks, as NumPy does.
        let percentile = |share: f64| {
            let rank = share * count.saturating_sub(1) as f64;
            let [low, high] = [rank.floor(), rank.ceil()].map(|rank| self.ranked(rank as u64));
            low + rank.fract() * (high - low)
        };
        Summary {
            pixels,
            mean: self.sum / count as f64,
            p95: percentile(0.95),
            p99: percentile(0.99),
            max: self.largest.map_or(f64::NAN, |(largest, _)| largest.into()),
            at: self.largest.map(|(_, at)| at),
            nan: pixels - count,
            nan_at: self.nan_at,
            alpha_differs,
        }
    }

    /// The difference that has `rank` others below it.
    fn ranked(&self, rank: u64) -> f64 {
        let mut passed = 0;
        let bin = self.bins.iter().position(|count| {
            passed += count;
            passed > rank
        });
        let Some((bin, (largest, _))) = bin.zip(self.largest) else { return f64::NAN };
        let middle = if bin == 0 { 0 } else { (2 * bin as u32 + 1) << (DROPPED - 1) };
        f32::from_bits(middle).clamp(self.least, largest).into()
    }
}
