//! What users of release 0.1.0, commit `e19a5f6`, have written and stored.
//!
//! This folder also compiles and passes in that release's suite, so it uses nothing newer. If one
//! of its tests fails, mend the product and not the test.

mod command;
mod files;
mod items;
mod program;

use crate::harness::Suite;

/// Four sRGB colours, and the same in `lab` by colour-science.
const RGB: [[f32; 3]; 4] = [[0.8, 0.5, 0.2], [0.1, 0.6, 0.7], [1.0, 0.0, 1.0], [0.98, 1.0, 0.99]];
const LAB: [[f64; 3]; 4] = [
    [60.236114, 23.360077, 51.844363],
    [58.25352, -23.210902, -22.469578],
    [60.322731, 98.237444, -60.82891],
    [99.566167, -2.123618, 0.629513],
];

pub fn add(suite: &mut Suite) {
    command::add(suite);
    files::add(suite);
    items::add(suite);
    program::add(suite);
}

/// The largest difference of a channel from [`LAB`]. It is NaN if any is.
fn error(samples: &[f32]) -> f64 {
    assert_eq!(samples.len(), 12);
    let errors = samples.iter().zip(LAB.as_flattened()).map(|(a, b)| (f64::from(*a) - b).abs());
    errors.max_by(f64::total_cmp).unwrap()
}

/// A picture of four pixels in `lab`, by the reference.
fn in_lab(image: &tristim::Image) -> [f32; 12] {
    use tristim::{Backend, Channels, Converter, Space, ViewMut};
    let mut lab = [0.0; 12];
    let target = ViewMut::new(&mut lab, 2, 2, Channels::Rgb, Space::LAB).unwrap();
    Converter::new(Backend::Reference).unwrap().convert(image.view(), target).unwrap();
    lab
}

/// The path of a file that the release wrote.
fn written(name: &str) -> String {
    format!("{}/tests/suite/first_release/written/{name}", env!("CARGO_MANIFEST_DIR"))
}
