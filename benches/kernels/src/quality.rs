//! How near recompressed blocks come to the decoded file, as `texture2ddecoder` reads them.

use texture2ddecoder::decode_astc_block;

use crate::decode::{Packer, etc::eac_channel};

/// The texels of `blocks`, in the layout that they were packed from.
pub fn unpack(packer: Packer, blocks: &[u8], width: usize) -> Vec<u8> {
    let channels = match packer {
        Packer::Astc => 4,
        Packer::Eac { channels, .. } => channels,
    };
    let mut texels = vec![0; blocks.len() / packer.block_bytes() * 16 * channels];
    for (number, block) in blocks.chunks(packer.block_bytes()).enumerate() {
        for channel in 0..channels {
            let mut decoded = [0; 16];
            // Its decoder for R11 reads the indices in the wrong byte order. ETC2's alpha has the
            // same layout, and gives the top 8 of the 11 bits.
            let byte = match packer {
                Packer::Astc => {
                    (decode_astc_block(block, 4, 4, &mut decoded), [2, 1, 0, 3][channel]).1
                }
                Packer::Eac { .. } => {
                    decoded = eac_channel(&block[8 * channel..]).map(u32::from);
                    0
                }
            };
            for (i, texel) in decoded.into_iter().enumerate() {
                let (x, y) = (number % (width / 4) * 4 + i % 4, number / (width / 4) * 4 + i / 4);
                texels[(y * width + x) * channels + channel] = texel.to_le_bytes()[byte];
            }
        }
    }
    texels
}

/// The peak signal-to-noise ratio over all channels, in decibels.
pub fn psnr(found: &[u8], expected: &[u8]) -> f64 {
    let squares: u64 =
        found.iter().zip(expected).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
    10.0 * (255.0 * 255.0 * expected.len() as f64 / squares as f64).log10()
}
