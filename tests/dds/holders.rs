//! Every place where Bevy's renderer holds an image shows a reload of another size or format.

use std::f32::consts::FRAC_PI_2;

use bevy::{
    core_pipeline::prepass::DepthPrepass,
    light::{
        ClusteredDecal, DirectionalLightTexture, IrradianceVolume, cluster::GlobalClusterSettings,
    },
    pbr::{
        Lightmap,
        decal::{ForwardDecal, ForwardDecalMaterial},
    },
    prelude::*,
    sprite_render::{TileData, TilemapChunk, TilemapChunkTileData},
};

use crate::support::*;

/// Films what `show` makes of a texture, while its file grows, shrinks and changes format.
fn assert_follows(
    gpu: Gpu,
    shape: fn(File, u32) -> File,
    show: impl FnOnce(&mut Game, Handle<Image>) -> Handle<Image>,
) {
    let mut game = Game::new(gpu);
    game.app.insert_resource(GlobalAmbientLight::NONE);
    let version =
        |format: File, side: u32, color| shape(format.size(side, side), side).solid(color);
    let texture = game.load_as("held.dds", &version(File::bc1(), 8, RED));
    let picture = show(&mut game, texture);
    (0..3).for_each(|_| game.update());
    game.until_tinted(&picture, RED);
    for (format, side, color) in
        [(File::bc1(), 16, GREEN), (File::rgba8(), 4, RED), (File::bc1(), 4, GREEN)]
    {
        game.save("held.dds", version(format, side, color).bytes());
        game.until_tinted(&picture, color);
    }
}

fn flat(file: File, side: u32) -> File {
    file.mips(side.ilog2() + 1)
}

fn cube(file: File, side: u32) -> File {
    flat(file, side).cube()
}

/// A white square that fills the picture.
fn wall(game: &mut Game, material: StandardMaterial) -> impl Bundle + use<> {
    let mesh = Mesh::from(Rectangle::default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_1, vec![[0.5f32; 2]; 4]);
    (Mesh3d(game.add(mesh)), MeshMaterial3d(game.add(material)))
}

#[test]
fn ui_follows() {
    assert_follows(Gpu::Full, flat, |game, image| {
        let node = Node { width: percent(100), height: percent(100), ..default() };
        game.film(
            (Camera2d, IsDefaultUiCamera),
            (ImageNode::new(image).with_mode(NodeImageMode::Stretch), node),
        )
    });
}

#[test]
fn a_tilemap_follows() {
    assert_follows(
        Gpu::Full,
        |file, side| flat(file, side).array(2),
        |game, tileset| {
            let (chunk_size, tile_display_size) = (UVec2::ONE, UVec2::splat(16));
            let chunk = TilemapChunk { chunk_size, tile_display_size, tileset, ..default() };
            game.film(
                Camera2d,
                (chunk, TilemapChunkTileData(vec![Some(TileData::from_tileset_index(1))])),
            )
        },
    );
}

// In Bevy 0.20, every sprite is one.
#[cfg(not(bevy_next))]
#[test]
fn a_sprite_mesh_follows() {
    assert_follows(Gpu::Full, flat, |game, image| {
        game.film(Camera2d, SpriteMesh { image, custom_size: Some(Vec2::splat(16.0)), ..default() })
    });
}

#[test]
fn an_environment_map_follows() {
    assert_follows(Gpu::Full, cube, |game, map| {
        let (diffuse_map, specular_map) = (map.clone(), map);
        let light =
            EnvironmentMapLight { diffuse_map, specular_map, intensity: 1000.0, ..default() };
        let wall = wall(game, default());
        game.film((Camera3d::default(), light), wall)
    });
}

fn film_generated_light(game: &mut Game, environment_map: Handle<Image>) -> Handle<Image> {
    let light = GeneratedEnvironmentMapLight { environment_map, intensity: 1000.0, ..default() };
    let mirror = wall(game, StandardMaterial { metallic: 1.0, ..default() });
    game.film((Camera3d::default(), light), mirror)
}

