//! Tables of this crate beside what it cannot beat or means to, each row measured in one run.
//!
//! The first argument is a folder of pictures to encode; without one, it draws a picture. Any others
//! are the tables to make: `writing`, `live`, `importing`, `loading`, `packed`, `compress`, `documents`, `streaming`, `frames`, and `models`, which are
//! those in the folder of that name beside the pictures.

mod compress;
#[path = "../../kernels/src/detail.rs"]
mod detail;
mod importing;
mod inputs;
mod live;
mod loading;
mod measure;
mod models;
mod packed;
mod peers;
mod pictures;
mod server;
mod streaming;
mod writing;

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let is_wanted =
        |name: &str| arguments.len() < 2 || arguments[1..].iter().any(|given| given == name);
    let folder = arguments.first().map(std::path::Path::new);
    let drawn = || [("photo".into(), vec![inputs::picture(1024, 1024)])].into();
    let pictures = folder.map_or_else(drawn, pictures::read);
    if is_wanted("writing") {
        writing::run(&pictures);
    }
    if is_wanted("live") {
        live::run();
    }
    if is_wanted("importing") {
        importing::run();
    }
    if is_wanted("loading") {
        loading::run();
    }
    if is_wanted("packed") {
        packed::run(&pictures, folder);
    }
    if is_wanted("compress") {
        compress::run(&pictures, folder.map(|it| it.with_file_name("models")).as_deref());
    }
    if is_wanted("streaming") || is_wanted("frames") {
        streaming::run(is_wanted);
    }
    if is_wanted("documents") {
        models::many_pictures();
    }
    if let Some(folder) = folder.filter(|_| is_wanted("models")) {
        models::run(&folder.with_file_name("models"));
    }
}
