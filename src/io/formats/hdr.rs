//! Radiance HDR, which is only read. The `image` crate decodes the pixels, but takes only RGB from
//! the top left, so the header is read here.

use std::fs::File;
use std::io::{BufRead, BufReader, Cursor, Read};

use image::codecs::hdr::HdrDecoder;

use super::image_crate;
use crate::io::decoder::{Header, Opened, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::metadata::COMMENT;
use crate::io::stored::{Model, Stored};
use crate::io::tags::{Colorimetry, Standard, Transfer};
use crate::pixel::Depth;
use crate::space::Space;

/// The most bytes of header that are read.
const LONGEST: u64 = 1 << 20;
/// The directions from row to row and along a row, in the order of EXIF's orientations.
const AXES: [&str; 8] = ["-Y+X", "-Y-X", "+Y-X", "+Y+X", "+X-Y", "-X-Y", "-X+Y", "+X+Y"];

pub(super) fn open(file: File, length: u64) -> Opened {
    let mut source = BufReader::new(file).take(LONGEST);
    let mut line = || -> Attempt<String> {
        let mut bytes = Vec::new();
        source.read_until(b'\n', &mut bytes)?;
        let text = bytes.strip_suffix(b"\n").ok_or_else(Fault::cut)?;
        Ok(String::from_utf8_lossy(text).trim().to_owned())
    };
    let mut lines = vec![line()?];
    while lines.last().is_some_and(|last| !last.is_empty()) {
        lines.push(line()?);
    }
    let size = size(&line()?);
    let (width, height, orientation) = size.ok_or_else(|| Fault::damaged("it has no size"))?;
    // A row takes at least one pixel's bytes.
    if u64::from(height) * 4 > length {
        return Err(Fault::cut());
    }

    let stored = Stored::new(Model::Color, false, Depth::F32);
    let words = "8-bit colour with a shared exponent".to_owned();
    let mut header = Header::new(width as usize, height as usize, stored, words);
    header.hints.orientation = Some(orientation);
    describe(&lines, &mut header)?;
    let plain = Cursor::new(format!("#?RADIANCE\n\n-Y {height} +X {width}\n"));
    let decoder = HdrDecoder::new(plain.chain(source.into_inner()))?;
    Ok((header, whole(move || image_crate::pixels(decoder))))
}

/// The stored width and height, and the orientation.
fn size(line: &str) -> Option<(u32, u32, u8)> {
    let [down, height, across, width] = line.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    let index = AXES.iter().position(|axes| *axes == format!("{down}{across}"))?;
    Some((width.parse().ok()?, height.parse().ok()?, index as u8 + 1))
}

fn describe(lines: &[String], header: &mut Header) -> Attempt {
    header.tags.default = Some(Space::SRGB_LINEAR);
    let mut others = Vec::new();
    for line in lines.iter().filter(|line| !line.is_empty() && !line.starts_with("#?")) {
        let (key, value) =
            line.split_once('=').map_or(("", ""), |(key, value)| (key, value.trim()));
        let numbers: Vec<f64> = value.split_whitespace().map_while(|v| v.parse().ok()).collect();
        match (key, value, &numbers[..]) {
            ("FORMAT", "32-bit_rle_rgbe", _) | ("EXPOSURE" | "GAMMA", _, [1.0]) => {}
            ("FORMAT", "32-bit_rle_xyze", _) => {
                header.tags.standards.insert(0, Standard::Mark(Space::XYZ, "the FORMAT line"));
            }
            ("FORMAT", ..) => return Err(Fault::unsupported("Radiance files of this FORMAT")),
            ("PRIMARIES", _, &[rx, ry, gx, gy, bx, by, wx, wy]) => {
                header.tags.standards.push(Standard::Colorimetry(Colorimetry {
                    origin: "the PRIMARIES line",
                    primaries: Some([[rx, ry], [gx, gy], [bx, by]]),
                    white: Some([wx, wy]),
                    transfer: Transfer::Powers([1.0; 3]),
                }));
            }
            ("PIXASPECT", _, &[tall]) => header.metadata.offer_aspect([tall, 1.0]),
            _ => others.push(&line[..]),
        }
    }
    header.metadata.add_words(COMMENT, others.join("\n").as_bytes());
    Ok(())
}
