//! A design as text: the file, with only its varied numbers and branches changed.

use super::problem::Problem;
use super::trial::Guess;
use crate::analysis::editing::opposite;
use crate::model::{BranchRule, Dimension, Varied, VariedBranch};
use crate::syntax::tokens::{self, Role};
use crate::text::{Edits, Span, edited, significant};

/// One varied number or branch of a design.
#[derive(Clone)]
pub struct Setting {
    pub name: String,
    pub value: Value,
    /// Empty for a branch.
    pub unit: String,
}

#[derive(Clone, PartialEq)]
pub enum Value {
    /// In its unit.
    Number(f64),
    /// The statement after its subject, such as `crossed`.
    Branch(String),
}

/// Numbers are written with no more digits than this, which takes off the rounding of their unit.
pub const MOST_DIGITS: usize = 15;
/// The place in a `branch … near` is written to this share of the size.
const NEAR: f64 = 1e-3;

/// The whole file, and its varied values.
pub fn written(problem: &Problem, guess: &Guess) -> (String, Vec<Setting>) {
    let (model, source) = (problem.model(), &problem.mechanism.source);
    let (mut edits, mut settings): (Edits, Vec<Setting>) = Default::default();
    for ((varied, variable), &value) in model
        .varied
        .iter()
        .zip(&problem.space.variables)
        .zip(&guess.values)
    {
        let number = significant(value / varied.unit.size, MOST_DIGITS);
        settings.push(Setting {
            name: varied.name.clone(),
            value: Value::Number(number.parse().unwrap_or(value)),
            unit: varied.unit.symbol.clone(),
        });
        if value != variable.written {
            edits.push((varied.written, with_any_unit(number, varied)));
        }
    }
    for branch in &model.varied_branches {
        let Some(rule) = rule_of(source, branch) else {
            continue;
        };
        let edit = guess
            .turned
            .contains(&branch.statement)
            .then(|| turned(problem, guess, branch, rule))
            .flatten();
        let rest = Span::new(
            edit.as_ref().map_or(rule.start, |(span, _)| span.end),
            branch.statement.end,
        );
        let words = edit
            .iter()
            .map(|(_, text)| text.as_str())
            .chain([rest.of(source)])
            .collect::<String>();
        settings.push(Setting {
            name: format!("branch {}", branch.name),
            value: Value::Branch(words),
            unit: String::new(),
        });
        edits.extend(edit);
    }
    edits.sort();
    (edited(source, &edits), settings)
}

/// Sets which varied branches are turned, so that they pick the guess's assembly. The numbers have
/// changed since that was chosen, and with them what `above` or `near` means.
pub fn turn_branches(problem: &Problem, guess: &mut Guess) {
    let (model, plan) = (problem.model(), problem.plan());
    for (index, branch) in model.branches.iter().enumerate() {
        let is_varied = model
            .varied_branches
            .iter()
            .any(|it| it.statement == branch.statement);
        let Some(closure) = plan.closure_of_branch(index).filter(|_| is_varied) else {
            continue;
        };
        guess
            .turned
            .retain(|&statement| statement != branch.statement);
        let mut picked = guess.clone();
        problem.assemble(&mut picked);
        if !picked.assembly.agrees(&guess.assembly, plan, closure) {
            guess.turned.push(branch.statement);
        }
    }
    guess.turned.sort_unstable();
}

fn with_any_unit(number: String, varied: &Varied) -> String {
    if varied.lacks_unit {
        format!("{number} {}", varied.unit.symbol)
    } else {
        number
    }
}

/// The first word after the statement's subject.
fn rule_of(source: &str, branch: &VariedBranch) -> Option<Span> {
    let word = tokens::all(branch.statement.of(source))
        .find(|token| token.role == Role::Word)?
        .span;
    Some(Span::new(
        branch.statement.start + word.start,
        branch.statement.start + word.end,
    ))
}

/// The opposite word, or for `near` the place that the point has in this design.
fn turned(
    problem: &Problem,
    guess: &Guess,
    branch: &VariedBranch,
    rule: Span,
) -> Option<(Span, String)> {
    let (model, plan) = (problem.model(), problem.plan());
    if let Some(word) = opposite(rule.of(&problem.mechanism.source)) {
        return Some((rule, word.to_owned()));
    }
    let stated = model
        .branches
        .iter()
        .find(|it| it.statement == branch.statement)?;
    let BranchRule::Near { point, .. } = stated.rule else {
        return None;
    };
    let (mut numbers, _) = problem
        .mechanism
        .design()
        .varied(&guess.values, &guess.turned)
        .start();
    let start = model
        .inputs()
        .keys()
        .map(|drive| numbers.value(plan.drives[drive]))
        .collect();
    numbers.take_pose(plan, &start, &guess.assembly);
    let [at, origin] = [plan.points[point], plan.origin].map(|it| it.value(&numbers.values));

    let unit = model.units.shown(Dimension::LENGTH);
    let step = 10f64.powf((NEAR * numbers.size / unit.size).log10().floor());
    let [x, y] = [0, 1].map(|axis| {
        significant(
            ((at[axis] + origin[axis]) / unit.size / step).round() * step,
            MOST_DIGITS,
        )
    });
    let symbol = if model.units.for_literal(Dimension::LENGTH).is_some() {
        String::new()
    } else {
        format!(" {}", unit.symbol)
    };
    Some((
        Span::new(rule.start, branch.statement.end),
        format!("near ({x}, {y}){symbol}"),
    ))
}
