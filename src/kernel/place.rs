//! Where an end's pixels lie, and the checks that this must pass.

use super::frame::{PlaneArea, Planes};
use super::{Limits, Live, Port};
use crate::error::{Error, Result, invalid_image};
use crate::pixel::{Format, check_sizes};
use crate::plan::{Stretch, gain_map};
use crate::shader::port::element_bytes;

/// Where the pixels of an input or an output lie in their texture or buffer.
///
/// Nothing is checked until [`Kernel::dispatches`](super::Kernel::dispatches).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    whole: [u32; 2],
    corner: [u32; 2],
    size: [u32; 2],
    memory: Memory,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Memory {
    Texture,
    Rows(Bytes),
    Planes(Planes),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Bytes {
    length: u64,
    offset: u64,
    /// `None` for rows with no gap.
    stride: Option<u64>,
}

impl Place {
    /// All of a texture view of this size, or of the views of a frame of this size.
    pub const fn texture(width: u32, height: u32) -> Self {
        Self {
            whole: [width, height],
            corner: [0, 0],
            size: [width, height],
            memory: Memory::Texture,
        }
    }

    /// Rows that follow each other with no gap from the start of a buffer of `length` bytes. That
    /// must reach the next multiple of 4. A frame's planes follow each other too.
    pub const fn buffer(length: u64, width: u32, height: u32) -> Self {
        let bytes = Bytes { length, offset: 0, stride: None };
        Self { memory: Memory::Rows(bytes), ..Self::texture(width, height) }
    }

    /// Rows that start `stride` bytes apart in a buffer of `length` bytes, the first at `offset`.
    ///
    /// Each row must start at a multiple of 4 bytes, and with four channels at a multiple of the
    /// pixel's size. Between two buffers with no gaps, only the first row must.
    pub const fn strided_buffer(
        length: u64,
        offset: u64,
        width: u32,
        height: u32,
        stride: u64,
    ) -> Self {
        let bytes = Bytes { length, offset, stride: Some(stride) };
        Self { memory: Memory::Rows(bytes), ..Self::texture(width, height) }
    }

    /// A frame in a buffer of `length` bytes, with each plane's offset and stride. An input's must
    /// be multiples of a sample's size, and an output's of 4.
    pub fn buffer_planes(length: u64, planes: &[(u64, u64)], width: u32, height: u32) -> Self {
        let places = std::array::from_fn(|i| planes.get(i).copied().unwrap_or_default());
        let planes = Planes { length, count: planes.len(), places };
        Self { memory: Memory::Planes(planes), ..Self::texture(width, height) }
    }

    /// Only the rectangle whose top left corner is at `x`, `y` in the whole image. In a buffer,
    /// its rows must be aligned as [`Place::strided_buffer`] says. In a frame it starts on a chroma
    /// sample, of the top field if it is interlaced, and is converted as if it were the whole.
    #[must_use]
    pub const fn with_region(self, x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { corner: [x, y], size: [width, height], ..self }
    }

    #[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
    pub(crate) fn pixels(self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// Fixes the dither to the whole of this output, however its region is then bound.
    pub(super) fn anchor(self, live: &mut Live) {
        live.origin = [0, 1].map(|i| live.origin[i].wrapping_add(self.corner[i]));
        live.wrap.get_or_insert([0, self.size[0]]);
    }

    /// Checks this place as that of a gain map, which is stretched over the whole of `input`.
    pub(super) fn map_area(
        self,
        port: Port,
        input: Self,
        live: &mut Live,
        limits: &Limits,
    ) -> Result<Area> {
        let wide = |pair: [u32; 2]| pair.map(|v| v as usize);
        let stretch = live.stretch.get_or_insert(Stretch::whole(wide(input.whole)));
        stretch.origin = [0, 1].map(|i| stretch.origin[i] + input.corner[i] as usize);
        gain_map::check_picture(port.storage(true), wide(self.size))?;
        let area = self.area("gain map", port, limits)?;
        area.check_alignment("gain map")?;
        match area
            .rows
            .filter(|rows| rows.stride.saturating_mul(self.size[1].into()) > limits.tile_bytes())
        {
            Some(_) => {
                Err(Error::Gpu("the gain map is larger than the device binds at once".to_owned()))
            }
            None => Ok(area),
        }
    }

    /// Checks all but alignment. `role` is "input" or "output".
    fn area(self, role: &str, port: Port, limits: &Limits) -> Result<Area> {
        let Self { whole: [across, down], corner: [x, y], size: [width, height], memory } = self;
        if x.checked_add(width).is_none_or(|end| end > across)
            || y.checked_add(height).is_none_or(|end| end > down)
        {
            return invalid_image(format!(
                "the {role}'s region of {width}x{height} at {x}, {y} lies outside its {across}x{down} pixels"
            ));
        }
        let Self { whole, corner, size, .. } = self;
        let packed = |rows| Area { corner, size, rows, frame: None };
        let framed = |frame| Area { corner: [0, 0], size, rows: None, frame: Some(frame) };
        let in_buffer = |storage, planes| {
            PlaneArea::in_buffer(role, storage, planes, [whole, corner, size], limits).map(framed)
        };
        match (port, memory) {
            (Port::Texture(..), Memory::Texture) => Ok(packed(None)),
            (Port::Buffer(format), Memory::Rows(bytes)) => {
                Ok(packed(Some(bytes.rows(role, format, whole)?)))
            }
            (Port::Frame(frame, Some(_)), Memory::Texture) => {
                PlaneArea::in_textures(role, frame, corner).map(framed)
            }
            (Port::Frame(..), _) if size.contains(&0) => Ok(packed(None)),
            (Port::Frame(frame, None), Memory::Planes(planes)) => in_buffer(frame, planes),
            (Port::Frame(frame, None), Memory::Rows(Bytes { length, offset, stride: None })) => {
                in_buffer(frame, Planes::packed(length, offset, frame.layout, whole))
            }
            (Port::Texture(..) | Port::Frame(_, Some(_)), _) => {
                invalid_image(format!("the {role} is a texture, but its place is a buffer's"))
            }
            (_, Memory::Texture) => {
                invalid_image(format!("the {role} is a buffer, but its place is a texture's"))
            }
            _ => invalid_image(format!(
                "the {role}'s place must be Place::buffer_planes if it is a frame, and only then"
            )),
        }
    }
}

impl Bytes {
    fn rows(self, role: &str, format: Format, [width, height]: [u32; 2]) -> Result<Rows> {
        let row = u64::from(width) * format.bytes() as u64;
        let rows = Rows { format, offset: self.offset, stride: self.stride.unwrap_or(row) };
        if rows.stride < row {
            return invalid_image(format!(
                "the {role}'s stride is {} bytes, but a row of {width} pixels takes {row}",
                rows.stride
            ));
        }
        if width == 0 || height == 0 {
            return Ok(rows);
        }
        // Shaders reach a buffer in whole words.
        let end = rows.address([width, height - 1]).checked_next_multiple_of(4);
        if end.is_none_or(|end| end > self.length) {
            let [expected, actual] =
                [end.unwrap_or(u64::MAX), self.length].map(|n| n.try_into().unwrap_or(usize::MAX));
            return Err(Error::BufferLength { expected, actual, unit: "bytes" });
        }
        Ok(rows)
    }
}

/// A place that fits its end.
#[derive(Clone, Debug)]
pub(super) struct Area {
    pub corner: [u32; 2],
    pub size: [u32; 2],
    /// For packed pixels in a buffer.
    pub rows: Option<Rows>,
    /// For a frame, whose `corner` is counted from its region's.
    pub frame: Option<PlaneArea>,
}

/// Where rows lie in a buffer, in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rows {
    pub format: Format,
    pub offset: u64,
    pub stride: u64,
}

impl Rows {
    /// Where a pixel starts. One that no buffer could hold is at `u64::MAX`.
    pub(super) fn address(&self, [x, y]: [u32; 2]) -> u64 {
        let row = self.offset.saturating_add(self.stride.saturating_mul(y.into()));
        row.saturating_add(u64::from(x) * self.format.bytes() as u64)
    }
}

impl Area {
    /// As many pixels, which lie nowhere.
    pub(super) fn unbound(&self) -> Self {
        Self { corner: [0, 0], size: self.size, rows: None, frame: None }
    }

    /// The same pixels as one long row, if they are in a buffer with no gap between their rows.
    fn as_one_row(&self) -> Option<Self> {
        let rows = self.rows?;
        let count = self.size[0].checked_mul(self.size[1])?;
        let is_packed = rows.stride == u64::from(self.size[0]) * rows.format.bytes() as u64;
        let rows = Some(Rows { offset: rows.address(self.corner), ..rows });
        is_packed.then_some(Self { corner: [0, 0], size: [count, 1], rows, frame: None })
    }

    fn check_alignment(&self, role: &str) -> Result<()> {
        let Some(rows) = self.rows else { return Ok(()) };
        let (start, unit) = (rows.address(self.corner), element_bytes(rows.format) as u64);
        let is_aligned = start % unit == 0 && (self.size[1] == 1 || rows.stride % unit == 0);
        if is_aligned || self.size.contains(&0) {
            return Ok(());
        }
        invalid_image(format!(
            "the {role}'s rows start at byte {start} and lie {} bytes apart; both must be multiples of {unit}",
            rows.stride
        ))
    }
}

/// Checks the places of the inputs, and last the output, against their ends and each other. Unless
/// `keeps_rows`, pixels may become one long row.
pub(super) fn areas(
    ends: impl Iterator<Item = (Place, Port)>,
    keeps_rows: bool,
    limits: &Limits,
) -> Result<Vec<Area>> {
    let ends = Vec::from_iter(ends);
    let roles: &[_] =
        if ends.len() <= 2 { &["input", "output"] } else { &["input", "second input", "output"] };
    let areas =
        ends.into_iter().zip(roles).map(|((place, port), role)| place.area(role, port, limits));
    let areas = areas.collect::<Result<Vec<_>>>()?;
    for (area, role) in areas.iter().zip(roles) {
        check_sizes(
            ["input", role],
            [areas[0].size, area.size].map(|size| size.map(|v| v as usize)),
        )?;
    }
    let areas = areas
        .iter()
        .map(Area::as_one_row)
        .collect::<Option<_>>()
        .filter(|_| !keeps_rows)
        .unwrap_or(areas);
    areas.iter().zip(roles).try_for_each(|(area, role)| area.check_alignment(role))?;
    Ok(areas)
}
