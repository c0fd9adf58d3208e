//! What a file holds besides its pixels and colour tags.
//!
//! A reader puts all of it in a [`Metadata`], if only by name. A writer takes out what it writes,
//! so whatever is left can be named to the user.

mod all;
mod exif;
mod fields;
mod item;
pub(super) mod note;
pub(super) mod photoshop;
mod previews;
mod regions;
pub(super) mod xmp;

pub(super) use all::Density;
pub use all::Metadata;
pub(super) use exif::{Exif, Hints, colorimetry};
pub(super) use fields::{DESCRIPTION, PRIMARIES, RESOURCES, TRANSFER_FUNCTION, XMP};
pub(super) use item::{COMMENT, Content, Text, Truth, printable};
