//! Dimensions, views, layers and mips.

use bevy::prelude::*;
use bevy_dds::{Conversion, DdsSettings, DeviceSupport, inspect};
use wgpu::{Features, TextureDimension::*, TextureViewDimension as View};

use crate::support::*;

/// A colour that 5:6:5 holds nearly enough, different for each level.
pub fn mark(layer: u32, mip: u32) -> [u8; 4] {
    [layer as u8 * 16 + 4, mip as u8 * 32 + 2, 132, 255]
}

pub fn marked(file: File, mark: fn(u32, u32) -> [u8; 4]) -> File {
    if file.block[1] == 4 {
        file.painted(|layer, mip| bc1_block(mark(layer, mip)))
    } else {
        file.painted(mark)
    }
}

/// Whether every texel of every level on the GPU has its mark.
pub fn has_marks(game: &mut Game, handle: &Handle<Image>, mark: fn(u32, u32) -> [u8; 4]) -> bool {
    let is_volume = game.asset(handle).texture_descriptor.dimension == D3;
    game.read(handle).iter().zip(0..).all(|(level, mip)| {
        level.texels.iter().zip(0..).all(|(&texel, i)| {
            let layer = if is_volume { 0 } else { i / (level.size.x * level.size.y) };
            is_near(texel, mark(layer, mip).map(|channel| f32::from(channel) / 255.0), 0.02)
        })
    })
}

#[test]
fn every_shape_reaches_the_gpu_with_no_some_or_all_of_its_mips() {
    for gpu in Gpu::BOTH {
        let mut game = Game::new(gpu);
        let legacy = File::four_cc(b"DXT1", [4, 4, 8]);
        for (format, mips) in [File::rgba8(), File::bc1(), legacy]
            .iter()
            .flat_map(|format| [1, 3, 5].map(|mips| (format, mips)))
        {
            let base = || format.clone().size(16, 16).mips(mips);
            let row = if mips == 1 && format.block[1] == 1 { D1 } else { D2 };
            let shapes = [
                (base().size(16, 8), D2, None, [16, 8, 1]),
                (base().size(16, 1), D2, None, [16, 1, 1]),
                (base().cube(), D2, Some(View::Cube), [16, 16, 6]),
                (base().size(8, 4).volume(16), D3, None, [8, 4, 16]),
                (base().size(16, 1).one_d(), row, None, [16, 1, 1]),
                (base().size(16, 1).one_d().array(3), D2, Some(View::D2Array), [16, 1, 3]),
                (base().array(6), D2, Some(View::D2Array), [16, 16, 6]),
                (base().cube().array(2), D2, Some(View::CubeArray), [16, 16, 12]),
            ];
            for (file, dimension, view, size) in
                shapes.into_iter().take(if format.is_dx10 { 8 } else { 4 })
            {
                let handle = game.load(&marked(file, mark));
                let (image, case) =
                    (game.asset(&handle), format!("{size:?} with {mips} mips on {gpu:?}"));
                let descriptor = &image.texture_descriptor;
                assert_eq!(
                    (descriptor.dimension, view_of(image), descriptor.mip_level_count),
                    (dimension, view, mips),
                    "{case}"
                );
                assert_eq!(game.read(&handle)[0].size.to_array(), size);
                assert!(has_marks(&mut game, &handle, mark), "{case}");
            }
        }
    }
}

#[test]
fn the_slices_of_a_decoded_volume_keep_their_order() {
    let file =
        File::bc1().size(4, 4).volume(2).mips(2).with([RED, GREEN, BLUE].map(bc1_block).concat());
    let expected = [[RED; 16].concat(), [GREEN; 16].concat(), [BLUE; 4].concat()].concat();
    assert_eq!(data(&decode(&file, &DeviceSupport::MINIMAL).unwrap()), expected);
}

#[test]
fn a_cube_with_three_faces_keeps_them_in_place() {
    for file in
        [File::masks(RGBA, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000]), File::rgba8().cube()]
    {
        // -X, +Y and -Z.
        let file = file.set(word::CAPS2, 0x9a00).with([RED, GREEN, BLUE].concat());
        let image = decode(&file, &EVERYTHING).unwrap();
        assert_eq!(view_of(&image), Some(View::Cube));
        assert_eq!(data(&image), [[0; 4], RED, GREEN, [0; 4], [0; 4], BLUE].concat());
    }
}

#[test]
fn inspect_tells_why_a_file_would_be_converted() {
    let bc = DeviceSupport::MINIMAL.with_features(Features::TEXTURE_COMPRESSION_BC);
    let block = || File::bc1().size(4, 4);
    let cases = [
        (block(), &bc, None),
        (block().volume(2), &EVERYTHING, None),
        (File::dx10(Dxgi::ASTC_5x4_UNorm).size(10, 4), &EVERYTHING, None),
        (File::dx10(Dxgi::ASTC_5x4_UNorm).size(10, 4), &bc, Some(Conversion::DeviceLacksFormat)),
        (block().volume(2), &bc, Some(Conversion::DeviceLacksVolumes)),
        (block().size(4, 6), &bc, Some(Conversion::PartialBlocks)),
        (File::dx10(Dxgi::R16_UNorm), &bc, Some(Conversion::DeviceLacksFormat)),
        (File::dx10(Dxgi::R32_Float), &bc, Some(Conversion::UnfilterableFloat)),
        (File::dx10(Dxgi::R32_UInt), &bc, None),
        (File::dx10(Dxgi::YUY2), &EVERYTHING, Some(Conversion::NoGpuFormat)),
    ];
    for (file, device, expected) in cases {
        let file = file.random(1);
        assert_eq!(
            inspect(&file.bytes()).unwrap().conversion(&DdsSettings::default(), device).unwrap(),
            expected
        );
        assert_eq!(data(&decode(&file, device).unwrap()) == file.data, expected.is_none());
    }
}
