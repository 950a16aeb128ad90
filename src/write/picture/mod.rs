//! Reading PNG and other pictures as their editors save them, whichever of them Bevy was built with.

mod common;
pub mod dds;
mod decoded;
#[cfg(feature = "exr")]
mod exr;
mod jpeg;
pub mod rows;
mod tga;
#[cfg(feature = "tiff")]
mod tiff;

use bevy::image::Image;
use image::ImageFormat;
use wgpu_types::TextureFormat as T;

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings, Job,
    facts::{Facts, Picture, StoredAlpha},
    source::Source,
    usage::{self, Reason},
};
use crate::{
    DdsError, DdsLimits,
    names::{DDS, has_extension},
    read::{header::magic, unpack::starts_as_dds},
};
use decoded::{Decoded, Sample, unreadable};

/// Reads a PNG, JPEG, TGA or HDR file as the [`Image`] that [`encode_image`](crate::encode_image)
/// should get with the same settings. The features `exr` and `tiff` add those formats, and `cli` adds
/// them with WebP and BMP.
///
/// Colour becomes sRGB bytes with straight alpha. [`Content::Data`] and [`Content::NormalMap`] are
/// linear. They keep 16 bits, as everything does for [`EncodeFormat::Uncompressed`].
///
/// ```
/// use bevy_dds::{EncodeSettings, encode_image, read_picture};
///
/// # let png = std::fs::read("tests/stored/format-2/source/color.png")?;
/// let settings = EncodeSettings::default();
/// let dds = encode_image(&read_picture(&png, &settings)?, &settings)?;
/// assert!(dds.starts_with(b"DDS "));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The file is damaged or of another kind, or its header is over the limits or claims more than the
/// file could hold, which is found out before it is decoded.
pub fn read_picture(bytes: &[u8], settings: &EncodeSettings) -> Result<Image, EncodeError> {
    let mut picture = decode(bytes, &settings.limits)?;
    let is_linear = matches!(settings.content, Content::Data | Content::NormalMap);
    if !is_linear {
        picture.straighten_alpha();
    }
    let is_one_channel = settings.content == Content::Data && picture.channels == 1;
    Ok(match picture.sample {
        Sample::U8 if is_one_channel => picture.into_image(T::R8Unorm),
        Sample::U16 if is_one_channel => picture.into_image(T::R16Unorm),
        Sample::U8 if is_linear => picture.into_image(T::Rgba8Unorm),
        // Without a name to go by, only the format can tell the encoder that this is colour.
        Sample::U16 if !is_linear && settings.format != EncodeFormat::Uncompressed => {
            picture.into_bytes().into_rgba()
        }
        _ => picture.into_rgba(),
    })
}

/// Reads a DDS file, or any other picture as RGBA with all the bits that it has.
pub fn read(bytes: &[u8], job: Job) -> Result<Picture<'static>, EncodeError> {
    if starts_as_dds(bytes) || has_extension(job.known.path().as_ref(), DDS) {
        return dds::read(bytes, job);
    }
    let mut picture = decode(bytes, &job.settings.limits)?;
    // Linear floats are premultiplied just as they would be here, and may glow where alpha is 0.
    let stays_premultiplied =
        picture.is_premultiplied && picture.sample == Sample::F32 && job.premultiplies();
    let alpha =
        if stays_premultiplied { StoredAlpha::Premultiplied } else { StoredAlpha::Straight };
    let alpha_is_data = picture.alpha_is_data;
    let facts = Facts { alpha, alpha_is_data, ..Facts::of_picture_file(picture.channels) };
    if picture.is_premultiplied && !stays_premultiplied && !facts.lacks_alpha {
        let as_stored = Picture::new(picture.clone().into_rgba(), facts);
        // Editors label any fourth channel as premultiplied, also the height beside a normal.
        if let (
            Content::Data | Content::NormalMap,
            Reason::Setting | Reason::Material(_) | Reason::Word(_),
        ) = usage::content(&Source::new(&as_stored)?, job)?
        {
            return Ok(as_stored);
        }
        drop(as_stored);
        picture.straighten_alpha();
    }
    Ok(Picture::new(picture.into_rgba(), facts))
}

/// About how many bytes it takes to convert a file. One whose header does not tell is reckoned by its length.
pub fn memory_to_convert(bytes: &[u8]) -> u64 {
    let by_header = || {
        let format = image::guess_format(bytes).ok()?;
        let decoder = common::open(bytes, format, &DdsLimits::default()).ok()?;
        // Four channels, and half as much again for the texture.
        (decoder.total_bytes() / u64::from(decoder.color_type().channel_count())).checked_mul(6)
    };
    std::panic::catch_unwind(by_header).ok().flatten().unwrap_or(16 * bytes.len() as u64)
}

fn decode(bytes: &[u8], limits: &DdsLimits) -> Result<Decoded, EncodeError> {
    use ImageFormat::*;
    let decode = || match (magic::check(bytes), image::guess_format(bytes)) {
        (Err(error @ (DdsError::Empty | DdsError::GitLfsPointer)), _) => Err(error.into()),
        _ if bytes.starts_with(b"#?") => common::decode(bytes, Hdr, limits),
        // The decoder would fill the missing part with grey.
        (_, Ok(Jpeg)) if !jpeg::is_whole(bytes) => Err(decoded::cut_short()),
        #[cfg(feature = "exr")]
        (_, Ok(OpenExr)) => exr::decode(bytes, limits),
        #[cfg(feature = "tiff")]
        _ if tiff::has_header(bytes) => tiff::decode(bytes, limits),
        // A game may have turned on more of the `image` crate's formats.
        (_, Ok(format)) if format.reading_enabled() && !matches!(format, Ico | Pnm) => {
            common::decode(bytes, format, limits)
        }
        // TGA alone has no signature.
        _ if tga::has_header(bytes) => common::decode(bytes, Tga, limits),
        (Err(DdsError::NotDds { found }), _) => {
            Err(unreadable(format!("it {found}; export it as PNG, JPEG, TGA or HDR")))
        }
        _ => Err(unreadable("it is DDS already")),
    };
    // One damaged file must not end a whole run, whatever another crate's decoder makes of it.
    std::panic::catch_unwind(decode)
        .unwrap_or_else(|_| Err(unreadable("it is damaged; export it again")))
}
