//! ETC1 and ETC2, by `texture2ddecoder`.

use texture2ddecoder::{decode_etc2_rgb_block, decode_etc2_rgba1_block, decode_etc2_rgba8_block};

/// A kind of ETC2, by its alpha. ETC1 is a part of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Etc {
    Opaque,
    CutOut,
    Alpha,
}

impl Etc {
    pub const fn block_bytes(self) -> usize {
        if matches!(self, Self::Alpha) { 16 } else { 8 }
    }

    /// Decodes a row of blocks into four tight rows of RGBA8.
    pub fn decode(self, src: &[u8], dst: &mut [u8]) {
        let (texels, _) = dst.as_chunks_mut::<4>();
        let row = texels.len() / 4;
        for (index, block) in src.chunks_exact(self.block_bytes()).enumerate() {
            let mut decoded = [0; 16];
            match self {
                Self::Opaque => decode_etc2_rgb_block(block, &mut decoded),
                Self::CutOut => decode_etc2_rgba1_block(block, &mut decoded),
                Self::Alpha => decode_etc2_rgba8_block(block, &mut decoded),
            }
            for (i, [b, g, r, a]) in decoded.map(u32::to_le_bytes).into_iter().enumerate() {
                // On a GPU, a cut-out texel is black.
                let is_cut_out = self == Self::CutOut && a == 0;
                texels[i / 4 * row + 4 * index + i % 4] =
                    if is_cut_out { [0; 4] } else { [r, g, b, a] };
            }
        }
    }
}
