//! The packages for the two versions of Bevy are the same library.

use toml::{Table, Value};

use crate::support::repository;

fn manifest(path: &str) -> Table {
    std::fs::read_to_string(repository().join(path)).unwrap().parse().unwrap()
}

#[test]
fn both_manifests_have_the_same_features_and_dependencies() {
    let (mut old, new) = (manifest("Cargo.toml"), manifest("bevy-0.20/Cargo.toml"));
    for (table, name, version) in [
        ("dependencies", "bevy", "0.20.1"),
        ("dependencies", "wgpu-types", "30"),
        ("dev-dependencies", "bevy", "0.20.1"),
        ("dev-dependencies", "wgpu", "30"),
    ] {
        old[table][name]["version"] = Value::from(version);
    }
    old["dependencies"]["bevy_dds_kernels"]["path"] = Value::from("../crates/kernels");
    for table in ["features", "dependencies", "dev-dependencies", "lints"] {
        assert_eq!(old[table], new[table], "[{table}]");
    }
    for key in ["version", "edition", "license", "keywords", "categories", "metadata"] {
        assert_eq!(old["package"][key], new["package"][key], "{key}");
    }
    assert_eq!(new["lib"]["name"], old["package"]["name"], "`.meta` files store this name");
}

#[test]
fn the_writer_has_no_async_code_and_knows_of_no_threads() {
    let mut open = vec![repository().join("src/write")];
    while let Some(path) = open.pop() {
        open.extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
        let text = std::fs::read_to_string(&path).unwrap_or_default();
        for word in ["async ", "block_on", "rayon", "thread::spawn", "plugin::"] {
            assert!(!text.contains(word), "{} has `{word}`", path.display());
        }
    }
}
