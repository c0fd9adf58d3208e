//! WebP. Both kinds are read, and the lossless kind is written.

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, SeekFrom, Write};

use image_webp::{ColorType, DecodingError, EncodingError, WebPDecoder, WebPEncoder};

use crate::io::decoder::{Header, Opened, holds_data, storage, whole};
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::{Attempt, Fault};
use crate::io::metadata::{Content, Metadata, printable, xmp};
use crate::io::stored::{Model, Stored, buffer, require_memory, reserved};
use crate::io::tags::Standard;
use crate::pixel::Depth;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut start = [[0; 4]; 2];
    file.read_exact(start.as_flattened_mut())?;
    let end = u64::from(u32::from_le_bytes(start[1])) + 8;
    if end > length {
        return Err(Fault::cut());
    }
    let mut source = BufReader::new(file);
    let unknown = unknown_chunks(&mut source, end)?;
    source.seek(SeekFrom::Start(end))?;
    let has_more = holds_data(&mut source)?;
    source.rewind()?;
    let mut decoder = WebPDecoder::new(source).map_err(fault)?;
    // It bounds the tags, which cannot be longer than their file.
    decoder.set_memory_limit(usize::try_from(length).unwrap_or(usize::MAX));

    let (width, height) = decoder.dimensions();
    let stored = Stored::new(Model::Color, decoder.has_alpha(), Depth::U8);
    let words = storage(8, "colour", decoder.has_alpha())
        + if decoder.is_lossy() { ", lossy" } else { ", lossless" };
    let mut header = Header::new(width as usize, height as usize, stored, words);
    header.first_of(decoder.num_frames() as usize, "frames");
    header.tags.standards.extend(decoder.icc_profile().map_err(fault)?.map(Standard::Icc));
    header.tags.text = decoder.xmp_metadata().map_err(fault)?.unwrap_or_default();
    header.metadata.add_xmp(&header.tags.text);
    unknown.iter().for_each(|name| header.metadata.lose(format!("{} chunk", printable(name))));
    header.after_end(has_more);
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

/// The names of the chunks before `end` that the decoder passes over.
fn unknown_chunks(source: &mut BufReader<File>, end: u64) -> Attempt<BTreeSet<[u8; 4]>> {
    const KNOWN: [&[u8; 4]; 9] =
        [b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF", b"ICCP", b"EXIF", b"XMP "];
    let (mut names, mut position) = (BTreeSet::new(), source.seek(SeekFrom::Start(12))?);
    while position + 8 <= end && names.len() < 16 {
        let mut head = [[0; 4]; 2];
        source.read_exact(head.as_flattened_mut())?;
        let size = u64::from(u32::from_le_bytes(head[1])).next_multiple_of(2);
        names.extend(Some(head[0]).filter(|name| !KNOWN.contains(&name)));
        source.seek_relative(size.cast_signed())?;
        position += 8 + size;
    }
    Ok(names)
}

/// The rows of a TIFF's chunk of `width` by at most `height` pixels, of three or four `samples`.
pub(super) fn decode_chunk(
    bytes: &[u8],
    [width, height]: [usize; 2],
    samples: usize,
) -> Attempt<Vec<u8>> {
    let mut decoder = WebPDecoder::new(std::io::Cursor::new(bytes)).map_err(fault)?;
    let (across, down) = decoder.dimensions();
    if across as usize != width || down as usize > height || decoder.is_animated() {
        return Err(Fault::damaged("a WebP in it is not the size of its strip or tile"));
    }
    let (own, count) = (3 + usize::from(decoder.has_alpha()), width * down as usize);
    require_memory(count * 16)?;
    let mut pixels = buffer(count * own)?;
    decoder.read_image(&mut pixels).map_err(fault)?;
    if own == samples {
        return Ok(pixels);
    }
    // An encoder leaves out alpha that is all opaque.
    Ok(pixels
        .chunks_exact(own)
        .flat_map(|p| [p[0], p[1], p[2], 255].into_iter().take(samples))
        .collect())
}

fn fault(error: DecodingError) -> Fault {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::MemoryLimitExceeded => Fault::cut(),
        other => Fault::damaged(other),
    }
}

pub(super) fn create(
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    let pixels = reserved(picture.row_bytes() * picture.height)?;
    let carried = metadata.take_one(|content| match content {
        Content::Xmp(packet) => xmp::with_tag(Some(packet), &picture.tags.text),
        _ => None,
    });
    let xmp = carried.or_else(|| xmp::with_tag(None, &picture.tags.text)).unwrap_or_default();
    // EXIF is also the only place for the resolution.
    let (fields, density) = (metadata.take_exif(i32::MAX as usize), metadata.density_fields());
    let any = metadata.take_density().is_some() || !fields.is_empty();
    let exif = if any { fields.block(&density) } else { Vec::new() };
    Ok(Box::new(WebP { file, picture: picture.clone(), pixels, xmp, exif }))
}

/// The encoder needs all the pixels at once.
struct WebP {
    file: File,
    picture: Picture,
    pixels: Vec<u8>,
    xmp: Vec<u8>,
    /// Empty for none.
    exif: Vec<u8>,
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
        let Self { file, picture, pixels, xmp, exif } = self;
        // The encoder keeps a copy with alpha, and all of its output.
        require_memory((picture.width * picture.height).saturating_mul(12))?;
        let mut out = BufWriter::new(&mut *file);
        let mut encoder = WebPEncoder::new(&mut out);
        if let Some(profile) = picture.tags.profile() {
            encoder.set_icc_profile(profile.to_vec());
        }
        encoder.set_xmp_metadata(std::mem::take(xmp));
        encoder.set_exif_metadata(std::mem::take(exif));
        let kinds = [ColorType::L8, ColorType::La8, ColorType::Rgb8, ColorType::Rgba8];
        let kind = kinds[picture.stored.samples() - 1];
        match encoder.encode(pixels, picture.width as u32, picture.height as u32, kind) {
            Ok(()) => Ok(out.flush()?),
            Err(EncodingError::IoError(error)) => Err(error.into()),
            Err(other) => Err(Fault::invalid(other)),
        }
    }
}
