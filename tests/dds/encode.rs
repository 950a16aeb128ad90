//! Files that `encode_image` writes, read back here and by an independent reader.

use std::io::Cursor;

use bevy::prelude::*;
use bevy_dds::{EncodeFormat as F, *};
use fastrand::Rng;
use wgpu::{Extent3d, TextureDimension as D, TextureFormat as T, TextureViewDimension as V};

use crate::support::*;

const COLOR: T = T::Rgba8UnormSrgb;
const FORMATS: [F; 8] = [F::Auto, F::Bc1, F::Bc3, F::Bc4, F::Bc5, F::Bc6h, F::Bc7, F::Uncompressed];

fn options(change: impl FnOnce(&mut EncodeSettings)) -> EncodeSettings {
    let mut settings = default();
    change(&mut settings);
    settings
}

fn painted<const N: usize>(
    format: T,
    [width, height, count]: [u32; 3],
    paint: impl Fn(u32, u32, u32) -> [u8; N],
) -> Image {
    let size = Extent3d { width, height, depth_or_array_layers: count };
    let texels = (0..width * height * count)
        .flat_map(|i| paint(i % width, i / width % height, i / width / height));
    Image::new(size, D::D2, texels.collect(), format, default())
}

fn floats(texel: [f32; 4]) -> [u8; 16] {
    bytemuck::cast(texel)
}

fn shaped(mut image: Image, dimension: D, view: Option<V>) -> Image {
    image.texture_descriptor.dimension = dimension;
    image.texture_view_descriptor =
        Some(wgpu::TextureViewDescriptor { dimension: view, ..default() });
    image
}

fn as_stored(file: &[u8]) -> Image {
    decode_image(
        file,
        &settings(|settings| settings.color_space = ColorSpace::FromFile),
        &EVERYTHING,
    )
    .unwrap()
}

/// The first layer of a mip, as RGBA8.
fn mip(file: &[u8], mip: u32) -> Vec<[u8; 4]> {
    let settings = settings(|settings| (settings.single_rgba8, settings.skip_mips) = (true, mip));
    data(&decode_image(file, &settings, &DeviceSupport::MINIMAL).unwrap()).as_chunks().0.to_vec()
}

fn plain(image: &Image, change: impl FnOnce(&mut EncodeSettings)) -> Vec<u8> {
    let mut settings = options(change);
    settings.format = F::Uncompressed;
    encode_image(image, &settings).unwrap()
}

#[test]
fn every_format_and_shape_comes_back_without_repair_and_is_read_alike_by_another_reader() {
    let shapes = [
        (Shape::D2, [16, 8, 1], D::D2, None),
        (Shape::D2, [13, 7, 1], D::D2, None),
        (Shape::D2, [8, 8, 6], D::D2, None),
        (Shape::Cube, [8, 8, 6], D::D2, Some(V::Cube)),
        (Shape::Cube, [8, 8, 12], D::D2, Some(V::CubeArray)),
        (Shape::Volume, [8, 4, 5], D::D3, None),
    ];
    let qualities = [EncodeQuality::Quick, EncodeQuality::Default, EncodeQuality::Best];
    for ((shape, size, dimension, view), source) in
        shapes.into_iter().flat_map(|shape| [(shape, COLOR), (shape, T::Rgba8Unorm)])
    {
        let red = |z: u32| 240 - 16 * z as u8;
        let image = shaped(
            painted(source, size, |x, _, z| [red(z), 60 + 2 * x as u8, 20, 255]),
            dimension,
            view,
        );
        for (format, quality) in
            FORMATS.into_iter().flat_map(|format| qualities.map(|quality| (format, quality)))
        {
            let case = format!("{source:?} {shape:?} {size:?} as {format:?}, {quality:?}");
            let file = encode_image(
                &image,
                &options(|settings| (settings.format, settings.quality) = (format, quality)),
            )
            .unwrap();
            let info = inspect(&file).unwrap();
            let expected = (shape, size, info.size().max_element().ilog2() + 1, 0);
            assert_eq!(
                (
                    info.shape(),
                    [info.size().x, info.size().y, info.size().z * info.layers()],
                    info.mips(),
                    info.repairs().len()
                ),
                expected,
                "{case}"
            );

            let mut reader = dds::Decoder::new(Cursor::new(&file)).unwrap();
            let ours = decode_image(&file, &default(), &DeviceSupport::MINIMAL).unwrap();
            let (is_hdr, channels) =
                (format == F::Bc6h, usize::from(ours.texture_descriptor.format.components()));
            let ours: Vec<f32> = match is_hdr {
                true => data(&ours)
                    .as_chunks()
                    .0
                    .iter()
                    .map(|&bytes| half::f16::from_le_bytes(bytes).into())
                    .collect(),
                false => data(&ours).iter().map(|&byte| f32::from(byte) / 255.0).collect(),
            };
            let (mut ours, mut z) = (ours.chunks(channels), 0);
            while let Some(surface) = reader.surface_info() {
                let (size, is_top) = (surface.size(), !surface.is_mipmap());
                let mut theirs = vec![[0f32; 4]; size.pixels() as usize];
                reader
                    .read_surface(
                        dds::ImageViewMut::new(
                            bytemuck::cast_slice_mut(&mut theirs),
                            size,
                            dds::ColorFormat::RGBA_F32,
                        )
                        .unwrap(),
                    )
                    .unwrap();
                for (theirs, ours) in theirs.iter().zip(ours.by_ref()) {
                    assert!(
                        theirs.iter().zip(ours).all(|(a, b)| (a - b).abs() < 0.005),
                        "{case}: {theirs:?} and {ours:?}"
                    );
                }
                if is_top {
                    let found = if is_hdr && source == COLOR {
                        Srgba::gamma_function_inverse(theirs[0][0])
                    } else {
                        theirs[0][0]
                    };
                    assert!(
                        (found * 255.0 - f32::from(red(z))).abs() < 6.0 && theirs[0][3] == 1.0,
                        "{case}: {z} is {:?}",
                        theirs[0]
                    );
                    z += 1;
                }
            }
            assert_eq!((z, ours.len()), (size[2], 0), "{case}");
        }
    }
}

