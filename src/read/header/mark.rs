//! What this crate says of the files that it writes, in a reserved word that no known writer uses.
//!
//! The word has four letters: `BV`, one for [`Holds`], and one for [`Grey`]. A `-` stands for none.

use wgpu_types::TextureFormat;

use super::origin::{self, FromPicture};

/// Its place among the header's reserved words.
const WORD: usize = 4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    pub holds: Option<Holds>,
    pub grey: Option<Grey>,
    pub from_picture: Option<FromPicture>,
}

/// The texels are linear, not sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Data,
    /// With X in red.
    Normals,
    /// Colour, in a format that could be taken for sRGB.
    LinearColor,
    /// A filtered sky. A shader picks its level by roughness, so none may be dropped.
    Environment,
}

/// The picture that the file was made from had no colour channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grey {
    Opaque,
    WithAlpha,
}

const HOLDS: [(Holds, u8); 4] = [
    (Holds::Data, b'd'),
    (Holds::Normals, b'n'),
    (Holds::LinearColor, b'l'),
    (Holds::Environment, b'e'),
];
const GREYS: [(Grey, u8); 2] = [(Grey::Opaque, b'1'), (Grey::WithAlpha, b'2')];

impl Grey {
    pub fn format(self) -> TextureFormat {
        match self {
            Self::Opaque => TextureFormat::R8Unorm,
            Self::WithAlpha => TextureFormat::Rg8Unorm,
        }
    }
}

impl Mark {
    pub fn read(reserved: &[u32; 5]) -> Self {
        let [b'B', b'V', holds, grey] = reserved[WORD].to_le_bytes() else {
            return Self::default();
        };
        Self {
            holds: HOLDS.iter().find(|row| row.1 == holds).map(|row| row.0),
            grey: GREYS.iter().find(|row| row.1 == grey).map(|row| row.0),
            from_picture: FromPicture::read(reserved[origin::WORD]),
        }
    }

    #[cfg(feature = "encode")]
    pub fn reserved_words(self) -> [u32; 11] {
        let holds = HOLDS.iter().find(|row| Some(row.0) == self.holds).map_or(b'-', |row| row.1);
        let grey = GREYS.iter().find(|row| Some(row.0) == self.grey).map_or(b'-', |row| row.1);
        let mut words = [0; 11];
        words[WORD] = u32::from_le_bytes([b'B', b'V', holds, grey]);
        words[origin::WORD] = self.from_picture.map_or(0, FromPicture::word);
        words
    }
}
