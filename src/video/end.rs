//! The public forms of an end in main memory, each of which becomes a [`Raster`].

use super::{Frame, FrameMut, Raster, Storage};
use crate::pixel::{View, ViewMut};
use crate::space::Space;

/// What [`Converter::convert_frame`](crate::Converter::convert_frame) reads. A [`View`] and a
/// [`Frame`] each convert to one.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Source<'a> {
    /// Packed pixels.
    Pixels(View<'a>),
    /// A frame's planes.
    Frame(Frame<'a>),
    /// One of those with the picture of its gain map, from [`Source::with_gain_map`].
    #[non_exhaustive]
    GainMapped(Box<Source<'a>>, View<'a>),
}

/// What [`Converter::convert_frame`](crate::Converter::convert_frame) writes. A [`ViewMut`] and a
/// [`FrameMut`] each convert to one.
#[derive(Debug)]
#[non_exhaustive]
pub enum Target<'a> {
    /// Packed pixels.
    Pixels(ViewMut<'a>),
    /// A frame's planes.
    Frame(FrameMut<'a>),
}

macro_rules! end {
($end:ident $([$nested:ident])?, $view:ident, $frame:ident $(, $mut:tt)?) => {
        impl<'a> From<$view<'a>> for $end<'a> {
            fn from(view: $view<'a>) -> Self {
                Self::Pixels(view)
            }
        }

        impl<'a> From<$frame<'a>> for $end<'a> {
            fn from(frame: $frame<'a>) -> Self {
                Self::Frame(frame)
            }
        }

        impl<'a> $end<'a> {
            pub(crate) fn space(&self) -> &Space {
                match self {
                    Self::Pixels(view) => view.space(),
                    Self::Frame(frame) => frame.space(),
                    $(Self::$nested(base, _) => base.space(),)?
                }
            }

            pub(crate) fn into_raster(self) -> Raster<&'a $($mut)? [u8]> {
                match self {
                    Self::Pixels($view { bytes, layout }) => {
                        Raster::new(layout.size(), Storage::packed(layout.format), [(bytes, layout.stride)])
                    }
                    Self::Frame(frame) => {
                        let storage = Storage::new(frame.layout(), frame.coding());
                        Raster::new([frame.width(), frame.height()], storage, frame.planes)
                    }
                    $(Self::$nested(base, _) => base.into_raster(),)?
                }
            }
        }
    };
}
impl<'a> Source<'a> {
    /// This source with the picture of its gain map, whose numbers are [`Options::gain_map`](crate::Options::gain_map).
    /// The map is grey or RGB, in integers and of any size. Its space makes no difference.
    #[must_use]
    pub fn with_gain_map(self, map: View<'a>) -> Self {
        Self::GainMapped(Box::new(self), map)
    }

    /// The picture, and then any gain map.
    pub(crate) fn into_rasters(self) -> Vec<Raster<&'a [u8]>> {
        match self {
            Self::GainMapped(base, map) => {
                vec![base.into_raster(), Self::Pixels(map).into_raster()]
            }
            plain => vec![plain.into_raster()],
        }
    }
    pub(crate) fn size(&self) -> [usize; 2] {
        match self {
            Self::Pixels(view) => view.layout.size(),
            Self::Frame(frame) => [frame.width(), frame.height()],
            Self::GainMapped(base, _) => base.size(),
        }
    }
}

end!(Source[GainMapped], View, Frame);
end!(Target, ViewMut, FrameMut, mut);
