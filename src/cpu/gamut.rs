//! Gamut maps.

use fearless_simd::Simd;

use super::curve::cube_encode;
use super::math::{largest, quotient, smallest};
use super::matrix::{dot, from_grey, multiply};
use super::tile::{Tile, sweep};
use super::wide::{Colors, Floats, channels};
use crate::plan::{self, Product, single};

/// [`plan::Fit`] in f32.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fit {
    luminance: [f32; 3],
    peak: f32,
}

impl Fit {
    pub(super) fn new(fit: &plan::Fit) -> Self {
        Self { luminance: single(fit.luminance), peak: fit.peak as f32 }
    }

    pub(super) fn run<S: Simd>(self, simd: S, tile: &mut Tile) {
        sweep!(simd, tile, |c| fit(c, self));
    }
}

#[cfg_attr(optimised, inline(always))]
fn fit<S: Simd>(c: Colors<S>, Fit { luminance, peak }: Fit) -> Colors<S> {
    let (lowest, grey) = (smallest(c).min(0.0), dot(luminance, c, 0.0).max(0.0));
    let kept = lowest.lt(0.0).select(grey / (grey - lowest), 1.0);
    // Where the spread is 0 the quotient is infinite, and `kept` is the smaller.
    let scale = kept.min(Floats::splat(grey.simd(), peak) / (largest(c) - lowest).abs());
    channels!(c, |v| ((v - lowest) * scale).min(peak))
}

/// [`plan::Css`] in f32. Each matrix keeps greys, and is in the form for [`from_grey`].
#[derive(Debug)]
pub(super) struct Css {
    to_cones: [[f32; 3]; 3],
    from_cones: [[f32; 3]; 3],
    to_axes: [[f32; 3]; 3],
    peak: f32,
}

impl Css {
    pub(super) fn new(css: &plan::Css) -> Self {
        Self {
            to_cones: Product::from_grey(css.to_cones),
            from_cones: Product::from_grey(css.to_cones.inverse()),
            to_axes: Product::from_grey(crate::space::OKLAB_AXES),
            peak: css.peak as f32,
        }
    }

    pub(super) fn run<S: Simd>(&self, simd: S, tile: &mut Tile) {
        sweep!(simd, tile, |c| css(c, self));
    }

    /// The cube roots of the cones, Oklab's lightness and its chroma.
    #[cfg_attr(optimised, inline(always))]
    fn oklab<S: Simd>(&self, c: Colors<S>) -> (Colors<S>, Floats<S>, Floats<S>) {
        let roots = channels!(multiply(&self.to_cones, from_grey(c), [0.0; 3]), |v| cube_encode(v));
        let [l, a, b] = multiply(&self.to_axes, from_grey(roots), [0.0; 3]);
        (roots, l, a.mul_add(a, b * b).sqrt())
    }
}

#[cfg_attr(optimised, inline(always))]
fn css<S: Simd>(c: Colors<S>, gamut: &Css) -> Colors<S> {
    let start = channels!(c, |v| v * (1.0 / gamut.peak));
    let is_outside = (largest(start) - 1.0).max(-smallest(start)).gt(plan::Css::NOISE as f32);
    if !is_outside.any() {
        return channels!(c, |v| v.max(0.0).min(gamut.peak));
    }
    // Colours of one lightness and hue lie on a line from their grey, in the cones' cube roots.
    let (roots, l, chroma) = gamut.oklab(start);
    let hue = channels!(roots, |v| quotient(v - l, chroma));
    let grey = l * l * l;
    let (mut anchor, mut end, mut hit) = ([grey; 3], start, start);
    // A loop of unknown length is not unrolled.
    for round in 0..std::hint::black_box(4) {
        if round > 0 {
            let (.., chroma) = gamut.oklab(hit);
            let cones = channels!(channels!(hue, |v| v.mul_add(chroma, l)), |v| v * v * v);
            end = multiply(&gamut.from_cones, from_grey(cones), [0.0; 3]);
        }
        let ray = [end[0] - anchor[0], end[1] - anchor[1], end[2] - anchor[2]];
        let walls = [0, 1, 2];
        let reach = smallest(channels!(walls, |i| {
            ray[i].gt(0.0).select(1.0 - anchor[i], anchor[i]) / ray[i].abs().max(1e-30)
        }));
        // A very short ray points wherever rounding has sent it, so it may not be followed far.
        let length = largest(channels!(ray, |v| v.abs()));
        let is_sure = largest(anchor).mul_add(-3e-5, length).max(4.0 - reach).gt(0.0);
        hit = is_sure.pick(channels!(walls, |i| ray[i].mul_add(reach, anchor[i])), hit);
        anchor = smallest(end).min(1.0 - largest(end)).gt(0.0).pick(end, anchor);
    }
    let traced = l.min(1.0 - l).gt(0.0).pick(hit, [l; 3]);
    channels!(is_outside.pick(channels!(traced, |v| v * gamut.peak), c), |v| v
        .max(0.0)
        .min(gamut.peak))
}
