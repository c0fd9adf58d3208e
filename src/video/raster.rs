//! An end in main memory, as the back ends see it.

use rayon::prelude::*;

use super::{PLANES, Region, Storage};

/// Planes that have been checked to hold a picture. `B` is borrowed bytes.
#[derive(Clone, Copy)]
pub(crate) struct Raster<B> {
    pub width: usize,
    pub height: usize,
    pub storage: Storage,
    /// Each with its stride. Those that the layout lacks are empty.
    pub planes: [(B, usize); PLANES],
}

impl<B: Default> Raster<B> {
    pub(crate) fn new(
        [width, height]: [usize; 2],
        storage: Storage,
        planes: impl IntoIterator<Item = (B, usize)>,
    ) -> Self {
        let mut planes = planes.into_iter();
        Self { width, height, storage, planes: [(); _].map(|()| planes.next().unwrap_or_default()) }
    }

    pub(crate) fn size(&self) -> [usize; 2] {
        [self.width, self.height]
    }

    /// Whether the rows of pixels that stand alone follow each other with no gap.
    pub(crate) fn is_gapless(&self) -> bool {
        let (layout, mut strides) = (self.storage.layout, self.planes.iter().map(|plane| plane.1));
        let row = self.width * layout.step();
        self.height <= 1 || (0..layout.planes()).all(|_| strides.next() == Some(row))
    }
}

impl<'a> Raster<&'a [u8]> {
    /// A plane's bytes from the start of one of its rows on.
    pub(crate) fn row(&self, plane: usize, row: usize) -> &'a [u8] {
        let (bytes, stride) = self.planes[plane];
        &bytes[row * stride..]
    }

    /// Each plane's bytes from a pixel on, where pixels stand alone.
    pub(crate) fn at(&self, [x, y]: [usize; 2]) -> [&'a [u8]; PLANES] {
        let x = x * self.storage.layout.step();
        self.planes
            .map(|(bytes, stride)| if stride == 0 { bytes } else { &bytes[y * stride + x..] })
    }
}

/// A region of a target, which one thread writes.
pub(crate) struct Band<'a> {
    pub region: Region,
    /// Each from the region's first pixel on, with its stride.
    pub planes: [(&'a mut [u8], usize); PLANES],
    origin: [usize; 2],
    step: usize,
}

impl Raster<&mut [u8]> {
    /// Splits a region into bands of about `pixels` pixels, and spreads them over the threads of the
    /// current pool. A single band stays on this thread, and needs no pool.
    pub(crate) fn for_each_band(
        &mut self,
        region: &Region,
        pixels: usize,
        work: impl Fn(Band) + Sync,
    ) {
        let (layout, step) = (self.storage.layout, self.storage.layout.step());
        // What is left of each plane, and where in the plane that starts.
        let mut rest = self.planes.each_mut().map(|(bytes, stride)| (&mut **bytes, *stride, 0));
        let width = self.width;
        let mut band = |region: Region| {
            let planes = std::array::from_fn(|plane| {
                let (bytes, stride, taken) = &mut rest[plane];
                let length = *taken + bytes.len();
                let [start, end] = [region.pixels.start, region.pixels.end].map(|pixel| {
                    let row = (pixel / width).div_ceil(layout.rows_sharing(plane));
                    length.min(row.saturating_mul(*stride).saturating_add(pixel % width * step))
                });
                let own;
                (own, *bytes) = std::mem::take(bytes)[start - *taken..].split_at_mut(end - start);
                *taken = end;
                (own, *stride)
            });
            Band { origin: region.origin(), region, planes, step }
        };
        if region.pixels.len() <= pixels {
            return work(band(region.clone()));
        }
        Vec::from_iter(region.split(pixels).map(band)).into_par_iter().for_each(&work);
    }
}

impl Band<'_> {
    /// A plane's bytes from the start of one of the band's own rows on, in a band of whole rows.
    pub(crate) fn row(&mut self, plane: usize, row: usize) -> &mut [u8] {
        let (bytes, stride) = &mut self.planes[plane];
        &mut bytes[row * *stride..]
    }

    /// As [`Raster::at`], for a pixel of the band. `x` and `y` are those in the whole picture.
    #[inline]
    pub(crate) fn at(&mut self, [x, y]: [usize; 2]) -> [&mut [u8]; PLANES] {
        let ([left, top], step) = (self.origin, self.step);
        self.planes.each_mut().map(|(bytes, stride)| match *stride {
            0 => &mut **bytes,
            stride => &mut bytes[(y - top) * stride + x * step - left * step..],
        })
    }
}
