//! Sprites, 2D meshes, tilemaps and UI. Each comment names examples in Bevy's package with that use.

use bevy::{
    asset::RenderAssetUsages,
    image::{
        ImageAddressMode, ImageArrayLayout, ImageLoaderSettings, ImageSampler,
        ImageSamplerDescriptor,
    },
    math::Affine2,
    prelude::*,
    sprite_render::{AlphaMode2d, TileData, TilemapChunk, TilemapChunkTileData},
};

use super::{
    Look::*,
    Row, Way,
    art::*,
    custom_material::Custom,
    row,
    stage::{CELL, Stage, View},
};

const FULL: Vec2 = Vec2::splat(CELL as f32);
/// A far picture is drawn this many times across its cell.
const COPIES: u32 = 6;
const SMALL: Vec2 = Vec2::splat(CELL as f32 / COPIES as f32);

pub const SPRITES: &[Row] = &[
    // `sprite`, `transparency_2d`, and most others
    row("sprite", &[PHOTO], Near, |stage| sprite(stage, default())),
    row("sprite with alpha", &[DISC], Near, |stage| sprite(stage, default())),
    // `bevymark`, `many_sprites`
    row("sprite far", &[SPECKS], Far, |stage| far_sprites(stage, default())),
    row("the colour of flat normals", &[LAVENDER], Near, |stage| sprite(stage, default())),
    // `sprite_flipping`, `sprite_scale`
    row("flipped and cropped", &[PHOTO], Near, |stage| {
        let image_mode = SpriteImageMode::Scale(SpriteScalingMode::FillCenter);
        sprite(
            stage,
            Sprite {
                flip_x: true,
                image_mode,
                custom_size: Some(FULL * vec2(0.5, 1.0)),
                ..default()
            },
        )
    }),
    row("squashed", &[STRIPES], Near, |stage| {
        sprite(stage, Sprite { custom_size: Some(FULL * vec2(1.0, 0.2)), ..default() })
    }),
    // `sprite_sheet`, `sprite_animation`
    row("atlas far", &[PARTS], Near, |stage| {
        let texture_atlas = middle_part(stage);
        far_sprites(stage, Sprite { texture_atlas, ..default() })
    }),
    row("rect far", &[PARTS], Near, |stage| {
        let rect = Some(Rect::new(48.0, 48.0, 96.0, 96.0));
        far_sprites(stage, Sprite { rect, ..default() })
    }),
    // `sprite_slice`
    row("sliced", &[PARTS], Near, |stage| {
        let image_mode = SpriteImageMode::Sliced(slicer());
        sprite(stage, Sprite { image_mode, custom_size: Some(FULL), ..default() })
    }),
    // `sprite_tile`
    row("tiled", &[TILE], Near, |stage| {
        let image_mode = SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 0.2 };
        sprite(stage, Sprite { image_mode, custom_size: Some(FULL), ..default() })
    }),
    // `asset_settings`
    row("nearest by the load", &[PHOTO], ExactAtLoad, |stage| {
        let image = stage.load_with(0, |settings| settings.sampler = ImageSampler::nearest());
        stage.cell(View::Flat).with_child(Sprite {
            image,
            custom_size: Some(FULL * 0.4),
            ..default()
        });
    }),
    // `asset_saving`. Only the filters change, so any anisotropy of ours stays in the sampler.
    row("nearest after the load", &[PHOTO], ExactAtLoad, |stage| {
        let image = stage.load(0);
        stage.game.wait(image.clone()).unwrap();
        stage.game.edit(&image, |image| {
            image
                .sampler
                .get_or_init_descriptor()
                .set_filter(bevy::image::ImageFilterMode::Nearest);
        });
        stage.cell(View::Flat).with_child(Sprite {
            image,
            custom_size: Some(FULL * 0.4),
            ..default()
        });
    }),
    // `sprite_picking`
    row("pickable", &[PHOTO], ExactAtLoad, |stage| {
        let image = stage.load(0);
        stage.cell(View::Flat).with_child((Sprite::from_image(image), Pickable::default()));
    }),
    // `texture_atlas`, and reading texels as `alter_sprite` does
    row("built into an atlas", &[PHOTO], ExactAtLoad, |stage| {
        let part =
            stage.load_with(0, |settings| settings.asset_usage = RenderAssetUsages::MAIN_WORLD);
        stage.game.wait(part.clone()).unwrap();
        let mut builder = TextureAtlasBuilder::default();
        builder.initial_size(UVec2::splat(CELL)).add_texture(None, stage.game.asset(&part));
        let atlas = builder.build().map_or(Image::transparent(), |(_, _, atlas)| atlas);
        let atlas = stage.game.add(atlas);
        stage.cell(View::Flat).with_child(Sprite::from_image(atlas));
    })
    .unknown_to(Way::Command),
    // `tilemap_chunk`, `tilemap_chunk_orientation`
    row("tilemap", &[TILE], Near, |stage| {
        let tileset = stage.load_with(0, three_layers);
        let (chunk_size, tile_display_size) = (UVec2::splat(2), UVec2::splat(61));
        let tiles = TilemapChunkTileData(vec![Some(TileData::from_tileset_index(1)); 4]);
        stage.cell(View::Flat).with_child((
            TilemapChunk { chunk_size, tile_display_size, tileset, ..default() },
            tiles,
        ));
    }),
    // `many_sprite_meshes`
    row("masked sprite far", &[LEAVES], FarMasked, |stage| {
        let (image, alpha_mode) = (stage.load(0), bevy::sprite::SpriteAlphaMode::Mask(0.5));
        far(stage, MaskedSprite { image, alpha_mode, custom_size: Some(SMALL), ..default() });
    }),
];

