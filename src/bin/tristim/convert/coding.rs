//! The flags for video frames, and what is assumed where neither they nor Y4M say.

use tristim::io::y4m::{self, Header};
use tristim::video::{Chroma, Coding, Frame, FrameMut, Layout, Matrix, Range, Siting, from_h273};
use tristim::{Space, io};

const HEADING: &str = "Video frames (Y4M)";

/// H.273's codes for primaries and for curves, with FFmpeg's names.
const PRIMARIES: [(u8, &str); 6] = [
    (1, "bt709"),
    (5, "bt470bg"),
    (6, "smpte170m"),
    (9, "bt2020"),
    (11, "smpte431"),
    (12, "smpte432"),
];
const CURVES: [(u8, &str); 5] =
    [(1, "bt709"), (8, "linear"), (13, "iec61966-2-1"), (16, "smpte2084"), (18, "arib-std-b67")];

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
    to_layout: Option<Layout>,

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

fn layout(name: &str) -> Result<Layout, String> {
    name.parse().ok().filter(|layout| y4m::holds(*layout)).ok_or_else(|| {
        let held = Layout::all().filter(|layout| y4m::holds(*layout)).map(|l| l.to_string());
        format!("Y4M holds only {}", Vec::from_iter(held).join(", "))
    })
}

/// All that is known of a stream's frames.
#[derive(Clone)]
pub(super) struct Frames {
    pub header: Header,
    pub coding: Coding,
    pub space: Space,
}

impl FrameFlags {
    /// Refuses a flag for an end that is not video.
    pub(super) fn check(&self, reads_video: bool, writes_video: bool) -> Result<(), String> {
        let flags = [
            ("--from-matrix", self.from_matrix.is_some() && !reads_video, "input"),
            ("--from-range", self.from_range.is_some() && !reads_video, "input"),
            ("--from-siting", self.from_siting.is_some() && !reads_video, "input"),
            ("--to-layout", self.to_layout.is_some() && !writes_video, "output"),
            ("--to-matrix", self.to_matrix.is_some() && !writes_video, "output"),
            ("--to-range", self.to_range.is_some() && !writes_video, "output"),
            ("--to-siting", self.to_siting.is_some() && !writes_video, "output"),
            ("--chroma", self.chroma.is_some() && !reads_video && !writes_video, "input or output"),
        ];
        match flags.into_iter().find(|(_, is_misplaced, _)| *is_misplaced) {
            Some((flag, _, end)) => Err(format!("{flag} is only for a Y4M {end}")),
            None => Ok(()),
        }
    }

    /// An input's frames, in the space that is named or assumed.
    pub(super) fn input(&self, header: &Header, space: Space) -> Frames {
        let said = header.coding(&space);
        let coding = said
            .with_matrix(self.from_matrix.unwrap_or(said.matrix))
            .with_range(self.from_range.unwrap_or(said.range))
            .with_siting(self.from_siting.unwrap_or(said.siting))
            .with_chroma(self.chroma.unwrap_or_default());
        Frames { header: header.clone(), coding, space }
    }

    /// The remark on what neither the flags nor the header say of an input.
    pub(super) fn assumed(&self, frames: &Frames, names_space: bool) -> Option<String> {
        let Frames { header, coding: Coding { matrix, range, siting, .. }, space } = frames;
        let says_siting = self.from_siting.or(header.siting).is_some();
        let parts = [
            (names_space, format!("--from {space}")),
            (
                self.from_matrix.is_some() || !has_chroma(header.layout),
                format!("--from-matrix {matrix}"),
            ),
            (self.from_range.or(header.range).is_some(), format!("--from-range {range}")),
            (says_siting || !is_subsampled(header.layout), format!("--from-siting {siting}")),
        ];
        let flags = Vec::from_iter(parts.into_iter().filter(|part| !part.0).map(|part| part.1));
        (!flags.is_empty()).then(|| format!("assumed {}, as Y4M does not say", flags.join(" ")))
    }

