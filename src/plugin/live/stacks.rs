//! Keeping the mips of a picture sound when the game turns it into an array.
//!
//! `Image::reinterpret_stacked_2d_as_array` changes nothing but the size. The picture's mips are then the
//! array's in the order `MipMajor`, down to where the layers run into each other.

use bevy::{asset::RenderAssetUsages, prelude::*};
use wgpu_types::{TextureDimension, TextureFormat};

use super::is_dds;
use crate::{
    format::{Encoding, block_of},
    kernels::{Block, Strip},
    layout::Layout,
    read::label,
};

pub fn mend_arrays(
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<Assets<Image>>,
) {
    for event in events.read() {
        if let AssetEvent::Added { id } | AssetEvent::Modified { id } = *event
            && images.get(id).is_some_and(is_drawn_array)
            && let Some(image) = images.get_mut_untracked(id)
        {
            image.data_order = label::data_order(image);
            let block_height = image.texture_descriptor.format.block_dimensions().1;
            if !image.height().is_multiple_of(block_height) {
                decode(image);
            }
            if label::is_cut(image) {
                trim_mips(image);
            }
        }
    }
}

fn is_drawn_array(image: &Image) -> bool {
    is_dds(image)
        && image.texture_descriptor.size.depth_or_array_layers > 1
        && image.asset_usage.contains(RenderAssetUsages::RENDER_WORLD)
}

/// The layout of the picture before it was cut.
fn stack_layout(image: &Image) -> Layout {
    let descriptor = &image.texture_descriptor;
    let height = image.height().saturating_mul(descriptor.size.depth_or_array_layers);
    let block = block_of(descriptor.format).unwrap_or(Block::row(1, 1));
    Layout {
        mips: descriptor.mip_level_count,
        ..Layout::single(block, uvec3(image.width(), height, 1))
    }
}

fn trim_mips(image: &mut Image) {
    let (layout, height) = (stack_layout(image), u64::from(image.height()));
    let descriptor = &mut image.texture_descriptor;
    // The mips of a volume are of its slices together.
    let most = if descriptor.dimension == TextureDimension::D3 { 1 } else { layout.mips };
    let is_whole = |mip: &u32| height.is_multiple_of(u64::from(layout.block.height) << mip);
    descriptor.mip_level_count = (0..most).take_while(is_whole).count() as u32;
    let len = layout.bytes_before(descriptor.mip_level_count) as usize;
    image.data.iter_mut().for_each(|data| data.truncate(len));
}

/// For layers that would start in the middle of a block.
fn decode(image: &mut Image) {
    let (layout, format) = (stack_layout(image), image.texture_descriptor.format);
    let encoding = Encoding::of_compressed(format.remove_srgb_suffix());
    let blocks = image.data.take().filter(|data| data.len() as u64 == layout.bytes());
    let (Some(encoding), Some(blocks)) = (encoding, blocks) else {
        error!(
            "layers of {}x{} are not whole blocks of {format:?}, so they are blank; load the picture \
             with `ImageLoaderSettings::array_layout` instead of reinterpreting it",
            image.width(),
            image.height()
        );
        image.texture_descriptor.format = TextureFormat::Rgba8Unorm;
        return;
    };
    let (converter, texels) = (encoding.decoder(), image.data.insert(Vec::new()));
    for mip in 0..layout.mips {
        let level = layout.level(mip);
        let [width, height, _] = level.size.to_array().map(|side| side as usize);
        let strip = Strip { width, height, pitch: level.pitch as usize };
        converter
            .append(strip, &blocks[layout.bytes_before(mip) as usize..], texels)
            .for_each(drop);
    }
    image.texture_descriptor.format =
        if format.is_srgb() { encoding.plain.add_srgb_suffix() } else { encoding.plain };
}
