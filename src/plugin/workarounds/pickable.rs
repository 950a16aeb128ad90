//! Finding the pickable entities [by reflection](super::reflected).

use bevy::{ecs::component::ComponentId, prelude::*};

use super::reflected::{field, find_component, variant};

#[derive(Clone)]
pub struct Picking {
    pub pickable: ComponentId,
    reflect: ReflectComponent,
    settings: Option<(ComponentId, ReflectComponent)>,
}

impl Picking {
    /// There is none in a game without sprite picking.
    pub fn find(world: &mut World) -> Option<Self> {
        let (pickable, reflect) = find_component(world, "bevy_picking::Pickable")?;
        let settings = find_component(world, "bevy_sprite::picking_backend::SpritePickingSettings");
        Some(Self { pickable, reflect, settings })
    }

    /// Whether sprites are picked by their alpha, and not by their rectangles.
    pub fn reads_alpha(&self, world: &World) -> bool {
        let mode = self.settings.as_ref().and_then(|(id, reflect)| {
            let holder = world.get_entity(world.resource_entities().get(*id)?).ok()?;
            variant(reflect.reflect(holder)?, "picking_mode")
        });
        mode != Some("BoundingBox")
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
