//! What is fixed about an ASTC block's bits.

/// Flags beside the mode of the weights.
pub const TWO_PLANES: i32 = 0x400;
pub const TWO_PARTITIONS: i32 = 0x800;

/// A block of one RGBA8 colour, which ASTC calls a void extent. Its channels have 16 bits.
#[inline(always)]
pub fn flat([r, g, b, a]: [u8; 4]) -> [u8; 16] {
    [0xfc, 0xfd, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, r, r, g, g, b, b, a, a]
}
