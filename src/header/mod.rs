//! From the header's words to a checked description, with the list of repairs made.
//!
//! This takes two steps, because a stream shows its header before its length: [`Header::read`]
//! finds what the file claims, and [`Header::fit`] holds that against the data.

mod magic;
mod pixel_format;
mod repair;
mod shape;
mod words;

use ddsfile::{AlphaMode, Caps, FourCC, HeaderFlags};
use num_traits::FromPrimitive;

use crate::{DdsError, DdsInfo, Shape, layout::Layout};
pub use magic::MAGIC;
pub use repair::Repair;
use words::Words;

/// No header is longer: the legacy words, the DX10 words and a palette.
pub const MAX_BYTES: usize = words::LEGACY_BYTES + words::DX10_BYTES + words::PALETTE_BYTES;

/// The description of a whole file, and the data after its header.
pub fn read(bytes: &[u8]) -> Result<(DdsInfo, &[u8]), DdsError> {
    let header = Header::read(bytes)?;
    let data = &bytes[header.len..];
    Ok((header.fit(data.len() as u64)?, data))
}

/// What a file claims to hold.
pub struct Header {
    /// Where the data starts.
    pub len: usize,
    pub claim: DdsInfo,
    /// The pitch or linear size, if one is stated.
    pitch: Option<u64>,
}

impl Header {
    /// Reads the start of a file: [`MAX_BYTES`] of it, or all that there is.
    pub fn read(bytes: &[u8]) -> Result<Self, DdsError> {
        let words = Words::read(bytes)?;
        let mut repairs = Repairs::default();
        check_framing(&words, &mut repairs)?;
        let format = pixel_format::identify(&words, &mut repairs)?;
        let palette = if format.has_palette() { words.palette(bytes)? } else { Vec::new() };
        let (shape, layout) = shape::read(&words, &format, &mut repairs)?;
        let alpha_mode = match (words.dx10, words.four_cc) {
            (Some(dx10), _) => AlphaMode::from_u32(dx10.flags2 & 7).unwrap_or(AlphaMode::Unknown),
            (_, Some(FourCC::DXT2 | FourCC::DXT4)) => AlphaMode::PreMultiplied,
            _ => AlphaMode::Unknown,
        };
        let states_pitch = words.flags.intersects(HeaderFlags::PITCH | HeaderFlags::LINEARSIZE);
        let four_cc = words.four_cc.map(FourCC);
        Ok(Self {
            len: words.len() + palette.as_flattened().len(),
            pitch: states_pitch.then_some(words.pitch.into()),
            claim: DdsInfo {
                format,
                four_cc,
                palette,
                alpha_mode,
                shape,
                layout,
                repairs: repairs.0,
            },
        })
    }

    /// Data beyond this length changes nothing that [`fit`](Self::fit) finds.
    pub fn most_data_of_use(&self) -> u64 {
        Layout { row_alignment: 4, missing_faces: 0, ..self.claim.layout }.bytes().saturating_add(1)
    }

    /// Settles the description, given how many bytes follow the header.
    pub fn fit(self, found: u64) -> Result<DdsInfo, DdsError> {
        let mut info = self.claim;
        let (layout, mut repairs) = (&mut info.layout, Repairs(info.repairs));

        // Direct3D 10 has no partial cubes, so its writers need not set the caps of the faces.
        let whole_cube = Layout { missing_faces: 0, ..*layout };
        if info.four_cc == Some(FourCC(FourCC::DX10)) && found >= whole_cube.bytes() {
            repairs.note_if(*layout != whole_cube, Repair::MissingFlags);
            *layout = whole_cube;
        }
        let missing = layout.missing_faces.count_ones();
        repairs.note_if(missing > 0, Repair::MissingFaces { found: 6 - missing });
        // DirectDraw padded its rows to four bytes.
        let padded = Layout { row_alignment: 4, ..*layout };
        if found != layout.bytes() && found == padded.bytes() {
            *layout = padded;
            repairs.note(Repair::PaddedRows);
        }
        // Some exporters store the face count in the array size, although the field counts cubes.
        if info.shape == Shape::Cube
            && layout.layers.is_multiple_of(36)
            && found / layout.layer_bytes() == u64::from(layout.layers / 6)
        {
            layout.layers /= 6;
            repairs.note(Repair::ArraySizeCountsFaces);
        }
        if found < layout.bytes() {
            if layout.layers > 1 {
                let part = if info.shape == Shape::Cube { "the cube map" } else { "the array" };
                return Err(DdsError::DataCut { part, expected: layout.bytes(), found });
            }
            let whole = (1..layout.mips)
                .take_while(|&mips| layout.bytes_before(mips) <= found)
                .count() as u32;
            if whole == 0 {
                return Err(DdsError::DataCut {
                    part: "the top level",
                    expected: layout.level(0).bytes,
                    found,
                });
            }
            repairs.note(Repair::MissingMips { declared: layout.mips, found: whole });
            layout.mips = whole;
        } else {
            repairs.note_if(found > layout.bytes(), Repair::ExtraData);
        }
        let top = layout.level(0);
        let is_wrong = |pitch| ![top.pitch, top.slice_bytes, top.bytes].contains(&pitch);
        repairs.note_if(self.pitch.is_some_and(is_wrong), Repair::WrongPitch);
        Ok(DdsInfo { repairs: repairs.0, ..info })
    }
}

/// The repairs made so far, each once.
#[derive(Default)]
struct Repairs(Vec<Repair>);

impl Repairs {
    fn note(&mut self, repair: Repair) {
        self.note_if(true, repair);
    }

    fn note_if(&mut self, was_needed: bool, repair: Repair) {
        if was_needed && !self.0.contains(&repair) {
            self.0.push(repair);
        }
    }
}

/// Checks the fields that say nothing about the picture.
fn check_framing(words: &Words, repairs: &mut Repairs) -> Result<(), DdsError> {
    for (field, found, accepted, expected) in [
        ("size", words.header_size, &[124, 24][..], "124"),
        ("pixel format size", words.pixel_format_size, &[32, 24, 0], "32"),
    ] {
        if !accepted.contains(&found) {
            return Err(DdsError::InvalidHeader { field, found, expected });
        }
        repairs.note_if(found != accepted[0], Repair::WrongStructSize);
    }
    let mut required =
        HeaderFlags::CAPS | HeaderFlags::WIDTH | HeaderFlags::HEIGHT | HeaderFlags::PIXELFORMAT;
    required.set(HeaderFlags::MIPMAPCOUNT, words.mips > 1);
    repairs.note_if(
        !words.flags.contains(required) || !words.caps.contains(Caps::TEXTURE),
        Repair::MissingFlags,
    );
    Ok(())
}
