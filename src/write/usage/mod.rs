//! How a shader uses a picture. The first rule that applies is used: a setting, a material, a mark in
//! the file, a word of the name, the texels, the format.

pub mod material;
pub mod names;

use wgpu_types::TextureFormat;

use super::{
    Content, EncodeError, EncodeFormat, Job, KnownUse,
    facts::{Kind, StoredAlpha},
    samples::{Samples, Strictness},
    source::Source,
};
use crate::format::plain_of;
use material::{Channels, Role};
use names::{Hint, Sibling};

#[derive(Clone, Debug, PartialEq)]
pub struct Usage {
    /// Never [`Content::Auto`].
    pub content: Content,
    /// Known only from a material.
    pub channels: Option<Channels>,
    /// Alpha is opacity, so the colour of a transparent texel is never seen.
    pub alpha_hides: bool,
    /// BC1 may cut texels out, which makes them black.
    pub cuts_out: bool,
    /// It is a normal map that has only X and Y.
    pub lacks_z: bool,
    /// The cutoffs of the alpha tests whose coverage the mips keep, in rising order.
    pub cutoffs: Vec<f32>,
    pub reason: Reason,
}

/// Why a picture is taken to hold what it does.
#[derive(Clone, Debug, PartialEq)]
pub enum Reason {
    Setting,
    Material(Role),
    Mark,
    Word(String),
    Texels,
    LoadedAsLinear,
    SixteenBits,
    Default,
}

impl Usage {
    pub fn new(source: &Source, job: Job) -> Result<Self, EncodeError> {
        let ((content, reason), set) = (content(source, job)?, job.settings.alpha_cutoff);
        let (channels, shows_alpha, cutoffs) = match job.known {
            KnownUse::Material(material) => {
                let (role, own) = (material.role, &material.cutoffs);
                let set = set.filter(|_| role.shows_alpha() || !own.is_empty());
                (
                    Some(role.channels()),
                    role.shows_alpha(),
                    set.map_or(own.clone(), |set| vec![set]),
                )
            }
            _ => (None, true, Vec::from_iter(set)),
        };
        // An opaque picture gets the same plan for every use of its colour, and the quicker filter.
        let alpha_hides = content == Content::Color && (shows_alpha || source.is_opaque()?);
        // A linear `Image` may well be colour.
        let may_be_color = matches!(reason, Reason::Default | Reason::LoadedAsLinear);
        let cuts_out = alpha_hides || shows_alpha && (may_be_color || !cutoffs.is_empty());
        let lacks_z = content == Content::NormalMap
            && source.facts.alpha != StoredAlpha::NormalX
            && source.plain().is_ok()
            && match source.decoded.components() {
                1 => false,
                2 => true,
                _ => Samples::of(source)?.have_blank_blue(),
            };
        Ok(Self { content, channels, alpha_hides, cuts_out, lacks_z, cutoffs, reason })
    }
}

fn content(source: &Source, job: Job) -> Result<(Content, Reason), EncodeError> {
    let Job { known, settings, .. } = job;
    if settings.content != Content::Auto {
        return Ok((settings.content, Reason::Setting));
    }
    if let KnownUse::Material(material) = known {
        return Ok((material.role.content(), Reason::Material(material.role)));
    }
    if settings.exact_format.is_some_and(|format| format.is_srgb()) {
        return Ok((Content::Color, Reason::Setting));
    }
    if let Some(marked) = source.facts.marked {
        return Ok((marked, Reason::Mark));
    }
    let (channels, kind) = (source.decoded.components(), source.facts.kind);
    let could_be_normals =
        source.plain().is_ok() && (channels > 2 || channels == 2 && kind != Kind::Image);
    let samples = could_be_normals.then(|| Samples::of(source)).transpose()?;
    if let Some((content, word)) = by_name(known, samples.as_ref()) {
        return Ok((content, Reason::Word(word)));
    }
    let is_deep = |format: TextureFormat| plain_of(format).is_some_and(|plain| plain.bits[0] > 8);
    let keeps_sixteen_bits = source.decoded == TextureFormat::Rgba16Unorm
        && settings.exact_format.map_or(settings.format == EncodeFormat::Uncompressed, is_deep);
    let are_normals = |samples: Samples| samples.are_normals(Strictness::WITHOUT_A_NAME);
    Ok(if !source.is_hdr() && samples.is_some_and(are_normals) {
        (Content::NormalMap, Reason::Texels)
    } else if known.loads_as_linear() {
        (Content::Data, Reason::LoadedAsLinear)
    } else if keeps_sixteen_bits {
        (Content::Data, Reason::SixteenBits)
    } else if source.format.is_srgb()
        || source.is_hdr() && channels > 2
        || kind == Kind::PictureFile
    {
        (Content::Color, Reason::Default)
    } else {
        (Content::Data, Reason::Default)
    })
}

/// The first word of the name that the texels do not contradict, and what it says.
fn by_name(known: &KnownUse, samples: Option<&Samples>) -> Option<(Content, String)> {
    let &KnownUse::File { ref path, sibling, loads_as_linear, .. } = known else { return None };
    let holds = |test: fn(&Samples) -> bool| samples.is_some_and(test);
    let are_normals = || holds(|samples| samples.are_normals(Strictness::WITH_A_NAME));
    names::hints(path).into_iter().find_map(|(hint, word)| {
        let is_data = match hint {
            Hint::Color => return (!loads_as_linear).then_some((Content::Color, word)),
            Hint::Normals if are_normals() || holds(Samples::are_normals_without_z) => {
                return Some((Content::NormalMap, word));
            }
            // Many a normal map is called a bump map.
            Hint::Height | Hint::MaybeHeight if word.starts_with("bump") && are_normals() => {
                return Some((Content::NormalMap, word));
            }
            Hint::Normals => holds(Samples::are_any_directions),
            Hint::Data | Hint::Height => true,
            _ if sibling == Some(Sibling::OwnMap) => false,
            _ if sibling == Some(Sibling::Color) => true,
            Hint::Arm => sibling.is_some() || holds(Samples::fit_occlusion_roughness_metal),
            Hint::MaybeData | Hint::MaybeHeight => holds(Samples::are_grey),
            // Steel is grey too.
            Hint::MaybeMetal => {
                holds(Samples::are_grey)
                    && (sibling.is_some() || holds(Samples::are_black_or_white))
            }
        };
        is_data.then_some((Content::Data, word))
    })
}
