//! What each of a space's three channels means, and how it is stored as an integer.

/// One channel of a colour space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    name: &'static str,
    range: [f64; 2],
    code: Code,
}

/// How a value becomes an integer code, where `max` is 255 or 65535 and `mid` is 128 or 32768.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Code {
    /// The range runs from 0 to `max`.
    Range,
    /// As `Range`, but `max` is a full turn, and is written as 0.
    Hue,
    /// Zero is `mid`, and the range's width is `max`.
    Centred,
    /// One is `mid`.
    Xyz,
}

impl Channel {
    pub(super) const fn new(name: &'static str, low: f64, high: f64) -> Self {
        Self { name, range: [low, high], code: Code::Range }
    }

    pub(super) const fn unit(name: &'static str) -> Self {
        Self::new(name, 0.0, 1.0)
    }

    pub(super) const fn hue(name: &'static str) -> Self {
        Self { code: Code::Hue, ..Self::new(name, 0.0, 360.0) }
    }

    pub(super) const fn centred(name: &'static str, span: f64) -> Self {
        Self { code: Code::Centred, ..Self::new(name, -span / 2.0, span / 2.0) }
    }

    pub(super) const fn xyz(name: &'static str) -> Self {
        Self { code: Code::Xyz, ..Self::new(name, 0.0, 2.0) }
    }

    /// The channel's usual symbol, such as `"L"`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The lowest and highest value that integer codes cover, to within a code. Floats may lie
    /// outside.
    pub fn range(&self) -> [f64; 2] {
        self.range
    }

    /// Whether the channel is an angle in degrees.
    pub fn is_hue(&self) -> bool {
        self.code == Code::Hue
    }

    /// The scale and offset of `code = value · scale + offset`, for codes from 0 to `max`.
    ///
    /// ```
    /// let a = tristim::Space::LAB.channels()[1];
    /// assert_eq!(a.code(255), (1.0, 128.0));
    /// ```
    pub fn code(&self, max: u32) -> (f64, f64) {
        let [low, high] = self.range;
        let max = f64::from(max);
        let (scale, mid) = (max / (high - low), (max + 1.0) / 2.0);
        match self.code {
            Code::Range | Code::Hue => (scale, 0.0 - low * scale),
            Code::Centred => (scale, mid),
            Code::Xyz => (mid, 0.0),
        }
    }
}
