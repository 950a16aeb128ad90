//! Where each mesh entity is, in a list that is quick to go through.

use std::any::TypeId;

use bevy::{
    camera::{primitives::Aabb, visibility::RenderLayers},
    ecs::{
        entity::{EntityHashMap, EntityHashSet},
        entity_disabling::Disabled,
        query::QueryData,
    },
    math::Affine3A,
    mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    platform::collections::HashMap,
    prelude::*,
};

use super::{meshes::Measures, surfaces::Surfaces};

pub struct Object {
    pub place: Place,
    pub surface: usize,
    /// Empty if it is hidden or disabled.
    pub layers: RenderLayers,
    pub is_in_view: bool,
    entity: Entity,
}

/// A box in the world that the object is within.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub center: Vec3A,
    /// From the centre to the middles of three sides.
    pub half_axes: Mat3A,
    /// Of the box around that one which is aligned with the world.
    pub half_size: Vec3A,
    /// Zero unless the object is flat.
    pub normal: Vec3A,
    /// The least length on the mesh that one unit in the world may be.
    pub inverse_scale: f32,
}

#[derive(Default)]
pub struct List {
    pub objects: Vec<Object>,
    /// How many of them the present pass has looked at.
    pub done: usize,
    by_entity: EntityHashMap<usize>,
    /// Those whose mesh has yet to load.
    without_mesh: EntityHashSet,
    /// Those that are to be looked at again.
    changed: Vec<Entity>,
}

#[derive(Resource, Default)]
pub struct Objects {
    /// By the type of their material's component.
    pub by_component: HashMap<TypeId, List>,
    pub surfaces: Surfaces,
    pub have_changed: bool,
}

#[derive(QueryData)]
pub struct Parts<M: Material> {
    mesh: &'static Mesh3d,
    material: &'static MeshMaterial3d<M>,
    transform: &'static GlobalTransform,
    bounds: Option<&'static Aabb>,
    visibility: Option<&'static InheritedVisibility>,
    is_disabled: Has<Disabled>,
    layers: Option<&'static RenderLayers>,
    skin: Option<&'static SkinnedMesh>,
}

/// Any change of an object but of its material.
type HasChanged = Or<(
    Changed<GlobalTransform>,
    Changed<Mesh3d>,
    Changed<Aabb>,
    Changed<InheritedVisibility>,
    Added<Disabled>,
    Changed<RenderLayers>,
    With<SkinnedMesh>,
)>;

type Removed<'w, 's, M> = (
    RemovedComponents<'w, 's, MeshMaterial3d<M>>,
    RemovedComponents<'w, 's, Mesh3d>,
    RemovedComponents<'w, 's, RenderLayers>,
    RemovedComponents<'w, 's, Disabled>,
);

type WithMaterial<M> = (With<MeshMaterial3d<M>>, Allow<Disabled>);
type WithNewMaterial<M> = (Changed<MeshMaterial3d<M>>, Allow<Disabled>);

/// Hands the objects that have changed since its last run to [`follow_objects`].
pub fn find_changes<M: Material>(
    changed: Query<Entity, (WithMaterial<M>, HasChanged)>,
    mut objects: ResMut<Objects>,
) {
    let list = objects.by_component.entry(TypeId::of::<MeshMaterial3d<M>>()).or_default();
    changed.iter().for_each(|entity| list.changed.push(entity));
}

