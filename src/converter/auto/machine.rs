//! Runs the policy on a machine that is only described.

use super::policy::{Kernel, Part, Record, Side, Situation, Step};

#[derive(Clone, Copy, Debug)]
pub(super) struct Gpu {
    pub opening: f64,
    pub compiling: f64,
    /// Paid by each upload and read-back.
    pub latency: f64,
    /// Bytes a second, there and back together.
    pub bus: f64,
    /// Its arithmetic, in cores.
    pub power: f64,
}

/// What the caller says of a job.
#[derive(Clone, Copy, Debug)]
pub(super) enum Told {
    Length,
    Endless,
    /// Four times what has come, as the command says of a pipe.
    Guess,
    Nothing,
}

/// What slows a back end down.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trouble {
    None,
    /// In every 200 calls, so many in a row are 5 ms late if they meet the GPU.
    Stalls(usize),
    /// This back end is ten times as slow from one share of the job to another.
    Busy(Side, f64, f64),
    /// The driver takes a core while it starts.
    Hindrance,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Case {
    pub cores: usize,
    pub gpu: Gpu,
    pub is_open: bool,
    /// Whether an earlier process has measured the opening.
    pub knows_opening: bool,
    /// A core's time for a pixel, and the pixel's bytes.
    pub plan: (f64, f64),
    /// The calls, and the pixels in each.
    pub job: (usize, usize),
    /// The threads that make the calls. They share the cores, and queue for the GPU.
    pub callers: usize,
    pub told: Told,
    pub trouble: Trouble,
    /// The clock reads up to this share too much.
    pub noise: f64,
}

/// What it takes to make buffers for a larger part than any before. They are powers of two, up to
/// three chunks of 8 MiB.
const GROWING: f64 = 0.005;
const LARGEST_BUFFERS: usize = 32 << 20;

#[derive(Clone, Copy, Default)]
struct Caller {
    clock: f64,
    call: usize,
    left: usize,
    /// What it is doing until `clock`, and how long that takes.
    part: Option<(Part, f64)>,
    /// The bytes of the buffers that it holds on the device.
    buffers: usize,
    /// The last call that was late.
    stalled: Option<usize>,
}

#[derive(Default)]
struct Device {
    /// When its queue will be empty.
    free_at: f64,
    /// The bytes of the buffers that nobody holds. At most six are kept.
    idle: Vec<usize>,
}

pub(super) struct Outcome {
    pub time: f64,
    pub is_opened: bool,
}

impl Case {
    pub(super) fn start_up(&self) -> f64 {
        self.gpu.compiling + if self.is_open { 0.0 } else { self.gpu.opening }
    }

    /// The time of the better back end, if that is asked for by name.
    pub(super) fn best(&self) -> f64 {
        self.run(Some(Side::Cpu)).time.min(self.start_up() + self.run(Some(Side::Gpu)).time)
    }

    /// The time of a part that starts now.
    fn time(
        &self,
        part: Part,
        caller: &mut Caller,
        Device { free_at, idle }: &mut Device,
        kernel: Kernel,
    ) -> f64 {
        let ((work, bytes), pixels) = (self.plan, part.pixels as f64);
        let done =
            (caller.call as f64 + 1.0 - caller.left as f64 / self.job.1 as f64) / self.job.0 as f64;
        let slowness = match self.trouble {
            Trouble::Busy(side, from, to) if side == part.side && (from..to).contains(&done) => {
                10.0
            }
            Trouble::Hindrance if kernel == Kernel::Coming => {
                self.cores as f64 / (self.cores - 1) as f64
            }
            _ => 1.0,
        };
        if part.side == Side::Cpu {
            let cores = (self.cores / self.callers).min(part.pixels.div_ceil(1 << 14)) as f64;
            let memory = (80e9 / self.callers as f64).min(cores * 10e9);
            return 2e-5 + slowness * pixels * (work / cores).max(bytes / memory);
        }
        let needed = ((pixels * bytes) as usize).next_power_of_two().min(LARGEST_BUFFERS);
        caller.buffers = idle.pop().unwrap_or(0);
        let growing = if needed > caller.buffers { GROWING } else { 0.0 };
        caller.buffers = caller.buffers.max(needed);
        let is_late = matches!(self.trouble, Trouble::Stalls(count) if (100..100 + count).contains(&(caller.call % 200)));
        let is_late = is_late && caller.stalled.replace(caller.call) != Some(caller.call);
        *free_at = free_at.max(caller.clock)
            + slowness * pixels * (bytes / self.gpu.bus + work / self.gpu.power)
            + if is_late { 0.005 } else { 0.0 };
        *free_at + self.gpu.latency + growing - caller.clock
    }

    /// Does the job on one back end, or else as `auto` would.
    pub(super) fn run(&self, named: Option<Side>) -> Outcome {
        let ((calls, pixels), mut callers) = (self.job, vec![Caller::default(); self.callers]);
        let (mut record, mut ready_at, mut device) = (Record::default(), None, Device::default());
        let (mut started, mut done, mut spent, mut time, mut seed) = (0, 0, 0.0, 0.0, 1931u32);
        while let Some(i) =
            (0..callers.len()).min_by(|a, b| callers[*a].clock.total_cmp(&callers[*b].clock))
        {
            let is_on_gpu = |(j, other): (usize, &Caller)| {
                i != j && other.part.is_some_and(|(part, _)| part.side == Side::Gpu)
            };
            let on_gpu = callers.iter().enumerate().filter(|it| is_on_gpu(*it)).count();
            let caller = &mut callers[i];
            time = caller.clock;
            if let Some((part, taken)) = caller.part.take() {
                seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                record
                    .note(part, taken * (1.0 + self.noise * f64::from(seed) / f64::from(u32::MAX)));
                match part.side {
                    Side::Cpu => spent += taken,
                    Side::Gpu if device.idle.len() < 6 => device.idle.push(caller.buffers),
                    Side::Gpu => {}
                }
                (caller.left, done) = (caller.left - part.pixels, done + part.pixels);
            }
            if caller.left == 0 && started == calls {
                callers.swap_remove(i);
                continue;
            } else if caller.left == 0 {
                (caller.call, caller.left, started) = (started, pixels, started + 1);
            }
            if ready_at.is_some_and(|ready_at| ready_at <= time) {
                record.kernel = Kernel::Ready;
            }
            let announced = match self.told {
                Told::Length => (calls * pixels - done) as u64,
                Told::Endless => u64::MAX,
                Told::Guess => (4 * started * pixels - (pixels - caller.left)) as u64,
                Told::Nothing => 0,
            };
            let (left, bytes, threads, is_open) =
                (caller.left, self.plan.1, self.cores, self.is_open);
            let opening = if self.knows_opening { self.gpu.opening } else { 0.0 };
            let now =
                &Situation { left, announced, bytes, threads, on_gpu, is_open, opening, spent };
            match named
                .map_or_else(|| record.next(now), |side| Step::Run(Part::of(side, left, now)))
            {
                Step::Open => ready_at = Some(time + self.start_up()),
                Step::Run(part) => {
                    let taken = self.time(part, caller, &mut device, record.kernel);
                    (caller.part, caller.clock) = (Some((part, taken)), time + taken);
                }
            }
        }
        Outcome { time, is_opened: ready_at.is_some() }
    }
}
