//! The numbers of a plan that may change from frame to frame. A kernel reads them from its uniform,
//! so that they do not shape its pipeline.

use crate::plan::{Css, Fit, Step, ToneCurve};

/// A [`ToneCurve`], of which a gamut map takes only the peak.
pub(crate) type Numbers = [[f32; 4]; 4];

pub(super) fn numbers(steps: &[Step]) -> Numbers {
    let curve = steps.iter().find_map(|step| match step {
        Step::Tone(tone) => Some(tone.curve()),
        Step::Fit(Fit { peak, .. }) | Step::Css(Css { peak, .. }) => {
            Some(ToneCurve { peak: *peak as f32, ..ToneCurve::default() })
        }
        _ => None,
    });
    let mut numbers = Numbers::default();
    let curve = curve.unwrap_or_default();
    bytemuck::bytes_of_mut(&mut numbers)[..size_of_val(&curve)]
        .copy_from_slice(bytemuck::bytes_of(&curve));
    numbers
}
