//! What a caller asks for: two spaces, and the choices between them.

use crate::space::{Adaptation, Space};

/// Choices that change a conversion's result.
///
/// ```
/// use tristim::{Adaptation, Options};
///
/// let options = Options::default().with_adaptation(Adaptation::Cat16).with_undefined_hue(true);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// How colours are carried between two whites. The default is Bradford.
    pub adaptation: Adaptation,
    /// Whether a grey's hue is −1, the textbook's mark for "undefined", and not 0. Integer codes
    /// cannot hold −1, and have 0 either way.
    pub undefined_hue: bool,
}

impl Options {
    /// Sets [`Options::adaptation`].
    #[must_use]
    pub fn with_adaptation(self, adaptation: Adaptation) -> Self {
        Self { adaptation, ..self }
    }

    /// Sets [`Options::undefined_hue`].
    #[must_use]
    pub fn with_undefined_hue(self, undefined_hue: bool) -> Self {
        Self { undefined_hue, ..self }
    }
}

/// A conversion from one space to another, whatever the pixels' format.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Conversion {
    /// The space that colours come from.
    pub source: Space,
    /// The space that they go to.
    pub target: Space,
    /// The choices on the way.
    pub options: Options,
}

impl Conversion {
    /// The conversion with the default options.
    pub fn new(source: Space, target: Space) -> Self {
        Self { source, target, options: Options::default() }
    }

    /// This conversion with other options.
    #[must_use]
    pub fn with_options(self, options: Options) -> Self {
        Self { options, ..self }
    }
}
