//! The layers of one file as the tiles of a map.

use bevy::{
    prelude::*,
    sprite_render::{TileData, TilemapChunk, TilemapChunkTileData},
};
use bevy_dds::DdsPlugin;

/// Each digit is a layer.
const MAP: [&str; 5] = ["22110003", "21100033", "21000003", "22110000", "22211100"];

fn main() {
    App::new().add_plugins((DefaultPlugins, DdsPlugin)).add_systems(Startup, setup).run();
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    let layers = MAP.iter().flat_map(|row| row.bytes()).map(|digit| u16::from(digit - b'0'));
    commands.spawn(Camera2d);
    commands.spawn((
        TilemapChunk {
            chunk_size: uvec2(8, 5),
            tile_display_size: UVec2::splat(128),
            tileset: asset_server.load("terrain.dds"),
            ..default()
        },
        TilemapChunkTileData(
            layers.map(|layer| Some(TileData::from_tileset_index(layer))).collect(),
        ),
    ));
}
