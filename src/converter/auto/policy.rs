//! Who does the next pixels of a call. It reads no clock and knows no device, so it can be tested
//! on machines that are only described. Times are in seconds, and those of several callers add up.
//!
//! The CPU starts, and is timed. If the work to come could repay it, the GPU is made ready in the
//! background while the CPU goes on. From then on the work goes to the back end that has been faster
//! of late. The other gets a trial now and then, as far as a small stake covers what it may lose.

/// What the GPU must be able to save before its device is opened, unless that is known to take
/// longer. Drivers take 0.1 s or more.
pub(super) const REPAYS_A_DEVICE: f64 = 0.15;
/// And before a kernel is built on a device that is open.
const REPAYS_A_KERNEL: f64 = 0.04;
/// The bytes a second, there and back together, that no upload and read-back is taken to exceed.
const FASTEST_TRANSFER: f64 = 50e9;
/// The length of a part on the CPU, after which the choice is made again.
const SLICE: f64 = 0.004;
/// The pixels for each thread in the CPU's first part, and all those in the GPU's first trial.
const SAMPLE: usize = 1 << 16;
/// The pixels from which a device's latency no longer counts, so that no trial needs more.
const AMPLE: usize = 1 << 22;
/// What may be lost to the slower back end: this much, and this share of the job.
const STAKE: [f64; 2] = [0.018, 0.02];
/// The trials that the GPU gets in quick succession, at first and whenever it loses the lead.
const QUICK_TRIALS: u32 = 6;
/// The first pause between later trials, and the longest. Each is twice as long as the last.
const PAUSES: [f64; 2] = [0.005, 2.0];
/// The time on each side over which a stall of the GPU is forgotten.
const MEMORY: [f64; 2] = [10.0, 0.25];
/// More callers than this do not keep a GPU any busier.
const MOST_CALLERS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Cpu,
    Gpu,
}

/// What is known of one plan, on calls of about one size.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Record {
    pub kernel: Kernel,
    has_begun: bool,
    /// By [`Side`].
    timings: [Timings; 2],
    /// What trials have taken beyond what the leader would have, less what the GPU has saved since.
    lost: f64,
    /// The trials since the lead last changed.
    trials: u32,
    /// The time that must still be spent before the next.
    pause: f64,
    /// How many other calls may be on the GPU when a part is sent. It grows while they do not hold
    /// each other up.
    company: usize,
    /// The GPU's pace when it last beat the CPU.
    usual_pace: f64,
    /// The share of the GPU's recent time that went beyond that pace. It counts stalls that keep coming.
    lateness: f64,
}

/// How far the GPU is with a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kernel {
    #[default]
    Absent,
    Coming,
    Ready,
}

