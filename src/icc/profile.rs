//! An ICC profile, kept as it was given.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use moxcms::DataColorSpace;

use super::read;
use crate::error::{Error, Result};
use crate::space::Space;
use crate::text::escaped;

/// The longest profile that is opened. JPEG has room for 16,707,345 bytes.
const LONGEST: u64 = 16_000_000;

/// An ICC profile. One of a matrix and curves, or of one curve for grey, defines a [`Space`].
///
/// ```no_run
/// use tristim::{Profile, Space};
///
/// let monitor = Profile::open("monitor.icc")?.space()?;
/// let shown: Vec<u8> = tristim::convert(&[200u8, 100, 50], Space::SRGB, monitor)?;
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Profile {
    bytes: Arc<[u8]>,
    space: Option<Space>,
    is_gray: bool,
}

impl Profile {
    /// Reads a profile from its bytes.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if they are not a profile, or a damaged one.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self> {
        Self::parse(bytes)
            .map_err(|why| Error::InvalidSpace(format!("the ICC profile cannot be used: {why}")))
    }

    /// Reads a profile from a file.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] if the file cannot be read, is over 16 MB, or holds no sound profile.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let load = || {
            // Before opening it, since opening a pipe can wait for ever.
            if !fs::metadata(path)?.is_file() {
                return Err(std::io::Error::other("it is not a regular file"));
            }
            let mut bytes = Vec::new();
            File::open(path)?.take(LONGEST + 1).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        let profile = load().map_err(|e| e.to_string()).and_then(|bytes| Self::parse(&bytes));
        profile.map_err(|why| {
            let path = escaped(path.display());
            Error::InvalidSpace(format!("cannot read the ICC profile {path}: {why}"))
        })
    }

    fn parse(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() as u64 > LONGEST {
            return Err("it is past the limit of 16 MB".to_owned());
        }
        let profile = read::parse(bytes)?;
        let is_gray = profile.color_space == DataColorSpace::Gray;
        Ok(Self { bytes: bytes.into(), space: read::space(&profile)?, is_gray })
    }

    /// The RGB space that the profile defines, which is a built-in one if it matches to within a
    /// profile's rounding. A grey profile gives its curve to the primaries of sRGB.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] for a profile of tables, as those of printers are.
    pub fn space(&self) -> Result<Space> {
        self.space.clone().ok_or_else(|| {
            Error::InvalidSpace(
                "the ICC profile is made of tables, so it can only describe a picture file that \
                 is read; use a matrix or grey profile here"
                    .to_owned(),
            )
        })
    }

    /// Whether the profile is for pictures of one channel.
    pub fn is_gray(&self) -> bool {
        self.is_gray
    }

    /// The profile as it was given.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Profile");
        fields.field("bytes", &self.bytes.len()).field("space", &self.space).finish_non_exhaustive()
    }
}
