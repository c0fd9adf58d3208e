//! Reads one tag of tables: `mft1`, `mft2`, `mAB` or `mBA`.

use std::array::from_fn;

use super::curve::Stored;
use super::tags::{Cursor, unit};
use super::{CONNECTION_WHITE, Unfit};
use crate::space::{Element, Grid, Matrix, Transform};

/// What a tag must join.
#[derive(Clone, Copy)]
pub(super) struct Ends {
    /// The device's channels.
    pub channels: usize,
    pub is_lab: bool,
    /// Whether the tag leads from the device to the connection space.
    pub is_from_device: bool,
}

/// An element as it is stored.
enum Part {
    Affine(Matrix, [f64; 3]),
    Curves(Vec<Stored>),
    Grid(Grid),
}

pub(super) fn read(tag: Cursor, ends: Ends) -> Result<Transform, Unfit> {
    let mut body = tag;
    let head = body.take(12)?;
    let (kind, counts) = (&head[..4], [head[8], head[9]].map(usize::from));
    let (wanted, stepped) = match ends.is_from_device {
        true => ([ends.channels, 3], b"mAB "),
        false => ([3, ends.channels], b"mBA "),
    };
    let is_trilinear = ends.is_lab && !ends.is_from_device;
    let parts = match kind {
        b"mpet" => return Err(floats()),
        _ if counts != wanted => return Err(damaged("it has a table for other channels")),
        b"mft1" => fixed_order(body, counts, head[10].into(), 1, is_trilinear)?,
        b"mft2" => fixed_order(body, counts, head[10].into(), 2, is_trilinear)?,
        _ if kind == stepped => by_offsets(tag, counts, ends.is_from_device, is_trilinear)?,
        _ => return Err(damaged("it has a table of an unknown kind")),
    };
    let is_grid = |i: usize| matches!(parts.get(i), Some(Part::Grid(_)));
    if ends.channels != 3 && !(0..parts.len()).any(is_grid) {
        return Err(damaged("it has a table for CMYK that lacks a grid"));
    }
    // A grid clamps what it is given, and gives nothing out of range.
    let beside_grid =
        Vec::from_iter((0..parts.len()).map(|i| is_grid(i + 1) || is_grid(i.wrapping_sub(1))));
    let mut elements = Vec::new();
    for (part, beside_grid) in parts.into_iter().zip(beside_grid) {
        let is_idle = |curve: &Stored| {
            curve.is_straight() && (beside_grid || matches!(curve, Stored::Gamma(_)))
        };
        elements.push(match part {
            Part::Affine(matrix, offset) => Element::Affine(matrix, offset),
            Part::Curves(curves) if curves.iter().all(is_idle) => continue,
            Part::Curves(curves) => Element::Shapers(
                curves.into_iter().map(Stored::into_shaper).collect::<Result<_, _>>()?,
            ),
            Part::Grid(grid) => Element::Grid(grid.into()),
        });
    }
    let (scale, offset) = decoding(ends.is_lab, kind == b"mft2");
    if ends.is_from_device {
        elements.push(Element::Affine(Matrix::diagonal(scale), offset));
    } else {
        let (matrix, offset) = (scale.map(f64::recip), from_fn(|i| -offset[i] / scale[i]));
        elements.insert(0, Element::Affine(Matrix::diagonal(matrix), offset));
    }
    Ok(Transform { elements, is_lab: ends.is_lab, black: [0.0; 3] })
}

pub(super) fn floats() -> Unfit {
    Unfit::Unsupported("its tables are of floats (mpet), which are not supported".to_owned())
}

fn damaged(why: &str) -> Unfit {
    Unfit::Damaged(why.to_owned())
}

/// The factors and terms from a table's numbers, 0 to 1, to the connection space. In the old
/// encoding of Lab, L* = 100 is 0xFF00.
fn decoding(is_lab: bool, is_old: bool) -> ([f64; 3], [f64; 3]) {
    let stretch = if is_old { 65_535.0 / 65_280.0 } else { 1.0 };
    match is_lab {
        true => ([100.0, 255.0, 255.0].map(|span| span * stretch), [0.0, -128.0, -128.0]),
        false => (CONNECTION_WHITE.map(|white| 65_535.0 / 32_768.0 / white), [0.0; 3]),
    }
}

