//! The steps between XYZ under D50 and the values of a profile of tables.

use super::{Model, Options, Step};
use crate::space::{
    Definition, Device, Element, Intent, Matrix, Rgb, Space, Transform, White, primaries,
};

pub(super) fn leave(device: &Device, options: &Options) -> Vec<Step> {
    let transform = &device.to_connection[options.intent.index()];
    [to_connection(transform), vec![rendering(device, transform, options).inverse()]].concat()
}

pub(super) fn enter(device: &Device, options: &Options) -> Vec<Step> {
    let transform = &device.from_connection[options.intent.index()];
    [vec![rendering(device, transform, options)], from_connection(transform)].concat()
}

/// From XYZ to that which a transform takes, with its paper as white and its black compensated.
fn rendering(device: &Device, transform: &Transform, options: &Options) -> Step {
    let paper = if options.intent == Intent::Absolute { device.media_white } else { [1.0; 3] };
    let black = if options.black_point_compensation { transform.black } else { [0.0; 3] };
    let scale = std::array::from_fn(|i| (1.0 - black[i]) / (paper[i] * White::D50.xyz()[i]));
    Step::Affine(Matrix::diagonal(scale), black)
}

/// Black point compensation for a matrix profile whose curves start above 0: the step on linear RGB
/// that takes 0 to that black, and keeps white.
pub(super) fn lift(rgb: &Rgb, white: White) -> Option<Step> {
    let black = darkest(rgb, white);
    (black > 0.0).then(|| Step::Affine(Matrix::diagonal([1.0 - black; 3]), [black; 3]))
}

/// The luminance of a matrix profile's black.
fn darkest(rgb: &Rgb, white: White) -> f64 {
    // That of L* = 50.
    const LIGHTEST: f64 = 0.184_186_5;
    let darkest = rgb.curves.each_ref().map(|curve| curve.black());
    (primaries::to_xyz(&rgb.primaries, white) * darkest)[1].clamp(0.0, LIGHTEST)
}

/// Whether two spaces' blacks are far enough apart to be compensated. Little CMS leaves out a scaling
/// whose factors, and halves of whose offsets, are together within 0.002 of doing nothing. That is so
/// for a display with a contrast of over 2,200 and a space whose black is 0.
pub(super) fn blacks_differ(source: &Space, target: &Space, intent: Intent) -> bool {
    let black = |space: &Space, tables: fn(&Device) -> &[Transform; 3]| match space.definition() {
        Definition::Device(device) => tables(device)[intent.index()].black,
        Definition::Custom(rgb) => [darkest(rgb, space.white()); 3],
        Definition::BuiltIn(_) => [0.0; 3],
    };
    let (from, to) =
        (black(source, |it| &it.to_connection), black(target, |it| &it.from_connection));
    let change =
        |i: usize| (from[i] - to[i]).abs() / (1.0 - from[i]) * (1.0 + White::D50.xyz()[i] / 2.0);
    (0..3).map(change).sum::<f64>() >= 2e-3
}

/// From a device's values to XYZ divided by the white's.
pub(crate) fn to_connection(transform: &Transform) -> Vec<Step> {
    let last = transform.is_lab.then_some(Step::Decode(Model::Lab));
    transform.elements.iter().map(step).chain(last).collect()
}

/// The reverse of [`to_connection`], for a transform that leads that way.
pub(crate) fn from_connection(transform: &Transform) -> Vec<Step> {
    let first = transform.is_lab.then_some(Step::Encode(Model::Lab));
    first.into_iter().chain(transform.elements.iter().map(step)).collect()
}

fn step(element: &Element) -> Step {
    match element.clone() {
        Element::Affine(matrix, offset) => Step::Affine(matrix, offset),
        Element::Shapers(shapers) => Step::Shape(shapers),
        Element::Grid(grid) => Step::Grid(grid),
        Element::Decode(curves) => Step::Decode(Model::Curves(curves.into())),
        Element::Encode(curves) => Step::Encode(Model::Curves(curves.into())),
    }
}
