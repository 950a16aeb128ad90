//! Materials, decals, lights and skies. Each comment names examples in Bevy's package with that use.

use std::f32::consts::FRAC_PI_2;

use bevy::{
    image::{ImageFilterMode, ImageSampler},
    light::{ClusteredDecal, Skybox, SpotLightTexture},
    math::Affine2,
    pbr::{
        Lightmap,
        decal::{ForwardDecal, ForwardDecalMaterial, ForwardDecalMaterialExt},
    },
    prelude::*,
};

use super::{
    Look::*,
    Row, Way,
    art::*,
    custom_material::{Custom, CustomArray},
    row,
    rows_2d::{repeated, three_layers},
    stage::{CELL, Stage, View},
};
use crate::support::unlit;

const SIZE: f32 = CELL as f32;
/// A floor at a flat angle has many more texels to a pixel in one direction.
const FLOOR: Vec2 = vec2(1.0, 6.0);

pub const ROWS: &[Row] = &[
    // `texture`, `generate_custom_mesh`
    row("unlit", &[PHOTO], Near, |stage| {
        let material = unlit(&stage.load(0));
        wall(stage, material);
    }),
    // `repeated_texture`
    row("opaque far", &[SPECKS], Far, |stage| tiled(stage, AlphaMode::Opaque, FAR)),
    // `order_independent_transparency`
    row("blended far", &[SPECKS], Far, |stage| tiled(stage, AlphaMode::Blend, FAR)),
    // `lighting`, `bevymark_3d`
    row("masked far", &[LEAVES], FarMasked, |stage| tiled(stage, AlphaMode::Mask(0.5), FAR)),
    row("fence far", &[FENCE], FarWithoutMips, |stage| tiled(stage, AlphaMode::Mask(0.5), FAR)),
    // `motion_blur`, `ssr`
    row("repeated floor", &[STRIPES], Near, |stage| tiled(stage, AlphaMode::Opaque, FLOOR)),
    row("floor", &[STRIPES], Near, |stage| {
        let material = unlit(&stage.load(0));
        wall(stage, material).insert(Transform::from_rotation(Quat::from_rotation_x(-1.4)));
    }),
    row("floor whose sampler allows no anisotropy", &[STRIPES], Near, |stage| {
        let image = stage.load_with(0, |settings| {
            repeated(settings);
            settings.sampler.get_or_init_descriptor().mipmap_filter = ImageFilterMode::Nearest;
        });
        wall(stage, StandardMaterial { uv_transform: Affine2::from_scale(FLOOR), ..unlit(&image) });
    })
    .unknown_to(Way::Command),
    row("floor with a sampler set after the load", &[STRIPES], Near, |stage| {
        let image = stage.load(0);
        stage.game.wait(image.clone()).unwrap();
        stage.game.edit(&image, |image| image.sampler = ImageSampler::linear());
        wall(stage, StandardMaterial { uv_transform: Affine2::from_scale(FLOOR), ..unlit(&image) });
    }),
    // `deferred_rendering`, `parallax_mapping`
    row("normals and depth", &[NORMALS, DATA], Near, |stage| {
        let (normal_map_texture, depth_map) = (Some(stage.load_linear(0)), Some(stage.load(1)));
        wall(stage, StandardMaterial { normal_map_texture, depth_map, ..default() });
    }),
    row("metal, occlusion and emission", &[PHOTO, DATA], Near, |stage| {
        let data = Some(stage.load_linear(1));
        let emissive_texture = Some(stage.load(0));
        wall(
            stage,
            StandardMaterial {
                metallic: 1.0,
                metallic_roughness_texture: data.clone(),
                occlusion_texture: data,
                emissive: LinearRgba::gray(0.3),
                emissive_texture,
                ..default()
            },
        );
    }),
    // `clearcoat`, `rotate_environment_map`
    row("clearcoat normals alone", &[NORMALS], Near, |stage| {
        let clearcoat_normal_texture = Some(stage.load_linear(0));
        wall(
            stage,
            StandardMaterial {
                base_color: Color::srgb(0.2, 0.1, 0.1),
                clearcoat: 1.0,
                clearcoat_normal_texture,
                ..default()
            },
        );
    }),
    // `depth_of_field`, `lightmaps`
    row("lightmap", &[PHOTO], Near, |stage| {
        let image = stage.load(0);
        let material = StandardMaterial { lightmap_exposure: 1000.0, ..default() };
        wall(stage, material).insert(Lightmap { image, ..default() });
    }),
    // `decal`
    row("forward decal", &[DISC], Near, |stage| {
        let (base, extension) =
            (unlit(&stage.load(0)), ForwardDecalMaterialExt { depth_fade_factor: 1e6 });
        let material = MeshMaterial3d(stage.game.add(ForwardDecalMaterial { base, extension }));
        let place =
            Transform::from_xyz(0.0, 0.0, 0.01).with_rotation(Quat::from_rotation_x(FRAC_PI_2));
        wall(stage, StandardMaterial::default()).with_child((
            ForwardDecal,
            material,
            place.with_scale(Vec3::splat(SIZE)),
        ));
    }),
    // `shader_material` and its kin, `texture_binding_array`, the water of `atmosphere`, and the mask of `auto_exposure`
    row("own material with normals", &[NORMALS], Near, |stage| {
        let texture = stage.load_linear(0);
        wall(stage, Custom { texture });
    })
    .unknown_to(Way::Command),
    // `array_texture`
    row("own material with layers", &[PHOTO], Near, |stage| {
        let texture = stage.load_with(0, three_layers);
        wall(stage, CustomArray { texture });
    }),
    // `skybox`
    row("skybox", &[SKY], Near, |stage| {
        let image = stage.load(0);
        stage.game.wait(image.clone()).unwrap();
        stage.game.edit(&image, |image| {
            image.reinterpret_stacked_2d_as_array(6).unwrap();
            let dimension = Some(wgpu::TextureViewDimension::Cube);
            image.texture_view_descriptor =
                Some(wgpu::TextureViewDescriptor { dimension, ..default() });
        });
        let skybox = Skybox { image: Some(image), brightness: 1000.0, ..default() };
        stage.own_camera((Camera3d::default(), skybox));
    }),
    // `clustered_decals`, `clustered_decal_maps`
    row("clustered decal", &[PHOTO, NORMALS], Near, |stage| {
        let (base_color_texture, normal_map_texture) =
            (Some(stage.load(0)), Some(stage.load_linear(1)));
        let decal = ClusteredDecal { base_color_texture, normal_map_texture, ..default() };
        let place = Transform::from_scale(Vec3::splat(SIZE - 8.0));
        wall(stage, StandardMaterial::default()).with_child((decal, place));
    }),
    // `light_textures`
    row("light texture", &[STRIPES], Near, |stage| {
        let image = stage.load(0);
        let light = SpotLight {
            intensity: 2e8,
            range: 400.0,
            outer_angle: 0.6,
            inner_angle: 0.5,
            ..default()
        };
        let material = StandardMaterial::from_color(Color::srgb(0.5, 0.5, 0.5));
        wall(stage, material).with_child((
            light,
            SpotLightTexture { image },
            Transform::from_xyz(0.0, 0.0, 90.0),
        ));
    }),
];

/// A square that fills a new cell.
fn wall<M: Material>(stage: &mut Stage, material: M) -> EntityWorldMut<'_> {
    let mut mesh = Mesh::from(Rectangle::from_length(SIZE)).with_generated_tangents().unwrap();
    mesh.insert_attribute(
        Mesh::ATTRIBUTE_UV_1,
        mesh.attribute(Mesh::ATTRIBUTE_UV_0).unwrap().clone(),
    );
    let subject = (Mesh3d(stage.game.add(mesh)), MeshMaterial3d(stage.game.add(material)));
    let cell = stage.cell(View::World).id();
    stage.game.app.world_mut().spawn((subject, ChildOf(cell)))
}

fn tiled(stage: &mut Stage, alpha_mode: AlphaMode, repeats: Vec2) {
    let material = unlit(&stage.load_with(0, repeated));
    wall(
        stage,
        StandardMaterial { alpha_mode, uv_transform: Affine2::from_scale(repeats), ..material },
    );
}
