//! Runs a plan of one cheap step from memory to memory, in registers. Going through a tile would
//! cost such a plan more than its arithmetic.

use fearless_simd::Simd;

use super::corners::Corners;
use super::hexcone;
use super::lut::Cube;
use super::math::wrap;
use super::matrix::{Affine, from_grey, multiply};
use super::packing::Packing;
use super::pixel::Packer;
use super::prefetch::prefetch;
use super::shuffle::OVERRUN;
use super::step::Op;
use super::tile::vectorized;
use super::wide::{Colors, LARGEST_BLOCK, block, channels};
use crate::lut::Table;
use crate::pixel::{Depth, Format, Stream};
use crate::plan::Product;

/// Converts whole blocks from the start of a run, as far as they are finite, and gives the number
/// of pixels. That is 0 for a program that is not so cheap. If `streams`, `target` starts a line.
pub(super) fn run<S: Simd>(
    simd: S,
    ends: [Packer; 2],
    ops: &[Op],
    source: &[u8],
    target: &mut [u8],
    streams: bool,
) -> usize {
    let [from, to] = ends.map(|end| end.format);
    let (op, turn) = match *ops {
        _ if from.channels.count() != to.channels.count() => return 0,
        [ref op] => (op, None),
        [ref op, Op::Wrap { hue: 0, turn }] => (op, Some(turn)),
        _ => return 0,
    };
    let run = Run { ends, turn, source, target, streams };
    let is_straight = |end: Format| end.channels.has_alpha() && !end.is_premultiplied();
    match (op, [from.depth, to.depth], from.channels.count()) {
        (Op::Lut(table), [Depth::F32, Depth::F32], count) if table.is_cube => match count {
            3 => run.with_cube::<S, f32, 3>(simd, table),
            4 if is_straight(from) && is_straight(to) => run.with_cube::<S, f32, 4>(simd, table),
            _ => 0,
        },
        (_, [Depth::U8, Depth::U8], 3) => run.with_op::<S, u8>(simd, op),
        (_, [Depth::F32, Depth::F32], 3) => run.with_op::<S, f32>(simd, op),
        _ => 0,
    }
}

struct Run<'a> {
    ends: [Packer; 2],
    /// The hue from which the first channel would be stored as a full turn.
    turn: Option<f32>,
    source: &'a [u8],
    target: &'a mut [u8],
    streams: bool,
}

impl Run<'_> {
    fn with_op<S: Simd, P: Packing<3>>(self, simd: S, op: &Op) -> usize {
        let ([input, output], turn) = (self.ends, self.turn);
        // The codes on either side of a hexcone have no offsets.
        macro_rules! each {
            (|$c:ident| $step:expr) => {
                self.map::<S, P, 3>(
                    simd,
                    #[cfg_attr(optimised, inline(always))]
                    move |mut $c| {
                        if P::IS_CODES {
                            $c = channels!([0, 1, 2], |i| $c[i] * input.scale[i]);
                        }
                        $c = input.ordered($c);
                        $c = $step;
                        if let Some(turn) = turn.filter(|_| P::IS_CODES) {
                            $c[0] = wrap($c[0], turn);
                        }
                        $c = output.ordered($c);
                        if P::IS_CODES {
                            $c = channels!([0, 1, 2], |i| $c[i] * output.scale[i]);
                        }
                        $c
                    },
                )
            };
        }
        match *op {
            Op::Matrix(Affine {
                product: Product::Plain(rows), after: [0.0, 0.0, 0.0], ..
            }) if !P::IS_CODES => {
                each!(|c| multiply(&rows, c, [0.0; 3]))
            }
            Op::Matrix(Affine {
                product: Product::FromGrey(rows), after: [0.0, 0.0, 0.0], ..
            }) if !P::IS_CODES => {
                each!(|c| multiply(&rows, from_grey(c), [0.0; 3]))
            }
            Op::HsvEncode { grey_hue } => each!(|c| hexcone::hsv_encode(c, grey_hue)),
            Op::HsvDecode => each!(|c| hexcone::hsv_decode(c)),
            Op::HslEncode { grey_hue } => each!(|c| hexcone::hsl_encode(c, grey_hue)),
            Op::HslDecode => each!(|c| hexcone::hsl_decode(c)),
            _ => 0,
        }
    }

    fn with_cube<S: Simd, P: Packing<N>, const N: usize>(self, simd: S, table: &Table) -> usize {
        let ([input, output], cube) = (self.ends, Cube::new(table));
        let corners = &mut Corners::new(table.padded());
        self.map::<S, P, N>(
            simd,
            #[cfg_attr(optimised, inline(always))]
            move |c| {
                cube.find(input.ordered(c), corners);
                output.ordered(corners.colors(simd))
            },
        )
    }

    /// `step` takes and gives colours as they are stored. A fourth sample passes through.
    fn map<S: Simd, P: Packing<N>, const N: usize>(
        self,
        simd: S,
        mut step: impl FnMut(Colors<S>) -> Colors<S>,
    ) -> usize {
        #[repr(align(64))]
        struct Stage([u8; 16 * LARGEST_BLOCK + OVERRUN]);

        let Self { source, target, streams, .. } = self;
        vectorized!(simd, {
            let size = block::<S>() * P::BYTES;
            let (blocks, mut stage) = (source.len().saturating_sub(OVERRUN) / size, Stage([0; _]));
            let (mut stream, target, stride) = match streams && !P::IS_CODES {
                true => (Some(Stream::new(target)), &mut stage.0[..], 0),
                false => (None, target, size),
            };
            for i in 0..blocks {
                let (source, target) = (&source[i * size..], &mut target[i * stride..]);
                prefetch(simd, source, size);
                let mut c = P::split(simd, source);
                let sum = c[0] + c[1] + c[2];
                if !P::IS_CODES && !(if N == 4 { sum + c[N - 1] } else { sum }).has_finite_sums() {
                    return i * block::<S>();
                }
                [c[0], c[1], c[2]] = step([c[0], c[1], c[2]]);
                P::merge(c, target);
                match &mut stream {
                    Some(stream) => stream.write(simd.level(), &target[..size]),
                    None => prefetch(simd, target, size),
                }
            }
            blocks * block::<S>()
        })
    }
}
