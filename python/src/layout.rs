//! Where the samples of an array lie, and how two arrays overlap.

use std::cmp::Reverse;
use std::ops::Range;

/// One axis of an array. Its stride is in bytes, and may be zero or negative.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Axis {
    pub len: usize,
    pub stride: i64,
}

impl Axis {
    /// The distance from the first element to the last.
    fn reach(self) -> i64 {
        self.len.saturating_sub(1) as i64 * self.stride
    }
}

/// The addresses of an array's samples. Pixels are numbered with the last axis running fastest.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// The address of the first sample of pixel 0.
    pub start: i64,
    /// The axes that count pixels.
    pub axes: Vec<Axis>,
    pub channels: Axis,
    /// The bytes in a sample.
    pub size: usize,
}

/// The order in which bands of pixels can be converted, so that none is overwritten unread.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Order {
    Any,
    Forward,
    Backward,
}

impl Layout {
    pub(crate) fn pixels(&self) -> usize {
        self.axes.iter().map(|axis| axis.len).product()
    }

    /// Renumbers the pixels of two arrays of one shape alike, so that the target is written in
    /// the order of its addresses, and runs are as long as they can be.
    pub(crate) fn align(source: &mut Self, target: &mut Self) {
        let mut pairs: Vec<_> = source.axes.drain(..).zip(target.axes.drain(..)).collect();
        pairs.retain(|(axis, _)| axis.len != 1);
        pairs.sort_by_key(|(_, to)| Reverse(to.stride.abs()));
        for (from, to) in pairs {
            let reversed = to.stride < 0;
            source.push(from, reversed);
            target.push(to, reversed);
        }
    }

    /// Makes runs as long as they can be, and keeps the pixels' numbers.
    pub(crate) fn join_axes(&mut self) {
        for axis in std::mem::take(&mut self.axes).into_iter().filter(|axis| axis.len != 1) {
            self.push(axis, false);
        }
    }

    /// Adds an innermost axis, as part of the one before if that continues it.
    fn push(&mut self, mut axis: Axis, reversed: bool) {
        if reversed {
            self.start += axis.reach();
            axis.stride = -axis.stride;
        }
        let continues = |outer: &mut Axis| outer.stride == axis.stride * axis.len as i64;
        if let Some(outer) = self.axes.pop_if(continues) {
            axis.len *= outer.len;
        }
        self.axes.push(axis);
    }

    /// The innermost axis. A single colour has one of length 1.
    pub(crate) fn row(&self) -> Axis {
        let single = Axis { len: 1, stride: (self.channels.len * self.size) as i64 };
        self.axes.last().copied().unwrap_or(single)
    }

    /// Whether the samples of a row follow each other with no gap.
    pub(crate) fn has_packed_rows(&self) -> bool {
        self.channels.stride == self.size as i64
            && self.row().stride == (self.channels.len * self.size) as i64
    }

    pub(crate) fn is_packed(&self) -> bool {
        self.axes.len() <= 1 && self.has_packed_rows()
    }

    /// The bytes that a picture spans and its stride, if its rows are packed and ascend.
    pub(crate) fn rows(&self) -> Option<(usize, usize)> {
        let [down, across] = self.axes[..] else { return None };
        let pixel = self.channels.len * self.size;
        let row = across.len * pixel;
        if self.pixels() == 0 {
            return Some((0, row));
        }
        let stride = if down.len == 1 { row } else { usize::try_from(down.stride).ok()? };
        let is_packed = self.channels.stride == self.size as i64
            && (across.len == 1 || across.stride == pixel as i64);
        (is_packed && stride >= row).then(|| ((down.len - 1) * stride + row, stride))
    }

    /// The address of a pixel's first sample.
    pub(crate) fn address(&self, mut pixel: usize) -> i64 {
        let mut address = self.start;
        for axis in self.axes.iter().rev() {
            address += (pixel % axis.len) as i64 * axis.stride;
            pixel /= axis.len;
        }
        address
    }

    /// The address and the number of pixels of each part of a row that a range of pixels covers.
    pub(crate) fn runs(&self, mut pixels: Range<usize>) -> impl Iterator<Item = (i64, usize)> {
        let width = self.row().len;
        std::iter::from_fn(move || {
            (!pixels.is_empty()).then(|| {
                let count = pixels.len().min(width - pixels.start % width);
                let address = self.address(pixels.start);
                pixels.start += count;
                (address, count)
            })
        })
    }

    /// The bytes from the lowest to the highest that `axes` reach from the pixel at `address`.
    fn bounds(&self, address: i64, axes: &[Axis]) -> Range<i64> {
        let reaches = axes.iter().chain([&self.channels]).map(|axis| axis.reach());
        reaches.fold(address..address + self.size as i64, |bounds, reach| {
            bounds.start + reach.min(0)..bounds.end + reach.max(0)
        })
    }

    /// Whether no two samples share a byte, as in every slice and transposition of a plain array.
    pub(crate) fn is_distinct(&self) -> bool {
        let axes = self.axes.iter().chain([&self.channels]);
        let mut axes: Vec<_> = axes.map(|&a| Axis { stride: a.stride.abs(), ..a }).collect();
        axes.sort_by_key(|axis| axis.stride);
        self.pixels() == 0 || nest(self.size as i64, axes.iter())
    }

    /// Whether each pixel lies wholly below the next.
    fn ascends(&self) -> bool {
        nest(self.channels.reach().abs() + self.size as i64, self.axes.iter().rev())
    }

    pub(crate) fn may_overlap(&self, other: &Self) -> bool {
        let [a, b] = [self, other].map(|layout| layout.bounds(layout.start, &layout.axes));
        a.start < b.end && b.start < a.end
    }

    /// The order for aligned arrays in bands of `band` pixels, each of which is read before it is
    /// written. It is `None` if no order is known to be safe.
    pub(crate) fn order(source: &Self, target: &Self, band: usize) -> Option<Order> {
        let places = |layout: &Self| (layout.start, layout.channels.stride, layout.size);
        let in_place = places(source) == places(target) && source.axes == target.axes;
        if !source.may_overlap(target) || (in_place && source.is_distinct()) {
            return Some(Order::Any);
        }
        if !source.ascends() || !target.ascends() {
            return None;
        }
        let pixel = |layout: &Self, pixel| layout.bounds(layout.address(pixel), &[]);
        let trails = |behind: &Self, ahead: &Self| {
            let mut cuts = (band..source.pixels()).step_by(band);
            cuts.all(|cut| pixel(behind, cut - 1).end <= pixel(ahead, cut).start)
        };
        match (trails(target, source), trails(source, target)) {
            (true, true) => Some(Order::Any),
            (true, false) => Some(Order::Forward),
            (false, true) => Some(Order::Backward),
            (false, false) => None,
        }
    }
}

/// Whether each axis steps past all that lies within it, starting from `extent` bytes.
fn nest<'a>(extent: i64, inner_first: impl Iterator<Item = &'a Axis>) -> bool {
    let mut axes = inner_first.filter(|axis| axis.len > 1);
    axes.try_fold(extent, |extent, axis| (axis.stride >= extent).then(|| extent + axis.reach()))
        .is_some()
}
