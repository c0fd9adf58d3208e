//! Checks of video frames, read and written.

use std::array::from_fn;

use crate::video::{Chroma, Coding, Frame, FrameMut, Layout};
use crate::{Channels, Conversion, Converter, Formula, Image, Options, Result, Space, verify};

use super::check::{Check, FLOATS, Unit, largest, reference};
use super::samples::scattered;

/// Odd, so that the last chroma samples have half their pixels.
const WIDTH: usize = 133;
const HEIGHT: usize = 35;

#[derive(Clone)]
struct FrameKind {
    layout: Layout,
    coding: Coding,
    space: Space,
}

pub(super) fn checks() -> Result<Vec<Check>> {
    let kind = |layout, coding, space| FrameKind { layout, coding, space };
    let nearest = |coding: Coding| coding.with_chroma(Chroma::Nearest);
    let read = [
        kind(Layout::NV12, Coding::HD, Space::REC709),
        kind(Layout::YUV420P, nearest(Coding::JPEG), Space::SRGB),
        kind(Layout::YUYV422, Coding::SD, Space::REC601_625),
        kind(Layout::YUV444P12, Coding::UHD, Space::REC2020),
        kind(Layout::P010, Coding::UHD, Space::REC2100_PQ),
        kind(Layout::YUV420P, Coding::HD.with_interlaced(true), Space::REC709),
        kind(Layout::GBRP10, Coding::HD, Space::DISPLAY_P3),
        kind(Layout::GBRAPF32, Coding::HD, Space::OKLAB),
    ];
    // Each with a layout of 16 bits whose samples lie in the same order.
    let written = [
        (kind(Layout::NV12, Coding::HD, Space::REC709), Layout::P016),
        (kind(Layout::YUV420P, nearest(Coding::SD), Space::SRGB), Layout::YUV420P16),
        (kind(Layout::YUV422P10, Coding::HD, Space::REC709), Layout::YUV422P16),
        (kind(Layout::P010, nearest(Coding::UHD), Space::REC2020), Layout::P016),
        (kind(Layout::NV12, Coding::SD.with_interlaced(true), Space::REC709), Layout::P016),
    ];
    let writing = written.into_iter().map(|(kind, twin)| writing(kind, twin));
    read.into_iter().map(reading).chain(writing).collect()
}

fn reading(kind: FrameKind) -> Result<Check> {
    let bytes = kind.write(&reference()?)?;
    let exact = kind.read(&reference()?, &bytes)?;
    let limit = verify::tolerance(&Conversion::new(kind.space.clone(), Space::SRGB));
    Ok(Check::new(format!("{} to srgb", kind.name()), limit, Unit::DeltaE, move |converter| {
        let (result, mut errors) = (kind.read(converter, &bytes)?, vec![0.0; WIDTH * HEIGHT]);
        reference()?.difference(exact.view(), result.view(), Formula::Cie76, &mut errors)?;
        Ok(largest(errors.into_iter().map(f64::from)))
    }))
}

/// Limited ranges differ by a shift, so the reference's 16 bits stand for the exact codes.
fn writing(kind: FrameKind, twin: Layout) -> Result<Check> {
    let exact = words(&FrameKind { layout: twin, ..kind.clone() }.write(&reference()?)?, twin);
    let code = f64::from(1 << (16 - kind.layout.bits()));
    Ok(Check::new(format!("srgb to {}", kind.name()), 0.52, Unit::Codes, move |converter| {
        let result = words(&kind.write(converter)?, kind.layout);
        Ok(largest(exact.iter().zip(result).map(|(exact, got)| (exact - got).abs() / code)))
    }))
}

/// A frame's samples, moved to the high end of 16 bits.
fn words(bytes: &[u8], layout: Layout) -> Vec<f64> {
    let factor = if layout == Layout::P010 { 1.0 } else { f64::from(1 << (16 - layout.bits())) };
    let word = |bytes: &[u8]| bytes.iter().rev().fold(0.0, |word, v| 256.0 * word + f64::from(*v));
    bytes.chunks(layout.bits().div_ceil(8) as usize).map(|bytes| factor * word(bytes)).collect()
}

impl FrameKind {
    fn name(&self) -> String {
        match self.layout.subsampling() {
            [1, 1] => format!("{} {}", self.space, self.layout),
            _ if self.coding.interlaced => format!("{} {} interlaced", self.space, self.layout),
            _ => format!("{} {} {}", self.space, self.layout, self.coding.chroma),
        }
    }

    /// A frame of waves with noise on them, mild enough to stay in the gamut when it is subsampled.
    fn write(&self, converter: &Converter) -> Result<Vec<u8>> {
        let colors = (0..WIDTH * HEIGHT).zip(scattered()).flat_map(|(i, noise)| {
            let (x, y) = ((i % WIDTH) as f64, (i / WIDTH) as f64);
            let wave = [x / 9.0, x / 14.0 + y / 5.0, y / 4.0].map(f64::sin);
            from_fn::<_, 3, _>(|c| (0.43 + 0.3 * wave[c] + 0.15 * noise[c]) as f32)
        });
        let picture = Image::from_vec(colors.collect(), WIDTH, HEIGHT, Channels::Rgb, Space::SRGB)?;
        let Self { layout, coding, space } = self.clone();
        let mut bytes = vec![0; layout.frame_bytes(WIDTH, HEIGHT)];
        let frame = FrameMut::packed(&mut bytes, WIDTH, HEIGHT, layout, coding, space)?;
        converter.convert_frame(picture.view(), frame, &Options::default()).map(|_| bytes)
    }

    fn read(&self, converter: &Converter, bytes: &[u8]) -> Result<Image> {
        let Self { layout, coding, space } = self.clone();
        let frame = Frame::packed(bytes, WIDTH, HEIGHT, layout, coding, space.clone())?;
        converter.convert_to_image(frame, &Conversion::new(space, Space::SRGB), FLOATS)
    }
}
