//! What a picture holds. The first of these that speaks decides: a setting, a mark in its file, a
//! word of its name, its texels, its format.

use std::fmt;

use wgpu_types::TextureFormat;

use super::{
    Content, EncodeError, EncodeFormat, EncodeSettings, Origin,
    input::Kind,
    names::{self, Hint},
    samples::{Samples, Strictness},
    source::Source,
};
use crate::format::plain_of;

/// Why a picture is taken to hold what it does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    Setting,
    Mark,
    Word(String),
    Texels,
    SixteenBits,
    Nothing,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Setting => f.write_str("an option or its .meta says so"),
            Self::Mark => f.write_str("the file is marked so"),
            Self::Word(word) => write!(f, "its name has \"{word}\""),
            Self::Texels => f.write_str("its texels look so"),
            Self::SixteenBits => f.write_str("16 bits are kept as they are"),
            Self::Nothing => f.write_str("nothing says otherwise"),
        }
    }
}

/// Never [`Content::Auto`].
pub fn decide(
    source: &Source,
    settings: &EncodeSettings,
    origin: &Origin,
) -> Result<(Content, Reason), EncodeError> {
    if settings.content != Content::Auto {
        return Ok((settings.content, Reason::Setting));
    }
    if origin.exact_format.is_some_and(|format| format.is_srgb()) {
        return Ok((Content::Color, Reason::Setting));
    }
    if let Some(marked) = origin.marked {
        return Ok((marked, Reason::Mark));
    }
    let channels = source.decoded.components();
    let could_be_normals =
        source.plain().is_ok() && (channels > 2 || channels == 2 && origin.kind == Kind::Dds);
    let samples = could_be_normals.then(|| Samples::of(source)).transpose()?;
    let holds = |test: fn(&Samples) -> bool| samples.as_ref().is_some_and(test);

    for (hint, word) in names::hints(&origin.name) {
        let content = match hint {
            Hint::Color if origin.is_linear => continue,
            Hint::Color => Content::Color,
            Hint::Data => Content::Data,
            Hint::Normals if holds(|samples| samples.are_normals(Strictness::WITH_A_NAME)) => {
                Content::NormalMap
            }
            Hint::Normals if holds(Samples::are_any_directions) => Content::Data,
            Hint::Arm if origin.has_sibling || holds(Samples::fit_occlusion_roughness_metal) => {
                Content::Data
            }
            Hint::Normals | Hint::Arm => continue,
        };
        return Ok((content, Reason::Word(word)));
    }
    let is_deep = |format: TextureFormat| plain_of(format).is_some_and(|plain| plain.bits[0] > 8);
    let keeps_sixteen_bits = source.decoded == TextureFormat::Rgba16Unorm
        && origin.exact_format.map_or(settings.format == EncodeFormat::Uncompressed, is_deep);
    Ok(if !source.is_hdr() && holds(|samples| samples.are_normals(Strictness::WITHOUT_A_NAME)) {
        (Content::NormalMap, Reason::Texels)
    } else if origin.is_linear {
        (Content::Data, Reason::Setting)
    } else if keeps_sixteen_bits {
        (Content::Data, Reason::SixteenBits)
    } else if source.format.is_srgb()
        || source.is_hdr() && channels > 2
        || origin.kind == Kind::Picture
    {
        (Content::Color, Reason::Nothing)
    } else {
        (Content::Data, Reason::Nothing)
    })
}
