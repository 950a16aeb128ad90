//! How the writer offers its work. Which threads run it, and when, is up to the caller.

use super::EncodeError;

/// A part of some work that any thread may run, as a rule in a few milliseconds.
pub type Piece<'a> = Box<dyn FnOnce() -> Result<(), EncodeError> + Send + 'a>;

/// Work in rounds. The pieces of one round may run in any order, and all must have run before the next.
pub trait Work {
    type Output;

    /// The pieces of the next round, until there are no more rounds.
    fn next_round(&mut self) -> Result<Option<Vec<Piece<'_>>>, EncodeError>;

    fn finish(self) -> Result<Self::Output, EncodeError>;
}

/// A piece for each chunk of `dst`, which calls `fill` with the chunk's number.
pub fn for_chunks<'a, T: Send>(
    dst: &'a mut [T],
    len: usize,
    fill: impl Fn(usize, &mut [T]) + Copy + Send + 'a,
) -> impl Iterator<Item = Piece<'a>> {
    dst.chunks_mut(len).enumerate().map(move |(number, chunk)| -> Piece {
        Box::new(move || {
            fill(number, chunk);
            Ok(())
        })
    })
}
