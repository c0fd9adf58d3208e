//! Binds a kernel that is on a device, and records its passes.

use std::ops::Range;
use std::sync::Arc;

use super::LABEL;
use super::pipeline::{Pipeline, Pipelines};
use super::pixels::Bound;
use super::recorder::Filled;
use super::wgpu::{self, BindingResource, ComputePassTimestampWrites};
use crate::kernel::{Binding, Dispatch, Kernel, Role};

/// A kernel on the device.
#[derive(Debug)]
pub(crate) struct Program {
    pub kernel: Kernel,
    pub(super) pipelines: Arc<Pipelines>,
    pub tables: Option<Arc<Filled>>,
}

/// What a role names among the planes of the inputs, and last the output.
fn end<'a>(ends: &'a [Vec<Bound>], role: Role) -> &'a Bound<'a> {
    match role {
        Role::Input { index, plane } => &ends[index][plane],
        Role::Output { plane } => &ends[ends.len() - 1][plane],
        Role::Constants | Role::Tables => &ends[0][0],
    }
}

impl Program {
    /// `constants` is where those of the dispatch lie.
    pub(crate) fn bind(
        &self,
        device: &wgpu::Device,
        ends: &[Vec<Bound>],
        dispatch: &Dispatch,
        constants: (&wgpu::Buffer, Range<u64>),
    ) -> wgpu::BindGroup {
        fn part(buffer: &wgpu::Buffer, range: Range<u64>) -> BindingResource<'_> {
            let size = wgpu::BufferSize::new(range.end - range.start);
            BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: range.start, size })
        }
        let entry = |&Binding { index, role, .. }: &Binding| {
            let resource = match (role, end(ends, role)) {
                (Role::Constants, _) => part(constants.0, constants.1.clone()),
                (Role::Tables, _) => {
                    self.tables.as_ref().map(|it| part(&it.buffer, 0..it.length))?
                }
                (_, Bound::Texture(view, _)) => BindingResource::TextureView(view),
                (_, Bound::Buffer(buffer)) => part(buffer, dispatch.range(role)?),
            };
            Some(wgpu::BindGroupEntry { binding: index, resource })
        };
        device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: LABEL,
            layout: &self.pipelines.layout,
            entries: &self.kernel.bindings().iter().filter_map(entry).collect::<Vec<_>>(),
        })
    }

    /// Records a pass for each stage.
    pub(crate) fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        ends: &[Vec<Bound>],
        work: &[(wgpu::BindGroup, &Dispatch)],
        timestamps: Option<ComputePassTimestampWrites>,
    ) {
        let passes: Vec<_> = work.chunk_by(|(_, a), (_, b)| a.stage == b.stage).collect();
        for (i, work) in passes.iter().enumerate() {
            let stamps = share(timestamps.clone(), i == 0, i + 1 == passes.len());
            match &self.pipelines.stages[work[0].1.stage] {
                Pipeline::Compute(pipeline) => compute(encoder, pipeline, work, stamps),
                Pipeline::Render(pipeline, target) => {
                    render(encoder, pipeline, end(ends, *target), work, stamps);
                }
            }
        }
        if let (true, timestamp_writes @ Some(_)) = (work.is_empty(), share(timestamps, true, true))
        {
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor {
                label: LABEL,
                timestamp_writes,
            });
        }
    }
}

/// The timestamps that fall to one of several passes.
fn share(
    timestamps: Option<ComputePassTimestampWrites>,
    is_first: bool,
    is_last: bool,
) -> Option<ComputePassTimestampWrites> {
    let mut stamps = timestamps?;
    stamps.beginning_of_pass_write_index.take_if(|_| !is_first);
    stamps.end_of_pass_write_index.take_if(|_| !is_last);
    stamps.beginning_of_pass_write_index.or(stamps.end_of_pass_write_index).and(Some(stamps))
}

fn compute(
    encoder: &mut wgpu::CommandEncoder,
    pipeline: &wgpu::ComputePipeline,
    work: &[(wgpu::BindGroup, &Dispatch)],
    timestamp_writes: Option<ComputePassTimestampWrites>,
) {
    let descriptor = wgpu::ComputePassDescriptor { label: LABEL, timestamp_writes };
    let mut pass = encoder.begin_compute_pass(&descriptor);
    pass.set_pipeline(pipeline);
    for (bindings, Dispatch { workgroups: [x, y], .. }) in work {
        pass.set_bind_group(0, bindings, &[]);
        pass.dispatch_workgroups(*x, *y, 1);
    }
}

fn render(
    encoder: &mut wgpu::CommandEncoder,
    pipeline: &wgpu::RenderPipeline,
    target: &Bound,
    work: &[(wgpu::BindGroup, &Dispatch)],
    timestamps: Option<ComputePassTimestampWrites>,
) {
    let Bound::Texture(view, is_whole) = target else { unreachable!("only textures are drawn to") };
    // A tiled GPU need not fetch what is about to be covered.
    let load = if *is_whole { wgpu::LoadOp::Clear(wgpu::Color::BLACK) } else { wgpu::LoadOp::Load };
    let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        label: LABEL,
        color_attachments: &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops: wgpu::Operations { load, store: wgpu::StoreOp::Store },
        })],
        timestamp_writes: timestamps.map(|stamps| wgpu::RenderPassTimestampWrites {
            query_set: stamps.query_set,
            beginning_of_pass_write_index: stamps.beginning_of_pass_write_index,
            end_of_pass_write_index: stamps.end_of_pass_write_index,
        }),
        ..Default::default()
    });
    pass.set_pipeline(pipeline);
    for (bindings, Dispatch { scissor: [x, y, width, height], .. }) in work {
        pass.set_bind_group(0, bindings, &[]);
        pass.set_scissor_rect(*x, *y, *width, *height);
        pass.draw(0..3, 0..1);
    }
}
