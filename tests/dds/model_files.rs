//! What converting a model does to its files and its document.

use base64::{Engine, prelude::BASE64_STANDARD};
use fastrand::Rng;
use image::{ImageFormat, RgbaImage};
use serde_json::{Value, json};

use crate::support::{folder::*, model::*, painted_model::*, pictures::mip, processing::saved, *};

/// A model in the folder, read without the code under test.
pub struct Opened<'a> {
    folder: &'a Folder,
    directory: &'a str,
    pub json: Value,
    chunk: Vec<u8>,
}

impl<'a> Opened<'a> {
    pub fn new(folder: &'a Folder, name: &'a str) -> Self {
        let bytes = folder.read(name);
        let word = |at: usize| u32::from_le_bytes(*bytes[at..].first_chunk().unwrap()) as usize;
        let (text, rest) = if name.ends_with("glb") {
            bytes[20..word(8)].split_at(word(12))
        } else {
            (&bytes[..], &[][..])
        };
        let (directory, chunk) =
            (name.split_once('/').unwrap().0, rest.get(8..).unwrap_or_default().into());
        Self { folder, directory, json: serde_json::from_slice(text).unwrap(), chunk }
    }

    /// Of an image, a buffer view or a buffer.
    pub fn bytes(&self, item: &Value) -> Vec<u8> {
        let number = |name: &str| item[name].as_u64().map(|number| number as usize);
        match (item["uri"].as_str(), number("bufferView"), number("buffer")) {
            (Some(uri), ..) => match uri.split_once("base64,") {
                Some((_, data)) => BASE64_STANDARD.decode(data).unwrap(),
                None => {
                    self.folder.read(&format!("{}/{}", self.directory, uri.replace("%20", " ")))
                }
            },
            (_, Some(view), _) => self.bytes(&self.json["bufferViews"][view]),
            (.., Some(buffer)) => self.bytes(&self.json["buffers"][buffer])
                [number("byteOffset").unwrap_or(0)..][..number("byteLength").unwrap()]
                .into(),
            _ => self.chunk.clone(),
        }
    }

    pub fn dds_of(&self, texture: usize) -> Vec<u8> {
        let source = &self.json["textures"][texture]["extensions"]["MSFT_texture_dds"]["source"];
        self.bytes(&self.json["images"][source.as_u64().unwrap() as usize])
    }
}

fn colored(images: Vec<Value>) -> Value {
    lit(json!({ "pbrMetallicRoughness": { "baseColorTexture": slot(0) } }), images)
}

