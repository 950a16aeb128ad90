//! The picture is that without streaming, from little more than the levels that it needs.

use bevy::{
    asset::RenderAssetUsages,
    camera::{
        ScalingMode, SubCameraView, Viewport,
        visibility::{NoFrustumCulling, RenderLayers},
    },
    math::Affine2,
    mesh::{
        UvChannel, VertexAttributeValues,
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    render::camera::MipBias,
};

use super::*;
use crate::support::studio::decibels;

/// What a case may change, before it is drawn with a texture of 1024x1024.
struct Scene<'a> {
    game: &'a mut Game,
    mesh: Mesh,
    material: StandardMaterial,
    object: Entity,
    camera: Entity,
}

impl Scene<'_> {
    fn object(&mut self, bundle: impl Bundle) {
        self.game.app.world_mut().entity_mut(self.object).insert(bundle);
    }

    fn camera(&mut self, bundle: impl Bundle) {
        self.game.app.world_mut().entity_mut(self.camera).insert(bundle);
    }

    fn at_distance(&mut self, distance: f32) {
        self.object(Transform::from_xyz(0.0, 0.0, -distance));
    }

    fn as_floor(&mut self) {
        self.mesh = Plane3d::default().mesh().size(8.0, 8.0).into();
        self.object(Transform::from_xyz(0.0, -1.0, -7.0).with_rotation(Quat::from_rotation_y(0.4)));
    }

    /// Maps the square to this share of each side of the texture.
    fn uvs(&self, share: f32) -> Vec<[f32; 2]> {
        let Some(VertexAttributeValues::Float32x2(uvs)) = self.mesh.attribute(Mesh::ATTRIBUTE_UV_0)
        else {
            panic!()
        };
        uvs.iter().map(|uv| uv.map(|it| it * share)).collect()
    }
}

fn orthographic(height: f32) -> Projection {
    let scaling_mode = ScalingMode::FixedVertical { viewport_height: height };
    OrthographicProjection { scaling_mode, ..OrthographicProjection::default_3d() }.into()
}

fn skinned(scene: &mut Scene) {
    scene.mesh.insert_attribute(
        Mesh::ATTRIBUTE_JOINT_INDEX,
        VertexAttributeValues::Uint16x4(vec![[0; 4]; 4]),
    );
    scene.mesh.insert_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT, vec![[1.0, 0.0, 0.0, 0.0]; 4]);
    let inverse_bindposes = scene.game.add(SkinnedMeshInverseBindposes::from(vec![Mat4::IDENTITY]));
    let joint = Transform::from_xyz(0.0, 0.0, -2.0).with_scale(Vec3::splat(4.0));
    let joints = vec![scene.game.app.world_mut().spawn(joint).id()];
    scene.object((SkinnedMesh { inverse_bindposes, joints }, NoFrustumCulling));
    scene.at_distance(50.0);
}

