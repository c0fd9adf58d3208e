//! The policy on machines that are only described. The figures span what is sold; none is measured.

use super::policy::{Kernel, REPAYS_A_DEVICE, Record, Situation, Step};

#[derive(Clone, Copy, Debug)]
struct Gpu {
    opening: f64,
    compiling: f64,
    /// Paid by each upload and read-back.
    latency: f64,
    /// Bytes a second, there and back together.
    bus: f64,
    /// Its arithmetic, in cores.
    power: f64,
}

const FAST: Gpu = Gpu { opening: 0.1, compiling: 0.02, latency: 3e-4, bus: 20e9, power: 400.0 };
const MODEST: Gpu = Gpu { opening: 0.2, compiling: 0.05, latency: 1e-3, bus: 6e9, power: 12.0 };
const SLOW: Gpu = Gpu { opening: 0.1, compiling: 0.1, latency: 2e-3, bus: 1e9, power: 0.3 };
const SLOW_TO_OPEN: Gpu = Gpu { opening: 2.0, compiling: 0.5, ..FAST };

#[derive(Clone, Copy, Debug)]
struct Case {
    cores: usize,
    gpu: Gpu,
    is_open: bool,
    /// A core's time for a pixel, and the pixel's bytes.
    plan: (f64, f64),
    /// The calls, and the pixels in each.
    job: (usize, usize),
}

const LIGHT: (f64, f64) = (0.5e-9, 24.0);
const HEAVY: (f64, f64) = (60e-9, 6.0);
const HD: usize = 1920 * 1080;

fn cases() -> Vec<Case> {
    let pictures = [1, 8, 24, 100, 1000].map(|megapixels| (1, megapixels * 1_000_000));
    let bands = [2, 46, 200, 2000].map(|bands| (bands, 522_000));
    let videos = [(3, HD), (25, HD), (250, HD), (20_000, HD), (500, 4 * HD), (20_000, 320 * 240)];
    let mut cases = Vec::new();
    for job in pictures.into_iter().chain(bands).chain(videos) {
        for plan in [LIGHT, (1e-9, 4.5), (5e-9, 15.0), (20e-9, 6.0), HEAVY] {
            for gpu in [FAST, MODEST, SLOW, SLOW_TO_OPEN] {
                for (cores, is_open) in [(2, false), (2, true), (32, false), (32, true)] {
                    cases.push(Case { cores, gpu, is_open, plan, job });
                }
            }
        }
    }
    cases
}

/// What the caller says of a job.
#[derive(Clone, Copy, Debug)]
enum Told {
    Length,
    Endless,
    /// Four times what has come, as the command says of a pipe.
    Guess,
    Nothing,
}

impl Case {
    fn on_cpu(&self, pixels: usize) -> f64 {
        let (cores, memory) = (self.cores.min(pixels.div_ceil(1 << 14)) as f64, 80e9f64);
        2e-5 + pixels as f64 * (self.plan.0 / cores).max(self.plan.1 / memory.min(cores * 10e9))
    }

    fn on_gpu(&self, pixels: usize) -> f64 {
        let Gpu { latency, bus, power, .. } = self.gpu;
        latency + pixels as f64 * (self.plan.1 / bus + self.plan.0 / power)
    }

    fn start_up(&self) -> f64 {
        self.gpu.compiling + if self.is_open { 0.0 } else { self.gpu.opening }
    }

    /// The time of the better back end, if that is asked for by name.
    fn best(&self) -> f64 {
        let (calls, pixels) = (self.job.0 as f64, self.job.1);
        (calls * self.on_cpu(pixels)).min(self.start_up() + calls * self.on_gpu(pixels))
    }

    /// The time of `auto`, and whether it sent for the GPU. Until the GPU is ready, the CPU is
    /// `hindered` times as slow. The clock reads up to `noise` too much.
    fn auto(&self, told: Told, hindered: f64, noise: f64) -> (f64, bool) {
        let (mut record, mut clock, mut spent, mut ready_at) = (Record::default(), 0.0, 0.0, None);
        let ((calls, pixels), mut seed) = (self.job, 1931u32);
        for call in 0..calls {
            let mut left = pixels;
            while left > 0 {
                if ready_at.is_some_and(|time| time <= clock) {
                    record.kernel = Kernel::Ready;
                }
                let announced = match told {
                    Told::Length => ((calls - call - 1) * pixels + left) as u64,
                    Told::Endless => u64::MAX,
                    Told::Guess => (4 * (call + 1) * pixels - (pixels - left)) as u64,
                    Told::Nothing => 0,
                };
                let (bytes, threads, is_open) = (self.plan.1, self.cores, self.is_open);
                seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                let misread = 1.0 + noise * f64::from(seed) / f64::from(u32::MAX);
                match record.next(&Situation { left, announced, bytes, threads, is_open, spent }) {
                    Step::Open => {
                        (record.kernel, ready_at) = (Kernel::Coming, Some(clock + self.start_up()));
                    }
                    Step::Cpu(part) => {
                        let slowed = if record.kernel == Kernel::Coming { hindered } else { 1.0 };
                        let time = self.on_cpu(part) * slowed;
                        record.note_cpu(part, time * misread);
                        (clock, spent, left) = (clock + time, spent + time, left - part);
                    }
                    Step::Gpu(part) => {
                        record.note_gpu(part, self.on_gpu(part) * misread);
                        (clock, left) = (clock + self.on_gpu(part), left - part);
                    }
                }
            }
        }
        (clock, ready_at.is_some())
    }
}

/// `run` gives `auto`'s time, less what it is excused.
fn assert_near_the_best(run: impl Fn(&Case) -> f64) {
    let misses = cases().into_iter().filter_map(|case| {
        let (time, best) = (run(&case), case.best());
        (time > (best * 1.1).max(best + 0.05)).then(|| format!("{time:.3} for {best:.3}: {case:?}"))
    });
    let misses = Vec::from_iter(misses);
    assert!(misses.is_empty(), "{} misses:\n{}", misses.len(), misses.join("\n"));
}

#[test]
fn it_is_within_a_tenth_or_50_ms_of_the_better_back_end() {
    for told in [Told::Length, Told::Endless, Told::Guess] {
        for noise in [0.0, 0.1] {
            assert_near_the_best(|case| case.auto(told, 1.0, noise).0);
        }
    }
}

#[test]
fn a_job_that_is_not_announced_loses_only_the_time_that_shows_it_to_be_long() {
    assert_near_the_best(|case| case.auto(Told::Nothing, 1.0, 0.0).0 - 2.0 * REPAYS_A_DEVICE);
}

#[test]
fn a_driver_that_takes_a_core_to_start_costs_only_that_core() {
    assert_near_the_best(|case| {
        let cores = case.cores as f64;
        let (time, is_opened) = case.auto(Told::Length, cores / (cores - 1.0), 0.0);
        time - if is_opened { case.start_up().min(time) / cores } else { 0.0 }
    });
}

#[test]
fn no_device_is_opened_for_what_cannot_repay_it() {
    let opens = |cores, plan, job| {
        Case { cores, gpu: FAST, is_open: false, plan, job }.auto(Told::Length, 1.0, 0.0).1
    };
    // 60 ms of work, whole and in bands; then a long job at the speed of a copy.
    assert!(!opens(2, (5e-9, 15.0), (1, 24_000_000)) && !opens(2, (5e-9, 15.0), (46, 522_000)));
    assert!(!opens(32, LIGHT, (20_000, HD)));
    // The same picture, with few cores and with many.
    assert!(opens(2, HEAVY, (1, 24_000_000)) && !opens(32, HEAVY, (1, 24_000_000)));
}
