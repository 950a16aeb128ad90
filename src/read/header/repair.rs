//! The ways in which real files depart from the specification.

use std::fmt;

/// A departure from the DDS specification, and what was made of it. Displays as a plain sentence.
///
/// ```
/// # let bytes = [std::fs::read("assets/bricks.dds")?, vec![0; 7]].concat();
/// let info = bevy_dds::inspect(&bytes)?;
/// assert_eq!(info.repairs(), [bevy_dds::Repair::ExtraData]);
/// assert!(!info.repairs()[0].is_lossy());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Repair {
    /// The header gives its own size as 24, or its pixel format's as 24 or 0.
    WrongStructSize,
    /// A required flag or cap is not set, or the flag of a field that is in use.
    MissingFlags,
    /// The pitch or linear size is not that of the top level.
    WrongPitch,
    /// Rows are padded to four bytes, or to the pitch that the header states.
    PaddedRows,
    /// The FourCC is there without its flag.
    FourCcWithoutFlag,
    /// The FourCC is the number of a format that is normally given by masks or a DX10 header.
    NumericFourCc,
    /// The bit count or the masks of a luminance or alpha format do not fit each other.
    MendedMasks,
    /// An RGB format of 24 or 32 bits has no masks, so blue is taken to be lowest.
    AssumedMasks,
    /// A 10:10:10:2 format whose red and blue masks are swapped unless a setting trusts them.
    SwappedMasks,
    /// More mips are declared than a texture of this size can have.
    TooManyMips,
    /// The file ends before its last mips.
    #[non_exhaustive]
    MissingMips {
        /// The levels that the header declares.
        declared: u32,
        /// The levels that are whole.
        found: u32,
    },
    /// Bytes follow the last level.
    ExtraData,
    /// A texture that is no volume has a depth, or a volume has an array size.
    IgnoredCount,
    /// A dimension, an array size, a volume's depth or a 1D texture's height is 0.
    ZeroField,
    /// A 1D texture is higher than one texel.
    Tall1d,
    /// The array size counts faces instead of cubes.
    ArraySizeCountsFaces,
    /// A cube has fewer than six faces.
    #[non_exhaustive]
    MissingFaces {
        /// The faces that it has.
        found: u32,
    },
    /// A cube's faces are not square.
    OblongCube,
    /// The caps say that it is a cube, but it has a depth, and exactly the bytes of a volume.
    VolumeWithCubeCaps,
    /// An old version of GIMP wrote BC5 with green before red.
    SwappedChannels,
    /// The FourCC is the number of two formats, and the data has the length of neither.
    GuessedFormat,
    /// There is half as much data again as the header accounts for, or more, so it may be wrong.
    UnexplainedData,
    /// A field that some writers use to say what the channels hold has something unknown.
    #[non_exhaustive]
    UnknownTag {
        /// Its four letters.
        tag: [u8; 4],
    },
    /// The pixel flags announce a kind of texel that is not read, beside masks that are.
    #[non_exhaustive]
    UnknownPixelFlags {
        /// The flags that were ignored.
        flags: u32,
    },
}

impl Repair {
    /// Whether data was lost or invented, or may have been misread.
    ///
    /// The loader warns of these, and logs the rest as debug.
    pub fn is_lossy(&self) -> bool {
        matches!(
            self,
            Self::AssumedMasks
                | Self::MissingMips { .. }
                | Self::MissingFaces { .. }
                | Self::OblongCube
                | Self::GuessedFormat
                | Self::UnexplainedData
                | Self::UnknownTag { .. }
                | Self::UnknownPixelFlags { .. }
        )
    }
}

impl fmt::Display for Repair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::WrongStructSize => "the header misstates its own size, which was ignored",
            Self::MissingFlags => "the header lacks some flags, so its fields were read without them",
            Self::WrongPitch => "the pitch or linear size is wrong, so it was computed",
            Self::PaddedRows => "rows are padded, and the padding was skipped",
            Self::FourCcWithoutFlag => "the FourCC lacks its flag, and was used all the same",
            Self::NumericFourCc => "the FourCC is a number, and was read as a format's code",
            Self::MendedMasks => "the masks and the bit count disagree, so the usual ones were used",
            Self::AssumedMasks => "the colour masks are missing, so blue, green, red order was assumed",
            Self::SwappedMasks => "10:10:10:2 masks are usually written the wrong way round, so red and blue are swapped unless a setting trusts them",
            Self::TooManyMips => "more mips are declared than this size allows, so the count was cut to a full chain",
            Self::MissingMips { declared, found } => {
                return write!(f, "the file ends after {found} of its {declared} mips, so the rest were left out");
            }
            Self::ExtraData => "bytes follow the last level, and were ignored",
            Self::IgnoredCount => "a depth or array size that this shape cannot have was ignored",
            Self::ZeroField => "a dimension or count is 0, so its default was used",
            Self::Tall1d => "a 1D texture has more than one row, so it was read as 2D",
            Self::ArraySizeCountsFaces => "the array size counts faces, so it was divided by six",
            Self::MissingFaces { found } => {
                return write!(f, "the cube has {found} of its 6 faces, so the others were filled with zeros");
            }
            Self::OblongCube => "the cube's faces are not square, so it was read as an array",
            Self::VolumeWithCubeCaps => "it is marked as a cube but has the depth and length of a volume, so it was read as one",
            Self::SwappedChannels => "this version of GIMP wrote red and green in each other's place, so they were swapped back",
            Self::GuessedFormat => "the FourCC is the number of two formats and the data has the length of neither, so the colours may be wrong",
            Self::UnexplainedData => "there is much more data than the header accounts for, so its format, shape or mips may be wrong",
            Self::UnknownTag { tag } => {
                return write!(f, "the tag \"{}\" may say what the channels hold but was not understood, so the colours may be wrong", tag.escape_ascii());
            }
            Self::UnknownPixelFlags { flags } => {
                return write!(f, "the pixel flags {flags:#x} were ignored, so the colours may be wrong");
            }
        })
    }
}
