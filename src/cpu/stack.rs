//! Dithers pictures whose rows are too short to fill a tile, by taking tiles across rows and pictures.

use fearless_simd::dispatch;
use rayon::prelude::*;

use super::program::TILE;
use super::tile::Tile;
use super::{BAND, Cpu};
use crate::plan::Job;
use crate::plan::dither::{SIDE, place, thresholds};

impl Cpu {
    /// Converts packed pixels that are pictures of one size, one after another.
    pub(crate) fn convert_stack(
        &self,
        mut job: Job,
        source: &[u8],
        target: &mut [u8],
        [width, height]: [usize; 2],
    ) {
        let origin = std::mem::take(&mut job.conversion.options.origin);
        let (program, [from, to]) =
            (self.program(&job), [job.source, job.target].map(|it| it.layout.step()));
        let rows: [_; SIDE] = std::array::from_fn(|y| thresholds(place(origin, [1; 2], [0, y])));
        let bands = source.par_chunks(BAND * from).zip(target.par_chunks_mut(BAND * to));
        bands.enumerate().for_each(|(band, (source, target))| {
            let (mut x, mut y) = (band * BAND % width, band * BAND / width % height);
            let mut pattern = [0.0; TILE];
            Tile::with(|tile, _| {
                for (source, target) in source.chunks(TILE * from).zip(target.chunks_mut(TILE * to))
                {
                    tile.count = source.len() / from;
                    for threshold in &mut pattern[..tile.count] {
                        *threshold = rows[y % SIDE][x % SIDE];
                        x += 1;
                        if x == width {
                            (x, y) = (0, if y + 1 == height { 0 } else { y + 1 });
                        }
                    }
                    let add = |values: &mut [f32], code: f32| {
                        values.iter_mut().zip(&pattern).for_each(|(value, it)| *value += it * code);
                    };
                    dispatch!(self.level, simd => {
                        program.read(simd, &[source], tile);
                        program.write_with(simd, tile, add, &mut [target]);
                    });
                }
            });
        });
    }
}
