//! Colour differences.

use std::sync::Arc;

use fearless_simd::Simd;

use super::math::{exp2, polynomial, quotient};
use super::polar::polar_encode;
use super::program::{Program, TILE};
use super::tile::{Row, Tile, vectorized};
use super::wide::{Colors, Floats, channels};
use crate::plan::Formula;

/// Compares two unbroken runs of pixels, which each pair of programs takes to the formula's space.
/// The pair that differs most counts.
pub(super) fn compare<S: Simd>(
    simd: S,
    formula: Formula,
    pairs: &[[Arc<Program>; 2]],
    sides: [&[u8]; 2],
    differences: &mut [[u8; 4]],
) {
    Tile::with(|first, second| {
        for (i, differences) in differences.chunks_mut(TILE).enumerate() {
            for (turn, programs) in pairs.iter().enumerate() {
                for ((program, bytes), tile) in
                    programs.iter().zip(sides).zip([&mut *first, &mut *second])
                {
                    tile.count = differences.len();
                    program.read(simd, &[&bytes[i * TILE * program.source.format.bytes()..]], tile);
                }
                let Tile { count, color: a, spare: [results, _], .. } = first;
                let (count, b) = (*count, &second.color);
                vectorized!(
                    simd,
                    for at in Row::blocks::<S>(0, count) {
                        let (a, b) = (Row::colors(simd, a, at), Row::colors(simd, b, at));
                        let difference = match (formula.weights(), formula) {
                            (Some(weights), _) => distance(a, b, weights),
                            (_, Formula::Cie94) => cie94(a, b),
                            (_, Formula::Cmc) => cmc(a, b),
                            _ => ciede2000(a, b),
                        };
                        difference.write(&mut results.0[at..]);
                    }
                );
                let results = &first.spare[0].0[..count];
                if turn == 0 {
                    differences.copy_from_slice(bytemuck::cast_slice(results));
                } else {
                    for (kept, new) in differences.iter_mut().zip(results) {
                        *kept = f32::from_ne_bytes(*kept).max(*new).to_ne_bytes();
                    }
                }
            }
        }
    });
}

#[cfg_attr(optimised, inline(always))]
fn distance<S: Simd>(a: Colors<S>, b: Colors<S>, weights: [f32; 3]) -> Floats<S> {
    let [x, y, z] = channels!([0, 1, 2], |i| (a[i] - b[i]) * weights[i]);
    x.mul_add(x, y.mul_add(y, z * z)).sqrt()
}

#[cfg_attr(optimised, inline(always))]
fn length<S: Simd>(x: Floats<S>, y: Floats<S>) -> Floats<S> {
    x.mul_add(x, y * y).sqrt()
}

/// √(c⁷ / (c⁷ + 25⁷)).
#[cfg_attr(optimised, inline(always))]
fn vividness<S: Simd>(chroma: Floats<S>) -> Floats<S> {
    let c = (chroma * (1.0 / 25.0)).max(1e-4).min(1e4);
    let cubed = c * c * c;
    let seventh = cubed * cubed * c;
    (seventh / (seventh + 1.0)).sqrt()
}

