//! Options by path, for the files of a folder.

use std::path::Path;

use clap::Parser;

use super::{
    Convert, Error,
    files::about,
    meta::read_text,
    options::{FileOptions, Options},
};
use crate::names::Pattern;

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
    pattern: Pattern,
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
                let line = [" #", "\t#"]
                    .iter()
                    .fold(line, |line, start| line.split(start).next().unwrap_or(line))
                    .trim();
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

    /// For a path within the folder. Also says whether the file is to be skipped.
    pub fn apply(&self, path: &Path, options: FileOptions) -> (FileOptions, bool) {
        let matching =
            self.0.iter().filter(|rule| rule.pattern.matches(path)).map(|rule| &rule.options);
        matching.fold((options, false), |(options, skips), rule| {
            (rule.options.apply(options), skips || rule.skip)
        })
    }

    /// The rules that match none of `paths`, most likely by mistake.
    pub fn unused<'a>(&'a self, paths: &'a [&Path]) -> impl Iterator<Item = &'a str> {
        self.0
            .iter()
            .filter(|rule| !paths.iter().any(|path| rule.pattern.matches(path)))
            .map(|rule| rule.text.as_str())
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
    let pattern = text[..at].trim().trim_matches(['"', '\'']);
    let options = RuleOptions::try_parse_from(text[at..].split_whitespace()).map_err(|error| {
        error.to_string().lines().next().unwrap_or_default().replace("error: ", "")
    })?;
    Ok(Rule { text: text.into(), pattern: Pattern::new(pattern), options })
}
