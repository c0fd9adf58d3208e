//! What a caller wants done, and the memory to do it in.

use super::{Conversion, Difference, Options};
use crate::error::{Result, invalid_image};
use crate::pixel::{Channels, View, ViewMut, check_sizes};
use crate::space::Space;
use crate::video::{Source, Target};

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
#[derive(Debug)]
pub(crate) struct Work<'a, 'b> {
    pub task: Task,
    pub inputs: Vec<Source<'a>>,
    pub output: Target<'b>,
}

impl<'a, 'b> Work<'a, 'b> {
    pub(crate) fn conversion(
        source: Source<'a>,
        output: Target<'b>,
        options: &Options,
    ) -> Result<Self> {
        let (from, to) = (source.shape(), output.shape());
        check_sizes(["source", "target"], [from, to].map(|shape| [shape.width, shape.height]))?;
        let conversion = Conversion::new(source.space().clone(), output.space().clone());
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
        let inputs = vec![first.into(), second.into()];
        Ok(Self { task: Task::Compare(difference), inputs, output: output.into() })
    }

    /// Those of the inputs, and last the output's.
    #[cfg(feature = "gpu")]
    pub(crate) fn shapes(&self) -> impl Iterator<Item = crate::video::Shape> {
        self.inputs.iter().map(Source::shape).chain([self.output.shape()])
    }

    pub(crate) fn pixels(&self) -> usize {
        self.output.shape().width * self.output.shape().height
    }
}
