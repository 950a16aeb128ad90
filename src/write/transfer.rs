//! What is done to the numbers of a row on their way from a source to a file.

use super::{Choice, Content, EncodeSettings, Origin, source::Source};
use crate::kernels::resample::Row;

#[derive(Clone, Copy, Default)]
pub struct Transfer {
    is_float: bool,
    flips_green: bool,
    rebuilds_z: bool,
    /// Whether the source has sRGB's curve, and whether the file has.
    from_srgb: bool,
    to_srgb: bool,
    alpha: Alpha,
    normalizes: bool,
}

/// What alpha does to colour.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Alpha {
    #[default]
    Nothing,
    /// A texel counts in a mean as far as it is opaque.
    Weighs,
    Multiplies,
}

impl Transfer {
    /// To texels of the source's own format.
    pub fn within(source: &Source, content: Content, origin: &Origin) -> Self {
        let is_color = content == Content::Color;
        let is_srgb = is_color && !source.is_hdr() && !origin.is_linear_light;
        Self {
            is_float: source.is_hdr(),
            flips_green: false,
            rebuilds_z: content == Content::NormalMap && source.decoded.components() == 2,
            from_srgb: is_srgb,
            to_srgb: is_srgb,
            alpha: if is_color && !origin.is_premultiplied && !origin.ignores_alpha {
                Alpha::Weighs
            } else {
                Alpha::Nothing
            },
            normalizes: content == Content::NormalMap && !origin.has_x_in_alpha,
        }
    }

    pub fn new(
        source: &Source,
        choice: &Choice,
        settings: &EncodeSettings,
        origin: &Origin,
    ) -> Self {
        // One or two channels of colour have no curve to be taken off when they are sampled.
        let is_too_narrow = choice.content == Content::Color && choice.format.components() <= 2;
        let within = Self::within(
            source,
            if is_too_narrow { Content::Data } else { choice.content },
            origin,
        );
        Self {
            flips_green: settings.flip_green,
            to_srgb: choice.is_srgb(),
            alpha: if settings.premultiply_alpha && !origin.is_premultiplied {
                Alpha::Multiplies
            } else {
                within.alpha
            },
            ..within
        }
    }

    /// Whether a level that keeps its size keeps its numbers.
    pub fn keeps_numbers(self) -> bool {
        !self.flips_green
            && !self.rebuilds_z
            && self.from_srgb == self.to_srgb
            && self.alpha != Alpha::Multiplies
    }

    /// Whether all that comes before the filter is taking off sRGB's curve and weighing by alpha.
    pub fn is_plain_color(self) -> bool {
        self.from_srgb && self.alpha == Alpha::Weighs && !self.flips_green
    }

    /// For a level that keeps its size.
    pub fn carry(self, row: &mut Row) {
        let needs_light = self.from_srgb != self.to_srgb || self.alpha == Alpha::Multiplies;
        let alpha = if self.alpha == Alpha::Weighs { Alpha::Nothing } else { self.alpha };
        let (from_srgb, to_srgb) = (self.from_srgb && needs_light, self.to_srgb && needs_light);
        let direct = Self { from_srgb, to_srgb, alpha, normalizes: false, ..self };
        direct.before_filter(row);
        direct.after_filter(row);
    }

    pub fn before_filter(self, row: &mut Row) {
        row.apply(&[
            (self.is_float, Row::make_finite),
            (self.flips_green, Row::flip_green),
            (self.rebuilds_z, Row::rebuild_z),
            (self.from_srgb, Row::srgb_to_light),
            (self.alpha == Alpha::Weighs, Row::weigh_by_alpha),
            (self.alpha == Alpha::Multiplies, Row::premultiply),
        ]);
    }

    pub fn after_filter(self, row: &mut Row) {
        row.apply(&[
            (self.alpha == Alpha::Weighs, Row::undo_weighing),
            (self.normalizes, Row::normalize),
            (self.to_srgb, Row::light_to_srgb),
        ]);
    }
}
