//! The three cubes that light a scene, from one picture of its sky.

mod settings;

use std::f32::consts::TAU;

use bevy::{image::ImageSampler, prelude::*, tasks::futures_lite::future::block_on};
use wgpu_types::{Extent3d, TextureDataOrder, TextureDimension, TextureFormat as T};

use super::{
    Content, Destination, EncodeError, EncodeSettings, Job, KnownUse, Planned, cube,
    facts::{Facts, Kind, Picture},
    sky::{fill_faces, linear_texels},
    source::Source,
    steps::Steps,
    threads::for_each_chunk,
};
use crate::{
    DdsSettings, DeviceSupport, decode_image,
    kernels::{
        resample::{Plain, Row},
        sky::{
            Texel,
            ggx::{self, Spectrum},
            grid::Grid,
            project::Sky,
        },
    },
    read::{pixels::zeroed, unpack::stream::Pace},
};
pub use settings::EnvironmentSettings;

/// What [`bake_environment`] makes: three cubes, each with a sampler that filters between mips.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EnvironmentMaps {
    /// The sky with mips, for `Skybox::image`.
    pub skybox: Image,
    /// The irradiance over π, for `EnvironmentMapLight::diffuse_map`.
    pub diffuse: Image,
    /// For `EnvironmentMapLight::specular_map`. Level `m` of `n` is the sky under GGX with a perceptual
    /// roughness of `m / (n - 1)`, as Bevy's shader reads it.
    pub specular: Image,
}

/// Filters a sky for `EnvironmentMapLight`, on all cores. It sums the whole sky for each texel with no
/// random samples, so a sun gives a smooth highlight, and the same sky gives the same bytes.
///
/// `sky` is a panorama (about 2:1), a cross (4:3 or 3:4), a strip (6:1 or 1:6) or a cube, in HDR or sRGB. A
/// panorama's middle is what an unturned camera sees.
///
/// ```
/// use bevy::{prelude::*, render::render_resource::*};
/// use bevy_dds::{EnvironmentSettings, bake_environment};
///
/// let size = Extent3d { width: 64, height: 32, depth_or_array_layers: 1 };
/// let (blue, format) = ([90, 140, 255, 255], TextureFormat::Rgba8UnormSrgb);
/// let sky = Image::new_fill(size, TextureDimension::D2, &blue, format, default());
///
/// let mut settings = EnvironmentSettings::default();
/// settings.specular_size = 32;
/// let maps = bake_environment(&sky, &settings)?;
/// assert_eq!((maps.skybox.width(), maps.specular.texture_descriptor.mip_level_count), (16, 6));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// The image has no data, has none of those layouts or is over the limits, or a size is not allowed.
pub fn bake_environment(
    sky: &Image,
    settings: &EnvironmentSettings,
) -> Result<EnvironmentMaps, EncodeError> {
    let format = if settings.bc6h { T::Bc6hRgbUfloat } else { T::Rgba16Float };
    let Baked { skybox, diffuse, specular } =
        block_on(bake(sky.into(), settings, Some(format), format, &mut ()))?;
    Ok(EnvironmentMaps {
        skybox: image_of(&skybox.unwrap_or_default())?,
        diffuse: image_of(&diffuse)?,
        specular: image_of(&specular)?,
    })
}

/// DDS files.
pub struct Baked {
    pub skybox: Option<Vec<u8>>,
    pub diffuse: Vec<u8>,
    pub specular: Vec<u8>,
}

pub fn image_of(file: &[u8]) -> Result<Image, EncodeError> {
    let mut loading = DdsSettings { sampler: ImageSampler::linear(), ..default() };
    loading.limits.max_bytes = u64::MAX;
    Ok(decode_image(file, &loading, &DeviceSupport::EVERYTHING)?)
}

/// There is no skybox unless it is given a format.
pub async fn bake(
    mut picture: Picture<'_>,
    settings: &EnvironmentSettings,
    skybox: Option<T>,
    specular: T,
    pace: &mut impl Pace,
) -> Result<Baked, EncodeError> {
    settings.check()?;
    let Source { layout, .. } = Source::new(&picture)?;
    settings.limits.check_side(layout.size)?;
    let is_cube = cube::cut_into_faces(&mut picture)?;
    let source = Source::new(&picture)?;
    // A PNG with 16 bits has no sRGB format to be loaded in.
    let is_srgb = source.format.is_srgb() || source.format == T::Rgba16Unorm;
    let from_srgb = is_srgb && source.facts.marked != Some(Content::Color);
    let steps = Steps { is_float: source.is_hdr(), from_srgb, ..default() };
    let texels = linear_texels(&source, if is_cube { 6 } else { 1 }, steps, pace).await?;
    let sky = Sky { texels: &texels, width: source.layout.size.x as usize, is_cube };
    let (turn, levels) = (settings.turn.rem_euclid(TAU), settings.levels());
    let project = |face, y, dst: &mut [Texel]| sky.face_row(face, y, turn, dst);

    let mut chain = faces(settings.specular_size, pace, project).await?;
    let skybox = match skybox {
        Some(format) => {
            let own = if is_cube { sky.width as u32 } else { sky.width as u32 / 4 };
            let side = settings.skybox_size.unwrap_or(own.next_multiple_of(4).max(4));
            settings.limits.check_side(UVec3::splat(side))?;
            settings.limits.check_amounts(6, 48 * u64::from(side).pow(2))?;
            let top = if side == settings.specular_size {
                chain.clone()
            } else {
                faces(side, pace, project).await?
            };
            Some(write(top, [side, 1], Kind::Image, format, settings, pace).await?)
        }
        None => None,
    };

    let roughness = |level: u32| level as f32 / (levels - 1) as f32;
    let spectra = spectra(&sky, turn, ggx::rows_for(roughness(1)), pace).await;
    let (rows, mut diffuse) = (spectra[0].rows, Vec::new());
    let mut filtered = vec![default(); rows / 4 * 2 * rows];
    for level in 1..levels {
        let mut grids = Vec::new();
        for spectrum in &spectra {
            let filter = |pair, dst: &mut [_]| spectrum.filter(roughness(level), pair, dst);
            for_each_chunk(&mut filtered, 2 * rows, pace, filter).await;
            grids.push(spectrum.grid_of(&filtered));
        }
        let sample = |face, y, dst: &mut [Texel]| brightest_of(&grids, face, y, dst);
        chain.extend(faces(settings.specular_size >> level, pace, sample).await?);
        if level == levels - 1 {
            diffuse = faces(settings.diffuse_size, pace, sample).await?;
        }
    }
    Ok(Baked {
        skybox,
        // BC6H would show bands in so smooth a map.
        diffuse: write(
            diffuse,
            [settings.diffuse_size, 1],
            Kind::FilteredSky,
            T::Rgb9e5Ufloat,
            settings,
            pace,
        )
        .await?,
        specular: write(
            chain,
            [settings.specular_size, levels],
            Kind::FilteredSky,
            specular,
            settings,
            pace,
        )
        .await?,
    })
}

