//! Pixels in an app's texture or buffer, and the checks that only the resource can answer.

use super::translate::texel;
use super::wgpu::{self, BufferUsages, TextureUsages};
use super::{LABEL, TRANSIENT};
use crate::error::{Error, Result};
use crate::kernel::{End, Place, Texel};
use crate::pixel::{Alpha, Format};

/// A rectangle of pixels in a texture or a buffer, for a [`Pass`](super::Pass) to read or write.
/// A `&wgpu::Texture` or a `&wgpu::TextureView` converts to one that covers it.
///
/// Nothing is checked until [`Pass::encode`](super::Pass::encode).
#[derive(Clone, Copy, Debug)]
pub struct Pixels<'a> {
    resource: Resource<'a>,
    level: Option<u32>,
    layer: Option<u32>,
    region: Option<[u32; 4]>,
    alpha: Alpha,
}

#[derive(Clone, Copy, Debug)]
enum Resource<'a> {
    Texture(&'a wgpu::Texture),
    Buffer(&'a wgpu::Buffer, Format, Place),
}

/// An input or an output, ready to bind.
pub(super) enum Bound<'a> {
    /// With whether the pixels are all of it.
    Texture(wgpu::TextureView, bool),
    Buffer(&'a wgpu::Buffer),
}

impl<'a> Pixels<'a> {
    /// The first mip level of a 2D texture, with straight alpha. Its format is one of [`Texel`]'s.
    ///
    /// The conversion's space is that of the stored bytes, also in an sRGB format.
    pub fn texture(texture: &'a wgpu::Texture) -> Self {
        Self { level: Some(0), ..Self::new(Resource::Texture(texture), Alpha::Straight) }
    }

    /// The texture behind a view. The view's own format makes no difference, since the conversion's
    /// space is that of the stored bytes.
    ///
    /// wgpu does not tell which mip level or layer a view shows. If the texture has several, say
    /// which with [`Pixels::with_mip_level`] and [`Pixels::with_layer`].
    pub fn view(view: &'a wgpu::TextureView) -> Self {
        Self::new(Resource::Texture(view.texture()), Alpha::Straight)
    }

    /// Rows that follow each other with no gap from the start of a buffer. The buffer's size must
    /// reach the next multiple of 4 bytes.
    pub fn buffer(buffer: &'a wgpu::Buffer, width: u32, height: u32, format: Format) -> Self {
        let place = Place::buffer(buffer.size(), width, height);
        Self::new(Resource::Buffer(buffer, format, place), format.alpha)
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
        let place = Place::strided_buffer(buffer.size(), offset, width, height, stride);
        Self::new(Resource::Buffer(buffer, format, place), format.alpha)
    }

    fn new(resource: Resource<'a>, alpha: Alpha) -> Self {
        Self { resource, level: None, layer: None, region: None, alpha }
    }

    /// This mip level of the texture. A region is counted in that level's pixels.
    #[must_use]
    pub fn with_mip_level(self, level: u32) -> Self {
        Self { level: Some(level), ..self }
    }

    /// This layer of an array texture, or this face of a cube.
    #[must_use]
    pub fn with_layer(self, layer: u32) -> Self {
        Self { layer: Some(layer), ..self }
    }

    /// Only the rectangle whose top left corner is at `x`, `y` in the whole image. In a buffer,
    /// its rows must be aligned as [`Pixels::strided_buffer`] says.
    #[must_use]
    pub fn with_region(self, x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { region: Some([x, y, width, height]), ..self }
    }

    /// The same pixels, with another kind of alpha.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    fn part(&self) -> [u32; 2] {
        [self.level, self.layer].map(Option::unwrap_or_default)
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        match (self.resource, other.resource) {
            (Resource::Texture(a), Resource::Texture(b)) => a == b && self.part() == other.part(),
            (Resource::Buffer(a, ..), Resource::Buffer(b, ..)) => a == b,
            _ => false,
        }
    }

    /// Checks the resource. OpenGL binds no single layer of an array, and would read it as black.
    pub(super) fn input(&self, is_opengl: bool) -> Result<End> {
        self.end("input", |texture, texel| {
            if is_opengl && texture.depth_or_array_layers() > 1 {
                invalid("the input texture has layers, and OpenGL cannot read just one".to_owned())
            } else if !texture.usage().contains(TextureUsages::TEXTURE_BINDING) {
                invalid("the input texture lacks TextureUsages::TEXTURE_BINDING".to_owned())
            } else {
                Ok(End::texture(texel))
            }
        })
    }

    /// Checks the resource, and chooses how a texture is written.
    pub(super) fn output(&self, input: &Self, is_opengl: bool) -> Result<End> {
        self.end("output", |texture, texel| {
            // OpenGL drops a store to any other level than the one that was last read.
            let is_read = matches!(input.resource, Resource::Texture(other) if other == texture);
            let is_plain =
                texture.depth_or_array_layers() == 1 && self.part() == [0, 0] && !is_read;
            let is_bindable = !is_opengl || is_plain;
            let (is_storable, usage) = (texel.is_storable() && is_bindable, texture.usage());
            if usage.contains(TRANSIENT) {
                invalid(format!("the output texture has {TRANSIENT:?}, so it keeps nothing"))
            } else if is_storable && usage.contains(TextureUsages::STORAGE_BINDING) {
                Ok(End::storage_texture(texel))
            } else if usage.contains(TextureUsages::RENDER_ATTACHMENT) {
                Ok(End::texture(texel))
            } else {
                let or = if is_storable { " or TextureUsages::STORAGE_BINDING" } else { "" };
                invalid(format!(
                    "the {texel:?} output texture lacks TextureUsages::RENDER_ATTACHMENT{or}"
                ))
            }
        })
    }

    /// `role` is "input" or "output".
    fn end(
        &self,
        role: &str,
        of_texture: impl FnOnce(&wgpu::Texture, Texel) -> Result<End>,
    ) -> Result<End> {
        let end = match self.resource {
            Resource::Buffer(buffer, ..) if !buffer.usage().contains(BufferUsages::STORAGE) => {
                invalid(format!("the {role} buffer lacks BufferUsages::STORAGE"))
            }
            Resource::Buffer(..) if self.part() != [0, 0] => {
                invalid(format!("the {role} is a buffer, which has no mip levels or layers"))
            }
            Resource::Buffer(_, format, _) => Ok(End::buffer(format)),
            Resource::Texture(texture) if texture.sample_count() != 1 => invalid(format!(
                "the {role} texture is multisampled; use the texture that it resolves to"
            )),
            Resource::Texture(texture) if texture.dimension() != wgpu::TextureDimension::D2 => {
                invalid(format!("the {role} texture must be 2D"))
            }
            Resource::Texture(texture) => {
                check_choice(role, "mip level", self.level, texture.mip_level_count())?;
                check_choice(role, "layer", self.layer, texture.depth_or_array_layers())?;
                of_texture(texture, texel(texture.format(), role)?)
            }
        };
        Ok(end?.with_alpha(self.alpha))
    }

    /// The place of all the pixels, and that of the region.
    fn places(&self) -> [Place; 2] {
        let whole = match self.resource {
            Resource::Buffer(.., place) => place,
            Resource::Texture(texture) => {
                let size = texture.size().mip_level_size(self.part()[0], texture.dimension());
                Place::texture(size.width, size.height)
            }
        };
        [whole, self.region.map_or(whole, |[x, y, w, h]| whole.with_region(x, y, w, h))]
    }

    pub(super) fn place(&self) -> Place {
        self.places()[1]
    }

    /// An app's own view is never bound: it does not tell its format, and in another than the
    /// texture's it would be misread.
    pub(super) fn bind(&self) -> Bound<'a> {
        let texture = match self.resource {
            Resource::Buffer(buffer, ..) => return Bound::Buffer(buffer),
            Resource::Texture(texture) => texture,
        };
        let ([base_mip_level, base_array_layer], [whole, region]) = (self.part(), self.places());
        let view = texture.create_view(&wgpu::TextureViewDescriptor {
            label: LABEL,
            dimension: Some(wgpu::TextureViewDimension::D2),
            base_mip_level,
            mip_level_count: Some(1),
            base_array_layer,
            array_layer_count: Some(1),
            ..Default::default()
        });
        Bound::Texture(view, region == whole)
    }
}

/// Checks the choice among a texture's `count` mip levels or layers.
fn check_choice(role: &str, part: &str, choice: Option<u32>, count: u32) -> Result<()> {
    match choice {
        None if count > 1 => invalid(format!(
            "the {role} texture has {count} {part}s, and a pass works with one {part}; \
             say which with Pixels::with_{}",
            part.replace(' ', "_")
        )),
        Some(choice) if choice >= count => {
            invalid(format!("the {role} texture has no {part} {choice}; its last is {}", count - 1))
        }
        _ => Ok(()),
    }
}

fn invalid<T>(message: String) -> Result<T> {
    Err(Error::InvalidImage(message))
}

impl<'a> From<&'a wgpu::Texture> for Pixels<'a> {
    fn from(texture: &'a wgpu::Texture) -> Self {
        Self::texture(texture)
    }
}

impl<'a> From<&'a wgpu::TextureView> for Pixels<'a> {
    fn from(view: &'a wgpu::TextureView) -> Self {
        Self::view(view)
    }
}
