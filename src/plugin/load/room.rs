//! Room in the streaming budget for textures that are loading for the first time.
//!
//! Such a load claims its bytes. Streaming takes all claims off the budget, and lets a load end once other
//! textures have shrunk enough.

use std::{
    future::poll_fn,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    task::{Poll, Waker},
};

#[derive(Clone, Default)]
pub struct Room(Arc<Mutex<Account>>);

#[derive(Default)]
struct Account {
    /// The bytes of all claims, and of those whose loads were let through.
    claimed: u64,
    admitted: u64,
    /// What the loaded textures leave of the budget. Absent while none of them could shrink.
    spare: Option<u64>,
    waiting: Vec<Waker>,
}

/// It counts until it is dropped.
pub struct Claim {
    room: Room,
    pub bytes: u64,
    is_admitted: bool,
}

impl Room {
    fn account(&self) -> MutexGuard<'_, Account> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub async fn claim(&self, bytes: u64) -> Claim {
        self.account().claimed += bytes;
        let mut claim = Claim { room: self.clone(), bytes, is_admitted: false };
        poll_fn(|context| {
            let mut account = self.account();
            if account.spare.is_some_and(|spare| account.admitted + bytes > spare) {
                account.waiting.push(context.waker().clone());
                return Poll::Pending;
            }
            account.admitted += bytes;
            Poll::Ready(())
        })
        .await;
        claim.is_admitted = true;
        claim
    }

    pub fn claimed(&self) -> u64 {
        self.account().claimed
    }

    /// `share_out` gets the bytes that are claimed, and returns what is spare. Meanwhile no load is let through.
    pub fn update(&self, share_out: impl FnOnce(u64) -> Option<u64>) {
        let mut account = self.account();
        account.spare = share_out(account.claimed);
        let waiting = std::mem::take(&mut account.waiting);
        drop(account);
        waiting.into_iter().for_each(Waker::wake);
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut account = self.room.account();
        account.claimed -= self.bytes;
        account.admitted -= if self.is_admitted { self.bytes } else { 0 };
    }
}
