//! What the game is known to do with an image, which it tells only after the load has started.

use crate::read::header::origin::MipAlpha;

/// All the uses that have been seen. The default is that nothing is known.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Shown {
    /// A sprite of it is picked by its alpha, which Bevy reads from uncompressed texels in main memory.
    pub is_picked: bool,
    /// Bevy makes a cursor of it, from one level of RGBA8 in main memory.
    pub is_cursor: bool,
    /// It is drawn in parts, slices or tiles, whose borders mips would mix.
    pub is_in_parts: bool,
    /// The game has given it a nearest sampler, or a light is baked from it.
    pub needs_exact_texels: bool,
    /// A shader reads it as normals, and may not rebuild Z.
    pub needs_z: bool,
    /// It is drawn as colour.
    pub is_color: bool,
    /// Something shows it whose need cannot be measured, so it is not streamed.
    pub needs_all_levels: bool,
    pub alpha: AlphaModes,
}

/// What the users of an image do with its alpha.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct AlphaModes {
    /// One shows the colours under alpha 0, or reads alpha as data.
    pub is_ignored: bool,
    pub is_blended: bool,
    /// The least byte that passes an alpha test.
    pub cutoff: Option<u8>,
}

impl AlphaModes {
    pub const IGNORED: Self = Self { is_ignored: true, is_blended: false, cutoff: None };
    pub const BLENDED: Self = Self { is_ignored: false, is_blended: true, cutoff: None };

    /// For a test that texels with at least this alpha pass.
    pub fn masked(cutoff: f32) -> Self {
        match cutoff > 0.0 {
            true => Self { cutoff: Some((cutoff * 255.0).ceil() as u8), ..Self::default() },
            false => Self::IGNORED,
        }
    }

    /// Two cutoffs count as blending too: a dissolve effect needs every value of alpha.
    pub fn and(self, other: Self) -> Self {
        let has_two_cutoffs = self.cutoff.zip(other.cutoff).is_some_and(|(a, b)| a != b);
        Self {
            is_ignored: self.is_ignored || other.is_ignored,
            is_blended: self.is_blended || other.is_blended || has_two_cutoffs,
            cutoff: self.cutoff.or(other.cutoff),
        }
    }

    /// Whether such mips look like the top level to every user.
    pub fn accept(self, mips: MipAlpha) -> bool {
        match mips {
            MipAlpha::Opaque | MipAlpha::Stated => true,
            MipAlpha::Coverage => !self.is_ignored,
            MipAlpha::Averaged => !self.is_blended && self.cutoff.is_none(),
            MipAlpha::Weighted => !self.is_ignored && self.cutoff.is_none(),
        }
    }
}

impl Shown {
    /// For a use that says nothing else.
    pub fn whole() -> Self {
        Self { needs_all_levels: true, ..Self::default() }
    }

    /// By a sprite, a UI node or the like.
    pub fn as_color(alpha: AlphaModes) -> Self {
        Self { is_color: true, alpha, ..Self::whole() }
    }

    pub fn and(self, other: Self) -> Self {
        Self {
            is_picked: self.is_picked || other.is_picked,
            is_cursor: self.is_cursor || other.is_cursor,
            is_in_parts: self.is_in_parts || other.is_in_parts,
            needs_exact_texels: self.needs_exact_texels || other.needs_exact_texels,
            needs_z: self.needs_z || other.needs_z,
            is_color: self.is_color || other.is_color,
            needs_all_levels: self.needs_all_levels || other.needs_all_levels,
            alpha: self.alpha.and(other.alpha),
        }
    }
}
