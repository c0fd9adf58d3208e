//! JPEG, as a file and inside TIFF.

mod segments;

use std::fs::File;
use std::io::{BufWriter, Read, Write};

use jpeg_encoder::{ColorType, EncodingError, PixelDensity, PixelDensityUnit, SamplingFactor};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub(super) use segments::Jpeg;

use super::{Encoder, Header, Opened, Picture, gathered, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored, buffer, require_memory};
use crate::pixel::Depth;

/// The most bytes in a segment.
const ROOM: usize = 65_533;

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

pub(super) fn create(mut file: File, picture: &Picture) -> Attempt<Box<dyn Encoder>> {
    let own = picture.clone();
    gathered(picture, move |pixels| {
        let mut out = Commented { out: BufWriter::new(&mut file), comment: Vec::new(), seen: 0 };
        let (profile, tag) = own.profile_and_text();
        // Only a space with tables for curves can outgrow this, and its profile holds them too.
        if tag.len() <= ROOM {
            out.comment =
                [&[0xff, 0xfe], &(tag.len() as u16 + 2).to_be_bytes(), tag.as_bytes()].concat();
        }
        encode(&mut out, pixels, &own, profile).map_err(|error| match error {
            EncodingError::IoError(error) => error.into(),
            other => Fault::invalid(other),
        })?;
        Ok(out.flush()?)
    })
}

fn encode(
    out: impl Write,
    pixels: &[u8],
    picture: &Picture,
    profile: Option<Vec<u8>>,
) -> Result<(), EncodingError> {
    let mut encoder = jpeg_encoder::Encoder::new(out, picture.options.quality);
    // Colour is the subject here, so it keeps its full resolution.
    encoder.set_sampling_factor(SamplingFactor::F_1_1);
    let metadata = &picture.options.metadata;
    if let Some([x, y]) = metadata.resolution().map(|r| r.map(|v| v.round().max(1.0) as u16)) {
        encoder.set_density(PixelDensity { density: (x, y), unit: PixelDensityUnit::Inches });
    }
    if let Some(exif) = metadata.exif_within(ROOM - b"Exif\0\0".len()) {
        encoder.add_exif_metadata(&exif)?;
    }
    if let Some(profile) = profile {
        encoder.add_icc_profile(&profile)?;
    }
    encoder.encode(pixels, picture.width as u16, picture.height as u16, ColorType::Rgb)
}

/// Slips a comment into the encoder's output, since it writes none itself.
struct Commented<W> {
    out: W,
    comment: Vec<u8>,
    seen: usize,
}

impl<W: Write> Write for Commented<W> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        // The start marker and the JFIF segment, which must come first.
        const OPENING: usize = 20;
        let room = OPENING.checked_sub(self.seen).filter(|room| *room > 0);
        let written = self.out.write(&bytes[..room.map_or(bytes.len(), |r| r.min(bytes.len()))])?;
        self.seen += written;
        if room == Some(written) {
            self.out.write_all(&self.comment)?;
        }
        Ok(written)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.out.flush()
    }
}