/// A name, the width that the texture gets, and the change. The square starts at a distance of 2, where it is
/// 77 pixels across and so needs 128 texels.
type Case = (&'static str, u32, fn(&mut Scene));

const CASES: &[Case] = &[
    ("as it starts", 128, |_| {}),
    ("near", 1024, |scene| scene.at_distance(0.3)),
    ("far", 64, |scene| scene.at_distance(9.0)),
    ("at the edge", 128, |scene| scene.object(Transform::from_xyz(1.2, 1.0, -2.4))),
    ("scaled", 512, |scene| {
        scene.object(Transform::from_xyz(0.0, 0.0, -6.0).with_scale(Vec3::splat(12.0)))
    }),
    ("turned", 128, |scene| {
        scene.object(Transform::from_xyz(0.0, 0.0, -2.0).with_rotation(Quat::from_rotation_z(0.8)))
    }),
    ("a part of an atlas", 512, |scene| {
        scene.mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, scene.uvs(0.25))
    }),
    ("uv_transform", 512, |scene| {
        scene.material.uv_transform =
            Affine2::from_scale_angle_translation(Vec2::splat(0.25), 0.5, Vec2::splat(0.3))
    }),
    ("the second channel", 1024, |scene| {
        scene.mesh.insert_attribute(Mesh::ATTRIBUTE_UV_1, scene.uvs(0.125));
        scene.material.base_color_channel = UvChannel::Uv1;
    }),
    ("one texel of a palette", 1024, |scene| {
        scene.mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, vec![[0.3, 0.3]; 4])
    }),
    ("zoomed", 512, |scene| {
        scene.camera(Projection::from(PerspectiveProjection { fov: 0.18, ..default() }))
    }),
    ("orthographic", 512, |scene| {
        scene.camera(orthographic(0.4));
        scene.at_distance(90.0);
    }),
    ("a floor", 512, |scene| scene.as_floor()),
    ("a ball", 1024, |scene| scene.mesh = Sphere::new(1.0).mesh().uv(24, 12)),
    ("a mip bias", 512, |scene| scene.camera(MipBias(-2.0))),
    ("a viewport", 64, |scene| {
        let viewport = Some(Viewport { physical_size: UVec2::splat(PICTURE / 2), ..default() });
        scene.game.app.world_mut().get_mut::<Camera>(scene.camera).unwrap().viewport = viewport;
    }),
    ("a part of a view", 512, |scene| {
        let part = SubCameraView {
            full_size: UVec2::splat(4),
            offset: Vec2::splat(1.0),
            size: UVec2::ONE,
        };
        scene.game.app.world_mut().get_mut::<Camera>(scene.camera).unwrap().sub_camera_view =
            Some(part);
    }),
    ("a second camera", 512, |scene| {
        scene.game.add_camera(Transform::from_xyz(0.0, 0.0, 30.0));
        scene.camera(Transform::from_xyz(0.0, 0.0, -1.3));
        scene.game.add_camera(Transform::from_xyz(0.0, 0.0, 40.0));
    }),
    ("a near camera on another layer", 128, |scene| {
        scene.game.add_camera((Transform::from_xyz(0.0, 0.0, -1.8), RenderLayers::layer(3)));
    }),
    ("only in the render world", 128, |scene| {
        scene.mesh.asset_usage = RenderAssetUsages::RENDER_WORLD
    }),
    ("skinned", 512, skinned),
];

