//! Writing DDS: `Image -> source -> choice -> mips -> blocks -> bytes`.

mod blocks;
mod choice;
mod error;
mod header;
mod layer;
mod mips;
mod picture;
pub mod revision;
mod settings;
mod source;
mod surface;

use bevy::{image::Image, log::warn, math::UVec3};
use rayon::prelude::*;

use crate::{
    DdsError,
    read::header::{Grey, Mark},
};
use choice::Choice;
pub use error::EncodeError;
use layer::LayerWriter;
pub use picture::{Picture, read_picture};
pub use settings::{Content, EncodeFormat, EncodeQuality, EncodeSettings};
use source::Source;
use surface::Meaning;

/// Turns an [`Image`] of any shape into the bytes of a DDS file, on all cores.
///
/// An image is a cube, or an array of cubes, if its `texture_view_descriptor` says so. Compressed
/// blocks pass through unchanged, unless the settings name another format or a size that the image
/// has no mip of. It logs a warning if the result is BC that every device would have to decode.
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
    encode(image, settings, &Origin::named("an image")).map(|file| file.bytes)
}

pub struct Encoded {
    pub bytes: Vec<u8>,
    /// It should be loaded as linear, whatever its format.
    pub is_linear: bool,
}

/// What is known of an image besides its texels.
pub struct Origin<'a> {
    pub name: &'a str,
    pub grey: Option<Grey>,
    /// A game may cut it into square layers, as it could the picture that it takes the place of.
    pub may_be_cut: bool,
}

impl<'a> Origin<'a> {
    pub fn named(name: &'a str) -> Self {
        Self { name, grey: None, may_be_cut: false }
    }
}

pub fn encode(
    image: &Image,
    settings: &EncodeSettings,
    &Origin { name, grey, may_be_cut }: &Origin,
) -> Result<Encoded, EncodeError> {
    let source = Source::new(image, &settings.limits)?;
    let mut choice = Choice::new(&source, settings)?;
    if may_be_cut {
        choice.end_chain_for_squares();
    }
    let UVec3 { x: width, y: height, .. } = choice.layout.size;
    if width % choice.layout.block.width != 0 || height % choice.layout.block.height != 0 {
        warn!(
            "{name}: {width}x{height} is not a whole number of blocks, so every device will decode it; \
             change its size, or set `EncodeSettings::resize_to_blocks`"
        );
    }

    let mut bytes =
        header::write(choice.format, source.shape, &choice.layout, Mark { holds: None, grey })?;
    let (start, len) = (bytes.len(), choice.layout.bytes());
    let room = usize::try_from(len).ok().filter(|&len| bytes.try_reserve_exact(len).is_ok());
    bytes.resize(start + room.ok_or(DdsError::OutOfMemory { bytes: len })?, 0);

    // Few layers at a time, since a thread that waits for its helpers would start on another.
    let writer = LayerWriter { source: &source, choice: &choice, settings };
    let mut layers: Vec<_> =
        (0..).zip(bytes[start..].chunks_mut(choice.layout.layer_bytes() as usize)).collect();
    for batch in layers.chunks_mut(rayon::current_num_threads()) {
        batch.par_iter_mut().try_for_each(|(layer, dst)| writer.write(*layer, dst))?;
    }
    Ok(Encoded { bytes, is_linear: !matches!(choice.meaning, Meaning::Srgb | Meaning::Light) })
}
