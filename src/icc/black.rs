//! Finds a profile's black points by the method of ISO 18619, with the choices that Little CMS makes.

use super::CONNECTION_WHITE;
use crate::plan::{from_connection, to_connection};
use crate::reference::lab::{lightness_decode, lightness_encode};
use crate::reference::run_inks;
use crate::space::{Device, Matrix};

/// The XYZ of black in the perceptual tables of version 4.
const REFERENCE_BLACK: [f64; 3] = [0.00336, 0.003_473_1, 0.00287];
const PERCEPTUAL: usize = 0;
const RELATIVE: usize = 1;

/// What a profile has of its own, before missing tables are filled in.
pub(super) struct Stock {
    pub is_version_4: bool,
    /// Whether it is a CMYK printer's, whose ink limit keeps it from its darkest values.
    pub is_press: bool,
    pub has_matrix: bool,
    /// Which intents have a table from the device, and which have one to it.
    pub inwards: [bool; 3],
    pub outwards: [bool; 3],
}

/// The grey of this L*, which no black is taken to be lighter than 50.
fn grey(lightness: f64) -> [f64; 3] {
    [lightness_decode(lightness.clamp(0.0, 50.0)); 3]
}

/// The L* that each XYZ has after it has gone to the device by an intent, and has been measured.
fn round_trip(device: &Device, intent: usize) -> impl Fn([f64; 3]) -> f64 {
    let there = from_connection(&device.from_connection[intent]);
    let steps = [there, to_connection(&device.to_connection[RELATIVE])].concat();
    move |[x, y, z]| lightness_encode(run_inks(&steps, [x, y, z, 0.0])[1])
}

impl Stock {
    pub(super) fn set_black_points(&self, device: &mut Device) {
        for intent in 0..3 {
            device.to_connection[intent].black = self.as_source(device, intent);
            device.from_connection[intent].black = self.as_target(device, intent);
        }
    }

    fn as_source(&self, device: &Device, intent: usize) -> [f64; 3] {
        let reference = std::array::from_fn(|i| REFERENCE_BLACK[i] / CONNECTION_WHITE[i]);
        let darkest = |intent: usize| {
            let values = [f64::from(device.is_cmyk); 4];
            let luminance = run_inks(&to_connection(&device.to_connection[intent]), values)[1];
            grey(if self.inwards[intent] || self.has_matrix {
                lightness_encode(luminance)
            } else {
                0.0
            })
        };
        if self.is_version_4 && intent != RELATIVE {
            if self.has_matrix { darkest(RELATIVE) } else { reference }
        } else if intent != RELATIVE || !self.is_press {
            darkest(intent)
        } else if self.inwards[PERCEPTUAL] && device.why_no_target.is_none() {
            grey(round_trip(device, PERCEPTUAL)(if self.is_version_4 {
                reference
            } else {
                [0.0; 3]
            }))
        } else {
            [0.0; 3]
        }
    }

    /// The grey below which the device's tables give nothing darker.
    fn as_target(&self, device: &Device, intent: usize) -> [f64; 3] {
        let first_guess = device.to_connection[intent].black;
        if (self.is_version_4 && intent != RELATIVE) || !self.outwards[intent] {
            return first_guess;
        }
        let through = round_trip(device, intent);
        let asked = (0..=255).map(|i| f64::from(i) * 100.0 / 255.0);
        let mut ramp = Vec::from_iter(asked.map(|l| [l, through([lightness_decode(l); 3])]));
        for i in (1..255).rev() {
            ramp[i][1] = ramp[i][1].min(ramp[i + 1][1]);
        }
        let (low, span) = (ramp[0][1], ramp[255][1] - ramp[0][1]);
        let is_faithful =
            |[asked, got]: &[f64; 2]| *asked <= low + 0.2 * span || (asked - got).abs() < 4.0;
        if span <= 0.0 {
            return [0.0; 3];
        } else if intent == RELATIVE && ramp.iter().all(is_faithful) {
            return first_guess;
        }
        let shadows = if intent == RELATIVE { 0.1..0.5 } else { 0.03..0.25 };
        let points = ramp.iter().map(|[asked, got]| [*asked, (got - low) / span]);
        grey(rising_root(&Vec::from_iter(points.filter(|[_, y]| shadows.contains(y)))))
    }
}

/// Where the parabola that fits some points best rises through zero, or else 0.
fn rising_root(points: &[[f64; 2]]) -> f64 {
    let sum =
        |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|[x, y]| term(*x, *y)).sum::<f64>();
    let moments = Matrix([0, 1, 2].map(|i| [0, 1, 2].map(|j| sum(&|x, _| x.powi(i + j)))));
    let [c, b, a] = moments.inverse() * [0, 1, 2].map(|i| sum(&|x, y| y * x.powi(i)));
    let root = ((b * b - 4.0 * a * c).sqrt() - b) / (2.0 * a);
    if points.len() >= 4 && a.abs() >= 1e-10 && root.is_finite() { root } else { 0.0 }
}
