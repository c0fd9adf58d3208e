//! A photograph's gain map, and the three forms in which files hold its numbers.

use super::color::interpret::interpret;
use super::decoder::{Decoder, Header, Opened};
use super::error::{Attempt, Fault};
use super::metadata::{note, xmp};
use super::options::ReadOptions;
use super::stored::{Model, Stored, buffer};
use super::tags::{Standard, Tags};
use crate::pixel::Depth;
use crate::plan::GainMap;
use crate::reference::curve::decode;
use crate::space::Curve;

/// What Apple calls the picture of a gain map.
const APPLE: &str = "urn:com:apple:photo:2020:aux:hdrgainmap";

/// A map's numbers, or why they cannot be used, as a clause.
pub(super) type Form = Result<Numbers, String>;

pub(super) enum Numbers {
    /// With whether it applies in the base picture's primaries.
    Standard(Box<GainMap>, bool),
    /// The headroom as a factor, if XMP gives it.
    Apple(Option<f64>),
}

/// A gain map that has not been decoded.
pub(super) struct Found {
    pub numbers: GainMap,
    pub header: Header,
    pub decoder: Box<dyn Decoder>,
}

impl Found {
    /// `alternate` names the space of the other rendition, and `note` is the base picture's maker's
    /// note. The error is a clause.
    pub(super) fn new(
        form: Form,
        alternate: Option<Standard>,
        note: Option<&[u8]>,
        open: impl FnOnce() -> Opened,
    ) -> Result<Self, String> {
        let (form, damaged) = (form?, |_| "its picture is damaged".to_owned());
        let (mut header, mut decoder) = open().map_err(damaged)?;
        if header.stored.model == Model::Cmyk || header.width.min(header.height) == 0 {
            return Err("its picture is neither grey nor RGB".to_owned());
        }
        let numbers = match form {
            Numbers::Standard(mut numbers, uses_base) => {
                if let Some(alternate) = alternate.filter(|_| !uses_base) {
                    let tags = Tags { standards: vec![alternate], ..Tags::default() };
                    let meaning = interpret(&tags, Model::Color, &ReadOptions::default());
                    numbers.space = Some(meaning.map_err(|why| format!("it {why}"))?.space);
                }
                *numbers
            }
            Numbers::Apple(headroom) => {
                let headroom = headroom.or_else(|| noted_headroom(note?)).ok_or(
                    "it is in Apple's form, and neither XMP nor the maker's note gives the headroom",
                )?;
                let apple = AppleSamples::new(decoder, header.stored, headroom);
                decoder = Box::new(apple.map_err(damaged)?);
                header.stored.depth = Depth::U16;
                GainMap::new(headroom.log2())
            }
        };
        numbers.check().map_err(|why| why.to_string())?;
        Ok(Self { numbers, header, decoder })
    }
}

/// Gives the samples of Apple's map as those of the standard form. Apple's gain is
/// 1 + (headroom − 1) · g, where g is the sample without the camera's curve of BT.709.
struct AppleSamples(Box<dyn Decoder>, [[u8; 2]; 256]);

impl AppleSamples {
    fn new(decoder: Box<dyn Decoder>, stored: Stored, headroom: f64) -> Attempt<Self> {
        let curve = Curve::camera()?;
        let gain = |code: usize| 1.0 + (headroom - 1.0) * decode(&curve, code as f64 / 255.0);
        let table = std::array::from_fn(|code| {
            ((gain(code).log(headroom) * 65_535.0).round() as u16).to_ne_bytes()
        });
        (stored.depth == Depth::U8)
            .then_some(Self(decoder, table))
            .ok_or_else(|| Fault::damaged("its depth"))
    }
}

impl Decoder for AppleSamples {
    fn read(&mut self, rows: &mut [u8]) -> Attempt {
        let mut codes = buffer(rows.len() / 2)?;
        self.0.read(&mut codes)?;
        rows.as_chunks_mut()
            .0
            .iter_mut()
            .zip(codes)
            .for_each(|(to, code)| *to = self.1[usize::from(code)]);
        Ok(())
    }
}

