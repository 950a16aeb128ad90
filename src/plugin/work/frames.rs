//! Taking turns on a thread: with other jobs, and with the frames.
//!
//! In a browser, tasks run between frames on the main thread, and `yield_now` does not let a frame through. So
//! jobs count the time that they take together, and sleep until the next frame once they have had their share.

use std::{cell::Cell, sync::Mutex, time::Duration};

use bevy::{platform::time::Instant, tasks::futures_lite::future::yield_now};

use super::frame_budget::FrameBudget;
use crate::read::unpack::stream::Yielder;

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
static TIME: FrameBudget = FrameBudget::new(LEAST_SHARE);

/// When the frame began, and how much of its share the game may use up, until the first job has counted that.
static UNCOUNTED: Mutex<Option<(Instant, u64)>> = Mutex::new(None);

/// When the last frame began, and the microseconds of the two before it.
#[derive(Default)]
pub struct FrameLengths(Option<Instant>, [u64; 2]);

/// Gives the jobs their share of a new frame, and says whether any was waiting for it.
pub fn renew(FrameLengths(start, lengths): &mut FrameLengths) -> bool {
    SHARES_THREAD && {
        *lengths = [lengths[1], start.replace(Instant::now()).map_or(0, microseconds_since)];
        let least = least_share(*lengths);
        _ = UNCOUNTED.lock().map(|mut it| *it = start.zip(Some(FRAME.saturating_sub(least))));
        TIME.renew(least.max(FRAME), u64::MAX)
    }
}

fn microseconds_since(start: Instant) -> u64 {
    start.elapsed().as_micros() as u64
}

/// Where frames are slow anyway, a fixed share would make a load take minutes. One long frame changes nothing.
fn least_share([before, last]: [u64; 2]) -> u64 {
    (before.min(last) / 6).clamp(LEAST_SHARE, 100_000)
}

/// Lets a thread that is waiting for this core, such as one of a frame, run now. The system would keep
/// it waiting for several milliseconds.
///
/// Beside a thread that never sleeps, that would leave this one next to nothing. So it owes itself as much
/// time as it has given away, and stops yielding while that debt is large.
pub fn yield_core() {
    const LARGE_DEBT: Duration = Duration::from_millis(4);
    thread_local!(static REPAID_AT: Cell<Instant> = Cell::new(Instant::now()));
    if SHARES_THREAD {
        return;
    }
    let start = Instant::now();
    if REPAID_AT.get() < start + LARGE_DEBT {
        std::thread::yield_now();
        REPAID_AT.set(REPAID_AT.get().max(start) + 2 * start.elapsed());
    }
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
            if let Some((start, most)) = UNCOUNTED.lock().ok().and_then(|mut it| it.take()) {
                TIME.count(microseconds_since(start).min(most));
            }
        } else if self.since.take_if(|since| since.elapsed() > TURN).is_some() {
            yield_now().await;
        }
        self.since.get_or_insert_with(Instant::now);
    }

    fn count_time(&mut self) {
        if let Some(since) = self.since.take().filter(|_| SHARES_THREAD) {
            TIME.count(microseconds_since(since));
        }
    }
}

impl Yielder for Turn {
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
fn jobs_are_promised_more_only_of_frames_that_stay_slow() {
    let frames = [[16_667; 2], [33_333; 2], [16_667, 900_000], [120_000; 2], [5_000_000; 2]];
    assert_eq!(frames.map(least_share), [6000, 6000, 6000, 20_000, 100_000]);
}
