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

/// The median time of each of `N` rivals, after a round to warm up. They run in turns, so that a
/// busy machine slows all alike. The least time would favour the one that met a quiet moment.
pub(super) fn race<const N: usize>(
    mut run: impl FnMut(usize) -> Result<Duration>,
) -> Result<[Duration; N]> {
    (0..N).try_for_each(|rival| run(rival).map(drop))?;
    let started = Instant::now();
    let mut times = [const { Vec::new() }; N];
    for round in 0..51 {
        if round >= 7 && started.elapsed() > Duration::from_millis(300) {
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
