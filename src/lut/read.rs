//! Reads `.cube` text, in Adobe's dialect and in Resolve's.

use super::{Lut, Table, invalid, text};
use crate::error::{Error, Result};

/// The largest shaper and the largest cube.
const MOST_COLORS: usize = 65_536 + (1 << 24);

impl Lut {
    /// Reads `.cube` text in Adobe's dialect or Resolve's, in any usual encoding.
    ///
    /// # Errors
    /// [`Error::InvalidLut`], with the line at fault.
    pub fn from_cube(text: impl AsRef<[u8]>) -> Result<Self> {
        let mut cube = Cube::default();
        for (number, line) in text::lines(&text::decode(text.as_ref())) {
            cube.line = if line.is_empty() { continue } else { number };
            cube.read(line).map_err(|error| at(number, error))?;
        }
        cube.finish()
    }
}

pub(super) fn at(line: usize, error: Error) -> Error {
    Error::InvalidLut(format!("line {line}: {error}"))
}

/// What has been read. Keywords may come in any order, so nothing is judged until the end, and
/// memory grows with the text and not with what it claims.
#[derive(Default)]
struct Cube {
    /// The last line that is not empty.
    line: usize,
    title: Option<String>,
    /// For 1D and for 3D.
    sizes: [Option<usize>; 2],
    ranges: [Option<[f64; 2]>; 2],
    /// The lowest input and the highest.
    domain: [Option<[f64; 3]>; 2],
    domain_line: usize,
    takes_video_range: bool,
    gives_video_range: bool,
    colors: Vec<[f32; 3]>,
    /// The line of the first colour that the sizes so far had no room for.
    first_extra: Option<usize>,
}

impl Cube {
    fn read(&mut self, line: &str) -> Result<()> {
        // As a table with a shaper has its title written.
        let line = line.strip_prefix("# ").filter(|it| it.starts_with("TITLE \"")).unwrap_or(line);
        let bare = line.split('#').next().unwrap_or_default().trim_end();
        let (word, rest) = bare.split_at(bare.find(ends_word).unwrap_or(bare.len()));
        if bare.is_empty() {
            return Ok(());
        }
        if !word.starts_with(|c: char| c.is_ascii_alphabetic()) || word.parse::<f32>().is_ok() {
            return self.color(bare);
        }
        let keyword = word.to_ascii_uppercase();
        if keyword.starts_with("DOMAIN") || keyword.ends_with("INPUT_RANGE") {
            self.domain_line = self.line;
        }
        match &*keyword {
            "TITLE" => self.title = Some(title(&line[word.len()..]).to_owned()),
            "LUT_1D_SIZE" => once(&mut self.sizes[0], size(false, rest)?, word)?,
            "LUT_3D_SIZE" => once(&mut self.sizes[1], size(true, rest)?, word)?,
            "LUT_2D_SIZE" => return invalid("2D tables are not supported".to_owned()),
            "LUT_1D_INPUT_RANGE" => once(&mut self.ranges[0], numbers(rest)?, word)?,
            "LUT_3D_INPUT_RANGE" => once(&mut self.ranges[1], numbers(rest)?, word)?,
            "DOMAIN_MIN" => once(&mut self.domain[0], numbers(rest)?, word)?,
            "DOMAIN_MAX" => once(&mut self.domain[1], numbers(rest)?, word)?,
            "LUT_IN_VIDEO_RANGE" | "LUT_OUT_VIDEO_RANGE" if !rest.is_empty() => {
                return invalid(format!("{word} stands alone, without {}", quoted(rest)));
            }
            "LUT_IN_VIDEO_RANGE" => self.takes_video_range = true,
            "LUT_OUT_VIDEO_RANGE" => self.gives_video_range = true,
            // Among the colours, a word and two numbers are a colour that is damaged.
            _ if self.lacks_colors() && numbers::<f64, 2>(rest).is_ok() => return self.color(bare),
            _ => {}
        }
        Ok(())
    }

    fn counts(&self) -> [usize; 2] {
        [self.sizes[0].unwrap_or(0), self.sizes[1].map_or(0, |size| size.pow(3))]
    }

    fn lacks_colors(&self) -> bool {
        (1..self.counts().iter().sum()).contains(&self.colors.len())
    }

    fn color(&mut self, line: &str) -> Result<()> {
        let color = numbers(line).or_else(|error| match self.sizes {
            [None, None] if self.colors.is_empty() => {
                invalid(format!("{error}; is it a .cube file?"))
            }
            _ => Err(error),
        })?;
        if self.colors.len() == MOST_COLORS {
            return invalid("there are more colours than any table has".to_owned());
        }
        if self.colors.len() == self.counts().iter().sum() {
            self.first_extra = Some(self.line);
        }
        self.colors.push(color);
        Ok(())
    }

