//! Between wgpu's types and those of `kernel`.

use super::wgpu::{self, BindingType, BufferBindingType, TextureFormat};
use crate::error::{Error, Result};
use crate::kernel::{Kind, Limits, Texel};

macro_rules! texels {
    ($($name:ident),+) => {
        impl From<Texel> for TextureFormat {
            fn from(texel: Texel) -> Self {
                match texel {
                    $(Texel::$name => Self::$name),+
                }
            }
        }

        /// `role` says which texture it is.
        pub(super) fn texel(format: TextureFormat, role: &str) -> Result<Texel> {
            match format {
                $(TextureFormat::$name => Ok(Texel::$name),)+
                _ => Err(Error::InvalidImage(format!(
                    "the {role} texture is {format:?}; use one of {}",
                    [$(stringify!($name)),+].join(", ")
                ))),
            }
        }
    };
}
texels!(
    Rgba8Unorm,
    Rgba8UnormSrgb,
    Bgra8Unorm,
    Bgra8UnormSrgb,
    Rgb10a2Unorm,
    Rgba16Unorm,
    Rg11b10Ufloat,
    Rgba16Float,
    Rgba32Float,
    R8Unorm,
    R16Unorm,
    R32Float,
    R16Uint,
    Rg8Unorm,
    Rg16Unorm,
    Rg16Uint,
    R16Float
);

impl TryFrom<TextureFormat> for Texel {
    type Error = Error;

    fn try_from(format: TextureFormat) -> Result<Self> {
        texel(format, "given")
    }
}

impl From<&wgpu::Limits> for Limits {
    fn from(limits: &wgpu::Limits) -> Self {
        Self {
            max_buffer_size: limits.max_buffer_size,
            max_storage_buffer_binding_size: limits.max_storage_buffer_binding_size,
            min_storage_buffer_offset_alignment: limits.min_storage_buffer_offset_alignment,
            max_compute_invocations_per_workgroup: limits.max_compute_invocations_per_workgroup,
            max_compute_workgroup_size_x: limits.max_compute_workgroup_size_x,
            max_compute_workgroup_size_y: limits.max_compute_workgroup_size_y,
            max_compute_workgroups_per_dimension: limits.max_compute_workgroups_per_dimension,
            ..Self::default()
        }
    }
}

pub(super) fn binding_type(kind: Kind, view_dimension: wgpu::TextureViewDimension) -> BindingType {
    let buffer = |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
    let texture =
        |sample_type| BindingType::Texture { sample_type, view_dimension, multisampled: false };
    match kind {
        Kind::Uniform => buffer(BufferBindingType::Uniform),
        Kind::ReadOnlyStorage => buffer(BufferBindingType::Storage { read_only: true }),
        Kind::Storage => buffer(BufferBindingType::Storage { read_only: false }),
        Kind::Texture => texture(wgpu::TextureSampleType::Float { filterable: false }),
        Kind::UintTexture => texture(wgpu::TextureSampleType::Uint),
        Kind::StorageTexture(texel) => BindingType::StorageTexture {
            access: wgpu::StorageTextureAccess::WriteOnly,
            format: texel.into(),
            view_dimension,
        },
    }
}
