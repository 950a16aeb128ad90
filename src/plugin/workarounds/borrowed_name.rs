//! A loader that answers to another type's name.
//!
//! This relies on Bevy finding the loader of a `.meta` file by `TypePath::type_path`, on a later
//! loader taking that name over from an earlier one, and on the processor storing that name.

use std::marker::PhantomData;

use bevy::prelude::*;

#[derive(Deref)]
pub struct NamedAs<Name, Loader> {
    #[deref]
    loader: Loader,
    name: PhantomData<Name>,
}

impl<Name, Loader> NamedAs<Name, Loader> {
    pub fn new(loader: Loader) -> Self {
        Self { loader, name: PhantomData }
    }
}

impl<Name: TypePath, Loader: 'static> TypePath for NamedAs<Name, Loader> {
    fn type_path() -> &'static str {
        Name::type_path()
    }

    fn short_type_path() -> &'static str {
        Name::short_type_path()
    }
}
