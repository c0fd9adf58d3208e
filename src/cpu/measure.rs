//! Counts a picture's light into a histogram.

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::program::{Program, TILE};
use super::tile::{Tile, vectorized};
use super::{BAND, frame};
use crate::plan::Measurement;
use crate::plan::measurement::{COUNTS, LARGEST, bin};
use crate::video::Region;

/// Neighbours take turns among so many histograms. They often share a bin, and each would otherwise
/// wait for the last one's count to be stored.
const TURNS: usize = 4;

pub(super) fn measure(
    level: Level,
    program: &Program,
    source: frame::Input,
    region: &Region,
    is_gapless: bool,
) -> Measurement {
    let band =
        |band: Region| dispatch!(level, simd => count(simd, program, source, &band, is_gapless));
    if region.pixels.len() <= BAND {
        return band(region.clone());
    }
    // Each band has histograms to clear and to add up, so it should not be small.
    let pixels = (region.pixels.len() / (4 * rayon::current_num_threads())).clamp(BAND, 32 * BAND);
    let bands = Vec::from_iter(region.split(pixels)).into_par_iter();
    bands.map(band).reduce(Measurement::default, Measurement::joined)
}

fn count<S: Simd>(
    simd: S,
    program: &Program,
    source: frame::Input,
    band: &Region,
    is_gapless: bool,
) -> Measurement {
    // A length that is a power of two needs no check of an index.
    const ROOM: usize = COUNTS.next_power_of_two();
    let (mut counts, mut bins, mut largest) = (vec![[0u32; TURNS]; ROOM], [0; TILE], 0);
    Tile::with(|tile, _| {
        for (y, columns) in band.runs(is_gapless) {
            for x in columns.clone().step_by(TILE) {
                tile.count = TILE.min(columns.end - x);
                frame::read(simd, program, source, [x, y], tile);
                largest = largest.max(sort(simd, tile, &mut bins[..tile.count]));
                let (counts, (whole, rest)) =
                    (&mut counts[..ROOM], bins[..tile.count].as_chunks::<TURNS>());
                for bins in whole {
                    (0..TURNS).for_each(|turn| counts[bins[turn] as usize % ROOM][turn] += 1);
                }
                rest.iter().for_each(|bin| counts[*bin as usize % ROOM][0] += 1);
            }
        }
    });
    let mut counts: [u32; COUNTS] = std::array::from_fn(|bin| counts[bin].iter().sum());
    counts[LARGEST] = largest as u32;
    Measurement::from_counts(&counts)
}

/// Finds each pixel's bin, and gives the bits of the largest finite light.
fn sort<S: Simd>(simd: S, tile: &Tile, bins: &mut [u32]) -> i32 {
    let [r, g, b] = tile.color.each_ref().map(|row| &row.0[..bins.len()]);
    vectorized!(simd, {
        let mut largest = 0;
        for (((found, r), g), b) in bins.iter_mut().zip(r).zip(g).zip(b) {
            // As integers, positive floats keep their order. NaN is marked with a positive one.
            let bits = (r.to_bits() as i32).max(g.to_bits() as i32).max(b.to_bits() as i32).max(0);
            largest = largest.max(if bits < f32::INFINITY.to_bits() as i32 { bits } else { 0 });
            *found = bin(bits as u32);
        }
        largest
    })
}
