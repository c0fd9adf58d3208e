//! The numbers of a plan that may change from frame to frame. A kernel reads them from its uniform,
//! so that they do not shape its pipeline.

use crate::plan::{Css, Fit, Step, ToneCurve, single};

/// Four vectors hold a [`ToneCurve`], of which a gamut map takes only the peak. The fifth has the
/// gains that stand alone, of which a plan has two at most, and then `neutral`'s peak and its
/// reciprocal. The rest are a gain map's.
pub(crate) type Numbers = [[f32; 4]; 10];

pub(crate) fn numbers(steps: &[Step]) -> Numbers {
    let curve = steps.iter().find_map(|step| match step {
        Step::Tone(tone) => Some(tone.curve()),
        Step::Fit(Fit { peak, .. }) | Step::Css(Css { peak, .. }) => {
            Some(ToneCurve { peak: *peak as f32, ..ToneCurve::default() })
        }
        _ => None,
    });
    let mut gains = steps.iter().filter_map(|step| match step {
        Step::Gain(gain) => Some(*gain as f32),
        _ => None,
    });
    let [a, b, c, d]: [[f32; 4]; 4] = bytemuck::cast(curve.unwrap_or_default());
    let map = steps.iter().find_map(|step| match step {
        Step::GainMap(map) => Some([map.least, map.span, map.root, map.offsets[0], map.offsets[1]]),
        _ => None,
    });
    let [f, g, h, i, j] = map.unwrap_or_default().map(|[r, g, b]| single([r, g, b, 0.0]));
    let [first, second] = [(); 2].map(|()| gains.next().unwrap_or(1.0));
    let top = steps.iter().find_map(|step| match step {
        Step::Neutral(peak) => Some(*peak as f32),
        _ => None,
    });
    let top = top.unwrap_or(1.0);
    [a, b, c, d, [first, second, top, top.recip()], f, g, h, i, j]
}
