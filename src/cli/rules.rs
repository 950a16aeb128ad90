//! What a file is made with besides the command's options: rules by path, and its `.meta`.

use std::{ffi::OsString, fs, io, path::Path};

use bevy::asset::meta::{AssetAction, AssetActionMinimal, AssetMetaMinimal};
use clap::Parser;
use serde::{Deserialize, de::DeserializeOwned};
use wildmatch::WildMatch;

use super::{
    Convert, Error,
    files::about,
    options::{FileOptions, Options},
};
use crate::{EncodeSettings, names::matches};

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct RuleOptions {
    #[command(flatten)]
    options: Options,
    #[arg(long)]
    skip: bool,
}

struct Rule {
    text: String,
    pattern: WildMatch,
    options: RuleOptions,
}

pub struct Rules(Vec<Rule>);

impl Rules {
    pub fn read(arguments: &Convert) -> Result<Self, Error> {
        let mut rules = Vec::new();
        if let Some(path) = &arguments.rules {
            for (number, line) in
                (1..).zip(read_text(path).map_err(about(path))?.split(['\n', '\r']))
            {
                let line = line.split(" #").next().unwrap_or(line).trim();
                if !line.is_empty() && !line.starts_with('#') {
                    rules.push(
                        parse(line)
                            .map_err(|error| about(path)(format!("line {number}: {error}")))?,
                    );
                }
            }
        }
        for text in &arguments.rule {
            rules
                .push(parse(text.trim()).map_err(|error| format!("the rule \"{text}\": {error}"))?);
        }
        Ok(Self(rules))
    }

    /// For a path within the folder. A file that is to be skipped has none.
    pub fn apply(&self, path: &Path, options: FileOptions) -> Option<FileOptions> {
        let mut matching =
            self.0.iter().filter(|rule| rule.matches(path)).map(|rule| &rule.options);
        matching
            .try_fold(options, |options, rule| (!rule.skip).then(|| rule.options.apply(options)))
    }

    /// Those that match none of `paths`, most likely by mistake.
    pub fn unused<'a>(&'a self, paths: &'a [&Path]) -> impl Iterator<Item = &'a str> {
        self.0
            .iter()
            .filter(|rule| !paths.iter().any(|path| rule.matches(path)))
            .map(|rule| rule.text.as_str())
    }
}

impl Rule {
    fn matches(&self, path: &Path) -> bool {
        matches(&self.pattern, path)
    }
}

/// The pattern may have spaces, and ends where the options start.
fn parse(text: &str) -> Result<Rule, Error> {
    let is_option = |&(at, _): &(usize, &str)| {
        text[..at].ends_with(char::is_whitespace) && text[at + 1..].starts_with(['-', 'f'])
    };
    let (at, _) = text
        .match_indices('-')
        .find(is_option)
        .ok_or("it needs a pattern and then options, as in \"ui/* --no-mips\"")?;
    let pattern = text[..at].trim().trim_matches(['"', '\'']).replace('\\', "/");
    let options = RuleOptions::try_parse_from(text[at..].split_whitespace()).map_err(|error| {
        error.to_string().lines().next().unwrap_or_default().replace("error: ", "")
    })?;
    Ok(Rule {
        text: text.into(),
        pattern: WildMatch::new_case_insensitive(pattern.trim_start_matches("./")),
        options,
    })
}

/// As Windows' editors and shells save it too.
fn read_text(path: &Path) -> io::Result<String> {
    let bytes = fs::read(path)?;
    let wide = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&Vec::from_iter(bytes.as_chunks().0.iter().copied().map(unit)))
    };
    let text = match bytes[..] {
        [0xff, 0xfe, ..] => wide(u16::from_le_bytes),
        [0xfe, 0xff, ..] => wide(u16::from_be_bytes),
        _ => String::from_utf8_lossy(&bytes).into(),
    };
    Ok(text.trim_start_matches('\u{feff}').replace("\r\n", "\n"))
}

#[derive(Deserialize)]
struct Meta<Load, Process> {
    asset: AssetAction<Load, Process>,
}

/// What matters here of `ImageLoaderSettings`.
#[derive(Deserialize)]
struct Loading {
    is_srgb: bool,
}

/// `options` as Bevy's `.meta` beside `picture` changes it. One that says `Ignore` leaves none.
pub fn follow_meta(picture: &Path, mut options: FileOptions) -> Result<Option<FileOptions>, Error> {
    let path = OsString::from_iter([picture.as_os_str(), ".meta".as_ref()]);
    let text = match read_text(path.as_ref()) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Some(options)),
        text => text.map_err(about(path.as_ref()))?,
    };
    // Unity's have the same name.
    if text.trim_start().starts_with("fileFormatVersion") {
        return Ok(Some(options));
    }
    fn parse<T: DeserializeOwned>(text: &str, path: &OsString) -> Result<T, Error> {
        ron::from_str(text).map_err(about(path.as_ref()))
    }
    match parse::<AssetMetaMinimal>(&text, &path)?.asset {
        AssetActionMinimal::Ignore => return Ok(None),
        AssetActionMinimal::Process { processor }
            if ["DdsProcessor", "DdsModelProcessor"]
                .iter()
                .any(|name| processor.ends_with(name)) =>
        {
            if let AssetAction::Process { settings, .. } =
                parse::<Meta<(), EncodeSettings>>(&text, &path)?.asset
            {
                options = FileOptions { settings, ..FileOptions::default() };
            }
        }
        AssetActionMinimal::Load { loader } if loader.ends_with("::ImageLoader") => {
            if let AssetAction::Load { settings, .. } =
                parse::<Meta<Loading, ()>>(&text, &path)?.asset
            {
                options.loads_as_linear = !settings.is_srgb;
            }
        }
        _ => {}
    }
    Ok(Some(options))
}
