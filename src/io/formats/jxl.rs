//! JPEG XL, which is only read, by the `jxl` crate.

use std::fs::File;
use std::io::Read;

use heifer_isobmff::BoxIter;
use jxl::api::{
    Endianness, Event, ExtraChannel, JxlBasicInfo, JxlBitDepth, JxlColorEncoding, JxlColorProfile,
    JxlColorType, JxlDataFormat, JxlDecoder, JxlDecoderOptions, JxlOutputBuffer, JxlParallelRunner,
    JxlParallelRunnerFun, JxlPixelFormat, JxlPrimaries, JxlTransferFunction, ProfileLevel,
};
use jxl::error::Error;
use rayon::prelude::*;

use crate::io::decoder::{Header, Opened, contents, holds_data, storage, whole};
use crate::io::error::{Attempt, Fault};
use crate::io::limits::{METADATA_BYTES, PAST_LIMIT};
use crate::io::metadata::printable;
use crate::io::stored::{Model, Stored, buffer, require_memory};
use crate::io::tags::{Colorimetry, PEAKS, Standard, Transfer};
use crate::pixel::{Alpha, Depth};
use crate::plan::WHITE;
use crate::space::Curve;

pub(super) fn open(file: File, length: u64) -> Opened {
    let bytes = contents(file, length)?;
    let (decoder, info) = start(&mut &bytes[..], None)?;
    let kinds = Vec::from_iter(info.extra_channels.iter().map(|channel| channel.ec_type));
    let own = decoder.embedded_color_profile().ok_or_else(Fault::cut)?;
    if kinds.contains(&ExtraChannel::Black) {
        return Err(Fault::unread("JPEG XL files of CMYK", "djxl"));
    }
    let alpha = info.extra_channels.iter().find(|channel| channel.ec_type == ExtraChannel::Alpha);
    let alpha =
        alpha.map(|it| if it.alpha_associated { Alpha::Premultiplied } else { Alpha::Straight });
    let (model, bits) = (
        if own.channels() == 1 { Model::Gray } else { Model::Color },
        info.bit_depth.bits_per_sample(),
    );
    let depth = match info.bit_depth {
        JxlBitDepth::Int { bits_per_sample: ..=8 } => Depth::U8,
        JxlBitDepth::Int { bits_per_sample: ..=16 } => Depth::U16,
        _ => Depth::F32,
    };
    // A lossy file cannot be taken back to an ICC profile's values, but floats hold its colours.
    let is_detached = !info.uses_original_profile && !own.can_output_to();
    let stored = Stored { model, alpha, depth: if is_detached { Depth::F32 } else { depth } };
    let words = storage(bits as usize, model.name(), alpha.is_some());
    let mut header = Header { depth, ..Header::new(info.size.0, info.size.1, stored, words) };

    let (decoder, _) = start(&mut &bytes[..], Some((stored, usize::MAX)))?;
    let profile = decoder.output_color_profile().ok_or_else(Fault::cut)?;
    let peak = stated_peak(&info, profile);
    header.tags.standards.push(standard(profile, peak)?);
    header.tags.peaks[0] = peak;
    if bytes[0] == 0 {
        read_boxes(&bytes, &mut header)?;
    }
    header.hints.orientation = Some(info.orientation as u8);
    if info.animation.is_some() {
        header.omissions.push("only the first frame of its animation is read".to_owned());
    }
    if kinds.iter().filter(|kind| **kind != ExtraChannel::SpotColor).count()
        > usize::from(alpha.is_some())
    {
        header
            .omissions
            .push("only its colours and alpha are read, and not its other channels".to_owned());
    }

    let ((width, height), size) = (info.size, header.bytes());
    // A frame may be larger than the picture, and each of its channels is decoded.
    let samples =
        width.saturating_mul(height).max(1 << 20).saturating_mul(4 * (3 + kinds.len().min(16)));
    let decode = move || {
        require_memory(samples)?;
        let (input, mut pixels) = (&mut &bytes[..], buffer(size)?);
        let (mut decoder, _) = start(input, Some((stored, samples)))?;
        let outputs = &mut [JxlOutputBuffer::new(&mut pixels, height, size / height)];
        let fault = |error| match error {
            Error::OutOfMemory(_) | Error::ImageOutOfMemory(..) => {
                Fault::no_memory(samples.saturating_add(size))
            }
            other => Fault::damaged(other),
        };
        loop {
            require_memory(margin())?;
            match decoder.process(input, Some(outputs), Some(&mut Threads)).map_err(fault)? {
                Event::FrameComplete { .. } => return Ok(pixels),
                Event::NeedMoreInput { .. } | Event::Complete => return Err(Fault::cut()),
                Event::BasicInfo | Event::FrameHeader => {}
            }
        }
    };
    Ok((header, whole(decode)))
}

