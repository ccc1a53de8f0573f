//! Reads one file, and applies `--set` and `--query` to it.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::analysis::{Analysis, Design, Error, Mechanism, too_large};
use crate::diagnostic::{Code, Diagnostic, closest};
use crate::limits;
use crate::syntax::normalized;
use crate::text::{self, Span, quoted};

/// A file's text, with its path as it is shown.
pub struct Source {
    path: String,
    text: String,
}

/// One analysed file.
pub struct Report {
    pub path: String,
    /// The file's text, then each `--query` on a line of its own.
    pub source: String,
    pub analysis: Analysis,
    /// The names of its `let`s, if any is set.
    lets: Vec<String>,
}

/// A `let`'s name and its new value.
pub type Setting<'a> = (&'a str, &'a str);

pub fn parse_settings(settings: &[String]) -> Result<Vec<Setting<'_>>, String> {
    let refuse = |setting: &str| format!("--set takes NAME=VALUE, not {}", quoted(setting));
    settings
        .iter()
        .map(|setting| {
            setting
                .split_once('=')
                .map(|(name, value)| (name.trim(), value))
                .ok_or_else(|| refuse(setting))
        })
        .collect()
}

impl Report {
    pub fn new(path: String, source: String, analysis: Analysis) -> Report {
        Report {
            path,
            source,
            analysis,
            lets: Vec::new(),
        }
    }
}

impl Source {
    /// The outer error is a file that cannot be read. The inner one is a file that is no text or
    /// too large, which is a fault of the design and so has a report.
    pub fn read(path: &Path) -> Result<Result<Source, Box<Report>>, String> {
        Ok(Source::of_bytes(path, &read(path)?))
    }

    /// The same, for a file that has been read.
    pub fn of_bytes(path: &Path, bytes: &[u8]) -> Result<Source, Box<Report>> {
        let shown = shown(path);
        let refusal = match text::decode(bytes) {
            _ if bytes.len() > limits::FILE_BYTES => too_large(),
            Ok(text) => return Ok(Source { path: shown, text }),
            Err(cause) => Diagnostic::new(Code::Syntax, Span::default(), cause)
                .with_help("save it as UTF-8 text"),
        };
        Err(Box::new(Report::new(
            shown,
            String::new(),
            Analysis::of_error(refusal),
        )))
    }

    pub fn into_text(self) -> String {
        self.text
    }

    /// Compiles the file with these further queries, and lets `work` analyse it.
    pub fn with_design<T>(
        &self,
        queries: &[String],
        settings: &[Setting],
        work: impl FnOnce(&Design) -> (T, Analysis),
    ) -> Result<(T, Report), String> {
        let mechanism = Mechanism::with_queries(&self.text, queries);
        let (path, mut design) = (self.path.clone(), mechanism.design());
        for (name, value) in settings {
            match design.set_text(name, value) {
                // Another of the files may have it.
                Ok(()) | Err(Error::UnknownLet(_)) => {}
                Err(cause) => return Err(format!("--set {} for {path}: {cause}", quoted(name))),
            }
        }
        let lets = mechanism
            .let_names()
            .filter(|_| !settings.is_empty())
            .map(str::to_owned)
            .collect();
        let (result, analysis) = work(&design);
        Ok((
            result,
            Report {
                path,
                source: mechanism.source,
                analysis,
                lets,
            },
        ))
    }
}

/// Each name must be a `let` of some file. A misspelt one must not pass as the design with that
/// value set.
pub fn refuse_unknown_settings(settings: &[Setting], reports: &[Report]) -> Result<(), String> {
    let lets = reports
        .iter()
        .flat_map(|report| &report.lets)
        .map(String::as_str);
    let is_unknown = |name: &&str| lets.clone().all(|each| each != normalized(name));
    let Some(name) = settings.iter().map(|&(name, _)| name).find(is_unknown) else {
        return Ok(());
    };
    let mut cause = no_such_let(name, lets.clone());
    let has_errors = reports.iter().any(|report| report.analysis.has_errors());
    if has_errors && closest(name, lets).is_none() {
        cause += ", or its line has an error";
    }
    Err(format!("--set {}: {cause}", quoted(name)))
}

pub fn no_such_let<'a>(name: &str, lets: impl Iterator<Item = &'a str>) -> String {
    let help = closest(name, lets).map_or(String::new(), |near| {
        format!("; did you mean {}?", quoted(near))
    });
    format!("there is no `let` of that name{help}")
}

/// At most one byte past the limit, so that a huge file is refused without being read.
pub fn read(path: &Path) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    let read = open(path).and_then(|input| {
        input
            .take(limits::FILE_BYTES as u64 + 1)
            .read_to_end(&mut bytes)
    });
    read.map(|_| bytes)
        .map_err(|error| format!("cannot read {}: {}", shown(path), without_code(&error)))
}

/// `-` is standard input.
pub fn open(path: &Path) -> io::Result<Box<dyn Read + Send>> {
    Ok(if path == Path::new("-") {
        Box::new(io::stdin())
    } else {
        Box::new(File::open(path)?)
    })
}

/// A path as one line that cannot steer a terminal.
pub fn shown(path: &Path) -> String {
    let keep_on_line = |c: char| {
        if c == '\n' {
            char::REPLACEMENT_CHARACTER
        } else {
            text::printable(c)
        }
    };
    path.to_string_lossy().chars().map(keep_on_line).collect()
}

/// "no such file or directory", without the system's number for it.
pub fn without_code(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error")
        .next()
        .unwrap_or_default()
        .to_owned()
}
