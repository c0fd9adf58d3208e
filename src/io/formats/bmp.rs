//! BMP, which is only read. The `image` crate decodes the pixels, and ignores the colour fields.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use image::codecs::bmp::BmpDecoder;
use image::{ImageDecoder, ImageError};

use super::{Header, Opened, storage, whole};
use crate::io::colour::Standard;
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer};
use crate::pixel::Depth;

/// The bytes before the bitmap's header, from which its offsets count.
const FILE_HEADER: usize = 14;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut start = Vec::new();
    (&file).take(FILE_HEADER as u64 + 124).read_to_end(&mut start)?;
    let fields = Fields(start.get(FILE_HEADER..).unwrap_or_default());
    let standard = fields.standard(&mut file, length)?;
    file.rewind()?;
    let decoder = BmpDecoder::new(BufReader::new(file)).map_err(fault)?;

    let (width, height) = decoder.dimensions();
    // OS/2's short header has the bits where the others have the height.
    let bits = if fields.get(0) == Some(12) { fields.get(8) } else { fields.get(12) };
    let bits = bits.unwrap_or(0) >> 16;
    let run_length = matches!(fields.get(16), Some(1 | 2));
    if !run_length && u64::from(width) * u64::from(height) / 8 * u64::from(bits) > length {
        return Err(Fault::cut());
    }
    let has_alpha = decoder.color_type().has_alpha();
    let words = match bits {
        ..=8 => storage(bits as usize, "palette", has_alpha),
        _ => storage(bits as usize, "pixels of colour", has_alpha),
    };
    let stored = Stored::new(Model::Colour, has_alpha, Depth::U8);
    let mut header = Header::new(width as usize, height as usize, stored, words);
    header.tags.standard = standard;
    let per_metre = [24, 28].map(|at| fields.get(at).unwrap_or(0).cast_signed());
    header.metadata.prefer_resolution(per_metre.map(|v| f64::from(v) * 0.0254));

    let bytes = header.bytes();
    let decode = move || {
        let mut pixels = buffer(bytes)?;
        decoder.read_image(&mut pixels).map_err(fault)?;
        Ok(pixels)
    };
    Ok((header, whole(decode)))
}

fn fault(error: ImageError) -> Fault {
    match error {
        ImageError::IoError(error) => error.into(),
        ImageError::Unsupported(what) => {
            Fault::unsupported(format_args!("BMP files of this kind ({what})"))
        }
        other => Fault::damaged(other),
    }
}

/// The bitmap's header, whose first field is its length.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn get(&self, at: usize) -> Option<u32> {
        let word = |at: usize| Some(u32::from_le_bytes(*self.0.get(at..)?.first_chunk()?));
        word(at).filter(|_| word(0).is_some_and(|length| at < length as usize))
    }

    /// The profile of a version 5 header.
    fn standard(&self, file: &mut File, length: u64) -> Attempt<Option<Standard>> {
        let (Some(kind), Some(offset), Some(size)) = (self.get(56), self.get(112), self.get(116))
        else {
            return Ok(None);
        };
        match &kind.to_be_bytes() {
            b"MBED" => {
                let start = FILE_HEADER as u64 + u64::from(offset);
                if start + u64::from(size) > length {
                    return Err(Fault::cut());
                }
                let mut profile = buffer(size as usize)?;
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(&mut profile)?;
                Ok(Some(Standard::Icc(profile)))
            }
            b"LINK" => Ok(Some(Standard::Broken("its ICC profile in another file".to_owned()))),
            _ => Ok(None),
        }
    }
}
