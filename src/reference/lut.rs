//! Look-up tables: reading one, and making one from a conversion.

use std::array::from_fn;

use rayon::prelude::*;

use super::{Color, profile, run, with_black, without_black};
use crate::error::Result;
use crate::lut::{Lut, Table};
use crate::plan::{Conversion, route};

/// The entry below each channel, and how far it is from there to the next.
fn place(c: Color, table: &Table) -> [(usize, f64); 3] {
    let [min, max] = table.domain;
    from_fn(|i| profile::place((c[i] - min[i]) / (max[i] - min[i]), table.size))
}

pub(super) fn lut_1d(c: Color, table: &Table) -> Color {
    let places = place(c, table);
    from_fn(|i| {
        let (entry, part) = places[i];
        let [low, high] = [entry, entry + 1].map(|entry| f64::from(table.colors()[entry][i]));
        low + part * (high - low)
    })
}

pub(super) fn lut_3d(c: Color, table: &Table) -> Color {
    let (places, strides) = (place(c, table), [0, 1, 2].map(|axis| table.size.pow(axis)));
    let node = |at: usize| with_black(table.colors()[at].map(f64::from), 0.0);
    let (first, axes) = (
        (0..3).map(|i| places[i].0 * strides[i]).sum(),
        [0, 1, 2].map(|i| (places[i].1, strides[i])),
    );
    without_black(profile::interpolate(&node, first, &axes, 0))
}

impl Lut {
    /// A cube that stands for a conversion, with `size` entries along each side. Its domain is the
    /// range of the source's [channels](crate::Channel::range): 0 to 1 for RGB.
    ///
    /// ```
    /// use tristim::{Conversion, Lut, Space};
    ///
    /// let lut = Lut::from_conversion(&Conversion::new(Space::SLOG3, Space::REC709), 17)?;
    /// assert!(lut.to_cube().starts_with("TITLE \"slog3 to rec709\"\nLUT_3D_SIZE 17\n"));
    /// # Ok::<(), tristim::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidLut`](crate::Error::InvalidLut) unless `size` is 2 to 256, and those of [`Conversion::check`].
    /// [`Error::InvalidOptions`](crate::Error::InvalidOptions) too for CMYK, dither or an automatic peak.
    pub fn from_conversion(conversion: &Conversion, size: usize) -> Result<Self> {
        conversion.check_one_color()?;
        let (count, steps) = (Table::count(true, size)?, route(conversion));
        let [min, max] = [0, 1].map(|end| conversion.source.channels().map(|c| c.range()[end]));
        let colors = (0..count).into_par_iter().map(|i| {
            let parts = [i % size, i / size % size, i / size / size];
            let input =
                from_fn(|c| min[c] + (max[c] - min[c]) * parts[c] as f64 / (size - 1) as f64);
            run(&steps, input).map(|v| v as f32)
        });
        let title = format!("{} to {}", conversion.source, conversion.target);
        Self::new_3d(size, colors.collect())?.with_title(&title).with_domain(min, max)
    }
}
