//! The curves of cameras: a logarithm with a toe, which goes on below zero and is not mirrored.

use std::f64::consts::LOG10_2;

/// From `cut` upwards, signal = `gain` · log2(`scale` · x + `shift`) + `offset`. Below, it is
/// `slope` · (x − `zero`), or with that difference squared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Log {
    pub gain: f64,
    pub scale: f64,
    pub shift: f64,
    pub offset: f64,
    pub cut: f64,
    pub slope: f64,
    pub zero: f64,
    /// A squared toe ends at `zero`, and is flat below it.
    pub is_squared: bool,
}

impl Log {
    /// A signal is read as at most this many doublings, so that no result leaves f32's range.
    pub(crate) const MOST_STOPS: f64 = 60.0;

    /// Academy S-2016-001.
    pub(super) const ACESCCT: Self = Self::new([1.0 / 17.52, 1.0, 0.0, 9.72 / 17.52], 0.0078125)
        .with_line(10.5402377416545, 0.0729055341958355);

    /// Sony's technical summary for S-Gamut3 and S-Log3.
    pub(super) const SLOG3: Self =
        Self::new([261.5 / 1023.0 * LOG10_2, 1.0 / 0.19, 0.01 / 0.19, 420.0 / 1023.0], 0.01125)
            .with_line((171.2102946929 - 95.0) / 0.01125 / 1023.0, 95.0 / 1023.0);

    /// ARRI's parameters for scene exposure at EI 800.
    pub(super) const LOGC3: Self =
        Self::new([0.247190 * LOG10_2, 5.555556, 0.052272, 0.385537], 0.010591)
            .with_line(5.367655, 0.092809);

    /// ARRI's LogC4 specification. Its toe starts at signal 0, with the logarithm's slope.
    pub(super) const LOGC4: Self = {
        let (gain, cut, run) = (928.0 / 1023.0 / 14.0, -0.01805699611991131, 0.113597208611);
        Self::new([gain, (262_144.0 - 16.0) / 117.45, 64.0, 95.0 / 1023.0 - 6.0 * gain], cut)
            .with_line(1.0 / run, -cut / run)
    };

    /// Panasonic's V-Log reference manual.
    pub(super) const VLOG: Self =
        Self::new([0.241514 * LOG10_2, 1.0, 0.00873, 0.598206], 0.01).with_line(5.6, 0.125);

    /// Apple's Log profile white paper.
    pub(super) const APPLE: Self = Self {
        slope: 47.28711236,
        zero: -0.05641088,
        is_squared: true,
        ..Self::new([0.08550479, 1.0, 0.00964052, 0.69336945], 0.01)
    };

    const fn new([gain, scale, shift, offset]: [f64; 4], cut: f64) -> Self {
        Self { gain, scale, shift, offset, cut, slope: 0.0, zero: 0.0, is_squared: false }
    }

    const fn with_line(self, slope: f64, black: f64) -> Self {
        Self { slope, zero: -black / slope, ..self }
    }

    /// The signal at which the toe ends.
    pub(crate) fn knee(&self) -> f64 {
        self.slope * (self.cut - self.zero).powi(if self.is_squared { 2 } else { 1 })
    }

    /// The logarithm's four numbers and the toe's three, for the fast paths' encoding.
    pub(crate) fn encoding(&self) -> ([f64; 4], [f64; 3]) {
        ([self.scale, self.shift, self.gain, self.offset], [self.cut, self.slope, self.zero])
    }

    /// The same for decoding, where each pair is a factor and a term.
    pub(crate) fn decoding(&self) -> ([f64; 4], [f64; 3]) {
        let Self { gain, scale, shift, offset, slope, zero, .. } = *self;
        (
            [1.0 / gain, -offset / gain, 1.0 / scale, -shift / scale],
            [self.knee(), 1.0 / slope, zero],
        )
    }
}
