//! Picture files. `interop.py` checks them against other libraries.

mod camera;
mod carrying;
mod color;
mod command;
mod damage;
mod defaults;
pub mod fixtures;
mod formats;
mod gray;
mod library;
mod light;
mod limits;
mod ordinary;
mod profiles;
mod safety;
mod tag;
mod tiff;
mod turning;
mod video;
#[cfg(windows)]
mod windows;
mod writing;

use crate::harness::Suite;

pub fn add(suite: &mut Suite) {
    camera::add(suite);
    carrying::add(suite);
    color::add(suite);
    command::add(suite);
    damage::add(suite);
    defaults::add(suite);
    formats::add(suite);
    gray::add(suite);
    library::add(suite);
    light::add(suite);
    limits::add(suite);
    ordinary::add(suite);
    profiles::add(suite);
    safety::add(suite);
    tag::add(suite);
    tiff::add(suite);
    turning::add(suite);
    video::add(suite);
    #[cfg(windows)]
    windows::add(suite);
    writing::add(suite);
}
