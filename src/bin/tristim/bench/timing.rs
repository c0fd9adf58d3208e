//! The size that is timed, and the clock.

use std::time::{Duration, Instant};

use tristim::Result;

/// A frame's size in pixels.
#[derive(Clone, Copy)]
pub(super) struct Size {
    pub width: usize,
    pub height: usize,
}

impl Size {
    pub(super) fn halved(self) -> Self {
        Self { width: self.width.div_ceil(2), height: self.height.div_ceil(2) }
    }
    pub(super) fn parse(text: &str) -> Result<Self, &'static str> {
        let side = |side: &str| side.parse().ok().filter(|side| (1..=16_384).contains(side));
        let size = text.split_once(['x', 'X']).and_then(|(a, b)| side(a).zip(side(b)));
        size.map(|(width, height)| Self { width, height })
            .ok_or("write it as 3840x2160, with each side from 1 to 16384")
    }

    pub(super) fn pixels(self) -> usize {
        self.width * self.height
    }

    /// In Mpx/s.
    pub(super) fn speed(self, time: Duration) -> f64 {
        rounded(self.pixels() as f64 / time.as_secs_f64() / 1e6)
    }
}

/// To two decimals.
pub(super) fn rounded(value: f64) -> f64 {
    (value * 100.0).round() / 100.0
}

pub(super) fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let started = Instant::now();
    work()?;
    Ok(started.elapsed())
}

/// Time that is shared out among the things that are still to be timed.
pub(super) struct Budget {
    end: Instant,
    parts: u32,
}

impl Budget {
    pub(super) fn new(time: Duration, parts: usize) -> Self {
        Self { end: Instant::now() + time, parts: parts as u32 }
    }

    pub(super) fn share(&mut self) -> Duration {
        let share = self.end.saturating_duration_since(Instant::now()) / self.parts.max(1);
        self.parts = self.parts.saturating_sub(1);
        share
    }
}

/// The median time of each of `N` rivals, after a round to warm up. They run in turns, so that a
/// busy machine slows all alike. The least time would favour the one that met a quiet moment.
/// After the first round, none starts unless it should end within `allowed`.
pub(super) fn race<const N: usize>(
    allowed: Duration,
    mut run: impl FnMut(usize) -> Result<Duration>,
) -> Result<[Duration; N]> {
    let started = Instant::now();
    (0..N).try_for_each(|rival| run(rival).map(drop))?;
    let (warm, mut times) = (Instant::now(), [const { Vec::new() }; N]);
    for round in 0..51 {
        let is_enough = round >= 7 && warm.elapsed() > Duration::from_millis(300);
        if is_enough || (round > 0 && started.elapsed() + warm.elapsed() / round > allowed) {
            break;
        }
        for (rival, times) in times.iter_mut().enumerate() {
            times.push(run(rival)?);
        }
    }
    Ok(times.map(|mut times| {
        times.sort();
        times[times.len() / 2]
    }))
}
