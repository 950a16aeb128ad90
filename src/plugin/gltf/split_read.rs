//! Reading a `.glb` in parts, so that each DDS image at its end gets a buffer of its own. That buffer
//! then becomes the image's pixels, and the model is not in memory twice.

use std::{collections::HashMap, ops::Range};

use bevy::{
    asset::{AsyncReadExt, io::Reader},
    tasks::futures_lite::io::{copy, sink},
};
use serde_json::Value;

use super::for_bevy;
use crate::{
    DdsError,
    model::{
        document::{Document, dds_source, says_png_or_jpeg},
        glb,
        json::{index, range_of},
        references,
    },
    plugin::load::whole,
    read::pixels,
};

/// The files of some images, by their numbers.
pub type ImageFiles = HashMap<usize, Vec<u8>>;

pub struct SplitFile {
    /// The file, up to the images that were read apart.
    pub bytes: Vec<u8>,
    /// Its JSON, if finding those took parsing it.
    pub json: Option<Value>,
    pub apart: ImageFiles,
}

/// Any other file, or one from a reader that cannot tell its length, is read whole.
pub async fn read(reader: &mut dyn Reader) -> Result<SplitFile, DdsError> {
    let (len, mut start) = (whole::len_left(reader).await?.unwrap_or(0), Vec::new());
    read_to(glb::HEADER.min(len), &mut start, reader).await?;
    if let Some(text) = glb::text_len(&start) {
        let end = text.saturating_add(glb::HEADER + glb::CHUNK_HEADER);
        read_to(end.min(len), &mut start, reader).await?;
    }
    let origin = start.len();
    let document =
        start.starts_with(b"glTF").then(|| for_bevy::parse(&start, None).ok()?).flatten();
    let images = document.as_ref().and_then(last_images);
    let (json, mut apart) = (document.map(|document| document.json), ImageFiles::new());
    let Some(images) = images.filter(|all| all.iter().all(|(_, range)| range.end <= len - origin))
    else {
        return Ok(SplitFile { bytes: whole::read_rest(start, len, reader).await?, json, apart });
    };
    let mut position = images[0].1.start;
    read_to(origin + position, &mut start, reader).await?;
    for (image, range) in images {
        copy((&mut *reader).take((range.start - position) as u64), sink()).await?;
        let mut file = pixels::zeroed(range.len())?;
        reader.read_exact(&mut file).await?;
        apart.insert(image, file);
        position = range.end;
    }
    Ok(SplitFile { bytes: start, json, apart })
}

/// Extends `bytes` to `len`.
async fn read_to(len: usize, bytes: &mut Vec<u8>, reader: &mut dyn Reader) -> Result<(), DdsError> {
    let filled = bytes.len();
    pixels::reserve(bytes, len - filled)?;
    bytes.resize(len, 0);
    Ok(reader.read_exact(&mut bytes[filled..]).await?)
}

/// Each DDS image and its bytes in the binary chunk, in their order, if there are any and Bevy is sure
/// to need nothing from the first of them on.
fn last_images(document: &Document) -> Option<Vec<(usize, Range<usize>)>> {
    // An optional image may give way to its fallback, and stay in the document.
    document.requires_dds().then_some(())?;
    let (references, mut views, mut images) =
        (references::count_in_text(document.text).ok()?, Vec::new(), Vec::new());
    for texture in document.list("textures") {
        let Some(number) = dds_source(texture) else { continue };
        let image = document.list("images").get(number)?;
        let view = index(&image["bufferView"]).filter(|view| references.get(view) == Some(&1))?;
        let (buffer, range) = range_of(document.list("bufferViews").get(view)?)?;
        if buffer != 0 || !image["uri"].is_null() || says_png_or_jpeg(image) {
            return None;
        }
        views.push(view);
        images.push((number, range));
    }
    images.sort_by_key(|(number, range)| (range.start, *number));
    images.dedup();
    let needed = for_bevy::needed_len(document, &views.into_iter().collect())?;
    let are_apart = images.windows(2).all(|pair| pair[0].1.end <= pair[1].1.start);
    (needed <= images.first()?.1.start && are_apart).then_some(images)
}
