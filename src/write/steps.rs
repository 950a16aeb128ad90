//! What is done to the numbers of a row on their way from a source to a file.

use super::{Content, facts::StoredAlpha, source::Source, usage::Usage};
use crate::kernels::resample::Row;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Steps {
    pub is_float: bool,
    pub flips_green: bool,
    pub rebuilds_z: bool,
    /// Whether the source is sRGB, and whether the file is.
    pub from_srgb: bool,
    pub to_srgb: bool,
    pub alpha: AlphaStep,
    pub normalizes: bool,
    /// A shader may rebuild the Z of these normals. So the top level is normalised too, and all are kept
    /// inside the unit circle.
    pub keeps_in_circle: bool,
    pub hidden_colors: HiddenColors,
    /// BC1 cuts out the texels with less alpha than this.
    pub least_alpha: u8,
}

/// What becomes of the colour of a transparent texel, in a block that also has visible ones.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum HiddenColors {
    #[default]
    Kept,
    /// They are replaced only in the blocks where keeping them would harm the visible ones.
    KeptIfHarmless,
    Replaced,
}

/// Makes a row from two of bytes.
type Halving = fn(&mut Row, &[u8], &[u8]);

/// What alpha does to colour.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum AlphaStep {
    #[default]
    Nothing,
    /// A texel counts in a mean as far as it is opaque.
    Weigh,
    Premultiply,
}

impl Steps {
    /// The steps for filtering a source into texels of its own format.
    pub fn within(
        source: &Source,
        &Usage { content, alpha_hides, normalizes, lacks_z, .. }: &Usage,
    ) -> Self {
        let (facts, is_float) = (source.facts, source.is_hdr());
        let is_srgb =
            content == Content::Color && !is_float && facts.marked != Some(Content::Color);
        let weighs = alpha_hides && facts.alpha != StoredAlpha::Premultiplied;
        Self {
            is_float,
            rebuilds_z: lacks_z,
            from_srgb: is_srgb,
            to_srgb: is_srgb,
            alpha: if weighs { AlphaStep::Weigh } else { AlphaStep::Nothing },
            normalizes,
            ..Self::default()
        }
    }

    /// The steps for a level that is filtered. If that is weighted by alpha it serves only for blending,
    /// where bilinear filtering would spread its hidden colours much further than the top level's.
    pub fn for_mip(self) -> Self {
        let is_weighted = self.alpha == AlphaStep::Weigh;
        Self {
            hidden_colors: if is_weighted { HiddenColors::Replaced } else { self.hidden_colors },
            ..self
        }
    }

    /// Whether a level that keeps its size keeps its numbers.
    pub fn keeps_numbers(self) -> bool {
        !self.flips_green
            && !self.rebuilds_z
            && !self.keeps_in_circle
            && self.from_srgb == self.to_srgb
            && self.alpha != AlphaStep::Premultiply
    }

    /// What does all that comes before the filter and filters too, for RGBA8 of twice the size.
    pub fn halving(self) -> Option<Halving> {
        match (self.from_srgb, self.alpha) {
            _ if self.flips_green || self.rebuilds_z => None,
            (true, AlphaStep::Weigh) => Some(Row::halve_srgb_bytes),
            (false, AlphaStep::Nothing) => Some(Row::halve_bytes),
            _ => None,
        }
    }

    /// For a level that keeps its size.
    pub fn carry(self, row: &mut Row) {
        let needs_linear = self.from_srgb != self.to_srgb || self.alpha == AlphaStep::Premultiply;
        let alpha = if self.alpha == AlphaStep::Weigh { AlphaStep::Nothing } else { self.alpha };
        let (from_srgb, to_srgb) = (self.from_srgb && needs_linear, self.to_srgb && needs_linear);
        let direct = Self { from_srgb, to_srgb, alpha, normalizes: false, ..self };
        direct.before_filter(row);
        direct.after_filter(row);
    }

    pub fn before_filter(self, row: &mut Row) {
        row.apply(&[
            (self.is_float, Row::make_finite),
            (self.flips_green, Row::flip_green),
            (self.rebuilds_z, Row::rebuild_z),
            (self.from_srgb, Row::srgb_to_linear),
            (self.alpha == AlphaStep::Weigh, Row::weigh_by_alpha),
            (self.alpha == AlphaStep::Premultiply, Row::premultiply),
        ]);
    }

    pub fn after_filter(self, row: &mut Row) {
        row.apply(&[
            (self.alpha == AlphaStep::Weigh, Row::undo_weighing),
            (self.normalizes && !self.keeps_in_circle, Row::normalize),
            (self.keeps_in_circle, Row::normalize_for_xy),
            (self.to_srgb, Row::linear_to_srgb),
        ]);
    }
}
