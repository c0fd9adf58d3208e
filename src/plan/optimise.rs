//! Shortens a plan for the fast paths, in f64 and without changing its result.

use std::mem::discriminant;

use super::{Css, Fit, Model, Plan, Product, Step, Tone};
use crate::space::{Curve, Matrix};

impl Plan {
    /// The same plan with matrices multiplied together, inverse pairs dropped, and the scales of
    /// integer codes folded into neighbouring matrices.
    pub(crate) fn optimised(mut self) -> Self {
        self.steps = optimise(self.steps);
        if let Some(Step::Matrix(matrix)) = self.steps.first_mut() {
            let folded = *matrix * Matrix::diagonal(self.source.scale.map(f64::recip));
            fold(matrix, folded, &mut self.source.scale);
        }
        if let Some(Step::Matrix(matrix)) = self.steps.last_mut() {
            fold(matrix, Matrix::diagonal(self.target.scale) * *matrix, &mut self.target.scale);
        }
        self
    }
}

/// Takes a scale into a matrix, unless that would hide a grey from [`Product`].
fn fold(matrix: &mut Matrix, folded: Matrix, scale: &mut [f64; 3]) {
    if discriminant(&Product::from(*matrix)) == discriminant(&Product::from(folded)) {
        (*matrix, *scale) = (folded, [1.0; 3]);
    }
}

/// Joins each step with the one before it, where the two have a shorter form.
pub(crate) fn optimise(steps: Vec<Step>) -> Vec<Step> {
    let mut kept: Vec<Step> = Vec::new();
    for mut step in steps {
        match &mut step {
            Step::Matrix(matrix) | Step::Tone(Tone { to_bt2020: matrix, .. }) => {
                *matrix = tidy(*matrix);
            }
            Step::Affine(matrix, offset) => step = affine(*matrix, *offset),
            _ => {}
        }
        push(&mut kept, step);
    }
    kept
}

fn push(kept: &mut Vec<Step>, step: Step) {
    let last = kept.last();
    if let Some(joined) = last.and_then(|last| join(last, &step)) {
        kept.pop();
        push(kept, joined);
    } else if let Some(swapped) = last.and_then(|last| swap(last, &step)) {
        kept.pop();
        swapped.into_iter().for_each(|step| push(kept, step));
    } else if step != Step::Matrix(Matrix::IDENTITY) {
        kept.push(step);
    }
}

/// Moves a gain behind matrices and in front of a gamut map, where it may meet another or a tone map.
fn swap(first: &Step, second: &Step) -> Option<[Step; 2]> {
    let later = match (first, second) {
        (Step::Gain(_), Step::Matrix(_)) => first.clone(),
        (Step::Fit(fit), Step::Gain(gain)) => Step::Fit(Fit { peak: fit.peak * gain, ..*fit }),
        (Step::Css(css), Step::Gain(gain)) => Step::Css(Css { peak: css.peak * gain, ..*css }),
        _ => return None,
    };
    Some([second.clone(), later])
}

/// The one step that does the work of two.
fn join(first: &Step, second: &Step) -> Option<Step> {
    match (first, second) {
        (Step::Matrix(first), Step::Matrix(second)) => Some(Step::Matrix(tidy(*second * *first))),
        (Step::Matrix(first), Step::Affine(second, after)) => {
            Some(affine(*second * *first, *after))
        }
        (Step::Affine(first, offset), Step::Matrix(second)) => {
            Some(affine(*second * *first, *second * *offset))
        }
        (Step::Affine(first, offset), Step::Affine(second, after)) => {
            let moved = *second * *offset;
            Some(affine(*second * *first, std::array::from_fn(|i| moved[i] + after[i])))
        }
        (Step::Gain(first), Step::Gain(second)) => Some(Step::Gain(first * second)),
        (Step::Gain(gain), Step::Tone(tone @ Tone { gains: [before, after], .. })) => {
            Some(Step::Tone(Tone { gains: [before * gain, *after], ..*tone }))
        }
        (Step::Tone(tone @ Tone { gains: [before, after], .. }), Step::Gain(gain)) => {
            Some(Step::Tone(Tone { gains: [*before, after * gain], ..*tone }))
        }
        // A tone map measures BT.2020's channels, which is what most HDR comes in.
        (Step::Matrix(matrix), Step::Tone(tone))
            if tidy(tone.to_bt2020 * *matrix) == Matrix::IDENTITY =>
        {
            let to_target = tone.to_target * *matrix;
            Some(Step::Tone(Tone { to_bt2020: Matrix::IDENTITY, to_target, ..*tone }))
        }
        (Step::Decode(first), Step::Encode(second)) if first == second => match first {
            Model::Lab => Some(Step::Matrix(Matrix::IDENTITY)),
            Model::Luv(_) => Some(Step::LuvBlack),
            Model::Curves(curves) if **curves == [Curve::PQ; 3] => Some(Step::Clamp),
            _ => None,
        },
        _ => None,
    }
}

