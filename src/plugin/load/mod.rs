//! Loading a file: from a reader to an image, and a report of how it was made.
//!
//! The large steps return boxed futures. The compiler copies an `async fn` into each module that awaits
//! it, and through [`DdsLoader::import`] into the game's own crate, which may not be optimised.

mod clock;
mod images_in_use;
mod import;
mod inputs;
mod link;
mod loaders;
#[cfg(feature = "encode")]
pub mod mips;
mod opened;
mod origin;
#[cfg(feature = "encode")]
pub mod picture_loaders;
#[cfg(feature = "encode")]
pub mod pictures;
mod record;
pub mod remake;
mod rerun;
mod room;
mod selection;
mod servers;
mod shared_config;
mod source;
mod stored;
mod tickets;
pub mod whole;

use bevy::{
    asset::io::{Reader, SliceReader},
    prelude::*,
    tasks::BoxedFuture,
};

use super::{work::Turn, workarounds::read_ahead::without_sleeping};
use crate::{
    DdsError, DdsInfo,
    read::{
        described::Described,
        header::Header,
        plan::Plan,
        unpack::{self, Container},
    },
};
pub use clock::Moment;
pub use images_in_use::{ImageInUse, ImagesInUse};
#[cfg(feature = "gltf")]
pub use import::import_inside;
pub use inputs::LoadInputs;
pub use link::{LoaderLink, Report, Reports};
pub use loaders::{DdsLoader, DdsSettingsLoader, extensions};
use opened::Opened;
use opened::read_start;
pub use origin::{Checksum, Origin};
pub use record::{LoadRecord, LoadReport, Overrides, Wanted};
pub use rerun::RerunLoader;
pub use room::{Claim, Room};
pub use selection::Selection;
#[cfg(feature = "gltf")]
pub use servers::reader_for;
pub use servers::{Client, Servers};
pub use shared_config::{FileUse, SharedConfig};
use source::Source;
pub use stored::{Stored, StoredTexture};
pub use tickets::{Answer, Outcome, Rerun, Reruns, Ticket};

/// The start of a file that may be streamed, and then is not wanted whole.
async fn read_start_for(inputs: &LoadInputs, reader: &mut dyn Reader) -> Result<Vec<u8>, DdsError> {
    let shared = &inputs.link.config;
    match shared.streamed_bytes(&inputs.path, &shared.use_of(&inputs.path)) {
        Some(_) => without_sleeping(read_start(reader)).await,
        None => read_start(reader).await,
    }
}

/// Loads the file that begins with `start` and goes on in `reader`.
fn load_image<'a>(
    start: Vec<u8>,
    reader: &'a mut dyn Reader,
    inputs: &'a LoadInputs,
    overrides: Overrides,
) -> BoxedFuture<'a, Result<Image, DdsError>> {
    Box::pin(async move {
        let mut turn = Turn::wait().await;
        let (header, file) = Opened::new(start, reader, None, &mut turn).await?;
        load_opened(header, file, turn, inputs, overrides).await
    })
}

/// Loads a texture that is in memory, and takes its buffer over where the device needs no other.
fn load_stored<'a>(
    stored: Stored,
    inputs: &'a LoadInputs,
    overrides: Overrides,
) -> BoxedFuture<'a, Result<Image, DdsError>> {
    Box::pin(async move {
        let (header, data) = match stored {
            Stored::Image(image) => {
                (Described::new(&image)?.info()?.into(), image.data.unwrap_or_default())
            }
            Stored::File(bytes) if bytes.is_unique() && Container::of(&bytes).is_none() => {
                let (header, mut data) = (Header::read(&bytes)?, Vec::from(bytes));
                data.drain(..header.len);
                (header, data)
            }
            Stored::File(bytes) => {
                let mut reader = SliceReader::new(&bytes);
                let start = read_start(&mut reader).await?;
                return load_image(start, &mut reader, inputs, overrides).await;
            }
        };
        load_opened(header, Opened::InMemory(data), Turn::wait().await, inputs, overrides).await
    })
}

