//! Depths, channel orders, alpha, strides and sizes.

use proptest::prelude::*;
use proptest::sample::select;
use tristim::{
    Alpha, Backend, Channels, Conversion, Converter, Depth, Error, Format, Image, Space, Vectors,
    View, ViewMut, f16,
};

use crate::harness::{Suite, seeded};
use crate::helpers::{assert_near, convert, noise};

pub fn add(suite: &mut Suite) {
    suite.everywhere(every_depth_to_every_depth);
    suite.everywhere(any_format_size_and_stride);
    suite.everywhere(every_half_and_code_passes_unchanged);
    suite.everywhere(alpha_of_zero_and_nan);
    suite.everywhere(an_emissive_pixel_is_converted_and_kept);
    suite.everywhere(no_pixels);
    suite.test(a_large_target_is_filled_at_any_alignment);
    suite.test(a_wrong_length_gives_both_lengths);
    suite.test(impossible_layouts_are_refused);
    suite.test(the_report_names_the_back_end);
}

const DEPTHS: [Depth; 4] = [Depth::U8, Depth::U16, Depth::F16, Depth::F32];
const ORDERS: [Channels; 4] = [Channels::Rgb, Channels::Rgba, Channels::Bgr, Channels::Bgra];
const GAP: u8 = 0xa5;

/// Pixels in rows with a gap after each, read and written without the library's help.
pub struct Picture {
    pub bytes: Vec<u8>,
    pub size: [usize; 2],
    pub stride: usize,
    pub format: Format,
    pub space: Space,
}

impl Picture {
    pub fn blank(size: [usize; 2], gap: usize, format: Format, space: Space) -> Self {
        let stride = size[0] * format.bytes() + gap;
        Self { bytes: vec![GAP; stride * size[1]], size, stride, format, space }
    }

    /// sRGB noise, with alpha of at least a quarter.
    pub fn noise(size: [usize; 2], gap: usize, format: Format) -> Self {
        let mut picture = Self::blank(size, gap, format, Space::SRGB);
        let mut noise = noise(size[0] as u32).map(|v| f64::from(v) / 65_535.0);
        for pixel in 0..size[0] * size[1] {
            let alpha = 0.25 + 0.75 * noise.next().unwrap();
            let factor = if picture.is_premultiplied() { alpha } else { 1.0 };
            for sample in 0..format.channels.count() {
                let v = picture.opaque()
                    * if sample == 3 { alpha } else { noise.next().unwrap() * factor };
                let bytes = match format.depth {
                    Depth::U8 => vec![v as u8],
                    Depth::U16 => (v as u16).to_ne_bytes().to_vec(),
                    Depth::F16 => f16::from_f64(v).to_ne_bytes().to_vec(),
                    _ => (v as f32).to_ne_bytes().to_vec(),
                };
                let at = picture.offset(pixel, sample);
                picture.bytes[at..at + bytes.len()].copy_from_slice(&bytes);
            }
        }
        picture
    }

    fn is_premultiplied(&self) -> bool {
        self.format.alpha == Alpha::Premultiplied && self.format.channels.has_alpha()
    }

    fn opaque(&self) -> f64 {
        self.format.depth.max_code().map_or(1.0, f64::from)
    }

    fn offset(&self, pixel: usize, sample: usize) -> usize {
        pixel / self.size[0] * self.stride
            + pixel % self.size[0] * self.format.bytes()
            + sample * self.format.depth.bytes()
    }

    /// What is stored for a channel, where 3 is alpha.
    fn stored(&self, pixel: usize, channel: usize) -> f64 {
        let reversed =
            matches!(self.format.channels, Channels::Bgr | Channels::Bgra) && channel < 3;
        let bytes = &self.bytes[self.offset(pixel, if reversed { 2 - channel } else { channel })..];
        match self.format.depth {
            Depth::U8 => bytes[0].into(),
            Depth::U16 => u16::from_ne_bytes([bytes[0], bytes[1]]).into(),
            Depth::F16 => f16::from_ne_bytes([bytes[0], bytes[1]]).into(),
            _ => f32::from_ne_bytes(bytes[..4].try_into().unwrap()).into(),
        }
    }

