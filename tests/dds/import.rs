//! Textures that a game's own loaders hand over.

use bevy::{image::ImageSampler, prelude::*};
use bevy_dds::{ColorSpace, DdsPlugin, DeviceSupport, adapt_image, decode_image};
use wgpu::{TextureFormat as T, TextureViewDimension as View, util::TextureDataOrder};

use crate::support::{archive::*, *};

fn solid(color: [u8; 4]) -> File {
    File::bc1().size(16, 16).mips(5).solid(color)
}

/// A DDS file, a packed one, and bare blocks.
fn hero() -> Vec<u8> {
    let packed = packing::zstd(&solid(GREEN).bytes());
    archive(&[("skin", solid(RED).bytes()), ("hair", packed), ("eyes", solid(BLUE).data)])
}

fn images_of(game: &mut Game, name: &str) -> (Handle<Archive>, Vec<Handle<Image>>) {
    let archive: Handle<Archive> = game.load_path(name).unwrap();
    let images = game.asset(&archive).images.clone();
    (archive, images)
}

fn widths(game: &Game, images: &[Handle<Image>]) -> Vec<u32> {
    images.iter().map(|image| game.asset(image).width()).collect()
}

fn skip_mips(game: &mut Game, count: u32) {
    game.config().settings.skip_mips = count;
    game.settle();
}

#[test]
fn imported_textures_show_on_both_devices_and_follow_the_quality_without_a_reload_of_their_archive()
{
    for gpu in Gpu::BOTH {
        let mut game = Game::importing(gpu);
        game.write("hero.pak", hero());
        let (archive, images) = images_of(&mut game, "hero.pak");
        let pictures = Vec::from_iter(images.iter().map(|image| game.film_unlit(image)));
        // A reload of the archive would undo this.
        game.app
            .world_mut()
            .resource_mut::<Assets<Archive>>()
            .get_mut(&archive)
            .unwrap()
            .images
            .clear();
        for (skip, runs) in [(0, 1), (2, 2), (1, 3)] {
            skip_mips(&mut game, skip);
            assert_eq!((widths(&game, &images), game.loader_runs()), (vec![16 >> skip; 3], runs));
            for (picture, color) in pictures.iter().zip([RED, GREEN, BLUE]) {
                game.until_shown(picture, color);
            }
        }
        assert!(game.asset(&archive).images.is_empty());
        assert_eq!(logs::about("bevy_dds/rerun"), [""; 0]);
        assert!(images.iter().all(|it| game.asset(it).is_compressed() == (gpu == Gpu::Full)));
    }
}

#[test]
fn every_texture_of_an_archive_that_loads_over_many_frames_follows_the_quality() {
    let mut game = Game::importing(Gpu::None);
    let labels = Vec::from_iter((0..3000).map(|number| number.to_string()));
    game.write(
        "many.pak",
        archive(&Vec::from_iter(labels.iter().map(|it| (&**it, solid(RED).data)))),
    );
    let loading = game.server().load::<Archive>("many.pak");
    // Without a pause, so that a frame falls into every moment of an import.
    while game.server().load_state(&loading).is_loading() {
        game.update();
    }
    let (_archive, images) = images_of(&mut game, "many.pak");
    skip_mips(&mut game, 1);
    assert_eq!((widths(&game, &images), game.loader_runs()), (vec![8; 3000], 2));
}

#[test]
fn an_import_gives_the_image_that_the_path_gives_and_follows_the_quality() {
    let mut game = Game::importing(Gpu::Weak);
    let files = [solid(RED), File::dx10(Dxgi::BC7_UNorm).size(8, 8).mips(3).cube().random(1)];
    for (number, file) in files.iter().enumerate() {
        let [by_path, imported @ ..] = ["dds", "tex", "tex2"]
            .map(|extension| game.load_as(&format!("{number}.{extension}"), file));
        for skip in [0, 1] {
            skip_mips(&mut game, skip);
            assert!(imported.iter().all(|it| game.asset(it) == game.asset(&by_path)));
        }
    }
}

#[test]
fn rules_match_an_imported_texture_by_its_archive_or_its_label() {
    let mut game = Game::importing(Gpu::None);
    game.write("hero.pak", hero());
    let (_archive, images) = images_of(&mut game, "hero.pak");
    game.config()
        .add_rule("*.pak", |settings| settings.skip_mips = 1)
        .add_rule("hero.pak#hair", |settings| settings.skip_mips = 2)
        .add_rule("*#EYES", |settings| settings.color_space = ColorSpace::Linear);
    game.settle();
    assert_eq!(widths(&game, &images), [8, 4, 8]);
    assert_eq!(game.format(&images[2]), T::Rgba8Unorm);
}

