//! The 14 modes of BC6H, as the specification lays them out.

use Endpoint::*;

/// The alpha of every texel: 1.0 as a 16-bit float.
pub const OPAQUE: u16 = 0x3c00;

/// A channel of an endpoint. Endpoints 0 and 1 belong to the first subset, 2 and 3 to the second.
#[derive(Clone, Copy)]
#[rustfmt::skip]
pub enum Endpoint { R0, R1, R2, R3, G0, G1, G2, G3, B0, B1, B2, B3 }

pub struct Mode {
    /// The bits that a block of this mode starts with.
    pub code: usize,
    /// The precision of the endpoints.
    pub bits: u32,
    /// The bits of red, green and blue, where later endpoints are differences from the first.
    pub deltas: &'static [u32],
    /// What follows the code, in order: whose bits, from which bit up, and how many.
    pub fields: &'static [(Endpoint, usize, usize)],
}

impl Mode {
    /// A block with an unassigned code is black.
    pub const RESERVED: Self = Self { code: 0b11111, bits: 16, deltas: &[], fields: &[] };

    /// The place in [`MODES`] of the mode of a block that starts with `byte`, or one past its end.
    pub fn number_of(byte: u8) -> usize {
        let (high, low) = (usize::from(byte >> 2 & 7), usize::from(byte & 3));
        match low {
            0 | 1 => low,
            2 => 2 + high,
            _ => (10 + high).min(MODES.len()),
        }
    }

    pub fn code_bits(&self) -> usize {
        if self.code < 2 { 2 } else { 5 }
    }

    pub fn has_one_subset(&self) -> bool {
        self.code & 3 == 3
    }
}

