//! The pairs of a mesh and a material that objects have. All that does not depend on where an object is, is
//! worked out once for each.

use bevy::{asset::UntypedAssetId, mesh::UvChannel, platform::collections::HashMap, prelude::*};

use super::{materials::Slot, meshes::Measure};

pub type Pair = (AssetId<Mesh>, UntypedAssetId);

pub struct Surface {
    pub pair: Pair,
    pub objects: usize,
    pub samplings: Vec<Sampling>,
    /// Where a pixel is at least this long on the mesh, its textures need only their smallest sizes.
    pub coarse_pixel: f32,
}

/// How a surface samples one streamed texture.
pub struct Sampling {
    /// The texture's place among the streamed ones.
    pub texture: usize,
    /// Times the short and the long side of a pixel on the mesh, these give the texels that it spans at least,
    /// as the choice of a level counts them.
    pub texel_densities: Vec2,
}

#[derive(Default)]
pub struct Surfaces {
    pub all: Vec<Surface>,
    by_pair: HashMap<Pair, usize>,
    unused: Vec<usize>,
    /// Those whose samplings have yet to be found.
    pub new: Vec<usize>,
    /// Whether one has lost its last object.
    pub have_lost_one: bool,
}

impl Surfaces {
    /// The number of the pair's surface, which has one more object now.
    pub fn acquire(&mut self, pair: Pair) -> usize {
        let number = *self.by_pair.entry(pair).or_insert_with(|| {
            let surface = Surface { pair, objects: 0, samplings: Vec::new(), coarse_pixel: 0.0 };
            let number = self.unused.pop().unwrap_or(self.all.len());
            match self.all.get_mut(number) {
                Some(place) => *place = surface,
                None => self.all.push(surface),
            }
            self.new.push(number);
            number
        });
        self.all[number].objects += 1;
        number
    }

    pub fn release(&mut self, number: usize) {
        let surface = &mut self.all[number];
        surface.objects -= 1;
        if surface.objects == 0 {
            self.by_pair.remove(&surface.pair);
            self.unused.push(number);
            self.have_lost_one = true;
        }
    }
}

/// `size` is that of the texture's first level.
///
/// A GPU picks the level by the longer side of a pixel's footprint, divided by up to the anisotropy, but
/// never by less than the shorter side.
pub fn texel_densities(measure: Option<Measure>, slot: &Slot, size: Vec2, anisotropy: f32) -> Vec2 {
    let [first, second] = measure.map_or(default(), |it| it.uv_densities);
    let of_mesh = match slot.channel {
        Some(UvChannel::Uv0) => first,
        Some(UvChannel::Uv1) => second,
        None => first.min(second),
    };
    let to_texels = Mat2::from_diagonal(size) * slot.transform * Mat2::from_diagonal(of_mesh);
    // From the sum of their squares and from their product, the two singular values.
    let mean_square = (to_texels.x_axis.length_squared() + to_texels.y_axis.length_squared()) / 2.0;
    let product = to_texels.determinant().abs();
    let most = (mean_square + (mean_square.powi(2) - product.powi(2)).max(0.0).sqrt()).sqrt();
    let least = product / most;
    let densities = vec2(least.max(mean_square.sqrt() / anisotropy), least / anisotropy);
    if densities.is_finite() { densities } else { Vec2::ZERO }
}
