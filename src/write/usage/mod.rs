//! How a shader uses a picture. The first rule that applies is used: a setting, a material, a mark in
//! the file, the load, a word of the name, the texels, the format.

pub mod job;
pub mod material;
pub mod names;

use wgpu_types::TextureFormat;

use super::{
    Content, EncodeError, EncodeFormat, Job, KnownUse, LooseFile,
    facts::{Kind, StoredAlpha},
    samples::{Samples, Strictness},
    source::Source,
};
use crate::format::plain_of;
use material::{Channels, Role, Sampling};
use names::{Hint, Sibling};

#[derive(Clone, Debug, PartialEq)]
pub struct Usage {
    /// Never [`Content::Auto`].
    pub content: Content,
    /// Known from a material, or all of them where a guess may take none away.
    pub channels: Option<Channels>,
    /// Alpha is opacity, so the colour of a transparent texel is never seen.
    pub alpha_hides: bool,
    /// A setting says what alpha is, so no other user is reckoned with.
    pub is_alpha_stated: bool,
    pub is_opaque: bool,
    /// BC1 may cut texels out, which makes them black.
    pub cuts_out: bool,
    /// It holds normals whose length may change.
    pub normalizes: bool,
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
    LoadedAsSrgb,
    SixteenBits,
    Default,
}

impl Reason {
    /// Whether nothing but a name or the texels speaks for it.
    pub fn is_guess(&self) -> bool {
        matches!(self, Self::Word(_) | Self::Texels)
    }
}

impl Usage {
    pub fn new(source: &Source, job: Job) -> Result<Self, EncodeError> {
        let (content, reason) = content(source, job)?;
        let keeps_channels = job.destination.rules().keeps_channels
            && !matches!(reason, Reason::Setting | Reason::Mark);
        let channels =
            job.known.role().map(Role::channels).or_else(|| {
                (keeps_channels && content == Content::NormalMap).then_some(Channels::All)
            });
        let Alpha { is_opacity, is_stated, cutoffs } = Alpha::new(source, job);
        // Finding out takes a pass over the texels, which with a named format only a picture file's mark needs.
        let is_asked = job.settings.named_format().is_none()
            || !is_opacity
            || source.facts.kind == Kind::PictureFile;
        let is_opaque = is_asked && source.plain().is_ok() && source.is_opaque()?;
        // An opaque picture gets the same plan for every use of its colour, and the quicker filter.
        let alpha_hides = content == Content::Color && (is_opacity || is_opaque);
        // A linear `Image` may well be colour.
        let may_be_color = matches!(reason, Reason::Default | Reason::LoadedAsLinear);
        let cuts_out = alpha_hides || is_opacity && (may_be_color || !cutoffs.is_empty());
        let normalizes = content == Content::NormalMap
            && source.facts.alpha != StoredAlpha::NormalX
            && !(keeps_channels && reason.is_guess());
        let lacks_z = normalizes
            && source.plain().is_ok()
            && match source.decoded.components() {
                1 => false,
                2 => true,
                _ => !keeps_channels && Samples::of(source)?.have_blank_blue(),
            };
        Ok(Self {
            content,
            channels,
            alpha_hides,
            is_alpha_stated: is_stated,
            is_opaque,
            cuts_out,
            normalizes,
            lacks_z,
            cutoffs,
            reason,
        })
    }
}

/// What the alpha channel is taken for.
struct Alpha {
    is_opacity: bool,
    is_stated: bool,
    cutoffs: Vec<f32>,
}

impl Alpha {
    fn new(source: &Source, job: Job) -> Self {
        let (settings, set) = (job.settings, job.settings.alpha_cutoff);
        if let KnownUse::Material(material) = job.known {
            let (is_opacity, own) = (material.role.shows_alpha(), &material.cutoffs);
            let set = set.filter(|_| is_opacity || !own.is_empty());
            let cutoffs = set.map_or(own.clone(), |set| vec![set]);
            return Self { is_opacity, is_stated: settings.content != Content::Auto, cutoffs };
        }
        if settings.content != Content::Auto
            || set.is_some()
            || settings.premultiply_alpha
            || settings.named_format() == Some(TextureFormat::Bc1RgbaUnorm)
        {
            return Self { is_opacity: true, is_stated: true, cutoffs: Vec::from_iter(set) };
        }
        let modes = job.known.file().map(|file| file.alpha).unwrap_or_default();
        let is_presumed = !job.destination.rules().keeps_channels && !source.facts.alpha_is_data;
        let is_opacity =
            !modes.is_ignored && (modes.is_blended || modes.cutoff.is_some() || is_presumed);
        // Keeping coverage changes alpha, which blending would show.
        let cutoff = modes.cutoff.filter(|_| is_opacity && !modes.is_blended);
        let cutoffs = Vec::from_iter(cutoff.map(|byte| f32::from(byte) / 255.0));
        Self { is_opacity, is_stated: false, cutoffs }
    }
}

/// Whether a setting, a material or else the name says so, whatever the texels look like.
pub fn is_called_normal_map(Job { known, settings, .. }: Job) -> bool {
    match (settings.content, known.role()) {
        (Content::Auto, Some(role)) => role.content() == Content::NormalMap,
        (Content::Auto, None) => matches!(names::hints(known.path())[..], [(Hint::Normals, _), ..]),
        (set, _) => set == Content::NormalMap,
    }
}

/// What a picture is taken to hold, and why.
pub fn content(source: &Source, job: Job) -> Result<(Content, Reason), EncodeError> {
    let Job { known, settings, .. } = job;
    if settings.content != Content::Auto {
        return Ok((settings.content, Reason::Setting));
    }
    if let Some(role) = known.role().or(known.file().and_then(|file| file.role)) {
        return Ok((role.content(), Reason::Material(role)));
    }
    if settings.exact_format.is_some_and(|format| format.is_srgb()) {
        return Ok((Content::Color, Reason::Setting));
    }
    if let Some(marked) = source.facts.marked {
        return Ok((marked, Reason::Mark));
    }
    if job.destination.rules().knows_load && source.format.is_srgb() && !known.loads_as_linear() {
        return Ok((Content::Color, Reason::LoadedAsSrgb));
    }
    let (channels, kind) = (source.decoded.components(), source.facts.kind);
    let could_be_normals =
        source.plain().is_ok() && (channels > 2 || channels == 2 && kind != Kind::Image);
    let samples = could_be_normals.then(|| Samples::of(source)).transpose()?;
    if let Some((content, word)) = by_name(known, samples.as_ref()) {
        return Ok((content, Reason::Word(word)));
    }
    let is_deep = |format: TextureFormat| plain_of(format).is_some_and(|plain| plain.bits[0] > 8);
    let is_uncompressed = settings.format == EncodeFormat::Uncompressed
        || settings.format == EncodeFormat::Auto && known.sampling() == Sampling::Exact;
    let keeps_sixteen_bits = source.decoded == TextureFormat::Rgba16Unorm
        && settings.exact_format.map_or(is_uncompressed, is_deep);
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
    let &LooseFile { ref path, sibling, loads_as_linear, .. } = known.file()?;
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
