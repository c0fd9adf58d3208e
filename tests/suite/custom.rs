//! RGB spaces, curves and whites that a caller defines.

use tristim::{Conversion, Converter, Curve, Error, Space, White, verify};

use crate::harness::Suite;
use crate::helpers::{assert_near, colors, convert, error};

pub fn add(suite: &mut Suite) {
    suite.everywhere(curves_follow_their_definitions);
    suite.fast_paths(custom_spaces_are_within_tolerance);
    suite.test(a_known_definition_is_the_known_space);
    suite.test(degenerate_definitions_are_refused);
}

const BT709: [[f64; 2]; 3] = [[0.64, 0.33], [0.30, 0.60], [0.15, 0.06]];

fn with_curve(curve: Result<Curve, Error>) -> Space {
    Space::rgb(BT709, White::D65, curve.unwrap()).unwrap()
}

/// The camera curve of ITU-R BT.709, in ICC's form.
fn bt709_curve() -> Result<Curve, Error> {
    Curve::parametric([
        1.0 / 0.45,
        1.0 / 1.099_296_8,
        0.099_296_8 / 1.099_296_8,
        1.0 / 4.5,
        0.081_242_9,
        0.0,
        0.0,
    ])
}

/// A space with a different kind of curve on each channel.
pub fn mixed() -> Space {
    let table: Vec<f32> = (0..12).map(|i| (i as f32 / 11.0).powf(1.9)).collect();
    let curves = [Curve::table(&table), Curve::power(2.2), bt709_curve()].map(Result::unwrap);
    Space::rgb_with_curves([[0.68, 0.32], [0.2, 0.72], [0.14, 0.05]], White::C, curves).unwrap()
}

fn curves_follow_their_definitions(converter: &Converter) {
    let camera = |linear: f64| 1.099_296_8 * linear.powf(0.45) - 0.099_296_8;
    for (curve, stored, linear) in [
        (Curve::power(2.0), [0.5, -0.25, 2.0], [0.25, -0.0625, 4.0]),
        (bt709_curve(), [0.045, camera(0.18), -camera(0.5)], [0.01, 0.18, -0.5]),
        (
            Curve::parametric([2.0, 1.0, 0.0, 0.5, 0.5, 0.1, 0.1]),
            [0.2, 0.8, -0.2],
            [0.2, 0.74, -0.2],
        ),
        (Curve::table(&[0.0, 0.2, 1.0]), [0.25, -0.75, 1.5], [0.1, -0.6, 1.8]),
        (Curve::table(&[0.0, 0.0, 0.5, 0.5, 1.0]), [0.3, 0.375, 0.875], [0.1, 0.25, 0.75]),
        (Curve::table(&[0.0, 2.0]), [0.0, 0.25, 1.0], [0.0, 0.5, 2.0]),
    ] {
        let space = with_curve(curve);
        let decoded =
            convert::<_, f32>(converter, &[stored.map(|v| v as f32)], &space, &Space::SRGB_LINEAR);
        assert_near(decoded[0], linear, 3e-6);
        let encoded =
            convert::<_, f32>(converter, &[linear.map(|v| v as f32)], &Space::SRGB_LINEAR, &space);
        assert_near(encoded[0], stored, 3e-6);
    }
}

fn custom_spaces_are_within_tolerance(converter: &Converter) {
    let longest: Vec<f32> = (0..65_536).map(|i| (i as f32 / 65_535.0).powf(2.2)).collect();
    for space in [mixed(), with_curve(bt709_curve()), with_curve(Curve::table(&longest))] {
        for (source, target) in [(space.clone(), Space::LAB), (Space::SRGB, space.clone())] {
            let error = verify::check(converter, &Conversion::new(source, target)).unwrap();
            assert!(error <= 1e-3, "{space}: {error}");
        }
        assert!(error(converter, &colors(5000, 1), &space, &Space::LAB) <= 1e-3, "{space}");
    }
}

fn a_known_definition_is_the_known_space() {
    assert_eq!(with_curve(Ok(Curve::SRGB)), Space::SRGB);
    assert_eq!(with_curve(Curve::power(1.0)), Space::SRGB_LINEAR);
    // The first release gave this name, and so do the functions that it exported.
    assert_eq!(with_curve(Curve::power(2.4)).to_string(), "rgb-a5dc4396");
    let [a, b] = [2.2, 2.3].map(|gamma| with_curve(Curve::power(gamma)));
    assert!(a != b && a.to_string() != b.to_string());
    assert_eq!(a, with_curve(Curve::power(2.2)));
}

fn degenerate_definitions_are_refused() {
    let primaries = |primaries| Space::rgb(primaries, White::D65, Curve::LINEAR).map(drop);
    for (result, cause) in [
        (primaries([[0.6, 0.3], [0.4, 0.3], [0.1, 0.3]]), "one line"),
        (primaries([[0.64, 0.33]; 3]), "one line"),
        (primaries([[0.64, 0.33], [0.5, 0.45], [0.5, 0.3]]), "surround"),
        (primaries([[f64::NAN, 0.33], [0.3, 0.6], [0.15, 0.06]]), "not chromaticities"),
        (White::from_xy(0.3, 0.0).map(drop), "cannot be a white"),
        (White::from_xy(0.7, 0.6).map(drop), "cannot be a white"),
        (White::from_xy(f64::NAN, 0.3).map(drop), "cannot be a white"),
        (Curve::power(0.0).map(drop), "between 0.1 and 10"),
        (Curve::power(f64::NAN).map(drop), "between 0.1 and 10"),
        (Curve::parametric([2.0, -1.0, 1.0, 0.0, 0.0, 0.0, 0.0]).map(drop), "no rising curve"),
        (Curve::parametric([2.0, 1.0, 0.0, 5.0, 0.5, 0.0, 0.0]).map(drop), "no rising curve"),
        (Curve::table(&[0.5]).map(drop), "not 1"),
        (Curve::table(&[0.0, 0.6, 0.5]).map(drop), "falls at index 2"),
        (Curve::table(&[0.5, 0.5]).map(drop), "flat"),
        (Curve::table(&[0.0, f32::NAN]).map(drop), "NaN at index 1"),
        (Space::SRGB.with_white(White::D50).map(drop), "always d65"),
    ] {
        assert!(
            matches!(&result, Err(Error::InvalidSpace(message)) if message.contains(cause)),
            "{result:?}"
        );
    }
}