#[test]
fn wherever_pictures_are_all_else_keeps_its_bytes_and_a_second_run_changes_nothing() {
    const EXTRAS: &str = r#"{"z": 1.10, "id":123456789012345678901234567890}"#;
    for seed in 0..40 {
        let (mut rng, folder) = (Rng::with_seed(seed), Folder::with(&[]));
        let (mut buffer, mut views, mut images, mut meshes) =
            (vec![0; 4], Vec::new(), Vec::new(), Vec::new());
        let mut add_view = |bytes: &[u8]| {
            buffer.resize(buffer.len().next_multiple_of(4), 0);
            views.push(
                json!({ "buffer": 0, "byteOffset": buffer.len(), "byteLength": bytes.len() }),
            );
            buffer.extend(bytes);
            views.len() - 1
        };
        let colors = [RED, GREEN, BLUE];
        for (number, color) in colors.into_iter().enumerate() {
            images.push(match rng.u32(..5) {
                0 => json!({ "uri": data_uri("image/png", &png(color)) }),
                place @ (1 | 2) => {
                    let path = format!("{}my {number}.png", if place == 1 { "maps/" } else { "../" });
                    folder.write(&format!("in/{path}"), &png(color));
                    json!({ "uri": path.replace(' ', "%20").replace('/', ["/", "\\"][rng.usize(..2)]) })
                }
                _ => json!({ "bufferView": add_view(&png(color)), "mimeType": "image/png" }),
            });
            let mesh = Vec::from_iter((0..rng.usize(1..40)).map(|_| rng.u8(..)));
            meshes.push((add_view(&mesh), mesh));
        }
        let mut model = colored(images);
        // The last texture has no use.
        model["textures"] =
            json!([0, 1, 2, rng.usize(..3)].map(|source| json!({ "source": source })));
        (model["materials"][0]["emissiveTexture"], model["materials"][0]["occlusionTexture"]) =
            (slot(1), slot(2));
        (model["bufferViews"], model["buffers"]) =
            (views.into(), json!([{ "byteLength": buffer.len() }]));
        model["extras"] = "EXTRAS".into();
        let place = rng.usize(..3);
        if place > 0 {
            folder.write("in/mesh.bin", &buffer);
            model["buffers"][0]["uri"] =
                [data_uri("application/octet-stream", &buffer), "mesh.bin".into()][place - 1]
                    .clone()
                    .into();
        }
        let text = ["", "\u{feff}"][rng.usize(..2)].to_owned()
            + &model.to_string().replace("\"EXTRAS\"", EXTRAS);
        let (from, to, keeps) =
            (if place == 0 { "glb" } else { "gltf" }, ["glb", "gltf"][rng.usize(..2)], rng.bool());
        folder.write(
            &format!("in/a.{from}"),
            &if place == 0 { glb_of(text.as_bytes(), &buffer[4..]) } else { text.into() },
        );

        let (before, option, name) = (
            folder.names_in("."),
            if keeps { " --keep-fallback" } else { "" },
            format!("out/a.{to}"),
        );
        folder.run(&format!("convert in/a.{from} {name}{option}"), 0, &["no material uses it"]);
        assert_eq!(folder.names_in(".").len(), before.len() + 1, "seed {seed} wrote outside");
        let new = Opened::new(&folder, &name);
        for (view, mesh) in &meshes {
            let view = &new.json["bufferViews"][view];
            assert!(
                new.bytes(view) == *mesh && view["byteOffset"].as_u64().unwrap().is_multiple_of(4),
                "seed {seed}"
            );
        }
        for texture in 0..4 {
            let (old, source) = (
                model["textures"][texture]["source"].as_u64().unwrap() as usize,
                &new.json["textures"][texture]["source"],
            );
            if keeps || texture == 3 {
                assert!(
                    *source == old && new.bytes(&new.json["images"][old]) == png(colors[old]),
                    "seed {seed}"
                );
            } else {
                assert!(source.is_null(), "seed {seed}");
            }
        }
        assert_eq!(
            [0, 1, 2].map(|texture| mip(&new.dds_of(texture), 0)[0]),
            [RED, GREEN, [0, 0, 0, 255]],
            "seed {seed}"
        );
        assert_eq!(new.json["extensionsRequired"].is_null(), keeps);
        assert!(
            ["materials", "meshes", "accessors"].iter().all(|name| new.json[name] == model[name])
        );
        assert!(String::from_utf8_lossy(&folder.read(&name)).contains(EXTRAS));

        folder.run(&format!("convert {name} again/a.{to}{option}"), 0, &[]);
        assert!(folder.read(&format!("again/a.{to}")) == folder.read(&name), "seed {seed}");
    }
}

#[test]
fn alpha_weighs_only_where_a_material_shows_it_and_a_cutoff_keeps_its_coverage() {
    let alpha = |x: u32, y: u32| Rng::with_seed((x + 99 * y).into()).u8(..);
    let leaves = RgbaImage::from_fn(32, 32, |x, y| {
        [if alpha(x, y) < 128 { 255 } else { 0 }, 0, 0, alpha(x, y)].into()
    });
    let folder = Folder::with(&[("in/a.png", saved(leaves, ImageFormat::Png))]);
    let [opaque, blended, masked] = ["OPAQUE", "BLEND", "MASK"].map(|mode| {
        let mut model = colored(vec![json!({ "uri": "a.png" })]);
        (model["materials"][0]["alphaMode"], model["materials"][0]["alphaCutoff"]) =
            (mode.into(), 0.8.into());
        folder.write("in/a.gltf", model.to_string().as_bytes());
        folder.run("convert in/a.gltf out/a.glb --format uncompressed", 0, &[]);
        Opened::new(&folder, "out/a.glb").dds_of(0)
    });
    // Half of the light, and a quarter.
    assert!(mip(&opaque, 5)[0][0].abs_diff(188) < 10 && mip(&blended, 5)[0][0].abs_diff(137) < 10);
    let passing = |file: &[u8]| mip(file, 2).iter().filter(|texel| texel[3] >= 204).count();
    assert!(passing(&blended) == 0 && passing(&masked).abs_diff(13) <= 2, "{}", passing(&masked));
}

