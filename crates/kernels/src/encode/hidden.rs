//! Letting the colours that alpha hides give way to the visible ones in their block.

/// For each texel of a block, the texels at each distance from it as bits, the nearest first.
const RINGS: [[u16; 9]; 16] = {
    const SQUARES: [usize; 9] = [1, 2, 4, 5, 8, 9, 10, 13, 18];
    let (mut rings, mut i) = ([[0; 9]; 16], 0);
    while i < 16 * 16 * 9 {
        let (texel, other, ring) = (i / 9 / 16, i / 9 % 16, i % 9);
        let (x, y) = (usize::abs_diff(texel % 4, other % 4), usize::abs_diff(texel / 4, other / 4));
        rings[texel][ring] |= ((x * x + y * y == SQUARES[ring]) as u16) << other;
        i += 1;
    }
    rings
};

/// Whether four rows of RGBA8 have a wholly transparent texel.
pub fn has_any(rows: [&[u8]; 4]) -> bool {
    let is_hidden = |found, texel: &[u8; 4]| found | (u32::from_le_bytes(*texel) >> 24 == 0);
    // No early exit, so that it becomes vectors.
    rows.iter().any(|row| row.as_chunks().0.iter().fold(false, is_hidden))
}

/// Whether a block of RGBA8 has both wholly transparent texels and others.
#[inline]
pub fn is_mixed(block: &[[u8; 4]; 16]) -> bool {
    let hidden = block.iter().map(|texel| u32::from(u32::from_le_bytes(*texel) >> 24 == 0));
    hidden.sum::<u32>() % 16 != 0
}

/// Does what [`fill`] does for the whole blocks of a picture whose rows have `pitch` bytes.
pub fn fill_rows(texels: &mut [u8], pitch: usize) {
    for four_rows in texels.chunks_exact_mut(4 * pitch) {
        let mut rows = four_rows.chunks_mut(pitch);
        fill(std::array::from_fn(|_| rows.next().unwrap_or_default()));
    }
}

/// In each block of four rows of RGBA8 that has both kinds, a transparent texel gets the colour of the
/// nearest visible one. That adds no colour to the block, and is what bilinear filtering should find.
pub fn fill(rows: [&mut [u8]; 4]) {
    let rows = rows.map(|row| row.as_chunks_mut::<4>().0.as_chunks_mut::<4>().0);
    for block in 0..rows[0].len() {
        let texels: [[u8; 4]; 16] =
            bytemuck::cast([rows[0][block], rows[1][block], rows[2][block], rows[3][block]]);
        if !is_mixed(&texels) {
            continue;
        }
        let visible = (0..16).fold(0, |bits, i| bits | u16::from(texels[i][3] != 0) << i);
        let mut hidden = !visible;
        while hidden != 0 {
            let texel = hidden.trailing_zeros() as usize;
            let ring = RINGS[texel].iter().map(|ring| ring & visible).find(|&ring| ring != 0);
            let [r, g, b, _] = texels[ring.unwrap_or(1).trailing_zeros() as usize];
            rows[texel / 4][block][texel % 4] = [r, g, b, 0];
            hidden &= hidden - 1;
        }
    }
}
