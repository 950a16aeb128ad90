//! DDS inside Zstandard and gzip loads as the plain file does.

use bevy::{asset::LoadedFolder, prelude::*};
use bevy_dds::{ColorSpace, DdsError, DeviceSupport, decode_image, inspect};
use fastrand::Rng;
use serde_json::json;
use wgpu::TextureFormat as T;

use crate::support::{model::*, packing::*, word::*, *};

/// Sound files, those that only their length puts right, and mutants.
fn any_file(formats: &[File], rng: &mut Rng) -> Vec<u8> {
    let file = generate::file(&formats[rng.usize(..formats.len())], rng);
    match rng.u8(..8) {
        0 if file.palette_len() == 0 => file.padded().bytes(),
        1 if file.words[MISC] == 4 => file.clone().array(file.layers()).bytes(),
        2 => file.clone().resized(rng.usize(..2 * file.data.len())).bytes(),
        3 => file.set(CAPS2, 0xfe00).bytes(),
        4 => generate::mutate(file, rng),
        _ => file.bytes(),
    }
}

fn packed_somehow(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (_, _, pack) = CONTAINERS[rng.usize(..2)];
    in_parts(pack, bytes, bytes.len() / rng.usize(1..4) + 1)
}

#[test]
fn any_file_gives_the_same_description_and_image_when_it_is_packed() {
    let (mut rng, formats, mut loaded) = (Rng::with_seed(1), generate::formats(), 0);
    for round in 0..800 {
        let plain = any_file(&formats, &mut rng);
        let packed = packed_somehow(&plain, &mut rng);
        let settings = generate::settings(&mut rng);
        let device = [EVERYTHING, PHONE, DeviceSupport::MINIMAL][rng.usize(..3)].clone();
        let [(info, image), found] = [plain, packed].map(|bytes| {
            let info = inspect(&bytes).ok().map(|info| format!("{info:?}"));
            (info, decode_image(&bytes, &settings, &device).ok())
        });
        loaded += usize::from(image.is_some());
        assert!(found == (info, image), "round {round}");
    }
    assert!((500..790).contains(&loaded), "both outcomes are tried: {loaded}");
}

#[test]
fn the_asset_server_makes_the_same_image_from_a_reader_that_can_seek_or_cannot() {
    let ((mut game, _), mut rng) = (Game::streaming(Gpu::None), Rng::with_seed(2));
    let formats = generate::formats();
    let large = [
        File::rgba8().size(300, 300).mips(9).array(2).random(1),
        File::bc1().size(1024, 600).mips(4).random(2).resized(400_000),
        File::masks(RGB, 24, [0xff_0000, 0xff00, 0xff, 0]).size(501, 400).random(3).padded(),
    ];
    for round in 0..4 {
        let mut settings = if round == 0 { default() } else { generate::settings(&mut rng) };
        (settings.flip_vertically, settings.skip_mips) = (round == 1, u32::from(round == 2));
        game.configure(settings.clone());
        let small = Vec::from_iter((0..30).map(|_| any_file(&formats, &mut rng)));
        for plain in small.into_iter().chain(large.iter().map(File::bytes)) {
            let expected = decode_image(&plain, &settings, &DeviceSupport::MINIMAL).ok();
            let name = game.store(packed_somehow(&plain, &mut rng));
            for path in [format!("stream://{name}"), name] {
                let image = game.load_path::<Image>(&path).ok();
                let [found, expected] = [image.map(|image| game.asset(&image)), expected.as_ref()]
                    .map(|image| image.map(|image| (&image.texture_descriptor, &image.data)));
                assert!(found == expected, "{path}");
            }
        }
    }
}

