//! Reading PNG and other pictures as their editors save them, whichever of them Bevy was built with.

mod jpeg;
mod tga;

use std::{borrow::Cow, io::Cursor};

use bevy::{asset::RenderAssetUsages, image::Image, math::UVec3};
use image::{
    DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, codecs::hdr::HdrDecoder,
};
use wgpu_types::{Extent3d, TextureDimension, TextureFormat as T};

use super::{Content, EncodeError, EncodeFormat, EncodeSettings};
use crate::{
    DdsError,
    read::header::{Grey, magic},
};

/// Reads a PNG, JPEG, TGA or HDR file as the [`Image`] that [`encode_image`](crate::encode_image)
/// should get with the same settings. With the feature `cli`, it also reads EXR, WebP, TIFF and BMP.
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
    // Without a name to go by, only the format can tell the encoder that this is colour.
    let is_color = matches!(settings.content, Content::Auto | Content::Color)
        && settings.format != EncodeFormat::Uncompressed;
    let has_sixteen_bits = picture.color().bytes_per_pixel() / picture.color().channel_count() == 2;
    Ok(to_image(
        if is_color && has_sixteen_bits { picture.into_rgba8().into() } else { picture },
        settings,
        false,
    ))
}

/// The same with all the bits that the file has, and whether it is grey. Grey data is one channel,
/// unless it `keeps_channels`.
pub fn read(
    bytes: &[u8],
    settings: &EncodeSettings,
    keeps_channels: bool,
) -> Result<(Image, Option<Grey>), EncodeError> {
    let picture = decode(bytes, settings)?;
    let grey = [Grey::Opaque, Grey::WithAlpha]
        .get(usize::from(picture.color().channel_count()) - 1)
        .copied();
    Ok((to_image(picture, settings, keeps_channels), grey))
}

fn unreadable(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> EncodeError {
    EncodeError::UnreadablePicture(cause.into())
}

fn format_of(bytes: &[u8]) -> Result<ImageFormat, EncodeError> {
    use ImageFormat::*;
    let readable: &[_] = if cfg!(feature = "cli") {
        &[Png, Jpeg, Hdr, OpenExr, WebP, Tiff, Bmp]
    } else {
        &[Png, Jpeg, Hdr]
    };
    let found = match (magic::check(bytes), image::guess_format(bytes)) {
        (Err(error @ (DdsError::Empty | DdsError::GitLfsPointer)), _) => return Err(error.into()),
        _ if bytes.starts_with(b"#?") => return Ok(Hdr),
        // A game may have turned on more of the `image` crate's formats.
        (_, Ok(format))
            if readable.contains(&format)
                || format.reading_enabled() && !matches!(format, Ico | Pnm) =>
        {
            return Ok(format);
        }
        // TGA alone has no signature.
        _ if tga::has_header(bytes) => return Ok(Tga),
        (Err(DdsError::NotDds { found }), _) => found,
        _ => "is DDS already".into(),
    };
    let kinds = if cfg!(feature = "cli") {
        "PNG, JPEG, TGA, HDR, EXR, WebP, TIFF or BMP"
    } else {
        "PNG, JPEG, TGA or HDR"
    };
    Err(unreadable(format!("it {found}; export it as {kinds}")))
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

fn to_image(picture: DynamicImage, settings: &EncodeSettings, keeps_channels: bool) -> Image {
    let (size, color) = (
        Extent3d { width: picture.width(), height: picture.height(), depth_or_array_layers: 1 },
        picture.color(),
    );
    let is_one_channel =
        settings.content == Content::Data && color.channel_count() == 1 && !keeps_channels;
    let (format, picture): (T, DynamicImage) = match color.bytes_per_pixel() / color.channel_count()
    {
        4 => (T::Rgba32Float, picture.into_rgba32f().into()),
        2 if is_one_channel => (T::R16Unorm, picture),
        1 if is_one_channel => (T::R8Unorm, picture),
        2 => (T::Rgba16Unorm, picture.into_rgba16().into()),
        _ if matches!(settings.content, Content::Data | Content::NormalMap) => {
            (T::Rgba8Unorm, picture.into_rgba8().into())
        }
        _ => (T::Rgba8UnormSrgb, picture.into_rgba8().into()),
    };
    let empty = Image::new_uninit(size, TextureDimension::D2, format, RenderAssetUsages::default());
    Image { data: Some(picture.into_bytes()), ..empty }
}
