//! Walks a JPEG's segments: finds its tags, and checks that it is whole.

use std::ops::Range;

use crate::io::error::{Attempt, Fault};
use crate::io::limits::METADATA_ITEMS;
use crate::io::stored::reserved;

const END: u8 = 0xd9;
const SCAN: u8 = 0xda;
/// Gives the height after the first scan, as scanners that do not know it sooner write it.
const LINE_COUNT: u8 = 0xdc;

/// Bits that are all ones, which is never a Huffman code. If a progressive scan meets a marker too
/// soon, the decoder makes up zeros, but if it meets these it fails.
const TRIPWIRE: [[u8; 2]; 6] = [[0xff, 0]; 6];

/// The start of a picture, and Motion JPEG's mark. After that mark, the decoder uses the Huffman
/// tables of T.81's annex K wherever a picture has none of its own.
const START: &[u8] = b"\xff\xd8\xff\xe0\0\x08AVI1\0\0";

#[derive(Default)]
pub(in crate::io::formats) struct Jpeg {
    pub width: usize,
    pub height: usize,
    /// The components' identifiers.
    pub components: Vec<u8>,
    pub(super) progressive: bool,
    pub(super) scans: usize,
    /// How many components the scans hold, counting each time.
    scanned: usize,
    /// How many of the components' coefficients the scans give in full.
    finished: usize,
    restarts: bool,
    /// Whether a component has three samples across in each unit.
    pub(super) is_three_across: bool,
    /// Where the frame's height lies in `stream`.
    height_at: usize,
    pub(super) jfif: bool,
    pub(super) adobe_transform: Option<u8>,
    /// The markers of application segments and comments, and where their contents are.
    pub(super) notes: Vec<(u8, Range<usize>)>,
    /// Whether a marker has more segments than the limit, so that `notes` lacks some.
    pub(super) has_more_notes: bool,
    /// Where the picture ends.
    pub(super) end: usize,
    /// Only what decoding needs, so that a strict decoder does not trip on a tag or on padding.
    pub(super) stream: Vec<u8>,
}

impl Jpeg {
    pub(in crate::io::formats) fn parse(bytes: &[u8]) -> Attempt<Self> {
        let mut jpeg = Self { stream: reserved(bytes.len() + 64)?, ..Self::default() };
        jpeg.stream.extend(START);
        // Each marker is held to the limit apart, so that a flood of comments hides no colour tag.
        let (mut rest, mut counts) = (bytes, [0; 32]);
        let (mut coded_bytes, mut has_end, mut ends_in_scan) = (0, false, false);
        loop {
            let Some(start) = next_marker(rest) else {
                jpeg.end = bytes.len();
                break;
            };
            rest = &rest[start..];
            let at = bytes.len() - rest.len();
            let marker = rest[1];
            match marker {
                END => {
                    (jpeg.end, has_end) = (at + 2, true);
                    break;
                }
                // The start and TEM have no length.
                0xd8 | 0x01 => {
                    rest = &rest[2..];
                    continue;
                }
                _ => {}
            }
            let length = rest.get(2..4).map(number).ok_or_else(Fault::cut)?;
            let segment = rest.get(..2 + length.max(2)).ok_or_else(Fault::cut)?;
            let mut end = segment.len();
            if marker == SCAN {
                // Half a marker may end a file.
                let unmarked = || rest[end..].strip_suffix(&[0xff]).unwrap_or(&rest[end..]).len();
                let coded = next_marker(&rest[end..]).unwrap_or_else(unmarked);
                (end, coded_bytes, jpeg.scans) = (end + coded, coded_bytes + coded, jpeg.scans + 1);
            }
            if matches!(marker, 0xe0..=0xef | 0xfe) {
                jpeg.note(marker, &segment[4..]);
                let count = &mut counts[usize::from(marker - 0xe0)];
                *count += 1;
                jpeg.has_more_notes |= *count > METADATA_ITEMS;
                jpeg.notes.extend((*count <= METADATA_ITEMS).then_some((marker, at + 4..at + end)));
            } else if let (LINE_COUNT, 0, [_, _, _, _, height @ ..]) =
                (marker, jpeg.height, segment)
                && (height.len(), jpeg.scans) == (2, 1)
                && !jpeg.components.is_empty()
            {
                jpeg.height = number(height);
                jpeg.stream[jpeg.height_at..][..2].copy_from_slice(height);
            } else {
                jpeg.read_frame(marker, &segment[4..])?;
                jpeg.stream.extend(segment);
                jpeg.stream.extend(without_last_restart(&rest[segment.len()..end]));
                ends_in_scan = marker == SCAN;
                if ends_in_scan && jpeg.is_three_across {
                    jpeg.stream.extend(TRIPWIRE.as_flattened());
                }
            }
            rest = &rest[end..];
        }
        // Only after the last scan: the decoder finds the others' ends by their markers.
        if ends_in_scan && jpeg.progressive && !jpeg.is_three_across {
            jpeg.stream.extend(TRIPWIRE.as_flattened());
            // At a restart the decoder skips to the next marker, so one more lies after one.
            if jpeg.restarts {
                jpeg.stream.extend([[0xff, 0xd0]].iter().chain(&TRIPWIRE).flatten());
            }
        }
        jpeg.stream.extend([0xff, END]);
        if !has_end && (jpeg.scans == 0 || jpeg.is_coarse()) {
            return Err(Fault::cut());
        } else if jpeg.components.is_empty() || jpeg.scans == 0 {
            return Err(Fault::damaged("it has no picture"));
        } else if jpeg.height == 0 {
            let cause = "its height is 0, and no DNL marker after the first scan gives another";
            return Err(Fault::damaged(cause));
        }
        // Each block of 64 pixels takes at least a bit.
        let too_short = jpeg.width * jpeg.height / (64 * 8) > coded_bytes;
        if too_short || (!jpeg.progressive && jpeg.scanned < jpeg.components.len()) {
            return Err(Fault::cut());
        }
        Ok(jpeg)
    }

