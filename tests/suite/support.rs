use std::io::Write;
use std::process::{Command, Stdio};

use fastrand::Rng;
use linkage::{Analysis, Diagnostic, analyze};

/// An analysis that shows its source when an expectation fails.
pub struct Checked {
    pub source: String,
    pub analysis: Analysis,
}

pub fn check(source: impl Into<String>) -> Checked {
    let source = source.into();
    Checked {
        analysis: analyze(&source),
        source,
    }
}

impl Checked {
    #[track_caller]
    pub fn value(&self, name: &str) -> f64 {
        self.analysis
            .value(name)
            .unwrap_or_else(|| panic!("{name} has no value\n{self}"))
    }

    #[track_caller]
    pub fn expect(&self, name: &str, expected: f64, tolerance: f64) -> &Self {
        let found = self.value(name);
        assert!(
            (found - expected).abs() <= tolerance,
            "{name} is {found}, not {expected} (off by {:e})\n{self}",
            found - expected
        );
        self
    }

    #[track_caller]
    pub fn expect_none(&self, name: &str) -> &Self {
        let query = self
            .analysis
            .queries()
            .iter()
            .find(|query| query.name() == name);
        assert_eq!(
            query.map(|query| query.value()),
            Some(None),
            "{name} should be listed with no value\n{self}"
        );
        self
    }

    /// The bounds lie outside the true range, and no further than `tolerance`.
    #[track_caller]
    pub fn expect_bounds(&self, name: &str, [least, greatest]: [f64; 2], tolerance: f64) -> &Self {
        let mut queries = self.analysis.queries().iter();
        let query = queries.find(|query| query.name() == name).unwrap();
        let (low, high) = query
            .low()
            .zip(query.high())
            .unwrap_or_else(|| panic!("{name} has no bounds\n{self}"));
        let rounding = 1e-11 * least.abs().max(greatest.abs());
        let is_outer = |gap: f64| (-rounding..=tolerance).contains(&gap);
        assert!(
            is_outer(least - low) && is_outer(high - greatest),
            "{name} is {low} to {high}, not {least} to {greatest}\n{self}"
        );
        self
    }

    pub fn codes(&self) -> Vec<&'static str> {
        self.analysis
            .diagnostics()
            .iter()
            .map(Diagnostic::code)
            .collect()
    }

    #[track_caller]
    pub fn expect_codes(&self, expected: &[&str]) -> &Self {
        assert_eq!(self.codes(), expected, "\n{self}");
        self
    }

    /// The `at` values of all diagnostics with this code, in ascending order.
    pub fn at(&self, code: &str) -> Vec<f64> {
        let with_code = self
            .analysis
            .diagnostics()
            .iter()
            .filter(|diagnostic| diagnostic.code() == code);
        let mut places: Vec<f64> = with_code
            .flat_map(|diagnostic| diagnostic.at().to_vec())
            .collect();
        places.sort_by(f64::total_cmp);
        places
    }

    #[track_caller]
    pub fn expect_at(&self, code: &str, expected: &[f64], tolerance: f64) -> &Self {
        let found = self.at(code);
        let agrees = found.len() == expected.len()
            && found
                .iter()
                .zip(expected)
                .all(|(a, b)| (a - b).abs() <= tolerance);
        assert!(agrees, "{code} at {found:?}, not {expected:?}\n{self}");
        self
    }

    #[track_caller]
    pub fn expect_decided(&self) -> &Self {
        assert!(!self.codes().contains(&"undecided"), "\n{self}");
        self
    }
}

impl std::fmt::Display for Checked {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        writeln!(
            out,
            "{}",
            self.source.chars().take(1500).collect::<String>()
        )?;
        let mut diagnostics = self.analysis.diagnostics().iter().take(10);
        diagnostics.try_for_each(|each| {
            writeln!(
                out,
                "{}: {} | {}",
                each.code(),
                each.message(),
                each.help().unwrap_or("")
            )
        })
    }
}

/// Counts the verdicts on generated designs.
#[derive(Default)]
pub struct Tally {
    designs: usize,
    undecided: Vec<String>,
    wrong: Vec<String>,
}

impl Tally {
    /// `fault` says what independent geometry finds wrong with the analysis.
    pub fn add(&mut self, checked: &Checked, fault: Option<String>) {
        self.designs += 1;
        self.undecided.extend(
            checked
                .codes()
                .contains(&"undecided")
                .then(|| checked.to_string()),
        );
        self.wrong
            .extend(fault.map(|fault| format!("{fault}\n{checked}")));
    }

    /// Prints the counts, which `--nocapture` shows.
    #[track_caller]
    pub fn expect_none_wrong(&self, undecided_share: f64) {
        let first_few = |texts: &[String]| texts[..texts.len().min(5)].join("\n");
        let (designs, wrong, undecided) = (self.designs, self.wrong.len(), self.undecided.len());
        println!(
            "{designs} designs: {wrong} wrong, {undecided} undecided\n{}",
            first_few(&self.undecided)
        );
        assert!(wrong == 0, "{}", first_few(&self.wrong));
        assert!(
            undecided as f64 <= undecided_share * designs as f64,
            "too many are undecided"
        );
    }
}

/// One generator for each seed from zero. `LINKAGE_TRIALS=100` runs a hundred times as many.
pub fn trials(count: u64) -> impl Iterator<Item = Rng> {
    let factor =
        std::env::var("LINKAGE_TRIALS").map_or(1, |factor| factor.parse().expect("a whole number"));
    (0..count * factor).map(|seed| Rng::with_seed(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15)))
}

pub trait Draw {
    fn between(&mut self, low: f64, high: f64) -> f64;
    fn sign(&mut self) -> f64;
}

impl Draw for Rng {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.f64()
    }

    fn sign(&mut self) -> f64 {
        if self.bool() { 1.0 } else { -1.0 }
    }
}

/// Each example's name and text.
pub fn examples() -> Vec<(String, String)> {
    let mut paths: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    let read = |path: &std::path::PathBuf| {
        (
            path.file_stem().unwrap().to_string_lossy().into_owned(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    paths.iter().map(read).collect()
}

pub fn example(name: &str) -> String {
    examples()
        .into_iter()
        .find(|example| example.0 == name)
        .unwrap_or_else(|| panic!("no example {name}"))
        .1
}

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

pub fn linkage() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_linkage"));
    command
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    run_command(linkage().args(arguments), input)
}

pub fn run_command(command: &mut Command, input: impl AsRef<[u8]>) -> Run {
    let mut child = command.spawn().unwrap();
    // The command may rightly stop reading early.
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        code: output.status.code().expect("no signal"),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// Ground A-D, crank A-B, coupler B-C and rocker D-C, driven by `theta` with these clauses.
pub fn four_bar([ground, crank, coupler, rocker]: [f64; 4], clauses: &str, branch: &str) -> String {
    format!(
        "units mm, deg\nground A = (0, 0)\nground D = ({ground:e}, 0)\nlink crank(A, B) = {crank:e}\n\
         link coupler(B, C) = {coupler:e}\nlink rocker(D, C) = {rocker:e}\n\
         drive theta = angle(crank) {clauses}\nbranch C {branch}\n"
    )
}

/// The piston runs on the line y = `offset`.
pub fn slider_crank([crank, rod, offset]: [f64; 3], clauses: &str, branch: &str) -> String {
    format!(
        "units mm, deg\nground A = (0, 0)\nlink crank(A, B) = {crank:e}\nlink rod(B, C) = {rod:e}\n\
         slider piston(C) along line((0, {offset:e}), 0)\ndrive theta = angle(crank) {clauses}\nbranch piston {branch}\n"
    )
}
