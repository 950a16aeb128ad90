//! Following a sampler that the game gives an image after it has loaded.

use bevy::{image::ImageFilterMode, prelude::*};

use super::{Current, is_dds, textures::LiveTextures};
use crate::read::plan::{Shown, sampler::clamps_levels};

/// Runs before the image is extracted. The sampler needs anisotropy as the load's did, and a game that
/// has only changed the filters of ours would leave one that wgpu refuses.
pub fn follow_samplers(
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<Assets<Image>>,
    mut live: ResMut<LiveTextures>,
    current: Current,
) {
    for event in events.read() {
        let (AssetEvent::Added { id } | AssetEvent::Modified { id }) = *event else { continue };
        let (Some(texture), Some(image)) = (
            live.textures.get_mut(&id),
            images.bypass_change_detection().get_mut_untracked(id).filter(|image| is_dds(image)),
        ) else {
            continue;
        };
        let anisotropy = texture.anisotropy();
        texture.note_sampler(image);
        let is_news = texture.anisotropy() != anisotropy;
        let Some(own) = &texture.own_sampler else { continue };
        image.sampler = texture.plan.sampler(Some(own));
        let own = texture.plan.sampler_changes.descriptor_of(own);
        let shown = Shown {
            needs_exact_texels: own.mag_filter == ImageFilterMode::Nearest,
            needs_all_levels: clamps_levels(own, texture.record.info.mips())
                && image.sampler != texture.plan.image().sampler,
            ..default()
        };
        live.has_news |= is_news;
        live.add_shown(id, shown, &current);
    }
}
