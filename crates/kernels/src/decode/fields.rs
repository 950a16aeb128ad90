//! The general path for texels that pack their channels as bit fields.

use fearless_simd::{Level, dispatch, prelude::*, u8x32, u8x64, u16x32};

use crate::{Byte, Kernel, Shuffle};

/// One channel's bits in a stored texel. With no bits, colour reads 0 and alpha 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Field {
    pub shift: u32,
    pub bits: u32,
    /// Two's complement, which is biased to unsigned.
    pub signed: bool,
}

impl Field {
    /// The field that a contiguous `mask` covers.
    pub const fn new(mask: u32) -> Self {
        Self { shift: mask.trailing_zeros() % 32, bits: mask.count_ones(), signed: false }
    }

    fn bias(self) -> u64 {
        (u64::from(self.signed) << self.bits) >> 1
    }
}

/// Scales each field of a texel to the full range of a result channel.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fields {
    /// The size of a stored texel, 1 to 4.
    pub bytes: usize,
    /// Red, green, blue and alpha.
    pub fields: [Field; 4],
    /// The bits of each result channel, lowest first. A channel of 32 bits is a float.
    pub result: &'static [u32],
}

const ALPHA: usize = 3;

/// By bit count: the factor and term that put `round(255 * x / max)` in the high byte of a `u16`.
pub const TO_BYTE: [(u16, u16); 9] = [
    (0, 0),
    (65280, 0),
    (21760, 0),
    (9344, 0),
    (4352, 0),
    (2108, 92),
    (1036, 132),
    (516, 0),
    (256, 0),
];

const fn max(bits: u32) -> u64 {
    (1 << bits) - 1
}

impl Fields {
    /// The fastest kernel for these fields: a shuffle if every channel is made of whole bytes.
    pub fn kernel(self) -> Kernel {
        let mut bytes = Vec::new();
        for (channel, (field, &bits)) in self.fields.iter().zip(self.result).enumerate() {
            let is_copied = field.bits == bits && field.shift % 8 == 0 && !field.signed;
            if !matches!(bits, 8 | 16) || !(is_copied || field.bits == 0) {
                return Kernel::Fields(self);
            }
            bytes.extend((0..bits / 8).map(|byte| match channel {
                _ if is_copied => Byte::At((field.shift / 8 + byte) as u8),
                ALPHA => Byte::Is(0xff),
                _ => Byte::Is(0),
            }));
        }
        if bytes.iter().copied().eq((0..self.bytes as u8).map(Byte::At)) {
            return Kernel::Copy;
        }
        Kernel::Shuffle(Shuffle::new(self.bytes, &bytes))
    }

    pub fn run(&self, level: Level, src: &[u8], dst: &mut [u8]) {
        let texel_bytes = self.result.iter().sum::<u32>() as usize / 8;
        let done = match (self.bytes, self.result) {
            (1 | 2, [8, 8, 8, 8]) => dispatch!(level, simd => self.run_vectors(simd, src, dst)),
            _ => 0,
        };
        let texels = src.chunks(self.bytes).zip(dst.chunks_mut(texel_bytes));
        for (stored, texel) in texels.skip(done) {
            let stored = stored.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
            texel.copy_from_slice(&self.convert(stored).to_le_bytes()[..texel_bytes]);
        }
    }

    fn convert(&self, stored: u64) -> u128 {
        let mut texel = 0;
        for (channel, (field, &bits)) in self.fields.iter().zip(self.result).enumerate().rev() {
            let (value, full) = match field.bits {
                0 => (u64::from(channel == ALPHA), 1),
                n => (stored >> field.shift & max(n) ^ field.bias(), max(n)),
            };
            let scaled = match bits {
                32 => ((value as f64 / full as f64) as f32).to_bits().into(),
                _ if bits == field.bits => value,
                _ => (value * max(bits) + full / 2) / full,
            };
            texel = texel << bits | u128::from(scaled);
        }
        texel
    }

    /// Widens texels of one or two bytes to RGBA8, 32 at a time, and returns how many it did.
    #[inline(always)]
    fn run_vectors<S: Simd>(&self, simd: S, src: &[u8], dst: &mut [u8]) -> usize {
        let [red, green, blue, alpha] = self.fields;
        let opaque = if alpha.bits == 0 { 0xff00 } else { 0 };
        let (groups, _) = dst.as_chunks_mut::<128>();
        for (stored, texels) in src.chunks_exact(32 * self.bytes).zip(groups.iter_mut()) {
            let stored: u16x32<S> = if self.bytes == 1 {
                let (low, high) = u8x32::from_slice(simd, stored).widen();
                low.combine(high)
            } else {
                u8x64::from_slice(simd, stored).bitcast()
            };
            let rg = high_byte(stored, red) >> 8 | high_byte(stored, green) & 0xff00;
            let ba = high_byte(stored, blue) >> 8 | high_byte(stored, alpha) & 0xff00 | opaque;
            let (low, high) = rg.interleave(ba);
            low.to_bytes().store_slice(&mut texels[..64]);
            high.to_bytes().store_slice(&mut texels[64..]);
        }
        groups.len() * 32
    }
}

/// Scales a field of up to 8 bits into the high byte of each lane.
#[inline(always)]
fn high_byte<S: Simd>(stored: u16x32<S>, field: Field) -> u16x32<S> {
    let (factor, term) = TO_BYTE[field.bits as usize];
    (stored >> field.shift & max(field.bits) as u16 ^ field.bias() as u16) * factor + term
}
