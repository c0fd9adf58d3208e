//! Cuts a rectangle into tiles that one binding and one dispatch can cover.

use std::ops::Range;

use super::frame::texels;
use super::place::Area;
use super::{Kernel, Limits, Live, Role};
use crate::error::{Error, Result};
use crate::plan::Stretch;
use crate::plan::dither::SIDE;
use crate::plan::measurement::COUNTS;
use crate::shader::numbers::Numbers;
use crate::shader::port::element_bytes;
use crate::video::PLANES;

/// The uniform of that name in `shaders/placement.wgsl`.
#[derive(Clone, Copy, bytemuck::NoUninit)]
#[repr(C)]
struct Placement {
    numbers: Numbers,
    planes: [[u32; 4]; PLANES],
    size: [u32; 2],
    frame: [u32; 2],
    input: [u32; 2],
    second_input: [u32; 2],
    output: [u32; 2],
    origin: [u32; 2],
    wrap: [u32; 2],
    map: [u32; 2],
    picture: [u32; 2],
    corner: [u32; 2],
}

/// One dispatch or draw, with a bind group of its own.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Dispatch {
    /// Which of [`Kernel::stages`](super::Kernel::stages) to run.
    pub stage: usize,
    /// What the buffer of [`Role::Constants`] holds. Equal places of one kernel give equal bytes, so a buffer can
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

    /// `corner` is counted from each area's own. The last area is the output.
    fn new(
        (areas, map): (&[Area], Option<&Area>),
        corner: [u32; 2],
        size: [u32; 2],
        Kernel { reach, limits, output, measures, .. }: &Kernel,
        live: &Live,
    ) -> Self {
        let (fields, is_buffer) =
            (output.storage(false).fields() as u32, output.texels().is_empty());
        let windows = Vec::from_iter(areas.iter().map(|area| window(area, corner, size, limits)));
        let last = areas.len() - 1;
        let [input, mut second_input, output] = [0, last - 1, last].map(|i| windows[i].0);
        let [read, written] =
            [0, last].map(|i| areas[i].frame.as_ref().map(|it| it.places).unwrap_or_default());
        let planes = std::array::from_fn(|plane| bytemuck::cast([read[plane], written[plane]]));
        let (origin, wrap) = anchor(live, corner, is_buffer);
        let (mut stretch, mut map_range) = ([[0; 2]; 3], None);
        if let Some((map, Stretch { picture, origin })) = map.zip(live.stretch) {
            let [top, height] = live.map_rows.unwrap_or([0, map.size[1]]);
            (second_input, map_range) = window(map, [0, 0], map.size, limits);
            // Where the rows above those that are bound would start.
            second_input[0] = second_input[0].wrapping_sub(top.wrapping_mul(second_input[1]));
            stretch = [
                [map.size[0], height],
                picture.map(|v| v as u32),
                [0, 1].map(|i| origin[i] as u32 + corner[i]),
            ];
        }
        let (numbers, frame, [map, picture, corner]) = (live.numbers, areas[0].size, stretch);
        let constants = Placement {
            numbers,
            planes,
            size,
            frame,
            input,
            second_input,
            output,
            origin,
            wrap,
            map,
            picture,
            corner,
        };
        let histogram = measures.then_some((Role::Output { plane: 0 }, 0..4 * COUNTS as u64));
        let role = |index| {
            if index < last { Role::Input { index, plane: 0 } } else { Role::Output { plane: 0 } }
        };
        let ranges = windows.into_iter().enumerate();
        Self {
            stage: 0,
            constants: bytemuck::bytes_of(&constants).to_vec(),
            workgroups: [size[0].div_ceil(reach[0]), fields * size[1].div_ceil(fields * reach[1])],
            scissor: [output[0], output[1], size[0], size[1]],
            ranges: ranges
                .filter_map(|(index, (_, range))| Some((role(index), range?)))
                .chain(map_range.map(|range| (Role::Input { index: 1, plane: 0 }, range)))
                .chain(histogram)
                .collect(),
        }
    }
}

/// A tile's `origin` and `wrap`. A row of a buffer may go on into the picture's next rows.
fn anchor(
    Live { origin, wrap, .. }: &Live,
    [x, y]: [u32; 2],
    is_buffer: bool,
) -> ([u32; 2], [u32; 2]) {
    let Some([first, width]) = *wrap else { return ([0; 2], [0; 2]) };
    let along = u64::from(first) + u64::from(x);
    let (rows, column) = ((along / u64::from(width)) as u32, (along % u64::from(width)) as u32);
    let [left, top] = [
        origin[0].wrapping_add(if is_buffer { 0 } else { x }),
        origin[1].wrapping_add(y).wrapping_add(rows),
    ];
    // Chroma's pattern repeats after twice as many pixels.
    ([left, top].map(|v| v % (2 * SIDE as u32)), [column, width])
}

/// Every tile sees all of a gain map.
pub(super) fn tile(
    areas: &[Area],
    map: Option<&Area>,
    kernel: &Kernel,
    live: &Live,
) -> Result<Vec<Dispatch>> {
    let [width, height] = [areas[0].size[0], areas[0].size[1].min(live.rows.end)];
    if width == 0 || height == 0 {
        return Ok(Vec::new());
    }
    let [across, down] = largest_tile(areas, kernel.reach, &kernel.limits)?;
    let dispatch = |[x, y]: [u32; 2]| {
        Dispatch::new(
            (areas, map),
            [x, y],
            [across.min(width - x), down.min(height - y)],
            kernel,
            live,
        )
    };
    let Some(frame) = &areas[areas.len() - 1].frame else {
        let corners = (live.rows.start..height)
            .step_by(down as usize)
            .flat_map(|y| (0..width).step_by(across as usize).map(move |x| [x, y]));
        return Ok(corners.map(dispatch).collect());
    };
    // Chroma is filtered from its neighbours, which a tile would lack.
    let is_too_high =
        dispatch([0, 0]).workgroups[1] > kernel.limits.max_compute_workgroups_per_dimension;
    if across < width || down < height || is_too_high {
        return Err(Error::Gpu(format!(
            "a frame is written in one piece, and {width}x{height} pixels are past the device's limits"
        )));
    }
    let plane = |stage| {
        let ([x, y], [width, height]) =
            (frame.places[stage], texels(frame.layout, stage, [width, height]));
        Dispatch { stage, scissor: [x, y, width, height], ..dispatch([0, 0]) }
    };
    Ok((0..if frame.range.is_some() { 1 } else { frame.layout.planes() }).map(plane).collect())
}

fn largest_tile(areas: &[Area], reach: [u32; 2], limits: &Limits) -> Result<[u32; 2]> {
    let most = reach.map(|reach| limits.max_compute_workgroups_per_dimension.saturating_mul(reach));
    let buffers = areas.iter().filter_map(|area| area.rows);
    let room = limits.tile_bytes();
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
    area: &Area,
    corner: [u32; 2],
    size: [u32; 2],
    limits: &Limits,
) -> ([u32; 2], Option<Range<u64>>) {
    let [x, y] = [0, 1].map(|i| area.corner[i] + corner[i]);
    let Some(rows) = area.rows else {
        return ([x, y], area.frame.as_ref().and_then(|frame| frame.range.clone()));
    };
    let start = rows.address([x, y]);
    let end = rows.address([x + size[0], y + size[1] - 1]).next_multiple_of(4);
    let offset = start - start % limits.alignment();
    // A stride too long for 32 bits belongs to a tile of one row, which does not use it.
    let element = element_bytes(rows.format) as u64;
    ([start - offset, rows.stride].map(|bytes| (bytes / element) as u32), Some(offset..end))
}
