//! A loader for a game's own archive, which hands its textures to `DdsLoader`. They then suit any device,
//! and Space changes their quality without a reload of the archive.

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    input::common_conditions::input_just_pressed,
    prelude::*,
    render::render_resource::{Extent3d, TextureDimension, TextureFormat},
};
use bevy_dds::{AlphaUse, DdsConfig, DdsLoader, DdsPlugin, DdsTextures, alpha_of};

#[derive(Asset, TypePath)]
struct Archive {
    materials: Vec<Handle<StandardMaterial>>,
}

/// Each entry has a name of 8 bytes; then the side, the number of mips, 1 for BC1 or 3 for BC3, and the
/// length of the blocks, as four words; and then the blocks.
#[derive(TypePath, FromWorld)]
struct ArchiveLoader(DdsLoader);

impl AssetLoader for ArchiveLoader {
    type Asset = Archive;
    type Settings = ();
    type Error = BevyError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<Archive> {
        let (mut bytes, mut materials) = (Vec::new(), Vec::new());
        reader.read_to_end(&mut bytes).await?;
        let mut rest = &bytes[..];
        while let Some(header) = rest.split_off(..24) {
            let name = str::from_utf8(&header[..8])?.trim_end();
            let [side, mips, kind, len] = bytemuck::pod_read_unaligned::<[u32; 4]>(&header[8..]);
            let format = match kind {
                1 => TextureFormat::Bc1RgbaUnormSrgb,
                _ => TextureFormat::Bc3RgbaUnormSrgb,
            };
            let size = Extent3d { width: side, height: side, depth_or_array_layers: 1 };
            let mut blocks = Image::new_uninit(size, TextureDimension::D2, format, default());
            blocks.texture_descriptor.mip_level_count = mips;
            blocks.data =
                Some(rest.split_off(..len as usize).ok_or("the archive is cut short")?.into());

            let alpha_mode = match alpha_of(&blocks) {
                Some(AlphaUse::Blend) => AlphaMode::Blend,
                Some(AlphaUse::Mask) => AlphaMode::Mask(0.5),
                Some(AlphaUse::Opaque) | None => AlphaMode::Opaque,
            };
            let texture = self.0.import_labeled(name, blocks, &default(), context).await?;
            let material = StandardMaterial { alpha_mode, unlit: true, ..texture.into() };
            materials.push(context.add_labeled_asset(format!("{name}/material"), material));
        }
        Ok(Archive { materials })
    }

    fn extensions(&self) -> &[&str] {
        &["pak"]
    }
}

#[derive(Resource)]
struct Props(Handle<Archive>);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, DdsPlugin))
        .init_asset::<Archive>()
        .init_asset_loader::<ArchiveLoader>()
        .add_systems(Startup, setup)
        .add_systems(
            Update,
            (spawn_props, report, lower_quality.run_if(input_just_pressed(KeyCode::Space))),
        )
        .run();
}

fn setup(mut commands: Commands, asset_server: Res<AssetServer>) {
    commands.insert_resource(Props(asset_server.load("props.pak")));
    commands.spawn((Camera3d::default(), Transform::from_xyz(0.0, 0.2, 3.0)));
    commands.spawn((Text::default(), TextFont::from_font_size(16.0)));
}

fn spawn_props(
    mut commands: Commands,
    mut events: MessageReader<AssetEvent<Archive>>,
    mut meshes: ResMut<Assets<Mesh>>,
    (props, archives): (Res<Props>, Res<Assets<Archive>>),
) {
    if events.read().any(|event| event.is_added(&props.0))
        && let Some(archive) = archives.get(&props.0)
    {
        let square = meshes.add(Rectangle::from_length(1.2));
        for (place, material) in (-1..).zip(&archive.materials) {
            let transform = Transform::from_xyz(1.3 * place as f32, 0.0, 0.0);
            commands.spawn((Mesh3d(square.clone()), MeshMaterial3d(material.clone()), transform));
        }
    }
}

fn lower_quality(mut config: ResMut<DdsConfig>) {
    config.settings.skip_mips = (config.settings.skip_mips + 2) % 6;
}

fn report(mut text: Single<&mut Text>, textures: DdsTextures) {
    text.0 = format!("Space changes the quality\n\n{textures}");
}
