//! `linkage fmt`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::output::replace;
use super::search::expand;
use super::source::{read, shown};
use super::{Outcome, complain, print_to_stderr};
use crate::analysis::{formatted, too_large};
use crate::limits;
use crate::syntax::Formatted;
use crate::text::{LineIndex, decode, encode_like};

#[derive(Args)]
pub struct Fmt {
    /// Files, folders, or - for standard input and output
    #[arg(default_value = ".", value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; list the files that would change, and fail if there are any
    #[arg(long)]
    check: bool,
}

impl Fmt {
    pub fn run(&self, stdout: &mut Vec<u8>) -> Outcome {
        let paths = self.paths.iter().flat_map(|path| expand(path));
        let outcomes = paths.map(|path| path.and_then(|path| self.format(&path, stdout)));
        outcomes
            .map(|outcome| outcome.unwrap_or_else(|message| complain(&message)))
            .max()
            .unwrap_or(Outcome::Passed)
    }

    fn format(&self, path: &Path, stdout: &mut Vec<u8>) -> Result<Outcome, String> {
        let refuse = |cause: &str| format!("cannot format {}: {cause}", shown(path));
        let old = read(path)?;
        if old.len() > limits::FILE_BYTES {
            return Err(refuse(too_large().message()));
        }
        let text = decode(&old).map_err(refuse)?;
        let Formatted {
            text: tidy,
            first_unread,
        } = formatted(&text);
        if let Some(first) = first_unread {
            let line = LineIndex::new(&text).line_of(first) + 1;
            print_to_stderr(&format!(
                "warning: {}:{line}: statements that cannot be read are left as they are\n",
                shown(path)
            ));
        }
        if self.check && tidy == text {
            return Ok(Outcome::Passed);
        } else if self.check {
            stdout.extend(format!("would reformat {}\n", shown(path)).bytes());
            return Ok(Outcome::Failed);
        }
        let new = if tidy == text {
            Some(old)
        } else {
            encode_like(&old, &tidy)
        };
        let new = new.ok_or_else(|| refuse("it mixes encodings; save it as UTF-8"))?;
        if new.len().max(tidy.len()) > limits::FILE_BYTES && tidy != text {
            return Err(refuse(
                "with its spaces evened out it would be too large to be read",
            ));
        }
        if path == Path::new("-") {
            stdout.extend(new);
        } else if tidy != text {
            replace(path, &new)?;
        }
        Ok(Outcome::Passed)
    }
}
