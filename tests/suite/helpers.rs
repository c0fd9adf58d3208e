//! What many tests do: convert a few colours, and compare numbers.

use std::fmt::Debug;

use tristim::{Channels, Converter, Options, Sample, Space, View, ViewMut, verify};

pub fn space(name: &str) -> Space {
    name.parse().unwrap()
}

/// Three-channel pixels as an image of one row.
pub fn row<'a, T: Sample>(pixels: &'a [[T; 3]], space: &Space) -> View<'a> {
    View::new(pixels.as_flattened(), pixels.len(), 1, Channels::Rgb, space.clone()).unwrap()
}

pub fn convert_with<I: Sample, O: Sample>(
    converter: &Converter,
    pixels: &[[I; 3]],
    [from, to]: [&Space; 2],
    options: &Options,
) -> Vec<[O; 3]> {
    let mut result = vec![[O::zeroed(); 3]; pixels.len()];
    let target =
        ViewMut::new(result.as_flattened_mut(), pixels.len(), 1, Channels::Rgb, to.clone());
    converter.convert_with(row(pixels, from), target.unwrap(), options).unwrap();
    result
}

pub fn convert<I: Sample, O: Sample>(
    converter: &Converter,
    pixels: &[[I; 3]],
    from: &Space,
    to: &Space,
) -> Vec<[O; 3]> {
    convert_with(converter, pixels, [from, to], &Options::default())
}

/// One colour from f32 to f32, between spaces given by name.
pub fn one(converter: &Converter, color: [f32; 3], from: &str, to: &str) -> [f32; 3] {
    convert(converter, &[color], &space(from), &space(to))[0]
}

/// The largest error of a conversion to f32.
pub fn error<I: Sample>(converter: &Converter, pixels: &[[I; 3]], from: &Space, to: &Space) -> f64 {
    let result: Vec<[f32; 3]> = convert(converter, pixels, from, to);
    verify::largest_error(row(pixels, from), row(&result, to), &Options::default()).unwrap()
}

#[track_caller]
pub fn assert_near<T: Into<f64> + Copy + Debug, const N: usize>(
    got: [T; N],
    expected: [f64; N],
    within: f64,
) {
    let near =
        got.iter().zip(expected).all(|(got, expected)| ((*got).into() - expected).abs() <= within);
    assert!(near, "got {got:?}, expected {expected:?} within {within}");
}

/// Seeded noise.
pub fn noise(seed: u32) -> impl Iterator<Item = u16> {
    let next = |state: &u32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(seed), next).skip(3).map(|state| (state >> 16) as u16)
}

/// Seeded 8-bit colours.
pub fn colors(count: usize, seed: u32) -> Vec<[u8; 3]> {
    let mut noise = noise(seed);
    (0..count).map(|_| [(); 3].map(|()| noise.next().unwrap() as u8)).collect()
}

/// Every combination of three of the levels.
pub fn grid(levels: &[f32]) -> Vec<[f32; 3]> {
    let n = levels.len();
    (0..n.pow(3)).map(|i| [i / n / n, i / n % n, i % n].map(|level| levels[level])).collect()
}

/// The command's path. The kit runs these tests far from where they were built, and names it.
#[cfg(feature = "cli")]
pub fn command_path() -> String {
    std::env::var("TRISTIM_COMMAND").unwrap_or_else(|_| env!("CARGO_BIN_EXE_tristim").to_owned())
}

/// Runs the command, and gives its exit code, its output and its remarks.
#[cfg(feature = "cli")]
pub fn tristim(args: &[&str], environment: &[(&str, &str)]) -> (i32, String, String) {
    let mut command = assert_cmd::Command::new(command_path());
    let output = command.args(args).envs(environment.iter().copied()).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// A folder for a test's files, whose paths are text for the command line.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
    }
}
