//! TIFF's kinds of compression, each as a stream of a chunk's rows.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};
use std::ops::{Range, RangeInclusive};
use std::sync::{Arc, Mutex, PoisonError};

use fax::decoder::{DecodeStatus, Group4Decoder, pels};
use weezl::{BitOrder, LzwStatus, decode};

use super::samples::Samples;
use super::{photometric, tag};
use crate::io::error::{Attempt, Fault};
use crate::io::formats::jpeg::Jpeg;
use crate::io::ifd::Directory;
use crate::io::stored::buffer;

pub(super) type Stream = Box<dyn Read + Send>;

/// The file, which threads read parts of.
#[derive(Clone)]
pub(super) struct Source {
    file: Arc<Mutex<File>>,
    /// Whether the bits of each byte are stored lowest first.
    reversed: bool,
}

pub(super) struct Part {
    source: Source,
    range: Range<u64>,
}

impl Source {
    pub(super) fn new(file: File, reversed: bool) -> Self {
        Self { file: Arc::new(Mutex::new(file)), reversed }
    }

    pub(super) fn part(&self, range: Range<u64>) -> Part {
        Part { source: self.clone(), range }
    }
}

impl Part {
    fn left(&self) -> usize {
        usize::try_from(self.range.end - self.range.start).unwrap_or(usize::MAX)
    }

    fn buffered(self) -> BufReader<Self> {
        BufReader::with_capacity(self.left().min(64 << 10), self)
    }
}

impl Read for Part {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = out.len().min(self.left());
        let mut file = self.source.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.range.start))?;
        file.read_exact(&mut out[..count])?;
        self.range.start += count as u64;
        if self.source.reversed {
            out[..count].iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(count)
    }
}

pub(super) enum Codec {
    None,
    Group4,
    Lzw,
    /// `tables` are the segments that all chunks share. With `ycbcr`, a chunk is taken to RGB.
    Jpeg {
        tables: Vec<u8>,
        ycbcr: bool,
    },
    Deflate,
    PackBits,
    Zstd,
}

impl Codec {
    pub(super) fn new(fields: &Directory) -> Attempt<Self> {
        Ok(match fields.integer(tag::COMPRESSION).unwrap_or(1) {
            1 => Self::None,
            4 => Self::Group4,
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
            50000 => Self::Zstd,
            other => {
                let name = match other {
                    2 | 3 => "Group 3 fax",
                    6 => "old JPEG",
                    33003..=33005 | 34712 => "JPEG 2000",
                    34925 => "LZMA",
                    50001 => "WebP",
                    _ => "an unknown",
                };
                return Err(Fault::unsupported(format_args!(
                    "TIFF files in {name} compression ({other})"
                )));
            }
        })
    }

    pub(super) fn takes_predictor(&self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::PackBits | Self::Zstd)
    }

    pub(super) fn can_hold(&self, samples: &Samples) -> bool {
        match self {
            Self::Group4 => samples.bits == 1 && samples.count == 1,
            Self::Jpeg { .. } => samples.bits == 8,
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
            Self::Group4 | Self::Zstd => 1 << 16,
        }
    }

    /// The rows of a chunk `width` pixels wide, which may store any number of rows in `rows`.
    pub(super) fn open(
        &self,
        mut part: Part,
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
                // Some writers end a chunk without the end code.
                let setup = decode::Configuration::with_tiff_size_switch(BitOrder::Msb, 8);
                let decoder = setup.with_yield_on_full_buffer(true).build();
                Box::new(Lzw { source: part.buffered(), decoder })
            }
            Self::PackBits => {
                let mut source = part.buffered();
                runs(move |run| unpack_bits(&mut source, run))
            }
            Self::Group4 => group4(part, width)?,
            Self::Jpeg { tables, ycbcr } => {
                let mut bytes = buffer(tables.len().saturating_add(part.left()))?;
                bytes[..tables.len()].copy_from_slice(tables);
                part.source.reversed = false;
                part.read_exact(&mut bytes[tables.len()..])?;
                let jpeg = Jpeg::parse(&bytes)?;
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
            Self::Group4 => "Group 4 fax",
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

/// A stream of the runs of bytes that `next` appends to an empty buffer. An empty run ends it.
fn runs(next: impl FnMut(&mut Vec<u8>) -> io::Result<()> + Send + 'static) -> Stream {
    struct Runs<F>(F, Cursor<Vec<u8>>);

    impl<F: FnMut(&mut Vec<u8>) -> io::Result<()>> Read for Runs<F> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            if self.1.fill_buf()?.is_empty() {
                self.1.set_position(0);
                self.1.get_mut().clear();
                self.0(self.1.get_mut())?;
            }
            self.1.read(out)
        }
    }

    Box::new(Runs(next, Cursor::default()))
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

fn group4(part: Part, width: usize) -> Attempt<Stream> {
    let dots = u16::try_from(width).map_err(|_| Fault::unsupported("faxes so wide"))?;
    let mut decoder = Group4Decoder::new(part.buffered().bytes(), dots)?;
    Ok(runs(move |row| {
        if matches!(decoder.advance().map_err(io::Error::other)?, DecodeStatus::Incomplete) {
            row.resize(width.div_ceil(8), 0);
            for (x, dot) in pels(decoder.transition(), dots).enumerate() {
                row[x / 8] |= u8::from(dot == fax::Color::Black) << (7 - x % 8);
            }
        }
        Ok(())
    }))
}
