//! What a PNG's other chunks say: colour tags, text and the rest.

use std::io::Read;

use flate2::read::ZlibDecoder;

use super::chunks::{COLOR, Chunks, INCHES_PER_METRE, KEYWORD, LONGEST};
use super::raw_profile;
use crate::io::decoder::Header;
use crate::io::limits::METADATA_BYTES;
use crate::io::metadata::{Content, Metadata, Text, Truth, printable};
use crate::io::tags::{Colorimetry, PEAKS, Standard, Transfer};

pub(super) const XMP_KEYWORD: &[u8] = b"XML:com.adobe.xmp";

/// `bits` is the depth of a colour's samples.
pub(super) fn describe(chunks: &Chunks, bits: u8, header: &mut Header) {
    header.tags.standards = standards(chunks);
    if let Some(chunk) = chunks.first(b"eXIf") {
        header.read_exif(chunk.data.as_deref().unwrap_or_default());
    }
    header.after_end(chunks.has_more);
    let (mut exif_text, mut resolution) = (None, None);
    let mut contents = chunks.all.iter().filter_map(|chunk| chunk.data.as_deref());
    let mut lacks_xmp = !contents.any(|data| data.starts_with(XMP_KEYWORD));
    let exif_chunk = chunks.first(b"eXIf").map(|chunk| chunk.data.as_ref());
    let Header { tags, metadata, .. } = header;
    // Compressed texts share one limit.
    let mut budget = METADATA_BYTES;
    for chunk in &chunks.all {
        let (name, words) = (&chunk.name, format!("{} chunk", printable(&chunk.name)));
        match (name, chunk.data.as_deref()) {
            (b"IHDR" | b"PLTE" | b"tRNS" | b"eXIf" | b"acTL" | b"fcTL" | b"iDOT", _) => {}
            _ if COLOR.contains(&name) => {}
            (_, None) => metadata.lose(format!("damaged or overlong {words}")),
            (b"tEXt", Some(data)) if data.starts_with(KEYWORD) => {
                if tags.text.is_empty() {
                    tags.text = data.to_vec();
                }
            }
            (b"tEXt" | b"zTXt" | b"iTXt", Some(data)) => match text(name, data, &mut budget) {
                Some(text) => match raw_profile::exif(&text) {
                    Some(block) if exif_chunk == Some(Some(&block)) => {}
                    Some(block) if exif_chunk.is_none() && exif_text.is_none() => {
                        exif_text = Some(block);
                    }
                    _ => match raw_profile::xmp(&text).filter(|_| lacks_xmp) {
                        Some(packet) => {
                            metadata.add_xmp(&packet);
                            lacks_xmp = false;
                        }
                        None => add_text(metadata, text),
                    },
                },
                None => metadata.lose(format!("damaged or overlong {words}")),
            },
            (b"pHYs", Some(data)) => {
                match data.split_last().map(|(unit, rest)| (unit, numbers(rest))) {
                    Some((1, Some(pixels))) => {
                        resolution = Some(pixels.map(|v| v / INCHES_PER_METRE));
                    }
                    Some((_, Some(pixels))) => metadata.offer_aspect(pixels),
                    _ => metadata.lose(format!("damaged {words}")),
                }
            }
            // Drafts of the standard ended these names with a small letter.
            (b"cLLI" | b"cLLi" | b"mDCV" | b"mDCv", Some(data)) => {
                let which = usize::from(name[0] == b'm');
                let Some(peak) = peak(name, data) else {
                    metadata.lose(format!("damaged {words}"));
                    continue;
                };
                // Zero is for a peak that is not known.
                tags.peaks[which] = tags.peaks[which].or((peak > 0.0).then_some(peak));
                if peak == 0.0 || PEAKS.contains(&peak) {
                    metadata.add(words, Truth::SameSpace, Content::Chunk(*name, data.to_vec()));
                } else {
                    metadata.lose(words);
                }
            }
            (b"sBIT", Some(data)) if data.iter().all(|significant| *significant == bits) => {}
            (_, Some(data)) => match truth(name, data) {
                // An unknown chunk may depend on its side of the pixels, and `tIME` does not.
                Some(Truth::Unturned) if !chunk.before_pixels => {
                    metadata.add(words, Truth::Unturned, Content::LateChunk(*name, data.to_vec()));
                }
                Some(truth) => metadata.add(words, truth, Content::Chunk(*name, data.to_vec())),
                None => metadata.lose(words),
            },
        }
    }
    exif_text.inspect(|block| header.read_exif(block));
    resolution.inspect(|pixels| header.offer_resolution(*pixels));
    let tags = &mut header.tags;
    // Without a standard tag, the default would stand in for ours.
    if tags.standards.is_empty() && tags.text.is_empty() && chunks.our_tag_is_damaged {
        tags.standards.push(Standard::Broken("a damaged tEXt chunk".to_owned()));
    }
}

/// The brightest light that a `cLLI` or an `mDCV` chunk gives, in cd/m².
fn peak(name: &[u8; 4], data: &[u8]) -> Option<f64> {
    // In `mDCV` four chromaticities come first. Each ends with a lesser light.
    let [peak, _] = numbers(data.get(if name[0] == b'm' { 16 } else { 0 }..)?)?;
    Some(peak / 1e4)
}

