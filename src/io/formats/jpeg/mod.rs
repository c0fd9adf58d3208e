//! JPEG, as a file and inside TIFF.

mod segments;
mod write;

use std::fs::File;
use std::io::Read;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub(super) use segments::Jpeg;
pub(super) use write::create;

use super::{Header, Opened, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer, require_memory};
use crate::pixel::Depth;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut bytes = buffer(usize::try_from(length).unwrap_or(usize::MAX))?;
    file.read_exact(&mut bytes)?;
    let jpeg = Jpeg::parse(&bytes)?;
    let model = match jpeg.components.len() {
        1 => Model::Grey,
        3 => Model::Colour,
        4 => Model::Cmyk,
        count => return Err(Fault::unsupported(format_args!("JPEG files of {count} channels"))),
    };
    let words =
        storage(8, model.name(), false) + if jpeg.progressive { ", progressive" } else { "" };
    let mut header =
        Header::new(jpeg.width, jpeg.height, Stored::new(model, false, Depth::U8), words);
    header.tags.standard = jpeg.profile();
    header.tags.text = jpeg.comments.clone();
    if let Some(block) = &jpeg.exif {
        header.read_exif(block);
    }
    if let Some(resolution) = jpeg.resolution {
        header.metadata.prefer_resolution(resolution);
    }
    if jpeg.is_coarse() {
        header.remarks.push("its last scans are missing, so it lacks fine detail".to_owned());
    }
    let decode = move || {
        let mut pixels = jpeg.decode(jpeg.is_ycbcr())?;
        // Adobe's programs store the amount of paper left, not of ink.
        if model == Model::Cmyk && jpeg.adobe_transform.is_some() {
            pixels.iter_mut().for_each(|sample| *sample = !*sample);
        }
        Ok(pixels)
    };
    Ok((header, whole(decode)))
}

impl Jpeg {
    /// Whether the first three components are luma and chroma, by libjpeg's rules.
    fn is_ycbcr(&self) -> bool {
        match (&self.components[..], self.adobe_transform) {
            ([_, _, _], _) if self.jfif => true,
            ([_, _, _] | [_, _, _, _], Some(transform)) => transform != 0,
            (names @ [_, _, _], None) => names != b"RGB",
            _ => false,
        }
    }

    /// All the samples, interleaved. With `ycbcr`, the first three are taken to RGB or CMY.
    pub(super) fn decode(&self, ycbcr: bool) -> Attempt<Vec<u8>> {
        let fault = |error| Fault::damaged(format!("{error}").replace('"', ""));
        let count = self.components.len();
        let bytes = (self.width * self.height).saturating_mul(count);
        // A picture in several scans keeps two more bytes for each sample while it is decoded.
        require_memory(bytes.saturating_mul(if self.scans > 1 { 3 } else { 1 }))?;

        // Unless it is strict, the decoder paints what is missing or corrupt grey.
        let options = DecoderOptions::default().set_strict_mode(true);
        let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&self.stream), options);
        decoder.decode_headers().map_err(fault)?;
        let stored = decoder.input_colorspace().unwrap_or(ColorSpace::Unknown);
        let by_decoder = ycbcr && count == 3 && stored == ColorSpace::YCbCr;
        let wanted = if by_decoder { ColorSpace::RGB } else { stored };
        decoder.set_options(options.jpeg_set_out_colorspace(wanted));
        if decoder.output_buffer_size() != Some(bytes) {
            return Err(Fault::unsupported(format_args!("JPEG streams of {count} channels")));
        }
        let mut pixels = buffer(bytes)?;
        decoder.decode_into(&mut pixels).map_err(fault)?;

        if ycbcr && !by_decoder && count >= 3 {
            for pixel in pixels.chunks_exact_mut(count) {
                let rgb = from_ycbcr([pixel[0], pixel[1], pixel[2]]);
                pixel[..3].copy_from_slice(&if count == 4 { rgb.map(|v| !v) } else { rgb });
            }
        }
        Ok(pixels)
    }
}

/// ITU-T T.871's formula.
pub(super) fn from_ycbcr(codes: [u8; 3]) -> [u8; 3] {
    let [y, cb, cr] = codes.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|v| (v + 0.5) as u8)
}
