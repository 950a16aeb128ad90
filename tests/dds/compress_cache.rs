//! The cache of `DdsCompressPlugin`.

use std::{
    fs,
    time::{Duration, SystemTime},
};

use bevy::{image::CompressedImageFormats, prelude::*};
use bevy_dds::{DdsCompressPlugin, DeviceSupport, EncodeQuality};

use crate::support::{folder::*, processing::*, *};

/// A new game loads a picture. Gives its texels, and whether they came from the cache.
fn load(
    folder: &Folder,
    name: &str,
    change: impl FnOnce(DdsCompressPlugin) -> DdsCompressPlugin,
) -> (Vec<u8>, bool) {
    let hits = || logs::about(&format!("{name} is from the cache")).len();
    let plugin = change(DdsCompressPlugin::default().include("*").with_cache(folder.path("cache")));
    let (mut game, before) = (Game::compressing(folder, Gpu::None, plugin), hits());
    game.app.insert_resource(DeviceSupport::from(CompressedImageFormats::BC));
    game.update();
    let image: Handle<Image> = game.load_path(name).unwrap();
    assert!(game.asset(&image).is_compressed());
    (data(game.asset(&image)).into(), hits() > before)
}

#[test]
fn a_file_in_it_that_is_cut_damaged_or_stale_is_made_again() {
    let folder = Folder::with(&[("kept.png", picture(BROWN))]);
    let (first, is_hit) = load(&folder, "kept.png", |it| it);
    assert_eq!((is_hit, load(&folder, "kept.png", |it| it)), (false, (first.clone(), true)));
    let name = format!("cache/{}", folder.names_in("cache")[0]);
    let spoilers: [fn(&mut Vec<u8>); 4] =
        [Vec::clear, |file| file.truncate(200), |file| file[200] ^= 1, |file| file[12] ^= 8];
    for spoil in spoilers {
        let mut file = folder.read(&name);
        spoil(&mut file);
        folder.write(&name, &file);
        assert_eq!(
            [0, 1].map(|_| load(&folder, "kept.png", |it| it)),
            [false, true].map(|is_hit| (first.clone(), is_hit))
        );
    }
    assert!(!load(&folder, "kept.png", |it| it.with_rule("*", |settings| settings.mips = false)).1);
    folder.write("kept.png", &picture(GREEN));
    let (edited, is_hit) = load(&folder, "kept.png", |it| it);
    assert!(edited != first && !is_hit);
}

#[test]
fn over_its_limit_it_drops_its_own_oldest_files_and_no_others() {
    let theirs = ["cache/00000000000000000000000000000000.dds", "cache/notes.txt"];
    let folder = Folder::with(&theirs.map(|name| (name, model::dds(RED))));
    let limited = |plugin: DdsCompressPlugin| plugin.with_cache_limit(1400);
    for number in 0..3 {
        folder.write(&format!("limited_{number}.png"), &picture([number, 0, 0, 255]));
        load(&folder, &format!("limited_{number}.png"), limited);
        for name in folder.names_in("cache") {
            let file =
                fs::File::options().append(true).open(folder.path("cache").join(name)).unwrap();
            let time = file.metadata().unwrap().modified().unwrap().min(SystemTime::now());
            file.set_modified(time - Duration::from_secs(60)).unwrap();
        }
    }
    assert_eq!(
        [2, 1, 0].map(|number| load(&folder, &format!("limited_{number}.png"), limited).1),
        [true, true, false]
    );
    assert_eq!(theirs.map(|name| folder.read(name)), [0, 1].map(|_| model::dds(RED)));
}

#[test]
fn a_folder_that_cannot_be_written_costs_one_warning() {
    let folder = Folder::with(&[
        ("a.png", picture(RED)),
        ("b.png", picture(GREEN)),
        ("not_a_folder", vec![]),
    ]);
    let plugin =
        DdsCompressPlugin::default().include("*").with_cache(folder.path("not_a_folder/cache"));
    let mut game = Game::compressing(&folder, Gpu::None, plugin);
    assert_eq!(["a.png", "b.png"].map(|name| game.format_and_mips(name).1), [5, 5]);
    assert_eq!(logs::about("not_a_folder").len(), 1);
}

#[test]
fn two_games_share_it_at_once() {
    let folder = Folder::with(&[("both.png", picture(BROWN))]);
    let results = std::thread::scope(|scope| {
        [0, 1]
            .map(|_| scope.spawn(|| load(&folder, "both.png", |it| it).0))
            .map(|game| game.join().unwrap())
    });
    assert!(results[0] == results[1] && folder.names_in("cache").len() == 1);
}

#[test]
fn a_picture_whose_handle_is_dropped_is_not_encoded_to_its_end() {
    let names = [0, 1, 2, 3, 4, 5].map(|number| format!("unwanted_{number}.png"));
    let slow = saved(crate::support::pictures::noise(2048), image::ImageFormat::Png);
    let folder = Folder::with(&[("wanted.png", brown())]);
    names.iter().for_each(|name| folder.write(name, &slow));
    let plugin = DdsCompressPlugin::default().include("*").with_cache(folder.path("cache"));
    let plugin = plugin.with_rule("*", |settings| settings.quality = EncodeQuality::Best);
    let mut game = Game::compressing(&folder, Gpu::None, plugin);
    game.app.insert_resource(DeviceSupport::from(CompressedImageFormats::BC)).update();
    for name in &names {
        let _handle = game.server().load::<Image>(name);
        game.until("its encoding to start", |_| !logs::about(&format!("{name}: ")).is_empty());
    }
    game.load_path::<Image>("wanted.png").unwrap();
    // Each had the time of the next decoding, so all would be there. On a busy machine, a few may end before their drop.
    assert!((1..names.len()).contains(&folder.names_in("cache").len()));
}
