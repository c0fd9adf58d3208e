//! HEVC, by the `heifer-hevc-dec` crate.

use heifer_hevc_dec::Error;
use heifer_hevc_dec::decoder::{DecodeOptions, decode_picture};
use heifer_hevc_dec::nal::{NalUnit, NalUnitType, split_annex_b};
use heifer_hevc_dec::params::Sps;
use heifer_isobmff::{HeifFile, ItemId};

use super::picture::{BLOCK, Codec, Survey, Take, Tile};
use super::planes::{Decoded, Signal};
use super::siting::siting;
use crate::io::error::{Attempt, Fault};
use crate::video::Siting;

pub(super) const CODEC: Codec = Codec { survey, decode };

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Unimplemented(what) if what.contains("size limit") => {
                Self::damaged("a picture in it is not what its header says")
            }
            Error::Unimplemented(what) => {
                Self::unread(format_args!("HEIC files like this ({what})"), "libheif")
            }
            other => Self::damaged(other),
        }
    }
}

fn chroma(format: u8) -> Option<[usize; 2]> {
    [None, Some([2, 2]), Some([2, 1]), Some([1, 1])][usize::from(format & 3)]
}

fn survey(file: &HeifFile, item: ItemId) -> Attempt<Survey> {
    let stream = file.hevc_bitstream(item)?;
    let mut units = split_annex_b(&stream).flat_map(NalUnit::parse);
    let unit = units.find(|unit| unit.header.unit_type == NalUnitType::Sps);
    let unit = unit.ok_or_else(|| Fault::damaged("its picture has no header"))?;
    let sps = Sps::parse(&unit.rbsp)?;
    if sps.chroma_format_idc != 0 && sps.bit_depth_chroma != sps.bit_depth_luma {
        return Err(Fault::unread("pictures whose luma and chroma differ in depth", "libheif"));
    }
    let points = sps.vui.as_ref().map_or([2; 3], |vui| {
        [vui.colour_primaries, vui.transfer_characteristics, vui.matrix_coeffs].map(u16::from)
    });
    let signal = Signal {
        bits: sps.bit_depth_luma.into(),
        chroma: chroma(sps.chroma_format_idc),
        // libheif puts chroma in the middle, and does not say so.
        siting: siting(&unit.rbsp, &sps)?.unwrap_or(Siting::Center),
        points,
        is_full_range: sps.vui.is_some_and(|vui| vui.video_full_range_flag),
    };
    let size = [sps.pic_width_in_luma_samples, sps.pic_height_in_luma_samples].map(u64::from);
    // Two copies of the planes, one more of a plane for its filter, and tables for each 4x4 pixels.
    Ok(Survey { signal, size, memory: 2 * signal.bytes(BLOCK, 2) + 4 * BLOCK })
}

fn decode(file: &HeifFile, tile: Tile, take: Take) -> Attempt {
    let options = DecodeOptions { max_pixels: tile.limit, verify_hash: true, ..Default::default() };
    let frame = decode_picture(&file.hevc_bitstream(tile.item)?, options)?;
    let (bits, widths) = (u32::from(frame.bit_depth[0]), frame.widths.map(|v| v as usize));
    let narrowed = frame.planes.each_ref().map(|plane| match bits {
        8 => plane.iter().map(|sample| *sample as u8).collect(),
        _ => Vec::new(),
    });
    let planes = (0..3).map(|i| match bits {
        8 => (&narrowed[i][..], widths[i]),
        _ => (bytemuck::cast_slice(&frame.planes[i]), 2 * widths[i]),
    });
    let size = [widths[0], frame.heights[0] as usize];
    take(&Decoded { size, bits, chroma: chroma(frame.chroma_format), planes: planes.collect() })
}
