//! The frames that are timed, and the clock.

use std::fmt;
use std::time::{Duration, Instant};

use tristim::{Backend, Channels, Converter, Depth, Format, Image, Result, Space};

pub(super) const WIDTH: usize = 3840;
pub(super) const HEIGHT: usize = 2160;

/// A conversion between two depths.
#[derive(Clone)]
pub(super) struct Case {
    pub source: (Space, Depth),
    pub target: (Space, Depth),
}

impl Case {
    /// A source of sRGB noise, and a target.
    pub(super) fn frames(&self, width: usize, height: usize) -> Result<(Image, Image)> {
        let image = |(space, depth): (Space, Depth)| {
            Image::new(width, height, Format::new(depth, Channels::Rgb), space)
        };
        let mut noise = image((Space::SRGB, Depth::U8))?;
        let mut state = 1u32;
        noise.samples_mut::<u8>()?.fill_with(|| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        });
        let mut source = image(self.source.clone())?;
        Converter::new(Backend::Cpu)?.convert(noise.view(), source.view_mut())?;
        Ok((source, image(self.target.clone())?))
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} to {} {}", self.source.0, self.source.1, self.target.0, self.target.1)
    }
}

pub(super) fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let started = Instant::now();
    work()?;
    Ok(started.elapsed())
}

/// The least time of each of `N` rivals. They run in turns, so that a busy machine slows all alike.
pub(super) fn race<const N: usize>(
    mut run: impl FnMut(usize) -> Result<Duration>,
) -> Result<[Duration; N]> {
    let started = Instant::now();
    let mut best = [Duration::MAX; N];
    for round in 0..50 {
        if round >= 5 && started.elapsed() > Duration::from_millis(300) {
            break;
        }
        for (rival, best) in best.iter_mut().enumerate() {
            *best = run(rival)?.min(*best);
        }
    }
    Ok(best)
}

/// Mpx/s for a frame, to one decimal.
pub(super) fn speed(time: Duration) -> f64 {
    ((WIDTH * HEIGHT) as f64 / time.as_secs_f64() / 1e5).round() / 10.0
}
