//! The dither's pattern, which every back end shares: a tile of blue noise, made by Ulichney's
//! void-and-cluster method.

use std::array::from_fn;
use std::sync::LazyLock;

/// The pattern repeats after so many samples, across and down.
pub(crate) const SIDE: usize = 64;

/// Each sample's rank from 0 to 255, row by row. The test below makes it.
const RANKS: &[u8; SIDE * SIDE] = include_bytes!("dither.bin");

/// No threshold is further from 0, so that the error of f32 arithmetic cannot move an exact code.
const REACH: f32 = 0.475;

/// Each row twice over, in codes.
static ROWS: LazyLock<Vec<[f32; 2 * SIDE]>> = LazyLock::new(|| {
    let threshold = |rank: u8| ((f32::from(rank) - 127.5) / 256.0).clamp(-REACH, REACH);
    RANKS.chunks(SIDE).map(|row| from_fn(|x| threshold(row[x % SIDE]))).collect()
});

/// Where a plane's sample lies in the pattern, if the target's first pixel is at `origin`.
pub(crate) fn place(origin: [usize; 2], subsampling: [usize; 2], at: [usize; 2]) -> [usize; 2] {
    from_fn(|i| (origin[i] / subsampling[i]).wrapping_add(at[i]) % SIDE)
}

/// What is added to the samples of a row from a place on, before they are rounded.
pub(crate) fn thresholds([x, y]: [usize; 2]) -> &'static [f32; SIDE] {
    ROWS[y % SIDE][x % SIDE..].first_chunk().expect("a row is there twice")
}

#[cfg(test)]
mod tests {
    use super::*;

    const COUNT: usize = SIDE * SIDE;

    /// Some samples, and how crowded each place is by them. It counts in integers, so that every
    /// machine makes the same pattern.
    #[derive(Clone)]
    struct Dots {
        is_set: Vec<bool>,
        crowding: Vec<i64>,
    }

    impl Dots {
        fn flip(&mut self, dot: usize, weights: &[i64]) {
            self.is_set[dot] ^= true;
            let sign = if self.is_set[dot] { 1 } else { -1 };
            for (at, crowding) in self.crowding.iter_mut().enumerate() {
                let [x, y] = [at.wrapping_sub(dot), (at / SIDE).wrapping_sub(dot / SIDE)];
                *crowding += sign * weights[y % SIDE * SIDE + x % SIDE];
            }
        }

        fn cluster(&self) -> usize {
            (0..COUNT).filter(|at| self.is_set[*at]).max_by_key(|at| self.crowding[*at]).unwrap()
        }

        fn void(&self) -> usize {
            (0..COUNT).filter(|at| !self.is_set[*at]).min_by_key(|at| self.crowding[*at]).unwrap()
        }
    }

    fn ranks() -> Vec<u8> {
        // A Gaussian with σ = 1.5, and a faint wide one for where dots are far apart.
        let weight = |at: usize| {
            let [x, y] = [at % SIDE, at / SIDE].map(|v| v.min(SIDE - v).pow(2) as f64);
            (1e7 * (-(x + y) / 4.5).exp() + 2e5 * (-(x + y) / 50.0).exp()).round() as i64
        };
        let weights = Vec::from_iter((0..COUNT).map(weight));
        let mut dots = Dots { is_set: vec![false; COUNT], crowding: vec![0; COUNT] };
        let mut state = 1931u32;
        for _ in 0..COUNT / 10 {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            dots.flip((state >> 20) as usize, &weights);
        }
        loop {
            let cluster = dots.cluster();
            dots.flip(cluster, &weights);
            let void = dots.void();
            dots.flip(void, &weights);
            if void == cluster {
                break;
            }
        }
        let seeds = dots.is_set.iter().filter(|is_set| **is_set).count();
        let (mut ranks, mut fewer) = (vec![0; COUNT], dots.clone());
        for rank in (0..seeds).rev().chain(seeds..COUNT) {
            let (at, dots) =
                if rank < seeds { (fewer.cluster(), &mut fewer) } else { (dots.void(), &mut dots) };
            dots.flip(at, &weights);
            ranks[at] = (rank * 256 / COUNT) as u8;
        }
        ranks
    }

    #[test]
    fn the_stored_pattern_is_the_one_that_the_method_makes() {
        let (path, ranks) = (concat!(env!("CARGO_MANIFEST_DIR"), "/src/plan/dither.bin"), ranks());
        if std::env::var_os("TRISTIM_UPDATE").is_some() {
            return std::fs::write(path, ranks).unwrap();
        }
        assert!(ranks == RANKS, "{path} is stale; TRISTIM_UPDATE=1 renews it");
    }

    /// That leaves 0.01 of a code for the arithmetic, of the 0.05 that is promised.
    #[test]
    fn any_block_of_a_flat_colour_has_its_mean() {
        for corner in 0..COUNT {
            let rows = (0..16).map(|y| &thresholds([corner, corner / SIDE + y])[..16]);
            let mut block = Vec::from_iter(rows.flatten().map(|threshold| 0.5 - threshold));
            block.sort_by(f32::total_cmp);
            // A colour that lies this far above a code is rounded up at `i` samples, or one more.
            for (i, above) in block.into_iter().enumerate() {
                let error = [i, i + 1].map(|up| (up as f32 / 256.0 - above).abs());
                assert!(error[0].max(error[1]) < 0.04, "{error:?} at {corner}");
            }
        }
    }
}
