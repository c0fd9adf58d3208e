//! XMP's regions, such as faces, by the Metadata Working Group's guidelines and Microsoft's schema.
//! Both count in the picture as it is stored, so they have to be turned with it.

use quick_xml::events::Event;
use quick_xml::events::attributes::Attribute;
use quick_xml::name::{LocalName, QName, ResolveResult};

use super::xmp::{properties, walk, write_tag};
use crate::io::orient::Turn;

const MWG: &str = "http://www.metadataworkinggroup.com/schemas/regions/";
const AREA: &str = "http://ns.adobe.com/xmp/sType/Area#";
const DIMENSIONS: &str = "http://ns.adobe.com/xap/1.0/sType/Dimensions#";
/// Files have this after both `http` and `https`.
const MICROSOFT: &str = "://ns.microsoft.com/photo/1.2/t/Region#";

/// A property that a turn changes.
#[derive(Clone, Copy)]
enum Field {
    /// An area's middle, along an axis.
    Middle(usize),
    /// Its size, or that of the picture.
    Length(usize),
    /// Microsoft's text of the left, the top, the width and the height.
    Rectangle,
}

impl Field {
    fn of((namespace, name): (ResolveResult, LocalName), is_in_regions: bool) -> Option<Self> {
        let ResolveResult::Bound(namespace) = namespace else { return None };
        match (str::from_utf8(namespace.0).ok()?, name.as_ref()) {
            (namespace, b"Rectangle") if namespace.ends_with(MICROSOFT) => Some(Self::Rectangle),
            _ if !is_in_regions => None,
            (AREA, &[axis @ (b'x' | b'y')]) => Some(Self::Middle((axis == b'y').into())),
            (AREA | DIMENSIONS, &[axis @ (b'w' | b'h')]) => {
                Some(Self::Length((axis == b'h').into()))
            }
            _ => None,
        }
    }

    /// Where the axes change places, so do the letters that end their names.
    fn name(self, name: QName, turn: Turn) -> Vec<u8> {
        let letter = match self {
            Self::Middle(axis) if turn.transpose => b"yx"[axis],
            Self::Length(axis) if turn.transpose => b"hw"[axis],
            _ => return name.0.to_vec(),
        };
        [&name.0[..name.0.len() - 1], &[letter]].concat()
    }

    /// The new value, if it changes. `whole` is the picture's size in an area's unit.
    fn value(self, text: &[u8], turn: Turn, whole: [f64; 2]) -> Option<Vec<u8>> {
        let number = |text: &str| text.trim().parse().ok().filter(|v: &f64| v.is_finite());
        let numbers =
            Option::<Vec<_>>::from_iter(str::from_utf8(text).ok()?.split(',').map(number))?;
        let turned = match (self, &numbers[..]) {
            (Self::Middle(axis), [middle]) if turn.mirrors[axis] => vec![whole[axis] - middle],
            (Self::Rectangle, &[left, top, width, height]) => {
                let x = if turn.mirrors[0] { 1.0 - left - width } else { left };
                let y = if turn.mirrors[1] { 1.0 - top - height } else { top };
                if turn.transpose { vec![y, x, height, width] } else { vec![x, y, width, height] }
            }
            _ => return None,
        };
        let texts = turned.into_iter().map(|v| ((v * 1e9).round() / 1e9 + 0.0).to_string());
        Some(Vec::from_iter(texts).join(", ").into_bytes())
    }
}

/// Whether some part of a packet speaks of regions.
pub(super) fn are_in(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    text.contains(MWG) || text.contains(MICROSOFT)
}

/// The packet of a picture that was stored in `size` and is turned. `None` if it is not XML.
pub(super) fn turned(packet: &[u8], turn: Turn, size: [usize; 2]) -> Option<Vec<u8>> {
    // The guidelines ask for parts of 1, but not every program follows them.
    let is_in_pixels = properties(packet, AREA).contains(&("unit".into(), "pixel".into()));
    let whole = if is_in_pixels { size.map(|side| side as f64) } else { [1.0; 2] };
    // The depth of MWG's open element, and the field whose text comes next.
    let (mut out, mut regions, mut open) = (Vec::new(), None, None::<Field>);
    walk(packet, |reader, event, bytes, depth| {
        let names = reader.resolver();
        match event {
            Event::Start(tag) | Event::Empty(tag) => {
                let (name, is_empty) =
                    (names.resolve_element(tag.name()), matches!(event, Event::Empty(_)));
                let is_mwg = matches!(name.0, ResolveResult::Bound(it) if it.0 == MWG.as_bytes());
                regions = regions.or((is_mwg && !is_empty).then_some(depth));
                let (is_in_regions, mut fields) = (is_mwg || regions.is_some(), 0);
                let field = Field::of(name, is_in_regions);
                open = field.filter(|_| !is_empty);
                let mut pairs = Vec::new();
                for attribute in tag.attributes().with_checks(false) {
                    let Attribute { key, value } = attribute.ok()?;
                    let field = Field::of(names.resolve_attribute(key), is_in_regions);
                    fields += usize::from(field.is_some());
                    let new = field.and_then(|it| it.value(&value, turn, whole));
                    pairs.push((
                        field.map_or(key.0.to_vec(), |it| it.name(key, turn)),
                        new.unwrap_or(value.to_vec()),
                    ));
                }
                if field.is_none() && fields == 0 {
                    out.extend(bytes);
                    return Some(());
                }
                let name = field.map_or(tag.name().0.to_vec(), |it| it.name(tag.name(), turn));
                let attributes = pairs.iter().map(|(key, value)| (&key[..], &value[..]).into());
                write_tag(&mut out, &name, &Vec::from_iter(attributes), is_empty);
            }
            Event::Text(_) => {
                let new = open.and_then(|it| it.value(bytes, turn, whole));
                out.extend(new.as_deref().unwrap_or(bytes));
            }
            Event::End(tag) => {
                match Field::of(names.resolve_element(tag.name()), regions.is_some()) {
                    Some(field) => {
                        out.extend([b"</", &field.name(tag.name(), turn)[..], b">"].concat());
                    }
                    None => out.extend(bytes),
                }
                (regions, open) = (regions.filter(|at| *at != depth), None);
            }
            _ => out.extend(bytes),
        }
        Some(())
    })?;
    Some(out)
}
