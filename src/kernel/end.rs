//! How an end's pixels are stored, and which spaces that suits.

use super::{Port, Texel};
use crate::error::{Error, Result};
use crate::pixel::{Alpha, Format};
use crate::space::{Channel, Curve, Space};
use crate::video::{Coding, Layout, Storage};

/// How the pixels of an input or an output are stored, wherever they lie and however many they are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct End {
    pub(super) port: Port,
    is_storage: bool,
}

impl End {
    /// Packed pixels in a storage buffer.
    pub const fn buffer(format: Format) -> Self {
        Self { port: Port::Buffer(format), is_storage: true }
    }

    /// A texture with straight alpha, or in a CMYK space with the four inks. As an output, it is
    /// drawn to by a render pass.
    pub const fn texture(texel: Texel) -> Self {
        Self { port: Port::Texture(texel, Alpha::Straight), is_storage: false }
    }

    /// As [`End::texture`], but as an output it is written by a compute pass. For that its format
    /// must be [storable](Texel::is_storable).
    pub const fn storage_texture(texel: Texel) -> Self {
        Self { is_storage: true, ..Self::texture(texel) }
    }

    /// A frame with a texture for each plane. As an output, each is drawn to by a render pass.
    ///
    /// `first` is the first plane's format: `R8Unorm` for 8 bits, else `R16Uint` or `R16Unorm`.
    /// Pairs of chroma are in its `Rg` form. `yuyv422` and `uyvy422` are `Rgba8Unorm`, half as wide.
    /// Planes of floats are `R16Float` or `R32Float`.
    pub const fn planes(first: Texel, layout: Layout, coding: Coding) -> Self {
        Self { port: Port::Frame(Storage::new(layout, coding), Some(first)), is_storage: false }
    }

    /// A frame with all its planes in one storage buffer.
    pub const fn buffer_planes(layout: Layout, coding: Coding) -> Self {
        Self { port: Port::Frame(Storage::new(layout, coding), None), is_storage: true }
    }

    /// This end with another kind of alpha.
    #[must_use]
    pub const fn with_alpha(self, alpha: Alpha) -> Self {
        let port = match self.port {
            Port::Buffer(format) => Port::Buffer(format.with_alpha(alpha)),
            Port::Texture(texel, _) => Port::Texture(texel, alpha),
            Port::Frame(Storage { layout, coding }, first)
                if layout.format().channels.has_alpha() =>
            {
                Port::Frame(
                    Storage::new(layout.with_samples(layout.format().depth, alpha), coding),
                    first,
                )
            }
            frame => frame,
        };
        Self { port, ..self }
    }

    /// The formats to draw to, if this output is not written by a compute pass.
    pub(super) fn drawn(self) -> Vec<Texel> {
        if self.is_storage { Vec::new() } else { self.port.texels() }
    }

    /// `role` is "input" or "output".
    pub(super) fn check(self, role: &str, space: &Space) -> Result<()> {
        let is_linear = space.as_rgb().is_some_and(|rgb| rgb.curves == [Curve::LINEAR; 3])
            || *space == Space::SCRGB;
        match self.port {
            // Linear bytes in such a texture would be a picture that is silently too dark.
            Port::Texture(texel, _) if texel.is_srgb() && is_linear => {
                Err(Error::InvalidImage(format!(
                    "the {role} texture is {texel:?}, which stores encoded values, but {space} is \
                     linear; name the space of the stored bytes, such as srgb"
                )))
            }
            Port::Texture(texel, _) if space.is_cmyk() && !texel.holds_inks() => {
                Err(Error::InvalidImage(format!(
                    "the {role} texture is {texel:?}, but the four inks of {space} need four equal channels that are not sRGB, as in Rgba8Unorm"
                )))
            }
            Port::Texture(texel, _) if texel.channels().is_none() => Err(Error::InvalidImage(
                format!("the {role} texture is {texel:?}, which only suits a frame's plane"),
            )),
            Port::Frame(Storage { layout, .. }, Some(first))
                if !Texel::of_first_plane(layout).contains(&first) =>
            {
                let wanted = Texel::of_first_plane(layout);
                Err(Error::InvalidImage(format!(
                    "the {role}'s first plane is {first:?}, but for {layout} it is one of {wanted:?}"
                )))
            }
            port => port.codes(space, true).storage.layout.check_space(space),
        }
    }

    /// Checks an input of a difference, or if `is_output` its output.
    pub(super) fn check_comparable(self, is_output: bool) -> Result<()> {
        let codes = self.port.codes(&Space::SRGB_LINEAR, !is_output);
        let fault = if is_output && codes.max.is_some() {
            "differences are floats; use an output such as R32Float, or a buffer of one f32 a pixel"
        } else if matches!(self.port, Port::Frame(..)) {
            "a difference takes packed pixels; convert the frame first"
        } else {
            return Ok(());
        };
        Err(Error::InvalidImage(fault.to_owned()))
    }

    pub(super) fn check_writable(self, space: &Space) -> Result<()> {
        let Port::Texture(texel, _) = self.port else { return Ok(()) };
        let is_lost = |channel: &Channel| channel.range()[0] < 0.0 || channel.is_hue();
        let lost = space.channels().into_iter().find(is_lost);
        let fault = if self.is_storage && !texel.is_storable() {
            format!("a compute pass cannot write {texel:?}; make the output End::texture")
        } else if let (Texel::Rg11b10Ufloat, Some(channel)) = (texel, lost) {
            format!(
                "the output texture is {texel:?}, which has no sign and two digits, so it cannot \
                 hold {} of {space}; use Rgba16Float",
                channel.name()
            )
        } else {
            return Ok(());
        };
        Err(Error::InvalidImage(fault))
    }
}
