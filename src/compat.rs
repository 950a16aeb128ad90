//! All that differs between Bevy 0.19 and 0.20. The package in `bevy-0.20/` sets `bevy_next`.

#[cfg(feature = "pbr")]
use std::borrow::Cow;

#[cfg(feature = "gltf")]
use bevy::gltf::{GltfLoader, GltfPlugin, extensions::GltfExtensionHandlers};
#[cfg(feature = "sprite")]
use bevy::sprite_render::AlphaMode2d;
#[cfg(all(feature = "sprite", not(bevy_next)))]
pub use bevy::sprite_render::SpriteMaterial;
#[cfg(all(feature = "sprite", bevy_next))]
pub use bevy::sprite_render::SpriteMeshMaterial as SpriteMaterial;
use bevy::{
    asset::{UntypedHandle, meta::MetaTransform},
    image::ImageLoaderSettings,
};
#[cfg(feature = "pbr")]
use bevy::{
    ecs::system::SystemParamItem,
    mesh::{Mesh, VertexAttributeValues},
    render::{
        render_resource::{AsBindGroup, AsBindGroupError, BindGroupLayout, TextureViewId},
        renderer::RenderDevice,
    },
};

/// How the load that returned this handle changed its loader's settings.
#[cfg(not(bevy_next))]
pub fn settings_of_load(handle: &UntypedHandle) -> Option<&MetaTransform> {
    handle.meta_transform()
}

/// The server keeps that to itself.
#[cfg(bevy_next)]
pub fn settings_of_load(_: &UntypedHandle) -> Option<&MetaTransform> {
    None
}

/// Whether a grey picture is to load as one channel, or as two with its alpha.
#[cfg(bevy_next)]
pub fn keeps_grey_channels(settings: &ImageLoaderSettings) -> bool {
    !settings.expand_grayscale
        || settings.texture_format.is_some_and(|format| format.components() <= 2)
}

#[cfg(not(bevy_next))]
pub fn keeps_grey_channels(_: &ImageLoaderSettings) -> bool {
    false
}

/// Bevy's loader as `plugin` sets it up, but for what the device decides.
#[cfg(feature = "gltf")]
pub fn gltf_loader(plugin: &GltfPlugin, extensions: &GltfExtensionHandlers) -> GltfLoader {
    GltfLoader {
        supported_compressed_formats: bevy::image::CompressedImageFormats::NONE,
        custom_vertex_attributes: plugin.custom_vertex_attributes.clone(),
        default_sampler: Default::default(),
        default_convert_coordinates: plugin.convert_coordinates,
        extensions: extensions.0.clone(),
        default_skinned_mesh_bounds_policy: plugin.skinned_mesh_bounds_policy,
        #[cfg(bevy_next)]
        default_mesh_compression: plugin.mesh_compression.clone(),
    }
}

/// How a sprite treats alpha.
#[cfg(all(feature = "sprite", bevy_next))]
pub fn sprite_alpha_mode(sprite: &bevy::sprite::Sprite) -> AlphaMode2d {
    use bevy::sprite::SpriteAlphaMode;
    match sprite.alpha_mode {
        SpriteAlphaMode::Opaque => AlphaMode2d::Opaque,
        SpriteAlphaMode::Mask(cutoff) => AlphaMode2d::Mask(cutoff),
        SpriteAlphaMode::Blend => AlphaMode2d::Blend,
    }
}

#[cfg(all(feature = "sprite", not(bevy_next)))]
pub fn sprite_alpha_mode(_: &bevy::sprite::Sprite) -> AlphaMode2d {
    AlphaMode2d::Blend
}

/// Absent if the mesh has gone to the GPU.
#[cfg(feature = "pbr")]
pub fn positions(mesh: &Mesh) -> Option<Cow<'_, [[f32; 3]]>> {
    match mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()? {
        VertexAttributeValues::Float32x3(values) => Some(values.into()),
        #[cfg(bevy_next)]
        VertexAttributeValues::Snorm16x4(values) => {
            let (min, max) = mesh.final_aabb.map(|it| (it.min, it.max))?;
            let place = |&[x, y, z, _]: &[i16; 4]| {
                let share = bevy::math::Vec3A::from([x, y, z].map(f32::from)) / 65534.0 + 0.5;
                (min + (max - min) * share).into()
            };
            Some(values.iter().map(place).collect())
        }
        _ => None,
    }
}

/// The texture coordinates of channel 0 or 1.
#[cfg(feature = "pbr")]
pub fn uvs(mesh: &Mesh, channel: usize) -> Option<Cow<'_, [[f32; 2]]>> {
    match mesh.try_attribute([Mesh::ATTRIBUTE_UV_0, Mesh::ATTRIBUTE_UV_1][channel]).ok()? {
        VertexAttributeValues::Float32x2(values) => Some(values.into()),
        #[cfg(bevy_next)]
        VertexAttributeValues::Unorm16x2(values) => {
            let (min, max) = mesh.final_uv_ranges[channel].map(|it| (it.min, it.max))?;
            let place = |uv: &[u16; 2]| {
                (min + (max - min) * bevy::math::Vec2::from(uv.map(f32::from)) / 65535.0).into()
            };
            Some(values.iter().map(place).collect())
        }
        _ => None,
    }
}

/// What a material would be bound with.
#[cfg(feature = "pbr")]
#[derive(Default)]
pub struct Bindings {
    /// Each with its binding.
    pub textures: Vec<(u32, TextureViewId)>,
    /// The bytes of binding 0, if that is plain data.
    pub uniform: Vec<u8>,
}

#[cfg(feature = "pbr")]
pub fn bindings<M: AsBindGroup>(
    material: &M,
    layout: &BindGroupLayout,
    device: &RenderDevice,
    param: &mut SystemParamItem<'_, '_, M::Param>,
) -> Result<Bindings, AsBindGroupError> {
    #[cfg(not(bevy_next))]
    use bevy::render::render_resource::OwnedBindingResource as Resource;
    #[cfg(bevy_next)]
    use bevy::render::render_resource::{BindGroupBuilder, UnpreparedBindingResource as Resource};

    #[cfg(not(bevy_next))]
    let resources = material.unprepared_bind_group(layout, device, param, false)?.bindings;
    #[cfg(bevy_next)]
    let mut resources = BindGroupBuilder::default();
    #[cfg(bevy_next)]
    material.build_bind_group(layout, device, param, false, &mut resources)?;

    let mut found = Bindings::default();
    for (binding, resource) in resources.iter() {
        match (binding, resource) {
            (_, Resource::TextureView(_, view)) => found.textures.push((*binding, view.id())),
            #[cfg(not(bevy_next))]
            (0, Resource::Data(bytes)) => found.uniform.clone_from(bytes),
            #[cfg(bevy_next)]
            (0, Resource::Data(range)) => {
                found.uniform =
                    resources.data_buffer[range.start as usize..range.end as usize].to_vec();
            }
            _ => {}
        }
    }
    Ok(found)
}
