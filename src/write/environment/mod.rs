//! The three cubes that light a scene, from one picture of its sky.

mod settings;

use std::{f32::consts::TAU, mem::take};

use bevy::{image::ImageSampler, prelude::*};
use wgpu_types::{Extent3d, TextureDataOrder, TextureDimension, TextureFormat as T};

use super::{
    Content, Destination, EncodeError, EncodeSettings, Job, Planned, cube,
    facts::{Facts, Kind, Picture},
    pieces::{Piece, Work, for_chunks},
    plan::{Map, environment_format},
    sky::{LinearSky, face_pieces},
    source::Source,
    steps::Steps,
};
use crate::{
    DdsSettings, DeviceSupport, decode_image,
    kernels::{
        resample::Plain,
        sky::{
            Texel,
            ggx::{self, FourRows, Spectrum},
            grid::{Grid, Patch},
        },
    },
    read::pixels::zeroed,
};
pub use settings::EnvironmentSettings;

/// A map's file as an image.
pub fn image_of(file: &[u8]) -> Result<Image, EncodeError> {
    let mut loading = DdsSettings { sampler: ImageSampler::linear(), ..default() };
    loading.limits.max_bytes = u64::MAX;
    Ok(decode_image(file, &loading, &DeviceSupport::EVERYTHING)?)
}

/// The work of filtering a sky. It gives the diffuse map, the specular map and any skybox, in that order.
pub struct Baking<'a> {
    settings: &'a EnvironmentSettings,
    destination: Destination,
    sky: LinearSky<'a>,
    rounds: u32,
    /// The sky in rows of latitude; after the first filter, the filtered sky. A second grid has the
    /// sky without its lamps.
    grids: Vec<Grid>,
    /// The light of a cube, before it is added to the last grid.
    patches: Vec<Patch>,
    /// The transform of each grid, and that transform filtered for one roughness.
    spectra: Vec<(Spectrum, Vec<FourRows>)>,
    /// The 16-bit floats of each map, with all the faces of each level in turn.
    diffuse: Vec<u8>,
    specular: Vec<u8>,
    skybox: Vec<u8>,
    skybox_side: Option<u32>,
}

/// The bytes of six faces.
fn cube_bytes(side: u32) -> usize {
    (side as usize).saturating_pow(2).saturating_mul(6 * 8)
}

impl<'a> Baking<'a> {
    pub fn new(
        picture: &'a mut Picture,
        settings: &'a EnvironmentSettings,
        destination: Destination,
        has_skybox: bool,
    ) -> Result<Self, EncodeError> {
        settings.check()?;
        settings.limits.check_side(Source::new(picture)?.layout.size)?;
        let is_cube = cube::cut_into_faces(picture)?;
        let source = Source::new(picture)?;
        let own = if is_cube { source.layout.size.x } else { source.layout.size.x / 4 };
        let skybox_side =
            has_skybox.then(|| settings.skybox_size.unwrap_or(own.next_multiple_of(4).max(4)));
        let skybox_bytes = skybox_side.map_or(0, cube_bytes);
        settings.limits.check_side(UVec3::splat(skybox_side.unwrap_or(1)))?;
        settings.limits.check_amounts(6, skybox_bytes as u64)?;
        // A PNG with 16 bits has no sRGB format to be loaded in.
        let is_srgb = source.format.is_srgb() || source.format == T::Rgba16Unorm;
        let from_srgb = is_srgb && source.facts.marked != Some(Content::Color);
        let steps = Steps { is_float: source.is_hdr(), from_srgb, ..default() };
        let levels =
            (0..settings.levels()).map(|level| cube_bytes(settings.specular_size >> level));
        Ok(Self {
            settings,
            destination,
            sky: LinearSky::new(source, is_cube, steps)?,
            rounds: 0,
            grids: Vec::new(),
            patches: Vec::new(),
            spectra: Vec::new(),
            diffuse: zeroed(cube_bytes(settings.diffuse_size))?,
            specular: zeroed(levels.sum())?,
            skybox: zeroed(skybox_bytes)?,
            skybox_side,
        })
    }

