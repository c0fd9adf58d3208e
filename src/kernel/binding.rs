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
        /// Which of the inputs. Input 1 is a difference's second picture, or a gain map.
        index: usize,
        /// Which of a frame's textures. Any other end has only plane 0.
        plane: usize,
    },
    /// The output's texture, or the [`Dispatch::range`](super::Dispatch::range) of its buffer.
    #[non_exhaustive]
    Output {
        /// Which of a frame's textures. Any other end has only plane 0.
        plane: usize,
    },
    /// A buffer that holds [`Dispatch::constants`](super::Dispatch::constants).
    Constants,
    /// A buffer that holds [`Kernel::tables`](super::Kernel::tables).
    Tables,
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
    /// A texture with the sample type `uint`.
    UintTexture,
    /// A storage texture with the access `write-only`.
    StorageTexture(Texel),
}

/// The bindings that the composer declares.
pub(super) fn list(inputs: &[Port], output: End, has_tables: bool) -> Vec<Binding> {
    let mut read = inputs.iter().enumerate().flat_map(|(index, port)| {
        let texture =
            |texel: &Texel| if texel.is_uint() { Kind::UintTexture } else { Kind::Texture };
        let mut kinds = Vec::from_iter(port.texels().iter().map(texture));
        kinds.extend(kinds.is_empty().then_some(Kind::ReadOnlyStorage));
        kinds.into_iter().enumerate().map(move |(plane, kind)| (Role::Input { index, plane }, kind))
    });
    let written = match output.port {
        Port::Texture(texel, _) => Kind::StorageTexture(texel),
        _ => Kind::Storage,
    };
    let fixed = [
        read.next(),
        output.drawn().is_empty().then_some((Role::Output { plane: 0 }, written)),
        Some((Role::Constants, Kind::Uniform)),
        has_tables.then_some((Role::Tables, Kind::ReadOnlyStorage)),
    ];
    let numbered = (0..).zip(fixed.into_iter().chain(read.map(Some)));
    numbered
        .filter_map(|(index, it)| it.map(|(role, kind)| Binding { index, role, kind }))
        .collect()
}
