//! Look-up tables: reading one, and making one from a conversion.

use std::array::from_fn;

use rayon::prelude::*;

use super::{Color, profile, run, with_black, without_black};
use crate::error::Result;
use crate::lut::{Lut, Table};
use crate::plan::{Conversion, Step, route};
use crate::space::Space;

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
    /// range of the source's [channels](crate::Channel::range): 0 to 1 for RGB. From linear light it
    /// has a shaper, and takes 0 to 64.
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
        let source = &conversion.source;
        let is_linear = |it: &Conversion| {
            route(it).iter().all(|step| matches!(step, Step::Matrix(_) | Step::Gain(_)))
        };
        conversion.check_one_color()?;
        let is_light = is_linear(&Conversion::new(source.clone(), Space::XYZ))
            && source.channels().iter().all(|channel| channel.range()[0] == 0.0);
        if !is_light {
            return Self::cube_of(conversion, size);
        }
        // The logarithm takes white to the middle of the cube. A matrix is exact only at equal steps.
        let shaped = |i: u16| ((1.0 + 62.0 * f64::from(i) / 256.0).ln() / 63f64.ln() / 2.0) as f32;
        let shaper = Self::new_1d(match is_linear(conversion) {
            true => vec![[0.0; 3], [1.0; 3]],
            false => (0..=64 * 256).map(|i| [shaped(i); 3]).collect(),
        })?;
        let shaper = shaper.with_domain([0.0; 3], [64.0; 3])?;
        let frame = Self::new_3d(2, vec![[0.0; 3]; 8])?.behind(shaper.clone());
        Ok(Self::bake(conversion, size, |part, i| frame.input_at(part, i))?.behind(shaper))
    }

    /// As [`Lut::from_conversion`], but never with a shaper, which a picture cannot hold.
    ///
    /// # Errors
    /// As [`Lut::from_conversion`].
    pub fn cube_of(conversion: &Conversion, size: usize) -> Result<Self> {
        let [min, max] = [0, 1].map(|end| conversion.source.channels().map(|c| c.range()[end]));
        Self::bake(conversion, size, |part, i| min[i] + (max[i] - min[i]) * part)?
            .with_domain(min, max)
    }

    /// `input` gives a channel's value at a part of the way along the cube.
    fn bake(
        conversion: &Conversion,
        size: usize,
        input: impl Fn(f64, usize) -> f64 + Sync,
    ) -> Result<Self> {
        conversion.check_one_color()?;
        let (count, steps) = (Table::count(true, size)?, route(conversion));
        let colors = (0..count).into_par_iter().map(|i| {
            let nodes = [i % size, i / size % size, i / size / size];
            run(&steps, from_fn(|c| input(nodes[c] as f64 / (size - 1) as f64, c)))
                .map(|v| v as f32)
        });
        let title = format!("{} to {}", conversion.source.name(), conversion.target.name());
        Ok(Self::new_3d(size, colors.collect())?.with_title(&title))
    }
}
