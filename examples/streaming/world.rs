//! A field of tiles with a block or a ball on each. Every one has a texture of its own, 1.2 GiB in all.

use bevy::prelude::*;

const CELLS: u32 = 15;
const CELL_SIDE: f32 = 12.0;
pub const TEXTURES: u32 = 2 * CELLS * CELLS;
pub const HALF_SIDE: f32 = CELLS as f32 * CELL_SIDE / 2.0;

/// The mesh and the place for each texture.
pub fn objects(meshes: &mut Assets<Mesh>) -> Vec<(Mesh3d, Transform)> {
    let tile = meshes.add(Plane3d::default().mesh().size(CELL_SIDE, CELL_SIDE));
    let shapes =
        [meshes.add(Cuboid::from_length(4.0)), meshes.add(Sphere::new(2.0).mesh().uv(32, 18))];
    let in_cell = |cell: u32| {
        let place = (uvec2(cell % CELLS, cell / CELLS).as_vec2() + 0.5) * CELL_SIDE - HALF_SIDE;
        let on_ground = Transform::from_xyz(place.x, 0.0, place.y);
        let above = Transform::from_xyz(place.x, 2.0, place.y)
            .with_rotation(Quat::from_rotation_y(cell as f32));
        [(Mesh3d(tile.clone()), on_ground), (Mesh3d(shapes[cell as usize % 2].clone()), above)]
    };
    (0..CELLS * CELLS).flat_map(in_cell).collect()
}

/// The camera's pose on a round that takes a minute. It swoops from just above the blocks to high over them.
pub fn flight(seconds: f32) -> Transform {
    let place = |seconds: f32| {
        let angle = seconds / 60.0 * std::f32::consts::TAU;
        let radius = HALF_SIDE * (0.6 + 0.2 * (3.0 * angle).sin());
        vec3(radius * angle.cos(), 9.0 - 4.4 * (5.0 * angle).cos(), radius * angle.sin())
    };
    Transform::from_translation(place(seconds))
        .looking_at(place(seconds + 3.0).with_y(0.0), Vec3::Y)
}
