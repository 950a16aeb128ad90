//! Lighting a camera or a light probe from one picture of the sky.

mod source;

use bevy::{
    light::Skybox,
    platform::collections::{HashMap, HashSet},
    prelude::*,
    tasks::{Task, futures::check_ready},
};
use wgpu_types::TextureViewDimension;

use super::{live::Uses, reshape::view_of, work, workarounds::holders};
use crate::{
    DeviceSupport, EncodeError,
    read::plan::Shown,
    write::{
        Destination,
        destination::Formats,
        environment::{Baking, image_of},
    },
};

/// Lights a camera or a `LightProbe` with a sky, which is filtered once, off the frame.
///
/// The source is any that [`bake_environment`](crate::bake_environment) takes, with its data in main
/// memory. [`DdsPlugin`](crate::DdsPlugin) gives the entity an `EnvironmentMapLight` when the maps are
/// ready, and takes that away again with this component. Entities with one source share the maps. After
/// an edit of the source, the old light stays until the new one is ready.
///
/// If nothing else holds the handle of a source that is a file, its texels are freed once it is baked.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_dds::BakedEnvironmentMapLight;
///
/// fn setup(mut commands: Commands, assets: Res<AssetServer>) {
///     let light = BakedEnvironmentMapLight::new(assets.load("sunset.hdr")).with_skybox();
///     commands.spawn((Camera3d::default(), light));
/// }
/// # App::new().add_systems(Startup, setup);
/// ```
#[derive(Component, Clone, Debug, PartialEq, Reflect)]
#[reflect(Component, Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct BakedEnvironmentMapLight {
    /// The sky: a panorama, a cross, a strip or a cube.
    pub source: Handle<Image>,
    /// The luminance of a texel of 1, in cd/m², for the light and the skybox alike. It is 1,000 by
    /// default, which Bevy's default exposure shows as about 1.
    pub intensity: f32,
    /// Turns the light and the skybox. Changing it costs no new bake.
    pub rotation: Quat,
    /// Whether the entity also gets a `Skybox` of the source.
    pub skybox: bool,
}

impl Default for BakedEnvironmentMapLight {
    fn default() -> Self {
        Self::new(Handle::default())
    }
}

impl BakedEnvironmentMapLight {
    /// The light of `source`, with no skybox.
    pub fn new(source: Handle<Image>) -> Self {
        Self { source, intensity: 1000.0, rotation: Quat::IDENTITY, skybox: false }
    }

    /// Also shows the sky behind the scene.
    #[must_use]
    pub fn with_skybox(self) -> Self {
        Self { skybox: true, ..self }
    }
}

pub fn build(app: &mut App) {
    let is_needed = |bakes: Res<Bakes>, lights: Query<(), With<BakedEnvironmentMapLight>>| {
        !bakes.0.is_empty() || !lights.is_empty()
    };
    app.init_resource::<Bakes>().register_type::<BakedEnvironmentMapLight>().add_systems(
        PostUpdate,
        (follow_sources, give_lights)
            .chain()
            .run_if(resource_exists::<Assets<Image>>)
            .run_if(is_needed)
            .before(bevy::asset::AssetEventSystems),
    );
}

/// By their sources.
#[derive(Resource, Default)]
struct Bakes(HashMap<AssetId<Image>, Bake>);

#[derive(Default)]
struct Bake {
    /// Whether the latest bake was started from the source as it is, and if so whether with a skybox.
    started: Option<bool>,
    /// As much of the source's data as has been copied for the next bake.
    copied: Vec<u8>,
    is_copy_stale: bool,
    /// The source was taken, and its file has been asked for again.
    is_reloading: bool,
    task: Option<Task<Result<Vec<Image>, EncodeError>>>,
    maps: Option<Maps>,
}

#[derive(Clone, PartialEq)]
struct Maps {
    skybox: Option<Handle<Image>>,
    diffuse: Handle<Image>,
    specular: Handle<Image>,
}

/// What an entity was given.
#[derive(Component, PartialEq)]
struct Given(Maps, f32, Quat);

/// What the lights with one source need.
#[derive(Default)]
struct Demand {
    skybox: bool,
    lights: usize,
    /// The clones of the source's handle.
    holders: Option<usize>,
}

