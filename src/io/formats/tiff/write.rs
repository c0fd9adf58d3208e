//! Writes strips, and then the directory. Only then is it known whether BigTIFF is needed.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use rayon::prelude::*;

use super::fields::{Predictor, photometric, tag};
use super::samples::Samples;
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::Attempt;
use crate::io::formats::deflate::{Framing, deflate, deflate_floats};
use crate::io::ifd::{Assembler, Directory, Field, IPTC};
use crate::io::metadata::{Content, DESCRIPTION, Exif, Metadata, RESOURCES, XMP};
use crate::io::options::Compression;
use crate::io::stored::{Model, buffer};
use crate::io::tags::Standard;
use crate::pixel::{Alpha, Depth};
use crate::plan::Codes;

/// Room for either kind of signature.
const START: u64 = 16;

pub(in crate::io::formats) fn create(
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    let Picture { stored, compression, .. } = *picture;
    let float = stored.depth.max_code().is_none();
    let predictor = match (compression, float) {
        (Compression::None, _) => Predictor::None,
        (_, false) => Predictor::Horizontal,
        // tifffile needs another package to read the floating-point predictor.
        (Compression::Fast, true) => Predictor::None,
        (Compression::Small, true) => Predictor::FloatingPoint,
    };
    let (bits, count) = (8 * stored.depth.bytes(), stored.samples());
    let samples = Samples {
        bits,
        float,
        signed: false,
        scaled: true,
        big_endian: false,
        predictor,
        count,
        planes: 1,
        subsampling: None,
    };
    let (exif, carried) = (metadata.take_tiff_exif(START), carried(metadata));
    let mut out = BufWriter::new(file);
    let (offset, note) = exif.pinned_bytes().unwrap_or((START, Vec::new()));
    out.write_all(&[buffer(offset as usize)?, note].concat())?;
    let start = out.stream_position()?;
    let (picture, is_lab) = (picture.clone(), picture.tags.is_lab());
    Ok(Box::new(Strips { out, picture, samples, is_lab, exif, carried, start, sizes: Vec::new() }))
}

/// The fields for all that TIFF has room for, but EXIF.
fn carried(metadata: &mut Metadata) -> Directory {
    let mut fields = metadata.density_fields();
    metadata.take_density();
    fields.0.extend(metadata.take(|content| match content {
        Content::Field(tag, field) => Some((*tag, field.clone())),
        _ => None,
    }));
    fields.0.extend(metadata.take_xmp(usize::MAX).map(|packet| (XMP, Field::bytes(&packet))));
    fields.0.extend(metadata.take_iptc().map(|records| (IPTC, Field::iptc(&records))));
    let resources = metadata.take_resources();
    if !resources.is_empty() {
        fields.set(RESOURCES, Field::bytes(&resources));
    }
    fields
}

struct Strips {
    out: BufWriter<File>,
    picture: Picture,
    samples: Samples,
    is_lab: bool,
    exif: Exif,
    carried: Directory,
    /// Where the first strip is.
    start: u64,
    sizes: Vec<u64>,
}

impl Strips {
    fn has_signed_codes(&self) -> bool {
        self.is_lab && !self.samples.float
    }

    /// In 16 bits, our a and b are in steps of 1/257, and TIFF's of 1/256.
    fn has_own_steps(&self) -> bool {
        self.is_lab && self.picture.stored.depth == Depth::U16
    }

    /// Takes half the range from a and b in packed rows. Differences are not changed by that, so
    /// after the predictor only the first pixel of a row is.
    fn sign(&self, strip: &mut [u8]) {
        let (size, pixel_bytes) = (self.samples.bits / 8, self.picture.stored.bytes());
        let step = if self.samples.predictor == Predictor::None {
            pixel_bytes
        } else {
            self.picture.row_bytes()
        };
        for pixel in strip.chunks_exact_mut(step) {
            pixel[2 * size - 1] ^= 0x80;
            pixel[3 * size - 1] ^= 0x80;
        }
    }

