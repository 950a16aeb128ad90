//! A terrain whose material blends the layers of one array, which is made of separate files.

use bevy::{
    image::{ImageAddressMode, ImageSampler},
    mesh::VertexAttributeValues,
    prelude::*,
    render::render_resource::AsBindGroup,
    shader::ShaderRef,
};
use bevy_dds::{DdsPlugin, make_array};

/// From low to high. The grass is twice as large as the others, and gives its second level.
const LAYERS: [&str; 4] = ["water", "sand", "grass", "lava"];

#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct Terrain {
    #[texture(0, dimension = "2d_array")]
    #[sampler(1)]
    layers: Handle<Image>,
}

impl Material for Terrain {
    fn fragment_shader() -> ShaderRef {
        "terrain.wgsl".into()
    }
}

#[derive(Resource)]
struct Layers([Handle<Image>; 4]);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, DdsPlugin, MaterialPlugin::<Terrain>::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, build_terrain.run_if(resource_exists::<Layers>))
        .run();
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    commands.insert_resource(Layers(
        LAYERS.map(|name| asset_server.load(format!("ground/{name}.dds"))),
    ));
    commands.spawn((
        Camera3d::default(),
        Transform::from_xyz(0.0, 9.0, 13.0).looking_at(Vec3::ZERO, Vec3::Y),
    ));
}

fn build_terrain(
    mut commands: Commands,
    layers: Res<Layers>,
    mut images: ResMut<Assets<Image>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<Terrain>>,
) -> Result {
    let loaded: Option<Vec<&Image>> = layers.0.iter().map(|layer| images.get(layer)).collect();
    let Some(loaded) = loaded else { return Ok(()) };
    let mut array = make_array(&loaded)?;
    array.sampler = ImageSampler::linear();
    array.sampler.get_or_init_descriptor().set_address_mode(ImageAddressMode::Repeat);
    let descriptor = &array.texture_descriptor;
    info!(
        "{:?} of {:?}, with {} mips",
        descriptor.size, descriptor.format, descriptor.mip_level_count
    );

    let material = materials.add(Terrain { layers: images.add(array) });
    commands.spawn((Mesh3d(meshes.add(island())), MeshMaterial3d(material)));
    // This frees the separate images.
    commands.remove_resource::<Layers>();
    Ok(())
}

fn island() -> Mesh {
    let mut mesh = Plane3d::default().mesh().size(60.0, 60.0).subdivisions(199).build();
    if let Some(VertexAttributeValues::Float32x3(positions)) =
        mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        for [x, y, z] in positions {
            let hills = 1.0 + 0.25 * (1.3 * *x).sin() * (1.1 * *z).cos();
            *y = (3.8 * hills * (-(*x * *x + *z * *z) / 24.0).exp() - 0.3).max(0.0);
        }
    }
    mesh.with_computed_normals()
}
