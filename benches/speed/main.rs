//! One table of this crate beside its peers, all measured in one run.
//!
//! `cargo bench -- [FOLDER [PATTERN...]]` adds the BC files in a folder whose paths match.

#[path = "../../examples/make_assets/encode.rs"]
#[expect(dead_code, reason = "only the sample assets need mips of their own")]
mod encode;
mod inputs;
mod measure;
#[path = "../../examples/make_assets/noise.rs"]
mod noise;
mod peers;
mod server;

use std::{fs, hint::black_box};

use bevy_dds::{DdsSettings, DeviceSupport, decode_image};
use ddsfile::DxgiFormat::*;

use inputs::Input;
use measure::{Column::*, Contender, Pages, Row, peak_heap, race};
use server::Server;

const MIB: f64 = (1 << 20) as f64;

fn main() {
    let arguments: Vec<_> =
        std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let made = inputs::encoded();
    let bc7 = made.iter().find(|input| input.format == BC7_UNorm).expect("BC7 is among the inputs");
    println!("SIMD level: {:?}\n", fearless_simd::Level::new());
    measure::print_heading();

    measure::print_section("`decode_image`, 1024x1024, one thread (ms)", "Fastest peer / ours");
    let real = arguments.split_first().map(|(folder, patterns)| inputs::real(folder, patterns));
    for input in made.iter().chain(&real.unwrap_or_default()).chain(&inputs::uncompressed()) {
        decode(input);
    }

    let mut weak = Server::ours(false);
    measure::print_section("Asset server, no BC, 4096x4096 with mips (ms)", "Ours / (read + fill)");
    for input in &made {
        fall_back(&mut weak, input);
    }
    load_directly(bc7);
    heap(&mut weak, &made[0], bc7);
    scale(&mut weak, bc7);
}

fn to_plain(file: &[u8]) -> Vec<u8> {
    let image = decode_image(file, &DdsSettings::default(), &DeviceSupport::MINIMAL);
    image.expect("the input is valid").data.unwrap_or_default()
}

fn fill(len: usize) -> Vec<u8> {
    vec![black_box(1); len]
}

fn decode(input: &Input) {
    let file = input.file(1024, 1);
    let len = to_plain(&file).len();
    let mut contenders: Vec<Contender> =
        vec![(Ours, Box::new(|| to_plain(&file))), (Fill, Box::new(|| fill(len)))];
    contenders.extend(peers::decoders(input.format, 1024, &input.blocks));
    let row = race(41, Pages::Warm, contenders);
    let fastest = [Dds, Bcdec, BlockCompression]
        .into_iter()
        .filter_map(|peer| row.get(peer))
        .fold(f64::MAX, f64::min);
    row.print(&input.name, fastest / row[Ours]);
}

fn fall_back(server: &mut Server, input: &Input) {
    let path = server.store("large.dds", &input.file(4096, 13));
    let len = server.load("large.dds").len();
    let row = race(
        11,
        Pages::Cold,
        vec![
            (Ours, Box::new(|| server.load("large.dds"))),
            (Read, Box::new(|| fs::read(&path).unwrap())),
            (Fill, Box::new(|| fill(len))),
        ],
    );
    row.print(&input.name, row[Ours] / (row[Read] + row[Fill]));
}

fn load_directly(bc7: &Input) {
    let (mut ours, mut bevy) = (Server::ours(true), Server::bevy());
    measure::print_section("Asset server, with BC (ms)", "");
    let large = bc7.file(8192, 1);
    bevy.store("large.dds", &large);
    let path = ours.store("large.dds", &large);
    let row = race(
        11,
        Pages::Cold,
        vec![
            (Ours, Box::new(|| ours.load("large.dds"))),
            (Bevy, Box::new(|| bevy.load("large.dds"))),
            (Read, Box::new(|| fs::read(&path).unwrap())),
        ],
    );
    row.print("64 MiB of BC7; ours / read", row[Ours] / row[Read]);

    let names: Vec<_> = (0..1000).map(|number| format!("{number}.dds")).collect();
    for (side, mips) in [(64, 7), (256, 9)] {
        let small = bc7.file(side, mips);
        names.iter().for_each(|name| _ = (ours.store(name, &small), bevy.store(name, &small)));
        let row = race(
            61,
            Pages::Warm,
            vec![
                (Ours, Box::new(|| ours.load_all(&names))),
                (Bevy, Box::new(|| bevy.load_all(&names))),
            ],
        );
        row.print(&format!("1,000 files of {side}x{side}; ours / Bevy"), row[Ours] / row[Bevy]);
    }
}

fn heap(weak: &mut Server, bc1: &Input, bc7: &Input) {
    let (mut ours, mut bevy) = (Server::ours(true), Server::bevy());
    measure::print_section("Peak heap, asset server (MiB)", "");
    let file = bc7.file(8192, 1);
    ours.store("large.dds", &file);
    bevy.store("large.dds", &file);
    let embedded = [ours.embed(file.clone()), bevy.embed(file.clone())];
    for (source, [our_path, bevy_path]) in [("a file", ["large.dds"; 2]), ("memory", embedded)] {
        let row = Row::from([
            (Ours, peak_heap(|| ours.load(our_path)).0),
            (Bevy, peak_heap(|| bevy.load(bevy_path)).0),
        ]);
        row.print(&format!("64 MiB of BC7 from {source}; ours / output"), row[Ours] / 64.0);
    }
    for (name, input) in [("BC1", bc1), ("BC7", bc7)] {
        let file = input.file(4096, 13);
        weak.store("large.dds", &file);
        let (peak, output) = peak_heap(|| weak.load("large.dds"));
        let both = (file.len() + output) as f64 / MIB;
        Row::from([(Ours, peak)]).print(
            &format!("{name} decoded, 4096x4096 with mips; ours / (input + output)"),
            peak / both,
        );
    }
}

/// Both outputs are so large that the allocator maps fresh pages for them.
fn scale(server: &mut Server, bc7: &Input) {
    measure::print_section("Ten times the texels: BC7 decoded, asset server", "Large / small");
    let [small, large] = [4096, 12_952].map(|side| {
        server.store("large.dds", &bc7.file(side, 1));
        let time = race(7, Pages::Cold, vec![(Ours, Box::new(|| server.load("large.dds")))])[Ours];
        [time, peak_heap(|| server.load("large.dds")).0]
    });
    for (i, what) in ["time (ms)", "peak heap (MiB)"].into_iter().enumerate() {
        Row::from([(Ours, large[i])])
            .print(&format!("12952x12952 against 4096x4096, {what}"), large[i] / small[i]);
    }
}
