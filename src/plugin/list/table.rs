//! The list of textures as text.

use std::fmt;

use super::{DdsTexture, DdsTextures, mebibytes};

impl fmt::Display for DdsTextures<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let textures = Vec::from_iter(self.iter());
        let bytes = textures.iter().map(|it| it.bytes).sum();
        let plain =
            textures.iter().filter(|it| !it.format.is_compressed()).map(|it| it.bytes).sum();
        let (count, all, plain) = (textures.len(), mebibytes(bytes), mebibytes(plain));
        write!(
            f,
            "{count} texture(s) take {all:.1} MiB, of which {plain:.1} MiB are not compressed"
        )?;

        let head =
            ["MiB", "Size", "Mips", "Level", "Wants", "Format", "Path", "Not compressed because"];
        let rows =
            Vec::from_iter([head.map(String::from)].into_iter().chain(textures.iter().map(row)));
        let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max();
        let widths = Vec::from_iter((0..head.len()).filter_map(width));
        // Without streaming, its columns are empty.
        let is_shown = |column: usize| rows[1..].iter().any(|row| !row[column].is_empty());
        let shown = Vec::from_iter((1..head.len()).filter(|&column| is_shown(column)));
        for row in &rows {
            let mut line = format!("{:>1$}", row[0], widths[0]);
            line.extend(
                shown.iter().map(|&column| format!("  {:1$}", row[column], widths[column])),
            );
            write!(f, "\n{}", line.trim_end())?;
        }
        Ok(())
    }
}

fn row(texture: &DdsTexture) -> [String; 8] {
    let DdsTexture {
        path, format, size, mips, bytes, level, wanted_level, why_uncompressed, ..
    } = texture;
    let layers = Some(size.depth_or_array_layers).filter(|&layers| layers > 1);
    [
        format!("{:.2}", mebibytes(*bytes)),
        format!(
            "{}x{}{}",
            size.width,
            size.height,
            layers.map_or(String::new(), |it| format!("x{it}"))
        ),
        mips.to_string(),
        level.map(|it| it.to_string()).unwrap_or_default(),
        wanted_level.map(|it| it.to_string()).unwrap_or_default(),
        match format {
            wgpu_types::TextureFormat::Astc { block, channel } => {
                format!("Astc{block:?}{channel:?}")
            }
            _ => format!("{format:?}"),
        },
        path.as_ref().map_or("(made by the game)".into(), ToString::to_string),
        why_uncompressed.clone().unwrap_or_default(),
    ]
}
