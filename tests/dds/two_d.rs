//! The settings for 2D habits: a single level of RGBA8, and flipping.

use bevy::{image::ImageArrayLayout, prelude::*};
use bevy_dds::{ColorSpace, DeviceSupport, decode_image};
use fastrand::Rng;
use half::f16;
use wgpu::TextureFormat as T;

use crate::support::{generate::assert_sound, *};

#[test]
fn every_format_can_be_one_level_of_rgba8_that_reads_as_the_gpu_would() {
    let (mut game, mut rng) = (Game::new(Gpu::Full), Rng::with_seed(1));
    let single = settings(|settings| {
        (settings.single_rgba8, settings.color_space) = (true, ColorSpace::Linear)
    });
    let files: Vec<_> =
        generate::formats().iter().map(|format| generate::file(format, &mut rng).bytes()).collect();
    for (bytes, handle) in files.iter().zip(game.load_all(files.clone())) {
        let (handle, image) = (handle.unwrap(), decode_image(bytes, &single, &EVERYTHING).unwrap());
        assert_sound(&image);
        assert_eq!(
            (image.texture_descriptor.format, image.texture_descriptor.mip_level_count),
            (T::Rgba8Unorm, 1)
        );

        let format = game.format(&handle);
        let name = format!("{format:?}");
        let expected = |channel: usize, value: f32| match () {
            _ if channel >= format.components().into() => value * 255.0,
            _ if name.ends_with("Snorm") => value * 127.5 + 127.5,
            _ if name.ends_with("int") => value,
            _ => value * 255.0,
        };
        for (sampled, ours) in game.read(&handle)[0].texels.iter().zip(data(&image).chunks(4)) {
            for channel in (0..4).filter(|&channel| !sampled[channel].is_nan()) {
                let expected = expected(channel, sampled[channel]).clamp(0.0, 255.0);
                let tolerance = if format.is_compressed() { 3.5 } else { 0.6 };
                assert!(
                    (f32::from(ours[channel]) - expected).abs() < tolerance,
                    "{name}: {ours:?} for {sampled:?}"
                );
            }
        }
    }
}

#[test]
fn light_that_is_stored_as_floats_looks_the_same_as_rgba8() {
    let halves = [0.216, 0.0, 4.0, 0.5].map(|channel| f16::from_f32(channel).to_le_bytes());
    let file = File::dx10(Dxgi::R16G16B16A16_Float).with(halves.concat());
    let image = decode_image(
        &file.bytes(),
        &settings(|settings| settings.single_rgba8 = true),
        &EVERYTHING,
    )
    .unwrap();
    assert_eq!(
        (image.texture_descriptor.format, data(&image)),
        (T::Rgba8UnormSrgb, &[128, 0, 255, 128][..])
    );
}

#[test]
fn bevy_builds_an_atlas_of_bc_files() {
    let mut game = Game::new(Gpu::Full);
    game.config().add_rule("tiles/*", |settings| settings.single_rgba8 = true);
    game.update();
    let bc4 = File::dx10(Dxgi::BC4_UNorm).size(4, 4).with([255, 255, 0, 0, 0, 0, 0, 0]);
    let files = [
        (File::bc1().size(8, 8).mips(4).solid(GREEN), GREEN),
        (File::bc1().size(4, 12).mips(2).solid(BLUE), BLUE),
        (bc4, RED),
    ];
    let tiles: Vec<_> = files
        .iter()
        .zip(0..)
        .map(|((file, _), i)| game.load_as(&format!("tiles/{i}.dds"), file))
        .collect();

    let mut builder = TextureAtlasBuilder::default();
    tiles.iter().for_each(|tile| _ = builder.add_texture(Some(tile.id()), game.asset(tile)));
    let (layout, sources, image) = builder.build().unwrap();
    let (layout, image) = (game.add(layout), game.add(image));
    for (tile, (_, color)) in tiles.iter().zip(files) {
        let sprite =
            Sprite::from_atlas_image(image.clone(), sources.handle(layout.clone(), tile).unwrap());
        let picture =
            game.film(Camera2d, Sprite { custom_size: Some(Vec2::splat(16.0)), ..sprite });
        game.until_shown(&picture, color);
    }
}

