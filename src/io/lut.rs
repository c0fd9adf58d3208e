//! Look-up tables as files.

use std::io::{BufWriter, Write};
use std::path::Path;

use super::error::{Attempt, Error, ErrorKind, Fault};
use super::file_format::FileFormat;
use super::options::ReadOptions;
use super::pending::Pending;
use super::reader::{Reader, info};
use crate::lut::{Lut, LutLayout};
use crate::remark::Remark;
use crate::space::Space;

/// Reads a look-up table, and gives what a user should hear about it. The file is a picture if its
/// header is one, as for [`Lut::from_picture`], and else text, as for [`Lut::open`].
///
/// # Errors
/// If the file cannot be read or holds no table, and [`ErrorKind::InvalidOptions`] if `layout` is
/// given for text.
pub fn read_lut(
    path: impl AsRef<Path>,
    layout: Option<LutLayout>,
) -> Result<(Lut, Vec<Remark>), Error> {
    let path = path.as_ref();
    let unfit = |cause| Fault::new(ErrorKind::Damaged, cause).at("read the table", path);
    let info = match info(path) {
        Ok(info) => info,
        // Text may start as a picture does: Blackmagic's BMD_TITLE has BMP's mark.
        Err(as_picture) => {
            let lut =
                Lut::open_text(path).map_err(|as_text| match FileFormat::from_path(path) {
                    Some(_) => as_picture,
                    None => unfit(as_text),
                })?;
            let cause =
                format_args!("--lut-layout is for a picture, and {} is text", path.display());
            let refusal = Fault::worded(ErrorKind::InvalidOptions, cause);
            return if layout.is_some() {
                Err(refusal.at("read", path))
            } else {
                Ok((lut, Vec::new()))
            };
        }
    };
    Lut::check_picture([info.width, info.height], layout).map_err(unfit)?;
    // With a space named, the file's colour tags leave its values alone.
    let mut reader = Reader::open(path, &ReadOptions::default().with_space(Space::SRGB))?;
    let (lut, remarks) =
        Lut::from_picture(reader.read_rows(usize::MAX)?.view(), layout).map_err(unfit)?;
    Ok((lut, remarks.into_iter().map(|remark| remark.about(path)).collect()))
}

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
