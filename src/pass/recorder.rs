//! Binds and records kernels, and keeps what they need on one device.

use std::hash::{BuildHasher, RandomState};
use std::ops::Range;
use std::sync::Arc;

use super::fault::{Scopes, lost};
use super::pipeline::{Pipeline, Pipelines};
use super::pixels::{Bound, Pixels};
use super::wgpu::{
    self, BindingResource, BufferUsages, ComputePassTimestampWrites, TextureViewDimension,
};
use super::{LABEL, mapped_range};
use crate::error::{Error, Result};
use crate::kernel::{Binding, Dispatch, End, Kernel, Limits, Live, Role, Stage};
use crate::plan::{Cache, Task};

#[derive(Debug)]
pub(crate) struct Recorder {
    device: wgpu::Device,
    limits: Limits,
    is_opengl: bool,
    /// By each task's shape.
    programs: Cache<(Task, Vec<End>, End), Program>,
    pipelines: Cache<(String, Vec<Stage>), Pipelines>,
    /// Each is filled once and never written again, so any number can share an encoder.
    constants: Cache<Vec<u8>, Filled>,
}

/// Random bytes, by which to tell that a copy or an upload has happened.
pub(crate) type Stamp = [u8; 16];

pub(crate) fn new_stamp() -> Stamp {
    let random = RandomState::new();
    bytemuck::cast([0, 1].map(|half| random.hash_one(half)))
}

/// A buffer of constants or tables. wgpu fills it by a command buffer of its own, which can fail
/// apart from the kernel's, so a stamp lies behind its `length` bytes.
#[derive(Debug)]
pub(crate) struct Filled {
    pub buffer: wgpu::Buffer,
    pub length: u64,
    #[allow(dead_code, reason = "only a converter reads it, and that is on one version of wgpu")]
    pub stamp: Stamp,
}

/// A kernel on the device.
#[derive(Debug)]
pub(super) struct Program {
    kernel: Kernel,
    pipelines: Arc<Pipelines>,
    tables: Option<Arc<Filled>>,
}

impl Recorder {
    pub(crate) fn new(device: &wgpu::Device) -> Self {
        let backend = device.adapter_info().backend;
        Self {
            device: device.clone(),
            limits: Limits {
                binds_arrays: backend == wgpu::Backend::Dx12,
                ..(&device.limits()).into()
            },
            is_opengl: backend == wgpu::Backend::Gl,
            programs: Cache::default(),
            pipelines: Cache::default(),
            constants: Cache::default(),
        }
    }

    pub(super) fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// Drops all that is kept. After a late fault, any of it may be invalid.
    pub(crate) fn forget(&self) {
        self.programs.clear();
        self.pipelines.clear();
        self.constants.clear();
    }

    /// That of a view which a kernel reads or stores to.
    fn dimension(&self) -> TextureViewDimension {
        if self.limits.binds_arrays {
            TextureViewDimension::D2Array
        } else {
            TextureViewDimension::D2
        }
    }

