//! Reads PNG. The `png` crate decodes the pixels, but it drops a damaged colour chunk in silence
//! and sees nothing after the pixels in time, so the tags are gathered here.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read, Seek};

use flate2::read::ZlibDecoder;
use png::{BitDepth, ColorType, DecodeOptions, DecodingError, Transformations};

use super::{INCHES_PER_METRE, KEYWORD, crc};
use crate::io::colour::Standard;
use crate::io::error::{Attempt, Fault};
use crate::io::formats::{Decoder, Header, Opened, storage, whole};
use crate::io::stored::{Model, Stored, buffer, reorder};
use crate::pixel::Depth;

/// The longest chunk, or profile, that is read.
const LONGEST: u32 = 16 << 20;

/// Deflate cannot shrink anything by more than this.
const BEST_RATIO: u64 = 1032;

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let mut source = BufReader::new(file);
    let chunks = Chunks::gather(&mut source, length)?;
    chunks.get(b"tRNS", |_| Some(())).map_err(|_| Fault::damaged("its tRNS chunk is corrupt"))?;
    source.rewind()?;

    let mut options = DecodeOptions::default();
    options.set_ignore_adler32(false);
    options.set_ignore_text_chunk(true);
    options.set_ignore_iccp_chunk(true);
    options.set_skip_ancillary_crc_failures(true);
    let source = BufReader::with_capacity(1 << 16, source.into_inner());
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
    let model = if kind.samples() < 3 { Model::Grey } else { Model::Colour };
    let depth = if bits == BitDepth::Sixteen { Depth::U16 } else { Depth::U8 };
    let stored = Stored::new(model, kind.samples() % 2 == 0, depth);
    let info = reader.info();
    let kind = if info.color_type == ColorType::Indexed { "palette" } else { model.name() };
    let words = storage(info.bit_depth as usize, kind, stored.alpha.is_some());
    let mut header = Header::new(info.width as usize, info.height as usize, stored, words);
    if let Some(animation) = info.animation_control {
        // A picture that comes before the first frame is not counted among them.
        let hidden = usize::from(info.frame_control.is_none());
        header.first_of(animation.num_frames as usize + hidden, "frames");
    }
    if info.frame_control.is_some_and(|frame| (frame.width, frame.height) != info.size()) {
        return Err(Fault::damaged("its first frame is not the size of the picture"));
    }
    chunks.describe(&mut header);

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
    reader: png::Reader<BufReader<File>>,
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

/// The first chunk of each kind that we read. `None` stands for a damaged one.
struct Chunks(HashMap<[u8; 4], Option<Vec<u8>>>);

impl Chunks {
    fn gather(source: &mut BufReader<File>, length: u64) -> Attempt<Self> {
        const READ: [&[u8; 4]; 9] =
            [b"cICP", b"iCCP", b"sRGB", b"gAMA", b"cHRM", b"pHYs", b"eXIf", b"tEXt", b"tRNS"];
        let mut chunks = HashMap::new();
        let mut position = 8;
        source.seek_relative(8)?;
        loop {
            let mut head = [[0; 4]; 2];
            source.read_exact(head.as_flattened_mut())?;
            let (size, name) = (u32::from_be_bytes(head[0]), head[1]);
            position += 12 + u64::from(size);
            if position > length {
                return Err(Fault::cut());
            } else if &name == b"IEND" {
                return Ok(Self(chunks));
            } else if !name.iter().all(u8::is_ascii_alphabetic) {
                return Err(Fault::damaged("a chunk has no name"));
            }
            let wanted = READ.contains(&&name) && !chunks.contains_key(&name);
            if !wanted || size > LONGEST {
                if wanted && &name != b"tEXt" {
                    chunks.insert(name, None);
                }
                source.seek_relative(i64::from(size) + 4)?;
                continue;
            }
            let mut data = buffer(size as usize + 4)?;
            source.read_exact(&mut data)?;
            let sound = data.split_off(size as usize) == crc(&name, &data);
            if &name != b"tEXt" || data.starts_with(KEYWORD) {
                chunks.insert(name, sound.then_some(data));
            }
        }
    }

    /// A chunk's contents by `parse`. The error is a phrase for [`Standard::Broken`].
    fn get<T>(
        &self,
        name: &[u8; 4],
        parse: impl FnOnce(&[u8]) -> Option<T>,
    ) -> Result<Option<T>, String> {
        let damaged = || format!("a damaged {} chunk", name.escape_ascii());
        self.0.get(name).map(|data| data.as_deref().and_then(parse).ok_or_else(damaged)).transpose()
    }

    /// The colour chunk that counts, by the order in the PNG standard.
    fn standard(&self) -> Result<Option<Standard>, String> {
        if let Some(points) = self.get(b"cICP", |data| data.try_into().ok())? {
            return Ok(Some(Standard::CodePoints(points)));
        } else if let Some(profile) = self.get(b"iCCP", inflate_profile)? {
            return Ok(Some(Standard::Icc(profile)));
        } else if self.get(b"sRGB", |_| Some(()))?.is_some() {
            return Ok(Some(Standard::Srgb));
        }
        let gamma = self.get(b"gAMA", numbers)?.map(|[gamma]| gamma);
        let points = self.get(b"cHRM", numbers)?;
        Ok((gamma.is_some() || points.is_some()).then_some(Standard::Gamma(gamma, points)))
    }

    fn describe(&self, header: &mut Header) {
        let text = self.get(b"tEXt", |data| Some(data.to_vec()));
        let standard = self.standard().and_then(|standard| match standard {
            None => text.clone().map(|_| None),
            found => Ok(found),
        });
        header.tags.standard = standard.unwrap_or_else(|what| Some(Standard::Broken(what)));
        header.tags.text = text.ok().flatten().unwrap_or_default();
        if let Some(block) = self.0.get(b"eXIf") {
            header.read_exif(block.as_deref().unwrap_or_default());
        }
        if let Ok(Some(per_metre)) = self.get(b"pHYs", |data| numbers(data.strip_suffix(&[1])?)) {
            header.metadata.prefer_resolution(per_metre.map(|v| f64::from(v) / INCHES_PER_METRE));
        }
    }
}

fn numbers<const N: usize>(data: &[u8]) -> Option<[u32; N]> {
    let words: [[u8; 4]; N] = data.as_chunks().0.try_into().ok()?;
    Some(words.map(u32::from_be_bytes))
}

/// An `iCCP` chunk is a name, a NUL, the compression method 0, and the profile.
fn inflate_profile(data: &[u8]) -> Option<Vec<u8>> {
    let packed = data[data.iter().position(|byte| *byte == 0)?..].strip_prefix(&[0, 0])?;
    let mut profile = Vec::new();
    ZlibDecoder::new(packed).take(LONGEST.into()).read_to_end(&mut profile).ok()?;
    Some(profile)
}
