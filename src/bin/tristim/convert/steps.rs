//! What is done to a band between the reader and the writer.

use tristim::io::Info;
use tristim::{Alpha, Channels, Conversion, Converter, Depth, Format, Image, Options, Space};

use super::args::Args;

pub(super) fn is_rgb(space: &Space) -> bool {
    space.channels() == Space::SRGB.channels()
}

pub(super) struct Steps {
    /// Options with a table or a map, if other steps follow. They must be applied only once, and
    /// not to the background.
    mapping: Option<Options>,
    /// The space in which the picture is laid over a colour, and that colour's values.
    background: Option<(Space, [f32; 3])>,
    /// Of the bands that the writer gets.
    pub format: Format,
    space: Space,
    options: Options,
}

impl Steps {
    /// `format` is the output file's.
    pub(super) fn new(args: &Args, options: &Options, info: &Info, mut format: Format) -> Self {
        let space = args.to.space.clone();
        let plain = Options::default()
            .with_adaptation(options.adaptation)
            .with_undefined_hue(options.undefined_hue);
        let maps = *options != plain;
        let flattens = info.format.channels.has_alpha() && !format.channels.has_alpha();
        let background = flattens.then(|| {
            // Alpha weighs the file's own values, but hues and the like cannot be mixed.
            let own = if maps { Some(space.clone()) } else { info.space.clone() };
            let blend = own.filter(is_rgb).unwrap_or(Space::SRGB);
            let (given, values) = args.background.clone();
            (blend.clone(), Conversion::new(given, blend).color(values).map(|v| v as f32))
        });
        // Integers go to the writer as floats if they may not fit, so that it can count what it clips.
        let always_fits = info.space.as_ref() == Some(&space)
            && !maps
            && is_rgb(&space)
            && info.format.depth.max_code().is_some()
            && info.format.alpha == Alpha::Straight;
        if format.depth.max_code().is_some() && (flattens || !always_fits) {
            format.depth = Depth::F32;
        }
        let (mapping, options) = match maps && flattens {
            true => (Some(options.clone()), plain),
            false => (None, options.clone()),
        };
        Self { mapping, background, format, space, options }
    }

    /// Converts a band, into `spare` if that has the right height. Also gives the fault that made
    /// the converter leave the GPU, if there was one.
    pub(super) fn run(
        &self,
        converter: &Converter,
        band: &Image,
        spare: Option<Image>,
    ) -> tristim::Result<(Image, Option<tristim::Error>)> {
        let mut fallback = None;
        let mut mapped = None;
        if let Some(options) = &self.mapping {
            let format =
                Format::new(Depth::F32, band.format().channels).with_alpha(band.format().alpha);
            let mut image = Image::new(band.width(), band.height(), format, self.space.clone())?;
            fallback = converter.convert_with(band.view(), image.view_mut(), options)?.fallback;
            mapped = Some(image);
        }
        let band = mapped.as_ref().unwrap_or(band);
        let mut convert = |from: &Image, format, space: &Space, spare: Option<Image>| {
            let fresh = || Image::new(from.width(), from.height(), format, space.clone());
            let mut to =
                spare.filter(|spare| spare.height() == from.height()).map_or_else(fresh, Ok)?;
            let report = converter.convert_with(from.view(), to.view_mut(), &self.options)?;
            fallback = fallback.take().or(report.fallback);
            Ok::<_, tristim::Error>(to)
        };
        let mut changed = None;
        if let Some((space, color)) = &self.background {
            let format = Format::new(Depth::F32, Channels::Rgba).with_alpha(Alpha::Premultiplied);
            let mut image = convert(band, format, space, None)?;
            for [r, g, b, alpha] in image.samples_mut::<f32>()?.as_chunks_mut().0 {
                let through = 1.0 - alpha.clamp(0.0, 1.0);
                [r, g, b]
                    .into_iter()
                    .zip(color)
                    .for_each(|(value, behind)| *value += behind * through);
                *alpha = 1.0;
            }
            changed = Some(image);
        }
        let target = convert(changed.as_ref().unwrap_or(band), self.format, &self.space, spare)?;
        Ok((target, fallback))
    }
}
