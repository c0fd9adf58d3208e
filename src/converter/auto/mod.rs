//! [`Backend::Auto`]: does what the policy says, and times it. `auto_web.rs` is its twin for a
//! browser.

#[cfg(test)]
mod machine;
mod opening;
mod policy;
#[cfg(test)]
mod simulation;
mod warm_up;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use policy::{Kernel, Part, Record, Side, Situation, Step};
use warm_up::WarmUp;

use super::device::State;
use super::{Backend, Converter, Report};
use crate::error::{Error, Result};
use crate::gpu::Wait;
use crate::plan::{Cache, Work};

/// Calls with fewer pixels go to the CPU untimed. No upload and read-back is as short as they are.
const SMALL: usize = 1 << 14;

#[derive(Debug, Default)]
pub(super) struct Auto {
    /// The keys are hashes, so that no look-up table is kept alive.
    records: Cache<u64, Mutex<Record>>,
    /// The pixels that are still to come. `u64::MAX` is a stream, and does not run down.
    announced: AtomicU64,
    /// The CPU's time on calls that were timed, in nanoseconds.
    spent: AtomicU64,
    /// The calls that are on the GPU now.
    on_gpu: AtomicUsize,
    /// What opening the device has taken of late, in seconds.
    opening: OnceLock<f64>,
    health: Arc<Health>,
    /// The threads that open the device and build kernels.
    helpers: Mutex<Vec<JoinHandle<()>>>,
}

#[derive(Debug, Default)]
struct Health {
    /// Set when there is no GPU or it has failed, after which all work stays on the CPU.
    is_abandoned: AtomicBool,
    /// A helper's fault, until a call reports it.
    untold: Mutex<Option<Error>>,
}

/// Counts a call as being on the GPU, until that ends or its future is dropped.
struct Visit<'a>(&'a AtomicUsize);

impl<'a> Visit<'a> {
    fn new(count: &'a AtomicUsize) -> Self {
        count.fetch_add(1, Relaxed);
        Self(count)
    }
}

impl Drop for Visit<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Health {
    fn abandon(&self, fault: Error) {
        // Having no GPU is no fault.
        *lock(&self.untold) = Some(fault).filter(|fault| !matches!(fault, Error::Unavailable(_)));
        self.is_abandoned.store(true, Relaxed);
    }
}

impl Auto {
    pub(super) fn announce(&self, pixels: u64) {
        self.announced.store(pixels, Relaxed);
    }

    pub(super) fn settle(&self) {
        lock(&self.helpers).drain(..).for_each(|helper| _ = helper.join());
    }

    /// A device's latency weighs more on a small call, so sizes are kept apart by factors of four.
    fn record(&self, work: &Work, threads: usize) -> Arc<Mutex<Record>> {
        let mut hasher = DefaultHasher::new();
        (work.task.shape(), work.pixels().ilog(4), threads).hash(&mut hasher);
        work.storages().for_each(|storage| storage.hash(&mut hasher));
        let key = hasher.finish();
        self.records.get(&key).unwrap_or_else(|| self.records.insert(&key, Mutex::default(), 0))
    }

    /// Opens the device and builds the kernel of `work`, on another thread.
    fn open(&self, device: &Arc<State>, record: &Arc<Mutex<Record>>, work: &Work) {
        let (device, record, health) = (device.clone(), record.clone(), self.health.clone());
        let mut warm_up = WarmUp::new(work);
        let helper = thread::Builder::new().name("tristim-auto".to_owned()).spawn(move || {
            let (started, was_open) = (Instant::now(), device.gpu().is_ok());
            let outcome = device.open(Backend::Auto).and_then(|()| {
                if !was_open {
                    opening::keep(started.elapsed());
                }
                let work = &mut warm_up.work();
                pollster::block_on(device.gpu()?.run(work, &work.region(), Wait::Here))
            });
            match outcome {
                Ok(_) => lock(&record).kernel = Kernel::Ready,
                Err(fault) => health.abandon(fault),
            }
        });
        match helper {
            Ok(helper) => {
                let mut helpers = lock(&self.helpers);
                helpers.retain(|helper| !helper.is_finished());
                helpers.push(helper);
            }
            Err(error) => {
                self.health.abandon(Error::Gpu(format!("no thread can open it: {error}")));
            }
        }
    }

    fn count_off(&self, pixels: usize) {
        let less = |left: u64| (left != u64::MAX).then(|| left.saturating_sub(pixels as u64));
        _ = self.announced.try_update(Relaxed, Relaxed, less);
    }
}

/// A driver that is still starting when the process exits may crash it.
impl Drop for Auto {
    fn drop(&mut self) {
        self.settle();
    }
}

impl Converter {
    pub(super) async fn run_auto(&self, work: &mut Work<'_, '_>, wait: Wait) -> Result<Report> {
        let (auto, pixels) = (&self.auto, work.pixels());
        if pixels < SMALL {
            return Ok(self.run_whole_on_processor(work));
        }
        let threads = rayon::current_num_threads();
        let (record, bytes) = (auto.record(work, threads), bytes_per_pixel(work));
        let (mut rest, mut on_gpu, mut fallback) = (work.region(), 0, None);
        while !rest.pixels.is_empty() {
            let now = Situation {
                left: rest.pixels.len(),
                announced: auto.announced.load(Relaxed),
                bytes,
                threads,
                on_gpu: auto.on_gpu.load(Relaxed),
                is_open: self.device().is_some(),
                opening: *auto.opening.get_or_init(opening::recall),
                spent: auto.spent.load(Relaxed) as f64 / 1e9,
            };
            let step = match auto.health.is_abandoned.load(Relaxed) {
                true => Step::Run(Part::of(Side::Cpu, now.left, &now)),
                false => lock(&record).next(&now),
            };
            let Step::Run(mut part) = step else {
                auto.open(&self.gpu, &record, work);
                continue;
            };
            let (Some(region), started) = (rest.split(part.pixels).next(), Instant::now()) else {
                break;
            };
            let (count, mut paused) = (region.pixels.len(), Duration::ZERO);
            if part.side == Side::Cpu {
                self.run_on_processor(work, &region);
                auto.spent.fetch_add(started.elapsed().as_nanos() as u64, Relaxed);
            } else {
                let _visit = Visit::new(&auto.on_gpu);
                // While a call pauses, the device works unseen, which would flatter it in a trial.
                let may_pause = count == now.left && !part.is_trial;
                let wait = if may_pause { wait } else { wait.without_pause() };
                match async { self.gpu.gpu()?.run(work, &region, wait).await }.await {
                    Ok(time) => paused = time,
                    Err(fault) => {
                        auto.health.is_abandoned.store(true, Relaxed);
                        fallback = Some(fault);
                        continue;
                    }
                }
                on_gpu += count;
            }
            part.pixels = count;
            lock(&record).note(part, started.elapsed().saturating_sub(paused).as_secs_f64());
            auto.count_off(count);
            rest.pixels.start += count;
        }
        let fallback = fallback.or_else(|| lock(&auto.health.untold).take());
        let is_gpus = on_gpu > pixels / 2 && fallback.is_none();
        Ok(Report { backend: if is_gpus { Backend::Gpu } else { Backend::Cpu }, fallback })
    }
}

fn bytes_per_pixel(work: &Work) -> f64 {
    // A measurement stores nothing.
    let stored = work.storages().take(work.inputs.len() + usize::from(!work.measures()));
    let planes = stored.flat_map(|storage| storage.layout.plane_sizes(2, 2));
    planes.map(|[row, rows]| row * rows).sum::<usize>() as f64 / 4.0
}
