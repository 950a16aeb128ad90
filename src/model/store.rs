//! Where the bytes of a new model go: its buffers, data URIs and the files beside it.
//!
//! A new picture goes where its original was. A `.glb` that is made from a `.gltf` takes them all in.

use std::{borrow::Cow, collections::BTreeSet, ops::Range};

use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{
    open::{Model, path_of},
    syntax::{Error, GLB_HEADER, count_references, external_uri, index, list, range_of},
    text,
};
use crate::read::unpack::Container;

const MEDIA_TYPE: &str = "image/vnd-ms.dds";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

pub type Files = Vec<(String, Vec<u8>)>;

pub struct Store<'a> {
    model: &'a Model<'a>,
    pub json: Value,
    as_glb: bool,
    buffers: Vec<Option<Cow<'a, [u8]>>>,
    /// The buffers and the bytes of originals that are gone.
    freed: Vec<(usize, Range<usize>)>,
    /// The images that have a new picture.
    new: BTreeSet<usize>,
    files: Files,
}

impl<'a> Store<'a> {
    pub fn new(model: &'a Model, as_glb: bool) -> Self {
        let stated = |(bytes, buffer): (&'a Option<Cow<[u8]>>, &Value)| {
            Some(Cow::from(&bytes.as_deref()?[..index(&buffer["byteLength"]).unwrap_or(0)]))
        };
        let buffers = model.buffers.iter().zip(list(&model.json, "buffers")).map(stated).collect();
        Self {
            model,
            json: model.json.clone(),
            as_glb,
            buffers,
            freed: Vec::new(),
            new: BTreeSet::new(),
            files: Vec::new(),
        }
    }

    /// Gives the index of its image, which is a copy of the `original` unless it replaces that.
    pub fn put_picture(&mut self, original: usize, dds: Vec<u8>, replaces: bool) -> usize {
        let mut image = self.model.json["images"][original].clone();
        image["mimeType"] = MEDIA_TYPE.into();
        let number = if replaces { original } else { push(&mut self.json, "images", json!({})) };
        let extension = if Container::of(&dds).is_some() { "dds.zst" } else { "dds" };
        self.json["images"][number] = self.with_bytes(image, dds, replaces, Some(extension));
        self.new.insert(number);
        number
    }

    /// `image`, pointing to `bytes`. Its old buffer view is taken over if it `replaces` it.
    fn with_bytes(
        &mut self,
        mut image: Value,
        bytes: Vec<u8>,
        replaces: bool,
        extension: Option<&str>,
    ) -> Value {
        let (path, view) = (external_uri(&image).map(path_of), index(&image["bufferView"]));
        let old = view
            .filter(|_| !image["uri"].is_string())
            .and_then(|view| Some((view, range_of(&self.model.json["bufferViews"][view])?)));
        let has_chunk = self.as_glb && self.buffers.first().is_none_or(Option::is_some);
        let buffer = match (&old, &path) {
            (Some((_, (buffer, _))), _) => *buffer,
            (None, None) if has_chunk => 0,
            (None, Some(_)) if has_chunk && !self.model.is_glb => 0,
            (None, Some(path)) => {
                image["uri"] = self.put_file(path, bytes, extension).into();
                return image;
            }
            (None, None) => {
                image["uri"] = to_data_uri(MEDIA_TYPE, &bytes).into();
                return image;
            }
        };
        if self.buffers.is_empty() {
            self.buffers.push(None);
            push(&mut self.json, "buffers", json!({}));
        }
        let all = self.buffers[buffer].get_or_insert_default().to_mut();
        all.resize(all.len().next_multiple_of(4), 0);
        let (start, len) = (all.len(), bytes.len());
        all.extend(bytes);

        let is_free =
            |(view, _): &(usize, _)| replaces && count_references(&self.json).get(view) == Some(&1);
        let view = match old.filter(is_free) {
            Some((view, range)) => {
                self.freed.push(range);
                view
            }
            None => push(&mut self.json, "bufferViews", json!({})),
        };
        for (field, number) in [("buffer", buffer), ("byteOffset", start), ("byteLength", len)] {
            self.json["bufferViews"][view][field] = number.into();
        }
        image.as_object_mut().map(|image| image.remove("uri"));
        image["bufferView"] = view.into();
        image
    }

