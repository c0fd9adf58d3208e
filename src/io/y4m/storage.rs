//! The `C` tag, which says how frames are stored.

use crate::video::{Layout, Siting};

/// Two kinds of frame have no [`Layout`], and are read as the nearest that has one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Storage {
    Plain,
    /// 4:4:4, and then a plane of alpha.
    Alpha,
    /// 4:1:1, read as 4:2:2.
    Quarter,
}

/// Each tag but those of [`SITED`]. Depths of 9 and 14 bits are met nowhere else.
const PLAIN: [(&str, Layout); 22] = [
    ("422", Layout::YUV422P),
    ("444", Layout::YUV444P),
    ("420p9", Layout::YUV420P16.with_bits("yuv420p9le", 9)),
    ("422p9", Layout::YUV422P16.with_bits("yuv422p9le", 9)),
    ("444p9", Layout::YUV444P16.with_bits("yuv444p9le", 9)),
    ("420p10", Layout::YUV420P10),
    ("422p10", Layout::YUV422P10),
    ("444p10", Layout::YUV444P10),
    ("420p12", Layout::YUV420P12),
    ("422p12", Layout::YUV422P12),
    ("444p12", Layout::YUV444P12),
    ("420p14", Layout::YUV420P16.with_bits("yuv420p14le", 14)),
    ("422p14", Layout::YUV422P16.with_bits("yuv422p14le", 14)),
    ("444p14", Layout::YUV444P16.with_bits("yuv444p14le", 14)),
    ("420p16", Layout::YUV420P16),
    ("422p16", Layout::YUV422P16),
    ("444p16", Layout::YUV444P16),
    ("mono", Layout::GRAY),
    ("mono9", Layout::GRAY16.with_bits("gray9le", 9)),
    ("mono10", Layout::GRAY10),
    ("mono12", Layout::GRAY16.with_bits("gray12le", 12)),
    ("mono16", Layout::GRAY16),
];

/// The tags of `yuv420p`, which alone say a siting. Of two for one siting, the first is written.
const SITED: [(&str, Siting); 4] = [
    ("420mpeg2", Siting::Left),
    ("420jpeg", Siting::Center),
    ("420", Siting::Center),
    ("420paldv", Siting::TopLeft),
];

/// Whether Y4M can hold frames of a layout. It holds the planar ones and the grey ones.
pub fn holds(layout: Layout) -> bool {
    tag(layout, None).is_some()
}

pub(super) fn tag(layout: Layout, siting: Option<Siting>) -> Option<&'static str> {
    if layout == Layout::YUV420P {
        return SITED.iter().find(|row| row.1 == siting.unwrap_or(Siting::Left)).map(|row| row.0);
    }
    PLAIN.iter().find(|row| row.1 == layout).map(|row| row.0)
}

pub(super) fn parse(tag: &str) -> Option<(Layout, Option<Siting>, Storage)> {
    let sited = SITED.iter().find(|row| row.0 == tag);
    Some(match (tag, sited) {
        (_, Some((_, siting))) => (Layout::YUV420P, Some(*siting), Storage::Plain),
        ("444alpha", _) => (Layout::YUV444P, None, Storage::Alpha),
        ("411", _) => (Layout::YUV422P, None, Storage::Quarter),
        _ => (PLAIN.iter().find(|row| row.0 == tag)?.1, None, Storage::Plain),
    })
}

impl Storage {
    /// The bytes in the stream of a frame that is read as `layout`.
    pub(super) fn bytes(self, layout: Layout, width: usize, height: usize) -> usize {
        match self {
            Self::Plain => layout.frame_bytes(width, height),
            Self::Alpha => width.saturating_mul(height).saturating_mul(4),
            Self::Quarter => width.saturating_add(2 * width.div_ceil(4)).saturating_mul(height),
        }
    }

    /// What reading changes, for a remark.
    pub(super) fn change(self) -> Option<&'static str> {
        match self {
            Self::Plain => None,
            Self::Alpha => Some("its alpha is left out"),
            Self::Quarter => Some("its 4:1:1 chroma is widened to 4:2:2"),
        }
    }

    /// Turns a frame's bytes in the stream into those of its layout.
    pub(super) fn unpack(self, bytes: &mut Vec<u8>, width: usize, height: usize) {
        match self {
            Self::Plain => {}
            Self::Alpha => bytes.truncate(3 * width * height),
            Self::Quarter => {
                let chroma = bytes.split_off(width * height);
                for row in chroma.chunks_exact(width.div_ceil(4)) {
                    // Each sample lies on a luma sample, so a new one lies halfway between two.
                    let sample =
                        |x: usize| row[x / 2].midpoint(row[x.div_ceil(2).min(row.len() - 1)]);
                    bytes.extend((0..width.div_ceil(2)).map(sample));
                }
            }
        }
    }
}