#[cfg(bevy_next)]
type MaskedSprite = Sprite;
#[cfg(not(bevy_next))]
type MaskedSprite = SpriteMesh;

pub const MESHES: &[Row] = &[
    // `mesh2d_alpha_mode`, `mesh2d_arcs`, `mesh2d_vertex_color_texture`
    row("opaque rim", &[DISC], Near, |stage| color_material(stage, AlphaMode2d::Opaque, 1.0)),
    row("opaque mesh far", &[SPECKS], Far, |stage| {
        color_material(stage, AlphaMode2d::Opaque, FAR.x)
    }),
    row("blended mesh far", &[SPECKS], Far, |stage| {
        color_material(stage, AlphaMode2d::Blend, FAR.x)
    }),
    row("masked mesh far", &[LEAVES], FarMasked, |stage| {
        color_material(stage, AlphaMode2d::Mask(0.5), FAR.x)
    }),
    row("blended and opaque", &[SPECKS], FarWithoutMips, |stage| {
        color_material(stage, AlphaMode2d::Blend, FAR.x);
        let other = ColorMaterial {
            texture: Some(stage.load(0)),
            alpha_mode: AlphaMode2d::Opaque,
            ..default()
        };
        let other = MeshMaterial2d(stage.game.add(other));
        stage.game.app.world_mut().spawn(other);
    }),
    // `shader_material_2d`
    row("own 2D material far", &[SPECKS], Far, |stage| {
        let texture = stage.load(0);
        let material = MeshMaterial2d(stage.game.add(Custom { texture }));
        let mesh = Mesh2d(stage.game.add(Mesh::from(Rectangle::from_size(SMALL))));
        far(stage, (mesh, material));
    })
    .unknown_to(Way::Command),
];

