//! A picture as a sky of linear floats, and the faces of a cube that are made from that.

use std::borrow::Cow;

use fearless_simd::Level;

use super::{EncodeError, source::Source, steps::Steps, threads::for_each_chunk};
use crate::{
    DdsError,
    kernels::{
        resample::Row,
        sky::{Texel, project::Sky},
    },
    read::unpack::stream::Pace,
};

/// About as many texels as one step of work should have.
const STEP: usize = 8192;

fn zeroed_texels(count: usize) -> Result<Vec<Texel>, EncodeError> {
    let error = DdsError::OutOfMemory { bytes: 16 * count as u64 };
    Ok(bytemuck::allocation::try_zeroed_vec(count).map_err(|()| error)?)
}

/// The top level of the first `layers`, after the steps before the filter, and with no negative value.
/// Floats that need no change are not copied.
pub async fn linear_texels<'a>(
    source: &Source<'a>,
    layers: u32,
    steps: Steps,
    pace: &mut impl Pace,
) -> Result<Cow<'a, [Texel]>, EncodeError> {
    let (width, height) = (source.layout.size.x as usize, source.layout.size.y as usize);
    let is_sound = |[r, g, b, a]: &Texel| {
        [r, g, b].into_iter().all(|it| (0.0..1e30).contains(it)) && *a == 1.0
    };
    if (source.format, layers, steps.normalizes)
        == (wgpu_types::TextureFormat::Rgba32Float, 1, false)
        && let Ok(texels) = bytemuck::try_cast_slice::<_, Texel>(source.bytes(0, 0))
        && texels.iter().all(is_sound)
    {
        return Ok(texels.into());
    }
    source.plain()?;
    let (mut texels, rows) = (
        zeroed_texels(width * height * layers as usize)?,
        (STEP / width).max(1).next_multiple_of(4),
    );
    for (layer, texels) in (0..).zip(texels.chunks_mut(width * height)) {
        let read = |number: usize, dst: &mut [Texel]| {
            let (Ok(mut surface), mut row) =
                (source.surface(layer, 0), Row::new(width, Level::new()))
            else {
                return;
            };
            for (y, dst) in (number * rows..).zip(dst.chunks_mut(width)) {
                surface.read(y as u32, 0, &mut row);
                steps.before_filter(&mut row);
                dst.iter_mut()
                    .enumerate()
                    .for_each(|(x, dst)| *dst = row.texel(x).map(|it| it.max(0.0)));
            }
        };
        for_each_chunk(texels, rows * width, pace, read).await;
    }
    Ok(texels.into())
}

/// Fills the six faces of `dst`, each row by `fill`, which gets its face and its number in that.
pub async fn fill_faces<T: Send>(
    dst: &mut [T],
    side: usize,
    pace: &mut impl Pace,
    fill: impl Fn(usize, usize, &mut [T]) + Sync,
) {
    let (row_len, rows) = (dst.len() / (6 * side), (STEP / side).max(1));
    let fill_rows = |number: usize, dst: &mut [T]| {
        (number * rows..)
            .zip(dst.chunks_mut(row_len))
            .for_each(|(row, dst)| fill(row / side, row % side, dst));
    };
    for_each_chunk(dst, rows * row_len, pace, fill_rows).await;
}

/// The faces of a panorama, in the source's own kind of texels.
pub async fn project(
    source: &Source<'_>,
    steps: Steps,
    side: usize,
) -> Result<Vec<u8>, EncodeError> {
    let (texels, plain) = (linear_texels(source, 1, steps, &mut ()).await?, source.plain()?);
    let sky = Sky { texels: &texels, width: source.layout.size.x as usize, is_cube: false };
    let mut faces = crate::read::pixels::zeroed(6 * side * side * plain.texel_bytes())?;
    let fill = |face, y, dst: &mut [u8]| {
        let (mut texels, mut row) = (vec![[0.0; 4]; side], Row::new(side, Level::new()));
        sky.face_row(face, y, 0.0, &mut texels);
        row.set_texels(&texels);
        steps.after_filter(&mut row);
        plain.write(&row, dst);
    };
    fill_faces(&mut faces, side, &mut (), fill).await;
    Ok(faces)
}
