//! Naming the pictures that Bevy copies without asking any processor.

use bevy::{
    asset::{
        AssetPath,
        meta::{AssetActionMinimal, AssetMetaMinimal},
        processor::AssetProcessor,
    },
    prelude::*,
};

use super::{DdsProcessorPlugin, survey::Survey};
use crate::names::{MODELS, has_extension};

const HAS_LOAD_META: &str = "a `.meta` that says `Load` keeps every processor away";
const HAS_OTHER_EXTENSION: &str = "Bevy picks a processor by all that follows the first dot";

pub async fn warn_of_pictures(processor: AssetProcessor, rules: DdsProcessorPlugin) {
    let (mut with_load_meta, mut with_other_extension) = (Vec::new(), Vec::new());

    for source in processor.sources().iter_processed() {
        for picture in Survey::of(source, default()).await.files {
            let is_wanted = rules.has_models || !has_extension(&picture, MODELS);
            let path = AssetPath::from(picture).with_source(source.id());
            if !is_wanted || rules.settings_for(&path).is_none() {
                continue;
            }
            match source.reader().read_meta_bytes(path.path()).await {
                Ok(meta) if says_load(&meta) => with_load_meta.push(path.to_string()),
                Err(_) if !has_default_processor(&processor, &path) => {
                    with_other_extension.push(path.to_string())
                }
                _ => {}
            }
        }
    }
    warn_of(&with_load_meta, HAS_LOAD_META);
    warn_of(&with_other_extension, HAS_OTHER_EXTENSION);
}

fn says_load(meta: &[u8]) -> bool {
    let meta = ron::de::from_bytes::<AssetMetaMinimal>(meta);
    meta.is_ok_and(|meta| matches!(meta.asset, AssetActionMinimal::Load { .. }))
}

fn has_default_processor(processor: &AssetProcessor, path: &AssetPath) -> bool {
    path.get_full_extension()
        .and_then(|extension| processor.get_default_processor(extension))
        .is_some()
}

fn warn_of(names: &[String], cause: &str) {
    const MOST_NAMES: usize = 10;
    let more = match names.len() {
        0 => return,
        1..=MOST_NAMES => String::new(),
        count => format!(" and {} more", count - MOST_NAMES),
    };
    warn!(
        "not turned into DDS, since {cause}: {}{more}; give each a `.meta` with \
         `Process(processor: \"bevy_dds::DdsProcessor\", settings: ())`, or name it in \
         `DdsProcessorPlugin::except`",
        names[..names.len().min(MOST_NAMES)].join(", ")
    );
}
