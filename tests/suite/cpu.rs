//! The topics that test the CPU back end, as a program without wgpu, files or the command.
//! `scripts/test-arm` builds it, which takes a fraction of the whole suite's time.

#![allow(dead_code, unused_imports, reason = "the whole suite uses them")]

mod accuracy;
mod bytes;
mod comparisons;
mod custom;
mod displays;
mod edges;
mod formats;
mod gray;
mod harness;
mod helpers;
mod icc;
mod maps;
mod photos;
mod print;
mod published;
mod tables;
mod video;

fn main() -> std::process::ExitCode {
    let mut suite = harness::Suite::new();
    accuracy::add(&mut suite);
    bytes::add(&mut suite);
    comparisons::add(&mut suite);
    custom::add(&mut suite);
    displays::add(&mut suite);
    edges::add(&mut suite);
    formats::add(&mut suite);
    gray::add(&mut suite);
    maps::add(&mut suite);
    photos::add(&mut suite);
    print::add(&mut suite);
    published::add(&mut suite);
    tables::add(&mut suite);
    video::add(&mut suite);
    suite.run()
}
