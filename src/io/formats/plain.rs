//! PNM and TGA, which are only read, and have no colour tags. The `image` crate decodes them.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek};

use image::ImageDecoder;
use image::codecs::pnm::PnmDecoder;
use image::codecs::tga::TgaDecoder;

use super::image_crate;
use crate::io::decoder::{Header, Opened, holds_data, storage, whole};
use crate::io::error::Fault;
use crate::io::stored::{Model, Stored};
use crate::pixel::Depth;

pub(super) fn open_pnm(file: File, length: u64) -> Opened {
    let (mut rest, own) = PnmDecoder::new(BufReader::new(&file))?.into_inner();
    let (samples, bits) =
        (u64::from(own.width()) * u64::from(own.height()), own.maximal_sample().ilog2() + 1);
    let (is_binary, start) = (own.subtype().magic_constant()[1] > b'3', rest.stream_position()?);
    (&file).rewind()?;
    let decoder = PnmDecoder::new(BufReader::new(file.try_clone()?))?;
    let mut header = header(&decoder, bits as usize);
    let size = match own.as_bitmap() {
        _ if !is_binary => samples,
        Some(bitmap) => u64::from(bitmap.width.div_ceil(8)) * u64::from(bitmap.height),
        None => decoder.total_bytes(),
    };
    if start.saturating_add(size) > length {
        return Err(Fault::cut());
    } else if is_binary {
        // The decoder has read ahead, and shares its place in the file.
        let place = (&file).stream_position()?;
        (&file).seek(std::io::SeekFrom::Start(start + size))?;
        header.after_end(holds_data(BufReader::new(&file))?);
        (&file).seek(std::io::SeekFrom::Start(place))?;
    }
    Ok((header, whole(move || image_crate::pixels(decoder))))
}

/// Whether a file starts as a TGA does, which has no signature.
pub(in crate::io) fn is_tga(start: &[u8]) -> bool {
    let &[_, has_map, kind, _, _, _, _, entry, _, _, _, _, w0, w1, h0, h1, bits, flags, ..] = start
    else {
        return false;
    };
    let is_color = |bits| matches!(bits, 15 | 16 | 24 | 32);
    let is_known = match (has_map, kind & !8) {
        (1, 1) => is_color(entry) && matches!(bits, 8 | 16),
        (0 | 1, 2) => is_color(bits),
        (0 | 1, 3) => matches!(bits, 8 | 16),
        _ => false,
    };
    is_known && w0 | w1 != 0 && h0 | h1 != 0 && flags & 0xc0 == 0 && flags & 15 <= 8
}

pub(super) fn open_tga(file: File, length: u64) -> Opened {
    let mut source = BufReader::new(file);
    let is_packed = source.fill_buf()?.get(2).is_some_and(|kind| kind & 8 != 0);
    let decoder = TgaDecoder::new(source.take(length))?;
    let header = header(&decoder, 8);
    // Two bytes hold a run of at most 128 pixels.
    if (header.width * header.height) as u64 / if is_packed { 64 } else { 1 } > length {
        return Err(Fault::cut());
    }
    Ok((header, whole(move || image_crate::pixels(decoder))))
}

fn header(decoder: &impl ImageDecoder, bits: usize) -> Header {
    let ((width, height), kind) = (decoder.dimensions(), decoder.color_type());
    let model = if kind.has_color() { Model::Color } else { Model::Gray };
    let depth = if kind.bytes_per_pixel() > kind.channel_count() { Depth::U16 } else { Depth::U8 };
    let words = storage(bits, model.name(), kind.has_alpha());
    Header::new(width as usize, height as usize, Stored::new(model, kind.has_alpha(), depth), words)
}
