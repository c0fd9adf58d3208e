//! Cuts a rectangle into tiles that one binding and one dispatch can cover.

use super::pixels::{Pixels, Resource, Rows};
use crate::error::{Error, Result};
use crate::shader::kernel::element_bytes;

#[derive(Clone, Copy, Debug)]
pub(super) struct Tile {
    /// Counted from the rectangle's corner.
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

/// The most bytes that one binding may span. Shaders count them in 32 bits.
pub(super) fn binding_bytes(limits: &wgpu::Limits) -> u64 {
    limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(1 << 31)
}

/// The most pixels in a tile's row, given the bytes that they may take. It is a multiple of 4, so
/// that the next tile starts on a word.
pub(super) fn widest(
    limits: &wgpu::Limits,
    reach: u32,
    bytes: u64,
    pixel_bytes: usize,
) -> Result<u32> {
    let dispatch = limits.max_compute_workgroups_per_dimension.saturating_mul(reach);
    match (bytes / pixel_bytes as u64).min(dispatch.into()) as u32 / 4 * 4 {
        0 => Err(Error::Gpu(
            "the device's limits leave no room for a compute shader's pixels".to_owned(),
        )),
        width => Ok(width),
    }
}

/// `reach` is the pixels that one workgroup covers.
pub(super) fn tiles(
    ends: [&Pixels; 2],
    reach: [u32; 2],
    limits: &wgpu::Limits,
) -> Result<Vec<Tile>> {
    let [width, height] = ends[0].size;
    let buffers = ends.iter().filter_map(|pixels| match pixels.resource {
        Resource::Buffer(rows) => Some(rows),
        Resource::Texture(_) => None,
    });
    // A binding starts at an aligned offset before its tile, and ends on a word.
    let slack = u64::from(limits.min_storage_buffer_offset_alignment) + 4;
    let room = binding_bytes(limits).saturating_sub(slack);
    let pixel_bytes = buffers.clone().map(|rows| rows.format.bytes()).max().unwrap_or(1);
    let across = widest(limits, reach[0], room, pixel_bytes)?.min(width);
    let dispatch = limits.max_compute_workgroups_per_dimension.saturating_mul(reach[1]);
    let down = buffers
        .map(|rows| 1 + (room - u64::from(across) * rows.format.bytes() as u64) / rows.stride)
        .fold(u64::from(dispatch), u64::min);

    let corners = (0..height)
        .step_by(down as usize)
        .flat_map(|y| (0..width).step_by(across as usize).map(move |x| [x, y]));
    let tile = |[x, y]: [u32; 2]| Tile {
        corner: [x, y],
        size: [across.min(width - x), (down as u32).min(height - y)],
    };
    Ok(corners.map(tile).collect())
}

impl Tile {
    /// The tile's corner in the whole image.
    pub(super) fn corner_in(self, pixels: &Pixels) -> [u32; 2] {
        [0, 1].map(|i| pixels.corner[i] + self.corner[i])
    }

    /// The part of a buffer to bind, and the tile's start and stride in it, in elements.
    pub(super) fn window<'a>(
        self,
        rows: Rows<'a>,
        [x, y]: [u32; 2],
        limits: &wgpu::Limits,
    ) -> (wgpu::BufferBinding<'a>, [u32; 2]) {
        let element = element_bytes(rows.format) as u64;
        let start = rows.address([x, y]);
        let end = rows.address([x + self.size[0], y + self.size[1] - 1]).next_multiple_of(4);
        let offset = start - start % element.max(limits.min_storage_buffer_offset_alignment.into());
        let binding = wgpu::BufferBinding {
            buffer: rows.buffer,
            offset,
            size: wgpu::BufferSize::new(end - offset),
        };
        // A stride too long for 32 bits belongs to a tile of one row, which does not use it.
        (binding, [start - offset, rows.stride].map(|bytes| (bytes / element) as u32))
    }
}
