//! Arrays that a game builds of separate images.

use bevy::prelude::*;
use bevy_dds::{DdsError, make_array};
use wgpu::{TextureFormat as T, TextureViewDimension as View};

use crate::{shapes::mark, support::*};

/// Builds the array, and checks on the GPU that each of its levels reads as that of its image did.
#[track_caller]
fn stack(game: &mut Game, layers: &[Handle<Image>]) -> (T, u32, u32) {
    let array = make_array(&Vec::from_iter(layers.iter().map(|it| game.asset(it)))).unwrap();
    assert_eq!(view_of(&array), Some(View::D2Array));
    let (descriptor, array) = (array.texture_descriptor.clone(), game.add(array));
    let (levels, mut next) = (game.read(&array), 0);
    for layer in layers {
        let own = game.read(layer);
        let top = own.iter().position(|level| level.size.x == levels[0].size.x).unwrap();
        for (level, own) in levels.iter().zip(&own[top..]) {
            let found = &level.texels[next * (own.size.x * own.size.y) as usize..];
            let wrong = own.texels.iter().zip(found).find(|(a, b)| {
                !is_near(**a, **b, 0.01 * a.iter().fold(1.0, |most, it| it.abs().max(most)))
            });
            assert_eq!(wrong, None, "layer {next} of {:?} at {}", descriptor.format, level.size);
        }
        next += own[0].size.z as usize;
    }
    assert_eq!(next as u32, descriptor.size.depth_or_array_layers);
    (descriptor.format, descriptor.size.width, descriptor.mip_level_count)
}

fn random(format: Dxgi) -> File {
    File::dx10(format).size(16, 16).mips(5).random(format as u64)
}

#[test]
fn layers_keep_their_compression_and_the_mips_that_all_have() {
    for (gpu, format) in [(Gpu::Full, T::Bc1RgbaUnormSrgb), (Gpu::Weak, T::Rgba8UnormSrgb)] {
        let mut game = Game::new(gpu);
        let files = [
            File::bc1().size(64, 32).mips(7).random(1),
            File::bc1().size(16, 8).mips(5).random(2),
            File::bc1().size(32, 16).mips(4).array(2).random(3),
        ];
        let layers = files.map(|file| game.load(&file));
        assert_eq!(stack(&mut game, &layers), (format, 16, 3));
    }
}

#[test]
fn mixed_formats_are_widened_where_that_loses_nothing_and_otherwise_decoded() {
    use Dxgi::*;
    let mut game = Game::new(Gpu::Full);
    game.configure(settings(|settings| settings.color_space = bevy_dds::ColorSpace::Linear));
    let four_colors = || {
        random(BC1_UNorm).painted(|_, mip| [0x34, 0xf2, 0x78, 0x16, 0x1b, 0xe4, 0x6c, mip as u8])
    };
    let ones = |format| random(format).painted(|_, _| [0, 0x3c]);
    for (files, format) in [
        ([four_colors(), random(BC3_UNorm)], T::Bc3RgbaUnorm),
        ([random(BC2_UNorm), four_colors()], T::Bc2RgbaUnorm),
        ([random(BC1_UNorm), random(BC3_UNorm)], T::Rgba8Unorm),
        ([random(BC4_UNorm), random(BC5_UNorm)], T::Bc5RgUnorm),
        ([random(BC5_SNorm), random(BC4_SNorm)], T::Bc5RgSnorm),
        ([random(BC5_UNorm), random(B8G8R8A8_UNorm)], T::Rgba8Unorm),
        ([random(R8_SNorm), random(R8G8B8A8_SNorm)], T::Rgba8Snorm),
        ([random(R8_UNorm), random(R16G16_UNorm)], T::Rg16Unorm),
        ([random(R8_UNorm), random(R8G8_SNorm)], T::Rg16Float),
        ([ones(R16G16B16A16_Float), random(R9G9B9E5_SharedExp)], T::Rgba16Float),
        ([ones(R32_Float), random(R10G10B10A2_UNorm)], T::Rgba32Float),
    ] {
        let layers = files.map(|file| game.load(&file));
        assert_eq!(stack(&mut game, &layers), (format, 16, 5));
    }
}

#[test]
fn a_phones_formats_are_widened_or_decoded_too() {
    with_swiftshader(|| {
        let mut game = Game::new(Gpu::Phone);
        game.configure(settings(|it| {
            (it.recompress, it.color_space) = (true, bevy_dds::ColorSpace::Linear)
        }));
        let etc = |code, bytes| File::four_cc(code, [4, 4, bytes]).size(16, 16).mips(5).random(1);
        for (files, format) in [
            ([random(Dxgi::BC4_UNorm), random(Dxgi::BC5_UNorm)], T::EacRg11Unorm),
            ([random(Dxgi::BC4_SNorm), random(Dxgi::BC5_SNorm)], T::EacRg11Snorm),
            ([etc(b"ETC2", 8), etc(b"ETCA", 16)], T::Etc2Rgba8Unorm),
            ([random(Dxgi::BC5_UNorm), random(Dxgi::BC3_UNorm)], T::Rgba8Unorm),
        ] {
            let layers = files.map(|file| game.load(&file));
            assert_eq!(stack(&mut game, &layers), (format, 16, 5));
        }
    });
}

