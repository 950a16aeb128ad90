//! Tells the shared source that it is built for Bevy 0.20.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-cfg=bevy_next");
}
