//! ICC profiles of a matrix and curves, or of one curve for grey, as RGB spaces.

pub(crate) mod curve;
mod profile;
pub(crate) mod read;

pub use profile::Profile;
