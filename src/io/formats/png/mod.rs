//! PNG.

mod read;
mod write;

pub(super) use read::open;
pub(super) use write::create;

/// The keyword of the `tEXt` chunk that holds our tag, with the NUL that ends it.
const KEYWORD: &[u8] = b"tristim\0";

const INCHES_PER_METRE: f64 = 1.0 / 0.0254;

/// The checksum that ends a chunk.
fn crc(name: &[u8; 4], data: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(name);
    crc.update(data);
    crc.sum().to_be_bytes()
}
