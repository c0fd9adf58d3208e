//! The line that starts a stream.

use super::storage::{self, Storage};
use crate::io::error::{Attempt, ErrorKind, Fault};
use crate::io::metadata::{Metadata, printable};
use crate::space::Space;
use crate::video::{Coding, Layout, Range, Siting};

/// The bytes with which every stream starts.
pub const SIGNATURE: &[u8] = b"YUV4MPEG2 ";

/// What a stream says of all its frames.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The number of pixels in a row.
    pub width: usize,
    /// The number of rows.
    pub height: usize,
    /// How the samples are arranged. Only one that Y4M [holds](super::holds) can be written.
    pub layout: Layout,
    /// The range, if `XCOLORRANGE` gives it.
    pub range: Option<Range>,
    /// The siting, which only `yuv420p` has room for.
    pub siting: Option<Siting>,
    /// Frames a second, as a numerator and a denominator. Zeros mean that it is not known.
    pub rate: [u32; 2],
    /// A pixel's width to its height. Zeros mean that it is not known.
    pub aspect: [u32; 2],
    /// The letter of the `I` tag.
    fields: u8,
    /// The tags that mean nothing here, to be written again.
    others: Vec<Vec<u8>>,
}

impl Header {
    /// The header of progressive frames, 25 a second.
    pub fn new(width: usize, height: usize, layout: Layout) -> Self {
        let (rate, aspect, others) = ([25, 1], [0, 0], Vec::new());
        Self {
            width,
            height,
            layout,
            range: None,
            siting: None,
            rate,
            aspect,
            fields: b'p',
            others,
        }
    }

    /// The coding of frames in `space`: what the header says, and else [`Coding::assumed`].
    pub fn coding(&self, space: &Space) -> Coding {
        let assumed = Coding::assumed(space, self.width, self.height);
        assumed
            .with_range(self.range.unwrap_or(assumed.range))
            .with_siting(self.siting.unwrap_or(assumed.siting))
            .with_interlaced(self.is_interlaced())
    }

    /// Whether some or all frames are two fields.
    pub fn is_interlaced(&self) -> bool {
        b"tbm".contains(&self.fields)
    }

    /// What a picture of one frame can be given, or must go without: the aspect and unknown tags.
    pub fn metadata(&self) -> Metadata {
        let mut metadata = Metadata::default();
        metadata.offer_aspect([self.aspect[1], self.aspect[0]].map(f64::from));
        self.others.iter().for_each(|tag| metadata.lose(format!("tag {}", printable(tag))));
        metadata
    }

    /// `tags` is the line after the signature.
    pub(super) fn parse(tags: &[u8]) -> Attempt<(Self, Storage)> {
        let mut header = Self { rate: [0, 0], fields: b'?', ..Self::new(0, 0, Layout::YUV420P) };
        let (mut kind, mut older_kind) = (None, None);
        for tag in tags.split(u8::is_ascii_whitespace).filter(|tag| !tag.is_empty()) {
            let bad = || Fault::damaged(format_args!("its header has the tag {}", printable(tag)));
            let value = String::from_utf8_lossy(&tag[1..]).to_ascii_lowercase();
            match (tag[0], value.split_once('=')) {
                (b'W', _) => header.width = value.parse().map_err(|_| bad())?,
                (b'H', _) => header.height = value.parse().map_err(|_| bad())?,
                (b'F', _) => header.rate = ratio(&value).ok_or_else(bad)?,
                (b'A', _) => header.aspect = ratio(&value).ok_or_else(bad)?,
                (b'I', _) => match tag[1..] {
                    [letter @ (b'p' | b't' | b'b' | b'm' | b'?')] => header.fields = letter,
                    _ => return Err(bad()),
                },
                (b'C', _) => kind = Some(value),
                (b'X', Some(("yscss", older))) => older_kind = Some(older.to_owned()),
                (b'X', Some(("colorrange", "unspecified" | "unknown"))) => {}
                (b'X', Some(("colorrange", range))) => {
                    header.range = Some(range.parse().map_err(|_| bad())?);
                }
                _ => header.others.push(tag.to_vec()),
            }
        }
        if header.width.min(header.height) == 0 {
            return Err(Fault::damaged("its header gives no width or no height"));
        }
        let Some(kind) = kind.or(older_kind) else { return Ok((header, Storage::Plain)) };
        let (layout, siting, storage) = storage::parse(&kind).ok_or_else(|| {
            let kind = printable(kind.as_bytes());
            let way = "have FFmpeg write another, for example with -pix_fmt yuv444p";
            let cause = format_args!("its layout, C{kind}, is not supported; {way}");
            Fault::new(ErrorKind::Unsupported, cause)
        })?;
        Ok((Self { layout, siting, ..header }, storage))
    }

    pub(super) fn line(&self) -> Attempt<Vec<u8>> {
        let Self { width, height, layout, rate: [frames, seconds], aspect: [wide, high], .. } =
            *self;
        let Some(kind) = storage::tag(layout, self.siting) else {
            return Err(Fault::invalid(format_args!("Y4M holds planar frames, not {layout}")));
        };
        if width.min(height) == 0 {
            return Err(Fault::invalid("Y4M cannot hold a frame of no pixels"));
        }
        let fields = char::from(self.fields);
        let known =
            format!("W{width} H{height} F{frames}:{seconds} I{fields} A{wide}:{high} C{kind}");
        let mut tags = vec![known.into_bytes()];
        tags.extend(self.range.map(|range| format!("XCOLORRANGE={range}").to_uppercase().into()));
        tags.extend_from_slice(&self.others);
        Ok([SIGNATURE, &tags.join(&b' '), b"\n"].concat())
    }
}

fn ratio(text: &str) -> Option<[u32; 2]> {
    let (above, below) = text.split_once(':')?;
    Some([above.parse().ok()?, below.parse().ok()?])
}
