//! Turns a JPEG's scans into samples.

use zune_jpeg::errors::DecodeErrors;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, ScanlineReadStatus, ScanlineStatus};

use super::segments::Jpeg;
use crate::io::decoder::{Decoder, whole};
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

    /// Gives the samples interleaved. With `ycbcr`, the first three are taken to RGB or CMY.
    pub(super) fn decoder(self, ycbcr: bool) -> Attempt<Box<dyn Decoder>> {
        Ok(match self.is_three_across {
            true => whole(move || self.decode_three_across(ycbcr)),
            false => Box::new(Scans::new(self, ycbcr)?),
        })
    }

    /// zune-jpeg takes only powers of two across, so a slower decoder reads these.
    fn decode_three_across(self, ycbcr: bool) -> Attempt<Vec<u8>> {
        require_memory(self.samples().saturating_mul(4))?;
        let (count, mut decoder) =
            (self.components.len(), jpeg_decoder::Decoder::new(&self.stream[..]));
        // Only these two interleave without mixing, and the second inverts.
        decoder.set_color_transform(match count {
            4 => jpeg_decoder::ColorTransform::CMYK,
            _ => jpeg_decoder::ColorTransform::RGB,
        });
        let mut pixels = decoder.decode().map_err(|error| match error {
            jpeg_decoder::Error::Unsupported(_) => {
                Fault::unsupported("JPEG files whose subsampling is no whole ratio")
            }
            other => Fault::damaged(other),
        })?;
        if count == 4 {
            pixels.iter_mut().for_each(|sample| *sample = !*sample);
        }
        if ycbcr && count >= 3 {
            leave_ycbcr(&mut pixels, count);
        }
        Ok(pixels)
    }

    /// All that [`Jpeg::decoder`] gives.
    pub(in crate::io::formats) fn decode(self, ycbcr: bool) -> Attempt<Vec<u8>> {
        let mut pixels = buffer(self.samples())?;
        self.decoder(ycbcr)?.read(&mut pixels)?;
        Ok(pixels)
    }

    fn samples(&self) -> usize {
        (self.width * self.height).saturating_mul(self.components.len())
    }
}

/// Gives rows as they are decoded, so that others can convert and write them meanwhile.
struct Scans {
    decoder: JpegDecoder<ZCursor<Vec<u8>>>,
    components: usize,
    row_bytes: usize,
    /// The bytes that the decoder is yet to take: a picture in several scans keeps up to four a sample.
    memory: usize,
    /// Whether the decoder gives luma and chroma that should be RGB or CMY.
    leaves_ycbcr: bool,
}

impl Scans {
    fn new(mut jpeg: Jpeg, ycbcr: bool) -> Attempt<Self> {
        let (components, stream) = (jpeg.components.len(), std::mem::take(&mut jpeg.stream));
        // Unless it is strict, the decoder paints what is missing or corrupt grey.
        let options = DecoderOptions::default().set_strict_mode(true);
        let options = options.set_max_width(usize::MAX).set_max_height(usize::MAX);
        let mut decoder = JpegDecoder::new_with_options(ZCursor::new(stream), options);
        decoder.decode_headers().map_err(damaged)?;
        let stored = decoder.input_colorspace().unwrap_or(ColorSpace::Unknown);
        let is_rgb = ycbcr && components == 3 && stored == ColorSpace::YCbCr;
        let wanted = if is_rgb { ColorSpace::RGB } else { stored };
        decoder.set_options(options.jpeg_set_out_colorspace(wanted));
        if decoder.output_buffer_size() != Some(jpeg.samples()) {
            return Err(Fault::unsupported(format_args!("JPEG streams of {components} channels")));
        }
        Ok(Self {
            decoder,
            components,
            row_bytes: jpeg.width * components,
            memory: if jpeg.scans > 1 { jpeg.samples().saturating_mul(4) } else { 0 },
            leaves_ycbcr: ycbcr && !is_rgb && components >= 3,
        })
    }
}

impl Decoder for Scans {
    fn read(&mut self, rows: &mut [u8]) -> Attempt {
        require_memory(std::mem::take(&mut self.memory))?;
        let (mut session, mut done) = (self.decoder.scanline_output(), 0);
        while done < rows.len() {
            match session.read_scanlines(&mut rows[done..], self.row_bytes).map_err(damaged)? {
                ScanlineReadStatus::RowsProcessed { rows: count @ 1.. } => {
                    done += count * self.row_bytes;
                }
                _ => return Err(Fault::cut()),
            }
        }
        let is_last = session.output_height() == Some(session.output_scanline());
        if is_last && !matches!(session.finish().map_err(damaged)?, ScanlineStatus::Complete) {
            return Err(Fault::cut());
        }
        if self.leaves_ycbcr {
            leave_ycbcr(rows, self.components);
        }
        Ok(())
    }
}

/// Takes the first three of each pixel's samples to RGB, or of four to CMY.
fn leave_ycbcr(pixels: &mut [u8], components: usize) {
    for pixel in pixels.chunks_exact_mut(components) {
        let rgb = from_ycbcr([pixel[0], pixel[1], pixel[2]]);
        pixel[..3].copy_from_slice(&if components == 4 { rgb.map(|v| !v) } else { rgb });
    }
}

fn damaged(error: DecodeErrors) -> Fault {
    Fault::damaged(error.to_string().replace('"', ""))
}

/// ITU-T T.871's formula.
fn from_ycbcr(codes: [u8; 3]) -> [u8; 3] {
    let [y, cb, cr] = codes.map(f32::from);
    let (cb, cr) = (cb - 128.0, cr - 128.0);
    [y + 1.402 * cr, y - 0.344_136 * cb - 0.714_136 * cr, y + 1.772 * cb].map(|v| (v + 0.5) as u8)
}
