//! Finds the steps between two spaces: up to their nearest common parent, and down again. A table
//! and the maps are spliced in on the way.

use super::{
    Backdrop, BlackOnly, Conversion, Css, Fit, GamutMap, Model, Options, Step, Tone, ToneMap,
    WHITE, black, device,
};
use crate::reference::curve::decode;
use crate::space::{
    Adaptation, Curve, Definition, Intent, Link, Matrix, OKLAB_CONES, Shape, Space, White,
    primaries,
};

/// The steps of a conversion that has been checked, as its spaces and options define them.
pub(crate) fn route(conversion: &Conversion) -> Vec<Step> {
    route_to(conversion, false)
}

/// As [`route`]. If `is_gray`, each colour ends as the grey of its luminance.
pub(super) fn route_to(conversion: &Conversion, is_gray: bool) -> Vec<Step> {
    let Conversion { source, target, options: given } = conversion;
    if target.is_gray() {
        return route_to(&Conversion { target: target.colored(), ..conversion.clone() }, true);
    } else if let Some(black_only) = given.black_only {
        let mut rest = conversion.clone();
        rest.options.black_only = None;
        if black_only == BlackOnly::Gray {
            rest.target = black::lab();
            return [route(&rest), black::from_lab(target, given).into()].concat();
        }
        let [before, after] = black::around(conversion);
        return [vec![before], route(&rest), vec![after]].concat();
    }
    let compensates = given.black_point_compensation
        && given.intent != Intent::Absolute
        && conversion.spaces().any(Space::has_own_black);
    let options = &given.clone().with_black_point_compensation(compensates);
    if let Some(Backdrop { space, color }) = &options.backdrop {
        // A table or a map comes first, so that the backdrop stays the colour that was named. A press's
        // tables are run only once, at the end.
        let end = if target.device().is_some() { &xyz(target.white()) } else { target };
        let mapped = Conversion::new(source.clone(), end.clone())
            .with_options(Options { backdrop: None, ..options.clone() });
        let (mut steps, at) =
            if options.maps() { (route(&mapped), end) } else { (Vec::new(), source) };
        steps.extend(between(at, space, options));
        steps.push(Step::Over(*color));
        let rest = Conversion::new(space.clone(), target.clone()).with_options(given.plain());
        return [steps, route_to(&rest, is_gray)].concat();
    }
    let (mut steps, mut at, mut target) = (Vec::new(), source.clone(), target.clone());
    if let Some(map) = &options.gain_map {
        at = map.linear_space(source);
        steps.extend(between(&as_tone_mapped(source, options), &at, options));
        steps.push(Step::GainMap(map.gains(options).into()));
    }
    let expose = |at: &mut Space, stops: Option<f64>| {
        let Some(stops) = stops else { return Vec::new() };
        let from = std::mem::replace(at, xyz(at.white()));
        [between(&from, at, options), vec![Step::Gain(stops.exp2())]].concat()
    };
    let first_lut = options.lut.as_ref().filter(|_| !options.is_lut_last);
    if let Some(lut) = first_lut {
        let given = options.lut_from.as_ref().unwrap_or(source);
        steps.extend(expose(&mut at, options.exposure));
        steps.extend(between(&at, given, options));
        steps.extend(lut.tables().iter().cloned().map(Step::Lut));
        at = options.lut_to.as_ref().unwrap_or(given).clone();
    }
    (at, target) = (as_tone_mapped(&at, options), as_tone_mapped(&target, options));
    // A map comes with gains of 1, so that a kernel need not change when an app first sets one.
    if first_lut.is_none() {
        steps.extend(expose(&mut at, options.exposure.or(options.has_peak().then_some(0.0))));
    }
    let peak = peak(&target, options);
    if options.tone_map == Some(ToneMap::Neutral) {
        steps.extend(between(&at, &Space::SRGB_LINEAR, options));
        steps.push(Step::Neutral(peak));
        at = Space::SRGB_LINEAR;
    }

    // The other maps work in the target's linear RGB, or in BT.2020's if it has none.
    let (primaries, white) = match target.primaries() {
        Some(primaries) => (primaries, target.white()),
        None => (primaries::BT2020, White::D65),
    };
    let to_xyz = primaries::to_xyz(&primaries, white);
    let mut maps = maps(source, options, peak, to_xyz, white, target.primaries().is_some());
    maps.extend(is_gray.then_some(to_gray(to_xyz)));
    if maps.is_empty() {
        steps.extend(between(&at, &target, options));
        return steps;
    }
    let xyz = xyz(white);
    steps.extend(between(&at, &xyz, options));
    steps.push(Step::Matrix(to_xyz.inverse()));
    steps.extend(maps);
    if target.primaries().is_some() {
        // The first step down is the one just taken.
        steps.extend(between(&xyz, &target, options).into_iter().skip(1));
    } else {
        steps.extend(between(&Space::REC2020_LINEAR, &target, options));
    }
    steps
}

