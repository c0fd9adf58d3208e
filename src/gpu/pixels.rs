//! Pixels in an app's texture or buffer, and the checks that they must pass.

use wgpu::{BufferUsages, TextureFormat, TextureUsages};

use super::pipeline::Writing;
use crate::error::{Error, Result};
use crate::pixel::{Alpha, Format};
use crate::shader::kernel::{Port, Texel, element_bytes};
use crate::space::{Curve, Space};

/// A rectangle of pixels in a texture or a buffer, for a [`Pass`](super::Pass) to read or write.
/// A `&wgpu::Texture` converts to one that covers it.
///
/// Nothing is checked until [`Pass::encode`](super::Pass::encode).
#[derive(Clone, Copy, Debug)]
pub struct Pixels<'a> {
    pub(super) resource: Resource<'a>,
    whole: [u32; 2],
    pub(super) corner: [u32; 2],
    pub(super) size: [u32; 2],
    alpha: Alpha,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Resource<'a> {
    Texture(&'a wgpu::Texture),
    Buffer(Rows<'a>),
}

/// Where rows lie in a buffer, in bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rows<'a> {
    pub buffer: &'a wgpu::Buffer,
    pub format: Format,
    pub offset: u64,
    pub stride: u64,
}

impl Rows<'_> {
    /// Where a pixel starts. One that no buffer could hold is at `u64::MAX`.
    pub(super) fn address(&self, [x, y]: [u32; 2]) -> u64 {
        let row = self.offset.saturating_add(self.stride.saturating_mul(y.into()));
        row.saturating_add(u64::from(x) * self.format.bytes() as u64)
    }
}

impl<'a> Pixels<'a> {
    /// The first mip level of a 2D texture, with straight alpha.
    ///
    /// Its format is `Rgba8Unorm`, `Bgra8Unorm`, one of their sRGB forms or `Rgb10a2Unorm`, which
    /// hold integer codes, or `Rgba16Float` or `Rgba32Float`, which hold values. The conversion's
    /// space is that of the stored bytes, also in an sRGB format.
    pub fn texture(texture: &'a wgpu::Texture) -> Self {
        Self::new(Resource::Texture(texture), [texture.width(), texture.height()], Alpha::Straight)
    }

    /// Rows that follow each other with no gap from the start of a buffer. The buffer's size must
    /// reach the next multiple of 4 bytes.
    pub fn buffer(buffer: &'a wgpu::Buffer, width: u32, height: u32, format: Format) -> Self {
        let stride = u64::from(width) * format.bytes() as u64;
        Self::strided_buffer(buffer, 0, width, height, stride, format)
    }

    /// Rows that start `stride` bytes apart, the first at `offset`.
    ///
    /// Each row must start at a multiple of 4 bytes, and with four channels at a multiple of the
    /// pixel's size. Between two buffers with no gaps, only the first row must.
    pub fn strided_buffer(
        buffer: &'a wgpu::Buffer,
        offset: u64,
        width: u32,
        height: u32,
        stride: u64,
        format: Format,
    ) -> Self {
        Self::new(
            Resource::Buffer(Rows { buffer, format, offset, stride }),
            [width, height],
            format.alpha,
        )
    }

    fn new(resource: Resource<'a>, size: [u32; 2], alpha: Alpha) -> Self {
        Self { resource, whole: size, corner: [0, 0], size, alpha }
    }

    /// Only the rectangle whose top left corner is at `x`, `y` in the whole image. In a buffer,
    /// its rows must be aligned as [`Pixels::strided_buffer`] says.
    #[must_use]
    pub fn with_region(self, x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { corner: [x, y], size: [width, height], ..self }
    }

    /// The same pixels, with another kind of alpha.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// The same pixels as one long row, if they are in a buffer with no gap between their rows.
    pub(super) fn as_one_row(&self) -> Option<Self> {
        let Resource::Buffer(rows) = self.resource else { return None };
        let count = self.size[0].checked_mul(self.size[1])?;
        let is_packed = rows.stride == u64::from(self.size[0]) * rows.format.bytes() as u64;
        let rows = Rows { offset: rows.address(self.corner), ..rows };
        is_packed.then(|| Self::new(Resource::Buffer(rows), [count, 1], self.alpha))
    }

    pub(super) fn shares_resource_with(&self, other: &Self) -> bool {
        match (self.resource, other.resource) {
            (Resource::Texture(a), Resource::Texture(b)) => a == b,
            (Resource::Buffer(a), Resource::Buffer(b)) => a.buffer == b.buffer,
            _ => false,
        }
    }

    /// Checks all but alignment and a texture's usage. `role` is "input" or "output".
    pub(super) fn port(&self, role: &str, space: &Space) -> Result<Port> {
        let ([x, y], [width, height], [across, down]) = (self.corner, self.size, self.whole);
        if x.checked_add(width).is_none_or(|end| end > across)
            || y.checked_add(height).is_none_or(|end| end > down)
        {
            return invalid(format!(
                "the {role}'s region of {width}x{height} at {x}, {y} lies outside its {across}x{down} pixels"
            ));
        }
        match self.resource {
            Resource::Texture(texture) => {
                Ok(Port::Texture(texel(texture, role, space)?, self.alpha))
            }
            Resource::Buffer(rows) => {
                check_buffer(&rows, self.whole, role)?;
                Ok(Port::Buffer(rows.format.with_alpha(self.alpha)))
            }
        }
    }

