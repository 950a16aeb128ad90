//! Writing DDS: `picture -> source -> content -> choice -> bands -> filter -> blocks -> bytes -> pack`.

mod bands;
mod blocks;
mod choice;
mod content;
mod coverage;
#[cfg(feature = "cli")]
mod cube;
mod error;
#[cfg(feature = "cli")]
pub mod export;
mod filter;
mod header;
pub mod input;
mod layer;
pub mod names;
pub mod pack;
mod picture;
pub mod revision;
mod samples;
mod settings;
mod source;
mod transfer;

use bevy::{image::Image, log::warn};
use rayon::prelude::*;
use wgpu_types::TextureFormat;

use crate::read::{
    header::{Mark, mark::Holds},
    pixels::zeroed,
};
pub use choice::Choice;
pub use content::Reason;
pub use error::EncodeError;
use header::Tags;
pub use input::{Input, Origin};
use layer::LayerWriter;
pub use picture::read_picture;
pub use settings::{Content, EncodeFormat, EncodeQuality, EncodeSettings};
use source::Source;
use transfer::Transfer;

/// Turns an [`Image`] of any shape into the bytes of a DDS file, on all cores.
///
/// An image is a cube, or an array of cubes, if its `texture_view_descriptor` says so. Compressed
/// blocks pass through unchanged, unless the settings name another format or a size that the image
/// has no mip of; BC without mips gets them below its top. It logs a warning if the result is BC that
/// every device would have to decode, or HDR that BC6H cannot hold.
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
    let file = encode(image, settings, &Origin::default())?;
    file.log_warnings("an image");
    Ok(file.bytes)
}

/// A new file, and how it was chosen.
pub struct Encoded {
    /// Only the header, if that is all that was asked for.
    pub bytes: Vec<u8>,
    /// What it holds, its size and its mips.
    pub choice: Choice,
    /// As the header has it.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command reports it"))]
    pub format: TextureFormat,
    /// It should be loaded as linear, whatever its format.
    pub is_linear: bool,
}

impl Encoded {
    /// Tells a game's developer of what may not be as expected.
    pub fn log_warnings(&self, name: &str) {
        self.choice
            .warnings("`EncodeSettings::resize_to_blocks`")
            .iter()
            .for_each(|warning| warn!("{name}: {warning}"));
    }
}

/// Chooses all that [`encode`] would, and makes only the header.
#[cfg(feature = "cli")]
pub fn plan(
    image: &Image,
    settings: &EncodeSettings,
    origin: &Origin,
) -> Result<Encoded, EncodeError> {
    plan_for(&Source::new(image, &settings.limits)?, settings, origin)
}

fn plan_for(
    source: &Source,
    settings: &EncodeSettings,
    origin: &Origin,
) -> Result<Encoded, EncodeError> {
    let choice = Choice::new(source, settings, origin)?;
    // A game would not have loaded the plain picture as linear for its name alone.
    let is_only_a_guess = origin.takes_its_place && choice.reason != Reason::Setting;
    let holds = match choice.content {
        _ if origin.has_x_in_alpha => None,
        Content::NormalMap => Some(Holds::Normals),
        Content::Data if !is_only_a_guess && !origin.is_in_model => Some(Holds::Data),
        Content::Color if !choice.is_srgb() && choice.format.components() > 2 => Some(Holds::Light),
        _ => None,
    };
    let is_tagged = choice.is_srgb()
        && origin.exact_format.map_or(!origin.lacks_srgb_tag, |format| format.is_srgb());
    let format = if is_tagged { choice.format.add_srgb_suffix() } else { choice.format };
    let tags = Tags {
        mark: Mark { holds, grey: origin.grey },
        is_premultiplied: settings.premultiply_alpha || origin.is_premultiplied,
        has_x_in_alpha: origin.has_x_in_alpha,
    };
    let bytes = header::write(format, source.shape, &choice.layout, &tags)?;
    Ok(Encoded { bytes, choice, format, is_linear: holds.is_some() })
}

/// Makes the whole file.
pub fn encode(
    image: &Image,
    settings: &EncodeSettings,
    origin: &Origin,
) -> Result<Encoded, EncodeError> {
    let source = Source::new(image, &settings.limits)?;
    let planned = plan_for(&source, settings, origin)?;
    let (choice, start) = (&planned.choice, planned.bytes.len());
    let len = usize::try_from(choice.layout.bytes()).unwrap_or(usize::MAX);
    let mut bytes = zeroed(len.saturating_add(start))?;
    bytes[..start].copy_from_slice(&planned.bytes);

    let (transfer, bands) = (Transfer::new(&source, choice, settings, origin), &bands::cut(choice));
    let writer = LayerWriter { source: &source, choice, settings, transfer, bands };
    let layers = bytes[start..].par_chunks_mut(choice.layout.layer_bytes() as usize);
    layers.enumerate().try_for_each(|(layer, dst)| writer.write(layer as u32, dst))?;
    Ok(Encoded { bytes: pack::pack(bytes, settings)?, ..planned })
}