    fn roughness(&self, level: u32) -> f32 {
        level as f32 / (self.settings.levels() - 1) as f32
    }

    /// Makes the specular map's top level, which is a mirror, and a skybox of another size.
    fn project(&mut self) -> Vec<Piece<'_>> {
        let (sky, turn) = (self.sky.view(), self.settings.turn.rem_euclid(TAU));
        let fill = move |face, y, dst: &mut [Texel]| sky.face_row(face, y, turn, dst);
        let side = self.settings.specular_size;
        let skybox = self.skybox_side.filter(|&own| own != side);
        let skybox = skybox.map(|side| opaque_faces(&mut self.skybox, side, fill));
        opaque_faces(&mut self.specular, side, fill).chain(skybox.into_iter().flatten()).collect()
    }

    /// Adds a grid of the sky, clipped at `ceiling`.
    fn gather(&mut self, ceiling: f32) -> Vec<Piece<'_>> {
        let rows = ggx::rows_for(self.roughness(1));
        let (sky, turn) = (self.sky.view(), self.settings.turn.rem_euclid(TAU));
        let grid = self.grids.push_mut(Grid::new(rows));
        if !sky.is_cube {
            let sum = move |row, dst: &mut [_]| Grid::gather_row(&sky, turn, ceiling, row, dst);
            return for_chunks(&mut grid.texels, 2 * rows, sum).collect();
        }
        let side = sky.width.min(rows);
        self.patches = vec![default(); 6 * side * side];
        let sum = move |row: usize, dst: &mut [_]| {
            Grid::patches(&sky, turn, ceiling, row / side, row % side, dst)
        };
        for_chunks(&mut self.patches, side, sum).collect()
    }

    /// Where to clip the sky for a second grid, if lamps outshine the rest of it by far.
    ///
    /// Interpolation undershoots beside the edge of a lamp's light, by a few ten-thousandths of that
    /// light. The rest of the sky is then a floor for the result.
    fn ceiling_below_lamps(&self) -> Option<f32> {
        let texels = self.sky.view().texels;
        // An odd step, so that the samples come from all columns.
        let samples = texels.iter().step_by((texels.len() / 4093).max(1) | 1);
        let mut samples = Vec::from_iter(samples.map(|[r, g, b, _]| r.max(*g).max(*b)));
        samples.sort_by(f32::total_cmp);
        let median = samples[samples.len() / 2];
        (median > 0.0 && self.grids[0].mean() > 32.0 * median).then_some(64.0 * median)
    }

    fn filter(&mut self, level: u32) -> Vec<Piece<'_>> {
        if self.spectra.is_empty() {
            let room = |grid: &Grid| vec![default(); grid.rows / 4 * 2 * grid.rows];
            self.spectra =
                self.grids.iter().map(|grid| (Spectrum::new(grid), room(grid))).collect();
        }
        let roughness = self.roughness(level);
        Vec::from_iter(self.spectra.iter_mut().flat_map(|(spectrum, filtered)| {
            let spectrum = &*spectrum;
            let filter = move |pair, dst: &mut [_]| spectrum.filter(roughness, pair, dst);
            for_chunks(filtered, 2 * spectrum.rows, filter)
        }))
    }

    /// Makes a level of the specular map from the filtered sky. The roughest is the diffuse map too.
    fn sample(&mut self, level: u32) -> Vec<Piece<'_>> {
        self.grids = self.spectra.iter().map(|(it, filtered)| it.grid_of(filtered)).collect();
        let (grids, settings) = (&self.grids, self.settings);
        let fill = move |face, y, dst: &mut [Texel]| brightest_of(grids, face, y, dst);
        let start = (0..level).map(|level| cube_bytes(settings.specular_size >> level)).sum();
        let faces =
            opaque_faces(&mut self.specular[start..], settings.specular_size >> level, fill);
        let diffuse = opaque_faces(&mut self.diffuse, settings.diffuse_size, fill);
        faces.chain(diffuse.filter(|_| level == settings.levels() - 1)).collect()
    }
}

