//! Writes scan lines. The `exr` crate compresses them, but it writes a file within one call and its
//! attributes in no fixed order, so the header and the table of offsets are written here.

use std::fs::File;
use std::io::{BufWriter, Seek, SeekFrom, Write};

use exr::block::{BlockIndex, UncompressedBlock};
use exr::compression::Compression as Method;
use exr::math::Vec2;
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType, Text};
use exr::meta::{BlockDescription, header::Header as Part};
use rayon::prelude::*;

use super::attributes;
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::Attempt;
use crate::io::metadata::Metadata;
use crate::io::options::Compression;
use crate::io::stored::Model;
use crate::pixel::Depth;

pub(in crate::io::formats) fn create(
    file: File,
    picture: &Picture,
    metadata: &mut Metadata,
) -> Attempt<Box<dyn Encoder>> {
    let kind = if picture.stored.depth == Depth::F16 { SampleType::F16 } else { SampleType::F32 };
    // The format wants them in the order of the alphabet, which is the reverse of a pixel's.
    let names: &[_] =
        if picture.stored.model == Model::Gray { &["A", "Y"] } else { &["A", "B", "G", "R"] };
    let names = &names[names.len() - picture.stored.samples()..];
    let channels = names.iter().map(|name| ChannelDescription::named(*name, kind)).collect();
    let method = match picture.compression {
        Compression::None => Method::Uncompressed,
        Compression::Fast | Compression::Small => Method::ZIP16,
    };
    let mut part = Part::new(Text::from("picture"), (picture.width, picture.height), channels)
        .with_encoding(method, BlockDescription::ScanLines, LineOrder::Increasing);
    part.own_attributes.layer_name = None;

    let attributes = attributes::gather(&mut part, &picture.tags, metadata)?;
    let long_names = attributes.iter().any(|(name, (kind, _))| name.len().max(kind.len()) > 31);
    let mut out = BufWriter::new(file);
    // The signature, version 2, and the flags.
    out.write_all(&[0x76, 0x2f, 0x31, 0x01, 2, if long_names { 4 } else { 0 }, 0, 0])?;
    for (name, (kind, value)) in &attributes {
        let length = (value.len() as u32).to_le_bytes();
        out.write_all(&[name, &[0][..], kind, &[0], &length, value].concat())?;
    }
    out.write_all(&[0])?;
    let table = out.stream_position()?;
    out.seek(SeekFrom::Start(table + 8 * part.chunk_count as u64))?;
    Ok(Box::new(Exr { out, part, table, offsets: Vec::new() }))
}

struct Exr {
    out: BufWriter<File>,
    part: Part,
    /// Where the offsets go.
    table: u64,
    /// Where the blocks so far are.
    offsets: Vec<u64>,
}

impl Encoder for Exr {
    fn block_rows(&self) -> usize {
        self.part.compression.scan_lines_per_block()
    }

    fn write(&mut self, blocks: &[&[u8]]) -> Attempt {
        let (width, step) = (self.part.layer_size.width(), self.part.channels.bytes_per_pixel);
        let (count, rows) = (self.part.channels.list.len(), self.block_rows());
        let size = step / count;
        let chunks = blocks.par_iter().enumerate().map(|(i, pixels)| {
            let mut data = Vec::with_capacity(pixels.len());
            for row in pixels.chunks_exact(width * step) {
                for channel in (0..count).rev() {
                    for pixel in row.chunks_exact(step) {
                        match pixel[channel * size..][..size] {
                            [a, b, c, d] => data.extend([a, b, c, d]),
                            ref half => data.extend([half[0], half[1]]),
                        }
                    }
                }
            }
            let index = BlockIndex {
                layer: 0,
                pixel_position: Vec2(0, (self.offsets.len() + i) * rows),
                pixel_size: Vec2(width, pixels.len() / (width * step)),
                level: Vec2(0, 0),
            };
            UncompressedBlock { index, data }.compress_to_chunk(std::slice::from_ref(&self.part))
        });
        for chunk in chunks.collect::<Result<Vec<_>, _>>()? {
            self.offsets.push(self.out.stream_position()?);
            chunk.write(&mut self.out, 1)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Attempt {
        self.out.seek(SeekFrom::Start(self.table))?;
        self.offsets.iter().try_for_each(|offset| self.out.write_all(&offset.to_le_bytes()))?;
        Ok(self.out.flush()?)
    }
}
