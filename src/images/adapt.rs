//! The reader's plan, for blocks that have an `Image` in place of a header.

use bevy::{asset::RenderAssetUsages, image::ImageSampler, prelude::*};

use crate::{
    DdsError, DdsSettings, DeviceSupport,
    read::{described::Described, pixels, plan::Plan},
};

/// Turns blocks or pixels into an [`Image`] that `device` accepts, on the calling thread. This is
/// [`decode_image`](crate::decode_image) for data that has no DDS header.
///
/// The image keeps its own colour space, sampler and usage, unless `settings` has others than the defaults.
/// Data that the device takes as it is, is not copied. In an asset loader, use
/// [`DdsLoader::import`](crate::DdsLoader::import) instead.
///
/// ```
/// use bevy::{prelude::*, render::render_resource::*};
/// use bevy_dds::{DdsSettings, DeviceSupport, adapt_image};
///
/// let size = Extent3d { width: 4, height: 4, depth_or_array_layers: 1 };
/// // `Image::new` would refuse data that has mips.
/// let mut blocks = Image::new_uninit(size, TextureDimension::D2, TextureFormat::Bc1RgbaUnorm, default());
/// blocks.texture_descriptor.mip_level_count = 3;
/// blocks.data = Some([0x00, 0xf8, 0, 0, 0, 0, 0, 0].repeat(3));
///
/// let image = adapt_image(blocks, &DdsSettings::default(), &DeviceSupport::MINIMAL)?;
/// assert_eq!(image.get_color_at(0, 0)?, Color::linear_rgb(1.0, 0.0, 0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The image has no data, its descriptor does not fit its data, it has a format for depth or video, or
/// it is over the limits of `settings` or of `device`.
pub fn adapt_image(
    image: Image,
    settings: &DdsSettings,
    device: &DeviceSupport,
) -> Result<Image, DdsError> {
    let mut settings = settings.clone();
    if settings.sampler == ImageSampler::Default {
        settings.sampler = image.sampler.clone();
    }
    if settings.asset_usage == RenderAssetUsages::default() {
        settings.asset_usage = image.asset_usage;
    }
    let plan = Plan::new(&Described::new(&image)?.info()?, &settings.into(), device)?;
    let data = image.data.unwrap_or_default();
    match plan.keeps_data() {
        true => Ok(plan.image_around(data)),
        false => Ok(plan.image_with(pixels::from_stored(&plan, &mut &data[..])?)),
    }
}
