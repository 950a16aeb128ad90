//! Whether a file that is marked as a normal map keeps X in alpha.
//!
//! For BC3, the mark says so. In other formats NVTT gives the same mark to plain X, Y and Z, with
//! anything in alpha. So there the first texels decide, which are read along with the header.

use bevy::math::Vec3;
use wgpu_types::TextureFormat as T;

use crate::{
    DdsSettings,
    format::{Format, texel_bytes},
    kernels::{Bcn, Kernel, Strip},
    layout::Layout,
};

pub fn is_so(format: &Format, layout: &Layout, first_blocks: &[u8]) -> bool {
    if !format.is_vectors || format.is_plain_bc3() {
        return format.is_vectors;
    }
    let texels = first_texels(format, layout, first_blocks).unwrap_or_default();
    let is_alpha_unused = [0, 255].iter().any(|&all| texels.iter().all(|texel| texel[3] == all));
    let normals = texels.iter().filter(|&&texel| is_normal(texel)).count();
    !is_alpha_unused && 4 * normals < 3 * texels.len()
}

/// As RGBA8, for DXT3 and for plain texels with unsigned alpha.
fn first_texels(format: &Format, layout: &Layout, stored: &[u8]) -> Option<Vec<[u8; 4]>> {
    let encoding = format.encoding(&DdsSettings::default());
    let places = match encoding.plain {
        T::Rgba8Unorm => [0, 1, 2, 3],
        T::Bgra8Unorm => [2, 1, 0, 3],
        T::Rgba16Unorm => [1, 3, 5, 7],
        _ => return None,
    };
    let is_read = matches!(
        encoding.kernel,
        Kernel::Bc(Bcn::Bc2) | Kernel::Copy | Kernel::Shuffle(_) | Kernel::Fields(_)
    );
    let (block, texel) = (encoding.block, texel_bytes(encoding.plain) as usize);
    let blocks = ((stored.len() as u64).min(layout.level(0).bytes) as u32) / block.bytes;
    if !is_read || encoding.after.is_some() || !format.is_normal_map() || blocks == 0 {
        return None;
    }
    let [width, height, pitch] =
        [blocks * block.width, block.height, blocks * block.bytes].map(|count| count as usize);
    let mut decoded = vec![0; width * height * texel];
    encoding.decoder().run(Strip { width, height, pitch }, stored, &mut decoded);
    Some(decoded.chunks(texel).map(|texel| places.map(|place| texel[place])).collect())
}

/// Writers that move X to alpha put Y into all three colours, or constants beside it.
fn is_normal([r, g, b, _]: [u8; 4]) -> bool {
    let normal = Vec3::from([r, g, b].map(f32::from)) / 127.5 - 1.0;
    let is_grey = r.abs_diff(g).max(g.abs_diff(b)) <= 8;
    !is_grey && normal.z > -0.05 && (0.7..1.3).contains(&normal.length())
}
