//! Finding out whether anything else holds an asset's handle.
//!
//! This relies on the clones of a strong handle sharing one `Arc`, on the asset server keeping none of
//! them, and on a `LoadContext` keeping one for each labelled asset.

use std::sync::Arc;

use bevy::{asset::LoadContext, prelude::*};

/// How many clones of the handle there are, unless it is one that keeps nothing alive.
pub fn count<A: Asset>(handle: &Handle<A>) -> Option<usize> {
    match handle {
        Handle::Strong(shared) => Some(Arc::strong_count(shared)),
        Handle::Uuid(..) => None,
    }
}

/// Whether a labelled asset of this load has a handle besides the context's own.
pub fn is_held_elsewhere<A: Asset>(context: &mut LoadContext, label: String) -> bool {
    count(&context.get_label_handle::<A>(label)).is_none_or(|count| count > 2)
}
