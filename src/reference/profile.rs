//! The curves and grids of a profile of tables.

use std::array::from_fn;

use super::Inks;
use crate::plan::BLACK_REACH;
use crate::space::{Grid, Shaper};

/// The node below a value from 0 to 1, among `size`, and how far it is from there to the next.
pub(super) fn place(value: f64, size: usize) -> (usize, f64) {
    let along = value.clamp(0.0, 1.0) * (size - 1) as f64;
    let node = (along as usize).min(size - 2);
    (node, along - node as f64)
}

pub(super) fn shape(inks: Inks, shapers: &[Shaper]) -> Inks {
    from_fn(|i| match (shapers.get(i), inks[i]) {
        (None, x) => x,
        (Some(Shaper::Table(table)), x) => {
            let (node, part) = place(x, table.len());
            (1.0 - part) * f64::from(table[node]) + part * f64::from(table[node + 1])
        }
        (Some(&Shaper::Power([_, _, _, c, d, _, f])), x) if x < d => c * x + f,
        (Some(&Shaper::Power([g, a, b, _, _, e, _])), x) => (a * x + b).max(0.0).powf(g) + e,
    })
}

pub(super) fn grid(inks: Inks, grid: &Grid) -> Inks {
    let places = Vec::from_iter(inks.iter().zip(&grid.sizes).map(|(v, size)| place(*v, *size)));
    let axes = Vec::from_iter(
        places.iter().zip(grid.strides()).map(|((_, part), stride)| (*part, stride)),
    );
    let first = places.iter().zip(grid.strides()).map(|((node, _), stride)| node * stride).sum();
    let linear = if grid.is_trilinear { 3 } else { axes.len() - 3 };
    interpolate(&|node| grid.nodes[node].map(f64::from), first, &axes, linear)
}

/// Interpolates in the cell that starts at node `first`, along each axis by its part and its stride.
/// The first `linear` axes are taken one after another, and any others as a tetrahedron.
pub(super) fn interpolate(
    node: &impl Fn(usize) -> Inks,
    first: usize,
    axes: &[(f64, usize)],
    linear: usize,
) -> Inks {
    if linear > 0 {
        let (part, stride) = axes[0];
        let [low, high] =
            [first, first + stride].map(|at| interpolate(node, at, &axes[1..], linear - 1));
        return from_fn(|i| (1.0 - part) * low[i] + part * high[i]);
    }
    let Ok(mut axes) = <[_; 3]>::try_from(axes) else { return node(first) };
    // From the cell's first corner to its last, along the axis of the largest part first.
    axes.sort_by(|a, b| b.0.total_cmp(&a.0));
    let walk = axes.into_iter().fold((node(first), first), |(sum, at), (part, stride)| {
        let (before, after) = (node(at), node(at + stride));
        (from_fn(|i| sum[i] + part * (after[i] - before[i])), at + stride)
    });
    walk.0
}

/// `given` are the inks that [`Step::NoteBlack`](crate::plan::Step::NoteBlack) saw.
pub(super) fn keep_black(inks: Inks, [c, m, y, k]: Inks, curve: &Shaper) -> Inks {
    let kept = (1.0 - c.max(m).max(y) / BLACK_REACH).clamp(0.0, 1.0);
    let alone = [0.0, 0.0, 0.0, shape([k; 4], std::slice::from_ref(curve))[0]];
    from_fn(|i| (1.0 - kept) * inks[i] + kept * alone[i])
}
