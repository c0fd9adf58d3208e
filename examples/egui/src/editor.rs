//! The GPU's part: convert the picture to a space, edit it there, and convert it back.

use image::RgbaImage;
use tristim::gpu30::{Pass, Pixels};
use tristim::{Alpha, Channels, Conversion, Depth, Format, Space};
use wgpu::util::DeviceExt;
use wgpu::{BufferUsages, TextureUsages};

const VALUES: Format = Format::new(Depth::F32, Channels::Rgba);

/// One picture in one space.
pub struct Editor {
    pub space: Space,
    /// The edited picture, and its three channels side by side.
    pub result: wgpu::TextureView,
    pub channels: wgpu::TextureView,
    picture: wgpu::Texture,
    there: Pass,
    back: Pass,
    edit: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    settings: wgpu::Buffer,
    values: wgpu::Buffer,
}

impl Editor {
    pub fn new(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        picture: &RgbaImage,
        space: Space,
    ) -> tristim::Result<Self> {
        let (width, height) = picture.dimensions();
        // egui wants sRGB's bytes in a format that is not marked as sRGB.
        let texture = |width| wgpu::TextureDescriptor {
            label: None,
            size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format: wgpu::TextureFormat::Rgba8Unorm,
            usage: TextureUsages::TEXTURE_BINDING | TextureUsages::STORAGE_BINDING,
            view_formats: &[],
        };
        let [result, channels] = [width, 3 * width]
            .map(|width| device.create_texture(&texture(width)).create_view(&Default::default()));
        let buffer = |size, usage| {
            let descriptor =
                wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false };
            device.create_buffer(&descriptor)
        };
        let settings = buffer(64, BufferUsages::UNIFORM | BufferUsages::COPY_DST);
        let values = buffer(16 * u64::from(width * height), BufferUsages::STORAGE);

        let edit = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &device.create_shader_module(wgpu::include_wgsl!("edit.wgsl")),
            entry_point: None,
            compilation_options: Default::default(),
            cache: None,
        });
        let entry = |binding, resource| wgpu::BindGroupEntry { binding, resource };
        let bindings = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &edit.get_bind_group_layout(0),
            entries: &[
                entry(0, settings.as_entire_binding()),
                entry(1, values.as_entire_binding()),
                entry(2, wgpu::BindingResource::TextureView(&channels)),
            ],
        });
        Ok(Self {
            picture: device.create_texture_with_data(
                queue,
                &texture(width),
                Default::default(),
                picture,
            ),
            there: Pass::new(device, Conversion::new(Space::SRGB, space.clone()))?,
            back: Pass::new(device, Conversion::new(space.clone(), Space::SRGB))?,
            space,
            result,
            channels,
            edit,
            bindings,
            settings,
            values,
        })
    }

    /// Adds `shift` to the channels. egui submits its own work later, so it draws the result.
    pub fn run(
        &self,
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        shift: [f32; 3],
    ) -> tristim::Result<()> {
        let channels = self.space.channels();
        let [low, high] = [0, 1].map(|end| channels.map(|channel| channel.range()[end] as f32));
        let wraps = channels.map(|channel| f32::from(channel.is_hue()));
        let settings = [(shift, 0.0), (low, 0.0), (high, 1.0), (wraps, 0.0)]
            .map(|([a, b, c], alpha)| [a, b, c, alpha]);
        queue.write_buffer(&self.settings, 0, bytemuck::bytes_of(&settings));

        let (width, height) = (self.picture.width(), self.picture.height());
        let values = Pixels::buffer(&self.values, width, height, VALUES);
        let result = Pixels::view(&self.result).with_alpha(Alpha::Premultiplied);

        let mut encoder = device.create_command_encoder(&Default::default());
        self.there.encode(&mut encoder, &self.picture, values)?;
        {
            let mut pass = encoder.begin_compute_pass(&Default::default());
            pass.set_pipeline(&self.edit);
            pass.set_bind_group(0, &self.bindings, &[]);
            pass.dispatch_workgroups(width.div_ceil(16), height.div_ceil(16), 1);
        }
        self.back.encode(&mut encoder, values, result)?;
        queue.submit([encoder.finish()]);
        Ok(())
    }
}