/// Reads the header. `wanted` is the pixels to give, and the most samples that a frame may have.
fn start(
    input: &mut &[u8],
    wanted: Option<(Stored, usize)>,
) -> Attempt<(JxlDecoder, JxlBasicInfo)> {
    let mut options = JxlDecoderOptions::default();
    (options.adjust_orientation, options.max_profile_level) = (false, ProfileLevel::Main10);
    options.sample_limit = wanted.map(|(_, samples)| samples);
    let mut decoder = JxlDecoder::new(options);
    decoder.process(input, None, None).map_err(Fault::damaged)?;
    let info = decoder.basic_info().ok_or_else(Fault::cut)?.clone();
    if let Some((stored, _)) = wanted {
        let kinds = [
            JxlColorType::Grayscale,
            JxlColorType::GrayscaleAlpha,
            JxlColorType::Rgb,
            JxlColorType::Rgba,
        ];
        let samples = match stored.depth {
            Depth::U8 => JxlDataFormat::U8 { bit_depth: 8 },
            Depth::U16 => JxlDataFormat::U16 { endianness: Endianness::native(), bit_depth: 16 },
            _ => JxlDataFormat::f32(),
        };
        let format = JxlPixelFormat {
            color_type: kinds[stored.samples() - 1],
            color_data_format: Some(samples),
            extra_channel_format: vec![None; info.extra_channels.len()],
        };
        decoder.set_pixel_format(format).map_err(Fault::damaged)?;
    }
    Ok((decoder, info))
}

/// The bytes that must be free when the decoder starts on a group of pixels. It reports the lack of
/// memory for samples, but aborts if those leave none for its smaller needs.
fn margin() -> usize {
    (32 + 4 * rayon::current_num_threads()) << 20
}

struct Threads;

impl JxlParallelRunner for Threads {
    fn run(&mut self, count: usize, work: &JxlParallelRunnerFun<'_>) -> jxl::error::Result<()> {
        (0..count).into_par_iter().try_for_each(|group| {
            require_memory(margin()).map_err(|_| Error::ImageOutOfMemory(margin(), 1))?;
            work(group)
        })
    }

    fn num_threads(&self) -> usize {
        rayon::current_num_threads()
    }
}

/// The intensity target in cd/m², where it is the peak of the samples that the decoder gives.
fn stated_peak(info: &JxlBasicInfo, profile: &JxlColorProfile) -> Option<f64> {
    /// What a file has that names none.
    const DEFAULT: f64 = 255.0;
    let peak = f64::from(info.tone_mapping.intensity_target);
    let is_said = match profile.transfer_function() {
        // An encoder that knows no peak gives PQ's own.
        Some(JxlTransferFunction::PQ) => peak != DEFAULT && peak < 10_000.0,
        None => peak > DEFAULT && peak < 10_000.0,
        // HLG is read as the light of a display of 1000 cd/m², which a lower peak would clip.
        Some(JxlTransferFunction::HLG) => peak >= 1000.0,
        Some(JxlTransferFunction::Linear) => peak > DEFAULT,
        // The other curves are those of SDR, whose peak is its white.
        Some(_) => false,
    };
    (is_said && PEAKS.contains(&peak)).then_some(peak)
}

