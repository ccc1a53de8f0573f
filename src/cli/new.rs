//! `linkage new`.

use std::path::PathBuf;

use clap::Args;

use super::output::replace;
use super::source::shown;
use crate::diagnostic::closest;
use crate::manual::STARTERS;
use crate::text::{list, quoted};

#[derive(Args)]
pub struct New {
    /// Such as four-bar; without one, the kinds are listed
    kind: Option<String>,
    /// Write to this file, which must not exist yet
    #[arg(short, long, value_name = "FILE", requires = "kind")]
    output: Option<PathBuf>,
}

impl New {
    pub fn run(&self, stdout: &mut Vec<u8>) -> Result<(), String> {
        let Some(kind) = &self.kind else {
            stdout.extend(
                STARTERS
                    .iter()
                    .flat_map(|each| format!("{:<14}{}\n", each.kind, each.about).into_bytes()),
            );
            return Ok(());
        };
        let letters = |kind: &str| kind.replace(['-', '_', ' '], "").to_lowercase();
        let starter = STARTERS
            .iter()
            .find(|each| letters(each.kind) == letters(kind))
            .ok_or_else(|| {
                let kinds = STARTERS.iter().map(|each| each.kind);
                let all = || format!("the kinds are {}", list(kinds.clone().map(quoted), "and"));
                let help = closest(kind, kinds.clone())
                    .map_or_else(all, |near| format!("did you mean {}?", quoted(near)));
                format!("there is no starter {}; {help}", quoted(kind))
            })?;
        match self.output.as_ref().filter(|path| path.as_os_str() != "-") {
            Some(path) if path.is_file() => return Err(format!("{} exists already", shown(path))),
            Some(path) => replace(path, starter.text.as_bytes())?,
            None => stdout.extend(starter.text.bytes()),
        }
        Ok(())
    }
}
