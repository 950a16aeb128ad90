//! Conversions of one texel or one channel at a time. The public ones fit [`RowFn`](crate::RowFn).

use half::{f16, slice::HalfFloatSliceExt};

/// Fills `dst` with what `convert` makes of each `IN` bytes of `src`.
#[inline]
pub fn map<const IN: usize, const OUT: usize>(
    src: &[u8],
    dst: &mut [u8],
    convert: impl Fn([u8; IN]) -> [u8; OUT],
) {
    for (from, to) in src.as_chunks().0.iter().zip(dst.as_chunks_mut().0) {
        *to = convert(*from);
    }
}

/// Like [`map`], to 16-bit floats, in batches that `half` converts with the CPU's instructions.
fn map_to_half<const IN: usize>(src: &[u8], dst: &mut [u8], read: impl Fn([u8; IN]) -> f32) {
    const BATCH: usize = 256;
    let (mut floats, mut halves) = ([0.0; BATCH], [f16::ZERO; BATCH]);
    for (from, to) in src.as_chunks().0.chunks(BATCH).zip(dst.chunks_mut(2 * BATCH)) {
        for (float, bytes) in floats.iter_mut().zip(from) {
            *float = read(*bytes);
        }
        let halves = &mut halves[..from.len()];
        halves.convert_from_f32_slice(&floats[..from.len()]);
        to.copy_from_slice(bytemuck::cast_slice(halves.reinterpret_cast()));
    }
}

pub fn unorm16_to_half(src: &[u8], dst: &mut [u8]) {
    map_to_half(src, dst, |bytes| f32::from(u16::from_le_bytes(bytes)) / 65535.0);
}

pub fn snorm16_to_half(src: &[u8], dst: &mut [u8]) {
    map_to_half(src, dst, |bytes| f32::from(i16::from_le_bytes(bytes).max(-32767)) / 32767.0);
}

/// Saturates, because an infinity would spread to every neighbour through filtering.
pub fn float_to_half(src: &[u8], dst: &mut [u8]) {
    map_to_half(src, dst, |bytes| f32::from_le_bytes(bytes).clamp(-65504.0, 65504.0));
}

pub fn unorm16_to_unorm8(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |bytes| [((u32::from(u16::from_le_bytes(bytes)) + 128) / 257) as u8]);
}

/// Maps -1..1 to 0..1.
pub fn snorm8_to_unorm(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[byte]| [(byte ^ 0x80).saturating_sub(byte >> 7)]);
}

/// Maps -1..1 to 0..1.
pub fn snorm16_to_unorm(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |bytes| {
        let word = u16::from_le_bytes(bytes);
        (word ^ 0x8000).saturating_sub(word >> 15).to_le_bytes()
    });
}

/// One bit a texel, highest first, to black or white RGBA8.
pub fn bits_to_grey(src: &[u8], dst: &mut [u8]) {
    map::<1, 32>(src, dst, |[bits]| {
        std::array::from_fn(|i| if i % 4 == 3 || bits << (i / 4) >= 0x80 { 0xff } else { 0 })
    });
}

/// Signed X and Y to a unit normal in signed RGBA8.
pub fn rebuild_normal(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[x, y]| {
        let square = |byte: u8| f32::from(byte.cast_signed()).powi(2);
        let z = (127.0 * 127.0 - square(x) - square(y)).max(0.0).sqrt();
        [x, y, z.round() as u8, 127]
    });
}

/// Unsigned X and Y to a unit normal in RGBA8.
pub fn rebuild_unsigned_normal(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[x, y]| {
        let square = |byte: u8| (f32::from(byte) - 127.5).powi(2);
        let z = (127.5 * 127.5 - square(x) - square(y)).max(0.0).sqrt();
        [x, y, (z + 128.0) as u8, 255]
    });
}

fn from_ycocg(luma: u8, [co, cg]: [u8; 2], scale: f32, alpha: u8) -> [u8; 4] {
    let (luma, [co, cg]) =
        (f32::from(luma) + 0.5, [co, cg].map(|chroma| (f32::from(chroma) - 128.0) / scale));
    [(luma + co - cg) as u8, (luma + cg) as u8, (luma - co - cg) as u8, alpha]
}

/// GIMP's `YCG1`, which gives luma the finer steps of BC3's alpha.
pub fn ycocg(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[co, cg, alpha, luma]| from_ycocg(luma, [co, cg], 1.0, alpha));
}

/// GIMP's `YCG2`, which also stretches weak chroma by a factor that it keeps in blue.
pub fn scaled_ycocg(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[co, cg, scale, luma]| {
        from_ycocg(luma, [co, cg], f32::from(scale) / 8.0 + 1.0, 255)
    });
}

