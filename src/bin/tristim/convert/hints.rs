//! What a few of the pixels that stream past can tell: which map a picture needs, and whether its
//! floats are really codes.

use std::ops::RangeInclusive;

use bytemuck::pod_read_unaligned;
use tristim::io::y4m::Packet;
use tristim::video::{Frame, Source};
use tristim::{
    Backend, Channels, Conversion, Converter, Depth, Format, GamutMap, Image, Options, Space, View,
    f16,
};

use super::coding::Frames;
use super::origin::Origin;
use super::steps::Steps;
use crate::common::is_linear;

/// The most pixels that are taken from one band.
const TAKEN: usize = 1024;
/// The pairs of rows that are taken from a frame.
const STRIPS: usize = 16;
const FLOATS: Format = Format::new(Depth::F32, Channels::Rgb);

/// A few of so many pixels: one from each equal share, at a place that does not follow a column.
fn places(pixels: usize) -> impl ExactSizeIterator<Item = usize> {
    let share = pixels.div_ceil(TAKEN).max(1);
    (0..pixels / share).map(move |i| i * share + i * 40_503 % share)
}

/// Whether a colour is more than an 8-bit code out of RGB's range.
fn is_outside(color: &[f32; 3]) -> bool {
    color.iter().any(|value| (value - 0.5).abs() > 0.5 + 1.0 / 255.0)
}

/// Counts results that an RGB target cannot show.
pub(super) struct Excess {
    /// For so few pixels the CPU is best, whatever converts the picture.
    converter: Converter,
    space: Space,
    seen: usize,
    outside: usize,
    /// Those outside that are brighter than white.
    bright: usize,
    /// A frame's colours that are beyond its own space already.
    inherited: usize,
}

impl Excess {
    pub(super) fn new(target: &Space) -> tristim::Result<Self> {
        let converter = Converter::new(Backend::Cpu)?;
        Ok(Self { converter, space: target.clone(), seen: 0, outside: 0, bright: 0, inherited: 0 })
    }

    /// Takes a band of results.
    pub(super) fn add(&mut self, results: &Image) -> tristim::Result<()> {
        self.count(self.sample(results)?.into_iter())
    }

    /// Takes a picture that is yet to be converted.
    pub(super) fn add_picture(&mut self, picture: &Image, steps: &Steps) -> tristim::Result<()> {
        let taken = self.sample(picture)?;
        let (size, space) = ([taken.len(), 1], picture.space().clone());
        let view = View::new(taken.as_flattened(), size[0], 1, Channels::Rgb, space)?;
        self.count(self.colors(view.into(), size, &self.space, &steps.options)?.into_iter())
    }

    /// Takes a frame that is yet to be converted. Most video has some colours beyond its own space,
    /// which are not the conversion's doing, and are counted apart.
    pub(super) fn add_frame(
        &mut self,
        from: &Frames,
        packet: &Packet,
        steps: &Steps,
    ) -> tristim::Result<()> {
        let (width, height, layout) = (from.header.width, from.header.height, from.header.layout);
        let (size, strips) = ([width, height.min(2)], STRIPS.min(height.div_ceil(2)));
        for strip in 0..strips {
            let top = (height - size[1]) * (2 * strip + 1) / (4 * strips) * 2;
            let mut rest = &packet.bytes[..];
            let skipped = layout.plane_sizes(width, top);
            let planes = layout.plane_sizes(width, height).into_iter().zip(skipped);
            let planes = planes.map(|([row, rows], [_, above])| {
                let plane;
                (plane, rest) = rest.split_at(row * rows);
                (&plane[row * above..], row)
            });
            let frame =
                Frame::new(planes, width, size[1], layout, from.coding, from.space.clone())?;
            let before =
                self.colors(frame.clone().into(), size, &from.space, &Options::default())?;
            let after = self.colors(frame.into(), size, &self.space, &steps.options)?;
            self.inherited += before.iter().filter(|color| is_outside(color)).count();
            let pairs = before.iter().zip(after);
            self.count(
                pairs.map(|(before, after)| if is_outside(before) { [0.0; 3] } else { after }),
            )?;
        }
        Ok(())
    }

    /// A few of an image's pixels, as floats.
    fn sample(&self, image: &Image) -> tristim::Result<Vec<[f32; 3]>> {
        let (format, places) = (image.format(), places(image.width() * image.height()));
        let (taken, size) = (places.len(), format.bytes());
        let bytes =
            Vec::from_iter(places.flat_map(|at| &image.bytes()[at * size..][..size]).copied());
        let view = View::from_bytes(&bytes, taken, 1, bytes.len(), format, image.space().clone())?;
        self.colors(view.into(), [taken, 1], image.space(), &Options::default())
    }

