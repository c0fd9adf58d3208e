//! The numbers of the fields that say how pixels are stored, and of their values.

pub(super) mod tag {
    pub(crate) const SUBFILE_TYPE: u16 = 254;
    pub(crate) const WIDTH: u16 = 256;
    pub(crate) const HEIGHT: u16 = 257;
    pub(crate) const BITS: u16 = 258;
    pub(crate) const COMPRESSION: u16 = 259;
    pub(crate) const PHOTOMETRIC: u16 = 262;
    pub(crate) const FILL_ORDER: u16 = 266;
    pub(crate) const STRIP_OFFSETS: u16 = 273;
    pub(crate) const SAMPLES: u16 = 277;
    pub(crate) const ROWS_PER_STRIP: u16 = 278;
    pub(crate) const STRIP_BYTES: u16 = 279;
    pub(crate) const PLANAR: u16 = 284;
    pub(crate) const FAX_OPTIONS: u16 = 292;
    pub(crate) const PREDICTOR: u16 = 317;
    pub(crate) const WHITE_POINT: u16 = 318;
    pub(crate) const PALETTE: u16 = 320;
    pub(crate) const TILE_WIDTH: u16 = 322;
    pub(crate) const TILE_HEIGHT: u16 = 323;
    pub(crate) const TILE_OFFSETS: u16 = 324;
    pub(crate) const TILE_BYTES: u16 = 325;
    pub(crate) const SUB_DIRECTORIES: u16 = 330;
    pub(crate) const INK_SET: u16 = 332;
    pub(crate) const EXTRA_SAMPLES: u16 = 338;
    pub(crate) const SAMPLE_FORMAT: u16 = 339;
    pub(crate) const JPEG_TABLES: u16 = 347;
    pub(crate) const LUMA_WEIGHTS: u16 = 529;
    pub(crate) const SUBSAMPLING: u16 = 530;
    pub(crate) const BLACK_AND_WHITE: u16 = 532;
    pub(crate) const VOLUME_DEPTH: u16 = 32997;
    pub(crate) const ICC_PROFILE: u16 = 34675;
    pub(crate) const DNG_VERSION: u16 = 50706;

    /// Whether a field is needed to read the pixels. The others may be most of the file.
    pub(crate) fn is_needed(tag: u16) -> bool {
        matches!(
        tag,
        WIDTH..=COMPRESSION | PHOTOMETRIC | FILL_ORDER | STRIP_OFFSETS | SAMPLES..=STRIP_BYTES
        | PLANAR | FAX_OPTIONS | PREDICTOR | WHITE_POINT | PALETTE | TILE_WIDTH..=TILE_BYTES
        | INK_SET | EXTRA_SAMPLES | SAMPLE_FORMAT | JPEG_TABLES | LUMA_WEIGHTS | SUBSAMPLING
        | BLACK_AND_WHITE | VOLUME_DEPTH | ICC_PROFILE
        )
    }
}

/// Values of [`tag::PHOTOMETRIC`].
pub(super) mod photometric {
    pub(crate) const WHITE_IS_ZERO: u16 = 0;
    pub(crate) const BLACK_IS_ZERO: u16 = 1;
    pub(crate) const RGB: u16 = 2;
    pub(crate) const PALETTE: u16 = 3;
    pub(crate) const INKS: u16 = 5;
    pub(crate) const YCBCR: u16 = 6;
    pub(crate) const CIELAB: u16 = 8;
    pub(crate) const ICC_LAB: u16 = 9;
}

/// How samples are replaced by differences before compression, with each one's tag value.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Predictor {
    None = 1,
    /// Each sample less the one to its left.
    Horizontal = 2,
    /// The same, byte by byte, after a row's bytes are sorted from most to least significant.
    FloatingPoint = 3,
}
