//! What is done to a band or a frame between the reader and the writer.

use tristim::video::{Source, Target};
use tristim::{Alpha, Channels, Conversion, Depth, Format, Image, Options, Space, View};

use super::origin::Origin;
use super::task::Run;

pub(super) struct Steps<'a> {
    run: &'a Run<'a>,
    pub options: Options,
    /// The options without any table or map.
    plain: Options,
    /// The space in which the picture is laid over a colour, and that colour's values.
    background: Option<(Space, [f32; 3])>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(run: &'a Run, origin: &Origin, keeps_alpha: bool) -> Self {
        let mut options = run.options.clone();
        if options.tone_map.is_some() {
            options.source_peak = options.source_peak.or(origin.peak);
        }
        let plain = Options::default()
            .with_adaptation(options.adaptation)
            .with_undefined_hue(options.undefined_hue);
        let flattens = origin.format.channels.has_alpha() && !keeps_alpha;
        let background = flattens.then(|| {
            // Alpha weighs the picture's own values, but hues and the like cannot be mixed.
            let own = if options == plain { &origin.space } else { &run.args.to.space };
            let blend = if own.is_rgb() { own.clone() } else { Space::SRGB };
            let (given, values) = run.args.background.clone();
            (blend.clone(), Conversion::new(given, blend).color(values).map(|v| v as f32))
        });
        Self { run, options, plain, background }
    }

    /// Whether there is a table, a tone map or a gamut map.
    pub(super) fn maps(&self) -> bool {
        self.options != self.plain
    }

    /// Whether no result can lie beyond the integer codes.
    pub(super) fn always_fits(&self, origin: &Origin) -> bool {
        let (from, to) = (&origin.space, &self.run.args.to.space);
        // Through curves and a matrix, each channel is at its lowest and highest at a corner.
        let is_plain = |space: &Space| space.is_rgb() && *space != Space::REC2100_HLG_DISPLAY;
        let holds_corners = || {
            let conversion =
                Conversion::new(from.clone(), to.clone()).with_options(self.plain.clone());
            let corners = (0..8).map(|bits| [4, 2, 1].map(|bit| f64::from(bits & bit != 0)));
            corners
                .flat_map(|corner| conversion.color(corner))
                .all(|v| (-1e-6..1.0 + 1e-6).contains(&v))
        };
        (if from == to { to.is_rgb() } else { is_plain(from) && is_plain(to) && holds_corners() })
            && origin.format.depth.max_code().is_some()
            && origin.format.alpha == Alpha::Straight
            && self.background.is_none()
            && !self.maps()
    }

    pub(super) fn fill(&self, source: Source, target: Target) -> tristim::Result<()> {
        let (Source::Pixels(view), Some((space, color))) = (&source, &self.background) else {
            return self.convert(source, target, &self.options);
        };
        let converted = |from: View, alpha, space: &Space, options| {
            let format = Format::new(Depth::F32, Channels::Rgba).with_alpha(alpha);
            let mut image = Image::new(from.width(), from.height(), format, space.clone())?;
            self.convert(from.into(), image.view_mut().into(), options).map(|()| image)
        };
        // A table or a map comes first, so that the background stays the colour that was named.
        let to = &self.run.args.to.space;
        let mapped =
            self.maps().then(|| converted(view.clone(), view.format().alpha, to, &self.options));
        let mapped = mapped.transpose()?;
        let view = mapped.as_ref().map_or(view.clone(), Image::view);
        let mut flat = converted(view, Alpha::Premultiplied, space, &self.plain)?;
        for [r, g, b, alpha] in flat.samples_mut::<f32>()?.as_chunks_mut().0 {
            let through = 1.0 - alpha.clamp(0.0, 1.0);
            [r, g, b].into_iter().zip(color).for_each(|(value, behind)| *value += behind * through);
            *alpha = 1.0;
        }
        self.convert(flat.view().into(), target, &self.plain)
    }

    fn convert(&self, source: Source, target: Target, options: &Options) -> tristim::Result<()> {
        if let Some(fault) = self.run.converter.convert_frame(source, target, options)?.fallback {
            self.run.progress.remark(&format!("note: {fault}; the CPU took over"));
        }
        Ok(())
    }
}
