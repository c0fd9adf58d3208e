//! Writes `.cube` text.

use std::fmt;

use super::{Lut, Table};

impl Lut {
    /// The table as `.cube` text that reads back exactly: the plainest Adobe form, or Resolve's if
    /// there is a shaper.
    pub fn to_cube(&self) -> String {
        self.cube().to_string()
    }

    /// The same text, for a writer to take piece by piece.
    pub(crate) fn cube(&self) -> impl fmt::Display {
        fmt::from_fn(|out| self.write(out))
    }

    fn write(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let has_shaper = self.tables.len() > 1;
        if let Some(title) = self.title() {
            // OpenColorIO refuses a title in Resolve's form.
            out.write_str(if has_shaper { "# " } else { "" })?;
            writeln!(out, "TITLE \"{title}\"")?;
        }
        for table in &self.tables {
            let (kind, [min, max]) = (if table.is_cube { "3D" } else { "1D" }, table.domain);
            writeln!(out, "LUT_{kind}_SIZE {}", table.size)?;
            if has_shaper && [min, max] == [[min[0]; 3], [max[0]; 3]] {
                writeln!(out, "LUT_{kind}_INPUT_RANGE {} {}", min[0], max[0])?;
            } else if table.domain != Table::UNIT {
                writeln!(out, "DOMAIN_MIN {} {} {}", min[0], min[1], min[2])?;
                writeln!(out, "DOMAIN_MAX {} {} {}", max[0], max[1], max[2])?;
            }
        }
        let mut colors = self.tables.iter().flat_map(Table::colors);
        colors.try_for_each(|[r, g, b]| writeln!(out, "{r} {g} {b}"))
    }
}
