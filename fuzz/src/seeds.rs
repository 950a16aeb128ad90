//! Writes valid files for the fuzzer to start from, in a folder for each target within the one given.

mod support;

use std::{env, fs, io, path::PathBuf};

use serde_json::json;
use support::{file::word, generate, packing};

fn main() -> io::Result<()> {
    let root = PathBuf::from(env::args_os().nth(1).expect("a folder is given"));
    let write = |target: &str, name: String, bytes: &[u8]| {
        fs::create_dir_all(root.join(target))?;
        fs::write(root.join(target).join(name), bytes)
    };
    let mut rng = fastrand::Rng::with_seed(0);
    for (number, format) in generate::formats().iter().flat_map(|format| [format; 4]).enumerate() {
        let mut file = generate::file(format, &mut rng).set(word::RESERVED + 4, rng.u32(..));
        if file.words[word::DEPTH] > 1 && rng.bool() {
            file = file.set(word::CAPS2, 0xfe00);
        }
        write("decode_image", format!("{number}.dds"), &file.bytes())?;
        // Random texels would be stored, and leave most of an unpacker untried.
        file.data.iter_mut().for_each(|byte| *byte &= 0x11);
        let packed = match packing::CONTAINERS.get(number % 4) {
            Some((_, _, pack)) => packing::in_parts(*pack, &file.bytes(), 2000),
            None => file.bytes(),
        };
        write("packed", format!("{number}.dds"), &packed)?;
    }
    for (number, model) in models().iter().enumerate() {
        write("model", format!("{number}.gltf"), model)?;
    }
    Ok(())
}

/// One document with a picture in each kind of place, with its buffer in a file or in a `.glb`.
fn models() -> [Vec<u8>; 2] {
    let slot = |index: u32| json!({ "index": index });
    let tga = "data:;base64,AAACAAAAAAAAAAAAAQABABgAKFqW";
    let mut document = json!({
        "asset": { "version": "2.0" },
        "extensionsUsed": ["KHR_materials_clearcoat"],
        "buffers": [{ "byteLength": 21, "uri": "a b.bin" }, { "byteLength": 9, "uri": tga }],
        "bufferViews": [
            { "buffer": 0, "byteLength": 21 },
            { "buffer": 1, "byteOffset": 4, "byteLength": 4, "extensions": { "A": { "buffer": 0, "byteLength": 1 } } },
        ],
        "images": [{ "bufferView": 0 }, { "uri": "..\\maps/a%20b.tga" }, { "uri": tga }, { "uri": "c.tga" }],
        "samplers": [{ "magFilter": 9728 }],
        "textures": [{ "source": 0 }, { "source": 1 }, { "source": 2 }, { "source": 0 }, { "source": 3, "sampler": 0 }],
        "materials": [{
            "alphaMode": "MASK",
            "alphaCutoff": 0.3,
            "pbrMetallicRoughness": { "baseColorTexture": slot(0), "metallicRoughnessTexture": slot(3) },
            "normalTexture": slot(1),
            "emissiveTexture": slot(4),
            "extensions": { "KHR_materials_clearcoat": { "clearcoatNormalTexture": slot(2) } },
        }],
    });
    let gltf = document.to_string().into_bytes();
    document["buffers"][0] = json!({ "byteLength": 21 });
    let text = document.to_string().into_bytes();
    let picture = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0, 1, 0, 24, 0, 40, 90, 150, 0, 0, 0];
    let [total, len] = [text.len() + 52, text.len()].map(|len| (len as u32).to_le_bytes());
    [
        gltf,
        [b"glTF\x02\0\0\0", &total[..], &len, b"JSON", &text, b"\x18\0\0\0BIN\0", &picture]
            .concat(),
    ]
}
