//! Showing the new texture of a reloaded lightmap.
//!
//! Bevy copies a lightmap's texture handle into a private table once. Taking the component away for
//! a frame would renew it, but flicker. So the table is emptied, and filled again within the frame.

use bevy::{
    pbr::{Lightmap, MeshExtractionSystems, init_render_lightmaps},
    platform::collections::HashSet,
    prelude::*,
    render::Extract,
};

use super::{FollowChanges, TextureReplaced};

#[derive(Message)]
struct RenewLightmaps;

pub fn build(app: &mut App) {
    let mark = mark_as_changed.run_if(on_message::<TextureReplaced>).after(FollowChanges);
    app.add_message::<RenewLightmaps>().add_systems(super::StartOfFrame, mark);
}

pub fn finish(render_app: &mut SubApp) {
    let is_asked = |mut asked: Extract<MessageReader<RenewLightmaps>>| asked.read().count() > 0;
    render_app
        .add_systems(ExtractSchedule, empty_table.run_if(is_asked).before(MeshExtractionSystems));
}

fn mark_as_changed(
    mut replaced: MessageReader<TextureReplaced>,
    mut lit: Query<(&mut Lightmap, Option<&mut Mesh3d>)>,
    mut renew: MessageWriter<RenewLightmaps>,
) {
    let replaced: HashSet<_> = replaced.read().map(|image| image.0).collect();
    if !lit.iter().any(|(lightmap, _)| replaced.contains(&lightmap.image.id())) {
        return;
    }
    for (mut lightmap, mesh) in &mut lit {
        lightmap.set_changed();
        // Its batch is keyed by the lightmap's place in the table.
        mesh.into_iter().for_each(|mut mesh| mesh.set_changed());
    }
    renew.write(RenewLightmaps);
}

/// Bevy's system does it with a command, which this schedule would apply only after extraction.
fn empty_table(world: &mut World) -> Result {
    Ok(world.run_system_cached(init_render_lightmaps)?)
}
