//! Writes baseline JPEG. Bands are encoded apart, on several threads, and joined by restart
//! markers, at which a decoder forgets all that came before.

use std::fs::File;
use std::io::{BufWriter, Write};

use jpeg_encoder::{ColorType, EncodingError, PixelDensity, PixelDensityUnit, SamplingFactor};
use rayon::prelude::*;

use super::baseline::Coder;
use super::tags::{EXIF, RESOURCES, XMP};
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::{Attempt, Fault};
use crate::io::metadata::{COMMENT, Content, Density, Exif, Metadata, photoshop};
use crate::io::stored::Model;

/// The most bytes in a segment.
const ROOM: usize = 65_533;
/// About how many blocks of 8x8 pixels lie between two restart markers.
const INTERVAL: usize = 2048;

pub(in crate::io::formats) fn create(
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    let interval = INTERVAL.next_multiple_of(picture.width.div_ceil(8));
    let (own, restart) = (segments(picture, metadata), (interval as u16).to_be_bytes());
    let model = one_pixel(picture, metadata.take_density()).map_err(Fault::invalid)?;
    let (mut header, is_cmyk) = (header_of(&model), picture.stored.model == Model::Cmyk);
    if is_cmyk {
        header = for_inks(header);
    }
    let coder = Coder::new(&header);
    // Ours follow JFIF's segment, which is the first.
    let start = usize::from(!is_cmyk);
    header.splice(start..start, own.iter().map(|(marker, data)| (*marker, &data[..])));
    header.insert(header.len() - 1, (0xdd, &restart));
    let mut out = BufWriter::new(file);
    out.write_all(&[0xff, 0xd8])?;
    for (marker, data) in header {
        let mut segment = [&[0xff, marker], &(data.len() as u16 + 2).to_be_bytes(), data].concat();
        if marker == 0xc0 {
            let size = [picture.height, picture.width].map(|side| (side as u16).to_be_bytes());
            segment[5..9].copy_from_slice(size.as_flattened());
        }
        out.write_all(&segment)?;
    }
    Ok(Box::new(Scan { out, coder, width: picture.width, interval, bands: 0 }))
}

/// The markers and contents of the segments for all that JPEG has room for, but the profile.
fn segments(picture: &Picture, metadata: &mut Metadata) -> Vec<(u8, Vec<u8>)> {
    let named = |marker: u8, name: &[u8], data: &[u8]| (marker, [name, data].concat());
    let mut all = Vec::new();
    // Inks have no JFIF segment to hold their resolution.
    let density = Some(metadata.density_fields())
        .filter(|fields| picture.stored.model == Model::Cmyk && !fields.0.is_empty());
    let exif = metadata.take_exif_block(ROOM - EXIF.len());
    let exif = exif.or_else(|| Some(Exif::default().block(&density?)));
    all.extend(exif.map(|block| named(0xe1, EXIF, &block)));
    all.extend(metadata.take_xmp(ROOM - XMP.len()).map(|packet| named(0xe1, XMP, &packet)));
    let mut resources =
        metadata.take_iptc().map_or(Vec::new(), |iptc| photoshop::iptc_resource(&iptc));
    resources.extend(metadata.take_resources());
    all.extend(resources.chunks(ROOM - RESOURCES.len()).map(|part| named(0xed, RESOURCES, part)));
    all.extend(metadata.take(|content| match content {
        Content::XmpExtension(data) => Some((0xe1, data.clone())),
        Content::Text(text) if text.keyword == COMMENT && text.words.len() <= ROOM => {
            Some((0xfe, text.words.clone()))
        }
        _ => None,
    }));
    // Only a space with tables for curves can outgrow this, and its profile has them. Ours comes
    // first, as readers that keep one comment keep the last.
    if picture.tags.text.len() <= ROOM {
        let first_comment = all.iter().position(|segment| segment.0 == 0xfe).unwrap_or(all.len());
        all.insert(first_comment, (0xfe, picture.tags.text.clone()));
    }
    all
}

