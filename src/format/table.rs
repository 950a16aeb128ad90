//! Every format that is read. `docs/formats.md` is written from these tables.

use ddsfile::{D3DFormat as D3D, DxgiFormat as D};
use wgpu_types::{AstcBlock, AstcChannel, TextureFormat as T};

use super::{
    Encoding,
    MaskKind::{self, Bump, BumpLuminance, Depth, Luminance, Rgb},
    Masks, Storage,
};
use crate::kernels::{
    Bcn, Block,
    Byte::{At, Is},
    Etc, Kernel,
    Kernel::{Palette, Planar, Row},
    Shuffle,
    decode::{texel, yuv},
};
use Meaning::{Dxgi, Own};

/// The formats of the DX10 header. Those in one row differ only in their tag, and an sRGB twin is second.
#[rustfmt::skip]
pub static DXGI: &[(&[D], Storage)] = &[
    // As wgpu has them. A typeless format is its unorm twin, or else its float twin.
    (&[D::R8_UNorm, D::R8_Typeless], keep(1, T::R8Unorm)),
    (&[D::R8_SNorm], keep(1, T::R8Snorm)),
    (&[D::R8_UInt], keep(1, T::R8Uint)),
    (&[D::R8_SInt], keep(1, T::R8Sint)),
    (&[D::R8G8_UNorm, D::R8G8_Typeless], keep(2, T::Rg8Unorm)),
    (&[D::R8G8_SNorm], keep(2, T::Rg8Snorm)),
    (&[D::R8G8_UInt], keep(2, T::Rg8Uint)),
    (&[D::R8G8_SInt], keep(2, T::Rg8Sint)),
    (&[D::R8G8B8A8_UNorm, D::R8G8B8A8_UNorm_sRGB, D::R8G8B8A8_Typeless], keep(4, T::Rgba8Unorm)),
    (&[D::R8G8B8A8_SNorm], keep(4, T::Rgba8Snorm)),
    (&[D::R8G8B8A8_UInt], keep(4, T::Rgba8Uint)),
    (&[D::R8G8B8A8_SInt], keep(4, T::Rgba8Sint)),
    (&[D::R16_UNorm, D::R16_Typeless, D::D16_UNorm], keep(2, T::R16Unorm)),
    (&[D::R16_SNorm], keep(2, T::R16Snorm)),
    (&[D::R16_UInt], keep(2, T::R16Uint)),
    (&[D::R16_SInt], keep(2, T::R16Sint)),
    (&[D::R16_Float], keep(2, T::R16Float)),
    (&[D::R16G16_UNorm, D::R16G16_Typeless], keep(4, T::Rg16Unorm)),
    (&[D::R16G16_SNorm], keep(4, T::Rg16Snorm)),
    (&[D::R16G16_UInt], keep(4, T::Rg16Uint)),
    (&[D::R16G16_SInt], keep(4, T::Rg16Sint)),
    (&[D::R16G16_Float], keep(4, T::Rg16Float)),
    (&[D::R16G16B16A16_UNorm, D::R16G16B16A16_Typeless], keep(8, T::Rgba16Unorm)),
    (&[D::R16G16B16A16_SNorm], keep(8, T::Rgba16Snorm)),
    (&[D::R16G16B16A16_UInt], keep(8, T::Rgba16Uint)),
    (&[D::R16G16B16A16_SInt], keep(8, T::Rgba16Sint)),
    (&[D::R16G16B16A16_Float], keep(8, T::Rgba16Float)),
    (&[D::R32_Float, D::R32_Typeless, D::D32_Float], keep(4, T::R32Float)),
    (&[D::R32_UInt], keep(4, T::R32Uint)),
    (&[D::R32_SInt], keep(4, T::R32Sint)),
    (&[D::R32G32_Float, D::R32G32_Typeless], keep(8, T::Rg32Float)),
    (&[D::R32G32_UInt], keep(8, T::Rg32Uint)),
    (&[D::R32G32_SInt], keep(8, T::Rg32Sint)),
    (&[D::R32G32B32A32_Float, D::R32G32B32A32_Typeless], keep(16, T::Rgba32Float)),
    (&[D::R32G32B32A32_UInt], keep(16, T::Rgba32Uint)),
    (&[D::R32G32B32A32_SInt], keep(16, T::Rgba32Sint)),
    (&[D::B8G8R8A8_UNorm, D::B8G8R8A8_UNorm_sRGB, D::B8G8R8A8_Typeless], keep(4, T::Bgra8Unorm)),
    (&[D::R10G10B10A2_UNorm, D::R10G10B10A2_Typeless], keep(4, T::Rgb10a2Unorm)),
    (&[D::R10G10B10A2_UInt], keep(4, T::Rgb10a2Uint)),
    (&[D::R11G11B10_Float], keep(4, T::Rg11b10Ufloat)),
    (&[D::R9G9B9E5_SharedExp], keep(4, T::Rgb9e5Ufloat)),

    // Compressed.
    (&[D::BC1_UNorm, D::BC1_UNorm_sRGB, D::BC1_Typeless], bc(Bcn::Bc1, T::Bc1RgbaUnorm, T::Rgba8Unorm)),
    (&[D::BC2_UNorm, D::BC2_UNorm_sRGB, D::BC2_Typeless], bc(Bcn::Bc2, T::Bc2RgbaUnorm, T::Rgba8Unorm)),
    (&[D::BC3_UNorm, D::BC3_UNorm_sRGB, D::BC3_Typeless], bc(Bcn::Bc3, T::Bc3RgbaUnorm, T::Rgba8Unorm)),
    (&[D::BC7_UNorm, D::BC7_UNorm_sRGB, D::BC7_Typeless], bc(Bcn::Bc7, T::Bc7RgbaUnorm, T::Rgba8Unorm)),
    (&[D::BC4_UNorm, D::BC4_Typeless], bc(Bcn::Bc4 { signed: false }, T::Bc4RUnorm, T::R8Unorm)),
    (&[D::BC4_SNorm], bc(Bcn::Bc4 { signed: true }, T::Bc4RSnorm, T::R8Snorm)),
    (&[D::BC5_UNorm, D::BC5_Typeless], bc(Bcn::Bc5 { signed: false }, T::Bc5RgUnorm, T::Rg8Unorm)),
    (&[D::BC5_SNorm], bc(Bcn::Bc5 { signed: true }, T::Bc5RgSnorm, T::Rg8Snorm)),
    (&[D::BC6H_UF16, D::BC6H_Typeless], bc(Bcn::Bc6h { signed: false }, T::Bc6hRgbUfloat, T::Rgba16Float)),
    (&[D::BC6H_SF16], bc(Bcn::Bc6h { signed: true }, T::Bc6hRgbFloat, T::Rgba16Float)),
    (&[D::ASTC_4x4_UNorm, D::ASTC_4x4_UNorm_sRGB, D::ASTC_4x4_Typeless], astc(4, 4, AstcBlock::B4x4)),
    (&[D::ASTC_5x4_UNorm, D::ASTC_5x4_UNorm_sRGB, D::ASTC_5x4_Typeless], astc(5, 4, AstcBlock::B5x4)),
    (&[D::ASTC_5x5_UNorm, D::ASTC_5x5_UNorm_sRGB, D::ASTC_5x5_Typeless], astc(5, 5, AstcBlock::B5x5)),
    (&[D::ASTC_6x5_UNorm, D::ASTC_6x5_UNorm_sRGB, D::ASTC_6x5_Typeless], astc(6, 5, AstcBlock::B6x5)),
    (&[D::ASTC_6x6_UNorm, D::ASTC_6x6_UNorm_sRGB, D::ASTC_6x6_Typeless], astc(6, 6, AstcBlock::B6x6)),
    (&[D::ASTC_8x5_UNorm, D::ASTC_8x5_UNorm_sRGB, D::ASTC_8x5_Typeless], astc(8, 5, AstcBlock::B8x5)),
    (&[D::ASTC_8x6_UNorm, D::ASTC_8x6_UNorm_sRGB, D::ASTC_8x6_Typeless], astc(8, 6, AstcBlock::B8x6)),
    (&[D::ASTC_8x8_UNorm, D::ASTC_8x8_UNorm_sRGB, D::ASTC_8x8_Typeless], astc(8, 8, AstcBlock::B8x8)),
    (&[D::ASTC_10x5_UNorm, D::ASTC_10x5_UNorm_sRGB, D::ASTC_10x5_Typeless], astc(10, 5, AstcBlock::B10x5)),
    (&[D::ASTC_10x6_UNorm, D::ASTC_10x6_UNorm_sRGB, D::ASTC_10x6_Typeless], astc(10, 6, AstcBlock::B10x6)),
    (&[D::ASTC_10x8_UNorm, D::ASTC_10x8_UNorm_sRGB, D::ASTC_10x8_Typeless], astc(10, 8, AstcBlock::B10x8)),
    (&[D::ASTC_10x10_UNorm, D::ASTC_10x10_UNorm_sRGB, D::ASTC_10x10_Typeless], astc(10, 10, AstcBlock::B10x10)),
    (&[D::ASTC_12x10_UNorm, D::ASTC_12x10_UNorm_sRGB, D::ASTC_12x10_Typeless], astc(12, 10, AstcBlock::B12x10)),
    (&[D::ASTC_12x12_UNorm, D::ASTC_12x12_UNorm_sRGB, D::ASTC_12x12_Typeless], astc(12, 12, AstcBlock::B12x12)),

    // Widened.
    (&[D::R32G32B32_Float, D::R32G32B32_Typeless], three_words(1f32.to_bits(), T::Rgba32Float)),
    (&[D::R32G32B32_UInt], three_words(1, T::Rgba32Uint)),
    (&[D::R32G32B32_SInt], three_words(1, T::Rgba32Sint)),
    (&[D::B8G8R8X8_UNorm, D::B8G8R8X8_UNorm_sRGB, D::B8G8R8X8_Typeless], X8R8G8B8),
    (&[D::B5G6R5_UNorm], R5G6B5),
    (&[D::B5G5R5A1_UNorm], A1R5G5B5),
    (&[D::B4G4R4A4_UNorm], A4R4G4B4),
    (&[D::A8_UNorm], A8),
    (&[D::R1_UNorm], convert(8, 1, Row(texel::bits_to_grey), T::Rgba8Unorm)),
    (&[D::R10G10B10_XR_Bias_A2_UNorm], convert(1, 4, Row(texel::xr_bias_to_half), T::Rgba16Float)),
    (&[D::P8], P8),
    (&[D::A8P8], A8P8),
    (&[D::R8G8_B8G8_UNorm], pair(0, [1, 3], 2)),
    (&[D::G8R8_G8B8_UNorm], pair(1, [0, 2], 3)),

    // Video.
    (&[D::AYUV], convert(1, 4, Row(yuv::ayuv), T::Rgba8Unorm)),
    (&[D::Y410], convert(1, 4, Row(yuv::y410), T::Rgba16Unorm)),
    (&[D::Y416], convert(1, 8, Row(yuv::y416), T::Rgba16Unorm)),
    (&[D::YUY2], convert(2, 4, Row(yuv::yuy2), T::Rgba8Unorm)),
    (&[D::Y210, D::Y216], convert(2, 8, Row(yuv::y216), T::Rgba16Unorm)),
    (&[D::NV12], convert(2, 2, Planar(yuv::yuy2), T::Rgba8Unorm)),
    (&[D::P010, D::P016], convert(2, 4, Planar(yuv::y216), T::Rgba16Unorm)),
];