fn matrix(bytes: &mut Cursor) -> Result<Matrix, Unfit> {
    Ok(Matrix([bytes.numbers()?, bytes.numbers()?, bytes.numbers()?]))
}

/// `mft1` and `mft2`: a matrix, curves, a grid and curves, with samples of `bytes` bytes.
fn fixed_order(
    mut body: Cursor,
    [inputs, outputs]: [usize; 2],
    size: usize,
    bytes: usize,
    is_trilinear: bool,
) -> Result<Vec<Part>, Unfit> {
    let matrix = matrix(&mut body)?;
    let lengths = if bytes == 1 { [256; 2] } else { [body.integer(2)?, body.integer(2)?] };
    let curves = |body: &mut Cursor, count: usize, length: usize| {
        if length < 2 {
            return Err(damaged("it has a curve of fewer than two points"));
        }
        let curve = |_| Ok(Stored::Table(body.samples(length, bytes)?.iter().collect()));
        (0..count).map(curve).collect::<Result<_, _>>().map(Part::Curves)
    };
    let mut parts = Vec::from_iter((inputs == 3).then_some(Part::Affine(matrix, [0.0; 3])));
    parts.push(curves(&mut body, inputs, lengths[0])?);
    parts.push(grid(&mut body, vec![size; inputs], outputs, bytes, is_trilinear)?);
    parts.push(curves(&mut body, outputs, lengths[1])?);
    Ok(parts)
}

/// `mAB`: A curves, a grid, M curves, a matrix and B curves, of which any may be missing. `mBA` has
/// them in reverse.
fn by_offsets(
    tag: Cursor,
    [inputs, outputs]: [usize; 2],
    is_from_device: bool,
    is_trilinear: bool,
) -> Result<Vec<Part>, Unfit> {
    let (mut offsets, mut parts) = (tag.skip(12)?, Vec::new());
    for name in ["B", "matrix", "M", "grid", "A"] {
        let mut bytes = match offsets.integer(4)? {
            0 => continue,
            offset => tag.skip(offset)?,
        };
        parts.push(match name {
            "matrix" => Part::Affine(matrix(&mut bytes)?, bytes.numbers()?),
            "grid" => {
                let head = bytes.take(20)?;
                let sizes = head[..inputs].iter().map(|size| usize::from(*size)).collect();
                grid(&mut bytes, sizes, outputs, head[16].into(), is_trilinear)?
            }
            _ => {
                let count = if name == "A" { inputs.max(outputs) } else { 3 };
                Part::Curves(
                    (0..count).map(|_| Stored::read(&mut bytes)).collect::<Result<_, _>>()?,
                )
            }
        });
    }
    if is_from_device {
        parts.reverse();
    }
    Ok(parts)
}

fn grid(
    body: &mut Cursor,
    sizes: Vec<usize>,
    outputs: usize,
    bytes: usize,
    is_trilinear: bool,
) -> Result<Part, Unfit> {
    if sizes.iter().any(|size| *size < 2) || !matches!(bytes, 1 | 2) {
        return Err(damaged("it has a grid of an impossible shape"));
    }
    let count = sizes.iter().fold(1usize, |count, size| count.saturating_mul(*size));
    let samples = body.samples(count.saturating_mul(outputs), bytes)?;
    // In the tag, the first input changes slowest.
    let node = |ours: usize| {
        let place = |(rest, stored), size: &usize| (rest / size, stored * size + rest % size);
        let (_, stored) = sizes.iter().fold((ours, 0), place);
        from_fn(|i| if i < outputs { unit(samples.get(stored * outputs + i)) } else { 0.0 })
    };
    let nodes = (0..count).map(node).collect();
    Ok(Part::Grid(Grid { sizes, is_trilinear, nodes }))
}