/// A file of one pixel, whose header has the picture's tables, density and profile.
fn one_pixel(picture: &Picture, density: Option<Density>) -> Result<Vec<u8>, EncodingError> {
    let mut file = Vec::new();
    let mut encoder = jpeg_encoder::Encoder::new(&mut file, picture.quality);
    // Colour is the subject here, so it keeps its full resolution.
    encoder.set_sampling_factor(SamplingFactor::F_1_1);
    if let Some(given) = density {
        let (pixels, unit) = match given.per_inch {
            true => (given.pixels, PixelDensityUnit::Inches),
            false => (given.ratio(60_000.0), PixelDensityUnit::PixelAspectRatio),
        };
        let density = pixels.map(|v| v.round().max(1.0) as u16).into();
        encoder.set_density(PixelDensity { density, unit });
    }
    if let Some(profile) = picture.tags.profile() {
        encoder.add_icc_profile(profile)?;
    }
    let kind = match picture.stored.model {
        Model::Gray => ColorType::Luma,
        Model::Color => ColorType::Rgb,
        Model::Cmyk => ColorType::Cmyk,
    };
    encoder.encode(&[0; 4], 1, 1, kind)?;
    Ok(file)
}

/// The markers and contents of that file's segments, up to the scan's.
fn header_of(file: &[u8]) -> Vec<(u8, &[u8])> {
    let (mut segments, mut rest) = (Vec::new(), &file[2..]);
    while segments.last().is_none_or(|(marker, _)| *marker != 0xda) {
        let segment;
        (segment, rest) = rest.split_at(2 + usize::from(u16::from_be_bytes([rest[2], rest[3]])));
        segments.push((segment[1], &segment[4..]));
    }
    segments
}

/// JFIF is only for grey and Y′CbCr, and the encoder would code three of the inks with the coarser
/// tables of chroma. Here all four get those of luma, as in libjpeg.
fn for_inks(header: Vec<(u8, &[u8])>) -> Vec<(u8, &[u8])> {
    // The depth, the size and each component's name, sampling and table.
    const FRAME: &[u8] = &[8, 0, 1, 0, 1, 4, b'C', 17, 0, b'M', 17, 0, b'Y', 17, 0, b'K', 17, 0];
    // Each component's name and tables, and all 64 coefficients.
    const SCAN: &[u8] = &[4, b'C', 0, b'M', 0, b'Y', 0, b'K', 0, 0, 63, 0];
    let segment = |(marker, data): (u8, _)| match marker {
        0xe0 => None,
        0xc0 => Some((marker, FRAME)),
        0xda => Some((marker, SCAN)),
        _ => Some((marker, data)),
    };
    let is_chromas =
        |(marker, data): &(u8, &[u8])| [0xc4, 0xdb].contains(marker) && data[0] & 15 != 0;
    header.into_iter().filter(|it| !is_chromas(it)).filter_map(segment).collect()
}

struct Scan {
    out: BufWriter<File>,
    coder: Coder,
    width: usize,
    interval: usize,
    /// How many have been written.
    bands: usize,
}

impl Encoder for Scan {
    fn block_rows(&self) -> usize {
        self.interval / self.width.div_ceil(8) * 8
    }

    fn write(&mut self, bands: &[&[u8]]) -> Attempt {
        let coded: Vec<_> =
            bands.par_iter().map(|band| self.coder.code(band, self.width)).collect();
        for band in coded {
            if self.bands > 0 {
                self.out.write_all(&[0xff, 0xd0 + ((self.bands - 1) % 8) as u8])?;
            }
            self.out.write_all(&band)?;
            self.bands += 1;
        }
        Ok(())
    }

    fn finish(&mut self) -> Attempt {
        self.out.write_all(&[0xff, 0xd9])?;
        Ok(self.out.flush()?)
    }
}
