//! The writer with a device as its destination.

use bevy::prelude::*;

use super::{
    Destination, EncodeError, EncodeSettings, Job, KnownUse, Planned, plan::destination::Formats,
};
use crate::{ColorSpace, DdsSettings, DeviceSupport, decode_image};

/// Gives an image that the game made mips and compression, as
/// [`DdsCompressPlugin`](crate::DdsCompressPlugin) does for files: BC or ASTC and EAC, whichever `device`
/// has, and otherwise mips under an exact top level. It keeps its shape, sampler and usage.
///
/// This works on all cores and returns when it is done, so call it from a task for a large image. In an
/// app, [`DeviceSupport`] is a resource.
///
/// ```
/// use bevy::{image::CompressedImageFormats, prelude::*, render::render_resource::*};
/// use bevy_dds::{DeviceSupport, EncodeSettings, compress_image};
///
/// let size = Extent3d { width: 64, height: 64, depth_or_array_layers: 1 };
/// let (red, format) = ([255, 0, 0, 255], TextureFormat::Rgba8UnormSrgb);
/// let image = Image::new_fill(size, TextureDimension::D2, &red, format, default());
///
/// let desktop = DeviceSupport::from(CompressedImageFormats::BC);
/// let texture = compress_image(&image, &EncodeSettings::default(), &desktop)?.texture_descriptor;
/// assert_eq!((texture.format, texture.mip_level_count), (TextureFormat::Bc7RgbaUnormSrgb, 7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Those of [`encode_image`](crate::encode_image), and an image that `device` cannot hold.
pub fn compress_image(
    image: &Image,
    settings: &EncodeSettings,
    device: &DeviceSupport,
) -> Result<Image, EncodeError> {
    let destination = Destination::Device(Formats::of(device));
    let planned =
        Planned::new(image.into(), Job { known: &KnownUse::Nothing, settings, destination })?;
    planned.plan.log_warnings("an image");
    let loading = DdsSettings {
        color_space: ColorSpace::FromFile,
        sampler: image.sampler.clone(),
        asset_usage: image.asset_usage,
        recompress: true,
        limits: settings.limits,
        ..default()
    };
    let mut new = decode_image(&planned.encode_unpacked()?, &loading, device)?;
    // A file cannot say that one layer is an array, or that six are an array of cubes.
    if let Some(view) = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension) {
        new.texture_view_descriptor.get_or_insert_default().dimension = Some(view);
    }
    Ok(new)
}
