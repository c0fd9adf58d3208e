//! What a process keeps between calls: its converters and its threads.
//!
//! A fork copies neither threads nor a driver's connection to its device, and may copy a lock
//! while it is held. So a child starts afresh, and neither uses nor drops what its parent had.
//! A driver with an open device hangs in the child (Mesa's do), so the parent closes it first.

use std::collections::hash_map::{Entry, HashMap};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::{PyResult, Python};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tristim::wgpu::AdapterInfo;
use tristim::{Backend, Converter, Error, Remark, Report, Result};

use crate::error::raise;
use crate::keywords::{Warning, warnings};

/// Arrays of up to this many pixels stay on the caller's thread, since waking another takes as
/// long as converting them. The engine does not split them, so it starts no pool of its own.
const SMALL: usize = 1 << 12;

/// Where work runs. What the engine spreads over threads must be in one of this process's pools:
/// rayon's global one does not survive a fork.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Threads {
    Caller,
    One,
    All,
}

impl Threads {
    /// A pool, of one thread if `serial`.
    pub(crate) fn pool(serial: bool) -> Self {
        if serial { Self::One } else { Self::All }
    }

    /// For a conversion between two arrays of pixels.
    pub(crate) fn for_pixels(pixels: usize, serial: bool) -> Self {
        if pixels <= SMALL { Self::Caller } else { Self::pool(serial) }
    }
}

/// The back end that ran, and what the caller should hear.
pub(crate) type Outcome = (String, Vec<Warning>);

/// Does some work on `pixels` pixels with a back end's converter, and without the GIL.
pub(crate) fn launch(
    py: Python,
    backend: Backend,
    pixels: usize,
    threads: Threads,
    remarks: Vec<Remark>,
    work: impl FnOnce(&Converter) -> Result<Report> + Send,
) -> PyResult<Outcome> {
    let process = Process::current(py);
    let report = py.detach(|| {
        let converter = process.converter(backend, pixels)?;
        let report = process.install(threads, || work(&converter));
        if matches!(report, Err(Error::Gpu(_))) {
            process.forget_device();
        }
        report
    });
    let report = report.map_err(raise)?;
    let fallback = report.fallback.map(|fault| {
        (
            format!("{fault}; the CPU finished the conversion, and backend='auto' now stays on it"),
            true,
        )
    });
    Ok((report.backend.to_string(), fallback.into_iter().chain(warnings(remarks)).collect()))
}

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
    /// Whether a device was still open at the fork.
    inherited_device: bool,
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
                let process = Self { id, ..parent.map(Self::child).unwrap_or_default() };
                current.insert(Box::leak(Box::new(process)))
            }
        }
    }

    /// The state of a child, from its copy of the parent's.
    fn child(&self) -> Self {
        let inherited_driver = self.has_driver.load(Ordering::Relaxed);
        // The lock is held while a device opens.
        let closed = self.converters.try_lock().is_ok_and(|converters| {
            converters.values().all(|converter| converter.device().is_none())
        });
        Self {
            has_driver: inherited_driver.into(),
            inherited_driver,
            inherited_device: self.inherited_device || !closed,
            ..Self::default()
        }
    }

    /// Closes each device that no call is using. The next call that needs it opens it again.
    pub(crate) fn close_devices(&self) {
        lock(&self.converters).retain(|&backend, converter| {
            converter.settle();
            let (is_open, is_used) =
                (converter.device().is_some(), Arc::strong_count(converter) > 1);
            // `auto` opens its device in the background, at any moment of a call.
            if is_open || (is_used && backend == Backend::Auto) {
                self.has_driver.store(true, Ordering::Relaxed);
            }
            is_used || !is_open
        });
    }

    fn check_driver(&self) -> Result<()> {
        if !self.inherited_device {
            return Ok(());
        }
        Err(Error::Unavailable(
            "this process was forked while its parent was using the GPU, which drivers do not \
             survive; fork between conversions, or start it with multiprocessing's \"spawn\""
                .to_owned(),
        ))
    }

    pub(crate) fn adapters(&self) -> Result<Vec<AdapterInfo>> {
        self.check_driver()?;
        let _opening = lock(&self.converters);
        self.has_driver.store(true, Ordering::Relaxed);
        Ok(tristim::gpu::adapters())
    }

    /// The converter for a back end, ready for an array of `pixels` pixels.
    pub(crate) fn converter(&self, backend: Backend, pixels: usize) -> Result<Arc<Converter>> {
        let backend = match backend {
            // Not every driver can start again after a fork, so `auto` does not try.
            Backend::Auto if self.inherited_driver || self.inherited_device => Backend::Cpu,
            Backend::Gpu => self.check_driver().map(|()| backend)?,
            backend => backend,
        };
        let mut converters = lock(&self.converters);
        let converter = match converters.entry(backend) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(entry) => entry.insert(Arc::new(Converter::new(backend)?)),
        };
        converter.prepare(pixels as u64);
        if converter.device().is_some() {
            self.has_driver.store(true, Ordering::Relaxed);
        }
        Ok(Arc::clone(converter))
    }

    /// Makes the next call for the GPU open its device again. A lost one never recovers.
    pub(crate) fn forget_device(&self) {
        lock(&self.converters).remove(&Backend::Gpu);
    }

    pub(crate) fn install<T: Send>(
        &self,
        threads: Threads,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        if threads == Threads::Caller {
            return work();
        }
        if threads == Threads::One {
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
