//! Finds the steps between two spaces: up to their nearest common parent, and down again.

use super::{Conversion, Model, Options, Step};
use crate::space::{Curve, Definition, Link, Matrix, Shape, Space, primaries};

/// The steps of a conversion, as the spaces define them.
pub(crate) fn route(conversion: &Conversion) -> Vec<Step> {
    let Conversion { source, target, options } = conversion;
    let [mut up, mut down] = [source, target].map(|space| Vec::from_iter(space.lineage()));
    // A space that gives one colour several values is left and entered again, so that its edge
    // values hold even when the route would otherwise turn there.
    while let (Some(shared), true) = (up.last(), up.last() == down.last()) {
        if steps_into(shared, options).iter().any(is_many_to_one) {
            break;
        }
        up.pop();
        down.pop();
    }

    let leave = up.iter().flat_map(|space| steps_into(space, options).into_iter().rev());
    let mut steps: Vec<Step> = leave.map(Step::inverse).collect();
    if source.white() != target.white() {
        steps.push(Step::Matrix(options.adaptation.matrix(source.white(), target.white())));
    }
    steps.extend(down.iter().rev().flat_map(|space| steps_into(space, options)));
    steps
}

fn is_many_to_one(step: &Step) -> bool {
    match step {
        Step::Encode(Model::Curves(curves)) => curves.contains(&Curve::PQ),
        Step::Encode(model) => !matches!(model, Model::Lab | Model::Log(_) | Model::Ootf),
        _ => false,
    }
}

/// The steps from a space's parent to the space.
fn steps_into(space: &Space, options: &Options) -> Vec<Step> {
    let white = space.white();
    let from_xyz = |primaries| Step::Matrix(primaries::to_xyz(primaries, white).inverse());
    let curves = |curves: [Curve; 3]| Step::Encode(Model::Curves(Box::new(curves)));
    let links = match space.definition() {
        Definition::BuiltIn(row) => row.links,
        Definition::Custom(rgb) if rgb.curves.iter().all(|curve| curve.0 == Shape::Linear) => {
            return vec![from_xyz(&rgb.primaries)];
        }
        Definition::Custom(rgb) => {
            return vec![from_xyz(&rgb.primaries), curves(rgb.curves.clone())];
        }
    };

    let relative = Step::Matrix(Matrix::diagonal(white.xyz().map(f64::recip)));
    let grey_hue = if options.undefined_hue { -1.0 } else { 0.0 };
    let steps = links.iter().flat_map(|link| match *link {
        Link::Primaries(ref primaries) => vec![from_xyz(primaries)],
        Link::Curve(ref shape) => vec![curves(std::array::from_fn(|_| Curve(shape.clone())))],
        Link::Log(log) => vec![Step::Encode(Model::Log(log))],
        Link::Ootf => vec![Step::Encode(Model::Ootf)],
        Link::Matrix(matrix) => vec![Step::Matrix(matrix)],
        Link::Lab => vec![relative.clone(), Step::Encode(Model::Lab)],
        Link::Luv => vec![relative.clone(), Step::Encode(Model::Luv(white))],
        Link::Hexcone(kind) => vec![Step::Encode(Model::Hexcone { kind, grey_hue })],
        Link::Polar { grey } => vec![Step::Encode(Model::Polar { grey, grey_hue })],
        Link::Chromaticity(diagram) => {
            vec![Step::Encode(Model::Chromaticity { diagram, white: diagram.locate(white) })]
        }
    });
    steps.collect()
}