    /// Gives its URI. A file that is unchanged keeps its path if it can. Any other gets a hash of its
    /// bytes into its name, so that models can share it and it replaces no other.
    fn put_file(&mut self, path: &str, bytes: Vec<u8>, new_extension: Option<&str>) -> String {
        let is_inside = path
            .split('/')
            .all(|part| !part.trim_matches(['.', ' ']).is_empty() && !part.contains(':'));
        let is_taken =
            self.files.iter().any(|file| file.0.eq_ignore_ascii_case(path) && file.1 != bytes);
        let has_room = || self.model.folder.is_some_and(|folder| folder.has_room_for(path, &bytes));
        let path = if new_extension.is_none() && is_inside && !is_taken && has_room() {
            path.into()
        } else {
            let path =
                if is_inside { path } else { path.rsplit(['/', ':']).next().unwrap_or_default() };
            let (stem, extension) = path
                .rsplit_once('.')
                .filter(|parts| !parts.1.contains('/'))
                .unwrap_or((path, "bin"));
            let hash = bytes.iter().fold(0xcbf2_9ce4_8422_2325u64, |hash, &byte| {
                (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
            });
            format!("{stem}-{:012x}.{}", hash >> 16, new_extension.unwrap_or(extension))
        };
        let uri = utf8_percent_encode(&path, ESCAPED).to_string();
        if self.files.iter().all(|file| file.0 != path) {
            self.files.push((path, bytes));
        }
        uri
    }

    /// The model, and the files beside it.
    pub fn finish(mut self) -> Result<(Vec<u8>, Files), Error> {
        self.carry_pictures()?;
        let mut chunk = None;
        for number in 0..self.buffers.len() {
            let Some(mut bytes) = self.buffers[number].take() else { continue };
            let is_changed = matches!(bytes, Cow::Owned(_));
            self.close_gaps(number, &mut bytes);
            self.json["buffers"][number]["byteLength"] = bytes.len().into();
            let old = &self.json["buffers"][number];
            let uri = match external_uri(old).map(path_of) {
                _ if self.as_glb && number == 0 => {
                    self.json["buffers"][0].as_object_mut().map(|buffer| buffer.remove("uri"));
                    chunk = Some(bytes.into_owned());
                    continue;
                }
                Some(path) => self.put_file(&path, bytes.into(), is_changed.then_some("bin")),
                None if old["uri"].is_null() => self.put_file("buffer", bytes.into(), Some("bin")),
                None if is_changed => to_data_uri("application/octet-stream", &bytes),
                None => continue,
            };
            self.json["buffers"][number]["uri"] = uri.into();
        }
        let text = text::changed(self.model.text, &self.json);
        Ok((
            if self.as_glb { to_glb(text, chunk, self.model.more_chunks)? } else { text.into() },
            self.files,
        ))
    }

    /// Takes along the files of pictures that stay as they are.
    fn carry_pictures(&mut self) -> Result<(), Error> {
        for number in 0..self.model.pictures() {
            let mut image = self.json["images"][number].clone();
            if self.new.contains(&number) || external_uri(&image).is_none() {
                continue;
            }
            let Some(bytes) = self.model.bytes_of(number)? else { continue };
            let kind = image::guess_format(&bytes).map(|format| format.to_mime_type());
            self.json["images"][number] = match kind {
                // In a buffer, Bevy knows a picture by its media type.
                Ok(kind @ ("image/png" | "image/jpeg")) if self.as_glb && !self.model.is_glb => {
                    image["mimeType"] = kind.into();
                    self.with_bytes(image, bytes.into(), false, None)
                }
                _ => {
                    let path = external_uri(&image).map(path_of).unwrap_or_default();
                    image["uri"] = self.put_file(&path, bytes.into(), None).into();
                    image
                }
            };
        }
        Ok(())
    }

    /// Cuts out the freed bytes that no view has, in fours, which keeps every accessor aligned.
    fn close_gaps(&mut self, buffer: usize, bytes: &mut Cow<[u8]>) {
        let mut gaps = Vec::from_iter(
            self.freed.iter().filter(|freed| freed.0 == buffer).map(|freed| freed.1.clone()),
        );
        gaps.sort_by_key(|gap| std::cmp::Reverse(gap.start));
        let mut end = usize::MAX;
        for gap in gaps {
            let (start, len, mut is_used) = (gap.start, gap.len() / 4 * 4, gap.end > end);
            for_each_range(&mut self.json, buffer, &mut |_, range| {
                is_used |= range.start < gap.end && gap.start < range.end
            });
            if is_used {
                continue;
            }
            bytes.to_mut().drain(start..start + len);
            end = start;
            for_each_range(&mut self.json, buffer, &mut |view, range| {
                if range.start >= gap.end {
                    view["byteOffset"] = (range.start - len).into();
                }
            });
        }
    }
}

/// Visits the views of a buffer, and their extensions that point into it, as those of meshopt do.
fn for_each_range(
    json: &mut Value,
    buffer: usize,
    visit: &mut impl FnMut(&mut Value, Range<usize>),
) {
    let mut visit = |holder: &mut Value| {
        if let Some((_, range)) = range_of(holder).filter(|range| range.0 == buffer) {
            visit(holder, range);
        }
    };
    for view in json.get_mut("bufferViews").and_then(Value::as_array_mut).into_iter().flatten() {
        visit(view);
        let extensions = view.get_mut("extensions").and_then(Value::as_object_mut);
        extensions.into_iter().flat_map(|all| all.values_mut()).for_each(&mut visit);
    }
}

/// Adds an item to a list, and gives its index.
fn push(json: &mut Value, name: &str, item: Value) -> usize {
    let mut items = if let Value::Array(items) = json[name].take() { items } else { Vec::new() };
    let number = items.len();
    items.push(item);
    json[name] = items.into();
    number
}

fn to_data_uri(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", BASE64_STANDARD.encode(bytes))
}

fn to_glb(text: String, chunk: Option<Vec<u8>>, more_chunks: &[u8]) -> Result<Vec<u8>, Error> {
    let (mut text, has_chunk, mut bytes) =
        (text.into_bytes(), chunk.is_some(), chunk.unwrap_or_default());
    text.resize(text.len().next_multiple_of(4), b' ');
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    let word = |len: usize| {
        u32::try_from(len)
            .map(u32::to_le_bytes)
            .map_err(|_| "a .glb cannot have more than 4 GiB; write a .gltf")
    };
    let chunk_header =
        if has_chunk { [word(bytes.len())?, *b"BIN\0"].concat() } else { Vec::new() };
    let total = GLB_HEADER + text.len() + chunk_header.len() + bytes.len() + more_chunks.len();
    let header = [*b"glTF", word(2)?, word(total)?, word(text.len())?, *b"JSON"].concat();
    // In place, since the pictures are most of the file.
    bytes.splice(..0, [header, text, chunk_header].concat());
    bytes.extend(more_chunks);
    Ok(bytes)
}