/// Follows the objects that are gone, those with a new material, and those that [`find_changes`] found.
pub fn follow_objects<M: Material>(
    with_new_material: Query<Entity, WithNewMaterial<M>>,
    (mut without_material, mut without_mesh, mut without_layers, mut enabled): Removed<M>,
    (all, transforms): (Query<Parts<M>>, Query<&GlobalTransform>),
    (meshes, poses): (Res<Assets<Mesh>>, Option<Res<Assets<SkinnedMeshInverseBindposes>>>),
    mut measures: ResMut<Measures>,
    mut objects: ResMut<Objects>,
) {
    let Objects { by_component, surfaces, have_changed } = &mut *objects;
    let list = by_component.entry(TypeId::of::<MeshMaterial3d<M>>()).or_default();
    let mut entities = std::mem::take(&mut list.changed);
    entities.extend(list.without_mesh.drain());
    entities.extend(without_material.read().chain(without_mesh.read()));
    entities.extend(without_layers.read().chain(enabled.read()));
    with_new_material.iter().for_each(|entity| entities.push(entity));
    for entity in entities {
        let Ok(parts) = all.get(entity) else {
            *have_changed |= list.remove(entity, surfaces);
            continue;
        };
        let mut of_mesh = || Some(measures.get(parts.mesh.id(), &meshes)?.bounds);
        let place = match parts.skin {
            Some(skin) => poses.as_ref().and_then(|poses| {
                Place::of_skin(of_mesh()?, skin, poses.get(&skin.inverse_bindposes)?, &transforms)
            }),
            None => parts
                .bounds
                .copied()
                .or_else(of_mesh)
                .map(|it| Place::new(it, parts.transform.affine())),
        };
        let has_mesh = meshes.contains(parts.mesh);
        if !has_mesh {
            list.without_mesh.insert(entity);
        }
        let is_visible =
            has_mesh && !parts.is_disabled && parts.visibility.is_none_or(|it| it.get());
        let layers = if is_visible {
            parts.layers.cloned().unwrap_or_default()
        } else {
            RenderLayers::none()
        };
        let surface = surfaces.acquire((parts.mesh.id(), parts.material.id().untyped()));
        let place = place.unwrap_or(Place::EVERYWHERE);
        *have_changed |=
            list.set(Object { place, surface, layers, is_in_view: false, entity }, surfaces);
    }
}

impl List {
    /// Says whether anything is other than before.
    fn set(&mut self, new: Object, surfaces: &mut Surfaces) -> bool {
        let number = *self.by_entity.entry(new.entity).or_insert(self.objects.len());
        let Some(old) = self.objects.get_mut(number) else {
            self.objects.push(new);
            return true;
        };
        let differs =
            (old.place, old.surface, &old.layers) != (new.place, new.surface, &new.layers);
        surfaces.release(old.surface);
        *old = Object { is_in_view: old.is_in_view, ..new };
        differs
    }

    fn remove(&mut self, entity: Entity, surfaces: &mut Surfaces) -> bool {
        let Some(number) = self.by_entity.remove(&entity) else { return false };
        surfaces.release(self.objects.swap_remove(number).surface);
        self.by_entity.extend(self.objects.get(number).map(|moved| (moved.entity, number)));
        true
    }
}

impl Place {
    /// For an object without bounds, which needs the whole of its textures.
    const EVERYWHERE: Self = Self {
        center: Vec3A::ZERO,
        half_axes: Mat3A::from_diagonal(Vec3::splat(1e15)),
        half_size: Vec3A::splat(1e15),
        normal: Vec3A::ZERO,
        inverse_scale: 0.0,
    };

    fn new(bounds: Aabb, to_world: Affine3A) -> Self {
        let (matrix, half_size) = (to_world.matrix3, to_world.matrix3.abs() * bounds.half_extents);
        let mut scales = Vec3::from([0, 1, 2].map(|axis| matrix.col(axis).length()));
        let (thinnest, mut normal) = (bounds.half_extents.min_position(), Vec3A::ZERO);
        if bounds.half_extents[thinnest] <= 1e-6 * bounds.half_extents.max_element() {
            scales[thinnest] = 0.0;
            normal = matrix
                .col((thinnest + 1) % 3)
                .cross(matrix.col((thinnest + 2) % 3))
                .normalize_or_zero();
        }
        let (center, inverse_scale) =
            (to_world.transform_point3a(bounds.center), scales.max_element().recip());
        Self {
            center,
            half_size,
            normal,
            inverse_scale: inverse_scale.min(1e15),
            half_axes: matrix * Mat3A::from_diagonal(bounds.half_extents.into()),
        }
    }

    /// A skinned vertex lies between the places that its joints take it to, whatever the entity's transform.
    fn of_skin(
        bounds: Aabb,
        skin: &SkinnedMesh,
        inverse_poses: &[Mat4],
        transforms: &Query<&GlobalTransform>,
    ) -> Option<Self> {
        let places = skin.joints.iter().zip(inverse_poses).filter_map(|(&joint, &pose)| {
            Some(Self::new(
                bounds,
                transforms.get(joint).ok()?.affine() * Affine3A::from_mat4(pose),
            ))
        });
        let (min, max, inverse_scale) = places
            .map(|it| (it.center - it.half_size, it.center + it.half_size, it.inverse_scale))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1), a.2.min(b.2)))?;
        let (center, half_size) = ((max + min) / 2.0, (max - min) / 2.0);
        Some(Self {
            center,
            half_size,
            normal: Vec3A::ZERO,
            inverse_scale,
            half_axes: Mat3A::from_diagonal(half_size.into()),
        })
    }
}
