//! What a caller wants done, and the memory to do it in.

use super::{Conversion, Difference, Measurement, Options, WHITE, to_light};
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
            options.exposure = options.exposure.and(Some(0.0));
            options.target_white = options.target_white.and(Some(WHITE));
        }
        shape
    }
}

/// What the conversion of a measurement, or of a difference's side, gives.
pub(crate) const LIGHT: Storage = Storage::packed(Format::new(Depth::F32, Channels::Rgb));

/// A task that has been checked, with its inputs and its output, all of one size.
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

    /// Measures the light that would reach a tone map, under options that have been checked.
    pub(crate) fn measurement(source: Raster<&'a [u8]>, space: &Space, options: &Options) -> Self {
        let output = Raster::new(source.size(), LIGHT, []);
        Self::new(Task::Measure(to_light(space, options)), vec![source], output)
    }

    /// The measurement that must come first, if the source's peak is automatic.
    pub(crate) fn first_pass(&self) -> Option<Work<'a, 'static>> {
        let Conversion { source, options, .. } = self.task.conversion()?;
        options.auto_source_peak.then(|| Work::measurement(self.inputs[0], source, options))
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
        let (source, output) = (source.into_raster(), output.into_raster());
        check_sizes(["source", "target"], [source.size(), output.size()])?;
        let conversion = conversion.with_options(options.clone());
        conversion.check()?;
        Ok(Self::new(Task::Convert(conversion), vec![source], output))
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
        Region::whole(self.output.size(), self.storages())
    }

    /// Whether no end has a gap between its rows.
    pub(crate) fn is_gapless(&self) -> bool {
        (self.output.is_gapless() || self.measures()) && self.inputs.iter().all(Raster::is_gapless)
    }
}
