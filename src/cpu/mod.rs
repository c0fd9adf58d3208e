//! The CPU back end. It unpacks a tile of pixels into rows of floats, sweeps over them with each
//! step of the optimised plan, and packs them. The instructions are chosen at run time.
//!
//! Each sweep is a small function of its own, which keeps its constants in registers and compiles
//! quickly. What it calls is always inlined, because only code inlined into it is compiled with
//! its instructions. A build without optimisation inlines nothing, to spare the stack.

mod alpha;
mod chromaticity;
mod curve;
mod gray;
mod half;
mod hexcone;
mod lab;
mod level;
mod log;
mod luv;
mod math;
mod matrix;
mod ootf;
mod pixel;
mod polar;
mod prefetch;
mod program;
mod shuffle;
mod step;
mod tile;
mod wide;

use fearless_simd::{Level, dispatch};

pub use level::Vectors;
use program::Program;

use crate::error::Result;
use crate::pixel::{Depth, Stream, View, ViewMut, for_each_run};
use crate::plan::{Cache, Job, Plan};

#[derive(Debug)]
pub(crate) struct Cpu {
    pub vectors: Vectors,
    level: Level,
    programs: Cache<Job, Program>,
}

impl Cpu {
    pub(crate) fn new(vectors: Vectors) -> Result<Self> {
        Ok(Self { vectors, level: vectors.level()?, programs: Cache::default() })
    }

    pub(crate) fn convert(&self, job: &Job, source: &View, target: &mut ViewMut) {
        let program = self
            .programs
            .get(job)
            .unwrap_or_else(|| self.programs.insert(job, Program::new(Plan::new(job).optimised())));
        // With narrower samples on either side, memory is not what holds a conversion back.
        let is_wide = job.source.depth == Depth::F32 && job.target.depth == Depth::F32;
        let streams = is_wide && Stream::suits(target.bytes);
        for_each_run(source, target, |source, target| {
            dispatch!(self.level, simd => program.run(simd, source, target, streams));
        });
    }
}
