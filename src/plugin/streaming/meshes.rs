//! How densely each mesh is mapped.

use bevy::{
    asset::RenderAssetUsages,
    camera::primitives::Aabb,
    mesh::{Indices, PrimitiveTopology},
    platform::collections::HashMap,
    prelude::*,
};

use crate::compat;

/// The share of a mesh's area that may be mapped more thinly than its measure says. Nearly every real model
/// has slivers whose texture coordinates collapse, and those would always ask for the whole texture.
const IGNORED_AREA: f32 = 0.002;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    pub bounds: Aabb,
    /// For each UV channel, the least that U and V change along one unit of length, or 0 if that is unknown.
    pub uv_densities: [Vec2; 2],
}

#[derive(Resource, Default)]
pub struct Measures {
    /// A mesh that has been looked at, and cannot be measured, has none.
    by_mesh: HashMap<AssetId<Mesh>, Option<Measure>>,
    pub have_changed: bool,
}

impl Measures {
    /// Measures the mesh, if that has not been done.
    pub fn get(&mut self, id: AssetId<Mesh>, meshes: &Assets<Mesh>) -> Option<Measure> {
        *self.by_mesh.entry(id).or_insert_with(|| meshes.get(id).and_then(measure))
    }
}

/// A mesh for the render world alone loses its vertices at the end of this frame, so it is measured now.
/// Any other waits until it is seen with a streamed texture.
pub fn follow_meshes(
    mut events: MessageReader<AssetEvent<Mesh>>,
    mut measures: ResMut<Measures>,
    meshes: Res<Assets<Mesh>>,
) {
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => match meshes.get(id) {
                Some(mesh) if mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) => {
                    measures.have_changed |= measures.by_mesh.remove(&id).is_some();
                }
                mesh => {
                    let Some(new) = mesh.and_then(measure) else { continue };
                    measures.have_changed |= measures.by_mesh.insert(id, Some(new)).is_some();
                }
            },
            AssetEvent::Unused { id } => _ = measures.by_mesh.remove(&id),
            _ => {}
        }
    }
}

pub fn measure(mesh: &Mesh) -> Option<Measure> {
    let positions = compat::positions(mesh)?;
    let bounds = Aabb::enclosing(positions.iter().map(|&it| Vec3::from(it)))?;
    let indices = mesh.try_indices_option().ok()?;
    let vertex = |corner: usize| match indices {
        Some(Indices::U16(indices)) => indices[corner].into(),
        Some(Indices::U32(indices)) => indices[corner] as usize,
        None => corner,
    };
    let corners = indices.map_or(positions.len(), Indices::len).saturating_sub(2);
    let starts = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => (0..corners).step_by(3),
        PrimitiveTopology::TriangleStrip => (0..corners).step_by(1),
        _ => (0..0).step_by(1),
    };
    let triangles = starts.map(|start| [start, start + 1, start + 2].map(vertex));
    let of_channel =
        |channel| Some(uv_density(triangles.clone(), &positions, &compat::uvs(mesh, channel)?));
    // The shader uses the first channel for a second that the mesh lacks.
    let first = of_channel(0).unwrap_or_default();
    // A morph target may stretch it.
    let margin = if mesh.try_has_morph_targets().unwrap_or(false) { 0.5 } else { 1.0 };
    Some(Measure {
        bounds,
        uv_densities: [first, of_channel(1).unwrap_or(first)].map(|it| it * margin),
    })
}

fn uv_density(
    triangles: impl Iterator<Item = [usize; 3]>,
    positions: &[[f32; 3]],
    uvs: &[[f32; 2]],
) -> Vec2 {
    let mut axes = [Histogram::new(), Histogram::new()];
    for vertices in triangles.filter(|it| it.iter().all(|&it| it < positions.len().min(uvs.len())))
    {
        let [a, b, c] = vertices.map(|vertex| Vec3A::from(positions[vertex]));
        let [uv_a, uv_b, uv_c] = vertices.map(|vertex| Vec2::from(uvs[vertex]));
        let normal = (b - a).cross(c - a);
        let area = normal.length();
        if !area.is_normal() {
            continue;
        }
        let normal = normal / area;
        let toward = [(c - a).cross(normal) / area, normal.cross(b - a) / area];
        let [of_u, of_v] =
            [0, 1].map(|i| (uv_b - uv_a)[i] * toward[0] + (uv_c - uv_a)[i] * toward[1]);
        let lengths = vec2(of_u.length(), of_v.length());
        // Where U and V are skewed, both change more slowly along one diagonal.
        let skew = (of_u.dot(of_v) / lengths.element_product()).abs().min(1.0);
        axes[0].add(lengths.x * (1.0 - skew).sqrt(), area);
        axes[1].add(lengths.y * (1.0 - skew).sqrt(), area);
    }
    Vec2::from(axes.map(|axis| axis.nearly_least()))
}

/// For each eighth of an octave, the area that has such a density, and the least of those densities.
struct Histogram(Vec<(f64, f32)>);

impl Histogram {
    fn new() -> Self {
        Self(vec![(0.0, f32::MAX); 1 << 11])
    }

    fn add(&mut self, density: f32, area: f32) {
        let density = if density.is_normal() { density } else { 0.0 };
        let (sum, least) = &mut self.0[(density.to_bits() >> 20) as usize];
        (*sum, *least) = (*sum + f64::from(area), least.min(density));
    }

    fn nearly_least(&self) -> f32 {
        let mut ignored = self.0.iter().map(|bin| bin.0).sum::<f64>() * f64::from(IGNORED_AREA);
        let first = self.0.iter().find(|(area, _)| {
            ignored -= area;
            ignored < 0.0
        });
        first.map_or(0.0, |bin| bin.1)
    }
}
