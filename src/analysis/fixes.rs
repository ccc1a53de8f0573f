//! Quick fixes. Each is applied to a copy of the text, and offered only if the checker then drops its diagnostic.

use super::{Analysis, Detail, Study};
use crate::diagnostic::{Code, Diagnostic, Remedy, Severity};
use crate::model::BranchRule;
use crate::syntax::tokens::{Lexed, Role, lexed};
use crate::syntax::tree::Keyword;
use crate::text::{Edits, Span, edited, fixed, line_end, quoted};

pub struct Fix {
    pub title: String,
    pub edits: Edits,
}

/// Ways to do one thing. Of those that work, the first with the fewest errors and warnings is offered.
pub(super) type Attempts = Vec<Fix>;

impl Fix {
    pub(super) fn new(title: String, span: Span, text: String) -> Fix {
        Fix {
            title,
            edits: vec![(span, text)],
        }
    }
}

impl Study<'_> {
    /// The one that leaves the fewest errors first.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        let flips = self
            .flips(diagnostic.span)
            .into_iter()
            .filter(|_| diagnostic.code == Code::NoAssembly);
        let proposed = diagnostic
            .remedies
            .iter()
            .flat_map(|remedy| self.attempts(diagnostic, remedy));
        let best = |attempts: Attempts| {
            let mut best: Option<([usize; 2], Fix)> = None;
            for fix in attempts {
                let faults = self.faults_after(&fix, diagnostic);
                if let Some(faults) =
                    faults.filter(|faults| best.as_ref().is_none_or(|best| *faults < best.0))
                {
                    best = Some((faults, fix));
                }
                if faults == Some([0, 0]) {
                    break;
                }
            }
            best
        };
        let mut fixes: Vec<([usize; 2], Fix)> = flips
            .map(|flip| vec![flip])
            .chain(proposed)
            .filter_map(best)
            .collect();
        fixes.sort_by_key(|([errors, _], _)| *errors);
        fixes.into_iter().map(|(_, fix)| fix).collect()
    }

    /// The other ways to write the `branch` statement at `place`.
    pub fn flips(&self, place: Span) -> Vec<Fix> {
        const OPPOSITES: [[&str; 2]; 5] = [
            ["open", "crossed"],
            ["left", "right"],
            ["above", "below"],
            ["ahead", "behind"],
            ["acute", "obtuse"],
        ];
        let Some(statement) = self
            .statement_at(place)
            .filter(|it| it.keyword == Some(Keyword::Branch) && it.is_parsed)
        else {
            return Vec::new();
        };
        let Some(word) = statement
            .tokens
            .iter()
            .find(|token| token.role == Role::Word)
        else {
            return Vec::new();
        };
        let flip = |span: Span, text: String| {
            Fix::new(format!("Flip the branch to {}", quoted(&text)), span, text)
        };
        let words = OPPOSITES.as_flattened();
        if let Some(index) = words
            .iter()
            .position(|each| each.eq_ignore_ascii_case(word.span.of(self.source)))
        {
            return vec![flip(word.span, words[index ^ 1].to_owned())];
        }
        let rule = self
            .model
            .branches
            .iter()
            .find(|branch| branch.statement == statement.span)
            .map(|it| it.rule);
        let Some(BranchRule::Near { point, .. }) = rule else {
            return Vec::new();
        };
        let others = self
            .closure_of(point)
            .map_or(Vec::new(), |closure| self.other_assemblies(closure));
        let near = |at: [f64; 2]| {
            let [x, y] = at.map(|part| self.literal(part, &self.lengths()));
            flip(
                Span::new(word.span.start, statement.span.end),
                format!("near ({x}, {y})"),
            )
        };
        others
            .iter()
            .map(|pose| pose.points[point])
            .filter(|at| (at[0] + at[1]).is_finite())
            .map(near)
            .collect()
    }

    /// An `assert` that pins the query at `place` to its present value.
    pub fn pinned(&self, place: Span) -> Option<Fix> {
        let mut queries = self.model.queries.iter().zip(self.analysis.queries());
        let (query, result) = queries.find(|(query, _)| query.statement.touches(place))?;
        let value = result.value()?;
        let decimals = if value.abs() < 1e-9 {
            2
        } else {
            (3.0 - value.abs().log10().floor()).max(2.0) as usize
        };
        // It must hold for all parts within tolerance.
        let spread = result
            .bounds
            .ends
            .into_iter()
            .flatten()
            .map(|bound| (bound - value).abs())
            .fold(0.0, f64::max);
        let step = 0.1f64.powi(decimals as i32);
        let [value, step] = [value, step * (1.0 + (spread / step).ceil())].map(|number| {
            format!("{} {}", fixed(number, decimals), result.unit())
                .trim_end()
                .to_owned()
        });
        let statement = match result.value()?.fract() == 0.0 && result.unit().is_empty() {
            true => format!("assert {} == {}", query.name, result.value()?),
            false => format!("assert {} == {value} within {step}", query.name),
        };
        let fix = self.inserted_after(query.statement, &statement);
        let after = verdict(&edited(self.source, &fix.edits), Detail::Nominal);
        (count(&after, Severity::Error) <= count(&self.analysis, Severity::Error)).then_some(fix)
    }

    fn attempts(&self, diagnostic: &Diagnostic, remedy: &Remedy) -> Vec<Attempts> {
        let single = match remedy {
            Remedy::Replace(span, text) => Some(Fix::new(
                format!("Write {}", quoted(text)),
                *span,
                text.clone(),
            )),
            Remedy::Add(statement) => self.added(statement),
            Remedy::Remove => self.removed(diagnostic.span),
            Remedy::Tighten(edits) => Some(Fix {
                title: "Tighten the tolerances".to_owned(),
                edits: edits.clone(),
            }),
            Remedy::Shorten(drive) => return vec![self.shortened(*drive)],
            Remedy::Free { drive, goal } => return self.freeing(*drive, *goal),
            Remedy::Side { name, expr, range } => {
                return vec![self.closing_side(name, *expr, *range)];
            }
            Remedy::Assemble(closure) => {
                return self.varied(*closure, "so that the group can be assembled");
            }
            Remedy::Close { closure, margin } => {
                return self.closing(*closure, *margin, diagnostic);
            }
        };
        single.into_iter().map(|fix| vec![fix]).collect()
    }

    /// `units` goes first; anything else after the last branch or drive.
    fn added(&self, statement: &str) -> Option<Fix> {
        if statement.starts_with("units") {
            let start = lexed(self.source)
                .next()?
                .span
                .whole_lines(self.source)
                .start;
            let line = format!("{statement}{}", line_end(self.source));
            return Some(Fix::new(
                format!("Add {}", quoted(statement)),
                Span::new(start, start),
                line,
            ));
        }
        let rank = |it: &Lexed| {
            matches!(
                it.keyword,
                Some(Keyword::Branch | Keyword::Drive | Keyword::Triangle)
            )
        };
        Some(self.inserted_after(lexed(self.source).max_by_key(rank)?.span, statement))
    }

    fn inserted_after(&self, anchor: Span, statement: &str) -> Fix {
        let end = anchor
            .whole_lines(self.source)
            .of(self.source)
            .trim_end_matches(['\n', '\r'])
            .len()
            + anchor.whole_lines(self.source).start;
        let line = format!("{}{statement}", line_end(self.source));
        Fix::new(
            format!("Add {}", quoted(statement)),
            Span::new(end, end),
            line,
        )
    }

    /// A comment on its line stays. Of an `allow` with several codes, only the one goes.
    fn removed(&self, place: Span) -> Option<Fix> {
        let statement = self.statement_at(place)?;
        let (tokens, lines) = (&statement.tokens, statement.span.whole_lines(self.source));
        let code = tokens
            .iter()
            .position(|token| token.role == Role::Code && token.span == place);
        let span = match code.filter(|_| tokens.len() > 2) {
            Some(1) => Span::new(place.start, tokens[3].span.start),
            Some(index) => tokens[index - 1].span.to(place),
            None if lines.of(self.source).contains('#') => statement.span,
            None => lines,
        };
        let what = span
            .of(self.source)
            .trim_matches(|c: char| c.is_whitespace() || c == ',');
        Some(Fix::new(
            format!("Remove {}", quoted(what)),
            span,
            String::new(),
        ))
    }

    fn statement_at(&self, place: Span) -> Option<Lexed> {
        lexed(self.source).find(|statement| statement.span.touches(place))
    }

    /// The numbers of errors and of warnings with the fix applied. `None` if it does not do its job.
    fn faults_after(&self, fix: &Fix, diagnostic: &Diagnostic) -> Option<[usize; 2]> {
        let detail = if diagnostic.code == Code::FailsInTolerance {
            Detail::Verdict
        } else {
            Detail::Nominal
        };
        let after = verdict(&edited(self.source, &fix.edits), detail);
        let before = fix
            .edits
            .iter()
            .filter(|(span, _)| span.end <= diagnostic.span.start);
        let start = before.fold(diagnostic.span.start, |start, (span, text)| {
            start + text.len() - (span.end - span.start)
        });
        let is_about_lengths =
            matches!(diagnostic.code, Code::InfeasibleTriangle | Code::NoAssembly);
        // A new length may move the squiggle, as from a drawn link's name to its length.
        let is_same = |each: &Diagnostic| {
            each.span.start == start || (is_about_lengths && each.message == diagnostic.message)
        };
        let remains = after
            .diagnostics
            .iter()
            .any(|each| each.code == diagnostic.code && is_same(each));
        // A diagnostic also goes if its statement can no longer be read.
        let unread = |analysis: &Analysis| {
            analysis
                .diagnostics
                .iter()
                .filter(|each| each.code == Code::Syntax)
                .count()
        };
        (!remains && unread(&after) <= unread(&self.analysis))
            .then(|| [Severity::Error, Severity::Warning].map(|severity| count(&after, severity)))
    }
}

fn verdict(source: &str, detail: Detail) -> Analysis {
    super::Compiled::new(source).evaluate(&Default::default(), detail)
}

fn count(analysis: &Analysis, severity: Severity) -> usize {
    analysis
        .diagnostics
        .iter()
        .filter(|each| each.severity() == severity)
        .count()
}
