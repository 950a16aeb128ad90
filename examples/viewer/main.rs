//! Shows what is in a DDS file, and follows it as it is edited.
//!
//! `cargo run --example viewer -- [FILE]`, or drop a file on the window.

mod file;
mod phone;
mod surface;
mod unpack;

use std::{fmt::Write, path::PathBuf};

use bevy::prelude::*;
use bevy_dds::{DdsOutcome, DdsPlugin, Shape};

use file::{Loaded, OpenFile};
use surface::SurfacePlugin;

const PANEL_WIDTH: f32 = 420.0;
const KEYS: &str = "Left, Right  layer, face or slice\nUp, Down     mip\nC            channels\n+, -         exposure\nR            stored or recompressed";
const CHANNELS: [&str; 6] = ["RGBA", "red", "green", "blue", "alpha", "RGB"];

/// Which part of the file is shown, and how.
#[derive(Resource, Default, Clone, Copy, PartialEq)]
struct View {
    /// Or the slice of a volume.
    layer: u32,
    mip: u32,
    /// An index into [`CHANNELS`].
    channels: usize,
    /// In stops.
    exposure: f32,
    is_recompressed: bool,
}

fn main() -> AppExit {
    let sample = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("assets/sky.dds");
    App::new()
        .add_plugins((DefaultPlugins, DdsPlugin, SurfacePlugin))
        .insert_resource(OpenFile::new(std::env::args_os().nth(1).map_or(sample, PathBuf::from)))
        .init_resource::<View>()
        .add_systems(Startup, setup)
        .add_systems(Update, (open_dropped, file::watch, steer, describe).chain())
        .run()
}

fn setup(mut commands: Commands) {
    commands.spawn(Camera2d);
    commands.spawn((
        Node {
            width: px(PANEL_WIDTH),
            height: percent(100),
            padding: UiRect::all(px(16)),
            ..default()
        },
        BackgroundColor(Color::BLACK),
        children![(
            Text::default(),
            TextFont::from_font_size(16.0),
            TextLayout::linebreak(LineBreak::WordOrCharacter),
            Node { width: percent(100), ..default() }
        )],
    ));
}

fn open_dropped(
    mut drops: MessageReader<FileDragAndDrop>,
    mut file: ResMut<OpenFile>,
    mut view: ResMut<View>,
) {
    for drop in drops.read() {
        if let FileDragAndDrop::DroppedFile { path_buf, .. } = drop {
            (*file, *view) = (OpenFile::new(path_buf.clone()), default());
        }
    }
}

fn steer(keys: Res<ButtonInput<KeyCode>>, file: Res<OpenFile>, mut view: ResMut<View>) {
    let Ok(loaded) = &file.content else { return };
    let presses = |key| i32::from(keys.just_pressed(key));
    let step = |value: u32, down, up, count: u32| {
        (value.min(count - 1) as i32 + presses(up) - presses(down)).rem_euclid(count as i32) as u32
    };
    let mip = step(
        view.mip,
        KeyCode::ArrowUp,
        KeyCode::ArrowDown,
        loaded.image.texture_descriptor.mip_level_count,
    );
    let brighter = presses(KeyCode::Equal) + presses(KeyCode::NumpadAdd)
        - presses(KeyCode::Minus)
        - presses(KeyCode::NumpadSubtract);
    let next = View {
        layer: step(view.layer, KeyCode::ArrowLeft, KeyCode::ArrowRight, loaded.size(mip).z),
        mip,
        channels: (view.channels + presses(KeyCode::KeyC) as usize) % CHANNELS.len(),
        exposure: view.exposure + 0.5 * brighter as f32,
        is_recompressed: loaded.recompressed.is_some()
            && view.is_recompressed != keys.just_pressed(KeyCode::KeyR),
    };
    view.set_if_neq(next);
}

fn describe(
    file: Res<OpenFile>,
    view: Res<View>,
    mut text: Single<&mut Text>,
    mut panel: Single<&mut BackgroundColor, Without<Text>>,
) -> Result {
    if !file.is_changed() && !view.is_changed() {
        return Ok(());
    }
    let (report, shade) = match &file.content {
        Ok(loaded) if view.is_recompressed => (report(loaded, &view)?, Color::srgb_u8(16, 32, 112)),
        Ok(loaded) => (report(loaded, &view)?, Color::BLACK),
        Err(error) => (format!("This file does not load: {error}"), Color::srgb_u8(96, 16, 16)),
    };
    let name = file.path.file_name().unwrap_or_default().display();
    (text.0, panel.0) = (format!("{name}\n\n{report}"), shade);
    Ok(())
}

fn report(loaded: &Loaded, view: &View) -> Result<String> {
    let Loaded { info, image, conversion, .. } = loaded;
    let (size, shown) = (info.size(), loaded.size(view.mip));
    let mut text = String::new();
    writeln!(text, "Format    {}", info.format_name())?;
    writeln!(text, "Shape     {:?}", info.shape())?;
    writeln!(text, "Size      {} x {} x {}", size.x, size.y, size.z)?;
    writeln!(text, "Layers    {}\nMips      {}", info.layers(), info.mips())?;
    writeln!(text, "Alpha     {:?}\n", info.alpha_mode())?;
    writeln!(text, "On GPU    {:?}", image.texture_descriptor.format)?;
    writeln!(text, "Memory    {:.1} KiB", image.data.as_ref().map_or(0, Vec::len) as f32 / 1024.0)?;
    writeln!(text, "Decoded   {}\n", conversion.map_or("no".into(), |why| format!("yes, {why}")))?;
    for (label, recompress) in [("On phone", false), ("Recompr.", true)] {
        match info.outcome(&phone::settings(recompress), &phone::device()) {
            Ok(DdsOutcome { format, bytes, .. }) => {
                let format = format!("{format:?}")
                    .replace(" { block: B", " ")
                    .replace(", channel:", "")
                    .replace(" }", "");
                writeln!(text, "{label}  {:.1} KiB, {format}", bytes as f32 / 1024.0)?;
            }
            Err(error) => writeln!(text, "{label}  {error}")?,
        }
    }

    let layer = match info.shape() {
        Shape::Cube => format!(
            "cube {}, face {}",
            view.layer / 6,
            ["+X", "-X", "+Y", "-Y", "+Z", "-Z"][view.layer as usize % 6]
        ),
        Shape::Volume => format!("slice {}", view.layer),
        _ => format!("layer {}", view.layer),
    };
    let version = if view.is_recompressed { "recompressed" } else { "as stored" };
    writeln!(
        text,
        "\nShowing   {layer}, {version}\n          mip {} ({} x {})",
        view.mip, shown.x, shown.y
    )?;
    writeln!(
        text,
        "          {} at {:+} stops\n\n{KEYS}\n",
        CHANNELS[view.channels], view.exposure
    )?;
    writeln!(text, "Repairs   {}", info.repairs().len())?;
    for repair in info.repairs() {
        writeln!(text, "- {repair}")?;
    }
    Ok(text)
}
