//! YCbCr outside JPEG: its subsampling, weights and ranges.

use std::io::{self, Read};

use super::fields::tag;
use super::stream::{Stream, runs};
use crate::io::error::{Attempt, Fault};
use crate::io::ifd::Directory;

pub(super) struct Coding {
    weights: [f32; 3],
    /// Each channel's code for zero, and what a step from it is worth.
    scales: [(f32, f32); 3],
}

impl Coding {
    pub(super) fn new(fields: &Directory) -> Attempt<Self> {
        let weights = fields.numbers(tag::LUMA_WEIGHTS).try_into().unwrap_or([0.299, 0.587, 0.114]);
        let ends = fields.numbers(tag::BLACK_AND_WHITE).try_into();
        let ends = ends.unwrap_or([0.0, 255.0, 128.0, 255.0, 128.0, 255.0]);
        let scales = [(0, 255.0), (2, 127.0), (4, 127.0)]
            .map(|(i, range)| (ends[i] as f32, (range / (ends[i + 1] - ends[i])) as f32));
        if !(weights.iter().all(|w| *w > 0.0 && *w < 1.0) && scales.iter().all(|s| s.1.is_normal()))
        {
            return Err(Fault::damaged("its YCbCr has impossible weights or ranges"));
        }
        Ok(Self { weights: weights.map(|w| w as f32), scales })
    }

    /// TIFF 6.0's formula, from its section 21.
    pub(super) fn to_rgb(&self, codes: &[u8]) -> [u8; 3] {
        let [y, cb, cr] =
            [0, 1, 2].map(|i| (f32::from(codes[i]) - self.scales[i].0) * self.scales[i].1);
        let [red, green, blue] = self.weights;
        let (r, b) = (y + cr * (2.0 - 2.0 * red), y + cb * (2.0 - 2.0 * blue));
        [r, (y - red * r - blue * b) / green, b].map(|v| (v + 0.5) as u8)
    }
}

/// How many pixels share their chroma, across and down.
#[derive(Clone, Copy)]
pub(super) struct Subsampling {
    across: usize,
    down: usize,
    /// Whether chroma has planes of its own. If not, each group's lumas come before its Cb and Cr.
    planar: bool,
}

impl Subsampling {
    /// `None` if each pixel has its own chroma.
    pub(super) fn new(fields: &Directory) -> Attempt<Option<Self>> {
        let (across, down) = match fields.integers(tag::SUBSAMPLING)[..] {
            [1, 1] => return Ok(None),
            [] => (2, 2),
            [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] => (across as usize, down as usize),
            _ => return Err(Fault::damaged("its subsampling is impossible")),
        };
        Ok(Some(Self { across, down, planar: fields.integer(tag::PLANAR) == Some(2) }))
    }

    /// The stored size of some rows of a plane.
    pub(super) fn bytes(self, width: usize, rows: usize, plane: usize) -> u64 {
        let groups = width.div_ceil(self.across) as u64 * rows.div_ceil(self.down) as u64;
        match (self.planar, plane) {
            (true, 0) => width as u64 * rows as u64,
            (true, _) => groups,
            (false, _) => groups.saturating_mul((self.across * self.down + 2) as u64),
        }
    }

    /// Gives each pixel its group's chroma, as libtiff does.
    pub(super) fn spread(self, mut stored: Stream, width: usize, plane: usize) -> Stream {
        let Self { across, down, planar } = self;
        if planar && plane == 0 {
            return stored;
        }
        let (lumas, length, mut groups) = (across * down, self.bytes(width, 1, plane), Vec::new());
        runs(move |rows| {
            groups.clear();
            match stored.by_ref().take(length).read_to_end(&mut groups)? as u64 {
                0 => return Ok(()),
                count if count < length => return Err(io::ErrorKind::UnexpectedEof.into()),
                _ => {}
            }
            for (y, x) in (0..down).flat_map(|y| (0..width).map(move |x| (y, x))) {
                if planar {
                    rows.push(groups[x / across]);
                } else {
                    let group = &groups[x / across * (lumas + 2)..];
                    rows.extend([group[y * across + x % across], group[lumas], group[lumas + 1]]);
                }
            }
            Ok(())
        })
    }
}