impl Work for Baking<'_> {
    type Output = Vec<Planned<'static>>;

    fn next_round(&mut self) -> Result<Option<Vec<Piece<'_>>>, EncodeError> {
        if let Some(grid) = self.grids.last_mut() {
            take(&mut self.patches).iter().for_each(|patch| grid.add(patch));
        }
        self.rounds += 1;
        // After the first four rounds, each level below the top has two.
        let level = self.rounds.saturating_sub(3) / 2;
        Ok(Some(match self.rounds {
            1 => self.sky.linearize(),
            2 => self.project(),
            3 => self.gather(f32::INFINITY),
            4 => self.ceiling_below_lamps().map(|it| self.gather(it)).unwrap_or_default(),
            _ if level == self.settings.levels() => return Ok(None),
            round if round % 2 == 1 => self.filter(level),
            _ => self.sample(level),
        }))
    }

    fn finish(mut self) -> Result<Self::Output, EncodeError> {
        let &EnvironmentSettings { diffuse_size, specular_size, quality, limits, bc6h, .. } =
            self.settings;
        let plan = |map, data, side, levels| {
            let exact_format = Some(environment_format(map, self.destination, bc6h));
            let (content, mips) = (Content::Color, map != Map::Diffuse);
            let settings =
                &EncodeSettings { content, mips, exact_format, quality, limits, ..default() };
            Planned::new(cube_of(map, data, side, levels), Job::for_image(settings))
        };
        if self.skybox_side == Some(specular_size) {
            self.skybox = self.specular[..self.skybox.len()].to_vec();
        }
        let diffuse = plan(Map::Diffuse, self.diffuse, diffuse_size, 1);
        let specular = plan(Map::Specular, self.specular, specular_size, self.settings.levels());
        let skybox = self.skybox_side.map(|side| plan(Map::Skybox, self.skybox, side, 1));
        [diffuse, specular].into_iter().chain(skybox).collect()
    }
}

/// Fills `dst` with row `y` of a face, each channel from the grid that is brightest there.
fn brightest_of(grids: &[Grid], face: usize, y: usize, dst: &mut [Texel]) {
    grids[0].face_row(face, y, dst);
    for grid in &grids[1..] {
        let mut floor = dst.to_vec();
        grid.face_row(face, y, &mut floor);
        let values = dst.as_flattened_mut().iter_mut().zip(floor.as_flattened());
        values.for_each(|(value, floor)| *value = value.max(*floor));
    }
}

/// The pieces for six faces of 16-bit floats at the start of `dst`, whose rows `fill` makes.
fn opaque_faces<'a>(
    dst: &'a mut [u8],
    side: u32,
    fill: impl Fn(usize, usize, &mut [Texel]) + Copy + Send + 'a,
) -> impl Iterator<Item = Piece<'a>> {
    let dst = &mut dst[..cube_bytes(side)];
    face_pieces(dst, side as usize, Plain::RGBA_HALF, default(), move |face, y, texels| {
        fill(face, y, texels);
        texels.iter_mut().for_each(|texel| texel[3] = 1.0);
    })
}

fn cube_of(map: Map, data: Vec<u8>, side: u32, levels: u32) -> Picture<'static> {
    let size = Extent3d { width: side, height: side, depth_or_array_layers: 6 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, T::Rgba16Float, default());
    (image.data, image.data_order) = (Some(data), TextureDataOrder::MipMajor);
    image.texture_descriptor.mip_level_count = levels;
    let kind = if map == Map::Skybox { Kind::Image } else { Kind::FilteredSky };
    let mut picture = Picture::new(image, Facts { kind, lacks_alpha: true, ..default() });
    picture.view_as_cubes();
    picture
}
