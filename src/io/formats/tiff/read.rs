//! Works out from a TIFF's directory what its pixels are and where they lie.

use std::fs::File;
use std::io::BufReader;

use super::chunks::{Chunks, Grid};
use super::codec::Codec;
use super::fields::{Predictor, photometric, tag};
use super::pages::Pages;
use super::pixels::{Interpretation, Pixels};
use super::samples::Samples;
use super::stream::SharedFile;
use super::ycbcr::{Coding, Subsampling};
use crate::io::decoder::{Header, Opened, storage};
use crate::io::error::{Attempt, Fault};
use crate::io::ifd::{Directory, Parser};
use crate::io::metadata::{DESCRIPTION, PRIMARIES, TRANSFER_FUNCTION, colorimetry};
use crate::io::stored::{Model, Stored};
use crate::io::tags::{Standard, Transfer};
use crate::pixel::{Alpha, Depth};

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let mut parser = Parser::new(BufReader::new(&file))?;
    let pages = Pages::find(&mut parser)?;
    let wanted = |t| tag::is_needed(t) || [DESCRIPTION, PRIMARIES, TRANSFER_FUNCTION].contains(&t);
    let (fields, _) = parser.directory(pages.first, wanted)?;

    let codec = Codec::new(&fields)?;
    let samples = samples(&fields, &codec, parser.big_endian)?;
    let pixels = pixels(&fields, &samples, &codec)?;
    let grid = Grid::new(&fields, &samples, &codec, length)?;

    let mut header = describe(&fields, &grid, &samples, &pixels);
    header.storage += &format!(", {codec}{}", if parser.big { ", BigTIFF" } else { "" });
    header.first_of(pages.count, "pages");
    let outcome = header.metadata.read_directory(&mut parser, pages.first, &mut header.hints);
    header.after_exif(outcome);
    if let Some(others) = pages.lost {
        header.metadata.lose(others);
    }
    let as_stored =
        samples.bits == 8 * pixels.stored.depth.bytes() && (samples.float || samples.bits <= 16);
    if !(as_stored && matches!(pixels.kind, Interpretation::Plain | Interpretation::Bands)) {
        header.metadata.describe(None);
    }
    let source = SharedFile::new(file, fields.integer(tag::FILL_ORDER) == Some(2));
    Ok((header, Box::new(Chunks::new(source, codec, grid, samples, pixels))))
}

