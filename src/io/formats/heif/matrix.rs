//! The matrices of ITU-T H.273, section 8.3.

use super::planes::Signal;
use crate::io::error::{Attempt, Fault};
use crate::space::{self, h273, primaries};
use crate::video;

/// How the planes stand for R′G′B′.
#[derive(Clone, Copy)]
pub(super) enum Matrix {
    /// One that frames have.
    Video(video::Matrix),
    /// From Y′CbCr with other weights of luma.
    Weighted(space::Matrix),
    /// The planes are green, blue and red.
    Identity,
    YCgCo,
    /// Its reversible form, whose samples have so many bits more than the colours.
    Lifted(u32),
}

impl Matrix {
    pub(super) fn of(signal: &Signal) -> Attempt<Self> {
        let weighted = |r, b| Self::Weighted(space::Matrix::luma_and_chroma(r, b).inverse());
        Ok(match (signal.chroma, signal.points) {
            (None, _) | (_, [.., 2 | 5 | 6]) => Self::Video(video::Matrix::Bt601),
            // 12 is the matrix of the primaries, which are sRGB's unless they are said.
            (_, [.., 1] | [1 | 2, _, 12]) => Self::Video(video::Matrix::Bt709),
            (_, [.., 9] | [9, _, 12]) => Self::Video(video::Matrix::Bt2020),
            (_, [.., 0]) => Self::Identity,
            (_, [.., 4]) => weighted(0.30, 0.11),
            (_, [.., 7]) => weighted(0.212, 0.087),
            (_, [.., 8]) => Self::YCgCo,
            (_, [.., 16]) => Self::Lifted(2),
            (_, [.., 17]) => Self::Lifted(1),
            (_, [gamut, _, 12]) => {
                let [r, _, b] = luminances(gamut).ok_or_else(|| {
                    Fault::unsupported(format_args!("pictures with H.273's primaries {gamut}"))
                })?;
                weighted(r, b)
            }
            (_, [.., other]) => {
                let what = format_args!("pictures with H.273's matrix {other}");
                return Err(Fault::unread(what, "FFmpeg"));
            }
        })
    }

    pub(super) fn extra_bits(self) -> u32 {
        if let Self::Lifted(bits) = self { bits } else { 0 }
    }

    /// From a pixel's three codes to R′G′B′, in which white is 1.
    pub(super) fn decoder(self, signal: &Signal) -> impl Fn([f64; 3]) -> [f64; 3] + use<> {
        let middle = f64::from(1 << (signal.bits - 1));
        let unit = f64::from(1 << (signal.bits - self.extra_bits())) / 256.0;
        let (black, per_luma, per_chroma) = match signal.is_full_range {
            true => (0.0, (256.0 * unit - 1.0).recip(), (256.0 * unit - 1.0).recip()),
            false => (16.0 * unit, (219.0 * unit).recip(), (224.0 * unit).recip()),
        };
        let level = move |code: f64| (code - black) * per_luma;
        let weighted = match self {
            Self::Video(matrix) => matrix.encoding().inverse(),
            Self::Weighted(matrix) => matrix,
            _ => space::Matrix::IDENTITY,
        };
        move |[y, first, second]| {
            let (u, v) = (first - middle, second - middle);
            match self {
                Self::Video(_) | Self::Weighted(_) => {
                    weighted * [level(y), u * per_chroma, v * per_chroma]
                }
                Self::Identity => [second, y, first].map(level),
                Self::YCgCo => [y - u + v, y + u, y - u - v].map(level),
                Self::Lifted(_) => {
                    let (green, orange) = (u.round(), v.round());
                    let mean = y - (green / 2.0).floor();
                    let blue = mean - (orange / 2.0).floor();
                    [blue + orange, mean + green, blue].map(level)
                }
            }
        }
    }
}

/// Of red, green and blue in the primaries that have a code.
fn luminances(gamut: u16) -> Option<[f64; 3]> {
    const LINEAR: u8 = 8;
    let space = h273::space(gamut.try_into().ok()?, LINEAR).ok()?;
    Some(primaries::to_xyz(&space.primaries()?, space.white()).0[1])
}
