//! A folder of results, each a DDS file that is named by a hash of all that it was made from.
//!
//! Three reserved words of the header say that a file is the cache's and hold a checksum. A file that
//! fails that is made again, and one without the signature is never removed.

use std::{
    fs,
    io::{self, Read},
    ops::Range,
    path::{Path, PathBuf},
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, SystemTime},
};

use bevy::log::warn;

use super::Compressed;
use crate::{
    hash::Digest,
    read::{
        header::{self, Header},
        pixels,
    },
    write::disk,
};

/// `BVC`, then `L` if the file is to be loaded as linear and else `-`.
const SIGNATURE: Range<usize> = 52..56;
const CHECKSUM: Range<usize> = 56..64;

pub struct Cache {
    folder: PathBuf,
    limit: u64,
    /// How many more bytes may be written before the folder is counted again.
    room: Mutex<u64>,
    has_warned: AtomicBool,
}

/// The checksum of a file in two parts, wherever it is cut after the checksum.
fn checksum(key: Digest, start: &[u8], rest: &[u8]) -> Option<[u8; 8]> {
    let mut after = crc32fast::Hasher::new();
    [start.get(CHECKSUM.end..)?, rest].into_iter().for_each(|part| after.update(part));
    Digest::of(&[&key.bytes(), &start[..CHECKSUM.start], &after.finalize().to_le_bytes()])
        .bytes()
        .first_chunk()
        .copied()
}

impl Cache {
    pub fn new(folder: PathBuf, limit: u64) -> Self {
        Self { folder, limit, room: Mutex::new(0), has_warned: AtomicBool::new(false) }
    }

    fn path_of(&self, key: Digest) -> PathBuf {
        self.folder.join(format!("{key}.dds"))
    }

    /// Reads the data straight into the buffer that the image will own.
    pub fn get(&self, key: Digest) -> Option<Compressed> {
        let (path, mut start) = (self.path_of(key), Vec::with_capacity(header::MAX_BYTES));
        let mut file = fs::File::open(&path).ok()?;
        (&mut file).take(header::MAX_BYTES as u64).read_to_end(&mut start).ok()?;
        let (header, status) = (Header::read(&start).ok()?, file.metadata().ok()?);
        let len = usize::try_from(status.len()).ok()?.checked_sub(header.len)?;
        let mut data = pixels::with_capacity(len).ok()?;
        data.extend(start.drain(header.len..));
        file.read_to_end(&mut data).ok()?;
        checksum(key, &start, &data).filter(|sum| *sum == start[CHECKSUM])?;
        // It then counts as new. That is a write to the disk, and so is not done for every use.
        let age = status.modified().ok().and_then(|time| time.elapsed().ok());
        if age.is_none_or(|age| age > Duration::from_secs(60)) {
            let opened = fs::File::options().write(true).open(path);
            _ = opened.and_then(|it| it.set_modified(SystemTime::now()));
        }
        Some(Compressed {
            header,
            data,
            is_linear: start[SIGNATURE.end - 1] == b'L',
            cache_key: Some(key),
        })
    }

    /// Says whether the file was written. A failure costs only the next run's time, and is told once.
    pub fn put(&self, key: Digest, file: &mut [u8], is_linear: bool) -> bool {
        file[SIGNATURE].copy_from_slice(if is_linear { b"BVCL" } else { b"BVC-" });
        let sum = checksum(key, file, &[]).unwrap_or_default();
        file[CHECKSUM].copy_from_slice(&sum);
        let len = file.len() as u64;
        let written =
            if len <= self.limit { disk::write(&self.path_of(key), &*file) } else { Ok(()) };
        let is_written = len <= self.limit && written.is_ok();
        if let Err(error) = written.and_then(|()| self.count(len))
            && !self.has_warned.swap(true, Relaxed)
        {
            warn!(
                "the texture cache {} cannot be written, so pictures are compressed anew in every run: {error}",
                self.folder.display()
            );
        }
        is_written
    }

    /// Removes the oldest files, if those just written may have brought the folder over its limit.
    fn count(&self, written: u64) -> io::Result<()> {
        let mut room = self.room.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(left) = room.checked_sub(written) {
            *room = left;
            return Ok(());
        }
        let mut files = Vec::new();
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let (path, Ok(status)) = (entry.path(), entry.metadata()) else { continue };
            if disk::is_abandoned(&path) {
                disk::remove(&path)?;
            } else if has_our_name(&path) {
                files.push((status.modified()?, status.len(), path));
            }
        }
        files.sort();
        let mut total: u64 = files.iter().map(|file| file.1).sum();
        // Some room is made, so that a full cache is not counted after every file.
        let goal = if total > self.limit { self.limit - self.limit / 16 } else { total };
        for (_, len, path) in files {
            if total > goal {
                total -= len;
                has_our_signature(&path).then(|| disk::remove(&path)).transpose()?;
            }
        }
        // Other games may be writing too.
        *room = (self.limit - total).min(self.limit / 16);
        Ok(())
    }
}

fn has_our_name(path: &Path) -> bool {
    let key = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".dds"));
    key.is_some_and(|key| key.len() == 32 && key.bytes().all(|digit| digit.is_ascii_hexdigit()))
}

fn has_our_signature(path: &Path) -> bool {
    let mut start = [0; SIGNATURE.end];
    fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start[SIGNATURE].starts_with(b"BVC")
}