/// GIMP's `AEXP`, which keeps brightness in alpha.
pub fn times_alpha(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[r, g, b, a]| {
        let [r, g, b] =
            [r, g, b].map(|channel| ((u16::from(channel) * u16::from(a) + 127) / 255) as u8);
        [r, g, b, 255]
    });
}

fn unpack_10_10_10_2(bytes: [u8; 4]) -> [f32; 4] {
    [0, 10, 20, 30].map(|shift| (u32::from_le_bytes(bytes) >> shift & 0x3ff) as f32)
}

/// Extended-range 10:10:10:2 to RGBA of 16-bit floats.
pub fn xr_bias_to_half(src: &[u8], dst: &mut [u8]) {
    map::<4, 8>(src, dst, |bytes| {
        let [r, g, b, a] = unpack_10_10_10_2(bytes);
        let [r, g, b] = [r, g, b].map(|channel| (channel - 384.0) / 510.0);
        bytemuck::cast([r, g, b, a / 3.0].map(|channel| f16::from_f32(channel).to_bits()))
    });
}

/// Palette indices, each followed by its alpha if `bytes` is 2, to RGBA8.
pub fn look_up(palette: &[[u8; 4]], bytes: usize, src: &[u8], dst: &mut [u8]) {
    for (stored, texel) in src.chunks(bytes).zip(dst.as_chunks_mut().0) {
        *texel = palette[usize::from(stored[0])];
        if let [_, alpha] = stored {
            texel[3] = *alpha;
        }
    }
}

/// Two palette indices a byte, the high half first, to RGBA8.
pub fn look_up_nibbles(palette: &[[u8; 4]], src: &[u8], dst: &mut [u8]) {
    map::<1, 8>(src, dst, |[byte]| {
        bytemuck::cast([byte >> 4, byte & 15].map(|index| palette[usize::from(index)]))
    });
}

/// Divides colour by `alpha`, which runs from 0 to 1. An invisible texel stays as it is.
fn straighten([r, g, b, a]: [f32; 4], alpha: f32) -> [f32; 4] {
    if alpha > 0.0 { [r / alpha, g / alpha, b / alpha, a] } else { [r, g, b, a] }
}

pub fn straighten_unorm8(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |texel: [u8; 4]| {
        let texel = texel.map(f32::from);
        straighten(texel, texel[3] / 255.0).map(|channel| (channel + 0.5) as u8)
    });
}

pub fn to_srgb(linear: f32) -> f32 {
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.powf(1.0 / 2.4) - 0.055 }
}

/// For colour that was multiplied as linear light, then encoded as sRGB.
pub fn straighten_srgb8(src: &[u8], dst: &mut [u8]) {
    let decode = |c: f32| if c <= 0.04045 { c / 12.92 } else { ((c + 0.055) / 1.055).powf(2.4) };
    map(src, dst, |texel: [u8; 4]| {
        let linear = texel.map(|channel| decode(f32::from(channel) / 255.0));
        let straight = straighten(linear, f32::from(texel[3]) / 255.0);
        let [r, g, b, _] = straight.map(|channel| (to_srgb(channel) * 255.0 + 0.5) as u8);
        [r, g, b, texel[3]]
    });
}

pub fn straighten_unorm10(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |bytes| {
        let texel = unpack_10_10_10_2(bytes);
        let [r, g, b, a] = straighten(texel, texel[3] / 3.0).map(|c| ((c + 0.5) as u32).min(1023));
        (r | g << 10 | b << 20 | a << 30).to_le_bytes()
    });
}

pub fn straighten_unorm16(src: &[u8], dst: &mut [u8]) {
    map::<8, 8>(src, dst, |bytes| {
        let texel = bytemuck::cast::<_, [u16; 4]>(bytes).map(f32::from);
        bytemuck::cast(straighten(texel, texel[3] / 65535.0).map(|channel| (channel + 0.5) as u16))
    });
}

pub fn straighten_half(src: &[u8], dst: &mut [u8]) {
    map::<8, 8>(src, dst, |bytes| {
        let texel = bytemuck::cast::<_, [u16; 4]>(bytes).map(|bits| f16::from_bits(bits).to_f32());
        let finite = |channel: f32| f16::from_f32(channel.clamp(-65504.0, 65504.0)).to_bits();
        bytemuck::cast(straighten(texel, texel[3]).map(finite))
    });
}

pub fn straighten_float(src: &[u8], dst: &mut [u8]) {
    map::<16, 16>(src, dst, |bytes| {
        let texel: [f32; 4] = bytemuck::cast(bytes);
        bytemuck::cast(straighten(texel, texel[3]))
    });
}
