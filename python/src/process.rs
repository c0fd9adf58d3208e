//! What a process keeps between calls: its converters and its threads.
//!
//! A fork copies neither threads nor a driver's connection to its device, and may copy a lock
//! while it is held. So a child starts afresh, and neither uses nor drops what its parent had.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::Python;
use rayon::{ThreadPool, ThreadPoolBuilder};
use tristim::wgpu::AdapterInfo;
use tristim::{Backend, Converter, Error, Result};

/// Arrays of up to this many pixels stay on the caller's thread, since waking another takes as
/// long as converting them. The engine does not split them, so it starts no pool of its own.
const SMALL: usize = 1 << 12;

#[derive(Default)]
pub(crate) struct Process {
    id: u32,
    converters: Mutex<HashMap<Backend, Arc<Converter>>>,
    /// A thread for each core, which all callers share.
    pool: Mutex<Option<Arc<ThreadPool>>>,
    /// Idle pools of one thread, for callers that bring their own parallelism.
    lanes: Mutex<Vec<ThreadPool>>,
    /// Whether this process, or one that it was forked from, has started a GPU driver.
    has_driver: AtomicBool,
    /// Whether that was so at the fork.
    inherited_driver: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Process {
    /// Python forks only while it holds the GIL, so this lock is never held across a fork.
    pub(crate) fn current(_gil: Python) -> &'static Self {
        static CURRENT: Mutex<Option<&Process>> = Mutex::new(None);
        let (mut current, id) = (lock(&CURRENT), std::process::id());
        match *current {
            Some(process) if process.id == id => process,
            parent => {
                let inherited_driver = parent.is_some_and(|p| p.has_driver.load(Ordering::Relaxed));
                let has_driver = inherited_driver.into();
                let process = Self { id, has_driver, inherited_driver, ..Self::default() };
                current.insert(Box::leak(Box::new(process)))
            }
        }
    }

    pub(crate) fn adapters(&self) -> Vec<AdapterInfo> {
        self.has_driver.store(true, Ordering::Relaxed);
        tristim::gpu::adapters()
    }

    /// The converter for a back end, ready for an array of `pixels` pixels.
    pub(crate) fn converter(&self, backend: Backend, pixels: usize) -> Result<Arc<Converter>> {
        let backend = match backend {
            // Whether a driver still works after a fork is the driver's affair.
            Backend::Auto if self.inherited_driver => Backend::Cpu,
            backend => backend,
        };
        let mut converters = lock(&self.converters);
        let converter = match converters.get(&backend) {
            Some(converter) => Arc::clone(converter),
            None => {
                let converter = Arc::new(Converter::new(backend)?);
                converters.insert(backend, Arc::clone(&converter));
                converter
            }
        };
        drop(converters);
        converter.prepare(pixels as u64);
        if converter.device().is_some() {
            self.has_driver.store(true, Ordering::Relaxed);
        }
        Ok(converter)
    }

    /// Makes the next call for the GPU open its device again. A lost one never recovers.
    pub(crate) fn forget_device(&self) {
        lock(&self.converters).remove(&Backend::Gpu);
    }

    /// Does the work for `pixels` pixels on all cores, or on one if `serial`.
    pub(crate) fn install<T: Send>(
        &self,
        pixels: usize,
        serial: bool,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        if pixels <= SMALL {
            return work();
        }
        if serial {
            let idle = lock(&self.lanes).pop();
            let lane = idle.map_or_else(|| start(1), Ok)?;
            let result = lane.install(work);
            lock(&self.lanes).push(lane);
            return result;
        }
        let pool = match &mut *lock(&self.pool) {
            Some(pool) => Arc::clone(pool),
            none => Arc::clone(none.insert(Arc::new(start(0)?))),
        };
        pool.install(work)
    }
}

/// With 0 threads, rayon takes `RAYON_NUM_THREADS`, or else the number of cores.
fn start(threads: usize) -> Result<ThreadPool> {
    let builder = ThreadPoolBuilder::new().num_threads(threads);
    let pool = builder.thread_name(|index| format!("tristim-{index}")).build();
    pool.map_err(|error| Error::Unavailable(format!("no thread would start: {error}")))
}
