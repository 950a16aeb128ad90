//! Reading the start of a file without reading all of it.
//!
//! From its first read on, Bevy's file reader goes on by itself for up to 8 MiB, until it is told to seek. A load
//! that sleeps meanwhile wakes up behind all other loads, and by then the whole file has been read.

use std::{pin::pin, time::Duration};

use bevy::{platform::time::Instant, tasks::futures_lite::future::poll_once};

/// A disk that takes longer than this would keep the thread from other loads.
const LONGEST_WAIT: Duration = Duration::from_micros(500);

/// Stays on the thread while `read` is about to end. The caller must seek before it awaits anything else.
pub async fn without_sleeping<T>(read: impl Future<Output = T>) -> T {
    let (mut read, start) = (pin!(read), Instant::now());
    while !cfg!(target_family = "wasm") && start.elapsed() < LONGEST_WAIT {
        match poll_once(&mut read).await {
            Some(result) => return result,
            None => std::thread::yield_now(),
        }
    }
    read.await
}
