//! Which of a HEIF file's items make up the photograph.

use heifer_isobmff::boxes::Property;
use heifer_isobmff::{HeifFile, ItemId};

use super::container::{Container, property};
use super::picture::Picture;
use crate::io::error::Attempt;
use crate::pixel::Alpha;

const ALPHA: [&str; 2] =
    ["urn:mpeg:mpegB:cicp:systems:auxiliary:alpha", "urn:mpeg:hevc:2015:auxid:1"];
const APPLE: &str = "urn:com:apple:photo:2020:aux:hdrgainmap";
const SAMSUNG: &str = "urn:com:samsung:photo:2024:aux:hdrgainmap";

pub(super) struct Items {
    pub base: ItemId,
    pub picture: Picture,
    pub alpha: Option<(Picture, Alpha)>,
    pub map: Option<Map>,
    /// How many other pictures the file has, apart from alternatives to this one.
    pub others: usize,
    /// Whether it or its tiles have auxiliary pictures that are not read.
    pub has_more: bool,
}

pub(super) enum Map {
    /// ISO 21496-1's item of numbers, and the map.
    Derived([ItemId; 2]),
    /// The same, where the file ranks the base before it.
    Declined,
    /// An auxiliary picture whose numbers are in XMP, or else in the maker's note if it is Apple's.
    Auxiliary { item: ItemId, is_apples: bool },
}

impl Items {
    pub(super) fn of(Container { file, alternatives, .. }: &Container) -> Attempt<Self> {
        let group = alternatives.iter().find(|group| group.contains(&file.primary_id));
        let group = group.map_or(&[][..], Vec::as_slice);
        let open = |item| {
            let base = mapped(file, item).map_or(item, |[base, _]| base);
            Picture::of(file, base).map(|picture| (item, base, picture))
        };
        let best = group.iter().find_map(|item| open(*item).ok());
        let (shown, base, picture) = best.map_or_else(|| open(file.primary_id), Ok)?;

        let mut auxiliaries = file.referencing_items(base, b"auxl");
        let mut take =
            |kinds: &[&str]| auxiliaries.extract_if(.., |it| is(file, *it, kinds)).next();
        let (own_alpha, apple, samsung) = (take(&ALPHA), take(&[APPLE]), take(&[SAMSUNG]));
        let alpha_of = |tile: &ItemId| {
            file.referencing_items(*tile, b"auxl").into_iter().find(|it| is(file, *it, &ALPHA))
        };
        let alpha = match own_alpha {
            Some(item) => Some(Picture::of(file, item)),
            None => Option::from_iter(picture.tiles.iter().map(alpha_of))
                .map(|tiles| picture.beside(file, tiles)),
        };
        let is_premultiplied = [base, picture.tiles[0]]
            .iter()
            .any(|it| !file.referenced_items(*it, b"prem").is_empty());
        let kind = if is_premultiplied { Alpha::Premultiplied } else { Alpha::Straight };
        let alpha = alpha.transpose()?.map(|alpha| (alpha, kind));

        let mut derived = [shown].into_iter().chain(file.referencing_items(base, b"dimg"));
        let derived = derived.find_map(|item| {
            mapped(file, item).filter(|inputs| inputs[0] == base).map(|[_, map]| [item, map])
        });
        let map = match derived {
            Some([item, _]) if item != shown && group.contains(&item) => Some(Map::Declined),
            Some(items) => Some(Map::Derived(items)),
            None => {
                apple.or(samsung).map(|item| Map::Auxiliary { item, is_apples: apple.is_some() })
            }
        };

        let mut others = file.top_level_image_ids();
        others.retain(|item| ![base, file.primary_id].contains(item) && !group.contains(item));
        let has_more = !auxiliaries.is_empty()
            || (alpha.is_none() && picture.tiles.iter().any(|tile| alpha_of(tile).is_some()));
        Ok(Self { base, picture, alpha, map, others: others.len(), has_more })
    }
}

/// The base picture and the gain map of an item that joins the two.
fn mapped(file: &HeifFile, item: ItemId) -> Option<[ItemId; 2]> {
    let is_mapped = file.item(item).ok()?.item_type.0 == *b"tmap";
    file.referenced_items(item, b"dimg").try_into().ok().filter(|_| is_mapped)
}

/// Whether an auxiliary picture is of one of some kinds.
fn is(file: &HeifFile, item: ItemId, kinds: &[&str]) -> bool {
    let kind = property(file, item, |property| match property {
        Property::AuxiliaryType(kind) => Some(kind.as_str()),
        _ => None,
    });
    kind.is_some_and(|kind| kinds.contains(&kind))
}
