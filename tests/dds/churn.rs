//! A seeded game in which everything happens to its textures at once.

use std::{
    fs,
    sync::{Arc, Mutex},
    time::Duration,
};

use bevy::prelude::*;
use bevy_dds::{DdsConfig, DdsReloads, DdsSettings, DeviceSupport, decode_image};
use fastrand::Rng;

use crate::support::*;

struct Slot {
    name: String,
    /// What the file holds once its save is finished.
    bytes: Vec<u8>,
    is_whole: bool,
    handle: Option<Handle<Image>>,
}

/// The files of a game.
struct Kind {
    extension: &'static str,
    new_file: fn(&mut Rng) -> Vec<u8>,
    /// What a file becomes when it is first loaded.
    fresh: fn(&[u8], &DdsSettings, &DeviceSupport) -> Image,
}

const DDS: Kind = Kind {
    extension: "dds",
    new_file: |rng| match rng.u8(..8) {
        // Large enough to be read and converted in several steps.
        0 => File::bc1().size(512, 256).mips(3).random(rng.u64(..)).bytes(),
        _ => generate::file(&rng.choice(generate::formats()).unwrap(), rng).bytes(),
    },
    fresh: |bytes, settings, device| decode_image(bytes, settings, device).unwrap(),
};

fn play(game: &mut Game, Kind { extension, new_file, fresh }: Kind, seed: u64, is_watched: bool) {
    let mut rng = Rng::with_seed(seed);
    let save = |game: &Game, name: &str, bytes: &[u8]| {
        if is_watched { game.write(name, bytes) } else { game.save(name, bytes) }
    };
    let mut slots: Vec<_> = (0..8)
        .map(|number| Slot {
            name: format!("{seed}-{number}.{extension}"),
            bytes: new_file(&mut rng),
            is_whole: true,
            handle: None,
        })
        .collect();
    slots.iter().for_each(|slot| game.write(&slot.name, &slot.bytes));

    for _ in 0..200 {
        let slot = &mut slots[rng.usize(..8)];
        match rng.u8(..12) {
            0..3 => slot.handle = Some(game.server().load(&slot.name)),
            3 => slot.handle = None,
            4 | 5 => {
                (slot.bytes, slot.is_whole) = (new_file(&mut rng), true);
                save(game, &slot.name, &slot.bytes);
            }
            6 => {
                slot.is_whole = false;
                save(game, &slot.name, &slot.bytes[..rng.usize(..slot.bytes.len())]);
            }
            7 => {
                slot.is_whole = false;
                fs::remove_file(game.folder.path().join(&slot.name)).ok();
            }
            8 | 9 => game.config().settings = generate::settings(&mut rng),
            10 => {
                _ = game.app.insert_resource(
                    [EVERYTHING, PHONE, DeviceSupport::MINIMAL][rng.usize(..3)].clone(),
                )
            }
            _ => std::thread::sleep(Duration::from_millis(rng.u64(..10))),
        }
        (0..rng.u8(..3)).for_each(|_| game.update());
    }
    slots.iter().filter(|slot| !slot.is_whole).for_each(|slot| save(game, &slot.name, &slot.bytes));

    let world = game.app.world();
    let (settings, device) =
        (&world.resource::<DdsConfig>().settings, world.resource::<DeviceSupport>());
    let expect = |slot: &Slot| Some((slot.handle.clone()?, fresh(&slot.bytes, settings, device)));
    let expected: Vec<_> = slots.iter().filter_map(expect).collect();
    let mut quiet_frames = 0;
    game.until(&format!("the images of seed {seed} to stay right"), |game| {
        let (images, reloads) = (
            game.app.world().resource::<Assets<Image>>(),
            game.app.world().resource::<DdsReloads>(),
        );
        let is_right = reloads.remaining() == 0
            && expected.iter().all(|(handle, image)| images.get(handle) == Some(image));
        quiet_frames = if is_right { quiet_frames + 1 } else { 0 };
        quiet_frames > 50
    });

    // A rule runs for every file that is remembered.
    let remembered = Arc::new(Mutex::new(Vec::new()));
    for name in slots.iter().map(|slot| slot.name.clone()) {
        let remembered = remembered.clone();
        game.config()
            .add_rule(&name.clone(), move |_| remembered.lock().unwrap().push(name.clone()));
    }
    game.update();
    let mut remembered = remembered.lock().unwrap().clone();
    remembered.sort();
    remembered.dedup();
    assert_eq!(
        remembered,
        Vec::from_iter(slots.into_iter().filter_map(|slot| slot.handle.map(|_| slot.name)))
    );
}

#[test]
fn once_it_is_quiet_every_live_image_equals_a_fresh_load_and_no_other_is_remembered() {
    (0..12).for_each(|seed| play(&mut Game::new(Gpu::None), DDS, seed, false));
}

#[test]
fn the_same_holds_with_the_file_watcher() {
    (12..15).for_each(|seed| play(&mut Game::watching(Gpu::None), DDS, seed, true));
}

#[cfg(feature = "encode")]
#[test]
fn the_same_holds_for_pictures_that_are_compressed_as_they_load() {
    fn compressing() -> Game {
        let plugins = (bevy_dds::DdsPlugin, bevy_dds::DdsCompressPlugin::default().include("*"));
        Game::build(|app, folder| _ = app.add_plugins((Gpu::None.plugins(folder), plugins)))
    }
    const PNG: Kind = Kind {
        extension: "png",
        new_file: |rng| {
            let ([width, height], red) = ([0; 2].map(|_| 2 * rng.u32(1..20)), rng.u8(..));
            let alpha = rng.choice([128, 255]).unwrap();
            let picture = image::RgbaImage::from_fn(width, height, |x, y| {
                [red, x as u8, y as u8, alpha].into()
            });
            processing::saved(picture, image::ImageFormat::Png)
        },
        fresh: |bytes, settings, device| {
            let mut game = compressing();
            game.app.insert_resource(device.clone());
            game.configure(settings.clone());
            game.write("fresh.png", bytes);
            let image = game.load_path("fresh.png").unwrap();
            Image::clone(game.asset(&image))
        },
    };
    (20..26).for_each(|seed| play(&mut compressing(), PNG, seed, false));
}
