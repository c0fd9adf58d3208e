//! The curves and grids of a profile of tables.

use fearless_simd::Simd;

use super::corners::Corners;
use super::lut::{curve, place, tetrahedron};
use super::math::positive_power;
use super::tile::{Row, Tile, sweep, vectorized};
use super::wide::Floats;
use crate::plan::{BLACK_REACH, single};
use crate::space::{Grid, Shaper};
use crate::video::BLACK;

/// A tile's rows of C, M, Y and K, or of any space's three channels.
const CHANNELS: [usize; 4] = [0, 1, 2, BLACK];

pub(super) fn shape<S: Simd>(simd: S, tile: &mut Tile, shapers: &[Shaper]) {
    shapers.iter().zip(CHANNELS).for_each(|(shaper, i)| shape_channel(simd, tile, shaper, i));
}

fn shape_channel<S: Simd>(simd: S, tile: &mut Tile, shaper: &Shaper, i: usize) {
    match *shaper {
        Shaper::Table(ref table) => {
            let last = (table.len() - 1) as f32;
            curve::<S, 2>(simd, tile, i, table, [0.0, last, last]);
        }
        Shaper::Power(numbers) => {
            let [g, a, b, c, d, e, f] = single(numbers);
            sweep!(simd, tile, i, |v| v
                .lt(d)
                .select(v.mul_add(c, f), positive_power(v.mul_add(a, b), g) + e));
        }
    }
}

/// Unless three inputs make tetrahedra, each corner is a pair of nodes, which lie side by side along
/// the first input. So the same four weights serve both, and the two are blended last.
pub(super) fn grid<S: Simd>(simd: S, tile: &mut Tile, grid: &Grid) {
    match grid.is_trilinear || grid.sizes.len() == 4 {
        true => grid_of::<S, 2>(simd, tile, grid),
        false => grid_of::<S, 1>(simd, tile, grid),
    }
}

fn grid_of<S: Simd, const NODES: usize>(simd: S, tile: &mut Tile, grid: &Grid) {
    // In nodes, and in numbers.
    let steps = grid.strides().map(|stride| stride as f32);
    let [p, q, r, s] = grid.strides().map(|stride| 4 * stride as i32);
    let lasts: [f32; 4] =
        std::array::from_fn(|i| grid.sizes.get(i).map_or(1, |size| size - 1) as f32);
    let Tile { count, color: [first, second, third], black, ahead, .. } = tile;
    let (nodes, is_trilinear, mut rows) =
        (grid.nodes.as_flattened(), grid.is_trilinear, [first, second, third, black]);
    vectorized!(simd, {
        let mut corners = Corners::<NODES>::new(nodes);
        for at in Row::blocks::<S>(0, *count) {
            ahead.iter_mut().for_each(|ahead| ahead.fetch(simd));
            let [a0, a] = place(Floats::read(simd, &rows[0].0[at..]) * lasts[0], lasts[0]);
            let [b0, b] = place(Floats::read(simd, &rows[1].0[at..]) * lasts[1], lasts[1]);
            let [c0, c] = place(Floats::read(simd, &rows[2].0[at..]) * lasts[2], lasts[2]);
            let node = c0.mul_add(steps[2], b0.mul_add(steps[1], a0));
            let (places, weights) = if NODES == 1 {
                tetrahedron(node.to_int() << 2, [a, b, c], [p, q, r])
            } else if is_trilinear {
                let (start, both) = (node.to_int() << 2, b * c);
                (
                    [start, start + q, start + r, start + (q + r)],
                    [(1.0 - b) - (c - both), b - both, c - both, both],
                )
            } else {
                let [d0, d] = place(Floats::read(simd, &rows[3].0[at..]) * lasts[3], lasts[3]);
                tetrahedron(d0.mul_add(steps[3], node).to_int() << 2, [b, c, d], [q, r, s])
            };
            a.write(&mut corners.blends);
            corners.set(places, weights);
            corners.write(simd, &mut rows, at);
        }
    });
}

pub(super) fn note_black<S: Simd>(simd: S, tile: &mut Tile) {
    let Tile { count, color: [c, m, y], black, noted: [kept, given], .. } = tile;
    *given = *black;
    vectorized!(simd, {
        for at in Row::blocks::<S>(0, *count) {
            let most = Floats::read(simd, &c.0[at..]).max(Floats::read(simd, &m.0[at..]));
            let most = most.max(Floats::read(simd, &y.0[at..])).max(0.0);
            most.mul_add(-1.0 / BLACK_REACH as f32, 1.0).max(0.0).write(&mut kept.0[at..]);
        }
    });
}

pub(super) fn keep_black<S: Simd>(simd: S, tile: &mut Tile, curve: &Shaper) {
    std::mem::swap(&mut tile.black, &mut tile.noted[1]);
    shape_channel(simd, tile, curve, BLACK);
    let Tile { count, color, black, noted: [kept, separated], .. } = tile;
    vectorized!(simd, {
        for at in Row::blocks::<S>(0, *count) {
            let kept = Floats::read(simd, &kept.0[at..]);
            for row in color.iter_mut() {
                (Floats::read(simd, &row.0[at..]) * (1.0 - kept)).write(&mut row.0[at..]);
            }
            let rest = Floats::read(simd, &separated.0[at..]) * (1.0 - kept);
            Floats::read(simd, &black.0[at..]).mul_add(kept, rest).write(&mut black.0[at..]);
        }
    });
}
