//! Tables of this crate beside what it cannot beat or means to, each row measured in one run.
//!
//! The first argument is a folder of pictures to encode; without one, it draws a picture. Any others
//! are the tables to make: `writing`, `live`, `loading`.

#[path = "../../kernels/src/detail.rs"]
mod detail;
mod inputs;
mod live;
mod loading;
mod measure;
mod peers;
mod pictures;
mod server;
mod writing;

fn main() {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let is_wanted =
        |name: &str| arguments.len() < 2 || arguments[1..].iter().any(|given| given == name);
    if is_wanted("writing") {
        let drawn = || [("photo".into(), vec![inputs::picture(1024, 1024)])].into();
        writing::run(
            &arguments.first().map_or_else(drawn, |folder| pictures::read(folder.as_ref())),
        );
    }
    if is_wanted("live") {
        live::run();
    }
    if is_wanted("loading") {
        loading::run();
    }
}
