//! The mips that are made, and scaling.

use bevy::prelude::*;
use bevy_dds::{EncodeFormat as F, *};
use fastrand::Rng;
use wgpu::{TextureDimension as D, TextureFormat as T, TextureViewDimension as V};

use crate::support::{pictures::*, *};

/// A picture, an array, a cube or a volume. Some are tall enough for several bands.
fn any_shape(rng: &mut Rng, format: T, paint: impl Fn(u32, u32, u32) -> [u8; 4]) -> Image {
    let (width, height, depth) = (rng.u32(1..30), rng.u32(1..30), rng.u32(2..8));
    let (size, dimension, view) = match rng.u32(..5) {
        0 => ([width, height, 1], D::D2, None),
        1 => ([width / 3 + 1, rng.u32(128..300), 1], D::D2, None),
        2 => ([width, height, 2], D::D2, None),
        3 => ([width / 2 + 1, width / 2 + 1, 6], D::D2, Some(V::Cube)),
        _ => ([width / 2 + 1, height / 2 + 1, depth], D::D3, None),
    };
    shaped(painted(format, size, paint), dimension, view)
}

#[test]
fn a_flat_picture_stays_flat_in_every_mip_at_any_size_and_in_any_shape() {
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let color = [rng.u8(..), rng.u8(..), rng.u8(..), rng.u8(128..)];
        let (source, content) =
            [(COLOR, Content::Color), (T::Rgba8Unorm, Content::Data)][rng.usize(..2)];
        let (format, channels, within) = [
            (F::Uncompressed, 4, 0),
            (F::Bc7, 4, 0),
            (F::Bc5, 2, 0),
            (F::Bc3, 4, 1),
            (F::Bc1, 3, 1),
        ][seed as usize % 5];
        let image = any_shape(&mut rng, source, |_, _, _| color);
        let settings = options(|settings| {
            (settings.format, settings.content) = (format, content);
            (settings.max_size, settings.resize_to_blocks) =
                (rng.bool().then(|| rng.u32(1..40)), rng.bool());
        });
        let file = encode_image(&image, &settings).unwrap();
        for level in 0..inspect(&file).unwrap().mips() {
            for texel in mip(&file, level) {
                assert!(
                    (0..channels).all(|i| texel[i].abs_diff(color[i]) <= within),
                    "seed {seed}, mip {level}: {texel:?}, not {color:?}"
                );
            }
        }
    }
}

#[test]
fn each_mip_keeps_the_mean_of_the_picture() {
    let mean = |texels: &[[u8; 4]]| {
        texels.iter().map(|texel| f32::from(texel[0])).sum::<f32>() / texels.len() as f32
    };
    for seed in 0..60 {
        let mut rng = Rng::with_seed(seed);
        let paint = |x: u32, y: u32, z: u32| {
            [Rng::with_seed((x + 99 * y + 9999 * z).into()).u8(..128) + (4 * x + y / 30) as u8; 4]
        };
        let image = any_shape(&mut rng, T::Rgba8Unorm, paint);
        let file = plain(&image, |settings| {
            (settings.content, settings.max_size) =
                (Content::Data, rng.bool().then(|| rng.u32(1..40)))
        });
        let expected = mean(data(&image).as_chunks().0);
        for level in 0..inspect(&file).unwrap().mips() {
            let found = mean(&mip(&file, level));
            assert!(
                (found - expected).abs() <= 0.51,
                "seed {seed}, mip {level}: {found}, not {expected}"
            );
        }
    }
}

#[test]
fn blocks_without_mips_get_them_and_keep_their_top() {
    for format in [
        Dxgi::BC1_UNorm,
        Dxgi::BC2_UNorm_sRGB,
        Dxgi::BC3_UNorm,
        Dxgi::BC4_SNorm,
        Dxgi::BC5_UNorm,
        Dxgi::BC6H_SF16,
        Dxgi::BC7_UNorm,
    ] {
        let top = File::dx10(format).size(16, 8).random(3);
        let image = as_stored(&top.bytes());
        let again = as_stored(&encode_image(&image, &default()).unwrap());
        assert_eq!(
            (again.texture_descriptor.format, again.texture_descriptor.mip_level_count),
            (image.texture_descriptor.format, 5)
        );
        assert!(data(&again).starts_with(&top.data), "{format:?}");
    }
    let green = as_stored(&File::bc1().size(16, 16).solid(GREEN).bytes());
    assert_eq!(mip(&encode_image(&green, &default()).unwrap(), 4), [GREEN]);
}

#[test]
fn bc1_keeps_the_coverage_of_any_cutoff() {
    let leaves = painted(COLOR, [64, 64, 1], |x, y, _| {
        [0, 200, 0, Rng::with_seed(u64::from(x + 999 * y)).u8(..)]
    });
    for cutoff in [0.1, 0.3, 0.8] {
        let settings = options(|settings| {
            (settings.format, settings.quality, settings.alpha_cutoff) =
                (F::Bc1, EncodeQuality::Quick, Some(cutoff))
        });
        let file = encode_image(&leaves, &settings).unwrap();
        for level in 0..4 {
            let texels = mip(&file, level);
            let share =
                texels.iter().filter(|texel| texel[3] == 255).count() as f32 / texels.len() as f32;
            assert!(
                (share - (1.0 - cutoff)).abs() < 0.04,
                "at {cutoff}, mip {level} covers {share}"
            );
        }
    }
}

