//! Encoding blocks and decoding them again, in order to mend the few that turn out wrong.

use wgpu_types::TextureFormat;

use super::{
    steps::{HiddenColors, Steps},
    storage::Storage,
};
use crate::{
    format::{Encoding, bcn_of, texel_bytes},
    kernels::{
        Bcn, Strip,
        encode::{
            hidden,
            unit_circle::{LARGEST_RADIUS, Pair},
        },
    },
};

type Texel = [u8; 4];
/// The texels of a block, row by row.
type Block = [Texel; 16];

/// An error in a visible texel that is not worth the loss of the hidden colours beside it.
const HARMLESS: u32 = 6;
/// A decoder may round a channel either way.
const SAFE_RADIUS: f32 = 0.995;

/// Encodes a row of blocks, and sees to hidden colours and to the unit circle.
pub fn encode(storage: Storage, rows: [&[u8]; 4], dst: &mut [u8]) {
    let (format, Steps { hidden_colors, keeps_in_circle, .. }) = (storage.format, storage.steps);
    let has_alpha = format.components() == 4 && format != TextureFormat::Bc1RgbaUnorm;
    if has_alpha && hidden_colors != HiddenColors::Kept && hidden::has_any(rows) {
        let mut filled = rows.map(Vec::from);
        hidden::fill(filled.each_mut().map(Vec::as_mut_slice));
        storage.encode(filled.each_ref().map(Vec::as_slice), dst);
        if hidden_colors == HiddenColors::KeptIfHarmless {
            restore_hidden_colors(storage, rows, dst.as_chunks_mut().0);
        }
        return;
    }
    storage.encode(rows, dst);
    match keeps_in_circle.then(|| bcn_of(format)) {
        Some(Some(Bcn::Bc5 { signed })) => Pair::Bc5 { signed }.keep_inside(rows, dst),
        Some(_) if has_alpha => keep_normals_in_circle(storage, rows, dst.as_chunks_mut().0),
        _ => {}
    }
}

/// What a row of blocks, which `texels` has in four rows, becomes when it is encoded and decoded.
pub fn round_trip(storage: Storage, texels: &[Texel]) -> Vec<Texel> {
    let width = texels.len() / 4;
    let mut blocks = vec![0; width / 4 * storage.block_bytes().unwrap_or(0)];
    encode(storage, [0, 1, 2, 3].map(|y| texels[y * width..][..width].as_flattened()), &mut blocks);
    decode(storage, &blocks, width)
}

/// The four rows of texels of a row of blocks.
fn decode(storage: Storage, blocks: &[u8], width: usize) -> Vec<Texel> {
    let Some(encoding) = Encoding::of_compressed(storage.format) else { return Vec::new() };
    let channels = texel_bytes(encoding.plain) as usize;
    let mut decoded = vec![0; width * 4 * channels];
    encoding.decoder().run(Strip { width, height: 4, pitch: blocks.len() }, blocks, &mut decoded);
    match channels {
        4 => bytemuck::pod_collect_to_vec(&decoded),
        _ => decoded.chunks(channels).map(|texel| [texel[0], 0, 0, 255]).collect(),
    }
}

fn block_at([a, b, c, d]: [&[u8]; 4], place: usize) -> Block {
    let of = |row: &[u8]| row.as_chunks::<16>().0[place];
    bytemuck::cast([of(a), of(b), of(c), of(d)])
}

/// What blocks of 16 bytes decode to.
fn decode_blocks(storage: Storage, blocks: &[[u8; 16]]) -> Vec<Block> {
    let width = 4 * blocks.len();
    let texels = decode(storage, blocks.as_flattened(), width);
    let rows = [0, 1, 2, 3].map(|y| texels[y * width..][..width].as_flattened());
    (0..blocks.len()).map(|place| block_at(rows, place)).collect()
}

