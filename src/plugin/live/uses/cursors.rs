//! The images of custom cursors, which Bevy reads on the CPU.

use bevy::{prelude::*, window::CursorIcon};

use super::{NoteUses, StartOfFrame, Uses};
use crate::{plugin::live::is_dds, read::plan::Shown};

pub fn build(app: &mut App) {
    app.add_systems(StartOfFrame, note_cursors.in_set(NoteUses));
}

fn note_cursors(
    mut cursors: Query<&mut CursorIcon>,
    mut events: MessageReader<AssetEvent<Image>>,
    images: Res<Assets<Image>>,
    mut uses: Uses,
) {
    let events = Vec::from_iter(events.read());
    for mut cursor in &mut cursors {
        // The variant exists only with Bevy's feature `custom_cursor`.
        let Ok(id) = cursor.path::<Handle<Image>>(".0.0.handle").map(Handle::id) else { continue };
        uses.note(id, Shown { is_cursor: true, is_color: true, ..Shown::whole() });
        // Bevy gives up on a compressed image, and looks again only if the component changes.
        if events.iter().any(|event| event.is_modified(id)) && images.get(id).is_some_and(is_dds) {
            cursor.set_changed();
        }
    }
}
