//! The stored formats: their names, their blocks, their wgpu twins and their conversions.

#[cfg(test)]
mod manual;
mod masks;
mod table;

use ddsfile::{D3DFormat, DxgiFormat};
use num_traits::FromPrimitive;
use wgpu_types::TextureFormat;

use crate::{
    DdsError, DdsSettings,
    decode::{Block, Kernel},
};
pub use masks::{MaskKind, Masks};
use table::{A4B4G4R4, A8P8, DXGI, FOREIGN, LEGACY, Legacy, Meaning, P8};

/// A format, as a file names it.
#[derive(Clone, Debug)]
pub struct Format {
    pub name: String,
    pub dxgi: Option<DxgiFormat>,
    pub d3d: Option<D3DFormat>,
    storage: Storage,
    /// The file tags its colour as sRGB.
    pub is_srgb: bool,
    /// The file holds normals or slopes, which are never sRGB.
    pub is_vectors: bool,
}

/// How texels are stored.
#[derive(Clone, Copy, Debug)]
enum Storage {
    Fixed(Encoding),
    /// What these become depends on the settings.
    Masks(Masks),
}

/// How stored blocks get to the GPU.
#[derive(Clone, Copy, Debug)]
pub struct Encoding {
    pub block: Block,
    /// The linear wgpu format that takes compressed blocks as they are.
    pub compressed: Option<TextureFormat>,
    /// Turns blocks into texels of `plain`.
    pub kernel: Kernel,
    /// Where the channels of those texels stand for something else, turns them into colour.
    pub after: Option<Kernel>,
    /// A linear wgpu format without compression.
    pub plain: TextureFormat,
}

impl Format {
    fn new(name: String, storage: Storage) -> Self {
        let is_vectors = match storage {
            Storage::Fixed(encoding) => encoding.after.is_some(),
            Storage::Masks(masks) => matches!(masks.kind, MaskKind::Bump | MaskKind::BumpLuminance),
        };
        Self { is_srgb: name.ends_with("_SRGB"), name, dxgi: None, d3d: None, storage, is_vectors }
    }

    pub fn from_dxgi(code: u32) -> Result<Self, DdsError> {
        let Some(dxgi) = DxgiFormat::from_u32(code) else {
            let (newest, name, storage) = A4B4G4R4;
            let format = (code == newest).then(|| Self::new(name.into(), storage));
            return format.ok_or_else(|| DdsError::unsupported(format!("the DXGI format {code}")));
        };
        let name = format!("{dxgi:?}").to_uppercase();
        match DXGI.iter().find(|(names, _)| names.contains(&dxgi)) {
            Some(&(_, storage)) => Ok(Self { dxgi: Some(dxgi), ..Self::new(name, storage) }),
            None => Err(DdsError::unsupported(format!("the DXGI format {code} ({name})"))),
        }
    }

    /// A number is a `D3DFORMAT`, or else a `DXGI_FORMAT`.
    pub fn from_four_cc(code: u32) -> Result<Self, DdsError> {
        if let Some(row) = LEGACY.iter().find(|row| row.codes.contains(&code)) {
            return Self::from_legacy(row);
        }
        if code < 256 {
            return Self::from_dxgi(code);
        }
        let letters = code.to_le_bytes();
        let format = format!("the FourCC \"{}\"", letters.escape_ascii());
        Err(match FOREIGN.iter().find(|(start, ..)| letters.starts_with(start)) {
            Some((_, family, remedy)) => {
                DdsError::UnsupportedFormat { format: format!("{family} ({format})"), remedy }
            }
            None => DdsError::unsupported(format),
        })
    }

    fn from_legacy(row: &Legacy) -> Result<Self, DdsError> {
        let format = match row.meaning {
            Meaning::Dxgi(dxgi) => Self::from_dxgi(dxgi as u32)?,
            Meaning::Own(storage) => Self::new(String::new(), storage),
        };
        Ok(Self { name: row.name.into(), d3d: row.d3d, ..format })
    }

    pub fn from_masks(masks: Masks) -> Self {
        let named = masks.resolved(false);
        let row = LEGACY
            .iter()
            .find(|row| matches!(row.meaning, Meaning::Own(Storage::Masks(own)) if own == named));
        let name = row.map_or_else(|| named.name(), |row| row.name.into());
        Self { d3d: row.and_then(|row| row.d3d), ..Self::new(name, Storage::Masks(masks)) }
    }

    pub fn paletted(has_alpha: bool) -> Self {
        if has_alpha { Self::new("A8P8".into(), A8P8) } else { Self::new("P8".into(), P8) }
    }

    pub fn block(&self) -> Block {
        match self.storage {
            Storage::Fixed(encoding) => encoding.block,
            Storage::Masks(masks) => Block::row(1, masks.bytes),
        }
    }

    pub fn has_palette(&self) -> bool {
        matches!(self.storage, Storage::Fixed(Encoding { kernel: Kernel::Palette, .. }))
    }

    pub fn is_planar(&self) -> bool {
        matches!(self.storage, Storage::Fixed(Encoding { kernel: Kernel::Planar(_), .. }))
    }

    pub fn encoding(&self, settings: &DdsSettings) -> Encoding {
        match self.storage {
            Storage::Fixed(encoding) => encoding,
            Storage::Masks(masks) => masks.encoding(settings),
        }
    }
}

impl Encoding {
    /// The encoding that a compressed wgpu format takes as it is.
    pub fn of_compressed(format: TextureFormat) -> Option<Self> {
        DXGI.iter().find_map(|(_, storage)| match storage {
            Storage::Fixed(encoding) if encoding.compressed == Some(format) => Some(*encoding),
            _ => None,
        })
    }
}

/// The size of a texel in a wgpu format without compression.
pub fn texel_bytes(format: TextureFormat) -> u32 {
    format.block_copy_size(None).unwrap_or(0)
}
