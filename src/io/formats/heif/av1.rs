//! AV1, by the `re_rav1d` crate. That tells a picture's colours only once it has decoded it, so the
//! sequence header is read here, by section 5.5 of the specification.

use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

use heifer_isobmff::{HeifFile, ItemId};
use re_rav1d::dav1d::{Decoder, Error, PixelLayout, Settings};

use super::container::raw_property;
use super::picture::{BLOCK, Codec, Survey, Take, Tile};
use super::planes::{Decoded, Signal};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{require_memory, reserved};
use crate::video::Siting;

pub(super) const CODEC: Codec = Codec { survey, decode };

/// The most layers that a picture has.
const LAYERS: usize = 4;
/// The kind of a sequence header's unit, and those that start a frame.
const SEQUENCE: u8 = 1;
const FRAMES: [u8; 2] = [3, 6];
/// The address space of a thread: its stack, and the heap that the C library reserves for it.
const THREAD_BYTES: usize = 68 << 20;

/// The threads that the decoder may start for a tile.
///
/// They wait through `parking_lot`, whose one table of waiting threads a fork copies as it is: with
/// locks that nobody will release, and links into the stacks of threads that are gone. A single
/// thread never waits, so that is what the child of a process gets that has started any.
fn threads(tile: Tile) -> usize {
    static STARTER: AtomicU32 = AtomicU32::new(0);
    let count = rayon::current_num_threads().min(64);
    let fits = |bytes: usize| require_memory(bytes.saturating_add(count * THREAD_BYTES)).is_ok();
    if count == 1 || !tile.alone.is_some_and(fits) {
        return 1;
    }
    let own = std::process::id();
    let starter = STARTER.compare_exchange(0, own, SeqCst, SeqCst).err().unwrap_or(own);
    if starter == own { count } else { 1 }
}

fn decode(file: &HeifFile, tile: Tile, take: Take) -> Attempt {
    let damaged = |_| Fault::damaged("its AV1 data cannot be decoded");
    let (mut settings, item) = (Settings::new(), file.item_data(tile.item)?);
    // A frame that is not shown takes a few bytes, and as long to decode as any other.
    if units(&item).filter(|(kind, _)| FRAMES.contains(kind)).count() > 2 * LAYERS {
        return Err(Fault::damaged("a still picture in it has many frames"));
    }
    let mut data = reserved(item.len())?;
    data.extend_from_slice(&item);
    settings.set_n_threads(threads(tile) as u32);
    settings.set_max_frame_delay(1);
    settings.set_all_layers(false);
    settings.set_frame_size_limit(tile.limit.try_into().unwrap_or(u32::MAX));
    // The decoder aborts the process if it is given nothing.
    if data.is_empty() {
        return Err(Fault::cut());
    }
    let mut decoder = Decoder::with_settings(&settings).map_err(damaged)?;
    decoder
        .send_data(data, None, None, None)
        .or_else(|e| e.is_again().then_some(()).ok_or(e))
        .map_err(damaged)?;
    let mut picture = decoder.get_picture().map_err(damaged)?;
    for _ in 1..LAYERS {
        match decoder.get_picture() {
            Err(Error::Again) => break,
            better => picture = better.map_err(damaged)?,
        }
    }
    let chroma = match picture.pixel_layout() {
        PixelLayout::I400 => None,
        PixelLayout::I420 => Some([2, 2]),
        PixelLayout::I422 => Some([2, 1]),
        PixelLayout::I444 => Some([1, 1]),
    };
    let planes =
        Vec::from_iter((0..chroma.map_or(1, |_| 3)).map(|i: usize| picture.plane(i.into())));
    let planes =
        planes.iter().enumerate().map(|(i, it)| (&it[..], picture.stride(i.into()) as usize));
    let size = [picture.width(), picture.height()].map(|v| v as usize);
    take(&Decoded { size, bits: picture.bit_depth() as u32, chroma, planes: planes.collect() })
}

fn survey(file: &HeifFile, item: ItemId) -> Attempt<Survey> {
    let configuration = raw_property(file, item, b"av1C").and_then(|bytes| bytes.get(4..));
    let found = sequence_header(&file.item_data(item)?).or_else(|| sequence_header(configuration?));
    found.ok_or_else(|| Fault::damaged("its picture has no header"))
}

/// Bytes, and how many of their bits have been read.
struct Bits<'a>(&'a [u8], usize);

