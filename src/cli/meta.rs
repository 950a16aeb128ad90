//! What Bevy's `.meta` beside an input says.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use bevy::{
    asset::{
        RenderAssetUsages,
        meta::{AssetAction, AssetActionMinimal, AssetMetaMinimal},
    },
    image::{ImageLoaderSettings, ImageSampler, ImageSamplerDescriptor},
};
use serde::{Deserialize, de::DeserializeOwned};

use super::{Error, files::about, options::FileOptions};
use crate::{EncodeSettings, model::uses::DefaultSampler, write::usage::material::Sampling};

#[derive(Default)]
pub struct Meta {
    /// It says `Ignore`.
    pub is_ignored: bool,
    settings: Option<EncodeSettings>,
    loads_as_linear: bool,
    sampling: Sampling,
    default_sampler: DefaultSampler,
    /// The text of the output's `.meta`, if there are settings that the output cannot hold itself.
    pub carried: Option<String>,
    pub warning: Option<String>,
}

#[derive(Deserialize)]
struct Typed<Load, Process> {
    asset: AssetAction<Load, Process>,
}

/// The one field of `ImageLoaderSettings` that decides what a picture becomes.
#[derive(Deserialize)]
struct Loading {
    is_srgb: bool,
}

/// The fields of `GltfLoaderSettings` that decide the samplers of a model's pictures.
#[derive(Default, Deserialize)]
#[serde(default)]
struct ModelLoading {
    default_sampler: Option<ImageSamplerDescriptor>,
    override_sampler: bool,
}

const WITH_SETTINGS: [&str; 2] = ["DdsProcessor", "DdsModelProcessor"];
const WITHOUT_SETTINGS: [&str; 2] = ["DdsRulesProcessor", "DdsModelRulesProcessor"];

pub fn path_for(asset: &Path) -> PathBuf {
    std::ffi::OsString::from_iter([asset.as_os_str(), ".meta".as_ref()]).into()
}

impl Meta {
    pub fn of(asset: &Path) -> Result<Self, Error> {
        let path = path_for(asset);
        match read_text(&path) {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::NotFound | io::ErrorKind::InvalidFilename
                ) =>
            {
                Ok(Self::default())
            }
            // Unity's have the same name.
            Ok(text) if text.trim_start().starts_with("fileFormatVersion") => Ok(Self::default()),
            text => Self::parse(&text.map_err(about(&path))?, &path).map_err(about(&path)),
        }
    }

    fn parse(text: &str, path: &Path) -> Result<Self, ron::de::SpannedError> {
        fn action<Load: DeserializeOwned, Process: DeserializeOwned>(
            text: &str,
        ) -> Result<AssetAction<Load, Process>, ron::de::SpannedError> {
            ron::from_str::<Typed<Load, Process>>(text).map(|meta| meta.asset)
        }
        let mut meta = Self::default();
        match ron::from_str::<AssetMetaMinimal>(text)?.asset {
            AssetActionMinimal::Ignore => meta.is_ignored = true,
            AssetActionMinimal::Process { processor } => {
                if WITH_SETTINGS.iter().any(|name| processor.ends_with(name))
                    && let AssetAction::Process { settings, .. } = action::<(), _>(text)?
                {
                    meta.settings = Some(settings);
                }
                let name = processor.trim_start_matches("bevy_dds::");
                meta.warning = (!WITH_SETTINGS.contains(&name) && !WITHOUT_SETTINGS.contains(&name)).then(|| format!(
                    "warning: {}: the processor \"{processor}\" is not known; this crate's are bevy_dds::DdsProcessor and bevy_dds::DdsModelProcessor",
                    path.display()
                ));
            }
            AssetActionMinimal::Load { loader } if loader.ends_with("::ImageLoader") => {
                if let AssetAction::Load { settings: Loading { is_srgb }, .. } =
                    action::<_, ()>(text)?
                {
                    meta.loads_as_linear = !is_srgb;
                }
                let has_more = match action::<ImageLoaderSettings, ()>(text) {
                    Ok(AssetAction::Load { settings, .. }) => {
                        meta.sampling = sampling_of(&settings);
                        let plain = ImageLoaderSettings::default();
                        (settings.sampler, settings.asset_usage)
                            != (plain.sampler, plain.asset_usage)
                            || settings.array_layout.is_some()
                            || settings.texture_format.is_some()
                    }
                    _ => text.contains("Descriptor"),
                };
                meta.carried = has_more.then(|| text.replacen(&loader, "bevy_dds::DdsLoader", 1));
            }
            AssetActionMinimal::Load { .. } => {
                if let Ok(AssetAction::Load { settings, .. }) = action::<ModelLoading, ()>(text) {
                    let sampler =
                        settings.default_sampler.unwrap_or_else(ImageSamplerDescriptor::linear);
                    meta.default_sampler = DefaultSampler::new(&sampler, settings.override_sampler);
                }
                meta.carried = Some(text.into());
            }
        }
        Ok(meta)
    }

    /// Its `EncodeSettings` replace those that were given.
    pub fn apply(&self, options: FileOptions) -> FileOptions {
        let settings = self.settings.clone().unwrap_or(options.settings);
        let &Self { loads_as_linear, sampling, default_sampler, .. } = self;
        FileOptions { settings, loads_as_linear, sampling, default_sampler, ..options }
    }
}

/// A picture that the game reads on the CPU, or relabels, must keep its texels as pixel art does.
fn sampling_of(settings: &ImageLoaderSettings) -> Sampling {
    match &settings.sampler {
        _ if settings.asset_usage == RenderAssetUsages::MAIN_WORLD => Sampling::Exact,
        _ if settings.texture_format.is_some() => Sampling::Exact,
        ImageSampler::Descriptor(sampler) => Sampling::of(sampler),
        ImageSampler::Default => Sampling::Mipmaps,
    }
}

/// Reads text as Windows' editors and shells save it too.
pub fn read_text(path: &Path) -> io::Result<String> {
    Ok(encoding_rs::UTF_8.decode(&fs::read(path)?).0.replace("\r\n", "\n"))
}
