//! TIFF's kinds of compression, each as a stream of a chunk's rows.

use std::fmt;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::ops::RangeInclusive;

use weezl::{BitOrder, LzwStatus, decode};

use super::fax::Fax;
use super::fields::{photometric, tag};
use super::samples::Samples;
use super::stream::{Part, Stream, runs};
use crate::io::error::{Attempt, Fault};
use crate::io::formats::jpeg::Jpeg;
use crate::io::formats::webp;
use crate::io::ifd::Directory;

pub(super) enum Codec {
    None,
    Fax(Fax),
    Lzw,
    /// `tables` are the segments that all chunks share. With `ycbcr`, a chunk is taken to RGB.
    Jpeg {
        tables: Vec<u8>,
        ycbcr: bool,
    },
    Deflate,
    PackBits,
    Zstd,
    Lzma,
    WebP,
}

impl Codec {
    pub(super) fn new(fields: &Directory) -> Attempt<Self> {
        Ok(match fields.integer(tag::COMPRESSION).unwrap_or(1) {
            1 => Self::None,
            2 => Self::Fax(Fax::Huffman),
            3 => {
                let options = fields.integer(tag::FAX_OPTIONS).unwrap_or(0);
                Self::Fax(Fax::Group3 { mixed: options & 1 == 1 })
            }
            4 => Self::Fax(Fax::Group4),
            5 => Self::Lzw,
            7 => {
                let tables = fields.get(tag::JPEG_TABLES).map_or(&[][..], |field| &field.bytes);
                let end = tables.windows(2).rposition(|marker| marker == [0xff, 0xd9]);
                let ycbcr = fields.integer(tag::PHOTOMETRIC) == Some(photometric::YCBCR.into())
                    && fields.integer(tag::PLANAR) != Some(2);
                Self::Jpeg { tables: tables[..end.unwrap_or(tables.len())].to_vec(), ycbcr }
            }
            8 | 32946 => Self::Deflate,
            32773 => Self::PackBits,
            34925 => Self::Lzma,
            50000 => Self::Zstd,
            50001 | 34927 => Self::WebP,
            other => {
                let name = match other {
                    6 => "old JPEG",
                    33003..=33005 | 34712 => "JPEG 2000",
                    34887 => "LERC",
                    50002 | 52546 => "JPEG XL",
                    _ => "an unknown",
                };
                return Err(Fault::unsupported(format_args!(
                    "TIFF files in {name} compression ({other})"
                )));
            }
        })
    }

    pub(super) fn takes_predictor(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::PackBits | Self::Zstd | Self::Lzma)
    }

    pub(super) fn can_hold(&self, samples: &Samples) -> bool {
        match self {
            Self::WebP => {
                samples.bits == 8 && samples.planes == 1 && matches!(samples.count, 3 | 4)
            }
            Self::Fax(_) => samples.bits == 1 && samples.count == 1,
            Self::Jpeg { .. } => samples.bits == 8 && samples.subsampling.is_none(),
            _ => true,
        }
    }

    /// A bound on how many bytes one byte of a chunk can stand for.
    pub(super) fn best_ratio(&self) -> u64 {
        match self {
            Self::None => 1,
            Self::PackBits => 64,
            Self::Deflate => 1032,
            Self::Lzw | Self::Jpeg { .. } => 4096,
            Self::Fax(_) | Self::Zstd | Self::Lzma => 1 << 16,
            // Pixels of one colour take no bits.
            Self::WebP => 1 << 30,
        }
    }

    /// The rows of a chunk `width` pixels wide, which may store any number of rows in `rows`.
    pub(super) fn open(
        &self,
        part: Part,
        samples: &Samples,
        width: usize,
        rows: RangeInclusive<usize>,
    ) -> Attempt<Stream> {
        Ok(match self {
            Self::None => Box::new(part),
            Self::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(part.buffered())),
            Self::Zstd => Box::new(
                ruzstd::decoding::StreamingDecoder::new(part.buffered()).map_err(Fault::damaged)?,
            ),
            Self::Lzw => {
                let mut source = part.buffered();
                // Before TIFF 6, the first code's lowest bits came first.
                let setup = match source.fill_buf()? {
                    [0, second, ..] if second & 1 == 1 => {
                        decode::Configuration::new(BitOrder::Lsb, 8)
                    }
                    _ => decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
                };
                // Some writers end a chunk without the end code.
                let decoder = setup.with_yield_on_full_buffer(true).build();
                Box::new(Lzw { source, decoder })
            }
            Self::PackBits => {
                let mut source = part.buffered();
                runs(move |run| unpack_bits(&mut source, run))
            }
            Self::Fax(fax) => fax.open(part, width)?,
            Self::Lzma => Box::new(lzma_rust2::XzReader::new(part.buffered(), false)),
            Self::WebP => {
                let size = [width, *rows.end()];
                Box::new(Cursor::new(webp::decode_chunk(&part.after(&[])?, size, samples.count)?))
            }
            Self::Jpeg { tables, ycbcr } => {
                let jpeg = Jpeg::parse(&part.after(tables)?)?;
                // A last strip is sometimes stored at full height, rounded up to whole blocks.
                if (jpeg.width, jpeg.components.len()) != (width, samples.count / samples.planes)
                    || !(*rows.start()..rows.end() + 16).contains(&jpeg.height)
                {
                    return Err(Fault::damaged(
                        "a JPEG in it is not the size of its strip or tile",
                    ));
                }
                Box::new(Cursor::new(jpeg.decode(*ycbcr)?))
            }
        })
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "uncompressed",
            Self::Fax(Fax::Huffman) => "modified Huffman",
            Self::Fax(Fax::Group3 { .. }) => "Group 3 fax",
            Self::Fax(Fax::Group4) => "Group 4 fax",
            Self::Lzma => "LZMA",
            Self::WebP => "WebP",
            Self::Lzw => "LZW",
            Self::Jpeg { .. } => "JPEG",
            Self::Deflate => "Deflate",
            Self::PackBits => "PackBits",
            Self::Zstd => "Zstandard",
        })
    }
}

struct Lzw {
    source: BufReader<Part>,
    decoder: decode::Decoder,
}

impl Read for Lzw {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let step = self.decoder.decode_bytes(self.source.fill_buf()?, out);
            self.source.consume(step.consumed_in);
            let going = matches!(step.status.map_err(io::Error::other)?, LzwStatus::Ok);
            if step.consumed_out > 0 || !going || out.is_empty() {
                return Ok(step.consumed_out);
            }
        }
    }
}

fn unpack_bits(source: &mut impl Read, run: &mut Vec<u8>) -> io::Result<()> {
    let mut byte = [0];
    while run.is_empty() {
        source.read_exact(&mut byte)?;
        match usize::from(byte[0]) {
            count @ ..128 => {
                run.resize(count + 1, 0);
                source.read_exact(run)?;
            }
            128 => {}
            negative => {
                source.read_exact(&mut byte)?;
                run.resize(257 - negative, byte[0]);
            }
        }
    }
    Ok(())
}
