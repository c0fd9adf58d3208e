//! Black ink alone, on its way to a press.

use std::sync::Arc;

use super::{Conversion, Options, Step, route};
use crate::reference::run_inks;
use crate::space::{Grid, Matrix, Shaper, Space, White};

/// With this much of another ink, black ink is separated as any colour is. Below it the two ways
/// are blended, so that a JPEG's noise around text makes no specks.
pub(crate) const BLACK_REACH: f64 = 1.0 / 32.0;

/// The entries of a curve of black ink.
const ENTRIES: usize = 256;

/// What a press prints with black ink alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BlackOnly {
    /// What is black ink alone in the source.
    #[cfg_attr(not(feature = "icc"), expect(dead_code))]
    Ink,
    /// Everything, since the source is grey.
    Gray,
}

pub(super) fn lab() -> Space {
    Space::LAB.with_white(White::D50).unwrap_or(Space::LAB)
}

/// The L* of each amount of black ink, which never rises.
fn lightnesses(press: &Space, options: &Options) -> Vec<f64> {
    let options = Options { black_only: None, ..options.clone() };
    let steps = route(&Conversion::new(press.clone(), lab()).with_options(options));
    let mut darkest = f64::INFINITY;
    let ramp = (0..ENTRIES).map(|i| {
        darkest = darkest.min(run_inks(&steps, [0.0, 0.0, 0.0, part(i)])[0]);
        darkest
    });
    ramp.collect()
}

fn part(entry: usize) -> f64 {
    entry as f64 / (ENTRIES - 1) as f64
}

/// The black ink that has a lightness, or the nearest to it.
fn ink_of(lightness: f64, ramp: &[f64]) -> f32 {
    let next = ramp.partition_point(|it| *it > lightness);
    if next == 0 || next == ENTRIES {
        return f32::from(next == ENTRIES);
    }
    let beyond = (lightness - ramp[next]) / (ramp[next - 1] - ramp[next]);
    (part(next) - beyond * part(1)) as f32
}

/// From Lab to black ink of the same lightness.
pub(super) fn from_lab(press: &Space, options: &Options) -> [Step; 2] {
    let ramp = lightnesses(press, &options.plain());
    let row = (0..ENTRIES).map(|i| [0.0, 0.0, 0.0, ink_of(100.0 * part(i), &ramp)]);
    let nodes = Vec::from_iter(row).repeat(4);
    let grid = Grid { sizes: vec![ENTRIES, 2, 2], is_trilinear: false, nodes };
    [Step::Matrix(Matrix::diagonal([0.01, 0.0, 0.0])), Step::Grid(grid.into())]
}

/// The steps before and after a conversion between presses.
pub(super) fn around(Conversion { source, target, options }: &Conversion) -> [Step; 2] {
    let ramp = lightnesses(target, &options.plain());
    let curve = lightnesses(source, options).into_iter().map(|it| ink_of(it, &ramp));
    [Step::NoteBlack, Step::KeepBlack(Arc::new(Shaper::Table(curve.collect())))]
}
