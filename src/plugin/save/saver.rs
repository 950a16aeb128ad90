//! `encode_image` as an `AssetSaver`.

use bevy::{
    asset::{
        AssetPath, AsyncWriteExt,
        io::Writer,
        saver::{AssetSaver, SavedAsset},
    },
    image::ImageLoaderSettings,
    prelude::*,
};

use crate::{
    DdsLoader, EncodeError, EncodeSettings,
    plugin::work,
    write::{Job, Planned, pack::pack},
};

/// Saves an [`Image`] as [`encode_image`](crate::encode_image) does. It loads again with the same
/// colour space, sampler and usage.
///
/// [`DdsProcessorPlugin`](crate::DdsProcessorPlugin) covers picture files. This is for images that
/// a game makes, or that another loader reads:
///
/// ```no_run
/// use bevy::{
///     asset::{processor::LoadTransformAndSave, transformer::IdentityAssetTransformer},
///     image::ImageLoader,
///     prelude::*,
/// };
/// use bevy_dds::DdsSaver;
///
/// type ToDds = LoadTransformAndSave<ImageLoader, IdentityAssetTransformer<Image>, DdsSaver>;
/// # let mut app = App::new();
/// app.register_asset_processor(ToDds::from(DdsSaver)).set_default_asset_processor::<ToDds>("webp");
/// ```
#[derive(TypePath, Clone, Copy, Debug, Default)]
// `.meta` files store this name.
#[type_path = "bevy_dds"]
pub struct DdsSaver;

impl AssetSaver for DdsSaver {
    type Asset = Image;
    type Settings = EncodeSettings;
    type OutputLoader = DdsLoader;
    type Error = EncodeError;

    async fn save(
        &self,
        writer: &mut Writer,
        image: SavedAsset<'_, '_, Image>,
        settings: &EncodeSettings,
        path: AssetPath<'_>,
    ) -> Result<ImageLoaderSettings, EncodeError> {
        let len = image.data.as_ref().map_or(0, Vec::len) as u64;
        let memory = work::reserve_memory(2 * len).await;
        let (copy, settings) = (Image::clone(&image), settings.clone());
        let encode = async move {
            let _memory = memory;
            let planned = Planned::new((&copy).into(), Job::for_image(&settings))?;
            let bytes = pack(work::run(planned.encode()?).await?, planned.plan.packing)?;
            Ok::<_, EncodeError>((bytes, planned.plan))
        };
        let (bytes, plan) = work::spawn(encode).await?;
        plan.log_warnings(&path.to_string());
        writer.write_all(&bytes).await?;
        Ok(ImageLoaderSettings {
            is_srgb: !plan.loads_as_linear,
            sampler: image.sampler.clone(),
            asset_usage: image.asset_usage,
            ..default()
        })
    }
}
