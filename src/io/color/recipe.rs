//! What must be done to stored samples before they are the channels of a space.

use rayon::prelude::*;

use super::swop;
use crate::cpu::Packed;
use crate::error::Result;
use crate::io::stored::{Model, Stored};
use crate::pixel::{Channels, Depth, Format};
use crate::plan::{Codes, Conversion, Plan};
use crate::space::Space;
use crate::video::Range;

pub(in crate::io) enum Recipe {
    /// They are so already, or are grey.
    Direct,
    /// Video's codes: black is 16 and white 235, or those times 256.
    NarrowRange,
    /// From CMYK with no profile to this space.
    Swop(Space),
    /// From the space of a profile of tables.
    Convert(Box<Conversion>),
}

/// Pixels given to a thread at a time.
const RUN: usize = 1 << 14;

/// A recipe that is ready to run, with the bytes of a pixel before and after it.
pub(in crate::io) struct Prepared(Packed, [usize; 2]);

impl Recipe {
    /// The format of the result.
    pub(in crate::io) fn format(&self, stored: Stored) -> Format {
        let channels = if stored.alpha.is_some() { Channels::Rgba } else { Channels::Rgb };
        match (self, stored.model) {
            (Self::Direct, Model::Gray) => Format { channels, ..stored.format() },
            (Self::Direct, _) => stored.format(),
            _ => Format::new(Depth::F32, channels),
        }
    }

    /// `None` if no sample changes.
    pub(in crate::io) fn prepare(&self, stored: Stored) -> Result<Option<Prepared>> {
        let formats = [stored.format(), self.format(stored)];
        let [mut source, target] = formats.map(|format| Codes::new(&Space::SRGB, format));
        let plan = match self {
            Self::Direct => return Ok(None),
            Self::NarrowRange => {
                let [scale, offset] = Range::Limited.codes(8 * stored.depth.bytes() as u32);
                (source.scale, source.offset) = ([scale[0]; 3], [offset[0]; 3]);
                Plan { source, steps: Vec::new(), target }
            }
            Self::Swop(space) => Plan { source, steps: swop::steps(space)?, target }.optimised(),
            Self::Convert(conversion) => Plan::between(conversion, source, target).optimised(),
        };
        Ok(Some(Prepared(Packed::new(&plan)?, formats.map(Format::bytes))))
    }
}

impl Prepared {
    pub(in crate::io) fn run(&self, from: &[u8], to: &mut [u8]) {
        let Self(program, [before, after]) = self;
        let runs = from.par_chunks(RUN * before).zip(to.par_chunks_mut(RUN * after));
        runs.for_each(|(from, to)| program.run(from, to, 0));
    }
}
