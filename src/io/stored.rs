//! Pixels as a decoder gives them, and the few changes that make them an [`Image`](crate::Image).

use super::error::{Attempt, Fault};
use crate::pixel::{Alpha, Channels, Depth, Format, zeroed};

/// What a pixel's samples stand for, beside alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Model {
    Gray,
    /// The three channels of any space.
    Color,
    /// Amounts of ink, with zero for none.
    Cmyk,
}

/// Interleaved samples in the machine's byte order, with alpha last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stored {
    pub model: Model,
    pub alpha: Option<Alpha>,
    pub depth: Depth,
}

impl Model {
    pub(super) fn of(channels: Channels) -> Self {
        match channels {
            _ if channels.is_gray() => Self::Gray,
            _ if channels.is_cmyk() => Self::Cmyk,
            _ => Self::Color,
        }
    }

    pub(super) fn channels(self, has_alpha: bool) -> Channels {
        let both = match self {
            Self::Gray => [Channels::Gray, Channels::GrayAlpha],
            Self::Color => [Channels::Rgb, Channels::Rgba],
            Self::Cmyk => [Channels::Cmyk, Channels::CmykAlpha],
        };
        both[usize::from(has_alpha)]
    }

    pub(super) fn samples(self) -> usize {
        self.channels(false).count()
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gray => "grey",
            Self::Color => "colour",
            Self::Cmyk => "CMYK",
        }
    }
}

impl Stored {
    /// Pixels whose alpha, if they have one, is straight.
    pub(super) fn new(model: Model, has_alpha: bool, depth: Depth) -> Self {
        Self { model, alpha: has_alpha.then_some(Alpha::Straight), depth }
    }

    pub(super) fn samples(self) -> usize {
        self.model.samples() + usize::from(self.alpha.is_some())
    }

    pub(super) fn bytes(self) -> usize {
        self.samples() * self.depth.bytes()
    }

    /// Pixels of a format, in their space's own order.
    pub(super) fn of(Format { depth, channels, alpha }: Format) -> Self {
        Self { model: Model::of(channels), alpha: channels.has_alpha().then_some(alpha), depth }
    }

    pub(super) fn format(self) -> Format {
        Format::new(self.depth, self.model.channels(self.alpha.is_some()))
            .with_alpha(self.alpha.unwrap_or_default())
    }

    /// Repeats each grey sample three times.
    pub(super) fn spread_gray(self, gray: &[u8], color: &mut [u8]) {
        fn spread<const SIZE: usize>(gray: &[u8], color: &mut [u8], samples: usize) {
            let from = gray.as_chunks::<SIZE>().0.chunks_exact(samples);
            let to = color.as_chunks_mut::<SIZE>().0.chunks_exact_mut(samples + 2);
            for (from, to) in from.zip(to) {
                to[samples + 1] = from[samples - 1];
                to[..3].fill(from[0]);
            }
        }
        match self.depth.bytes() {
            1 => spread::<1>(gray, color, self.samples()),
            2 => spread::<2>(gray, color, self.samples()),
            _ => spread::<4>(gray, color, self.samples()),
        }
    }
}

/// Turns samples of `size` bytes from a file's byte order to the machine's, or back.
pub(super) fn reorder(bytes: &mut [u8], size: usize, big_endian: bool) {
    if big_endian == cfg!(target_endian = "big") {
        return;
    }
    // As integers, the swaps become vector instructions.
    macro_rules! swap {
        ($type:ty) => {
            for sample in bytes.as_chunks_mut().0 {
                *sample = <$type>::from_be_bytes(*sample).to_le_bytes();
            }
        };
    }
    match size {
        2 => swap!(u16),
        4 => swap!(u32),
        8 => swap!(u64),
        _ => {}
    }
}

/// Rounds f64 samples to f32.
pub(super) fn narrow_doubles(doubles: &[u8], singles: &mut [u8]) {
    for (from, to) in doubles.as_chunks().0.iter().zip(singles.as_chunks_mut().0) {
        *to = (f64::from_ne_bytes(*from) as f32).to_ne_bytes();
    }
}

/// Zeroed bytes for a size that a file chose, or a fault where `vec!` would abort.
pub(super) fn buffer(bytes: usize) -> Attempt<Vec<u8>> {
    zeroed(bytes).map_err(|_| Fault::no_memory(bytes))
}

/// As [`buffer`], but empty, with room for `bytes`.
pub(super) fn reserved(bytes: usize) -> Attempt<Vec<u8>> {
    let mut room = Vec::new();
    room.try_reserve_exact(bytes).map_err(|_| Fault::no_memory(bytes))?;
    Ok(room)
}

/// Checks that memory is there for another crate's codec, which would abort without it.
pub(super) fn require_memory(bytes: usize) -> Attempt {
    // Without `black_box`, an allocation that nothing uses may be optimised away.
    reserved(bytes).map(|room| drop(std::hint::black_box(room)))
}
