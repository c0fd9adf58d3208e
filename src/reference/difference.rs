//! Colour differences.

use super::{BAND, Color, color_at, wrap};
use crate::pixel::{Channels, Depth, Format};
use crate::plan::{Codes, Difference, Formula, Plan};
use crate::video::{Raster, Region};

impl Difference {
    /// The difference of two colours, by the f64 reference. It is NaN unless both are finite, and
    /// for CMYK, which has four values.
    ///
    /// ```
    /// use tristim::{Difference, Formula, Space};
    ///
    /// let difference = Difference::new(Space::SRGB, Space::LAB, Formula::Cie76);
    /// assert_eq!(difference.colors([0.0; 3], [3.0, 4.0, 0.0]), 5.0);
    /// ```
    pub fn colors(&self, a: [f64; 3], b: [f64; 3]) -> f64 {
        // These colours are opaque, so no backdrop shows.
        let [from_a, from_b] = self.clone().with_count_alpha(false).conversions().remove(0);
        difference(self.formula, from_a.color(a), from_b.color(b))
    }
}

/// Compares a region of two images of one size.
pub(super) fn compare(
    comparison: &Difference,
    inputs: &[Raster<&[u8]>],
    output: &mut Raster<&mut [u8]>,
    region: &Region,
) {
    let plans = Vec::from_iter(comparison.conversions().iter().map(|pair| {
        [0, 1].map(|i| {
            let floats = Codes::new(&pair[i].target, Format::new(Depth::F32, Channels::Rgb));
            Plan::between(&pair[i], Codes::of(&pair[i].source, inputs[i].storage), floats)
        })
    }));
    output.for_each_band(region, BAND, |mut band| {
        for at in band.region.runs(false).flat_map(|(y, columns)| columns.map(move |x| [x, y])) {
            let each = plans.iter().map(|pair| {
                let [a, b] = [0, 1].map(|i| color_at(&pair[i], &inputs[i], at));
                difference(comparison.formula, a, b)
            });
            // A pixel that is not finite gives NaN for every pair.
            let largest = each.reduce(f64::max).unwrap_or(0.0) as f32;
            band.at(at)[0][..4].copy_from_slice(&largest.to_ne_bytes());
        }
    });
}

fn difference(formula: Formula, a: Color, b: Color) -> f64 {
    let [x, y, z] = [0, 1, 2].map(|i| a[i] - b[i]);
    match formula {
        Formula::Ciede2000 => ciede2000(a, b),
        Formula::Cie94 => cie94(a, b),
        Formula::Cmc => cmc(a, b),
        Formula::Cie76 | Formula::Ok => (x * x + y * y + z * z).sqrt(),
        Formula::Itp => 720.0 * (x * x + (y / 2.0).powi(2) + z * z).sqrt(),
    }
}

/// CIE 142-2001, with the cases that Sharma, Wu and Dalal (2005) spell out.
fn ciede2000([l1, a1, b1]: Color, [l2, a2, b2]: Color) -> f64 {
    let vividness = |c: f64| (c.powi(7) / (c.powi(7) + 25f64.powi(7))).sqrt();
    let (sin, cos) = (|h: f64| h.to_radians().sin(), |h: f64| h.to_radians().cos());
    let g = 0.5 * (1.0 - vividness((a1.hypot(b1) + a2.hypot(b2)) / 2.0));
    let polar =
        |a: f64, b: f64| (((1.0 + g) * a).hypot(b), wrap(b.atan2((1.0 + g) * a).to_degrees()));
    let ((c1, h1), (c2, h2)) = (polar(a1, b1), polar(a2, b2));

    // With no chroma on one side, the hues count for nothing.
    let (turn, h) = match h2 - h1 {
        turn if turn.abs() <= 180.0 => (turn, (h1 + h2) / 2.0),
        turn => (turn - 360.0 * turn.signum(), wrap((h1 + h2) / 2.0 + 180.0)),
    };
    let (l, c) = ((l1 + l2) / 2.0 - 50.0, (c1 + c2) / 2.0);
    let t = 1.0 - 0.17 * cos(h - 30.0) + 0.24 * cos(2.0 * h) + 0.32 * cos(3.0 * h + 6.0)
        - 0.20 * cos(4.0 * h - 63.0);
    let rotation = -2.0 * vividness(c) * sin(60.0 * (-((h - 275.0) / 25.0).powi(2)).exp());

    let lightness = (l2 - l1) / (1.0 + 0.015 * l * l / (20.0 + l * l).sqrt());
    let chroma = (c2 - c1) / (1.0 + 0.045 * c);
    let hue = 2.0 * (c1 * c2).sqrt() * sin(turn / 2.0) / (1.0 + 0.015 * c * t);
    (lightness * lightness + chroma * chroma + hue * hue + rotation * chroma * hue).sqrt()
}

/// The differences in lightness, chroma and hue, each divided by its tolerance, as one distance.
fn weighted_difference([l1, a1, b1]: Color, [l2, a2, b2]: Color, tolerances: Color) -> f64 {
    let (c1, c2, turn) = (a1.hypot(b1), a2.hypot(b2), b2.atan2(a2) - b1.atan2(a1));
    let parts = [l2 - l1, c2 - c1, 2.0 * (c1 * c2).sqrt() * (turn / 2.0).sin()];
    (0..3).map(|i| (parts[i] / tolerances[i]).powi(2)).sum::<f64>().sqrt()
}

/// CIE 116-1995, for graphic arts.
fn cie94(first: Color, second: Color) -> f64 {
    let c = first[1].hypot(first[2]);
    weighted_difference(first, second, [1.0, 1.0 + 0.045 * c, 1.0 + 0.015 * c])
}

/// ISO 105-J03, with twice the tolerance in lightness.
fn cmc(first @ [l, a, b]: Color, second: Color) -> f64 {
    let (c, h) = (a.hypot(b), wrap(b.atan2(a).to_degrees()));
    let lightness = if l < 16.0 { 0.511 } else { 0.040975 * l / (1.0 + 0.01765 * l) };
    let chroma = 0.0638 * c / (1.0 + 0.0131 * c) + 0.638;
    let f = (c.powi(4) / (c.powi(4) + 1900.0)).sqrt();
    let t = match (164.0..=345.0).contains(&h) {
        true => 0.56 + (0.2 * (h + 168.0).to_radians().cos()).abs(),
        false => 0.36 + (0.4 * (h + 35.0).to_radians().cos()).abs(),
    };
    weighted_difference(first, second, [2.0 * lightness, chroma, chroma * (f * t + 1.0 - f)])
}
