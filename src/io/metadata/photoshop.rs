//! Photoshop's image resources, which JPEG and TIFF hold.

use super::Metadata;
use super::item::{Content, Truth};

const IPTC: u16 = 0x0404;

/// Adds the resources that can be carried on, and names those that cannot.
pub(super) fn read(mut block: &[u8], wants_iptc: bool, metadata: &mut Metadata) {
    while block.iter().any(|byte| *byte != 0) {
        let Some((id, head, data)) = first(block) else {
            metadata.lose("damaged Photoshop resources");
            break;
        };
        let whole = [head, data, &[0][..data.len() % 2]].concat();
        block = block.get(whole.len()..).unwrap_or_default();
        let (name, truth, content) = match id {
            IPTC if !wants_iptc => continue,
            IPTC => ("IPTC", Truth::Always, Content::Iptc(data.to_vec())),
            // The checksum of the IPTC.
            0x0425 => ("IPTC", Truth::Always, Content::Resource(whole)),
            // The resolution, JPEG's quality, the profile and its absence: a new file has its own.
            0x03ed | 0x0406 | 0x040f | 0x0411 => continue,
            // Thumbnails.
            0x0409 | 0x040c => continue,
            // These would bring back the old orientation and colour space.
            0x0422..=0x0424 => {
                metadata.lose("Photoshop's copy of EXIF or XMP");
                continue;
            }
            // Paths, guides and slices are among them.
            _ => ("Photoshop's resources", Truth::Unturned, Content::Resource(whole)),
        };
        metadata.add(name, truth, content);
    }
}

/// The first resource's number, head and data. The head has a mark, the number, a name of even
/// length, and the data's length.
fn first(block: &[u8]) -> Option<(u16, &[u8], &[u8])> {
    let &[b'8', b'B', b'I', b'M', high, low, name, ..] = block else { return None };
    let (head, rest) = block.split_at_checked(10 + (1 + usize::from(name)).next_multiple_of(2))?;
    let data = rest.get(..u32::from_be_bytes(*head.last_chunk()?) as usize)?;
    Some((u16::from_be_bytes([high, low]), head, data))
}

/// IPTC's records as a resource.
pub(in crate::io) fn iptc_resource(records: &[u8]) -> Vec<u8> {
    let (length, padding) = ((records.len() as u32).to_be_bytes(), &[0][..records.len() % 2]);
    [b"8BIM", &IPTC.to_be_bytes()[..], &[0, 0], &length, records, padding].concat()
}