    pub fn convert(
        &self,
        converter: &Converter,
        target: &mut Self,
    ) -> tristim::Result<tristim::Report> {
        let [width, height] = self.size;
        converter.convert(
            View::from_bytes(
                &self.bytes,
                width,
                height,
                self.stride,
                self.format,
                self.space.clone(),
            )?,
            ViewMut::from_bytes(
                &mut target.bytes,
                width,
                height,
                target.stride,
                target.format,
                target.space.clone(),
            )?,
        )
    }

    /// Checks that each sample is the rounding of a value within 1e-3 of the exact conversion of
    /// `source`, which is sRGB, and that the gaps are untouched.
    #[track_caller]
    pub fn assert_converted_from(&self, source: &Self) {
        let conversion = Conversion::new(Space::SRGB, self.space.clone());
        let formats = (source.format, self.format, self.size);
        for pixel in 0..self.size[0] * self.size[1] {
            let alpha = if source.format.channels.has_alpha() {
                source.stored(pixel, 3) / source.opaque()
            } else {
                1.0
            };
            let divisor = source.opaque() * if source.is_premultiplied() { alpha } else { 1.0 };
            let color = conversion.color([0, 1, 2].map(|i| source.stored(pixel, i) / divisor));
            for (channel, value) in
                color.into_iter().chain([alpha]).enumerate().take(self.format.channels.count())
            {
                let (exact, slack) = match (channel, self.format.depth.max_code()) {
                    (3, _) => (value * self.opaque(), 2e-7 * self.opaque()),
                    (_, max) => {
                        let (scale, offset) =
                            max.map_or((1.0, 0.0), |max| self.space.channels()[channel].code(max));
                        let factor = if self.is_premultiplied() { alpha } else { 1.0 };
                        let slack = 1e-5 * self.space.channels()[channel].range()[1].min(100.0);
                        ((value * scale + offset) * factor, slack * scale)
                    }
                };
                let (exact, rounding) = match self.format.depth {
                    Depth::F32 => (exact, 0.0),
                    Depth::F16 => (exact, exact.abs() / 2048.0),
                    _ => (exact.clamp(0.0, self.opaque()), 0.5),
                };
                let got = self.stored(pixel, channel);
                assert!(
                    (got - exact).abs() <= rounding + slack,
                    "{formats:?}: pixel {pixel}[{channel}] is {got}, not {exact}"
                );
            }
        }
        let row = self.size[0] * self.format.bytes();
        assert!(
            self.bytes
                .chunks(self.stride)
                .all(|bytes| bytes[row..].iter().all(|byte| *byte == GAP)),
            "{formats:?}"
        );
    }
}

pub fn assert_converts(converter: &Converter, source: &Picture, gap: usize, format: Format) {
    let mut target = Picture::blank(source.size, gap, format, Space::LAB);
    source.convert(converter, &mut target).unwrap();
    target.assert_converted_from(source);
}

fn every_depth_to_every_depth(converter: &Converter) {
    for (i, from) in DEPTHS.into_iter().enumerate() {
        for (j, to) in DEPTHS.into_iter().enumerate() {
            for (source, target) in [(Channels::Rgb, Channels::Rgb), (ORDERS[j], ORDERS[i])] {
                for width in [1, 2, 3, 63, 65, 257] {
                    let source = Picture::noise([width, 3], 0, Format::new(from, source));
                    assert_converts(converter, &source, 0, Format::new(to, target));
                }
            }
        }
    }
}

fn any_format_size_and_stride(converter: &Converter) {
    let format = || {
        (
            select(&DEPTHS[..]),
            select(&ORDERS[..]),
            select(&[Alpha::Straight, Alpha::Premultiplied][..]),
        )
            .prop_map(|(depth, channels, alpha)| Format::new(depth, channels).with_alpha(alpha))
    };
    let size =
        prop_oneof![9 => [1..300usize, 1..5usize], 1 => Just([199, 170]), 1 => Just([32_769, 2])];
    let cases = (format(), format(), size, [0..8usize, 0..8usize]);
    let run = seeded(80).run(&cases, |(from, to, size, gaps)| {
        assert_converts(converter, &Picture::noise(size, gaps[0], from), gaps[1], to);
        Ok(())
    });
    run.unwrap();
}

