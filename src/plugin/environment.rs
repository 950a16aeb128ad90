//! Lighting a camera or a light probe from one picture of the sky.

use bevy::{
    light::Skybox,
    platform::collections::{HashMap, HashSet},
    prelude::*,
    tasks::{IoTaskPool, Task, futures::check_ready, futures_lite::future::block_on},
};
use wgpu_types::{Features, TextureFormat, TextureViewDimension};

use super::{
    load::browser_thread::{self, FrameBudget},
    reshape::view_of,
};
use crate::{
    DeviceSupport, EncodeError,
    write::{
        background,
        environment::{Baked, bake, image_of},
    },
};

/// Lights a camera or a `LightProbe` with a sky, which is filtered once, off the frame.
///
/// The source is any that [`bake_environment`](crate::bake_environment) takes, with its data in main
/// memory. [`DdsPlugin`](crate::DdsPlugin) gives the entity an `EnvironmentMapLight` when the maps are
/// ready, and takes that away again with this component. Entities with one source share the maps. After
/// an edit of the source, the old light stays until the new one is ready.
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
    task: Option<Task<Result<Maps<Image>, EncodeError>>>,
    maps: Option<Maps<Handle<Image>>>,
}

#[derive(Clone, PartialEq)]
struct Maps<T> {
    skybox: Option<T>,
    diffuse: T,
    specular: T,
}

/// What an entity was given.
#[derive(Component, PartialEq)]
struct Given(Maps<Handle<Image>>, f32, Quat);

fn follow_sources(
    mut bakes: ResMut<Bakes>,
    mut events: MessageReader<AssetEvent<Image>>,
    mut images: ResMut<Assets<Image>>,
    lights: Query<&BakedEnvironmentMapLight>,
    device: Res<DeviceSupport>,
    server: Res<AssetServer>,
) {
    let edited = events
        .read()
        .filter_map(|event| if let AssetEvent::Modified { id } = event { Some(*id) } else { None });
    let (edited, mut wanted) = (HashSet::<_>::from_iter(edited), HashMap::<_, bool>::new());
    lights.iter().for_each(|light| *wanted.entry(light.source.id()).or_default() |= light.skybox);
    bakes.0.retain(|source, _| wanted.contains_key(source));

    for (source, wants_skybox) in wanted {
        let bake = bakes.0.entry(source).or_default();
        bake.started = bake.started.filter(|&has_skybox| {
            (has_skybox || !wants_skybox) && !edited.contains(&source) && !device.is_changed()
        });
        if let Some(result) = bake.task.as_mut().and_then(check_ready) {
            bake.task = None;
            match result {
                Ok(Maps { skybox, diffuse, specular }) => {
                    let skybox = skybox.map(|image| images.add(image));
                    bake.maps = Some(Maps {
                        skybox,
                        diffuse: images.add(diffuse),
                        specular: images.add(specular),
                    });
                }
                Err(error) => {
                    let name =
                        server.get_path(source).map_or("an image".into(), |path| path.to_string());
                    error!("{name} cannot be the source of a `BakedEnvironmentMapLight`: {error}");
                }
            }
        }
        // One at a time, so that a source that changes in every frame still gets its light.
        if let (None, None, Some(image)) = (bake.started, &bake.task, images.get(source)) {
            let has_bc = device.features.contains(Features::TEXTURE_COMPRESSION_BC);
            let format =
                if has_bc { TextureFormat::Bc6hRgbUfloat } else { TextureFormat::Rgb9e5Ufloat };
            let skybox = (wants_skybox && !is_cube(image)).then_some(format);
            bake.task = Some(IoTaskPool::get().spawn(bake_off_the_frame(
                image.clone(),
                skybox,
                device.max_side_2d,
            )));
            bake.started = Some(wants_skybox);
        }
    }
}

/// Such a source is its own skybox.
fn is_cube(image: &Image) -> bool {
    view_of(image) == TextureViewDimension::Cube
}

async fn bake_off_the_frame(
    source: Image,
    skybox: Option<TextureFormat>,
    most_side: u32,
) -> Result<Maps<Image>, EncodeError> {
    let skybox_size = (source.width() / 4 > most_side).then_some(most_side / 4 * 4);
    let settings = crate::EnvironmentSettings { skybox_size, ..default() };
    // It is so small that BC6H would save little.
    let specular = TextureFormat::Rgba16Float;
    let Baked { skybox, diffuse, specular } = if browser_thread::IS_SHARED {
        bake((&source).into(), &settings, skybox, specular, &mut FrameBudget::wait().await).await?
    } else {
        blocking::unblock(move || {
            background::run(|| {
                block_on(bake((&source).into(), &settings, skybox, specular, &mut ()))
            })
        })
        .await?
    };
    Ok(Maps {
        skybox: skybox.map(|file| image_of(&file)).transpose()?,
        diffuse: image_of(&diffuse)?,
        specular: image_of(&specular)?,
    })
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
    for (
        entity,
        &BakedEnvironmentMapLight { ref source, intensity, rotation, skybox },
        old,
        old_light,
    ) in lights
    {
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
