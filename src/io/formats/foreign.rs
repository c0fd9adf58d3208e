//! Formats that are not read, and a way in for each.

use crate::io::error::{ErrorKind, Fault};
use crate::io::y4m;

/// The fault of a file that starts with these bytes, which are those of no format of ours.
pub(super) fn refusal(start: &[u8]) -> Fault {
    const MAGICK: &str = "ImageMagick";
    const RAW: (&str, &str) = ("camera raw", "darktable or RawTherapee");
    let at = |offset: usize, mark: &[u8]| start.get(offset..).is_some_and(|s| s.starts_with(mark));
    let brand = |name: &[u8]| at(4, b"ftyp") && (8..start.len()).step_by(4).any(|i| at(i, name));
    if at(0, y4m::SIGNATURE) {
        let way = "`tristim convert` makes a picture of its first frame";
        return Fault::new(ErrorKind::Unsupported, format_args!("it is Y4M video; {way}"));
    }
    let (name, tool) = match start {
        _ if brand(b"crx ") || at(0, b"FUJIFILM") || at(0, b"IIRO") || at(0, b"IIU\0") => RAW,
        _ if at(4, b"ftyp") || at(0, b"\x1a\x45\xdf\xa3") => {
            let way = "ffmpeg -i FILE -f yuv4mpegpipe - | tristim convert - OUT --to SPACE";
            let cause = format_args!("video is read only as Y4M; let FFmpeg decode it: {way}");
            return Fault::new(ErrorKind::Unsupported, cause);
        }
        _ if at(0, b"\xff\x4f\xff\x51") || at(4, b"jP  ") => ("JPEG 2000", "opj_decompress"),
        _ if at(0, b"8BPS") => ("Photoshop (PSD)", MAGICK),
        _ if at(0, b"%PDF") => ("PDF", "pdftoppm"),
        _ if at(0, b"<svg") => ("SVG", "rsvg-convert"),
        _ if at(0, b"qoif") => ("QOI", MAGICK),
        _ if at(0, b"DDS ") => ("DDS", MAGICK),
        _ if at(0, b"SDPX") || at(0, b"XPDS") => ("DPX", MAGICK),
        _ if at(0, b"SIMPLE  =") => ("FITS", MAGICK),
        _ if at(0, b"\0\0\x01\0") => ("ICO", MAGICK),
        [b'P', b'F' | b'f', b' ' | b'\n' | b'\r', ..] => ("PFM", MAGICK),
        _ => {
            let known = "PNG, JPEG, TIFF, WebP, AVIF, HEIC, JPEG XL, BMP, GIF, PNM, TGA, EXR, Radiance HDR, NPY or Y4M";
            return Fault::new(
                ErrorKind::Unsupported,
                format_args!("its bytes are not those of {known}"),
            );
        }
    };
    Fault::unread(format_args!("{name} files"), tool)
}
