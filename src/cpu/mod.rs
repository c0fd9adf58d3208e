//! The CPU back end. It loads a block of pixels into vector registers, one channel to each, runs
//! every step of the optimised plan on them, and stores them. The instructions are chosen at run
//! time.
//!
//! Everything generic over [`Simd`](fearless_simd::Simd), closures too, is always inlined: only
//! code inlined into the dispatched function is compiled with its instructions. A build without
//! optimisation inlines nothing, because that one function's frame would then overflow the stack.

mod chromaticity;
mod curve;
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
