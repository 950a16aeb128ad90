//! From the header's words to a checked description, with the list of repairs made.
//!
//! This takes two steps, because a stream shows its header before its length: [`Header::read`]
//! finds what the file claims, and [`Header::fit`] holds that against the data.

mod fit;
pub mod info;
pub mod magic;
pub mod mark;
pub mod origin;
mod pixel_format;
mod repair;
mod shape;
mod tags;
mod words;
mod x_in_alpha;

use ddsfile::{AlphaMode, Caps, FourCC, HeaderFlags};
use num_traits::FromPrimitive;

use crate::{DdsError, DdsInfo, DdsLimits, Shape, format::Format, layout::Layout};
pub use magic::MAGIC;
pub use mark::{Grey, Mark};
pub use repair::Repair;
use words::Words;
#[cfg(feature = "encode")]
pub use words::pixel_flags::NVTT_NORMAL;

/// No header is longer: the legacy words, the DX10 words and a palette.
pub const MAX_BYTES: usize = words::LEGACY_BYTES + words::DX10_BYTES + words::PALETTE_BYTES;

/// The description of a whole file, and what follows the words of its header.
pub fn read(bytes: &[u8]) -> Result<(DdsInfo, &[u8]), DdsError> {
    let header = Header::read(bytes)?;
    let data = &bytes[header.len..];
    Ok((header.fit(data.len() as u64)?, data))
}

/// What a file claims to hold.
#[derive(Clone)]
pub struct Header {
    /// Where the palette starts, or else the data.
    pub len: usize,
    pub claim: DdsInfo,
    /// Other ways to read the same words, which only the length of the data can speak for.
    alternatives: Vec<DdsInfo>,
    /// The pitch or linear size, if one is stated.
    pitch: Option<u64>,
}

/// For data that comes without a header.
impl From<DdsInfo> for Header {
    fn from(claim: DdsInfo) -> Self {
        Self { len: 0, claim, alternatives: Vec::new(), pitch: None }
    }
}

impl Header {
    /// Reads the start of a file: [`MAX_BYTES`] of it, or all that there is.
    pub fn read(bytes: &[u8]) -> Result<Self, DdsError> {
        let words = Words::read(bytes)?;
        let mut repairs = Repairs::default();
        check_framing(&words, &mut repairs)?;
        let formats = pixel_format::identify(&words, &mut repairs)?;
        let shapes = shape::candidates(&words, &mut repairs)?;
        let readings =
            shapes.iter().flat_map(|&shape| formats.iter().map(move |format| (shape, format)));
        let mut claims =
            readings.map(|(shape, format)| claim(&words, bytes, shape, format, repairs.clone()));
        let first = claims.next().unwrap_or(Err(DdsError::Empty));
        let mut alternatives = claims.flatten();
        // A short file with the number of a format that has a palette may well be the other format.
        let claim = first.or_else(|error| alternatives.next().ok_or(error))?;

        let states_pitch = words.flags.intersects(HeaderFlags::PITCH | HeaderFlags::LINEARSIZE);
        let pitch = states_pitch.then_some(words.pitch.into());
        Ok(Self { len: words.len(), claim, alternatives: alternatives.collect(), pitch })
    }

    /// Data beyond this length changes nothing that [`fit`](Self::fit) finds.
    pub fn most_data_of_use(&self) -> u64 {
        let claims = [&self.claim].into_iter().chain(&self.alternatives);
        claims.map(|claim| fit::most_data_of_use(claim.layout, self.pitch)).max().unwrap_or(0)
    }

    /// Holds the claim of a packed file against `limits`, and drops the other readings that are over
    /// them. These would have more unpacked only to be refused.
    pub fn limit_packed(&mut self, limits: &DdsLimits) -> Result<(), DdsError> {
        self.alternatives.retain(|other| limits.check_packed(&other.layout).is_ok());
        limits.check_packed(&self.claim.layout)
    }

    /// Whether the length of the data could speak for another format, shape or number of layers.
    pub fn has_other_readings(&self) -> bool {
        !self.alternatives.is_empty() || fit::may_count_faces(self.claim.shape, &self.claim.layout)
    }

    /// Settles the description, given how many bytes follow the header.
    pub fn fit(self, found: u64) -> Result<DdsInfo, DdsError> {
        fit::settle(fit::choose(self.claim, self.alternatives, found), self.pitch, found)
    }
}

/// The description that the words give, if they mean this shape and format.
fn claim(
    words: &Words,
    bytes: &[u8],
    shape: Shape,
    format: &Format,
    mut repairs: Repairs,
) -> Result<DdsInfo, DdsError> {
    let palette = words.palette(bytes, format.palette_len())?;
    let (shape, layout) = shape::read(words, shape, format, &mut repairs)?;
    let alpha_mode = match (words.dx10, words.four_cc) {
        (Some(dx10), _) => AlphaMode::from_u32(dx10.flags2 & 7).unwrap_or(AlphaMode::Unknown),
        (_, Some(FourCC::DXT2 | FourCC::DXT4)) => AlphaMode::PreMultiplied,
        _ => AlphaMode::Unknown,
    };
    let layout = Layout { start: palette.as_flattened().len() as u64, ..layout };
    let (format, four_cc) = (format.clone(), words.four_cc.map(FourCC));
    let mark = Mark::read(&words.reserved);
    let first_blocks = &bytes[words.len()..bytes.len().min(MAX_BYTES)];
    Ok(DdsInfo {
        has_x_in_alpha: x_in_alpha::is_so(&format, &layout, first_blocks),
        may_have_y_first: tags::may_have_y_first(words),
        is_array: false,
        format,
        four_cc,
        mark,
        palette,
        alpha_mode,
        shape,
        layout,
        repairs: repairs.0,
    })
}

/// The repairs made so far, each once.
#[derive(Clone, Default)]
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