    fn directory(&self) -> Directory {
        let Self { picture, samples, .. } = self;
        let mut fields = self.carried.clone();
        let offsets = self
            .sizes
            .iter()
            .scan(self.start, |next, size| Some(std::mem::replace(next, *next + size)));
        fields.set(tag::STRIP_OFFSETS, Field::longs(&offsets.collect::<Vec<_>>()));
        fields.set(tag::STRIP_BYTES, Field::longs(&self.sizes));
        fields.set(tag::WIDTH, Field::longs(&[picture.width as u64]));
        fields.set(tag::HEIGHT, Field::longs(&[picture.height as u64]));
        fields.set(
            tag::ROWS_PER_STRIP,
            Field::longs(&[self.block_rows().min(picture.height) as u64]),
        );

        let mut set = |tag, value: u16, count| fields.set(tag, Field::shorts(&vec![value; count]));
        set(tag::BITS, samples.bits as u16, samples.count);
        set(tag::SAMPLE_FORMAT, if samples.float { 3 } else { 1 }, samples.count);
        set(tag::SAMPLES, samples.count as u16, 1);
        set(tag::PLANAR, 1, 1);
        set(tag::COMPRESSION, if picture.compression == Compression::None { 1 } else { 8 }, 1);
        let kind = match picture.stored.model {
            Model::Gray => photometric::BLACK_IS_ZERO,
            Model::Cmyk => photometric::INKS,
            _ if self.is_lab => photometric::CIELAB,
            _ => photometric::RGB,
        };
        set(tag::PHOTOMETRIC, kind, 1);
        if samples.predictor != Predictor::None {
            set(tag::PREDICTOR, samples.predictor as u16, 1);
        }
        if let Some(alpha) = picture.stored.alpha {
            set(tag::EXTRA_SAMPLES, if alpha == Alpha::Straight { 2 } else { 1 }, 1);
        }

        for standard in &picture.tags.standards {
            match standard {
                Standard::Icc(profile) => fields.set(tag::ICC_PROFILE, Field::opaque(profile)),
                Standard::Lab(Some(white)) => fields.set(tag::WHITE_POINT, Field::rationals(white)),
                _ => {}
            }
        }
        let lines: Vec<_> =
            self.exif.description().into_iter().chain([&picture.tags.text[..]]).collect();
        fields.set(DESCRIPTION, Field::ascii(&lines.join(&b'\n')));
        fields
    }
}

impl Encoder for Strips {
    fn block_rows(&self) -> usize {
        self.picture.block_rows()
    }

    fn write(&mut self, blocks: &[&[u8]]) -> Attempt {
        let (row_bytes, compression) = (self.picture.row_bytes(), self.picture.compression);
        let strips = blocks.par_iter().map(|block| {
            let mut strip = buffer(block.len())?;
            let rows = block.chunks_exact(row_bytes).zip(strip.chunks_exact_mut(row_bytes));
            rows.for_each(|(row, out)| self.samples.pack(row, out));
            if self.has_signed_codes() {
                self.sign(&mut strip);
            }
            match compression {
                Compression::None => Ok(strip),
                Compression::Fast if self.samples.float => deflate_floats(&strip),
                _ => deflate(&strip, compression, Framing::Zlib),
            }
        });
        for strip in strips.collect::<Attempt<Vec<_>>>()? {
            self.out.write_all(&strip)?;
            self.sizes.push(strip.len() as u64);
        }
        Ok(())
    }

    fn codes(&self, mut usual: Codes) -> Codes {
        if self.has_own_steps() {
            usual.scale[1..3].fill(256.0);
            usual.offset[1..3].fill(32768.0);
        }
        usual
    }

    fn recode(&self, rows: &[u8]) -> Option<Vec<u8>> {
        let mut rows = self.has_own_steps().then(|| rows.to_vec())?;
        let pixels = rows.as_chunks_mut().0.chunks_exact_mut(self.samples.count);
        for code in pixels.flat_map(|pixel| &mut pixel[1..3]) {
            let usual = u32::from(u16::from_ne_bytes(*code));
            *code = (((usual * 256 + 128) / 257) as u16).to_ne_bytes();
        }
        Some(rows)
    }

    fn finish(&mut self) -> Attempt {
        let fields = self.directory();
        let Self { out, exif, start, sizes, .. } = self;
        let end = *start + sizes.iter().sum::<u64>();
        let lay_out = |big| {
            let mut tail = Assembler::new(end, big, false, 0..0);
            let first = exif.append_to(&fields, &mut tail);
            (tail.signature(first), tail.bytes)
        };
        let (mut signature, mut tail) = lay_out(false);
        if end + tail.len() as u64 > u64::from(u32::MAX) {
            (signature, tail) = lay_out(true);
        }
        out.write_all(&tail)?;
        out.rewind()?;
        out.write_all(&signature)?;
        Ok(out.flush()?)
    }
}
