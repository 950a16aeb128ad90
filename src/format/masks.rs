//! What a format that is given by bit masks becomes.

use std::cmp::Reverse;

use wgpu_types::TextureFormat as T;

use super::Encoding;
use crate::{
    DdsSettings,
    kernels::{Block, Field, Fields, Kernel},
};

/// Each mask is 0 or one run of bits inside the texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Masks {
    pub kind: MaskKind,
    /// The size of a texel, 1 to 4.
    pub bytes: u32,
    pub channels: [u32; 4],
}

/// What the four masks stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaskKind {
    Rgb,
    /// 10:10:10:2 as D3DX and texconv write it, with red and blue in each other's place.
    SwappedRgb,
    /// Luminance, nothing, nothing and alpha.
    Luminance,
    /// Signed U, V and W, then Q or alpha.
    Bump,
    /// Signed U and V, then luminance.
    BumpLuminance,
    /// Depth, and nothing.
    Depth,
}

/// The masks that wgpu has a format for.
const NATIVE: [(MaskKind, u32, [u32; 4], T); 8] = [
    (MaskKind::Rgb, 4, [0xff, 0xff00, 0xff_0000, 0xff00_0000], T::Rgba8Unorm),
    (MaskKind::Rgb, 4, [0xff_0000, 0xff00, 0xff, 0xff00_0000], T::Bgra8Unorm),
    (MaskKind::Rgb, 4, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000], T::Rgb10a2Unorm),
    (MaskKind::Rgb, 4, [0xffff, 0xffff_0000, 0, 0], T::Rg16Unorm),
    // D3DX writes R32F in this way.
    (MaskKind::Rgb, 4, [0xffff_ffff, 0, 0, 0], T::R32Float),
    (MaskKind::Bump, 2, [0xff, 0xff00, 0, 0], T::Rg8Snorm),
    (MaskKind::Bump, 4, [0xff, 0xff00, 0xff_0000, 0xff00_0000], T::Rgba8Snorm),
    (MaskKind::Bump, 4, [0xffff, 0xffff_0000, 0, 0], T::Rg16Snorm),
];

/// What other masks are widened to, smallest first, with the bits of each channel.
const WIDENED: [(&[u32], T); 4] = [
    (&[8; 4], T::Rgba8Unorm),
    (&[10, 10, 10, 2], T::Rgb10a2Unorm),
    (&[16; 4], T::Rgba16Unorm),
    (&[32; 4], T::Rgba32Float),
];

/// The formats for depth, and for luminance that keeps its channels.
const KEPT: [(&[u32], T); 6] = [
    (&[8], T::R8Unorm),
    (&[16], T::R16Unorm),
    (&[32], T::R32Float),
    (&[8; 2], T::Rg8Unorm),
    (&[16; 2], T::Rg16Unorm),
    (&[32; 2], T::Rg32Float),
];

impl Masks {
    /// The masks with the mistake of D3DX undone, unless they are `trusted`.
    pub(super) fn resolved(self, trusted: bool) -> Self {
        let [r, g, b, a] = self.channels;
        match self.kind {
            MaskKind::SwappedRgb if trusted => Self { kind: MaskKind::Rgb, ..self },
            MaskKind::SwappedRgb => Self { kind: MaskKind::Rgb, channels: [b, g, r, a], ..self },
            // A2W10V10U10 has U lowest, whichever way round it is written.
            MaskKind::Bump if b == 0x3ff => Self { channels: [b, g, r, a], ..self },
            _ => self,
        }
    }

    /// A name in Direct3D 9's style: the channels from the highest to the lowest.
    pub(super) fn name(self) -> String {
        let letters = match self.kind {
            MaskKind::Rgb | MaskKind::SwappedRgb => "RGBA",
            MaskKind::Luminance => "L  A",
            MaskKind::Bump => "UVWA",
            MaskKind::BumpLuminance => "UVL ",
            MaskKind::Depth => "D   ",
        };
        let mut channels: Vec<_> =
            self.channels.into_iter().zip(letters.chars()).filter(|(mask, _)| *mask != 0).collect();
        channels.sort_by_key(|&(mask, _)| Reverse(mask));
        let parts: Vec<_> = channels
            .iter()
            .map(|(mask, letter)| format!("{letter}{}", mask.count_ones()))
            .collect();
        format!("{} in {} bits", parts.concat(), 8 * self.bytes)
    }

    pub(super) fn encoding(self, settings: &DdsSettings) -> Encoding {
        let Self { kind, bytes, channels } = self.resolved(settings.trust_10_bit_masks);
        let encoding = |kernel, plain| Encoding {
            block: Block::row(1, bytes),
            compressed: None,
            mend: None,
            kernel,
            after: None,
            plain,
        };
        if let Some(&(.., format)) =
            NATIVE.iter().find(|row| (row.0, row.1, row.2) == (kind, bytes, channels))
        {
            return encoding(Kernel::Copy, format);
        }

        let [r, g, b, a] = channels.map(Field::new);
        let signed = |field| Field { signed: true, ..field };
        let none = Field::default();
        let (fields, choices) = match kind {
            MaskKind::Rgb | MaskKind::SwappedRgb => ([r, g, b, a], &WIDENED[..]),
            MaskKind::Luminance if settings.keep_luminance_channels => {
                ([r, a, none, none], &KEPT[..])
            }
            MaskKind::Depth => ([r, none, none, none], &KEPT[..3]),
            MaskKind::Luminance => ([r, r, r, a], &WIDENED[..]),
            MaskKind::Bump => ([signed(r), signed(g), signed(b), a], &WIDENED[..]),
            MaskKind::BumpLuminance => ([b, signed(r), signed(g), none], &WIDENED[..]),
        };
        let holds =
            |result: &[u32]| (0..4).all(|i| fields[i].bits <= result.get(i).copied().unwrap_or(0));
        let widest = choices[choices.len() - 1];
        let (result, plain) =
            choices.iter().copied().find(|(result, _)| holds(result)).unwrap_or(widest);
        encoding(Fields { bytes: bytes as usize, fields, result }.kernel(), plain)
    }
}
