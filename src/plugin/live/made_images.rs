//! The images that a game has made with this crate's functions, which have no file to reload.

use bevy::prelude::*;

use super::{Current, is_dds, textures::LiveTextures};
use crate::{DdsSettings, adapt_image};

/// Decodes in place those whose texels Bevy reads on the CPU: for picking, and for cursors.
pub fn decode_for_cpu(
    mut events: MessageReader<AssetEvent<Image>>,
    mut live: ResMut<LiveTextures>,
    mut images: ResMut<Assets<Image>>,
    current: Current,
) {
    let mut ids = std::mem::take(&mut live.shown_without_path);
    ids.extend(events.read().filter_map(|event| match *event {
        AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id),
        _ => None,
    }));
    for id in ids {
        let shown = live.shown(id);
        let is_unreadable = |image: &&Image| {
            let has_mips = image.texture_descriptor.mip_level_count > 1;
            (shown.is_picked || shown.is_cursor) && image.is_compressed()
                || shown.is_cursor && has_mips
        };
        let settings =
            DdsSettings { always_decode: true, single_rgba8: shown.is_cursor, ..default() };
        if let Some(image) = images.get(id).filter(is_unreadable)
            && is_dds(image)
            && !live.textures.contains_key(&id)
            && let Ok(decoded) = adapt_image(image.clone(), &settings, &current.device)
        {
            _ = images.insert(id, decoded);
        }
    }
}
