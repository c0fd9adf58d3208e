//! What is known of a Y4M stream's frames, and what is assumed where neither it nor the options say.

use super::FileOptions;
use super::origin::Origin;
use crate::io::y4m::{self, Header};
use crate::remark::{Remark, RemarkKind};
use crate::space::{Space, h273};
use crate::video::{Coding, Frame, FrameMut, Layout, Matrix, Range};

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

/// All that is known of a stream's frames.
pub(super) struct Frames {
    pub header: Header,
    coding: Coding,
    space: Space,
    /// Whether they are only the model for frames that are made from a picture.
    is_model: bool,
}

impl Frames {
    /// An input's frames, in the space that is named or assumed.
    pub(super) fn input(options: &FileOptions, header: &Header, space: Space) -> Self {
        let said = header.coding(&space);
        let coding = said
            .with_matrix(options.from_matrix.unwrap_or(said.matrix))
            .with_range(options.from_range.unwrap_or(said.range))
            .with_siting(options.from_siting.unwrap_or(said.siting))
            .with_chroma(options.chroma.unwrap_or_default());
        Self { header: header.clone(), coding, space, is_model: false }
    }

    /// The model for frames that are made from a picture.
    pub(super) fn of_picture(origin: &Origin) -> Self {
        let header = Header::new(origin.width, origin.height, Layout::YUV420P);
        Self { coding: header.coding(&Space::SRGB), header, space: Space::SRGB, is_model: true }
    }

    /// The remark on what neither the options nor the header say of an input.
    pub(super) fn assumed(&self, options: &FileOptions, names_space: bool) -> Option<Remark> {
        let Self { header, coding: Coding { matrix, range, siting, .. }, space, .. } = self;
        let says_matrix = options.from_matrix.is_some() || !header.layout.has_chroma();
        let says_siting = options.from_siting.or(header.siting).is_some();
        let parts = [
            (names_space, format!("--from {space}")),
            (says_matrix, format!("--from-matrix {matrix}")),
            (options.from_range.or(header.range).is_some(), format!("--from-range {range}")),
            (says_siting || !is_subsampled(header.layout), format!("--from-siting {siting}")),
        ];
        let flags = Vec::from_iter(parts.into_iter().filter(|part| !part.0).map(|part| part.1));
        let text = format!("assumed {}, as Y4M does not say", flags.join(" "));
        (!flags.is_empty()).then(|| Remark::new(RemarkKind::Reading, text))
    }

    /// An output's frames, which are like these where the options do not say.
    pub(super) fn output(&self, options: &FileOptions) -> Self {
        let (mut header, space) = (self.header.clone(), &options.to);
        let assumed = Coding::assumed(space, header.width, header.height);
        let keeps_matrix = !self.is_model && self.space.primaries() == space.primaries();
        let matrix = if keeps_matrix { self.coding.matrix } else { assumed.matrix };
        let coding = assumed
            .with_matrix(options.to_matrix.unwrap_or(matrix))
            .with_range(options.to_range.unwrap_or(self.coding.range))
            .with_siting(options.to_siting.unwrap_or(self.coding.siting))
            .with_chroma(options.chroma.unwrap_or_default());
        let is_hdr = h273::code_points(space).is_some_and(|[_, curve]| h273::HDR.contains(&curve));
        let least = if is_hdr { with_ten_bits(header.layout) } else { header.layout };
        header.layout = options.to_layout.unwrap_or(least);
        (header.range, header.siting) = (Some(coding.range), Some(coding.siting));
        Self { header, coding, space: space.clone(), is_model: false }
    }

    /// Whether the same colours have the same bytes in both, and the header says no less.
    pub(super) fn has_the_samples_of(&self, other: &Self) -> bool {
        let said = other.header.coding(&other.space);
        (self.header.layout, self.coding) == (other.header.layout, other.coding)
            && (self.coding.range, self.coding.siting) == (said.range, said.siting)
    }

    /// What these frames lack of the other's bits or chroma.
    pub(super) fn loss_from(&self, other: &Self) -> Option<String> {
        let (new, old) = (self.header.layout, other.header.layout);
        let is_coarser =
            new.subsampling().iter().zip(old.subsampling()).any(|(new, old)| *new > old);
        let lacks_chroma = old.has_chroma() && (!new.has_chroma() || is_coarser);
        (new.bits() < old.bits() || lacks_chroma).then(|| format!("{new} holds less than {old}"))
    }

    pub(super) fn frame<'a>(&self, packet: &'a y4m::Packet) -> crate::Result<Frame<'a>> {
        let Header { width, height, layout, .. } = self.header;
        Frame::packed(
            &packet.bytes,
            width,
            height,
            layout,
            self.coding_of(packet),
            self.space.clone(),
        )
    }

    /// In a stream of mixed frames, the last letter of a frame's `I` tag says how its chroma is kept.
    fn coding_of(&self, packet: &y4m::Packet) -> Coding {
        let mut tags = packet.tags.split(u8::is_ascii_whitespace);
        let is_progressive = tags.any(|tag| matches!(tag, [b'I', _, _, b'p']));
        self.coding.with_interlaced(self.header.is_interlaced() && !is_progressive)
    }

    /// Gives `packet` the size of a frame, to be written.
    pub(super) fn frame_mut<'a>(&self, packet: &'a mut y4m::Packet) -> crate::Result<FrameMut<'a>> {
        let Header { width, height, layout, .. } = self.header;
        let size = layout.frame_bytes(width, height);
        // Without the memory the packet stays short, and `packed` refuses it.
        if packet.bytes.try_reserve_exact(size.saturating_sub(packet.bytes.len())).is_ok() {
            packet.bytes.resize(size, 0);
        }
        let coding = self.coding_of(packet);
        FrameMut::packed(&mut packet.bytes, width, height, layout, coding, self.space.clone())
    }

    /// The remarks that tell the next program what an output's header cannot.
    pub(super) fn for_ffmpeg(&self) -> Vec<Remark> {
        let Self { header: Header { layout, .. }, coding, space, .. } = self;
        let (mut flags, mut unnamed) = (Vec::new(), String::new());
        match names(space) {
            Some([gamut, curve]) => {
                flags.push(format!("-color_primaries {gamut} -color_trc {curve}"));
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
        let names = format!(
            "it is {layout} in {space} with the matrix {}; tell FFmpeg{unnamed} before its -i: {}",
            coding.matrix,
            flags.join(" ")
        );
        let grey = (!layout.has_chroma() && coding.range == Range::Limited).then_some(
            "its grey is in limited range, but FFmpeg reads grey as full range, which looks washed \
             out; for FFmpeg, give --to-range full",
        );
        let texts = [&names[..]].into_iter().chain(grey);
        texts.map(|text| Remark::new(RemarkKind::Compatibility, text)).collect()
    }
}

fn is_subsampled(layout: Layout) -> bool {
    layout.subsampling() != [1, 1]
}

fn with_ten_bits(layout: Layout) -> Layout {
    let shape = |layout: Layout| (layout.subsampling(), layout.has_chroma(), y4m::holds(layout));
    let deeper = Layout::all().find(|other| other.bits() == 10 && shape(*other) == shape(layout));
    deeper.filter(|_| layout.bits() < 10).unwrap_or(layout)
}

/// FFmpeg's names for a space's primaries and curve.
fn names(space: &Space) -> Option<[&'static str; 2]> {
    let [gamut, curve] = h273::code_points(space)?;
    let name = |table: &[(u8, &'static str)], code| Some(table.iter().find(|row| row.0 == code)?.1);
    Some([name(&PRIMARIES, gamut)?, name(&CURVES, curve)?])
}
