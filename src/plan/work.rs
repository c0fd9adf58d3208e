//! What a caller wants done, and the memory to do it in.

use super::{Conversion, Difference, Options};
use crate::error::{Result, invalid_image};
use crate::pixel::{Channels, View, ViewMut, check_sizes};
use crate::space::Space;
use crate::video::{Raster, Region, Source, Storage, Target};

/// What is done to each pixel.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Task {
    Convert(Conversion),
    /// Its result is a grey of floats.
    Compare(Difference),
}

#[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
impl Task {
    pub(crate) fn lut(&self) -> Option<&crate::lut::Lut> {
        match self {
            Self::Convert(conversion) => conversion.options.lut.as_ref(),
            Self::Compare(_) => None,
        }
    }
}

/// A task that has been checked, with its inputs and its output, all of one size.
pub(crate) struct Work<'a, 'b> {
    pub task: Task,
    pub inputs: Vec<Raster<&'a [u8]>>,
    pub output: Raster<&'b mut [u8]>,
}

impl<'a, 'b> Work<'a, 'b> {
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
        Ok(Self { task: Task::Convert(conversion), inputs: vec![source], output })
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
        Ok(Self {
            task: Task::Compare(difference),
            inputs,
            output: Target::from(output).into_raster(),
        })
    }

    /// Those of the inputs, and last the output's.
    pub(crate) fn storages(&self) -> impl Iterator<Item = Storage> {
        self.inputs.iter().map(|input| input.storage).chain([self.output.storage])
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn pixels(&self) -> usize {
        self.output.width * self.output.height
    }

    /// All of the picture.
    pub(crate) fn region(&self) -> Region {
        Region::whole(self.output.size(), self.storages())
    }

    /// Whether no end has a gap between its rows.
    pub(crate) fn is_gapless(&self) -> bool {
        self.output.is_gapless() && self.inputs.iter().all(Raster::is_gapless)
    }
}
