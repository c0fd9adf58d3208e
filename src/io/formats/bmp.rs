//! BMP, which is only read. The `image` crate decodes the pixels, and ignores the colour fields.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};

use image::ImageDecoder;
use image::codecs::bmp::BmpDecoder;

use super::image_crate;
use crate::io::decoder::{Header, Opened, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer};
use crate::io::tags::{Colorimetry, Standard, Transfer};
use crate::pixel::Depth;
use crate::space::Space;

/// The bytes before the bitmap's header, from which its offsets count.
const FILE_HEADER: usize = 14;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut start = Vec::new();
    (&file).take(FILE_HEADER as u64 + 124).read_to_end(&mut start)?;
    let fields = Fields(start.get(FILE_HEADER..).unwrap_or_default());
    let claimed = start.get(2..6).and_then(|bytes| bytes.try_into().ok()).map(u32::from_le_bytes);
    let is_whole = claimed.is_some_and(|claimed| (1..=length).contains(&claimed.into()));
    let standard = fields.standard(&mut file, length, is_whole)?;
    file.rewind()?;
    let decoder = BmpDecoder::new(BufReader::new(file))?;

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
    let stored = Stored::new(Model::Color, has_alpha, Depth::U8);
    let mut header = Header::new(width as usize, height as usize, stored, words);
    header.tags.standards.extend(standard);
    let per_metre = [24, 28].map(|at| fields.get(at).unwrap_or(0).cast_signed());
    header.metadata.prefer_resolution(per_metre.map(|v| f64::from(v) * 0.0254));

    Ok((header, whole(move || image_crate::pixels(decoder))))
}

/// The bitmap's header, whose first field is its length.
struct Fields<'a>(&'a [u8]);

impl Fields<'_> {
    fn get(&self, at: usize) -> Option<u32> {
        let word = |at: usize| Some(u32::from_le_bytes(*self.0.get(at..)?.first_chunk()?));
        word(at).filter(|_| word(0).is_some_and(|length| at < length as usize))
    }

    /// The colour fields of a header of version 4 or 5.
    fn standard(&self, file: &mut File, length: u64, is_whole: bool) -> Attempt<Option<Standard>> {
        let (Some(kind), Some(_)) = (self.get(56), self.get(104)) else { return Ok(None) };
        Ok(Some(match (&kind.to_be_bytes(), self.get(112).zip(self.get(116))) {
            ([0, 0, 0, 0], _) => self.calibration(),
            (b"sRGB" | b"Win ", _) => Standard::Mark(Space::SRGB, "the header's colour space type"),
            (b"LINK", _) => Standard::Broken("its ICC profile in another file".to_owned()),
            (b"MBED", Some((offset, size))) => {
                let start = FILE_HEADER as u64 + u64::from(offset);
                if start + u64::from(size) > length {
                    let broken = Standard::Broken("an ICC profile beyond its end".to_owned());
                    return if is_whole { Ok(Some(broken)) } else { Err(Fault::cut()) };
                }
                let mut profile = buffer(size as usize)?;
                file.seek(SeekFrom::Start(start))?;
                file.read_exact(&mut profile)?;
                Standard::Icc(profile)
            }
            _ => Standard::Empty("a colour space type that is not known".to_owned()),
        }))
    }

    /// The XYZ of red, green and blue with 30 bits after the point, and gammas with 16.
    fn calibration(&self) -> Standard {
        let number = |at: usize, bits: i32| {
            f64::from(self.get(at).unwrap_or(0).cast_signed()) / 2f64.powi(bits)
        };
        let ends = [60, 72, 84].map(|at| [0, 4, 8].map(|i| number(at + i, 30)));
        let gammas = [96, 100, 104].map(|at| number(at, 16));
        let (has_ends, has_gammas) = (ends != [[0.0; 3]; 3], gammas != [0.0; 3]);
        if !has_ends && !has_gammas {
            return Standard::Empty("a calibration of zeros".to_owned());
        }
        let xy = |[x, y, z]: [f64; 3]| [x / (x + y + z), y / (x + y + z)];
        // Many programs write x, y and z, which say nothing of the white.
        let are_xyz = ends.iter().any(|end| (end.iter().sum::<f64>() - 1.0).abs() > 2e-3);
        let white = xy([0, 1, 2].map(|i| ends.iter().map(|end| end[i]).sum()));
        // Some write the power that encodes, as PNG does.
        let powers = Transfer::Powers(gammas.map(|gamma| gamma.max(1.0 / gamma)));
        Standard::Colorimetry(Colorimetry {
            origin: "the header's calibration",
            primaries: has_ends.then(|| ends.map(xy)),
            white: (has_ends && are_xyz).then_some(white),
            transfer: if has_gammas { powers } else { Transfer::Srgb },
        })
    }
}
