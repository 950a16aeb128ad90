//! Loading a file: from a reader to an image, and a report of how it was made.

mod clock;
mod images_in_use;
mod inputs;
mod link;
mod loaders;
mod opened;
#[cfg(feature = "encode")]
pub mod picture_loaders;
#[cfg(feature = "encode")]
pub mod pictures;
mod record;
mod servers;
mod shared_config;
mod source;
pub mod whole;

use bevy::{asset::io::Reader, prelude::*};

use super::work::Turn;
use crate::{
    DdsError, DdsInfo,
    read::{header::Header, plan::Plan, unpack},
};
pub use clock::Moment;
pub use images_in_use::{ImageInUse, ImagesInUse};
pub use inputs::LoadInputs;
pub use link::{LoadReport, LoaderLink, Report, Reports};
pub use loaders::{DdsLoader, DdsSettingsLoader, extensions};
use opened::Opened;
pub use opened::read_start;
pub use record::{LoadRecord, Overrides, Wanted};
pub use servers::{Client, Servers};
pub use shared_config::{FileUse, SharedConfig};
use source::Source;

/// Loads the file that begins with `start` and goes on in `reader`.
pub async fn load_image(
    start: Vec<u8>,
    reader: &mut dyn Reader,
    inputs: &LoadInputs,
    overrides: Overrides,
) -> Result<Image, DdsError> {
    let mut turn = Turn::wait().await;
    let (header, file) = Opened::new(start, reader, &mut turn).await?;
    load_opened(header, file, turn, inputs, overrides).await
}

async fn load_opened(
    mut header: Header,
    mut file: Opened<'_>,
    mut turn: Turn,
    inputs: &LoadInputs,
    overrides: Overrides,
) -> Result<Image, DdsError> {
    let request = inputs.request(&overrides);
    let claimed = header.claim.layout;
    // A change of settings may make such a file load.
    let refuse = |info: &DdsInfo, error| {
        inputs.report(info.clone(), overrides.clone(), None);
        error
    };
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
    let (source, found) = file.measure(header.most_data_of_use(), &mut turn).await?;
    let info = header.fit(found)?;

    // Most likely, an editor is still saving it.
    if !info.has_all_mips()
        && inputs.predecessor().is_some_and(|old| old.record.info.has_all_mips())
    {
        let expected = claimed.bytes();
        return Err(DdsError::DataCut { part: "the chain of mips", expected, found });
    }
    let plan = Plan::new(&info, &request, inputs.device()).map_err(|error| refuse(&info, error))?;
    let image = plan.image_with(match early.filter(|(_, early)| early.makes_same_texture(&plan)) {
        Some((pixels, _)) => pixels,
        None => source.into_pixels(&plan, &mut turn).await?,
    });
    drop(file);
    drop(turn);
    inputs.check_successor(&image)?;
    log_repairs(inputs, &info, &plan);
    inputs.wait_to_upload(plan.len).await;
    inputs.report(info, overrides, Some(plan));
    Ok(image)
}

/// Finds out whether a file is a whole DDS file, and reads as little of it as that takes.
pub async fn check(reader: &mut dyn Reader) -> Result<(), DdsError> {
    let (start, mut turn) = (read_start(reader).await?, Turn::wait().await);
    let (mut header, mut file) = Opened::new(start, reader, &mut turn).await?;
    if let Opened::Packed(_) = file {
        file.check(&mut header, &default())?;
    }
    let (_, found) = file.measure(header.most_data_of_use(), &mut turn).await?;
    header.fit(found).map(drop)
}

fn log_repairs(LoadInputs { path, .. }: &LoadInputs, info: &DdsInfo, plan: &Plan) {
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
