//! The curves of ICC profiles.

use super::Unfit;
use super::tags::{Cursor, unit};
use crate::reference::curve::decode;
use crate::space::{Curve, Shaper};

/// A curve as its tag holds it.
pub(super) enum Stored {
    Gamma(f64),
    /// The `[g, a, b, c, d, e, f]` of [`Curve::parametric`].
    Parametric([f64; 7]),
    /// Two or more samples.
    Table(Vec<u16>),
}

impl Stored {
    /// Reads a `curv` or a `para`, and the padding after it.
    pub(super) fn read(bytes: &mut Cursor) -> Result<Self, Unfit> {
        let kind = &bytes.take(8)?[..4];
        if kind == b"curv" {
            let count = bytes.integer(4)?;
            if count > 65_536 {
                return Err(Unfit::Damaged("it has a curve of more than 65536 points".to_owned()));
            }
            let samples = bytes.samples(count, 2)?;
            _ = bytes.take(count % 2 * 2);
            return Ok(match count {
                0 => Self::Gamma(1.0),
                1 => Self::Gamma(f64::from(samples.get(0)) / 256.0),
                _ => Self::Table(samples.iter().collect()),
            });
        }
        Ok(Self::Parametric(match (kind, bytes.integer(4)? >> 16) {
            (b"para", 0) => return bytes.numbers().map(|[g]| Self::Gamma(g)),
            (b"para", 1) => bytes.numbers().map(|[g, a, b]| [g, a, b, 0.0, -b / a, 0.0, 0.0])?,
            (b"para", 2) => bytes.numbers().map(|[g, a, b, c]| [g, a, b, 0.0, -b / a, c, c])?,
            (b"para", 3) => bytes.numbers().map(|[g, a, b, c, d]| [g, a, b, c, d, 0.0, 0.0])?,
            (b"para", 4) => bytes.numbers()?,
            _ => return Err(Unfit::Damaged("it has a curve of an unknown kind".to_owned())),
        }))
    }

    /// As the curve of a matrix or grey profile, which must rise.
    pub(super) fn into_curve(self) -> Result<Curve, Unfit> {
        Ok(match self {
            Self::Gamma(gamma) => Curve::power(gamma),
            Self::Parametric(numbers) => Curve::parametric(numbers),
            Self::Table(table) => {
                // A measured curve may dip by a little noise. One that really falls is refused.
                let mut peak = 0;
                let level = |code: u16| {
                    peak = if code < peak && peak - code <= 64 { peak } else { code };
                    unit(peak)
                };
                Curve::table(&Vec::from_iter(table.into_iter().map(level)))
            }
        }?)
    }

    /// As a curve beside a grid.
    pub(super) fn into_shaper(self) -> Result<Shaper, Unfit> {
        let numbers = match self {
            Self::Table(table) => return Ok(Shaper::Table(table.into_iter().map(unit).collect())),
            // Only the straight line goes on below 0.
            Self::Gamma(gamma) => [gamma, 1.0, 0.0, f64::from(gamma == 1.0), 0.0, 0.0, 0.0],
            Self::Parametric(numbers) => numbers,
        };
        // Within these limits no result leaves the range of f32.
        match (0.1..=10.0).contains(&numbers[0]) && numbers.iter().all(|v| v.abs() <= 1e3) {
            true => Ok(Shaper::Power(numbers)),
            false => {
                Err(Unfit::Damaged(format!("a curve's parameters {numbers:?} are out of range")))
            }
        }
    }

    /// Whether it leaves every value from 0 to 1 as it is.
    pub(super) fn is_straight(&self) -> bool {
        match self {
            Self::Gamma(gamma) => *gamma == 1.0,
            Self::Parametric(_) => false,
            Self::Table(table) => {
                let last = table.len() as u64 - 1;
                table.iter().zip(0..).all(|(code, i)| u64::from(*code) * last == i * 65_535)
            }
        }
    }
}

/// `count` values at equal steps from 0 to 1.
pub(super) fn steps(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| f64::from(i) / f64::from(count - 1))
}

/// Whether two curves differ by no more than a profile's 16-bit numbers make them.
pub(super) fn same_curve(a: &Curve, b: &Curve) -> bool {
    steps(256).all(|x| (decode(a, x) - decode(b, x)).abs() <= 2e-5 + 1e-4 * decode(b, x))
}

/// sRGB's curve or the straight line, if `curve` is one of them in rounded numbers.
pub(crate) fn rounded(curve: Curve) -> Curve {
    [Curve::SRGB, Curve::LINEAR].into_iter().find(|c| same_curve(c, &curve)).unwrap_or(curve)
}
