//! Look-up tables, and the text in which they are exchanged.

mod autodesk;
mod open;
mod read;
mod table;
mod text;
mod write;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) use table::Table;

use crate::error::{Error, Result};
use crate::name::named;

/// How a picture holds a cube of size N.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LutLayout {
    /// `hald`: the entries one after another, red fastest, in a square picture. N is a square number.
    Hald,
    /// `tiles`: a square for each blue, row by row, with red across and green down. A strip is one
    /// row or one column of them.
    Tiles,
}

named!(LutLayout, "layout of a table", Hald = "hald", Tiles = "tiles");

/// A look-up table: one for each channel, a cube, or the first as a shaper before the second.
///
/// It names no spaces: [`Options::with_lut`](crate::Options::with_lut) says what it takes and
/// gives. Inputs are clamped to its domain, and results are not. A cube is interpolated in
/// tetrahedra. A clone shares its numbers.
///
/// ```
/// use tristim::{Conversion, Lut, Options, Space};
///
/// let negative = Lut::from_cube("LUT_1D_SIZE 2\n1 1 1\n0 0 0")?;
/// let options = Options::default().with_lut(negative);
/// let conversion = Conversion::new(Space::SRGB, Space::SRGB).with_options(options);
/// assert_eq!(conversion.color([0.25, 0.5, 1.0]), [0.75, 0.5, 0.0]);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, PartialEq)]
pub struct Lut {
    title: Option<Arc<str>>,
    /// In the order in which they are applied. There is one, or a shaper and a cube.
    tables: Vec<Table>,
}

impl Lut {
    /// A table for each channel, from 2 to 65,536 colours at equal steps from 0 to 1.
    ///
    /// # Errors
    /// [`Error::InvalidLut`] for another number of colours, or one that is not finite.
    pub fn new_1d(colors: Vec<[f32; 3]>) -> Result<Self> {
        Table::new(false, colors.len(), colors).map(Self::of)
    }

    /// A cube of `size`³ colours from 0 to 1, in which red changes fastest.
    ///
    /// # Errors
    /// [`Error::InvalidLut`] unless `size` is 2 to 256, and there are that many finite colours.
    pub fn new_3d(size: usize, colors: Vec<[f32; 3]>) -> Result<Self> {
        Table::new(true, size, colors).map(Self::of)
    }

    /// This cube behind a table for each channel.
    pub(crate) fn behind(mut self, shaper: Self) -> Self {
        self.tables.splice(..0, shaper.tables);
        self
    }

    /// The input that lies a part of the way along the last table. A shaper must rise from 0 to 1.
    pub(crate) fn input_at(&self, part: f64, channel: usize) -> f64 {
        let [min, max] = self.domain().map(|end| end[channel]);
        let [shaper, _] = &self.tables[..] else { return min + part * (max - min) };
        let colors = shaper.colors();
        let next =
            colors.partition_point(|it| f64::from(it[channel]) < part).clamp(1, shaper.size - 1);
        let [low, high] = [next - 1, next].map(|i| f64::from(colors[i][channel]));
        let within = if high > low { ((part - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 };
        min + (max - min) * ((next - 1) as f64 + within) / (shaper.size - 1) as f64
    }

    fn of(table: Table) -> Self {
        Self { title: None, tables: vec![table] }
    }

    /// This table with its inputs spread from `min` to `max`.
    ///
    /// # Errors
    /// [`Error::InvalidLut`] unless each of `min` is below that of `max`.
    pub fn with_domain(mut self, min: [f64; 3], max: [f64; 3]) -> Result<Self> {
        self.tables[0].set_domain([min, max])?;
        Ok(self)
    }

    /// This table with a title, which [`Lut::to_cube`] writes.
    #[must_use]
    pub fn with_title(self, title: &str) -> Self {
        // Nothing in a title may end its line or its quotes, or speak to a terminal.
        let is_break = |c: char| c.is_control() || (c.is_whitespace() && c != '\u{a0}');
        let title = title.replace(is_break, " ").replace('"', "'");
        Self { title: Some(title.trim().into()).filter(|_| !title.trim().is_empty()), ..self }
    }

    /// The title, on one line.
    pub fn title(&self) -> Option<&str> {
        self.title.as_deref()
    }

    /// The lowest and the highest input.
    pub fn domain(&self) -> [[f64; 3]; 2] {
        self.tables[0].domain
    }

    /// The entries of the table for each channel, if there is one.
    pub fn size_1d(&self) -> Option<usize> {
        self.tables.iter().find(|table| !table.is_cube).map(|table| table.size)
    }

    /// The entries along a side of the cube, if there is one.
    pub fn size_3d(&self) -> Option<usize> {
        self.tables.iter().find(|table| table.is_cube).map(|table| table.size)
    }

    pub(crate) fn tables(&self) -> &[Table] {
        &self.tables
    }
}

fn invalid<T>(message: String) -> Result<T> {
    Err(Error::InvalidLut(message))
}

// No number is ever NaN.
impl Eq for Lut {}

impl Hash for Lut {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // All the colours would slow every cache look-up.
        for table in &self.tables {
            let middle = table.colors()[table.colors().len() / 3];
            (table.size, middle.map(|v| v.abs().to_bits())).hash(state);
        }
    }
}

impl fmt::Debug for Lut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lut = f.debug_struct("Lut");
        lut.field("title", &self.title).field("size_1d", &self.size_1d());
        lut.field("size_3d", &self.size_3d()).finish_non_exhaustive()
    }
}
