//! Cubes as pictures.

use super::{load, without_black};
use crate::error::{Error, Result};
use crate::lut::{Lut, LutLayout};
use crate::pixel::{Channels, Image, View};
use crate::plan::{Codes, single};
use crate::remark::{Remark, RemarkKind};
use crate::space::Space;

/// A cube's place in a picture.
#[derive(Clone, Copy)]
struct Grid {
    layout: LutLayout,
    size: usize,
    width: usize,
}

impl Grid {
    /// The grid of a picture, if the layout allows its size.
    fn of(layout: LutLayout, [width, height]: [usize; 2]) -> Option<Self> {
        let size = (2..=256usize).find(|size| Some(size.pow(3)) == width.checked_mul(height))?;
        let fits = match layout {
            LutLayout::Hald => width == height,
            LutLayout::Tiles => width % size == 0 && height % size == 0,
        };
        fits.then_some(Self { layout, size, width })
    }

    /// The pixel that holds an entry. Pixels are counted row by row, and entries with red fastest.
    fn pixel(self, entry: usize) -> usize {
        let Self { layout, size, width } = self;
        let ([r, g, b], across) =
            ([entry % size, entry / size % size, entry / size / size], width / size);
        match layout {
            LutLayout::Hald => entry,
            LutLayout::Tiles => (b / across * size + g) * width + b % across * size + r,
        }
    }

    /// The mean square of the cube's second differences along green and blue. Both layouts have
    /// red in the same order.
    fn roughness(self, pixels: &[[f32; 3]]) -> f64 {
        let (size, mut sum) = (self.size, 0.0);
        for entry in 0..pixels.len() {
            for step in [size, size * size].into_iter().filter(|step| entry / step % size >= 2) {
                let [a, b, c] = [0, 1, 2].map(|back| pixels[self.pixel(entry - back * step)]);
                sum += (0..3).map(|i| f64::from(a[i] - 2.0 * b[i] + c[i]).powi(2)).sum::<f64>();
            }
        }
        sum / pixels.len() as f64
    }
}

/// Of two layouts that fit, the one under which the table is clearly smoother, and else Hald.
fn choose(hald: Grid, tiles: Grid, pixels: &[[f32; 3]]) -> (Grid, Option<&'static str>) {
    let [as_hald, as_tiles] = [hald, tiles].map(|grid| grid.roughness(pixels));
    let is_clear = |smooth: f64, rough: f64| rough > 2.0 * smooth + 1e-9;
    if is_clear(as_tiles, as_hald) {
        let text = "it is read as tiles, and not as a Hald picture of the same size, because the \
                    table is smooth that way; --lut-layout decides";
        return (tiles, Some(text));
    }
    let text = "it is read as a Hald picture, but tiles have the same size, and the table is no \
                smoother either way; if it has a square for each blue, use --lut-layout tiles";
    (hald, (!is_clear(as_hald, as_tiles)).then_some(text))
}

impl Lut {
    /// The cube in a picture, and what a user should hear about it. The picture's values are taken
    /// as they are, whatever its RGB space.
    ///
    /// Every Hald picture has the size of a picture of tiles. With no `layout`, such a picture gets
    /// the one under which the table is smooth, and Hald's if neither clearly is.
    ///
    /// ```
    /// use tristim::{Conversion, Lut, LutLayout, Space};
    ///
    /// let lut = Lut::from_conversion(&Conversion::new(Space::SRGB, Space::DISPLAY_P3), 16)?;
    /// let picture = lut.to_picture(LutLayout::Tiles)?;
    /// let (back, remarks) = Lut::from_picture(picture.view(), None)?;
    /// assert_eq!(back, lut.with_title(""));
    /// assert!(remarks[0].text.contains("read as tiles"));
    /// # Ok::<(), tristim::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::InvalidLut`] unless the picture has a size that the layout allows.
    pub fn from_picture(picture: View, layout: Option<LutLayout>) -> Result<(Self, Vec<Remark>)> {
        let [first, second] = grids(picture.layout.size(), layout)?;
        let codes = Codes::new(picture.space(), picture.format());
        let color =
            |i| single(without_black(load(&codes, &picture.bytes[picture.layout.offset(i)..]).0));
        let pixels = Vec::from_iter((0..picture.layout.pixels()).map(color));
        let (grid, choice) = match first.layout == second.layout {
            true => (first, None),
            false => choose(first, second, &pixels),
        };
        let colors = Vec::from_iter((0..pixels.len()).map(|entry| pixels[grid.pixel(entry)]));
        let last = grid.size - 1;
        let [red, green] =
            [(0, last), (1, last * grid.size)].map(|(c, at)| colors[at][c] - colors[0][c]);
        let flipped = (grid.layout == LutLayout::Tiles && red > 0.5 && green < -0.5).then_some(
            "the table turns green upside down; if its green runs upwards, as in Unity's, flip the picture",
        );
        let remarks =
            choice.into_iter().chain(flipped).map(|text| Remark::new(RemarkKind::Reading, text));
        Ok((Self::new_3d(grid.size, colors)?, remarks.collect()))
    }

