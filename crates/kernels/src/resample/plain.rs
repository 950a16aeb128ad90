//! Between texels without compression and rows of floats.
//!
//! Signed channels count from 0 to 1 like the others. One channel is read as grey. Missing blue is 0,
//! and missing alpha 1.

use super::{Row, clamp, in_vectors};
use crate::{Narrow, Number};

/// A layout of texels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plain {
    /// The bits of each channel, lowest first.
    pub bits: &'static [u32],
    /// Not an integer.
    pub number: Number,
    pub is_bgra: bool,
}

/// The nearest whole number to one from 0 to 2^22.
#[inline(always)]
fn rounded(value: f32) -> u32 {
    (value + 8_388_608.0).to_bits() & 0x3f_ffff
}

/// The most that 16-bit floats hold, and so BC6H.
pub const LARGEST_HALF: f32 = 65_504.0;
/// Between the exponents of the two sizes of float, in the place that the larger has them.
const EXPONENT_GAP: u32 = (127 - 15) << 23;

/// The bits of the nearest finite 16-bit float, or of 0 for NaN. The `half` crate's conversions
/// branch, and so do not become vectors.
#[inline(always)]
fn to_half(value: f32) -> u32 {
    let size = clamp(value.abs(), 0.0, LARGEST_HALF);
    let normal = size.to_bits().wrapping_sub(EXPONENT_GAP).wrapping_add(0x1000) >> 13;
    let bits = if size < 1.0 / 16_384.0 { rounded(size * 16_777_216.0) } else { normal };
    if value < 0.0 { bits | 0x8000 } else { bits }
}

#[inline(always)]
fn from_half(bits: u32) -> f32 {
    let size = match bits & 0x7fff {
        tiny @ ..0x400 => (tiny as i32 as f32 * (1.0 / 16_777_216.0)).to_bits(),
        finite @ ..0x7c00 => (finite << 13) + EXPONENT_GAP,
        other => (other << 13) + 2 * EXPONENT_GAP,
    };
    f32::from_bits(size | (bits & 0x8000) << 16)
}

impl Plain {
    pub const RGBA8: Self = Self { bits: &[8; 4], number: Number::Unorm, is_bgra: false };
    pub const RGBA_HALF: Self = Self { bits: &[16; 4], number: Number::Float, is_bgra: false };

    pub fn texel_bytes(self) -> usize {
        self.bits.iter().sum::<u32>() as usize / 8
    }

    pub fn is_float(self) -> bool {
        matches!(self.number, Number::Float | Number::SharedExponent)
    }

    pub fn read(self, src: &[u8], row: &mut Row) {
        match (self.number, self.bits) {
            (Number::Unorm, [8, 8, 8, 8]) => in_vectors!(row, read_rgba8(src, &mut row.channels)),
            (Number::Float, [16, 16, 16, 16]) => {
                in_vectors!(row, read_halves(src, &mut row.channels))
            }
            (Number::Unorm, [8, ..]) => self.read_each(src, row, |[byte]| f32::from(byte) / 255.0),
            (Number::Unorm, [16, ..]) => {
                self.read_each(src, row, |bytes| f32::from(u16::from_le_bytes(bytes)) / 65_535.0)
            }
            (Number::Float, [32, ..]) => self.read_each(src, row, f32::from_le_bytes),
            _ => self.read_fields(src, row),
        }
        let [red, green, blue, alpha] = &mut row.channels;
        match (self.bits.len(), self.number) {
            (1, _) => [green, blue].into_iter().for_each(|other| other.copy_from_slice(red)),
            (2, _) => blue.fill(0.0),
            _ if self.is_bgra => std::mem::swap(red, blue),
            _ => {}
        }
        if self.bits.len() < 4 || self.number == Number::SharedExponent {
            alpha.fill(1.0);
        }
    }

    fn read_each<const BYTES: usize>(
        self,
        src: &[u8],
        row: &mut Row,
        read: impl Fn([u8; BYTES]) -> f32,
    ) {
        let count = self.bits.len();
        for (c, channel) in row.channels[..count].iter_mut().enumerate() {
            for (value, texel) in channel.iter_mut().zip(src.as_chunks().0.chunks_exact(count)) {
                *value = read(texel[c]);
            }
        }
    }

    fn read_fields(self, src: &[u8], row: &mut Row) {
        let narrow = Narrow { bits: self.bits, number: self.number, is_srgb: false };
        for (x, stored) in src.chunks_exact(self.texel_bytes()).enumerate() {
            for (channel, value) in row.channels.iter_mut().zip(narrow.values(stored)) {
                channel[x] = value;
            }
        }
    }

