//! Writing a file so that no reader ever finds a part of it, however many programs write at once.

use std::{
    fs,
    io::{self, ErrorKind, Read},
    path::Path,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
    time::Duration,
};

const TEMPORARY: [&str; 2] = [".bevy-dds-", ".part"];

/// Whether it is a temporary file so old that its writer must have been killed.
pub fn is_abandoned(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let age = || fs::metadata(path).ok()?.modified().ok()?.elapsed().ok();
    name.starts_with(TEMPORARY[0])
        && name.ends_with(TEMPORARY[1])
        && age().is_some_and(|age| age > Duration::from_secs(3600))
}

/// Writes a temporary file beside `path`, and then renames it.
pub fn write(path: &Path, mut content: impl Read) -> io::Result<()> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    let (part, mut file) = loop {
        let [start, end] = TEMPORARY;
        let part = path.with_file_name(format!(
            "{start}{}-{}{end}",
            std::process::id(),
            COUNT.fetch_add(1, Relaxed)
        ));
        match fs::File::create_new(&part) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            file => break (part, file?),
        }
    };
    let copied = io::copy(&mut content, &mut file);
    drop(file);
    copied
        .and_then(|_| patiently(|| fs::rename(&part, path)))
        .inspect_err(|_| _ = fs::remove_file(&part))
}

/// A file that another program has removed already is no error.
pub fn remove(path: &Path) -> io::Result<()> {
    match patiently(|| fs::remove_file(path)) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        result => result,
    }
}

/// Windows may refuse to replace or remove a file while a game, a virus scanner or another run has it
/// open, which is seldom for long. So this tries for about a second.
fn patiently(change: impl Fn() -> io::Result<()>) -> io::Result<()> {
    const SHARING_VIOLATION: i32 = 32;
    let is_busy = |error: &io::Error| {
        cfg!(windows)
            && (error.kind() == ErrorKind::PermissionDenied
                || error.raw_os_error() == Some(SHARING_VIOLATION))
    };
    for milliseconds in (0..10).map(|attempt| 1 << attempt) {
        match change() {
            Err(error) if is_busy(&error) => {
                std::thread::sleep(Duration::from_millis(milliseconds))
            }
            result => return result,
        }
    }
    change().map_err(|error| {
        io::Error::new(
            error.kind(),
            format!("{error}; if another program has the file open, close that"),
        )
    })
}
