//! A conversion as a short list of steps between two ends.

mod black;
mod cache;
mod codes;
mod conversion;
mod device;
mod difference;
pub(crate) mod dither;
pub(crate) mod gain_map;
mod known;
pub(crate) mod measurement;
mod optimise;
mod options;
mod route;
mod step;
mod work;

pub(crate) use black::{BLACK_REACH, BlackOnly};
pub(crate) use cache::{CACHED_BYTES, Cache};
pub(crate) use codes::{Codes, Scaling};
pub use conversion::Conversion;
#[cfg(feature = "icc")]
pub(crate) use device::{from_connection, to_connection};
pub use difference::{Difference, Formula};
pub use gain_map::GainMap;
pub(crate) use gain_map::{Gains, Stretch};
pub(crate) use known::{Bounds, Known};
pub use measurement::Measurement;
pub(crate) use optimise::optimise;
pub(crate) use options::{Backdrop, WHITE};
pub use options::{GamutMap, Options, ToneMap};
pub(crate) use route::{route, to_light};
pub(crate) use step::{Css, Fit, Model, Product, Step, TINY, Tone, ToneCurve, luv_white, single};
pub(crate) use work::{LIGHT, Task, Work};

use crate::video::{Chroma, Storage};

/// A conversion between two ends: all that a plan depends on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Job {
    pub conversion: Conversion,
    pub source: Storage,
    pub target: Storage,
}

/// What happens to each pixel. In order: divide by a premultiplied alpha, undo the source's
/// codes, run the steps, apply the target's codes, multiply by alpha, round.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    pub source: Codes,
    pub steps: Vec<Step>,
    pub target: Codes,
}

impl Plan {
    /// The plan as routed.
    pub(crate) fn new(Job { conversion, source, target }: &Job) -> Self {
        let source = Codes::of(&conversion.source, *source);
        Self::between(conversion, source, Codes::of(&conversion.target, *target))
    }

    pub(crate) fn between(conversion: &Conversion, mut source: Codes, target: Codes) -> Self {
        let options = &conversion.options;
        let mut target = target.with_dither(options.dither);
        let keeps_colors =
            conversion.source == conversion.target && !options.maps() && options.backdrop.is_none();
        // Where frames only differ in how they store the same samples, none is filtered or clamped.
        let (from, to) = (&mut source.storage, &mut target.storage);
        if from.layout.is_ycbcr()
            && to.layout.is_ycbcr()
            && keeps_colors
            && from.has_the_samples_of(to)
        {
            (from.coding.chroma, to.coding.chroma) = (Chroma::Nearest, Chroma::Nearest);
            return Self { source, steps: Vec::new(), target };
        }
        let stays_gray = keeps_colors && source.format.channels.is_gray();
        let mut steps =
            route::route_to(conversion, target.format.channels.is_gray() && !stays_gray);
        steps.retain(|step| source.format.channels.has_alpha() || !matches!(step, Step::Over(_)));
        let matrix = |codes: &Codes| codes.frame().map(|frame| frame.coding.matrix.encoding());
        let first = matrix(&source).map(|matrix| Step::Matrix(matrix.inverse()));
        let steps = first.into_iter().chain(steps).chain(matrix(&target).map(Step::Matrix));
        Self { steps: steps.collect(), source, target }
    }

    /// Whether the colour of an emissive pixel with zero alpha is converted and kept. One that is all
    /// zeros has no colour, and stays as it is.
    pub(crate) fn keeps_emission(&self) -> bool {
        self.source.format.is_premultiplied() && self.target.format.is_premultiplied()
    }

    /// Whether the picture is laid over a colour.
    pub(crate) fn has_backdrop(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Over(_)))
    }

    /// Whether alpha changes the colour, so that an alpha that is not finite makes that NaN.
    pub(crate) fn uses_alpha(&self) -> bool {
        self.source.format.is_premultiplied()
            || self.has_backdrop()
            || (self.target.format.is_premultiplied() && self.source.format.channels.has_alpha())
    }
}
