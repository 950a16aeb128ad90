//! A plan in words, as `--dry-run` and the processor's log print it.

use std::fmt::{self, Display, Formatter};

use bevy::prelude::*;

use super::{
    Plan,
    exact::{Exact, TOLERANCE},
};
use crate::write::{Content, steps::AlphaStep, usage::Reason};

/// Something about a result that its user may not expect.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Warning {
    PartialBlocks(UVec2),
    /// HDR colour has these, which BC6H has not.
    BeyondBc6h(&'static str),
    Clipped,
    Bc3ForBc1,
    StaysStraight,
    StaysExact(Exact),
    /// The chain of mips ends early, with this many.
    LosesCoverage(u32),
}

impl Warning {
    /// It only explains a result that is right.
    pub fn is_note(self) -> bool {
        matches!(self, Self::StaysExact(_) | Self::LosesCoverage(_))
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        match self {
            Self::PartialBlocks(UVec2 { x, y }) => write!(
                f,
                "{x}x{y} is not a whole number of blocks, so every device will decode it; change its \
                 size, or set `resize_to_blocks` (--resize-to-blocks)"
            ),
            Self::Clipped => f.write_str("it has values above 65,504, which its format clips; the format `uncompressed` keeps them"),
            Self::Bc3ForBc1 => f.write_str("it is BC3, since BC1 has one bit of alpha and its materials treat alpha in more than one way"),
            Self::StaysStraight => f.write_str("it is not premultiplied, since glTF blends with straight alpha and would multiply it twice"),
            Self::StaysExact(_) => write!(f, "it stays uncompressed as pixel art or a palette, since compression would put a texel more than {TOLERANCE} off; naming a format compresses it"),
            Self::LosesCoverage(mips) => write!(f, "it ends after {mips} mip(s), since its fine pattern would vanish or close under the alpha test in the next"),
            Self::BeyondBc6h(what) => write!(
                f,
                "it stays uncompressed, since BC6H has no {what}; naming that format drops them"
            ),
        }
    }
}

impl Plan {
    /// What the picture is taken for, in a word.
    pub fn class(&self) -> &'static str {
        match self.usage.content {
            Content::NormalMap => "normals",
            Content::Data => "data",
            _ if self.steps.to_srgb || self.format.components() < 3 => "colour",
            _ => "HDR",
        }
    }

    pub fn log(&self, name: &str) {
        info!("{name}: {self}");
        self.log_warnings(name);
    }

    pub fn log_warnings(&self, name: &str) {
        for warning in &self.warnings {
            if warning.is_note() { info!("{name}: {warning}") } else { warn!("{name}: {warning}") }
        }
    }
}

impl Display for Plan {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let (UVec3 { x, y, .. }, mips) = (self.layout.size, self.layout.mips);
        let (class, reason, format) = (self.class(), &self.usage.reason, self.format);
        write!(f, "{class}, since {reason}: {format:?}, {x}x{y}, {mips} mip(s)")?;
        let steps = [
            (self.usage.lacks_z, "X and Y taken as they are"),
            (self.steps.flips_green, "green flipped"),
            (self.steps.alpha == AlphaStep::Premultiply, "premultiplied"),
            (!self.usage.cutoffs.is_empty(), "alpha test coverage kept"),
        ];
        steps.iter().filter(|step| step.0).try_for_each(|step| write!(f, ", {}", step.1))
    }
}

impl Display for Reason {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Word(word) => return write!(f, "its name has \"{word}\""),
            Self::Material(role) => return write!(f, "a material uses it for {}", role.words()),
            Self::Setting => "a setting says so",
            Self::Mark => "the file is marked so",
            Self::Texels => "its texels look like a normal map's",
            Self::LoadedAsLinear => "it is loaded with `is_srgb: false`",
            Self::LoadedAsSrgb => "it is loaded as sRGB",
            Self::SixteenBits => "16 bits are kept as they are",
            Self::Default => "nothing says otherwise",
        })
    }
}
