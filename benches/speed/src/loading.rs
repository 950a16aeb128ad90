//! The time and the heap that a load takes.

use std::{fs, hint::black_box, io::Cursor};

use bevy::image::CompressedImageFormats as Formats;
use bevy_dds::{DdsSettings, DeviceSupport, EncodeFormat, decode_image};
use ddsfile::DxgiFormat;

use crate::{
    inputs::Input,
    measure::{Pages, peak_heap, race, row, table},
    server::Server,
};

const LARGE: &str = "large.dds";

pub fn run() {
    let [bc1, bc6h, bc7] =
        [EncodeFormat::Bc1, EncodeFormat::Bc6h, EncodeFormat::Bc7].map(Input::encoded);
    uncompressed();
    table(
        "No BC, 4096x4096 with mips (ms)",
        &["Decoded", "Recompressed", "File read", "Buffer fill", "Decoded / (read + fill)"],
    );
    for (name, input) in [("BC1", &bc1), ("BC6H", &bc6h), ("BC7", &bc7)] {
        fall_back(name, input);
    }
    load_directly(&bc7);
    heap(&bc7);
}

fn uncompressed() {
    table("Uncompressed, 1024x1024, one thread (ms)", &["Ours", "`dds`", "`dds` / ours"]);
    for (name, format) in
        [("BGRX", DxgiFormat::B8G8R8X8_UNorm), ("5:6:5", DxgiFormat::B5G6R5_UNorm)]
    {
        let file = Input::plain(format).file(1024, 1);
        let mut ours = || {
            decode_image(&file, &DdsSettings::default(), &DeviceSupport::MINIMAL)
                .unwrap()
                .data
                .unwrap()
        };
        let mut peer = || {
            let (mut decoder, mut texels) =
                (dds::Decoder::new(Cursor::new(&file)).unwrap(), vec![0; 4 << 20]);
            let view =
                dds::ImageViewMut::new(&mut texels, decoder.main_size(), dds::ColorFormat::RGBA_U8);
            decoder.read_surface(view.unwrap()).unwrap();
            texels
        };
        let [ours, peer] = race(41, Pages::Warm, [&mut ours, &mut peer]);
        row(name, &[ours, peer, peer / ours]);
    }
}

fn fall_back(name: &str, input: &Input) {
    let (mut weak, mut phone, file) =
        (Server::ours(Formats::NONE), Server::phone(), input.file(4096, 13));
    phone.store(LARGE, &file);
    let path = weak.store(LARGE, &file);
    let len = weak.load(LARGE).len();
    let [decoded, recompressed, read, fill] = race(
        9,
        Pages::Cold,
        [
            &mut || weak.load(LARGE),
            &mut || phone.load(LARGE),
            &mut || fs::read(&path).unwrap(),
            &mut || vec![black_box(1); len],
        ],
    );
    row(name, &[decoded, recompressed, read, fill, decoded / (read + fill)]);
}

fn load_directly(bc7: &Input) {
    let (mut ours, mut bevy) = (Server::ours(Formats::BC), Server::bevy());
    table("With BC", &["Ours", "Bevy's loader", "Ours / Bevy's"]);
    let compare = |case, [ours, bevy]: [f64; 2]| row(case, &[ours, bevy, ours / bevy]);
    let large = bc7.file(8192, 1);
    _ = [&ours, &bevy].map(|server| server.store(LARGE, &large));
    compare(
        "64 MiB of BC7 (ms)",
        race(11, Pages::Cold, [&mut || ours.load(LARGE), &mut || bevy.load(LARGE)]),
    );
    compare(
        "Its peak heap (MiB)",
        [&mut ours, &mut bevy].map(|server| peak_heap(|| server.load(LARGE))[0]),
    );

    let (names, small) =
        (Vec::from_iter((0..1000).map(|number| format!("{number}.dds"))), bc7.file(256, 9));
    names.iter().for_each(|name| _ = (ours.store(name, &small), bevy.store(name, &small)));
    compare(
        "1,000 files of 256x256 (ms)",
        race(31, Pages::Warm, [&mut || ours.load_all(&names), &mut || bevy.load_all(&names)]),
    );
}

fn heap(bc7: &Input) {
    /// What Bevy's file reader holds while a file is open.
    const READER_MIB: f64 = 8.0;
    table(
        "No BC, BC7 without mips (MiB)",
        &["Peak heap", "Output", "(Peak - reader's buffer) / output"],
    );
    for (name, mut server) in
        [("Decoded", Server::ours(Formats::NONE)), ("Recompressed", Server::phone())]
    {
        for side in [4096, 12_952] {
            server.store(LARGE, &bc7.file(side, 1));
            let [peak, output] = peak_heap(|| server.load(LARGE));
            row(&format!("{name}, {side}x{side}"), &[peak, output, (peak - READER_MIB) / output]);
        }
    }
}
