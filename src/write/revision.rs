//! Tells the files of this encoder from those of an earlier one.

/// Raise it with any change to the bytes that a picture becomes. The asset processor and a folder
/// run then make their files again.
pub const REVISION: u32 = 5;
