//! Any plain texel to RGBA8.

use half::f16;

use super::texel::to_srgb;

/// How the bits of a channel are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Unorm,
    /// From -1 to 1, which become 0 and 255.
    Snorm,
    /// Integers keep their value, as far as a byte can hold it.
    Uint,
    Sint,
    Float,
    /// Three mantissas, and then their exponent.
    SharedExponent,
}

/// A layout of texels. Missing colour becomes 0, and missing alpha 255.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Narrow {
    /// The bits of each channel, lowest first.
    pub bits: &'static [u32],
    pub number: Number,
    /// Floats are linear light, and get the curve that an sRGB texture will take off again.
    pub is_srgb: bool,
}

impl Narrow {
    pub fn run(&self, src: &[u8], dst: &mut [u8]) {
        let texel_bytes = self.bits.iter().sum::<u32>() as usize / 8;
        for (stored, texel) in src.chunks_exact(texel_bytes).zip(dst.as_chunks_mut::<4>().0) {
            let is_light =
                matches!(self.number, Number::Float | Number::SharedExponent) && self.is_srgb;
            for (channel, value) in self.values(stored).into_iter().enumerate() {
                let value = if is_light && channel < 3 { to_srgb(value) } else { value };
                texel[channel] = (value * 255.0 + 0.5) as u8;
            }
        }
    }

    /// The channels of one texel, scaled so that 1 is a full byte.
    pub fn values(&self, stored: &[u8]) -> [f32; 4] {
        let mut word = stored.iter().rev().fold(0, |word, &byte| word << 8 | u128::from(byte));
        let (exponent, mut values) = ((word >> 27) as u8 & 31, [0.0, 0.0, 0.0, 1.0]);
        let channels = if self.number == Number::SharedExponent { 3 } else { 4 };
        for (value, &bits) in values.iter_mut().zip(self.bits).take(channels) {
            *value = self.read(word as u32 & u32::MAX >> (32 - bits), bits, exponent);
            word >>= bits;
        }
        values
    }

    fn read(&self, stored: u32, bits: u32, exponent: u8) -> f32 {
        let (max, signed) =
            (u32::MAX >> (32 - bits), (stored << (32 - bits)).cast_signed() >> (32 - bits));
        match (self.number, bits) {
            (Number::Unorm, _) => stored as f32 / max as f32,
            (Number::Snorm, _) => signed as f32 / (max - 1) as f32 + 0.5,
            (Number::Uint, _) => stored as f32 / 255.0,
            (Number::Sint, _) => signed as f32 / 255.0,
            (Number::Float, 32) => f32::from_bits(stored),
            // The shorter floats are halves without a sign and some low bits.
            (Number::Float, _) => {
                f16::from_bits((stored << 15u32.saturating_sub(bits)) as u16).to_f32()
            }
            (Number::SharedExponent, _) => stored as f32 * 2f32.powi(i32::from(exponent) - 24),
        }
    }
}
