//! Planes as a codec gives them, and their way to packed pixels through the frame reader.

use rayon::prelude::*;

use super::matrix::Matrix;
use crate::converter::{Backend, Converter};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::buffer;
use crate::pixel::{Channels, Depth, Format, ViewMut};
use crate::plan::Options;
use crate::space::Space;
use crate::video::{self, Coding, Frame, FrameMut, Layout, Range, Siting, Target};

/// The values stay as they are, so any one space will do at both ends.
const SPACE: Space = Space::SRGB_LINEAR;

/// What a bitstream says of its samples.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Signal {
    pub bits: u32,
    /// The pixels that share a sample of chroma, across and down, unless there is none.
    pub chroma: Option<[usize; 2]>,
    pub siting: Siting,
    /// The code points of H.273 for the primaries, the curve and the matrix.
    pub points: [u16; 3],
    pub is_full_range: bool,
}

/// Decoded planes, each with its stride. A sample of over 8 bits has two bytes.
pub(super) struct Decoded<'a> {
    pub size: [usize; 2],
    pub bits: u32,
    pub chroma: Option<[usize; 2]>,
    pub planes: Vec<(&'a [u8], usize)>,
}

impl Signal {
    fn layout(&self) -> Layout {
        let [narrow, wide] = match self.chroma {
            None => [Layout::GRAY, Layout::GRAY16],
            Some([1, _]) => [Layout::YUV444P, Layout::YUV444P16],
            Some([_, 1]) => [Layout::YUV422P, Layout::YUV422P16],
            Some(_) => [Layout::YUV420P, Layout::YUV420P16],
        };
        if self.bits == 8 { narrow } else { wide.with_bits("deep planes", self.bits) }
    }

    /// About how many bytes so many pixels take, in samples of `size` bytes.
    pub(super) fn bytes(&self, pixels: u64, size: u32) -> u64 {
        let halves = self.chroma.map_or(2, |[across, down]| 2 + 4 / (across * down)) as u64;
        pixels.saturating_mul(halves * u64::from(size)) / 2
    }

    /// Words such as "4:2:0".
    pub(super) fn sampling(&self) -> &'static str {
        match self.chroma {
            None => "grey",
            Some([1, _]) => "4:4:4",
            Some([_, 1]) => "4:2:2",
            Some(_) => "4:2:0",
        }
    }
}

/// A whole picture's planes, with no gap between their rows.
pub(super) struct Planes {
    signal: Signal,
    size: [usize; 2],
    planes: Vec<(Vec<u8>, usize)>,
}

impl Planes {
    pub(super) fn new(signal: Signal, size: [usize; 2]) -> Attempt<Self> {
        let sizes = signal.layout().plane_sizes(size[0], size[1]).into_iter();
        let planes = sizes.map(|[row, rows]| Ok((buffer(row * rows)?, row)));
        Ok(Self { signal, size, planes: planes.collect::<Attempt<_>>()? })
    }

    /// Copies in as much of a tile of `size` pixels as lies within the picture.
    pub(super) fn paste(
        &mut self,
        tile: &Decoded,
        [x, y]: [usize; 2],
        size: [usize; 2],
    ) -> Attempt {
        let Signal { bits, chroma, .. } = self.signal;
        if (tile.bits, tile.chroma) != (bits, chroma)
            || tile.size[0] < size[0]
            || tile.size[1] < size[1]
        {
            return Err(Fault::damaged("a picture in it is not what its header says"));
        }
        let layout = self.signal.layout();
        let parts =
            layout.plane_sizes(size[0].min(self.size[0] - x), size[1].min(self.size[1] - y));
        let places = parts.into_iter().zip(layout.plane_sizes(x, y));
        for (((to, stride), (from, spacing)), ([row, rows], [left, top])) in
            self.planes.iter_mut().zip(&tile.planes).zip(places)
        {
            for i in 0..rows {
                to[(top + i) * *stride + left..][..row]
                    .copy_from_slice(&from[i * spacing..][..row]);
            }
        }
        Ok(())
    }

