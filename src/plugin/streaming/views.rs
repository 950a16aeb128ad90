//! What each camera can see of an object, and how finely.
//!
//! Its sizes hold for every pose near the one that it was taken at. So a camera that shakes changes nothing.

use bevy::{camera::visibility::RenderLayers, prelude::*, render::camera::MipBias};

use super::objects::Place;

/// How far a camera may turn before its view is taken anew, in radians.
const FREE_TURN: f32 = 0.04;
/// How far it may move: its near plane's distance, which hints at the world's scale, but at most this.
const MOST_FREE_MOVE: f32 = 0.1;
/// How many pixels an orthographic one may move.
const FREE_PIXELS: f32 = 16.0;
/// An object that has been in view stays so until it is outside by this share of the free move and turn.
const STICKINESS: f32 = 0.5;

pub struct View {
    pub layers: RenderLayers,
    /// What `MipBias` multiplies a pixel's size by.
    pub bias: f32,
    eye: Vec3A,
    forward: Vec3A,
    /// The four sides of the frustum around the eye: each component of their normals, and their offsets.
    sides: [Vec4; 4],
    /// With perspective, each component of the rays through the four corners, to a depth of 1.
    corners: [Vec4; 3],
    is_orthographic: bool,
    /// In the middle of the picture, and with perspective at a distance of 1.
    pixel_size: f32,
    /// The same in the corner that is farthest from the middle.
    least_pixel_size: f32,
    /// Of the angle between the middle and that corner.
    corner_cosine: f32,
    near: f32,
    free_move: f32,
}

/// What a view has of an object.
pub struct Sight {
    pub is_in_view: bool,
    /// The least that the short and the long side of a pixel can be on the mesh. For an object that is out of
    /// view, that is once the camera has turned to it.
    pub pixel: Vec2,
    pub distance: f32,
    /// About how many pixels it is across.
    pub pixels: f32,
}

impl View {
    fn new(lens: &Lens, pose: &GlobalTransform) -> Self {
        let to_view = Mat4::from_mat3a(pose.affine().matrix3.inverse());
        let [x, y, _, w] = [0, 1, 2, 3].map(|row| (lens.clip_from_view * to_view).row(row));
        let (forward, is_orthographic) =
            (Vec3A::from(*pose.forward()), lens.clip_from_view.w_axis.w != 0.0);
        let depth = if is_orthographic { 1.0 } else { w.xyz().length() };
        let across = |row: Vec4| Vec3A::from(row.xyz()).reject_from_normalized(forward).length();
        let pixel_size =
            2.0 * depth / (vec2(across(x), across(y)) * lens.size.as_vec2()).max_element();
        let planes = [w + x, w + y, w - x, w - y].map(|plane| plane / plane.xyz().length());
        let corners = [0, 1, 2, 3].map(|side| {
            let edge = Vec3A::from(planes[side].xyz().cross(planes[(side + 1) % 4].xyz()));
            edge / edge.dot(forward)
        });
        let corner_cosine = corners.map(Vec3A::length_recip).into_iter().fold(1.0, f32::min);
        Self {
            layers: lens.layers.clone(),
            bias: lens.mip_bias.exp2(),
            eye: pose.translation_vec3a(),
            forward,
            sides: [0, 1, 2, 3].map(|i| Vec4::from(planes.map(|plane| plane[i]))),
            corners: [0, 1, 2].map(|i| Vec4::from(corners.map(|corner| corner[i]))),
            is_orthographic,
            pixel_size,
            least_pixel_size: pixel_size
                * if is_orthographic { 1.0 } else { corner_cosine.powi(2) },
            corner_cosine,
            near: lens.near,
            free_move: match is_orthographic {
                true => FREE_PIXELS * pixel_size,
                false => lens.near.min(MOST_FREE_MOVE),
            },
        }
    }

    /// A quick test for most objects of a large world: whether no pixel can be shorter than `pixel` on the mesh.
    #[inline]
    pub fn is_coarser_than(&self, pixel: f32, place: &Place) -> bool {
        let least = self.least_pixel_size * place.inverse_scale;
        if self.is_orthographic {
            return least > pixel;
        }
        let gap = ((place.center - self.eye).abs() - place.half_size).max(Vec3A::ZERO);
        gap.length_squared() * least * least > (pixel + self.free_move * least).powi(2)
    }