/// `None` for a chunk that no other file may have.
fn truth(name: &[u8; 4], data: &[u8]) -> Option<Truth> {
    match name {
        b"tIME" => Some(Truth::Always),
        b"bKGD" if data.len() == 6 => Some(Truth::SameSamples),
        // Small first and last letters mark a chunk that does not depend on the pixels' values.
        _ => [name[0], name[3]].iter().all(u8::is_ascii_lowercase).then_some(Truth::Unturned),
    }
}

fn add_text(metadata: &mut Metadata, text: Text) {
    let copy = raw_profile::kind(&text);
    match (&text.keyword[..], copy) {
        (XMP_KEYWORD, _) => metadata.add_xmp(&text.words),
        (_, Some(b"icc" | b"icm")) => metadata.lose("ICC profile in a text chunk"),
        (b"exif:ColorSpace", _) | ([b'i', b'c', b'c', b':', ..], _) => {
            metadata.add_text(Truth::SameSpace, text);
        }
        (b"exif:Orientation", _) | (_, Some(b"exif" | b"APP1" | b"xmp")) => {
            metadata.add_text(Truth::Unturned, text);
        }
        _ => metadata.add_text(Truth::Always, text),
    }
}

fn text(name: &[u8; 4], data: &[u8], budget: &mut usize) -> Option<Text> {
    let (keyword, rest) = split(data)?;
    let mut unpack = |packed: &[u8]| {
        let words = inflate(packed, *budget);
        *budget = budget.saturating_sub(words.as_ref().map_or(LONGEST / 4, Vec::len));
        words
    };
    let from_latin =
        |bytes: &[u8]| bytes.iter().copied().map(char::from).collect::<String>().into_bytes();
    let words = match (name, rest) {
        (b"tEXt", _) => from_latin(rest),
        (b"zTXt", [0, packed @ ..]) => from_latin(&unpack(packed)?),
        // A language and a translated keyword come first.
        (b"iTXt", [0, _, rest @ ..]) => split(split(rest)?.1)?.1.to_vec(),
        (b"iTXt", [1, 0, rest @ ..]) => unpack(split(split(rest)?.1)?.1)?,
        _ => return None,
    };
    Some(Text { keyword: keyword.to_vec(), words, chunk: Some((*name, data.to_vec())) })
}

/// What lies before and after the first NUL.
fn split(data: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = data.iter().position(|byte| *byte == 0)?;
    Some((&data[..at], &data[at + 1..]))
}

fn inflate(packed: &[u8], most: usize) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    ZlibDecoder::new(packed).take(most as u64 + 1).read_to_end(&mut bytes).ok()?;
    (bytes.len() <= most).then_some(bytes)
}

/// The colour chunks, in the order of the PNG standard.
fn standards(chunks: &Chunks) -> Vec<Standard> {
    let mut all = Vec::new();
    let (mut gamma, mut points) = (None, None);
    for name in COLOR.into_iter().filter(|name| chunks.first(name).is_some()) {
        let read = chunks.data(name).and_then(|data| {
            match name {
                b"cICP" => all.push(Standard::CodePoints(data.try_into().ok()?)),
                // A name, the compression method 0, and the profile.
                b"iCCP" => {
                    all.push(Standard::Icc(inflate(split(data)?.1.strip_prefix(&[0])?, LONGEST)?));
                }
                b"sRGB" => all.push(Standard::Srgb),
                b"gAMA" => gamma = Some(numbers::<1>(data)?[0]),
                _ => points = Some(numbers::<8>(data)?.map(|v| v / 1e5)),
            }
            Some(())
        });
        if read.is_none() {
            all.push(Standard::Broken(format!("a damaged {} chunk", printable(name))));
        }
    }
    let numbers = |origin, gamma: Option<f64>, points: Option<[f64; 8]>| {
        Standard::Colorimetry(Colorimetry {
            origin,
            primaries: points.map(|p| [[p[2], p[3]], [p[4], p[5]], [p[6], p[7]]]),
            white: points.map(|p| [p[0], p[1]]),
            // A gamma of 1/2.2 is how PNG spells sRGB's curve for older readers.
            transfer: gamma
                .filter(|gamma| (gamma - 1e5 / 2.2).abs() > 1.0)
                .map_or(Transfer::Srgb, |gamma| Transfer::Powers([1e5 / gamma; 3])),
        })
    };
    // If the two make no space together, one of them may still serve.
    all.extend(gamma.and(points).map(|_| numbers("the gAMA and cHRM chunks", gamma, points)));
    all.extend(gamma.map(|_| numbers("the gAMA chunk", gamma, None)));
    all.extend(points.map(|_| numbers("the cHRM chunk", None, points)));
    all
}

fn numbers<const N: usize>(data: &[u8]) -> Option<[f64; N]> {
    let words: [[u8; 4]; N] = data.as_chunks().0.try_into().ok()?;
    Some(words.map(|word| u32::from_be_bytes(word).into()))
}
