//! Builds a kernel's pipeline, keeps it, and records it.

use std::sync::Arc;

use wgpu::{BindingResource, BindingType, BufferBindingType, BufferUsages, Device, TextureFormat};

use super::fault::scoped;
use crate::error::{Error, Result};
use crate::plan::{Cache, Conversion};
use crate::shader::kernel::{Kernel, Port, Source};

pub(super) const LABEL: Option<&str> = Some("tristim");

/// The WGSL struct `Placement`: a size, then the input's and the output's two numbers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Placement(pub [[u32; 2]; 3]);

impl Placement {
    pub(super) const BYTES: u64 = 48;

    pub(super) fn words(self) -> [[u32; 4]; 3] {
        self.0.map(|[a, b]| [a & 0xffff, b & 0xffff, a >> 16, b >> 16])
    }

    pub(super) fn buffer(device: &Device) -> wgpu::Buffer {
        buffer(device, Self::BYTES, BufferUsages::UNIFORM | BufferUsages::COPY_DST)
    }
}

pub(super) fn buffer(device: &Device, size: u64, usage: BufferUsages) -> wgpu::Buffer {
    device.create_buffer(&wgpu::BufferDescriptor {
        label: LABEL,
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// A buffer that holds `bytes`. Unlike wgpu's `create_buffer_init`, it does not panic on a lost
/// device.
pub(super) fn constant_buffer(
    device: &Device,
    bytes: &[u8],
    usage: BufferUsages,
) -> Result<wgpu::Buffer> {
    let size = bytes.len() as u64;
    let buffer = device.create_buffer(&wgpu::BufferDescriptor {
        label: LABEL,
        size,
        usage,
        mapped_at_creation: true,
    });
    buffer.get_mapped_range_mut(..).map_err(|_| lost())?.copy_from_slice(bytes);
    buffer.unmap();
    Ok(buffer)
}

pub(super) fn lost() -> Error {
    Error::Gpu("its device was lost or destroyed".to_owned())
}

/// How a texture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Writing {
    Store(TextureFormat),
    Draw(TextureFormat),
}

/// The pipelines of one device.
#[derive(Debug)]
pub(super) struct Pipelines {
    pub device: Device,
    pub limits: wgpu::Limits,
    cache: Cache<(Kernel, Option<Writing>), Pipeline>,
}

#[derive(Debug)]
pub(super) struct Pipeline {
    stage: Stage,
    layout: wgpu::BindGroupLayout,
    tables: Option<wgpu::Buffer>,
    /// The pixels that one workgroup covers, across and down.
    pub reach: [u32; 2],
}

#[derive(Debug)]
enum Stage {
    Compute(wgpu::ComputePipeline),
    Render(wgpu::RenderPipeline),
}

impl Pipelines {
    pub(super) fn new(device: &Device) -> Self {
        Self { device: device.clone(), limits: device.limits(), cache: Cache::default() }
    }

    pub(super) fn get(
        &self,
        conversion: &Conversion,
        [input, output]: [Port; 2],
        writing: Option<Writing>,
    ) -> Result<Arc<Pipeline>> {
        // Neighbours in a buffer lie along a row, and in a texture in a square.
        let limits = &self.limits;
        let threads = limits.max_compute_invocations_per_workgroup.min(256);
        let wanted =
            if matches!([input, output], [Port::Buffer(_), Port::Buffer(_)]) { 256 } else { 16 };
        let across = wanted.min(threads).min(limits.max_compute_workgroup_size_x).max(1);
        let down =
            (threads / across).min(256 / wanted).min(limits.max_compute_workgroup_size_y).max(1);

        let draws = matches!(writing, Some(Writing::Draw(_)));
        let kernel = Kernel {
            conversion: conversion.clone(),
            input,
            output,
            draws,
            workgroup: [across, down],
        };
        let key = (kernel, writing);
        if let Some(pipeline) = self.cache.get(&key) {
            return Ok(pipeline);
        }
        let pipeline = scoped(&self.device, || Pipeline::new(&self.device, &key.0, writing))?;
        Ok(self.cache.insert(&key, pipeline))
    }
}

impl Pipeline {
    fn new(device: &Device, kernel: &Kernel, writing: Option<Writing>) -> Result<Self> {
        let Source { wgsl, entry_point, tables } = kernel.compose();
        let label = Some(entry_point.as_str());
        let source = wgpu::ShaderSource::Wgsl(wgsl.into());
        let module = &device.create_shader_module(wgpu::ShaderModuleDescriptor { label, source });
        let layout = bind_group_layout(device, kernel.input, writing, !tables.is_empty());
        let pipeline_layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let stage = if let Some(Writing::Draw(format)) = writing {
            Stage::Render(device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label,
                layout: Some(&pipeline_layout),
                vertex: wgpu::VertexState {
                    module,
                    entry_point: Some("cover"),
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                fragment: Some(wgpu::FragmentState {
                    module,
                    entry_point: Some(&entry_point),
                    compilation_options: Default::default(),
                    targets: &[Some(format.into())],
                }),
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                multiview_mask: None,
                cache: None,
            }))
        } else {
            Stage::Compute(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label,
                layout: Some(&pipeline_layout),
                module,
                entry_point: Some(&entry_point),
                compilation_options: Default::default(),
                cache: None,
            }))
        };
        let tables = (!tables.is_empty())
            .then(|| constant_buffer(device, bytemuck::cast_slice(&tables), BufferUsages::STORAGE));
        let [across, down] = kernel.workgroup;
        Ok(Self {
            stage,
            layout,
            tables: tables.transpose()?,
            reach: [across * kernel.output.group(), down],
        })
    }

    /// A render pass ignores `output`, since it has that as its attachment.
    pub(super) fn bind(
        &self,
        device: &Device,
        [input, output]: [BindingResource; 2],
        placement: &wgpu::Buffer,
    ) -> wgpu::BindGroup {
        let output = matches!(self.stage, Stage::Compute(_)).then_some(output);
        let tables = self.tables.as_ref().map(wgpu::Buffer::as_entire_binding);
        let resources = [Some(input), output, Some(placement.as_entire_binding()), tables];
        let entries: Vec<_> = (0..)
            .zip(resources)
            .filter_map(|(binding, resource)| {
                Some(wgpu::BindGroupEntry { binding, resource: resource? })
            })
            .collect();
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: LABEL,
            layout: &self.layout,
            entries: &entries,
        })
    }

    /// Records the pass that converts the placed pixels. `view` is the output, if that is a texture.
    pub(super) fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        bindings: &wgpu::BindGroup,
        Placement([[width, height], _, [x, y]]): Placement,
        view: Option<&wgpu::TextureView>,
    ) {
        match &self.stage {
            Stage::Compute(pipeline) => {
                let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                    label: LABEL,
                    timestamp_writes: None,
                });
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, bindings, &[]);
                pass.dispatch_workgroups(
                    width.div_ceil(self.reach[0]),
                    height.div_ceil(self.reach[1]),
                    1,
                );
            }
            Stage::Render(pipeline) => {
                let attachment = view.map(|view| {
                    // A tiled GPU need not fetch what is about to be covered.
                    let covers =
                        [width, height] == [view.texture().width(), view.texture().height()];
                    let load = if covers {
                        wgpu::LoadOp::Clear(wgpu::Color::BLACK)
                    } else {
                        wgpu::LoadOp::Load
                    };
                    let ops = wgpu::Operations { load, store: wgpu::StoreOp::Store };
                    wgpu::RenderPassColorAttachment {
                        view,
                        depth_slice: None,
                        resolve_target: None,
                        ops,
                    }
                });
                let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
                    label: LABEL,
                    color_attachments: &[attachment],
                    ..Default::default()
                });
                pass.set_pipeline(pipeline);
                pass.set_bind_group(0, bindings, &[]);
                pass.set_scissor_rect(x, y, width, height);
                pass.draw(0..3, 0..1);
            }
        }
    }
}

