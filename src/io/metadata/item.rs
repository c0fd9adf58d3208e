//! One thing that a file holds, and how long it stays true.

use crate::io::ifd::{Field, Unread};
use crate::io::limits::{METADATA_ITEMS, PAST_LIMIT};
use crate::pixel::Depth;
use crate::space::{Curve, Space};

/// The keyword of a plain comment.
pub(in crate::io) const COMMENT: &[u8] = b"Comment";

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Item {
    /// For a remark, such as "XMP".
    pub name: String,
    pub truth: Truth,
    pub content: Content,
}

/// The names of what no new file can hold.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Lost(pub Vec<String>);

impl Lost {
    pub(super) fn add(&mut self, name: impl Into<String>) {
        let name = if self.0.len() < METADATA_ITEMS { name.into() } else { PAST_LIMIT.to_owned() };
        if self.0.last() != Some(&name) {
            self.0.push(name);
        }
    }

    /// Adds the fields of a directory that were not read.
    pub(super) fn add_fields(&mut self, unread: &[(u16, Unread)]) {
        for (tag, why) in unread {
            let Some(name) = super::fields::name_of_lost(*tag) else { continue };
            self.add(match why {
                Unread::Unwanted => name,
                Unread::Damaged => "damaged TIFF or EXIF fields",
                Unread::PastLimit => "fields past the limit of 64 MiB or twice the file's size",
            });
        }
    }
}

/// What must hold for an item to be true in a new file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::io) enum Truth {
    Always,
    /// The picture was not turned or mirrored.
    Unturned,
    /// Zeros stay zeros, as they do between RGB spaces.
    SameBlack,
    /// Values stay in proportion to light.
    SameLight,
    SameSpace,
    /// The same space and depth.
    SameSamples,
}

impl Truth {
    pub(super) fn needs_samples(self) -> bool {
        !matches!(self, Self::Always | Self::Unturned)
    }

    /// Whether it holds when samples go from one space and depth to another.
    pub(super) fn survives(self, from: &(Space, Depth), to: (&Space, Depth)) -> bool {
        let both = |test: fn(&Space) -> bool| from.0 == *to.0 || (test(&from.0) && test(to.0));
        match self {
            Self::Always | Self::Unturned => true,
            Self::SameBlack => both(|space| space.scene_referred().as_rgb().is_some()),
            Self::SameLight => both(|space| {
                space.as_rgb().is_some_and(|rgb| rgb.curves.iter().all(|c| *c == Curve::LINEAR))
            }),
            Self::SameSpace => from.0 == *to.0,
            Self::SameSamples => (&from.0, from.1) == to,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::io) enum Content {
    Xmp(Vec<u8>),
    /// IPTC's records.
    Iptc(Vec<u8>),
    /// One of Photoshop's image resources, with its head.
    Resource(Vec<u8>),
    Text(Text),
    /// A TIFF's field.
    Field(u16, Field),
    /// A PNG's chunk.
    Chunk([u8; 4], Vec<u8>),
    /// A PNG's chunk that must follow the pixels, as it did.
    LateChunk([u8; 4], Vec<u8>),
    /// A JPEG's segment of extended XMP.
    XmpExtension(Vec<u8>),
    /// An EXR's attribute.
    Attribute {
        name: Vec<u8>,
        kind: Vec<u8>,
        value: Vec<u8>,
    },
}

impl Content {
    /// The memory that it takes, near enough.
    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Xmp(bytes) | Self::XmpExtension(bytes) | Self::Iptc(bytes) => bytes.len(),
            Self::Resource(bytes) | Self::Chunk(_, bytes) | Self::LateChunk(_, bytes) => {
                bytes.len()
            }
            Self::Attribute { value, .. } => value.len(),
            Self::Text(text) => text.words.len(),
            Self::Field(_, field) => field.bytes.len(),
        }
    }
}

/// Words under one of PNG's keywords, which serve for the other formats too.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::io) struct Text {
    pub keyword: Vec<u8>,
    /// UTF-8, if the file said what its encoding is.
    pub words: Vec<u8>,
    /// The chunk that they came from, with its language and compression.
    pub chunk: Option<([u8; 4], Vec<u8>)>,
}

/// A name from a file, made short and safe for a terminal.
pub(in crate::io) fn printable(name: &[u8]) -> String {
    name[..name.len().min(60)].escape_ascii().to_string()
}

/// What a remark calls the words under a keyword.
pub(super) fn text_name(keyword: &[u8]) -> String {
    match keyword {
        COMMENT => "comment".to_owned(),
        _ => format!("text \"{}\"", printable(keyword)),
    }
}
