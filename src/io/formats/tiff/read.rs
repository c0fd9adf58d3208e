//! Works out from a TIFF's directory what its pixels are and where they lie.

use std::collections::HashSet;
use std::fs::File;
use std::io::BufReader;

use super::chunks::{Chunks, Grid};
use super::codec::{Codec, Source};
use super::pixels::{Kind, Pixels};
use super::samples::Samples;
use super::{Predictor, photometric, tag};
use crate::io::Metadata;
use crate::io::colour::Standard;
use crate::io::error::{Attempt, ErrorKind, Fault};
use crate::io::formats::{Header, Opened, storage};
use crate::io::ifd::{Directory, Parser};
use crate::io::metadata::DESCRIPTION;
use crate::io::stored::{Model, Stored};
use crate::pixel::{Alpha, Depth};

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let mut parser = Parser::new(BufReader::new(&file))?;
    let pages = pages(&mut parser)?;
    // Higher tags hold such things as Photoshop's layers, which can be most of the file.
    let wanted =
        |t| t <= tag::BLACK_AND_WHITE || [tag::VOLUME_DEPTH, tag::ICC_PROFILE].contains(&t);
    let (fields, _) = parser.directory(pages[0], |t| wanted(t) || Metadata::reads(t))?;

    let codec = Codec::new(&fields)?;
    let samples = samples(&fields, &codec, parser.big_endian)?;
    let pixels = pixels(&fields, &samples, &codec)?;
    let grid = Grid::new(&fields, &samples, &codec, length)?;

    let mut header = describe(&fields, &grid, &samples, &pixels);
    header.storage += &format!(", {codec}{}", if parser.big { ", BigTIFF" } else { "" });
    header.first_of(pages.len(), "pages");
    let outcome = header.metadata.read(&mut parser, &fields, &mut header.hints);
    header.after_exif(outcome);
    let source = Source::new(file, fields.integer(tag::FILL_ORDER) == Some(2));
    Ok((header, Box::new(Chunks::new(source, codec, grid, samples, pixels))))
}

/// Where the directories of the full pictures are. There is at least one.
fn pages(parser: &mut Parser<BufReader<&File>>) -> Attempt<Vec<u64>> {
    // Thumbnails and the levels of a pyramid, and masks.
    const NO_PAGE: u64 = 0b101;
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    let mut offset = parser.first;
    while offset != 0 && seen.insert(offset) {
        let (fields, next) = match parser.directory(offset, |t| t == tag::SUBFILE_TYPE) {
            Ok(found) => found,
            Err(fault) if pages.is_empty() => return Err(fault),
            // A damaged page after the first is still a page that is not read.
            Err(_) => (Directory::default(), 0),
        };
        if fields.integer(tag::SUBFILE_TYPE).unwrap_or(0) & NO_PAGE == 0 {
            pages.push(offset);
        }
        offset = next;
    }
    match (pages.is_empty(), seen.is_empty()) {
        (true, true) => Err(Fault::damaged("it has no directory")),
        (true, false) => {
            Err(Fault::unsupported("TIFF files that show only a thumbnail, as raw ones do,"))
        }
        (false, _) => Ok(pages),
    }
}

/// The one value of a field that has a value for each sample.
fn uniform(fields: &Directory, tag: u16) -> Attempt<u64> {
    let values = fields.integers(tag);
    if values.windows(2).any(|pair| pair[0] != pair[1]) {
        return Err(Fault::unsupported("channels of different types"));
    }
    Ok(values.first().copied().unwrap_or(1))
}

fn interpretation(fields: &Directory) -> Attempt<u16> {
    let code = fields.integer(tag::PHOTOMETRIC).and_then(|code| u16::try_from(code).ok());
    code.ok_or_else(|| Fault::damaged("it does not say what its samples stand for"))
}

