//! What a caller wants done, and the memory to do it in.

use super::{Conversion, Difference, GainMap, Measurement, Options, Stretch, WHITE, to_light};
use crate::error::{Result, invalid_image};
use crate::pixel::{Channels, Depth, Format, View, ViewMut, check_sizes};
use crate::space::Space;
use crate::video::{Raster, Region, Source, Storage, Target};

/// What is done to each pixel.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    Convert(Conversion),
    /// Its result is a grey of floats.
    Compare(Difference),
    /// Counts the results of a conversion to linear BT.2020, and stores none.
    Measure(Conversion),
}

impl Task {
    pub(crate) fn conversion(&self) -> Option<&Conversion> {
        match self {
            Self::Convert(conversion) | Self::Measure(conversion) => Some(conversion),
            Self::Compare(_) => None,
        }
    }

    /// Whether its second input is a gain map.
    pub(crate) fn has_gain_map(&self) -> bool {
        self.conversion().is_some_and(|conversion| conversion.options.gain_map.is_some())
    }

    /// Checks that a conversion has the picture of a gain map if, and only if, it has the numbers.
    pub(crate) fn check_gain_map(&self, inputs: usize) -> Result<()> {
        match (self.conversion().map(|_| self.has_gain_map()), inputs) {
            (Some(true), 1) => invalid_image("the options have a gain map, but the source has no picture of one; add it with with_gain_map".to_owned()),
            (Some(false), 2) => invalid_image("the conversion takes 1 input, not 2; a gain map's picture needs its numbers in Options::gain_map".to_owned()),
            _ => Ok(()),
        }
    }

    pub(crate) fn dithers(&self) -> bool {
        self.conversion().is_some_and(|conversion| conversion.options.dither)
    }

    #[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
    pub(crate) fn table_bytes(&self) -> usize {
        match self {
            Self::Convert(conversion) | Self::Measure(conversion) => conversion.table_bytes(),
            Self::Compare(it) => Conversion::new(it.a.clone(), it.b.clone()).table_bytes(),
        }
    }

    /// This task with the same kernel, whatever its numbers were.
    #[cfg_attr(not(any(feature = "gpu", feature = "gpu29", feature = "gpu30")), expect(dead_code))]
    pub(crate) fn shape(&self) -> Self {
        let mut shape = self.clone();
        if let Self::Convert(Conversion { options, .. })
        | Self::Measure(Conversion { options, .. }) = &mut shape
        {
            (options.source_peak, options.target_peak, options.origin) = (None, None, [0; 2]);
            options.gain_map =
                options.gain_map.take().map(|it| GainMap { space: it.space, ..GainMap::new(1.0) });
            options.exposure = options.exposure.and(Some(0.0));
            options.target_white = options.target_white.and(Some(WHITE));
        }
        shape
    }
}

/// What the conversion of a measurement, or of a difference's side, gives.
pub(crate) const LIGHT: Storage = Storage::packed(Format::new(Depth::F32, Channels::Rgb));

/// A task that has been checked, with its inputs and its output. Only a gain map has a size of its own.
pub(crate) struct Work<'a, 'b> {
    pub task: Task,
    pub inputs: Vec<Raster<&'a [u8]>>,
    /// A measurement's has no planes.
    pub output: Raster<&'b mut [u8]>,
    /// What a measurement has counted so far.
    pub measured: Measurement,
}

impl<'a, 'b> Work<'a, 'b> {
    pub(crate) fn new(
        task: Task,
        inputs: Vec<Raster<&'a [u8]>>,
        output: Raster<&'b mut [u8]>,
    ) -> Self {
        Self { task, inputs, output, measured: Measurement::default() }
    }

    /// Measures the light that would reach a tone map.
    pub(crate) fn measurement(source: Source<'a>, options: &Options) -> Result<Self> {
        let any_gamut = Space::SRGB;
        Conversion::new(source.space().clone(), any_gamut).with_options(options.clone()).check()?;
        let (task, size) = (Task::Measure(to_light(source.space(), options)), source.size());
        Self::of_source(task, source, Raster::new(size, LIGHT, []))
    }

