//! What a kernel binds, and what for.

use super::{End, Port, Texel};

/// One entry of a kernel's bind group.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Binding {
    /// The number in `@binding`.
    pub index: u32,
    /// What to bind.
    pub role: Role,
    /// Its type in the bind group's layout.
    pub kind: Kind,
}

/// What a resource is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// An input's texture, or the [`Dispatch::range`](super::Dispatch::range) of its buffer.
    #[non_exhaustive]
    Input {
        /// Which of the inputs. A conversion has only input 0.
        index: usize,
        /// Which of its planes. Packed pixels and texels are plane 0.
        plane: usize,
    },
    /// The output's texture, or the [`Dispatch::range`](super::Dispatch::range) of its buffer.
    #[non_exhaustive]
    Output {
        /// Which of its planes. Packed pixels and texels are plane 0.
        plane: usize,
    },
    /// A buffer that holds [`Dispatch::constants`](super::Dispatch::constants).
    Constants,
    /// A buffer that holds [`Kernel::tables`](super::Kernel::tables).
    Tables,
}

impl Role {
    pub(super) const INPUT: Self = Self::Input { index: 0, plane: 0 };
    pub(super) const OUTPUT: Self = Self::Output { plane: 0 };
}

/// A binding's type. None has a dynamic offset, and textures are 2D with one sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A buffer of type `uniform`.
    Uniform,
    /// A buffer of type `read-only-storage`.
    ReadOnlyStorage,
    /// A buffer of type `storage`.
    Storage,
    /// A texture with the sample type `unfilterable-float`.
    Texture,
    /// A storage texture with the access `write-only`.
    StorageTexture(Texel),
}

/// The bindings that the composer declares.
pub(super) fn list(input: End, output: End, has_tables: bool) -> Vec<Binding> {
    let read = match input.port {
        Port::Buffer(_) => Kind::ReadOnlyStorage,
        Port::Texture(..) => Kind::Texture,
    };
    let written = match output.port {
        Port::Buffer(_) => Kind::Storage,
        Port::Texture(texel, _) => Kind::StorageTexture(texel),
    };
    let all = [
        Some((Role::INPUT, read)),
        output.drawn().is_none().then_some((Role::OUTPUT, written)),
        Some((Role::Constants, Kind::Uniform)),
        has_tables.then_some((Role::Tables, Kind::ReadOnlyStorage)),
    ];
    let numbered = (0..).zip(all);
    numbered
        .filter_map(|(index, it)| it.map(|(role, kind)| Binding { index, role, kind }))
        .collect()
}
