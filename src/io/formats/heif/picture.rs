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
    pub survey: fn(&HeifFile, ItemId) -> Attempt<Survey>,
    pub decode: fn(&HeifFile, Tile, Take) -> Attempt,
}

/// What a bitstream's header says.
pub(super) struct Survey {
    pub signal: Signal,
    /// The width and height that are coded, with any padding.
    pub size: [u64; 2],
    /// The most bytes that the decoder takes for [`BLOCK`] pixels.
    pub memory: u64,
}

/// Pixels that are 64 squared. A tile costs at least as much, since it starts a decoder.
pub(super) const BLOCK: u64 = 64 * 64;
/// The bytes that a decoder takes whatever its picture's size.
const DECODER_BYTES: u64 = 8 << 20;
/// The address space that glibc maps as a thread starts its heap, which one may do at any moment.
const HEAP_BYTES: usize = 128 << 20;

/// What is given a tile's planes.
pub(super) type Take<'a> = &'a dyn Fn(&Decoded) -> Attempt;

#[derive(Clone, Copy)]
pub(super) struct Tile {
    pub item: ItemId,
    /// The most pixels that it may turn out to have.
    pub limit: u64,
    /// The bytes that decoding it takes, if it is the only one, so that no other keeps the threads busy.
    #[cfg_attr(not(feature = "avif"), expect(dead_code))]
    pub alone: Option<usize>,
}

pub(super) struct Picture {
    pub size: [usize; 2],
    pub signal: Signal,
    /// Row by row.
    pub tiles: Vec<ItemId>,
    columns: usize,
    tile_size: [usize; 2],
    /// The pixels that a tile is coded in, and the bytes that its decoder takes.
    coded: u64,
    memory: u64,
    codec: Codec,
}

impl Picture {
    pub(super) fn of(file: &HeifFile, item: ItemId) -> Attempt<Self> {
        let grid =
            (file.item(item)?.item_type.0 == *b"grid").then(|| file.grid(item)).transpose()?;
        let tiles = grid.map_or(vec![item], |_| file.referenced_items(item, b"dimg").to_vec());
        let counts = grid.map_or([1; 2], |grid| [grid.columns, grid.rows].map(usize::from));
        let size = grid.map(|it| [it.output_width, it.output_height].map(|v| v as usize));
        Self::of_tiles(file, item, tiles, counts, size)
    }

    /// Other tiles, of which each lies where one of this picture's does.
    pub(super) fn beside(&self, file: &HeifFile, tiles: Vec<ItemId>) -> Attempt<Self> {
        let counts = [self.columns, self.tiles.len() / self.columns];
        Self::of_tiles(file, tiles[0], tiles, counts, Some(self.size))
    }

    /// `item` has the properties. With no `size`, the picture has that of its one tile.
    fn of_tiles(
        file: &HeifFile,
        item: ItemId,
        tiles: Vec<ItemId>,
        counts: [usize; 2],
        size: Option<[usize; 2]>,
    ) -> Attempt<Self> {
        let first = *tiles.first().ok_or_else(|| Fault::damaged("its grid has no tiles"))?;
        let tile_size = file.image_size(first)?.ok_or_else(|| Fault::damaged("it has no size"))?;
        let tile_size = [tile_size.0, tile_size.1].map(|v| v as usize);
        let (size, codec) = (size.unwrap_or(tile_size), codec(file, first)?);
        let Survey { mut signal, size: coded, memory } = (codec.survey)(file, first)?;
        // Encoders pad a picture to whole blocks, and so do decoders.
        let coded = [0, 1].map(|i| coded[i].clamp(tile_size[i] as u64, tile_size[i] as u64 + 128));
        let blocks = coded.map(|side| side.div_ceil(128) * 2).into_iter().product::<u64>();
        let memory = blocks.saturating_mul(memory).saturating_add(DECODER_BYTES);
        let coded = coded[0].saturating_mul(coded[1]);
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
        Ok(Self { size, signal, tiles, columns: counts[0], tile_size, coded, memory, codec })
    }

    /// The pixels that decoding makes.
    pub(super) fn pixels(&self) -> u64 {
        self.coded.max(BLOCK).saturating_mul(self.tiles.len() as u64)
    }

    pub(super) fn decode(&self, file: &HeifFile) -> Attempt<Planes> {
        let ([width, height], count) = (self.tile_size, self.tiles.len());
        let planes = Mutex::new(Planes::new(self.signal, self.size)?);
        let memory = usize::try_from(self.memory).unwrap_or(usize::MAX);
        let together = memory.saturating_mul(count.min(rayon::current_num_threads()));
        let room = together.saturating_add(together.min(HEAP_BYTES));
        require_memory(room)?;
        let (limit, alone) = (self.coded, (count == 1).then_some(room));
        self.tiles.par_iter().enumerate().try_for_each(|(i, &item)| {
            let corner = [i % self.columns * width, i / self.columns * height];
            (self.codec.decode)(file, Tile { item, limit, alone }, &|tile| {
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
