//! A seeded game in which everything happens to its streamed textures at once.

use bevy::math::Affine2;
use bevy_dds::{DdsReloads, DdsSettings, decode_image};
use fastrand::Rng;

use super::*;

struct Wall {
    name: String,
    /// What the file holds once its save is finished.
    file: File,
    is_whole: bool,
    shown: Option<(Handle<Image>, Entity)>,
}

fn new_file(rng: &mut Rng) -> File {
    texture(64 << rng.u32(..4)).random(rng.u64(..))
}

/// In view, and so near that a wall needs its top level.
const NEAR: Vec3 = Vec3::NEG_Z;

fn play(game: &mut Game, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    let mut walls = Vec::from_iter((0..6).map(|number| {
        let (name, file) = (format!("in/{seed}-{number}.dds"), new_file(&mut rng));
        game.write(&name, file.bytes());
        Wall { name, file, is_whole: true, shown: None }
    }));
    for _ in 0..120 {
        let wall = &mut walls[rng.usize(..6)];
        let place = NEAR * rng.choice([1.0, 1000.0, -1.0, -30.0]).unwrap();
        match (rng.u8(..12), &wall.shown) {
            (0..5, None) => {
                let image = game.server().load(&wall.name);
                let uv_transform = Affine2::from_scale(Vec2::splat(0.05));
                let square =
                    game.add_square(StandardMaterial { uv_transform, ..unlit(&image) }, place);
                wall.shown = Some((image, square));
            }
            (0..4, &Some((_, square))) => game.place(square, Transform::from_translation(place)),
            (4, _) => _ = wall.shown.take().map(|(_, square)| game.app.world_mut().despawn(square)),
            (5 | 6, _) => {
                (wall.file, wall.is_whole) = (new_file(&mut rng), true);
                game.save(&wall.name, wall.file.bytes());
            }
            (7, _) => {
                wall.is_whole = false;
                game.write(&wall.name, &wall.file.bytes()[..rng.usize(..200)]);
            }
            (8, _) => game.config().settings.max_size = rng.choice([None, Some(128)]).unwrap(),
            _ => game.streaming_settings().budget = rng.u64(..3 * bytes(512)),
        }
        (0..rng.u8(..2)).for_each(|_| game.update());
    }
    game.config().settings.max_size = None;
    for wall in walls.iter().filter(|wall| !wall.is_whole) {
        game.save(&wall.name, wall.file.bytes());
    }
    let shown = Vec::from_iter(walls.iter().filter_map(|it| Some((it.shown.clone()?, &it.file))));
    shown
        .iter()
        .for_each(|&((_, square), _)| game.place(square, Transform::from_translation(NEAR)));

    for (budget, max_size) in [(u64::MAX, None), (0, Some(64))] {
        game.streaming_settings().budget = budget;
        let (mut settings, mut quiet_frames) = (DdsSettings::default(), 0);
        settings.max_size = max_size;
        let expected = Vec::from_iter(shown.iter().map(|((image, _), file)| {
            (image, decode_image(&file.bytes(), &settings, &EVERYTHING).unwrap().data)
        }));
        game.until(&format!("the images of seed {seed} to suit a budget of {budget}"), |game| {
            let images = game.app.world().resource::<Assets<Image>>();
            let is_right = game.app.world().resource::<DdsReloads>().remaining() == 0
                && expected
                    .iter()
                    .all(|(id, data)| images.get(*id).is_some_and(|it| it.data == *data));
            quiet_frames = if is_right { quiet_frames + 1 } else { 0 };
            quiet_frames > 5
        });
    }
    shown.iter().for_each(|&((_, square), _)| _ = game.app.world_mut().despawn(square));
}

#[test]
fn once_it_is_quiet_every_texture_has_the_levels_of_its_file_that_the_budget_allows() {
    let mut game = streaming(Gpu::Full, default());
    game.add_camera(());
    (0..3).for_each(|seed| play(&mut game, seed));
}
