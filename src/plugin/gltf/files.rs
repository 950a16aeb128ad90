//! Finding the files that a glTF document names.

use bevy::asset::AssetPath;
use percent_encoding::percent_decode_str;

/// Any error of reading a document, a file that it names, or an image in it.
pub type Error = Box<dyn std::error::Error + Send + Sync>;

/// Where `uri` leads from the document at `path`.
pub fn resolve(path: &AssetPath, uri: &str) -> Result<AssetPath<'static>, Error> {
    Ok(path.resolve_embed_str(&percent_decode_str(uri).decode_utf8()?)?)
}