fn every_half_and_code_passes_unchanged(converter: &Converter) {
    let srgb = &Space::SRGB;
    let halves: Vec<[f16; 3]> =
        (0..=u16::MAX).map(f16::from_bits).filter(|v| v.is_finite()).map(|v| [v; 3]).collect();
    let singles: Vec<[f32; 3]> = halves.iter().map(|c| c.map(f16::to_f32)).collect();
    assert!(convert::<_, f32>(converter, &halves, srgb, srgb) == singles);
    for factor in [1.0, 1.000_3, 1.000_7] {
        let off: Vec<_> =
            singles.iter().map(|c| c.map(|v| (v * factor).clamp(-65_504.0, 65_504.0))).collect();
        let nearest: Vec<_> = off.iter().map(|c| c.map(f16::from_f32)).collect();
        assert!(convert::<_, f16>(converter, &off, srgb, srgb) == nearest);
    }
    let codes: Vec<[u16; 3]> = (0..=u16::MAX).map(|v| [v, !v, v ^ 0x5555]).collect();
    for space in [Space::SRGB, Space::LAB, Space::YCBCR, Space::REC2100_PQ] {
        assert!(convert::<_, u16>(converter, &codes, &space, &space) == codes, "{space}");
    }
}

fn alpha_of_zero_and_nan(converter: &Converter) {
    let pixels = vec![0.2f32, 0.4, 0.6, 0.0, 0.2, 0.4, 0.6, f32::NAN, f32::NAN, 0.4, 0.6, 0.4];
    let straight = Image::from_vec(pixels, 3, 1, Channels::Rgba, Space::SRGB).unwrap();
    let to = |source: &Image, depth| {
        let mut target = Image::new(3, 1, Format::new(depth, Channels::Rgba), Space::SRGB).unwrap();
        converter.convert(source.view(), target.view_mut()).unwrap();
        target
    };
    assert_eq!(to(&straight, Depth::U8).bytes(), [51, 102, 153, 0, 51, 102, 153, 0, 0, 0, 0, 102]);
    let floats = to(&straight, Depth::F32).into_vec::<f32>().unwrap();
    assert!(floats[7].is_nan());
    assert_near([floats[6], floats[11]], [0.6, 0.4], 1e-7);
    let premultiplied = straight.with_alpha(Alpha::Premultiplied);
    assert_eq!(to(&premultiplied, Depth::U8).bytes(), [51, 102, 153, 0, 0, 0, 0, 0, 0, 0, 0, 102]);
}

