//! ICC profiles as spaces.
//!
//! They are parsed here. The `image` crate builds version 0.8 of `moxcms`, which misreads the curves
//! after an empty one in a table of version 4, and a later version would be built beside it.

mod black;
pub(crate) mod curve;
mod device;
pub(crate) mod matrix;
mod profile;
mod table;
pub(crate) mod tags;
#[cfg(feature = "io")]
pub(crate) mod write;

pub use profile::Profile;

/// The XYZ of the white that joins profiles, which ICC.1 rounds in its own way.
const CONNECTION_WHITE: [f64; 3] = [0.9642, 1.0, 0.8249];

/// Why a profile gives no space, as a clause such as "it lacks a curve".
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    Damaged(String),
    /// It is sound, but of a kind that is not used.
    Unsupported(String),
}

impl Unfit {
    fn cut() -> Self {
        Self::Damaged("it is damaged".to_owned())
    }

    pub(crate) fn why(&self) -> &str {
        let (Self::Damaged(why) | Self::Unsupported(why)) = self;
        why
    }
}

impl From<crate::Error> for Unfit {
    fn from(error: crate::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}
