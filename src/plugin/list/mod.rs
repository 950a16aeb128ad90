//! What a game's texture memory goes on.

mod table;
mod totals;

use bevy::{asset::AssetPath, diagnostic::DiagnosticPath, ecs::system::SystemParam, prelude::*};
use wgpu_types::{Extent3d, TextureFormat};

use super::live::{LiveTexture, LiveTextures};
use crate::{format::block_of, layout::Layout, read::label::is_dds};
pub use totals::build;

/// A system parameter that lists the textures of this crate, and the pictures that the game has loaded
/// without it. It displays as a table with the largest first.
///
/// ```
/// use bevy::prelude::*;
/// use bevy_dds::DdsTextures;
///
/// fn report(textures: DdsTextures) {
///     info!("{textures}");
///     let uncompressed = textures.iter().filter(|texture| texture.why_uncompressed.is_some());
///     info!("{} bytes could be less", uncompressed.map(|texture| texture.bytes).sum::<u64>());
/// }
/// ```
#[derive(SystemParam)]
pub struct DdsTextures<'w> {
    images: Res<'w, Assets<Image>>,
    server: Res<'w, AssetServer>,
    live: Res<'w, LiveTextures>,
    #[cfg(feature = "encode")]
    device: Res<'w, crate::DeviceSupport>,
    #[cfg(feature = "encode")]
    compressor: Option<Res<'w, super::compress::SharedCompressor>>,
}

/// One texture in [`DdsTextures`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DdsTexture {
    /// Its image.
    pub id: AssetId<Image>,
    /// Absent for one that the game made, as with [`make_array`](crate::make_array).
    pub path: Option<AssetPath<'static>>,
    /// Its format on the GPU.
    pub format: TextureFormat,
    /// The size of its top level, and its layers or slices.
    pub size: Extent3d,
    /// Its number of levels.
    pub mips: u32,
    /// Its length, on the GPU and again in main memory unless its usage is only one of those.
    pub bytes: u64,
    /// If it is streamed, the level of its file that is now its top. 0 is the largest.
    pub level: Option<u32>,
    /// If it is streamed, the level that it would have if the budget had room for just what is needed.
    pub wanted_level: Option<u32>,
    /// Why it is not compressed, as a clause for people to read.
    pub why_uncompressed: Option<String>,
}

const NOT_INCLUDED: &str = "no `include` names it";

impl DdsTextures<'_> {
    /// In Bevy's diagnostics, how many textures are listed.
    pub const COUNT: DiagnosticPath = DiagnosticPath::const_new("dds/textures");
    /// In Bevy's diagnostics, their memory in MiB.
    pub const MEMORY: DiagnosticPath = DiagnosticPath::const_new("dds/memory");
    /// In Bevy's diagnostics, the part of that which is not compressed.
    pub const UNCOMPRESSED_MEMORY: DiagnosticPath =
        DiagnosticPath::const_new("dds/uncompressed_memory");

    /// The textures, with the largest first. This looks at every image, so it is not for each frame.
    pub fn iter(&self) -> impl Iterator<Item = DdsTexture> + use<> {
        let listed = self.images.iter().filter(|&(id, image)| is_listed(id, image, &self.server));
        let mut all = Vec::from_iter(listed.map(|(id, image)| self.describe(id, image)));
        all.sort_by_cached_key(|it| (!it.bytes, it.path.as_ref().map(ToString::to_string)));
        all.into_iter()
    }

    fn describe(&self, id: AssetId<Image>, image: &Image) -> DdsTexture {
        let (descriptor, path) = (&image.texture_descriptor, self.server.get_path(id));
        let (path, live) = (path.map(AssetPath::into_owned), self.live.textures.get(&id));
        let why_uncompressed = (!image.is_compressed()).then(|| match (live, &path) {
            (Some(texture), _) if is_dds(image) => self.why_plain(texture),
            (_, Some(path)) if !is_dds(image) => self.why_left_alone(path),
            _ => "the game made it so".into(),
        });
        let (format, size, mips) = (descriptor.format, descriptor.size, descriptor.mip_level_count);
        let streamed = live.filter(|texture| !texture.stream.steps.is_empty());
        let level = streamed.map(|texture| texture.plan.first_mip);
        let wanted_level = streamed.and_then(|texture| texture.stream.wanted_mip).or(level);
        DdsTexture {
            id,
            path,
            format,
            size,
            mips,
            bytes: bytes_of(image),
            level,
            wanted_level,
            why_uncompressed,
        }
    }

    fn why_plain(&self, texture: &LiveTexture) -> String {
        #[cfg_attr(not(feature = "encode"), expect(unused_mut))]
        let (mut info, mut conversion) = (&texture.record.info, texture.plan.conversion);
        #[cfg(feature = "encode")]
        if let super::load::Overrides::Encoded(encoded) = &texture.record.overrides
            && info.layout.block.height == 1
        {
            let Some(top) = &encoded.top else {
                return encoded.recipe.why_uncompressed(info, &self.device).into();
            };
            (info, conversion) = (&top.info, top.plan.conversion);
        }
        match conversion.filter(|_| info.layout.block.height > 1) {
            Some(_) if self.live.shown(texture.id).is_picked => "picking reads its alpha".into(),
            Some(conversion) => format!("{} is decoded: {conversion}", info.format_name()),
            None => format!("it is stored as {}", info.format_name()),
        }
    }

    #[cfg_attr(not(feature = "encode"), expect(unused_variables))]
    fn why_left_alone(&self, path: &AssetPath<'static>) -> String {
        #[cfg(feature = "encode")]
        if let Some(compressor) = &self.compressor {
            let usage = self.live.shared.use_of(path);
            let can_be_included = path.label().is_none()
                && super::compress::is_picture(path.path())
                && !compressor.takes(path, &usage.material);
            return match (compressor.settings_for(path, usage.model.as_deref()), usage.left_alone) {
                (Err(reason), _) | (_, Some(reason)) => reason,
                _ if can_be_included => NOT_INCLUDED.into(),
                _ => "it is no picture file, and no material of a model uses it".into(),
            };
        }
        "DdsCompressPlugin is not in use".into()
    }

    /// The path and the bytes of each picture that `DdsCompressPlugin::include` would take.
    pub(super) fn not_included(&self) -> Vec<(std::path::PathBuf, u64)> {
        let pictures =
            self.iter().filter(|it| it.why_uncompressed.as_deref() == Some(NOT_INCLUDED));
        pictures.filter_map(|it| Some((it.path?.path().to_owned(), it.bytes))).collect()
    }
}

/// Render targets, font atlases and the like are neither ours nor from a file.
fn is_listed(id: AssetId<Image>, image: &Image, server: &AssetServer) -> bool {
    is_dds(image) || server.get_path(id).is_some()
}

/// By its descriptor, since the data may be on the GPU alone.
fn bytes_of(image: &Image) -> u64 {
    let descriptor = &image.texture_descriptor;
    let layers = descriptor.array_layer_count().max(1);
    let size = image.size().extend(descriptor.size.depth_or_array_layers / layers);
    let layout = |block| Layout {
        layers,
        mips: descriptor.mip_level_count.min(32),
        ..Layout::single(block, size)
    };
    block_of(descriptor.format).map_or(0, |block| layout(block).bytes())
}

pub fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}