/// The step for a matrix and an offset, which may be 0.
fn affine(matrix: Matrix, offset: [f64; 3]) -> Step {
    match offset.iter().all(|v| v.abs() < 1e-13) {
        true => Step::Matrix(tidy(matrix)),
        false => Step::Affine(tidy(matrix), offset),
    }
}

/// Restores the exact zeros and ones that a product's rounding has blurred.
fn tidy(matrix: Matrix) -> Matrix {
    let exact = |v: f64| [0.0, 1.0].into_iter().find(|exact| (v - exact).abs() < 1e-13);
    Matrix(matrix.0.map(|row| row.map(|v| exact(v).unwrap_or(v))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::lut::Lut;
    use crate::pixel::{Channels, Depth, Format};
    use crate::plan::{Conversion, Job, Options, ToneMap, route};
    use crate::space::Space;
    use crate::video::{Coding, Layout, Storage};

    fn steps(source: &str, target: &str) -> Vec<Step> {
        optimise(route(&Conversion::new(source.parse().unwrap(), target.parse().unwrap())))
    }

    #[test]
    fn whites_and_primaries_become_one_matrix() {
        assert!(matches!(
            steps("srgb", "lab@d50")[..],
            [Step::Decode(Model::Curves(_)), Step::Matrix(_), Step::Encode(Model::Lab)]
        ));
    }

    #[test]
    fn a_frame_goes_through_a_table_and_a_tone_map_with_no_detour() {
        let lut = Lut::new_3d(2, vec![[0.5; 3]; 8]).unwrap();
        let options = Options::default().with_lut(lut).with_tone_map(ToneMap::Photo);
        let job = Job {
            conversion: Conversion::new(Space::REC2100_PQ, Space::SRGB).with_options(options),
            source: Storage::new(Layout::P010, Coding::UHD),
            target: Storage::packed(Format::new(Depth::U8, Channels::Rgba)),
        };
        let steps = Plan::new(&job).optimised().steps;
        let is_direct = matches!(
            steps[..],
            [
                Step::Matrix(_),
                Step::Clamp,
                Step::Lut(_),
                Step::Decode(Model::Curves(_)),
                Step::Tone(Tone { to_bt2020: Matrix::IDENTITY, .. }),
                Step::Encode(Model::Curves(_))
            ]
        );
        assert!(is_direct, "{steps:?}");
    }

    #[test]
    fn relatives_of_srgb_never_visit_xyz() {
        assert!(matches!(
            steps("hsv", "yiq")[..],
            [Step::Decode(Model::Hexcone { .. }), Step::Matrix(_)]
        ));
    }

    #[test]
    fn inverse_pairs_are_dropped() {
        assert_eq!(steps("display-p3", "display-p3"), []);
        assert_eq!(steps("luv", "luv"), [Step::LuvBlack]);
        assert_eq!(steps("rec2100-pq", "rec2100-pq"), [Step::Clamp]);
        assert!(matches!(
            steps("rec2020", "rec2100-hlg")[..],
            [Step::Decode(Model::Curves(_)), Step::Encode(Model::Curves(_))]
        ));
    }
}
