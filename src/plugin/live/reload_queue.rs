//! Starting the reloads that are queued, a few at a time.

use bevy::prelude::*;

use super::{
    Current, DdsReloads, OwnReloads,
    state::{Event, State},
    textures::LiveTextures,
};
use crate::plugin::load::{ImagesInUse, Moment};

/// Each reload holds a file open, and a process may be allowed as few as 256.
const MOST_FILES: usize = 32;
/// Each also holds its new image beside the old. No more start once they have this many bytes.
const MOST_BYTES: usize = 64 << 20;

pub fn start_reloads(
    mut live: ResMut<LiveTextures>,
    mut progress: ResMut<DdsReloads>,
    mut own: ResMut<OwnReloads>,
    images: Res<Assets<Image>>,
    current: Current,
    in_use: Res<ImagesInUse>,
) {
    if !live.is_busy {
        return;
    }
    let (mut queued, mut running, mut running_bytes) = (Vec::new(), Vec::new(), 0);
    for (&id, texture) in &live.textures {
        match texture.state {
            State::Queued { bytes, .. } => queued.push((id, bytes, texture.stream.priority)),
            State::Reloading { bytes, .. } => {
                running.push(id);
                running_bytes += bytes;
            }
            State::Settled(_) | State::Refused(_) => {}
        }
    }
    progress.set_if_neq(progress.with_remaining(queued.len() + running.len()));
    live.is_busy = progress.remaining() > 0;

    queued.sort_by(|a, b| b.2.total_cmp(&a.2));
    for (id, bytes, _) in queued {
        let Some(texture) = live.textures.get_mut(&id) else { continue };
        if running.len() < MOST_FILES && running_bytes < MOST_BYTES
            || own.would_join(texture, &current)
        {
            let now = Moment::now();
            texture.apply(Event::ReloadStarted(now));
            running.push(id);
            running_bytes += bytes;
            own.start(texture, now, &current);
        }
    }
    own.start_reruns(&current.server);

    for id in running {
        match (images.get(id).filter(|_| current.server.is_managed(id)), live.textures.get_mut(&id))
        {
            // The event for a change in the last moments of a frame would come after the new image.
            (Some(image), Some(texture)) => texture.note_changes(image, &in_use),
            // The server does not report on an image that it has let go of.
            _ => live.forget(id),
        }
    }
}
