//! The crop, the rotation and the mirror of an item.

use heifer_isobmff::boxes::Property;
use heifer_isobmff::{HeifFile, ItemId};

use crate::io::error::{Attempt, Fault};
use crate::io::orient::Turn;

/// The part of a picture that is shown, as it is stored, and the turn that follows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Geometry {
    pub whole: [usize; 2],
    pub corner: [usize; 2],
    pub size: [usize; 2],
    pub turn: Turn,
}

impl Turn {
    /// Adds a mirror of the turned picture's x or y.
    fn mirror(&mut self, axis: usize) {
        self.mirrors[axis ^ usize::from(self.transpose)] ^= true;
    }

    /// EXIF's number for it.
    pub(super) fn orientation(self) -> u8 {
        (1..=8).find(|number| Self::new(*number) == self).unwrap_or(1)
    }
}

impl Geometry {
    pub(super) fn of(file: &HeifFile, item: ItemId, whole: [usize; 2]) -> Attempt<Self> {
        let mut geometry = Self { whole, corner: [0; 2], size: whole, turn: Turn::new(1) };
        for property in file.item_properties(item)? {
            let turn = &mut geometry.turn;
            match *property {
                // A quarter turn to the left swaps the axes, and then the top and the bottom.
                Property::Rotation(quarters) => (0..quarters).for_each(|_| {
                    turn.transpose ^= true;
                    turn.mirror(1);
                }),
                Property::Mirror(swaps_top_and_bottom) => turn.mirror(swaps_top_and_bottom.into()),
                Property::CleanAperture { width, height, horiz_offset, vert_offset } => {
                    let size = [width, height].map(|(a, b)| f64::from(a) / f64::from(b));
                    let shift =
                        [horiz_offset, vert_offset].map(|(a, b)| f64::from(a) / f64::from(b));
                    geometry.crop(size, shift)?;
                }
                _ => {}
            }
        }
        Ok(geometry)
    }

    /// `shift` moves the crop's middle from the picture's, as that has been turned so far.
    fn crop(&mut self, size: [f64; 2], shift: [f64; 2]) -> Attempt {
        for axis in 0..2 {
            let shown = axis ^ usize::from(self.turn.transpose);
            let shift = if self.turn.mirrors[axis] { -shift[shown] } else { shift[shown] };
            let (length, room) = (size[shown].round(), self.size[axis] as f64);
            let start = ((room - length) / 2.0 + shift).floor();
            if !(length >= 1.0 && start >= 0.0 && start + length <= room) {
                return Err(Fault::damaged("its crop lies outside its picture"));
            }
            self.corner[axis] += start as usize;
            self.size[axis] = length as usize;
        }
        Ok(())
    }

    /// The same part of a picture that is stretched over this one.
    pub(super) fn scaled(self, whole: [usize; 2]) -> Self {
        let scale = |v: usize, axis: usize| v as f64 * whole[axis] as f64 / self.whole[axis] as f64;
        let corner = [0, 1].map(|i| (scale(self.corner[i], i).round() as usize).min(whole[i] - 1));
        let size = [0, 1]
            .map(|i| (scale(self.size[i], i).round() as usize).clamp(1, whole[i] - corner[i]));
        Self { whole, corner, size, ..self }
    }
}
