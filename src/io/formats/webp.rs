//! WebP. Both kinds are read, and the lossless kind is written.

use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use image_webp::{ColorType, DecodingError, EncodingError, WebPDecoder, WebPEncoder};

use super::{Encoder, Header, Opened, Picture, storage, whole};
use crate::io::Metadata;
use crate::io::colour::Standard;
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer, require_memory, reserved};
use crate::pixel::Depth;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut start = [[0; 4]; 2];
    file.read_exact(start.as_flattened_mut())?;
    file.rewind()?;
    if u64::from(u32::from_le_bytes(start[1])) + 8 > length {
        return Err(Fault::cut());
    }
    let mut decoder = WebPDecoder::new(BufReader::new(file)).map_err(fault)?;
    // It bounds the tags, which cannot be longer than their file.
    decoder.set_memory_limit(usize::try_from(length).unwrap_or(usize::MAX));

    let (width, height) = decoder.dimensions();
    let stored = Stored::new(Model::Colour, decoder.has_alpha(), Depth::U8);
    let words = storage(8, "colour", decoder.has_alpha())
        + if decoder.is_lossy() { ", lossy" } else { ", lossless" };
    let mut header = Header::new(width as usize, height as usize, stored, words);
    header.first_of(decoder.num_frames() as usize, "frames");
    header.tags.standard = decoder.icc_profile().map_err(fault)?.map(Standard::Icc);
    header.tags.text = decoder.xmp_metadata().map_err(fault)?.unwrap_or_default();
    if let Some(block) = decoder.exif_metadata().map_err(fault)? {
        header.read_exif(&block);
    }

    let bytes = header.bytes();
    let decode = move || {
        // The decoder keeps a copy with alpha, and for an animation a canvas as well.
        require_memory(bytes.saturating_mul(if decoder.is_animated() { 4 } else { 3 }))?;
        let mut pixels = buffer(bytes)?;
        decoder.read_image(&mut pixels).map_err(fault)?;
        Ok(pixels)
    };
    Ok((header, whole(decode)))
}

fn fault(error: DecodingError) -> Fault {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::MemoryLimitExceeded => Fault::cut(),
        other => Fault::damaged(other),
    }
}

pub(super) fn create(file: File, picture: &Picture) -> Attempt<Box<dyn Encoder>> {
    let pixels = reserved(picture.row_bytes() * picture.height)?;
    Ok(Box::new(WebP { file, picture: picture.clone(), pixels }))
}

/// The encoder needs all the pixels at once.
struct WebP {
    file: File,
    picture: Picture,
    pixels: Vec<u8>,
}

impl Encoder for WebP {
    fn block_rows(&self) -> usize {
        self.picture.block_rows()
    }

    fn write(&mut self, blocks: &[&[u8]]) -> Attempt {
        blocks.iter().for_each(|block| self.pixels.extend_from_slice(block));
        Ok(())
    }

    fn finish(&mut self) -> Attempt {
        let Self { file, picture, pixels } = self;
        // The encoder keeps a copy with alpha, and all of its output.
        require_memory(pixels.len().saturating_mul(3))?;
        let mut out = BufWriter::new(&mut *file);
        let mut encoder = WebPEncoder::new(&mut out);
        let (profile, tag) = picture.profile_and_text();
        if let Some(profile) = profile {
            encoder.set_icc_profile(profile);
        }
        encoder.set_xmp_metadata(xmp(&tag).into_bytes());
        // EXIF is also the only place for the resolution.
        if picture.options.metadata != Metadata::default() {
            encoder.set_exif_metadata(picture.options.metadata.block());
        }
        let kind =
            if picture.format.channels.has_alpha() { ColorType::Rgba8 } else { ColorType::Rgb8 };
        match encoder.encode(pixels, picture.width as u32, picture.height as u32, kind) {
            Ok(()) => Ok(out.flush()?),
            Err(EncodingError::IoError(error)) => Err(error.into()),
            Err(other) => Err(Fault::invalid(other)),
        }
    }
}

/// An XMP packet with the text tag, none of whose characters needs escaping.
fn xmp(tag: &str) -> String {
    format!(
        "<x:xmpmeta xmlns:x=\"adobe:ns:meta/\">\
         <rdf:RDF xmlns:rdf=\"http://www.w3.org/1999/02/22-rdf-syntax-ns#\">\
         <rdf:Description rdf:about=\"\" xmlns:tristim=\"urn:tristim:\" tristim:tag=\"{tag}\"/>\
         </rdf:RDF></x:xmpmeta>"
    )
}
