//! Letting the colours that alpha hides give way to the visible ones in their block.

/// Whether a row of RGBA8 has a wholly transparent texel.
pub fn has_any(row: &[u8]) -> bool {
    // No early exit, so that it becomes vectors.
    row.as_chunks()
        .0
        .iter()
        .fold(false, |found, &texel| found | (u32::from_le_bytes(texel) >> 24 == 0))
}

/// In each block of four rows of RGBA8 that has both kinds, a transparent texel gets the colour of the
/// nearest visible one. That adds no colour to the block, and is what bilinear filtering should find.
pub fn fill(rows: [&mut [u8]; 4]) {
    let rows = rows.map(|row| row.as_chunks_mut::<4>().0.as_chunks_mut::<4>().0);
    for block in 0..rows[0].len() {
        let texels: [[u8; 4]; 16] = std::array::from_fn(|i| rows[i / 4][block][i % 4]);
        if texels.iter().all(|texel| texel[3] == 0) {
            continue;
        }
        for hidden in (0..16).filter(|&i| texels[i][3] == 0) {
            let distance = |i: &usize| {
                (i / 4).abs_diff(hidden / 4).pow(2) + (i % 4).abs_diff(hidden % 4).pow(2)
            };
            if let Some(nearest) = (0..16).filter(|&i| texels[i][3] > 0).min_by_key(distance) {
                rows[hidden / 4][block][hidden % 4][..3].copy_from_slice(&texels[nearest][..3]);
            }
        }
    }
}
