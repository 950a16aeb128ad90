//! Keeping live images up to date, and what shows them.

#[cfg(feature = "pbr")]
mod generated_light;
#[cfg(feature = "pbr")]
mod lightmaps;
mod made_images;
mod materials;
mod own_reloads;
mod progress;
#[cfg(test)]
mod race_tests;
mod reload_queue;
mod replacements;
mod samplers;
mod stacks;
mod state;
mod texture;
mod textures;
#[cfg(feature = "render")]
mod upload;
mod uses;

#[cfg(feature = "render")]
use bevy::render::{RenderApp, render_asset::RenderAssetBytesPerFrame, renderer::RenderDevice};
use bevy::{
    asset::{
        AssetEventSystems, AssetLoadFailedEvent, AssetTrackingSystems, handle_internal_asset_events,
    },
    ecs::{change_detection::Tick, schedule::ScheduleLabel, system::SystemParam},
    prelude::*,
};

use super::{
    DdsConfig,
    device_detection::detect_device,
    in_one_system::{add_schedule, on_main_thread},
    load::{ImagesInUse, Reports, SharedConfig, Wanted},
    work::frames,
};
use crate::{
    DeviceSupport,
    read::{label::is_dds, plan::Shown},
};
pub use materials::refresh_materials;
pub use own_reloads::OwnReloads;
pub use progress::DdsReloads;
pub use replacements::TextureReplaced;
#[cfg(feature = "pbr")]
pub use state::State;
pub use texture::LiveTexture;
pub use textures::LiveTextures;
#[cfg(feature = "pbr")]
pub use upload::ReplaceTextures;
#[cfg(feature = "pbr")]
pub use uses::{NoteUses, Uses};

/// A part of `First`.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct StartOfFrame;

/// At the start of a frame: the systems that react to what changed in the last.
#[derive(SystemSet, Clone, Debug, PartialEq, Eq, Hash)]
pub struct FollowChanges;

/// What a load would go by if it started now.
#[derive(SystemParam)]
pub struct Current<'w> {
    config: Res<'w, DdsConfig>,
    device: Res<'w, DeviceSupport>,
    shared: Res<'w, SharedConfig>,
    server: Res<'w, AssetServer>,
}

impl Current<'_> {
    pub fn wanted(&self) -> Wanted<'_> {
        Wanted { config: &self.config, device: &self.device, shared: &self.shared }
    }
}

pub fn build(app: &mut App) {
    add_schedule(app, StartOfFrame, First);
    let live = LiveTextures::default();
    let has_images = resource_exists::<Assets<Image>>;
    app.insert_resource(live.shared.clone())
        .insert_resource(live.in_use.clone())
        .insert_resource(live)
        .init_resource::<Reports>()
        .init_resource::<DdsReloads>()
        .init_resource::<ChangesAnnounced>()
        .add_message::<TextureReplaced>()
        // The uses of a dropped image are forgotten first, since a new one may have its path.
        .configure_sets(
            StartOfFrame,
            uses::NoteUses.run_if(has_images).after(follow_images).before(follow_settings),
        )
        .add_systems(
            StartOfFrame,
            (
                detect_device,
                follow_images,
                follow_settings,
                made_images::decode_for_cpu,
                reload_queue::start_reloads,
                replacements::announce,
            )
                .chain()
                .run_if(has_images)
                .in_set(FollowChanges),
        )
        .add_systems(
            PreUpdate,
            on_main_thread
                .pipe(land_loads)
                .pipe(renew_frame_budgets)
                .run_if(has_images)
                .after(handle_internal_asset_events)
                .before(AssetTrackingSystems),
        )
        .add_systems(
            PreUpdate,
            on_main_thread
                .pipe(note_images_to_replace)
                .run_if(has_images)
                .before(handle_internal_asset_events),
        )
        .add_systems(
            PostUpdate,
            (
                on_main_thread.pipe(reshape_reloads).before(AssetEventSystems),
                on_main_thread
                    .pipe(stacks::mend_arrays)
                    .pipe(samplers::follow_samplers)
                    .pipe(note_changes_announced)
                    .after(AssetEventSystems),
            )
                .run_if(has_images),
        );
    #[cfg(any(feature = "pbr", feature = "sprite"))]
    materials::build(app);
    uses::build(app);
    #[cfg(feature = "pbr")]
    {
        lightmaps::build(app);
        generated_light::build(app);
    }
}

#[cfg(feature = "render")]
pub fn finish(app: &mut App) {
    let in_use = app.world().resource::<ImagesInUse>().clone();
    let Some(render_app) = app.get_sub_app_mut(RenderApp) else { return };
    in_use.note_renderer();
    upload::finish(render_app);
    #[cfg(feature = "pbr")]
    {
        lightmaps::finish(render_app);
        generated_light::finish(render_app);
    }
}

