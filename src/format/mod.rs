//! The stored formats: their names, their blocks, their wgpu twins and their conversions.

mod masks;
mod numbers;
pub mod table;

use ddsfile::{D3DFormat, DxgiFormat};
use num_traits::FromPrimitive;
use wgpu_types::TextureFormat;

use crate::{
    DdsError, DdsSettings,
    kernels::{Bcn, Block, Byte::At, Converter, Kernel, RowFn, Shuffle, Stage},
};
pub use masks::{MaskKind, Masks};
#[cfg(feature = "encode")]
pub use numbers::plain_of;
pub use numbers::{format_of, numbers_of, sampled};
pub use table::cc;
use table::{
    A4B4G4R4, A8P8, DEPTH, DXGI, FOREIGN, LEGACY, Legacy, Meaning, ONLY_IN_IMAGES, P4, P8,
};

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
#[expect(clippy::large_enum_variant, reason = "it stands in constant tables, which cannot box")]
pub enum Storage {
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
    /// Puts right the blocks of a known writer, whether they stay compressed or not.
    pub mend: Option<Kernel>,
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

    /// The format of an `Image`'s data.
    pub fn from_wgpu(format: TextureFormat) -> Result<Self, DdsError> {
        let (name, linear) = (format!("{format:?}"), format.remove_srgb_suffix());
        let found = match (dxgi_of(linear), Encoding::of_compressed(linear)) {
            (Some(dxgi), _) => Self::from_dxgi(dxgi as u32)?,
            (None, Some(encoding)) => Self::new(String::new(), Storage::Fixed(encoding)),
            (None, None) => return Err(DdsError::UnsupportedImage { format }),
        };
        Ok(Self { name, is_srgb: format.is_srgb(), ..found })
    }

    /// What a FourCC that is a number may stand for, the likeliest first. It is a `D3DFORMAT` or a
    /// `DXGI_FORMAT`, and some are both.
    pub fn from_number(code: u32) -> Vec<Self> {
        let [color, depth] =
            [LEGACY, DEPTH].map(|rows| rows.iter().find(|row| row.codes.contains(&code)));
        let readings = [
            color.map(Self::from_legacy),
            Some(Self::from_dxgi(code)),
            depth.map(Self::from_legacy),
        ];
        readings.into_iter().flatten().flatten().collect()
    }

    pub fn from_four_cc(code: u32) -> Result<Self, DdsError> {
        if let Some(row) = LEGACY.iter().find(|row| row.codes.contains(&code)) {
            return Self::from_legacy(row);
        }
        if code < 256 {
            return Self::from_dxgi(code);
        }
        let letters = code.to_le_bytes();
        if let [b'A', b'S', width, height] = letters
            && let Some(dxgi) =
                astc_named([width, height].map(|side| side.wrapping_sub(b'0').into()))
        {
            return Self::from_dxgi(dxgi as u32);
        }
        let format = format!("the FourCC \"{}\"", letters.escape_ascii());
        Err(match FOREIGN.iter().find(|(start, ..)| letters.starts_with(start)) {
            Some((_, family, remedy)) => {
                DdsError::UnsupportedFormat { format: format!("{family} ({format})"), remedy }
            }
            None => DdsError::unsupported(format),
        })
    }

