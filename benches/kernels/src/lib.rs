//! This crate's kernels beside its peers, natively at any SIMD level and as WebAssembly.

mod peers;
mod texture;
mod timing;
#[path = "../../../examples/viewer/unpack.rs"]
mod unpack;

use fearless_simd::Level;

use bevy_dds_kernels::{Bcn, Block, Converter, Kernel, Output, Packer, Stage, Strip};
pub use texture::Texture;
pub use unpack::unpack;

/// The head of the table whose rows [`decode_row`] gives.
pub const DECODE_HEADING: &str = "| Input | bevy_dds (ms) | Fastest peer | Its ms | Times as fast | Filling the output (ms) |\n\
    |---|--:|---|--:|--:|--:|";

/// Races the decoders on 1024x1024 texels of a texture, and returns a row of a Markdown table.
pub fn decode_row(name: &str, texture: &Texture, level: Level) -> String {
    let texture = &texture.squared(1024);
    let converter = decoder(texture, level);
    let mut contenders = peers::decoders(texture);
    contenders.push(("bevy_dds", Box::new(|| convert(&converter, texture, texture.decoded_len()))));
    contenders.push(("fill", Box::new(|| vec![std::hint::black_box(1); texture.decoded_len()])));
    let mut times = timing::race(31, contenders);
    let (_, fill) = times.pop().expect("filling takes part");
    let (_, ours) = times.pop().expect("so does this crate");
    let (peer, theirs) = times.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).expect("and a peer");
    format!("| {name} | {ours:.2} | {peer} | {theirs:.2} | {:.1} | {fill:.2} |", theirs / ours)
}

/// Recompresses a texture. Gives the decibels of the result against the decoded texture, and the
/// millions of texels a second, decoding included.
pub fn recompress(texture: &Texture, level: Level) -> Option<(f64, f64)> {
    let packer = match texture.format {
        Bcn::Bc4 { signed } => Packer::Eac { channels: 1, signed },
        Bcn::Bc5 { signed } => Packer::Eac { channels: 2, signed },
        Bcn::Bc6h { .. } => return None,
        _ => Packer::Astc,
    };
    let converter = Converter { output: Output::Packed(packer), ..decoder(texture, level) };
    let texels = texture.width * texture.height;
    let run = || convert(&converter, texture, texels / 16 * packer.block_bytes());
    let (_, milliseconds) = timing::race(15, vec![("bevy_dds", Box::new(run))])[0];
    let found = unpack(&run(), texture.width, texture.format.texel_bytes(), false);
    Some((psnr(&found, &texture.decoded()), texels as f64 / milliseconds / 1e3))
}

/// The peak signal-to-noise ratio over all channels, in decibels.
pub fn psnr(found: &[u8], expected: &[u8]) -> f64 {
    let squares: u64 =
        found.iter().zip(expected).map(|(a, b)| u64::from(a.abs_diff(*b)).pow(2)).sum();
    10.0 * (255.0 * 255.0 * expected.len() as f64 / squares as f64).log10()
}

impl Texture {
    /// What this crate's plain fallback makes of it.
    pub fn decoded(&self) -> Vec<u8> {
        convert(&decoder(self, Level::new()), self, self.decoded_len())
    }
}

fn decoder(texture: &Texture, level: Level) -> Converter {
    let format = texture.format;
    let block = Block { width: 4, height: 4, bytes: format.block_bytes() as u32 };
    let decode = Stage { kernel: Kernel::Bc(format), texel_bytes: format.texel_bytes() };
    Converter { level, ..Converter::new(block, decode) }
}

/// What `decode_image` does once it has read the header.
fn convert(converter: &Converter, texture: &Texture, len: usize) -> Vec<u8> {
    let Texture { width, height, format, .. } = *texture;
    let strip = Strip { width, height, pitch: width / 4 * format.block_bytes() };
    let mut output = Vec::with_capacity(len);
    converter.append(strip, texture.blocks(), &mut output).for_each(drop);
    output
}

/// The entries for `run.mjs`.
#[cfg(target_family = "wasm")]
mod wasm {
    use wasm_bindgen::prelude::wasm_bindgen;

    use super::*;

    #[wasm_bindgen]
    pub fn wasm_decode_heading() -> String {
        DECODE_HEADING.into()
    }

    #[wasm_bindgen]
    pub fn wasm_decode_row(name: &str, file: &[u8]) -> Option<String> {
        Some(decode_row(name, &Texture::read(file)?, Level::new()))
    }

    #[wasm_bindgen]
    pub fn wasm_recompress_heading() -> String {
        "| Input | dB | Mpx/s |\n|---|--:|--:|".into()
    }

    #[wasm_bindgen]
    pub fn wasm_recompress_row(name: &str, file: &[u8]) -> Option<String> {
        let (decibels, rate) = recompress(&Texture::read(file)?, Level::new())?;
        Some(format!("| {name} | {decibels:.1} | {rate:.0} |"))
    }
}
