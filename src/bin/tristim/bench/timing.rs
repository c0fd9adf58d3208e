//! The frames that are timed, and the clock.

use std::fmt;
use std::time::{Duration, Instant};

use bytemuck::cast_slice_mut;
use tristim::{
    Backend, Channels, Converter, Depth, Format, Image, Result, Space, View, ViewMut, f16,
};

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

/// A conversion between two depths.
#[derive(Clone)]
pub(super) struct Case {
    pub source: (Space, Depth),
    pub target: (Space, Depth),
}

impl Case {
    pub(super) fn spaces(&self) -> [Space; 2] {
        [self.source.0.clone(), self.target.0.clone()]
    }

    /// A source of sRGB noise, and a target.
    pub(super) fn frames(&self, Size { width, height }: Size) -> Result<(Image, Image)> {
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

/// The first rows of two frames, taken to be in `spaces`.
pub(super) fn views<'a>(
    (source, target): &'a mut (Image, Image),
    rows: usize,
    [from, to]: [Space; 2],
) -> Result<(View<'a>, ViewMut<'a>)> {
    let (width, input, output) = (source.width(), source.format(), target.format());
    let [a, b] = [input, output].map(|format| width * format.bytes());
    let room: &mut [u8] = match output.depth {
        Depth::U16 => cast_slice_mut(target.samples_mut::<u16>()?),
        Depth::F16 => cast_slice_mut(target.samples_mut::<f16>()?),
        Depth::F32 => cast_slice_mut(target.samples_mut::<f32>()?),
        _ => target.samples_mut()?,
    };
    Ok((
        View::from_bytes(&source.bytes()[..rows * a], width, rows, a, input, from)?,
        ViewMut::from_bytes(&mut room[..rows * b], width, rows, b, output, to)?,
    ))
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
