//! Reading a `.glb` in parts, so that each DDS image at its end gets a buffer of its own. That buffer
//! then becomes the image's pixels, and the model is not in memory twice.

use std::{collections::HashMap, ops::Range};

use bevy::{
    asset::{AsyncReadExt, io::Reader},
    tasks::futures_lite::io::{copy, sink},
};
use serde_json::Value;

use super::{document::Document, files, rewrite::is_bevys};
use crate::{
    DdsError,
    model::syntax::{EXTENSION, GLB_HEADER, count_references, index, range_of},
    read::pixels,
};

/// The length and the type of the binary chunk.
const CHUNK_HEADER: usize = 8;

/// The files of some images, by their numbers.
pub type ImageFiles = HashMap<usize, Vec<u8>>;

pub struct Parts {
    /// The file, up to the images that were read apart.
    pub bytes: Vec<u8>,
    /// Its JSON, if finding those took parsing it.
    pub json: Option<Value>,
    pub apart: ImageFiles,
}

/// Any other file, or one from a reader that cannot tell its length, is read whole.
pub async fn read(reader: &mut dyn Reader) -> Result<Parts, DdsError> {
    let (len, mut start) = (files::len_left(reader).await?.unwrap_or(0), Vec::new());
    read_to(GLB_HEADER.min(len), &mut start, reader).await?;
    if let [b'g', b'l', b'T', b'F', .., a, b, c, d, b'J', b'S', b'O', b'N'] = start[..] {
        let text = u32::from_le_bytes([a, b, c, d]) as usize;
        read_to(text.saturating_add(GLB_HEADER + CHUNK_HEADER).min(len), &mut start, reader)
            .await?;
    }
    let origin = start.len();
    let document =
        start.starts_with(b"glTF").then(|| Document::parse(&start, None).ok()?).flatten();
    let images = document.as_ref().and_then(last_images);
    let (json, mut apart) = (document.map(|document| document.json), ImageFiles::new());
    let Some(images) = images.filter(|all| all.iter().all(|(_, range)| range.end <= len - origin))
    else {
        return Ok(Parts { bytes: files::read_rest(start, len, reader).await?, json, apart });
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
    Ok(Parts { bytes: start, json, apart })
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
    document.list("extensionsRequired").iter().find(|&name| name == EXTENSION)?;
    let (references, mut views, mut images) =
        (count_references(&document.json), Vec::new(), Vec::new());
    for texture in document.list("textures") {
        let Some(number) = index(&texture["extensions"][EXTENSION]["source"]) else { continue };
        let image = document.list("images").get(number)?;
        let view = index(&image["bufferView"]).filter(|view| references.get(view) == Some(&1))?;
        let (buffer, range) = range_of(document.list("bufferViews").get(view)?)?;
        if buffer != 0 || !image["uri"].is_null() || is_bevys(image) {
            return None;
        }
        views.push(view);
        images.push((number, range));
    }
    images.sort_by_key(|(number, range)| (range.start, *number));
    images.dedup();
    let needed = document.needed_len(&views)?;
    let are_apart = images.windows(2).all(|pair| pair[0].1.end <= pair[1].1.start);
    (needed <= images.first()?.1.start && are_apart).then_some(images)
}
