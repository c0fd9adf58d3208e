//! A conversion as a short list of steps between two pixel formats.

mod cache;
mod conversion;
mod optimise;
mod route;
mod step;

pub(crate) use cache::Cache;
pub use conversion::{Conversion, Options};
pub(crate) use optimise::optimise;
pub(crate) use route::route;
pub(crate) use step::{Model, Product, Step, TINY, luv_white, single};

use crate::pixel::{Depth, Format};
use crate::space::Space;

/// A conversion between two pixel formats: all that a plan depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Job {
    pub conversion: Conversion,
    pub source: Format,
    pub target: Format,
}

/// What happens to each pixel. In order: divide by a premultiplied alpha, undo the source's
/// codes, run the steps, apply the target's codes, multiply by alpha, round.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub source: Codes,
    pub steps: Vec<Step>,
    pub target: Codes,
}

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
        }
    }

    /// [`Codes::turn`] for the fast paths, whose steps already keep an f32 hue below 360.
    pub(crate) fn rounded_turn(&self) -> Option<(usize, f32)> {
        self.turn.filter(|_| self.format.depth != Depth::F32).map(|(hue, turn)| (hue, turn as f32))
    }
}

impl Plan {
    /// The plan as routed.
    pub(crate) fn new(job: &Job) -> Self {
        Self {
            source: Codes::new(&job.conversion.source, job.source),
            steps: route(&job.conversion),
            target: Codes::new(&job.conversion.target, job.target),
        }
    }

    /// Whether a pixel with no alpha can be a glow, whose colour is converted and kept. One that
    /// is all zeros has no colour, and stays as it is.
    pub(crate) fn keeps_glows(&self) -> bool {
        self.source.format.is_premultiplied() && self.target.format.is_premultiplied()
    }

    /// Whether alpha changes the colour, so that an alpha that is not finite spoils it.
    pub(crate) fn uses_alpha(&self) -> bool {
        self.source.format.is_premultiplied()
            || (self.target.format.is_premultiplied() && self.source.format.channels.has_alpha())
    }
}
