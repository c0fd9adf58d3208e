//! The figures that are printed.

use tristim::Statistics;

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
    pub(super) fn new(of: &Statistics) -> Self {
        let (mean, [p95, p99], max) =
            (of.mean(), [95.0, 99.0].map(|it| of.percentile(it)), of.max());
        Self {
            pixels: of.pixels(),
            mean,
            p95,
            p99,
            max,
            at: of.at(),
            nan: of.nan(),
            nan_at: of.nan_at(),
            alpha_differs: of.alpha_differs(),
        }
    }

    pub(super) fn of_one(difference: f64) -> Self {
        let is_nan = !difference.is_finite();
        let max = if is_nan { f64::NAN } else { difference };
        let (at, nan_at) = ((!is_nan).then_some([0; 2]), is_nan.then_some([0; 2]));
        let nan = is_nan.into();
        Self { pixels: 1, mean: max, p95: max, p99: max, max, at, nan, nan_at, alpha_differs: 0 }
    }
}
