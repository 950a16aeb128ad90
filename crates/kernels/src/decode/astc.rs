//! ASTC with the LDR profile.

use astc_decode::{Footprint, astc_decode_block};

use crate::Block;

/// Decodes a row of blocks to RGBA8. Invalid and HDR blocks come out magenta, as on a GPU.
pub fn decode(block: Block, src: &[u8], dst: &mut [u8]) {
    let footprint = Footprint::new(block.width, block.height);
    let (texels, _) = dst.as_chunks_mut::<4>();
    let row = texels.len() / block.height as usize;
    for (index, bytes) in src.as_chunks().0.iter().enumerate() {
        let left = index * block.width as usize;
        astc_decode_block(bytes, footprint, |x, y, color| {
            texels[y as usize * row + left + x as usize] = color;
        });
    }
}
