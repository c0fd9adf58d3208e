//! A profile's header, its list of tags, and the plain types of ICC.1.

use super::Unfit;

/// Whether some bytes are meant as a profile at all.
pub(crate) fn has_signature(bytes: &[u8]) -> bool {
    bytes.get(36..40) == Some(b"acsp")
}

/// Whether a profile lacks some of the tags' contents that its header promises.
pub(crate) fn is_cut_short(bytes: &[u8]) -> bool {
    let lacks = |entry: &[u8; 12]| contents(bytes, Cursor(&entry[4..])).is_err();
    let lacks_a_tag = |tags: Tags| tags.entries.iter().any(lacks);
    let length = Cursor(bytes).integer(4).unwrap_or(0);
    has_signature(bytes) && length > bytes.len() && Tags::new(bytes).map_or(true, lacks_a_tag)
}

/// What an entry's offset and length lead to.
fn contents<'a>(bytes: &'a [u8], mut entry: Cursor) -> Result<Cursor<'a>, Unfit> {
    let (offset, length) = (entry.integer(4)?, entry.integer(4)?);
    Ok(Cursor(Cursor(bytes).skip(offset)?.take(length)?))
}

/// The bytes that are still to be read. Nothing is allocated for more than they hold.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8], Unfit> {
        self.0.split_off(..count).ok_or_else(Unfit::cut)
    }

    pub(super) fn skip(mut self, count: usize) -> Result<Self, Unfit> {
        self.take(count).map(|_| self)
    }

    /// An unsigned integer of so many bytes.
    pub(super) fn integer(&mut self, bytes: usize) -> Result<usize, Unfit> {
        Ok(self.take(bytes)?.iter().fold(0, |sum, byte| sum << 8 | usize::from(*byte)))
    }

    /// Numbers with 16 bits after the point.
    pub(super) fn numbers<const N: usize>(&mut self) -> Result<[f64; N], Unfit> {
        let words = self.take(4 * N)?.as_chunks().0;
        Ok(std::array::from_fn(|i| f64::from(i32::from_be_bytes(words[i])) / 65_536.0))
    }

    /// `count` samples of one or two bytes.
    pub(super) fn samples(&mut self, count: usize, bytes: usize) -> Result<Samples<'a>, Unfit> {
        Ok(Samples { stored: self.take(count.saturating_mul(bytes))?, bytes })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Samples<'a> {
    stored: &'a [u8],
    bytes: usize,
}

impl Samples<'_> {
    /// A sample in 16 bits. A byte that is repeated keeps its part of the range.
    pub(super) fn get(self, i: usize) -> u16 {
        u16::from_be_bytes([self.stored[i * self.bytes], self.stored[(i + 1) * self.bytes - 1]])
    }

    pub(super) fn iter(self) -> impl ExactSizeIterator<Item = u16> {
        (0..self.stored.len() / self.bytes).map(move |i| self.get(i))
    }
}

/// A 16-bit sample from 0 to 1.
pub(super) fn unit(sample: u16) -> f32 {
    f32::from(sample) / 65_535.0
}

pub(super) struct Tags<'a> {
    bytes: &'a [u8],
    /// Each has a name, an offset and a length.
    entries: &'a [[u8; 12]],
    pub is_version_4: bool,
    pub class: &'a [u8],
    /// The names of the device's kind of values, and of the connection space.
    pub device: &'a [u8],
    pub connection: &'a [u8],
}

impl<'a> Tags<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Result<Self, Unfit> {
        if !has_signature(bytes) {
            return Err(Unfit::Damaged("its bytes are not those of a profile".to_owned()));
        } else if bytes[8] > 4 {
            return Err(Unfit::Damaged(
                "it is of a later version than 4, such as iccMAX".to_owned(),
            ));
        }
        let mut list = Cursor(bytes).skip(128)?;
        let count = list.integer(4)?;
        Ok(Self {
            bytes,
            entries: list.take(count.saturating_mul(12))?.as_chunks().0,
            is_version_4: bytes[8] == 4,
            class: &bytes[12..16],
            device: &bytes[16..20],
            connection: &bytes[20..24],
        })
    }

    fn entry(&self, name: &[u8]) -> Option<Cursor<'a>> {
        self.entries.iter().rev().find_map(|entry| entry.strip_prefix(name)).map(Cursor)
    }

    pub(super) fn has(&self, name: &[u8]) -> bool {
        self.entry(name).is_some()
    }

    /// A tag's contents, from the name of its type on.
    pub(super) fn get(&self, name: &[u8]) -> Result<Option<Cursor<'a>>, Unfit> {
        self.entry(name).map(|entry| contents(self.bytes, entry)).transpose()
    }

    pub(super) fn xyz(&self, name: &[u8]) -> Result<Option<[f64; 3]>, Unfit> {
        let tag = self.get(name)?.filter(|tag| tag.0.starts_with(b"XYZ "));
        tag.map(|tag| tag.skip(8)?.numbers()).transpose()
    }

    /// The start of the profile's description, in its first language.
    pub(super) fn description(&self) -> Option<String> {
        const LONGEST: usize = 80;
        let tag = self.get(b"desc").ok()??;
        let text = match tag.0.get(..4)? {
            b"mluc" => {
                let mut record = tag.skip(20).ok()?;
                let (length, offset) = (record.integer(4).ok()?, record.integer(4).ok()?);
                let units = tag.skip(offset).ok()?.samples(LONGEST.min(length / 2), 2).ok()?;
                String::from_utf16_lossy(&Vec::from_iter(units.iter()))
            }
            kind => {
                let text = tag.0.get(if kind == b"desc" { 12 } else { 8 }..)?;
                String::from_utf8_lossy(&text[..LONGEST.min(text.len())]).into_owned()
            }
        };
        text.split('\0').next().map(str::to_owned)
    }
}
