//! Each field of Bevy's `ImageLoaderSettings`.

use bevy::{
    asset::RenderAssetUsages,
    image::{ImageArrayLayout, ImageFormat, ImageFormatSetting, ImageSampler},
    prelude::*,
};
use wgpu::TextureFormat as T;

use crate::support::*;

#[test]
fn colour_space_sampler_and_usage_apply_as_to_a_png() {
    let mut game = Game::new(Gpu::None);
    let files = [File::rgba8().size(2, 2).solid(RED).bytes(), png(RED)];
    let [dds, png] = files.map(|bytes| {
        let handle = game.load_with(bytes, |settings| {
            settings.format = ImageFormatSetting::Guess;
            settings.is_srgb = false;
            settings.sampler = ImageSampler::nearest();
            settings.asset_usage = RenderAssetUsages::MAIN_WORLD;
        });
        game.asset(&handle.unwrap()).clone()
    });
    assert_eq!(dds.texture_descriptor.format, T::Rgba8Unorm);
    assert_eq!(
        Image {
            texture_descriptor: wgpu_types::TextureDescriptor {
                label: None,
                ..dds.texture_descriptor.clone()
            },
            ..dds
        },
        png
    );
}

#[test]
fn format_overrides_the_extension() {
    let mut game = Game::new(Gpu::None);
    let named = |format| {
        move |settings: &mut bevy::image::ImageLoaderSettings| {
            settings.format = ImageFormatSetting::Format(format)
        }
    };
    let handle = game.load_with(png(GREEN), named(ImageFormat::Png)).unwrap();
    assert_eq!(data(game.asset(&handle)), [GREEN; 4].concat());
    // Bevy only has this name with its own feature, as in `scripts/check-all`.
    if let Some(dds) = ImageFormat::from_extension("dds") {
        let handle = game.load_with(File::bc1().solid(BLUE).bytes(), named(dds)).unwrap();
        assert_eq!(data(game.asset(&handle)), BLUE);
    }
}

#[test]
fn texture_format_relabels_the_texels_and_has_its_own_fallback() {
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        let mut load = |file: File, format| {
            game.load_with(file.bytes(), move |settings| settings.texture_format = Some(format))
        };
        let snorm = load(File::dx10(Dxgi::R16_UInt).with([0x01, 0x80]), T::R16Snorm).unwrap();
        let linear = load(File::bc1().size(4, 4).solid(RED), T::Bc1RgbaUnorm).unwrap();
        for unsuitable in
            [T::Rgba16Float, T::Depth32Float, T::Bc7RgbaUnorm, T::NV12, T::Etc2Rgb8Unorm]
        {
            assert_mentions(
                &load(File::rgba8().solid(RED), unsuitable).unwrap_err(),
                &["texture_format", "Rgba8Unorm"],
            );
        }
        assert_eq!(game.read(&snorm)[0].texels, [[-1.0, 0.0, 0.0, 1.0]]);
        assert_eq!(
            game.format(&linear),
            if gpu == Gpu::Full { T::Bc1RgbaUnorm } else { T::Rgba8Unorm }
        );
    }
}

#[test]
fn array_layout_cuts_every_mip_into_layers() {
    let layouts = [
        (ImageArrayLayout::RowCount { rows: 2 }, uvec2(1, 2), 3),
        (ImageArrayLayout::RowHeight { pixels: 8 }, uvec2(1, 4), 2),
        (ImageArrayLayout::GridCount { columns: 3, rows: 2 }, uvec2(3, 2), 3),
        // Tiles of 6 texels are not whole blocks, so they are decoded.
        (
            ImageArrayLayout::GridSize { tile_width_pixels: 6, tile_height_pixels: 16 },
            uvec2(8, 2),
            2,
        ),
    ];
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        let file = File::dx10(Dxgi::BC7_UNorm).size(48, 32).mips(3).random(1);
        let whole = game.load(&file);
        let whole = game.read(&whole);
        for (layout, grid, least_mips) in layouts {
            let handle = game
                .load_with(file.bytes(), move |settings| settings.array_layout = Some(layout))
                .unwrap();
            assert_eq!(game.asset(&handle).is_compressed(), gpu == Gpu::Full && grid.x != 8);
            let levels = game.read(&handle);
            assert!(levels.len() >= least_mips);
            for (tiles, whole) in levels.iter().zip(&whole) {
                assert_eq!(tiles.size, (whole.size.xy() / grid).extend(grid.element_product()));
                for (x, y) in (0..whole.size.x).flat_map(|x| (0..whole.size.y).map(move |y| (x, y)))
                {
                    let layer = y / tiles.size.y * grid.x + x / tiles.size.x;
                    assert!(is_near(
                        tiles.at(x % tiles.size.x, y % tiles.size.y, layer),
                        whole.at(x, y, 0),
                        1e-6
                    ));
                }
            }
        }
    }
}

#[test]
fn an_array_layout_that_does_not_fit_is_an_error() {
    let mut game = Game::new(Gpu::None);
    let square = File::rgba8().size(4, 4);
    for (file, layout) in [
        (square.clone(), ImageArrayLayout::RowCount { rows: 3 }),
        (square.clone(), ImageArrayLayout::RowCount { rows: 1 }),
        (square.clone(), ImageArrayLayout::RowHeight { pixels: 0 }),
        (square.clone(), ImageArrayLayout::GridCount { columns: u32::MAX, rows: u32::MAX }),
        (square.cube(), ImageArrayLayout::RowCount { rows: 2 }),
    ] {
        let error = game.load_with(file.solid(RED).bytes(), move |settings| {
            settings.array_layout = Some(layout)
        });
        assert_mentions(&error.unwrap_err(), &["array_layout"]);
    }
}

#[cfg(bevy_next)]
#[test]
fn grey_is_not_expanded_where_the_load_asks_for_that() {
    let mut game = Game::new(Gpu::Full);
    let grey = File::masks(LUMINANCE, 8, [0xff, 0, 0, 0]).with([100]);
    let with_alpha = File::masks(LUMINANCE_ALPHA, 16, [0xff, 0, 0, 0xff00]).with([100, 200]);
    for (file, format, texel) in
        [(&grey, T::R8Unorm, [100, 0, 0, 255]), (&with_alpha, T::Rg8Unorm, [100, 200, 0, 255])]
    {
        let by_name = game.load_with(file.bytes(), |settings| settings.expand_grayscale = false);
        let by_format =
            game.load_with(file.bytes(), move |settings| settings.texture_format = Some(format));
        for image in [by_name, by_format].map(Result::unwrap) {
            assert!(game.format(&image) == format && game.shows(&image, texel), "{format:?}");
        }
    }
    let expanded = game.load(&grey);
    assert!(game.shows(&expanded, [100, 100, 100, 255]));
}