#[test]
fn mips_are_filtered_in_linear_light_with_colour_weighted_by_alpha() {
    let stripes = |format, pair: [[u8; 4]; 2]| {
        painted(format, [4, 4, 1], move |x, _, _| pair[x as usize % 2])
    };
    let black_and_white = [[0, 0, 0, 255], [255; 4]];
    assert_eq!(mip(&plain(&stripes(COLOR, black_and_white), |_| {}), 2), [[188, 188, 188, 255]]);
    assert_eq!(
        mip(&plain(&stripes(T::Rgba8Unorm, black_and_white), |_| {}), 2),
        [[128, 128, 128, 255]]
    );
    let [[r, g, b, a]] = mip(&plain(&stripes(COLOR, [RED, [0, 255, 0, 0]]), |_| {}), 2)[..] else {
        panic!()
    };
    assert!([r, g, b] == [255, 0, 0] && a.abs_diff(128) <= 1);
    assert_eq!(mip(&plain(&stripes(COLOR, [[0, 255, 0, 0]; 2]), |_| {}), 2), [[0, 255, 0, 0]]);

    let greys = painted(COLOR, [512, 2, 1], |x, _, _| [(x / 2) as u8, 0, 0, 255]);
    assert!(mip(&plain(&greys, |_| {}), 1).iter().map(|texel| texel[0]).eq(0..=255));
    let slices =
        shaped(painted(COLOR, [2, 2, 2], |_, _, z| black_and_white[z as usize]), D::D3, None);
    assert_eq!(mip(&plain(&slices, |_| {}), 1), [[188, 188, 188, 255]]);
    let last_of_three =
        painted(T::Rgba8Unorm, [3, 1, 1], |x, _, _| black_and_white[x as usize / 2]);
    assert!((64..96).contains(&mip(&plain(&last_of_three, |_| {}), 1)[0][0]));
}

#[test]
fn normals_keep_their_length() {
    let pair = [[255, 128, 128, 255], [128, 128, 255, 255]];
    let three = painted(T::Rgba8Unorm, [2, 2, 1], |x, _, _| pair[x as usize]);
    let two = painted(T::Rg8Unorm, [2, 2, 1], |x, _, _| [pair[x as usize][0], 128]);
    for image in [three, two] {
        let [x, y, ..] =
            mip(&plain(&image, |settings| settings.content = Content::NormalMap), 1)[0];
        assert!(x.abs_diff(218) <= 1 && y.abs_diff(128) <= 1, "{x} {y}");
    }
}

#[test]
fn a_cut_out_covers_as_much_in_every_mip_on_request() {
    let leaves = painted(COLOR, [128, 128, 1], |x, y, _| {
        [0, 200, 0, Rng::with_seed(u64::from(x + 999 * y)).u8(..170)]
    });
    let share = |file: &[u8], level| {
        let texels = mip(file, level);
        texels.iter().filter(|texel| texel[3] >= 128).count() as f32 / texels.len() as f32
    };
    let (kept, lost) =
        (plain(&leaves, |settings| settings.alpha_cutoff = Some(0.5)), plain(&leaves, |_| {}));
    assert!(share(&lost, 3) < 0.01);
    for level in 1..5 {
        assert!(
            (share(&kept, level) - share(&kept, 0)).abs() < 0.03,
            "mip {level} covers {}",
            share(&kept, level)
        );
    }
}

#[test]
fn an_image_s_own_mips_are_kept_in_either_order() {
    let shade = |layer: u8, mip: u8| [100 * layer, 100 * mip, 0, 255];
    let mut image = painted(COLOR, [2, 2, 2], |_, _, _| RED);
    (image.texture_descriptor.mip_level_count, image.data_order) =
        (2, wgpu::util::TextureDataOrder::MipMajor);
    image.data = Some(
        [vec![shade(0, 0); 4], vec![shade(1, 0); 4], vec![shade(0, 1), shade(1, 1)]]
            .concat()
            .concat(),
    );
    let file = plain(&image, |_| {});
    assert_eq!((mip(&file, 0)[4], mip(&file, 1)), (shade(1, 0), vec![shade(0, 1), shade(1, 1)]));
    assert_eq!(mip(&plain(&image, |settings| settings.max_size = Some(1)), 0), mip(&file, 1));
}

#[test]
fn rgba_and_bgra_get_the_same_mips() {
    let texel = |x: u32, y: u32| Rng::with_seed(u64::from(x + 99 * y)).u32(..).to_le_bytes();
    let paint = |order: [usize; 4]| {
        move |x, y, _| order.map(|c| if c == 3 && x < 8 { 255 } else { texel(x, y)[c] })
    };
    let [rgba, bgra] =
        [(COLOR, [0, 1, 2, 3]), (T::Bgra8UnormSrgb, [2, 1, 0, 3])].map(|(format, order)| {
            mip(&plain(&painted(format, [16, 16, 1], paint(order)), |_| {}), 1).concat()
        });
    assert!(rgba.iter().zip(&bgra).all(|(a, b)| a.abs_diff(*b) <= 1), "{rgba:?} and {bgra:?}");
}
