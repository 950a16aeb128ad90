//! A cursor and an atlas, made of BC files. Bevy builds both on the CPU, from one level of RGBA8.

use bevy::{
    prelude::*,
    window::{CursorIcon, CustomCursor, CustomCursorImage},
};
use bevy_dds::{DdsConfig, DdsPlugin};

#[derive(Resource)]
struct Pictures {
    cursor: Handle<Image>,
    tiles: [Handle<Image>; 2],
}

fn main() {
    let mut config =
        DdsConfig::default().with_rule("rosette.dds", |settings| settings.max_size = Some(128));
    config.settings.single_rgba8 = true;
    App::new()
        .add_plugins((DefaultPlugins, DdsPlugin))
        .insert_resource(config)
        .add_systems(Startup, load)
        .add_systems(Update, show.run_if(resource_exists::<Pictures>))
        .run();
}

fn load(mut commands: Commands, asset_server: Res<AssetServer>) {
    commands.spawn(Camera2d);
    let tiles = ["bricks.dds", "marble.dds"].map(|path| asset_server.load(path));
    commands.insert_resource(Pictures { cursor: asset_server.load("rosette.dds"), tiles });
}

fn show(
    mut commands: Commands,
    pictures: Res<Pictures>,
    mut images: ResMut<Assets<Image>>,
    mut layouts: ResMut<Assets<TextureAtlasLayout>>,
    window: Single<Entity, With<Window>>,
) -> Result {
    let [Some(bricks), Some(marble), Some(_)] =
        [&pictures.tiles[0], &pictures.tiles[1], &pictures.cursor].map(|handle| images.get(handle))
    else {
        return Ok(());
    };
    let (layout, _, atlas) = TextureAtlasBuilder::default()
        .add_texture(None, bricks)
        .add_texture(None, marble)
        .build()?;
    let (layout, atlas) = (layouts.add(layout), images.add(atlas));
    for (index, x) in [(0, -320.0), (1, 320.0)] {
        let sprite =
            Sprite::from_atlas_image(atlas.clone(), TextureAtlas { layout: layout.clone(), index });
        commands.spawn((
            Sprite { custom_size: Some(Vec2::splat(400.0)), ..sprite },
            Transform::from_xyz(x, 0.0, 0.0),
        ));
    }
    let cursor =
        CustomCursorImage { handle: pictures.cursor.clone(), hotspot: (64, 64), ..default() };
    commands.entity(*window).insert(CursorIcon::Custom(CustomCursor::Image(cursor)));
    commands.remove_resource::<Pictures>();
    Ok(())
}
