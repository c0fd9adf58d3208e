//! Reads `.3dl` text, the integer tables of Autodesk's Flame and Lustre, as OpenColorIO does.

use super::read::at;
use super::{Lut, Table, invalid, text};
use crate::error::Result;

impl Lut {
    /// Reads `.3dl` text, in any usual encoding: perhaps a line of inputs, and then a cube of
    /// integers in which blue changes fastest.
    ///
    /// The format does not say how many bits its numbers have. As in OpenColorIO, they have the
    /// fewest of 8, 10, 12 and 16 in which the largest is under twice the range.
    ///
    /// # Errors
    /// [`Error::InvalidLut`](crate::Error::InvalidLut), with the line at fault.
    pub fn from_3dl(text: impl AsRef<[u8]>) -> Result<Self> {
        let (mut shaper, mut colors, mut last) = (None, Vec::new(), 0);
        for (number, line) in text::lines(&text::decode(text.as_ref())) {
            let line = line.split('#').next().unwrap_or_default();
            // Words such as `3DMESH` and `gamma 1.0` change nothing.
            let is_word = |word: &str| word.contains(|c: char| c.is_ascii_alphabetic());
            if line.split_whitespace().next().is_none_or(is_word) {
                continue;
            }
            last = number;
            let fault = |why: &str| invalid(why.to_owned()).map_err(|error| at(number, error));
            let codes = line.split_whitespace().take(65_537).map(|word| word.parse::<i32>());
            match codes.collect::<Result<Vec<_>, _>>().as_deref() {
                Err(_) => return fault("a .3dl table holds whole numbers only"),
                Ok([_, _, _]) if colors.len() == 1 << 24 => {
                    return fault("there are more colours than any table has");
                }
                Ok(&[r, g, b]) => colors.push([r, g, b]),
                Ok(inputs @ [_, _, _, _, ..]) if shaper.is_none() => shaper = Some(inputs.to_vec()),
                Ok(codes) => return fault(&format!("it needs 3 numbers, not {}", codes.len())),
            }
        }
        let size = (colors.len() as f64).cbrt().round() as usize;
        if size < 2 || size.pow(3) != colors.len() {
            let fault = format!("its {} colours are no cube of a .3dl table", colors.len());
            return invalid(fault).map_err(|error| at(last.max(1), error));
        }
        let white = white(colors.as_flattened())?;
        let color = |i: usize| {
            let [r, g, b] = [i % size, i / size % size, i / size / size];
            colors[b + size * (g + size * r)].map(|code| code as f32 / white)
        };
        let cube = Table::new(true, size, (0..colors.len()).map(color).collect())?;
        let shaper = shaper.map(|inputs| curve(&inputs)).transpose()?.flatten();
        Ok(Self { title: None, tables: shaper.into_iter().chain([cube]).collect() })
    }
}

/// The code of 1.
fn white(codes: &[i32]) -> Result<f32> {
    let largest = codes.iter().copied().max().unwrap_or(0);
    if largest < 128 {
        return invalid(format!("its largest number, {largest}, is too small for a .3dl table"));
    }
    let bits = [8, 10, 12].into_iter().find(|bits| largest < 2 << bits).unwrap_or(16);
    Ok(((1 << bits) - 1) as f32)
}

/// The line of inputs as a shaper, unless it is equal steps but for rounding.
fn curve(inputs: &[i32]) -> Result<Option<Table>> {
    let white = white(inputs)?;
    let step = white / (inputs.len() - 1) as f32;
    let is_even =
        inputs.iter().enumerate().all(|(i, code)| (i as f32 * step - *code as f32).abs() < 2.0);
    let colors = || inputs.iter().map(|code| [*code as f32 / white; 3]).collect();
    (!is_even).then(|| Table::new(false, inputs.len(), colors())).transpose()
}
