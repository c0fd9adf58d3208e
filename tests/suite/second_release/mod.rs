//! What users of release 0.2.0, commit `d99652d`, have written and stored.
//!
//! This folder also compiles and passes in that release's suite, so it uses nothing newer. If one
//! of its tests fails, mend the product and not the test.

mod command;
mod files;
mod program;

use crate::harness::Suite;

/// Four sRGB colours, and their luminances by colour-science.
const RGB: [f32; 12] = [0.8, 0.5, 0.2, 0.1, 0.6, 0.7, 1.0, 0.0, 1.0, 0.98, 1.0, 0.99];
const LUMINANCES: [f32; 4] = [0.28386, 0.26228, 0.28483, 0.98882];

pub fn add(suite: &mut Suite) {
    command::add(suite);
    files::add(suite);
    program::add(suite);
}

#[track_caller]
fn assert_within(got: &[f32], expected: &[f32], limit: f32) {
    let is_near = got.iter().zip(expected).all(|(a, b)| (a - b).abs() <= limit);
    assert!(is_near && got.len() == expected.len(), "{got:?} is not {expected:?}");
}

/// A picture file's pixels as floats of a space, by the reference.
fn read_as(path: &str, space: tristim::Space) -> Vec<f32> {
    use tristim::{Backend, Channels, Converter, ViewMut};
    let (image, mut values) = (tristim::io::read(path).unwrap(), vec![0.0; 12]);
    let target = ViewMut::new(&mut values, 2, 2, Channels::Rgb, space).unwrap();
    Converter::new(Backend::Reference).unwrap().convert(image.view(), target).unwrap();
    values
}

/// The path of a file that the release wrote.
fn written(name: &str) -> String {
    format!("{}/tests/suite/second_release/written/{name}", env!("CARGO_MANIFEST_DIR"))
}