#[test]
fn the_loader_runs_again_with_the_settings_of_its_meta_or_its_load() {
    let mut game = Game::importing(Gpu::None);
    game.write("by_meta.bin", hero());
    game.write_meta("by_meta.bin", ArchiveLoader::type_path(), "1");
    game.write("by_load.pak", hero());
    game.write("by_type.unknown", hero());
    let with_settings =
        game.server().load_builder().with_settings(|it: &mut usize| *it = 2).load("by_load.pak");
    let _held = game.wait::<Archive>(with_settings).unwrap();
    // Only the images are held of the other two.
    let firsts = ["by_meta.bin", "by_load.pak", "by_type.unknown"]
        .map(|name| images_of(&mut game, name).1.swap_remove(0));
    skip_mips(&mut game, 1);
    game.until("the reloads", |game| widths(game, &firsts) == [8; 3]);
    assert_eq!(firsts.map(|it| data(game.asset(&it))[..4].to_vec()), [GREEN, BLUE, RED]);
}

#[test]
fn other_data_reloads_an_archive_that_is_held_and_otherwise_the_images_stay() {
    let mut game = Game::importing(Gpu::None);
    let swapped = archive(&[("skin", solid(GREEN).bytes())]);
    for (name, bytes, cause) in
        [("swapped.pak", &swapped, "other data"), ("cut.pak", &vec![], "EOF")]
    {
        game.write(name, hero());
        skip_mips(&mut game, 0);
        let images = images_of(&mut game, name).1;
        game.until("the end of the archive", |game| game.server().get_path_id(name).is_none());
        game.write(name, bytes);
        skip_mips(&mut game, 1);
        assert_eq!(
            (widths(&game, &images), &data(game.asset(&images[0]))[..4]),
            (vec![16; 3], &RED[..])
        );
        assert_mentions(&logs::about(name).concat(), &["stay as they are", cause]);
    }
    game.write("held.pak", hero());
    let (_archive, images) = images_of(&mut game, "held.pak");
    game.write("held.pak", swapped);
    skip_mips(&mut game, 2);
    game.until("the reload", |game| data(game.asset(&images[0])) == GREEN.repeat(21));
}

#[test]
fn an_image_in_a_glb_follows_the_quality_after_an_edit_that_moved_it() {
    let mut game = Game::new(Gpu::Full);
    game.write("moved.glb", model::glb(&solid(RED).bytes()));
    let image: Handle<Image> = game.load_path("moved.glb#Texture0").unwrap();
    game.write("moved.glb", model::glb(&File::bc1().size(512, 512).mips(3).solid(GREEN).bytes()));
    skip_mips(&mut game, 1);
    assert_eq!(
        (game.asset(&image).width(), &data(game.asset(&image))[..8]),
        (256, &bc1_block(GREEN)[..])
    );
}

#[test]
fn an_imported_sprite_is_decoded_once_it_is_pickable() {
    let mut game = Game::importing(Gpu::Full);
    game.write("hero.pak", hero());
    let (_archive, images) = images_of(&mut game, "hero.pak");
    game.app.world_mut().spawn((Sprite::from_image(images[2].clone()), Pickable::default()));
    game.settle();
    assert_eq!(game.asset(&images[2]).get_color_at(1, 1).unwrap(), Color::srgb(0.0, 0.0, 1.0));
    assert!(game.asset(&images[0]).is_compressed());
}

#[test]
fn an_import_waits_for_the_device_and_says_so_if_there_is_no_plugin() {
    let mut early = None;
    let mut game = Game::build(|app, folder| {
        std::fs::write(folder.join("a.tex"), solid(RED).bytes()).unwrap();
        app.add_plugins((DdsPlugin, Gpu::Full.plugins(folder), add_loaders));
        early = Some(app.world().resource::<AssetServer>().load("a.tex"));
    });
    let image = game.wait(early.unwrap()).unwrap();
    assert_eq!(game.format(&image), T::Bc1RgbaUnormSrgb);

    let mut game =
        Game::build(|app, folder| _ = app.add_plugins((Gpu::None.plugins(folder), add_loaders)));
    game.write("a.tex", solid(RED).bytes());
    assert_mentions(&game.load_path::<Image>("a.tex").unwrap_err(), &["needs `DdsPlugin`"]);
}

#[test]
fn an_import_is_held_to_the_limits() {
    let mut game = Game::importing(Gpu::None);
    game.configure(settings(|settings| settings.limits.max_side = 8));
    game.write("big.pak", archive(&[("eyes", solid(BLUE).data)]));
    assert_mentions(&game.load_path::<Archive>("big.pak").unwrap_err(), &["max_side"]);
}

