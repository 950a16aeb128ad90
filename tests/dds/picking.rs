//! Bevy's picking reads a sprite's alpha on the CPU, and knows no compressed format.

use bevy::{
    camera::RenderTarget,
    picking::{
        hover::HoverMap,
        pointer::{Location, PointerId, PointerLocation},
    },
    prelude::*,
    window::PrimaryWindow,
};
use bevy_dds::{DdsCompressPlugin, DdsProcessorPlugin, encode_image};
use image::{ImageFormat::Png, RgbaImage};
use wgpu::TextureFormat as T;

use crate::support::{folder::Folder, pictures::*, processing::*, *};

/// Only the left half is opaque.
fn half_clear(x: u32, y: u32) -> [u8; 4] {
    [200, 16 * y as u8, 16 * x as u8, if x < 8 { 255 } else { 0 }]
}

fn button_png() -> Vec<u8> {
    saved(RgbaImage::from_fn(16, 16, |x, y| half_clear(x, y).into()), Png)
}

fn button_dds() -> Vec<u8> {
    encode_image(&painted(COLOR, [16, 16, 1], |x, y, _| half_clear(x, y)), &default()).unwrap()
}

/// Makes a BC7 sprite pickable, and then points at it as it is, flipped, and as a part of an atlas.
fn assert_is_picked_by_alpha(game: &mut Game, name: &str) {
    let image = game.load_path(name).unwrap();
    assert_image_is_picked_by_alpha(game, image);
}

fn assert_image_is_picked_by_alpha(game: &mut Game, image: Handle<Image>) {
    let shown = game.film_sprite(&image);
    let world = game.app.world_mut();
    let sprite = world.query_filtered::<Entity, With<Sprite>>().single(world).unwrap();
    let window = world.spawn((Window::default(), PrimaryWindow)).id();
    let target = RenderTarget::Image(shown.into()).normalize(Some(window)).unwrap();
    let pointer = world.spawn(PointerId::Touch(7)).id();
    let hits = |game: &mut Game| {
        [4.0, 12.0].map(|x| {
            let location = Location { target: target.clone(), position: vec2(x, 8.0) };
            game.app.world_mut().entity_mut(pointer).insert(PointerLocation::new(location));
            (0..3).for_each(|_| game.update());
            let hovered = game.app.world().resource::<HoverMap>().get(&PointerId::Touch(7));
            hovered.is_some_and(|hits| hits.contains_key(&sprite))
        })
    };
    assert_eq!((hits(game), game.format(&image)), ([false; 2], T::Bc7RgbaUnormSrgb));
    game.app.world_mut().entity_mut(sprite).insert(Pickable::default());
    game.until("a hit", |game| hits(game)[0]);
    assert_eq!(hits(game), [true, false]);

    game.app.world_mut().get_mut::<Sprite>(sprite).unwrap().flip_x = true;
    assert_eq!(hits(game), [false, true]);
    let layout = game.add(TextureAtlasLayout::from_grid(uvec2(8, 16), 2, 1, None, None));
    for (index, is_hit) in [(0, true), (1, false)] {
        game.app.world_mut().get_mut::<Sprite>(sprite).unwrap().texture_atlas =
            Some(TextureAtlas { layout: layout.clone(), index });
        assert_eq!(hits(game), [is_hit; 2]);
    }
}

#[test]
fn a_sprite_from_a_dds_file_is_picked_by_its_alpha() {
    let mut game = Game::new(Gpu::Full);
    game.write("button.dds", button_dds());
    assert_is_picked_by_alpha(&mut game, "button.dds");
}

#[test]
fn a_processed_sprite_is_picked_by_its_alpha() {
    let root = sources(&[("button.png", button_png())]);
    let mut game = Game::processing(Gpu::Full, root.path(), DdsProcessorPlugin::default());
    assert_is_picked_by_alpha(&mut game, "button.png");
}

#[test]
fn a_sprite_that_is_compressed_at_load_is_picked_by_its_alpha() {
    let folder = Folder::with(&[("button.png", button_png())]);
    let mut game = Game::compressing(&folder, Gpu::Full, DdsCompressPlugin::default().include("*"));
    assert_is_picked_by_alpha(&mut game, "button.png");
}

#[test]
fn a_sprite_from_compress_image_is_picked_by_its_alpha() {
    let mut game = Game::new(Gpu::Full);
    let plain = painted(COLOR, [16, 16, 1], |x, y, _| half_clear(x, y));
    let image = game.add(bevy_dds::compress_image(&plain, &default(), &EVERYTHING).unwrap());
    assert_image_is_picked_by_alpha(&mut game, image);
}

/// This also fails if Bevy renames what `src/plugin/workarounds/pickable.rs` looks for.
#[test]
fn a_sprite_stays_compressed_where_picking_does_not_read_it() {
    let mut game = Game::new(Gpu::Full);
    let images = game.load_all([button_dds(), button_dds(), button_dds()]);
    let [ignored, picked, boxed] = [0, 1, 2].map(|index| images[index].clone().unwrap());
    game.app.world_mut().spawn((Sprite::from_image(ignored.clone()), Pickable::IGNORE));
    game.app.world_mut().spawn((Sprite::from_image(picked.clone()), Pickable::default()));
    game.until("plain pixels", |game| !game.asset(&picked).is_compressed());
    let world = game.app.world_mut();
    world.resource_mut::<SpritePickingSettings>().picking_mode = SpritePickingMode::BoundingBox;
    world.spawn((Sprite::from_image(boxed.clone()), Pickable::default()));
    // Any reload that those two caused was started before this one.
    game.update();
    game.config().settings.max_size = Some(8);
    game.until("the reloads", |game| {
        [&ignored, &boxed].iter().all(|it| game.asset(it).width() == 8)
    });
    assert!(game.asset(&ignored).is_compressed() && game.asset(&boxed).is_compressed());
}