/// `prefix` keeps the files of several calls apart.
fn check(game: &mut Game, prefix: &str, cases: &[Case]) {
    let mut faults = Vec::new();
    for (name, width, change) in cases {
        let [streamed, whole] = ["in", "out"]
            .map(|folder| game.load_as(&format!("{folder}/{prefix}{name}.dds"), &texture(1024)));
        let (camera, picture) = game.add_camera(());
        let object = game.app.world_mut().spawn(Transform::from_xyz(0.0, 0.0, -2.0)).id();
        let mut scene = Scene {
            game,
            mesh: Rectangle::default().into(),
            material: unlit(&streamed),
            object,
            camera,
        };
        change(&mut scene);
        let Scene { mesh, material, .. } = scene;
        let plain = StandardMaterial { base_color_texture: Some(whole), ..material.clone() };
        let mesh = game.add(mesh);
        // The mesh has gone to the GPU before anything shows it.
        game.update();
        let [(found, ours), (_, reference)] = [material, plain].map(|material| {
            let material = game.add(material);
            game.app
                .world_mut()
                .entity_mut(object)
                .insert((Mesh3d(mesh.clone()), MeshMaterial3d(material)));
            let pixels = game.settled_picture(&picture);
            (game.width(&streamed), pixels)
        });
        let quality = decibels(&ours, &reference);
        if quality < 45.0 || quality.is_nan() || found != *width {
            faults.push(format!("{name}: {quality:.1} dB with {found} texels, not {width}"));
        }
        let world = game.app.world_mut();
        let cameras = Vec::from_iter(world.query_filtered::<Entity, With<Camera>>().iter(world));
        cameras.into_iter().chain([object]).for_each(|entity| _ = world.despawn(entity));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_case_looks_as_without_streaming() {
    check(&mut streaming(Gpu::Full, default()), "", CASES);
}

#[test]
fn a_floor_gets_the_levels_that_anisotropy_samples() {
    with_swiftshader(|| {
        let mut game = streaming(Gpu::SwiftShader, default());
        check(&mut game, "plain ", &[("floor", 512, |scene| scene.as_floor())]);
        game.configure(settings(|settings| settings.anisotropy = Some(16)));
        check(&mut game, "", &[("floor", 1024, |scene| scene.as_floor()), ("square", 128, |_| {})]);
    });
}

#[test]
fn nothing_vanishes_in_any_frame_of_a_walk() {
    use bevy::render::render_asset::RenderAssetBytesPerFrame;
    for gpu in Gpu::BOTH {
        let mut game = streaming(gpu, default());
        game.app.insert_resource(RenderAssetBytesPerFrame::new(1000));
        // Room for one whole texture at a time.
        game.streaming_settings().budget = bytes(512) * if gpu == Gpu::Full { 3 } else { 24 } / 2;
        let file = File::bc1().size(512, 512).mips(10).solid(GREEN);
        let images =
            Vec::from_iter((0..4).map(|number| game.load_as(&format!("in/{number}.dds"), &file)));
        for (number, image) in images.iter().enumerate() {
            game.add_square(unlit(image), vec3(number as f32, 0.0, 0.0));
        }
        let (camera, picture) = game.add_camera(Transform::from_xyz(0.0, 0.0, 0.4));
        game.until_shown(&picture, GREEN);
        let mut widest = [0; 4];
        for step in 0..13 {
            game.place(camera, Transform::from_xyz(step as f32 / 4.0, 0.0, 0.4));
            let mut frames = 0;
            game.until("the loads", |game| {
                assert!(
                    game.read(&picture)[0]
                        .texels
                        .iter()
                        .all(|&texel| texel == [0.0, 1.0, 0.0, 1.0]),
                    "step {step}"
                );
                frames += 1;
                frames > 3 && game.app.world().resource::<bevy_dds::DdsReloads>().remaining() == 0
            });
            widest
                .iter_mut()
                .zip(&images)
                .for_each(|(widest, image)| *widest = game.width(image).max(*widest));
        }
        assert_eq!(widest, [512; 4]);
        assert!(game.width(&images[0]) < 512);
    }
}

#[test]
#[ignore = "needs a folder `models` beside the first in BEVY_DDS_CORPUS"]
fn real_models_look_the_same_streamed_from_near_and_far() {
    use bevy_dds::{DdsCompressPlugin, DdsTextures};
    with_swiftshader(|| {
        let models = crate::corpus::folders()[0].with_file_name("models");
        let mut games = [true, false].map(|is_streamed| {
            Game::build(|app, _| {
                app.add_plugins((Gpu::SwiftShader.plugins(&models), DdsCompressPlugin::default()));
                app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(default()));
                is_streamed.then(|| app.add_plugins(DdsStreamingPlugin::default()));
            })
        });
        let pictures = games.each_mut().map(|game| game.film_lit_scene_at(256));
        for name in ["chair/model.gltf", "fox/model.glb", "golf_ball/model.glb"] {
            let [streamed, whole] = [0, 1].map(|way| {
                let game = &mut games[way];
                let scene = game.load_path(&format!("{name}#Scene0")).unwrap();
                // It is measured where it needs no level, since any that it got would stay.
                let away = Transform::from_xyz(0.0, 0.0, -4096.0);
                let root = game.app.world_mut().spawn((WorldAssetRoot(scene), away)).id();
                game.until("the model's bounds", |game| studio::bounds(game).is_some());
                game.update();
                let bounds = studio::bounds(game).unwrap();
                let views = [0.05, 0.15, 0.45].map(|radius| {
                    let turned = Transform::from_rotation(Quat::from_rotation_y(0.9))
                        .with_scale(Vec3::splat(radius / bounds.half_extents.length()));
                    game.place(
                        root,
                        turned
                            * Transform::from_translation(
                                away.translation - Vec3::from(bounds.center),
                            ),
                    );
                    let pixels = game.settled_picture(&pictures[way]);
                    let bytes =
                        |textures: DdsTextures| textures.iter().map(|it| it.bytes).sum::<u64>();
                    (pixels, game.app.world_mut().run_system_cached(bytes).unwrap())
                });
                game.app.world_mut().despawn(root);
                game.until("no textures", |game| {
                    game.app
                        .world()
                        .resource::<Assets<Image>>()
                        .iter()
                        .all(|it| !it.1.texture_descriptor.format.is_bcn())
                });
                views
            });
            for (ours, reference) in streamed.iter().zip(&whole) {
                let (quality, share) =
                    (decibels(&ours.0, &reference.0), 100 * ours.1 / reference.1);
                println!("{name}: {quality:.1} dB with {share}% of the bytes");
                assert!(quality > 45.0, "{name}");
            }
            assert!(streamed[0].1 < whole[0].1 / 3, "{name}");
        }
    });
}
