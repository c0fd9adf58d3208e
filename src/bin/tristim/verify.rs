//! `tristim verify`

use std::io::Write;

use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Error, Format, Image, Space, White, verify,
};

use crate::common::{Failure, Outcome, adapter_of, table};

/// Check this machine's GPU and CPU against the f64 reference
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  tristim verify\n  WGPU_BACKEND=gl tristim verify --backend gpu"
)]
pub(crate) struct Args {
    /// gpu or cpu to check only that, and fail if it is missing; auto checks all that is there
    #[arg(long, default_value_t)]
    backend: Backend,
}

/// One line of the table.
enum Check {
    Floats(Conversion),
    /// From 8-bit sRGB to a space in f32, and back.
    Trip(Space),
}

impl Check {
    fn name(&self) -> String {
        match self {
            Self::Floats(conversion) => format!("{} to {}", conversion.source, conversion.target),
            Self::Trip(space) => format!("8-bit srgb to {space} and back"),
        }
    }

    fn limit(&self) -> f64 {
        match self {
            Self::Floats(conversion) => verify::tolerance(conversion),
            Self::Trip(space) => f64::from(*space == Space::REC2100_PQ),
        }
    }

    fn error(&self, converter: &Converter) -> tristim::Result<f64> {
        match self {
            Self::Floats(conversion) => verify::check(converter, conversion),
            Self::Trip(space) => codes_changed(converter, space),
        }
    }

    fn show(&self, error: f64) -> String {
        match self {
            Self::Floats(_) => format!("{error:.1e}"),
            Self::Trip(_) => error.to_string(),
        }
    }
}

/// The most by which a code changes, over every 251st colour.
fn codes_changed(converter: &Converter, space: &Space) -> tristim::Result<f64> {
    let codes: Vec<u8> =
        (0..1u32 << 24).step_by(251).flat_map(|c| [c >> 16, c >> 8, c].map(|v| v as u8)).collect();
    let count = codes.len() / 3;
    let source = Image::from_vec(codes, count, 1, Channels::Rgb, Space::SRGB)?;
    let mut there = Image::new(count, 1, Format::new(Depth::F32, Channels::Rgb), space.clone())?;
    let mut back = Image::new(count, 1, source.format(), Space::SRGB)?;
    converter.convert(source.view(), there.view_mut())?;
    converter.convert(there.view(), back.view_mut())?;
    let changes = source.bytes().iter().zip(back.bytes()).map(|(a, b)| a.abs_diff(*b));
    Ok(changes.max().map_or(0.0, f64::from))
}

fn checks() -> tristim::Result<Vec<Check>> {
    let adapted = [Space::LAB.with_white(White::D50)?, Space::LUV.with_white(White::C)?];
    let spaces = Space::all().filter(|space| *space != Space::SRGB).chain(adapted);
    let pairs = spaces.flat_map(|space| [(Space::SRGB, space.clone()), (space, Space::SRGB)]);
    let floats = pairs.map(|(source, target)| Check::Floats(Conversion::new(source, target)));
    Ok(floats
        .chain([Space::HSV, Space::LAB, Space::LUV, Space::REC2100_PQ].map(Check::Trip))
        .collect())
}

pub(crate) fn run(args: &Args, out: &mut impl Write) -> Outcome {
    let backends = match args.backend {
        Backend::Auto => vec![Backend::Gpu, Backend::Cpu],
        only => vec![only],
    };
    let mut converters = Vec::new();
    let mut rows = vec![vec!["conversion".to_owned(), "limit".to_owned()]];
    for backend in backends {
        match Converter::new(backend) {
            Err(Error::Unavailable(why))
                if backend == Backend::Gpu && args.backend == Backend::Auto =>
            {
                writeln!(out, "gpu: not checked, because {why}")?;
            }
            converter => {
                let converter = converter?;
                let device =
                    adapter_of(&converter).unwrap_or_else(|| converter.vectors().to_string());
                writeln!(out, "{backend}: {device}")?;
                rows[0].push(backend.to_string());
                converters.push(converter);
            }
        }
    }
    writeln!(
        out,
        "\nThe largest error of each conversion, as ΔE76 from the f64 reference; for 8 bits, in codes.\n"
    )?;

    let mut failures = 0;
    for check in checks()? {
        let mut row = vec![check.name(), check.show(check.limit())];
        for converter in &converters {
            let error = check.error(converter)?;
            let passed = error <= check.limit();
            failures += usize::from(!passed);
            row.push(format!("{}{}", if passed { "" } else { "FAILED " }, check.show(error)));
        }
        rows.push(row);
    }
    let written = table(out, &rows, 1);
    let results = (rows.len() - 1) * converters.len();
    if failures > 0 {
        return Err(Failure::Failed(format!(
            "{failures} of {results} results are past their limit"
        )));
    }
    written?;
    Ok(writeln!(out, "\nAll {results} results are within their limits.")?)
}
