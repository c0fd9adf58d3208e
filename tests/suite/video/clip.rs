//! Frames that own their planes, read without the library's help.

use tristim::video::{Chroma, Coding, Frame, FrameMut, Layout, Matrix, Range, Siting, Source};
use tristim::{Backend, Channels, Converter, Depth, Format, Image, Options, Space};

use crate::helpers::noise;

pub const GAP: u8 = 0xa5;

#[derive(Clone)]
pub struct Clip {
    /// Each with its stride.
    pub planes: Vec<(Vec<u8>, usize)>,
    pub size: [usize; 2],
    pub layout: Layout,
    pub coding: Coding,
    pub space: Space,
}

pub fn reference() -> Converter {
    Converter::new(Backend::Reference).unwrap()
}

/// Every coding, in an order in which neighbours differ in most.
pub fn coding(i: usize) -> Coding {
    let matrix = [Matrix::Bt601, Matrix::Bt709, Matrix::Bt2020][(i + i / 12) % 3];
    Coding::new(matrix, [Range::Limited, Range::Full][i % 2])
        .with_siting([Siting::Left, Siting::Center, Siting::TopLeft][i % 3])
        .with_chroma([Chroma::Linear, Chroma::Nearest][i.div_ceil(2) % 2])
}

/// Noise from 0 to 1.
pub fn picture([width, height]: [usize; 2], space: &Space) -> Image {
    let values = noise(width as u32).take(3 * width * height).map(|v| f32::from(v) / 65_535.0);
    Image::from_vec(values.collect(), width, height, Channels::Rgb, space.clone()).unwrap()
}

impl Clip {
    pub fn blank(size: [usize; 2], gap: usize, layout: Layout, coding: Coding) -> Self {
        let plane = |[row, rows]: [usize; 2]| (vec![GAP; (row + gap) * rows], row + gap);
        let planes = layout.plane_sizes(size[0], size[1]).into_iter().map(plane).collect();
        Self { planes, size, layout, coding, space: Space::REC709 }
    }

    /// Any bytes at all, also in the bits that hold no sample.
    pub fn noise(size: [usize; 2], gap: usize, layout: Layout, coding: Coding) -> Self {
        let (mut clip, mut noise) = (Self::blank(size, gap, layout, coding), noise(7));
        for (bytes, _) in &mut clip.planes {
            bytes.fill_with(|| noise.next().unwrap() as u8);
        }
        clip
    }

