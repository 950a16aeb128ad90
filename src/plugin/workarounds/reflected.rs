//! Reading the components of parts of Bevy that this crate does not depend on, so that a game without
//! those parts pays nothing.
//!
//! This relies on each being registered for reflection under its path, as Bevy's feature
//! `reflect_auto_register` does, and on the names of their fields and variants.

use bevy::{ecs::component::ComponentId, prelude::*, reflect::ReflectRef};

pub fn find_component(world: &mut World, path: &str) -> Option<(ComponentId, ReflectComponent)> {
    let types = world.get_resource::<AppTypeRegistry>()?;
    let reflect = types.read().get_with_type_path(path)?.data::<ReflectComponent>()?.clone();
    Some((reflect.register_component(world), reflect))
}

pub fn field<'a>(value: &'a dyn Reflect, name: &str) -> Option<&'a dyn PartialReflect> {
    value.reflect_ref().as_struct().ok()?.field(name)
}

/// The name of the variant that a field has.
pub fn variant<'a>(value: &'a dyn Reflect, name: &str) -> Option<&'a str> {
    match field(value, name)?.reflect_ref() {
        ReflectRef::Enum(field) => Some(field.variant_name()),
        _ => None,
    }
}
