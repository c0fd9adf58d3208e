//! The file formats: how each is recognised, and what it can hold.

use std::fmt;
use std::path::Path;

use crate::pixel::{Alpha, Depth, Format};

/// A format of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FileFormat {
    /// PNG: `.png`.
    Png,
    /// JPEG: `.jpg`, `.jpeg`, `.jpe` or `.jfif`.
    Jpeg,
    /// TIFF and BigTIFF: `.tif` or `.tiff`.
    Tiff,
    /// WebP, which is written without loss: `.webp`.
    WebP,
    /// BMP, which is only read: `.bmp`.
    Bmp,
    /// EXR: `.exr`.
    Exr,
    /// A NumPy array: `.npy`.
    Npy,
    /// GIF, which is only read: `.gif`.
    Gif,
    /// Radiance HDR, which is only read: `.hdr`.
    Hdr,
    /// AVIF, which is only read, with the feature `avif`: `.avif`.
    Avif,
    /// HEIC, which is only read, with the feature `heic`: `.heic`, `.heif` or `.hif`.
    Heic,
    /// JPEG XL, which is only read, with the feature `jxl`: `.jxl`.
    Jxl,
    /// Netpbm's formats, which are only read: `.pnm`, `.pbm`, `.pgm`, `.ppm` or `.pam`.
    Pnm,
    /// TGA, which is only read: `.tga`.
    Tga,
}

impl FileFormat {
    /// The format that a path's extension names, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        Some(match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "png" => Self::Png,
            "jpg" | "jpeg" | "jpe" | "jfif" => Self::Jpeg,
            "tif" | "tiff" => Self::Tiff,
            "webp" => Self::WebP,
            "bmp" => Self::Bmp,
            "exr" => Self::Exr,
            "gif" => Self::Gif,
            "hdr" => Self::Hdr,
            "npy" => Self::Npy,
            "avif" => Self::Avif,
            "heic" | "heif" | "hif" => Self::Heic,
            "jxl" => Self::Jxl,
            "pnm" | "pbm" | "pgm" | "ppm" | "pam" => Self::Pnm,
            "tga" => Self::Tga,
            _ => return None,
        })
    }

    /// The format of a file that starts with these bytes.
    pub(super) fn from_signature(start: &[u8]) -> Option<Self> {
        let brands = start.get(4..).and_then(|rest| rest.strip_prefix(b"ftyp")).unwrap_or_default();
        let has_brand = |names: &[&[u8]]| {
            brands.chunks(4).any(|it| names.iter().any(|name| it.starts_with(name)))
        };
        Some(match start {
            [0x89, b'P', b'N', b'G', b'\r', b'\n', 0x1a, b'\n', ..] => Self::Png,
            [0xff, 0xd8, 0xff, ..] => Self::Jpeg,
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => Self::Tiff,
            [b'R', b'I', b'F', b'F', _, _, _, _, b'W', b'E', b'B', b'P', ..] => Self::WebP,
            [b'B', b'M', ..] => Self::Bmp,
            [0x76, 0x2f, 0x31, 0x01, ..] => Self::Exr,
            [b'G', b'I', b'F', b'8', b'7' | b'9', b'a', ..] => Self::Gif,
            _ if start.starts_with(b"#?RADIANCE") || start.starts_with(b"#?RGBE") => Self::Hdr,
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Self::Npy,
            _ if has_brand(&[b"avif", b"avis"]) => Self::Avif,
            _ if has_brand(&[b"hei", b"hevc", b"hevx", b"mif1", b"msf1"]) => Self::Heic,
            [0xff, 0x0a, ..] | [0, 0, 0, 12, b'J', b'X', b'L', b' ', ..] => Self::Jxl,
            [b'P', b'1'..=b'7', b' ' | b'\n' | b'\r' | b'\t' | b'#', ..] => Self::Pnm,
            _ if super::formats::is_tga(start) => Self::Tga,
            _ => return None,
        })
    }

    /// The depths that can be written, with the greatest last. A format that is only read has
    /// none.
    pub fn depths(self) -> &'static [Depth] {
        match self {
            Self::Png => &[Depth::U8, Depth::U16],
            Self::Jpeg | Self::WebP => &[Depth::U8],
            Self::Tiff | Self::Npy => &[Depth::U8, Depth::U16, Depth::F16, Depth::F32],
            Self::Exr => &[Depth::F16, Depth::F32],
            _ => &[],
        }
    }

    /// Those of CMYK, or else of any pixels.
    pub(super) fn depths_of(self, is_cmyk: bool) -> &'static [Depth] {
        match (self, is_cmyk) {
            (Self::Jpeg | Self::Npy, _) | (_, false) => self.depths(),
            (Self::Tiff, true) => &[Depth::U8, Depth::U16],
            _ => &[],
        }
    }

    /// Why CMYK of a depth, or of any, cannot be written, if that is so.
    pub(super) fn refuses_cmyk(self, depth: Option<Depth>) -> Option<String> {
        let (depths, of) =
            (self.depths_of(true), depth.map_or(String::new(), |it| format!(" of {it}")));
        let is_held = depth.map_or(!depths.is_empty(), |depth| depths.contains(&depth));
        (!is_held).then(|| format!("{self} cannot hold CMYK{of}; TIFF holds it in u8 or u16, JPEG in u8, and NPY in every depth"))
    }

    /// The kinds of alpha that can be written, with the usual one first.
    pub fn alphas(self) -> &'static [Alpha] {
        match self {
            Self::Png | Self::WebP | Self::Npy => &[Alpha::Straight],
            Self::Tiff => &[Alpha::Straight, Alpha::Premultiplied],
            Self::Exr => &[Alpha::Premultiplied],
            _ => &[],
        }
    }

    /// Whether pixels can be written as they are: their depth is among [`FileFormat::depths`],
    /// their alpha, if any, among [`FileFormat::alphas`], and they are not BGR. WebP stores a grey
    /// as three equal channels. CMYK is held by NPY, and in integers by TIFF and JPEG.
    pub fn holds(self, format: Format) -> bool {
        self.depths_of(format.channels.is_cmyk()).contains(&format.depth)
            && (!format.channels.has_alpha() || self.alphas().contains(&format.alpha))
            && !format.channels.is_reversed()
    }

    /// Whether an ICC profile can be written.
    pub(super) fn embeds_profiles(self) -> bool {
        matches!(self, Self::Png | Self::Jpeg | Self::Tiff | Self::WebP)
    }

    /// The greatest width and height that can be written.
    pub(super) fn longest_side(self) -> usize {
        match self {
            // The format allows 65,535, but libjpeg opens no more than this.
            Self::Jpeg => 65_500,
            Self::WebP => 16_383,
            Self::Exr => (1 << 30) - 2,
            _ => i32::MAX as usize,
        }
    }
}

impl fmt::Display for FileFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Png => "PNG",
            Self::Jpeg => "JPEG",
            Self::Tiff => "TIFF",
            Self::WebP => "WebP",
            Self::Bmp => "BMP",
            Self::Exr => "EXR",
            Self::Npy => "NPY",
            Self::Gif => "GIF",
            Self::Hdr => "Radiance HDR",
            Self::Avif => "AVIF",
            Self::Heic => "HEIC",
            Self::Jxl => "JPEG XL",
            Self::Pnm => "PNM",
            Self::Tga => "TGA",
        })
    }
}
