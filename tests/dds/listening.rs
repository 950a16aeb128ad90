//! What the game says of an image decides what becomes of it: its load, its sampler, and what shows it.
//! `same_look` judges the same by the pixels on the screen.

use std::sync::{Arc, Mutex};

use bevy::{
    asset::RenderAssetUsages,
    gltf::extensions::{ErasedGltfExtensionHandler, GltfExtensionHandler, GltfExtensionHandlers},
    image::{
        CompressedImageFormats, ImageFilterMode, ImageLoaderSettings, ImageSampler,
        ImageSamplerDescriptor,
    },
    prelude::*,
    window::{CursorIcon, CustomCursor, CustomCursorImage},
};
use bevy_dds::*;
use image::{ImageBuffer, ImageFormat::Png, Luma, RgbaImage};
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{folder::*, model::*, painted_model::*, processing::*, *};

fn including_all(folder: &Folder, gpu: Gpu) -> Game {
    Game::compressing(folder, gpu, DdsCompressPlugin::default().include("*"))
}

/// Without a renderer, but with BC.
fn headless(folder: &Folder, plugin: DdsCompressPlugin) -> Game {
    let mut game = Game::compressing(folder, Gpu::None, plugin.include("*"));
    game.app.insert_resource(DeviceSupport::from(CompressedImageFormats::BC));
    game.update();
    game
}

fn load_with(game: &mut Game, name: &'static str, change: fn(&mut ImageLoaderSettings)) -> Image {
    let image = game.wait(game.server().load_builder().with_settings(change).load(name)).unwrap();
    Image::clone(game.asset(&image))
}

fn anisotropy_of(image: &Image) -> u16 {
    match &image.sampler {
        ImageSampler::Descriptor(sampler) => sampler.anisotropy_clamp,
        ImageSampler::Default => 1,
    }
}

/// It compresses well, but not exactly.
fn gradient() -> RgbaImage {
    RgbaImage::from_fn(16, 16, |x, y| [100 + 2 * x as u8, 90 + 2 * y as u8, 40, 255].into())
}

#[test]
fn a_load_for_the_cpu_or_with_a_nearest_sampler_gives_the_image_that_bevy_makes() {
    type Change = fn(&mut ImageLoaderSettings);
    let changes: [(&str, Change); 3] = [
        ("main.png", |it| it.asset_usage = RenderAssetUsages::MAIN_WORLD),
        ("relabelled.png", |it| it.texture_format = Some(T::Rgba8Uint)),
        ("nearest.png", |it| it.sampler = ImageSampler::nearest()),
    ];
    let folder = Folder::with(&changes.map(|(name, _)| (name, saved(gradient(), Png))));
    let mut ours = headless(&folder, default());
    for (name, change) in changes {
        let (image, mut settings) = (load_with(&mut ours, name, change), default());
        change(&mut settings);
        let descriptor = &image.texture_descriptor;
        assert_eq!(descriptor.format, settings.texture_format.unwrap_or(T::Rgba8UnormSrgb));
        assert_eq!((descriptor.mip_level_count, data(&image)), (1, &*gradient()), "{name}");
    }
}

