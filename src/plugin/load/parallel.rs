//! Converting the pieces of one image on a task pool, straight into their places.

use std::{
    collections::VecDeque,
    sync::{Arc, Mutex},
};

use bevy::tasks::{Task, TaskPool, futures_lite::future::yield_now};
use bytes::{Bytes, BytesMut};

use crate::{
    kernels::Converter,
    read::{
        pixels,
        pixels::{PIECE_BYTES, Piece},
    },
};

/// Each batch owns its part of the output, so no thread has to block as it would in a scope.
pub struct ParallelConversion<'a> {
    pool: &'a TaskPool,
    converter: Arc<Converter>,
    /// The output, in three parts.
    converted: BytesMut,
    running: VecDeque<Handed>,
    unconverted: BytesMut,
}

struct Batch {
    pieces: Vec<Piece>,
    stored: Vec<u8>,
    output: BytesMut,
}

/// A batch that was handed to the pool. Whoever gets to it first takes it out and converts it, so
/// that a load goes on even while a game's long jobs hold every thread.
struct Handed {
    batch: Arc<Mutex<Option<Batch>>>,
    task: Task<Option<Batch>>,
}

fn take_and_convert(batch: &Mutex<Option<Batch>>, converter: &Converter) -> Option<Batch> {
    let mut batch = batch.lock().ok()?.take()?;
    pixels::convert(converter, &batch.pieces, &batch.stored, &mut batch.output);
    Some(batch)
}

impl<'a> ParallelConversion<'a> {
    pub fn new(pool: &'a TaskPool, converter: &Converter, output: Vec<u8>) -> Self {
        let mut unconverted = BytesMut::from(Bytes::from(output));
        let (converter, converted) = (Arc::new(converter.clone()), unconverted.split_to(0));
        Self { pool, converter, converted, running: VecDeque::new(), unconverted }
    }

    /// Starts on the next pieces, whose bytes are in `stored`. Once enough are under way to keep
    /// the pool busy, this waits for the oldest, and returns its buffer for use again.
    pub async fn push(&mut self, pieces: Vec<Piece>, stored: Vec<u8>) -> Vec<u8> {
        let output = self.unconverted.split_to(pieces.iter().map(|piece| piece.output_len).sum());
        let batch = Arc::new(Mutex::new(Some(Batch { pieces, stored, output })));
        let (shared, converter) = (batch.clone(), self.converter.clone());
        let task = self.pool.spawn(async move { take_and_convert(&shared, &converter) });
        self.running.push_back(Handed { batch, task });
        if self.running.len() <= self.pool.thread_num() + 1 {
            return Vec::new();
        }
        self.finish_oldest().await.unwrap_or_default()
    }

    pub async fn finish(mut self) -> Vec<u8> {
        while self.finish_oldest().await.is_some() {}
        // With no other part left alive, the buffer changes hands without being copied.
        drop(self.unconverted);
        self.converted.into()
    }

    async fn finish_oldest(&mut self) -> Option<Vec<u8>> {
        let Handed { batch, task } = self.running.pop_front()?;
        let batch = match take_and_convert(&batch, &self.converter) {
            Some(batch) => {
                // Lets the other loads on this thread go first.
                yield_now().await;
                batch
            }
            None => task.await?,
        };
        self.converted.unsplit(batch.output);
        Some(batch.stored)
    }
}

/// Gathers small pieces, such as low mips, until they are worth a task.
pub fn batches(pieces: impl Iterator<Item = Piece>) -> impl Iterator<Item = Vec<Piece>> {
    let mut pieces = pieces.fuse();
    std::iter::from_fn(move || {
        let (mut batch, mut bytes) = (Vec::new(), 0);
        while bytes < PIECE_BYTES / 2
            && let Some(piece) = pieces.next()
        {
            bytes += piece.cost();
            batch.push(piece);
        }
        (bytes > 0).then_some(batch)
    })
}
