//! What this crate says of a file that it made from a picture such as a PNG, in a reserved word.
//!
//! The word has four letters: `PI`, one for [`ContentFrom`], and one for [`MipAlpha`].
//! It counts only beside the [mark](super::mark), since other writers use this word too.

/// Its place among the header's reserved words.
pub const WORD: usize = 3;

/// The picture had no mips, so the game was not written for those of the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FromPicture {
    pub content_from: ContentFrom,
    pub mip_alpha: MipAlpha,
}

/// What said that the picture holds colour, data or normals.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum ContentFrom {
    /// Only its name or its texels, and the file is marked as data or normals for that.
    Guess = b'g',
    /// A material of a glTF model.
    Model = b'm',
    Other = b'-',
}

/// How the mips treat alpha, which decides the alpha modes that they are right for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum MipAlpha {
    /// There is no alpha, so they are right for all.
    Opaque = b'o',
    /// As a setting asked.
    Stated = b's',
    /// They keep the area that passes an alpha test.
    Coverage = b'c',
    /// Each channel is averaged alone, which is right where alpha is ignored or is data.
    Averaged = b'a',
    /// Colour is weighted by alpha, which is right for blending.
    Weighted = b'w',
}

impl FromPicture {
    pub fn read(word: u32) -> Option<Self> {
        use {ContentFrom::*, MipAlpha::*};
        let [b'P', b'I', content, alpha] = word.to_le_bytes() else { return None };
        Some(Self {
            content_from: [Guess, Model, Other].into_iter().find(|&it| it as u8 == content)?,
            mip_alpha: [Opaque, Stated, Coverage, Averaged, Weighted]
                .into_iter()
                .find(|&it| it as u8 == alpha)?,
        })
    }

    pub fn word(self) -> u32 {
        u32::from_le_bytes([b'P', b'I', self.content_from as u8, self.mip_alpha as u8])
    }
}
