//! A cube from one picture: a panorama, a cross or a strip.

use bevy::prelude::*;
use fearless_simd::Level;
use rayon::prelude::*;
use wgpu_types::{Extent3d, TextureDimension};

use super::{EncodeError, Job, facts::Picture, source::Source, steps::Steps, usage::Usage};
use crate::{
    Shape,
    kernels::resample::{Row, panorama},
    read::pixels::zeroed,
};

/// The columns and rows of a picture, and the place of each face: +X, -X, +Y, -Y, +Z, -Z.
type Net = ([u32; 2], [[u32; 2]; 6]);

/// It has -Z upside down.
const UPRIGHT_CROSS: Net = ([3, 4], [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [1, 3]]);
const NETS: [Net; 4] = [
    ([4, 3], [[2, 1], [0, 1], [1, 0], [1, 2], [1, 1], [3, 1]]),
    UPRIGHT_CROSS,
    ([6, 1], [[0, 0], [1, 0], [2, 0], [3, 0], [4, 0], [5, 0]]),
    ([1, 6], [[0, 0], [0, 1], [0, 2], [0, 3], [0, 4], [0, 5]]),
];

impl Picture<'_> {
    /// One that is a cube already stays as it is.
    pub fn into_cube(mut self, job: Job) -> Result<Self, EncodeError> {
        let source = Source::new(&self)?;
        let UVec3 { x: width, y: height, .. } = source.layout.size;
        if source.shape == Shape::Cube || source.layout.layers == 6 && width == height {
            self.view_as_cubes();
            return Ok(self);
        }
        let is_single = self.image.texture_descriptor.size.depth_or_array_layers == 1;
        let fits = |&&([columns, rows], _): &&Net| {
            width % columns == 0 && width / columns * rows == height
        };
        let (side, faces) = match NETS.iter().find(fits) {
            Some(net) if is_single => (width / net.0[0], cut(&source, net)?),
            None if is_single && width.abs_diff(2 * height) <= 2 => {
                let side = (width / 4).next_multiple_of(4).max(4);
                let Usage { content, alpha_hides, .. } = Usage::new(&source, job)?;
                let steps = Steps::within(&source, content, alpha_hides);
                (side, project(&source, steps, side as usize)?)
            }
            _ => {
                let reason = format!(
                    "{width}x{height} is no panorama (2:1), cross (4:3 or 3:4) or strip (6:1 or 1:6); give six pictures instead"
                );
                return Err(EncodeError::NoCube { reason });
            }
        };
        let format =
            if source.format.is_srgb() { source.decoded.add_srgb_suffix() } else { source.decoded };
        let size = Extent3d { width: side, height: side, depth_or_array_layers: 6 };
        *self.image.to_mut() = Image::new(size, TextureDimension::D2, faces, format, default());
        self.view_as_cubes();
        Ok(self)
    }
}

fn cut(source: &Source, net: &Net) -> Result<Vec<u8>, EncodeError> {
    let mut surface = source.surface(0, 0)?;
    let (side, texel_bytes) = (surface.size.x / net.0[0], surface.plain.texel_bytes());
    let len = side as usize * texel_bytes;
    let mut faces = zeroed(6 * side as usize * len)?;
    for (number, (face, [column, row])) in
        faces.chunks_mut(side as usize * len).zip(net.1).enumerate()
    {
        for (y, dst) in (row * side..).zip(face.chunks_mut(len)) {
            dst.copy_from_slice(&surface.texels(y, 0)[column as usize * len..][..len]);
        }
        if *net == UPRIGHT_CROSS && number == 5 {
            face.reverse();
            face.chunks_mut(texel_bytes).for_each(<[u8]>::reverse);
        }
    }
    Ok(faces)
}

fn project(source: &Source, steps: Steps, side: usize) -> Result<Vec<u8>, EncodeError> {
    let mut surface = source.surface(0, 0)?;
    let (size, plain) = (surface.size, surface.plain);
    let rows = Vec::from_iter((0..size.y).map(|y| {
        let mut row = Row::new(size.x as usize, Level::new());
        surface.read(y, 0, &mut row);
        steps.before_filter(&mut row);
        row
    }));
    let mut faces = zeroed(6 * side * side * plain.texel_bytes())?;
    faces.par_chunks_mut(side * plain.texel_bytes()).enumerate().for_each(|(number, dst)| {
        let mut row = Row::new(side, Level::new());
        panorama::face_row(&rows, number / side, number % side, &mut row);
        steps.after_filter(&mut row);
        plain.write(&row, dst);
    });
    Ok(faces)
}