#[derive(Clone, Copy, Debug)]
struct Timings {
    total: f64,
    /// The time for a pixel in the last few parts, the newest first.
    paces: [f64; 3],
    /// The pixels in the largest part.
    largest: usize,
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
    /// The calls that are on the GPU now.
    pub on_gpu: usize,
    pub is_open: bool,
    /// What opening the device has taken before, or 0.
    pub opening: f64,
    /// The CPU's time so far, on all plans.
    pub spent: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Step {
    Run(Part),
    /// Start to open the device and build the kernel, and ask again.
    Open,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Part {
    pub side: Side,
    pub pixels: usize,
    pub is_trial: bool,
}

impl Part {
    /// So many pixels, or all that are left: a short remainder would be timed badly.
    pub(super) fn of(side: Side, pixels: usize, now: &Situation) -> Self {
        let pixels = if pixels >= now.left / 3 * 2 { now.left } else { pixels };
        Self { side, pixels, is_trial: false }
    }
}

impl Record {
    /// Of callers that share a plan, only one at a time is told to open the device or to run a trial.
    pub(super) fn next(&mut self, now: &Situation) -> Step {
        let (cpu, on_cpu) = (self.timings[0], |pixels| Step::Run(Part::of(Side::Cpu, pixels, now)));
        if cpu.largest == 0 {
            // Callers who come meanwhile have to share the threads.
            let is_first = !std::mem::replace(&mut self.has_begun, true);
            return on_cpu(SAMPLE * if is_first { now.threads } else { 1 });
        }
        let slice = on_cpu(SAMPLE.max((SLICE / cpu.pace()) as usize));
        match self.kernel {
            Kernel::Absent if !self.could_repay(now) => on_cpu(now.left),
            // The first timing includes the start of the threads.
            Kernel::Absent if cpu.paces[1].is_infinite() || cpu.total < SLICE => slice,
            Kernel::Absent => {
                self.kernel = Kernel::Coming;
                Step::Open
            }
            Kernel::Coming => slice,
            Kernel::Ready => match self.trial(now) {
                Some(trial) => {
                    // Its timing sets the true pause, unless the call is abandoned.
                    self.pause = PAUSES[1];
                    Step::Run(Part { is_trial: true, ..trial })
                }
                None if self.leader() == Side::Cpu || now.on_gpu > self.company => slice,
                None => {
                    let pixels = (self.pause.max(2.0 * SLICE) / self.timings[1].pace()) as usize;
                    Step::Run(Part::of(Side::Gpu, pixels.max(SAMPLE), now))
                }
            },
        }
    }

    fn leader(&self) -> Side {
        let [cpu, gpu] = self.timings.map(|timings| timings.pace());
        if gpu < cpu * (1.0 - self.lateness) { Side::Gpu } else { Side::Cpu }
    }

    /// A part for the back end that is behind, if one is due and the stake covers it.
    fn trial(&self, now: &Situation) -> Option<Part> {
        let [cpu, gpu] = self.timings;
        if self.pause > 0.0 {
            return None;
        } else if gpu.largest == 0 {
            return Some(Part::of(Side::Gpu, SAMPLE, now));
        }
        let stake =
            STAKE[0] + STAKE[1] * (cpu.total + gpu.total + self.ahead(now) / 2.0) - self.lost;
        let covered = |stake: f64| (stake / (gpu.pace() - cpu.pace()).abs()) as usize;
        let (side, least, most) = match self.leader() {
            Side::Gpu => {
                (Side::Cpu, cpu.largest.min(SAMPLE * now.threads), (SLICE / cpu.pace()) as usize)
            }
            Side::Cpu => (Side::Gpu, gpu.largest.min(AMPLE), AMPLE),
        };
        // A small trial is mostly latency. A larger one than before allocates buffers, so the stake
        // must cover it again, and such steps should be few.
        let larger = Some(most.min(covered(STAKE[0].min(stake / 3.0))))
            .filter(|pixels| *pixels >= 3 * least);
        let part = Part::of(side, larger.unwrap_or(least), now);
        (least / 2..=covered(stake)).contains(&part.pixels).then_some(part)
    }

    /// The faster back end's time for the work that is known to come. A stream with no end may stop
    /// at any frame, so it counts as a second.
    fn ahead(&self, now: &Situation) -> f64 {
        let pace = self.timings[self.leader() as usize].pace();
        match now.announced {
            u64::MAX => (now.left as f64 * pace).max(1.0),
            announced => announced.max(now.left as u64) as f64 * pace,
        }
    }

    fn could_repay(&self, now: &Situation) -> bool {
        let cpu = self.timings[0];
        let (past, price) = match now.is_open {
            true => (cpu.total, REPAYS_A_KERNEL),
            // A stream with no end outlasts any opening.
            false if now.announced == u64::MAX => (now.spent, REPAYS_A_DEVICE),
            false => (now.spent, REPAYS_A_DEVICE.max(now.opening)),
        };
        // A caller who has been at it for long is likely to go on.
        let work = self.ahead(now).max(past / 2.0);
        work * (1.0 - now.bytes / FASTEST_TRANSFER / cpu.pace()) >= price
    }

    /// Takes the time of a part that [`Record::next`] gave.
    pub(super) fn note(&mut self, Part { side, pixels, is_trial }: Part, time: f64) {
        let (leader, other) = (self.leader(), self.timings[1 - side as usize].pace());
        let loss = time - pixels as f64 * other;
        if is_trial || (side == Side::Gpu && loss < 0.0) {
            self.lost = (self.lost + loss).max(0.0);
        }
        // A driver that is starting takes a core from the CPU.
        self.timings[side as usize].note(pixels, time, self.kernel != Kernel::Coming);
        let kept = (-time / MEMORY[side as usize]).exp();
        self.lateness *= kept;
        if side == Side::Gpu {
            if loss < 0.0 {
                self.usual_pace = self.timings[1].pace();
            }
            if !is_trial {
                self.lateness +=
                    (1.0 - kept) * (1.0 - self.usual_pace / self.timings[1].paces[0]).max(0.0);
            }
            self.company = match self.leader() {
                Side::Gpu => (self.company + usize::from(loss < 0.0)).min(MOST_CALLERS),
                Side::Cpu => self.company / 2,
            };
        }
        if self.leader() != leader {
            // The CPU has no latency and no buffers, so quick trials would show nothing new of it.
            self.trials = if leader == Side::Cpu { QUICK_TRIALS + 6 } else { 0 };
        } else if is_trial {
            self.trials += 1;
        } else {
            self.pause -= time;
            return;
        }
        let doublings = self.trials.checked_sub(QUICK_TRIALS);
        self.pause =
            doublings.map_or(0.0, |count| (PAUSES[0] * f64::from(count).exp2()).min(PAUSES[1]));
    }
}

impl Default for Timings {
    fn default() -> Self {
        Self { total: 0.0, paces: [f64::INFINITY; _], largest: 0 }
    }
}

impl Timings {
    /// What choices go by. Noise and stalls only add, so it is the least.
    fn pace(&self) -> f64 {
        self.paces.into_iter().fold(f64::INFINITY, f64::min)
    }

    fn note(&mut self, pixels: usize, time: f64, is_typical: bool) {
        if is_typical {
            self.paces.rotate_right(1);
            // A coarse clock may show no time at all.
            self.paces[0] = time.max(1e-6) / pixels as f64;
        }
        (self.total, self.largest) = (self.total + time, self.largest.max(pixels));
    }
}
