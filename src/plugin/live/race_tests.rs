//! Reloads that end at the worst moment of a frame, which no test from outside can aim at.

use std::{path::Path, sync::Arc, thread, time::Duration};

use bevy::{
    asset::io::{
        AssetSourceBuilder, AssetSourceId,
        memory::{Dir, MemoryAssetReader, Value},
    },
    image::ImageSampler,
    platform::time::Instant,
};

use super::*;
use crate::DdsPlugin;

fn wait_for<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + Duration::from_secs(120);
    loop {
        if let Some(result) = attempt() {
            return result;
        }
        assert!(Instant::now() < deadline, "the load did not end");
        thread::sleep(Duration::from_millis(1));
    }
}

/// When present, a whole reload runs just before Bevy puts the images of finished loads in place.
#[derive(Resource)]
struct LateReload {
    file: Arc<Vec<u8>>,
    /// The second of two loads at once has none left: its report has landed with the first image.
    has_report: bool,
}

fn reload_late(world: &mut World) {
    let Some(LateReload { file, has_report }) = world.remove_resource() else { return };
    reload_now(world, &file, has_report);
}

fn reload_now(world: &mut World, file: &Arc<Vec<u8>>, has_report: bool) {
    let holders = Arc::strong_count(file);
    world.resource::<AssetServer>().reload("stack.dds");
    let mut reports = world.resource_mut::<Reports>();
    let report = wait_for(|| reports.take().next());
    if has_report {
        reports.sender.send(report).unwrap();
    }
    // Bevy closes the file after it has sent the image.
    wait_for(|| (Arc::strong_count(file) <= holders).then_some(()));
}

/// An app that has loaded `file` from `stack.dds`, and the folder that it is in.
fn app_with(file: &Arc<Vec<u8>>) -> (App, Dir, Handle<Image>) {
    let (mut app, root) = (App::new(), Dir::default());
    root.insert_asset(Path::new("stack.dds"), Value::Vec(file.clone()));
    let folder = root.clone();
    let reader = move || Box::new(MemoryAssetReader { root: root.clone() }) as _;
    let assets = AssetPlugin { watch_for_changes_override: Some(false), ..default() };
    app.register_asset_source(AssetSourceId::Default, AssetSourceBuilder::new(reader))
        .add_plugins((MinimalPlugins, assets, ImagePlugin::default(), DdsPlugin))
        .add_systems(
            PreUpdate,
            reload_late.after(note_images_to_replace).before(handle_internal_asset_events),
        )
        .update();
    let stack = app.world().resource::<AssetServer>().load::<Image>("stack.dds");
    wait_for(|| {
        app.update();
        let is_closed = Arc::strong_count(file) == 2;
        app.world().resource::<Assets<Image>>().get(&stack).filter(|_| is_closed).map(drop)
    });
    (app, folder, stack)
}

#[test]
fn what_a_game_did_to_an_image_outlasts_a_reload_that_lands_before_the_event_for_it() {
    for has_report in [true, false] {
        let file = Arc::new(include_bytes!("../../../assets/rosette.dds").to_vec());
        let (mut app, _, stack) = app_with(&file);
        let mut images = app.world_mut().resource_mut::<Assets<Image>>();
        let image = images.get_mut(&stack).unwrap().into_inner();
        image.reinterpret_stacked_2d_as_array(4).unwrap();
        (image.sampler, image.data) = (ImageSampler::nearest(), None);
        app.insert_resource(LateReload { file, has_report }).update();

        let image = app.world().resource::<Assets<Image>>().get(&stack).unwrap();
        assert!(image.data.is_some(), "the reload has landed");
        assert_eq!(
            (image.texture_descriptor.array_layer_count(), &image.sampler),
            (4, &ImageSampler::nearest()),
            "with a report: {has_report}"
        );
    }
}

#[test]
fn the_first_image_of_two_loads_at_once_is_not_taken_for_a_change_by_the_game() {
    let cube = Arc::new(include_bytes!("../../../assets/sky_diffuse.dds").to_vec());
    let array = Arc::new(include_bytes!("../../../assets/terrain.dds").to_vec());
    let (mut app, folder, stack) = app_with(&cube);
    let image = |app: &App| app.world().resource::<Assets<Image>>().get(&stack).unwrap().clone();
    let original = image(&app);

    // The array's image lands, and the cube's report is in before the plugin has seen that.
    folder.insert_asset(Path::new("stack.dds"), Value::Vec(array.clone()));
    let restore = move |world: &mut World| {
        let mut reports = world.resource_mut::<Reports>();
        let first = reports.take().next().unwrap();
        folder.insert_asset(Path::new("stack.dds"), Value::Vec(cube.clone()));
        reload_now(world, &cube, true);
        let mut reports = world.resource_mut::<Reports>();
        let second = reports.take().next().unwrap();
        [first, second].into_iter().for_each(|report| reports.sender.send(report).unwrap());
    };
    app.add_systems(
        PreUpdate,
        restore.run_if(run_once).after(handle_internal_asset_events).before(land_loads),
    );
    app.insert_resource(LateReload { file: array, has_report: true }).update();
    assert_eq!(image(&app).texture_descriptor.array_layer_count(), 4);

    wait_for(|| {
        app.update();
        (!app.world().resource::<LiveTextures>().is_busy).then_some(())
    });
    assert_eq!(image(&app).texture_view_descriptor, original.texture_view_descriptor);
    assert!(image(&app) == original);
}
