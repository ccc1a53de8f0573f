//! Finds, reads and analyses the files that a command names.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::{DesignOptions, Outcome, complain};
use crate::analysis::{Analysis, Compiled, Detail, too_large};
use crate::diagnostic::{Code, Diagnostic, Severity, closest};
use crate::limits;
use crate::solve::Settings;
use crate::syntax::normalized;
use crate::text::{self, Span, quoted};

/// One analysed file.
pub struct Report {
    pub path: String,
    /// The file's text, then each `--query` on a line of its own.
    pub source: String,
    pub analysis: Analysis,
    /// The names of its `let`s, if any is set.
    lets: Vec<String>,
}

pub struct Job<'a> {
    pub paths: &'a [PathBuf],
    pub options: &'a DesignOptions,
    pub queries: &'a [String],
    pub detail: Detail,
}

/// A `let`'s name and its new value.
type Setting<'a> = (&'a str, &'a str);

impl<'a> Job<'a> {
    /// A file that cannot be read does not stop the others.
    pub fn run(&self) -> (Vec<Report>, Outcome) {
        let split =
            |setting: &'a String| setting.split_once('=').map(|(name, value)| (name.trim(), value)).ok_or(setting);
        let settings: Vec<Setting> = match self.options.settings.iter().map(split).collect() {
            Ok(settings) => settings,
            Err(setting) => return (Vec::new(), complain(&format!("--set takes NAME=VALUE, not {}", quoted(setting)))),
        };
        let (mut reports, mut outcome) = (Vec::new(), Outcome::Passed);
        for result in self.analyse_all(self.paths.iter().flat_map(|path| expand(path)).collect(), &settings) {
            match result {
                Ok(report) => reports.push(report),
                Err(message) => outcome = complain(&message),
            }
        }
        if let Some(message) =
            settings.iter().find_map(|(name, _)| unknown_setting(name, &reports)).filter(|_| outcome == Outcome::Passed)
        {
            return (Vec::new(), complain(&message));
        }
        let worst = if self.options.deny_warnings { Severity::Warning } else { Severity::Error };
        let fails =
            reports.iter().flat_map(|report| report.analysis.diagnostics()).any(|each| each.severity() >= worst);
        (reports, outcome.max(if fails { Outcome::Failed } else { Outcome::Passed }))
    }

    /// In the order of the paths, whatever the number of threads.
    fn analyse_all(&self, paths: Vec<Result<PathBuf, String>>, settings: &[Setting]) -> Vec<Result<Report, String>> {
        let analyse = |path: Result<PathBuf, String>| self.analyse(&path?, settings);
        let threads = self.options.threads.map_or(0, |threads| threads.get().min(paths.len()));
        match (paths.len() > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build()) {
            Some(Ok(pool)) => pool.install(|| paths.into_par_iter().map(analyse).collect()),
            _ => paths.into_iter().map(analyse).collect(),
        }
    }

    fn analyse(&self, path: &Path, settings: &[Setting]) -> Result<Report, String> {
        let shown = shown(path);
        let bytes = read(path).map_err(|error| format!("cannot read {shown}: {}", without_code(&error)))?;
        let refusal = match text::decode(&bytes) {
            _ if bytes.len() > limits::FILE_BYTES => too_large(),
            Ok(source) => return self.evaluate(shown, source, settings),
            Err(cause) => Diagnostic::new(Code::Syntax, Span::default(), cause).with_help("save it as UTF-8 text"),
        };
        Ok(Report { path: shown, source: String::new(), analysis: Analysis::of_error(refusal), lets: Vec::new() })
    }

    fn evaluate(&self, path: String, mut source: String, settings: &[Setting]) -> Result<Report, String> {
        let file_end = source.len();
        let mut append = |query: &String| {
            source.push('\n');
            source.push_str(query);
            Span::new(source.len() - query.len(), source.len())
        };
        let queries: Vec<Span> = self.queries.iter().map(&mut append).collect();
        let (compiled, mut values) = (Compiled::with_queries(&source, file_end, &queries), Settings::default());
        for (name, value) in settings {
            compiled
                .set(name, value, &mut values)
                .map_err(|cause| format!("--set {} for {path}: {cause}", quoted(name)))?;
        }
        let lets = compiled.let_names().filter(|_| !settings.is_empty()).map(str::to_owned).collect();
        let analysis = compiled.evaluate(&values, self.detail);
        Ok(Report { path, source, analysis, lets })
    }
}

/// A misspelt name must not pass as the design with that value set.
fn unknown_setting(name: &str, reports: &[Report]) -> Option<String> {
    let (wanted, lets) = (normalized(name), reports.iter().flat_map(|report| &report.lets).map(String::as_str));
    let cause = match closest(name, lets.clone()) {
        _ if lets.clone().any(|each| each == wanted) => return None,
        Some(near) => format!("; did you mean {}?", quoted(near)),
        None if reports.iter().any(|report| report.analysis.has_errors()) => ", or its line has an error".to_owned(),
        None => String::new(),
    };
    Some(format!("--set {}: there is no `let` of that name{cause}", quoted(name)))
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
