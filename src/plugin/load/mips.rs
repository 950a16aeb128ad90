//! Mips for a DDS file that has none, where `DdsCompressPlugin` takes it.
//!
//! The top level is loaded with all that the settings say of the file, but for no device. That and its new
//! mips then load as a compressed picture does.

use std::sync::Arc;

use bevy::prelude::*;
use ddsfile::AlphaMode;

use super::{
    LoadInputs, Overrides, Source, make_image, pictures,
    record::{Encoded, TopLevel},
};
use crate::{
    DdsError, DdsInfo, DeviceSupport, Shape,
    format::{bcn_of, plain_of},
    plugin::{
        compress::{Compressed, Input, Order},
        work::Turn,
    },
    read::{
        described::Described,
        header::{mark::Holds, origin::ContentFrom},
        plan::Plan,
    },
    write::usage::material::Sampling,
};

pub struct Job {
    order: Order,
    top: TopLevel,
}

/// Cubes and volumes are skies and lookup tables, which are sampled at chosen levels. The model converter
/// leaves mips out for a reason.
pub fn lacks_mips(info: &DdsInfo) -> bool {
    (info.mips(), info.shape) == (1, Shape::D2)
        && info.has_all_mips()
        && info.size() != UVec3::ONE
        && info.mark.holds != Some(Holds::Environment)
        && info.mark.from_picture.is_none_or(|it| it.content_from != ContentFrom::Model)
}

impl Job {
    /// There is none for a file that is to load as it is.
    pub fn new(info: &DdsInfo, inputs: &LoadInputs, given: &Overrides) -> Option<Self> {
        if !lacks_mips(info) || matches!(given, Overrides::StandIn(_)) {
            return None;
        }
        let request = inputs.request(given);
        let is_taken = inputs.compressor()?.takes(&inputs.path, &inputs.usage(given).material)
            && !request.is_for_cpu()
            && !request.settings.single_rgba8;
        let plan =
            is_taken.then(|| Plan::new(info, &request.for_top_level(), &DeviceSupport::EVERYTHING));
        let plan = plan?.ok()?;
        let format = plan.image().texture_descriptor.format;
        let linear = format.remove_srgb_suffix();
        let known = pictures::loose_file(inputs, given, !format.is_srgb()).ok()?;
        let order = pictures::order(inputs, known, given).ok()?.for_mips(format)?;
        let can_be_made = bcn_of(linear).is_some() || plain_of(linear).is_some();
        (can_be_made && order.recipe.known.sampling() == Sampling::Mipmaps)
            .then(|| Self { order, top: TopLevel { info: info.clone(), plan } })
    }

    pub async fn run(
        self,
        source: Source<'_, '_>,
        mut turn: Turn,
        inputs: &LoadInputs,
        given: Overrides,
    ) -> Result<Image, DdsError> {
        let Self { order, top } = self;
        let image = Arc::new(source.into_image(&top.plan, &mut turn).await?);
        drop(turn);
        super::log_repairs(inputs, &top.info, &top.plan);
        let is_premultiplied = top.info.alpha_mode == AlphaMode::PreMultiplied
            && !inputs.request(&given).settings.straight_alpha;
        let input = Input::TopLevel { image: image.clone(), is_premultiplied };
        let (info, data, cache_key) = match order.start(input, None).await {
            Ok(Compressed { header, data, cache_key, .. }) => (header.claim, data, cache_key),
            Err(_) => {
                let alone = Described::new(&image)?;
                (alone.info()?, alone.data.to_vec(), None)
            }
        };
        order.compressor.savings.add_mips(top.plan.len as u64, data.len() as u64);
        let is_linear = !image.texture_descriptor.format.is_srgb();
        drop(image);
        let encoded = Encoded { given, recipe: order.recipe, is_linear, cache_key, top: Some(top) };
        let overrides = Overrides::Encoded(encoded.into());
        make_image(info, Source::Buffered(data), None, Turn::wait().await, inputs, overrides).await
    }
}
