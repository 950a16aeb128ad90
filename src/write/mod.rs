//! Writing DDS. A caller states a [`Job`], and [`plan`] makes every decision.
//!
//! ```text
//! file -> picture + facts --+
//! name or material -> use --+--> plan -> mips -> blocks -> file
//! settings, destination   --+
//! ```

pub mod background;
mod bands;
mod blocks;
mod coverage;
pub mod cube;
mod device;
pub mod disk;
mod draft;
pub mod environment;
mod error;
pub mod facts;
mod filter;
mod header;
mod job;
mod layer;
pub mod pack;
pub mod picture;
pub mod plan;
mod recheck;
pub mod revision;
mod samples;
mod settings;
mod sky;
pub mod source;
pub mod steps;
pub mod threads;
pub mod usage;

use std::panic::catch_unwind;

use bevy::{image::Image, tasks::futures_lite::future::block_on};

use crate::read::unpack::stream::Pace;
pub use device::compress_image;
use draft::Draft;
pub use environment::{EnvironmentMaps, EnvironmentSettings, bake_environment};
pub use error::EncodeError;
use facts::Picture;
pub use job::{Job, KnownUse, LooseFile};
pub use picture::read_picture;
pub use plan::{Destination, Kept, Plan};
pub use settings::{Content, EncodeFormat, EncodeQuality, EncodeSettings};
use source::Source;

/// Turns an [`Image`] of any shape into the bytes of a DDS file, on all cores.
///
/// An image is a cube, or an array of cubes, if its `texture_view_descriptor` says so. Compressed
/// blocks pass through unchanged, unless the settings name another format or a size that the image
/// has no mip of; BC without mips gets them below its top. With the format left open, pixel art stays
/// uncompressed. It logs what you may not expect, such as BC that every device would have to decode.
///
/// ```
/// use bevy::{prelude::*, render::render_resource::*};
/// use bevy_dds::{EncodeSettings, encode_image, inspect};
///
/// let size = Extent3d { width: 64, height: 64, depth_or_array_layers: 1 };
/// let (red, format) = ([255, 0, 0, 255], TextureFormat::Rgba8UnormSrgb);
/// let image = Image::new_fill(size, TextureDimension::D2, &red, format, default());
///
/// let info = inspect(&encode_image(&image, &EncodeSettings::default())?)?;
/// assert_eq!((info.format_name(), info.mips()), ("BC7_UNORM_SRGB", 7));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The image has no data, is malformed or over the limits, or is in a format that DDS lacks.
pub fn encode_image(image: &Image, settings: &EncodeSettings) -> Result<Vec<u8>, EncodeError> {
    let job = Job { known: &KnownUse::Nothing, settings, destination: Destination::File };
    let planned = Planned::new(image.into(), job)?;
    planned.plan.log_warnings("an image");
    planned.encode()
}

/// What a file is to become.
pub enum Decision {
    /// The file's bytes are used as they are.
    Keep(Kept),
    Encode(Box<Planned<'static>>),
}

/// Reads a picture or a DDS file as far as it takes to decide what it becomes.
pub fn decide(bytes: &[u8], job: Job) -> Result<Decision, EncodeError> {
    block_on(decide_in_steps(bytes, job, &mut ()))
}

/// The same, with pauses where `pace` needs them.
pub async fn decide_in_steps(
    bytes: &[u8],
    job: Job<'_>,
    pace: &mut impl Pace,
) -> Result<Decision, EncodeError> {
    if let Some(kept) = Kept::before_decoding(bytes, job) {
        return Ok(Decision::Keep(kept));
    }
    let picture = picture::read_in_steps(bytes, job, pace).await?;
    let plan = Plan::in_steps(&Source::new(&picture)?, job, pace).await?;
    Ok(Planned { picture, plan, draft: None }.unless_kept(bytes, job))
}

/// The same, but it starts to encode while it reads, for a caller that will call [`Planned::into_unpacked`].
pub fn decide_and_start(bytes: &[u8], job: Job) -> Result<Decision, EncodeError> {
    if let Some(kept) = Kept::before_decoding(bytes, job) {
        return Ok(Decision::Keep(kept));
    }
    let by_rows = || match draft::read(bytes, job) {
        Some((picture, draft)) => Ok((picture, Some(draft))),
        None => Ok((block_on(picture::read_in_steps(bytes, job, &mut ()))?, None)),
    };
    // One damaged file must not end a game, whatever another crate's decoder makes of it.
    let (picture, draft) =
        catch_unwind(by_rows).unwrap_or_else(|_| picture::read(bytes, job).map(|it| (it, None)))?;
    Ok(Planned { draft, ..Planned::new(picture, job)? }.unless_kept(bytes, job))
}

/// A picture and its plan.
pub struct Planned<'a> {
    picture: Picture<'a>,
    pub plan: Plan,
    draft: Option<Draft>,
}

impl Planned<'static> {
    /// `bytes` is the file that the picture was read from.
    fn unless_kept(self, bytes: &[u8], job: Job) -> Decision {
        match Kept::after_planning(bytes, &self.picture, &self.plan, job) {
            Some(kept) => Decision::Keep(kept),
            None => Decision::Encode(self.into()),
        }
    }
}

impl<'a> Planned<'a> {
    pub fn new(picture: Picture<'a>, job: Job) -> Result<Self, EncodeError> {
        Ok(Self { plan: Plan::new(&Source::new(&picture)?, job)?, picture, draft: None })
    }

    /// The plan that another job would have for the same picture.
    pub fn for_job(&self, job: Job) -> Result<Plan, EncodeError> {
        Plan::new(&Source::new(&self.picture)?, job)
    }

    /// Makes the file, packed if the plan says so.
    pub fn encode(&self) -> Result<Vec<u8>, EncodeError> {
        pack::pack(self.encode_unpacked()?, self.plan.packing)
    }

    /// The same as [`encode_unpacked`](Self::encode_unpacked), with pauses where `pace` needs them.
    pub async fn encode_in_steps<P: Pace>(&self, pace: &mut P) -> Result<Vec<u8>, EncodeError> {
        if !P::IS_STEPWISE {
            return self.encode_unpacked();
        }
        layer::write_file_in_steps(&Source::new(&self.picture)?, &self.plan, pace).await
    }

    /// The same as [`encode_unpacked`](Self::encode_unpacked), with what is encoded already.
    pub fn into_unpacked(mut self) -> Result<Vec<u8>, EncodeError> {
        let source = Source::new(&self.picture)?;
        let finished = self.draft.take().and_then(|draft| draft.finish(&source, &self.plan));
        finished.map_or_else(|| self.encode_unpacked(), Ok)
    }

    /// Makes the DDS file itself, for a caller that adds to its header before it is packed.
    pub fn encode_unpacked(&self) -> Result<Vec<u8>, EncodeError> {
        layer::write_file(&Source::new(&self.picture)?, &self.plan)
    }
}
