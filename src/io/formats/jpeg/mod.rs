//! JPEG, as a file and inside TIFF.

mod decode;
mod segments;
mod write;

use std::fs::File;
use std::io::Read;

pub(super) use decode::from_ycbcr;
pub(super) use segments::Jpeg;
pub(super) use write::create;

use super::{Header, Opened, storage, whole};
use crate::io::error::Fault;
use crate::io::stored::{Model, Stored, buffer};
use crate::pixel::Depth;

pub(super) fn open(mut file: File, length: u64) -> Opened {
    let mut bytes = buffer(usize::try_from(length).unwrap_or(usize::MAX))?;
    file.read_exact(&mut bytes)?;
    let jpeg = Jpeg::parse(&bytes)?;
    let model = match jpeg.components.len() {
        1 => Model::Grey,
        3 => Model::Colour,
        4 => Model::Cmyk,
        count => return Err(Fault::unsupported(format_args!("JPEG files of {count} channels"))),
    };
    let words =
        storage(8, model.name(), false) + if jpeg.progressive { ", progressive" } else { "" };
    let mut header =
        Header::new(jpeg.width, jpeg.height, Stored::new(model, false, Depth::U8), words);
    header.tags.standard = jpeg.profile();
    header.tags.text = jpeg.comments.clone();
    if let Some(block) = &jpeg.exif {
        header.read_exif(block);
    }
    if let Some(resolution) = jpeg.resolution {
        header.metadata.prefer_resolution(resolution);
    }
    if jpeg.is_coarse() {
        header.remarks.push("its last scans are missing, so it lacks fine detail".to_owned());
    }
    let decode = move || {
        let mut pixels = jpeg.decode(jpeg.is_ycbcr())?;
        // Adobe's programs store the amount of paper left, not of ink.
        if model == Model::Cmyk && jpeg.adobe_transform.is_some() {
            pixels.iter_mut().for_each(|sample| *sample = !*sample);
        }
        Ok(pixels)
    };
    Ok((header, whole(decode)))
}