/// Follows what the game has done to the images.
fn follow_images(
    mut events: MessageReader<AssetEvent<Image>>,
    mut live: ResMut<LiveTextures>,
    images: Res<Assets<Image>>,
    (current, in_use): (Current, Res<ImagesInUse>),
) {
    for event in events.read() {
        match *event {
            AssetEvent::Modified { id } => match (live.textures.get_mut(&id), images.get(id)) {
                (Some(texture), Some(image)) if is_dds(image) => {
                    texture.note_changes(image, &in_use);
                    let needs_all_levels = texture.reshape.is_some();
                    live.add_shown(id, Shown { needs_all_levels, ..default() }, &current);
                }
                (Some(_), _) => live.forget(id),
                (None, _) => {}
            },
            AssetEvent::Removed { id } | AssetEvent::Unused { id } if !images.contains(id) => {
                live.forget(id)
            }
            _ => {}
        }
    }
    live.forget_unwanted_refusals(&current.server);
    live.reload_for_models(&current.server);
}

fn follow_settings(
    current: Current,
    #[cfg(feature = "render")] gpu: Option<Res<RenderDevice>>,
    #[cfg(feature = "render")] images: Res<Assets<Image>>,
    mut live: ResMut<LiveTextures>,
) {
    // Bevy fills a recovered device from main memory, where `RENDER_WORLD` images have no pixels.
    #[cfg(feature = "render")]
    if gpu.is_some_and(|gpu| gpu.is_changed()) {
        for (id, texture) in &mut live.textures {
            if images.get(*id).is_some_and(|image| image.data.is_none()) {
                texture.apply(state::Event::PixelsLost);
            }
        }
    }
    if current.config.is_changed() || current.device.is_changed() {
        live.follow_change(&current);
    }
}

/// The last change to any image that Bevy has sent its event for.
#[derive(Resource, Default)]
struct ChangesAnnounced(Tick);

fn note_changes_announced(images: Res<Assets<Image>>, mut announced: ResMut<ChangesAnnounced>) {
    announced.0 = images.last_changed();
}

/// The event for a change in the last moments of a frame would come after the new image. A load may
/// end at any time, so after such a change every image is looked at, and not only those with a report.
fn note_images_to_replace(
    current: Current,
    (images, announced): (Res<Assets<Image>>, Res<ChangesAnnounced>),
    mut reports: ResMut<Reports>,
    mut live: ResMut<LiveTextures>,
) {
    reports.take().for_each(|report| live.receive(report, &current));
    live.note_changes(&images, images.last_changed() != announced.0);
}

/// Runs just after the asset server has put the images of finished loads in place.
fn land_loads(
    mut events: MessageReader<AssetEvent<Image>>,
    mut failures: MessageReader<AssetLoadFailedEvent<Image>>,
    current: Current,
    mut own: ResMut<OwnReloads>,
    mut reports: ResMut<Reports>,
    mut live: ResMut<LiveTextures>,
    mut images: ResMut<Assets<Image>>,
) {
    let wanted = current.wanted();
    reports.take().for_each(|report| live.receive(report, &current));
    for event in events.read() {
        if let AssetEvent::LoadedWithDependencies { id } = *event
            && let Some(image) = images.get_mut_untracked(id)
        {
            live.land(id, image, &current);
        }
    }
    failures.read().for_each(|failure| live.fail(failure.id, wanted));
    while let Some(answer) = own.next_answer() {
        live.land_answer(answer, &mut images, wanted);
    }
}

fn reshape_reloads(mut live: ResMut<LiveTextures>, mut images: ResMut<Assets<Image>>) {
    live.reshape_reloads(images.bypass_change_detection());
}

/// Lets the loads go on that have been waiting for a new frame.
fn renew_frame_budgets(
    in_use: Res<ImagesInUse>,
    mut live: ResMut<LiveTextures>,
    mut lengths: Local<frames::FrameLengths>,
    #[cfg(feature = "render")] limit: Option<Res<RenderAssetBytesPerFrame>>,
    #[cfg(feature = "render")] redraws: Option<MessageWriter<bevy::window::RequestRedraw>>,
) {
    let bytes = None;
    #[cfg(feature = "render")]
    let bytes = bytes.or(limit.and_then(|limit| limit.max_bytes));
    let uploaded = std::mem::take(&mut live.replaced_bytes);
    let for_uploads =
        in_use.uploads.renew(bytes.map_or(u64::MAX, |bytes: usize| bytes as u64), uploaded);
    if frames::renew(&mut lengths) || for_uploads || live.is_busy || live.room.claimed() > 0 {
        // An app that only draws on demand would keep the loads waiting for its next event.
        #[cfg(feature = "render")]
        redraws.map(|mut redraws| redraws.write(bevy::window::RequestRedraw));
    }
}
