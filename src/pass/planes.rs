//! A frame whose planes are an app's textures.

use super::translate::texel;
use super::wgpu::{self, TextureAspect, TextureFormat};
use crate::error::{Result, invalid_image};
use crate::kernel::{End, Texel, texels};
use crate::video::{Coding, Layout, PLANES};

#[derive(Clone, Copy, Debug)]
pub(super) struct Planes<'a> {
    /// As many as were given, up to four. `None` is for a buffer or a frame, given as a plane.
    textures: [Option<&'a wgpu::Texture>; PLANES],
    count: usize,
    layout: Layout,
    coding: Coding,
}

/// The two formats of a texture that holds a whole frame.
fn native(texture: &wgpu::Texture) -> Option<[Texel; 2]> {
    match texture.format() {
        TextureFormat::NV12 => Some([Texel::R8Unorm, Texel::Rg8Unorm]),
        TextureFormat::P010 => Some([Texel::R16Unorm, Texel::Rg16Unorm]),
        _ => None,
    }
}

impl<'a> Planes<'a> {
    pub(super) fn new(
        mut given: Vec<Option<&'a wgpu::Texture>>,
        layout: Layout,
        coding: Coding,
    ) -> Self {
        if let [Some(both)] = given[..]
            && native(both).is_some()
        {
            given.push(Some(both));
        }
        let textures = std::array::from_fn(|i| given.get(i).copied().flatten());
        Self { textures, count: given.len(), layout, coding }
    }

    pub(super) fn textures(self) -> impl Iterator<Item = &'a wgpu::Texture> {
        self.textures.into_iter().flatten()
    }

    /// The frame's size at a mip level.
    pub(super) fn size(self, level: u32) -> [u32; 2] {
        let [across, down] = self.textures[0].map_or([0, 0], |first| size(first, 0, level));
        [across * self.layout.columns_sharing(0) as u32, down]
    }

    /// Checks the planes' number, formats and sizes. `role` is "input" or "output".
    pub(super) fn end(self, role: &str, level: u32) -> Result<End> {
        let (layout, wanted) = (self.layout, self.layout.planes());
        if self.count != wanted || self.textures().count() != wanted {
            let given = self.count.max(self.textures().count());
            return invalid_image(format!(
                "{layout} needs a texture for each of its {wanted} planes; the {role} has {given} planes"
            ));
        }
        let format = |plane: usize, texture: &wgpu::Texture| match native(texture) {
            Some(texels) => Ok(texels[plane.min(1)]),
            None => texel(texture.format(), role),
        };
        let mut first = Texel::of_first_plane(layout)[0];
        for (plane, texture) in self.textures().enumerate() {
            let given = format(plane, texture)?;
            if plane == 0 && Texel::of_first_plane(layout).contains(&given) {
                first = given;
            }
            let ([a, b], [c, d]) =
                (size(texture, plane, level), texels(layout, plane, self.size(level)));
            let wanted = first.of_plane(layout, plane);
            if given != wanted || a < c || b < d {
                return invalid_image(format!(
                    "plane {plane} of the {role} is {a}x{b} {given:?}, but {layout} needs {c}x{d} {wanted:?}"
                ));
            }
        }
        Ok(End::planes(first, layout, self.coding))
    }
}

/// The size of a plane in its texture.
fn size(texture: &wgpu::Texture, plane: usize, level: u32) -> [u32; 2] {
    let size = texture.size().mip_level_size(level, texture.dimension());
    let shared = if plane > 0 && native(texture).is_some() { 2 } else { 1 };
    [size.width / shared, size.height / shared]
}

/// The format and the aspect of the view that shows a plane.
pub(super) fn view_of(
    texture: &wgpu::Texture,
    plane: usize,
) -> (Option<TextureFormat>, TextureAspect) {
    match native(texture) {
        Some([first, _]) if plane == 0 => (Some(first.into()), TextureAspect::Plane0),
        Some([_, second]) => (Some(second.into()), TextureAspect::Plane1),
        None => (None, TextureAspect::All),
    }
}
