//! Sheets of channels.
