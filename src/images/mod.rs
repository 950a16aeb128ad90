//! Plain functions on an `Image`'s blocks, for a game's own loaders and tools.

mod adapt;
mod alpha;
mod array;
mod widen;

pub use adapt::adapt_image;
pub use alpha::{AlphaUse, alpha_of};
pub use array::make_array;
