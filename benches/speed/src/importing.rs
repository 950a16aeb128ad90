//! What a game's own loader pays for handing its textures over, and for the plain functions on images.

use std::time::{Duration, Instant};

use bevy::{
    asset::{AssetLoader, AsyncReadExt, LoadContext, io::Reader},
    image::CompressedImageFormats as Formats,
    prelude::*,
};
use bevy_dds::{
    AlphaUse, DdsConfig, DdsLoader, DdsReloads, DeviceSupport, EncodeFormat, StoredTexture,
    alpha_of, decode_image, make_array,
};
use ddsfile::DxgiFormat;

use crate::{
    inputs::Input,
    measure::{Pages, median, peak_heap, race, row, table},
    server::Server,
};

#[derive(Asset, TypePath)]
struct Archive(Vec<Handle<Image>>);

/// Makes as many files as the archive's first word says, each of the bytes after that.
#[derive(TypePath, FromWorld)]
struct ArchiveLoader(DdsLoader);

impl AssetLoader for ArchiveLoader {
    type Asset = Archive;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Archive> {
        let (mut count, mut file, mut images) = ([0; 4], Vec::new(), Vec::new());
        reader.read_exact(&mut count).await?;
        reader.read_to_end(&mut file).await?;
        for number in 0..u32::from_le_bytes(count) {
            images.push(
                self.0
                    .import_labeled(number.to_string(), file.clone(), &default(), context)
                    .await?,
            );
        }
        Ok(Archive(images))
    }
}

#[derive(Asset, TypePath)]
struct Large(Handle<Image>);

/// Imports a copy of what it has, so that the heap shows that one buffer and whatever the import adds.
#[derive(TypePath)]
struct LargeLoader(DdsLoader, Box<dyn Fn() -> StoredTexture + Send + Sync>);

impl AssetLoader for LargeLoader {
    type Asset = Large;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        _: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Large> {
        Ok(Large(self.0.import_labeled("image", self.1(), &default(), context).await?))
    }
}

fn as_stored(file: &[u8]) -> Image {
    decode_image(file, &default(), &Formats::BC.into()).unwrap()
}

pub fn run() {
    heap();
    table("Plain functions", &["Ours (ms)", "Reference (ms)", "Ours against it"]);
    array();
    alpha();
    archives();
}

fn heap() {
    table("Importing 64 MiB of BC7", &["Peak heap (MiB)", "Against the data"]);
    let file = Input::plain(DxgiFormat::BC7_UNorm).file(8192, 1);
    let blocks = as_stored(&file);
    let makers: [(_, Box<dyn Fn() -> StoredTexture + Send + Sync>); 2] = [
        ("A DDS file", Box::new(move || file.clone().into())),
        ("Bare blocks", Box::new(move || blocks.clone().into())),
    ];
    for (name, make) in makers {
        let mut server = Server::ours(Formats::BC);
        let loader = LargeLoader(DdsLoader::from_world(server.app.world_mut()), make);
        server.app.init_asset::<Large>().register_asset_loader(loader);
        server.store("large", b"");
        let [peak, data] = peak_heap(|| {
            let large = server.hold::<Large>(&["large".into()]);
            let world = server.app.world_mut();
            let image = world.resource::<Assets<Large>>().get(&large[0]).unwrap().0.id();
            world.resource_mut::<Assets<Image>>().remove(image).unwrap().data.unwrap()
        });
        row(name, &[peak, peak / data]);
    }
}

fn array() {
    let layers = vec![as_stored(&Input::plain(DxgiFormat::BC7_UNorm).file(1024, 11)); 64];
    let layers = Vec::from_iter(&layers);
    let data = Vec::from_iter(layers.iter().filter_map(|layer| layer.data.as_deref()));
    let [ours, copy] = race(
        21,
        Pages::Cold,
        [&mut || make_array(&layers).unwrap().data.unwrap(), &mut || data.concat()],
    );
    row("`make_array` of 64 layers of 1024x1024, against copying them", &[ours, copy, ours / copy]);
}

fn alpha() {
    for format in [EncodeFormat::Bc1, EncodeFormat::Bc3] {
        let file = Input::opaque(format).file(2048, 1);
        let image = as_stored(&file);
        let [ours, decoding] = race(
            41,
            Pages::Warm,
            [
                &mut || {
                    assert_eq!(alpha_of(&image), Some(AlphaUse::Opaque));
                    Vec::new()
                },
                &mut || {
                    decode_image(&file, &default(), &DeviceSupport::MINIMAL).unwrap().data.unwrap()
                },
            ],
        );
        row(
            &format!("`alpha_of` opaque {format:?} of 2048x2048, against decoding it"),
            &[ours, decoding, ours / decoding],
        );
    }
}

fn archives() {
    table("An archive of textures of 64x64", &["200 (ms)", "2,000 (ms)", "Times as long"]);
    let file = Input::plain(DxgiFormat::BC1_UNorm).file(64, 7);
    let rounds =
        Vec::from_iter((0..15).map(|_| [200, 2000].map(|count| load_and_change(count, &file))));
    for (step, name) in ["Loading", "Changing the quality"].into_iter().enumerate() {
        let [few, many] =
            [0, 1].map(|size| median(rounds.iter().map(|it| it[size][step]).collect()));
        row(name, &[few, many, many / few]);
    }
}

fn load_and_change(count: u32, file: &[u8]) -> [f64; 2] {
    let mut server = Server::ours(Formats::BC);
    server.app.init_asset::<Archive>().init_asset_loader::<ArchiveLoader>().update();
    server.store("archive", &[&count.to_le_bytes(), file].concat());
    let start = Instant::now();
    let archive = server.hold::<Archive>(&["archive".into()]);
    let (loading, start, app) = (start.elapsed(), Instant::now(), &mut server.app);
    app.world_mut().resource_mut::<DdsConfig>().settings.skip_mips = 1;
    app.update();
    while app.world().resource::<DdsReloads>().remaining() > 0 {
        std::thread::sleep(Duration::from_micros(500));
        app.update();
    }
    let (changing, images) = (start.elapsed(), app.world().resource::<Assets<Image>>());
    let Archive(held) = app.world().resource::<Assets<Archive>>().get(&archive[0]).unwrap();
    assert!(held.iter().all(|image| images.get(image).unwrap().width() == 32));
    [loading, changing].map(|time| time.as_secs_f64() * 1e3)
}
