//! The size of a new file, and where its mips come from.

use bevy::math::UVec3;
use wgpu_types::TextureFormat;

use crate::{
    Shape,
    layout::Layout,
    write::{Job, bands::Levels, source::Source, usage::material::Sampling},
};

pub fn is_scaled(source: &Source, job: Job) -> bool {
    job.settings.max_size.is_some_and(|most| source.layout.size.max_element() > most)
}

pub fn top_level(source: &Source, format: TextureFormat, job: Job) -> UVec3 {
    let (given, most) = (source.layout.size, job.settings.max_size.unwrap_or(u32::MAX));
    let scale = (f64::from(most) / f64::from(given.max_element())).min(1.0);
    let size = (given.as_dvec3() * scale).round().as_uvec3().max(UVec3::ONE);
    // What is scaled anyway may as well come out as whole blocks.
    let stretches =
        scale < 1.0 || job.settings.resize_to_blocks || job.destination.rules().stretches;
    if !stretches || !format.is_compressed() || source.shape == Shape::D1 || most < 4 {
        return size;
    }
    let whole = |side: u32| (side.saturating_add(2) / 4).clamp(1, most / 4) * 4;
    UVec3::new(whole(size.x), whole(size.y), size.z)
}

/// The number of levels, and where they come from. A source that `is_final` cannot be filtered or encoded.
pub fn levels(source: &Source, size: UVec3, is_final: bool, job: Job) -> (u32, Levels) {
    let (given, wants_mips) =
        (source.layout, job.settings.mips && job.known.sampling() == Sampling::Mipmaps);
    // wgpu has no mips for a row.
    let gets_chain = wants_mips && source.shape != Shape::D1;
    match (0..given.mips).find(|&mip| given.level(mip).size == size) {
        Some(first) if !wants_mips => (1, Levels::Stored { first }),
        Some(first) if given.mips > 1 || is_final || !gets_chain => {
            (given.mips - first, Levels::Stored { first })
        }
        Some(_) => (Layout::full_chain(size), Levels::MadeBelowTop),
        None => (if gets_chain { Layout::full_chain(size) } else { 1 }, Levels::AllMade),
    }
}

/// The mips of a stack of squares are also those of each square, for as long as every square halves
/// exactly and is whole blocks. A picture that a game may cut into layers gets no others.
pub fn without_mixed_mips(layout: Layout, job: Job) -> Layout {
    let Layout { size, block, mips, .. } = layout;
    // Partial blocks are decoded on every device.
    let unit = if size.x.is_multiple_of(block.width) { block.width } else { 1 };
    let is_stack = size.y > size.x && size.y.is_multiple_of(size.x);
    match is_stack && job.destination.rules().may_be_cut {
        true => Layout { mips: mips.min((size.x / unit).trailing_zeros() + 1), ..layout },
        false => layout,
    }
}
