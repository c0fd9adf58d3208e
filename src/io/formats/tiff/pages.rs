//! Finds a TIFF's pages among its directories.

use std::collections::HashSet;
use std::io::{Read, Seek};

use super::fields::tag;
use super::read::raw;
use crate::io::error::{Attempt, Fault};
use crate::io::ifd::{Directory, Parser};

/// The bits of [`tag::SUBFILE_TYPE`] that mark a smaller copy of a page, and a mask.
const REDUCED: u64 = 0b001;
const MASK: u64 = 0b100;

pub(super) struct Pages {
    /// The directory of the first full picture. A file with no full picture gives its first.
    pub first: u64,
    pub count: usize,
    /// What to call the other pictures, if they are more than a thumbnail.
    pub lost: Option<&'static str>,
}

impl Pages {
    pub(super) fn find(parser: &mut Parser<impl Read + Seek>) -> Attempt<Self> {
        let (mut pages, mut others, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        let mut offset = parser.first;
        while offset != 0 && seen.insert(offset) {
            let (fields, next) = match parser.directory(offset, |t| t == tag::SUBFILE_TYPE) {
                Ok(found) => found,
                Err(fault) if pages.is_empty() => return Err(fault),
                // A damaged page after the first is still a page that is not read.
                Err(_) => (Directory::default(), 0),
            };
            let is_page = fields.integer(tag::SUBFILE_TYPE).unwrap_or(0) & (REDUCED | MASK) == 0;
            if is_page {
                pages.push(offset);
            } else {
                others.push(offset);
            }
            offset = next;
        }
        if seen.is_empty() {
            return Err(Fault::damaged("it has no directory"));
        } else if pages.is_empty() {
            let marks = |t| [tag::SUB_DIRECTORIES, tag::DNG_VERSION].contains(&t);
            if !parser.directory(parser.first, marks)?.0.0.is_empty() {
                return Err(raw());
            }
            pages.push(others.remove(0));
        }
        let wanted = |t| [tag::WIDTH, tag::SUB_DIRECTORIES].contains(&t);
        let page = parser.directory(pages[0], wanted).map(|found| found.0).unwrap_or_default();
        let nested = page.integers(tag::SUB_DIRECTORIES);
        let lost = match [&others[..], &nested].concat()[..] {
            [] => None,
            [only] if is_thumbnail(parser, only, &page) => None,
            _ if nested.is_empty() => Some("overviews or masks"),
            _ => Some("smaller or further pictures"),
        };
        Ok(Self { first: pages[0], count: pages.len(), lost })
    }
}

/// A pyramid's levels, which programs need for zooming, are several or are tiled.
fn is_thumbnail(parser: &mut Parser<impl Read + Seek>, offset: u64, page: &Directory) -> bool {
    let wanted = |t| [tag::SUBFILE_TYPE, tag::WIDTH, tag::TILE_WIDTH].contains(&t);
    parser.directory(offset, wanted).is_ok_and(|(fields, _)| {
        fields.integer(tag::SUBFILE_TYPE) == Some(REDUCED)
            && fields.get(tag::TILE_WIDTH).is_none()
            && fields.integer(tag::WIDTH) < page.integer(tag::WIDTH)
    })
}
