//! Choices for reading and writing.

use super::metadata::Metadata;
use crate::icc::Profile;
use crate::name::named;
use crate::space::{Intent, Space};

/// Choices for reading a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The pixels' space. If it is given, the file's colour tags are ignored.
    pub space: Option<Space>,
    /// The most pixels that a picture may have. The default is 2³² for a file that
    /// [streams](super::Info::streams), and 2²⁹ for the others.
    pub max_pixels: Option<u64>,
    /// The pixels' ICC profile, of any kind, if [`ReadOptions::space`] is not given. The file's
    /// colour tags are then ignored.
    pub profile: Option<Profile>,
    /// Which tables of a profile are used.
    pub intent: Intent,
    /// Whether the black of a profile of tables becomes the black of the space. It does by default.
    pub black_point_compensation: bool,
    /// Whether a file with a profile of tables gives its samples as they are, in that profile's space:
    /// four inks, if it is CMYK. By default it gives `prophoto-rgb` in floats, by the two choices above.
    pub stored_samples: bool,
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            space: None,
            max_pixels: None,
            profile: None,
            intent: Intent::default(),
            black_point_compensation: true,
            stored_samples: false,
        }
    }
}

impl ReadOptions {
    /// Sets [`ReadOptions::space`].
    #[must_use]
    pub fn with_space(self, space: Space) -> Self {
        Self { space: Some(space), ..self }
    }

    /// Sets [`ReadOptions::max_pixels`].
    #[must_use]
    pub fn with_max_pixels(self, max_pixels: u64) -> Self {
        Self { max_pixels: Some(max_pixels), ..self }
    }

    /// Sets [`ReadOptions::profile`].
    #[must_use]
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Sets [`ReadOptions::intent`].
    #[must_use]
    pub fn with_intent(self, intent: Intent) -> Self {
        Self { intent, ..self }
    }

    /// Sets [`ReadOptions::black_point_compensation`].
    #[must_use]
    pub fn with_black_point_compensation(self, black_point_compensation: bool) -> Self {
        Self { black_point_compensation, ..self }
    }

    /// Sets [`ReadOptions::stored_samples`].
    #[must_use]
    pub fn with_stored_samples(self, stored_samples: bool) -> Self {
        Self { stored_samples, ..self }
    }

    /// The space that the caller has named, directly or by a profile.
    pub(super) fn named_space(&self) -> Option<Space> {
        self.space.clone().or_else(|| self.profile.as_ref()?.space().ok())
    }
}

/// How hard PNG, TIFF and EXR are compressed. None of these loses anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Compression {
    /// `none`: the samples as they are.
    None,
    /// `fast`: most of the saving, for a small part of the time.
    #[default]
    Fast,
    /// `small`: a smaller file, more slowly. A TIFF of floats then uses the floating-point
    /// predictor, which not every reader has.
    Small,
}
named!(Compression, "compression", None = "none", Fast = "fast", Small = "small");

/// Choices for writing a file.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WriteOptions {
    /// What goes with the pixels. [`Writer::left_out`](super::Writer::left_out) names what the
    /// format has no room for, and what is no longer true.
    pub metadata: Metadata,
    /// How hard PNG, TIFF and EXR are compressed.
    pub compression: Compression,
    /// JPEG's quality, from 1 to 100. The default is 95.
    pub quality: u8,
    /// A profile of the picture's space, to embed byte for byte in PNG, JPEG, TIFF or WebP. It
    /// must be a grey one for one-channel pixels, and an RGB one for WebP. A profile of tables is
    /// embedded without this.
    pub profile: Option<Profile>,
    /// Whether a file that is already there is replaced. It is by default.
    pub clobber: bool,
    /// Whether rows of f32 get [dither](crate::Options::dither) as they are rounded to a file's codes.
    pub dither: bool,
}

impl Default for WriteOptions {
    fn default() -> Self {
        Self {
            metadata: Metadata::default(),
            compression: Compression::default(),
            quality: 95,
            profile: None,
            clobber: true,
            dither: false,
        }
    }
}

impl WriteOptions {
    /// Sets [`WriteOptions::metadata`].
    #[must_use]
    pub fn with_metadata(self, metadata: Metadata) -> Self {
        Self { metadata, ..self }
    }

    /// Sets [`WriteOptions::compression`].
    #[must_use]
    pub fn with_compression(self, compression: Compression) -> Self {
        Self { compression, ..self }
    }

    /// Sets [`WriteOptions::quality`].
    #[must_use]
    pub fn with_quality(self, quality: u8) -> Self {
        Self { quality, ..self }
    }

    /// Sets [`WriteOptions::profile`].
    #[must_use]
    pub fn with_profile(self, profile: Profile) -> Self {
        Self { profile: Some(profile), ..self }
    }

    /// Sets [`WriteOptions::clobber`].
    #[must_use]
    pub fn with_clobber(self, clobber: bool) -> Self {
        Self { clobber, ..self }
    }

    /// Sets [`WriteOptions::dither`].
    #[must_use]
    pub fn with_dither(self, dither: bool) -> Self {
        Self { dither, ..self }
    }
}
