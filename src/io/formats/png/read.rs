//! Reads PNG. The `png` crate decodes the pixels, but it drops one damaged chunk in silence and
//! refuses the file for another, so it is shown only the chunks that make pixels.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read, Seek, SeekFrom};

use png::{BitDepth, ColorType, DecodeOptions, DecodingError, Transformations};

use super::chunks::{self, Chunks, SIGNATURE};
use super::tags;
use crate::io::decoder::{Decoder, Header, Opened, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer, reorder};
use crate::pixel::Depth;

/// Deflate cannot shrink anything by more than this.
const BEST_RATIO: u64 = 1032;

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let mut source = BufReader::new(file);
    let chunks = Chunks::gather(&mut source, length)?;
    let source = Bare::new(&chunks, source.into_inner())?;

    let mut options = DecodeOptions::default();
    options.set_ignore_adler32(false);
    let mut decoder = png::Decoder::new_with_options(source, options);
    decoder.set_limits(png::Limits { bytes: 256 << 20 });
    decoder.set_transformations(Transformations::EXPAND);
    let info = decoder.read_header_info().map_err(fault)?;
    let bits = (u64::from(info.width) * u64::from(info.height))
        .saturating_mul(info.bits_per_pixel() as u64);
    if bits / 8 / BEST_RATIO > length {
        return Err(Fault::cut());
    }
    let mut reader = decoder.read_info().map_err(fault)?;

    let (kind, bits) = reader.output_color_type();
    let model = if kind.samples() < 3 { Model::Gray } else { Model::Color };
    let depth = if bits == BitDepth::Sixteen { Depth::U16 } else { Depth::U8 };
    let stored = Stored::new(model, kind.samples() % 2 == 0, depth);
    let info = reader.info();
    let kind = if info.color_type == ColorType::Indexed { "palette" } else { model.name() };
    let words = storage(info.bit_depth as usize, kind, stored.alpha.is_some());
    let mut header = Header::new(info.width as usize, info.height as usize, stored, words);
    if let Some(count) = chunks.data(b"acTL").and_then(<[u8]>::first_chunk) {
        // A picture that comes before the first frame is not counted among them.
        let hidden = !chunks.first(b"fcTL").is_some_and(|frame| frame.before_pixels);
        header.first_of(
            (u32::from_be_bytes(*count) as usize).saturating_add(hidden.into()),
            "frames",
        );
    }
    tags::describe(&chunks, if kind == "palette" { 8 } else { info.bit_depth as u8 }, &mut header);

    if info.interlaced {
        header.storage += ", interlaced";
        let bytes = header.bytes();
        let decode = move || {
            let mut pixels = buffer(bytes)?;
            reader.next_frame(&mut pixels).map_err(fault)?;
            reorder(&mut pixels, depth.bytes(), true);
            Ok(pixels)
        };
        return Ok((header, whole(decode)));
    }
    header.streams = true;
    let rows =
        Rows { reader, row_bytes: header.width * stored.bytes(), depth, left: header.height };
    Ok((header, Box::new(rows)))
}

fn fault(error: DecodingError) -> Fault {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::LimitsExceeded => Fault::unsupported("rows or chunks of over 256 MiB"),
        other => Fault::damaged(other),
    }
}

struct Rows {
    reader: png::Reader<Bare>,
    row_bytes: usize,
    depth: Depth,
    left: usize,
}

impl Decoder for Rows {
    fn read(&mut self, rows: &mut [u8]) -> Attempt {
        for row in rows.chunks_exact_mut(self.row_bytes) {
            self.reader.read_row(row).map_err(fault)?.ok_or_else(Fault::cut)?;
            reorder(row, self.depth.bytes(), true);
            self.left -= 1;
        }
        if self.left == 0 {
            // The last checksums come after the last row.
            self.reader.finish().map_err(fault)?;
        }
        Ok(())
    }
}

/// The file with only the chunks that make pixels.
struct Bare(Box<dyn BufRead + Send>);

impl Bare {
    fn new(chunks: &Chunks, mut file: File) -> Attempt<Self> {
        let (mut start, mut end) = (SIGNATURE.to_vec(), Vec::new());
        for chunk in chunks.all.iter().filter(|chunk| chunk.before_pixels) {
            let name = &chunk.name;
            if name[0].is_ascii_uppercase() || name == b"tRNS" {
                let corrupt =
                    || Fault::damaged(format_args!("its {} chunk is corrupt", name.escape_ascii()));
                let mut data = chunk.data.clone().ok_or_else(corrupt)?;
                if name == b"tRNS" {
                    trim_transparency(&mut data, chunks);
                }
                chunks::write(&mut start, name, &data)?;
            }
        }
        chunks::write(&mut end, b"IEND", &[])?;
        file.seek(SeekFrom::Start(chunks.pixels.start))?;
        let pixels =
            BufReader::with_capacity(1 << 16, file).take(chunks.pixels.end - chunks.pixels.start);
        Ok(Self(Box::new(Cursor::new(start).chain(pixels).chain(Cursor::new(end)))))
    }
}

/// Drops the bits of a transparent grey beyond the depth, as the standard asks, and the alphas
/// beyond a palette.
fn trim_transparency(data: &mut Vec<u8>, chunks: &Chunks) {
    match (chunks.data(b"IHDR").and_then(|head| head.get(8..10)), &mut data[..]) {
        (Some(&[bits @ ..8, 0]), [_, gray]) => *gray &= (1 << bits) - 1,
        (Some([_, 3]), _) => {
            data.truncate(chunks.data(b"PLTE").map_or(0, |colors| colors.len() / 3));
        }
        _ => {}
    }
}

impl Read for Bare {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out)
    }
}

impl BufRead for Bare {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.0.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.0.consume(count);
    }
}

/// The `png` crate asks for this, and does not use it.
impl Seek for Bare {
    fn seek(&mut self, _: SeekFrom) -> io::Result<u64> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
