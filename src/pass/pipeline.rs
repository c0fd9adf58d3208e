//! Builds a kernel's pipelines.

use super::translate::binding_type;
use super::wgpu::{self, ShaderStages, TextureFormat};
use crate::kernel::{Binding, Kernel, Role, Stage};

/// What a kernel's WGSL and stages become. Kernels that differ only in their tables share it.
#[derive(Debug)]
pub(super) struct Pipelines {
    pub layout: wgpu::BindGroupLayout,
    pub stages: Vec<Pipeline>,
}

#[derive(Debug)]
pub(super) enum Pipeline {
    Compute(wgpu::ComputePipeline),
    /// With the texture that it draws to.
    Render(wgpu::RenderPipeline, Role),
}

impl Pipelines {
    pub(super) fn new(
        device: &wgpu::Device,
        kernel: &Kernel,
        bound: wgpu::TextureViewDimension,
        bounds_loops: bool,
    ) -> Self {
        let (label, module) = (super::LABEL, compile(device, kernel, bounds_loops));
        let visibility = (kernel.stages().iter())
            .map(|stage| match stage {
                Stage::Compute { .. } => ShaderStages::COMPUTE,
                Stage::Render { .. } => ShaderStages::FRAGMENT,
            })
            .fold(ShaderStages::NONE, ShaderStages::union);
        let entry = |binding: &Binding| wgpu::BindGroupLayoutEntry {
            binding: binding.index,
            visibility,
            ty: binding_type(binding.kind, bound),
            count: None,
        };
        let entries = &kernel.bindings().iter().map(entry).collect::<Vec<_>>();
        let layout =
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
        let groups = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label,
            bind_group_layouts: &[Some(&layout)],
            immediate_size: 0,
        });
        let build = |stage| Pipeline::new(device, &module, &groups, stage);
        Self { layout, stages: kernel.stages().iter().map(build).collect() }
    }
}

/// The counter that wgpu would add to each loop keeps a driver from unrolling it. Indices stay
/// checked, since some of them come from pixels.
#[expect(unsafe_code, reason = "wgpu has no safe way to leave the counters out")]
fn compile(device: &wgpu::Device, kernel: &Kernel, bounds_loops: bool) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(kernel.wgsl().into());
    let descriptor = wgpu::ShaderModuleDescriptor { label: super::LABEL, source };
    let checks = wgpu::ShaderRuntimeChecks {
        force_loop_bounding: bounds_loops,
        ..wgpu::ShaderRuntimeChecks::checked()
    };
    // SAFETY: every loop must end. A kernel's are all in `shaders/`, and each moves an integer
    // towards a limit that no pixel can change.
    unsafe { device.create_shader_module_trusted(descriptor, checks) }
}

impl Pipeline {
    fn new(
        device: &wgpu::Device,
        module: &wgpu::ShaderModule,
        layout: &wgpu::PipelineLayout,
        stage: &Stage,
    ) -> Self {
        match stage {
            Stage::Compute { entry_point } => {
                Self::Compute(device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                    label: Some(entry_point),
                    layout: Some(layout),
                    module,
                    entry_point: Some(entry_point),
                    // No kernel uses workgroup memory that it has not written.
                    compilation_options: wgpu::PipelineCompilationOptions {
                        zero_initialize_workgroup_memory: false,
                        ..Default::default()
                    },
                    cache: None,
                }))
            }
            Stage::Render { vertex, fragment, target, texel } => {
                let descriptor = wgpu::RenderPipelineDescriptor {
                    label: Some(fragment),
                    layout: Some(layout),
                    vertex: wgpu::VertexState {
                        module,
                        entry_point: Some(vertex),
                        compilation_options: Default::default(),
                        buffers: &[],
                    },
                    fragment: Some(wgpu::FragmentState {
                        module,
                        entry_point: Some(fragment),
                        compilation_options: Default::default(),
                        targets: &[Some(TextureFormat::from(*texel).into())],
                    }),
                    primitive: Default::default(),
                    depth_stencil: None,
                    multisample: Default::default(),
                    multiview_mask: None,
                    cache: None,
                };
                Self::Render(device.create_render_pipeline(&descriptor), *target)
            }
        }
    }
}
