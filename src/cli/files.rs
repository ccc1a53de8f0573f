//! Finds, reads and analyses the files that a command names.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{DesignOptions, Outcome, complain};
use crate::analysis::{Analysis, Compiled, Detail, too_large};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::limits;
use crate::solve::Settings;
use crate::text::{self, Span, quoted};

/// One analysed file.
pub struct Report {
    pub path: String,
    /// The file's text, then each `--query` on a line of its own.
    pub source: String,
    pub analysis: Analysis,
}

pub struct Job<'a> {
    pub paths: &'a [PathBuf],
    pub options: &'a DesignOptions,
    pub queries: &'a [String],
    pub detail: Detail,
}

impl Job<'_> {
    /// A file that cannot be read does not stop the others.
    pub fn run(&self) -> (Vec<Report>, Outcome) {
        let mut settings = Vec::new();
        for setting in &self.options.settings {
            match setting.split_once('=') {
                Some((name, value)) => settings.push(Setting { name: name.trim(), value, is_used: false, near: None }),
                None => return (Vec::new(), complain(&format!("--set takes NAME=VALUE, not {}", quoted(setting)))),
            }
        }
        let (mut reports, mut outcome) = (Vec::new(), Outcome::Passed);
        for path in self.paths.iter().flat_map(|path| expand(path)) {
            match path.and_then(|path| self.analyse(&path, &mut settings)) {
                Ok(report) => reports.push(report),
                Err(message) => outcome = complain(&message),
            }
        }
        // A misspelt name must not pass as the design with that value set.
        let has_errors = reports.iter().any(|report| report.analysis.has_errors());
        if let Some(unused) = settings.iter().find(|setting| !setting.is_used && outcome == Outcome::Passed) {
            let cause = unused
                .near
                .clone()
                .or(has_errors.then(|| "or its line has an error; run without --set to see".to_owned()));
            let cause = cause.map_or(String::new(), |cause| format!("; {cause}"));
            return (
                Vec::new(),
                complain(&format!("--set {}: there is no `let` of that name{cause}", quoted(unused.name))),
            );
        }
        let worst = if self.options.deny_warnings { Severity::Warning } else { Severity::Error };
        let fails =
            reports.iter().flat_map(|report| report.analysis.diagnostics()).any(|each| each.severity() >= worst);
        (reports, outcome.max(if fails { Outcome::Failed } else { Outcome::Passed }))
    }

    fn analyse(&self, path: &Path, settings: &mut [Setting]) -> Result<Report, String> {
        let shown = shown(path);
        let bytes = read(path).map_err(|error| format!("cannot read {shown}: {}", without_code(&error)))?;
        let refusal = match text::decode(&bytes) {
            _ if bytes.len() > limits::FILE_BYTES => too_large(),
            Ok(source) => return self.evaluate(shown, source, settings),
            Err(cause) => Diagnostic::new(Code::Syntax, Span::default(), cause).with_help("save it as UTF-8 text"),
        };
        Ok(Report { path: shown, source: String::new(), analysis: Analysis::of_error(refusal) })
    }

    fn evaluate(&self, path: String, mut source: String, settings: &mut [Setting]) -> Result<Report, String> {
        let file_end = source.len();
        let mut append = |query: &String| {
            source.push('\n');
            source.push_str(query);
            Span::new(source.len() - query.len(), source.len())
        };
        let queries: Vec<Span> = self.queries.iter().map(&mut append).collect();
        let (compiled, mut values) = (Compiled::with_queries(&source, file_end, &queries), Settings::default());
        for setting in settings {
            let failure = |cause: String| format!("--set {} for {path}: {cause}", quoted(setting.name));
            setting.is_used |= compiled.set(setting.name, setting.value, &mut values).map_err(failure)?;
            let near = Diagnostic::new(Code::UnknownName, Span::default(), "")
                .suggesting(setting.name, compiled.let_names(), "")
                .help;
            setting.near = setting.near.take().or(near);
        }
        let analysis = compiled.evaluate(&values, self.detail);
        Ok(Report { path, source, analysis })
    }
}

struct Setting<'a> {
    name: &'a str,
    value: &'a str,
    is_used: bool,
    /// A suggestion, in case no file has the name.
    near: Option<String>,
}

/// The path itself, or the `.linkage` files in the folder, by name.
fn expand(path: &Path) -> Vec<Result<PathBuf, String>> {
    if !path.is_dir() || path == Path::new("-") {
        return vec![Ok(path.to_owned())];
    }
    let walk = ignore::WalkBuilder::new(path).require_git(false).sort_by_file_path(Path::cmp).build();
    let is_design =
        |path: &Path| path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("linkage")) && !path.is_dir();
    let found = walk.filter_map(|entry| match entry {
        Ok(entry) => {
            is_design(entry.path()).then(|| Ok(entry.path().strip_prefix(".").unwrap_or(entry.path()).to_owned()))
        }
        Err(error) => Some(Err(format!("cannot search {}: {error}", shown(path)))),
    });
    let found: Vec<_> = found.collect();
    if found.is_empty() { vec![Err(format!("there is no .linkage file in {}", shown(path)))] } else { found }
}

/// At most one byte past the limit, so that a huge file is refused without being read.
fn read(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> = if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    input.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn shown(path: &Path) -> String {
    let keep_on_line = |c: char| if c == '\n' { char::REPLACEMENT_CHARACTER } else { text::printable(c) };
    path.to_string_lossy().chars().map(keep_on_line).collect()
}

fn without_code(error: &io::Error) -> String {
    let text = error.to_string().to_lowercase();
    text.split(" (os error").next().unwrap_or_default().to_owned()
}