    /// The cube in a Hald picture of level L: L³ pixels square, for a size of L². The picture's
    /// values are taken as they are, whatever its RGB space.
    ///
    /// # Errors
    /// [`Error::InvalidLut`] unless it has such a size, with L from 2 to 16.
    pub fn from_hald(picture: View) -> Result<Self> {
        Self::from_picture(picture, Some(LutLayout::Hald)).map(|(lut, _)| lut)
    }

    /// The cube as a picture of f32 in `srgb`. Tiles make a square if the cube's size is a square
    /// number, and else a strip of one row.
    ///
    /// # Errors
    /// [`Error::InvalidLut`] unless the table is one cube for inputs from 0 to 1, and for Hald's
    /// layout unless its size is a square number.
    pub fn to_picture(&self, layout: LutLayout) -> Result<Image> {
        let refuse = |why: String| Err(Error::InvalidLut(why));
        let ([table], Some(size)) = (self.tables(), self.size_3d()) else {
            return refuse("a picture holds one cube, and no 1D table; write .cube text".into());
        };
        let is_square = size.isqrt().pow(2) == size;
        if table.domain != [[0.0; 3], [1.0; 3]] {
            return refuse("a picture's table takes values from 0 to 1; write .cube text".into());
        } else if layout == LutLayout::Hald && !is_square {
            return refuse(format!(
                "a Hald picture's size is a square number, such as 64, not {size}"
            ));
        }
        let width = size * if is_square { size.isqrt() } else { size };
        let (grid, mut pixels) = (Grid { layout, size, width }, table.colors().to_vec());
        for (entry, color) in table.colors().iter().enumerate() {
            pixels[grid.pixel(entry)] = *color;
        }
        let height = pixels.len() / width;
        Image::from_vec(pixels.into_flattened(), width, height, Channels::Rgb, Space::SRGB)
    }

    /// Refuses a size that no table's picture has, before the picture is read.
    #[cfg(feature = "io")]
    pub(crate) fn check_picture(size: [usize; 2], layout: Option<LutLayout>) -> Result<()> {
        grids(size, layout).map(drop)
    }
}

/// Hald's grid and that of tiles if a picture may have either, and else its one grid twice.
fn grids([width, height]: [usize; 2], layout: Option<LutLayout>) -> Result<[Grid; 2]> {
    let layouts = [LutLayout::Hald, LutLayout::Tiles].map(|either| layout.unwrap_or(either));
    match layouts.map(|layout| Grid::of(layout, [width, height])) {
        [Some(first), Some(second)] => return Ok([first, second]),
        [Some(only), None] | [None, Some(only)] => return Ok([only; 2]),
        [None, None] => {}
    }
    let hald = "a Hald picture is 8, 27, 64, and so on to 4096 pixels square";
    let tiles = "tiles are N squares of N pixels, as in 512x512 or 256x16";
    let sizes = match layout {
        Some(LutLayout::Hald) => hald,
        Some(LutLayout::Tiles) => tiles,
        None => &format!("{hald}, and {tiles}"),
    };
    Err(Error::InvalidLut(format!("{sizes}, not {width}x{height}")))
}