#[test]
fn headers_have_the_words_of_the_reference_and_are_legacy_where_that_says_everything() {
    let words = |image: &Image, format| {
        let file = encode_image(image, &options(|settings| settings.format = format)).unwrap();
        let word = |i: usize| u32::from_le_bytes(file[4 * i..][..4].try_into().unwrap());
        (word(2), word(5), String::from_utf8_lossy(&file[84..88]).into_owned(), word(27), word(28))
    };
    let image = |format, count| painted(format, [8, 8, count], |_, _, _| RED);
    assert_eq!(
        words(&image(T::Rgba8Unorm, 1), F::Bc1),
        (0xa_1007, 32, "DXT1".into(), 0x40_1008, 0)
    );
    assert_eq!(words(&image(COLOR, 1), F::Bc1).2, "DX10");
    assert_eq!(words(&image(T::Rgba8Unorm, 2), F::Bc1).2, "DX10");
    assert_eq!(
        words(&shaped(image(COLOR, 6), D::D2, Some(V::Cube)), F::Bc5),
        (0xa_1007, 64, "BC5U".into(), 0x40_1008, 0xfe00)
    );
    assert_eq!(
        words(&shaped(image(T::Rgba8Unorm, 2), D::D3, None), F::Uncompressed),
        (0x82_100f, 32, "\0\0\0\0".into(), 0x40_1008, 0x20_0000)
    );
}

#[test]
fn the_format_follows_the_content() {
    let size = [8, 8, 1];
    let bumps = |x: u32, _, _| [[92, 128, 250, 255], [163, 128, 250, 255]][x as usize % 2];
    for (image, expected) in [
        (painted(COLOR, size, |_, _, _| RED), T::Bc7RgbaUnormSrgb),
        (painted(COLOR, size, |_, _, _| [135, 206, 235, 255]), T::Bc7RgbaUnormSrgb),
        (painted(T::Bgra8UnormSrgb, size, |_, _, _| RED), T::Bc7RgbaUnormSrgb),
        (painted(T::Rgba8Unorm, size, |_, _, _| RED), T::Bc7RgbaUnorm),
        (painted(COLOR, size, bumps), T::Bc5RgUnorm),
        (painted(T::R8Unorm, size, |_, _, _| [9]), T::Bc4RUnorm),
        (painted(T::R16Unorm, size, |_, _, _| [9, 9]), T::Bc4RUnorm),
        (painted(T::Rg8Unorm, size, |_, _, _| [9, 9]), T::Bc5RgUnorm),
        (painted(T::Rgba32Float, size, |_, _, _| floats([9.0, 2.0, 0.0, 1.0])), T::Bc6hRgbUfloat),
        (painted(T::Rgba32Float, size, |_, _, _| floats([9.0, 2.0, 0.0, 0.5])), T::Rgba32Float),
        (painted(T::Rgba32Float, size, |_, _, _| floats([-9.0, 2.0, 0.0, 1.0])), T::Rgba32Float),
        (painted(T::R16Uint, size, |_, _, _| [9, 9]), T::R16Uint),
        (painted(T::R8Snorm, size, |_, _, _| [200]), T::R8Snorm),
        (shaped(painted(COLOR, [8, 1, 1], |_, _, _| RED), D::D1, None), COLOR),
    ] {
        let file = encode_image(&image, &default()).unwrap();
        assert_eq!(
            as_stored(&file).texture_descriptor.format,
            expected,
            "from {:?}",
            image.texture_descriptor.format
        );
    }
}