fn load_opened<'a>(
    mut header: Header,
    mut file: Opened<'a>,
    mut turn: Turn,
    inputs: &'a LoadInputs,
    overrides: Overrides,
) -> BoxedFuture<'a, Result<Image, DdsError>> {
    Box::pin(async move {
        let request = inputs.request(&overrides);
        let claimed = header.claim.layout;
        let refuse = |info: &DdsInfo, error| inputs.refuse(info, &overrides, error);
        file.check(&mut header, &request.settings.limits)
            .map_err(|error| refuse(&header.claim, error))?;

        let mut early = None;
        if let Opened::Packed(file) = &mut file
            && let Some(plan) = unpack::plan_ahead(&header, &request, inputs.device())
                .map_err(|error| refuse(&header.claim, error))?
        {
            let pixels = Source::Packed(file).into_pixels(&plan, &mut turn).await;
            early = unpack::unless_short(pixels)?.zip(Some(plan));
        }
        let wants_all = request.streamed_bytes.is_none();
        let (source, found) = file.measure(header.most_data_of_use(), wants_all, &mut turn).await?;
        let info = header.fit(found)?;

        // Most likely, an editor is still saving it.
        if !info.has_all_mips()
            && inputs.predecessor().is_some_and(|old| old.record.info.has_all_mips())
        {
            let expected = claimed.bytes();
            return Err(DdsError::DataCut { part: "the chain of mips", expected, found });
        }
        #[cfg(feature = "encode")]
        if let Some(job) = mips::Job::new(&info, inputs, &overrides) {
            return job.run(source, turn, inputs, overrides).await;
        }
        make_image(info, source, early, turn, inputs, overrides).await
    })
}

/// Plans the image of a file that is known to be whole, makes it, and reports that. `early` is what a
/// packed file gave before its length was known.
fn make_image<'a>(
    info: DdsInfo,
    mut source: Source<'a, '_>,
    early: Option<(Vec<u8>, Plan)>,
    mut turn: Turn,
    inputs: &'a LoadInputs,
    overrides: Overrides,
) -> BoxedFuture<'a, Result<Image, DdsError>> {
    Box::pin(async move {
        let plan = Plan::new(&info, &inputs.request(&overrides), inputs.device())
            .map_err(|error| inputs.refuse(&info, &overrides, error))?;
        let is_read_again = match inputs.origin {
            _ if overrides.is_encoded() => overrides.is_cached(),
            Origin::File | Origin::Part { .. } => true,
            Origin::Import | Origin::Parent { .. } => false,
        };
        let kept = match plan.steps.len() > 1 && !is_read_again {
            true => Some(source.keep(info.layout.end(), &mut turn).await?),
            false => None,
        };
        let image = match early.filter(|(_, early)| early.makes_same_texture(&plan)) {
            Some((pixels, _)) => plan.image_with(pixels),
            None => source.into_image(&plan, &mut turn).await?,
        };
        drop(turn);
        inputs.check_successor(&image)?;
        log_repairs(inputs, &info, &plan);
        inputs.finish(LoadRecord { kept, ..inputs.record(info, overrides) }, plan).await;
        Ok(image)
    })
}

/// Finds out whether a file is a whole DDS file, and reads as little of it as that takes.
pub async fn check(reader: &mut dyn Reader) -> Result<(), DdsError> {
    let (start, mut turn) = (read_start(reader).await?, Turn::wait().await);
    let (mut header, mut file) = Opened::new(start, reader, None, &mut turn).await?;
    if let Opened::Packed(_) = file {
        file.check(&mut header, &default())?;
    }
    let (_, found) = file.measure(header.most_data_of_use(), true, &mut turn).await?;
    header.fit(found).map(drop)
}

fn log_repairs(LoadInputs { path, is_repeat, .. }: &LoadInputs, info: &DdsInfo, plan: &Plan) {
    if *is_repeat {
        return;
    }
    let mut losses = plan.losses.clone();
    for repair in info.repairs() {
        if repair.is_lossy() {
            losses.push(repair.to_string());
        } else {
            debug!("{path}: {repair}");
        }
    }
    if !losses.is_empty() {
        warn!("{path}: {}", losses.join("; "));
    }
}
