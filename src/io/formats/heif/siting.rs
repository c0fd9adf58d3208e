//! Where HEVC's chroma lies. The decoder passes over that field, so the way to it through a sequence
//! parameter set is walked again here, by sections 7.3 and E.2.1 of ITU-T H.265.

use heifer_hevc_dec::Error;
use heifer_hevc_dec::bitreader::BitReader;
use heifer_hevc_dec::params::Sps;

use crate::video::Siting;

type Read<T = ()> = Result<T, Error>;

/// The siting, if the set gives one. `sps` was parsed from `bytes`, so their counts are within bounds.
pub(super) fn siting(bytes: &[u8], sps: &Sps) -> Read<Option<Siting>> {
    if sps.vui.is_none() || sps.chroma_format_idc != 1 {
        return Ok(None);
    }
    let bits = &mut BitReader::new(bytes);
    skip_to_usability(bits, sps)?;
    // The shape of a pixel, overscan, and the kind of signal with its code points.
    if bits.flag()? && bits.bits(8)? == 255 {
        bits.skip(32)?;
    }
    skip_flagged(bits, 1)?;
    if bits.flag()? {
        bits.skip(4)?;
        skip_flagged(bits, 24)?;
    }
    if !bits.flag()? {
        return Ok(None);
    }
    // Types 3 to 5, which frames lack, get the right column.
    Ok(Some(match bits.ue()? {
        0 | 4 => Siting::Left,
        2 => Siting::TopLeft,
        _ => Siting::Center,
    }))
}

fn skip_flagged(bits: &mut BitReader, count: usize) -> Read {
    if bits.flag()? { bits.skip(count) } else { Ok(()) }
}

/// Numbers in the Exp-Golomb code.
fn skip_numbers(bits: &mut BitReader, count: usize) -> Read {
    (0..count).try_for_each(|_| bits.ue().map(drop))
}

fn skip_to_usability(bits: &mut BitReader, sps: &Sps) -> Read {
    // The profile and the level, of the whole and of each sub-layer that has its own.
    let layers = usize::from(sps.sps_max_sub_layers_minus1);
    bits.skip(8 + 96)?;
    if layers > 0 {
        let flags = bits.bits(16)? >> (16 - 2 * layers);
        bits.skip(
            (88 * (flags & 0xaaaa).count_ones() + 8 * (flags & 0x5555).count_ones()) as usize,
        )?;
    }
    // The set's number, the chroma format, the size and the crop.
    skip_numbers(bits, 4)?;
    if bits.flag()? {
        skip_numbers(bits, 4)?;
    }
    // Depths, the order of pictures, and the sizes of blocks.
    skip_numbers(bits, 3)?;
    let orders = if bits.flag()? { layers + 1 } else { 1 };
    skip_numbers(bits, 3 * orders + 6)?;
    if bits.flag()? && bits.flag()? {
        skip_scaling_lists(bits)?;
    }
    bits.skip(2)?;
    // Blocks of raw samples.
    if bits.flag()? {
        bits.skip(8)?;
        skip_numbers(bits, 2)?;
        bits.skip(1)?;
    }
    skip_references(bits, sps)?;
    bits.skip(3)
}

fn skip_scaling_lists(bits: &mut BitReader) -> Read {
    // For each size of block, its lists and the numbers in one that is not predicted.
    for (lists, numbers) in [(6, 16), (6, 64), (6, 65), (2, 65)] {
        for _ in 0..lists {
            let count = if bits.flag()? { numbers } else { 1 };
            skip_numbers(bits, count)?;
        }
    }
    Ok(())
}

fn skip_references(bits: &mut BitReader, sps: &Sps) -> Read {
    let sizes = &sps.st_rps_num_delta_pocs;
    bits.ue()?;
    for set in 0..sizes.len() {
        if set > 0 && bits.flag()? {
            bits.skip(1)?;
            bits.ue()?;
            for _ in 0..=sizes[set - 1] {
                _ = bits.flag()? || bits.flag()?;
            }
        } else {
            for _ in 0..bits.ue()?.saturating_add(bits.ue()?) {
                bits.ue()?;
                bits.skip(1)?;
            }
        }
    }
    if bits.flag()? {
        for _ in 0..bits.ue()? {
            bits.skip(usize::from(sps.log2_max_pic_order_cnt_lsb) + 1)?;
        }
    }
    Ok(())
}
