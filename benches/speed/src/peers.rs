//! The fastest other encoders. Each gets its texels in the order that it likes, off the clock.

use bevy::prelude::*;
use bytemuck::{cast_slice, pod_collect_to_vec};
use ctt_bc7f::bindings::{cPackBC7FlagDefault, cPackBC7FlagDefaultFastest};
use intel_tex_2::{RgSurface, RgbaSurface, bc1, bc5, bc6h};

#[derive(Clone, Copy)]
pub enum Peer {
    Bc7fFastest,
    Bc7fDefault,
    Bc7eVeryFast,
    IntelBc1,
    IntelBc5,
    IntelBc6hFast,
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Bc7fFastest => "`bc7f`, fastest",
            Self::Bc7fDefault => "`bc7f`, default",
            Self::Bc7eVeryFast => "`bc7e`, very fast",
            Self::IntelBc1 | Self::IntelBc5 => "Intel",
            Self::IntelBc6hFast => "Intel, fast",
        }
    }

    /// A function that gives the blocks of `picture`.
    pub fn prepare(self, picture: &Image) -> impl Fn() -> Vec<u8> {
        let (UVec2 { x: width, y: height }, texels) =
            (picture.size(), picture.data.as_ref().unwrap());
        let words: Vec<u32> = pod_collect_to_vec(&match self {
            Self::IntelBc1 | Self::IntelBc6hFast => texels.clone(),
            Self::IntelBc5 => texels.chunks(4).flat_map(|texel| [texel[0], texel[1]]).collect(),
            _ => in_blocks(texels, width as usize),
        });
        move || {
            let data: &[u8] = cast_slice(&words);
            let stride = data.len() as u32 / height;
            let surface = RgbaSurface { data, width, height, stride };
            match self {
                Self::Bc7fFastest => ctt_bc7f::compress_blocks(data, cPackBC7FlagDefaultFastest),
                Self::Bc7fDefault => ctt_bc7f::compress_blocks(data, cPackBC7FlagDefault),
                Self::Bc7eVeryFast => {
                    let settings = ctt_bc7enc_rdo::params_init_veryfast(false);
                    pod_collect_to_vec(&ctt_bc7enc_rdo::compress_blocks_alloc(
                        words.len() / 16,
                        &words,
                        &settings,
                    ))
                }
                Self::IntelBc1 => bc1::compress_blocks(&surface),
                Self::IntelBc5 => bc5::compress_blocks(&RgSurface { data, width, height, stride }),
                Self::IntelBc6hFast => bc6h::compress_blocks(&bc6h::fast_settings(), &surface),
            }
        }
    }
}

/// The sixteen texels of each block, one block after another.
fn in_blocks(texels: &[u8], width: usize) -> Vec<u8> {
    let mut blocks = Vec::new();
    for rows in texels.chunks(16 * width) {
        for x in (0..4 * width).step_by(16) {
            rows.chunks(4 * width).for_each(|row| blocks.extend(&row[x..x + 16]));
        }
    }
    blocks
}
