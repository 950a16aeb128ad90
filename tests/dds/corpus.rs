//! Real files, from the folder that `BEVY_DDS_CORPUS` names. `docs/testing.md` has its format.

use std::{env, fs, path::PathBuf};

use crate::support::{
    expected::{Verdict, check_lines},
    *,
};

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_full_device() {
    check_corpus(Gpu::Full);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_a_weak_device() {
    check_corpus(Gpu::Weak);
}

#[test]
#[ignore = "needs a corpus in BEVY_DDS_CORPUS"]
fn every_line_holds_on_gl() {
    check_corpus(Gpu::Gl);
}

fn corpus() -> PathBuf {
    let folder = env::var_os("BEVY_DDS_CORPUS").expect("BEVY_DDS_CORPUS names a folder");
    PathBuf::from(folder).canonicalize().unwrap()
}

fn check_corpus(gpu: Gpu) {
    let folder = corpus();
    let lines = fs::read_to_string(folder.join("expected.jsonl")).unwrap();
    let mut game = Game::build(|app, _| {
        app.add_plugins((gpu.plugins(&folder), bevy_dds::DdsPlugin));
        check_lines(app, &lines);
    });
    let Verdict { held, faults, has_bc, .. } = game.verdict();
    assert!(faults.is_empty(), "{} lines fail:\n{}", faults.len(), faults.join("\n"));
    assert_eq!((*held, *has_bc), (lines.lines().count(), gpu != Gpu::Weak));
    println!("{held} lines hold on {gpu:?}");
}
