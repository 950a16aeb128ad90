//! Reading the open file, again whenever it changes. It may lie outside any asset folder.

use std::{fs, path::PathBuf, time::SystemTime};

use bevy::prelude::*;
use bevy_dds::{Conversion, DdsError, DdsInfo, DdsSettings, DeviceSupport, decode_image, inspect};

use crate::phone;

#[derive(Resource)]
pub struct OpenFile {
    pub path: PathBuf,
    pub content: Result<Loaded, DdsError>,
    /// How the file stood when it was last read, if it has been.
    read_at: Option<Option<(SystemTime, u64)>>,
}

pub struct Loaded {
    pub info: DdsInfo,
    pub image: Image,
    pub conversion: Option<Conversion>,
    /// What `recompress` makes of a BC file on a phone.
    pub recompressed: Option<Image>,
}

impl OpenFile {
    pub fn new(path: PathBuf) -> Self {
        Self { path, content: Err(DdsError::Empty), read_at: None }
    }

    fn load(&self, device: &DeviceSupport) -> Result<Loaded, DdsError> {
        let (bytes, settings) = (fs::read(&self.path)?, DdsSettings::default());
        let info = inspect(&bytes)?;
        let (image, conversion) =
            (decode_image(&bytes, &settings, device)?, info.conversion(&settings, device)?);
        let on_phone =
            |recompress| info.outcome(&phone::settings(recompress), &phone::device()).ok();
        let recompressed = (on_phone(true) != on_phone(false))
            .then(|| decode_image(&bytes, &phone::settings(true), &phone::device()))
            .and_then(Result::ok)
            .filter(|other| other.texture_descriptor.size == image.texture_descriptor.size);
        Ok(Loaded { info, image, conversion, recompressed })
    }
}

impl Loaded {
    /// The width and height of a mip, and its layers or slices.
    pub fn size(&self, mip: u32) -> UVec3 {
        let descriptor = &self.image.texture_descriptor;
        let size = descriptor.size.mip_level_size(mip, descriptor.dimension);
        uvec3(size.width, size.height, size.depth_or_array_layers)
    }
}

pub fn watch(mut file: ResMut<OpenFile>, device: Res<DeviceSupport>) {
    let stamp =
        fs::metadata(&file.path).and_then(|status| Ok((status.modified()?, status.len()))).ok();
    if file.read_at != Some(stamp) {
        (file.content, file.read_at) = (file.load(&device), Some(stamp));
    }
}
