//! What GL cannot take, and files of every kind on each backend.

use std::{env, fs, path::Path};

use bevy::{
    image::{ImageArrayLayout, ImageLoaderSettings},
    prelude::*,
};
use bevy_dds::{Conversion, DdsPlugin, DeviceSupport, decode_image, inspect};
use serde_json::json;
use wgpu::{Backend, Limits, TextureFormat as T, TextureViewDimension as View};

use crate::{
    shapes::{mark, marked},
    support::{expected::*, generate::assert_sound, *},
};

const WEBGL2: DeviceSupport = EVERYTHING.with_backend(Backend::Gl);

/// Writes a few formats in every shape, plain and packed, with a colour for each layer and mip, and
/// returns their lines.
fn write_kinds(folder: &Path) -> String {
    let a8r8g8b8 = File::masks(RGBA, 32, [0xff_0000, 0xff00, 0xff, 0xff00_0000]);
    let formats = [
        ("BC1", File::bc1()),
        ("RGBA", File::rgba8()),
        ("BGRA", File::dx10(Dxgi::B8G8R8A8_UNorm)),
        ("A8R8G8B8", a8r8g8b8),
    ];
    let mut lines = String::new();
    fs::create_dir_all(folder).unwrap();
    for (format, file) in formats {
        let file = file.size(8, 8).mips(3);
        let mut shapes = vec![
            ("2d", file.clone()),
            ("cube", file.clone().cube()),
            ("3d", file.clone().volume(4)),
        ];
        if file.is_dx10 {
            shapes.extend([5, 6, 12].map(|layers| ("2d", file.clone().array(layers))));
            shapes.push(("cube", file.cube().array(2)));
        }
        for (shape, file) in shapes {
            let swapped = |[r, g, b, a]: [u8; 4]| [b, g, r, a];
            let file = match format {
                "BC1" | "RGBA" => marked(file, mark),
                _ => file.painted(|layer, mip| swapped(mark(layer, mip))),
            };
            let texel = |[layer, mip, ..]: [u32; 4]| {
                let [r, g, b, a] = mark(layer, mip).map(|channel| f32::from(channel) / 255.0);
                json!([mip, layer, 1, 1, r, g, b, a])
            };
            let name = format!("{format}_{shape}_{}.dds", file.layers());
            let mut line = json!({
                "expect": "load", "format": format, "shape": shape,
                "size": [8, 8, file.words[word::DEPTH].max(1)], "layers": file.layers(), "mips": 3,
                "tolerance": 0.03, "texels": Vec::from_iter(file.levels().into_iter().map(texel)),
            });
            let packed = packing::CONTAINERS
                .map(|(extension, _, pack)| (format!("{name}.{extension}"), pack(&file.bytes())));
            for (name, bytes) in packed.into_iter().chain([(name, file.bytes())]) {
                fs::write(folder.join(&name), bytes).unwrap();
                line["file"] = name.into();
                lines += &format!("{line}\n");
            }
        }
    }
    fs::write(folder.join("row.dds"), File::rgba8().size(4, 1).one_d().solid(RED).bytes()).unwrap();
    let row = json!({
        "file": "row.dds", "expect": "load", "shape": "1d", "size": [4, 1, 1], "layers": 1, "mips": 1,
        "tolerance": 0.001, "texels": [[0, 0, 3, 0, 1, 0, 0, 1]],
    });
    lines += &format!("{row}\n");
    fs::write(folder.join("expected.jsonl"), &lines).unwrap();
    lines
}

fn check_kinds(gpu: Gpu, folder: &Path) {
    let lines = write_kinds(folder);
    let mut game = Game::build(|app, _| {
        app.add_plugins((gpu.plugins(folder), DdsPlugin));
        check_lines(app, &lines);
    });
    let verdict = game.verdict();
    assert_eq!((verdict.held, &verdict.faults), (73, &Vec::new()));
    assert_eq!(verdict.backend == "gl", gpu == Gpu::Gl);
}

#[test]
fn every_kind_of_file_shows_on_a_full_device() {
    let temporary = tempfile::tempdir().unwrap();
    // `scripts/check-web` shows the same files to a browser.
    let folder = env::var_os("BEVY_DDS_KINDS").map_or(temporary.path().to_owned(), Into::into);
    check_kinds(Gpu::Full, &folder);
}