fn samples(fields: &Directory, codec: &Codec, big_endian: bool) -> Attempt<Samples> {
    let (bits, kind) = (uniform(fields, tag::BITS)?, interpretation(fields)?);
    let float = match (uniform(fields, tag::SAMPLE_FORMAT)?, bits) {
        // 4 is "undefined", which readers are to take as 1.
        (1 | 4, 1..=16) => false,
        (2, 8 | 16) if kind == photometric::CIELAB => false,
        (3, 16 | 32 | 64) => true,
        (format, _) => {
            let name = ["unsigned", "signed", "float"].get((format as usize).wrapping_sub(1));
            let name = name.unwrap_or(&"complex");
            return Err(Fault::unsupported(format_args!("{name} samples of {bits} bits")));
        }
    };
    let predictor = match fields.integer(tag::PREDICTOR).filter(|_| codec.takes_predictor()) {
        None | Some(1) => Predictor::None,
        Some(2) if bits % 8 == 0 => Predictor::Horizontal,
        Some(3) if float => Predictor::FloatingPoint,
        Some(other) => {
            return Err(Fault::unsupported(format_args!(
                "{bits}-bit samples with predictor {other}"
            )));
        }
    };
    let count = fields.integer(tag::SAMPLES).unwrap_or(1).min(u64::from(u16::MAX)) as usize;
    let planes = if fields.integer(tag::PLANAR) == Some(2) { count.max(1) } else { 1 };
    let (bits, scaled) = (bits as usize, kind != photometric::PALETTE);
    let samples = Samples { bits, float, scaled, big_endian, predictor, count, planes };
    if !codec.can_hold(&samples) {
        return Err(Fault::unsupported(format_args!("these samples in {codec} compression")));
    }
    Ok(samples)
}

fn pixels(fields: &Directory, samples: &Samples, codec: &Codec) -> Attempt<Pixels> {
    let extras = fields.integers(tag::EXTRA_SAMPLES);
    let whole_bytes = samples.bits.is_multiple_of(8);
    let (model, kind) = match interpretation(fields)? {
        // Scientific programs store three bands as grey and two extras.
        photometric::BLACK_IS_ZERO if samples.count >= 3 => (Model::Colour, Kind::Bands),
        photometric::BLACK_IS_ZERO => (Model::Grey, Kind::Plain),
        photometric::WHITE_IS_ZERO if !samples.float => (Model::Grey, Kind::Inverted),
        photometric::RGB => (Model::Colour, Kind::Plain),
        photometric::PALETTE if !samples.float => (Model::Colour, palette(fields, samples.bits)?),
        photometric::INKS if matches!(fields.integer(tag::INK_SET), None | Some(1)) => {
            (Model::Cmyk, Kind::Plain)
        }
        photometric::YCBCR => (Model::Colour, ycbcr(fields, samples, codec)?),
        photometric::CIELAB | photometric::ICC_LAB if samples.float => (Model::Colour, Kind::Plain),
        photometric::CIELAB if whole_bytes => (Model::Colour, Kind::SignedLab),
        photometric::ICC_LAB if whole_bytes => (Model::Colour, Kind::OffsetLab),
        32803 | 34892 => return Err(Fault::unsupported("a camera's raw files")),
        other => {
            return Err(Fault::unsupported(format_args!(
                "these samples of photometric kind {other}"
            )));
        }
    };

    let (own, name) = match kind {
        Kind::Palette(_) => (1, "a palette"),
        _ => (model.samples(), model.name()),
    };
    if samples.count != own && samples.count != own + 1 {
        let (count, most) = (samples.count, own + 1);
        let cause =
            format_args!("it has {count} channels, but {name} has {own}, or {most} with alpha");
        return Err(Fault::new(ErrorKind::Unsupported, cause));
    }
    let alpha = match extras.last() {
        _ if samples.count == own => None,
        Some(1) if matches!(kind, Kind::Plain | Kind::Bands) => Some(Alpha::Premultiplied),
        Some(1) => return Err(Fault::unsupported("premultiplied samples of this kind")),
        // OpenCV writes alpha and leaves the field out.
        Some(2) | None => Some(Alpha::Straight),
        Some(_) => None,
    };
    let depth = match (&kind, samples.depth()) {
        (Kind::Palette(colours), Depth::U8)
            if colours.as_flattened().iter().all(|v| v % 257 == 0) =>
        {
            Depth::U8
        }
        (Kind::Palette(_), _) => Depth::U16,
        // Their 16-bit codes are not ours, and would be rounded again.
        (Kind::SignedLab | Kind::OffsetLab, Depth::U16) => Depth::F32,
        (_, depth) => depth,
    };
    Ok(Pixels { kind, stored: Stored { model, alpha, depth } })
}

