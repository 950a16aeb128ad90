//! From facts, use and destination to plain data that says what is written. Nothing else decides.

mod describe;
mod exact;
mod format;
mod kept;
mod size;

use wgpu_types::TextureFormat as T;

use super::{
    Content, EncodeError, EncodeFormat, EncodeQuality, EncodeSettings, Job,
    bands::{self, Levels},
    coverage::{self, Remap, least_alpha},
    destination::{Destination, Formats},
    facts::{Kind, StoredAlpha},
    filter::Filter,
    source::Source,
    steps::{AlphaStep, HiddenColors, Steps},
    storage::Storage,
    usage::{
        Reason, Usage,
        material::{Channels, Role},
    },
};
use crate::{
    Shape,
    format::{bcn_of, block_of},
    layout::Layout,
    read::header::{
        Mark,
        mark::Holds,
        origin::{ContentFrom, FromPicture, MipAlpha},
    },
};
pub use describe::Warning;
use exact::Exact;
use format::ASTC;
pub use format::{Map, environment_format};
pub use kept::Kept;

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
    /// For each layer and level, if the mips keep the coverage of an alpha test.
    pub alpha_remaps: Vec<Vec<Remap>>,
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

        let role = job.known.role();
        if settings.premultiply_alpha && role.is_some_and(Role::shows_alpha) {
            warnings.push(Warning::StaysStraight);
        }
        // In a model, it reaches only the pictures that it is meant for.
        let flips_green =
            settings.flip_green && role.is_none_or(|it| it.content() == Content::NormalMap);
        let premultiplies = job.premultiplies() && facts.alpha != StoredAlpha::Premultiplied;
        let (stored, is_unchanged) =
            (source.format.remove_srgb_suffix(), !flips_green && !premultiplies);

        // ASTC is encoded only for a device, ETC2 never, and integers cannot be filtered.
        let has_encoder = !format.is_compressed()
            || bcn_of(format).is_some()
            || format == ASTC && format != stored;
        let is_final =
            format == stored && is_unchanged && (!has_encoder || source.plain().is_err());
        let mut size = size::top_level(source, format, job);
        if let Some(tried) = trial_format(source, &usage, format, job) {
            let storage = Storage::new(tried, settings.quality, steps(source, &usage, tried))?;
            if let Some(exact) = exact::reason(source, &usage, storage, size != source.layout.size)?
            {
                (format, size) = (T::Rgba8Unorm, source.layout.size);
                warnings.push(Warning::StaysExact(exact));
            }
        }
        let (mips, levels) = size::levels(source, size, is_final, job);
        if !has_encoder && (!is_final || levels == Levels::AllMade) {
            format = T::Bc7RgbaUnorm;
        }
        let block = block_of(format).ok_or(EncodeError::UnsupportedFormat { format })?;
        let layout = Layout { layers: source.layout.layers, mips, ..Layout::single(block, size) };
        let layout = size::without_mixed_mips(layout, job);
        if !size.x.is_multiple_of(block.width) || !size.y.is_multiple_of(block.height) {
            warnings.push(Warning::PartialBlocks(size.truncate()));
        }

        let mut steps = Steps { flips_green, ..steps(source, &usage, format) };
        if premultiplies {
            (steps.alpha, steps.hidden_colors) = (AlphaStep::Premultiply, HiddenColors::Kept);
        }
        let is_srgb = steps.to_srgb;

        let holds = marked_content(source, &usage, format, is_srgb, job);
        // Older engines read only the legacy header, which cannot say sRGB.
        let is_auto = settings.content == Content::Auto;
        let stays_untagged = facts.kind == Kind::UntaggedBlocks && is_auto;
        let is_tagged = is_srgb && settings.exact_format.map_or(!stays_untagged, |it| it.is_srgb());
        let becomes_linear = format == T::Rgba16Unorm && steps.from_srgb;
        let from_picture =
            (facts.kind == Kind::PictureFile && source.shape == Shape::D2).then(|| FromPicture {
                content_from: match usage.reason {
                    _ if role.is_some() => ContentFrom::Model,
                    Reason::Material(_) => ContentFrom::Model,
                    Reason::Word(_) | Reason::Texels if holds.is_some() => ContentFrom::Guess,
                    _ => ContentFrom::Other,
                },
                mip_alpha: mip_alpha(&usage, steps),
            });
        let mut plan = Self {
            usage,
            format: if is_tagged { format.add_srgb_suffix() } else { format },
            shape: source.shape,
            layout,
            levels,
            keeps_bytes: format == stored
                && is_unchanged
                && !becomes_linear
                && (format.is_compressed() || !steps.keeps_in_circle && !steps.rebuilds_z),
            steps,
            alpha_remaps: Vec::new(),
            quality: settings.quality,
            packing: settings.packing(),
            mark: Mark { holds, grey: facts.grey.filter(|_| rules.marks_grey), from_picture },
            alpha: if premultiplies { StoredAlpha::Premultiplied } else { facts.alpha },
            loads_as_linear: holds.is_some()
                || rules.follows_bevy_for_16_bits && is_auto && stored == T::Rgba16Unorm,
            warnings,
        };
        plan.keep_coverage(source)?;
        Ok(plan)
    }

    /// Finds the alphas that keep the coverage of each alpha test, and ends the mips where none do.
    fn keep_coverage(&mut self, source: &Source) -> Result<(), EncodeError> {
        if self.usage.cutoffs.is_empty() || matches!(self.levels, Levels::Stored { .. }) {
            return Ok(());
        }
        let (bands, layout) = (bands::cut(self.layout, self.levels), self.layout);
        for layer in 0..layout.layers {
            let filter = Filter { source, layer, layout, steps: self.steps };
            let remaps = coverage::remaps(&filter, &bands, &self.usage.cutoffs)?;
            self.layout.mips = self.layout.mips.min(remaps.len() as u32);
            self.alpha_remaps.push(remaps);
        }
        if self.layout.mips < layout.mips {
            self.warnings.push(Warning::LosesCoverage(self.layout.mips));
        }
        Ok(())
    }

    /// Whether both make the same texture of a picture, whatever their reasons and marks.
    pub fn makes_same_texture(&self, other: &Self) -> bool {
        let shape = |it: &Self| (it.format, it.layout, it.levels, it.alpha);
        let method = |it: &Self| (it.keeps_bytes, it.steps, it.quality, it.packing);
        (shape(self), method(self), &self.usage.cutoffs)
            == (shape(other), method(other), &other.usage.cutoffs)
    }

    fn is_palette(&self) -> bool {
        self.warnings.contains(&Warning::StaysExact(Exact::Palette))
    }
}

