//! A frame that stays on the device, converted by a `Pass` as in a rendering app.

use futures_channel::oneshot;
use tristim::gpu::{Pass, Pixels};
use tristim::wgpu::util::DeviceExt;
use tristim::wgpu::{self, BufferUsages};
use tristim::{Channels, Conversion, Depth, Error, Format, Image, Result, Space};

pub const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

pub struct Resident<'a> {
    device: &'a wgpu::Device,
    space: Space,
    pass: Pass,
    input: wgpu::Texture,
    output: wgpu::Buffer,
}

impl<'a> Resident<'a> {
    /// `frame` is 8-bit sRGB with alpha.
    pub fn new(device: &'a wgpu::Device, frame: &Image, space: Space) -> Result<Self> {
        let (width, height) = (frame.width() as u32, frame.height() as u32);
        let texture = wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8UnormSrgb,
            usage: wgpu::TextureUsages::TEXTURE_BINDING,
            view_formats: &[],
            texture_binding_view_dimension: None,
        };
        let size = u64::from(width * height) * FLOATS.bytes() as u64;
        Ok(Self {
            device,
            pass: Pass::new(device, Conversion::new(Space::SRGB, space.clone()))?,
            space,
            input: device.create_texture_with_data(
                &device.queue(),
                &texture,
                Default::default(),
                frame.bytes(),
            ),
            output: buffer(device, size, BufferUsages::STORAGE | BufferUsages::COPY_SRC),
        })
    }

    /// Records the frame's conversion `count` times.
    pub fn record(&self, count: u32) -> Result<wgpu::CommandEncoder> {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let output = Pixels::buffer(&self.output, self.input.width(), self.input.height(), FLOATS);
        (0..count).try_for_each(|_| self.pass.encode(&mut encoder, &self.input, output))?;
        Ok(encoder)
    }

    /// Converts the frame `count` times, and waits for that.
    pub async fn run(&self, count: u32) -> Result<()> {
        let encoder = self.record(count)?;
        self.pass.accepted().await?;
        let (queue, (sender, done)) = (self.device.queue(), oneshot::channel());
        queue.submit([encoder.finish()]);
        queue.on_submitted_work_done(move || _ = sender.send(()));
        done.await.map_err(failed)
    }

    pub async fn read(&self) -> Result<Image> {
        let usage = BufferUsages::MAP_READ | BufferUsages::COPY_DST;
        let download = buffer(self.device, self.output.size(), usage);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(&self.output, 0, &download, 0, self.output.size());
        self.device.queue().submit([encoder.finish()]);
        let (sender, mapped) = oneshot::channel();
        download.map_async(wgpu::MapMode::Read, .., move |result| _ = sender.send(result));
        mapped.await.map_err(failed)?.map_err(failed)?;
        let values: Vec<f32> =
            bytemuck::pod_collect_to_vec(&download.get_mapped_range(..).map_err(failed)?);
        let (width, height) = (self.input.width() as usize, self.input.height() as usize);
        Image::from_vec(values, width, height, Channels::Rgb, self.space.clone())
    }
}

fn buffer(device: &wgpu::Device, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size,
        usage,
        mapped_at_creation: false,
    })
}

fn failed(why: impl ToString) -> Error {
    Error::Gpu(why.to_string())
}
