//! Loaders of a game's own, which hand their textures to this crate.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering::Relaxed},
};

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    image::ImageLoaderSettings,
    prelude::*,
};
use bevy_dds::{DdsError, DdsLoader, DdsPlugin, StoredTexture};
use wgpu::{Extent3d, TextureDimension, TextureFormat};

use super::{Game, Gpu};

#[derive(Asset, TypePath)]
pub struct Archive {
    pub images: Vec<Handle<Image>>,
}

/// Each entry is a label and a DDS file, or else bare BC1 blocks of 16x16 texels with 5 levels.
pub fn archive(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    serde_json::to_vec(entries).unwrap()
}

/// Blocks or pixels with a descriptor, which is not checked.
pub fn described(format: TextureFormat, size: [u32; 3], mips: u32, data: Vec<u8>) -> Image {
    let size = Extent3d { width: size[0], height: size[1], depth_or_array_layers: size[2] };
    let mut image = Image::new_uninit(size, TextureDimension::D2, format, default());
    (image.data, image.texture_descriptor.mip_level_count) = (Some(data), mips);
    image
}

/// How often the archives' loader has run.
#[derive(Resource, Clone, Default)]
pub struct Runs(Arc<AtomicUsize>);

/// Its setting rotates the entries' data among their labels.
#[derive(TypePath)]
pub struct ArchiveLoader(DdsLoader, Runs);

impl FromWorld for ArchiveLoader {
    fn from_world(world: &mut World) -> Self {
        Self(DdsLoader::from_world(world), world.get_resource_or_init::<Runs>().clone())
    }
}

impl AssetLoader for ArchiveLoader {
    type Asset = Archive;
    type Settings = usize;
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        rotation: &usize,
        context: &mut LoadContext<'_>,
    ) -> Result<Archive> {
        self.1.0.fetch_add(1, Relaxed);
        let (mut bytes, mut images) = (Vec::new(), Vec::new());
        reader.read_to_end(&mut bytes).await?;
        let entries: Vec<(String, Vec<u8>)> = serde_json::from_slice(&bytes)?;
        for (number, (label, _)) in entries.iter().enumerate() {
            let data = entries[(number + rotation) % entries.len()].1.clone();
            let texture: StoredTexture = match data.len() {
                184 => described(TextureFormat::Bc1RgbaUnormSrgb, [16, 16, 1], 5, data).into(),
                _ => data.into(),
            };
            images.push(self.0.import_labeled(label, texture, &default(), context).await?);
        }
        Ok(Archive { images })
    }

    fn extensions(&self) -> &[&str] {
        &["pak"]
    }
}

/// A `.tex` file is a DDS file. A `.tex2` file is imported twice, as a loader may that first looks at alpha.
#[derive(TypePath, FromWorld)]
pub struct TexLoader(DdsLoader);

impl AssetLoader for TexLoader {
    type Asset = Image;
    type Settings = ImageLoaderSettings;
    type Error = DdsError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        settings: &ImageLoaderSettings,
        context: &mut LoadContext<'_>,
    ) -> Result<Image, DdsError> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await?;
        if context.path().get_full_extension() == Some("tex2") {
            self.0.import(bytes.clone(), settings, context).await?;
        }
        self.0.import(bytes, settings, context).await
    }

    fn extensions(&self) -> &[&str] {
        &["tex", "tex2"]
    }
}

pub fn add_loaders(app: &mut App) {
    app.init_asset::<Archive>()
        .init_asset_loader::<ArchiveLoader>()
        .init_asset_loader::<TexLoader>();
}

impl Game {
    /// The loaders are made before the plugin is added.
    pub fn importing(gpu: Gpu) -> Self {
        Self::build(|app, folder| {
            app.add_plugins((gpu.plugins(folder), add_loaders, DdsPlugin));
        })
    }

    pub fn loader_runs(&self) -> usize {
        self.app.world().resource::<Runs>().0.load(Relaxed)
    }
}