#[rustfmt::skip]
pub const MODES: [Mode; 14] = [
    Mode { code: 0b00, bits: 10, deltas: &[5, 5, 5], fields: &[
        (G2, 4, 1), (B2, 4, 1), (B3, 4, 1), (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 5),
        (G3, 4, 1), (G2, 0, 4), (G1, 0, 5), (B3, 0, 1), (G3, 0, 4), (B1, 0, 5), (B3, 1, 1),
        (B2, 0, 4), (R2, 0, 5), (B3, 2, 1), (R3, 0, 5), (B3, 3, 1),
    ] },
    Mode { code: 0b01, bits: 7, deltas: &[6, 6, 6], fields: &[
        (G2, 5, 1), (G3, 4, 1), (G3, 5, 1), (R0, 0, 7), (B3, 0, 1), (B3, 1, 1), (B2, 4, 1),
        (G0, 0, 7), (B2, 5, 1), (B3, 2, 1), (G2, 4, 1), (B0, 0, 7), (B3, 3, 1), (B3, 5, 1),
        (B3, 4, 1), (R1, 0, 6), (G2, 0, 4), (G1, 0, 6), (G3, 0, 4), (B1, 0, 6), (B2, 0, 4),
        (R2, 0, 6), (R3, 0, 6),
    ] },
    Mode { code: 0b00010, bits: 11, deltas: &[5, 4, 4], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 5), (R0, 10, 1), (G2, 0, 4), (G1, 0, 4),
        (G0, 10, 1), (B3, 0, 1), (G3, 0, 4), (B1, 0, 4), (B0, 10, 1), (B3, 1, 1), (B2, 0, 4),
        (R2, 0, 5), (B3, 2, 1), (R3, 0, 5), (B3, 3, 1),
    ] },
    Mode { code: 0b00110, bits: 11, deltas: &[4, 5, 4], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 4), (R0, 10, 1), (G3, 4, 1), (G2, 0, 4),
        (G1, 0, 5), (G0, 10, 1), (G3, 0, 4), (B1, 0, 4), (B0, 10, 1), (B3, 1, 1), (B2, 0, 4),
        (R2, 0, 4), (B3, 0, 1), (B3, 2, 1), (R3, 0, 4), (G2, 4, 1), (B3, 3, 1),
    ] },
    Mode { code: 0b01010, bits: 11, deltas: &[4, 4, 5], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 4), (R0, 10, 1), (B2, 4, 1), (G2, 0, 4),
        (G1, 0, 4), (G0, 10, 1), (B3, 0, 1), (G3, 0, 4), (B1, 0, 5), (B0, 10, 1), (B2, 0, 4),
        (R2, 0, 4), (B3, 1, 1), (B3, 2, 1), (R3, 0, 4), (B3, 4, 1), (B3, 3, 1),
    ] },
    Mode { code: 0b01110, bits: 9, deltas: &[5, 5, 5], fields: &[
        (R0, 0, 9), (B2, 4, 1), (G0, 0, 9), (G2, 4, 1), (B0, 0, 9), (B3, 4, 1), (R1, 0, 5),
        (G3, 4, 1), (G2, 0, 4), (G1, 0, 5), (B3, 0, 1), (G3, 0, 4), (B1, 0, 5), (B3, 1, 1),
        (B2, 0, 4), (R2, 0, 5), (B3, 2, 1), (R3, 0, 5), (B3, 3, 1),
    ] },
    Mode { code: 0b10010, bits: 8, deltas: &[6, 5, 5], fields: &[
        (R0, 0, 8), (G3, 4, 1), (B2, 4, 1), (G0, 0, 8), (B3, 2, 1), (G2, 4, 1), (B0, 0, 8),
        (B3, 3, 1), (B3, 4, 1), (R1, 0, 6), (G2, 0, 4), (G1, 0, 5), (B3, 0, 1), (G3, 0, 4),
        (B1, 0, 5), (B3, 1, 1), (B2, 0, 4), (R2, 0, 6), (R3, 0, 6),
    ] },
    Mode { code: 0b10110, bits: 8, deltas: &[5, 6, 5], fields: &[
        (R0, 0, 8), (B3, 0, 1), (B2, 4, 1), (G0, 0, 8), (G2, 5, 1), (G2, 4, 1), (B0, 0, 8),
        (G3, 5, 1), (B3, 4, 1), (R1, 0, 5), (G3, 4, 1), (G2, 0, 4), (G1, 0, 6), (G3, 0, 4),
        (B1, 0, 5), (B3, 1, 1), (B2, 0, 4), (R2, 0, 5), (B3, 2, 1), (R3, 0, 5), (B3, 3, 1),
    ] },
    Mode { code: 0b11010, bits: 8, deltas: &[5, 5, 6], fields: &[
        (R0, 0, 8), (B3, 1, 1), (B2, 4, 1), (G0, 0, 8), (B2, 5, 1), (G2, 4, 1), (B0, 0, 8),
        (B3, 5, 1), (B3, 4, 1), (R1, 0, 5), (G3, 4, 1), (G2, 0, 4), (G1, 0, 5), (B3, 0, 1),
        (G3, 0, 4), (B1, 0, 6), (B2, 0, 4), (R2, 0, 5), (B3, 2, 1), (R3, 0, 5), (B3, 3, 1),
    ] },
    Mode { code: 0b11110, bits: 6, deltas: &[], fields: &[
        (R0, 0, 6), (G3, 4, 1), (B3, 0, 1), (B3, 1, 1), (B2, 4, 1), (G0, 0, 6), (G2, 5, 1),
        (B2, 5, 1), (B3, 2, 1), (G2, 4, 1), (B0, 0, 6), (G3, 5, 1), (B3, 3, 1), (B3, 5, 1),
        (B3, 4, 1), (R1, 0, 6), (G2, 0, 4), (G1, 0, 6), (G3, 0, 4), (B1, 0, 6), (B2, 0, 4),
        (R2, 0, 6), (R3, 0, 6),
    ] },
    Mode { code: 0b00011, bits: 10, deltas: &[], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 10), (G1, 0, 10), (B1, 0, 10),
    ] },
    Mode { code: 0b00111, bits: 11, deltas: &[9, 9, 9], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 9), (R0, 10, 1), (G1, 0, 9), (G0, 10, 1),
        (B1, 0, 9), (B0, 10, 1),
    ] },
    Mode { code: 0b01011, bits: 12, deltas: &[8, 8, 8], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 8), (R0, 11, 1), (R0, 10, 1), (G1, 0, 8),
        (G0, 11, 1), (G0, 10, 1), (B1, 0, 8), (B0, 11, 1), (B0, 10, 1),
    ] },
    Mode { code: 0b01111, bits: 16, deltas: &[4, 4, 4], fields: &[
        (R0, 0, 10), (G0, 0, 10), (B0, 0, 10), (R1, 0, 4), (R0, 15, 1), (R0, 14, 1), (R0, 13, 1),
        (R0, 12, 1), (R0, 11, 1), (R0, 10, 1), (G1, 0, 4), (G0, 15, 1), (G0, 14, 1), (G0, 13, 1),
        (G0, 12, 1), (G0, 11, 1), (G0, 10, 1), (B1, 0, 4), (B0, 15, 1), (B0, 14, 1), (B0, 13, 1),
        (B0, 12, 1), (B0, 11, 1), (B0, 10, 1),
    ] },
];
