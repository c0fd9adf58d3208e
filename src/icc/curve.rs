//! The curves of ICC profiles.

use moxcms::{ToneReprCurve, TransferCharacteristics};

use crate::space::{Curve, Shape};

pub(crate) fn read(curve: Option<&ToneReprCurve>) -> Result<Curve, String> {
    let curve = match curve.ok_or("it lacks a curve")? {
        ToneReprCurve::Lut(table) => match table[..] {
            [] => Ok(Curve::LINEAR),
            [gamma] => Curve::power(f64::from(gamma) / 256.0),
            _ => {
                // A measured curve may dip by a little noise. One that really falls is refused.
                let mut peak = 0;
                let level = |code: &u16| {
                    peak = if *code < peak && peak - *code <= 64 { peak } else { *code };
                    f32::from(peak) / 65535.0
                };
                Curve::table(&table.iter().map(level).collect::<Vec<_>>())
            }
        },
        ToneReprCurve::Parametric(numbers) => {
            match numbers.iter().copied().map(f64::from).collect::<Vec<_>>()[..] {
                [g] => Curve::power(g),
                [g, a, b] => Curve::parametric([g, a, b, 0.0, -b / a, 0.0, 0.0]),
                [g, a, b, c] => Curve::parametric([g, a, b, 0.0, -b / a, c, c]),
                [g, a, b, c, d] => Curve::parametric([g, a, b, c, d, 0.0, 0.0]),
                [g, a, b, c, d, e, f] => Curve::parametric([g, a, b, c, d, e, f]),
                _ => return Err("it has a curve of an unknown kind".to_owned()),
            }
        }
    };
    curve.map_err(|error| error.to_string())
}

/// `count` values at equal steps from 0 to 1.
pub(crate) fn steps(count: u32) -> impl Iterator<Item = f64> {
    (0..count).map(move |i| f64::from(i) / f64::from(count - 1))
}

/// The linear value at `x` from 0 to 1, or NaN for a curve that ICC cannot describe.
pub(crate) fn decode(curve: &Curve, x: f64) -> f64 {
    match &curve.0 {
        Shape::Linear => x,
        Shape::Power(gamma) => x.powf(*gamma),
        Shape::Srgb => TransferCharacteristics::Srgb.linearize(x),
        Shape::Parametric(p) if x < p.d => p.c * x + p.f,
        Shape::Parametric(p) => (p.a * x + p.b).max(0.0).powf(p.g) + p.e,
        Shape::Table(table) => {
            let at = x * (table.len() - 1) as f64;
            let low = (at as usize).min(table.len() - 2);
            f64::from(table[low]) + (at - low as f64) * f64::from(table[low + 1] - table[low])
        }
        Shape::Pq | Shape::Hlg | Shape::Cube => f64::NAN,
    }
}

/// Whether two curves differ by no more than a profile's 16-bit numbers make them.
pub(crate) fn same_curve(a: &Curve, b: &Curve) -> bool {
    steps(256).all(|x| (decode(a, x) - decode(b, x)).abs() <= 2e-5 + 1e-4 * decode(b, x))
}

/// sRGB's curve or the straight line, if `curve` is one of them in rounded numbers.
pub(crate) fn rounded(curve: Curve) -> Curve {
    [Curve::SRGB, Curve::LINEAR].into_iter().find(|c| same_curve(c, &curve)).unwrap_or(curve)
}
