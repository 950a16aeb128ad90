//! Tables of this crate beside what it cannot beat or means to, each row measured in one run.
//!
//! The arguments are pictures to encode. Without any, it draws one.

#[path = "../../kernels/src/detail.rs"]
mod detail;
mod inputs;
mod live;
mod loading;
mod measure;
mod server;
mod writing;

fn main() {
    let read =
        |path| bevy_dds::read_picture(&std::fs::read(path).unwrap(), &Default::default()).unwrap();
    let mut pictures: Vec<_> = std::env::args_os().skip(1).map(read).collect();
    if pictures.is_empty() {
        pictures.push(inputs::picture(1024, 1024));
    }
    writing::run(&pictures);
    live::run();
    loading::run();
}
