//! Which alpha mode a texture needs.

use bevy_dds::{
    AlphaUse::{self, *},
    DeviceSupport, adapt_image, alpha_of,
};
use wgpu::TextureFormat as T;

use crate::support::{archive::described, *};

/// By another crate's decoder.
fn of_decoded(format: T, block: &[u8]) -> AlphaUse {
    let mut texels = [0; 64];
    let decode = match format {
        T::Bc1RgbaUnorm => bcdec_rs::bc1,
        T::Bc2RgbaUnorm => bcdec_rs::bc2,
        T::Bc3RgbaUnorm => bcdec_rs::bc3,
        _ => bcdec_rs::bc7,
    };
    decode(block, &mut texels, 16);
    let need = |texel: &[u8]| match texel[3] {
        255 => Opaque,
        0 => Mask,
        _ => Blend,
    };
    texels.chunks(4).map(need).max().unwrap()
}

#[test]
fn one_block_anywhere_in_the_top_level_settles_it_as_its_decoded_texels_do() {
    let mut random = fastrand::Rng::with_seed(1);
    let opaque_bc7 = [0xc0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, 0, 0, 0, 0, 0, 0];
    for (format, opaque, kinds) in [
        (T::Bc1RgbaUnorm, &[0; 8][..], 2),
        (T::Bc2RgbaUnorm, &[0xff; 16], 3),
        (T::Bc3RgbaUnorm, &[0xff; 16], 3),
        (T::Bc7RgbaUnorm, &opaque_bc7, 3),
    ] {
        let mut seen = std::collections::HashSet::new();
        for _ in 0..3000 {
            let bytes = &[0, 0xff, 0x0f, 0xb6, 0x49, 0x40, 0x10, 0xff][..random.usize(2..9)];
            let byte = |_| *random.choice(bytes).unwrap();
            let block = Vec::from_iter((0..opaque.len()).map(byte));
            // Two layers of 150 blocks each, whose second levels are transparent or anything.
            let layer = [opaque.repeat(150), vec![0x0f; 40 * opaque.len()]].concat();
            let (mut data, place) =
                (layer.repeat(2), random.usize(..150) + 190 * random.usize(..2));
            data[place * block.len()..][..block.len()].copy_from_slice(&block);
            let expected = of_decoded(format, &block);
            let image = described(format, [60, 40, 2], 2, data);
            assert_eq!(alpha_of(&image), Some(expected), "{format:?} {block:x?}");
            seen.insert(expected);
        }
        assert_eq!(seen.len(), kinds, "{format:?}");
    }
}

#[test]
fn a_texel_outside_the_picture_does_not_count() {
    let last_column_cut_out = vec![0, 0, 0, 0, 0xc0, 0xc0, 0xc0, 0xc0];
    for (width, expected) in [(3, Opaque), (4, Mask)] {
        let image = described(T::Bc1RgbaUnorm, [width, 4, 1], 1, last_column_cut_out.clone());
        assert_eq!(alpha_of(&image), Some(expected));
        assert_eq!(
            alpha_of(&adapt_image(image, &Default::default(), &DeviceSupport::MINIMAL).unwrap()),
            Some(expected)
        );
    }
}

#[test]
fn plain_texels_are_judged_by_what_a_shader_reads() {
    let floats = |alpha: f32| bytemuck::cast_slice(&[0.5, 0.5, 0.5, alpha]).to_vec();
    for (format, texel, expected) in [
        (T::Bgra8UnormSrgb, vec![9, 9, 9, 254], Blend),
        (T::Rgba8Snorm, vec![9, 9, 9, 127], Opaque),
        (T::Rgba8Snorm, vec![9, 9, 9, 0], Mask),
        (T::Rgb10a2Unorm, vec![0, 0, 0, 0x80], Blend),
        (T::Rgba16Unorm, vec![0xff; 8], Opaque),
        (T::Rgba32Float, floats(0.0), Mask),
        (T::Rgba32Float, floats(0.3), Blend),
        (T::Rg8Unorm, vec![0, 9], Opaque),
        (T::Rgb9e5Ufloat, vec![1; 4], Opaque),
    ] {
        let mut image = described(format, [1; 3], 1, texel);
        assert_eq!(alpha_of(&image), Some(expected), "{format:?}");
        image.data = None;
        assert_eq!(alpha_of(&image), None);
    }
    assert_eq!(
        alpha_of(&decode(&File::bc1().size(4, 4).volume(3).solid(RED), &EVERYTHING).unwrap()),
        Some(Opaque)
    );
}
