//! Everything that any test has logged. Tests tell their own lines by the names of their files.

use std::{
    io,
    sync::{Mutex, Once},
};

use bevy::log::tracing_subscriber::fmt;

static TEXT: Mutex<String> = Mutex::new(String::new());

struct Recorder;

impl io::Write for Recorder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let text = String::from_utf8_lossy(bytes).replace(std::path::MAIN_SEPARATOR, "/");
        TEXT.lock().unwrap().push_str(&text);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn record() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        fmt()
            .with_env_filter("warn,bevy_dds=debug")
            .with_ansi(false)
            .with_writer(|| Recorder)
            .init()
    });
}

pub fn about(topic: &str) -> Vec<String> {
    TEXT.lock().unwrap().lines().filter(|line| line.contains(topic)).map(String::from).collect()
}
