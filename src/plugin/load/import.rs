//! Taking the textures that another loader has read.

use bevy::{asset::LoadContext, image::ImageLoaderSettings, prelude::*};

use super::{DdsLoader, LoadInputs, Origin, Overrides, Stored, StoredTexture, load_stored, remake};
use crate::DdsError;

impl DdsLoader {
    /// Makes the image of a loader whose asset is that image, as if `texture` were a `.dds` file at the
    /// loader's path. When the settings or the device change, the asset is reloaded.
    ///
    /// Each field of `settings` that is not at its default overrides [`DdsConfig`](crate::DdsConfig). Data
    /// that the device takes as it is, is not copied.
    ///
    /// ```
    /// use bevy::{asset::{AssetLoader, LoadContext, io::Reader}, image::ImageLoaderSettings, prelude::*};
    /// use bevy_dds::{DdsError, DdsLoader};
    ///
    /// /// Loads DDS files that have four more bytes in front.
    /// #[derive(TypePath, FromWorld)]
    /// struct TexLoader(DdsLoader);
    ///
    /// impl AssetLoader for TexLoader {
    ///     type Asset = Image;
    ///     type Settings = ImageLoaderSettings;
    ///     type Error = DdsError;
    ///
    ///     async fn load(
    ///         &self,
    ///         reader: &mut dyn Reader,
    ///         settings: &ImageLoaderSettings,
    ///         context: &mut LoadContext<'_>,
    ///     ) -> Result<Image, DdsError> {
    ///         let mut bytes = Vec::new();
    ///         reader.read_to_end(&mut bytes).await?;
    ///         bytes.drain(..bytes.len().min(4));
    ///         self.0.import(bytes, settings, context).await
    ///     }
    ///
    ///     fn extensions(&self) -> &[&str] {
    ///         &["tex"]
    ///     }
    /// }
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`decode_image`](crate::decode_image) for a file and of [`adapt_image`](crate::adapt_image)
    /// for an `Image`, and an app without [`DdsPlugin`](crate::DdsPlugin).
    pub async fn import(
        &self,
        texture: impl Into<StoredTexture>,
        settings: &ImageLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Image, DdsError> {
        let StoredTexture(stored) = texture.into();
        let mut inputs = LoadInputs::of(self.link().await?, context).await;
        inputs.origin = Origin::Import;
        let given = Overrides::Bevy(stored.complete(settings));
        load_stored(stored, &inputs, given).await
    }

    /// Like [`import`](Self::import), for a loader whose asset holds images. It adds the image to `context`
    /// under `label`, and rules match it by that too, as in `hero.pak#skin`.
    ///
    /// When the settings or the device change, the image is replaced in place, and the asset that holds it is
    /// not reloaded. To get the data for that, the loader is run once more and its result is thrown
    /// away. In that run, the images in `context` are white texels.
    ///
    /// # Errors
    ///
    /// Those of [`import`](Self::import).
    pub async fn import_labeled(
        &self,
        label: impl Into<String>,
        texture: impl Into<StoredTexture>,
        settings: &ImageLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Handle<Image>, DdsError> {
        let (label, StoredTexture(stored)) = (label.into(), texture.into());
        let inputs = LoadInputs::of(self.link().await?, context).await;
        let parent = inputs.game_server().and_then(|server| server.get_path_id(&inputs.path));
        let origin = Origin::Parent {
            asset_type: parent.map(|id| id.type_id()),
            data: Some(stored.checksum()),
        };
        let given = Overrides::Bevy(stored.complete(settings));
        // The world drops the report of an image that has no handle. This one is no dependency of the asset.
        let _handle = context.begin_labeled_asset().get_label_handle::<Image>(label.clone());
        let image = import_inside(stored, &inputs.inside(&label, origin), given).await?;
        Ok(context.add_labeled_asset(label, image))
    }
}

/// Loads an image that has a label. In a rerun, it only serves that label's ticket, if there is one.
pub async fn import_inside(
    stored: Stored,
    inputs: &LoadInputs,
    given: Overrides,
) -> Result<Image, DdsError> {
    let Some(rerun) = &inputs.rerun else { return load_stored(stored, inputs, given).await };
    let label = inputs.path.label().unwrap_or_default();
    let is_wanted = rerun.tickets().get(label).is_some_and(|ticket| match ticket.record.origin {
        Origin::Parent { data: Some(data), .. } => ticket.is_in_doubt || data == stored.checksum(),
        _ => true,
    });
    if let Some(ticket) = is_wanted.then(|| rerun.tickets().remove(label)).flatten() {
        // The asset's handle, which told its type, may be gone by now.
        let origin = match inputs.origin.clone() {
            Origin::Parent { data, .. } => Origin::Parent { asset_type: rerun.asset_type, data },
            other => other,
        };
        remake::from_stored(ticket, &inputs.link, origin, stored).await;
    }
    Ok(Image::default())
}