pub const UI: &[Row] = &[
    // `image_node`, `game_menu`
    row("image node", &[PHOTO], Near, |stage| nodes(stage, 1, default())),
    // `image_node_resizing`, `ui_scaling`, `many_buttons`
    row("image node far", &[SPECKS], Far, |stage| nodes(stage, 6, default())),
    // `ui_texture_atlas`, `cooldown`
    row("atlas node far", &[PARTS], Near, |stage| {
        let texture_atlas = middle_part(stage);
        nodes(stage, 16, ImageNode { texture_atlas, ..default() })
    }),
    // `ui_texture_slice`, `ui_texture_atlas_slice`
    row("sliced node", &[PARTS], Near, |stage| {
        nodes(stage, 1, ImageNode::default().with_mode(NodeImageMode::Sliced(slicer())))
    }),
    // `ui_texture_slice_flip_and_tile`
    row("tiled node", &[TILE], Near, |stage| {
        let mode = NodeImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 0.2 };
        nodes(stage, 1, ImageNode::default().with_mode(mode))
    }),
    // `ui_material`
    row("own UI material", &[DISC], Near, |stage| {
        let texture = stage.load(0);
        let material = MaterialNode(stage.game.add(Custom { texture }));
        stage
            .cell(View::Ui)
            .with_child((material, Node { width: px(CELL), height: px(CELL), ..default() }));
    }),
];

pub fn repeated(settings: &mut ImageLoaderSettings) {
    let mut sampler = ImageSamplerDescriptor::linear();
    sampler.set_address_mode(ImageAddressMode::Repeat);
    settings.sampler = ImageSampler::Descriptor(sampler);
}

pub fn three_layers(settings: &mut ImageLoaderSettings) {
    settings.array_layout = Some(ImageArrayLayout::RowCount { rows: 3 });
}

fn slicer() -> TextureSlicer {
    let tiles = SliceScaleMode::Tile { stretch_value: 0.2 };
    TextureSlicer {
        border: BorderRect::all(48.0),
        center_scale_mode: tiles,
        sides_scale_mode: tiles,
        max_corner_scale: 0.2,
    }
}

fn middle_part(stage: &mut Stage) -> Option<TextureAtlas> {
    let layout = TextureAtlasLayout::from_grid(UVec2::splat(48), 3, 3, None, None);
    Some(TextureAtlas { layout: stage.game.add(layout), index: 4 })
}

fn sprite(stage: &mut Stage, sprite: Sprite) {
    let image = stage.load(0);
    stage.cell(View::Flat).with_child(Sprite { image, ..sprite });
}

fn far_sprites(stage: &mut Stage, sprite: Sprite) {
    let image = stage.load(0);
    far(stage, Sprite { image, custom_size: Some(SMALL), ..sprite });
}

/// Fills a cell with small copies, each at another place between the pixels.
fn far(stage: &mut Stage, subject: impl Bundle + Clone) {
    let mut cell = stage.cell(View::Flat);
    for number in 0..COPIES * COPIES {
        let place = (uvec2(number % COPIES, number / COPIES).as_vec2() + 0.5) * SMALL - FULL / 2.0;
        cell.with_child((subject.clone(), Transform::from_translation(place.extend(0.0))));
    }
}

/// As in `mesh2d_repeated_texture`.
fn color_material(stage: &mut Stage, alpha_mode: AlphaMode2d, repeats: f32) {
    let (texture, uv_transform) =
        (Some(stage.load_with(0, repeated)), Affine2::from_scale(Vec2::splat(repeats)));
    let material = stage.game.add(ColorMaterial { texture, alpha_mode, uv_transform, ..default() });
    let mesh = stage.game.add(Mesh::from(Rectangle::from_size(FULL)));
    stage.cell(View::Flat).with_child((Mesh2d(mesh), MeshMaterial2d(material)));
}

/// Fills a cell with this many nodes across.
fn nodes(stage: &mut Stage, across: u32, node: ImageNode) {
    let (image, side) = (stage.load(0), px(CELL / across));
    let mut cell = stage.cell(View::Ui);
    for _ in 0..across * across {
        let size = Node { width: side, height: side, ..default() };
        cell.with_child((ImageNode { image: image.clone(), ..node.clone() }, size));
    }
}
