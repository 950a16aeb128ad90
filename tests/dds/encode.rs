//! Files that `encode_image` writes, read back here and by an independent reader.

use std::io::Cursor;

use bevy::prelude::*;
use bevy_dds::{EncodeFormat as F, *};
use fastrand::Rng;
use wgpu::{TextureDimension as D, TextureFormat as T, TextureViewDimension as V};

use crate::support::{pictures::*, *};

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
    let array = plain(&image(COLOR, 2), |settings| settings.mips = false);
    assert_eq!(array[4 * word::CAPS..][..4], 0x1008u32.to_le_bytes(), "an array is complex");
    assert_eq!(
        words(&shaped(image(COLOR, 6), D::D2, Some(V::Cube)), F::Bc5),
        (0xa_1007, 64, "DX10".into(), 0x40_1008, 0xfe00)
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

#[test]
fn a_device_reads_the_blocks_of_noise_as_another_decoder_does() {
    let (mut game, mut rng) = (Game::new(Gpu::Full), Rng::with_seed(2));
    let tolerances = [
        (F::Bc1, 0.03),
        (F::Bc3, 0.03),
        (F::Bc4, 0.012),
        (F::Bc5, 0.012),
        (F::Bc6h, 0.0),
        (F::Bc7, 1e-6),
    ];
    for (format, tolerance) in tolerances {
        // As floats, this has NaN, infinities and negative values.
        let mut noise = match format {
            F::Bc6h => painted(T::Rgba16Float, [32, 32, 1], |_, _, _| [0; 8]),
            _ => painted(T::Rgba8Unorm, [32, 32, 1], |_, _, _| [0; 4]),
        };
        rng.fill(noise.data.as_mut().unwrap());
        let file = encode_image(
            &noise,
            &options(|settings| (settings.format, settings.content) = (format, Content::Data)),
        )
        .unwrap();
        let (mut reader, mut expected) =
            (dds::Decoder::new(Cursor::new(&file)).unwrap(), [[0f32; 4]; 1024]);
        let view = dds::ImageViewMut::new(
            bytemuck::cast_slice_mut(&mut expected),
            reader.main_size(),
            dds::ColorFormat::RGBA_F32,
        );
        reader.read_surface(view.unwrap()).unwrap();

        let name = game.store(&file);
        let image = game.load_path(&name).unwrap();
        assert!(game.format(&image).is_compressed() && !game.format(&image).is_srgb());
        let channels = usize::from(game.format(&image).components());
        for (found, expected) in game.read(&image)[0].texels.iter().zip(expected) {
            assert!(
                (0..channels).all(|i| (found[i] - expected[i]).abs() <= tolerance),
                "{format:?}: {found:?}, not {expected:?}"
            );
        }
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let leaves =
        painted(COLOR, [22, 203, 2], |x, y, z| [x as u8, y as u8, 99 * z as u8, (x * y) as u8]);
    let settings =
        options(|settings| (settings.format, settings.alpha_cutoff) = (F::Bc3, Some(0.4)));
    let files = [1, 2, 7].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| encode_image(&leaves, &settings).unwrap())
    });
    assert!(files[0] == files[1] && files[0] == files[2]);
}