#[test]
fn each_name_loads_in_any_case_and_other_packed_assets_keep_their_loader() {
    #[derive(Asset, TypePath)]
    struct Level;
    #[derive(TypePath)]
    struct LevelLoader;
    impl bevy::asset::AssetLoader for LevelLoader {
        type Asset = Level;
        type Settings = ();
        type Error = std::io::Error;

        async fn load(
            &self,
            _: &mut dyn bevy::asset::io::Reader,
            _: &(),
            _: &mut bevy::asset::LoadContext<'_>,
        ) -> std::io::Result<Level> {
            Ok(Level)
        }

        fn extensions(&self) -> &[&str] {
            &["gz", "zst"]
        }
    }
    let mut game = Game::new(Gpu::None);
    game.app.init_asset::<Level>().register_asset_loader(LevelLoader);
    let (zstd, gzip) = (zstd(&dds(RED)), gzip(&dds(RED)));
    for name in ["a.dds.zst", "b.DDS.ZSTD", "c.v2.Dds.zSt", "d.dds", "level.zst"] {
        game.write(&format!("all/{name}"), &zstd);
    }
    for name in ["e.dds.gz", "f.DDS.Gz", "g.DDS", "level.json.gz"] {
        game.write(&format!("all/{name}"), &gzip);
    }
    let _folder: Handle<LoadedFolder> = game.wait(game.server().load_folder("all")).unwrap();
    let images = game.app.world().resource::<Assets<Image>>().iter();
    assert_eq!(images.filter(|(_, image)| data(image) == [RED; 85].as_flattened()).count(), 7);
    assert_eq!(game.app.world().resource::<Assets<Level>>().len(), 2);
}

#[test]
fn frames_to_be_skipped_empty_parts_and_padding_are_ordinary() {
    let (file, skipped) = (dds(RED), [0x5a, 0x2a, 0x4d, 0x18, 2, 0, 0, 0, 7, 7]);
    let long_skipped = [&skipped[..4], &300_000u32.to_le_bytes(), &[7; 300_000]].concat();
    let expected = decode_image(&file, &default(), &EVERYTHING).unwrap();
    for parts in [
        [&skipped[..], &zstd(&file[..9]), &skipped, &zstd(&file[9..]), &skipped],
        [&zstd(&[]), &zstd(&file), &zstd(&[]), &[0; 500], &[]],
        [&long_skipped, &zstd(&file), &long_skipped, &[0; 3], &[]],
        [&gzip(&[]), &gzip(&file), &gzip(&[]), &[0; 500], &[]],
    ] {
        assert!(decode_image(&parts.concat(), &default(), &EVERYTHING).unwrap() == expected);
    }
    let error_with = |tail: &[u8]| inspect(&[&zstd(&file), tail].concat()).unwrap_err();
    assert!(matches!(error_with(&long_skipped[..200_000]), DdsError::StreamCut { .. }));
    assert!(matches!(error_with(b"junk"), DdsError::StreamDamaged { .. }));
}

#[test]
fn a_stream_that_is_cut_anywhere_or_has_any_bit_changed_never_gives_another_picture() {
    let file = File::bc1().size(16, 16).mips(5).random(1);
    let load = |bytes: &[u8]| decode_image(bytes, &default(), &EVERYTHING);
    let mut game = Game::new(Gpu::None);
    for (_, name, pack) in CONTAINERS {
        let whole = pack(&file.bytes());
        for len in 4..whole.len() {
            let result = load(&whole[..len]);
            assert!(matches!(result, Err(DdsError::StreamCut { .. })), "{len}: {result:?}");
        }
        let changed = |bit: usize| {
            let mut bytes = whole.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            bytes
        };
        for image in (0..8 * whole.len()).filter_map(|bit| load(&changed(bit)).ok()) {
            assert!(data(&image) == file.data && image.width() == 16);
        }
        let errors = game.load_all([whole[..99].to_vec(), changed(8 * whole.len() - 160)]);
        assert_mentions(errors[0].as_ref().unwrap_err(), &[name, "cut short"]);
        assert_mentions(errors[1].as_ref().unwrap_err(), &[name, "damaged"]);
    }
}

