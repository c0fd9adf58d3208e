//! Rectangles and text on an 8-bit picture.

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use crate::error::Result;
use crate::pixel::{Channels, Image};
use crate::space::Space;

pub(super) type Rgb = [u8; 3];

#[derive(Clone, Copy)]
pub(super) enum Style {
    Heading,
    Note,
}

impl Style {
    fn font(self) -> (FontWeight, RasterHeight) {
        match self {
            Self::Heading => (FontWeight::Bold, RasterHeight::Size24),
            Self::Note => (FontWeight::Regular, RasterHeight::Size20),
        }
    }

    pub(super) fn width(self, text: &str) -> usize {
        let (weight, size) = self.font();
        text.chars().count() * get_raster_width(weight, size)
    }
}

pub(super) struct Canvas {
    width: usize,
    pixels: Vec<Rgb>,
}

impl Canvas {
    pub(super) fn new(width: usize, height: usize, paper: Rgb) -> Self {
        Self { width, pixels: vec![paper; width * height] }
    }

    /// `colour` takes a position within the rectangle.
    pub(super) fn fill(
        &mut self,
        [left, top]: [usize; 2],
        [width, height]: [usize; 2],
        color: impl Fn(usize, usize) -> Rgb,
    ) {
        for y in 0..height {
            let row = &mut self.pixels[(top + y) * self.width + left..][..width];
            row.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = color(x, y));
        }
    }

    /// A ring of one colour with an edge of another, so that it shows on anything.
    pub(super) fn ring(&mut self, [x, y]: [usize; 2], radius: usize, [edge, ink]: [Rgb; 2]) {
        let around = |centre: usize| centre.saturating_sub(radius + 3)..centre + radius + 4;
        for (across, down) in around(y).flat_map(|down| around(x).map(move |across| (across, down)))
        {
            let distance = (across.abs_diff(x) as f32).hypot(down.abs_diff(y) as f32);
            let cover = |reach: f32| (255.0 * (reach - (distance - radius as f32).abs())) as u8;
            if let Some(pixel) = self.pixels.get_mut(down * self.width + across) {
                *pixel = blend(blend(*pixel, edge, cover(3.0)), ink, cover(1.5));
            }
        }
    }

    /// Writes as much of `text` as fits in `room` pixels, and returns where it ends.
    pub(super) fn text(
        &mut self,
        [mut left, top]: [usize; 2],
        room: usize,
        text: &str,
        style: Style,
        ink: Rgb,
    ) -> usize {
        let (weight, size) = style.font();
        let glyphs = text.chars().filter_map(|c| get_raster(c, weight, size));
        for glyph in glyphs.take(room / style.width(" ")) {
            for (y, coverages) in glyph.rows().enumerate() {
                let row = self.pixels.iter_mut().skip((top + y) * self.width + left);
                row.zip(coverages)
                    .for_each(|(pixel, coverage)| *pixel = blend(*pixel, ink, *coverage));
            }
            left += style.width(" ");
        }
        left
    }

    pub(super) fn into_image(self) -> Result<Image> {
        let height = self.pixels.len() / self.width;
        Image::from_vec(
            self.pixels.into_flattened(),
            self.width,
            height,
            Channels::Rgb,
            Space::SRGB,
        )
    }
}

pub(super) fn blend(under: Rgb, over: Rgb, alpha: u8) -> Rgb {
    let mix = |under: u8, over: u8| {
        u32::from(under) * u32::from(!alpha) + u32::from(over) * u32::from(alpha)
    };
    [0, 1, 2].map(|i| ((mix(under[i], over[i]) + 127) / 255) as u8)
}
