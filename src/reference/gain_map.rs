//! Gain maps.

use std::array::from_fn;

use super::{Color, load};
use crate::plan::{Codes, Gains, Stretch};
use crate::space::Space;
use crate::video::Raster;

/// The map's samples from 0 to 1 at each pixel.
pub(super) fn sampler(
    map: &Raster<&[u8]>,
    stretch: Stretch,
) -> impl Fn([usize; 2]) -> Color + Sync {
    let codes = Codes::of(&Space::SRGB, map.storage);
    move |at| {
        let [x, y] = [0, 1].map(|axis| stretch.place(axis, at[axis], map.size()[axis]));
        let around =
            |v: f64| [(v.floor() as usize, 1.0 - v.fract()), (v.ceil() as usize, v.fract())];
        let corners = around(x).map(|(x, across)| {
            around(y).map(|(y, down)| (load(&codes, map.at([x, y])[0]).0, across * down))
        });
        from_fn(|i| {
            corners.as_flattened().iter().map(|(samples, weight)| samples[i] * weight).sum()
        })
    }
}

pub(super) fn gain_map(
    c: Color,
    samples: Color,
    Gains { least, span, root, offsets }: &Gains,
) -> Color {
    from_fn(|i| {
        (c[i] + offsets[0][i]) * (least[i] + span[i] * samples[i].powf(root[i])).exp2()
            - offsets[1][i]
    })
}
