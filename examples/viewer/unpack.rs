//! Reading ASTC 4x4 and EAC with `texture2ddecoder`. The tests and the benchmark use this too.

use texture2ddecoder::{decode_astc_block, decode_etc2_a8_block};

/// The bytes of the texels of whole blocks: ASTC for four channels, and else EAC. Signed ones are
/// biased by 128.
pub fn unpack(blocks: &[u8], width: usize, channels: usize, is_signed: bool) -> Vec<u8> {
    let block_bytes = 8 * channels.min(2);
    let mut texels = vec![0; blocks.len() / block_bytes * 16 * channels];
    for (number, block) in blocks.chunks(block_bytes).enumerate() {
        let decoded = match channels {
            4 => astc(block),
            _ => [0, 1, 1, 1].map(|half| eac(&block[8 * (half % channels)..], is_signed)),
        };
        for (channel, values) in decoded.into_iter().take(channels).enumerate() {
            for (i, value) in values.into_iter().enumerate() {
                let (x, y) = (number % (width / 4) * 4 + i % 4, number / (width / 4) * 4 + i / 4);
                texels[(y * width + x) * channels + channel] = value;
            }
        }
    }
    texels
}

fn astc(block: &[u8]) -> [[u8; 16]; 4] {
    let mut bgra = [0; 16];
    decode_astc_block(block, 4, 4, &mut bgra);
    [2, 1, 0, 3].map(|byte| bgra.map(|texel| texel.to_le_bytes()[byte]))
}

/// The crate's decoder for R11 has the wrong byte order. ETC2's alpha has the same layout, and gives
/// the top 8 of the 11 bits. On 32-bit targets it loses the first columns' indices, so each column
/// is decoded as the last.
fn eac(block: &[u8], is_signed: bool) -> [u8; 16] {
    let stored = u64::from_be_bytes(std::array::from_fn(|i| block[i])) ^ u64::from(is_signed) << 63;
    let columns = [36, 24, 12, 0].map(|shift| {
        let mut bgra = [0; 16];
        decode_etc2_a8_block(
            &(stored >> 48 << 48 | stored >> shift & 0xfff).to_be_bytes(),
            &mut bgra,
        );
        bgra
    });
    std::array::from_fn(|i| (columns[i % 4][i | 3] >> 24) as u8)
}
