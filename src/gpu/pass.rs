//! A conversion recorded into an app's encoder.

use wgpu::{BindingResource, BufferUsages};

use super::fault::scoped;
use super::pipeline::{LABEL, Pipelines, Placement, constant_buffer};
use super::pixels::{Pixels, Resource, Rows};
use super::tile::{Tile, tiles};
use crate::error::{Error, Result};
use crate::plan::Conversion;

/// One conversion on a rendering app's device, to be recorded into the app's encoders.
///
/// It never submits, waits or reads back, needs no optional feature, and leaves the device's
/// error handler and lost callback alone. The first use of each pair of formats builds a
/// pipeline; after that no pipeline or buffer is created. Threads can share one.
///
/// ```
/// use tristim::{Conversion, Space, gpu, wgpu};
///
/// fn to_lab(
///     device: &wgpu::Device,
///     encoder: &mut wgpu::CommandEncoder,
///     scene: &wgpu::Texture,
///     lab: &wgpu::Texture,
/// ) -> tristim::Result<()> {
///     // An app makes this once, and keeps it.
///     let pass = gpu::Pass::new(device, Conversion::new(Space::SRGB, Space::LAB))?;
///     pass.encode(encoder, scene, lab)
/// }
/// ```
#[derive(Debug)]
pub struct Pass {
    conversion: Conversion,
    pipelines: Pipelines,
    placement: wgpu::Buffer,
    /// Every 16-bit number, each in a word. A placement is put together by copies from here. Those
    /// run in order with the passes, as writes to the queue would not, so any number of
    /// conversions can share an encoder.
    numbers: wgpu::Buffer,
}

impl Pass {
    /// Prepares a conversion on `device`.
    ///
    /// # Errors
    /// [`Error::Gpu`] if the device is lost or out of memory.
    pub fn new(device: &wgpu::Device, conversion: Conversion) -> Result<Self> {
        let numbers: Vec<u32> = (0..=0xffff).collect();
        scoped(device, || {
            Ok(Self {
                conversion,
                pipelines: Pipelines::new(device),
                placement: Placement::buffer(device),
                numbers: constant_buffer(
                    device,
                    bytemuck::cast_slice(&numbers),
                    BufferUsages::COPY_SRC,
                )?,
            })
        })
    }

    /// Records the conversion of `input` into `output`, each a `&wgpu::Texture` or [`Pixels`].
    ///
    /// An input texture needs `TEXTURE_BINDING`, and a buffer `STORAGE`. An output texture is
    /// written by a compute pass if it has `STORAGE_BINDING` and its format allows that, and
    /// otherwise by a render pass, for which it needs `RENDER_ATTACHMENT`.
    ///
    /// # Errors
    /// [`Error::InvalidImage`] or [`Error::BufferLength`] if a size, format or usage does not fit,
    /// and [`Error::Gpu`] if the device refuses. Nothing is recorded then. The loss of the device
    /// may go unnoticed here: wgpu reports it to the app's lost callback.
    pub fn encode<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        input: impl Into<Pixels<'a>>,
        output: impl Into<Pixels<'a>>,
    ) -> Result<()> {
        let (input, output): (Pixels, Pixels) = (input.into(), output.into());
        let ports = [
            input.port("input", &self.conversion.source)?,
            output.port("output", &self.conversion.target)?,
        ];
        input.check_readable()?;
        let writing = output.writing()?;
        check_pair(&input, &output)?;
        if input.size.contains(&0) {
            return Ok(());
        }
        let (input, output) =
            input.as_one_row().zip(output.as_one_row()).unwrap_or((input, output));
        input.check_alignment("input")?;
        output.check_alignment("output")?;

        let pipeline = self.pipelines.get(&self.conversion, ports, writing)?;
        let Pipelines { device, limits, .. } = &self.pipelines;
        let tiles = tiles([&input, &output], pipeline.reach, limits)?;
        // Whatever can fail is made before anything is recorded.
        let (passes, output) = scoped(device, || {
            let (input, output) = (End::new(input), End::new(output));
            let bind = |tile: &Tile| {
                let [(from, start), (to, end)] =
                    [&input, &output].map(|end| end.place(*tile, limits));
                (
                    pipeline.bind(device, [from, to], &self.placement),
                    Placement([tile.size, start, end]),
                )
            };
            Ok((tiles.iter().map(bind).collect::<Vec<_>>(), output))
        })?;
        for (bindings, placement) in passes {
            self.set(encoder, placement);
            pipeline.record(encoder, &bindings, placement, output.view());
        }
        Ok(())
    }

    fn set(&self, encoder: &mut wgpu::CommandEncoder, placement: Placement) {
        encoder.clear_buffer(&self.placement, 0, None);
        for (i, &number) in (0..).zip(placement.words().as_flattened()) {
            if number != 0 {
                encoder.copy_buffer_to_buffer(
                    &self.numbers,
                    4 * u64::from(number),
                    &self.placement,
                    4 * i,
                    4,
                );
            }
        }
    }
}

fn check_pair(input: &Pixels, output: &Pixels) -> Result<()> {
    let fault = if input.size != output.size {
        let ([a, b], [c, d]) = (input.size, output.size);
        format!("the input is {a}x{b} pixels, but the output is {c}x{d}")
    } else if input.shares_resource_with(output) {
        "the input and the output are one resource, which a pass cannot both read and write"
            .to_owned()
    } else {
        return Ok(());
    };
    Err(Error::InvalidImage(fault))
}

/// An input or an output, ready to bind.
enum End<'a> {
    Texture(Pixels<'a>, wgpu::TextureView),
    Buffer(Pixels<'a>, Rows<'a>),
}

impl<'a> End<'a> {
    fn new(pixels: Pixels<'a>) -> Self {
        let first_level = wgpu::TextureViewDescriptor {
            label: LABEL,
            mip_level_count: Some(1),
            ..Default::default()
        };
        match pixels.resource {
            Resource::Texture(texture) => Self::Texture(pixels, texture.create_view(&first_level)),
            Resource::Buffer(rows) => Self::Buffer(pixels, rows),
        }
    }

    fn view(&self) -> Option<&wgpu::TextureView> {
        match self {
            Self::Texture(_, view) => Some(view),
            Self::Buffer(..) => None,
        }
    }

    /// What to bind for a tile, and the two numbers that place the tile in it.
    fn place(&self, tile: Tile, limits: &wgpu::Limits) -> (BindingResource<'_>, [u32; 2]) {
        match self {
            Self::Texture(pixels, view) => {
                (BindingResource::TextureView(view), tile.corner_in(pixels))
            }
            Self::Buffer(pixels, rows) => {
                let (binding, place) = tile.window(*rows, tile.corner_in(pixels), limits);
                (BindingResource::Buffer(binding), place)
            }
        }
    }
}
