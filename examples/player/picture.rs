//! A frame's planes as textures, and the pass that takes them to the window.

use tristim::Conversion;
use tristim::gpu::{Pass, Pixels};
use tristim::io::y4m::Header;
use tristim::video::{Coding, Layout};
use tristim::wgpu::{self, TextureFormat, TextureUsages};

use crate::screen::Result;

pub(crate) struct Picture {
    pass: Pass,
    /// Each with the bytes in one of its rows.
    planes: Vec<(wgpu::Texture, usize)>,
    layout: Layout,
    coding: Coding,
}

impl Picture {
    pub(crate) fn new(
        device: &wgpu::Device,
        header: &Header,
        conversion: Conversion,
    ) -> Result<Self> {
        let Header { width, height, layout, .. } = *header;
        let side = device.limits().max_texture_dimension_2d as usize;
        if width.max(height) > side {
            return Err(format!(
                "a texture has at most {side} pixels a side, not {width}x{height}"
            )
            .into());
        }
        let (format, sample) = if layout.bits() == 8 {
            (TextureFormat::R8Unorm, 1)
        } else {
            (TextureFormat::R16Uint, 2)
        };
        let planes = layout.plane_sizes(width, height).into_iter().map(|[row, rows]| {
            let (width, height) = ((row / sample) as u32, rows as u32);
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: Some("plane"),
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST,
                view_formats: &[],
                texture_binding_view_dimension: None,
            });
            (texture, row)
        });
        let coding = header.coding(&conversion.source);
        Ok(Self { pass: Pass::new(device, conversion)?, planes: planes.collect(), layout, coding })
    }

    /// `frame` is the planes, one after another.
    pub(crate) fn upload(&self, queue: &wgpu::Queue, mut frame: &[u8]) {
        for (texture, row) in &self.planes {
            let plane;
            (plane, frame) = frame.split_at(row * texture.height() as usize);
            let rows = wgpu::TexelCopyBufferLayout {
                bytes_per_row: Some(*row as u32),
                ..Default::default()
            };
            queue.write_texture(texture.as_image_copy(), plane, rows, texture.size());
        }
    }

    /// A pass does not scale, so a frame lies in the middle of a larger window, and a smaller
    /// window shows its top left.
    pub(crate) fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        screen: &wgpu::Texture,
    ) -> tristim::Result<()> {
        let luma = &self.planes[0].0;
        let (width, height) =
            (luma.width().min(screen.width()), luma.height().min(screen.height()));
        let (x, y) = ((screen.width() - width) / 2, (screen.height() - height) / 2);
        let frame =
            Pixels::planes(self.planes.iter().map(|plane| &plane.0), self.layout, self.coding);
        self.pass.encode(
            encoder,
            frame.with_region(0, 0, width, height),
            Pixels::texture(screen).with_region(x, y, width, height),
        )
    }
}
