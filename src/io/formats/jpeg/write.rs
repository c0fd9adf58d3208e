//! Writes baseline JPEG. Bands are encoded apart, on several threads, and joined by restart
//! markers, at which a decoder forgets all that came before.

use std::fs::File;
use std::io::{BufWriter, Write};

use jpeg_encoder::{ColorType, EncodingError, PixelDensity, PixelDensityUnit, SamplingFactor};
use rayon::prelude::*;

use super::tags::{EXIF, RESOURCES, XMP};
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::{Attempt, Fault};
use crate::io::metadata::{COMMENT, Content, Density, Metadata, photoshop};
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
    let segments = segments(picture, metadata);
    let (out, density) = (BufWriter::new(file), metadata.take_density());
    Ok(Box::new(Scan { out, picture: picture.clone(), segments, density, interval, bands: 0 }))
}

/// The markers and contents of the segments for all that JPEG has room for, but the profile.
fn segments(picture: &Picture, metadata: &mut Metadata) -> Vec<(u8, Vec<u8>)> {
    let named = |marker: u8, name: &[u8], data: &[u8]| (marker, [name, data].concat());
    let mut all = Vec::new();
    all.extend(metadata.take_exif_block(ROOM - EXIF.len()).map(|block| named(0xe1, EXIF, &block)));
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

struct Scan {
    out: BufWriter<File>,
    picture: Picture,
    segments: Vec<(u8, Vec<u8>)>,
    density: Option<Density>,
    interval: usize,
    /// How many have been written.
    bands: usize,
}

impl Scan {
    fn segment(&mut self, marker: u8, data: &[u8]) -> Attempt {
        let length = (data.len() as u16 + 2).to_be_bytes();
        Ok(self.out.write_all(&[&[0xff, marker], &length, data].concat())?)
    }

    /// A band as a file of its own. All have the same tables, and the first has the tags.
    fn encode(&self, band: &[u8], first: bool) -> Result<Vec<u8>, EncodingError> {
        let Picture { width, stored, quality, ref tags, .. } = self.picture;
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, quality);
        // Colour is the subject here, so it keeps its full resolution.
        encoder.set_sampling_factor(SamplingFactor::F_1_1);
        if first {
            if let Some(given) = self.density {
                let (pixels, unit) = match given.per_inch {
                    true => (given.pixels, PixelDensityUnit::Inches),
                    false => (given.ratio(60_000.0), PixelDensityUnit::PixelAspectRatio),
                };
                let density = pixels.map(|v| v.round().max(1.0) as u16).into();
                encoder.set_density(PixelDensity { density, unit });
            }
            if let Some(profile) = tags.profile() {
                encoder.add_icc_profile(profile)?;
            }
        }
        let kind = match stored.model {
            Model::Gray => ColorType::Luma,
            Model::Color => ColorType::Rgb,
            // The encoder inverts the inks, and writes Adobe's segment to say so.
            Model::Cmyk => ColorType::Cmyk,
        };
        let rows = band.len() / self.picture.row_bytes();
        encoder.encode(band, width as u16, rows as u16, kind)?;
        Ok(file)
    }
}

/// Where a segment starts and ends in the encoder's output, which has it and has no gaps.
fn find(file: &[u8], marker: u8) -> (usize, usize) {
    let end = |start: usize| {
        start + 2 + usize::from(u16::from_be_bytes([file[start + 2], file[start + 3]]))
    };
    let mut start = 2;
    while file[start + 1] != marker {
        start = end(start);
    }
    (start, end(start))
}

impl Encoder for Scan {
    fn block_rows(&self) -> usize {
        self.interval / self.picture.width.div_ceil(8) * 8
    }

    fn write(&mut self, bands: &[&[u8]]) -> Attempt {
        let files =
            bands.par_iter().enumerate().map(|(i, band)| self.encode(band, self.bands + i == 0));
        for mut file in files.collect::<Result<Vec<_>, _>>().map_err(Fault::invalid)? {
            let (scan, coded) = find(&file, 0xda);
            if self.bands == 0 {
                let height = find(&file, 0xc0).0 + 5;
                file[height..][..2].copy_from_slice(&(self.picture.height as u16).to_be_bytes());
                let jfif = find(&file, 0xe0).1;
                self.out.write_all(&file[..jfif])?;
                for (marker, data) in std::mem::take(&mut self.segments) {
                    self.segment(marker, &data)?;
                }
                self.out.write_all(&file[jfif..scan])?;
                self.segment(0xdd, &(self.interval as u16).to_be_bytes())?;
                self.out.write_all(&file[scan..coded])?;
            } else {
                self.out.write_all(&[0xff, 0xd0 + ((self.bands - 1) % 8) as u8])?;
            }
            self.out.write_all(&file[coded..file.len() - 2])?;
            self.bands += 1;
        }
        Ok(())
    }

    fn finish(&mut self) -> Attempt {
        self.out.write_all(&[0xff, 0xd9])?;
        Ok(self.out.flush()?)
    }
}
