//! Video formats to RGBA, by BT.601 with limited range and the nearest chroma sample.

use super::texel::map;

/// RGB from 0 to `max`, given samples that are scaled as if they had 8 bits.
fn to_rgb([y, u, v]: [f32; 3], max: f32) -> [f32; 3] {
    let (y, u, v) = ((y - 16.0) / 219.0, (u - 128.0) / 224.0, (v - 128.0) / 224.0);
    let rgb = [y + 1.402 * v, y - 0.344_136 * u - 0.714_136 * v, y + 1.772 * u];
    rgb.map(|channel| channel * max + 0.5)
}

fn rgba8(yuv: [u8; 3], alpha: u8) -> [u8; 4] {
    let [r, g, b] = to_rgb(yuv.map(f32::from), 255.0).map(|channel| channel as u8);
    [r, g, b, alpha]
}

fn rgba16(yuv: [u16; 3], alpha: u16) -> [u16; 4] {
    let yuv = yuv.map(|sample| f32::from(sample) / 256.0);
    let [r, g, b] = to_rgb(yuv, 65535.0).map(|channel| channel as u16);
    [r, g, b, alpha]
}

fn pair8([y0, u, y1, v]: [u8; 4]) -> [u8; 8] {
    bytemuck::cast([y0, y1].map(|y| rgba8([y, u, v], u8::MAX)))
}

pub fn yuy2(src: &[u8], dst: &mut [u8]) {
    map(src, dst, pair8);
}

pub fn uyvy(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[u, y0, v, y1]| pair8([y0, u, y1, v]));
}

pub fn ayuv(src: &[u8], dst: &mut [u8]) {
    map(src, dst, |[v, u, y, a]| rgba8([y, u, v], a));
}

/// Y210 too, which keeps its ten bits at the top of each word.
pub fn y216(src: &[u8], dst: &mut [u8]) {
    map::<8, 16>(src, dst, |bytes| {
        let [y0, u, y1, v]: [u16; 4] = bytemuck::cast(bytes);
        bytemuck::cast([y0, y1].map(|y| rgba16([y, u, v], u16::MAX)))
    });
}

pub fn y410(src: &[u8], dst: &mut [u8]) {
    map::<4, 8>(src, dst, |bytes| {
        let word = u32::from_le_bytes(bytes);
        let yuv = [10, 0, 20].map(|shift| ((word >> shift) << 6) as u16);
        bytemuck::cast(rgba16(yuv, (word >> 30) as u16 * 0x5555))
    });
}

pub fn y416(src: &[u8], dst: &mut [u8]) {
    map::<8, 8>(src, dst, |bytes| {
        let [u, y, v, a]: [u16; 4] = bytemuck::cast(bytes);
        bytemuck::cast(rgba16([y, u, v], a))
    });
}

/// Alternates the samples of a luma row and a chroma row, which gives `Y U Y V`.
pub fn weave(luma: &[u8], chroma: &[u8], sample_bytes: usize, woven: &mut Vec<u8>) {
    woven.clear();
    for (luma, chroma) in luma.chunks(sample_bytes).zip(chroma.chunks(sample_bytes)) {
        woven.extend(luma.iter().chain(chroma));
    }
}
