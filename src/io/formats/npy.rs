//! NumPy's `.npy`, with the shape (height, width) or (height, width, 1 to 5). It has no room for a
//! colour space.

use std::borrow::Cow;
use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom, Write};

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use crate::io::decoder::{Decoder, Header, Opened, storage, whole};
use crate::io::encoder::{Encoder, Picture};
use crate::io::error::{Attempt, ErrorKind, Fault};
use crate::io::stored::{Model, Stored, buffer, narrow_doubles, reorder};
use crate::pixel::Depth;

/// NumPy's own limit on a header, and the bytes before it.
const LONGEST_HEADER: u64 = 10_012;

pub(super) fn open(file: File, length: u64) -> Opened {
    let mut start = Vec::new();
    (&file).take(LONGEST_HEADER).read_to_end(&mut start)?;
    let start = screened(&start)?;
    let array = NpyHeader::from_reader(start).map_err(Fault::damaged)?;

    let refuse = |cause: String| Err(Fault::new(ErrorKind::Unsupported, cause));
    let (height, width, channels) = match *array.shape() {
        [height, width] => (height, width, 1),
        [height, width, channels @ 1..=5] => (height, width, channels),
        _ => {
            let sides: Vec<_> = array.shape().iter().map(u64::to_string).collect();
            let shapes = "(H, W, 3) or (H, W, 4), or for grey (H, W) or (H, W, 2)";
            return refuse(format!("its shape is ({}), and must be {shapes}", sides.join(", ")));
        }
    };
    let dtype = array.dtype();
    let sample = match &dtype {
        DType::Plain(kind) => Some((kind.type_char(), kind.size_field(), kind.endianness())),
        _ => None,
    };
    let (depth, size, order) = match sample {
        Some((TypeChar::Uint, 1, order)) => (Depth::U8, 1, order),
        Some((TypeChar::Uint, 2, order)) => (Depth::U16, 2, order),
        Some((TypeChar::Float, 2, order)) => (Depth::F16, 2, order),
        Some((TypeChar::Float, size @ (4 | 8), order)) => (Depth::F32, size as usize, order),
        _ => {
            let kinds = "uint8, uint16, float16, float32 or float64";
            return refuse(format!("its dtype is {}, and must be {kinds}", dtype.descr()));
        }
    };
    if array.len().saturating_mul(size as u64) > length - start.len() as u64 {
        return Err(Fault::cut());
    }

    let (model, has_alpha) = match channels {
        ..3 => (Model::Gray, channels == 2),
        5 => (Model::Cmyk, true),
        _ => (Model::Color, channels == 4),
    };
    let stored = Stored::new(model, has_alpha, depth);
    let float = if depth.max_code().is_some() { "" } else { "float " };
    let words = storage(8 * size, &format!("{float}{}", model.name()), has_alpha);
    let side = |side: u64| usize::try_from(side).unwrap_or(usize::MAX);
    let mut header = Header::new(side(width), side(height), stored, words);
    header.tags.default = None;
    if let [_, 3 | 4] = array.shape() {
        header.remarks.push(format!(
            "it is read as a grey picture {width} wide; a list of colours has the shape (1, N, {width})"
        ));
    }
    let mut source = BufReader::new(file);
    source.seek(SeekFrom::Start(start.len() as u64))?;
    let samples = Samples { source, size, big_endian: order == Endianness::Big };
    if array.order() == Order::C {
        header.streams = true;
        return Ok((header, Box::new(samples)));
    }
    header.storage += ", Fortran order";
    let size = [header.width, header.height];
    Ok((header, whole(move || transpose(samples, size, stored))))
}

/// The header's bytes, if they are safe to parse. The parser allocates whatever length is
/// claimed, takes exponential time over nested brackets, and multiplies the shape unchecked.
fn screened(start: &[u8]) -> Attempt<&[u8]> {
    let (before, length) = match *start {
        [_, _, _, _, _, _, 1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
        [_, _, _, _, _, _, _, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
        _ => return Err(Fault::cut()),
    };
    let text = start[before..].get(..length as usize).ok_or_else(Fault::cut)?;
    if text.iter().filter(|byte| b"([{".contains(byte)).count() > 4 {
        return Err(Fault::unsupported("arrays of records"));
    }
    let words = text.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_');
    let numbers = words.filter(|word| word.first().is_some_and(u8::is_ascii_digit));
    let mut values = numbers.map(|digits| str::from_utf8(digits).ok()?.parse::<u64>().ok());
    let product = values.try_fold(1u64, |product, value| product.checked_mul(value?.max(1)));
    if product.is_none() || text.contains(&b'+') || text.contains(&b'-') {
        return Err(Fault::damaged("its shape is impossible"));
    }
    Ok(&start[..before + text.len()])
}

/// The samples in the file's order.
struct Samples {
    source: BufReader<File>,
    size: usize,
    big_endian: bool,
}

impl Decoder for Samples {
    fn read(&mut self, out: &mut [u8]) -> Attempt {
        let mut doubles = buffer(if self.size == 8 { 2 * out.len() } else { 0 })?;
        let raw = if self.size == 8 { &mut doubles[..] } else { &mut *out };
        self.source.read_exact(raw)?;
        reorder(raw, self.size, self.big_endian);
        narrow_doubles(&doubles, out);
        Ok(())
    }
}

/// Fortran's order is channel by channel, and within each column by column.
fn transpose(
    mut samples: Samples,
    [width, height]: [usize; 2],
    stored: Stored,
) -> Attempt<Vec<u8>> {
    // So many columns at a time that a row's part of them fills a cache line.
    const COLUMNS: usize = 32;
    let (size, step) = (stored.depth.bytes(), stored.bytes());
    let mut pixels = buffer(width * height * step)?;
    for channel in 0..stored.samples() {
        for left in (0..width).step_by(COLUMNS) {
            let count = COLUMNS.min(width - left);
            let mut columns = buffer(count * height * size)?;
            samples.read(&mut columns)?;
            for (y, row) in pixels.chunks_exact_mut(width * step).enumerate() {
                for x in 0..count {
                    let sample = &columns[(x * height + y) * size..][..size];
                    row[(left + x) * step + channel * size..][..size].copy_from_slice(sample);
                }
            }
        }
    }
    Ok(pixels)
}

pub(super) fn create(mut file: File, picture: &Picture) -> Attempt<Box<dyn Encoder>> {
    let Picture { width, height, stored, .. } = *picture;
    let dtype = match stored.depth {
        Depth::U8 => "|u1",
        Depth::U16 => "<u2",
        Depth::F16 => "<f2",
        Depth::F32 => "<f4",
    };
    let shape = match stored.samples() {
        1 => format!("({height}, {width})"),
        samples => format!("({height}, {width}, {samples})"),
    };
    let text = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
    // Version 1.0, and 118 bytes of header, so that the samples start on a multiple of 64.
    file.write_all(&[b"\x93NUMPY\x01\x00\x76\x00", format!("{text:117}\n").as_bytes()].concat())?;
    Ok(Box::new(Npy { file, picture: picture.clone() }))
}

struct Npy {
    file: File,
    picture: Picture,
}

impl Encoder for Npy {
    fn block_rows(&self) -> usize {
        self.picture.block_rows()
    }

    fn write(&mut self, blocks: &[&[u8]]) -> Attempt {
        for block in blocks {
            let mut block = Cow::Borrowed(*block);
            if cfg!(target_endian = "big") {
                reorder(block.to_mut(), self.picture.stored.depth.bytes(), false);
            }
            self.file.write_all(&block)?;
        }
        Ok(())
    }

    fn finish(&mut self) -> Attempt {
        Ok(())
    }
}
