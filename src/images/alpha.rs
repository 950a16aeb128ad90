//! Finding out which `AlphaMode` a texture needs.

use bevy::prelude::*;
use wgpu_types::TextureFormat as T;

use crate::{
    format::{Encoding, sampled, texel_bytes},
    kernels::{
        Strip,
        decode::alpha::{self, Alphas},
    },
    read::described::Described,
};

/// What a texture's alpha needs of a material. Each also serves for those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AlphaUse {
    /// Every texel is opaque, or the format has no alpha.
    Opaque,
    /// Every texel is either opaque or transparent, so an alpha test will do.
    Mask,
    /// At least one texel is partly transparent.
    Blend,
}

/// What the alpha of an image's top level needs, in all its layers. It stops at the first texel that
/// settles that, and reads BC1 to BC3 without decoding them.
///
/// There is no answer for an image without data, or one whose descriptor does not fit its data.
/// Integer formats count as opaque.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_dds::{AlphaUse, alpha_of};
///
/// fn alpha_mode(image: &Image) -> AlphaMode {
///     match alpha_of(image) {
///         Some(AlphaUse::Blend) => AlphaMode::Blend,
///         Some(AlphaUse::Mask) => AlphaMode::Mask(0.5),
///         Some(AlphaUse::Opaque) | None => AlphaMode::Opaque,
///     }
/// }
/// assert_eq!(alpha_mode(&Image::transparent()), AlphaMode::Mask(0.5));
/// ```
pub fn alpha_of(image: &Image) -> Option<AlphaUse> {
    let image = Described::new(image).ok()?;
    let (format, mut found) = (image.format.remove_srgb_suffix(), AlphaUse::Opaque);
    if format.components() < 4 {
        return Some(found);
    }
    let encoding = Encoding::of_compressed(format);
    if format.is_compressed() && encoding.is_none() {
        return None;
    }
    let has_one_bit = matches!(format, T::Bc1RgbaUnorm | T::Etc2Rgb8A1Unorm);
    let most = if has_one_bit { AlphaUse::Mask } else { AlphaUse::Blend };

    let (top, block_height) = (image.layout.level(0), image.layout.block.height as usize);
    let (width, height, pitch) = (top.size.x as usize, top.size.y as usize, top.pitch as usize);
    // The part of a block that lies outside the picture may hold anything.
    let scan = block_scan(format).filter(|_| width % 4 == 0 && height % 4 == 0);
    let (decoder, mut texels) = (encoding.map(|it| (it.decoder(), it.plain)), Vec::new());
    let layers = (0..image.layout.layers).map(|layer| image.level(layer, 0));
    for slice in layers.flat_map(|layer| layer.chunks(top.slice_bytes as usize)) {
        let step = if scan.is_some() { slice.len() } else { pitch };
        for (row, stored) in slice.chunks(step).enumerate() {
            let alphas = match (scan, &decoder) {
                (Some(scan), _) => scan(stored),
                (None, Some((decoder, plain))) => {
                    let height = block_height.min(height - row * block_height);
                    texels.clear();
                    decoder
                        .append(Strip { width, height, pitch }, stored, &mut texels)
                        .for_each(drop);
                    of_texels(*plain, &texels)
                }
                (None, None) => of_texels(format, stored),
            };
            found = found.max(use_of(alphas));
            if found == most {
                return Some(found);
            }
        }
    }
    Some(found)
}

fn block_scan(format: T) -> Option<fn(&[u8]) -> Alphas> {
    match format {
        T::Bc1RgbaUnorm => Some(alpha::of_bc1),
        T::Bc2RgbaUnorm => Some(alpha::of_bc2),
        T::Bc3RgbaUnorm => Some(alpha::of_bc3),
        _ => None,
    }
}

fn of_texels(format: T, texels: &[u8]) -> Alphas {
    if matches!(format, T::Rgba8Unorm | T::Bgra8Unorm) {
        return alpha::of_rgba8(texels);
    }
    let (mut found, Some(sample)) = (Alphas::default(), sampled(format)) else { return default() };
    for [.., alpha] in texels.chunks(texel_bytes(format) as usize).map(sample) {
        found.has_transparent |= alpha <= 0.0;
        found.has_partial |= alpha > 0.0 && alpha < 1.0;
    }
    found
}

fn use_of(alphas: Alphas) -> AlphaUse {
    match alphas {
        Alphas { has_partial: true, .. } => AlphaUse::Blend,
        Alphas { has_transparent: true, .. } => AlphaUse::Mask,
        _ => AlphaUse::Opaque,
    }
}
