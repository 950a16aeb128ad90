//! Letting the colours that alpha hides give way to the visible ones in their block.

/// For each texel of a block, what it is to each other one: their squared distance in the high four bits,
/// and its own number in the low four. So the least of these names the nearest texel.
const OFFERS: [[u8; 16]; 16] = {
    let (mut offers, mut i) = ([[0; 16]; 16], 0);
    while i < 16 * 16 {
        let (texel, other) = (i / 16, i % 16);
        let (x, y) = (usize::abs_diff(texel % 4, other % 4), usize::abs_diff(texel / 4, other / 4));
        // Only opposite corners are too far apart for four bits.
        let square = if x + y == 6 { 14 } else { x * x + y * y };
        offers[texel][other] = (square << 4 | texel) as u8;
        i += 1;
    }
    offers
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
    let mut rows = rows.map(|row| row.as_chunks_mut::<4>().0.as_chunks_mut::<4>().0);
    for block in 0..rows[0].len() {
        let texels: [[u8; 4]; 16] =
            bytemuck::cast([rows[0][block], rows[1][block], rows[2][block], rows[3][block]]);
        if !is_mixed(&texels) {
            continue;
        }
        let mut nearest = [u8::MAX; 16];
        for (offers, texel) in OFFERS.iter().zip(&texels) {
            let barred = if texel[3] == 0 { u8::MAX } else { 0 };
            nearest = std::array::from_fn(|i| nearest[i].min(offers[i] | barred));
        }
        for (y, row) in rows.iter_mut().enumerate() {
            row[block] = std::array::from_fn(|x| {
                let source = u32::from_le_bytes(texels[usize::from(nearest[4 * y + x] % 16)]);
                let alpha = u32::from_le_bytes(texels[4 * y + x]) & 0xff00_0000;
                (source & 0x00ff_ffff | alpha).to_le_bytes()
            });
        }
    }
}

#[test]
fn a_hidden_texel_gets_the_colour_of_the_first_of_the_nearest_visible_ones() {
    for visible in 1..=u16::MAX {
        let is_visible = |i: &usize| visible >> i & 1 == 1;
        let mut texels: [[u8; 4]; 16] =
            std::array::from_fn(|i| [i as u8, 7, 9, u8::from(is_visible(&i)) * 200]);
        let expected = Vec::from_iter((0..16usize).map(|i| {
            let square =
                |j: &usize| (i % 4).abs_diff(j % 4).pow(2) + (i / 4).abs_diff(j / 4).pow(2);
            [(0..16).filter(is_visible).min_by_key(square).unwrap() as u8, 7, 9, texels[i][3]]
        }));
        fill_rows(texels.as_flattened_mut(), 16);
        assert_eq!(texels[..], expected);
    }
}