/// Spelled out, because a derived layout would ask that a texture be filterable, and
/// `Rgba32Float` is not.
fn bind_group_layout(
    device: &Device,
    input: Port,
    writing: Option<Writing>,
    has_tables: bool,
) -> wgpu::BindGroupLayout {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let storage = |read_only| buffer(BufferBindingType::Storage { read_only });
    let view_dimension = wgpu::TextureViewDimension::D2;
    let input = match input {
        Port::Buffer(_) => storage(true),
        Port::Texture(..) => BindingType::Texture {
            sample_type: wgpu::TextureSampleType::Float { filterable: false },
            view_dimension,
            multisampled: false,
        },
    };
    let (output, visibility) = match writing {
        None => (Some(storage(false)), wgpu::ShaderStages::COMPUTE),
        Some(Writing::Store(format)) => {
            let access = wgpu::StorageTextureAccess::WriteOnly;
            (
                Some(BindingType::StorageTexture { access, format, view_dimension }),
                wgpu::ShaderStages::COMPUTE,
            )
        }
        Some(Writing::Draw(_)) => (None, wgpu::ShaderStages::FRAGMENT),
    };
    let types = [
        Some(input),
        output,
        Some(buffer(BufferBindingType::Uniform)),
        has_tables.then(|| storage(true)),
    ];
    let entries: Vec<_> = (0..)
        .zip(types)
        .filter_map(|(binding, ty)| {
            Some(wgpu::BindGroupLayoutEntry { binding, visibility, ty: ty?, count: None })
        })
        .collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: LABEL,
        entries: &entries,
    })
}