/// The headroom of an older iPhone's photograph, as a factor, by Apple's rule for two of its tags.
fn noted_headroom(note: &[u8]) -> Option<f64> {
    let [a, b] = note::apple_numbers(note, [33, 48])?;
    let (a, b) = (a?, b.unwrap_or(0.0));
    let stops = match (a < 1.0, b <= 0.01) {
        (true, true) => 1.8 - 20.0 * b,
        (true, false) => 1.601 - 0.101 * b,
        (false, true) => 3.0 - 70.0 * b,
        (false, false) => 2.303 - 0.303 * b,
    };
    Some(stops.max(0.0).exp2())
}

/// The binary form of ISO 21496-1.
pub(super) fn from_iso(bytes: &[u8]) -> Form {
    let &[0, 0, _, _, flags, ref rest @ ..] = bytes else {
        return Err("its numbers are of a later version of ISO 21496-1".to_owned());
    };
    let mut words = rest.as_chunks().0.iter().map(|word| u32::from_be_bytes(*word));
    // A draft of the standard let all the fractions share a denominator.
    let shared = if flags & 8 != 0 { words.next() } else { None };
    let mut fraction = |is_signed: bool| {
        let top =
            words.next().map(|v| if is_signed { f64::from(v.cast_signed()) } else { v.into() });
        top.zip(shared.or_else(|| words.next()))
            .map_or(f64::NAN, |(top, bottom)| top / f64::from(bottom))
    };
    let (base_headroom, alternate_headroom) = (fraction(false), fraction(false));
    let mut channels = [[true, true, false, true, true].map(&mut fraction); 3];
    for channel in channels.iter_mut().skip(1).filter(|_| flags & 0x80 != 0) {
        *channel = [true, true, false, true, true].map(&mut fraction);
    }
    let [min, max, gamma, base_offset, alternate_offset] =
        [0, 1, 2, 3, 4].map(|i| channels.map(|it| it[i]));
    let numbers = GainMap {
        min,
        max,
        gamma,
        base_offset,
        alternate_offset,
        base_headroom,
        ..GainMap::new(alternate_headroom)
    };
    Ok(Numbers::Standard(numbers.into(), flags & 0x40 != 0))
}

/// The `hdrgm` properties of Ultra HDR and Adobe, or Apple's. `None` if the packet is no gain map's.
pub(super) fn from_xmp(packet: &[u8]) -> Option<Form> {
    let apple = xmp::properties(packet, "http://ns.apple.com/HDRGainMap/1.0/");
    let standard = xmp::properties(packet, "http://ns.adobe.com/hdr-gain-map/1.0/");
    let values = |all: &[(String, String)], name: &str| {
        Vec::from_iter(
            all.iter()
                .filter(|(key, _)| key == name)
                .map(|(_, value)| value.parse().unwrap_or(f64::NAN)),
        )
    };
    if values(&standard, "GainMapMax").is_empty() {
        let is_apples =
            !apple.is_empty() || packet.windows(APPLE.len()).any(|run| run == APPLE.as_bytes());
        let headroom = values(&apple, "HDRGainMapHeadroom").pop().filter(|it| *it >= 1.0);
        return is_apples.then_some(Ok(Numbers::Apple(headroom)));
    }
    let channels = |name, default| match values(&standard, name)[..] {
        [] => [default; 3],
        [all] => [all; 3],
        ref each => each.try_into().unwrap_or([f64::NAN; 3]),
    };
    let (min, max) = (channels("GainMapMin", 0.0), channels("GainMapMax", 0.0));
    let mut offsets = ["OffsetSDR", "OffsetHDR"].map(|name| channels(name, 1.0 / 64.0));
    let most = max.into_iter().fold(0.0, f64::max);
    let mut headrooms = [channels("HDRCapacityMin", 0.0)[0], channels("HDRCapacityMax", most)[0]];
    if standard
        .iter()
        .any(|(key, value)| key == "BaseRenditionIsHDR" && value.eq_ignore_ascii_case("true"))
    {
        offsets.reverse();
        headrooms.reverse();
    }
    let ([base_offset, alternate_offset], gamma) = (offsets, channels("Gamma", 1.0));
    let numbers = GainMap {
        min,
        max,
        gamma,
        base_offset,
        alternate_offset,
        base_headroom: headrooms[0],
        ..GainMap::new(headrooms[1])
    };
    Some(Ok(Numbers::Standard(numbers.into(), true)))
}