#[test]
fn blocks_pass_through_and_any_image_that_loads_is_written_with_any_settings() {
    let mut rng = Rng::with_seed(1);
    for format in generate::formats() {
        let image = as_stored(&generate::file(&format, &mut rng).bytes());
        let blocks = as_stored(&format.clone().size(120, 120).mips(3).random(1).bytes());
        let again = as_stored(
            &encode_image(&blocks, &options(|settings| settings.quality = EncodeQuality::Quick))
                .unwrap(),
        );
        if blocks.is_compressed() {
            assert!(
                again.data == blocks.data && again.texture_descriptor == blocks.texture_descriptor,
                "{:?}",
                blocks.texture_descriptor.format
            );
        }
        for format in FORMATS {
            let settings = options(|settings| {
                (settings.format, settings.quality, settings.mips, settings.resize_to_blocks) =
                    (format, EncodeQuality::Quick, rng.bool(), rng.bool());
                settings.content =
                    [Content::Auto, Content::Color, Content::Data, Content::NormalMap]
                        [rng.usize(..4)];
                (settings.max_size, settings.alpha_cutoff) =
                    (rng.bool().then(|| rng.u32(1..20)), rng.bool().then_some(0.5));
            });
            let source = format!("{:?}", image.texture_descriptor.format);
            match encode_image(&image, &settings).map(|file| inspect(&file).unwrap()) {
                Ok(info) => assert!(
                    info.repairs().is_empty()
                        && info.size().max_element() <= settings.max_size.unwrap_or(u32::MAX),
                    "{source} {settings:?}: {info:?}"
                ),
                Err(error) => assert!(
                    source.ends_with("int") || source.starts_with("Etc"),
                    "{source} {settings:?}: {error}"
                ),
            }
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
fn the_size_is_capped_and_partial_blocks_are_reported_or_resized() {
    let size = |[width, height]: [u32; 2], change: fn(&mut EncodeSettings)| {
        let file =
            encode_image(&painted(COLOR, [width, height, 1], |_, _, _| RED), &options(change))
                .unwrap();
        assert!(
            mip(&file, 0).iter().all(|texel| texel[0] > 253 && texel[1] < 2 && texel[3] == 255)
        );
        inspect(&file).unwrap().size().xy().to_array()
    };
    assert_eq!(size([128, 32], |settings| settings.max_size = Some(64)), [64, 16]);
    assert_eq!(size([100, 75], |settings| settings.max_size = Some(50)), [48, 40]);
    assert_eq!(size([8, 8], |settings| settings.max_size = Some(64)), [8, 8]);
    logs::record();
    assert_eq!(size([37, 2], |settings| settings.resize_to_blocks = true), [36, 4]);
    assert_eq!(logs::about("37x2").len(), 0);
    assert_eq!(size([37, 2], |_| {}), [37, 2]);
    assert_mentions(&logs::about("37x2")[0], &["WARN", "every device", "resize_to_blocks"]);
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
fn a_bad_image_or_setting_is_an_error_that_names_the_cause() {
    type Spoil = fn(&mut Image, &mut EncodeSettings);
    let cases: [(Spoil, &str); 9] = [
        (|image, _| image.data = None, "MAIN_WORLD"),
        (|image, _| image.data = Some(vec![0; 3]), "needs 64 bytes"),
        (|image, _| image.texture_descriptor.size.width = 0, "0x4x1"),
        (|image, _| image.texture_descriptor.mip_level_count = 40, "40 mips"),
        (|image, _| *image = shaped(image.clone(), D::D2, Some(V::Cube)), "six square faces"),
        (|image, _| image.texture_descriptor.format = T::Depth24Plus, "Depth24Plus"),
        (|_, settings| settings.limits.max_side = 2, "max_side"),
        (|_, settings| settings.max_size = Some(0), "max_size"),
        (|_, settings| settings.alpha_cutoff = Some(f32::NAN), "alpha_cutoff"),
    ];
    for (spoil, words) in cases {
        let (mut image, mut settings) = (painted(COLOR, [4, 4, 1], |_, _, _| RED), default());
        spoil(&mut image, &mut settings);
        assert_mentions(&encode_image(&image, &settings).unwrap_err().to_string(), &[words]);
    }
}
