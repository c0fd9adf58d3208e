//! The one test binary, with a module for each topic.

#![expect(unreachable_pub, reason = "nothing here is exported")]

mod accuracy;
mod auto;
mod bench;
mod browser;
mod bytes;
mod color;
mod command;
mod comparisons;
mod cube;
mod custom;
mod device;
mod diff;
mod displays;
mod edges;
mod faults;
mod files;
mod first_release;
mod formats;
mod frames;
mod gray;
mod harness;
mod helpers;
mod icc;
mod image_crate;
mod kernel;
mod lut_command;
mod lut_formats;
mod maps;
mod options;
mod overlap;
mod photos;
mod print;
mod published;
mod remarks;
mod rendering;
mod second_release;
mod shaders;
mod spaces;
mod tables;
mod textures;
mod transfer;
mod video;

fn main() -> std::process::ExitCode {
    let mut suite = harness::Suite::new();
    accuracy::add(&mut suite);
    auto::add(&mut suite);
    bench::add(&mut suite);
    browser::add(&mut suite);
    bytes::add(&mut suite);
    color::add(&mut suite);
    command::add(&mut suite);
    comparisons::add(&mut suite);
    cube::add(&mut suite);
    custom::add(&mut suite);
    diff::add(&mut suite);
    displays::add(&mut suite);
    edges::add(&mut suite);
    faults::add(&mut suite);
    files::add(&mut suite);
    first_release::add(&mut suite);
    second_release::add(&mut suite);
    formats::add(&mut suite);
    frames::add(&mut suite);
    gray::add(&mut suite);
    image_crate::add(&mut suite);
    kernel::add(&mut suite);
    lut_command::add(&mut suite);
    lut_formats::add(&mut suite);
    options::add(&mut suite);
    overlap::add(&mut suite);
    maps::add(&mut suite);
    photos::add(&mut suite);
    print::add(&mut suite);
    published::add(&mut suite);
    remarks::add(&mut suite);
    rendering::add(&mut suite);
    shaders::add(&mut suite);
    spaces::add(&mut suite);
    tables::add(&mut suite);
    textures::add(&mut suite);
    transfer::add(&mut suite);
    video::add(&mut suite);
    suite.run()
}