/// The one DXGI format that is newer than `ddsfile`'s list.
pub const A4B4G4R4: (u32, &str, Storage) =
    (191, "A4B4G4R4_UNORM", masks(Rgb, 2, [0xf000, 0xf00, 0xf0, 0xf]));

/// A format of the legacy header.
pub struct Legacy {
    pub name: &'static str,
    /// The FourCCs and `D3DFORMAT` numbers that name it.
    pub codes: &'static [u32],
    pub d3d: Option<D3D>,
    pub meaning: Meaning,
}

#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "it stands in constant tables, which cannot box")]
pub enum Meaning {
    Dxgi(D),
    Own(Storage),
    /// BC3 that holds a normal map, with X in alpha and Y in green.
    Dxt5nm,
}

/// The legacy formats that have a name. Other masks are read too.
#[rustfmt::skip]
pub static LEGACY: &[Legacy] = &[
    legacy("DXT1", &[cc(b"DXT1")], Some(D3D::DXT1), Dxgi(D::BC1_UNorm)),
    legacy("DXT2", &[cc(b"DXT2")], Some(D3D::DXT2), Dxgi(D::BC2_UNorm)),
    legacy("DXT3", &[cc(b"DXT3")], Some(D3D::DXT3), Dxgi(D::BC2_UNorm)),
    legacy("DXT4", &[cc(b"DXT4")], Some(D3D::DXT4), Dxgi(D::BC3_UNorm)),
    legacy("DXT5", &[cc(b"DXT5")], Some(D3D::DXT5), Dxgi(D::BC3_UNorm)),
    legacy("BC4U", &[cc(b"BC4U"), cc(b"ATI1")], None, Dxgi(D::BC4_UNorm)),
    legacy("BC4S", &[cc(b"BC4S")], None, Dxgi(D::BC4_SNorm)),
    legacy("BC5U", &[cc(b"BC5U"), cc(b"ATI2"), cc(b"A2XY")], None, Dxgi(D::BC5_UNorm)),
    legacy("BC5S", &[cc(b"BC5S")], None, Dxgi(D::BC5_SNorm)),
    legacy("BC6H", &[cc(b"BC6H")], None, Dxgi(D::BC6H_UF16)),
    legacy("BC7", &[cc(b"BC7L"), cc(b"BC7\0")], None, Dxgi(D::BC7_UNorm)),
    // Compressonator's swizzles name what red, green, blue and alpha hold.
    legacy("RXGB", &[cc(b"RXGB"), cc(b"xGBR")], None, Own(swizzled([3, 1, 2]))),
    legacy("RxBG", &[cc(b"RxBG")], None, Own(swizzled([0, 3, 2]))),
    legacy("RBxG", &[cc(b"RBxG")], None, Own(swizzled([0, 3, 1]))),
    legacy("xRBG", &[cc(b"xRBG")], None, Own(swizzled([1, 3, 2]))),
    legacy("RGxB", &[cc(b"RGxB")], None, Own(swizzled([0, 1, 3]))),
    legacy("DXT5nm", &[cc(b"xGxR"), cc(b"A2D5")], None, Meaning::Dxt5nm),
    legacy("ETC1", &[cc(b"ETC "), cc(b"ETC1")], None, Own(etc(Etc::Opaque, T::Etc2Rgb8Unorm))),
    legacy("ETC2_RGB", &[cc(b"ETC2")], None, Own(etc(Etc::Opaque, T::Etc2Rgb8Unorm))),
    legacy("ETC2_RGB_A1", &[cc(b"ETCP")], None, Own(etc(Etc::CutOut, T::Etc2Rgb8A1Unorm))),
    legacy("ETC2_RGBA", &[cc(b"ETCA")], None, Own(etc(Etc::Alpha, T::Etc2Rgba8Unorm))),
    legacy("ATC_RGB", &[cc(b"ATC ")], None, Own(atc(Bcn::Bc1))),
    legacy("ATC_RGBA_EXPLICIT", &[cc(b"ATCA"), cc(b"ATCE")], None, Own(atc(Bcn::Bc2))),
    legacy("ATC_RGBA_INTERPOLATED", &[cc(b"ATCI")], None, Own(atc(Bcn::Bc3))),
    legacy("R8G8_B8G8", &[cc(b"RGBG")], Some(D3D::R8G8_B8G8), Dxgi(D::R8G8_B8G8_UNorm)),
    legacy("G8R8_G8B8", &[cc(b"GRGB")], Some(D3D::G8R8_G8B8), Dxgi(D::G8R8_G8B8_UNorm)),
    legacy("UYVY", &[cc(b"UYVY")], Some(D3D::UYVY), Own(convert(2, 4, Row(yuv::uyvy), T::Rgba8Unorm))),
    legacy("YUY2", &[cc(b"YUY2")], Some(D3D::YUY2), Dxgi(D::YUY2)),
    legacy("AYUV", &[cc(b"AYUV")], None, Dxgi(D::AYUV)),
    legacy("Y210", &[cc(b"Y210")], None, Dxgi(D::Y210)),
    legacy("Y216", &[cc(b"Y216")], None, Dxgi(D::Y216)),
    legacy("Y410", &[cc(b"Y410")], None, Dxgi(D::Y410)),
    legacy("Y416", &[cc(b"Y416")], None, Dxgi(D::Y416)),
    legacy("NV12", &[cc(b"NV12")], None, Dxgi(D::NV12)),
    legacy("P010", &[cc(b"P010")], None, Dxgi(D::P010)),
    legacy("P016", &[cc(b"P016")], None, Dxgi(D::P016)),
    legacy("R8G8B8", &[20], Some(D3D::R8G8B8), Own(masks(Rgb, 3, [0xff_0000, 0xff00, 0xff, 0]))),
    legacy("A8R8G8B8", &[21], Some(D3D::A8R8G8B8), Own(masks(Rgb, 4, [0xff_0000, 0xff00, 0xff, 0xff00_0000]))),
    legacy("X8R8G8B8", &[22], Some(D3D::X8R8G8B8), Own(X8R8G8B8)),
    legacy("R5G6B5", &[23], Some(D3D::R5G6B5), Own(R5G6B5)),
    legacy("X1R5G5B5", &[24], Some(D3D::X1R5G5B5), Own(masks(Rgb, 2, [0x7c00, 0x3e0, 0x1f, 0]))),
    legacy("A1R5G5B5", &[25], Some(D3D::A1R5G5B5), Own(A1R5G5B5)),
    legacy("A4R4G4B4", &[26], Some(D3D::A4R4G4B4), Own(A4R4G4B4)),
    legacy("R3G3B2", &[27], None, Own(masks(Rgb, 1, [0xe0, 0x1c, 0x3, 0]))),
    legacy("A8", &[28], Some(D3D::A8), Own(A8)),
    legacy("A8R3G3B2", &[29], Some(D3D::A8R3G3B2), Own(masks(Rgb, 2, [0xe0, 0x1c, 0x3, 0xff00]))),
    legacy("X4R4G4B4", &[30], Some(D3D::X4R4G4B4), Own(masks(Rgb, 2, [0xf00, 0xf0, 0xf, 0]))),
    legacy("A2B10G10R10", &[31], Some(D3D::A2B10G10R10), Own(masks(Rgb, 4, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000]))),
    legacy("A8B8G8R8", &[32], Some(D3D::A8B8G8R8), Own(masks(Rgb, 4, [0xff, 0xff00, 0xff_0000, 0xff00_0000]))),
    legacy("X8B8G8R8", &[33], Some(D3D::X8B8G8R8), Own(masks(Rgb, 4, [0xff, 0xff00, 0xff_0000, 0]))),
    legacy("G16R16", &[34], Some(D3D::G16R16), Own(masks(Rgb, 4, [0xffff, 0xffff_0000, 0, 0]))),
    legacy("A2R10G10B10", &[35], Some(D3D::A2R10G10B10), Own(masks(Rgb, 4, [0x3ff0_0000, 0xf_fc00, 0x3ff, 0xc000_0000]))),
    legacy("A16B16G16R16", &[36], Some(D3D::A16B16G16R16), Dxgi(D::R16G16B16A16_UNorm)),
    legacy("A8P8", &[40], None, Own(A8P8)),
    legacy("P8", &[41], None, Own(P8)),
    legacy("L8", &[50], Some(D3D::L8), Own(masks(Luminance, 1, [0xff, 0, 0, 0]))),
    legacy("A8L8", &[51], Some(D3D::A8L8), Own(masks(Luminance, 2, [0xff, 0, 0, 0xff00]))),
    legacy("A4L4", &[52], Some(D3D::A4L4), Own(masks(Luminance, 1, [0xf, 0, 0, 0xf0]))),
    legacy("V8U8", &[60], None, Own(masks(Bump, 2, [0xff, 0xff00, 0, 0]))),
    legacy("L6V5U5", &[61], None, Own(masks(BumpLuminance, 2, [0x1f, 0x3e0, 0xfc00, 0]))),
    legacy("X8L8V8U8", &[62], None, Own(masks(BumpLuminance, 4, [0xff, 0xff00, 0xff_0000, 0]))),
    legacy("Q8W8V8U8", &[63], None, Own(masks(Bump, 4, [0xff, 0xff00, 0xff_0000, 0xff00_0000]))),
    legacy("V16U16", &[64], None, Own(masks(Bump, 4, [0xffff, 0xffff_0000, 0, 0]))),
    legacy("A2W10V10U10", &[67], None, Own(masks(Bump, 4, [0x3ff, 0xf_fc00, 0x3ff0_0000, 0xc000_0000]))),
    legacy("L16", &[81], Some(D3D::L16), Own(masks(Luminance, 2, [0xffff, 0, 0, 0]))),
    legacy("Q16W16V16U16", &[110], Some(D3D::Q16W16V16U16), Dxgi(D::R16G16B16A16_SNorm)),
    legacy("R16F", &[111], Some(D3D::R16F), Dxgi(D::R16_Float)),
    legacy("G16R16F", &[112], Some(D3D::G16R16F), Dxgi(D::R16G16_Float)),
    legacy("A16B16G16R16F", &[113], Some(D3D::A16B16G16R16F), Dxgi(D::R16G16B16A16_Float)),
    legacy("R32F", &[114], Some(D3D::R32F), Dxgi(D::R32_Float)),
    legacy("G32R32F", &[115], Some(D3D::G32R32F), Dxgi(D::R32G32_Float)),
    legacy("A32B32G32R32F", &[116], Some(D3D::A32B32G32R32F), Dxgi(D::R32G32B32A32_Float)),
    legacy("CxV8U8", &[117], Some(D3D::CXV8U8), Own(convert(1, 2, Row(texel::rebuild_normal), T::Rgba8Snorm))),
    legacy("A2B10G10R10_XR_BIAS", &[119], None, Dxgi(D::R10G10B10_XR_Bias_A2_UNorm)),
];

