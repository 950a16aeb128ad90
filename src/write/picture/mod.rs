//! Reading PNG and other pictures as their editors save them, whichever of them Bevy was built with.

pub mod dds;
mod jpeg;
mod tga;

use std::{borrow::Cow, io::Cursor};

use bevy::{asset::RenderAssetUsages, image::Image, math::UVec3};
use image::{
    DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, codecs::hdr::HdrDecoder,
};
use wgpu_types::{Extent3d, TextureDimension, TextureFormat as T};

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings, Job,
    facts::{Facts, Kind, Picture},
};
use crate::{
    DdsError,
    names::{DDS, has_extension},
    read::{
        header::{Grey, magic},
        unpack::starts_as_dds,
    },
};

/// Reads a PNG, JPEG, TGA or HDR file as the [`Image`] that [`encode_image`](crate::encode_image)
/// should get with the same settings. It also reads the other formats that the `image`
/// crate was built with, as EXR, WebP, TIFF and BMP are for the feature `cli`.
///
/// Colour becomes sRGB bytes. [`Content::Data`] and [`Content::NormalMap`] are linear. They keep 16
/// bits, as everything does for [`EncodeFormat::Uncompressed`].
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
    let picture = decode(bytes, settings)?;
    let (content, color) = (settings.content, picture.color());
    let is_linear = matches!(content, Content::Data | Content::NormalMap);
    let is_one_channel = content == Content::Data && color.channel_count() == 1;
    Ok(match color.bytes_per_pixel() / color.channel_count() {
        1 if is_one_channel => to_image(picture, T::R8Unorm),
        2 if is_one_channel => to_image(picture, T::R16Unorm),
        1 if is_linear => to_image(picture.into_rgba8().into(), T::Rgba8Unorm),
        // Without a name to go by, only the format can tell the encoder that this is colour.
        2 if !is_linear && settings.format != EncodeFormat::Uncompressed => {
            to_rgba(picture.into_rgba8().into())
        }
        _ => to_rgba(picture),
    })
}

/// Reads a DDS file, or any other picture as RGBA with all the bits that it has.
pub fn read(bytes: &[u8], job: Job) -> Result<Picture<'static>, EncodeError> {
    if starts_as_dds(bytes) || has_extension(job.known.path().as_ref(), DDS) {
        return dds::read(bytes, job);
    }
    let picture = decode(bytes, job.settings)?;
    let channels = usize::from(picture.color().channel_count());
    let grey = [Grey::Opaque, Grey::WithAlpha].get(channels - 1).copied();
    Ok(Picture::new(to_rgba(picture), Facts { kind: Kind::PictureFile, grey, ..Facts::default() }))
}

fn unreadable(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> EncodeError {
    EncodeError::UnreadablePicture(cause.into())
}

fn format_of(bytes: &[u8]) -> Result<ImageFormat, EncodeError> {
    use ImageFormat::*;
    let found = match (magic::check(bytes), image::guess_format(bytes)) {
        (Err(error @ (DdsError::Empty | DdsError::GitLfsPointer)), _) => return Err(error.into()),
        _ if bytes.starts_with(b"#?") => return Ok(Hdr),
        // A game may have turned on more of the `image` crate's formats.
        (_, Ok(format)) if format.reading_enabled() && !matches!(format, Ico | Pnm) => {
            return Ok(format);
        }
        // TGA alone has no signature.
        _ if tga::has_header(bytes) => return Ok(Tga),
        (Err(DdsError::NotDds { found }), _) => found,
        _ => "is DDS already".into(),
    };
    Err(unreadable(format!("it {found}; export it as PNG, JPEG, TGA or HDR")))
}

fn decode(bytes: &[u8], settings: &EncodeSettings) -> Result<DynamicImage, EncodeError> {
    const CUT_SHORT: &str = "it was cut short; export or download it again";
    let format = format_of(bytes)?;
    if format == ImageFormat::Jpeg && !jpeg::is_whole(bytes) {
        return Err(unreadable(CUT_SHORT));
    }
    let failed = |error: ImageError| match error {
        ImageError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
            unreadable(CUT_SHORT)
        }
        error => unreadable(error),
    };
    let mended = if format == ImageFormat::Tga {
        tga::with_true_alpha_bits(bytes)
    } else {
        Cow::from(bytes)
    };
    let decoder: Box<dyn ImageDecoder> = if format == ImageFormat::Hdr {
        // The strict one knows only the signature `#?RADIANCE`.
        Box::new(HdrDecoder::new_nonstrict(&*mended).map_err(failed)?)
    } else {
        let (mut reader, mut limits) =
            (ImageReader::with_format(Cursor::new(&*mended), format), image::Limits::default());
        limits.max_alloc = Some(settings.limits.max_bytes.max(1 << 26));
        reader.limits(limits);
        Box::new(reader.into_decoder().map_err(failed)?)
    };

    let ((width, height), color) = (decoder.dimensions(), decoder.color_type());
    let texel_bytes = 4 * u64::from(color.bytes_per_pixel() / color.channel_count());
    settings.limits.check_side(UVec3::new(width, height, 1))?;
    settings
        .limits
        .check_amounts(1, (u64::from(width) * u64::from(height)).saturating_mul(texel_bytes))?;
    let mut picture = DynamicImage::from_decoder(decoder).map_err(failed)?;
    if matches!(format, ImageFormat::Tga | ImageFormat::Bmp) {
        tga::mend_alpha(&mut picture, (format == ImageFormat::Tga).then_some(bytes));
    }
    Ok(picture)
}

fn to_rgba(picture: DynamicImage) -> Image {
    match picture.color().bytes_per_pixel() / picture.color().channel_count() {
        4 => to_image(picture.into_rgba32f().into(), T::Rgba32Float),
        2 => to_image(picture.into_rgba16().into(), T::Rgba16Unorm),
        _ => to_image(picture.into_rgba8().into(), T::Rgba8UnormSrgb),
    }
}

fn to_image(picture: DynamicImage, format: T) -> Image {
    let size =
        Extent3d { width: picture.width(), height: picture.height(), depth_or_array_layers: 1 };
    let empty = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::default());
    Image { data: Some(picture.into_bytes()), ..empty }
}
