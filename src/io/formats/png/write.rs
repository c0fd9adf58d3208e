//! Writes PNG. The `png` crate compresses on one thread, so the rows are filtered and deflated
//! here in pieces, which are joined into one stream.

use std::fs::File;
use std::io::{BufWriter, Write};

use rayon::prelude::*;
use simd_adler32::Adler32;

use super::chunks::{INCHES_PER_METRE, KEYWORD, SIGNATURE, write as chunk};
use super::tags::XMP_KEYWORD;
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::Attempt;
use crate::io::formats::deflate::{Framing, deflate};
use crate::io::metadata::{Content, Metadata, Text};
use crate::io::options::Compression;
use crate::io::stored::{Model, buffer, reorder};
use crate::io::tags::Standard;

pub(in crate::io::formats) fn create(
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    let mut out = BufWriter::new(file);
    out.write_all(SIGNATURE)?;
    let size = [picture.width, picture.height].map(|side| (side as u32).to_be_bytes());
    let kind = 2 * u8::from(picture.stored.model == Model::Color)
        + 4 * u8::from(picture.stored.alpha.is_some());
    let layout = [8 * picture.stored.depth.bytes() as u8, kind, 0, 0, 0];
    chunk(&mut out, b"IHDR", &[size.as_flattened(), &layout].concat())?;

    for standard in &picture.tags.standards {
        match standard {
            Standard::Srgb => chunk(&mut out, b"sRGB", &[0])?,
            Standard::CodePoints(points) => chunk(&mut out, b"cICP", points)?,
            Standard::Icc(profile) => {
                let packed = deflate(profile, Compression::Small, Framing::Zlib)?;
                chunk(&mut out, b"iCCP", &[b"ICC profile\0\0", &packed[..]].concat())?;
            }
            _ => {}
        }
    }
    chunk(&mut out, b"tEXt", &[KEYWORD, &picture.tags.text].concat())?;
    let has_code_points =
        picture.tags.standards.iter().any(|tag| matches!(tag, Standard::CodePoints(_)));
    for (name, data) in carried(metadata, has_code_points) {
        chunk(&mut out, &name, &data)?;
    }
    // zlib's header: deflate with a window of 32 KiB.
    chunk(&mut out, b"IDAT", &[0x78, 0x01])?;

    let above = buffer(picture.row_bytes())?;
    let late = metadata.take(|content| match content {
        Content::LateChunk(name, data) => Some((*name, data.clone())),
        _ => None,
    });
    Ok(Box::new(Png { out, picture: picture.clone(), above, adler: Adler32::new(), late }))
}

/// Whether an item is an `mDCV` chunk, which PNG allows only beside `cICP`.
pub(in crate::io) fn wants_code_points(content: &Content) -> bool {
    matches!(content, Content::Chunk(name, _) if name.eq_ignore_ascii_case(b"mDCV"))
}

/// The chunks for all that PNG has room for before the pixels.
fn carried(metadata: &mut Metadata, has_code_points: bool) -> Vec<([u8; 4], Vec<u8>)> {
    // Not compressed, and with no language or translated keyword.
    let international =
        |keyword: &[u8], words: &[u8]| (*b"iTXt", [keyword, &[0; 5], words].concat());
    let mut chunks = metadata.take(|content| match content {
        _ if wants_code_points(content) && !has_code_points => None,
        Content::Chunk(name, data) => Some((*name, data.clone())),
        Content::Xmp(packet) => Some(international(XMP_KEYWORD, packet)),
        Content::Text(Text { chunk: Some(chunk), .. }) => Some(chunk.clone()),
        Content::Text(text) if text.words.contains(&0) => None,
        Content::Text(Text { keyword, words, .. }) => Some(match str::from_utf8(words) {
            Ok(text) if !text.is_ascii() => international(keyword, words),
            _ => (*b"tEXt", [keyword, &[0][..], words].concat()),
        }),
        _ => None,
    });
    chunks.extend(metadata.take_exif_block(i32::MAX as usize).map(|block| (*b"eXIf", block)));
    if let Some(density) = metadata.take_density() {
        let pixels = match density.per_inch {
            true => density.pixels.map(|v| v * INCHES_PER_METRE),
            false => density.ratio(1e6),
        };
        let pixels = pixels.map(|v| (v.round() as u32).to_be_bytes());
        chunks.push((*b"pHYs", [pixels.as_flattened(), &[density.per_inch.into()]].concat()));
    }
    chunks
}

