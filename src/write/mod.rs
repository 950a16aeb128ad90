//! Writing DDS. A caller states a [`Job`], [`usage`] and [`plan`] decide, and the work comes as [`pieces`].
//!
//! ```text
//! file -> picture + facts --+
//! name or material -> use --+--> plan -> mips -> blocks -> file
//! settings, destination   --+
//! ```

mod bands;
mod blocks;
mod coverage;
pub mod cube;
pub mod destination;
pub mod disk;
mod encoding;
pub mod environment;
mod error;
pub mod facts;
mod filter;
mod header;
pub mod pack;
pub mod picture;
pub mod pieces;
pub mod plan;
mod recheck;
mod samples;
mod settings;
pub mod sky;
pub mod source;
pub mod steps;
mod storage;
pub mod usage;

pub use destination::Destination;
use encoding::Encoding;
pub use environment::EnvironmentSettings;
pub use error::EncodeError;
use facts::Picture;
pub use picture::read_picture;
use picture::rows::Rows;
use pieces::{Piece, Work};
pub use plan::{Kept, Plan};
pub use settings::{Content, EncodeFormat, EncodeQuality, EncodeSettings};
use source::Source;
pub use usage::job::{Job, KnownUse, LooseFile};

/// What a file is to become.
pub enum Decision {
    /// The file's bytes are used as they are.
    Keep(Kept),
    Encode(Box<Planned<'static>>),
}

/// The work of reading a picture or a DDS file, as far as it takes to decide what that becomes.
pub fn decide<'a>(bytes: &'a [u8], job: Job<'a>) -> impl Work<Output = Decision> {
    let kept = Kept::before_decoding(bytes, job);
    let rows = kept.is_none().then(|| Rows::open(bytes, &job.settings.limits)).flatten();
    Deciding { bytes, job, kept, rows }
}

struct Deciding<'a> {
    bytes: &'a [u8],
    job: Job<'a>,
    kept: Option<Kept>,
    /// Only PNG and JPEG have decoders that can pause. Any other file is read in one go, at the end.
    rows: Option<Rows<'a>>,
}

impl Work for Deciding<'_> {
    type Output = Decision;

    fn next_round(&mut self) -> Result<Option<Vec<Piece<'_>>>, EncodeError> {
        Ok(self.rows.as_mut().and_then(Rows::next_piece).map(|piece| vec![piece]))
    }

    fn finish(self) -> Result<Decision, EncodeError> {
        let Self { bytes, job, kept, rows } = self;
        if let Some(kept) = kept {
            return Ok(Decision::Keep(kept));
        }
        let picture = rows.and_then(Rows::finish).map_or_else(|| picture::read(bytes, job), Ok)?;
        let planned = Planned::new(picture, job)?;
        let kept = Kept::after_planning(bytes, &planned.picture, &planned.plan, job);
        Ok(kept.map_or_else(|| Decision::Encode(planned.into()), Decision::Keep))
    }
}

/// A picture and its plan.
pub struct Planned<'a> {
    pub picture: Picture<'a>,
    pub plan: Plan,
}

impl<'a> Planned<'a> {
    pub fn new(picture: Picture<'a>, job: Job) -> Result<Self, EncodeError> {
        Ok(Self { plan: Plan::new(&Source::new(&picture)?, job)?, picture })
    }

    /// The work of making the DDS file, which is not packed yet.
    pub fn encode(&self) -> Result<Encoding<'_>, EncodeError> {
        Encoding::new(Source::new(&self.picture)?, &self.plan)
    }
}
