//! Picture files. `interop.py` checks them against other libraries.

mod colour;
mod command;
mod damage;
mod fixtures;
mod formats;
mod safety;
mod tag;
mod tiff;
mod writing;

use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    colour::add(suite);
    command::add(suite);
    damage::add(suite);
    formats::add(suite);
    safety::add(suite);
    tag::add(suite);
    tiff::add(suite);
    writing::add(suite);
}
