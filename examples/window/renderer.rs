//! One frame: draw, convert to Lab, edit, and convert to the window's surface.

use tristim::gpu::Pass;
use tristim::wgpu::{self, BindingResource, TextureFormat, TextureUsages};
use tristim::{Conversion, Space};

/// Floats hold Lab's own values: L from 0 to 100, and a and b around 0.
const FORMAT: TextureFormat = TextureFormat::Rgba16Float;

/// What lasts as long as the device.
pub(crate) struct Renderer {
    to_lab: Pass,
    to_screen: Pass,
    scene: wgpu::RenderPipeline,
    edit: wgpu::RenderPipeline,
    clock: wgpu::Buffer,
}

/// What lasts until the window changes its size.
pub(crate) struct Targets {
    scene: wgpu::TextureView,
    lab: wgpu::TextureView,
    edited: wgpu::TextureView,
    scene_inputs: wgpu::BindGroup,
    edit_inputs: wgpu::BindGroup,
}

impl Renderer {
    pub(crate) fn new(device: &wgpu::Device) -> tristim::Result<Self> {
        let module = device.create_shader_module(wgpu::include_wgsl!("app.wgsl"));
        Ok(Self {
            to_lab: Pass::new(device, Conversion::new(Space::SRGB_LINEAR, Space::LAB))?,
            to_screen: Pass::new(device, Conversion::new(Space::LAB, Space::SRGB))?,
            scene: pipeline(device, &module, "scene"),
            edit: pipeline(device, &module, "edit"),
            clock: device.create_buffer(&wgpu::BufferDescriptor {
                label: Some("clock"),
                size: 8,
                usage: wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST,
                mapped_at_creation: false,
            }),
        })
    }

    /// Records a frame that ends in `screen`.
    pub(crate) fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        targets: &Targets,
        screen: &wgpu::Texture,
    ) -> tristim::Result<()> {
        draw(encoder, &self.scene, &targets.scene_inputs, &targets.scene);
        self.to_lab.encode(encoder, targets.scene.texture(), targets.lab.texture())?;
        draw(encoder, &self.edit, &targets.edit_inputs, &targets.edited);
        self.to_screen.encode(encoder, targets.edited.texture(), screen)
    }

    pub(crate) fn set_clock(&self, queue: &wgpu::Queue, seconds: f32, aspect: f32) {
        queue.write_buffer(&self.clock, 0, bytemuck::bytes_of(&[seconds, aspect]));
    }

    pub(crate) fn targets(&self, device: &wgpu::Device, width: u32, height: u32) -> Targets {
        let [scene, lab, edited] = ["scene", "lab", "edited"].map(|label| {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: Some(label),
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: FORMAT,
                usage: TextureUsages::TEXTURE_BINDING | TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
                texture_binding_view_dimension: None,
            });
            texture.create_view(&Default::default())
        });
        let bind = |pipeline: &wgpu::RenderPipeline, binding, resource| {
            device.create_bind_group(&wgpu::BindGroupDescriptor {
                label: None,
                layout: &pipeline.get_bind_group_layout(0),
                entries: &[wgpu::BindGroupEntry { binding, resource }],
            })
        };
        let scene_inputs = bind(&self.scene, 0, self.clock.as_entire_binding());
        let edit_inputs = bind(&self.edit, 1, BindingResource::TextureView(&lab));
        Targets { scene, lab, edited, scene_inputs, edit_inputs }
    }
}

fn pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    fragment: &str,
) -> wgpu::RenderPipeline {
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(fragment),
        layout: None,
        vertex: wgpu::VertexState {
            module,
            entry_point: Some("cover"),
            compilation_options: Default::default(),
            buffers: &[],
        },
        primitive: Default::default(),
        depth_stencil: None,
        multisample: Default::default(),
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: Default::default(),
            targets: &[Some(FORMAT.into())],
        }),
        multiview_mask: None,
        cache: None,
    })
}

fn draw(
    encoder: &mut wgpu::CommandEncoder,
    pipeline: &wgpu::RenderPipeline,
    inputs: &wgpu::BindGroup,
    view: &wgpu::TextureView,
) {
    let ops = wgpu::Operations::default();
    let target =
        wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &[Some(target)],
        ..Default::default()
    });
    pass.set_pipeline(pipeline);
    pass.set_bind_group(0, inputs, &[]);
    pass.draw(0..3, 0..1);
}