#[test]
fn a_generated_environment_map_follows() {
    assert_follows(Gpu::Full, cube, film_generated_light);
}

#[test]
fn a_generated_environment_map_stays_lit_through_a_rise_in_quality_and_outlives_a_bad_size() {
    let mut game = Game::new(Gpu::Full);
    game.configure(settings(|settings| settings.max_size = Some(16)));
    let file = File::bc1().size(64, 64).mips(7).cube();
    let sky = game
        .load_as("sky.dds", &file.painted(|_, mip| bc1_block(if mip == 0 { GREEN } else { RED })));
    let picture = film_generated_light(&mut game, sky.clone());
    game.until_tinted(&picture, RED);

    game.config().settings.max_size = None;
    game.until("the larger sky", |game| {
        let is_green = game.is_tinted(&picture, GREEN);
        assert!(is_green || game.is_tinted(&picture, RED), "the mirror went dark");
        is_green
    });

    // Bevy can only filter a power of two.
    game.save("sky.dds", File::bc1().size(24, 24).cube().solid(RED).bytes());
    game.until("the odd sky", |game| game.asset(&sky).width() == 24);
    (0..3).for_each(|_| game.update());
    assert!(game.is_tinted(&picture, GREEN));
}

#[test]
fn an_irradiance_volume_follows() {
    assert_follows(
        Gpu::Full,
        |file, side| file.volume(3 * side / 2),
        |game, voxels| {
            let volume = IrradianceVolume { voxels, intensity: 1000.0, ..default() };
            game.app.world_mut().spawn((
                LightProbe::default(),
                volume,
                Transform::from_scale(Vec3::splat(4.0)),
            ));
            let wall = wall(game, default());
            game.film(Camera3d::default(), wall)
        },
    );
}

#[test]
fn a_lightmap_follows() {
    assert_follows(Gpu::Full, flat, |game, image| {
        let wall = wall(game, StandardMaterial { lightmap_exposure: 1000.0, ..default() });
        game.film(Camera3d::default(), (wall, Lightmap { image, ..default() }))
    });
}

#[test]
fn a_forward_decal_follows() {
    assert_follows(Gpu::Full, flat, |game, image| {
        let base = StandardMaterial { base_color_texture: Some(image), unlit: true, ..default() };
        let material = game.add(ForwardDecalMaterial { base, extension: default() });
        let place =
            Transform::from_xyz(0.0, 0.0, 0.01).with_rotation(Quat::from_rotation_x(FRAC_PI_2));
        game.app.world_mut().spawn((ForwardDecal, MeshMaterial3d(material), place));
        let wall = wall(game, default());
        game.film((Camera3d::default(), DepthPrepass), wall)
    });
}

// These last two need arrays of bindings, which Mesa's software device may lack.
#[test]
fn a_clustered_decal_follows() {
    with_swiftshader(|| {
        assert_follows(Gpu::Phone, flat, |game, image| {
            game.app.insert_resource(GlobalAmbientLight { brightness: 1000.0, ..default() });
            // On this device, clustering on the GPU loses any decal after its first frame.
            game.app.world_mut().resource_mut::<GlobalClusterSettings>().gpu_clustering = None;
            game.app
                .world_mut()
                .spawn(ClusteredDecal { base_color_texture: Some(image), ..default() });
            let wall = wall(game, default());
            game.film(Camera3d::default(), wall)
        });
    });
}

/// Only the red of its texture counts, which lets a red light outshine a wall's green glow.
#[test]
fn a_light_texture_follows() {
    with_swiftshader(|| {
        assert_follows(Gpu::Phone, flat, |game, image| {
            let light = DirectionalLight { color: LinearRgba::RED.into(), ..default() };
            game.app.world_mut().spawn((light, DirectionalLightTexture { image, tiled: true }));
            let wall =
                wall(game, StandardMaterial { emissive: LinearRgba::GREEN * 0.1, ..default() });
            game.film(Camera3d::default(), wall)
        });
    });
}
