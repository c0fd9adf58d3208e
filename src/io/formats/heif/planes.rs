//! Planes as a codec gives them, and their way to packed pixels through the frame reader.

use crate::converter::{Backend, Converter};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::buffer;
use crate::pixel::{Channels, Depth, Format, ViewMut};
use crate::plan::Options;
use crate::space::Space;
use crate::video::{Coding, Frame, Layout, Matrix, Range, Siting};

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
    pub(super) fn depth(&self) -> Depth {
        if self.bits == 8 { Depth::U8 } else { Depth::U16 }
    }

    fn layout(&self) -> Layout {
        let [narrow, wide] = match self.chroma {
            None => [Layout::GRAY, Layout::GRAY16],
            Some([1, _]) => [Layout::YUV444P, Layout::YUV444P16],
            Some([_, 1]) => [Layout::YUV422P, Layout::YUV422P16],
            Some(_) => [Layout::YUV420P, Layout::YUV420P16],
        };
        if self.bits == 8 { narrow } else { wide.with_bits("deep planes", self.bits) }
    }

    /// `None` if the planes are green, blue and red.
    pub(super) fn matrix(&self) -> Attempt<Option<Matrix>> {
        Ok(Some(match (self.chroma, self.points) {
            (Some([1, 1]), [.., 0]) => return Ok(None),
            // 12 is the matrix of the primaries.
            (_, [.., 1] | [1, _, 12]) => Matrix::Bt709,
            (_, [.., 9] | [9, _, 12]) => Matrix::Bt2020,
            (None, _) | (_, [.., 2 | 5 | 6]) => Matrix::Bt601,
            (_, [.., other]) => {
                return Err(Fault::unsupported(format_args!(
                    "pictures with H.273's matrix {other}"
                )));
            }
        }))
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
    pub(super) fn write_colors(&self, format: Format, pixels: &mut [u8]) -> Attempt {
        match self.signal.matrix()? {
            _ if self.signal.chroma.is_none() => self.write_plane(0, format, 0, pixels),
            Some(matrix) => self.convert(&self.planes, self.signal, matrix, format, pixels),
            None => (0..3)
                .try_for_each(|plane| self.write_plane(plane, format, (plane + 1) % 3, pixels)),
        }
    }

    /// Sets one sample of each of `pixels` from a plane that is coded as luma is.
    pub(super) fn write_plane(
        &self,
        plane: usize,
        format: Format,
        sample: usize,
        pixels: &mut [u8],
    ) -> Attempt {
        let (gray, bytes) = (Format::new(format.depth, Channels::Gray), format.depth.bytes());
        let (plane, signal) = (&self.planes[plane..=plane], Signal { chroma: None, ..self.signal });
        let mut samples = buffer(self.size[0] * self.size[1] * bytes)?;
        self.convert(plane, signal, Matrix::Bt601, gray, &mut samples)?;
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
        planes: &[(Vec<u8>, usize)],
        signal: Signal,
        matrix: Matrix,
        format: Format,
        pixels: &mut [u8],
    ) -> Attempt {
        // The values stay as they are, so any one space will do at both ends.
        let ([width, height], space) = (self.size, Space::SRGB_LINEAR);
        let range = if signal.is_full_range { Range::Full } else { Range::Limited };
        let coding = Coding::new(matrix, range).with_siting(signal.siting);
        let planes = planes.iter().map(|(bytes, stride)| (&bytes[..], *stride));
        let frame = Frame::new(planes, width, height, signal.layout(), coding, space.clone())?;
        let target =
            ViewMut::from_bytes(pixels, width, height, width * format.bytes(), format, space)?;
        Converter::new(Backend::Cpu)?.convert_frame(frame, target, &Options::default())?;
        Ok(())
    }
}