    /// A buffer that holds `bytes`. wgpu's `create_buffer_init` would panic on a lost device.
    pub(super) fn buffer(&self, bytes: &[u8], usage: BufferUsages) -> Result<Filled> {
        let (length, stamp) = (bytes.len() as u64, new_stamp());
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: LABEL,
            size: length + stamp.len() as u64,
            usage: usage | BufferUsages::COPY_SRC,
            mapped_at_creation: true,
        });
        let mut mapped = mapped_range(&buffer).ok_or_else(lost)?;
        mapped.slice(..bytes.len()).copy_from_slice(bytes);
        mapped.slice(bytes.len()..).copy_from_slice(&stamp);
        drop(mapped);
        buffer.unmap();
        Ok(Filled { buffer, length, stamp })
    }

    pub(super) fn program(
        &self,
        scopes: &Scopes,
        task: &Task,
        inputs: Vec<End>,
        output: End,
    ) -> Result<Arc<Program>> {
        let key = (task.shape(), inputs, output);
        kept(&self.programs, &key, task.table_bytes(), || {
            let kernel = Kernel::of_task(task, &key.1, output, &self.limits)?;
            let source = (kernel.wgsl().to_owned(), kernel.stages().to_vec());
            let build =
                || scopes.run(|| Ok(Pipelines::new(&self.device, &kernel, self.dimension())));
            let pipelines = kept(&self.pipelines, &source, 0, build)?;
            let upload = || scopes.run(|| self.buffer(kernel.tables(), BufferUsages::STORAGE));
            let tables = (!kernel.tables().is_empty()).then(upload).transpose()?.map(Arc::new);
            Ok(Program { kernel, pipelines, tables })
        })
    }

    /// Records a pass for each stage. Whatever can fail is made before anything is recorded.
    /// Gives the tables, if there are any, and each dispatch's constants.
    pub(crate) fn record(
        &self,
        scopes: &Scopes,
        task: &Task,
        live: &Live,
        encoder: &mut wgpu::CommandEncoder,
        (inputs, output): (&[Pixels], Pixels),
        timestamps: Option<ComputePassTimestampWrites>,
    ) -> Result<Vec<Arc<Filled>>> {
        if inputs.iter().any(|input| input.overlaps(&output)) {
            let fault = "the input and the output are one resource, which a pass cannot both read and write";
            return Err(Error::InvalidImage(fault.to_owned()));
        }
        let ends = inputs.iter().map(|input| input.input(self.is_opengl)).collect::<Result<_>>()?;
        let program = self.program(scopes, task, ends, output.output(inputs, self.is_opengl)?)?;
        let places = Vec::from_iter(inputs.iter().map(Pixels::place));
        let dispatches = program.kernel.dispatches_with(live.clone(), &places, output.place())?;
        let constants = dispatches.iter().map(|Dispatch { constants, .. }| {
            let upload = || scopes.run(|| self.buffer(constants, BufferUsages::UNIFORM));
            kept(&self.constants, constants, 0, upload)
        });
        let constants = constants.collect::<Result<Vec<_>>>()?;
        let (work, bound) = scopes.run(|| {
            let is_drawn = matches!(program.pipelines.stages[0], Pipeline::Render(..));
            let written =
                output.bind(if is_drawn { TextureViewDimension::D2 } else { self.dimension() });
            let bound = Vec::from_iter(
                inputs.iter().map(|input| input.bind(self.dimension())).chain([written]),
            );
            let work = dispatches.into_iter().zip(&constants).map(|(dispatch, constants)| {
                (program.bind(&self.device, &bound, &dispatch, constants), dispatch)
            });
            Ok((work.collect::<Vec<_>>(), bound))
        })?;

        let passes: Vec<_> = work.chunk_by(|(_, a), (_, b)| a.stage == b.stage).collect();
        for (i, work) in passes.iter().enumerate() {
            let stamps = share(timestamps.clone(), i == 0, i + 1 == passes.len());
            match &program.pipelines.stages[work[0].1.stage] {
                Pipeline::Compute(pipeline) => compute(encoder, pipeline, work, stamps),
                Pipeline::Render(pipeline, target) => {
                    render(encoder, pipeline, end(&bound, *target), work, stamps);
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
        Ok(program.tables.clone().into_iter().chain(constants).collect())
    }
}

fn kept<K: Clone + Eq + std::hash::Hash, V>(
    cache: &Cache<K, V>,
    key: &K,
    table_bytes: usize,
    make: impl FnOnce() -> Result<V>,
) -> Result<Arc<V>> {
    cache.get(key).map_or_else(|| Ok(cache.insert(key, make()?, table_bytes)), Ok)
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
    fn bind(
        &self,
        device: &wgpu::Device,
        ends: &[Vec<Bound>],
        dispatch: &Dispatch,
        constants: &Filled,
    ) -> wgpu::BindGroup {
        fn part(buffer: &wgpu::Buffer, range: Range<u64>) -> BindingResource<'_> {
            let size = wgpu::BufferSize::new(range.end - range.start);
            BindingResource::Buffer(wgpu::BufferBinding { buffer, offset: range.start, size })
        }
        let entry = |&Binding { index, role, .. }: &Binding| {
            let resource = match (role, end(ends, role)) {
                (Role::Constants, _) => part(&constants.buffer, 0..constants.length),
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
    work: &[(wgpu::BindGroup, Dispatch)],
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
    work: &[(wgpu::BindGroup, Dispatch)],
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
