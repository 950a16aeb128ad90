//! Where the bytes of a new model go: its buffers, data URIs and the files beside it.
//!
//! A new picture goes where its original was. A `.glb` that is made from a `.gltf` takes them all in.

use std::{
    borrow::Cow,
    collections::{BTreeMap, HashMap, HashSet},
    ops::Range,
    sync::Arc,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::{
    error::ModelError,
    glb,
    hashed_names::{extension_of, hashed_name},
    json::{index, push, range_of},
    open::Model,
    references, text,
    uri::{external_uri, path_of},
};

const MEDIA_TYPE: &str = "image/vnd-ms.dds";
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The path and the bytes of each file, by its path in lower case, as Windows tells files apart.
pub type Files = BTreeMap<String, (String, Vec<u8>)>;

/// The DDS that takes the place of a picture.
#[derive(Clone)]
pub enum NewPicture {
    Bytes(Arc<Vec<u8>>),
    /// The path of a file that exists, from the new model's folder.
    File(String),
}

pub struct Store<'a> {
    model: &'a Model<'a>,
    pub json: Value,
    as_glb: bool,
    buffers: Vec<Option<Cow<'a, [u8]>>>,
    /// The bytes of originals that are gone, by their buffers.
    freed: HashMap<usize, Vec<Range<usize>>>,
    /// How often each of the original's buffer views is still named.
    references: HashMap<usize, usize>,
    /// The images that have a new picture.
    new: HashSet<usize>,
    files: Files,
}

impl<'a> Store<'a> {
    pub fn new(model: &'a Model, as_glb: bool) -> Self {
        let stated = |(bytes, buffer): (&'a Option<Cow<[u8]>>, &Value)| {
            Some(Cow::from(&bytes.as_deref()?[..index(&buffer["byteLength"]).unwrap_or(0)]))
        };
        let buffers =
            model.buffers.iter().zip(model.document.list("buffers")).map(stated).collect();
        Self {
            model,
            json: model.document.json.clone(),
            as_glb,
            buffers,
            freed: HashMap::new(),
            references: references::count(&model.document.json),
            new: HashSet::new(),
            files: Files::new(),
        }
    }

    /// Whether a picture that is a file of its own stays one.
    pub fn keeps_files_apart(&self) -> bool {
        !self.as_glb || self.model.document.chunks.is_some()
    }

    /// Gives the index of its image, which is a copy of the `original` unless it replaces that.
    pub fn put_picture(&mut self, original: usize, picture: NewPicture, replaces: bool) -> usize {
        let mut image = self.model.document.json["images"][original].clone();
        image["mimeType"] = MEDIA_TYPE.into();
        let number = if replaces { original } else { push(&mut self.json, "images", json!({})) };
        match picture {
            NewPicture::File(path) => {
                image["uri"] = utf8_percent_encode(&path, ESCAPED).to_string().into()
            }
            NewPicture::Bytes(dds) => {
                let extension = Some(extension_of(&dds));
                image = self.with_bytes(image, Arc::unwrap_or_clone(dds), replaces, extension);
            }
        }
        self.json["images"][number] = image;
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
        let old = view.filter(|_| !image["uri"].is_string()).and_then(|view| {
            Some((view, range_of(&self.model.document.json["bufferViews"][view])?))
        });
        let has_chunk = self.as_glb && self.buffers.first().is_none_or(Option::is_some);
        let buffer = match (&old, &path) {
            (Some((_, (buffer, _))), _) => *buffer,
            (None, None) if has_chunk => 0,
            (None, Some(_)) if has_chunk && self.model.document.chunks.is_none() => 0,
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

        let is_free = |(view, _): &(usize, _)| {
            let count = self.references.entry(*view).or_insert(1);
            *count -= usize::from(replaces);
            *count == 0
        };
        let view = match old.filter(is_free) {
            Some((view, (buffer, range))) => {
                self.freed.entry(buffer).or_default().push(range);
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
        let is_taken = self.files.get(&path.to_lowercase()).is_some_and(|file| file.1 != bytes);
        let has_room = || self.model.folder.is_some_and(|folder| folder.has_room_for(path, &bytes));
        let path: String = if new_extension.is_none() && is_inside && !is_taken && has_room() {
            path.into()
        } else {
            let path =
                if is_inside { path } else { path.rsplit(['/', ':']).next().unwrap_or_default() };
            hashed_name(path, &bytes, new_extension)
        };
        let (path, _) = self.files.entry(path.to_lowercase()).or_insert((path, bytes));
        utf8_percent_encode(path, ESCAPED).to_string()
    }

    /// The model, and the files beside it.
    pub fn finish(mut self) -> Result<(Vec<u8>, Files), ModelError> {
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
        let document = &self.model.document;
        let text = text::changed(&String::from_utf8_lossy(document.text), &self.json);
        let others = document.chunks.unwrap_or_default().others;
        Ok((if self.as_glb { glb::write(text, chunk, others)? } else { text.into() }, self.files))
    }

    /// Takes along the files of pictures that stay as they are.
    fn carry_pictures(&mut self) -> Result<(), ModelError> {
        for number in 0..self.model.images() {
            let mut image = self.json["images"][number].clone();
            if self.new.contains(&number) || external_uri(&image).is_none() {
                continue;
            }
            let Some(bytes) = self.model.bytes_of(number)? else { continue };
            let kind = image::guess_format(&bytes).map(|format| format.to_mime_type());
            self.json["images"][number] = match kind {
                // In a buffer, Bevy knows a picture by its media type.
                Ok(kind @ ("image/png" | "image/jpeg"))
                    if self.as_glb && self.model.document.chunks.is_none() =>
                {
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
        let Some(mut gaps) = self.freed.remove(&buffer) else { return };
        let mut used = Vec::new();
        for_each_range(&mut self.json, buffer, &mut |_, range| used.push(range));
        gaps.sort_by_key(|gap| gap.start);
        used.sort_by_key(|range| range.start);
        // Each cut has its end, and the bytes that it and the earlier ones take out.
        let (mut cuts, mut used, mut used_to) = (vec![(0, 0)], used.iter().peekable(), 0);
        let (bytes, mut read, mut removed) = (bytes.to_mut(), 0, 0);
        for gap in gaps {
            while let Some(range) = used.next_if(|range| range.start < gap.end) {
                used_to = used_to.max(range.end);
            }
            if used_to <= gap.start {
                bytes.copy_within(read..gap.start, read - removed);
                (read, removed) = (gap.start + gap.len() / 4 * 4, removed + gap.len() / 4 * 4);
                cuts.push((gap.end, removed));
                used_to = gap.end;
            }
        }
        bytes.drain(read - removed..read);
        for_each_range(&mut self.json, buffer, &mut |view, range| {
            let (_, removed) = cuts[cuts.partition_point(|cut| cut.0 <= range.start) - 1];
            if removed > 0 {
                view["byteOffset"] = (range.start - removed).into();
            }
        });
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

fn to_data_uri(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", BASE64_STANDARD.encode(bytes))
}