    pub(super) fn check_alignment(&self, role: &str) -> Result<()> {
        let Resource::Buffer(rows) = self.resource else { return Ok(()) };
        let (start, unit) = (rows.address(self.corner), element_bytes(rows.format) as u64);
        if start % unit == 0 && (self.size[1] == 1 || rows.stride % unit == 0) {
            return Ok(());
        }
        invalid(format!(
            "the {role}'s rows start at byte {start} and lie {} bytes apart; both must be multiples of {unit}",
            rows.stride
        ))
    }

    pub(super) fn check_readable(&self) -> Result<()> {
        match self.resource {
            Resource::Texture(texture)
                if !texture.usage().contains(TextureUsages::TEXTURE_BINDING) =>
            {
                invalid("the input texture lacks TextureUsages::TEXTURE_BINDING".to_owned())
            }
            _ => Ok(()),
        }
    }

    /// How these pixels can be written, if they are in a texture.
    pub(super) fn writing(&self) -> Result<Option<Writing>> {
        let Resource::Texture(texture) = self.resource else { return Ok(None) };
        let (format, usage) = (texture.format(), texture.usage());
        let storable =
            [TextureFormat::Rgba8Unorm, TextureFormat::Rgba16Float, TextureFormat::Rgba32Float]
                .contains(&format);
        if usage.contains(TextureUsages::TRANSIENT_ATTACHMENT) {
            invalid(
                "the output texture has TextureUsages::TRANSIENT_ATTACHMENT, so it keeps nothing"
                    .to_owned(),
            )
        } else if storable && usage.contains(TextureUsages::STORAGE_BINDING) {
            Ok(Some(Writing::Store(format)))
        } else if usage.contains(TextureUsages::RENDER_ATTACHMENT) {
            Ok(Some(Writing::Draw(format)))
        } else {
            let or_storage = if storable { " or TextureUsages::STORAGE_BINDING" } else { "" };
            invalid(format!(
                "the {format:?} output texture lacks TextureUsages::RENDER_ATTACHMENT{or_storage}"
            ))
        }
    }
}

fn invalid<T>(message: String) -> Result<T> {
    Err(Error::InvalidImage(message))
}

fn texel(texture: &wgpu::Texture, role: &str, space: &Space) -> Result<Texel> {
    if texture.sample_count() != 1 {
        return invalid(format!(
            "the {role} texture is multisampled; use the texture that it resolves to"
        ));
    }
    if texture.dimension() != wgpu::TextureDimension::D2 || texture.depth_or_array_layers() != 1 {
        return invalid(format!("the {role} texture must be 2D, with one layer"));
    }
    let is_linear = || space.as_rgb().is_some_and(|rgb| rgb.curves == [Curve::LINEAR; 3]);
    match texture.format() {
        TextureFormat::Rgba8Unorm | TextureFormat::Bgra8Unorm => Ok(Texel::Unorm8),
        // Linear bytes in such a texture would be a picture that is silently too dark.
        format @ (TextureFormat::Rgba8UnormSrgb | TextureFormat::Bgra8UnormSrgb) if is_linear() => {
            invalid(format!(
                "the {role} texture is {format:?}, which stores encoded values, but {space} is linear; \
                 name the space of the stored bytes, such as srgb"
            ))
        }
        TextureFormat::Rgba8UnormSrgb | TextureFormat::Bgra8UnormSrgb => Ok(Texel::Srgb8),
        TextureFormat::Rgb10a2Unorm => Ok(Texel::Unorm10),
        TextureFormat::Rgba16Float => Ok(Texel::Float16),
        TextureFormat::Rgba32Float => Ok(Texel::Float32),
        format => invalid(format!(
            "the {role} texture is {format:?}; use Rgba8Unorm, Bgra8Unorm, their sRGB forms, \
             Rgb10a2Unorm, Rgba16Float or Rgba32Float"
        )),
    }
}

fn check_buffer(rows: &Rows, [width, height]: [u32; 2], role: &str) -> Result<()> {
    if !rows.buffer.usage().contains(BufferUsages::STORAGE) {
        return invalid(format!("the {role} buffer lacks BufferUsages::STORAGE"));
    }
    let row = u64::from(width) * rows.format.bytes() as u64;
    if rows.stride < row {
        return invalid(format!(
            "the {role}'s stride is {} bytes, but a row of {width} pixels takes {row}",
            rows.stride
        ));
    }
    if width == 0 || height == 0 {
        return Ok(());
    }
    // Shaders reach a buffer in whole words.
    let needed = rows.address([width, height - 1]).checked_next_multiple_of(4).unwrap_or(u64::MAX);
    if needed > rows.buffer.size() {
        let [expected, actual] =
            [needed, rows.buffer.size()].map(|n| n.try_into().unwrap_or(usize::MAX));
        return Err(Error::BufferLength { expected, actual, unit: "bytes" });
    }
    Ok(())
}

impl<'a> From<&'a wgpu::Texture> for Pixels<'a> {
    fn from(texture: &'a wgpu::Texture) -> Self {
        Self::texture(texture)
    }
}
