//! Cuts a rectangle into tiles that one binding and one dispatch can cover.

use std::ops::Range;

use super::place::Area;
use super::{Limits, Role};
use crate::error::{Error, Result};
use crate::shader::port::element_bytes;

/// One dispatch or draw, with a bind group of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dispatch {
    /// Which of [`Kernel::stages`](super::Kernel::stages) to run.
    pub stage: usize,
    /// What the buffer of [`Role::Constants`] holds. Equal places give equal bytes, so a buffer can
    /// be kept. Dispatches of one submission that differ here need a buffer each: of two writes to
    /// one, both would see the last.
    pub constants: Vec<u8>,
    /// For a compute stage, the workgroups in x and y.
    pub workgroups: [u32; 2],
    /// For a render stage, the scissor rectangle: x, y, width and height.
    pub scissor: [u32; 4],
    ranges: Vec<(Role, Range<u64>)>,
}

impl Dispatch {
    /// The bytes to bind of an input's or the output's buffer. Other resources give `None`, and are
    /// bound whole.
    pub fn range(&self, role: Role) -> Option<Range<u64>> {
        self.ranges.iter().find(|(other, _)| *other == role).map(|(_, range)| range.clone())
    }

    /// `corner` is counted from each area's own.
    fn new(
        areas: [Area; 2],
        corner: [u32; 2],
        size: [u32; 2],
        reach: [u32; 2],
        limits: &Limits,
    ) -> Self {
        let [(input, from), (output, to)] = areas.map(|area| window(area, corner, size, limits));
        let ranges = [(Role::INPUT, from), (Role::OUTPUT, to)].into_iter();
        Self {
            stage: 0,
            // The WGSL struct `Placement`, and its padding.
            constants: bytemuck::bytes_of(&[size, input, output, [0, 0]]).to_vec(),
            workgroups: [0, 1].map(|i| size[i].div_ceil(reach[i])),
            scissor: [output[0], output[1], size[0], size[1]],
            ranges: ranges.filter_map(|(role, range)| Some((role, range?))).collect(),
        }
    }
}

/// `reach` is the pixels that one workgroup covers.
pub(super) fn tile(areas: [Area; 2], reach: [u32; 2], limits: &Limits) -> Result<Vec<Dispatch>> {
    let [width, height] = areas[0].size;
    if width == 0 || height == 0 {
        return Ok(Vec::new());
    }
    let [across, down] = largest_tile(areas, reach, limits)?;
    let corners = (0..height)
        .step_by(down as usize)
        .flat_map(|y| (0..width).step_by(across as usize).map(move |x| [x, y]));
    let dispatch = |[x, y]: [u32; 2]| {
        Dispatch::new(areas, [x, y], [across.min(width - x), down.min(height - y)], reach, limits)
    };
    Ok(corners.map(dispatch).collect())
}

fn largest_tile(areas: [Area; 2], reach: [u32; 2], limits: &Limits) -> Result<[u32; 2]> {
    let most = reach.map(|reach| limits.max_compute_workgroups_per_dimension.saturating_mul(reach));
    let buffers = areas.iter().filter_map(|area| area.rows);
    // A binding starts at an aligned offset before its tile, and ends on a word.
    let room = limits.binding_bytes().saturating_sub(limits.alignment() + 4);
    let fitting = buffers.clone().map(|rows| room / rows.format.bytes() as u64);
    // It is a multiple of 4, so that the next tile starts on a word.
    let widest = fitting.fold(u64::from(most[0]), u64::min) as u32 / 4 * 4;
    if widest == 0 {
        let fault = "the device's limits leave no room for a compute shader's pixels";
        return Err(Error::Gpu(fault.to_owned()));
    }
    let across = widest.min(areas[0].size[0]);
    let down = buffers
        .map(|rows| 1 + (room - u64::from(across) * rows.format.bytes() as u64) / rows.stride)
        .fold(u64::from(most[1]), u64::min);
    Ok([across, down as u32])
}

/// A tile's corner in a texture. Or its start and stride, in elements, in the part of a buffer
/// that is bound, and that part.
fn window(
    area: Area,
    corner: [u32; 2],
    size: [u32; 2],
    limits: &Limits,
) -> ([u32; 2], Option<Range<u64>>) {
    let [x, y] = [0, 1].map(|i| area.corner[i] + corner[i]);
    let Some(rows) = area.rows else { return ([x, y], None) };
    let start = rows.address([x, y]);
    let end = rows.address([x + size[0], y + size[1] - 1]).next_multiple_of(4);
    let offset = start - start % limits.alignment();
    // A stride too long for 32 bits belongs to a tile of one row, which does not use it.
    let element = element_bytes(rows.format) as u64;
    ([start - offset, rows.stride].map(|bytes| (bytes / element) as u32), Some(offset..end))
}
