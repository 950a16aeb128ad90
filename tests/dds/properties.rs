//! Seeded properties over files of every format and shape.

use bevy_dds::{DeviceSupport, Repair, decode_image, inspect};
use fastrand::Rng;

use crate::support::{
    generate::{assert_sound, mutate},
    word::*,
    *,
};

#[test]
fn valid_files_need_no_repair_and_give_exactly_the_bytes_that_the_descriptor_needs() {
    let mut rng = Rng::with_seed(1);
    for format in generate::formats() {
        for _ in 0..12 {
            let file = generate::file(&format, &mut rng);
            let info = inspect(&file.bytes()).unwrap();
            let of_the_format =
                [Repair::SwappedMasks, Repair::SwappedChannels, Repair::NumericFourCc];
            assert!(info.repairs().iter().all(|repair| of_the_format.contains(repair)), "{info:?}");
            assert_eq!((info.layers(), info.mips()), (file.layers(), file.words[MIPS].max(1)));
            let device = [EVERYTHING, PHONE, DeviceSupport::MINIMAL][rng.usize(..3)].clone();
            assert_sound(
                &decode_image(&file.bytes(), &generate::settings(&mut rng), &device).unwrap(),
            );
        }
    }
}

#[test]
fn mutated_and_truncated_files_give_an_error_or_a_sound_image() {
    let (mut rng, formats) = (Rng::with_seed(2), generate::formats());
    let mut loaded = 0;
    for _ in 0..6000 {
        let bytes =
            mutate(generate::file(&formats[rng.usize(..formats.len())], &mut rng), &mut rng);
        let device = [EVERYTHING, PHONE, DeviceSupport::MINIMAL][rng.usize(..3)].clone();
        if let Ok(image) = decode_image(&bytes, &generate::settings(&mut rng), &device) {
            assert_sound(&image);
            loaded += 1;
        }
    }
    assert!((1000..5000).contains(&loaded), "both outcomes are tried: {loaded}");
}

#[test]
fn a_real_device_accepts_every_valid_file_and_every_mutant_that_loads() {
    with_swiftshader(|| {
        for (gpu, seed) in [Gpu::Full, Gpu::Weak, Gpu::Phone].into_iter().zip(3..) {
            let (mut game, mut rng) = (Game::new(gpu), Rng::with_seed(seed));
            let features =
                game.app.world().resource::<bevy::render::renderer::RenderDevice>().features();
            for round in 0..3 {
                let settings =
                    if round == 0 { Default::default() } else { generate::settings(&mut rng) };
                game.configure(settings.clone());
                let files: Vec<_> = generate::formats()
                    .iter()
                    .map(|format| generate::file(format, &mut rng))
                    .collect();
                let valid = game.load_all(files.iter().map(File::bytes));
                let mutants = game.load_all(files.into_iter().map(|file| mutate(file, &mut rng)));
                for handle in
                    valid.into_iter().map(Result::unwrap).chain(mutants.into_iter().flatten())
                {
                    assert_sound(game.asset(&handle));
                    let sample_type = game
                        .uploaded(&handle)
                        .texture_descriptor
                        .format
                        .sample_type(None, Some(features));
                    assert!(
                        settings.keep_float32
                            || sample_type
                                != Some(wgpu::TextureSampleType::Float { filterable: false })
                    );
                }
            }
        }
    });
}

#[test]
fn a_volume_of_any_format_is_found_under_cube_caps() {
    let mut rng = Rng::with_seed(6);
    for format in
        generate::formats().iter().filter(|format| !format.is_dx10 && format.palette_len() == 0)
    {
        let volume = format.clone().size(8, 8).volume(5).random(rng.u64(..));
        let marked = volume.clone().set(CAPS2, 0xfe00);
        assert!(decode(&marked, &EVERYTHING).unwrap() == decode(&volume, &EVERYTHING).unwrap());
    }
}

#[test]
fn a_file_with_harmless_quirks_gives_the_same_image_as_its_clean_twin() {
    let quirks: [fn(File) -> File; 9] = [
        |file| file.set(SIZE, 24),
        |file| file.set(PIXEL_SIZE, 0),
        |file| file.set(FLAGS, 0).set(CAPS, 0),
        |file| file.or(FLAGS, 0x8_0008).set(PITCH, 12_345),
        |file| if file.words[PIXEL_FLAGS] == 4 { file.set(PIXEL_FLAGS, 0) } else { file },
        |file| if file.words[DIMENSION] == 3 { file.set(DIMENSION, 0) } else { file },
        |file| if file.words[ARRAY_SIZE] == 1 { file.array(0) } else { file },
        |file| if file.words[DIMENSION] == 4 { file } else { file.set(DEPTH, 3) },
        |file| if file.is_dx10 { file.set(CAPS2, 0) } else { file },
    ];
    let mut rng = Rng::with_seed(5);
    for format in generate::formats() {
        for _ in 0..4 {
            let clean = generate::file(&format, &mut rng);
            let mut quirky = match rng.u8(..4) {
                // Only its length says which of two formats this one is.
                _ if clean.words[FOUR_CC] == 82 => continue,
                0 if clean.palette_len() == 0 => clean.clone().padded(),
                1 if clean.is_dx10 && clean.words[MISC] == 4 => clean.clone().array(clean.layers()),
                2 => clean.clone().resized(4 * clean.data.len() + 1),
                _ => clean.clone(),
            };
            for quirk in quirks.iter().filter(|_| rng.bool()) {
                quirky = quirk(quirky);
            }
            let device = [EVERYTHING, PHONE, DeviceSupport::MINIMAL][rng.usize(..3)].clone();
            assert!(
                decode(&quirky, &device).unwrap() == decode(&clean, &device).unwrap(),
                "{:?}",
                quirky.words
            );
        }
    }
}
