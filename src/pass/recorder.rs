//! Builds kernels, and keeps what they need on one device.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use super::fault::{Scopes, lost};
use super::pipeline::{Pipeline, Pipelines};
use super::pixels::Pixels;
use super::program::Program;
use super::wgpu::{self, BufferUsages, ComputePassTimestampWrites, TextureViewDimension};
use super::{LABEL, mapped_range};
use crate::error::{Error, Result};
use crate::kernel::{Dispatch, End, Kernel, Limits, Live, Stage};
use crate::plan::{Cache, Task};
use crate::tuning::Tuning;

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

impl Filled {
    /// wgpu's `create_buffer_init` would panic on a lost device.
    pub(crate) fn new(device: &wgpu::Device, bytes: &[u8], usage: BufferUsages) -> Result<Self> {
        let (length, stamp) = (bytes.len() as u64, new_stamp());
        let buffer = device.create_buffer(&wgpu::BufferDescriptor {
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
        Ok(Self { buffer, length, stamp })
    }
}

impl Recorder {
    pub(crate) fn new(device: &wgpu::Device, tuning: Tuning) -> Self {
        let backend = device.adapter_info().backend;
        Self {
            device: device.clone(),
            limits: Limits {
                binds_arrays: backend == wgpu::Backend::Dx12,
                tuning,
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

    pub(crate) fn program(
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
            let bounds_loops = self.limits.tuning.bounds_loops;
            let build =
                || Ok(Pipelines::new(&self.device, &kernel, self.dimension(), bounds_loops));
            let pipelines = kept(&self.pipelines, &source, 0, || scopes.run(build))?;
            let upload = || Filled::new(&self.device, kernel.tables(), BufferUsages::STORAGE);
            let tables = (!kernel.tables().is_empty()).then(|| scopes.run(upload).map(Arc::new));
            let tables = tables.transpose()?;
            Ok(Program { kernel, pipelines, tables })
        })
    }

    /// Records a pass for each stage. Whatever can fail is made before anything is recorded.
    pub(super) fn record(
        &self,
        scopes: &Scopes,
        task: &Task,
        live: &Live,
        encoder: &mut wgpu::CommandEncoder,
        (inputs, output): (&[Pixels], Pixels),
        timestamps: Option<ComputePassTimestampWrites>,
    ) -> Result<()> {
        if inputs.iter().any(|input| input.overlaps(&output)) {
            let fault = "the input and the output are one resource, which a pass cannot both read and write";
            return Err(Error::InvalidImage(fault.to_owned()));
        }
        let ends = inputs.iter().map(|input| input.input(self.is_opengl)).collect::<Result<_>>()?;
        let program = self.program(scopes, task, ends, output.output(inputs, self.is_opengl)?)?;
        let places = Vec::from_iter(inputs.iter().map(Pixels::place));
        let dispatches = program.kernel.dispatches_with(live.clone(), &places, output.place())?;
        let constants = dispatches.iter().map(|Dispatch { constants, .. }| {
            let upload = || Filled::new(&self.device, constants, BufferUsages::UNIFORM);
            kept(&self.constants, constants, 0, || scopes.run(upload))
        });
        let constants = constants.collect::<Result<Vec<_>>>()?;
        let (work, bound) = scopes.run(|| {
            let is_drawn = matches!(program.pipelines.stages[0], Pipeline::Render(..));
            let written =
                output.bind(if is_drawn { TextureViewDimension::D2 } else { self.dimension() });
            let bound = Vec::from_iter(
                inputs.iter().map(|input| input.bind(self.dimension())).chain([written]),
            );
            let work = dispatches.iter().zip(&constants).map(|(dispatch, constants)| {
                let constants = (&constants.buffer, 0..constants.length);
                (program.bind(&self.device, &bound, dispatch, constants), dispatch)
            });
            Ok((work.collect::<Vec<_>>(), bound))
        })?;
        program.record(encoder, &bound, &work, timestamps);
        Ok(())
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
