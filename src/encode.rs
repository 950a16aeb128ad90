//! Running the writer's work on all cores, for callers that wait for the result.

use std::sync::{Mutex, PoisonError};

use bevy::prelude::*;

use crate::{
    ColorSpace, DdsSettings, DeviceSupport, EncodeError, EncodeSettings, EnvironmentSettings,
    decode_image,
    write::{
        Destination, Job, Planned,
        destination::Formats,
        environment::{Baking, image_of},
        pack::pack,
        pieces::{Piece, Work},
    },
};

/// Runs pieces on the rayon pool that this thread is in, or else on the global one.
pub fn run_together(mut pieces: Vec<Piece>) -> Result<(), EncodeError> {
    if pieces.len() < 2 {
        return pieces.pop().map_or(Ok(()), |piece| piece());
    }
    let result = Mutex::new(Ok(()));
    let fail = &|error| *result.lock().unwrap_or_else(PoisonError::into_inner) = Err(error);
    rayon_core::scope_fifo(|scope| {
        pieces.into_iter().for_each(|piece| scope.spawn_fifo(|_| piece().unwrap_or_else(fail)));
    });
    result.into_inner().unwrap_or_else(PoisonError::into_inner)
}

pub fn on_all_cores<W: Work>(mut work: W) -> Result<W::Output, EncodeError> {
    while let Some(pieces) = work.next_round()? {
        run_together(pieces)?;
    }
    work.finish()
}

/// The file of a plan, packed if the plan says so.
pub fn to_file(planned: &Planned) -> Result<Vec<u8>, EncodeError> {
    pack(on_all_cores(planned.encode()?)?, planned.plan.packing)
}

/// Turns an [`Image`] of any shape into the bytes of a DDS file, on all cores.
///
/// An image is a cube, or an array of cubes, if its `texture_view_descriptor` says so. Compressed
/// blocks pass through unchanged, unless the settings name another format or a size that the image
/// has no mip of; BC without mips gets them below its top. With the format left open, pixel art stays
/// uncompressed. It logs what you may not expect, such as BC that every device would have to decode.
///
/// ```
/// use bevy::{prelude::*, render::render_resource::*};
/// use bevy_dds::{EncodeSettings, encode_image, inspect};
///
/// let size = Extent3d { width: 64, height: 64, depth_or_array_layers: 1 };
/// let (red, format) = ([255, 0, 0, 255], TextureFormat::Rgba8UnormSrgb);
/// let image = Image::new_fill(size, TextureDimension::D2, &red, format, default());
///
/// let info = inspect(&encode_image(&image, &EncodeSettings::default())?)?;
/// assert_eq!((info.format_name(), info.mips()), ("BC7_UNORM_SRGB", 7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The image has no data, is malformed or over the limits, or is in a format that DDS lacks.
pub fn encode_image(image: &Image, settings: &EncodeSettings) -> Result<Vec<u8>, EncodeError> {
    let planned = Planned::new(image.into(), Job::for_image(settings))?;
    planned.plan.log_warnings("an image");
    to_file(&planned)
}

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
    let planned = Planned::new(image.into(), Job { destination, ..Job::for_image(settings) })?;
    planned.plan.log_warnings("an image");
    let loading = DdsSettings {
        color_space: ColorSpace::FromFile,
        sampler: image.sampler.clone(),
        asset_usage: image.asset_usage,
        recompress: true,
        limits: settings.limits,
        ..default()
    };
    let mut new = decode_image(&on_all_cores(planned.encode()?)?, &loading, device)?;
    // A file cannot say that one layer is an array, or that six are an array of cubes.
    if let Some(view) = image.texture_view_descriptor.as_ref().and_then(|view| view.dimension) {
        new.texture_view_descriptor.get_or_insert_default().dimension = Some(view);
    }
    Ok(new)
}

/// What [`bake_environment`] makes: three cubes, each with a sampler that filters between mips.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EnvironmentMaps {
    /// The sky with mips, for `Skybox::image`.
    pub skybox: Image,
    /// The irradiance over π, for `EnvironmentMapLight::diffuse_map`.
    pub diffuse: Image,
    /// For `EnvironmentMapLight::specular_map`. Level `m` of `n` is the sky under GGX with a perceptual
    /// roughness of `m / (n - 1)`, as Bevy's shader reads it.
    pub specular: Image,
}

/// Filters a sky for `EnvironmentMapLight`, on all cores. It sums the whole sky for each texel with no
/// random samples, so a sun gives a smooth highlight, and the same sky gives the same bytes.
///
/// `sky` is a panorama (about 2:1), a cross (4:3 or 3:4), a strip (6:1 or 1:6) or a cube, in HDR or sRGB. A
/// panorama's middle is what an unturned camera sees.
///
/// ```
/// use bevy::{prelude::*, render::render_resource::*};
/// use bevy_dds::{EnvironmentSettings, bake_environment};
///
/// let size = Extent3d { width: 64, height: 32, depth_or_array_layers: 1 };
/// let (blue, format) = ([90, 140, 255, 255], TextureFormat::Rgba8UnormSrgb);
/// let sky = Image::new_fill(size, TextureDimension::D2, &blue, format, default());
///
/// let mut settings = EnvironmentSettings::default();
/// settings.specular_size = 32;
/// let maps = bake_environment(&sky, &settings)?;
/// assert_eq!((maps.skybox.width(), maps.specular.texture_descriptor.mip_level_count), (16, 6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The image has no data, has none of those layouts or is over the limits, or a size is not allowed.
pub fn bake_environment(
    sky: &Image,
    settings: &EnvironmentSettings,
) -> Result<EnvironmentMaps, EncodeError> {
    let maps = on_all_cores(Baking::new(&mut sky.into(), settings, Destination::File, true)?)?;
    let [diffuse, specular, skybox] = [0, 1, 2].map(|map| image_of(&to_file(&maps[map])?));
    Ok(EnvironmentMaps { skybox: skybox?, diffuse: diffuse?, specular: specular? })
}