/// From a linear RGB to the grey of the same luminance.
fn to_gray(to_xyz: Matrix) -> Step {
    Step::Matrix(Matrix([to_xyz.0[1]; 3]))
}

fn xyz(white: White) -> Space {
    Space::XYZ.with_white(white).unwrap_or(Space::XYZ)
}

/// The target's peak, in units of its white.
fn peak(target: &Space, options: &Options) -> f64 {
    let hlg = target.curves().filter(|curves| *curves == [Curve::HLG; 3]);
    match options.target_peak {
        None if target.is_pq_or_hlg() => {
            // As the scene's light, HLG's signal ends before 1000 cd/m².
            let top = hlg.map_or(1000.0, |[curve, ..]| WHITE * decode(&curve, 1.0));
            top / options.target_white.unwrap_or(WHITE)
        }
        _ => options.headroom(),
    }
}

/// A tone map works on a display's light, so it takes HLG to be that.
fn as_tone_mapped(space: &Space, options: &Options) -> Space {
    let is_shown = options.tone_map.is_some() && *space == Space::REC2100_HLG;
    if is_shown { Space::REC2100_HLG_DISPLAY } else { space.clone() }
}

/// The conversion to the light that a tone map would be given, in linear BT.2020.
pub(crate) fn to_light(source: &Space, options: &Options) -> Conversion {
    let Options { lut, lut_from, lut_to, exposure, gain_map, origin, .. } = options.clone();
    let [lut_from, lut_to] = [lut_from, lut_to].map(|it| it.filter(|_| !options.is_lut_last));
    let lut = lut.filter(|_| !options.is_lut_last);
    let weighs = options.target_peak.filter(|_| gain_map.is_some());
    let target_peak = weighs.map(|_| (WHITE * options.headroom()).clamp(WHITE, 10_000.0));
    let mut light =
        Options { lut, lut_from, exposure, gain_map, origin, target_peak, ..options.plain() };
    let source = match light.lut {
        Some(_) => {
            let result = lut_to.as_ref().or(light.lut_from.as_ref()).unwrap_or(source);
            light.lut_to = Some(as_tone_mapped(result, options));
            source.clone()
        }
        None => as_tone_mapped(source, options),
    };
    Conversion::new(source, Space::REC2020_LINEAR).with_options(light)
}