    #[inline]
    pub fn look_at(&self, place: &Place, was_in_view: bool) -> Sight {
        let (offset, half, [x, y, z, offsets]) =
            (place.center - self.eye, place.half_size, self.sides);
        let farthest = (offset.abs() + half).length();
        let distance =
            ((offset.abs() - half).max(Vec3A::ZERO).length() - self.free_move).max(self.near);
        let slack = self.free_move + FREE_TURN * farthest;
        let along_sides = |vector: Vec3A| x * vector.x + y * vector.y + z * vector.z;
        let Mat3A { x_axis, y_axis, z_axis } = place.half_axes;
        let inside = [x_axis, y_axis, z_axis]
            .into_iter()
            .fold(along_sides(offset) + offsets, |sum, axis| sum + along_sides(axis).abs());
        let deep = (place.half_axes.transpose() * self.forward).abs().element_sum();
        let middle = offset.dot(self.forward);
        let in_front = if self.is_orthographic { 0.0 } else { middle + deep };
        // One that is just outside counts as out of view, which still gives it its levels if there is room.
        let is_in_view = inside.min_element().min(in_front)
            >= if was_in_view { -slack * STICKINESS } else { 0.0 };

        // Along one direction, a pixel is `across` long on any surface. Along the other, it is longer by one
        // over `facing`, and towards the edge of the picture shorter by `cosine`.
        let (across, cosine, facing) = if self.is_orthographic {
            let of_plane = (place.normal.dot(self.forward).abs() + FREE_TURN).min(1.0);
            (self.pixel_size, 1.0, if place.normal == Vec3A::ZERO { 1.0 } else { of_plane })
        } else {
            let least_depth = if is_in_view { middle - deep - slack } else { 0.0 };
            let cosine = (least_depth / farthest).max(self.corner_cosine);
            let (mut depth, mut facing) = (least_depth.max(distance * cosine), cosine.recip());
            if place.normal != Vec3A::ZERO {
                let height = place.normal.dot(offset);
                if is_in_view {
                    depth = depth.max(
                        self.least_depth_of_plane(place.normal * height.signum(), height.abs()),
                    );
                }
                facing = facing.min((height.abs() + self.free_move) / depth);
            }
            (self.pixel_size * depth, cosine, facing)
        };
        // The long side may lie aslant of the picture's axes, and then each has a part of it.
        let long = across * (0.5 + 0.5 / (facing * facing)).sqrt();
        let pixel = vec2(across * cosine, long) * place.inverse_scale;
        Sight { is_in_view, pixel, distance, pixels: 2.0 * half.length() / across }
    }

    /// Where a plane comes into the frustum, as the floor does some way in front of the camera.
    #[inline]
    fn least_depth_of_plane(&self, toward_plane: Vec3A, height: f32) -> f32 {
        let [x, y, z] = self.corners;
        let steepest = (x * toward_plane.x + y * toward_plane.y + z * toward_plane.z).max_element();
        (height - self.free_move) / (steepest + FREE_TURN / self.corner_cosine).max(FREE_TURN)
    }
}

/// All of a camera but its pose.
#[derive(PartialEq)]
struct Lens {
    clip_from_view: Mat4,
    size: UVec2,
    near: f32,
    mip_bias: f32,
    layers: RenderLayers,
}

struct Tracked {
    entity: Entity,
    lens: Lens,
    /// Where the view was taken, and where the camera was in the last frame.
    anchor: GlobalTransform,
    last_pose: GlobalTransform,
    /// The view was taken on the move. It is taken once more where the camera comes to rest, so that there is
    /// as much room to shake in every direction.
    was_moving: bool,
    view: View,
}

#[derive(Resource, Default)]
pub struct Views {
    cameras: Vec<Tracked>,
    pub have_changed: bool,
}

impl Views {
    pub fn iter(&self) -> impl Iterator<Item = &View> {
        self.cameras.iter().map(|camera| &camera.view)
    }
}

type CameraParts<'a> = (
    Entity,
    &'a Camera,
    &'a GlobalTransform,
    &'a Projection,
    Option<&'a MipBias>,
    Option<&'a RenderLayers>,
);

pub fn follow_cameras(cameras: Query<CameraParts, With<Camera3d>>, mut views: ResMut<Views>) {
    let mut old = std::mem::take(&mut views.cameras);
    for (entity, camera, &pose, projection, bias, layers) in &cameras {
        let size = camera.physical_viewport_size().filter(|size| size.min_element() > 0);
        let Some(size) = size.filter(|_| camera.is_active) else { continue };
        let lens = Lens {
            clip_from_view: camera.clip_from_view(),
            size,
            near: if let Projection::Perspective(it) = projection {
                it.near.max(1e-6)
            } else {
                1e-3
            },
            mip_bias: bias.map_or(0.0, |it| it.0),
            layers: layers.cloned().unwrap_or_default(),
        };
        let known = old.extract_if(.., |it| it.entity == entity).next();
        let near = known.filter(|it| it.lens == lens && it.is_near(&pose));
        let was_moving = near.is_none();
        let comes_to_rest = |it: &Tracked| it.was_moving && it.last_pose == pose;
        let tracked = match near {
            Some(it) if !comes_to_rest(&it) => Tracked { last_pose: pose, ..it },
            Some(it) if it.anchor == pose => Tracked { was_moving, ..it },
            _ => {
                views.have_changed = true;
                Tracked {
                    entity,
                    view: View::new(&lens, &pose),
                    lens,
                    anchor: pose,
                    last_pose: pose,
                    was_moving,
                }
            }
        };
        views.cameras.push(tracked);
    }
    views.have_changed |= !old.is_empty();
}

impl Tracked {
    fn is_near(&self, pose: &GlobalTransform) -> bool {
        let [(scale, rotation, _), (old_scale, old_rotation, _)] =
            [pose, &self.anchor].map(GlobalTransform::to_scale_rotation_translation);
        pose.translation().distance(self.anchor.translation()) <= self.view.free_move
            && rotation.angle_between(old_rotation) <= FREE_TURN
            && scale.abs_diff_eq(old_scale, 0.01 * old_scale.abs().max_element())
    }
}
