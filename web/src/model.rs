//! Drawing one model, as large as fits, with `DdsCompressPlugin`.

use bevy::{
    camera::{
        primitives::Aabb,
        visibility::{DynamicSkinnedMeshBounds, VisibilityClass},
    },
    core_pipeline::tonemapping::Tonemapping,
    gltf::{
        GltfMaterialExtras, GltfMaterialName, GltfMeshExtras, GltfMeshName, GltfSceneExtras,
        GltfSceneName,
    },
    mesh::skinning::SkinnedMesh,
    prelude::*,
    transform::components::TransformTreeChanged,
};
use bevy_dds::{DdsCompressPlugin, DdsConfig};

pub fn draw(app: &mut App, path: String) {
    app.add_plugins(DdsCompressPlugin::default()).insert_resource(ClearColor(Color::BLACK));
    app.world_mut().resource_mut::<DdsConfig>().settings.recompress = true;
    // The components of a scene. This page is built without `reflect_auto_register`.
    app.register_type::<(Transform, GlobalTransform, TransformTreeChanged, ChildOf, Children, Name)>()
        .register_type::<(Visibility, InheritedVisibility, ViewVisibility, VisibilityClass, Aabb)>()
        .register_type::<(Mesh3d, MeshMaterial3d<StandardMaterial>, SkinnedMesh, DynamicSkinnedMeshBounds)>()
        .register_type::<(GltfExtras, GltfSceneExtras, GltfMeshExtras, GltfMaterialExtras)>()
        .register_type::<(GltfSceneName, GltfMeshName, GltfMaterialName)>();
    let spawn = move |mut commands: Commands, server: Res<AssetServer>| {
        let eye = Transform::from_xyz(0.0, 0.0, 1.0);
        commands.spawn((Camera3d::default(), Tonemapping::None, Msaa::Off, eye));
        commands.spawn(DirectionalLight { illuminance: 2500.0, ..default() });
        commands.spawn(WorldAssetRoot(server.load(format!("{path}#Scene0"))));
    };
    app.add_systems(Startup, spawn).add_systems(Update, fit_and_report);
}

fn fit_and_report(
    root: Single<(&WorldAssetRoot, &mut Transform)>,
    meshes: Query<(&Aabb, &GlobalTransform)>,
    images: Res<Assets<Image>>,
    server: Res<AssetServer>,
    mut frames: Local<u32>,
) {
    let (scene, mut transform) = root.into_inner();
    let corners = meshes.iter().flat_map(|(bounds, place)| {
        [bounds.min(), bounds.max()].map(|corner| place.transform_point(corner.into()))
    });
    let Some(bounds) = Aabb::enclosing(corners) else { return };
    *frames += u32::from(server.is_loaded_with_dependencies(&scene.0));
    if *frames == 2 {
        *transform = Transform::from_rotation(Quat::from_rotation_y(0.9))
            .with_scale(Vec3::splat(0.45 / bounds.half_extents.length()))
            * Transform::from_translation((-bounds.center).into());
    } else if *frames == 12 {
        let format = |(_, image): (_, &Image)| format!("{:?}", image.texture_descriptor.format);
        crate::report(&serde_json::json!({ "formats": Vec::from_iter(images.iter().map(format)) }));
    }
}