    pub fn write(self, row: &Row, dst: &mut [u8]) {
        if self == Self::RGBA8 {
            return in_vectors!(row, write_rgba8(&row.channels, dst));
        }
        if self == Self::RGBA_HALF {
            return in_vectors!(row, write_halves(&row.channels, dst));
        }
        if (self.number, self.bits) == (Number::Float, &[32; 4]) {
            let texels = dst.as_chunks_mut::<16>().0.iter_mut().enumerate();
            return texels.for_each(|(x, stored)| *stored = bytemuck::cast(row.texel(x)));
        }
        for (x, stored) in dst.chunks_exact_mut(self.texel_bytes()).enumerate() {
            let mut texel = row.texel(x);
            if self.is_bgra {
                texel.swap(0, 2);
            }
            let fields = match self.number {
                Number::SharedExponent => with_shared_exponent(texel),
                _ => std::array::from_fn(|c| {
                    self.bits.get(c).map_or(0, |&bits| self.field(texel[c], bits))
                }),
            };
            let word = fields
                .iter()
                .zip(self.bits)
                .rev()
                .fold(0, |word, (&field, bits)| word << bits | u128::from(field));
            stored.copy_from_slice(&word.to_le_bytes()[..stored.len()]);
        }
    }

    #[inline(always)]
    fn field(self, value: f32, bits: u32) -> u32 {
        let max = u32::MAX >> (32 - bits);
        match (self.number, bits) {
            (Number::Float, 32) => value.to_bits(),
            (Number::Float, 16) => to_half(value),
            // The shorter floats are halves without a sign and some low bits.
            (Number::Float, _) => ((to_half(clamp(value, 0.0, LARGEST_HALF)) + (1 << (14 - bits)))
                >> (15 - bits))
                .min(0x7bff >> (15 - bits)),
            (Number::Snorm, _) => {
                rounded(clamp(value, 0.0, 1.0) * (max - 1) as f32).wrapping_sub(max / 2) & max
            }
            _ => rounded(clamp(value, 0.0, 1.0) * max as f32),
        }
    }
}

fn with_shared_exponent([r, g, b, _]: [f32; 4]) -> [u32; 4] {
    let color = [r, g, b].map(|value| clamp(value, 0.0, 65_408.0));
    let mantissas = |exponent: u32| {
        color.map(|value| (value * f32::from_bits((127 + 24 - exponent) << 23) + 0.5) as u32)
    };
    // The largest channel's own exponent is right, or one too low once it is rounded.
    let least = (color[0].max(color[1]).max(color[2]).to_bits() >> 23).saturating_sub(111);
    let exponent = (least..31)
        .find(|&exponent| mantissas(exponent).iter().all(|&mantissa| mantissa < 512))
        .unwrap_or(31);
    let [r, g, b] = mantissas(exponent);
    [r, g, b, exponent]
}

#[inline(always)]
fn read_rgba8(src: &[u8], [reds, greens, blues, alphas]: &mut [Vec<f32>; 4]) {
    for ((((r, g), b), a), &texel) in
        reds.iter_mut().zip(greens).zip(blues).zip(alphas).zip(src.as_chunks().0)
    {
        let channel =
            |shift: u32| (i32::from_le_bytes(texel) >> shift & 0xff) as f32 * (1.0 / 255.0);
        [*r, *g, *b, *a] = [channel(0), channel(8), channel(16), channel(24)];
    }
}

#[inline(always)]
fn write_rgba8([reds, greens, blues, alphas]: &[Vec<f32>; 4], dst: &mut [u8]) {
    for ((((&r, &g), &b), &a), texel) in
        reds.iter().zip(greens).zip(blues).zip(alphas).zip(dst.as_chunks_mut().0)
    {
        let byte = |value: f32| rounded(clamp(value, 0.0, 1.0) * 255.0);
        *texel = (byte(r) | byte(g) << 8 | byte(b) << 16 | byte(a) << 24).to_le_bytes();
    }
}

#[inline(always)]
fn read_halves(src: &[u8], channels: &mut [Vec<f32>; 4]) {
    for (channel, shift) in channels.iter_mut().zip([0, 16, 32, 48]) {
        for (value, &texel) in channel.iter_mut().zip(src.as_chunks().0) {
            *value = from_half((u64::from_le_bytes(texel) >> shift) as u32);
        }
    }
}

#[inline(always)]
fn write_halves([reds, greens, blues, alphas]: &[Vec<f32>; 4], dst: &mut [u8]) {
    for ((((&r, &g), &b), &a), texel) in
        reds.iter().zip(greens).zip(blues).zip(alphas).zip(dst.as_chunks_mut().0)
    {
        let (low, high) = (to_half(r) | to_half(g) << 16, to_half(b) | to_half(a) << 16);
        *texel = (u64::from(low) | u64::from(high) << 32).to_le_bytes();
    }
}