#[test]
fn every_format_and_shape_flips_to_the_same_texels_on_every_device() {
    let mut rng = Rng::with_seed(2);
    let files: Vec<_> =
        generate::formats().iter().map(|format| generate::file(format, &mut rng).bytes()).collect();
    let upright = settings(|settings| settings.always_decode = true);
    let flipped =
        settings(|settings| (settings.always_decode, settings.flip_vertically) = (true, true));
    for bytes in &files {
        let [upright, flipped] = [&upright, &flipped]
            .map(|settings| decode_image(bytes, settings, &EVERYTHING).unwrap());
        assert_eq!(upright.texture_descriptor, flipped.texture_descriptor);
        assert!(data(&flipped) == upside_down(&upright), "{:?}", upright.texture_descriptor);
    }
}

/// The bytes of an image without compression, with the rows of each surface reversed.
fn upside_down(image: &Image) -> Vec<u8> {
    let (descriptor, mut rest, mut flipped) = (&image.texture_descriptor, data(image), Vec::new());
    for _ in 0..descriptor.array_layer_count() {
        for size in
            (0..descriptor.mip_level_count).map(|mip| descriptor.mip_level_size(mip).unwrap())
        {
            let row = (size.width * descriptor.format.block_copy_size(None).unwrap()) as usize;
            for _ in 0..size.depth_or_array_layers / descriptor.array_layer_count() {
                flipped.extend(
                    rest.split_off(..row * size.height as usize)
                        .unwrap()
                        .chunks(row)
                        .rev()
                        .flatten(),
                );
            }
        }
    }
    flipped
}

#[test]
fn bc1_to_bc5_flip_without_being_decoded_where_the_height_allows() {
    let (mut upright, mut flipped) = (Game::new(Gpu::Full), Game::new(Gpu::Full));
    flipped.configure(settings(|settings| settings.flip_vertically = true));
    use Dxgi::*;
    for format in [BC1_UNorm, BC2_UNorm, BC3_UNorm, BC4_UNorm, BC4_SNorm, BC5_UNorm, BC7_UNorm] {
        // The heights of the mips are 16 to 1; 12 and 6; and 24 and 12.
        for (height, mips, allows) in [(16, 5, true), (12, 2, false), (24, 2, true)] {
            let file = File::dx10(format).size(8, height).mips(mips).array(2).random(1);
            let (a, b) = (upright.load(&file), flipped.load(&file));
            assert_eq!(flipped.asset(&b).is_compressed(), allows && format != BC7_UNorm);
            let tolerance = if flipped.asset(&b).is_compressed() { 0.0 } else { 0.02 };
            for (a, b) in upright.read(&a).iter().zip(flipped.read(&b)) {
                let mut places = (0..a.size.element_product())
                    .map(|i| (i % a.size.x, i / a.size.x % a.size.y, i / a.size.x / a.size.y));
                assert!(
                    places.all(|(x, y, layer)| is_near(
                        a.at(x, y, layer),
                        b.at(x, a.size.y - 1 - y, layer),
                        tolerance
                    )),
                    "{format:?} {height}"
                );
            }
        }
    }
}

#[test]
fn a_file_of_many_pieces_flips_as_a_whole_and_before_it_is_cut_into_layers() {
    let mut game = Game::new(Gpu::None);
    game.configure(settings(|settings| settings.flip_vertically = true));
    let file = File::bc1().size(1024, 522).mips(2).random(1);
    let handle = game.load(&file);
    assert!(
        data(game.asset(&handle)) == upside_down(&decode(&file, &DeviceSupport::MINIMAL).unwrap())
    );

    let sheet = File::rgba8().size(1, 2).with([RED, GREEN].concat()).bytes();
    let layers = game.load_with(sheet, |settings| {
        settings.array_layout = Some(ImageArrayLayout::RowCount { rows: 2 })
    });
    assert_eq!(data(game.asset(&layers.unwrap())), [GREEN, RED].concat());
}
