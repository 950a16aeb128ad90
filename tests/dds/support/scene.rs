//! Drawing things, each into a small picture of its own.

use bevy::{
    camera::{RenderTarget, visibility::RenderLayers},
    core_pipeline::tonemapping::{DebandDither, Tonemapping},
    prelude::*,
};

use super::{Game, is_near};

pub const SIDE: u32 = 16;

pub fn unlit(texture: &Handle<Image>) -> StandardMaterial {
    StandardMaterial { base_color_texture: Some(texture.clone()), unlit: true, ..default() }
}

impl Game {
    /// Adds a camera that looks along -Z and sees only `subject`, and returns its picture.
    pub fn film(&mut self, camera: impl Bundle, subject: impl Bundle) -> Handle<Image> {
        self.film_at(SIDE, camera, subject)
    }

    /// The same, with a picture of this width and height.
    pub fn film_at(
        &mut self,
        side: u32,
        camera: impl Bundle,
        subject: impl Bundle,
    ) -> Handle<Image> {
        let mut picture =
            Image::new_target_texture(side, side, wgpu::TextureFormat::Rgba8UnormSrgb, None);
        picture.texture_descriptor.usage |= wgpu::TextureUsages::COPY_SRC;
        let picture = self.add(picture);
        let world = self.app.world_mut();
        let layer = RenderLayers::layer(world.query::<&Camera>().iter(world).count());
        world.spawn((
            camera,
            Camera { clear_color: Color::BLACK.into(), ..default() },
            RenderTarget::Image(picture.clone().into()),
            (Tonemapping::None, DebandDither::Disabled, Msaa::Off),
            (Transform::from_xyz(0.0, 0.0, 1.0), layer.clone()),
        ));
        world.spawn((subject, layer));
        picture
    }

    pub fn film_sprite(&mut self, image: &Handle<Image>) -> Handle<Image> {
        self.film(
            Camera2d,
            Sprite {
                image: image.clone(),
                custom_size: Some(Vec2::splat(SIDE as f32)),
                ..default()
            },
        )
    }

    /// A square that fills the picture.
    pub fn film_material(&mut self, material: impl Material) -> Handle<Image> {
        let square = Mesh::from(Rectangle::default()).with_generated_tangents().unwrap();
        let subject = (Mesh3d(self.add(square)), MeshMaterial3d(self.add(material)));
        self.film(Camera3d::default(), subject)
    }

    pub fn film_unlit(&mut self, image: &Handle<Image>) -> Handle<Image> {
        self.film_material(unlit(image))
    }

    pub fn centre(&mut self, picture: &Handle<Image>) -> [f32; 4] {
        let top = self.read(picture).swap_remove(0);
        top.at(top.size.x / 2, top.size.y / 2, 0)
    }

    pub fn shows(&mut self, picture: &Handle<Image>, color: [u8; 4]) -> bool {
        is_near(self.centre(picture), color.map(|channel| f32::from(channel) / 255.0), 0.02)
    }

    /// Whether the one channel that `color` has is by far the brightest.
    pub fn is_tinted(&mut self, picture: &Handle<Image>, color: [u8; 4]) -> bool {
        let found = self.centre(picture);
        let own = (0..3).find(|&channel| color[channel] > 0).unwrap();
        found[own] > 0.2 && (0..3).all(|other| other == own || found[other] < found[own] / 2.0)
    }

    #[track_caller]
    pub fn until_tinted(&mut self, picture: &Handle<Image>, color: [u8; 4]) {
        self.until(&format!("a tint of {color:?}"), |game| game.is_tinted(picture, color));
    }

    #[track_caller]
    pub fn until_shown(&mut self, picture: &Handle<Image>, color: [u8; 4]) {
        self.until(&format!("the colour {color:?}"), |game| game.shows(picture, color));
    }
}
