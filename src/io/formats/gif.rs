//! GIF, which is only read. The `image` crate decodes the first frame, and the blocks around it
//! are walked here.

use std::fs::File;
use std::io::{Cursor, Read};

use image::ImageDecoder;
use image::codecs::gif::GifDecoder;

use super::image_crate;
use crate::io::decoder::{Header, Opened, holds_data, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::metadata::{COMMENT, printable};
use crate::io::stored::{Model, Stored, buffer, require_memory};
use crate::io::tags::Standard;
use crate::pixel::Depth;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut bytes = buffer(usize::try_from(length).unwrap_or(usize::MAX))?;
    file.read_exact(&mut bytes)?;
    let mut header = Blocks(&bytes).describe()?;
    let mut decoder = GifDecoder::new(Cursor::new(bytes))?;
    header.tags.standards.extend(decoder.icc_profile()?.map(Standard::Icc));

    let (has_alpha, needed) = (header.stored.alpha.is_some(), header.bytes());
    let decode = move || {
        // A frame that is smaller than the picture is decoded apart.
        require_memory(needed.saturating_mul(3))?;
        let mut pixels = image_crate::pixels(decoder)?;
        if !has_alpha {
            (0..needed / 3).for_each(|i| pixels.copy_within(4 * i..4 * i + 3, 3 * i));
        }
        Ok(pixels)
    };
    Ok((header, whole(decode)))
}

/// What is left of the file.
struct Blocks<'a>(&'a [u8]);

impl<'a> Blocks<'a> {
    fn take(&mut self, count: usize) -> Attempt<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(Fault::cut)
    }

    fn skip_palette(&mut self, flags: u8) -> Attempt {
        self.take(if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) }).map(drop)
    }

    /// Runs of bytes, each after its length, up to an empty one. Gives them joined.
    fn data(&mut self) -> Attempt<Vec<u8>> {
        let mut data = Vec::new();
        while let &[length @ 1..=255] = self.take(1)? {
            data.extend(self.take(length.into())?);
        }
        Ok(data)
    }

    fn describe(mut self) -> Attempt<Header> {
        let pair =
            |bytes: &[u8]| [0, 2].map(|i| usize::from(bytes[i]) | usize::from(bytes[i + 1]) << 8);
        let screen = self.take(13)?;
        let size = pair(&screen[6..]);
        let stored = Stored::new(Model::Color, false, Depth::U8);
        let mut header = Header::new(size[0], size[1], stored, String::new());
        if screen[12] != 0 {
            header.metadata.offer_aspect([64.0, f64::from(screen[12]) + 15.0]);
        }
        self.skip_palette(screen[10])?;

        let (mut frames, mut has_alpha) = (0, false);
        // Some programs leave out the end mark.
        while let Some(&mark @ (b',' | b'!')) = self.0.split_off_first() {
            if mark == b',' {
                let frame = self.take(9)?;
                let (corner, own) = (pair(frame), pair(&frame[4..]));
                if frames == 0 && (0..2).any(|i| corner[i] + own[i] > size[i]) {
                    // The whole frame is decoded, and only the picture's size is judged.
                    if own[0] * own[1] > (size[0] * size[1]).max(1 << 22) {
                        return Err(Fault::damaged("its first frame is larger than the picture"));
                    }
                    header.omissions.push("its pixels outside the screen are left out".to_owned());
                }
                has_alpha |= frames == 0 && (corner != [0, 0] || own != size);
                self.skip_palette(frame[8])?;
                self.take(1)?;
                self.data()?;
                frames += 1;
                continue;
            }
            let (label, start) = (self.take(1)?[0], self.0);
            match (label, &self.data()?[..]) {
                (0xf9, [flags, ..]) => has_alpha |= frames == 0 && flags & 1 == 1,
                (0xfe, words) => header.metadata.add_words(COMMENT, words),
                // XMP's bytes stand as they are, before a ramp of 258 that ends any run.
                (0xff, data) if data.starts_with(b"XMP DataXMP") => {
                    let end = (start.len() - self.0.len()).saturating_sub(258);
                    header.metadata.add_xmp(start.get(12..end).unwrap_or_default());
                }
                (0xff, data) if data.starts_with(b"NETSCAPE") || data.starts_with(b"ICCRGBG1") => {}
                (_, data) => {
                    let name = printable(&data[..data.len().min(8)]);
                    header.metadata.lose(format!("extension \"{name}\""));
                }
            }
        }
        if frames == 0 {
            return Err(Fault::cut());
        }
        header.first_of(frames, "frames");
        header.after_end(holds_data(self.0)?);
        header.stored = Stored::new(Model::Color, has_alpha, Depth::U8);
        header.storage = storage(8, "palette", has_alpha);
        Ok(header)
    }
}