    /// Sets the first samples of each of `pixels` to the colour.
    pub(super) fn write_colors(self, matrix: Matrix, format: Format, pixels: &mut [u8]) -> Attempt {
        let signal = self.signal;
        match matrix {
            _ if signal.chroma.is_none() => return self.write_luma(format, 0, pixels),
            Matrix::Video(matrix) => return self.convert(signal, matrix, format, pixels),
            _ => {}
        }
        let Self { signal: Signal { bits, .. }, size: [width, _], planes } =
            self.with_whole_chroma()?;
        let (decode, step) =
            (matrix.decoder(&signal), f64::from(1 << (bits - signal.bits)).recip());
        pixels.par_chunks_mut(width * format.bytes()).enumerate().for_each(|(y, row)| {
            for (x, pixel) in row.chunks_exact_mut(format.bytes()).enumerate() {
                let code = |i: usize| match (&planes[i].0, y * width + x) {
                    (plane, at) if bits == 8 => f64::from(plane[at]),
                    (plane, at) => f64::from(u16::from_ne_bytes(plane.as_chunks().0[at])) * step,
                };
                for (i, value) in decode([0, 1, 2].map(code)).into_iter().enumerate() {
                    match format.depth {
                        Depth::U8 => pixel[i] = (value * 255.0 + 0.5) as u8,
                        _ => {
                            pixel.as_chunks_mut().0[i] =
                                ((value * 65_535.0 + 0.5) as u16).to_ne_bytes();
                        }
                    }
                }
            }
        });
        Ok(())
    }

    /// The planes in 4:4:4. If chroma has to be interpolated, all codes move up to fill 16 bits.
    fn with_whole_chroma(self) -> Attempt<Self> {
        if self.signal.chroma == Some([1, 1]) {
            return Ok(self);
        }
        let mut whole =
            Self::new(Signal { bits: 16, chroma: Some([1, 1]), ..self.signal }, self.size)?;
        // Between frames of limited range, a change of depth is a shift.
        let (coding, [width, height]) = (Coding::SD.with_siting(self.signal.siting), self.size);
        let planes = whole.planes.iter_mut().map(|(bytes, stride)| (&mut bytes[..], *stride));
        let target = FrameMut::new(planes, width, height, Layout::YUV444P16, coding, SPACE)?;
        self.run(self.signal.layout(), coding, target.into())?;
        Ok(whole)
    }

    /// Sets one sample of each of `pixels` from the first plane.
    pub(super) fn write_luma(&self, format: Format, sample: usize, pixels: &mut [u8]) -> Attempt {
        let (gray, bytes) = (Format::new(format.depth, Channels::Gray), format.depth.bytes());
        let mut samples = buffer(self.size[0] * self.size[1] * bytes)?;
        self.convert(
            Signal { chroma: None, ..self.signal },
            video::Matrix::Bt601,
            gray,
            &mut samples,
        )?;
        for (pixel, value) in
            pixels.chunks_exact_mut(format.bytes()).zip(samples.chunks_exact(bytes))
        {
            pixel[sample * bytes] = value[0];
            pixel[(sample + 1) * bytes - 1] = value[bytes - 1];
        }
        Ok(())
    }

    fn convert(
        &self,
        signal: Signal,
        matrix: video::Matrix,
        format: Format,
        pixels: &mut [u8],
    ) -> Attempt {
        let [width, height] = self.size;
        let range = if signal.is_full_range { Range::Full } else { Range::Limited };
        let target =
            ViewMut::from_bytes(pixels, width, height, width * format.bytes(), format, SPACE)?;
        self.run(
            signal.layout(),
            Coding::new(matrix, range).with_siting(signal.siting),
            target.into(),
        )
    }

    fn run(&self, layout: Layout, coding: Coding, target: Target) -> Attempt {
        let planes =
            self.planes[..layout.planes()].iter().map(|(bytes, stride)| (&bytes[..], *stride));
        let frame = Frame::new(planes, self.size[0], self.size[1], layout, coding, SPACE)?;
        Converter::new(Backend::Cpu)?.convert_frame(frame, target, &Options::default())?;
        Ok(())
    }
}
