//! Where a result goes. A file is replaced whole or not at all.

use std::fs::File;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;

use super::source::{shown, without_code};

pub struct Output {
    target: Target,
    path: PathBuf,
}

enum Target {
    Standard(io::Stdout),
    /// No regular file: a pipe, or the null device.
    InPlace(File),
    /// A new file beside the old one, which takes its place once it is whole.
    Draft(AtomicWriteFile),
}

pub fn replace(path: &Path, bytes: &[u8]) -> Result<(), String> {
    Output::open(Some(path), &[])?.deliver(bytes)
}

/// The format that the ending of the output's name stands for.
pub fn format_of<F: clap::ValueEnum>(path: Option<&Path>) -> Option<F> {
    F::from_str(path?.extension()?.to_str()?, true).ok()
}

impl Output {
    /// Standard output for `None` and `-`. It refuses to replace one of the `inputs`.
    pub fn open(path: Option<&Path>, inputs: &[&Path]) -> Result<Output, String> {
        let Some(path) = path.filter(|path| *path != Path::new("-")) else {
            return Ok(Output {
                target: Target::Standard(io::stdout()),
                path: "the output".into(),
            });
        };
        // Through a symbolic link, not over it.
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let target = match std::fs::metadata(path) {
            Ok(existing) if !existing.is_file() => {
                File::options().write(true).open(path).map(Target::InPlace)
            }
            _ if inputs
                .iter()
                .any(|input| input.canonicalize().is_ok_and(|input| input == real)) =>
            {
                return Err(format!(
                    "the output would replace the input {} itself",
                    shown(path)
                ));
            }
            _ => AtomicWriteFile::open(real).map(Target::Draft),
        };
        Ok(Output {
            target: target.map_err(|error| failure(path, &error))?,
            path: path.to_owned(),
        })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(&self.target, Target::Standard(stdout) if stdout.is_terminal())
    }

    pub fn deliver(mut self, bytes: &[u8]) -> Result<(), String> {
        let written = self.write_all(bytes);
        self.finish(written)
    }

    /// Puts the file in its place if all was `written`. A reader that has gone away is no fault.
    pub fn finish(mut self, written: io::Result<()>) -> Result<(), String> {
        let done = written
            .and_then(|()| self.flush())
            .and_then(|()| match self.target {
                Target::Draft(draft) => draft.commit(),
                Target::Standard(_) | Target::InPlace(_) => Ok(()),
            });
        done.or_else(|error| {
            if error.kind() == io::ErrorKind::BrokenPipe {
                Ok(())
            } else {
                Err(failure(&self.path, &error))
            }
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match &mut self.target {
            Target::Standard(stdout) => stdout,
            Target::InPlace(file) => file,
            Target::Draft(draft) => draft,
        }
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

fn failure(path: &Path, error: &io::Error) -> String {
    format!("cannot write {}: {}", shown(path), without_code(error))
}
