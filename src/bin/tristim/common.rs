//! What the subcommands share: failures, paths and tables.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use tristim::io::ErrorKind;
#[cfg(feature = "gpu")]
use tristim::wgpu::{AdapterInfo, DeviceType};
use tristim::{Converter, Profile, Space};

use crate::text::escaped;
pub(crate) use crate::text::significant;

/// Why a subcommand stopped.
pub(crate) enum Failure {
    /// The work could not be done. Exit 1.
    Failed(String),
    /// The same, with a message of several lines.
    Several(Vec<String>),
    /// The command line was wrong. Exit 2.
    Usage(String),
    /// Nobody reads standard output any more.
    ClosedPipe,
}

pub(crate) type Outcome<T = ()> = Result<T, Failure>;

impl Failure {
    pub(crate) fn lines(self) -> Vec<String> {
        match self {
            Self::Failed(message) | Self::Usage(message) => vec![message],
            Self::Several(lines) => lines,
            Self::ClosedPipe => Vec::new(),
        }
    }
}

impl From<tristim::Error> for Failure {
    fn from(error: tristim::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

impl From<tristim::io::Error> for Failure {
    fn from(error: tristim::io::Error) -> Self {
        match error.kind() {
            ErrorKind::System(io::ErrorKind::BrokenPipe) => Self::ClosedPipe,
            ErrorKind::InvalidOptions => Self::Usage(error.to_string()),
            _ => Self::Failed(error.to_string()),
        }
    }
}

/// For writes to standard output. An error with a file must name the file instead.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Failed(format!("cannot write to standard output: {error}")),
        }
    }
}

/// Writes one line to standard error, whatever the text holds. Unlike `eprintln!`, it does not
/// panic if that is closed.
pub(crate) fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", escaped(text));
}

pub(crate) fn note(text: impl Display) {
    remark(format_args!("note: {text}"));
}

/// The ICC profile at a path that is given for a space, or `None` for a space's name.
pub(crate) fn profile(text: &str) -> tristim::Result<Option<Profile>> {
    let extension = Path::new(text).extension().unwrap_or_default().to_ascii_lowercase();
    (extension == "icc" || extension == "icm").then(|| Profile::open(text)).transpose()
}

/// Parses a space's name, or the path of an ICC profile.
pub(crate) fn space(text: &str) -> tristim::Result<Space> {
    profile(text)?.map_or_else(|| text.parse(), |profile| profile.space())
}

/// The name, API and type of a converter's adapter, if it has one.
#[cfg_attr(not(feature = "gpu"), expect(unused_variables))]
pub(crate) fn adapter_of(converter: &Converter) -> Option<String> {
    #[cfg(feature = "gpu")]
    return converter.device().map(|device| describe(&device.adapter_info())[..3].join(", "));
    #[cfg(not(feature = "gpu"))]
    None
}

/// An adapter's name, API, type and driver.
#[cfg(feature = "gpu")]
pub(crate) fn describe(info: &AdapterInfo) -> [String; 4] {
    let kind = match info.device_type {
        DeviceType::DiscreteGpu => "discrete",
        DeviceType::IntegratedGpu => "integrated",
        DeviceType::VirtualGpu => "virtual",
        DeviceType::Cpu => "software",
        DeviceType::Other => "unknown",
    };
    let driver = format!("{} {}", info.driver, info.driver_info);
    [&info.name, info.backend.to_str(), kind, driver.trim()].map(String::from)
}

/// Writes rows as aligned columns. The columns from `numbers` on are aligned to the right.
pub(crate) fn table(out: &mut impl Write, rows: &[Vec<String>], numbers: usize) -> io::Result<()> {
    let rows = Vec::from_iter(rows.iter().map(|row| Vec::from_iter(row.iter().map(escaped))));
    let width = |column: usize| {
        let cells = rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    };
    for row in &rows {
        let cells = row.iter().enumerate().map(|(column, cell)| match width(column) {
            width if column < numbers => format!("{cell:<width$}"),
            width => format!("{cell:>width$}"),
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  ").trim_end())?;
    }
    Ok(())
}