fn palette(fields: &Directory, bits: usize) -> Attempt<Kind> {
    let (values, count) = (fields.integers(tag::PALETTE), 1 << bits);
    if values.len() != 3 * count || values.iter().any(|v| *v > 0xffff) {
        return Err(Fault::damaged("its palette is missing or of the wrong size"));
    }
    // Pillow puts 8-bit values in the high byte, and some old programs in the low byte.
    let high = values.iter().all(|v| v & 0xff == 0);
    let low = values.iter().all(|v| *v <= 0xff);
    let full = |v: u64| {
        (if high {
            v / 256 * 257
        } else if low {
            v * 257
        } else {
            v
        }) as u16
    };
    Ok(Kind::Palette((0..count).map(|i| [0, 1, 2].map(|c| full(values[c * count + i]))).collect()))
}

fn ycbcr(fields: &Directory, samples: &Samples, codec: &Codec) -> Attempt<Kind> {
    let is = |tag, usual: &[f64]| {
        let values = fields.numbers(tag);
        values.iter().zip(usual).all(|(value, usual)| (value - usual).abs() < 1e-3)
    };
    let full = fields.integers(tag::SUBSAMPLING) == [1, 1];
    match codec {
        Codec::Jpeg { ycbcr: true, .. } => Ok(Kind::Plain),
        _ if full
            && samples.bits == 8
            && is(tag::LUMA_WEIGHTS, &[0.299, 0.587, 0.114])
            && is(tag::BLACK_AND_WHITE, &[0.0, 255.0, 128.0, 255.0, 128.0, 255.0]) =>
        {
            Ok(Kind::Ycbcr)
        }
        _ => Err(Fault::unsupported("subsampled or narrow-range YCbCr pixels outside JPEG")),
    }
}

fn describe(fields: &Directory, grid: &Grid, samples: &Samples, pixels: &Pixels) -> Header {
    let stored = pixels.stored;
    let is_lab = matches!(interpretation(fields), Ok(photometric::CIELAB | photometric::ICC_LAB));
    let kind = match pixels.kind {
        Kind::Palette(_) => "palette",
        Kind::Bands => "bands",
        _ if is_lab => "CIELab",
        _ => stored.model.name(),
    };
    let kind = format!("{}{kind}", if samples.float { "float " } else { "" });
    let planes = if samples.planes > 1 { ", planes" } else { "" };
    let words = format!("{}, {grid}{planes}", storage(samples.bits, &kind, stored.alpha.is_some()));

    let mut header = Header::new(grid.width, grid.height, stored, words);
    header.streams = true;
    if is_lab {
        header.depth = samples.depth();
        header.tags.standard = Some(match fields.numbers(tag::WHITE_POINT)[..] {
            [] => Standard::Lab(None),
            [x, y] => Standard::Lab(Some([x, y])),
            _ => Standard::Broken("a damaged WhitePoint tag".to_owned()),
        });
    } else {
        header.tags.standard =
            fields.get(tag::ICC_PROFILE).map(|icc| Standard::Icc(icc.bytes.clone()));
    }
    header.tags.text = fields.get(DESCRIPTION).map(|text| text.bytes.clone()).unwrap_or_default();
    if samples.float || matches!(pixels.kind, Kind::Bands) {
        header.tags.default = None;
    }
    if samples.count > pixels.samples_used() {
        header
            .omissions
            .push("its last channel is not marked as alpha, and is left out".to_owned());
    }
    header
}