#[test]
fn bare_blocks_adapt_as_their_file_decodes_in_either_order_of_their_data() {
    let file = File::dx10(Dxgi::BC3_UNorm).size(16, 8).mips(3).array(3).random(2);
    let by_layer = described(T::Bc3RgbaUnormSrgb, [16, 8, 3], 3, file.data.clone());
    let levels = [0..128, 128..160, 160..176];
    let by_mip = levels.iter().flat_map(|level| file.data.chunks(176).map(|it| &it[level.clone()]));
    let mut by_mip = described(T::Bc3RgbaUnormSrgb, [16, 8, 3], 3, Vec::from_iter(by_mip).concat());
    by_mip.data_order = TextureDataOrder::MipMajor;
    for (device, skip) in
        [(DeviceSupport::MINIMAL, 0), (DeviceSupport::MINIMAL, 1), (EVERYTHING, 1)]
    {
        let settings = settings(|settings| settings.skip_mips = skip);
        let expected = decode_image(&file.bytes(), &settings, &device).unwrap();
        for image in [&by_layer, &by_mip] {
            assert!(adapt_image(image.clone(), &settings, &device).unwrap() == expected);
        }
    }
    for image in [by_layer, by_mip] {
        let (buffer, order) = (data(&image).as_ptr(), image.data_order);
        let adapted = adapt_image(image, &default(), &EVERYTHING).unwrap();
        assert_eq!((data(&adapted).as_ptr(), adapted.data_order), (buffer, order));
    }
}

#[test]
fn an_adapted_image_keeps_its_colour_space_sampler_and_view_unless_the_settings_say_otherwise() {
    let mut linear = described(T::Bc1RgbaUnorm, [4, 4, 1], 1, bc1_block(RED).into());
    linear.sampler = ImageSampler::nearest();
    linear.texture_view_descriptor.get_or_insert_default().dimension = Some(View::D2Array);
    let adapt = |settings| {
        let image = adapt_image(linear.clone(), &settings, &DeviceSupport::MINIMAL).unwrap();
        (image.texture_descriptor.format, view_of(&image), image.sampler)
    };
    assert_eq!(adapt(default()), (T::Rgba8Unorm, Some(View::D2Array), ImageSampler::nearest()));
    let other =
        settings(|it| (it.color_space, it.sampler) = (ColorSpace::Srgb, ImageSampler::linear()));
    assert_eq!(adapt(other), (T::Rgba8UnormSrgb, Some(View::D2Array), ImageSampler::linear()));
}

#[test]
fn a_descriptor_that_does_not_fit_its_data_is_an_error_that_says_how() {
    let bc7 = |size, mips, len| described(T::Bc7RgbaUnorm, size, mips, vec![0; len]);
    let mut cube = bc7([4, 4, 5], 1, 80);
    cube.texture_view_descriptor.get_or_insert_default().dimension = Some(View::Cube);
    for (image, words) in [
        (bc7([8, 8, 1], 2, 64), "needs 80 bytes but it has 64"),
        (bc7([8, 8, 1], 1, 80), "needs 64 bytes but it has 80"),
        (bc7([u32::MAX; 3], 32, 16), "but it has 16"),
        (bc7([0, 4, 1], 1, 0), "0x4x1"),
        (bc7([4, 4, 1], 0, 16), "0 mips"),
        (bc7([4, 4, 1], 40, 16), "40 mips"),
        (cube, "six square faces"),
        (Image { data: None, ..default() }, "no data"),
        (described(T::Depth32Float, [1; 3], 1, vec![0; 4]), "Depth32Float"),
        (described(T::NV12, [2, 2, 1], 1, vec![0; 6]), "NV12"),
    ] {
        assert_eq!(bevy_dds::alpha_of(&image).filter(|_| image.is_compressed()), None);
        assert_mentions(
            &bevy_dds::make_array(&[&image, &Image::default()]).unwrap_err().to_string(),
            &["layer"],
        );
        assert_mentions(
            &adapt_image(image, &default(), &EVERYTHING).unwrap_err().to_string(),
            &[words],
        );
    }
}

#[test]
fn eac_is_decoded_as_a_phone_samples_it() {
    with_swiftshader(|| {
        let mut game = Game::new(Gpu::Phone);
        for format in [T::EacR11Unorm, T::EacR11Snorm, T::EacRg11Unorm, T::EacRg11Snorm] {
            let mut blocks = vec![0; 64 * 8 * usize::from(format.components())];
            fastrand::Rng::with_seed(3).fill(&mut blocks);
            let image = described(format, [32, 32, 1], 1, blocks);
            let decoded = adapt_image(image.clone(), &default(), &DeviceSupport::MINIMAL).unwrap();
            assert!(!decoded.is_compressed());
            let [theirs, ours] = [image, decoded].map(|it| game.add(it)).map(|it| game.read(&it));
            // SwiftShader gives signed values the bias of unsigned ones.
            let mut texels = theirs[0].texels.iter().zip(&ours[0].texels);
            assert!(texels.all(|(theirs, ours)| is_near(*theirs, *ours, 0.02)), "{format:?}");
        }
    });
}
