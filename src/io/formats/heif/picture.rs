//! One picture of a HEIF file, which is a coded item or a grid of them.

use std::sync::{Mutex, PoisonError};

use heifer_isobmff::boxes::{ColorInfo, Property};
use heifer_isobmff::{HeifFile, ItemId};
use rayon::prelude::*;

use super::container::property;
use super::planes::{Decoded, Planes, Signal};
use crate::io::error::{Attempt, Fault};
use crate::io::file_format::FileFormat;
use crate::io::formats::unbuilt;
use crate::io::stored::require_memory;

/// A tile's way to planes.
pub(super) struct Codec {
    /// Reads only the bitstream's header.
    pub survey: fn(&HeifFile, ItemId) -> Attempt<Signal>,
    pub decode: fn(&HeifFile, Tile, Take) -> Attempt,
}

/// What is given a tile's planes.
pub(super) type Take<'a> = &'a dyn Fn(&Decoded) -> Attempt;

#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub item: ItemId,
    /// The most pixels that it may turn out to have.
    pub limit: u64,
    /// Whether it is the only one, so that no other keeps the threads busy.
    #[cfg_attr(not(feature = "avif"), expect(dead_code))]
    pub is_alone: bool,
}

pub(super) struct Picture {
    pub size: [usize; 2],
    pub signal: Signal,
    /// Row by row.
    pub tiles: Vec<ItemId>,
    columns: usize,
    tile_size: [usize; 2],
    codec: Codec,
}

impl Picture {
    pub(super) fn of(file: &HeifFile, item: ItemId) -> Attempt<Self> {
        let grid =
            (file.item(item)?.item_type.0 == *b"grid").then(|| file.grid(item)).transpose()?;
        let tiles = grid.map_or(vec![item], |_| file.referenced_items(item, b"dimg").to_vec());
        let first = *tiles.first().ok_or_else(|| Fault::damaged("its grid has no tiles"))?;
        let tile_size = file.image_size(first)?.ok_or_else(|| Fault::damaged("it has no size"))?;
        let tile_size = [tile_size.0, tile_size.1].map(|v| v as usize);
        let counts = grid.map_or([1; 2], |grid| [grid.columns, grid.rows].map(usize::from));
        let size =
            grid.map_or(tile_size, |it| [it.output_width, it.output_height].map(|v| v as usize));

        let codec = codec(file, first)?;
        let mut signal = (codec.survey)(file, first)?;
        // The container's word counts before the bitstream's.
        if let Some(&ColorInfo::Nclx { primaries, transfer, matrix, full_range }) =
            property(file, item, |it| match it {
                Property::Color(nclx @ ColorInfo::Nclx { .. }) => Some(nclx),
                _ => None,
            })
        {
            (signal.points, signal.is_full_range) = ([primaries, transfer, matrix], full_range);
        }
        let fits = |i: usize| {
            let is_even = counts[i] == 1 || tile_size[i] % signal.chroma.map_or(1, |it| it[i]) == 0;
            tile_size[i] > 0 && size[i].div_ceil(tile_size[i]) == counts[i] && is_even
        };
        if tiles.len() != counts[0] * counts[1] || !(0..2).all(fits) {
            return Err(Fault::damaged("its tiles do not cover its picture"));
        }
        // So that a cut file is refused at once, and not after most of it has been decoded.
        tiles.iter().try_for_each(|tile| file.item_data(*tile).map(drop))?;
        Ok(Self { size, signal, tiles, columns: counts[0], tile_size, codec })
    }

    /// The pixels that decoding makes.
    pub(super) fn pixels(&self) -> u64 {
        let [width, height] = self.tile_size.map(|v| v as u64);
        (width * height).saturating_mul(self.tiles.len() as u64)
    }

    pub(super) fn decode(&self, file: &HeifFile) -> Attempt<Planes> {
        let [width, height] = self.tile_size;
        // Encoders pad a picture to whole blocks.
        let (limit, is_alone) =
            ((width as u64 + 128) * (height as u64 + 128), self.tiles.len() == 1);
        let planes = Mutex::new(Planes::new(self.signal, self.size)?);
        require_memory(
            (limit as usize)
                .saturating_mul(12 * self.tiles.len().min(rayon::current_num_threads())),
        )?;
        self.tiles.par_iter().enumerate().try_for_each(|(i, &item)| {
            let corner = [i % self.columns * width, i / self.columns * height];
            (self.codec.decode)(file, Tile { item, limit, is_alone }, &|tile| {
                planes.lock().unwrap_or_else(PoisonError::into_inner).paste(
                    tile,
                    corner,
                    self.tile_size,
                )
            })
        })?;
        Ok(planes.into_inner().unwrap_or_else(PoisonError::into_inner))
    }
}

fn codec(file: &HeifFile, item: ItemId) -> Attempt<Codec> {
    match file.item(item)?.item_type {
        #[cfg(feature = "avif")]
        kind if kind.0 == *b"av01" => Ok(super::av1::CODEC),
        #[cfg(feature = "heic")]
        kind if kind.0 == *b"hvc1" => Ok(super::hevc::CODEC),
        kind if kind.0 == *b"av01" => Err(unbuilt(FileFormat::Avif)),
        kind if kind.0 == *b"hvc1" => Err(unbuilt(FileFormat::Heic)),
        kind => Err(Fault::unread(format_args!("HEIF pictures of the kind \"{kind}\""), "libheif")),
    }
}