/// The format in which to encode a picture as a trial, if it may be pixel art or a palette.
fn trial_format(source: &Source, usage: &Usage, format: T, job: Job) -> Option<T> {
    let is_open = job.settings.format == EncodeFormat::Auto && job.settings.exact_format.is_none();
    let may_be_exact = is_open
        && usage.content != Content::NormalMap
        && !source.format.is_compressed()
        && source.shape == Shape::D2
        && !source.is_hdr()
        && !size::is_scaled(source, job);
    let tried = match format {
        T::Bc7RgbaUnorm | ASTC => format,
        // With its eight values in a block, BC4 misses at the hard edges of any large picture.
        T::Bc4RUnorm if usage.channels == Some(Channels::Red) && exact::is_small(source) => format,
        // Mips alone would mix the swatches of a palette too.
        _ if job.destination == Destination::ModelOnDevice(Formats::Plain)
            && exact::is_small(source) =>
        {
            T::Bc7RgbaUnorm
        }
        _ => return None,
    };
    may_be_exact.then_some(tried)
}

/// What the header says that the file holds, so that it is not loaded as sRGB.
fn marked_content(
    source: &Source,
    usage: &Usage,
    format: T,
    is_srgb: bool,
    job: Job,
) -> Option<Holds> {
    let is_set = matches!(usage.reason, Reason::Setting | Reason::LoadedAsLinear);
    let marks_data = job.destination.rules().marks_data.applies(is_set);
    let is_known = job.known.role().is_some() || job.known.loads_as_linear();
    match usage.content {
        _ if source.facts.alpha == StoredAlpha::NormalX => None,
        _ if source.facts.kind == Kind::FilteredSky => Some(Holds::Environment),
        Content::NormalMap if marks_data || is_known || format.components() == 2 => {
            Some(Holds::Normals)
        }
        Content::Data if marks_data => Some(Holds::Data),
        Content::Color if !is_srgb && format.components() > 2 => Some(Holds::LinearColor),
        _ => None,
    }
}

fn mip_alpha(usage: &Usage, steps: Steps) -> MipAlpha {
    match steps.alpha {
        _ if usage.is_opaque => MipAlpha::Opaque,
        _ if !usage.cutoffs.is_empty() => MipAlpha::Coverage,
        _ if usage.is_alpha_stated => MipAlpha::Stated,
        AlphaStep::Weigh => MipAlpha::Weighted,
        AlphaStep::Nothing | AlphaStep::Premultiply => MipAlpha::Averaged,
    }
}

/// The steps that follow from the use and the format.
fn steps(source: &Source, usage: &Usage, format: T) -> Steps {
    let (mut steps, is_color) = (Steps::within(source, usage), usage.content == Content::Color);
    // One or two channels are sampled with no sRGB decoding, so their numbers are kept.
    if is_color && format.components() <= 2 {
        (steps.from_srgb, steps.alpha) = (false, AlphaStep::Nothing);
    }
    let cutoff = usage.cutoffs.first().copied().unwrap_or(0.5);
    Steps {
        to_srgb: is_color && format.add_srgb_suffix().is_srgb(),
        // Bevy rebuilds the Z of clearcoat normals if the main normal map has two channels.
        keeps_in_circle: steps.normalizes
            && (format.components() == 2
                || usage.reason == Reason::Material(Role::ClearcoatNormals)),
        hidden_colors: match steps.alpha {
            AlphaStep::Weigh if usage.is_alpha_stated => HiddenColors::Replaced,
            AlphaStep::Weigh => HiddenColors::KeptIfHarmless,
            AlphaStep::Nothing | AlphaStep::Premultiply => HiddenColors::Kept,
        },
        least_alpha: if usage.cuts_out && format == T::Bc1RgbaUnorm {
            least_alpha(cutoff)
        } else {
            0
        },
        ..steps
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