/// The `D3DFORMAT`s for depth. Their numbers are also those of BC in DXGI, which is far commoner.
#[rustfmt::skip]
pub static DEPTH: &[Legacy] = &[
    legacy("D16", &[70, 80], None, Own(masks(Depth, 2, [0xffff, 0, 0, 0]))),
    legacy("D32", &[71, 84], None, Own(masks(Depth, 4, [0xffff_ffff, 0, 0, 0]))),
    legacy("D15S1", &[73], None, Own(masks(Depth, 2, [0xfffe, 0, 0, 0]))),
    legacy("D24", &[75, 77, 79], None, Own(masks(Depth, 4, [0xffff_ff00, 0, 0, 0]))),
    legacy("D32F", &[82], None, Dxgi(D::D32_Float)),
];

/// The formats of wgpu that no DDS file has, and that an `Image` may.
pub static ONLY_IN_IMAGES: &[Storage] = &[
    eac(1, false, T::EacR11Unorm, T::R8Unorm),
    eac(1, true, T::EacR11Snorm, T::R8Snorm),
    eac(2, false, T::EacRg11Unorm, T::Rg8Unorm),
    eac(2, true, T::EacRg11Snorm, T::Rg8Snorm),
];

/// Formats that are not read, by the start of their FourCC, and what to do about them.
#[rustfmt::skip]
pub const FOREIGN: [(&[u8], &str, &str); 7] = [
    (b"ET", "an unknown kind of ETC compression", COMPRESSONATOR),
    (b"EA", "EAC compression", COMPRESSONATOR),
    (b"ATC", "an unknown kind of ATC compression", COMPRESSONATOR),
    (b"AS", "ASTC with an unknown size of block", COMPRESSONATOR),
    (b"PT", "PVRTC compression", PVRTEXTOOL),
    (b"PVR", "PVRTC compression", PVRTEXTOOL),
    (b"XBOX", "Xbox console tiling", "export it for PC, or untile it with the console's xtexconv"),
];
const COMPRESSONATOR: &str = "convert it to BC7 or RGBA8 with AMD Compressonator";
const PVRTEXTOOL: &str = "convert it to RGBA8 with PVRTexTool";

