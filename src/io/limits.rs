//! The limits on what a file holds besides its pixels. `docs/files.md` states them.

/// The most segments, chunks, fields, attributes and texts that are read from one file. An extended
/// XMP packet of the largest size has a thousand segments.
pub(super) const METADATA_ITEMS: usize = 1 << 16;

/// The most bytes in all of them.
pub(super) const METADATA_BYTES: usize = 64 << 20;

/// What a remark calls the rest.
pub(super) const PAST_LIMIT: &str = "what is past the limit of 65536 items or 64 MiB";
