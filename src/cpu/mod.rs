//! The CPU back end. It unpacks a tile of pixels into rows of floats, sweeps over them with each
//! step of the optimised plan, and packs them. The instructions are chosen at run time.
//!
//! Each sweep is a small function of its own, which keeps its constants in registers and compiles
//! quickly. What it calls is always inlined, because only code inlined into it is compiled with
//! its instructions. A build without optimisation inlines nothing, to spare the stack.

mod alpha;
mod chromaticity;
mod coarse;
mod corners;
mod curve;
mod difference;
mod direct;
mod dither;
mod fixed;
mod frame;
mod gain_map;
mod gamut;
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
mod measure;
mod ootf;
mod packing;
mod pixel;
mod plane;
mod polar;
mod prefetch;
mod profile;
mod program;
mod saturate;
mod shuffle;
mod srgb;
mod stack;
mod step;
mod tile;
mod tone;
mod wide;
mod x86;

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

pub use level::Vectors;
use program::Program;

use crate::error::Result;
use crate::pixel::{Depth, Stream};
use crate::plan::dither::place;
use crate::plan::{CACHED_BYTES, Cache, Difference, Job, LIGHT, Plan, Task, Work};
use crate::video::{Layout, Raster, Region};

/// The pixels that a thread takes at a time. An image of no more stays on the caller's thread.
const BAND: usize = 1 << 15;

#[derive(Debug)]
pub(crate) struct Cpu {
    pub vectors: Vectors,
    level: Level,
    programs: Cache<Job, Program>,
}

/// One plan between packed pixels, for a caller who has runs of them and threads of its own.
#[cfg(feature = "io")]
pub(crate) struct Packed(Level, Program);

#[cfg(feature = "io")]
impl Packed {
    pub(crate) fn new(plan: &Plan) -> Result<Self> {
        Ok(Self(Vectors::from_environment()?.level()?, Program::new(plan)))
    }

    /// Converts row `y` of a picture.
    pub(crate) fn run(&self, source: &[u8], target: &mut [u8], y: usize) {
        run_packed(self.0, &self.1, source, target, [0, y], false);
    }
}

fn run_packed(
    level: Level,
    program: &Program,
    source: &[u8],
    target: &mut [u8],
    place: [usize; 2],
    streams: bool,
) {
    dispatch!(level, simd => program.run(simd, source, target, place, streams));
}

impl Cpu {
    pub(crate) fn new(vectors: Vectors) -> Result<Self> {
        Ok(Self { vectors, level: vectors.level()?, programs: Cache::default() })
    }

    fn program(&self, job: &Job) -> Arc<Program> {
        let build = || Program::new(&Plan::new(job).optimised());
        self.programs.get(job).unwrap_or_else(|| match job.conversion.table_bytes() {
            // The cache would keep a large table alive after its caller has dropped it.
            bytes if bytes > CACHED_BYTES => Arc::new(build()),
            bytes => self.programs.insert(job, build(), bytes),
        })
    }

    /// Does a region of some work that has pixels.
    pub(crate) fn perform(&self, work: &mut Work, region: &Region) {
        let (is_gapless, width) = (work.is_gapless(), work.output.width);
        let map =
            work.gain_map().map(|(map, stretch)| gain_map::Stretched::new(map, stretch, width));
        let Work { task, inputs, output, measured } = work;
        let mut conversion = match task {
            Task::Convert(conversion) | Task::Measure(conversion) => conversion.clone(),
            Task::Compare(it) => return self.compare(it, inputs, output, region, is_gapless),
        };
        // All the bands of a picture share one program.
        let (source, origin) = (&inputs[0], std::mem::take(&mut conversion.options.origin));
        let program =
            self.program(&Job { conversion, source: source.storage, target: output.storage });
        let input = (source, map.as_ref());
        if matches!(task, Task::Measure(_)) {
            return measured
                .merge(&measure::measure(self.level, &program, input, region, is_gapless));
        }
        // The dither's pattern starts afresh in each row.
        let is_gapless = is_gapless && !program.target.dithers();
        let layouts = [source.storage.layout, output.storage.layout];
        if map.is_some() || !layouts.iter().all(|layout| layout.is_packed()) {
            // A band converts a few rows of its neighbours again, so it should not be thin.
            let rows = || (source.height / (4 * rayon::current_num_threads())).clamp(16, 64);
            let pixels = if region.is_rows() { BAND.max(rows() * source.width) } else { BAND };
            return output.for_each_band(region, pixels, |band| {
                dispatch!(self.level, simd => frame::convert(simd, &program, input, band, origin, is_gapless));
            });
        }
        // With narrower samples on either side, memory is not what holds a conversion back.
        let is_wide = layouts.iter().all(|layout| layout.format().depth == Depth::F32);
        let streams = is_wide && Stream::suits(output.planes[0].0);
        let [from, to] = layouts.map(Layout::step);
        output.for_each_band(region, BAND, |mut band| {
            for (y, columns) in band.region.runs(is_gapless) {
                let ([target, ..], count) = (band.at([columns.start, y]), columns.len());
                let source = &source.row(0, y)[columns.start * from..][..count * from];
                let target = &mut target[..count * to];
                let place = place(origin, [1; 2], [columns.start, y]);
                run_packed(self.level, &program, source, target, place, streams);
            }
        });
    }

    fn compare(
        &self,
        comparison: &Difference,
        inputs: &[Raster<&[u8]>],
        output: &mut Raster<&mut [u8]>,
        region: &Region,
        is_gapless: bool,
    ) {
        let programs =
            Vec::from_iter(comparison.conversions().into_iter().map(|[first, second]| {
                [(first, inputs[0].storage), (second, inputs[1].storage)].map(
                    |(conversion, source)| self.program(&Job { conversion, source, target: LIGHT }),
                )
            }));
        output.for_each_band(region, BAND, |mut band| {
            for (y, columns) in band.region.runs(is_gapless) {
                let at = [columns.start, y];
                let (sides, [target, ..]) = ([0, 1].map(|i| inputs[i].at(at)[0]), band.at(at));
                let differences = &mut target.as_chunks_mut().0[..columns.len()];
                dispatch!(self.level, simd => difference::compare(simd, comparison.formula, &programs, sides, differences));
            }
        });
    }
}
