//! What a GPU can hold.

use bevy::{image::CompressedImageFormats, prelude::*};
use wgpu_types::{Backend, Features, Limits, TextureDimension, TextureFormat};

/// The features, limits and backend of a GPU that decide what a file becomes.
///
/// [`DdsPlugin`](crate::DdsPlugin) keeps this resource equal to the real device. An app without a
/// renderer may insert its own; otherwise it gets [`MINIMAL`](Self::MINIMAL), with the formats of
/// Bevy's `CompressedImageFormatSupport` if that is present.
///
/// ```
/// use bevy::render::settings::WgpuFeatures;
/// use bevy_dds::DeviceSupport;
///
/// let desktop = DeviceSupport::MINIMAL.with_features(WgpuFeatures::TEXTURE_COMPRESSION_BC);
/// ```
#[derive(Resource, Clone, Debug, PartialEq, Eq, Reflect)]
#[reflect(Resource, Clone, Debug, PartialEq)]
pub struct DeviceSupport {
    #[reflect(ignore)]
    pub(crate) features: Features,
    pub(crate) max_side_1d: u32,
    pub(crate) max_side_2d: u32,
    pub(crate) max_side_3d: u32,
    pub(crate) max_layers: u32,
    /// WebGL2 has none.
    pub(crate) has_cube_arrays: bool,
    /// On any GL, wgpu claims compressed volumes that the driver refuses, and makes a cube of every
    /// square texture with a multiple of six layers.
    #[reflect(ignore)]
    pub(crate) gl: Option<Gl>,
}

/// The kinds of GL. Each leaves some textures blank that wgpu accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gl {
    /// wgpu makes its 1D textures 2D, but not in shaders.
    Desktop,
    /// WebGL2 too. It has no BGRA.
    Es,
}

impl DeviceSupport {
    /// No optional feature and no limit on size.
    pub const MINIMAL: Self = Self {
        features: Features::empty(),
        max_side_1d: u32::MAX,
        max_side_2d: u32::MAX,
        max_side_3d: u32::MAX,
        max_layers: u32::MAX,
        has_cube_arrays: true,
        gl: None,
    };

    /// Every feature, and no limit on size.
    pub(crate) const EVERYTHING: Self = Self::MINIMAL.with_features(Features::all());

    /// This device with these features, in place of those it had.
    #[must_use]
    pub const fn with_features(self, features: Features) -> Self {
        Self { features, ..self }
    }

    /// This device with these limits on the size of a texture.
    #[must_use]
    pub const fn with_limits(self, limits: &Limits) -> Self {
        Self {
            max_side_1d: limits.max_texture_dimension_1d,
            max_side_2d: limits.max_texture_dimension_2d,
            max_side_3d: limits.max_texture_dimension_3d,
            max_layers: limits.max_texture_array_layers,
            ..self
        }
    }

    /// This device with what this backend cannot do, whatever its features say. [`Backend::Gl`] stands
    /// for the weakest GL, which is WebGL2: no BGRA, compressed volumes or cube arrays, and a spare
    /// layer for an array that it would take for a cube.
    #[must_use]
    pub const fn with_backend(self, backend: Backend) -> Self {
        let is_gl = matches!(backend, Backend::Gl);
        Self { has_cube_arrays: !is_gl, gl: if is_gl { Some(Gl::Es) } else { None }, ..self }
    }
}

impl DeviceSupport {
    /// The optional features that the device has.
    pub const fn features(&self) -> Features {
        self.features
    }

    /// Whether the device can hold a 2D texture of this format.
    ///
    /// ```
    /// use bevy::{image::CompressedImageFormats, render::render_resource::TextureFormat};
    /// use bevy_dds::DeviceSupport;
    ///
    /// assert!(DeviceSupport::from(CompressedImageFormats::BC).supports(TextureFormat::Bc7RgbaUnorm));
    /// assert!(!DeviceSupport::MINIMAL.supports(TextureFormat::Bc7RgbaUnorm));
    /// ```
    pub fn supports(&self, format: TextureFormat) -> bool {
        let is_bgra = format.remove_srgb_suffix() == TextureFormat::Bgra8Unorm;
        self.features.contains(format.required_features()) && !(is_bgra && self.gl == Some(Gl::Es))
    }

    /// The longest side of a texture of this dimension, in texels.
    pub const fn max_side(&self, dimension: TextureDimension) -> u32 {
        match dimension {
            TextureDimension::D1 => self.max_side_1d,
            TextureDimension::D2 => self.max_side_2d,
            TextureDimension::D3 => self.max_side_3d,
        }
    }

    /// The most layers that an array may have.
    pub const fn max_layers(&self) -> u32 {
        self.max_layers
    }

    /// Whether the device has arrays of cubes, which WebGL2 has not.
    pub const fn has_cube_arrays(&self) -> bool {
        self.has_cube_arrays
    }

    /// Whether a volume can stay in a compressed format that the device has.
    pub fn has_volumes_of(&self, format: TextureFormat) -> bool {
        let needed = match format {
            TextureFormat::Astc { .. } => Features::TEXTURE_COMPRESSION_ASTC_SLICED_3D,
            _ if format.is_bcn() => Features::TEXTURE_COMPRESSION_BC_SLICED_3D,
            _ => return false,
        };
        self.gl.is_none() && self.features.contains(needed)
    }
}

impl From<CompressedImageFormats> for DeviceSupport {
    fn from(formats: CompressedImageFormats) -> Self {
        let known = [
            (CompressedImageFormats::BC, Features::TEXTURE_COMPRESSION_BC),
            (CompressedImageFormats::ASTC_LDR, Features::TEXTURE_COMPRESSION_ASTC),
            (CompressedImageFormats::ETC2, Features::TEXTURE_COMPRESSION_ETC2),
        ];
        let listed = known.into_iter().filter(|&(format, _)| formats.contains(format));
        let features = listed.fold(Features::empty(), |all, (_, feature)| all | feature);
        Self::MINIMAL.with_features(features)
    }
}

#[cfg(feature = "render")]
impl From<&bevy::render::renderer::RenderDevice> for DeviceSupport {
    fn from(device: &bevy::render::renderer::RenderDevice) -> Self {
        let adapter = device.wgpu_device().adapter_info();
        let support = Self::MINIMAL.with_features(device.features()).with_limits(&device.limits());
        let support = support.with_backend(adapter.backend);
        // On GL, `driver_info` is the version, which names its kind unless that is the desktop's.
        let is_es = ["OpenGL ES", "WebGL"].iter().any(|kind| adapter.driver_info.contains(kind));
        Self { gl: support.gl.map(|_| if is_es { Gl::Es } else { Gl::Desktop }), ..support }
    }
}