const X8R8G8B8: Storage = masks(Rgb, 4, [0xff_0000, 0xff00, 0xff, 0]);
const R5G6B5: Storage = masks(Rgb, 2, [0xf800, 0x7e0, 0x1f, 0]);
const A1R5G5B5: Storage = masks(Rgb, 2, [0x7c00, 0x3e0, 0x1f, 0x8000]);
const A4R4G4B4: Storage = masks(Rgb, 2, [0xf00, 0xf0, 0xf, 0xf000]);
const A8: Storage = masks(Rgb, 1, [0, 0, 0, 0xff]);
pub const P8: Storage = convert(1, 1, Palette, T::Rgba8Unorm);
pub const A8P8: Storage = convert(1, 2, Palette, T::Rgba8Unorm);
pub const P4: Storage = convert(2, 1, Palette, T::Rgba8Unorm);

const fn legacy(
    name: &'static str,
    codes: &'static [u32],
    d3d: Option<D3D>,
    meaning: Meaning,
) -> Legacy {
    Legacy { name, codes, d3d, meaning }
}

pub const fn cc(letters: &[u8; 4]) -> u32 {
    u32::from_le_bytes(*letters)
}

const fn masks(kind: MaskKind, bytes: u32, channels: [u32; 4]) -> Storage {
    Storage::Masks(Masks { kind, bytes, channels })
}

