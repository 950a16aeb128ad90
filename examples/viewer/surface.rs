//! Drawing one layer of one mip, in whatever format it has.

use bevy::{
    asset::{RenderAssetUsages, embedded_asset},
    prelude::*,
    render::render_resource::{
        AsBindGroup, Extent3d, ShaderType, TextureDimension, TextureSampleType,
    },
    shader::ShaderRef,
    sprite_render::{Material2d, Material2dPlugin},
};

use crate::{
    PANEL_WIDTH, View,
    file::{Loaded, OpenFile},
    phone,
};

pub struct SurfacePlugin;

impl Plugin for SurfacePlugin {
    fn build(&self, app: &mut App) {
        embedded_asset!(app, "examples/viewer", "surface.wgsl");
        app.add_plugins(Material2dPlugin::<Surface>::default())
            .add_systems(PostUpdate, (show, fit).chain().before(TransformSystems::Propagate));
    }
}

/// A shader must know the type of its texels, so there is a slot for each.
#[derive(Asset, TypePath, AsBindGroup, Clone, Default)]
struct Surface {
    #[uniform(0)]
    options: Options,
    #[texture(1, filterable = false)]
    floats: Handle<Image>,
    #[texture(2, sample_type = "u_int")]
    unsigned: Handle<Image>,
    #[texture(3, sample_type = "s_int")]
    signed: Handle<Image>,
}

#[derive(ShaderType, Clone, Default)]
struct Options {
    size: Vec2,
    slot: u32,
    /// The texels are read as linear light, and not as plain numbers.
    is_light: u32,
    channels: u32,
    gain: f32,
}

impl Material2d for Surface {
    fn fragment_shader() -> ShaderRef {
        "embedded://viewer/surface.wgsl".into()
    }
}

/// The size in texels of the surface on an entity.
#[derive(Component)]
struct Texels(Vec2);

fn show(
    mut commands: Commands,
    (file, view): (Res<OpenFile>, Res<View>),
    shown: Option<Single<Entity, With<Texels>>>,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Surface>>,
) {
    use bevy::render::render_resource::TextureFormat::{R8Sint, R8Uint, R8Unorm};
    if !file.is_changed() && !view.is_changed() {
        return;
    }
    if let Some(shown) = shown {
        commands.entity(*shown).despawn();
    }
    let Ok(loaded) = &file.content else { return };

    let surface = match &loaded.recompressed {
        Some(image) if view.is_recompressed => phone::unpack(cut_out(loaded, image, &view)),
        _ => cut_out(loaded, &loaded.image, &view),
    };
    let format = surface.texture_descriptor.format;
    let slot = match format.sample_type(None, None) {
        Some(TextureSampleType::Uint) => 1,
        Some(TextureSampleType::Sint) => 2,
        _ => 0,
    };
    let mut slots = [R8Unorm, R8Uint, R8Sint]
        .map(|format| Image::new(default(), TextureDimension::D2, vec![0], format, default()));
    slots[slot] = surface;
    let [floats, unsigned, signed] = slots.map(|image| images.add(image));

    let size = loaded.size(view.mip).xy().as_vec2();
    let is_hdr = format!("{format:?}").to_lowercase().contains("float");
    let options = Options {
        size,
        slot: slot as u32,
        is_light: (format.is_srgb() || is_hdr).into(),
        channels: view.channels as u32,
        gain: view.exposure.exp2(),
    };
    commands.spawn((
        Mesh2d(meshes.add(Rectangle::default())),
        MeshMaterial2d(materials.add(Surface { options, floats, unsigned, signed })),
        Texels(size),
    ));
}

/// The surface in view as a 2D image of whole blocks.
fn cut_out(loaded: &Loaded, image: &Image, view: &View) -> Image {
    let descriptor = &image.texture_descriptor;
    let extent = |mip| {
        let size = loaded.size(mip);
        Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 }
            .physical_size(descriptor.format)
    };
    let bytes = |mip| descriptor.format.theoretical_memory_footprint(extent(mip)) as usize;
    let layer = view.layer as usize;
    let start = if descriptor.dimension == TextureDimension::D3 {
        (0..view.mip).map(|mip| bytes(mip) * loaded.size(mip).z as usize).sum::<usize>()
            + layer * bytes(view.mip)
    } else {
        layer * (0..descriptor.mip_level_count).map(bytes).sum::<usize>()
            + (0..view.mip).map(bytes).sum::<usize>()
    };
    Image {
        data: image.data.as_ref().map(|data| data[start..][..bytes(view.mip)].to_vec()),
        ..Image::new_uninit(
            extent(view.mip),
            TextureDimension::D2,
            descriptor.format,
            RenderAssetUsages::RENDER_WORLD,
        )
    }
}

fn fit(window: Single<&Window>, surface: Single<(&mut Transform, &Texels)>) {
    let (mut transform, &Texels(size)) = surface.into_inner();
    let room = (window.size() - vec2(PANEL_WIDTH, 0.0) - 32.0).max(Vec2::ONE);
    // A single row would be too thin to see.
    let scale = (size * (room / size).min_element()).max(Vec2::splat(32.0));
    *transform = Transform::from_xyz(PANEL_WIDTH / 2.0, 0.0, 0.0).with_scale(scale.extend(1.0));
}
