//! Look-up tables as files.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::error::{Attempt, Error};
use super::pending::Pending;
use crate::lut::Lut;

impl Lut {
    /// Writes the table's [`.cube` text](Lut::to_cube), which [`Lut::open`] reads. A file that is
    /// already there is replaced in one step, or not at all. It needs the `io` feature.
    ///
    /// # Errors
    /// If no file can be made in the folder, or the disk is full.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let write = || -> Attempt {
            let file = Pending::create(path, true)?;
            let mut text = BufWriter::new(file.handle()?);
            write!(text, "{}", self.cube())?;
            text.flush()?;
            file.commit()
        };
        write().map_err(|fault| fault.at("write", path))
    }
}