    /// An output's frames, which are like `model` where the flags do not say.
    pub(super) fn output(&self, model: &Frames, space: &Space) -> Frames {
        let mut header = model.header.clone();
        let assumed = Coding::assumed(space, header.width, header.height);
        let coding = assumed
            .with_matrix(self.to_matrix.unwrap_or(assumed.matrix))
            .with_range(self.to_range.unwrap_or(model.coding.range))
            .with_siting(self.to_siting.unwrap_or(model.coding.siting))
            .with_chroma(self.chroma.unwrap_or_default());
        let is_hdr = matches!(names(space), Some([_, (16 | 18, _)]));
        let least = if is_hdr { with_ten_bits(header.layout) } else { header.layout };
        header.layout = self.to_layout.unwrap_or(least);
        (header.range, header.siting) = (Some(coding.range), Some(coding.siting));
        Frames { header, coding, space: space.clone() }
    }
}

pub(super) fn check_rgb(flag: &str, space: &Space) -> Result<(), String> {
    let why =
        || format!("for Y4M, {flag} is the RGB space underneath, such as rec709, not {space}");
    space.is_rgb().then_some(()).ok_or_else(why)
}

fn has_chroma(layout: Layout) -> bool {
    layout.plane_sizes(1, 1).len() > 1
}

fn is_subsampled(layout: Layout) -> bool {
    layout.subsampling() != [1, 1]
}

fn with_ten_bits(layout: Layout) -> Layout {
    let shape = |layout: Layout| (layout.subsampling(), has_chroma(layout), y4m::holds(layout));
    let deeper = Layout::all().find(|other| other.bits() == 10 && shape(*other) == shape(layout));
    deeper.filter(|_| layout.bits() < 10).unwrap_or(layout)
}

/// A space's rows of [`PRIMARIES`] and [`CURVES`].
fn names(space: &Space) -> Option<[(u8, &'static str); 2]> {
    let space = if *space == Space::REC2100_HLG_DISPLAY { &Space::REC2100_HLG } else { space };
    let mut pairs = PRIMARIES.into_iter().flat_map(|gamut| CURVES.map(|curve| [gamut, curve]));
    pairs.find(|[gamut, curve]| from_h273(gamut.0, curve.0, 1, false).is_ok_and(|n| n.0 == *space))
}

impl Frames {
    /// The model for frames that are made from a picture.
    pub(super) fn of_picture(info: &io::Info) -> Self {
        let header = Header::new(info.width, info.height, Layout::YUV420P);
        Self { coding: header.coding(&Space::SRGB), header, space: Space::SRGB }
    }

    pub(super) fn frame<'a>(&self, packet: &'a y4m::Packet) -> tristim::Result<Frame<'a>> {
        let Header { width, height, layout, .. } = self.header;
        Frame::packed(&packet.bytes, width, height, layout, self.coding, self.space.clone())
    }

    /// Gives `packet` the size of a frame, to be written.
    pub(super) fn frame_mut<'a>(
        &self,
        packet: &'a mut y4m::Packet,
    ) -> tristim::Result<FrameMut<'a>> {
        let Header { width, height, layout, .. } = self.header;
        let size = layout.frame_bytes(width, height);
        // Without the memory the packet stays short, and `packed` refuses it.
        if packet.bytes.try_reserve_exact(size.saturating_sub(packet.bytes.len())).is_ok() {
            packet.bytes.resize(size, 0);
        }
        FrameMut::packed(&mut packet.bytes, width, height, layout, self.coding, self.space.clone())
    }

    /// The remark that tells the next program what an output's header cannot.
    pub(super) fn for_ffmpeg(&self) -> String {
        let Self { header: Header { layout, .. }, coding, space } = self;
        let (mut flags, mut unnamed) = (Vec::new(), String::new());
        match names(space) {
            Some([gamut, curve]) => {
                flags.push(format!("-color_primaries {} -color_trc {}", gamut.1, curve.1));
            }
            None => unnamed = format!(" (it has no name for {space})"),
        }
        flags.push(match coding.matrix {
            Matrix::Bt601 => "-colorspace smpte170m".to_owned(),
            Matrix::Bt2020 => "-colorspace bt2020nc".to_owned(),
            matrix => format!("-colorspace {matrix}"),
        });
        flags.push(format!(
            "-color_range {}",
            if coding.range == Range::Full { "pc" } else { "tv" }
        ));
        if is_subsampled(*layout) && *layout != Layout::YUV420P {
            flags.push(format!(
                "-chroma_sample_location {}",
                coding.siting.to_string().replace('-', "")
            ));
        }
        format!(
            "it is {layout} in {space} with the matrix {}; tell FFmpeg{unnamed} before its -i: {}",
            coding.matrix,
            flags.join(" ")
        )
    }
}