    fn of_source(task: Task, source: Source<'a>, output: Raster<&'b mut [u8]>) -> Result<Self> {
        let inputs = source.into_rasters();
        task.check_gain_map(inputs.len())?;
        if let [_, map] = &inputs[..] {
            super::gain_map::check_picture(map.storage, map.size())?;
        }
        Ok(Self::new(task, inputs, output))
    }

    /// The gain map, and where the source lies in the picture over which that is stretched.
    pub(crate) fn gain_map(&self) -> Option<(Raster<&'a [u8]>, Stretch)> {
        let (options, map) = (&self.task.conversion()?.options, *self.inputs.get(1)?);
        Some((map, options.stretch().unwrap_or(Stretch::whole(self.output.size()))))
    }

    /// The measurement that must come first, if the source's peak is automatic.
    pub(crate) fn first_pass(&self) -> Option<Work<'a, 'static>> {
        let Conversion { source, options, .. } = self.task.conversion()?;
        let output = || Raster::new(self.output.size(), LIGHT, []);
        options.auto_source_peak.then(|| {
            Work::new(Task::Measure(to_light(source, options)), self.inputs.clone(), output())
        })
    }

    /// Takes the result of [`Work::first_pass`].
    pub(crate) fn set_peak(&mut self, measured: &Measurement) {
        if let Task::Convert(conversion) = &mut self.task {
            conversion.options.set_measured_peak(measured.source_peak());
        }
    }

    pub(crate) fn conversion(
        source: Source<'a>,
        output: Target<'b>,
        options: &Options,
    ) -> Result<Self> {
        let conversion = Conversion::new(source.space().clone(), output.space().clone());
        let output = output.into_raster();
        check_sizes(["source", "target"], [source.size(), output.size()])?;
        let conversion = conversion.with_options(options.clone());
        conversion.check()?;
        Self::of_source(Task::Convert(conversion), source, output)
    }

    pub(crate) fn difference(
        [first, second]: [View<'a>; 2],
        mut difference: Difference,
        differences: &'b mut [f32],
    ) -> Result<Self> {
        check_sizes(["first picture", "second"], [first.layout.size(), second.layout.size()])?;
        let (width, height) = (first.width(), first.height());
        let output = ViewMut::new(differences, width, height, Channels::Gray, Space::SRGB_LINEAR)?;
        if [first.space(), second.space()] != [&difference.a, &difference.b] {
            let (Difference { a, b, .. }, [c, d]) = (&difference, [first.space(), second.space()]);
            return invalid_image(format!(
                "the difference is of {a} and {b}, but the pictures are in {c} and {d}"
            ));
        }
        difference.count_alpha &=
            [&first, &second].iter().any(|view| view.format().channels.has_alpha());
        let inputs = [first, second].map(|view| Source::from(view).into_raster()).into();
        Ok(Self::new(Task::Compare(difference), inputs, Target::from(output).into_raster()))
    }

    /// Those of the inputs, and last the output's.
    pub(crate) fn storages(&self) -> impl Iterator<Item = Storage> {
        self.inputs.iter().map(|input| input.storage).chain([self.output.storage])
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn pixels(&self) -> usize {
        self.output.width * self.output.height
    }

    pub(crate) fn measures(&self) -> bool {
        matches!(self.task, Task::Measure(_))
    }

    /// All of the picture.
    pub(crate) fn region(&self) -> Region {
        let size = self.output.size();
        let region = Region::whole(size, self.storages());
        if self.task.has_gain_map() { region.by_rows(0..size[1]) } else { region }
    }

    /// Whether no end has a gap between its rows.
    pub(crate) fn is_gapless(&self) -> bool {
        (self.output.is_gapless() || self.measures()) && self.inputs.iter().all(Raster::is_gapless)
    }
}