impl Bits<'_> {
    fn take(&mut self, count: usize) -> Option<usize> {
        let start = self.1;
        self.1 += count;
        (start..self.1).try_fold(0, |sum, i| {
            Some(sum << 1 | usize::from(self.0.get(i / 8)? >> (7 - i % 8) & 1))
        })
    }

    fn flag(&mut self) -> Option<bool> {
        Some(self.take(1)? == 1)
    }

    /// A flag, and so many bits if it is set.
    fn optional(&mut self, count: usize) -> Option<Option<usize>> {
        Some(if self.flag()? { Some(self.take(count)?) } else { None })
    }
}

/// The kind and the contents of each unit, up to one that is cut short.
fn units(mut bytes: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let head = *bytes.split_off_first()?;
        bytes = bytes.get(usize::from(head >> 2 & 1)..)?;
        let mut length = bytes.len();
        if head & 2 != 0 {
            let digits = bytes.iter().take(8).position(|byte| byte & 0x80 == 0)?;
            let digits = bytes.split_off(..=digits)?.iter().rev();
            length = digits.fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7f));
        }
        Some((head >> 3 & 15, bytes.split_off(..length)?))
    })
}

fn sequence_header(bytes: &[u8]) -> Option<Survey> {
    let bits = &mut Bits(units(bytes).find(|(kind, _)| *kind == SEQUENCE)?.1, 0);
    let (profile, is_still, is_reduced) = (bits.take(3)?, bits.flag()?, bits.flag()?);
    if is_reduced {
        bits.take(5)?;
    } else {
        skip_operating_points(bits)?;
    }
    let lengths = [bits.take(4)?, bits.take(4)?];
    let size = [bits.take(lengths[0] + 1)?, bits.take(lengths[1] + 1)?].map(|v| v as u64 + 1);
    skip_tools(bits, is_reduced)?;
    let is_upscaled = bits.take(3)? & 4 != 0;
    let signal = color(bits, profile)?;
    bits.take(signal.chroma.is_some().into())?;
    // Upscaling and grain each make another picture, and a layer keeps the one that it builds on.
    let frames = [true, is_upscaled, bits.flag()?, !is_still].map(u64::from).iter().sum::<u64>();
    let frame = signal.bytes(BLOCK, signal.bits.div_ceil(8));
    // The filters keep a few rows of each block, and tables for each 4x4 pixels.
    Some(Survey { signal, size, memory: frames * frame + frame / 2 + BLOCK })
}

fn skip_tools(bits: &mut Bits, is_reduced: bool) -> Option<()> {
    if !is_reduced {
        bits.optional(7)?;
    }
    bits.take(3)?;
    if !is_reduced {
        let has_order_hints = bits.take(5)? & 1 == 1;
        bits.take(2 * usize::from(has_order_hints))?;
        if (bits.flag()? || bits.flag()?) && !bits.flag()? {
            bits.take(1)?;
        }
        bits.take(3 * usize::from(has_order_hints))?;
    }
    Some(())
}

fn skip_operating_points(bits: &mut Bits) -> Option<()> {
    let mut delay_bits = None;
    if bits.optional(64)?.is_some() {
        if bits.flag()? {
            let zeros = (0..32).take_while(|_| bits.flag() == Some(false)).count();
            bits.take(zeros % 32)?;
        }
        delay_bits = bits.optional(5)?;
        bits.take(delay_bits.map_or(0, |_| 42))?;
    }
    let has_display_delays = bits.flag()?;
    for _ in 0..=bits.take(5)? {
        let level = bits.take(17)? & 31;
        bits.take(usize::from(level > 7))?;
        if let Some(count) = delay_bits {
            bits.optional(2 * (count + 1) + 1)?;
        }
        if has_display_delays {
            bits.optional(4)?;
        }
    }
    Some(())
}

fn color(bits: &mut Bits, profile: usize) -> Option<Signal> {
    let depth = match bits.flag()? {
        true if profile == 2 && bits.flag()? => 12,
        true => 10,
        false => 8,
    };
    let is_gray = profile != 1 && bits.flag()?;
    let points =
        bits.optional(24)?.map_or([2; 3], |all| [16, 8, 0].map(|at| (all >> at & 255) as u16));
    let is_srgb = !is_gray && points == [1, 13, 0];
    let is_full_range = is_srgb || bits.flag()?;
    let chroma = match profile {
        _ if is_gray => None,
        _ if is_srgb => Some([1, 1]),
        0 => Some([2, 2]),
        1 => Some([1, 1]),
        _ if depth < 12 => Some([2, 1]),
        _ => Some(bits.optional(1)?.map_or([1, 1], |down| [2, 1 + down])),
    };
    let siting = match if chroma == Some([2, 2]) { bits.take(2)? } else { 0 } {
        1 => Siting::Left,
        2 => Siting::TopLeft,
        _ => Siting::Center,
    };
    Some(Signal { bits: depth, chroma, siting, points, is_full_range })
}
