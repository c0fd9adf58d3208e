//! An ICC profile, kept as it was given.

use std::fmt;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::matrix::{Colorants, gray_space};
use super::tags::{Tags, is_cut_short};
use super::{Unfit, device, table};
use crate::error::{Error, Result};
use crate::pixel::Channels;
use crate::space::{Space, h273};
use crate::text::{escaped, is_unprintable};

/// The longest profile that is opened. JPEG has room for 16,707,345 bytes.
const LONGEST: u64 = 16_000_000;

/// An ICC profile of version 2 or 4. One for grey, RGB or CMYK defines a [`Space`].
///
/// ```no_run
/// use tristim::{Profile, Space};
///
/// let monitor = Profile::open("monitor.icc")?.space()?;
/// let shown: Vec<u8> = tristim::convert(&[200u8, 100, 50], Space::SRGB, monitor)?;
///
/// let press = Profile::open("press.icc")?.space()?;
/// let inks: Vec<u8> = tristim::convert(&[200u8, 100, 50], Space::SRGB, press)?;
/// assert_eq!(inks.len(), 4);
/// # Ok::<(), tristim::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Profile {
    bytes: Arc<[u8]>,
    pub(crate) space: Result<Space, Unfit>,
    /// The pixels that it is for, unless they are of another kind.
    pub(crate) channels: Option<Channels>,
    /// The space of its matrix and curves, which it may have beside its tables.
    pub(crate) matrix_space: Option<Space>,
    pub(crate) description: Option<String>,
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
        match Self::survey(bytes) {
            _ if is_cut_short(bytes) => Err("it is cut short".to_owned()),
            Ok(Self { space: Err(Unfit::Damaged(why)), .. }) => Err(why),
            outcome => outcome.map_err(|unfit| unfit.why().to_owned()),
        }
    }

    /// Reads a profile whose header is sound, even if it gives no space.
    pub(crate) fn survey(bytes: &[u8]) -> Result<Self, Unfit> {
        if bytes.len() as u64 > LONGEST {
            return Err(Unfit::Damaged("it is past the limit of 16 MB".to_owned()));
        }
        let (tags, bytes) = (Tags::new(bytes)?, Arc::from(bytes));
        let channels = match tags.device {
            b"GRAY" => Some(Channels::Gray),
            b"RGB " => Some(Channels::Rgb),
            b"CMYK" => Some(Channels::Cmyk),
            _ => None,
        };
        let colorants = (channels == Some(Channels::Rgb)).then(|| Colorants::read(&tags));
        let sound = colorants.as_ref().and_then(|colorants| colorants.as_ref().ok());
        let hdr = hdr_space(&tags).filter(|_| colorants.is_some());
        let matrix_space = hdr.clone().or_else(|| sound?.space());
        let refuse = |why: &str| Err(Unfit::Unsupported(why.to_owned()));
        let has_any = |names: [&[u8; 4]; 2]| names.iter().any(|name| tags.has(*name));
        let space = match (tags.class, channels, &colorants) {
            (b"link", ..) => refuse(
                "it is a device link, which joins two spaces and is none; use the profiles of its two devices",
            ),
            (b"nmcl", ..) => refuse("it is a list of named colours, which is no space"),
            (_, None, _) => refuse("it is for other values than grey, RGB or CMYK"),
            (_, Some(Channels::Gray), _) => gray_space(&tags),
            // As ICC.1 orders, tables come before a matrix.
            _ if hdr.is_none() && has_any([b"A2B0", b"A2B1"]) => {
                device::space(&bytes, &tags, sound)
            }
            _ if let Some(space) = &matrix_space => Ok(space.clone()),
            _ if sound.is_none() && has_any([b"D2B0", b"D2B1"]) => Err(table::floats()),
            (.., Some(Err(unfit))) => Err(unfit.clone()),
            (.., None) => refuse("it lacks the tables from its inks to colours"),
            _ => device::space(&bytes, &tags, sound),
        };
        let description = tags.description().map(|text| text.replace(is_unprintable, ""));
        let is_gray = channels == Some(Channels::Gray);
        let space = space.map(|space| space.of_profile(is_gray, description.as_deref()));
        Ok(Self { description, bytes, space, channels, matrix_space })
    }

    /// The space that the profile defines.
    ///
    /// That of a matrix and curves is a built-in one if it matches to within a profile's rounding,
    /// and a grey profile gives a [grey](Space::is_gray) one. A profile of tables is run as it
    /// is, by [`Options::intent`](crate::Options::intent). If it has a matrix too, its tables count.
    ///
    /// # Errors
    /// [`Error::InvalidSpace`] for a device link, named colours, tables of floats (`mpet`), and values
    /// other than grey, RGB and CMYK.
    pub fn space(&self) -> Result<Space> {
        let refuse = |unfit: Unfit| format!("the ICC profile cannot be used: {}", unfit.why());
        self.space.clone().map_err(refuse).map_err(Error::InvalidSpace)
    }

    /// Whether the profile is for pictures of one channel.
    pub fn is_gray(&self) -> bool {
        self.channels == Some(Channels::Gray)
    }

    /// The profile as it was given.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// PQ and HLG, which no curve of ICC's can hold, are named by their code points.
fn hdr_space(tags: &Tags) -> Option<Space> {
    let &[primaries, transfer] = tags.get(b"cicp").ok()??.0.get(8..10)? else { return None };
    h273::space(primaries, transfer).ok().filter(|_| h273::HDR.contains(&transfer))
}

impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Profile");
        fields.field("bytes", &self.bytes.len()).field("space", &self.space).finish_non_exhaustive()
    }
}
