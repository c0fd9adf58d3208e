//! Where a frame's planes lie, and the checks that this must pass.

use std::ops::Range;

use super::Limits;
use crate::error::{Error, Result, invalid_image};
use crate::video::{Layout, PLANES, Storage};

/// Planes in a buffer of `length` bytes, as a caller gave them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Planes {
    pub length: u64,
    pub count: usize,
    /// The start and the stride of each, as far as `count` goes.
    pub places: [(u64, u64); PLANES],
}

impl Planes {
    /// Rows and planes that follow each other with no gap.
    pub(super) fn packed(length: u64, mut start: u64, layout: Layout, size: [u32; 2]) -> Self {
        let mut places = [(0, 0); PLANES];
        for (place, [row, rows]) in places.iter_mut().zip(sizes(layout, size)) {
            *place = (start, row);
            start = start.saturating_add(row.saturating_mul(rows));
        }
        Self { length, count: layout.planes(), places }
    }
}

fn sizes(layout: Layout, [width, height]: [u32; 2]) -> impl Iterator<Item = [u64; 2]> {
    layout
        .plane_sizes(width as usize, height as usize)
        .into_iter()
        .map(|size| size.map(|v| v as u64))
}

/// A region of a frame, which is converted as if it were the whole.
#[derive(Clone, Debug)]
pub(super) struct PlaneArea {
    pub layout: Layout,
    /// For each plane, its corner in its texture, or its start and stride in what is bound.
    pub places: [[u32; 2]; PLANES],
    /// The bytes to bind, of a buffer.
    pub range: Option<Range<u64>>,
}

impl PlaneArea {
    /// `role` is "input" or "output".
    pub(super) fn in_textures(role: &str, storage: Storage, corner: [u32; 2]) -> Result<Self> {
        let (layout, [x, y]) = (storage.layout, corner);
        let [across, down] = layout.subsampling();
        if !(x as usize).is_multiple_of(across)
            || !(y as usize).is_multiple_of(down * storage.fields())
        {
            let kind = if storage.coding.interlaced { "interlaced " } else { "" };
            return invalid_image(format!(
                "the {role}'s region starts at {x}, {y}, between the chroma samples of {kind}{layout}"
            ));
        }
        let places = std::array::from_fn(|plane| texels(layout, plane, corner));
        Ok(Self { layout, places, range: None })
    }

    /// `whole` is the frame's size, and `corner` and `size` are the region's.
    pub(super) fn in_buffer(
        role: &str,
        storage: Storage,
        planes: Planes,
        [whole, corner, size]: [[u32; 2]; 3],
        limits: &Limits,
    ) -> Result<Self> {
        let (mut frame, layout) = (Self::in_textures(role, storage, corner)?, storage.layout);
        if planes.count != layout.planes() {
            let (wanted, given) = (layout.planes(), planes.count);
            return invalid_image(format!(
                "the {role} has {given} planes, but {layout} has {wanted}"
            ));
        }
        // A word has one writer, and a sample lies in one word.
        let unit = if role == "output" { 4 } else { u64::from(layout.bits().div_ceil(8)) };
        let mut spans = Vec::new();
        let parts = sizes(layout, whole).zip(sizes(layout, corner)).zip(sizes(layout, size));
        for (plane, ((offset, stride), ((whole, [x, y]), part))) in
            planes.places.into_iter().zip(parts).enumerate()
        {
            let end = |start: u64, [row, rows]: [u64; 2]| {
                start
                    .saturating_add(stride.saturating_mul(rows.saturating_sub(1)))
                    .saturating_add(row)
            };
            let (start, needed) =
                (end(offset, [x, y + 1]), end(offset, whole).saturating_add(3) / 4 * 4);
            let fault = if stride < whole[0] {
                format!("has rows of {} bytes, but a stride of {stride}", whole[0])
            } else if needed > planes.length {
                format!("needs a buffer of {needed} bytes, not {}", planes.length)
            } else if start % unit != 0 || (part[1] > 1 && stride % unit != 0) {
                format!(
                    "starts at byte {start} with a stride of {stride}; both must be multiples of {unit}"
                )
            } else if role == "output"
                && spans.iter().any(|span| overlaps(span, start, part, stride))
            {
                "overlaps another".to_owned()
            } else {
                spans.push((start..end(start, part), stride));
                continue;
            };
            return invalid_image(format!("plane {plane} of the {role} {fault}"));
        }
        let first = spans.iter().map(|(span, _)| span.start).min().unwrap_or(0);
        let last = spans.iter().map(|(span, _)| span.end).max().unwrap_or(0).next_multiple_of(4);
        let range = first - first % limits.alignment()..last;
        if range.end - range.start > limits.binding_bytes() {
            return Err(Error::Gpu(format!(
                "the {role}'s planes span {} bytes, but the device binds at most {}; use textures",
                range.end - range.start,
                limits.binding_bytes()
            )));
        }
        for (place, (span, stride)) in frame.places.iter_mut().zip(spans) {
            *place = [span.start - range.start, stride].map(|bytes| bytes as u32);
        }
        Ok(Self { range: Some(range), ..frame })
    }
}

/// Whether rows from `start` on may share bytes with a plane's span and stride. Planes of one
/// stride can also lie side by side.
fn overlaps(
    (span, spacing): &(Range<u64>, u64),
    start: u64,
    [row, rows]: [u64; 2],
    stride: u64,
) -> bool {
    let is_apart = start >= span.end || start + (rows - 1) * stride + row <= span.start;
    let is_beside = || {
        let (other_row, x) = (
            (span.end - span.start - 1) % stride + 1,
            (start + stride - span.start % stride) % stride,
        );
        *spacing == stride && x >= other_row && x + row <= stride
    };
    !is_apart && !is_beside()
}

/// The texels of a plane that hold this many pixels, across and down.
pub(crate) fn texels(layout: Layout, plane: usize, [across, down]: [u32; 2]) -> [u32; 2] {
    [
        across.div_ceil(layout.columns_sharing(plane) as u32),
        down.div_ceil(layout.rows_sharing(plane) as u32),
    ]
}
