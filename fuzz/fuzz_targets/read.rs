//! Reads any bytes as a picture file. Errors are fine; a panic, a hang or a huge allocation is not.

#![no_main]

use std::sync::LazyLock;

use tempfile::TempDir;
use tristim::Space;
use tristim::io::{self, ReadOptions, Reader};

static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = FOLDER.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    let Ok(info) = io::info(&path) else { return };
    info.metadata.exif();

    let mut options = ReadOptions::default().with_max_pixels(1 << 16);
    options.space = info.space.is_none().then_some(Space::SRGB);
    let Ok(mut reader) = Reader::open(&path, &options) else { return };
    let rows = info.height / 3 + 1;
    while reader.rows_left() > 0 && reader.read_rows(rows).is_ok() {}
});
