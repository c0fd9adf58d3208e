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
    pub scale: [f64; 3],
    pub offset: [f64; 3],
    /// The channel that is a hue, and the stored value from which it would round to a full turn
    /// and is written as 0.
    pub wrap: Option<(usize, f64)>,
}

impl Codes {
    fn new(space: &Space, format: Format) -> Self {
        let max = format.depth.max_code();
        let codes = space.channels().map(|channel| max.map_or((1.0, 0.0), |max| channel.code(max)));
        // Each is just short of halfway between a full turn and the sample below it.
        let turn = match format.depth {
            Depth::U8 | Depth::U16 => (format.depth.opaque() - 0.5) * (1.0 - 2e-7),
            Depth::F16 => 359.8749,
            Depth::F32 => 359.99998,
        };
        Self {
            format,
            scale: codes.map(|(scale, _)| scale),
            offset: codes.map(|(_, offset)| offset),
            wrap: space.hue().map(|hue| (hue, turn)),
        }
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

    /// Whether alpha changes the colour, so that an alpha that is not finite spoils it.
    pub(crate) fn uses_alpha(&self) -> bool {
        self.source.format.is_premultiplied()
            || (self.target.format.is_premultiplied() && self.source.format.channels.has_alpha())
    }
}
