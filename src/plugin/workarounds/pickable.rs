//! Finding the pickable entities without depending on Bevy's picking, so that a game without it pays nothing.
//!
//! This relies on the component `Pickable` being registered for reflection under its path, as Bevy's
//! feature `reflect_auto_register` does, and on the names of its fields and of the picking mode.

use bevy::{ecs::component::ComponentId, prelude::*, reflect::ReflectRef};

#[derive(Clone)]
pub struct Picking {
    pub pickable: ComponentId,
    reflect: ReflectComponent,
    settings: Option<(ComponentId, ReflectComponent)>,
}

fn find(world: &mut World, path: &str) -> Option<(ComponentId, ReflectComponent)> {
    let types = world.get_resource::<AppTypeRegistry>()?;
    let reflect = types.read().get_with_type_path(path)?.data::<ReflectComponent>()?.clone();
    Some((reflect.register_component(world), reflect))
}

fn field<'a>(value: &'a dyn Reflect, name: &str) -> Option<&'a dyn PartialReflect> {
    value.reflect_ref().as_struct().ok()?.field(name)
}

impl Picking {
    /// There is none in a game without sprite picking.
    pub fn find(world: &mut World) -> Option<Self> {
        let (pickable, reflect) = find(world, "bevy_picking::Pickable")?;
        let settings = find(world, "bevy_sprite::picking_backend::SpritePickingSettings");
        Some(Self { pickable, reflect, settings })
    }

    /// Whether sprites are picked by their alpha, and not by their rectangles.
    pub fn reads_alpha(&self, world: &World) -> bool {
        let mode = self.settings.as_ref().and_then(|(id, reflect)| {
            let holder = world.get_entity(world.resource_entities().get(*id)?).ok()?;
            field(reflect.reflect(holder)?, "picking_mode")
        });
        !mode.is_some_and(|mode| matches!(mode.reflect_ref(), ReflectRef::Enum(it) if it.variant_name() == "BoundingBox"))
    }

    /// Whether an entity's `Pickable` is any other than `Pickable::IGNORE`.
    pub fn takes_part(&self, entity: EntityRef) -> bool {
        self.reflect.reflect(entity).is_some_and(|pickable| {
            ["is_hoverable", "should_block_lower"].iter().any(|name| {
                field(pickable, name).and_then(|it| it.try_downcast_ref()) != Some(&false)
            })
        })
    }
}