struct Png {
    out: BufWriter<File>,
    picture: Picture,
    /// The last row written.
    above: Vec<u8>,
    adler: Adler32,
    /// The chunks that follow the pixels.
    late: Vec<([u8; 4], Vec<u8>)>,
}

impl Encoder for Png {
    fn block_rows(&self) -> usize {
        self.picture.block_rows()
    }

    fn write(&mut self, blocks: &[&[u8]]) -> Attempt {
        let row_bytes = self.above.len();
        let above = |i: usize| match i.checked_sub(1) {
            Some(before) => &blocks[before][blocks[before].len() - row_bytes..],
            None => &self.above[..],
        };
        let pieces = blocks.par_iter().enumerate().map(|(i, block)| {
            let filtered = filter(block, above(i), &self.picture)?;
            Ok((deflate(&filtered, self.picture.compression, Framing::Part)?, filtered))
        });
        let pieces: Vec<_> = pieces.collect::<Attempt<_>>()?;
        self.above = above(blocks.len()).to_vec();
        for (packed, filtered) in pieces {
            self.adler.write(&filtered);
            // A chunk's length has 31 bits.
            packed.chunks(1 << 30).try_for_each(|part| chunk(&mut self.out, b"IDAT", part))?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Attempt {
        let Self { out, adler, late, .. } = self;
        // An empty last block, and zlib's checksum.
        chunk(out, b"IDAT", &[&[0x03, 0x00][..], &adler.finish().to_be_bytes()].concat())?;
        late.iter().try_for_each(|(name, data)| chunk(out, name, data))?;
        chunk(out, b"IEND", &[])?;
        Ok(out.flush()?)
    }
}

/// Rows as PNG compresses them: big-endian, each after a byte that names its filter.
fn filter<'a>(rows: &'a [u8], mut above: &'a [u8], picture: &Picture) -> Attempt<Vec<u8>> {
    const PAETH: u8 = 4;
    let (row_bytes, step) = (above.len(), picture.stored.bytes());
    let mut out = buffer(rows.len() / row_bytes * (row_bytes + 1))?;
    for (row, line) in rows.chunks_exact(row_bytes).zip(out.chunks_exact_mut(row_bytes + 1)) {
        let (kind, bytes) = line.split_at_mut(1);
        if picture.compression == Compression::None {
            bytes.copy_from_slice(row);
        } else {
            kind[0] = PAETH;
            for i in 0..step {
                bytes[i] = row[i].wrapping_sub(above[i]);
            }
            let around = row.iter().zip(&above[step..]).zip(above);
            for ((byte, own), ((left, up), corner)) in
                bytes[step..].iter_mut().zip(&row[step..]).zip(around)
            {
                *byte = own.wrapping_sub(paeth(*left, *up, *corner));
            }
        }
        // A byte is predicted from the same byte of other pixels, so the swap can come last.
        reorder(bytes, picture.stored.depth.bytes(), true);
        above = row;
    }
    Ok(out)
}

/// The neighbour nearest to `left + up − corner`, in a form that stays within bytes.
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (to_left, to_up) = (up.abs_diff(corner), left.abs_diff(corner));
    // With both on one side of the corner, the corner is never the nearest.
    let to_corner =
        if (left < corner) == (up < corner) { u8::MAX } else { to_left.abs_diff(to_up) };
    let other = if to_up <= to_corner { up } else { corner };
    if to_left <= to_up.min(to_corner) { left } else { other }
}
