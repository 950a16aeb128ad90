//! Drawing whole models under one light, and comparing the pictures.

use std::path::Path;

use bevy::{camera::primitives::Aabb, prelude::*};

use super::{Game, Gpu, folder::Folder};

pub type Pixels = Vec<[f32; 4]>;

pub struct Studio {
    pub game: Game,
    picture: Handle<Image>,
}

impl Studio {
    /// Its pictures have this width and height.
    pub fn new(mut game: Game, side: u32) -> Self {
        Self { picture: game.film_lit_scene_at(side), game }
    }

    pub fn in_folder(folder: &Folder, gpu: Gpu, side: u32) -> Self {
        Self::new(Game::in_folder(folder, gpu), side)
    }

    /// The model where it stands.
    pub fn draw(&mut self, model: &str) -> Pixels {
        self.draw_placed(model, |_| vec![Transform::IDENTITY]).swap_remove(0)
    }

    /// The model in the middle, turned a little, and as large as fits.
    pub fn draw_whole(&mut self, model: &str) -> Pixels {
        let fit = |bounds: Aabb| {
            let turned = Transform::from_rotation(Quat::from_rotation_y(0.9))
                .with_scale(Vec3::splat(0.45 / bounds.half_extents.length()));
            vec![turned * Transform::from_translation((-bounds.center).into())]
        };
        self.draw_placed(model, fit).swap_remove(0)
    }

    /// A picture for each place that is given for the model's bounds.
    pub fn draw_placed(
        &mut self,
        model: &str,
        places: impl Fn(Aabb) -> Vec<Transform>,
    ) -> Vec<Pixels> {
        let Self { game, picture } = self;
        let scene = game.load_path(&format!("{model}#Scene0")).unwrap();
        let root = game.app.world_mut().spawn(WorldAssetRoot(scene)).id();
        game.until("the model's bounds", |game| bounds(game).is_some());
        game.update();
        let pictures = places(bounds(game).unwrap()).into_iter().map(|place| {
            game.app.world_mut().entity_mut(root).insert(place);
            (0..3).for_each(|_| game.update());
            game.until(model, |game| !is_black(game, picture));
            game.read(picture).swap_remove(0).texels
        });
        let pictures = pictures.collect();
        game.app.world_mut().despawn(root);
        game.until("an empty picture", |game| is_black(game, picture));
        pictures
    }

    /// The bytes of the textures that a model's materials have.
    pub fn texture_bytes(&mut self, model: &str) -> usize {
        self.bytes_of(model, |material| {
            vec![
                material.base_color_texture,
                material.emissive_texture,
                material.metallic_roughness_texture,
                material.normal_map_texture,
                material.occlusion_texture,
                material.clearcoat_normal_texture,
            ]
        })
    }

    /// The memory of the textures that `pick` takes from a model's materials.
    pub fn bytes_of(
        &mut self,
        model: &str,
        pick: fn(bevy::gltf::GltfMaterial) -> Vec<Option<Handle<Image>>>,
    ) -> usize {
        let gltf: Handle<Gltf> = self.game.load_path(model).unwrap();
        let mut images = std::collections::HashSet::new();
        for material in &self.game.asset(&gltf).materials {
            images.extend(pick(self.game.asset(material).clone()));
        }
        images.iter().flatten().map(|image| super::data(self.game.asset(image)).len()).sum()
    }
}

pub fn bounds(game: &mut Game) -> Option<Aabb> {
    let world = game.app.world_mut();
    let mut meshes = world.query::<(&Aabb, &GlobalTransform)>();
    let corners = meshes.iter(world).flat_map(|(bounds, place)| {
        [bounds.min(), bounds.max()].map(|corner| place.transform_point(corner.into()))
    });
    Aabb::enclosing(corners)
}

fn is_black(game: &mut Game, picture: &Handle<Image>) -> bool {
    game.read(picture)[0].texels.iter().all(|texel| texel[..3] == [0.0; 3])
}

/// Over the pixels that either has drawn.
pub fn decibels(a: &Pixels, b: &Pixels) -> f32 {
    let drawn = a.iter().zip(b).filter(|(a, b)| a[..3] != [0.0; 3] || b[..3] != [0.0; 3]);
    let squares = Vec::from_iter(drawn.flat_map(|(a, b)| [0, 1, 2].map(|c| (a[c] - b[c]).powi(2))));
    -10.0 * (squares.iter().sum::<f32>() / squares.len() as f32).log10()
}

/// Square pictures, one below another.
pub fn save(pictures: &[Pixels], path: &Path) {
    let side = pictures[0].len().isqrt() as u32;
    let bytes = pictures.concat().concat().into_iter().map(|value| (value * 255.0).round() as u8);
    let all = image::RgbaImage::from_vec(side, side * pictures.len() as u32, bytes.collect());
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    all.unwrap().save(path).unwrap();
}
