//! The flags for video frames.

use tristim::io::{FileOptions, y4m};
use tristim::video::{Chroma, Layout, Matrix, Range, Siting};

use crate::common::{Failure, Outcome};

const HEADING: &str = "Video frames (Y4M)";

#[derive(clap::Args)]
pub(super) struct FrameFlags {
    /// The input's matrix: bt601, bt709 or bt2020 [default: by its space and size]
    #[arg(long, value_name = "MATRIX", help_heading = HEADING)]
    from_matrix: Option<Matrix>,

    /// The input's range: limited or full [default: the file's, else limited]
    #[arg(long, value_name = "RANGE", help_heading = HEADING)]
    from_range: Option<Range>,

    /// Where the input's chroma lies: left, center or top-left [default: the file's, else left]
    #[arg(long, value_name = "SITING", help_heading = HEADING)]
    from_siting: Option<Siting>,

    /// The output's layout, such as yuv444p, yuv420p10le or gray
    ///
    /// The default is the input's, else yuv420p, and has at least 10 bits for PQ and HLG.
    #[arg(long, value_name = "LAYOUT", value_parser = layout, help_heading = HEADING)]
    to_layout: Option<(Layout, Option<Range>)>,

    /// The output's matrix [default: by its space and size]
    #[arg(long, value_name = "MATRIX", help_heading = HEADING)]
    to_matrix: Option<Matrix>,

    /// The output's range [default: the input's, else limited]
    #[arg(long, value_name = "RANGE", help_heading = HEADING)]
    to_range: Option<Range>,

    /// Where the output's chroma lies [default: as the input's, else left]
    #[arg(long, value_name = "SITING", help_heading = HEADING)]
    to_siting: Option<Siting>,

    /// How subsampled chroma is read and written: linear or nearest [default: linear]
    #[arg(long, value_name = "FILTER", help_heading = HEADING)]
    chroma: Option<Chroma>,
}

/// A layout, and the range if its name says one.
fn layout(name: &str) -> Result<(Layout, Option<Range>), String> {
    Layout::parse_with_range(name).ok().filter(|(layout, _)| y4m::holds(*layout)).ok_or_else(|| {
        let held = Layout::all().filter(|layout| y4m::holds(*layout)).map(|l| l.to_string());
        format!("Y4M holds only {}", Vec::from_iter(held).join(", "))
    })
}

impl FrameFlags {
    pub(super) fn apply(&self, options: &mut FileOptions) -> Outcome {
        let (layout, named) = self.to_layout.unzip();
        if named.flatten().zip(self.to_range).is_some_and(|(named, given)| named != given) {
            return Err(Failure::Usage("a yuvj layout is full range; leave out --to-range".into()));
        }
        (options.from_matrix, options.to_matrix) = (self.from_matrix, self.to_matrix);
        (options.from_range, options.to_range) =
            (self.from_range, self.to_range.or(named.flatten()));
        (options.from_siting, options.to_siting) = (self.from_siting, self.to_siting);
        (options.to_layout, options.chroma) = (layout, self.chroma);
        Ok(())
    }
}