#[cfg(feature = "cli")]
#[test]
fn pictures_that_were_compressed_at_load_stack_on_every_device() {
    use crate::support::{folder::*, painted_model::art, processing::saved};
    let pixel_art = saved(pictures::noise(64), image::ImageFormat::Png);
    let large = saved(flat(128, BLUE), image::ImageFormat::Png);
    let folder = Folder::with(&[("a.png", art("holes")), ("b.png", large), ("c.png", pixel_art)]);
    with_swiftshader(|| {
        for gpu in [Gpu::Full, Gpu::Weak, Gpu::Phone] {
            let plugin = bevy_dds::DdsCompressPlugin::default().include("*");
            let mut game = Game::compressing(&folder, gpu, plugin);
            let layers = ["a.png", "b.png", "c.png"].map(|name| game.load_path(name).unwrap());
            let (format, _, mips) = stack(&mut game, &layers[..2]);
            assert_eq!((format.is_compressed(), mips), (gpu != Gpu::Weak, 7));
            assert_eq!(stack(&mut game, &layers), (T::Rgba8UnormSrgb, 64, 7));
        }
    });
}

#[test]
fn what_cannot_be_made_equal_is_an_error_that_names_the_layer() {
    let image = |file: File| decode(&file.random(1), &EVERYTHING).unwrap();
    let first = image(File::dx10(Dxgi::R8_UNorm).size(8, 8));
    for (other, words) in [
        (image(File::dx10(Dxgi::R8_UNorm).size(16, 16)), "16x16 and has no mip of 8x8"),
        (image(File::dx10(Dxgi::R8_UNorm).size(32, 8).mips(6)), "no mip of 8x8"),
        (image(File::bc1().size(8, 8)), "all as sRGB or all as linear"),
        (image(File::dx10(Dxgi::R8_UInt).size(8, 8)), "integers"),
        (image(File::dx10(Dxgi::R8_UNorm).size(8, 8).volume(2)), "volume"),
        (Image { data: None, ..first.clone() }, "MAIN_WORLD"),
    ] {
        let error = make_array(&[&first, &first, &other]).unwrap_err();
        assert!(matches!(error, DdsError::UnsuitableLayer { layer: 2, .. }), "{error}");
        assert_mentions(&error.to_string(), &["layer 2", words]);
    }
    assert_mentions(&make_array(&[]).unwrap_err().to_string(), &["at least one"]);
}

/// Those numbers of layers are taken for a 2D texture and for cubes.
#[test]
fn an_array_of_one_six_or_twelve_layers_can_be_sampled_on_gl() {
    let mut game = Game::new(Gpu::Gl);
    let [red, green] = [RED, GREEN].map(|it| game.load(&File::bc1().size(8, 8).mips(4).solid(it)));
    for count in [1, 6, 12] {
        let mut layers = vec![game.asset(&red); count - 1];
        layers.push(game.asset(&green));
        let array = game.add(make_array(&layers).unwrap());
        assert_eq!(
            game.read_layer(&array, count as u32 - 1),
            [0.0, 1.0, 0.0, 1.0],
            "{count} layers"
        );
    }
}

#[test]
fn appending_the_data_of_other_images_to_a_clone_of_the_first_gives_the_right_array() {
    let mut game = Game::new(Gpu::Full);
    // With three levels, the data is as long as that of one tall picture.
    for ([width, height, mips], by_reinterpreting) in
        [[16, 16, 5], [16, 16, 3], [16, 32, 3], [32, 16, 6]]
            .into_iter()
            .flat_map(|size| [(size, false), (size, true)])
    {
        let layer = |layer| {
            File::bc1().size(width, height).mips(mips).painted(|_, mip| bc1_block(mark(layer, mip)))
        };
        let [first, others @ ..] = [0, 1, 2].map(|number| game.load(&layer(number)));
        let mut array = game.asset(&first).clone();
        array.data.as_mut().unwrap().extend(others.iter().flat_map(|it| data(game.asset(it))));
        if by_reinterpreting {
            array.texture_descriptor.size.height *= 3;
            array.reinterpret_stacked_2d_as_array(3).unwrap();
        } else {
            array.texture_descriptor.size.depth_or_array_layers = 3;
        }
        let array = game.add(array);
        let levels = game.read(&array);
        assert_eq!(levels.len() as u32, mips);
        for (mip, layer) in (0..mips).flat_map(|mip| (0..3).map(move |layer| (mip, layer))) {
            let expected = mark(layer, mip).map(|it| f32::from(it) / 255.0);
            assert!(
                is_near(levels[mip as usize].at(0, 0, layer), expected, 0.03),
                "{width}x{height}, {mips} mips"
            );
        }
    }
}
