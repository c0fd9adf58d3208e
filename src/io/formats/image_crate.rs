//! What the formats that the `image` crate decodes share.

use image::{ImageDecoder, ImageError};

use crate::io::error::{Attempt, Fault};
use crate::io::stored::buffer;

impl From<ImageError> for Fault {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) => error.into(),
            ImageError::Unsupported(what) => {
                Self::unsupported(format_args!("files of this kind ({what})"))
            }
            other => Self::damaged(other),
        }
    }
}

pub(super) fn pixels(decoder: impl ImageDecoder) -> Attempt<Vec<u8>> {
    let mut pixels = buffer(usize::try_from(decoder.total_bytes()).unwrap_or(usize::MAX))?;
    decoder.read_image(&mut pixels)?;
    Ok(pixels)
}
