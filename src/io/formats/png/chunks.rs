//! A PNG's chunks: their framing, and a walk through all of them.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::io::decoder::holds_data;
use crate::io::error::{Attempt, Fault};
use crate::io::limits::METADATA_BYTES;
use crate::io::stored::buffer;

pub(super) const SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";

/// The keyword of the `tEXt` chunk that holds our tag, with the NUL that ends it.
pub(super) const KEYWORD: &[u8] = b"tristim\0";

pub(super) const INCHES_PER_METRE: f64 = 1.0 / 0.0254;

/// The checksum that ends a chunk.
fn crc(name: &[u8; 4], data: &[u8]) -> [u8; 4] {
    let mut crc = flate2::Crc::new();
    crc.update(name);
    crc.update(data);
    crc.sum().to_be_bytes()
}

pub(super) fn write(out: &mut impl Write, name: &[u8; 4], data: &[u8]) -> Attempt {
    for part in [&(data.len() as u32).to_be_bytes(), name, data, &crc(name, data)] {
        out.write_all(part)?;
    }
    Ok(())
}

/// The longest chunk, or profile, that is read.
pub(super) const LONGEST: usize = 16 << 20;
/// The most bytes of all chunks but the pixels' and the colour tags' that are read.
const BUDGET: usize = METADATA_BYTES;
pub(super) const COLOR: [&[u8; 4]; 5] = [b"cICP", b"iCCP", b"sRGB", b"gAMA", b"cHRM"];

pub(super) struct Chunk {
    pub name: [u8; 4],
    /// `None` if it is damaged or too long.
    pub data: Option<Vec<u8>>,
    pub before_pixels: bool,
}

pub(super) struct Chunks {
    /// All but those that hold pixels, in order.
    pub all: Vec<Chunk>,
    /// From the first `IDAT` to the end of the last.
    pub pixels: Range<u64>,
    /// Whether anything follows `IEND`.
    pub has_more: bool,
    pub our_tag_is_damaged: bool,
}

impl Chunks {
    pub(super) fn gather(source: &mut BufReader<File>, length: u64) -> Attempt<Self> {
        let (mut all, mut pixels, mut budget) = (Vec::new(), 0..0, BUDGET);
        let mut our_tag_is_damaged = false;
        let mut seen = std::collections::HashSet::new();
        let mut position = source.seek(SeekFrom::Start(8))?;
        loop {
            let mut head = [[0; 4]; 2];
            source.read_exact(head.as_flattened_mut())?;
            let (size, name, start) = (u32::from_be_bytes(head[0]), head[1], position);
            position += 12 + u64::from(size);
            if position > length {
                return Err(Fault::cut());
            } else if !name.iter().all(u8::is_ascii_alphabetic) {
                return Err(Fault::damaged("a chunk has no name"));
            }
            let (before_pixels, is_first) = (pixels.is_empty(), seen.insert(name));
            let is_vital =
                is_first && (COLOR.contains(&&name) || [b"tRNS", b"PLTE"].contains(&&name));
            // Each also costs its place in the list.
            let cost = if is_vital { 0 } else { (size as usize).saturating_add(256) };
            let is_bulk = [b"IDAT", b"fdAT", b"IEND"].contains(&&name);
            if !is_bulk && size as usize <= LONGEST && cost <= budget {
                budget -= cost;
                let mut data = buffer(size as usize + 4)?;
                source.read_exact(&mut data)?;
                let sound = data.split_off(size as usize) == crc(&name, &data);
                our_tag_is_damaged |= !sound && &name == b"tEXt" && data.starts_with(KEYWORD);
                all.push(Chunk { name, data: sound.then_some(data), before_pixels });
                continue;
            }
            source.seek_relative(i64::from(size) + 4)?;
            match &name {
                b"IEND" => {
                    return Ok(Self {
                        all,
                        pixels,
                        has_more: holds_data(source)?,
                        our_tag_is_damaged,
                    });
                }
                b"IDAT" => pixels = if before_pixels { start } else { pixels.start }..position,
                b"fdAT" => {}
                _ if all.len() < 2 * BUDGET / 256 => {
                    all.push(Chunk { name, data: None, before_pixels });
                }
                _ => return Err(Fault::unsupported("PNG files of so many chunks")),
            }
        }
    }

    pub(super) fn first(&self, name: &[u8; 4]) -> Option<&Chunk> {
        self.all.iter().find(|chunk| chunk.name == *name)
    }

    /// The contents of the first chunk of a name, if it is sound.
    pub(super) fn data(&self, name: &[u8; 4]) -> Option<&[u8]> {
        self.first(name)?.data.as_deref()
    }
}
