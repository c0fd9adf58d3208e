//! Writes strips, and then the directory. Only then is it known whether BigTIFF is needed.

use std::fs::File;
use std::io::{BufWriter, Seek, Write};

use rayon::prelude::*;

use super::samples::Samples;
use super::{Predictor, photometric, tag};
use crate::io::Compression;
use crate::io::colour::{Standard, text};
use crate::io::error::Attempt;
use crate::io::formats::deflate::{Framing, deflate, deflate_floats};
use crate::io::formats::{Encoder, Picture};
use crate::io::ifd::{self, Directory, Field};
use crate::io::metadata::DESCRIPTION;
use crate::io::quantise::Quantiser;
use crate::io::stored::buffer;
use crate::pixel::{Alpha, Depth};
use crate::space::Space;

/// Room for either kind of signature.
const START: u64 = 16;

pub(in crate::io::formats) fn create(file: File, picture: &Picture) -> Attempt<Box<dyn Encoder>> {
    let Picture { format, ref space, ref options, .. } = *picture;
    let float = format.depth.max_code().is_none();
    let predictor = match (options.compression, float) {
        (Compression::None, _) => Predictor::None,
        (_, false) => Predictor::Horizontal,
        // tifffile needs another package to read the floating-point predictor.
        (Compression::Fast, true) => Predictor::None,
        (Compression::Small, true) => Predictor::FloatingPoint,
    };
    let (bits, count) = (8 * format.depth.bytes(), format.channels.count());
    let samples =
        Samples { bits, float, scaled: true, big_endian: false, predictor, count, planes: 1 };
    // Premultiplied codes are not CIELab's in any reader's eyes.
    let is_lab =
        Space::LAB.with_white(space.white()).as_ref() == Ok(space) && !format.is_premultiplied();

    let mut out = BufWriter::new(file);
    out.write_all(&[0; START as usize])?;
    Ok(Box::new(Strips { out, picture: picture.clone(), samples, is_lab, sizes: Vec::new() }))
}

struct Strips {
    out: BufWriter<File>,
    picture: Picture,
    samples: Samples,
    is_lab: bool,
    sizes: Vec<u64>,
}

impl Strips {
    fn has_signed_codes(&self) -> bool {
        self.is_lab && !self.samples.float
    }

    /// In 16 bits, our a and b are in steps of 1/257, and TIFF's of 1/256.
    fn has_own_steps(&self) -> bool {
        self.is_lab && self.picture.format.depth == Depth::U16
    }

    /// Takes half the range from a and b in packed rows. Differences are not changed by that, so
    /// after the predictor only the first pixel of a row is.
    fn sign(&self, strip: &mut [u8]) {
        let (size, pixel_bytes) = (self.samples.bits / 8, self.picture.format.bytes());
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
        let mut fields = Directory::default();
        let offsets =
            self.sizes.iter().scan(START, |next, size| Some(std::mem::replace(next, *next + size)));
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
        set(
            tag::COMPRESSION,
            if picture.options.compression == Compression::None { 1 } else { 8 },
            1,
        );
        set(tag::PHOTOMETRIC, if self.is_lab { photometric::CIELAB } else { photometric::RGB }, 1);
        if samples.predictor != Predictor::None {
            set(tag::PREDICTOR, samples.predictor as u16, 1);
        }
        if picture.format.channels.has_alpha() {
            set(tag::EXTRA_SAMPLES, if picture.format.alpha == Alpha::Straight { 2 } else { 1 }, 1);
        }

        let (profile, mut tag) = picture.profile_and_text();
        if let Some(profile) = profile {
            fields.set(tag::ICC_PROFILE, Field::opaque(&profile));
        } else if self.is_lab {
            let white = picture.space.white().xy();
            fields.set(tag::WHITE_POINT, Field::rationals(&white));
            tag = text::write(&picture.space, Some(&Standard::Lab(Some(white))));
        }
        let lines: Vec<_> =
            picture.options.metadata.description().into_iter().chain([tag.as_bytes()]).collect();
        fields.set(DESCRIPTION, Field::ascii(&lines.join(&b'\n')));
        fields
    }
}

impl Encoder for Strips {
    fn block_rows(&self) -> usize {
        self.picture.block_rows()
    }

    fn write(&mut self, blocks: &[&[u8]]) -> Attempt {
        let (row_bytes, compression) = (self.picture.row_bytes(), self.picture.options.compression);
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

    fn quantiser(&self, mut usual: Quantiser) -> Quantiser {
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
        let Self { out, picture, sizes, .. } = self;
        let end = START + sizes.iter().sum::<u64>();
        let lay_out = |big| {
            let mut tail = Vec::new();
            let first = picture.options.metadata.append_to(&fields, &mut tail, end, big);
            (ifd::signature(first, big), tail)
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