/// That of the sky, and if lamps outshine the rest of it by far, that of the rest too.
///
/// Interpolation undershoots beside the edge of a lamp's light, by a few ten-thousandths of that light.
/// The rest of the sky is then a floor for the result.
async fn spectra(sky: &Sky<'_>, turn: f32, rows: usize, pace: &mut impl Pace) -> Vec<Spectrum> {
    // An odd step, so that the samples come from all columns.
    let step = (sky.texels.len() / 4093).max(1) | 1;
    let mut samples =
        Vec::from_iter(sky.texels.iter().step_by(step).map(|[r, g, b, _]| r.max(*g).max(*b)));
    let middle = samples.len() / 2;
    let median = *samples.select_nth_unstable_by(middle, f32::total_cmp).1;
    let mut grids = vec![gather(sky, turn, f32::INFINITY, rows, pace).await];
    if median > 0.0 && grids[0].mean() > 32.0 * median {
        grids.push(gather(sky, turn, 64.0 * median, rows, pace).await);
    }
    grids.iter().map(Spectrum::new).collect()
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

async fn gather(sky: &Sky<'_>, turn: f32, ceiling: f32, rows: usize, pace: &mut impl Pace) -> Grid {
    let mut grid = Grid::new(rows);
    if sky.is_cube {
        let side = sky.width.min(rows);
        let mut patches = vec![default(); 6 * side * side];
        let sum =
            |row, dst: &mut [_]| Grid::patches(sky, turn, ceiling, row / side, row % side, dst);
        for_each_chunk(&mut patches, side, pace, sum).await;
        patches.iter().for_each(|patch| grid.add(patch));
    } else {
        for_each_chunk(&mut grid.texels, 2 * rows, pace, |row, dst| {
            Grid::gather_row(sky, turn, ceiling, row, dst)
        })
        .await;
    }
    grid
}

/// Six opaque faces of 16-bit floats, whose rows `fill` makes.
async fn faces(
    side: u32,
    pace: &mut impl Pace,
    fill: impl Fn(usize, usize, &mut [Texel]) + Sync,
) -> Result<Vec<u8>, EncodeError> {
    let side = side as usize;
    let mut faces = zeroed((6 * side * side).saturating_mul(8))?;
    let fill = |face, y, dst: &mut [u8]| {
        let (mut texels, mut row) =
            (vec![[0.0; 4]; side], Row::new(side, fearless_simd::Level::new()));
        fill(face, y, &mut texels);
        texels.iter_mut().for_each(|texel| texel[3] = 1.0);
        row.set_texels(&texels);
        Plain::RGBA_HALF.write(&row, dst);
    };
    fill_faces(&mut faces, side, pace, fill).await;
    Ok(faces)
}

/// `data` has all the faces of each level in turn. A sky that is not filtered gets a full chain of mips.
async fn write(
    data: Vec<u8>,
    [side, levels]: [u32; 2],
    kind: Kind,
    format: T,
    &EnvironmentSettings { quality, limits, .. }: &EnvironmentSettings,
    pace: &mut impl Pace,
) -> Result<Vec<u8>, EncodeError> {
    let size = Extent3d { width: side, height: side, depth_or_array_layers: 6 };
    let mut image = Image::new_uninit(size, TextureDimension::D2, T::Rgba16Float, default());
    (image.data, image.data_order) = (Some(data), TextureDataOrder::MipMajor);
    image.texture_descriptor.mip_level_count = levels;
    let mut picture = Picture::new(image, Facts { kind, lacks_alpha: true, ..default() });
    picture.view_as_cubes();
    let (mips, exact_format) = (kind == Kind::Image || levels > 1, Some(format));
    let settings = &EncodeSettings {
        content: Content::Color,
        mips,
        exact_format,
        quality,
        limits,
        ..default()
    };
    let job = Job { known: &KnownUse::Nothing, settings, destination: Destination::File };
    Planned::new(picture, job)?.encode_in_steps(pace).await
}
