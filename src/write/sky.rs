//! A picture as a sky of linear floats, and the faces of a cube that are made from that.

use std::borrow::Cow;

use fearless_simd::Level;
use wgpu_types::TextureFormat;

use super::{
    EncodeError,
    pieces::{Piece, for_chunks},
    source::Source,
    steps::Steps,
};
use crate::{
    DdsError,
    kernels::{
        resample::{Plain, Row},
        sky::{Texel, project::Sky},
    },
};

/// About as many texels as a piece should have.
const PIECE_TEXELS: usize = 8192;

/// The top level of a panorama or of six faces, after the steps before the filter, with no negative value.
pub struct LinearSky<'a> {
    source: Source<'a>,
    is_cube: bool,
    steps: Steps,
    /// Floats that need no change are not copied.
    texels: Cow<'a, [Texel]>,
}

impl<'a> LinearSky<'a> {
    /// It is black until the pieces of [`linearize`](Self::linearize) have run.
    pub fn new(source: Source<'a>, is_cube: bool, steps: Steps) -> Result<Self, EncodeError> {
        let is_sound = |[r, g, b, a]: &Texel| {
            [r, g, b].into_iter().all(|it| (0.0..1e30).contains(it)) && *a == 1.0
        };
        if (source.format, is_cube, steps.normalizes) == (TextureFormat::Rgba32Float, false, false)
            && let Ok(texels) = bytemuck::try_cast_slice::<_, Texel>(source.bytes(0, 0))
            && texels.iter().all(is_sound)
        {
            return Ok(Self { source, is_cube, steps, texels: texels.into() });
        }
        source.plain()?;
        let size = source.layout.size;
        let count = size.x as usize * size.y as usize * if is_cube { 6 } else { 1 };
        let error = DdsError::OutOfMemory { bytes: 16 * count as u64 };
        let texels = bytemuck::allocation::try_zeroed_vec(count).map_err(|()| error)?.into();
        Ok(Self { source, is_cube, steps, texels })
    }

    pub fn linearize(&mut self) -> Vec<Piece<'_>> {
        let Cow::Owned(texels) = &mut self.texels else { return Vec::new() };
        let (source, steps, size) = (&self.source, self.steps, self.source.layout.size);
        let width = size.x as usize;
        let rows = (PIECE_TEXELS / width).max(1).next_multiple_of(4);
        let layers = (0..).zip(texels.chunks_mut(width * size.y as usize));
        Vec::from_iter(layers.flat_map(|(layer, texels)| {
            for_chunks(texels, rows * width, move |number, dst| {
                let Ok(mut surface) = source.surface(layer, 0) else { return };
                let mut row = Row::new(width, Level::new());
                for (y, dst) in (number * rows..).zip(dst.chunks_mut(width)) {
                    surface.read(y as u32, 0, &mut row);
                    steps.before_filter(&mut row);
                    for (x, dst) in dst.iter_mut().enumerate() {
                        *dst = row.texel(x).map(|it| it.max(0.0));
                    }
                }
            })
        }))
    }

    pub fn view(&self) -> Sky<'_> {
        Sky {
            texels: &self.texels,
            width: self.source.layout.size.x as usize,
            is_cube: self.is_cube,
        }
    }
}

/// The pieces that fill six faces. `fill` gets a face and the number of a row in it, and makes that row.
pub fn face_pieces<'a>(
    dst: &'a mut [u8],
    side: usize,
    plain: Plain,
    steps: Steps,
    fill: impl Fn(usize, usize, &mut [Texel]) + Copy + Send + 'a,
) -> impl Iterator<Item = Piece<'a>> {
    let (pitch, rows) = (side * plain.texel_bytes(), (PIECE_TEXELS / side).max(1));
    for_chunks(dst, rows * pitch, move |number, dst| {
        let (mut texels, mut row) = (vec![[0.0; 4]; side], Row::new(side, Level::new()));
        for (y, dst) in (number * rows..).zip(dst.chunks_mut(pitch)) {
            fill(y / side, y % side, &mut texels);
            row.set_texels(&texels);
            steps.after_filter(&mut row);
            plain.write(&row, dst);
        }
    })
}
