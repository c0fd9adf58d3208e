//! Picture files.

use crate::harness::Suite;

pub fn add(_: &mut Suite) {}