    fn read_frame(&mut self, marker: u8, data: &[u8]) -> Attempt {
        match (marker, data) {
            (0xc0..=0xc2, _) if !self.components.is_empty() => {
                Err(Fault::damaged("it has two frames"))
            }
            (0xc0..=0xc2, [8, _, _, _, _, _, components @ ..]) => {
                let mut factors = components.iter().skip(1).step_by(3);
                self.is_three_across = factors.any(|factors| factors >> 4 == 3);
                self.height_at = self.stream.len() + 5;
                (self.height, self.width) = (number(&data[1..3]), number(&data[3..5]));
                self.components = components.iter().step_by(3).copied().collect();
                self.progressive = marker == 0xc2;
                Ok(())
            }
            (0xc0..=0xc2, _) => Err(Fault::unsupported("JPEG samples of other than 8 bits")),
            (0xc3 | 0xc5..=0xc7 | 0xc9..=0xcf | 0xf7, _) => {
                Err(Fault::unsupported("lossless, hierarchical and arithmetic JPEG"))
            }
            (SCAN, [count, .., first, last, bits]) => {
                self.scanned += usize::from(*count);
                if bits & 0x0f == 0 {
                    self.finished += usize::from(*count) * (*first..=*last).len();
                }
                Ok(())
            }
            (0xdd, interval) => {
                self.restarts = interval != [0, 0];
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Heeds the two segments that say what the components are.
    fn note(&mut self, marker: u8, data: &[u8]) {
        self.jfif |= marker == 0xe0 && data.starts_with(b"JFIF\0");
        if let (0xee, Some(&[_, _, _, _, _, _, transform, ..])) =
            (marker, data.strip_prefix(b"Adobe"))
        {
            self.adobe_transform = Some(transform);
        }
    }

    /// Whether a progressive picture stops before its last scans, as the standard allows.
    pub(super) fn is_coarse(&self) -> bool {
        self.progressive && self.finished < 64 * self.components.len()
    }
}

pub(super) fn number(bytes: &[u8]) -> usize {
    usize::from(bytes[0]) << 8 | usize::from(bytes[1])
}

/// Some encoders close a scan's last interval with a restart marker too.
fn without_last_restart(mut coded: &[u8]) -> &[u8] {
    while let [before @ .., 0xff, 0xd0..=0xd7] | [before @ .., 0xff] = coded {
        coded = before;
    }
    coded
}

/// Where the next marker starts, past coded data, restart markers and padding.
fn next_marker(bytes: &[u8]) -> Option<usize> {
    let is_marker = |pair: &[u8]| pair[0] == 0xff && !matches!(pair[1], 0 | 0xd0..=0xd7 | 0xff);
    bytes.windows(2).position(is_marker)
}
