//! Turns a JPEG's scans into samples.

use jpeg_decoder::ColorTransform;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::segments::{END, Jpeg};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{buffer, require_memory};

impl Jpeg {
    /// Whether the first three components are luma and chroma, by libjpeg's rules.
    pub(super) fn is_ycbcr(&self) -> bool {
        match (&self.components[..], self.adobe_transform) {
            ([_, _, _], _) if self.jfif => true,
            ([_, _, _] | [_, _, _, _], Some(transform)) => transform != 0,
            (names @ [_, _, _], None) => names != b"RGB",
            _ => false,
        }
    }

    /// All the samples, interleaved. With `ycbcr`, the first three are taken to RGB or CMY.
    pub(in crate::io::formats) fn decode(&self, ycbcr: bool) -> Attempt<Vec<u8>> {
        let count = self.components.len();
        // A picture in several scans keeps two more bytes for each sample while it is decoded.
        require_memory(self.samples().saturating_mul(if self.scans > 1 { 3 } else { 1 }))?;
        let run = |stream: &[u8]| match self.scans > 1 && !self.progressive && count > 1 {
            true => Ok((self.decode_split(stream)?, false)),
            false => self.decode_usual(stream, ycbcr),
        };
        let (mut pixels, is_rgb) = match self.unmarked_end {
            None => run(&self.stream)?,
            // If no bits are missing, it makes no difference whether ones or zeros follow.
            Some(end) => {
                let zeros = [&self.stream[..end], &[0; 8], &[0xff, END]].concat();
                let both = run(&self.stream).ok().zip(run(&zeros).ok());
                both.filter(|(a, b)| a == b).ok_or_else(Fault::cut)?.0
            }
        };
        if ycbcr && !is_rgb && count >= 3 {
            for pixel in pixels.chunks_exact_mut(count) {
                let rgb = from_ycbcr([pixel[0], pixel[1], pixel[2]]);
                pixel[..3].copy_from_slice(&if count == 4 { rgb.map(|v| !v) } else { rgb });
            }
        }
        Ok(pixels)
    }

    fn samples(&self) -> usize {
        (self.width * self.height).saturating_mul(self.components.len())
    }

    fn unsupported(&self) -> Fault {
        Fault::unsupported(format_args!("JPEG streams of {} channels", self.components.len()))
    }

    /// The samples of one scan or of progressive ones, and whether they were taken to RGB.
    fn decode_usual(&self, stream: &[u8], ycbcr: bool) -> Attempt<(Vec<u8>, bool)> {
        let fault = |error| Fault::damaged(format!("{error}").replace('"', ""));
        // Unless it is strict, the decoder paints what is missing or corrupt grey.
        let options = DecoderOptions::default().set_strict_mode(true);
        let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(stream), options);
        decoder.decode_headers().map_err(fault)?;
        let stored = decoder.input_colorspace().unwrap_or(ColorSpace::Unknown);
        let is_rgb = ycbcr && self.components.len() == 3 && stored == ColorSpace::YCbCr;
        let wanted = if is_rgb { ColorSpace::RGB } else { stored };
        decoder.set_options(options.jpeg_set_out_colorspace(wanted));
        if decoder.output_buffer_size() != Some(self.samples()) {
            return Err(self.unsupported());
        }
        let mut pixels = buffer(self.samples())?;
        decoder.decode_into(&mut pixels).map_err(fault)?;
        Ok((pixels, is_rgb))
    }

    /// The stored samples of a sequential JPEG whose components lie in separate scans. zune-jpeg
    /// 0.5.15 loses rows of these without an error, so a slower decoder reads them.
    fn decode_split(&self, stream: &[u8]) -> Attempt<Vec<u8>> {
        let count = self.components.len();
        let mut decoder = jpeg_decoder::Decoder::new(stream);
        // Only these two interleave without mixing, and the second inverts.
        decoder.set_color_transform(match count {
            3 => ColorTransform::RGB,
            4 => ColorTransform::CMYK,
            _ => return Err(self.unsupported()),
        });
        let mut pixels = decoder.decode().map_err(Fault::damaged)?;
        if count == 4 {
            pixels.iter_mut().for_each(|sample| *sample = !*sample);
        }
        Ok(pixels)
    }
}

/// ITU-T T.871's formula.
fn from_ycbcr(codes: [u8; 3]) -> [u8; 3] {
    let [y, cb, cr] = codes.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|v| (v + 0.5) as u8)
}
