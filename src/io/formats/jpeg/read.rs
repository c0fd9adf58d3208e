//! Reads a JPEG file.

use std::fs::File;

use super::segments::Jpeg;
use super::tags;
use crate::io::decoder::{Decoder, Header, Opened, contents, storage};
use crate::io::error::{Attempt, Fault};
use crate::io::stored::{Model, Stored};
use crate::pixel::Depth;

pub(in crate::io::formats) fn open(file: File, length: u64) -> Opened {
    let bytes = contents(file, length)?;
    start(Jpeg::parse(&bytes)?, |jpeg, header| tags::describe(jpeg, &bytes, header))
}

/// `describe` reads the tags.
pub(super) fn start(jpeg: Jpeg, describe: impl FnOnce(&Jpeg, &mut Header) -> Attempt) -> Opened {
    let model = match jpeg.components.len() {
        1 => Model::Gray,
        3 => Model::Color,
        4 => Model::Cmyk,
        count => return Err(Fault::unsupported(format_args!("JPEG files of {count} channels"))),
    };
    let words =
        storage(8, model.name(), false) + if jpeg.progressive { ", progressive" } else { "" };
    let mut header =
        Header::new(jpeg.width, jpeg.height, Stored::new(model, false, Depth::U8), words);
    describe(&jpeg, &mut header)?;
    if model == Model::Cmyk && jpeg.adobe_transform.is_none() {
        let remark =
            "nothing says which way its CMYK runs, so it is read as inverted, as Adobe's is";
        header.remarks.push(remark.to_owned());
    }
    if jpeg.is_coarse() {
        header.remarks.push("its last scans are missing, so it lacks fine detail".to_owned());
    }
    let ycbcr = jpeg.is_ycbcr();
    let scans = jpeg.decoder(ycbcr)?;
    Ok((header, if model == Model::Cmyk { Box::new(Inverted(scans)) } else { scans }))
}

/// Adobe's programs store the amount of paper left, not of ink.
struct Inverted(Box<dyn Decoder>);

impl Decoder for Inverted {
    fn read(&mut self, rows: &mut [u8]) -> Attempt {
        self.0.read(rows)?;
        rows.iter_mut().for_each(|sample| *sample = !*sample);
        Ok(())
    }
}
