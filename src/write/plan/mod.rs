//! From facts, use and destination to plain data that says what is written. Nothing else decides.

mod describe;
pub mod destination;
mod format;
mod kept;
mod size;

use wgpu_types::TextureFormat as T;

use super::{
    Content, EncodeError, EncodeQuality, EncodeSettings, Job, KnownUse,
    facts::{Kind, StoredAlpha},
    source::Source,
    steps::{AlphaStep, Steps},
    usage::{Reason, Usage},
};
use crate::{
    Shape,
    format::{bcn_of, block_of},
    layout::Layout,
    read::header::{Mark, mark::Holds},
};
pub use describe::Warning;
pub use destination::Destination;
pub use kept::Kept;
pub use size::Levels;

#[derive(Clone)]
pub struct Plan {
    pub usage: Usage,
    /// As the header has it.
    pub format: T,
    pub shape: Shape,
    pub layout: Layout,
    pub levels: Levels,
    /// Levels that are the source's keep their bytes.
    pub keeps_bytes: bool,
    pub steps: Steps,
    pub quality: EncodeQuality,
    /// How hard to pack the file in Zstandard, if at all.
    pub packing: Option<EncodeQuality>,
    pub mark: Mark,
    pub alpha: StoredAlpha,
    /// A load must not take it for sRGB, whatever its format.
    pub loads_as_linear: bool,
    pub warnings: Vec<Warning>,
}

impl Plan {
    pub fn new(source: &Source, job: Job) -> Result<Self, EncodeError> {
        let (settings, facts, rules) = (job.settings, source.facts, job.destination.rules());
        check(source, settings)?;
        let (usage, mut warnings) = (Usage::new(source, job)?, Vec::new());
        let mut format = format::choose(source, &usage, job, &mut warnings)?;

        // In a model, each of these options reaches only the pictures that it is meant for.
        let role = if let KnownUse::Material(it) = job.known { Some(it.role) } else { None };
        let flips_green =
            settings.flip_green && role.is_none_or(|role| role.content() == Content::NormalMap);
        let premultiplies = settings.premultiply_alpha
            && facts.alpha != StoredAlpha::Premultiplied
            && role.is_none_or(|role| role.shows_alpha());
        let (stored, is_unchanged) =
            (source.format.remove_srgb_suffix(), !flips_green && !premultiplies);

        // There is no encoder for ASTC and ETC2, and integers cannot be filtered.
        let has_encoder = !format.is_compressed() || bcn_of(format).is_some();
        let is_final =
            format == stored && is_unchanged && (!has_encoder || source.plain().is_err());
        let size = size::top_level(source, format, job);
        let (mips, levels) = size::levels(source, size, is_final, job);
        if !has_encoder && (!is_final || levels == Levels::AllMade) {
            format = T::Bc7RgbaUnorm;
        }
        let block = block_of(format).ok_or(EncodeError::UnsupportedFormat { format })?;
        let mut layout =
            Layout { layers: source.layout.layers, mips, ..Layout::single(block, size) };
        if rules.may_be_cut {
            layout.mips = mips.min(size::mips_of_stacked_squares(&layout));
        }
        if size.x % block.width != 0 || size.y % block.height != 0 {
            warnings.push(Warning::PartialBlocks(size.truncate()));
        }

        let is_color = usage.content == Content::Color;
        let is_srgb = is_color && format.add_srgb_suffix().is_srgb();
        // One or two channels are sampled with no sRGB decoding, so their numbers are kept.
        let is_narrow = format.components() <= 2;
        let mut steps = match is_color && is_narrow {
            true => Steps::within(source, Content::Data, false),
            false => Steps::within(source, usage.content, usage.alpha_hides),
        };
        (steps.flips_green, steps.to_srgb) = (flips_green, is_srgb);
        if premultiplies {
            steps.alpha = AlphaStep::Premultiply;
        }

        let is_set = matches!(usage.reason, Reason::Setting | Reason::LoadedAsLinear);
        let holds = match usage.content {
            _ if facts.alpha == StoredAlpha::NormalX => None,
            Content::NormalMap => Some(Holds::Normals),
            Content::Data if rules.marks_data.applies(is_set) => Some(Holds::Data),
            Content::Color if !is_srgb && !is_narrow => Some(Holds::LinearColor),
            _ => None,
        };
        // Older engines read only the legacy header, which cannot say sRGB.
        let is_auto = settings.content == Content::Auto;
        let stays_untagged = facts.kind == Kind::UntaggedBlocks && is_auto;
        let is_tagged = is_srgb && settings.exact_format.map_or(!stays_untagged, |it| it.is_srgb());
        let becomes_linear = format == T::Rgba16Unorm && steps.from_srgb;
        Ok(Self {
            usage,
            format: if is_tagged { format.add_srgb_suffix() } else { format },
            shape: source.shape,
            layout,
            levels,
            keeps_bytes: format == stored && is_unchanged && !becomes_linear,
            steps,
            quality: settings.quality,
            packing: settings.packing(),
            mark: Mark { holds, grey: facts.grey.filter(|_| rules.marks_grey) },
            alpha: if premultiplies { StoredAlpha::Premultiplied } else { facts.alpha },
            loads_as_linear: holds.is_some()
                || rules.follows_bevy_for_16_bits && is_auto && stored == T::Rgba16Unorm,
            warnings,
        })
    }
}

fn check(source: &Source, settings: &EncodeSettings) -> Result<(), EncodeError> {
    settings.limits.check_side(source.layout.size)?;
    settings.limits.check_amounts(source.layout.layers.into(), source.layout.bytes())?;
    let invalid = |setting, expected| Err(EncodeError::InvalidSetting { setting, expected });
    if settings.max_size == Some(0) {
        invalid("max_size", "at least 1")
    } else if settings.alpha_cutoff.is_some_and(|cutoff| !(cutoff > 0.0 && cutoff <= 1.0)) {
        invalid("alpha_cutoff", "above 0 and at most 1")
    } else {
        Ok(())
    }
}
