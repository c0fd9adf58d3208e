//! Look-up tables as files.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::error::{Attempt, Error};
use super::pending::Pending;
use crate::lut::Lut;

/// Writes a table's [`.cube` text](Lut::to_cube), which [`Lut::open`] reads. A file that is
/// already there is replaced in one step, or not at all.
///
/// # Errors
/// If no file can be made in the folder, or the disk is full.
pub fn write_cube(path: impl AsRef<Path>, lut: &Lut) -> Result<(), Error> {
    let path = path.as_ref();
    let write = || -> Attempt {
        let file = Pending::create(path, true)?;
        let mut text = BufWriter::new(file.handle()?);
        write!(text, "{}", lut.cube())?;
        text.flush()?;
        file.commit()
    };
    write().map_err(|fault| fault.at("write", path))
}