pub(super) fn raw() -> Fault {
    Fault::unread("camera raw files", "darktable or RawTherapee")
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
    let (float, signed) = match (uniform(fields, tag::SAMPLE_FORMAT)?, bits) {
        // 4 is "undefined", which readers are to take as 1.
        (1 | 4, 1..=16 | 24 | 32 | 64) => (false, false),
        (2, 8 | 16) if kind == photometric::CIELAB => (false, false),
        (2, 8 | 16 | 24 | 32 | 64) => (false, true),
        (3, 16 | 32 | 64) => (true, false),
        (format, _) => {
            let name = ["unsigned", "signed", "float"].get((format as usize).wrapping_sub(1));
            let name = name.unwrap_or(&"complex");
            return Err(Fault::unsupported(format_args!("{name} samples of {bits} bits")));
        }
    };
    let predictor = match fields.integer(tag::PREDICTOR).filter(|_| codec.takes_predictor()) {
        None | Some(1) => Predictor::None,
        Some(2) if matches!(bits, 8 | 16 | 32 | 64) => Predictor::Horizontal,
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
    let is_ycbcr = kind == photometric::YCBCR && !matches!(codec, Codec::Jpeg { ycbcr: true, .. });
    let subsampling = if is_ycbcr { Subsampling::new(fields)? } else { None };
    let samples =
        Samples { bits, float, signed, scaled, big_endian, predictor, count, planes, subsampling };
    if subsampling.is_some() && (count != 3 || predictor != Predictor::None) {
        return Err(Fault::unsupported("subsampled pixels with a predictor or more channels"));
    } else if !codec.can_hold(&samples) {
        return Err(Fault::unsupported(format_args!("these samples in {codec} compression")));
    }
    Ok(samples)
}

fn pixels(fields: &Directory, samples: &Samples, codec: &Codec) -> Attempt<Pixels> {
    let extras = fields.integers(tag::EXTRA_SAMPLES);
    // The field describes the last samples. 1 and 2 stand for the two kinds of alpha.
    let places = samples.count.saturating_sub(extras.len())..samples.count;
    let marked = places.zip(extras.iter().copied()).find(|(_, meaning)| matches!(meaning, 1 | 2));
    let codes = matches!(samples.depth(), Depth::U8 | Depth::U16);
    let whole_bytes = codes && samples.bits.is_multiple_of(8);
    let (model, kind) = match interpretation(fields)? {
        // Scientific programs store three bands as grey and two extras.
        photometric::BLACK_IS_ZERO
            if samples.count >= 3 && marked.is_none_or(|(at, _)| at >= 3) =>
        {
            (Model::Color, Interpretation::Bands)
        }
        photometric::BLACK_IS_ZERO => (Model::Gray, Interpretation::Plain),
        photometric::WHITE_IS_ZERO if !samples.float => (Model::Gray, Interpretation::Inverted),
        photometric::RGB => (Model::Color, Interpretation::Plain),
        photometric::PALETTE if codes => (Model::Color, palette(fields, samples.bits)?),
        photometric::INKS if matches!(fields.integer(tag::INK_SET), None | Some(1)) => {
            (Model::Cmyk, Interpretation::Plain)
        }
        photometric::YCBCR if matches!(codec, Codec::Jpeg { ycbcr: true, .. }) => {
            (Model::Color, Interpretation::Plain)
        }
        photometric::YCBCR if codes && samples.bits == 8 => {
            (Model::Color, Interpretation::Ycbcr(Coding::new(fields)?))
        }
        photometric::CIELAB | photometric::ICC_LAB if samples.float => {
            (Model::Color, Interpretation::Plain)
        }
        photometric::CIELAB if whole_bytes => (Model::Color, Interpretation::SignedLab),
        photometric::ICC_LAB if whole_bytes => (Model::Color, Interpretation::OffsetLab),
        32803 | 34892 => return Err(raw()),
        other => {
            return Err(Fault::unsupported(format_args!(
                "these samples of photometric kind {other}"
            )));
        }
    };

    let (own, name) = match kind {
        Interpretation::Palette(_) => (1, "a palette"),
        _ => (model.samples(), model.name()),
    };
    if samples.count < own {
        let count = samples.count;
        return Err(Fault::damaged(format_args!("it has {count} channels, but {name} has {own}")));
    }
    let marked = marked.filter(|(at, _)| *at >= own);
    let alpha = match marked {
        Some((_, 1)) if matches!(kind, Interpretation::Plain | Interpretation::Bands) => {
            Some(Alpha::Premultiplied)
        }
        Some((_, 1)) => return Err(Fault::unsupported("premultiplied samples of this kind")),
        Some(_) => Some(Alpha::Straight),
        // OpenCV writes alpha and leaves the field out.
        None => (extras.is_empty() && samples.count == own + 1).then_some(Alpha::Straight),
    };
    let alpha_at = marked.map_or(own, |(at, _)| at);
    let depth = match (&kind, samples.depth()) {
        (Interpretation::Palette(colors), Depth::U8)
            if colors.as_flattened().iter().all(|v| v % 257 == 0) =>
        {
            Depth::U8
        }
        (Interpretation::Palette(_), _) => Depth::U16,
        // Their 16-bit codes are not ours, and would be rounded again.
        (Interpretation::SignedLab | Interpretation::OffsetLab, Depth::U16) => Depth::F32,
        (_, depth) => depth,
    };
    Ok(Pixels { kind, stored: Stored { model, alpha, depth }, alpha_at })
}

fn palette(fields: &Directory, bits: usize) -> Attempt<Interpretation> {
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
    Ok(Interpretation::Palette(
        (0..count).map(|i| [0, 1, 2].map(|c| full(values[c * count + i]))).collect(),
    ))
}

fn describe(fields: &Directory, grid: &Grid, samples: &Samples, pixels: &Pixels) -> Header {
    let stored = pixels.stored;
    let is_lab = matches!(interpretation(fields), Ok(photometric::CIELAB | photometric::ICC_LAB));
    let kind = match pixels.kind {
        Interpretation::Palette(_) => "palette",
        Interpretation::Bands => "bands",
        _ if is_lab => "CIELab",
        _ => stored.model.name(),
    };
    let kind = format!(
        "{}{kind}",
        if samples.float {
            "float "
        } else if samples.signed {
            "signed "
        } else {
            ""
        }
    );
    let planes = if samples.planes > 1 { ", planes" } else { "" };
    let words = format!("{}, {grid}{planes}", storage(samples.bits, &kind, stored.alpha.is_some()));

    let mut header = Header::new(grid.width, grid.height, stored, words);
    header.streams = true;
    if is_lab {
        header.depth = samples.depth();
        let white = fields.numbers(tag::WHITE_POINT);
        match white[..] {
            [] => {}
            [x, y] => header.tags.standards.push(Standard::Lab(Some([x, y]))),
            _ => header.tags.standards.push(Standard::Empty("a damaged WhitePoint tag".to_owned())),
        }
        header.tags.standards.push(Standard::Lab(None));
    } else {
        let profile = fields.get(tag::ICC_PROFILE).map(|icc| Standard::Icc(icc.bytes.clone()));
        // For floats and bands there is no usual curve to go with the primaries.
        let has_curve = !samples.float && !matches!(pixels.kind, Interpretation::Bands);
        let numbers = colorimetry(fields, Transfer::TiffDefault);
        let numbers = numbers.filter(|_| has_curve && stored.model != Model::Cmyk);
        header.tags.standards.extend(profile.into_iter().chain(numbers));
    }
    header.tags.text = fields.get(DESCRIPTION).map(|text| text.bytes.clone()).unwrap_or_default();
    if samples.float || matches!(pixels.kind, Interpretation::Bands) {
        header.tags.default = None;
    }
    match samples.count - pixels.samples_used() {
        0 => {}
        1 => header
            .omissions
            .push("a channel that is neither its colour nor its alpha is left out".to_owned()),
        count => header.omissions.push(format!(
            "{count} channels that are neither its colour nor its alpha are left out"
        )),
    }
    header
}
