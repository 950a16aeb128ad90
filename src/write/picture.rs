//! Reading PNG, JPEG, TGA and HDR, whichever of them Bevy was built with.

use std::io::Cursor;

use bevy::{asset::RenderAssetUsages, image::Image, math::UVec3};
use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader};
use wgpu_types::{Extent3d, TextureDimension, TextureFormat as T};

use super::{Content, EncodeError, EncodeSettings};
use crate::{DdsError, read::header::magic};

/// Reads a PNG, JPEG, TGA or HDR file as the [`Image`] that [`encode_image`](crate::encode_image)
/// should get with the same settings.
///
/// Colour becomes sRGB bytes. [`Content::Data`] and [`Content::NormalMap`] are linear and keep 16 bits.
///
/// ```no_run
/// use bevy_dds::{EncodeSettings, encode_image, read_picture};
///
/// let settings = EncodeSettings::default();
/// let image = read_picture(&std::fs::read("rock.png")?, &settings)?;
/// std::fs::write("rock.dds", encode_image(&image, &settings)?)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The file is damaged or of another kind, or its header is over the limits, which is found out
/// before it is decoded.
pub fn read_picture(bytes: &[u8], settings: &EncodeSettings) -> Result<Image, EncodeError> {
    Picture::read(bytes, settings).map(|picture| picture.image)
}

pub struct Picture {
    pub image: Image,
    /// What the file has.
    pub color: ColorType,
}

impl Picture {
    pub fn read(bytes: &[u8], settings: &EncodeSettings) -> Result<Self, EncodeError> {
        if let Err(error @ (DdsError::Empty | DdsError::GitLfsPointer)) = magic::check(bytes) {
            return Err(error.into());
        }
        // TGA alone has no signature.
        let signed = image::guess_format(bytes).ok();
        let format = signed
            .filter(|format| !matches!(format, ImageFormat::Ico | ImageFormat::Pnm))
            .unwrap_or(ImageFormat::Tga);
        let unreadable = |error: ImageError| EncodeError::UnreadablePicture(error.into());
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        let mut limits = image::Limits::default();
        limits.max_alloc = Some(settings.limits.max_bytes.max(1 << 26));
        reader.limits(limits);
        let decoder = reader.into_decoder().map_err(|error| match signed {
            Some(_) => unreadable(error),
            None => EncodeError::UnreadablePicture(
                format!("it is no PNG, JPEG or HDR, and as a TGA: {error}").into(),
            ),
        })?;

        let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
        let channel_bytes = color.bytes_per_pixel() / color.channel_count();
        settings.limits.check_side(UVec3::new(width, height, 1))?;
        settings.limits.check_amounts(
            1,
            (u64::from(width) * u64::from(height)).saturating_mul(4 * u64::from(channel_bytes)),
        )?;
        let picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;

        let is_linear = matches!(settings.content, Content::Data | Content::NormalMap);
        let is_one_channel = settings.content == Content::Data && color.channel_count() == 1;
        let (format, picture): (T, DynamicImage) = match channel_bytes {
            4 => (T::Rgba32Float, picture.into_rgba32f().into()),
            2 if is_one_channel => (T::R16Unorm, picture),
            1 if is_one_channel => (T::R8Unorm, picture),
            2 if is_linear => (T::Rgba16Unorm, picture.into_rgba16().into()),
            _ if is_linear => (T::Rgba8Unorm, picture.into_rgba8().into()),
            _ => (T::Rgba8UnormSrgb, picture.into_rgba8().into()),
        };
        let size = Extent3d { width, height, depth_or_array_layers: 1 };
        let empty =
            Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::default());
        Ok(Self { image: Image { data: Some(picture.into_bytes()), ..empty }, color })
    }
}
