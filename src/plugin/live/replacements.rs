//! Telling an image that got a new GPU texture from one whose texels were only written over.

use bevy::{platform::collections::HashMap, prelude::*};
use wgpu_types::TextureUsages;

use super::is_dds;

/// In the last frame, a DDS image got another texture, view or sampler on the GPU. Whatever is
/// bound to the old one must be bound again.
#[derive(Message)]
pub struct TextureReplaced(pub AssetId<Image>);

pub fn announce(
    mut events: MessageReader<AssetEvent<Image>>,
    mut replaced: MessageWriter<TextureReplaced>,
    mut bindings: Local<HashMap<AssetId<Image>, Image>>,
    images: Res<Assets<Image>>,
) {
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => {
                let Some(image) = images.get(id).filter(|image| is_dds(image)) else { continue };
                // All of an image that a bind group depends on.
                let new = Image {
                    data: None,
                    texture_descriptor: image.texture_descriptor.clone(),
                    texture_view_descriptor: image.texture_view_descriptor.clone(),
                    sampler: image.sampler.clone(),
                    ..Image::default_uninit()
                };
                let is_writable = new.texture_descriptor.usage.contains(TextureUsages::COPY_DST);
                let is_kept = is_writable && bindings.get(&id) == Some(&new);
                let had_one = bindings.insert(id, new).is_some() || event.is_modified(id);
                if had_one && !is_kept {
                    replaced.write(TextureReplaced(id));
                }
            }
            AssetEvent::Unused { id } => _ = bindings.remove(&id),
            _ => {}
        }
    }
}
