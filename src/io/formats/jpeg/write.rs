//! Writes baseline JPEG. Bands are encoded apart, on several threads, and joined by restart
//! markers, at which a decoder forgets all that came before.

use std::fs::File;
use std::io::{BufWriter, Write};

use jpeg_encoder::{ColorType, EncodingError, PixelDensity, PixelDensityUnit, SamplingFactor};
use rayon::prelude::*;

use crate::io::error::{Attempt, Fault};
use crate::io::formats::{Encoder, Picture};

/// The most bytes in a segment.
const ROOM: usize = 65_533;
/// About how many blocks of 8x8 pixels lie between two restart markers.
const INTERVAL: usize = 2048;

pub(in crate::io::formats) fn create(file: File, picture: &Picture) -> Attempt<Box<dyn Encoder>> {
    let interval = INTERVAL.next_multiple_of(picture.width.div_ceil(8));
    Ok(Box::new(Scan { out: BufWriter::new(file), picture: picture.clone(), interval, bands: 0 }))
}

struct Scan {
    out: BufWriter<File>,
    picture: Picture,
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
        let Picture { width, ref options, .. } = self.picture;
        let mut file = Vec::new();
        let mut encoder = jpeg_encoder::Encoder::new(&mut file, options.quality);
        // Colour is the subject here, so it keeps its full resolution.
        encoder.set_sampling_factor(SamplingFactor::F_1_1);
        if first {
            if let Some(resolution) = options.metadata.resolution() {
                let density = resolution.map(|v| v.round().max(1.0) as u16).into();
                encoder.set_density(PixelDensity { density, unit: PixelDensityUnit::Inches });
            }
            if let Some(exif) = options.metadata.exif_within(ROOM - b"Exif\0\0".len()) {
                encoder.add_exif_metadata(&exif)?;
            }
            if let Some(profile) = self.picture.profile_and_text().0 {
                encoder.add_icc_profile(&profile)?;
            }
        }
        let rows = band.len() / self.picture.row_bytes();
        encoder.encode(band, width as u16, rows as u16, ColorType::Rgb)?;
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
                self.out.write_all(&file[..scan])?;
                // Only a space with tables for curves can outgrow this, and its profile has them.
                let tag = self.picture.profile_and_text().1;
                if tag.len() <= ROOM {
                    self.segment(0xfe, tag.as_bytes())?;
                }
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
