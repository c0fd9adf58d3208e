//! What each step of a plan can be given, and how exact its result must be. The fast back ends
//! choose the forms of their steps by this. Nothing here depends on a peak, a gain or a look-up
//! table's entries, so those can change without changing a kernel.

use super::{Codes, Model, Plan, Step, WHITE};
use crate::space::{Curve, Shape};

/// The lowest and the highest value of any channel. Rounding may take a value a little past them.
pub(crate) type Bounds = [f64; 2];

const ANY: Bounds = [f64::NEG_INFINITY, f64::INFINITY];

/// From black to PQ's peak, which is also the highest that a display can be said to have.
const LIGHT: Bounds = [0.0, 10_000.0 / WHITE];

/// What is known of one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Known {
    pub given: Bounds,
    /// Whether the plan's result is rounded to 8 bits.
    pub is_coarse: bool,
    /// Whether the step's result is stored as codes that saturate below 0 and above 1.
    pub is_clipped: bool,
}

impl Known {
    /// What holds for any step.
    pub(crate) const NOTHING: Self = Self { given: ANY, is_coarse: false, is_clipped: false };

    /// Whether a curve's half below zero can be left out, with 0 taken for any value there.
    pub(crate) fn spares_mirroring(&self, curve: &Curve) -> bool {
        self.given[0] >= 0.0 || (self.is_clipped && passes_through_zero(curve))
    }
}

impl Plan {
    /// Each step, with what is known of it.
    pub(crate) fn known_steps(&self) -> Vec<(&Step, Known)> {
        let Codes { format, max, scale, offset, .. } = self.target;
        // A colour that is multiplied by alpha comes back from above 1.
        let max = max.filter(|_| !format.is_premultiplied());
        let clips = self.target.frame().is_none()
            && max.is_some_and(|max| (scale, offset) == ([f64::from(max); 3], [0.0; 3]));
        let mut bounds = values(&self.source);
        let steps = self.steps.iter().enumerate().map(|(i, step)| {
            let (given, is_clipped) = (bounds, clips && i + 1 == self.steps.len());
            bounds = after(step, given);
            (step, Known { given, is_coarse: max == Some(255), is_clipped })
        });
        steps.collect()
    }
}

fn values(codes: &Codes) -> Bounds {
    let Some(max) = codes.max.filter(|_| !codes.format.is_premultiplied()) else { return ANY };
    hull(
        [0, 1, 2]
            .map(|i| [0, max].map(|code| (f64::from(code) - codes.offset[i]) / codes.scale[i])),
    )
}

fn hull(channels: [Bounds; 3]) -> Bounds {
    channels.into_iter().fold([ANY[1], ANY[0]], |[a, b], [c, d]| [a.min(c), b.max(d)])
}

fn passes_through_zero(curve: &Curve) -> bool {
    matches!(curve.0, Shape::Linear | Shape::Srgb | Shape::Power(_) | Shape::Hlg | Shape::Cube)
}

fn after(step: &Step, [low, high]: Bounds) -> Bounds {
    let curved = |curve: &Curve, pq| match curve.0 {
        Shape::Pq => pq,
        _ if low < 0.0 || !passes_through_zero(curve) => ANY,
        Shape::Srgb | Shape::Power(_) if high <= 1.0 => [0.0, 1.0],
        _ => [0.0, f64::INFINITY],
    };
    match step {
        Step::Matrix(matrix) => hull(matrix.0.map(|row| {
            let sum = |up: f64, down: f64| {
                let term = |factor: f64| factor * if factor > 0.0 { up } else { down };
                row.into_iter().filter(|factor| *factor != 0.0).map(term).sum()
            };
            [sum(low, high), sum(high, low)]
        })),
        Step::Decode(Model::Curves(curves)) => hull(curves.each_ref().map(|it| curved(it, LIGHT))),
        Step::Encode(Model::Curves(curves)) => {
            hull(curves.each_ref().map(|it| curved(it, [0.0, 1.0])))
        }
        Step::Clamp => [0.0, 1.0],
        Step::Gain(_) if low >= 0.0 => [0.0, f64::INFINITY],
        Step::Tone(tone) if tone.fit.is_some() => LIGHT,
        Step::Fit(_) | Step::Css(_) => LIGHT,
        _ => ANY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pixel::{Channels, Depth, Format};
    use crate::plan::{Conversion, Options, ToneMap};
    use crate::reference::run;
    use crate::space::Space;

    fn plan(conversion: &Conversion, depths: [Depth; 2]) -> Plan {
        let [from, to] = depths.map(|depth| Format::new(depth, Channels::Rgb));
        let [source, target] =
            [Codes::new(&conversion.source, from), Codes::new(&conversion.target, to)];
        Plan::between(conversion, source, target).optimised()
    }

    #[test]
    fn no_step_is_given_a_value_outside_its_bounds() {
        let photo = Options::default().with_tone_map(ToneMap::Photo).with_target_peak(4000.0);
        for (source, target) in Space::all().flat_map(|a| Space::all().map(move |b| (a.clone(), b)))
        {
            let brighter = Options::default().with_exposure(3.0).with_target_white(4000.0);
            for options in [Options::default(), photo.clone(), brighter] {
                let conversion =
                    Conversion::new(source.clone(), target.clone()).with_options(options);
                let plan = plan(&conversion, [Depth::U8, Depth::F32]);
                for corner in 0..8 {
                    let code = |i: usize| f64::from(255 * (corner >> i & 1));
                    let mut color =
                        [0, 1, 2].map(|i| (code(i) - plan.source.offset[i]) / plan.source.scale[i]);
                    for (step, Known { given: [low, high], .. }) in plan.known_steps() {
                        let is_within =
                            color.iter().all(|v| (low - 1e-9..=high + 1e-9).contains(v));
                        assert!(is_within, "{conversion:?}: {color:?} before {step:?}");
                        color = run(std::slice::from_ref(step), color);
                    }
                }
            }
        }
    }

    #[test]
    fn a_curve_is_mirrored_only_where_that_can_show() {
        let mirrors = |source, depths| {
            let plan = plan(&Conversion::new(source, Space::SRGB), depths);
            let steps = plan.known_steps();
            [0, 2].map(|i| !steps[i].1.spares_mirroring(&Curve::SRGB))
        };
        assert_eq!(mirrors(Space::DISPLAY_P3, [Depth::U16, Depth::U8]), [false, false]);
        assert_eq!(mirrors(Space::DISPLAY_P3, [Depth::U16, Depth::F16]), [false, true]);
        assert_eq!(mirrors(Space::DISPLAY_P3, [Depth::F32, Depth::U8]), [true, false]);
    }
}