    fn finish(mut self) -> Result<Lut> {
        let (counts, found) = (self.counts(), self.colors.len());
        let wanted: usize = counts.iter().sum();
        if wanted == 0 {
            return invalid("it has no LUT_3D_SIZE or LUT_1D_SIZE, so it is no .cube table".into());
        }
        if found != wanted {
            let line = self.first_extra.filter(|_| found > wanted).unwrap_or(self.line);
            let fault = format!("the table's size calls for {wanted} colours, but it has {found}");
            return invalid(fault).map_err(|error| at(line, error));
        }
        if self.gives_video_range {
            let last = if counts[1] > 0 { counts[0] } else { 0 };
            let values = self.colors[last..].as_flattened_mut().iter_mut();
            values.for_each(|v| *v = from_video_range(f64::from(*v)) as f32);
        }
        let shaper = self.colors.drain(..counts[0]).collect();
        let mut tables = Vec::new();
        for (i, colors) in [shaper, self.colors].into_iter().enumerate() {
            let Some(size) = self.sizes[i] else { continue };
            let mut domain = self.ranges[i].map_or(Table::UNIT, |range| range.map(|v| [v; 3]));
            if tables.is_empty() {
                let named = [0, 1].map(|end| self.domain[end].unwrap_or(domain[end]));
                if self.ranges[i].is_some() && named != domain {
                    let fault = "the domain and the input range differ; keep one".to_owned();
                    return invalid(fault).map_err(|error| at(self.domain_line, error));
                }
                domain = named;
                if self.takes_video_range {
                    domain = domain.map(|end| end.map(from_video_range));
                }
            }
            let mut table = Table::new(i == 1, size, colors)?;
            table.set_domain(domain).map_err(|error| at(self.domain_line, error))?;
            tables.push(table);
        }
        Ok(Lut { title: None, tables }.with_title(&self.title.unwrap_or_default()))
    }
}

/// Any mark ends one, so that `DOMAIN_MAX=2` is an error and not a vendor's keyword.
fn ends_word(c: char) -> bool {
    !c.is_alphanumeric() && c != '_'
}

/// Black is 64 of 1023 in video's range, and white 940.
fn from_video_range(v: f64) -> f64 {
    (1023.0 * v - 64.0) / 876.0
}

fn title(rest: &str) -> &str {
    match rest.trim().strip_prefix('"') {
        Some(quoted) => {
            // It ends at the first quote that only a comment follows, or else at the last.
            let mut quotes = quoted.match_indices('"').map(|(place, _)| place);
            let end = quotes.find(|place| quoted[place + 1..].trim_start().starts_with('#'));
            &quoted[..end.or(quoted.rfind('"')).unwrap_or(quoted.len())]
        }
        None => rest.split(" # ").next().unwrap_or_default(),
    }
}

fn once<T: PartialEq>(place: &mut Option<T>, value: T, keyword: &str) -> Result<()> {
    if place.as_ref().is_some_and(|before| *before != value) {
        return invalid(format!("{keyword} is given twice, and differently"));
    }
    *place = Some(value);
    Ok(())
}

fn size(is_cube: bool, text: &str) -> Result<usize> {
    let size = text.trim().parse().or_else(|_| invalid(format!("{} is no size", quoted(text))))?;
    Table::count(is_cube, size).map(|_| size)
}

fn numbers<T, const N: usize>(text: &str) -> Result<[T; N]>
where
    T: std::str::FromStr + Copy + Default + Into<f64>,
{
    let (mut numbers, mut count) = ([T::default(); N], 0);
    for word in text.split_whitespace() {
        let is_usable = |v: &T| (*v).into().abs() <= Table::LARGEST.into();
        let Some(number) = word.parse().ok().filter(is_usable) else {
            let hint = if word.contains(',') { "; write 0.5 0.5 0.5, with no commas" } else { "" };
            return invalid(format!("{} is not a usable number{hint}", quoted(word)));
        };
        numbers.get_mut(count).into_iter().for_each(|place| *place = number);
        count += 1;
    }
    if count == N { Ok(numbers) } else { invalid(format!("it needs {N} numbers, not {count}")) }
}

/// The start of some text, safe to print.
fn quoted(text: &str) -> String {
    format!("{:?}", text.trim().chars().take(24).collect::<String>())
}
