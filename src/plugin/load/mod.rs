//! Loading a file: from a reader to an image, and a report of how it was made.

mod allowance;
pub mod browser_thread;
mod clock;
mod images_in_use;
mod inputs;
mod link;
mod loaders;
mod normal_maps;
mod parallel;
mod recipe;
mod report;
mod servers;
mod snapshot;
mod source;

use bevy::{asset::io::Reader, prelude::*};

use crate::{
    DdsError, DdsInfo,
    read::{header::Header, plan::Plan},
};
use browser_thread::Turn;
pub use clock::Moment;
pub use images_in_use::ImageInUse;
pub use inputs::LoadInputs;
pub use link::LoaderLink;
pub use loaders::{DdsLoader, DdsSettingsLoader, EXTENSIONS};
pub use recipe::{Overrides, Recipe, Wanted};
pub use report::{LoadReport, Report};
pub use servers::Client;
use source::Source;
pub use source::read_start;

/// Loads the file that begins with `start` and goes on in `reader`.
pub async fn load_image(
    mut start: Vec<u8>,
    reader: &mut dyn Reader,
    inputs: &LoadInputs,
    overrides: Overrides,
) -> Result<Image, DdsError> {
    let mut turn = Turn::take().await;
    let request = inputs.request(&overrides);
    let header = Header::read(&start)?;
    let claimed = header.claim.layout;
    if let Err(error) = request.settings.limits.check_side(claimed.size) {
        inputs.report(header.claim, overrides, None);
        return Err(error);
    }
    start.drain(..header.len);
    let source = Source::open(start, reader, header.most_data_of_use()).await?;
    let info = header.fit(source.len())?;

    // Most likely, an editor is still saving it.
    if !info.has_all_mips()
        && inputs.predecessor().is_some_and(|old| old.recipe.info.has_all_mips())
    {
        let (expected, found) = (claimed.bytes(), source.len());
        return Err(DdsError::DataCut { part: "the chain of mips", expected, found });
    }
    let plan = match Plan::new(&info, &request, inputs.device()) {
        Ok(plan) => plan,
        Err(error) => {
            inputs.report(info, overrides, None);
            return Err(error);
        }
    };
    let image = plan.image_with(source.into_pixels(&plan, &mut turn).await?);
    drop(turn);
    inputs.check_successor(&image)?;
    log_repairs(inputs, &info, &plan);
    inputs.wait_to_upload(plan.len).await;
    inputs.report(info, overrides, Some(plan));
    Ok(image)
}

/// Finds out whether a file is a whole DDS file, and reads as little of it as that takes.
#[cfg(feature = "gltf")]
pub async fn check(reader: &mut dyn Reader) -> Result<(), DdsError> {
    let mut start = read_start(reader).await?;
    let header = Header::read(&start)?;
    start.drain(..header.len);
    let source = Source::open(start, reader, header.most_data_of_use()).await?;
    header.fit(source.len()).map(drop)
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
