//! The CPU back end. It unpacks a tile of pixels into rows of floats, sweeps over them with each
//! step of the optimised plan, and packs them. The instructions are chosen at run time.
//!
//! Each sweep is a small function of its own, which keeps its constants in registers and compiles
//! quickly. What it calls is always inlined, because only code inlined into it is compiled with
//! its instructions. A build without optimisation inlines nothing, to spare the stack.

mod alpha;
mod band;
mod chromaticity;
mod coarse;
mod curve;
mod difference;
mod direct;
mod fixed;
mod frame;
mod gamut;
mod gray;
mod half;
mod hexcone;
mod lab;
mod level;
mod log;
mod lookup;
mod lut;
mod luv;
mod math;
mod matrix;
mod ootf;
mod packing;
mod pixel;
mod plane;
mod polar;
mod prefetch;
mod program;
mod saturate;
mod shuffle;
mod srgb;
mod step;
mod tile;
mod tone;
mod wide;
mod x86;

use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

pub use level::Vectors;
use program::Program;

use crate::error::Result;
use crate::pixel::{Channels, Depth, Format, Stream, TASK, View, for_each_run};
use crate::plan::{Cache, Difference, Job, Plan};
use crate::video::{Source, Storage, Target};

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

    fn program(&self, job: &Job) -> Arc<Program> {
        let build = || Program::new(Plan::new(job).optimised());
        // A cache would keep tables alive, and they can be large.
        if job.conversion.options.lut.is_some() {
            return Arc::new(build());
        }
        self.programs.get(job).unwrap_or_else(|| self.programs.insert(job, build()))
    }

    /// Converts an image or a frame that has pixels.
    pub(crate) fn convert(&self, job: &Job, source: &Source, target: &mut Target) {
        let program = self.program(job);
        if let (Source::Pixels(source), Target::Pixels(target)) = (source, &mut *target) {
            // With narrower samples on either side, memory is not what holds a conversion back.
            let is_wide = [source.format(), target.format()].iter().all(|f| f.depth == Depth::F32);
            let streams = is_wide && Stream::suits(target.bytes);
            return for_each_run(source, target, |source, target| {
                dispatch!(self.level, simd => program.run(simd, source, target, streams));
            });
        }
        band::bands(target).into_par_iter().for_each(|band| {
            dispatch!(self.level, simd => frame::convert(simd, &program, source, band));
        });
    }

    /// Compares two images of one size that have pixels.
    pub(crate) fn compare(
        &self,
        comparison: &Difference,
        views: [&View; 2],
        differences: &mut [f32],
    ) {
        let target = Storage::Pixels(Format::new(Depth::F32, Channels::Rgb));
        let programs =
            Vec::from_iter(comparison.conversions().into_iter().map(|[first, second]| {
                [(first, views[0]), (second, views[1])].map(|(conversion, view)| {
                    self.program(&Job {
                        conversion,
                        source: Storage::Pixels(view.format()),
                        target,
                    })
                })
            }));
        let is_packed = views.iter().all(|view| view.layout.is_packed());
        let width = if is_packed { differences.len() } else { views[0].width() };
        let rows = differences.par_chunks_mut(width).enumerate().with_min_len(TASK.div_ceil(width));
        rows.for_each(|(y, row)| {
            row.par_chunks_mut(TASK).enumerate().for_each(|(piece, differences)| {
                let start = |view: &View| view.layout.offset(y * width + piece * TASK);
                let sides = views.map(|view| &view.bytes[start(view)..]);
dispatch!(self.level, simd => difference::compare(simd, comparison.formula, &programs, sides, differences));
            });
        });
    }
}
