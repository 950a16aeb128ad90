//! Starting the reloads that are queued, a few at a time.

use bevy::prelude::*;

use super::{
    DdsReloads,
    state::{Event, State},
    textures::LiveTextures,
};
#[cfg(feature = "gltf")]
use crate::plugin::gltf::EmbeddedReloads;
use crate::plugin::load::{ImagesInUse, Moment};

/// Each reload holds a file open, and a process may be allowed as few as 256.
const MOST_FILES: usize = 32;
/// Each also holds its new image beside the old. No more start once they have this many bytes.
const MOST_BYTES: usize = 64 << 20;

pub fn start_reloads(
    mut live: ResMut<LiveTextures>,
    mut progress: ResMut<DdsReloads>,
    #[cfg(feature = "gltf")] mut embedded: ResMut<EmbeddedReloads>,
    images: Res<Assets<Image>>,
    server: Res<AssetServer>,
    in_use: Res<ImagesInUse>,
) {
    if !live.is_busy {
        return;
    }
    let (mut queued, mut running, mut running_bytes) = (Vec::new(), Vec::new(), 0);
    for (&id, texture) in &live.textures {
        match texture.state {
            State::Queued { bytes, .. } => queued.push((id, bytes)),
            State::Reloading { bytes, .. } => {
                running.push(id);
                running_bytes += bytes;
            }
            State::Settled(_) | State::Refused(_) => {}
        }
    }
    progress.set_if_neq(progress.with_remaining(queued.len() + running.len()));
    live.is_busy = progress.remaining() > 0;
    // The images inside one glTF file then follow each other, and share one reading of it.
    if queued.iter().any(|(id, _)| live.textures[id].record.path.label().is_some()) {
        queued.sort_unstable_by_key(|(id, _)| live.textures[id].record.path.path().as_os_str());
    }

    for (id, bytes) in queued {
        if running.len() >= MOST_FILES || running_bytes >= MOST_BYTES {
            break;
        }
        let Some(texture) = live.textures.get_mut(&id) else { continue };
        texture.apply(Event::ReloadStarted(Moment::now()));
        running.push(id);
        running_bytes += bytes;
        match &texture.record.overrides {
            #[cfg(feature = "gltf")]
            overrides if overrides.embedded_image().is_some() => {
                embedded.add(id, &texture.record.path, overrides)
            }
            _ => server.reload(texture.record.path.clone()),
        }
    }
    #[cfg(feature = "gltf")]
    embedded.start(&server);

    for id in running {
        match (images.get(id).filter(|_| server.is_managed(id)), live.textures.get_mut(&id)) {
            // The event for a change in the last moments of a frame would come after the new image.
            (Some(image), Some(texture)) => texture.note_changes(image, &in_use),
            // The server does not report on an image that it has let go of.
            _ => live.forget(id),
        }
    }
}
