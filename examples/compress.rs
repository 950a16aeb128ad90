//! One model as Bevy loads it, on the left, and with `DdsCompressPlugin`, on the right.
//!
//! `cargo run --example compress --features encode -- [MODEL]`
//!
//! A game adds the plugin and is done. This one reads the model's folder a second time under `plain/`,
//! which it exempts, in order to show both.

use std::path::{Path, PathBuf};

use bevy::{
    asset::io::{
        AssetReader, AssetReaderError, AssetSourceBuilder, AssetSourceId, PathStream, Reader,
        file::FileAssetReader,
    },
    camera::primitives::Aabb,
    prelude::*,
};
use bevy_dds::DdsCompressPlugin;

const COPIES: usize = 6;

#[derive(Resource)]
struct ModelName(String);

/// The copies of one side, from near to far.
#[derive(Component)]
struct Place {
    side: f32,
    distance: usize,
}

fn main() -> Result<AppExit> {
    let model = match std::env::args_os().nth(1) {
        Some(path) => std::path::absolute(path)?,
        None => FileAssetReader::get_base_path().join("assets/art/block.glb"),
    };
    let name =
        model.file_name().ok_or("MODEL must be a .glb or .gltf file")?.to_string_lossy().into();
    let folder = model.with_file_name("");
    let source = AssetSourceBuilder::new(move || Box::new(Twice(FileAssetReader::new(&folder))));
    Ok(App::new()
        .register_asset_source(AssetSourceId::Default, source)
        .add_plugins(
            DefaultPlugins
                .set(AssetPlugin { watch_for_changes_override: Some(false), ..default() }),
        )
        .add_plugins(DdsCompressPlugin::default().except("plain/"))
        .insert_resource(ModelName(name))
        .add_systems(Startup, setup)
        .add_systems(Update, (arrange, describe))
        .run())
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>, name: Res<ModelName>) {
    let eye = Transform::from_xyz(0.0, 1.6, 4.0).looking_at(vec3(0.0, 0.0, -2.0), Vec3::Y);
    commands.spawn((Camera3d::default(), eye));
    commands.spawn((DirectionalLight { illuminance: 4000.0, ..default() }, eye));
    for (side, folder) in [(-1.0, "plain/"), (1.0, "")] {
        let scene =
            asset_server.load(GltfAssetLabel::Scene(0).from_asset(format!("{folder}{}", name.0)));
        for distance in 0..COPIES {
            commands.spawn((WorldAssetRoot(scene.clone()), Place { side, distance }));
        }
    }
    commands.spawn(Text::default());
}

/// Gives each copy the same size, whatever the model's units, once its meshes have bounds.
fn arrange(
    mut commands: Commands,
    mut copies: Query<(Entity, &Place, &mut Transform)>,
    children: Query<&Children>,
    meshes: Query<(&Aabb, &GlobalTransform)>,
) {
    for (entity, &Place { side, distance }, mut transform) in &mut copies {
        let corners =
            meshes.iter_many(children.iter_descendants(entity)).flat_map(|(bounds, place)| {
                [bounds.min(), bounds.max()].map(|corner| place.transform_point(corner.into()))
            });
        if let Some(bounds) = Aabb::enclosing(corners) {
            let far = (distance * distance) as f32;
            *transform = Transform::from_xyz(side * (1.3 + 0.1 * far), 0.0, -1.6 * far)
                .with_rotation(Quat::from_rotation_y(0.6))
                .with_scale(Vec3::splat(1.0 / bounds.half_extents.length()))
                * Transform::from_translation((-bounds.center).into());
            commands.entity(entity).remove::<Place>();
        }
    }
}

fn describe(mut label: Single<&mut Text>, images: Res<Assets<Image>>, server: Res<AssetServer>) {
    let mut bytes = [0; 2];
    for (id, image) in images.iter() {
        if let Some(path) = server.get_path(id).filter(|path| path.source().as_str().is_none()) {
            bytes[usize::from(!path.path().starts_with("plain"))] +=
                image.data.as_ref().map_or(0, Vec::len);
        }
    }
    let [plain, ours] = bytes.map(|bytes| bytes / 1024);
    label.0 = format!(
        "Left, as Bevy loads it: {plain} KiB, no mips\nRight, with DdsCompressPlugin: {ours} KiB with mips"
    );
}

/// Has each file of a folder under `plain/` too.
struct Twice(FileAssetReader);

fn original(path: &Path) -> &Path {
    path.strip_prefix("plain").unwrap_or(path)
}

impl AssetReader for Twice {
    async fn read<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.0.read(original(path)).await
    }

    async fn read_meta<'a>(&'a self, path: &'a Path) -> Result<impl Reader + 'a, AssetReaderError> {
        self.0.read_meta(original(path)).await
    }

    async fn read_directory<'a>(
        &'a self,
        path: &'a Path,
    ) -> Result<Box<PathStream>, AssetReaderError> {
        Err(AssetReaderError::NotFound(PathBuf::from(path)))
    }

    async fn is_directory<'a>(&'a self, _: &'a Path) -> Result<bool, AssetReaderError> {
        Ok(false)
    }
}