fn standard(profile: &JxlColorProfile, peak: Option<f64>) -> Attempt<Standard> {
    let (primaries, white, transfer) = match profile {
        JxlColorProfile::Icc(profile) => return Ok(Standard::Icc(profile.clone())),
        JxlColorProfile::Simple(JxlColorEncoding::RgbColorSpace {
            white_point,
            primaries,
            transfer_function,
            ..
        }) => (Some(primaries), white_point, transfer_function),
        JxlColorProfile::Simple(JxlColorEncoding::GrayscaleColorSpace {
            white_point,
            transfer_function,
            ..
        }) => (None, white_point, transfer_function),
        JxlColorProfile::Simple(JxlColorEncoding::XYB { .. }) => {
            return Ok(Standard::Broken("XYB as its colour encoding".to_owned()));
        }
    };
    // The decoder's numbers for sRGB are a little off, and ours are the default.
    let primaries = primaries.filter(|it| **it != JxlPrimaries::SRGB);
    // Files keep these in millionths.
    let point = |(x, y): (f32, f32)| [x, y].map(|v| (f64::from(v) * 1e5).round() / 1e5);
    let transfer = match *transfer {
        // As in every other format, a still with video's curve is shown with sRGB's.
        JxlTransferFunction::SRGB | JxlTransferFunction::BT709 => Transfer::Srgb,
        // A sample of 1 is the peak.
        JxlTransferFunction::Linear => Transfer::Curve(match peak {
            Some(peak) => Curve::parametric([1.0, peak / WHITE, 0.0, 0.0, 0.0, 0.0, 0.0])?,
            None => Curve::LINEAR,
        }),
        JxlTransferFunction::PQ => Transfer::Curve(Curve::PQ),
        JxlTransferFunction::HLG => Transfer::Curve(Curve::HLG),
        JxlTransferFunction::DCI => Transfer::Powers([2.6; 3]),
        JxlTransferFunction::Gamma(root) => {
            Transfer::Powers([(1e4 / f64::from(root)).round() / 1e4; 3])
        }
    };
    Ok(Standard::Colorimetry(Colorimetry {
        origin: "its colour encoding",
        primaries: primaries.map(|it| it.to_xy_coords().map(point)),
        white: Some(point(white.to_xy_coords())),
        transfer,
    }))
}

fn read_boxes(bytes: &[u8], header: &mut Header) -> Attempt {
    let (mut room, mut end) = (METADATA_BYTES as u64, 0);
    for found in BoxIter::new(bytes).map_while(Result::ok) {
        end = found.offset + found.header.header_size as usize + found.content.len();
        let (mut name, mut content, mut expanded) =
            (&found.header.box_type.0, found.content, Vec::new());
        if let (b"brob", Some((inner, packed))) = (name, content.split_first_chunk()) {
            name = inner;
            if [b"Exif", b"xml "].contains(&name) {
                brotli_decompressor::Decompressor::new(packed, 4096)
                    .take(room)
                    .read_to_end(&mut expanded)?;
                (room, content) = (room - expanded.len() as u64, &expanded);
            }
        }
        match name {
            b"JXL " | b"ftyp" | b"jxll" | b"jxlc" | b"jxlp" | b"jxli" | b"jbrd" | b"free" => {}
            _ if room == 0 => header.metadata.lose(PAST_LIMIT),
            b"xml " => header.metadata.add_xmp(content),
            b"Exif" => {
                let block = content
                    .split_first_chunk()
                    .and_then(|(skip, rest)| rest.get(u32::from_be_bytes(*skip) as usize..));
                header.read_exif(block.unwrap_or_default());
            }
            b"jhgm" => header.metadata.lose("a gain map, which is not read from JPEG XL"),
            _ => header.metadata.lose(format!("{} box", printable(name))),
        }
    }
    header.after_end(holds_data(&bytes[end..])?);
    Ok(())
}