fn encode_blocks(storage: Storage, texels: &[Block]) -> Vec<[u8; 16]> {
    let by_row: &[[[u8; 16]; 4]] = bytemuck::cast_slice(texels);
    let rows = [0, 1, 2, 3].map(|y| Vec::from_iter(by_row.iter().map(|block| block[y])));
    let mut blocks = vec![[0; 16]; texels.len()];
    storage.encode(rows.each_ref().map(|row| row.as_flattened()), blocks.as_flattened_mut());
    blocks
}

/// `dst` was encoded from `rows` with their hidden colours replaced. This brings those back wherever
/// the visible texels suffer little, since an opaque material shows them.
fn restore_hidden_colors(storage: Storage, rows: [&[u8]; 4], dst: &mut [[u8; 16]]) {
    let is_mixed = |&place: &usize| hidden::is_mixed(&block_at(rows, place));
    let places = Vec::from_iter((0..dst.len()).filter(is_mixed));
    let sources = Vec::from_iter(places.iter().map(|&place| block_at(rows, place)));
    if places.is_empty() {
        return;
    }
    let replaced = Vec::from_iter(places.iter().map(|&place| dst[place]));
    let kept = encode_blocks(storage, &sources);
    let [when_replaced, when_kept] =
        [&replaced, &kept].map(|blocks| decode_blocks(storage, blocks));
    for (i, (place, source)) in places.into_iter().zip(&sources).enumerate() {
        let stays_hidden =
            source.iter().zip(&when_kept[i]).all(|(old, new)| old[3] > 0 || new[3] == 0);
        let error = visible_error(source, &when_kept[i]);
        if stays_hidden && error <= HARMLESS.max(2 * visible_error(source, &when_replaced[i])) {
            dst[place] = kept[i];
        }
    }
}

/// The largest error in any channel, with that of a colour weighted by its alpha.
fn visible_error(source: &Block, decoded: &Block) -> u32 {
    let mut most = 0;
    for (old, new) in source.iter().zip(decoded) {
        let error = |channel: usize| u32::from(old[channel].abs_diff(new[channel]));
        let of_color = error(0).max(error(1)).max(error(2)) * u32::from(old[3]);
        most = most.max(of_color).max(error(3) * 255);
    }
    most / 255
}

/// `dst` has normals with all three channels. A block whose X and Y leave the unit circle is encoded
/// again with flatter normals, until it is inside.
fn keep_normals_in_circle(storage: Storage, rows: [&[u8]; 4], dst: &mut [[u8; 16]]) {
    let mut places = Vec::from_iter(0..dst.len());
    // The last round makes a block flat.
    for round in 0..8 {
        let blocks = Vec::from_iter(places.iter().map(|&place| dst[place]));
        let mut decoded = decode_blocks(storage, &blocks).into_iter();
        let is_outside = |block: Block| block.into_iter().any(|texel| radius(texel) > SAFE_RADIUS);
        places.retain(|_| decoded.next().is_some_and(is_outside));
        if places.is_empty() {
            return;
        }
        let most = (LARGEST_RADIUS - 0.01 - 0.02 * (round * round) as f32).max(0.0);
        let flatter =
            places.iter().map(|&place| block_at(rows, place).map(|it| flattened(it, most)));
        for (&place, block) in places.iter().zip(encode_blocks(storage, &Vec::from_iter(flatter))) {
            dst[place] = block;
        }
    }
}

fn radius([x, y, ..]: Texel) -> f32 {
    let [x, y] = [x, y].map(|byte| f32::from(byte) / 127.5 - 1.0);
    (x * x + y * y).sqrt()
}

/// The normal in the same direction whose X and Y are at most this far from the middle.
fn flattened(texel: Texel, most: f32) -> Texel {
    let scale = most / radius(texel);
    let shrunk = |byte: u8| ((f32::from(byte) - 127.5) * scale + 128.0) as u8;
    let z = ((1.0 - most * most).sqrt() * 127.5 + 128.0) as u8;
    if scale < 1.0 { [shrunk(texel[0]), shrunk(texel[1]), z, texel[3]] } else { texel }
}
