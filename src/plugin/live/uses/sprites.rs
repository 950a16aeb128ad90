//! What sprites, tilemaps and 2D materials do with their images.

use bevy::{
    prelude::*,
    sprite_render::{AlphaMode2d, TilemapChunkMaterial},
};

use super::{NoteUses, StartOfFrame, Uses, watch_materials};
use crate::{
    compat::{SpriteMaterial, sprite_alpha_mode},
    read::plan::{AlphaModes, Shown},
};

pub fn build(app: &mut App) {
    app.add_systems(StartOfFrame, note_sprites.in_set(NoteUses));
    watch_materials::<ColorMaterial>(app, |material, uses| {
        if let Some(texture) = &material.texture {
            uses.note(texture, Shown::as_color(alpha_modes(material.alpha_mode, material.color)));
        }
    });
    watch_materials::<SpriteMaterial>(app, |sprite, uses| {
        let is_in_parts = shows_parts(sprite.rect, &sprite.texture_atlas, &sprite.image_mode);
        let alpha = alpha_modes(sprite.alpha_mode, sprite.color);
        uses.note(&sprite.image, Shown { is_in_parts, ..Shown::as_color(alpha) });
    });
    // Texture coordinates jump at the border of each tile, where the GPU would pick the smallest mip.
    watch_materials::<TilemapChunkMaterial>(app, |chunk, uses| {
        let alpha = alpha_modes(chunk.alpha_mode, Color::WHITE);
        uses.note(&chunk.tileset, Shown { is_in_parts: true, ..Shown::as_color(alpha) });
    });
}

fn note_sprites(sprites: Query<&Sprite, Changed<Sprite>>, mut uses: Uses) {
    for sprite in &sprites {
        let is_in_parts = shows_parts(sprite.rect, &sprite.texture_atlas, &sprite.image_mode);
        let alpha = alpha_modes(sprite_alpha_mode(sprite), sprite.color);
        uses.note(&sprite.image, Shown { is_in_parts, ..Shown::as_color(alpha) });
    }
}

fn shows_parts(rect: Option<Rect>, atlas: &Option<TextureAtlas>, mode: &SpriteImageMode) -> bool {
    rect.is_some() || atlas.is_some() || mode.uses_slices()
}

fn alpha_modes(mode: AlphaMode2d, tint: Color) -> AlphaModes {
    match mode {
        AlphaMode2d::Opaque => AlphaModes::IGNORED,
        AlphaMode2d::Mask(cutoff) => AlphaModes::masked(cutoff / tint.alpha()),
        AlphaMode2d::Blend => AlphaModes::BLENDED,
    }
}
