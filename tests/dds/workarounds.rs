//! What `src/plugin/workarounds` relies on, tried on Bevy alone. A failure here names the file to revisit.

use std::{io, path::Path, sync::Mutex};

use bevy::{
    asset::{
        AssetLoader, LoadContext, ReadAssetBytesError,
        io::{Reader, embedded::EmbeddedAssetRegistry},
        processor::LoadTransformAndSave,
        saver::{AssetSaver, SavedAsset},
        transformer::IdentityAssetTransformer,
    },
    image::ImageLoader,
    prelude::*,
    render::{RenderApp, render_asset::RenderAssets, texture::GpuImage},
};

use crate::support::{processing::*, *};

/// Makes an image of any file, under the name of Bevy's loader.
struct Impostor(&'static [&'static str]);

impl TypePath for Impostor {
    fn type_path() -> &'static str {
        ImageLoader::type_path()
    }

    fn short_type_path() -> &'static str {
        ImageLoader::short_type_path()
    }
}

/// For each load of a `.probe`, whether its server wanted the hash of a file that it read.
static WANTED_HASH: Mutex<Vec<bool>> = Mutex::new(Vec::new());

impl AssetLoader for Impostor {
    type Asset = Image;
    type Settings = ();
    type Error = io::Error;

    async fn load(
        &self,
        _: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> io::Result<Image> {
        if self.0 == ["probe"] {
            let read = context.begin_labeled_asset().read_asset_bytes("embedded://unhashed").await;
            WANTED_HASH
                .lock()
                .unwrap()
                .push(matches!(read, Err(ReadAssetBytesError::MissingAssetHash)));
        }
        let mut image = Image::default();
        image.texture_descriptor.label = Some("impostor");
        Ok(image)
    }

    fn extensions(&self) -> &[&str] {
        self.0
    }
}

impl AssetSaver for Impostor {
    type Asset = Image;
    type Settings = ();
    type OutputLoader = Self;
    type Error = io::Error;

    async fn save(
        &self,
        _: &mut bevy::asset::io::Writer,
        _: SavedAsset<'_, '_, Image>,
        _: &(),
        _: bevy::asset::AssetPath<'_>,
    ) -> io::Result<()> {
        Ok(())
    }
}

fn is_the_impostors(game: &mut Game, name: &str) -> bool {
    let image: Handle<Image> = game.load_path(name).unwrap();
    game.asset(&image).texture_descriptor.label == Some("impostor")
}

fn without_this_crate(gpu: Gpu) -> Game {
    let game = Game::build(|app, folder| _ = app.add_plugins(gpu.plugins(folder)));
    game.server().register_loader(ImageLoader::new(default()));
    ["a.png", "b.png"].iter().for_each(|name| game.write(name, png(RED)));
    game
}

#[test]
fn borrowed_name_a_later_loader_takes_over_the_meta_files_that_name_an_earlier_one() {
    let mut game = without_this_crate(Gpu::None);
    game.server().register_loader(Impostor(&[]));
    game.write_meta("a.png", ImageLoader::type_path(), "()");
    assert!(is_the_impostors(&mut game, "a.png"));
}

#[test]
fn extensions_the_last_loader_for_an_extension_gets_it() {
    let mut game = without_this_crate(Gpu::None);
    assert!(!is_the_impostors(&mut game, "a.png"));
    game.server().register_loader(Impostor(&["png"]));
    assert!(is_the_impostors(&mut game, "b.png"));
}

#[test]
fn debug_label_bevy_sets_none_and_keeps_one_all_the_way_to_the_gpu() {
    let mut game = without_this_crate(Gpu::Full);
    let image: Handle<Image> = game.load_path("a.png").unwrap();
    assert_eq!(game.asset(&image).texture_descriptor.label, None);
    game.edit(&image, |image| {
        image.texture_descriptor.label = Some("ours");
        image.reinterpret_stacked_2d_as_array(2).unwrap();
    });
    game.until("the label in the render world", |game| {
        let textures = game.app.sub_app(RenderApp).world().resource::<RenderAssets<GpuImage>>();
        textures.get(&image).is_some_and(|it| it.texture_descriptor.label == Some("ours"))
    });
}

#[test]
fn processor_probe_only_the_processors_server_wants_the_hash_of_a_file_that_is_read() {
    type Processor = LoadTransformAndSave<Impostor, IdentityAssetTransformer<Image>, Impostor>;
    let root = sources(&[("a.probe", vec![0])]);
    let mut game = Game::build(|app, _| {
        add_processed_mode(app, Gpu::None, root.path(), true);
        let (embedded, path) =
            (app.world().resource::<EmbeddedAssetRegistry>(), Path::new("unhashed"));
        embedded.insert_asset(path.into(), path, b"");
        embedded.insert_meta(path, path, b"()");
        app.register_asset_loader(Impostor(&["probe"]))
            .register_asset_processor(Processor::from(Impostor(&[])))
            .set_default_asset_processor::<Processor>("probe");
    });
    assert!(is_the_impostors(&mut game, "a.probe"));
    assert_eq!(WANTED_HASH.lock().unwrap()[..2], [true, false]);
}
