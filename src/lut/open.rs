//! Opens a table's text, whichever format it has.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{Lut, invalid, text};
use crate::error::Result;
use crate::text::escaped;

/// The largest cube, written with nine digits, takes a little over half of this.
const LONGEST_FILE: u64 = 1 << 30;

/// Formats that are not read: a name, the extension, and what stands near the start of a file.
const FOREIGN: [(&str, &str, &str); 7] = [
    ("Cinespace", "csp", "CSPLUTV100"),
    ("Sony Imageworks", "spi3d", "SPILUT"),
    ("Sony Imageworks", "spi1d", "Components "),
    ("Common LUT Format (CLF)", "clf", "<ProcessList"),
    ("Autodesk Color Transform", "ctf", "<ProcessList"),
    ("Iridas", "look", "<look"),
    ("ASC CDL", "cdl", "<ColorDecision"),
];

impl Lut {
    /// Reads a `.cube` or `.3dl` file. `io::read_lut` reads pictures too.
    ///
    /// # Errors
    /// [`Error::InvalidLut`](crate::Error::InvalidLut), which names the file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::open_text(path)
            .or_else(|error| invalid(escaped(format_args!("{}: {error}", path.display()))))
    }

    /// As [`Lut::open`], with an error that does not name the file.
    pub(crate) fn open_text(path: &Path) -> Result<Self> {
        let bytes = read(path).or_else(|error| invalid(error.to_string()))?;
        let has = |extension: &str| {
            path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
        };
        Self::from_cube(&bytes).or_else(|as_cube| {
            let start = text::decode(&bytes[..bytes.len().min(4096)]);
            let by_name = FOREIGN.iter().find(|format| has(format.1));
            let foreign =
                by_name.or_else(|| FOREIGN.iter().find(|format| start.contains(format.2)));
            match foreign {
                _ if has("3dl") => Self::from_3dl(&bytes),
                _ if start.to_ascii_uppercase().contains("D_SIZE") => Err(as_cube),
                Some((name, extension, _)) => invalid(format!(
                    "{name} tables (.{extension}) are not supported; convert it to .cube first, with a \
                     shaper if it takes light above 1, as ociobakelut does when it is given a shaper space"
                )),
                None if has("cube") => Err(as_cube),
                None => Self::from_3dl(&bytes).or(Err(as_cube)),
            }
        })
    }
}

fn read(path: &Path) -> std::io::Result<Vec<u8>> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    if file.metadata()?.len() <= LONGEST_FILE {
        file.take(LONGEST_FILE + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 <= LONGEST_FILE {
            return Ok(bytes);
        }
    }
    Err(std::io::Error::other("it is over 1 GiB, which no table's text is"))
}
