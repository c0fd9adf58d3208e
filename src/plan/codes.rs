//! How an end stores values. The fast back ends take all their scales and offsets from here.

use super::single;
use crate::pixel::{Depth, Format};
use crate::space::Space;
use crate::video::{Component, Storage};

/// How values are stored: stored = value · `scale` + `offset`. A frame's values are Y, Cb and Cr.
#[derive(Clone, Debug)]
pub(crate) struct Codes {
    pub storage: Storage,
    /// The layout's.
    pub format: Format,
    pub components: Vec<Component>,
    /// The largest code, and `None` for floats.
    pub max: Option<u32>,
    pub scale: [f64; 3],
    pub offset: [f64; 3],
    /// The channel that is a hue, and the hue from which it would be stored as a full turn.
    pub turn: Option<(usize, f64)>,
    /// Which channels get the dither's pattern before they are rounded.
    pub dithered: [bool; 3],
}

/// Numbers in f32, for the three channels and alpha. Decoding takes the offset off and then
/// multiplies, and encoding multiplies and then adds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scaling {
    pub scale: [f32; 3],
    pub offset: [f32; 3],
    pub alpha: f32,
}

impl Scaling {
    pub(crate) const NONE: Self = Self { scale: [1.0; 3], offset: [0.0; 3], alpha: 1.0 };

    pub(crate) fn changes_colors(&self) -> bool {
        (self.scale, self.offset) != (Self::NONE.scale, Self::NONE.offset)
    }
}

impl Codes {
    /// For packed pixels.
    pub(crate) fn new(space: &Space, format: Format) -> Self {
        Self::of(space, Storage::packed(format))
    }

    pub(crate) fn of(space: &Space, storage: Storage) -> Self {
        let (layout, format) = (storage.layout, storage.layout.format());
        let max = format.depth.max_code().map(|_| (1 << layout.bits()) - 1);
        let codes = space.channels().map(|channel| max.map_or((1.0, 0.0), |max| channel.code(max)));
        let [scale, offset] = match layout.is_ycbcr() {
            true => storage.coding.range.codes(layout.bits()),
            false => [codes.map(|(scale, _)| scale), codes.map(|(_, offset)| offset)],
        };
        // Each is just short of halfway between a full turn and the sample below it.
        let turn = match max {
            Some(max) => 359.9999 - 180.0 / f64::from(max),
            None if format.depth == Depth::F16 => 359.8749,
            None => 359.99998,
        };
        let (components, turn) =
            (layout.components().collect(), space.hue().map(|hue| (hue, turn)));
        Self { storage, format, components, max, scale, offset, turn, dithered: [false; 3] }
    }

    /// This target with dither, on all but a hue. Floats get none.
    pub(crate) fn with_dither(self, dither: bool) -> Self {
        let hue = self.turn.map(|(hue, _)| hue);
        Self { dithered: [0, 1, 2].map(|i| dither && self.max.is_some() && hue != Some(i)), ..self }
    }

    pub(crate) fn dithers(&self) -> bool {
        self.dithered.contains(&true)
    }

    /// The storage, if it holds Y′CbCr.
    pub(crate) fn frame(&self) -> Option<Storage> {
        self.storage.layout.is_ycbcr().then_some(self.storage)
    }

    /// The stored value of an opaque alpha.
    pub(crate) fn opaque(&self) -> f64 {
        self.max.map_or(1.0, f64::from)
    }

    /// From a source's samples to values.
    pub(crate) fn decoding(&self) -> Scaling {
        let (scale, alpha) = (single(self.scale.map(f64::recip)), self.opaque().recip() as f32);
        Scaling { scale, offset: single(self.offset), alpha }
    }

    /// From values to a target's samples, before they are rounded.
    pub(crate) fn encoding(&self) -> Scaling {
        Scaling {
            scale: single(self.scale),
            offset: single(self.offset),
            alpha: self.opaque() as f32,
        }
    }

    /// For each channel, the values that lie no more than one code out of range. A hue wraps, so any fits.
    #[cfg(feature = "io")]
    pub(crate) fn fitting(&self) -> [super::Bounds; 3] {
        std::array::from_fn(|i| match self.turn {
            Some((hue, _)) if hue == i => [f64::NEG_INFINITY, f64::INFINITY],
            _ => [-1.0, self.opaque() + 1.0].map(|code| (code - self.offset[i]) / self.scale[i]),
        })
    }

    /// What is stored, before rounding, for a pixel with a NaN. A frame's chroma is
    /// shared, so there it counts as a grey's.
    pub(crate) fn for_non_finite(&self) -> [f64; 3] {
        self.frame().map_or([f64::NAN; 3], |_| [0.0, self.offset[1], self.offset[2]])
    }

    /// [`Codes::turn`] for the fast paths, whose steps already keep an f32 hue below 360.
    pub(crate) fn rounded_turn(&self) -> Option<(usize, f32)> {
        self.turn.filter(|_| self.format.depth != Depth::F32).map(|(hue, turn)| (hue, turn as f32))
    }
}