fn an_emissive_pixel_is_converted_and_kept(converter: &Converter) {
    let to = |source: &Image, alpha, space| {
        let format = Format::new(Depth::F32, Channels::Rgba).with_alpha(alpha);
        let mut target = Image::new(2, 1, format, space).unwrap();
        converter.convert(source.view(), target.view_mut()).unwrap();
        <[f32; 8]>::try_from(target.samples().unwrap()).unwrap()
    };
    let bytes = vec![255u8, 0, 0, 0, 0, 0, 0, 0];
    let floats = vec![1f32, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
    for straight in [
        Image::from_vec(bytes, 2, 1, Channels::Rgba, Space::SRGB).unwrap(),
        Image::from_vec(floats, 2, 1, Channels::Rgba, Space::SRGB).unwrap(),
    ] {
        // Straight colour under no alpha is hidden, and is not emissive.
        assert_eq!(to(&straight, Alpha::Premultiplied, Space::XYY), [0.0; 8]);
        // Black in xyY is not zero, yet a pixel of zeros stays one.
        let emissive = straight.with_alpha(Alpha::Premultiplied);
        let expected = [0.64, 0.33, 0.212_639, 0.0, 0.0, 0.0, 0.0, 0.0];
        assert_near(to(&emissive, Alpha::Premultiplied, Space::XYY), expected, 1e-6);
    }
}

fn no_pixels(converter: &Converter) {
    for size in [[0, 0], [0, 5], [5, 0]] {
        let format = Format::new(Depth::U8, Channels::Rgb);
        let mut target = Picture::blank(size, 2, format, Space::LAB);
        Picture::blank(size, 0, format, Space::SRGB).convert(converter, &mut target).unwrap();
        assert!(target.bytes.iter().all(|byte| *byte == GAP));
    }
    assert_eq!(tristim::convert::<u8, f32>(&[], Space::SRGB, Space::LAB), Ok(vec![]));
}

/// A large f32 target that has been written before is filled past the caches, in whole lines.
fn a_large_target_is_filled_at_any_alignment() {
    let layouts = [(Channels::Bgr, 0, 0), (Channels::Bgr, 4, 20), (Channels::Bgra, 16, 4)];
    let (width, height) = (1501, 1900);
    let source: Vec<f32> = (0..3 * width * height).map(|i| i as f32).collect();
    for (channels, offset, gap) in layouts.into_iter().chain([(Channels::Bgr, 1, 0)]) {
        let format = Format::new(Depth::F32, channels);
        let mut expected = vec![GAP; offset];
        for row in source.chunks(3 * width) {
            for c in row.chunks(3) {
                let pixel = [c[2], c[1], c[0], 1.0];
                expected.extend_from_slice(&bytemuck::bytes_of(&pixel)[..format.bytes()]);
            }
            expected.resize(expected.len() + gap, GAP);
        }
        for vectors in Vectors::available() {
            let mut bytes = vec![GAP; expected.len()];
            let (room, stride) = (&mut bytes[offset..], width * format.bytes() + gap);
            let to = ViewMut::from_bytes(room, width, height, stride, format, Space::SRGB).unwrap();
            let from = View::new(&source, width, height, Channels::Rgb, Space::SRGB).unwrap();
            let converter = Converter::new(Backend::Cpu).unwrap().with_vectors(vectors).unwrap();
            converter.convert(from, to).unwrap();
            assert!(bytes == expected, "{vectors} {channels} {offset} {gap}");
        }
    }
}

fn a_wrong_length_gives_both_lengths() {
    let message = |error: Error| error.to_string();
    let short = View::new(&[0f32; 23], 4, 2, Channels::Rgb, Space::SRGB).unwrap_err();
    assert_eq!(message(short), "the buffer holds 23 samples, but the image needs 24");
    let long = ViewMut::new(&mut [0u8; 32], 4, 2, Channels::Rgb, Space::SRGB).unwrap_err();
    assert!(matches!(long, Error::BufferLength { expected: 24, actual: 32, .. }));
    let format = Format::new(Depth::U16, Channels::Rgb);
    let strided = View::from_bytes(&[0; 27], 2, 2, 16, format, Space::SRGB).unwrap_err();
    assert_eq!(message(strided), "the buffer holds 27 bytes, but the image needs 28");
    let odd = tristim::convert::<u8, u8>(&[0; 7], Space::SRGB, Space::LAB).unwrap_err();
    assert_eq!(message(odd), "the buffer holds 7 samples, but the image needs 9");
}

fn impossible_layouts_are_refused() {
    let format = Format::new(Depth::F32, Channels::Rgba);
    for (width, height, stride) in [(2, 2, 31), (usize::MAX, 1, 0), (1, 3, usize::MAX)] {
        let view = View::from_bytes(&[0; 64], width, height, stride, format, Space::SRGB);
        assert!(matches!(view, Err(Error::InvalidImage(_))), "{view:?}");
    }
    assert!(matches!(
        Image::new(1 << 28, 1 << 28, format, Space::SRGB),
        Err(Error::OutOfMemory(_))
    ));
    let [wide, mut tall] =
        [(3, 2), (2, 3)].map(|(w, h)| Image::new(w, h, format, Space::SRGB).unwrap());
    let error =
        Converter::new(Backend::Cpu).unwrap().convert(wide.view(), tall.view_mut()).unwrap_err();
    assert_eq!(error.to_string(), "the source is 3x2 pixels, but the target is 2x3");
    assert_eq!(
        wide.samples::<u8>().unwrap_err().to_string(),
        "the image holds f32 samples, not u8"
    );
}

fn the_report_names_the_back_end() {
    let format = Format::new(Depth::U8, Channels::Rgb);
    let source = Picture::noise([1024, 1024], 0, format);
    for (asked, ran) in [
        (Backend::Auto, Backend::Cpu),
        (Backend::Cpu, Backend::Cpu),
        (Backend::Reference, Backend::Reference),
    ] {
        let converter = Converter::new(asked).unwrap();
        let report = source
            .convert(&converter, &mut Picture::blank(source.size, 0, format, Space::HSV))
            .unwrap();
        assert_eq!((report.backend, report.fallback), (ran, None));
        #[cfg(feature = "gpu")]
        assert!(converter.device().is_none(), "{asked} opened a device");
    }
}
