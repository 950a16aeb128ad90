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
#[repr(u8)]
pub enum Holds {
    Data = b'd',
    /// With X in red.
    Normals = b'n',
    /// Colour, in a format that could be taken for sRGB.
    LinearColor = b'l',
    /// A filtered sky. A shader picks its level by roughness, so none may be dropped.
    Environment = b'e',
}

/// The picture that the file was made from had no colour channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Grey {
    Opaque = b'1',
    WithAlpha = b'2',
}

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
        use Holds::*;
        let [b'B', b'V', holds, grey] = reserved[WORD].to_le_bytes() else {
            return Self::default();
        };
        Self {
            holds: [Data, Normals, LinearColor, Environment]
                .into_iter()
                .find(|&it| it as u8 == holds),
            grey: [Grey::Opaque, Grey::WithAlpha].into_iter().find(|&it| it as u8 == grey),
            from_picture: FromPicture::read(reserved[origin::WORD]),
        }
    }

    pub fn reserved_words(self) -> [u32; 11] {
        let holds = self.holds.map_or(b'-', |it| it as u8);
        let grey = self.grey.map_or(b'-', |it| it as u8);
        let mut words = [0; 11];
        words[WORD] = u32::from_le_bytes([b'B', b'V', holds, grey]);
        words[origin::WORD] = self.from_picture.map_or(0, FromPicture::word);
        words
    }
}
