//! What a game learns of its texture memory.

use bevy::{diagnostic::DiagnosticsStore, prelude::*};
use bevy_dds::{DdsCompressPlugin, DdsTextures, make_array};
use image::ImageFormat::Png;
use serde_json::json;

use crate::support::{folder::*, processing::saved, *};

#[test]
fn the_list_has_each_texture_with_its_bytes_and_the_reason_if_it_is_not_compressed() {
    let png = |side| saved(flat(side, RED), Png);
    let nearest = model::document(
        json!({ "source": 0, "sampler": 0 }),
        json!([{ "uri": model::data_uri("image/png", &png(16)) }]),
    );
    let folder = Folder::with(&[
        ("menu/icons/big.png", png(600)),
        ("in/odd.png", png(510)),
        ("in/good.png", png(256)),
        ("in/exempt.png", png(100)),
        ("in/art.png", saved(pictures::noise(64), Png)),
        ("menu/small.png", png(60)),
        ("plain.dds", File::rgba8().size(32, 32).solid(RED).bytes()),
        ("partial.dds", File::bc1().size(30, 30).solid(RED).bytes()),
        ("nearest.gltf", nearest.to_string().into()),
    ]);
    let expected = [
        ("menu/icons/big.png", 1_440_000, "no `include` names it"),
        ("in/odd.png", 1_385_872, "not multiples of 4"),
        ("in/good.png", 87_408, ""),
        ("in/exempt.png", 40_000, "`except`"),
        ("in/art.png", 21_844, "pixel art"),
        ("menu/small.png", 14_400, "no `include` names it"),
        ("plain.dds", 4096, "stored as R8G8B8A8_UNORM"),
        ("partial.dds", 3600, "not a whole number of blocks"),
        ("nearest.gltf#Texture0", 1024, "nearest filtering"),
    ];
    let plugin = DdsCompressPlugin::default().include("in/").except("*exempt*");
    let mut game = Game::compressing(&folder, Gpu::Full, plugin);
    let loading = expected.map(|(name, ..)| game.server().load::<Image>(name));
    let mut images = Vec::from(loading.map(|image| game.wait(image).unwrap()));
    let array = make_array(&[game.asset(&images[2]); 2]).unwrap();
    images.extend([game.add(array), game.add(Image::default())]);
    game.update();

    let list = |textures: DdsTextures| (Vec::from_iter(textures.iter()), textures.to_string());
    let (mut textures, table) = game.app.world_mut().run_system_cached(list).unwrap();
    let made = textures.remove(2);
    assert_eq!((made.path, made.bytes, made.size.depth_or_array_layers), (None, 174_816, 2));
    assert_eq!(textures.len(), expected.len(), "{table}");
    for (texture, (name, bytes, reason)) in textures.into_iter().zip(expected) {
        assert_eq!((texture.path, texture.bytes), (Some(name.into()), bytes), "{table}");
        assert_eq!(texture.why_uncompressed.is_some(), !reason.is_empty());
        assert_mentions(&texture.why_uncompressed.unwrap_or_default(), &[reason]);
    }
    assert_mentions(table.lines().next().unwrap(), &["10 texture(s) take 3.0 MiB, of which 2.8"]);
    assert_mentions(
        table.lines().nth(2).unwrap(),
        &["1.37", "600x600", "Rgba8UnormSrgb", "big.png"],
    );

    for words in [
        "texture(s) only got mips: 1.3 MiB with mips, in place of 1.0 MiB without",
        "2 picture(s) of 1.4 MiB are not compressed; `DdsCompressPlugin::include(\"menu/\")` would take them",
    ] {
        game.until(words, |_| !logs::about(words).is_empty());
    }

    let totals = |game: &Game| {
        let store = game.app.world().resource::<DiagnosticsStore>();
        [DdsTextures::COUNT, DdsTextures::MEMORY, DdsTextures::UNCOMPRESSED_MEMORY]
            .map(|path| (store.get(&path).unwrap().value().unwrap() * 10.0).round() / 10.0)
    };
    assert_eq!(totals(&game), [10.0, 3.0, 2.8]);
    images.remove(0);
    game.until("a lower total", |game| totals(game) == [9.0, 1.7, 1.4]);
}
