//! The images of lights and skies, whose need no mesh tells. Sprites, UI nodes and decals are noted with
//! their other uses, in `live/uses`.

use bevy::{
    light::{DirectionalLightTexture, PointLightTexture, Skybox, SpotLightTexture},
    pbr::Lightmap,
    prelude::*,
};

use crate::{plugin::live::Uses, read::plan::Shown};

type New<'w, 's, C> = Query<'w, 's, &'static C, Changed<C>>;

pub fn keep_whole(
    (lightmaps, skies): (New<Lightmap>, New<Skybox>),
    (maps, generated): (New<EnvironmentMapLight>, New<GeneratedEnvironmentMapLight>),
    (points, spots): (New<PointLightTexture>, New<SpotLightTexture>),
    suns: New<DirectionalLightTexture>,
    mut uses: Uses,
) {
    let images = (lightmaps.iter().map(|it| &it.image))
        .chain(skies.iter().flat_map(|it| &it.image))
        .chain(maps.iter().flat_map(|it| [&it.diffuse_map, &it.specular_map]))
        .chain(generated.iter().map(|it| &it.environment_map))
        .chain(points.iter().map(|it| &it.image))
        .chain(spots.iter().map(|it| &it.image))
        .chain(suns.iter().map(|it| &it.image));
    images.for_each(|image| uses.note(image, Shown::whole()));
}
