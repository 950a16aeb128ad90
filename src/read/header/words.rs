//! The header's words, as they are stored.
//!
//! `ddsfile` cannot read them for us: it rejects files that games ship, and drops luminance and
//! bump masks, unknown flags, and counts whose flag is missing.

use bevy::math::UVec3;
use ddsfile::{Caps, Caps2, FourCC, HeaderFlags, PixelFormatFlags};

use super::magic;
use crate::DdsError;

/// The magic and the legacy header.
pub const LEGACY_BYTES: usize = 128;
pub const DX10_BYTES: usize = 20;
pub const PALETTE_BYTES: usize = 1024;

/// The pixel flags that `ddsfile` has no name for.
pub mod pixel_flags {
    use ddsfile::PixelFormatFlags as Flags;

    pub const PALETTE_4: Flags = Flags::from_bits_retain(0x8);
    pub const PALETTE_8: Flags = Flags::from_bits_retain(0x20);
    pub const DEPTH: Flags = Flags::from_bits_retain(0x400);
    pub const BUMP_LUMINANCE: Flags = Flags::from_bits_retain(0x4_0000);
    pub const BUMP: Flags = Flags::from_bits_retain(0x8_0000);
    pub const NVTT_SRGB: Flags = Flags::from_bits_retain(0x4000_0000);
    pub const NVTT_NORMAL: Flags = Flags::from_bits_retain(0x8000_0000);

    /// DirectDraw's flags for texels that are not read here: other palettes, a compression of its
    /// own, and depth among colour.
    pub const UNREAD: Flags = Flags::from_bits_retain(0x10 | 0x80 | 0x800 | 0x1000 | 0x2000);

    /// Each of these says what the masks mean.
    pub const MASK_KINDS: Flags = Flags::RGB
        .union(Flags::LUMINANCE)
        .union(Flags::ALPHA)
        .union(Flags::YUV)
        .union(PALETTE_4)
        .union(PALETTE_8)
        .union(DEPTH)
        .union(BUMP_LUMINANCE)
        .union(BUMP);
}

pub struct Words {
    pub header_size: u32,
    pub flags: HeaderFlags,
    pub size: UVec3,
    pub pitch: u32,
    pub mips: u32,
    /// Where some writers sign their name.
    pub reserved: [u32; 5],
    pub pixel_format_size: u32,
    pub pixel_flags: PixelFormatFlags,
    /// Only where it counts.
    pub four_cc: Option<u32>,
    pub bit_count: u32,
    pub masks: [u32; 4],
    pub caps: Caps,
    pub caps2: Caps2,
    pub dx10: Option<Dx10>,
}

#[derive(Clone, Copy)]
pub struct Dx10 {
    pub format: u32,
    pub dimension: u32,
    pub flags: u32,
    pub array_size: u32,
    pub flags2: u32,
}

impl Words {
    pub fn read(bytes: &[u8]) -> Result<Self, DdsError> {
        magic::check(bytes)?;
        let w: [u32; 32] = words(bytes, 0)?;
        let pixel_flags = PixelFormatFlags::from_bits_retain(w[20]);
        let has_four_cc = pixel_flags.contains(PixelFormatFlags::FOURCC)
            || !pixel_flags.intersects(pixel_flags::MASK_KINDS);
        let four_cc = Some(w[21]).filter(|&code| has_four_cc && code != FourCC::NONE);
        let dx10 =
            (four_cc == Some(FourCC::DX10)).then(|| words(bytes, LEGACY_BYTES)).transpose()?;
        Ok(Self {
            header_size: w[1],
            flags: HeaderFlags::from_bits_retain(w[2]),
            size: UVec3::new(w[4], w[3], w[6]),
            pitch: w[5],
            mips: w[7],
            reserved: [w[8], w[9], w[10], w[11], w[12]],
            pixel_format_size: w[19],
            pixel_flags,
            four_cc,
            bit_count: w[22],
            masks: [w[23], w[24], w[25], w[26]],
            caps: Caps::from_bits_retain(w[27]),
            caps2: Caps2::from_bits_retain(w[28]),
            dx10: dx10.map(|[format, dimension, flags, array_size, flags2]| Dx10 {
                format,
                dimension,
                flags,
                array_size,
                flags2,
            }),
        })
    }

    /// How many bytes the words take in the file.
    pub fn len(&self) -> usize {
        LEGACY_BYTES + self.dx10.map_or(0, |_| DX10_BYTES)
    }

    /// The RGBA entries that follow the words in a file with a palette.
    pub fn palette(&self, bytes: &[u8], entries: usize) -> Result<Vec<[u8; 4]>, DdsError> {
        Ok(part(bytes, self.len(), 4 * entries)?.as_chunks().0.to_vec())
    }
}

fn words<const N: usize>(bytes: &[u8], start: usize) -> Result<[u32; N], DdsError> {
    let (words, _) = part(bytes, start, 4 * N)?.as_chunks();
    Ok(std::array::from_fn(|i| u32::from_le_bytes(words[i])))
}

fn part(bytes: &[u8], start: usize, len: usize) -> Result<&[u8], DdsError> {
    bytes
        .get(start..start + len)
        .ok_or(DdsError::HeaderCut { expected: start + len, found: bytes.len() })
}