    fn colors(
        &self,
        source: Source,
        [width, height]: [usize; 2],
        space: &Space,
        options: &Options,
    ) -> tristim::Result<Vec<[f32; 3]>> {
        let mut result = Image::new(width, height, FLOATS, space.clone())?;
        self.converter.convert_frame(source, result.view_mut(), options)?;
        Ok(result.samples()?.as_chunks().0.to_vec())
    }

    fn count(&mut self, results: impl ExactSizeIterator<Item = [f32; 3]>) -> tristim::Result<()> {
        self.seen += results.len();
        if self.space.is_rgb() {
            let white_first =
                Vec::from_iter([[1.0; 3]].into_iter().chain(results.filter(is_outside)));
            let size = [white_first.len(), 1];
            let view = View::new(
                white_first.as_flattened(),
                size[0],
                1,
                Channels::Rgb,
                self.space.clone(),
            )?;
            let xyz = self.colors(view.into(), size, &Space::XYZ, &Options::default())?;
            self.outside += xyz.len() - 1;
            self.bright += xyz.iter().filter(|color| color[1] > 1.01 * xyz[0][1]).count();
        }
        Ok(())
    }

    /// Names the flag that would bring the results into range, if there is one.
    pub(super) fn advice(&self, options: &Options) -> Option<String> {
        const TONE: &str = "--tone-map photo brings down light above white";
        const GAMUT: &str = "--gamut-map fit brings in colours outside the gamut";
        let fit = Options::default().with_gamut_map(GamutMap::Fit);
        Conversion::new(Space::SRGB, self.space.clone()).with_options(fit).check().ok()?;
        Some(if options.target_peak.is_some() {
            "without --target-peak they would fit".to_owned()
        } else if options.tone_map.is_some() || options.gamut_map.is_some() {
            return None;
        } else if self.inherited > 10 * self.outside {
            "most video has a few such colours".to_owned()
        } else if self.outside == 0 {
            format!("{TONE}, {GAMUT}")
        } else {
            // A few highlights are no reason to darken a whole picture.
            if 20 * self.bright >= self.outside { TONE } else { GAMUT }.to_owned()
        })
    }

    /// The remark for frames, whose codes keep a little more than a display shows.
    pub(super) fn remark(&self, options: &Options) -> Option<String> {
        let percent = (100 * self.outside).checked_div(self.seen).filter(|percent| *percent > 0)?;
        let way = self.advice(options).map_or(String::new(), |way| format!("; {way}"));
        let space = &self.space;
        Some(format!("about {percent}% of its pixels lie beyond {space}, and will be clipped{way}"))
    }
}

/// Where the largest of floats that are 8-bit codes lies. An sRGB value of 8 would be 26,000 cd/m²,
/// and resampling takes codes somewhat past 255.
const CODES: RangeInclusive<f32> = 8.0..=300.0;

/// Notices floats that run from 0 to 255 where they should run from 0 to 1.
pub(super) struct Codes {
    /// The input's space, if it is floats of encoded RGB. Linear light may have any size.
    space: Option<Space>,
    count: f64,
    sum: f64,
    largest: f32,
    are_whole: bool,
}

impl Codes {
    pub(super) fn new(origin: &Origin) -> Self {
        let Origin { depth, space, .. } = origin;
        let is_suspect = depth.max_code().is_none() && space.is_rgb() && !is_linear(space);
        let space = is_suspect.then(|| space.clone());
        Self { space, count: 0.0, sum: 0.0, largest: 0.0, are_whole: true }
    }

    /// Takes a band of the input. Its samples are read as they are, as PQ's would be clamped.
    pub(super) fn add(&mut self, band: &Image) {
        let (format, pixels) = (band.format(), band.width() * band.height());
        for at in places(pixels).take_while(|_| self.space.is_some()) {
            let color = &band.bytes()[at * format.bytes()..][..3 * format.depth.bytes()];
            let values = color.chunks_exact(format.depth.bytes()).map(|bytes| match format.depth {
                Depth::F16 => pod_read_unaligned::<f16>(bytes).to_f32(),
                _ => pod_read_unaligned(bytes),
            });
            for value in values.filter(|value| value.is_finite()) {
                (self.count, self.sum) = (self.count + 1.0, self.sum + f64::from(value));
                self.largest = self.largest.max(value);
                self.are_whole &= value.fract() == 0.0;
            }
        }
    }

    /// Codes are large, and either whole or large on average, which a highlight is not.
    pub(super) fn remark(&self) -> Option<String> {
        let is_bright = self.sum >= self.count * f64::from(*CODES.start());
        let are_codes = CODES.contains(&self.largest) && (self.are_whole || is_bright);
        let (space, largest) = (self.space.as_ref().filter(|_| are_codes)?, self.largest);
        Some(format!(
            "its floats reach {largest:.0}, but in {space} they run from 0 to 1; \
             if they are 8-bit codes, divide them by 255 or save them as uint8"
        ))
    }
}
