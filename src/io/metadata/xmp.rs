//! XMP packets. They are carried byte for byte, but for the properties that a conversion outdates.

use quick_xml::NsReader;
use quick_xml::events::Event;
use quick_xml::name::{LocalName, ResolveResult};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";

/// A namespace, and some of its properties. No names stand for all.
type Properties = (&'static str, &'static [&'static str]);

const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const EXIF: &str = "http://ns.adobe.com/exif/1.0/";

/// What describes the old file's samples and colours, shows them in a thumbnail, or points to
/// pictures that followed the first.
const STALE: [Properties; 10] = [
    ("http://ns.adobe.com/xap/1.0/", &["Thumbnails"]),
    ("urn:tristim:", &[]),
    ("http://ns.adobe.com/photoshop/1.0/", &["ICCProfile", "ColorMode"]),
    ("http://purl.org/dc/elements/1.1/", &["format"]),
    (EXIF, &["ColorSpace", "Gamma", "ComponentsConfiguration", "CompressedBitsPerPixel"]),
    ("http://cipa.jp/exif/1.0/", &["Gamma", "InteroperabilityIndex"]),
    (
        TIFF,
        &[
            "BitsPerSample",
            "Compression",
            "PhotometricInterpretation",
            "SamplesPerPixel",
            "PlanarConfiguration",
            "TransferFunction",
            "WhitePoint",
            "PrimaryChromaticities",
            "ReferenceBlackWhite",
            "YCbCrCoefficients",
            "YCbCrSubSampling",
            "YCbCrPositioning",
        ],
    ),
    ("http://ns.adobe.com/hdr-gain-map/1.0/", &[]),
    ("http://ns.google.com/photos/1.0/container/", &[]),
    ("http://ns.google.com/photos/1.0/camera/", &["MotionPhoto", "MicroVideo", "MicroVideoOffset"]),
];

/// A packet with no properties, in two halves.
fn empty() -> [String; 2] {
    let start = format!("<x:xmpmeta xmlns:x=\"adobe:ns:meta/\"><rdf:RDF xmlns:rdf=\"{RDF}\">");
    [start, "</rdf:RDF></x:xmpmeta>".to_owned()]
}

/// The packet without what [`STALE`] lists, unless nothing else is in it.
pub(super) fn without_stale(packet: &[u8]) -> Option<Vec<u8>> {
    let kept = without(packet, &STALE).unwrap_or_else(|| packet.to_vec());
    (!kept.is_empty() && kept != empty().concat().as_bytes()).then_some(kept)
}

pub(super) fn without_orientation(packet: &[u8], transposed: bool) -> Vec<u8> {
    const TURNED: [Properties; 3] = [
        (TIFF, &["Orientation"]),
        (TIFF, &["ImageWidth", "ImageLength", "XResolution", "YResolution"]),
        (EXIF, &["PixelXDimension", "PixelYDimension"]),
    ];
    without(packet, &TURNED[..if transposed { 3 } else { 1 }]).unwrap_or_else(|| packet.to_vec())
}

/// The packet without its pointer to a JPEG's extended XMP.
pub(super) fn without_extension(packet: &[u8]) -> Vec<u8> {
    const POINTER: Properties = ("http://ns.adobe.com/xmp/note/", &["HasExtendedXMP"]);
    without(packet, &[POINTER]).unwrap_or_else(|| packet.to_vec())
}

/// The name and the value of each property in a namespace. A list gives each of its items.
pub(in crate::io) fn properties(packet: &[u8], namespace: &str) -> Vec<(String, String)> {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    let name = |(found, name): (ResolveResult, LocalName)| {
        matches!(found, ResolveResult::Bound(it) if it.0 == namespace.as_bytes())
            .then(|| text(&name.as_ref()[..name.as_ref().len().min(64)]))
    };
    // The property whose element is open, with its depth.
    let (mut found, mut open) = (Vec::new(), None);
    walk(packet, |reader, event, bytes, depth| {
        match event {
            Event::Start(tag) | Event::Empty(tag) => {
                for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
                    found.extend(
                        name(reader.resolver().resolve_attribute(attribute.key))
                            .map(|it| (it, text(&attribute.value))),
                    );
                }
                if open.is_none() && matches!(event, Event::Start(_)) {
                    open =
                        name(reader.resolver().resolve_element(tag.name())).map(|it| (it, depth));
                }
            }
            Event::Text(_) if !bytes.trim_ascii().is_empty() => {
                found.extend(open.clone().map(|(name, _)| (name, text(bytes))));
            }
            Event::End(_) => _ = open.take_if(|(_, at)| *at == depth),
            _ => {}
        }
        Some(())
    });
    found
}

/// `None` if the packet is not XML.
fn without(packet: &[u8], stale: &[Properties]) -> Option<Vec<u8>> {
    let is_stale = |namespace: ResolveResult, name: &[u8]| {
        let ResolveResult::Bound(namespace) = namespace else { return false };
        stale.iter().any(|(uri, names)| {
            uri.as_bytes() == namespace.0
                && (names.is_empty() || names.iter().any(|known| known.as_bytes() == name))
        })
    };
    let mut out = Vec::new();
    // The depth of the stale element that is being skipped.
    let mut skipping = None;
    walk(packet, |reader, event, bytes, depth| {
        match event {
            _ if skipping.is_some() => {
                skipping = skipping.filter(|at| !matches!(event, Event::End(_)) || *at != depth);
            }
            Event::Start(tag) | Event::Empty(tag) => {
                let is_empty = matches!(event, Event::Empty(_));
                let (namespace, name) = reader.resolver().resolve_element(tag.name());
                if is_stale(namespace, name.as_ref()) {
                    skipping = (!is_empty).then_some(depth);
                    return Some(());
                }
                let mut attributes: Vec<_> =
                    tag.attributes().with_checks(false).collect::<Result<_, _>>().ok()?;
                let count = attributes.len();
                attributes.retain(|attribute| {
                    let (namespace, name) = reader.resolver().resolve_attribute(attribute.key);
                    !is_stale(namespace, name.as_ref())
                });
                let says_nothing = |key: &[u8]| key.starts_with(b"xmlns") || key == b"rdf:about";
                if attributes.len() == count {
                    out.extend(bytes);
                } else if !is_empty || !attributes.iter().all(|kept| says_nothing(kept.key.0)) {
                    write_tag(&mut out, tag.name().0, &attributes, is_empty);
                }
            }
            _ => out.extend(bytes),
        }
        Some(())
    })?;
    Some(out)
}

pub(super) fn write_tag(
    out: &mut Vec<u8>,
    name: &[u8],
    attributes: &[quick_xml::events::attributes::Attribute],
    is_empty: bool,
) {
    out.extend([b"<", name].concat());
    for attribute in attributes {
        // A value is as the file had it, so it holds only one kind of quote.
        let quote = if attribute.value.contains(&b'"') { b"'" } else { b"\"" };
        out.extend([b" ", attribute.key.0, b"=", quote, &attribute.value, quote].concat());
    }
    out.extend(if is_empty { &b"/>"[..] } else { b">" });
}

/// Gives `visit` each event with its bytes and its element's depth. `None` if either fails.
pub(super) fn walk(
    packet: &[u8],
    mut visit: impl FnMut(&NsReader<&[u8]>, &Event, &[u8], usize) -> Option<()>,
) -> Option<()> {
    /// Real packets are a dozen deep, and have as many namespaces. Each look-up goes through all.
    const DEEPEST: usize = 64;
    let packet = packet.strip_prefix("\u{feff}".as_bytes()).unwrap_or(packet);
    let (mut reader, mut depth) = (NsReader::from_reader(packet), 0usize);
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().ok().filter(|_| depth < DEEPEST)?;
        match event {
            Event::Eof => return (depth == 0).then_some(()),
            Event::End(_) => depth = depth.checked_sub(1)?,
            _ => {}
        }
        visit(&reader, &event, packet.get(start..reader.buffer_position() as usize)?, depth)?;
        depth += usize::from(matches!(event, Event::Start(_)));
    }
}

/// A packet, or a new one, with our text tag as its first property. None of a tag's characters
/// needs escaping. `None` if the packet has no place for properties.
pub(in crate::io) fn with_tag(packet: Option<&[u8]>, tag: &[u8]) -> Option<Vec<u8>> {
    let (fresh, mut out, mut placed) = (empty().concat(), Vec::new(), false);
    walk(packet.unwrap_or(fresh.as_bytes()), |_, event, bytes, _| {
        out.extend(bytes);
        if !placed && matches!(event, Event::Start(start) if start.name().0 == b"rdf:RDF") {
            out.extend(b"<rdf:Description rdf:about=\"\" xmlns:tristim=\"urn:tristim:\" ");
            out.extend([b"tristim:tag=\"", tag, b"\"/>"].concat());
            placed = true;
        }
        Some(())
    })?;
    placed.then_some(out)
}
