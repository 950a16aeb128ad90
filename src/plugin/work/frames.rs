//! Taking turns on a thread: with other jobs, and in a browser with the frames.
//!
//! There, tasks run between frames on the main thread, and `yield_now` does not let a frame through. So
//! jobs count the time that they take together, and sleep until the next frame once they have had their share.

use std::time::Duration;

use bevy::{platform::time::Instant, prelude::Resource, tasks::futures_lite::future::yield_now};

use super::allowance::FrameAllowance;
use crate::read::unpack::stream::Pace;

/// Whether jobs and frames run on the same thread.
pub const SHARES_THREAD: bool = cfg!(target_family = "wasm");

/// How long a job keeps a thread while others may be waiting for it.
const TURN: Duration = Duration::from_millis(2);

/// The microseconds that all jobs get in any frame.
const LEAST_SHARE: u64 = 6000;
/// They also get what the game leaves of this many, so that the last piece ends within a frame of 60 Hz.
const FRAME: u64 = 12_500;

/// Reading the clock is a call into JavaScript, so it waits until this much has been written.
const BYTES_PER_LOOK: usize = 4 << 10;

/// Like the thread that it stands for, it is one for the whole page.
static TIME: FrameAllowance = FrameAllowance::new(LEAST_SHARE);

/// When the frame began, and the microseconds of the two before it.
#[derive(Resource, Default)]
pub struct FrameLengths(Option<Instant>, [u64; 2]);

impl FrameLengths {
    pub fn begin_frame(&mut self) {
        self.1 = [self.1[1], self.so_far()];
        self.0 = Some(Instant::now());
    }

    fn so_far(&self) -> u64 {
        self.0.map_or(0, |start| start.elapsed().as_micros() as u64)
    }

    /// Gives the jobs their share at the end of a frame, and says whether any was waiting for it.
    pub fn end_frame(&self) -> bool {
        SHARES_THREAD && TIME.renew(share(self.1, self.so_far()), u64::MAX)
    }
}

/// Where frames are slow anyway, a fixed share would make a load take minutes. One long frame changes nothing.
fn share([before, last]: [u64; 2], used: u64) -> u64 {
    (before.min(last) / 6).max(FRAME.saturating_sub(used)).clamp(LEAST_SHARE, 100_000)
}

/// One job's or load's use of its thread.
pub struct Turn {
    /// The start of the time that is not yet counted, while the job is awake.
    since: Option<Instant>,
    bytes: usize,
}

impl Turn {
    /// In a browser, it waits for a frame with time left.
    pub async fn wait() -> Self {
        let mut turn = Self { since: None, bytes: 0 };
        turn.end_if_over().await;
        turn
    }

    /// Lets others have the thread, if this turn is used up.
    pub async fn end_if_over(&mut self) {
        self.bytes = 0;
        if SHARES_THREAD {
            self.count_time();
            TIME.wait_to_spend(0).await;
        } else if self.since.take_if(|since| since.elapsed() > TURN).is_some() {
            yield_now().await;
        }
        self.since.get_or_insert_with(Instant::now);
    }

    fn count_time(&mut self) {
        if let Some(since) = self.since.take().filter(|_| SHARES_THREAD) {
            TIME.count(since.elapsed().as_micros() as u64);
        }
    }
}

impl Pace for Turn {
    async fn pause(&mut self, bytes: usize) {
        self.bytes += bytes;
        if self.bytes >= BYTES_PER_LOOK {
            self.end_if_over().await;
        }
    }
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.count_time();
    }
}

#[test]
fn jobs_get_what_a_frame_leaves_and_more_only_of_frames_that_stay_slow() {
    assert_eq!([500, 5000, 9000].map(|used| share([16_667; 2], used)), [12_000, 7500, 6000]);
    let frames = [[33_333; 2], [16_667, 900_000], [120_000; 2], [5_000_000; 2]];
    assert_eq!(frames.map(|lengths| share(lengths, 16_000)), [6000, 6000, 20_000, 100_000]);
}
