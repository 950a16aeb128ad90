//! Claiming file extensions from Bevy's own loaders, whatever the order of the plugins.
//!
//! This relies on the last loader that is registered or preregistered for an extension getting it.

use std::marker::PhantomData;

use bevy::{
    log::tracing::subscriber::{NoSubscriber, with_default},
    prelude::*,
};

/// Claims extensions as soon as the resource `R` is there, which may be now.
pub fn claim_once_added<R: Resource>(app: &mut App, claim: fn(&AssetServer)) {
    /// Removed on first use, because Bevy takes resources out and adds them again as it runs.
    #[derive(Resource)]
    struct Claim<R>(fn(&AssetServer), PhantomData<R>);

    fn run<R: Resource>(world: &mut World) {
        if let Some((Claim::<R>(claim, _), server)) =
            world.remove_resource().zip(world.get_resource())
        {
            without_warnings(|| claim(server));
        }
    }
    let world = app.insert_resource(Claim::<R>(claim, PhantomData)).world_mut();
    if world.contains_resource::<R>() {
        return run::<R>(world);
    }
    world
        .register_component_hooks::<R>()
        .try_on_add(|mut world, _| world.commands().queue(run::<R>));
}

/// Taking over an extension makes Bevy warn that its files now need a `.meta`. They do not.
pub fn without_warnings(register: impl FnOnce()) {
    with_default(NoSubscriber::default(), register);
}