#[test]
fn every_kind_of_file_shows_on_gl() {
    check_kinds(Gpu::Gl, tempfile::tempdir().unwrap().path());
}

#[test]
fn bgra_is_converted_and_volumes_are_decoded_only_on_gl() {
    let bgra = File::dx10(Dxgi::B8G8R8A8_UNorm).with([1, 2, 3, 4]);
    let volume = File::bc1().size(4, 4).volume(2).solid(RED);
    for (file, kept, why, converted) in [
        (bgra, T::Bgra8UnormSrgb, Conversion::DeviceLacksFormat, vec![3, 2, 1, 4]),
        (volume, T::Bc1RgbaUnormSrgb, Conversion::DeviceLacksVolumes, [RED; 32].concat()),
    ] {
        for backend in [Backend::Vulkan, Backend::Metal, Backend::Dx12, Backend::BrowserWebGpu] {
            let image = decode(&file, &EVERYTHING.with_backend(backend)).unwrap();
            assert_eq!((image.texture_descriptor.format, data(&image)), (kept, &file.data[..]));
        }
        let image = decode(&file, &WEBGL2).unwrap();
        assert_eq!(
            (image.texture_descriptor.format, data(&image)),
            (T::Rgba8UnormSrgb, &converted[..])
        );
        let info = inspect(&file.bytes()).unwrap();
        assert_eq!(info.conversion(&default(), &WEBGL2).unwrap(), Some(why));
    }
}

#[test]
fn only_an_array_that_gl_would_take_for_a_cube_gets_a_spare_layer() {
    let last_mip = settings(|settings| settings.skip_mips = 9);
    let as_cube = settings(|settings| settings.six_layers_as_cube = true);
    let file = |width, layers| File::rgba8().size(width, 2).mips(2).array(layers).random(1);
    for (file, settings, layers, view) in [
        (file(2, 6), &default(), 7, View::D2Array),
        (file(2, 18), &default(), 19, View::D2Array),
        (file(2, 7), &default(), 7, View::D2Array),
        (file(3, 6), &default(), 6, View::D2Array),
        (file(3, 6), &last_mip, 7, View::D2Array),
        (file(2, 6), &as_cube, 6, View::Cube),
    ] {
        let [image, plain] = [WEBGL2, EVERYTHING]
            .map(|device| decode_image(&file.bytes(), settings, &device).unwrap());
        assert_sound(&image);
        assert_eq!(
            (image.texture_descriptor.array_layer_count(), view_of(&image)),
            (layers, Some(view))
        );
        assert_eq!(plain.texture_descriptor.array_layer_count(), file.layers());
        assert!(data(&image).starts_with(data(&plain)));
    }
    let six = WEBGL2.with_limits(&Limits { max_texture_array_layers: 6, ..default() });
    assert_mentions(&decode(&file(2, 6), &six).unwrap_err().to_string(), &["7 layers", "allows 6"]);
}

#[test]
fn tiles_and_large_arrays_get_their_spare_layer_too() {
    let mut game = Game::new(Gpu::None);
    game.app.insert_resource(WEBGL2.with_features(default()));
    game.update();
    let grid = |settings: &mut ImageLoaderSettings| {
        settings.array_layout = Some(ImageArrayLayout::GridCount { columns: 3, rows: 2 });
    };
    let tiles = game.load_with(File::rgba8().size(6, 4).mips(2).solid(RED).bytes(), grid).unwrap();
    let large = game.load(&File::bc1().size(128, 128).array(6).solid(RED));
    for (handle, texels) in [(tiles, 5), (large, 128 * 128)] {
        assert_sound(game.asset(&handle));
        assert!(
            data(game.asset(&handle)) == [RED.repeat(6 * texels), vec![0; 4 * texels]].concat()
        );
    }
}

#[test]
fn webgl2_refuses_an_array_of_cubes_and_says_why() {
    let error = decode(&File::rgba8().cube().array(2).solid(RED), &WEBGL2).unwrap_err();
    assert_mentions(&error.to_string(), &["2 cubes", "no cube arrays", "a file of its own"]);
}
