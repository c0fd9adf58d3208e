//! TIFF and BigTIFF.
//!
//! The `tiff` crate refuses palettes, CIELab and odd depths, and cannot read part of a strip or
//! compress one on another thread. So the container is handled here, and only the codecs are
//! other crates'.

mod chunks;
mod codec;
mod pixels;
mod read;
mod samples;
mod write;

pub(super) use read::open;
pub(super) use write::create;

mod tag {
    pub(super) const SUBFILE_TYPE: u16 = 254;
    pub(super) const WIDTH: u16 = 256;
    pub(super) const HEIGHT: u16 = 257;
    pub(super) const BITS: u16 = 258;
    pub(super) const COMPRESSION: u16 = 259;
    pub(super) const PHOTOMETRIC: u16 = 262;
    pub(super) const FILL_ORDER: u16 = 266;
    pub(super) const STRIP_OFFSETS: u16 = 273;
    pub(super) const SAMPLES: u16 = 277;
    pub(super) const ROWS_PER_STRIP: u16 = 278;
    pub(super) const STRIP_BYTES: u16 = 279;
    pub(super) const PLANAR: u16 = 284;
    pub(super) const PREDICTOR: u16 = 317;
    pub(super) const WHITE_POINT: u16 = 318;
    pub(super) const PALETTE: u16 = 320;
    pub(super) const TILE_WIDTH: u16 = 322;
    pub(super) const TILE_HEIGHT: u16 = 323;
    pub(super) const TILE_OFFSETS: u16 = 324;
    pub(super) const TILE_BYTES: u16 = 325;
    pub(super) const INK_SET: u16 = 332;
    pub(super) const EXTRA_SAMPLES: u16 = 338;
    pub(super) const SAMPLE_FORMAT: u16 = 339;
    pub(super) const JPEG_TABLES: u16 = 347;
    pub(super) const LUMA_WEIGHTS: u16 = 529;
    pub(super) const SUBSAMPLING: u16 = 530;
    pub(super) const BLACK_AND_WHITE: u16 = 532;
    pub(super) const VOLUME_DEPTH: u16 = 32997;
    pub(super) const ICC_PROFILE: u16 = 34675;
}

/// Values of [`tag::PHOTOMETRIC`].
mod photometric {
    pub(super) const WHITE_IS_ZERO: u16 = 0;
    pub(super) const BLACK_IS_ZERO: u16 = 1;
    pub(super) const RGB: u16 = 2;
    pub(super) const PALETTE: u16 = 3;
    pub(super) const INKS: u16 = 5;
    pub(super) const YCBCR: u16 = 6;
    pub(super) const CIELAB: u16 = 8;
    pub(super) const ICC_LAB: u16 = 9;
}

/// How samples are replaced by differences before compression, with each one's tag value.
#[derive(Clone, Copy, PartialEq)]
enum Predictor {
    None = 1,
    /// Each sample less the one to its left.
    Horizontal = 2,
    /// The same, byte by byte, after a row's bytes are sorted from most to least significant.
    FloatingPoint = 3,
}
