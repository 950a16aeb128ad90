//! Chromium's SwiftShader, the one software device with a phone's formats.
//!
//! wgpu prefers it to Mesa's device, and it crashes when it draws to a window. So only the tests
//! that need it see it, each in a process of its own.

use std::{env, process::Command, thread};

/// The Vulkan loader reads this once, and setting it within a process needs `unsafe`.
const VARIABLE: &str = "VK_ADD_DRIVER_FILES";
/// From Debian's `chromium-common`.
const DRIVER: &str = "/usr/lib/chromium/vk_swiftshader_icd.json";

/// Runs the body of a test that uses `Gpu::Phone`. Set the variable to use a driver elsewhere.
pub fn with_swiftshader(body: impl FnOnce()) {
    if env::var_os(VARIABLE).is_some() {
        return body();
    }
    let test = thread::current().name().expect("a test's thread has its name").to_owned();
    let output = Command::new(env::current_exe().unwrap())
        .args([&test, "--exact", "--include-ignored", "--show-output"])
        .env(VARIABLE, DRIVER)
        .output()
        .unwrap();
    let [report, errors] =
        [&output.stdout, &output.stderr].map(|text| String::from_utf8_lossy(text));
    println!("{report}{errors}");
    assert!(output.status.success() && report.contains("1 passed"), "{}", output.status);
}