fn follow_sources(
    mut bakes: ResMut<Bakes>,
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<Assets<Image>>,
    lights: Query<&BakedEnvironmentMapLight>,
    device: Res<DeviceSupport>,
    server: Res<AssetServer>,
    mut uses: Uses,
) {
    let edited = events
        .read()
        .filter_map(|event| if let AssetEvent::Modified { id } = event { Some(*id) } else { None });
    let (edited, mut demands) = (HashSet::<_>::from_iter(edited), HashMap::<_, Demand>::new());
    for light in &lights {
        // `DdsCompressPlugin` would clip a sun at the most that BC6H holds.
        uses.note(&light.source, Shown { needs_exact_texels: true, ..Shown::whole() });
        let demand = demands.entry(light.source.id()).or_default();
        (demand.skybox, demand.lights) = (demand.skybox || light.skybox, demand.lights + 1);
        demand.holders = holders::count(&light.source);
    }
    let file_of =
        |id| server.get_path(id).filter(|it| it.label().is_none()).map(|it| it.into_owned());
    let is_taken = |images: &Assets<Image>, id| images.get(id).is_some_and(source::is_placeholder);
    // The game may have asked for the file just as its last light went.
    for (id, _) in bakes.0.extract_if(|id, _| !demands.contains_key(id)) {
        file_of(id).into_iter().filter(|_| is_taken(&images, id)).for_each(|it| server.reload(it));
    }

    for (id, demand) in demands {
        let (bake, is_taken) = (bakes.0.entry(id).or_default(), is_taken(&images, id));
        let is_edited = edited.contains(&id) && !is_taken;
        // A part that was copied before the edit needs one more bake.
        bake.is_copy_stale |= is_edited && !bake.copied.is_empty();
        bake.started = bake.started.filter(|&has_skybox| {
            (has_skybox || !demand.skybox) && !is_edited && !device.is_changed()
        });
        bake.finish(&mut images, || file_of(id).map_or("an image".into(), |it| it.to_string()));
        let is_only_for_lights = demand.holders == Some(demand.lights);
        if is_taken {
            let is_needed = bake.started.is_none() || !is_only_for_lights;
            if is_needed && !std::mem::replace(&mut bake.is_reloading, true) {
                file_of(id).into_iter().for_each(|file| server.reload(file));
            }
            continue;
        }
        bake.is_reloading = false;
        // One at a time, so that a source that changes in every frame still gets its light.
        if bake.task.is_some() || uses.is_pending(id) {
            continue;
        }
        let may_take = is_only_for_lights && file_of(id).is_some();
        let taken = may_take.then(|| source::take(&mut images, id)).flatten();
        // The event for a reload comes a frame after its image, by when that is no longer there.
        if bake.started.is_none() || taken.is_some() {
            let copy = || source::copy_part(images.get_mut_untracked(id)?, &mut bake.copied);
            taken.or_else(copy).into_iter().for_each(|sky| bake.start(sky, demand.skybox, &device));
        }
    }
}

impl Bake {
    fn start(&mut self, sky: Image, wants_skybox: bool, device: &DeviceSupport) {
        self.task = Some(work::spawn(bake(sky, wants_skybox, device.clone())));
        self.started = (!std::mem::take(&mut self.is_copy_stale)).then_some(wants_skybox);
        self.copied = Vec::new();
    }

    /// Takes the maps of a bake that has ended.
    fn finish(&mut self, images: &mut ResMut<Assets<Image>>, name: impl Fn() -> String) {
        let Some(result) = self.task.as_mut().and_then(check_ready) else { return };
        self.task = None;
        match result {
            Ok(maps) => {
                let mut maps = maps.into_iter().map(|map| images.add(map));
                let (lights, skybox) = (maps.next().zip(maps.next()), maps.next());
                self.maps = lights.map(|(diffuse, specular)| Maps { skybox, diffuse, specular });
            }
            Err(error) => {
                error!("{} cannot be the source of a `BakedEnvironmentMapLight`: {error}", name())
            }
        }
    }
}

/// Such a source is its own skybox.
fn is_cube(image: &Image) -> bool {
    view_of(image) == TextureViewDimension::Cube
}

/// Gives the diffuse map, the specular map and any skybox.
async fn bake(
    sky: Image,
    wants_skybox: bool,
    device: DeviceSupport,
) -> Result<Vec<Image>, EncodeError> {
    let skybox_size = (sky.width() / 4 > device.max_side_2d).then_some(device.max_side_2d / 4 * 4);
    let settings = crate::EnvironmentSettings { skybox_size, ..default() };
    // The sky as floats, and its maps.
    let _memory = work::reserve_memory(24 * sky.size().as_u64vec2().element_product()).await;
    let (destination, has_skybox) =
        (Destination::Device(Formats::of(&device)), wants_skybox && !is_cube(&sky));
    let (mut picture, mut maps) = ((&sky).into(), Vec::new());
    for map in work::run(Baking::new(&mut picture, &settings, destination, has_skybox)?).await? {
        maps.push(image_of(&work::run(map.encode()?).await?)?);
    }
    Ok(maps)
}

fn give_lights(
    mut commands: Commands,
    lights: Query<(
        Entity,
        &BakedEnvironmentMapLight,
        Option<&Given>,
        Option<&EnvironmentMapLight>,
    )>,
    former: Query<(Entity, &Given), Without<BakedEnvironmentMapLight>>,
    bakes: Res<Bakes>,
    images: Res<Assets<Image>>,
) {
    for (entity, Given(maps, ..)) in former {
        commands.entity(entity).try_remove::<(Given, EnvironmentMapLight)>();
        if maps.skybox.is_some() {
            commands.entity(entity).try_remove::<Skybox>();
        }
    }
    for (entity, light, old, old_light) in lights {
        let &BakedEnvironmentMapLight { ref source, intensity, rotation, skybox } = light;
        let new = bakes.0.get(&source.id()).and_then(|bake| bake.maps.clone()).map(|maps| {
            let own = images.get(source).filter(|image| is_cube(image)).map(|_| source.clone());
            Maps { skybox: own.or(maps.skybox), ..maps }
        });
        let Some(maps) = new.or(old.map(|old| old.0.clone())) else { continue };
        let given =
            Given(Maps { skybox: maps.skybox.filter(|_| skybox), ..maps }, intensity, rotation);
        if old == Some(&given) {
            continue;
        }
        let (Maps { skybox, diffuse: diffuse_map, specular: specular_map }, mut entity) =
            (given.0.clone(), commands.entity(entity));
        if skybox.is_some() {
            entity.try_insert(Skybox { image: skybox, brightness: intensity, rotation });
        } else if old.is_some_and(|old| old.0.skybox.is_some()) {
            entity.try_remove::<Skybox>();
        }
        let others = old_light.cloned().unwrap_or_default();
        entity.try_insert((
            EnvironmentMapLight { diffuse_map, specular_map, intensity, rotation, ..others },
            given,
        ));
    }
}
