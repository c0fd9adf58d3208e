//! A picture in memory, read as a file is.

use crate::io::decoder::{Decoder, Header, storage};
use crate::io::error::Attempt;
use crate::io::stored::Stored;
use crate::pixel::Image;

pub(in crate::io) fn open(image: Image) -> (Header, Box<dyn Decoder>) {
    let format = image.format();
    let stored = Stored::of(format);
    let words = storage(8 * format.depth.bytes(), stored.model.name(), stored.alpha.is_some());
    let mut header = Header::new(image.width(), image.height(), stored, words);
    (header.tags.default, header.streams) = (Some(image.space().clone()), true);
    (header, Box::new(Rows { image, done: 0 }))
}

struct Rows {
    image: Image,
    done: usize,
}

impl Decoder for Rows {
    fn read(&mut self, rows: &mut [u8]) -> Attempt {
        rows.copy_from_slice(&self.image.bytes()[self.done..][..rows.len()]);
        self.done += rows.len();
        let format = self.image.format();
        if format.channels.is_reversed() {
            let size = format.depth.bytes();
            for pixel in rows.chunks_exact_mut(format.bytes()) {
                let (first, rest) = pixel.split_at_mut(2 * size);
                first[..size].swap_with_slice(&mut rest[..size]);
            }
        }
        Ok(())
    }
}
