//! Which of a phone's formats decoded BC can be packed into.

use wgpu_types::{AstcBlock, AstcChannel, Features, TextureFormat as T};

use super::Request;
use crate::{
    DeviceSupport,
    format::Encoding,
    kernels::{Kernel, Packer},
};

/// Each row has a format of decoded texels, what they become, and how.
const PACKED: [(T, T, Packer); 5] = [
    (T::Rgba8Unorm, T::Astc { block: AstcBlock::B4x4, channel: AstcChannel::Unorm }, Packer::Astc),
    (T::R8Unorm, T::EacR11Unorm, Packer::Eac { channels: 1, signed: false }),
    (T::R8Snorm, T::EacR11Snorm, Packer::Eac { channels: 1, signed: true }),
    (T::Rg8Unorm, T::EacRg11Unorm, Packer::Eac { channels: 2, signed: false }),
    (T::Rg8Snorm, T::EacRg11Snorm, Packer::Eac { channels: 2, signed: true }),
];

/// Whether the request wants this file recompressed for this device.
pub fn is_wanted(encoding: &Encoding, request: &Request, device: &DeviceSupport) -> bool {
    let settings = &request.settings;
    let wants_texels = settings.always_decode
        || settings.single_rgba8
        // A second compression could move clearcoat normals out of the unit circle.
        || request.needs_z
        || request.texture_format.is_some_and(|format| !format.is_compressed());
    settings.recompress
        && !wants_texels
        && matches!(encoding.kernel, Kernel::Bc(_))
        && !device.features.contains(Features::TEXTURE_COMPRESSION_BC)
}

pub fn packing(texels: T, is_normal_map: bool) -> Option<(T, Packer)> {
    if is_normal_map && texels == T::Rg8Unorm {
        return Some((T::EacRg11Unorm, Packer::EacNormals));
    }
    PACKED.into_iter().find(|row| row.0 == texels).map(|(_, format, packer)| (format, packer))
}
