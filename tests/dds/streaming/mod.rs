//! `DdsStreamingPlugin`.

mod budget;
mod churn;
mod materials;
mod own_bind_group;
mod pictures;
mod sources;

use bevy::{
    camera::RenderTarget,
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
};
use bevy_dds::{DdsStreaming, DdsStreamingPlugin};

use crate::support::{studio::Pixels, *};

/// The width and height of a camera's picture. A square of side 1 fills it at a distance of 1.2.
const PICTURE: u32 = 128;

/// Its levels have nothing in common, so a picture shows which were sampled.
fn texture(side: u32) -> File {
    File::dx10(Dxgi::BC1_UNorm).size(side, side).mips(side.ilog2() + 1).random(side.into())
}

/// The bytes of such a texture.
fn bytes(side: u32) -> u64 {
    texture(side).data.len() as u64
}

/// Its clock stands still, so that no texture counts as unused by chance.
fn streaming(gpu: Gpu, plugin: DdsStreamingPlugin) -> Game {
    Game::build(|app, folder| {
        app.add_plugins((gpu.plugins(folder), plugin.include("in/")));
        app.insert_resource(bevy::time::TimeUpdateStrategy::ManualDuration(default()));
    })
}

impl Game {
    /// At the origin, and looking along -Z. It has `extra` in place of its defaults.
    fn add_camera(&mut self, extra: impl Bundle) -> (Entity, Handle<Image>) {
        let mut picture =
            Image::new_target_texture(PICTURE, PICTURE, wgpu::TextureFormat::Rgba8UnormSrgb, None);
        picture.texture_descriptor.usage |= wgpu::TextureUsages::COPY_SRC;
        let picture = self.add(picture);
        let mut camera = self.app.world_mut().spawn((
            Camera3d::default(),
            Camera { clear_color: Color::BLACK.into(), ..default() },
            RenderTarget::Image(picture.clone().into()),
            (Tonemapping::None, DebandDither::Disabled, Msaa::Off),
        ));
        (camera.insert(extra).id(), picture)
    }

    /// A square of side 1 that faces +Z.
    fn add_square(&mut self, material: impl Material, place: Vec3) -> Entity {
        let parts = (
            Mesh3d(self.add(Mesh::from(Rectangle::default()))),
            MeshMaterial3d(self.add(material)),
        );
        self.app.world_mut().spawn((parts, Transform::from_translation(place))).id()
    }

    fn place(&mut self, entity: Entity, transform: Transform) {
        self.app.world_mut().entity_mut(entity).insert(transform);
    }

    fn streaming_settings(&mut self) -> Mut<'_, DdsStreaming> {
        self.app.world_mut().resource_mut()
    }

    fn width(&self, image: &Handle<Image>) -> u32 {
        self.asset(image).width()
    }

    /// Once all that is needed has been loaded and bound.
    fn settled_picture(&mut self, picture: &Handle<Image>) -> Pixels {
        self.update();
        self.settle();
        (0..2).for_each(|_| self.update());
        self.read(picture).swap_remove(0).texels
    }
}
