//! ATC, the compression of early Adreno GPUs. It has BC1's layout with other colours, and the alpha
//! of BC2 or BC3.

use fearless_simd::Level;

use super::bc::Bcn;

/// Decodes a row of blocks into four tight rows of RGBA8. `like` is the BC that has the same alpha.
pub fn decode(like: Bcn, level: Level, src: &[u8], dst: &mut [u8]) {
    match like {
        Bcn::Bc1 => dst.fill(0xff),
        _ => like.decode(level, src, dst),
    }
    let (texels, _) = dst.as_chunks_mut::<4>();
    let row = texels.len() / 4;
    let colors = src.chunks_exact(like.block_bytes()).filter_map(<[u8]>::last_chunk);
    for (number, &bytes) in colors.enumerate() {
        let block = u64::from_le_bytes(bytes);
        let palette = palette(block as u16, (block >> 16) as u16);
        for i in 0..16 {
            let color = palette[(block >> (32 + 2 * i)) as usize & 3];
            texels[i / 4 * row + 4 * number + i % 4][..3].copy_from_slice(&color);
        }
    }
}

/// The first endpoint is 5:5:5 below a bit that picks the mode, and the second 5:6:5.
fn palette(first: u16, second: u16) -> [[u8; 3]; 4] {
    let widen = |endpoint: u16, (shift, bits): (u32, u32)| {
        let value = (endpoint >> shift) & ((1 << bits) - 1);
        (value << (8 - bits)) | (value >> (2 * bits - 8))
    };
    let a = [(10, 5), (5, 5), (0, 5)].map(|field| widen(first, field));
    let b = [(11, 5), (5, 6), (0, 5)].map(|field| widen(second, field));
    let channels = [0, 1, 2].map(|channel| match (first >> 15, a[channel], b[channel]) {
        (0, a, b) => [a, (5 * a + 3 * b) / 8, (3 * a + 5 * b) / 8, b],
        (_, a, b) => [0, a.saturating_sub(b / 4), a, b],
    });
    [0, 1, 2, 3].map(|index| channels.map(|values| values[index] as u8))
}
