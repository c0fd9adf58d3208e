//! Pixels in an app's texture or buffer, and the checks that only the resource can answer.

use super::planes::{Planes, view_of};
use super::translate::texel;
use super::wgpu::{self, BufferUsages, TextureUsages};
use super::{LABEL, TRANSIENT};
use crate::error::{Result, invalid_image};
use crate::kernel::{End, Place};
use crate::pixel::{Alpha, Format};
use crate::video::{Coding, Layout};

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
    gain_map: Option<&'a Pixels<'a>>,
}

#[derive(Clone, Copy, Debug)]
enum Resource<'a> {
    Texture(&'a wgpu::Texture),
    Planes(Planes<'a>),
    Buffer(&'a wgpu::Buffer, End, Place),
}

/// An input or an output, ready to bind.
pub(crate) enum Bound<'a> {
    /// With whether the pixels are all of it.
    Texture(wgpu::TextureView, bool),
    Buffer(&'a wgpu::Buffer),
}

impl<'a> Pixels<'a> {
    /// The first mip level of a 2D texture, with straight alpha. Its format is one of [`Texel`](crate::kernel::Texel)'s.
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
        Self::new(Resource::Buffer(buffer, End::buffer(format), place), format.alpha)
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
        Self::new(Resource::Buffer(buffer, End::buffer(format), place), format.alpha)
    }

    /// A video frame whose planes are textures or views, in the formats of [`End::planes`]. A native
    /// `NV12` or `P010` texture may be given alone, or as its two plane views.
    ///
    /// The frame has the first plane's size, so crop any padding with [`Pixels::with_region`]. As
    /// an output, each plane is drawn to and needs `RENDER_ATTACHMENT`.
    pub fn planes(
        planes: impl IntoIterator<Item = impl Into<Self>>,
        layout: Layout,
        coding: Coding,
    ) -> Self {
        let planes = Vec::from_iter(planes.into_iter().map(Into::into));
        let texture = |plane: &Self| match plane.resource {
            Resource::Texture(texture) => Some(texture),
            _ => None,
        };
        let resource =
            Resource::Planes(Planes::new(planes.iter().map(texture).collect(), layout, coding));
        let alpha = layout.format().alpha;
        planes.first().map_or(Self::new(resource, alpha), |first| Self {
            resource,
            alpha,
            ..*first
        })
    }

    /// A video frame in one buffer, with each plane's offset and stride. An input's must be
    /// multiples of a sample's size, and an output's of 4.
    pub fn buffer_planes(
        buffer: &'a wgpu::Buffer,
        planes: &[(u64, u64)],
        width: u32,
        height: u32,
        layout: Layout,
        coding: Coding,
    ) -> Self {
        let place = Place::buffer_planes(buffer.size(), planes, width, height);
        Self::new(
            Resource::Buffer(buffer, End::buffer_planes(layout, coding), place),
            layout.format().alpha,
        )
    }

    fn new(resource: Resource<'a>, alpha: Alpha) -> Self {
        Self { resource, level: None, layer: None, region: None, alpha, gain_map: None }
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
    /// its rows must be aligned as [`Pixels::strided_buffer`] says. In a frame it starts on a chroma
    /// sample, of the top field if it is interlaced, and is converted as if it were the whole.
    #[must_use]
    pub fn with_region(self, x: u32, y: u32, width: u32, height: u32) -> Self {
        Self { region: Some([x, y, width, height]), ..self }
    }

    /// The same pixels, with another kind of alpha.
    #[must_use]
    pub fn with_alpha(self, alpha: Alpha) -> Self {
        Self { alpha, ..self }
    }

    /// This input with the picture of its gain map, whose numbers are [`Options::gain_map`](crate::Options::gain_map).
    /// The map is grey or RGB, in codes and of any size. It is stretched over the whole of the input,
    /// whatever that one's region.
    #[must_use]
    pub fn with_gain_map(self, map: &'a Pixels<'a>) -> Self {
        Self { gain_map: Some(map), ..self }
    }

    /// These pixels, and then any gain map.
    pub(super) fn inputs(self) -> Vec<Self> {
        [self].into_iter().chain(self.gain_map.copied()).collect()
    }

    fn part(&self) -> [u32; 2] {
        [self.level, self.layer].map(Option::unwrap_or_default)
    }

    fn textures(&self) -> Vec<&'a wgpu::Texture> {
        match self.resource {
            Resource::Texture(texture) => vec![texture],
            Resource::Planes(planes) => planes.textures().collect(),
            Resource::Buffer(..) => Vec::new(),
        }
    }

    fn shares_a_texture(&self, other: &Self) -> bool {
        self.textures().iter().any(|texture| other.textures().contains(texture))
    }

    pub(super) fn overlaps(&self, other: &Self) -> bool {
        match (self.resource, other.resource) {
            (Resource::Buffer(a, ..), Resource::Buffer(b, ..)) => a == b,
            _ => self.shares_a_texture(other) && self.part() == other.part(),
        }
    }

    /// Checks the resource. OpenGL binds no single layer of an array, and would read it as black.
    pub(super) fn input(&self, is_opengl: bool) -> Result<End> {
        let end = self.end("input")?;
        for texture in self.textures() {
            if is_opengl && texture.depth_or_array_layers() > 1 {
                return invalid_image(
                    "the input texture has layers, and OpenGL cannot read just one".to_owned(),
                );
            } else if !texture.usage().contains(TextureUsages::TEXTURE_BINDING) {
                return invalid_image(
                    "the input texture lacks TextureUsages::TEXTURE_BINDING".to_owned(),
                );
            }
        }
        Ok(end)
    }

    /// Checks the resource, and chooses how a texture is written.
    pub(super) fn output(&self, inputs: &[Self], is_opengl: bool) -> Result<End> {
        let end = self.end("output")?;
        // OpenGL drops a store to any other level than the one that was last read.
        let is_read = inputs.iter().any(|input| self.shares_a_texture(input));
        for texture in self.textures() {
            let is_plain =
                texture.depth_or_array_layers() == 1 && self.part() == [0, 0] && !is_read;
            let is_bindable =
                matches!(self.resource, Resource::Texture(_)) && (!is_opengl || is_plain);
            let (format, usage) = (texture.format(), texture.usage());
            let stored =
                texel(format, "output").ok().filter(|texel| texel.is_storable() && is_bindable);
            if usage.contains(TRANSIENT) {
                return invalid_image(format!(
                    "the output texture has {TRANSIENT:?}, so it keeps nothing"
                ));
            } else if let Some(texel) =
                stored.filter(|_| usage.contains(TextureUsages::STORAGE_BINDING))
            {
                return Ok(End::storage_texture(texel).with_alpha(self.alpha));
            } else if !usage.contains(TextureUsages::RENDER_ATTACHMENT) {
                let or = if stored.is_some() { " or TextureUsages::STORAGE_BINDING" } else { "" };
                return invalid_image(format!(
                    "the {format:?} output texture lacks TextureUsages::RENDER_ATTACHMENT{or}"
                ));
            }
        }
        Ok(end)
    }

    /// Checks what an input and an output both need. `role` says which this is.
    fn end(&self, role: &str) -> Result<End> {
        for texture in self.textures() {
            if texture.sample_count() != 1 {
                return invalid_image(format!(
                    "the {role} texture is multisampled; use the texture that it resolves to"
                ));
            } else if texture.dimension() != wgpu::TextureDimension::D2 {
                return invalid_image(format!("the {role} texture must be 2D"));
            }
            check_choice(role, "mip level", self.level, texture.mip_level_count())?;
            check_choice(role, "layer", self.layer, texture.depth_or_array_layers())?;
        }
        let end = match self.resource {
            Resource::Buffer(buffer, ..) if !buffer.usage().contains(BufferUsages::STORAGE) => {
                invalid_image(format!("the {role} buffer lacks BufferUsages::STORAGE"))
            }
            Resource::Buffer(..) if self.part() != [0, 0] => {
                invalid_image(format!("the {role} is a buffer, which has no mip levels or layers"))
            }
            Resource::Buffer(_, end, _) => Ok(end),
            Resource::Texture(texture) => texel(texture.format(), role).map(End::texture),
            Resource::Planes(planes) => planes.end(role, self.part()[0]),
        };
        Ok(end?.with_alpha(self.alpha))
    }

    /// The place of all the pixels, and that of the region.
    fn places(&self) -> [Place; 2] {
        let whole = match self.resource {
            Resource::Buffer(.., place) => place,
            Resource::Planes(planes) => {
                let [width, height] = planes.size(self.part()[0]);
                Place::texture(width, height)
            }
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
    pub(super) fn bind(&self, dimension: wgpu::TextureViewDimension) -> Vec<Bound<'a>> {
        if let Resource::Buffer(buffer, ..) = self.resource {
            return vec![Bound::Buffer(buffer)];
        }
        let ([base_mip_level, base_array_layer], [whole, region]) = (self.part(), self.places());
        // A plane of chroma may be larger than its frame.
        let is_whole = region == whole && matches!(self.resource, Resource::Texture(_));
        let bind = |(plane, texture): (usize, &wgpu::Texture)| {
            let (format, aspect) = view_of(texture, plane);
            let view = texture.create_view(&wgpu::TextureViewDescriptor {
                label: LABEL,
                format,
                aspect,
                dimension: Some(dimension),
                base_mip_level,
                mip_level_count: Some(1),
                base_array_layer,
                array_layer_count: Some(1),
                ..Default::default()
            });
            Bound::Texture(view, is_whole)
        };
        self.textures().into_iter().enumerate().map(bind).collect()
    }
}

/// Checks the choice among a texture's `count` mip levels or layers.
fn check_choice(role: &str, part: &str, choice: Option<u32>, count: u32) -> Result<()> {
    match choice {
        None if count > 1 => invalid_image(format!(
            "the {role} texture has {count} {part}s, and a pass works with one {part}; \
             say which with Pixels::with_{}",
            part.replace(' ', "_")
        )),
        Some(choice) if choice >= count => invalid_image(format!(
            "the {role} texture has no {part} {choice}; its last is {}",
            count - 1
        )),
        _ => Ok(()),
    }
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
