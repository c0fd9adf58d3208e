//! Who does the next pixels of a call. It reads no clock and knows no device, so it can be tested
//! on machines that are only described. Times are in seconds.
//!
//! The CPU starts, and is timed. If the work to come could repay it, the GPU is made ready in the
//! background while the CPU goes on. It is then tried on growing parts, and the faster keeps the plan.

/// What the GPU must be able to save before its device is opened. Drivers take 0.1 s or more.
pub(super) const REPAYS_A_DEVICE: f64 = 0.15;
/// And before a kernel is built on a device that is open.
const REPAYS_A_KERNEL: f64 = 0.04;
/// The bytes a second, there and back together, that no upload and read-back is taken to exceed.
const FASTEST_TRANSFER: f64 = 50e9;
/// The length of a part on the CPU, after which the choice is made again.
const SLICE: f64 = 0.008;
/// The pixels for each thread in a plan's first part, and all those in its first trial.
const SAMPLE: usize = 1 << 16;
/// The most trials that a plan gets. Each is four times as large as the last, if the call is.
const TRIALS: u32 = 6;
/// What trials may lose against the CPU: this much, or this share of the job.
const STAKE: [f64; 2] = [0.02, 0.02];

/// What is known of one plan, on calls of about one size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record {
    pub kernel: Kernel,
    cpu: Timings,
    gpu: Timings,
    /// What the GPU has taken beyond what the CPU would have.
    lost: f64,
}

/// How far the GPU is with a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kernel {
    #[default]
    Absent,
    Coming,
    Ready,
}

#[derive(Clone, Copy, Debug, Default)]
struct Timings {
    count: u32,
    total: f64,
    /// The time for a pixel that choices go by. Noise only adds, so it is the least of several.
    pace: f64,
    last_pace: f64,
    last_pixels: usize,
}

/// Where a call stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Situation {
    /// The pixels that this call has left.
    pub left: usize,
    /// The pixels that the caller has said are to come, these among them.
    pub announced: u64,
    /// The bytes that a pixel takes to the device and back.
    pub bytes: f64,
    pub threads: usize,
    pub is_open: bool,
    /// The CPU's time so far, on all plans.
    pub spent: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Cpu(usize),
    Gpu(usize),
    /// Start to open the device and build the kernel, and ask again.
    Open,
}

impl Record {
    pub(super) fn next(&self, now: &Situation) -> Step {
        // A short remainder would be timed badly, so it goes with the part before it.
        let part = |pixels: usize| if pixels >= now.left / 3 * 2 { now.left } else { pixels };
        if self.cpu.count == 0 {
            return Step::Cpu(part(SAMPLE * now.threads));
        }
        let slice = Step::Cpu(part(SAMPLE.max((SLICE / self.cpu.pace) as usize)));
        match self.kernel {
            Kernel::Absent if !self.could_repay(now) => Step::Cpu(now.left),
            // The first timing includes the start of the threads.
            Kernel::Absent if self.cpu.count < 2 || self.cpu.total < SLICE => slice,
            Kernel::Absent => Step::Open,
            Kernel::Coming => slice,
            Kernel::Ready if self.gpu.count == 0 => Step::Gpu(part(SAMPLE)),
            Kernel::Ready if self.gpu.pace < self.cpu.pace => Step::Gpu(now.left),
            Kernel::Ready => {
                // A small trial is mostly latency, and the first ones allocate buffers.
                let pixels = part(self.gpu.last_pixels.saturating_mul(4));
                let at_risk = self.lost + pixels as f64 * (self.gpu.pace - self.cpu.pace);
                let stake = STAKE[0].max(STAKE[1] * (self.cpu.total + self.ahead(now)));
                let tries_again = self.gpu.count < TRIALS && at_risk <= stake;
                if tries_again { Step::Gpu(pixels) } else { Step::Cpu(now.left) }
            }
        }
    }

    /// The CPU's time for the work that is known to come. A stream with no end may stop at any
    /// frame, so it counts as a second.
    fn ahead(&self, now: &Situation) -> f64 {
        match now.announced {
            u64::MAX => (now.left as f64 * self.cpu.pace).max(1.0),
            announced => announced.max(now.left as u64) as f64 * self.cpu.pace,
        }
    }

    fn could_repay(&self, now: &Situation) -> bool {
        let (past, price) = match now.is_open {
            true => (self.cpu.total, REPAYS_A_KERNEL),
            false => (now.spent, REPAYS_A_DEVICE),
        };
        // A caller who has been at it for long is likely to go on.
        let work = self.ahead(now).max(past / 2.0);
        work * (1.0 - now.bytes / FASTEST_TRANSFER / self.cpu.pace) >= price
    }

    /// The CPU goes by its best time, since nothing times it again once it has lost.
    pub(super) fn note_cpu(&mut self, pixels: usize, time: f64) {
        self.cpu.note(pixels, time, self.cpu.pace);
    }

    /// The GPU goes by the better of its last two, so it loses a plan if others come to need it.
    pub(super) fn note_gpu(&mut self, pixels: usize, time: f64) {
        self.gpu.note(pixels, time, self.gpu.last_pace);
        self.lost = (self.lost + time - pixels as f64 * self.cpu.pace).max(0.0);
    }
}

impl Timings {
    fn note(&mut self, pixels: usize, time: f64, earlier: f64) {
        // A coarse clock may show no time at all.
        let pace = time.max(1e-6) / pixels as f64;
        *self = Self {
            count: self.count.saturating_add(1),
            total: self.total + time,
            pace: if self.count == 0 { pace } else { pace.min(earlier) },
            last_pace: pace,
            last_pixels: pixels,
        };
    }
}
