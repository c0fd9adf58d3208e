//! The numbers of one table.

use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

use super::invalid;
use crate::error::Result;

/// A table for each channel, or a cube.
#[derive(Clone)]
pub(crate) struct Table {
    pub is_cube: bool,
    /// The entries along one axis.
    pub size: usize,
    /// The lowest input and the highest.
    pub domain: [[f64; 3]; 2],
    /// Red changes fastest. A spare colour follows, so that each can be read as four floats.
    colors: Arc<Vec<[f32; 3]>>,
}

impl Table {
    pub(super) const UNIT: [[f64; 3]; 2] = [[0.0; 3], [1.0; 3]];
    /// No difference of two such numbers, nor a sum of a few, leaves f32's range.
    pub(super) const LARGEST: f32 = 1e30;

    /// The colours in a table of this size, if there can be one.
    pub(crate) fn count(is_cube: bool, size: usize) -> Result<usize> {
        let (kind, most) = if is_cube { ("3D", 256) } else { ("1D", 65_536) };
        if !(2..=most).contains(&size) {
            return invalid(format!("a {kind} table's size must be 2 to {most}, not {size}"));
        }
        Ok(size.pow(if is_cube { 3 } else { 1 }))
    }

    pub(super) fn new(is_cube: bool, size: usize, mut colors: Vec<[f32; 3]>) -> Result<Self> {
        let count = Self::count(is_cube, size)?;
        if colors.len() != count {
            let given = colors.len();
            return invalid(format!("a table of size {size} has {count} colours, not {given}"));
        }
        let is_usable = |color: &[f32; 3]| color.iter().all(|v| v.abs() <= Self::LARGEST);
        if let Some(i) = colors.iter().position(|color| !is_usable(color)) {
            let color = colors[i];
            return invalid(format!("colour {i} of the table is {color:?}, which is out of range"));
        }
        colors.reserve_exact(1);
        colors.push([0.0; 3]);
        Ok(Self { is_cube, size, domain: Self::UNIT, colors: colors.into() })
    }

    pub(super) fn set_domain(&mut self, [min, max]: [[f64; 3]; 2]) -> Result<()> {
        let largest = f64::from(Self::LARGEST);
        if !(0..3).all(|i| -largest <= min[i] && max[i] - min[i] >= 1e-20 && max[i] <= largest) {
            return invalid(format!("the domain must rise, but is {min:?} to {max:?}"));
        }
        self.domain = [min, max];
        Ok(())
    }

    pub(crate) fn colors(&self) -> &[[f32; 3]] {
        &self.colors[..self.colors.len() - 1]
    }

    /// The colours' numbers, and three more.
    pub(crate) fn padded(&self) -> &[f32] {
        self.colors.as_flattened()
    }

    /// For the fast paths: what is taken off an input, and the factor that then counts entries.
    pub(crate) fn placing(&self) -> [[f32; 3]; 2] {
        let [min, max] = self.domain;
        [min.map(|v| v as f32), from_fn(|i| ((self.size - 1) as f64 / (max[i] - min[i])) as f32)]
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (self.is_cube, self.size, self.domain) == (other.is_cube, other.size, other.domain)
            && (Arc::ptr_eq(&self.colors, &other.colors) || self.colors == other.colors)
    }
}

impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Table({}D, {})", if self.is_cube { 3 } else { 1 }, self.size)
    }
}