    pub fn frame(&self) -> Frame<'_> {
        let planes = self.planes.iter().map(|(bytes, stride)| (&bytes[..], *stride));
        let [width, height] = self.size;
        Frame::new(planes, width, height, self.layout, self.coding, self.space.clone()).unwrap()
    }

    pub fn frame_mut(&mut self) -> FrameMut<'_> {
        let planes = self.planes.iter_mut().map(|(bytes, stride)| (&mut bytes[..], *stride));
        let [width, height] = self.size;
        FrameMut::new(planes, width, height, self.layout, self.coding, self.space.clone()).unwrap()
    }

    /// The pixels in f32, in the frame's own space.
    pub fn floats(&self, converter: &Converter) -> Vec<f32> {
        let format = Format::new(Depth::F32, Channels::Rgb);
        let mut rgb = Image::new(self.size[0], self.size[1], format, self.space.clone()).unwrap();
        converter.convert_frame(self.frame(), rgb.view_mut(), &Options::default()).unwrap();
        rgb.into_vec().unwrap()
    }

    /// The codes of Y, Cb or Cr, row by row, from the places that FFmpeg documents.
    pub fn codes(&self, channel: usize) -> Vec<u32> {
        let name = self.layout.to_string();
        let (plane, step, first) = match (&name[..4], channel) {
            ("gray", 1..) => return Vec::new(),
            ("yuyv", 0) => (0, 2, 0),
            ("yuyv", _) => (0, 4, 2 * channel - 1),
            ("uyvy", 0) => (0, 2, 1),
            ("uyvy", _) => (0, 4, 2 * channel - 2),
            ("nv12" | "p010" | "p016", 1..) => (1, 2, channel - 1),
            ("nv21", 1..) => (1, 2, 2 - channel),
            _ => (channel, 1, 0),
        };
        let [across, down] = if channel == 0 { [1, 1] } else { self.layout.subsampling() };
        let (bytes, stride) = &self.planes[plane];
        let code = |row: &[u8], x: usize| match (self.layout.bits(), first + step * x) {
            (8, i) => u32::from(row[i]),
            (_, i) => u32::from(u16::from_le_bytes([row[2 * i], row[2 * i + 1]])),
        } >> if self.layout == Layout::P010 { 6 } else { 0 };
        let rows = bytes.chunks(*stride).take(self.size[1].div_ceil(down));
        rows.flat_map(|row| (0..self.size[0].div_ceil(across)).map(move |x| code(row, x))).collect()
    }

    /// Converts `source` into this clip, and checks the result as [`Clip::assert_written`] does.
    #[track_caller]
    pub fn assert_takes(
        &mut self,
        converter: &Converter,
        source: Source,
        options: &Options,
        codes: f64,
    ) {
        converter.convert_frame(source.clone(), self.frame_mut(), options).unwrap();
        self.assert_written(source, options, codes);
    }

    /// Checks that each code is within `codes` of its exact value, which the reference writes in 16
    /// bits, and that the gaps are untouched.
    #[track_caller]
    pub fn assert_written(&self, source: Source, options: &Options, codes: f64) {
        let layout = match self.layout.subsampling() {
            [2, 2] => Layout::YUV420P16,
            [2, 1] => Layout::YUV422P16,
            _ => Layout::YUV444P16,
        };
        let mut exact = Self::blank(self.size, 0, layout, self.coding.with_range(Range::Limited));
        exact.space = self.space.clone();
        reference().convert_frame(source, exact.frame_mut(), options).unwrap();
        let (unit, about) =
            (f64::from(1 << (self.layout.bits() - 8)), (self.layout, self.coding, self.size));
        for channel in 0..3 {
            let (span, zero) = if channel == 0 { (219.0, 16.0) } else { (224.0, 128.0) };
            let (scale, offset) = match self.coding.range {
                Range::Limited => (span * unit, zero * unit),
                _ => (256.0 * unit - 1.0, if channel == 0 { 0.0 } else { 128.0 * unit }),
            };
            for (i, (got, exact)) in
                self.codes(channel).into_iter().zip(exact.codes(channel)).enumerate()
            {
                let exact = (f64::from(exact) / 256.0 - zero) / span * scale + offset;
                let limit = codes + scale * (0.5 / 256.0 / span + 2e-6);
                let error = (f64::from(got) - exact.clamp(0.0, 256.0 * unit - 1.0)).abs();
                assert!(error <= limit, "{about:?}: sample {i} of {channel} is {got}, not {exact}");
            }
        }
        for ((bytes, stride), [row, _]) in
            self.planes.iter().zip(self.layout.plane_sizes(self.size[0], 1))
        {
            assert!(
                bytes.chunks(*stride).all(|bytes| bytes[row..].iter().all(|v| *v == GAP)),
                "{about:?}"
            );
        }
    }

    /// Checks RGB in the frame's own space against the reference's.
    #[track_caller]
    pub fn assert_read_as(&self, rgb: impl IntoIterator<Item = f32>) {
        let (got, exact) = (Vec::from_iter(rgb), self.floats(&reference()));
        let wrong = got.iter().zip(&exact).position(|(a, b)| !(..=5e-7).contains(&(a - b).abs()));
        let about = (self.layout, self.coding, self.size);
        assert_eq!(
            (got.len(), wrong.map(|i| (i / 3, got[i], exact[i]))),
            (exact.len(), None),
            "{about:?}"
        );
    }
}