const fn blocks(
    width: u32,
    height: u32,
    bytes: u32,
    kernel: Kernel,
    compressed: Option<T>,
    plain: T,
) -> Storage {
    let block = Block { width, height, bytes };
    Storage::Fixed(Encoding { block, compressed, mend: None, kernel, after: None, plain })
}

/// `kernel` makes `texels` of `plain` from each `bytes`.
const fn convert(texels: u32, bytes: u32, kernel: Kernel, plain: T) -> Storage {
    blocks(texels, 1, bytes, kernel, None, plain)
}

const fn keep(bytes: u32, format: T) -> Storage {
    convert(1, bytes, Kernel::Copy, format)
}

const fn bc(format: Bcn, compressed: T, plain: T) -> Storage {
    blocks(4, 4, format.block_bytes() as u32, Kernel::Bc(format), Some(compressed), plain)
}

/// BC3 that keeps red, green and blue in the channels given.
const fn swizzled([r, g, b]: [u8; 3]) -> Storage {
    let (block, kernel) = (Block { width: 4, height: 4, bytes: 16 }, Kernel::Bc(Bcn::Bc3));
    let after = Some(Kernel::Shuffle(Shuffle::new(4, &[At(r), At(g), At(b), Is(0xff)])));
    Storage::Fixed(Encoding {
        block,
        compressed: None,
        mend: None,
        kernel,
        after,
        plain: T::Rgba8Unorm,
    })
}

