//! Sharing a browser's one thread between loads and frames.
//!
//! There, tasks run between frames on the main thread, and `yield_now` does not let a frame
//! through. So loads count the time that they take together, and sleep until the next frame once
//! they have had their share.

use bevy::{platform::time::Instant, tasks::futures_lite::future::yield_now};

use super::allowance::FrameAllowance;
use crate::read::{pixels::PIECE_BYTES, unpack::stream::Pace};

/// Whether loads and frames run on the same thread.
pub const IS_SHARED: bool = cfg!(target_family = "wasm");

/// What all loads may take in a quick frame. The last step goes over it, and must end within 8 ms.
const MICROSECONDS: u64 = 6000;

/// Reading the clock is a call into JavaScript, so it waits until this much has been written.
const BYTES_PER_LOOK: usize = 4 << 10;

/// Like the thread that it stands for, it is one for the whole page.
static TIME: FrameAllowance = FrameAllowance::new(MICROSECONDS);

/// When the last frame began, and the microseconds of the two before it.
#[derive(Default)]
pub struct FrameLengths(Option<Instant>, [u64; 2]);

/// Gives the loads their share of a new frame, and says whether any was waiting for it.
pub fn renew(FrameLengths(start, lengths): &mut FrameLengths) -> bool {
    IS_SHARED && {
        let length = start.replace(Instant::now()).map_or(0, |it| it.elapsed().as_micros() as u64);
        *lengths = [lengths[1], length];
        TIME.renew(share(*lengths), u64::MAX)
    }
}

/// Where frames are slow anyway, a fixed share would make a load take minutes. One long frame changes nothing.
fn share([before, last]: [u64; 2]) -> u64 {
    (before.min(last) / 6).clamp(MICROSECONDS, 100_000)
}

/// One load's use of the thread. Where loads have threads of their own, it does nothing.
pub struct FrameBudget {
    /// The start of the time that is not yet counted, while the load is awake.
    since: Option<Instant>,
    bytes: usize,
    /// Since other loads last had the thread.
    unpacked: usize,
}

impl FrameBudget {
    /// Waits for a frame with time left.
    pub async fn wait() -> Self {
        let mut budget = Self { since: None, bytes: 0, unpacked: 0 };
        budget.give_way().await;
        budget
    }

    /// Notes a step of work, and waits for the next frame if this one's share is used up.
    pub async fn wrote(&mut self, bytes: usize) {
        self.bytes += bytes;
        if self.bytes >= BYTES_PER_LOOK {
            self.give_way().await;
        }
    }

    async fn give_way(&mut self) {
        self.bytes = 0;
        if IS_SHARED {
            self.count_time();
            TIME.wait_to_spend(0).await;
            self.since = Some(Instant::now());
        }
    }

    fn count_time(&mut self) {
        if let Some(since) = self.since.take() {
            TIME.count(since.elapsed().as_micros() as u64);
        }
    }
}

impl Pace for FrameBudget {
    const IS_STEPWISE: bool = IS_SHARED;

    async fn pause(&mut self, bytes: usize) {
        self.unpacked += bytes;
        if self.unpacked >= PIECE_BYTES && !IS_SHARED {
            self.unpacked = 0;
            yield_now().await;
        }
        self.wrote(bytes).await;
    }
}

impl Drop for FrameBudget {
    fn drop(&mut self) {
        self.count_time();
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn loads_get_more_only_of_frames_that_stay_slow() {
        let frames = [[16_667; 2], [33_333; 2], [16_667, 900_000], [120_000; 2], [5_000_000; 2]];
        assert_eq!(frames.map(super::share), [6000, 6000, 6000, 20_000, 100_000]);
    }
}