/// The tone map, the gamut map, a late table, the proof and the target's white, for a linear RGB space.
fn maps(
    source: &Space,
    options: &Options,
    peak: f64,
    to_xyz: Matrix,
    white: White,
    has_gamut: bool,
) -> Vec<Step> {
    let to_d65 = |adaptation: Adaptation| adaptation.matrix(white, White::D65) * to_xyz;
    let implied = options.tone_map.and(has_gamut.then_some(GamutMap::Fit));
    let gamut_map = options.gamut_map.or(implied);
    let mut fit =
        (gamut_map == Some(GamutMap::Fit)).then_some(Fit { luminance: to_xyz.0[1], peak });
    let mut steps = Vec::new();
    if let Some(map @ (ToneMap::Bt2390 | ToneMap::Photo)) = options.tone_map {
        let from_xyz = primaries::to_xyz(&primaries::BT2020, White::D65).inverse();
        let reached = options
            .gain_map
            .as_ref()
            .map(|map| (WHITE * map.headroom(options).exp2()).min(10_000.0));
        steps.push(Step::Tone(Tone {
            to_bt2020: from_xyz * to_d65(options.adaptation),
            to_target: Matrix::IDENTITY,
            source_peak: options.source_peak.or(reached).unwrap_or(1000.0) / WHITE,
            target_peak: peak,
            fit: fit.take(),
            whitens: map == ToneMap::Photo,
            gains: [1.0; 2],
        }));
    }
    steps.extend(fit.map(Step::Fit));
    if gamut_map == Some(GamutMap::Css) {
        // CSS adapts with Bradford, and the ray trace needs the target's greys to be Oklab's.
        steps.push(Step::Css(Css { to_cones: OKLAB_CONES * to_d65(Adaptation::Bradford), peak }));
    }
    if let Some(lut) = options.lut.as_ref().filter(|_| options.is_lut_last) {
        let given = options.lut_from.as_ref().unwrap_or(source);
        steps.push(Step::Matrix(to_xyz));
        steps.extend(between(&xyz(white), given, options));
        steps.extend(lut.tables().iter().cloned().map(Step::Lut));
        steps.extend(between(options.lut_to.as_ref().unwrap_or(given), &xyz(white), options));
        steps.push(Step::Matrix(to_xyz.inverse()));
    }
    if let Some(proof) = &options.proof {
        let intent =
            if options.intent == Intent::Absolute { Intent::Absolute } else { Intent::Relative };
        steps.extend(proof.is_gray().then_some(to_gray(to_xyz)));
        steps.push(Step::Matrix(to_xyz));
        steps.extend(between(&xyz(white), proof, options));
        // A grid clamps by itself, but a matrix would give every colour back.
        steps.extend((!proof.is_cmyk()).then_some(Step::Clamp));
        steps.extend(between(proof, &xyz(white), &options.clone().with_intent(intent)));
        steps.push(Step::Matrix(to_xyz.inverse()));
    }
    let white = options.target_white.or(options.has_peak().then_some(WHITE));
    steps.extend(white.map(|white| Step::Gain(white / WHITE)));
    steps
}

fn between(source: &Space, target: &Space, options: &Options) -> Vec<Step> {
    let compensates =
        options.black_point_compensation && device::blacks_differ(source, target, options.intent);
    let options = &options.clone().with_black_point_compensation(compensates);
    let [mut up, mut down] =
        [source, target].map(|space| Vec::from_iter(space.colored().lineage()));
    // A space that gives one colour several values is left and entered again, so that its edge
    // values hold even when the route would otherwise turn there.
    while let (Some(shared), true) = (up.last(), up.last() == down.last()) {
        if shared.device().is_none() && steps_into(shared, options).iter().any(is_many_to_one) {
            break;
        }
        up.pop();
        down.pop();
    }

    let mut steps = Vec::from_iter(up.iter().flat_map(|space| match space.device() {
        Some(device) => device::leave(device, options),
        None => steps_into(space, options).into_iter().rev().map(Step::inverse).collect(),
    }));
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
        Definition::Custom(rgb) if rgb.has_ootf => {
            // The OOTF scales a colour by its luminance, which its step weighs in BT.2020.
            let to_bt2020 = primaries::to_xyz(&primaries::BT2020, White::D65).inverse()
                * Adaptation::Bradford.matrix(white, White::D65)
                * primaries::to_xyz(&rgb.primaries, white);
            let [there, back] = [to_bt2020, to_bt2020.inverse()].map(Step::Matrix);
            let ootf = Step::Encode(Model::Ootf);
            return vec![from_xyz(&rgb.primaries), there, ootf, back, curves(rgb.curves.clone())];
        }
        Definition::Custom(rgb) => {
            let black = device::lift(rgb, white).filter(|_| options.black_point_compensation);
            let steps = [Some(from_xyz(&rgb.primaries)), black, Some(curves(rgb.curves.clone()))];
            return steps.into_iter().flatten().collect();
        }
        Definition::Device(device) => return device::enter(device, options),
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
