//! Reads any bytes as a picture or as video. Errors are fine; a panic, a hang or a huge allocation is not.

#![no_main]

use std::sync::LazyLock;

use tempfile::TempDir;
use tristim::io::{self, ReadOptions, Reader, WriteOptions, Writer, y4m};
use tristim::{Channels, Format, Profile, Space};

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = FOLDER.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    if let Ok(space) = Profile::from_bytes(bytes).and_then(|profile| profile.space()) {
        let _ = tristim::convert::<u8, u8>(&[90; 12], space.clone(), Space::SRGB);
        let _ = tristim::convert::<u8, u8>(&[90; 12], Space::SRGB, space);
    }
    if let Ok(mut video) = y4m::Reader::open(&path, &ReadOptions::default()) {
        let (header, mut packet) = (video.header().clone(), y4m::Packet::default());
        header.metadata();
        let sink = io::Stream::new("nowhere", std::io::sink());
        let mut copy = y4m::Writer::to_stream(sink, &header).unwrap();
        while video.read(&mut packet) == Ok(true) {
            copy.write(&packet).unwrap();
        }
    }
    let Ok(info) = io::info(&path) else { return };
    info.metadata.exif();

    // Each writer takes what it has room for.
    let carried = WriteOptions::default().with_metadata(info.metadata.clone());
    for name in ["a.png", "a.jpg", "a.tif", "a.webp", "a.exr"] {
        let depth = io::FileFormat::from_path(name).unwrap().depths()[0];
        let (path, format) = (FOLDER.path().join(name), Format::new(depth, Channels::Rgb));
        let _ = Writer::create(path, 1, 1, format, Space::HSV, &carried);
    }

    if info.width.saturating_mul(info.height) <= 1 << 16 {
        let _ = io::read_lut(&path, None);
    }
    let mut options = ReadOptions::default().with_max_pixels(1 << 16);
    options.space = info.space.is_none().then_some(Space::SRGB);
    let Ok(mut reader) = Reader::open(&path, &options) else { return };
    let _ = reader.read_gain_map();
    let rows = info.height / 3 + 1;
    while reader.rows_left() > 0 && reader.read_rows(rows).is_ok() {}
});
