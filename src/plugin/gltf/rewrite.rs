//! Rewriting a glTF document that has DDS images into one that Bevy can load.

use std::collections::{HashMap, hash_map::Entry};

use bevy::{
    asset::{AssetPath, LoadContext},
    prelude::*,
};
use serde_json::{Value, json};

use super::{
    embedded::Images,
    files::{Error, resolve},
    for_bevy, uses,
};
use crate::{
    inspect,
    model::{
        document::{Document, EXTENSION, WEBP, dds_source, says_png_or_jpeg},
        json::{index, push},
        uri::{external_uri, with_slashes},
    },
    names,
    plugin::load::{self, FileUse},
    read::plan::NormalUse,
};

/// One white RGBA texel.
const STAND_IN: &str = "data:image/png;base64,\
    iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAAC0lEQVR42mP4DwQACfsD/Wj6HMwAAAAASUVORK5CYII=";

pub struct Rewritten {
    /// The members that may have changed.
    pub json: Value,
    pub embedded: Vec<Embedded>,
    pub files: Vec<External>,
}

pub type MarkedFile = (AssetPath<'static>, FileUse);

/// A texture whose image is a file of its own.
pub struct External {
    pub texture: usize,
    pub path: AssetPath<'static>,
    pub usage: FileUse,
    pub is_dds: bool,
}

/// A texture whose DDS image, or picture to compress, is inside the document or one of its buffers.
pub struct Embedded {
    pub texture: usize,
    pub image: usize,
    pub usage: FileUse,
    /// Its number among the pictures to compress, unless it is DDS.
    pub picture: Option<usize>,
    /// An earlier texture loads as the same image, and the materials now use that one.
    pub is_repeat: bool,
}

/// What rewriting needs besides the document.
pub struct Surroundings<'a, 'b, 'c> {
    pub path: &'a AssetPath<'a>,
    pub images: &'a mut Images<'b>,
    pub context: &'a mut LoadContext<'c>,
    /// The textures whose pictures are to be compressed.
    pub pictures: &'a HashMap<usize, usize>,
    /// Can look at the start of a file without reading it all. The asset processor has none.
    pub server: Option<&'a AssetServer>,
}

/// Points each texture at its DDS image, and puts stand-ins in place of the embedded ones.
pub async fn rewrite(original: &Document<'_>, mut around: Surroundings<'_, '_, '_>) -> Rewritten {
    let (mut json, is_required, slots) =
        (for_bevy::changeable(original), original.requires_dds(), original.slots());
    if let Some(Value::Array(required)) = json.get_mut("extensionsRequired") {
        let needs_webp = |it: &Value| !it["extensions"][WEBP].is_null() && dds_source(it).is_none();
        let needs_webp = original.list("textures").iter().any(needs_webp);
        required.retain(|name| name != EXTENSION && (name != WEBP || needs_webp));
    }
    let uses = uses::find(&slots, original.list("textures").len());
    let (mut embedded, mut files, mut pictures) = (Vec::new(), Vec::new(), Vec::new());
    let (mut first_alike, mut replacements, mut readable) =
        (HashMap::new(), HashMap::new(), HashMap::new());

    for (texture, object) in original.list("textures").iter().enumerate() {
        let (mut preferred, fallback) = (dds_source(object), index(&object["source"]));
        if let (Some(dds), Some(fallback), false) = (preferred, fallback, is_required)
            && dds != fallback
        {
            if let Entry::Vacant(unknown) = readable.entry(dds) {
                unknown.insert(around.is_readable(original, dds).await);
            }
            preferred = preferred.filter(|dds| readable[dds]);
        }
        let Some(source) = preferred.or(fallback) else { continue };
        json["textures"][texture]["source"] = source.into();
        let Some(image) = original.list("images").get(source) else { continue };
        let model = uses[texture].is_in_material.then(|| around.path.path().into());
        let mut usage = FileUse { normal: uses[texture].normal, model, ..default() };

        if let Some(uri) = external_uri(image) {
            let is_dds = preferred.is_some() || names::has_extension(uri.as_ref(), names::DDS);
            let uri = if is_dds { with_slashes(uri) } else { uri.into() };
            // The asset processor may have made BC5 of a clearcoat's picture.
            if !is_dds && usage.normal != NormalUse::Clearcoat {
                usage.normal = NormalUse::None;
            }
            let path = resolve(around.path, &uri).ok().filter(|_| usage.model.is_some());
            files.extend(path.map(|path| External { texture, path, usage, is_dds }));
            json["images"][source]["uri"] = uri.into();
            continue;
        }
        let is_dds = around.images.is_dds(source, around.context).await
            || preferred.is_some() && !says_png_or_jpeg(image);
        let picture = around.pictures.get(&texture).copied().filter(|_| !is_dds);
        if is_dds || picture.is_some() {
            if is_dds {
                json["images"][source] = json!({ "uri": STAND_IN });
            } else {
                pictures.push((texture, source));
            }
            let sampler = original.item("samplers", &object["sampler"]).map(Value::to_string);
            let first =
                *first_alike.entry((source, sampler, uses[texture], picture)).or_insert(texture);
            replacements.insert(texture, first);
            embedded.push(Embedded {
                texture,
                image: source,
                usage,
                picture,
                is_repeat: first != texture,
            });
        }
    }
    // A picture that another texture leaves to Bevy must stay in the document.
    let mut users = HashMap::<_, usize>::new();
    for source in original.list("textures").iter().filter_map(|it| index(&it["source"])) {
        *users.entry(source).or_default() += 1;
    }
    pictures.iter().for_each(|(_, source)| *users.entry(*source).or_insert(1) -= 1);
    for (texture, source) in pictures {
        let stand_in = json!({ "uri": STAND_IN });
        match users[&source] {
            0 => json["images"][source] = stand_in,
            _ => json["textures"][texture]["source"] = push(&mut json, "images", stand_in).into(),
        }
    }
    for slot in slots {
        if let Some((&first, index)) =
            replacements.get(&slot.texture).zip(json.pointer_mut(&slot.pointer))
        {
            *index = first.into();
        }
    }
    Rewritten { json, embedded, files }
}

impl Surroundings<'_, '_, '_> {
    /// Whether a DDS image that has a fallback is there and whole. Warns if it is not.
    async fn is_readable(&mut self, document: &Document<'_>, image: usize) -> bool {
        let check = async {
            let Some(uri) = external_uri(&document.json["images"][image]) else {
                inspect(&self.images.read(image, self.context).await?.0)?;
                return Ok(());
            };
            let file = resolve(self.path, &with_slashes(uri))?;
            match self.server {
                // Whether a path outside the asset folder may be opened is for Bevy to say.
                _ if file.is_unapproved() => {}
                Some(server) => {
                    let files = load::reader_for(server, &file)?;
                    load::check(&mut *files.read(file.path()).await?).await?;
                }
                None => drop(inspect(&self.context.read_asset_bytes(&file).await?)?),
            }
            Ok::<(), Error>(())
        };
        let result = check.await;
        if let Err(error) = &result {
            let name = external_uri(&document.json["images"][image])
                .map_or(format!("{image}"), str::to_owned);
            warn!(
                "{}: the DDS image {name} does not load, so its fallback is used: {error}",
                self.path
            );
        }
        result.is_ok()
    }
}
