//! How an end stores values.

use super::Sampling;
use crate::pixel::{Channels, Depth, Format};
use crate::space::Space;
use crate::video::{Coding, Layout, Storage};

/// How values are stored: stored = value · `scale` + `offset`.
#[derive(Clone, Debug)]
pub(crate) struct Codes {
    pub format: Format,
    /// The largest code, and `None` for floats.
    pub max: Option<u32>,
    pub scale: [f64; 3],
    pub offset: [f64; 3],
    /// The channel that is a hue, and the hue from which it would be stored as a full turn.
    pub turn: Option<(usize, f64)>,
    /// For a frame, whose values are Y, Cb and Cr, and whose `format` is only nominal.
    pub frame: Option<Sampling>,
}

impl Codes {
    pub(crate) fn new(space: &Space, format: Format) -> Self {
        Self::with_max(space, format, format.depth.max_code())
    }

    /// For codes that may not fill their depth.
    pub(crate) fn with_max(space: &Space, format: Format, max: Option<u32>) -> Self {
        let codes = space.channels().map(|channel| max.map_or((1.0, 0.0), |max| channel.code(max)));
        // Each is just short of halfway between a full turn and the sample below it.
        let turn = match max {
            Some(max) => 359.9999 - 180.0 / f64::from(max),
            None if format.depth == Depth::F16 => 359.8749,
            None => 359.99998,
        };
        Self {
            format,
            max,
            scale: codes.map(|(scale, _)| scale),
            offset: codes.map(|(_, offset)| offset),
            turn: space.hue().map(|hue| (hue, turn)),
            frame: None,
        }
    }

    pub(crate) fn of_frame(layout: Layout, coding: Coding) -> Self {
        let [scale, offset] = coding.range.codes(layout.bits());
        Self {
            format: Format::new(Depth::U16, Channels::Rgb),
            max: Some((1 << layout.bits()) - 1),
            scale,
            offset,
            turn: None,
            frame: Some(Sampling { layout, coding }),
        }
    }

    pub(crate) fn of(space: &Space, storage: Storage) -> Self {
        match storage {
            Storage::Pixels(format) => Self::new(space, format),
            Storage::Frame(layout, coding) => Self::of_frame(layout, coding),
        }
    }

    /// What is stored, before rounding, for a pixel that is not finite. A frame's chroma is
    /// shared, so there it counts as a grey's.
    pub(crate) fn spoiled(&self) -> [f64; 3] {
        if self.frame.is_some() { [0.0, self.offset[1], self.offset[2]] } else { [f64::NAN; 3] }
    }

    /// [`Codes::turn`] for the fast paths, whose steps already keep an f32 hue below 360.
    pub(crate) fn rounded_turn(&self) -> Option<(usize, f32)> {
        self.turn.filter(|_| self.format.depth != Depth::F32).map(|(hue, turn)| (hue, turn as f32))
    }
}