const fn etc(format: Etc, compressed: T) -> Storage {
    blocks(4, 4, format.block_bytes() as u32, Kernel::Etc(format), Some(compressed), T::Rgba8Unorm)
}

const fn eac(channels: usize, signed: bool, compressed: T, plain: T) -> Storage {
    blocks(4, 4, 8 * channels as u32, Kernel::Eac { channels, signed }, Some(compressed), plain)
}

const fn atc(like: Bcn) -> Storage {
    blocks(4, 4, like.block_bytes() as u32, Kernel::Atc(like), None, T::Rgba8Unorm)
}

const fn astc(width: u32, height: u32, block: AstcBlock) -> Storage {
    let compressed = T::Astc { block, channel: AstcChannel::Unorm };
    blocks(width, height, 16, Kernel::Astc, Some(compressed), T::Rgba8Unorm)
}

/// Two texels that share the bytes at `r` and `b`, and have a green each.
const fn pair(r: u8, [g0, g1]: [u8; 2], b: u8) -> Storage {
    let texels = [At(r), At(g0), At(b), Is(0xff), At(r), At(g1), At(b), Is(0xff)];
    convert(2, 4, Kernel::Shuffle(Shuffle::new(4, &texels)), T::Rgba8Unorm)
}

/// Three channels of 32 bits, which get `alpha` as their fourth.
#[rustfmt::skip]
const fn three_words(alpha: u32, plain: T) -> Storage {
    let [a0, a1, a2, a3] = alpha.to_le_bytes();
    let texel = [
        At(0), At(1), At(2), At(3), At(4), At(5), At(6), At(7),
        At(8), At(9), At(10), At(11), Is(a0), Is(a1), Is(a2), Is(a3),
    ];
    convert(1, 12, Kernel::Shuffle(Shuffle::new(12, &texel)), plain)
}