#[test]
fn the_command_follows_a_meta_files_usage_sampler_and_texture_format() {
    let meta = |fields: &str, usage: &str| {
        format!(
            r#"(meta_format_version: "1.0", asset: Load(loader: "bevy_image::image_loader::ImageLoader",
            settings: (format: FromExtension, is_srgb: true, {fields}, asset_usage: ("{usage}"))))"#
        )
    };
    let both = "MAIN_WORLD | RENDER_WORLD";
    let heights = ImageBuffer::from_fn(4, 4, |x, _| Luma([9001 * x as u16]));
    let folder = Folder::with(&[("art/land.png", saved(heights.clone(), Png))]);
    folder.write(
        "art/land.png.meta",
        meta(r#"texture_format: Some("r16unorm"), sampler: Default"#, both).as_bytes(),
    );
    let cases = [
        ("main", meta("sampler: Default", "MAIN_WORLD"), T::Rgba8UnormSrgb),
        (
            "linear",
            meta(r#"texture_format: Some("rgba8unorm"), sampler: Default"#, both),
            T::Rgba8Unorm,
        ),
        (
            "nearest",
            meta(&format!("sampler: {}", crate::game_folders::NEAREST), both),
            T::Rgba8UnormSrgb,
        ),
    ];
    for (name, meta, _) in &cases {
        folder.write(&format!("art/{name}.png"), &saved(gradient(), Png));
        folder.write(&format!("art/{name}.png.meta"), meta.as_bytes());
    }
    folder.run("convert art out", 0, &["4 converted"]);
    let mut game = Game::in_folder(&folder, Gpu::None);
    game.app.insert_resource(EVERYTHING);
    game.update();
    let expected = cases.map(|(name, _, format)| (name, format, gradient().into_raw()));
    let land = ("land", T::R16Unorm, bytemuck::cast_slice(&heights).to_vec());
    for (name, format, texels) in expected.into_iter().chain([land]) {
        let image = game.load_path(&format!("out/{name}.dds")).unwrap();
        assert_eq!(
            (game.format(&image), data(game.asset(&image))),
            (format, &texels[..]),
            "{name}"
        );
    }
}

#[test]
fn a_picture_is_encoded_again_when_the_settings_or_the_device_allow_more() {
    let folder = Folder::with(&[("a.png", saved(gradient(), Png))]);
    let mut game = headless(&folder, default());
    game.configure(settings(|it| it.always_decode = true));
    let image: Handle<Image> = game.load_path("a.png").unwrap();
    assert!(data(game.asset(&image)).starts_with(&gradient()));
    game.configure(default());
    game.until("BC7", |game| game.format(&image) == T::Bc7RgbaUnormSrgb);
    game.app.insert_resource(DeviceSupport::MINIMAL);
    game.until("the exact texels", |game| data(game.asset(&image)).starts_with(&gradient()));
    game.app.insert_resource(PHONE);
    game.until("ASTC", |game| matches!(game.format(&image), T::Astc { .. }));
}

#[test]
fn a_use_that_changes_nothing_causes_no_second_encoding_and_finds_the_cache() {
    let folder = Folder::with(&[("shown_whole.png", picture(BROWN)), ("other.png", picture(RED))]);
    for is_shown_first in [false, true] {
        let mut game =
            headless(&folder, DdsCompressPlugin::default().with_cache(folder.path("cache")));
        let image = game.server().load("shown_whole.png");
        if !is_shown_first {
            game.wait(image.clone()).unwrap();
        }
        game.app.world_mut().spawn(Sprite::from_image(image.clone()));
        game.wait(image).unwrap();
        (0..3).for_each(|_| game.update());
        assert_eq!(game.app.world().resource::<DdsReloads>().total(), 0);
    }
    assert_eq!(logs::about("shown_whole.png: colour").len(), 1);
    assert_eq!(folder.names_in("cache").len(), 1);
}

#[test]
fn mips_made_from_a_picture_get_anisotropy_and_the_setting_overrules_that_for_any_file() {
    let with_mips = File::bc1().size(8, 8).mips(4).solid(RED);
    let folder = Folder::with(&[
        ("a.png", picture(BROWN)),
        ("mips.dds", with_mips.bytes()),
        ("single.dds", File::bc1().size(8, 8).cube().solid(RED).bytes()),
        ("mixed.dds", with_mips.bytes()),
    ]);
    let mut game = including_all(&folder, Gpu::Full);
    game.config().add_rule("mixed.dds", |settings| {
        let mipmap_filter = ImageFilterMode::Nearest;
        settings.sampler = ImageSampler::Descriptor(ImageSamplerDescriptor {
            mipmap_filter,
            ..ImageSamplerDescriptor::linear()
        });
    });
    game.update();
    let images =
        ["a.png", "mips.dds", "single.dds", "mixed.dds"].map(|name| game.load_path(name).unwrap());
    for (set, expected) in [(None, [8, 1, 1, 1]), (Some(99), [16, 16, 1, 1]), (Some(1), [1; 4])] {
        game.config().settings.anisotropy = set;
        game.until("the samplers", |game| {
            images.each_ref().map(|it| anisotropy_of(game.asset(it))) == expected
        });
    }
}

#[test]
fn keep_mips_overrules_what_an_atlas_asks_for_and_another_tools_mips_always_stay() {
    let folder = Folder::with(&[("a.png", picture(BROWN)), ("theirs.dds", dds(RED))]);
    let mut game = headless(&folder, default());
    let images = ["a.png", "theirs.dds"].map(|name| game.load_path::<Image>(name).unwrap());
    for image in images.clone() {
        game.app.world_mut().spawn(Sprite {
            image,
            rect: Some(Rect::new(0.0, 0.0, 4.0, 4.0)),
            ..default()
        });
    }
    for (keep_mips, expected) in [(false, [1, 4]), (true, [5, 4])] {
        game.config().settings.keep_mips = keep_mips;
        let mips = |game: &Game| {
            images.each_ref().map(|it| game.asset(it).texture_descriptor.mip_level_count)
        };
        game.until("the mips", |game| mips(game) == expected);
    }
}

#[test]
fn a_cursor_gets_one_level_of_rgba8_and_bevy_is_told_to_look_again() {
    let folder = Folder::with(&[("a.png", saved(gradient(), Png)), ("b.dds", dds(RED))]);
    let mut game = headless(&folder, default());
    for (name, texels) in [("a.png", gradient().into_raw()), ("b.dds", RED.repeat(64))] {
        let handle: Handle<Image> = game.load_path(name).unwrap();
        let cursor = CustomCursorImage { handle: handle.clone(), ..default() };
        let window =
            game.app.world_mut().spawn(CursorIcon::Custom(CustomCursor::Image(cursor))).id();
        let changed_at = |game: &Game| {
            game.app.world().entity(window).get_ref::<CursorIcon>().unwrap().last_changed()
        };
        let spawned_at = changed_at(&game);
        game.until("a change of the cursor", |game| changed_at(game) != spawned_at);
        assert_eq!(data(game.asset(&handle)), texels, "{name}");
    }
}

#[test]
fn a_relative_cache_lies_beside_the_assets_wherever_the_game_is_started() {
    const NAME: &str =
        "listening::a_relative_cache_lies_beside_the_assets_wherever_the_game_is_started";
    if std::env::var_os("BEVY_DDS_IS_CHILD").is_some() {
        let folder = Folder::with(&[("a.png", picture(BROWN))]);
        headless(&folder, DdsCompressPlugin::default().with_cache("cache"))
            .format_and_mips("a.png");
        return;
    }
    let folder = Folder::with(&[("game/assets/.keep", vec![]), ("elsewhere/.keep", vec![])]);
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", NAME]).current_dir(folder.path("elsewhere"));
    child.env("BEVY_DDS_IS_CHILD", "1").env("BEVY_ASSET_ROOT", folder.path("game"));
    assert!(child.output().unwrap().status.success());
    assert_eq!((folder.names_in("game/cache").len(), folder.names_in("elsewhere").len()), (1, 1));
}

/// Keeps the handle of each texture.
#[derive(Clone, Default)]
struct Collector(Arc<Mutex<Vec<Handle<Image>>>>);

impl GltfExtensionHandler for Collector {
    fn dyn_clone(&self) -> Box<dyn ErasedGltfExtensionHandler> {
        Box::new(self.clone())
    }

    fn on_texture(&mut self, _: &bevy::gltf::gltf::Texture, texture: Handle<Image>) {
        self.0.lock().unwrap().push(texture);
    }
}

/// This also fails if Bevy changes what `src/plugin/workarounds/holders.rs` relies on.
#[test]
fn another_handler_gets_the_picture_for_each_texture_that_shares_it() {
    let material = json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) }, "emissiveTexture": slot(1) });
    let mut model = lit(material, vec![json!({ "uri": data_uri("image/png", &picture(BROWN)) })]);
    model["textures"] = json!([{ "source": 0 }, { "source": 0 }]);
    let folder = Folder::with(&[("a.gltf", model.to_string().into())]);
    let (mut game, collector) = (including_all(&folder, Gpu::Full), Collector::default());
    let handlers = game.app.world().resource::<GltfExtensionHandlers>().0.clone();
    handlers.write_blocking().push(Box::new(collector.clone()));
    let _model: Handle<Gltf> = game.load_path("a.gltf").unwrap();
    let textures = collector.0.lock().unwrap().clone();
    assert_eq!(textures.len(), 2);
    for texture in textures {
        assert!(game.format(&texture) == T::Bc7RgbaUnormSrgb && game.shows(&texture, BROWN));
    }
}

#[test]
fn the_fallback_that_bevy_shows_in_place_of_basis_is_compressed() {
    let colored = json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } });
    let images = [("image/png", picture(BROWN)), ("image/ktx2", b"\xabKTX 20\xbb".to_vec())];
    let mut model =
        lit(colored, images.map(|(kind, bytes)| json!({ "uri": data_uri(kind, &bytes) })).into());
    model["textures"] =
        json!([{ "source": 0, "extensions": { "KHR_texture_basisu": { "source": 1 } } }]);
    let folder = Folder::with(&[("a.gltf", model.to_string().into())]);
    folder.run("convert a.gltf b.gltf", 0, &["1 colour"]);
    let mut game = including_all(&folder, Gpu::Full);
    for name in ["a.gltf", "b.gltf"] {
        let color = material(&mut game, name).base_color_texture.unwrap();
        assert!(game.format(&color) == T::Bc7RgbaUnormSrgb && game.shows(&color, BROWN), "{name}");
    }
}
