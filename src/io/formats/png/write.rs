//! Writes PNG. The `png` crate compresses on one thread, so the rows are filtered and deflated
//! here in pieces, which are joined into one stream.

use std::fs::File;
use std::io::{BufWriter, Write};

use rayon::prelude::*;
use simd_adler32::Adler32;

use super::{INCHES_PER_METRE, KEYWORD, crc};
use crate::io::Compression;
use crate::io::colour::{Standard, hdr_code_points, text};
use crate::io::error::Attempt;
use crate::io::formats::deflate::{Framing, deflate};
use crate::io::formats::{Encoder, Picture};
use crate::io::stored::{buffer, reorder};
use crate::space::Space;

pub(in crate::io::formats) fn create(file: File, picture: &Picture) -> Attempt<Box<dyn Encoder>> {
    let mut out = BufWriter::new(file);
    out.write_all(b"\x89PNG\r\n\x1a\n")?;
    let size = [picture.width, picture.height].map(|side| (side as u32).to_be_bytes());
    let kind = if picture.format.channels.has_alpha() { 6 } else { 2 };
    let layout = [8 * picture.format.depth.bytes() as u8, kind, 0, 0, 0];
    chunk(&mut out, b"IHDR", &[size.as_flattened(), &layout].concat())?;

    let (profile, mut tag) = picture.profile_and_text();
    if picture.space == Space::SRGB {
        chunk(&mut out, b"sRGB", &[0])?;
        tag = text::write(&picture.space, Some(&Standard::Srgb));
    } else if let Some(profile) = profile {
        // Only where the profile falls short, since it would outrank one that is put in later.
        if let Some(points) = hdr_code_points(&picture.space) {
            chunk(&mut out, b"cICP", &points)?;
            tag = text::write(&picture.space, Some(&Standard::CodePoints(points)));
        }
        let packed = deflate(&profile, Compression::Small, Framing::Zlib)?;
        chunk(&mut out, b"iCCP", &[b"ICC profile\0\0", &packed[..]].concat())?;
    }
    chunk(&mut out, b"tEXt", &[KEYWORD, tag.as_bytes()].concat())?;

    let metadata = &picture.options.metadata;
    if let Some(resolution) = metadata.resolution() {
        let per_metre = resolution.map(|v| ((v * INCHES_PER_METRE).round() as u32).to_be_bytes());
        chunk(&mut out, b"pHYs", &[per_metre.as_flattened(), &[1]].concat())?;
    }
    if let Some(exif) = metadata.exif() {
        chunk(&mut out, b"eXIf", &exif)?;
    }
    // zlib's header: deflate with a window of 32 KiB.
    chunk(&mut out, b"IDAT", &[0x78, 0x01])?;

    let above = buffer(picture.row_bytes())?;
    Ok(Box::new(Png { out, picture: picture.clone(), above, adler: Adler32::new() }))
}

fn chunk(out: &mut impl Write, name: &[u8; 4], data: &[u8]) -> Attempt {
    for part in [&(data.len() as u32).to_be_bytes(), name, data, &crc(name, data)] {
        out.write_all(part)?;
    }
    Ok(())
}

struct Png {
    out: BufWriter<File>,
    picture: Picture,
    /// The last row written.
    above: Vec<u8>,
    adler: Adler32,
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
            Ok((deflate(&filtered, self.picture.options.compression, Framing::Part)?, filtered))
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
        let Self { out, adler, .. } = self;
        // An empty last block, and zlib's checksum.
        chunk(out, b"IDAT", &[&[0x03, 0x00][..], &adler.finish().to_be_bytes()].concat())?;
        chunk(out, b"IEND", &[])?;
        Ok(out.flush()?)
    }
}

/// Rows as PNG compresses them: big-endian, each after a byte that names its filter.
fn filter<'a>(rows: &'a [u8], mut above: &'a [u8], picture: &Picture) -> Attempt<Vec<u8>> {
    const PAETH: u8 = 4;
    let (row_bytes, step) = (above.len(), picture.format.bytes());
    let mut out = buffer(rows.len() / row_bytes * (row_bytes + 1))?;
    for (row, line) in rows.chunks_exact(row_bytes).zip(out.chunks_exact_mut(row_bytes + 1)) {
        let (kind, bytes) = line.split_at_mut(1);
        if picture.options.compression == Compression::None {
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
        reorder(bytes, picture.format.depth.bytes(), true);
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
