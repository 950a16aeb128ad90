//! ETC1 and ETC2, by `texture2ddecoder`.

use texture2ddecoder::{decode_etc2_a8_block, decode_etc2_rgb_block, decode_etc2_rgba1_block};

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
                Self::Alpha => {
                    decode_etc2_rgb_block(&block[8..], &mut decoded);
                    for (texel, alpha) in decoded.iter_mut().zip(eac_channel(block)) {
                        *texel = *texel & 0xff_ffff | u32::from(alpha) << 24;
                    }
                }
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

/// The 16 values, row by row, of the 8 bytes at the start of `block`.
pub fn eac_channel(block: &[u8]) -> [u8; 16] {
    // The crate keeps the 48 bits of indices in a `usize`, which in a browser has room for only the
    // right half's. So each half is decoded in that place.
    let [left, right] = [2, 5].map(|start| {
        let (mut half, mut decoded) = ([block[0], block[1], 0, 0, 0, 0, 0, 0], [0; 16]);
        half[5..].copy_from_slice(&block[start..][..3]);
        decode_etc2_a8_block(&half, &mut decoded);
        decoded
    });
    std::array::from_fn(|i| (if i % 4 < 2 { left[i + 2] } else { right[i] } >> 24) as u8)
}

#[test]
fn every_texel_of_alpha_has_its_own_index_whatever_the_width_of_a_pointer() {
    // Base 100, multiplier 2 and table 13, with the indices 0 to 7 and back, column by column.
    let indices = 0o01234567_76543210_u64;
    let block = (100 << 56 | 0x2d << 48 | indices).to_be_bytes();
    let rows = [[98, 100, 118, 80], [96, 102, 104, 94], [94, 104, 102, 96], [80, 118, 100, 98]];
    assert_eq!(eac_channel(&block), rows.as_flattened());
}
