//! Colour tags: from what a file says to a space, and from a space to what a file should say.

mod interop;
pub(super) mod interpret;
pub(super) mod label;
mod meaning;
mod numbers;
pub(super) mod recipe;
mod standard;
mod swop;
mod text;