    pub fn from_legacy(row: &Legacy) -> Result<Self, DdsError> {
        let format = match row.meaning {
            Meaning::Dxgi(dxgi) => Self::from_dxgi(dxgi as u32)?,
            Meaning::Dxt5nm => {
                Self { is_vectors: true, ..Self::from_dxgi(DxgiFormat::BC3_UNorm as u32)? }
            }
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

    /// With 4, 8 or 16 bits a texel. The last has 8 of alpha.
    pub fn paletted(bits: u32) -> Self {
        let (name, storage) = match bits {
            4 => ("P4", P4),
            16 => ("A8P8", A8P8),
            _ => ("P8", P8),
        };
        Self::new(name.into(), storage)
    }

    /// This format with its RGBA8 texels turned into colour by `decode`, if it has such texels.
    pub fn then(&self, name: &str, decode: RowFn) -> Option<Self> {
        let encoding = self.encoding(&DdsSettings::default());
        let kernel = match (encoding.plain, encoding.after) {
            (TextureFormat::Rgba8Unorm, None) => encoding.kernel,
            (TextureFormat::Bgra8Unorm, None) => SWAP_RED_AND_BLUE,
            _ => return None,
        };
        let (after, plain) = (Some(Kernel::Row(decode)), TextureFormat::Rgba8Unorm);
        let storage =
            Storage::Fixed(Encoding { compressed: None, kernel, after, plain, ..encoding });
        Some(Self { name: format!("{} ({name})", self.name), storage, ..self.clone() })
    }

    /// This format with the two channels of BC5 in each other's place.
    pub fn with_halves_swapped(&self) -> Option<Self> {
        let Storage::Fixed(encoding @ Encoding { kernel: Kernel::Bc(Bcn::Bc5 { .. }), .. }) =
            self.storage
        else {
            return None;
        };
        let swap = Shuffle::new(16, &std::array::from_fn::<_, 16, _>(|byte| At(byte as u8 ^ 8)));
        let storage = Storage::Fixed(Encoding { mend: Some(Kernel::Shuffle(swap)), ..encoding });
        Some(Self { storage, ..self.clone() })
    }

    pub fn marked_as_normals(self) -> Self {
        Self { is_vectors: true, ..self }
    }

    /// Whether it is BC3 that a GPU can sample as it is.
    pub fn is_plain_bc3(&self) -> bool {
        matches!(
            self.storage,
            Storage::Fixed(Encoding { compressed: Some(TextureFormat::Bc3RgbaUnorm), .. })
        )
    }

    /// Whether it is marked as normals, which the slopes of a bump format are not.
    pub fn is_normal_map(&self) -> bool {
        let plain = self.encoding(&DdsSettings::default()).plain;
        self.is_vectors
            && numbers_of(plain).is_some_and(|(number, _)| number == crate::kernels::Number::Unorm)
            && !matches!(
                self.storage,
                Storage::Masks(Masks { kind: MaskKind::Bump | MaskKind::BumpLuminance, .. })
            )
    }

    pub fn block(&self) -> Block {
        match self.storage {
            Storage::Fixed(encoding) => encoding.block,
            Storage::Masks(masks) => Block::row(1, masks.bytes),
        }
    }

    /// The number of colours between the header and the data.
    pub fn palette_len(&self) -> usize {
        match self.storage {
            Storage::Fixed(Encoding { kernel: Kernel::Palette, block, .. }) => {
                if block.width == 2 {
                    16
                } else {
                    256
                }
            }
            _ => 0,
        }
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
    /// Turns the blocks of a wgpu format into texels of [`plain`](Self::plain).
    pub fn decoder(&self) -> Converter {
        Converter::new(
            self.block,
            Stage { kernel: self.kernel, texel_bytes: texel_bytes(self.plain) as usize },
        )
    }

    /// The encoding that a compressed wgpu format takes as it is.
    pub fn of_compressed(format: TextureFormat) -> Option<Self> {
        let legacy = LEGACY.iter().filter_map(|row| {
            if let Meaning::Own(storage) = &row.meaning { Some(storage) } else { None }
        });
        let mut all = DXGI.iter().map(|(_, storage)| storage).chain(legacy).chain(ONLY_IN_IMAGES);
        all.find_map(|storage| match storage {
            Storage::Fixed(encoding) if encoding.compressed == Some(format) => Some(*encoding),
            _ => None,
        })
    }
}

/// The DXGI format whose bytes a wgpu format takes as they are.
pub fn dxgi_of(format: TextureFormat) -> Option<DxgiFormat> {
    let linear = format.remove_srgb_suffix();
    let (names, _) = DXGI.iter().find(|(_, storage)| match storage {
        Storage::Fixed(Encoding { kernel: Kernel::Copy, plain, .. }) => *plain == linear,
        Storage::Fixed(encoding) => encoding.compressed == Some(linear),
        Storage::Masks(_) => false,
    })?;
    names.get(usize::from(format.is_srgb())).copied()
}

/// The kind of BC that a wgpu format without an sRGB suffix is.
pub fn bcn_of(format: TextureFormat) -> Option<Bcn> {
    match Encoding::of_compressed(format)?.kernel {
        Kernel::Bc(bcn) => Some(bcn),
        _ => None,
    }
}

/// Absent for depth and video.
pub fn block_of(format: TextureFormat) -> Option<Block> {
    let (width, height) = format.block_dimensions();
    Some(Block { width, height, bytes: format.block_copy_size(None)? })
}

/// The wgpu format that takes the bytes of a format with this name in DXGI, as texconv spells it.
#[cfg(feature = "encode")]
pub fn texture_format_named(name: &str) -> Option<TextureFormat> {
    let legacy = LEGACY
        .iter()
        .find(|row| row.name.eq_ignore_ascii_case(name))
        .and_then(|row| Format::from_legacy(row).ok());
    let mut all = DXGI
        .iter()
        .flat_map(|(names, _)| *names)
        .filter_map(|&dxgi| Format::from_dxgi(dxgi as u32).ok());
    let format = legacy.or_else(|| all.find(|format| format.name.eq_ignore_ascii_case(name)))?;
    let encoding = format.encoding(&DdsSettings::default());
    let linear = encoding.compressed.unwrap_or(encoding.plain);
    let wanted = if format.is_srgb { linear.add_srgb_suffix() } else { linear };
    let can_be_made = bcn_of(linear).is_some() || plain_of(linear).is_some();
    (can_be_made && !format.is_vectors && format.dxgi.is_some() && dxgi_of(wanted) == format.dxgi)
        .then_some(wanted)
}

/// The DXGI name of ASTC with blocks of this width and height.
fn astc_named(size: [u32; 2]) -> Option<DxgiFormat> {
    DXGI.iter().find_map(|(names, storage)| match storage {
        Storage::Fixed(Encoding { kernel: Kernel::Astc, block, .. })
            if [block.width, block.height] == size =>
        {
            Some(names[0])
        }
        _ => None,
    })
}

pub const SWAP_RED_AND_BLUE: Kernel =
    Kernel::Shuffle(Shuffle::new(4, &[At(2), At(1), At(0), At(3)]));

/// The size of a texel in a wgpu format without compression.
pub fn texel_bytes(format: TextureFormat) -> u32 {
    format.block_copy_size(None).unwrap_or(0)
}