/// Hues are kept as directions, which leaves one arctangent and no sine or cosine.
#[cfg_attr(optimised, inline(always))]
fn ciede2000<S: Simd>([l1, a1, b1]: Colors<S>, [l2, a2, b2]: Colors<S>) -> Floats<S> {
    let stretch = vividness((length(a1, b1) + length(a2, b2)) * 0.5).mul_add(-0.5, 1.5);
    let (a1, a2) = (a1 * stretch, a2 * stretch);
    let (c1, c2, one) = (length(a1, b1), length(a2, b2), Floats::splat(l1.simd(), 1.0));
    let (unit1, unit2) = (quotient(one, c1), quotient(one, c2));
    let (x1, y1, x2, y2) = (a1 * unit1, b1 * unit1, a2 * unit2, b2 * unit2);
    let (dx, dy, side) = (x2 - x1, y2 - y1, one.copysign(x1 * y2 - y1 * x2));
    // The sum and the turned difference both point at the mean hue, and never vanish together.
    let (x, y) = (dy.mul_add(side, x1 + x2), (y1 + y2) - dx * side);
    let [_, size, h] = polar_encode([l1, x, y], 0.0, 0.0);
    let unit = quotient(one, size);
    let (cos, sin) = (x * unit, y * unit);
    // T, with its multiples of the hue multiplied out.
    let t = sin.mul_add(
        polynomial(cos, [-0.05155089, 0.7128052, -0.1337964, -1.42561]),
        polynomial(cos, [0.6692019, -1.101965, 1.206385, 1.272988, -0.7263848]),
    );

    let (l, c) = ((l1 + l2).mul_add(0.5, -50.0), (c1 + c2) * 0.5);
    let away = (h - 275.0) * (1.0 / 25.0);
    let angle =
        exp2((away * away).min(30.0) * -std::f32::consts::LOG2_E) * std::f32::consts::FRAC_PI_3;
    let sine = angle * polynomial(angle * angle, [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0]);
    let rotation = vividness(c) * sine * -2.0;

    let lightness = (l2 - l1) / (l * l / l.mul_add(l, 20.0).sqrt()).mul_add(0.015, 1.0);
    let chroma = (c2 - c1) / c.mul_add(0.045, 1.0);
    let hue = side * (c1 * c2 * dx.mul_add(dx, dy * dy)).sqrt() / (c * t).mul_add(0.015, 1.0);
    lightness.mul_add(lightness, chroma.mul_add(rotation.mul_add(hue, chroma), hue * hue)).sqrt()
}

/// The differences in lightness, chroma and hue, each divided by its tolerance, as one distance.
#[cfg_attr(optimised, inline(always))]
fn weighted_difference<S: Simd>(
    first: Colors<S>,
    second: Colors<S>,
    tolerances: Colors<S>,
) -> Floats<S> {
    let [l, a, b] = channels!([0, 1, 2], |i| second[i] - first[i]);
    let c = length(second[1], second[2]) - length(first[1], first[2]);
    let hue = (a.mul_add(a, b * b) - c * c).max(0.0) / (tolerances[2] * tolerances[2]);
    let (l, c) = (l / tolerances[0], c / tolerances[1]);
    l.mul_add(l, c.mul_add(c, hue)).sqrt()
}

#[cfg_attr(optimised, inline(always))]
fn cie94<S: Simd>(first: Colors<S>, second: Colors<S>) -> Floats<S> {
    let c = length(first[1], first[2]);
    weighted_difference(first, second, channels!([0.0, 0.045, 0.015], |k| c.mul_add(k, 1.0)))
}

#[cfg_attr(optimised, inline(always))]
fn cmc<S: Simd>(first @ [l, a, b]: Colors<S>, second: Colors<S>) -> Floats<S> {
    let c = length(a, b);
    let lightness = l.lt(16.0).select(0.511, l * 0.040975 / l.mul_add(0.01765, 1.0));
    let chroma = c * 0.0638 / c.mul_add(0.0131, 1.0) + 0.638;
    let squared = (c * c).min(1e8);
    let f = squared / squared.mul_add(squared, 1900.0).sqrt();
    // The hue is from 164° to 345° if it is past the first, or short of the second.
    let side = a.mul_add(-0.27563736, b * -0.9612617).max(a.mul_add(-0.25881905, b * -0.9659258));
    let cool = quotient(a.mul_add(-0.9781476, b * -0.2079117), c).abs().mul_add(0.2, 0.56);
    let warm = quotient(a.mul_add(0.81915204, b * -0.57357644), c).abs().mul_add(0.4, 0.36);
    let hue = chroma * f.mul_add(side.ge(0.0).select(cool, warm) - 1.0, 1.0);
    weighted_difference(first, second, [lightness * 2.0, chroma, hue])
}