#[test]
fn no_more_is_unpacked_than_the_header_has_use_for_and_the_limits_allow() {
    let mut game = Game::new(Gpu::None);
    for (_, _, pack) in CONTAINERS {
        // Whoever reads as far as the last byte gets an error for it.
        let zeros = [pack(&[0; 1 << 20]).repeat(100), vec![1]].concat();
        let after = |start: &[u8]| [&pack(start)[..], &zeros].concat();
        let vast = File::rgba8().size(16_384, 16_384).mips(15).array(4).bytes();
        let files = [zeros.clone(), after(&vast), after(&dds(RED))];
        let results = game.load_all(files.clone());
        let [nothing, vast, small] =
            files.map(|bytes| decode_image(&bytes, &default(), &EVERYTHING));
        for (result, loaded, words) in [
            (nothing, &results[0], "starts with \"\\x00"),
            (vast, &results[1], "bytes once unpacked but the limit is 4,294,967,296"),
        ] {
            assert_mentions(&result.unwrap_err().to_string(), &[words]);
            assert_mentions(loaded.as_ref().unwrap_err(), &[words]);
        }
        assert!(small.is_ok() && results[2].is_ok());

        // A cube that could also be a volume far over the limits.
        let cube = File::four_cc(b"DXT1", [4, 4, 8]).size(64, 64).volume(u32::MAX);
        let file = after(&cube.set(CAPS2, 0xfe00).bytes());
        assert_eq!(inspect(&file).unwrap().layers(), 6);
    }
}

#[test]
fn a_window_over_the_limit_is_refused_and_one_at_it_is_not() {
    let mut bytes = zstd(&dds(RED));
    // This byte of the frame's header has the window's logarithm, less 10, in its top five bits.
    bytes[5] = 17 << 3;
    assert!(inspect(&bytes).is_ok());
    bytes[5] = 18 << 3;
    let message = inspect(&bytes).unwrap_err().to_string();
    assert_mentions(&message, &["window of 268,435,456", "134,217,728", "--long"]);
}

#[test]
fn a_packed_file_follows_rules_for_its_plain_name_changes_of_quality_and_edits() {
    for ((extension, _, pack), gpu) in CONTAINERS.into_iter().zip(Gpu::BOTH) {
        let (mut game, name) = (Game::watching(gpu), format!("rock.dds.{extension}"));
        game.config().add_rule("rock.dds", |settings| settings.color_space = ColorSpace::Linear);
        game.update();
        game.write(&name, pack(&dds(RED)));
        let image = game.load_path(&name).unwrap();
        assert!(!game.format(&image).is_srgb());
        let picture = game.film_sprite(&image);
        game.until_shown(&picture, RED);
        game.config().settings.skip_mips = 1;
        game.until("less quality", |game| game.asset(&image).width() == 4);

        game.write(&name, &pack(&dds(BLUE))[..30]);
        game.until("the error", |_| logs::about(&name).concat().contains("cut short"));
        assert!(game.shows(&picture, RED));
        game.write(&name, pack(&dds(GREEN)));
        game.until_shown(&picture, GREEN);
    }
}

#[test]
fn a_model_has_packed_pictures_inside_it_or_beside_it() {
    let mut game = Game::new(Gpu::Full);
    let picture = game.film_lit_scene();
    game.write("red.png", png(RED));
    for (extension, _, pack) in CONTAINERS {
        let (green, file) = (pack(&dds(GREEN)), format!("green.dds.{extension}"));
        game.write(&file, &green);
        game.write(&format!("cut.dds.{extension}"), &green[..green.len() - 1]);
        let plain = |uri: &str| document(json!({ "source": 0 }), json!([{ "uri": uri }]));
        let optional = |uri: &str| {
            let mut model = document(preferring(0), json!([{ "uri": uri }, { "uri": "red.png" }]));
            model["textures"][0]["source"] = 1.into();
            model
        };
        let models = [
            (glb(&green), 1),
            (plain(&data_uri("image/png", &green)).to_string().into(), 1),
            (plain(&file).to_string().into(), 1),
            (optional(&file).to_string().into(), 1),
            (optional(&format!("cut.dds.{extension}")).to_string().into(), 0),
        ];
        for (number, (model, channel)) in models.into_iter().enumerate() {
            let name = format!("{extension}{number}.glb");
            game.write(&name, model);
            assert!(game.shade_of(&name, &picture)[channel] > 0.9, "{name}");
        }
    }
    let color = material(&mut game, "zst0.glb").base_color_texture.unwrap();
    assert_eq!(game.format(&color), T::Bc1RgbaUnormSrgb);
}