#[test]
fn pixel_art_and_what_is_not_understood_stay_as_they_are_and_are_named() {
    let mut model = colored(["a.png", "b.ktx2", "a.png"].map(|uri| json!({ "uri": uri })).into());
    model["textures"][0]["sampler"] = 0.into();
    model["materials"][0]["emissiveTexture"] = slot(1);
    model["materials"][0]["extensions"] = json!({ "ACME_fur": { "normalTexture": slot(2) } });
    let files = [
        ("in/a.gltf", model.to_string().into()),
        ("in/a.png", brown()),
        ("in/b.ktx2", b"\xabKTX 20\xbb\r\n\x1a\n".into()),
    ];
    let folder = Folder::with(&files);
    folder.run(
        "convert in out",
        0,
        &[
            "image 0 (a.png) is left as it is: nearest",
            "image 1 (b.ktx2)",
            "unknown extension",
            "2 converted",
        ],
    );
    assert!(files.iter().all(|(name, bytes)| folder.read(&name.replace("in/", "out/")) == *bytes));
    folder.run("convert in out", 0, &["2 up to date"]);
    folder.write("out/a.gltf", b"the artist's");
    folder.run("convert in out", 1, &["would overwrite out/a.gltf"]);
    assert_eq!(folder.read("out/a.gltf"), b"the artist's");
}

#[test]
fn a_folder_run_replaces_its_own_model_but_not_one_with_another_tool_s_dds() {
    let model =
        |color| colored(vec![json!({ "uri": data_uri("image/png", &png(color)) })]).to_string();
    let folder = Folder::with(&[("in/a.glb", model(RED).into()), ("out/a.glb", glb(&dds(BLUE)))]);
    folder.run("convert in out", 1, &["would overwrite out/a.glb", "--overwrite"]);
    assert_eq!(folder.read("out/a.glb"), glb(&dds(BLUE)));
    folder.run("convert in out --overwrite", 0, &["1 converted"]);
    folder.write("in/a.glb", model(GREEN).as_bytes());
    folder.run("convert in out", 0, &["1 converted"]);
    assert_eq!(mip(&Opened::new(&folder, "out/a.glb").dds_of(0), 0)[0], GREEN);
}

#[test]
fn a_broken_model_gets_an_error_that_names_the_cause_and_no_output() {
    let whole = glb(&png(RED));
    let spoilt = |spoil: fn(&mut Value)| {
        let mut model = colored(vec![json!({ "uri": data_uri("image/png", &png(RED)) })]);
        spoil(&mut model);
        model.to_string().into_bytes()
    };
    for (bytes, words) in [
        (whole[..whole.len() - 9].to_vec(), "cut short"),
        (whole[..40].to_vec(), "cut short"),
        (spoilt(|_| {})[..99].to_vec(), "cut short"),
        (
            spoilt(|model| model["bufferViews"][0]["byteOffset"] = u64::MAX.into()),
            "buffer view 0 reaches beyond",
        ),
        (spoilt(|model| model["buffers"][0]["byteLength"] = 61.into()), "should have 61 bytes"),
        (
            spoilt(|model| model["textures"][0]["source"] = 7.into()),
            "image 7, which does not exist",
        ),
        (spoilt(|model| model["images"][0]["uri"] = "gone%20away.png".into()), "gone away.png"),
        (spoilt(|model| model["textures"][0]["extensions"] = 1.into()), "`textures` is malformed"),
        (b"[]".to_vec(), "no model of glTF 2"),
    ] {
        let folder = Folder::with(&[("a.glb", bytes)]);
        folder.run("convert a.glb out/b.gltf", 1, &[words]);
        folder.run("info .", 1, &[words]);
        assert_eq!(folder.names_in("."), ["a.glb"]);
    }
}
