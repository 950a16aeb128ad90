//! The fallback against the GPU's own decoding. `crates/kernels/src/tests.rs` holds it against `bcdec_rs`.

use bevy::image::Image;
use bevy_dds::{DdsSettings, DeviceSupport, decode_image};
use wgpu::TextureFormat as T;

use crate::support::{Dxgi::*, *};

/// Each format, what it falls back to, and how far GPUs may round from it.
const FORMATS: [(Dxgi, T, f32); 10] = [
    (BC1_UNorm, T::Rgba8UnormSrgb, 0.03),
    (BC2_UNorm, T::Rgba8UnormSrgb, 0.03),
    (BC3_UNorm, T::Rgba8UnormSrgb, 0.03),
    (BC4_UNorm, T::R8Unorm, 0.012),
    (BC4_SNorm, T::R8Snorm, 0.024),
    (BC5_UNorm, T::Rg8Unorm, 0.012),
    (BC5_SNorm, T::Rg8Snorm, 0.024),
    (BC6H_UF16, T::Rgba16Float, 0.0),
    (BC6H_SF16, T::Rgba16Float, 0.001),
    (BC7_UNorm, T::Rgba8UnormSrgb, 1e-6),
];

/// Random blocks, with the rare modes of BC7 as frequent as the others.
fn blocks(format: Dxgi) -> File {
    let mut file = File::dx10(format).size(136, 72).mips(8).array(2).random(format as u64);
    for (i, block) in file.data.chunks_mut(16).enumerate() {
        match format {
            BC7_UNorm => block[0] = (block[0] | 1) << (i % 8),
            // GPUs differ on the alpha of the reserved modes.
            BC6H_UF16 | BC6H_SF16 if block[0] & 0b10011 == 0b10011 => block[0] ^= 0b10000,
            _ => {}
        }
    }
    file
}

#[test]
fn every_bc_format_decodes_as_the_gpu_does_on_every_layer_and_mip() {
    let [mut full, mut weak] = Gpu::BOTH.map(Game::new);
    for (format, fallback, tolerance) in FORMATS {
        let file = blocks(format);
        let (kept, decoded) = (full.load(&file), weak.load(&file));
        assert!(
            full.format(&kept).is_compressed() && data(full.asset(&kept)) == file.data,
            "{format:?} is untouched"
        );
        assert_eq!(weak.format(&decoded), fallback);

        let (expected, found) = (full.read(&kept), weak.read(&decoded));
        assert_eq!(found.len(), 8);
        for (expected, found) in expected.iter().zip(&found) {
            assert_eq!(found.size, expected.size);
            for (i, (&expected, &found)) in expected.texels.iter().zip(&found.texels).enumerate() {
                assert!(
                    is_near(found, expected, tolerance),
                    "{format:?} texel {i}: {found:?}, not {expected:?}"
                );
            }
        }
    }
}

#[test]
fn signed_ends_are_ordered_before_the_lowest_is_clamped_as_on_a_gpu() {
    // -127 then -128 makes eight entries of -1. Clamped first, the last entry would be +1.
    let file = File::dx10(BC4_SNorm).size(4, 4).with([0x81, 0x80, 255, 255, 255, 255, 255, 255]);
    assert_eq!(data(&decode(&file, &DeviceSupport::MINIMAL).unwrap()), [0x81; 16]);
}

#[test]
fn a_size_that_is_not_whole_blocks_is_decoded_and_cropped() {
    let mut game = Game::new(Gpu::Full);
    let whole = File::dx10(BC7_UNorm).size(12, 8).random(3);
    let (kept, cropped) = (game.load(&whole), game.load(&whole.clone().size(9, 6)));
    assert_eq!(game.format(&cropped), T::Rgba8UnormSrgb);
    let (expected, found) = (game.read(&kept).remove(0), game.read(&cropped).remove(0));
    assert_eq!(found.size.to_array(), [9, 6, 1]);
    for (x, y) in (0..9).flat_map(|x| (0..6).map(move |y| (x, y))) {
        assert!(is_near(found.at(x, y, 0), expected.at(x, y, 0), 1e-6));
    }
}

#[test]
fn large_files_come_out_the_same_from_the_task_pool_from_a_stream_and_from_one_thread() {
    let mut game = Game::build(|app, folder| {
        source::add_stream(app, folder);
        app.add_plugins((Gpu::None.plugins(folder), bevy_dds::DdsPlugin));
    });
    let partial_cube = |file: File| file.size(256, 256).mips(9).set(word::CAPS2, 0x5a00).random(5);
    let files = [
        File::bc1().size(1030, 1026).mips(11).random(1),
        File::rgba8().size(300, 300).mips(9).array(3).random(2),
        File::dx10(BC4_UNorm).size(16, 16).mips(5).array(2000).random(3),
        File::dx10(NV12).size(600, 600).mips(2).random(4),
        File::masks(RGB, 24, [0xff_0000, 0xff00, 0xff, 0])
            .size(333, 400)
            .mips(3)
            .volume(2)
            .random(6)
            .padded(),
        partial_cube(File::masks(RGBA, 32, [0xff, 0xff00, 0xff_0000, 0xff00_0000])),
        partial_cube(File::masks(RGB, 32, [0xff, 0xff00, 0xff_0000, 0])),
    ];
    for settings in [DdsSettings::default(), settings(|settings| settings.skip_mips = 1)] {
        game.configure(settings.clone());
        for file in &files {
            let expected = decode_image(&file.bytes(), &settings, &DeviceSupport::MINIMAL).unwrap();
            let name = game.store(file.bytes());
            for path in [format!("stream://{name}"), name] {
                let handle = game.load_path::<Image>(&path).unwrap();
                assert!(*game.asset(&handle) == expected, "{path}: {:?}", file.words);
            }
        }
    }
}
