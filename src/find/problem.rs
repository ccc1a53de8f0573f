//! A file as a problem to solve: what may change, the aim, and the scale of each requirement.

use super::local::Local;
use super::reads::depends_on_varied;
use super::space::{Space, Variable};
use super::trial::{Guess, Matching, Squares, Standard};
use crate::analysis::{Analysis, Mechanism, Study};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::TiVec;
use crate::model::{
    Aim, Assertion, Dimension, ExprId, Model, Row, Stage, Target, TargetId, Varied,
};
use crate::precision;
use crate::solve::{Assembly, Input, Plan};
use crate::syntax::tree::Comparison;
use crate::text::{quoted, significant};

pub struct Problem {
    /// Compiled for a search.
    pub mechanism: Mechanism,
    pub space: Space,
    /// A typical value of the aim.
    pub aim_scale: f64,
    /// The same for each assertion.
    assertion_scales: Vec<f64>,
    /// By target: its rows as they are written, each cell times the weight of its column.
    pub rows: TiVec<TargetId, Vec<Vec<f64>>>,
    /// The design as it is written, moved into the ranges.
    pub written: Guess,
}

/// Why a file is no problem to solve.
pub enum Refusal {
    NothingVaried,
    /// It has errors that no values could mend.
    Faults(Box<Analysis>),
}

/// `==` is met within this share of what it allows, which leaves the rest for rounding.
const SHARE_OF_EQUALITY: f64 = 0.5;
/// A margin takes no more than this share of the amount after `within`.
const MOST_OF_WITHIN: f64 = 0.9;
/// An aim's scale is at least this share of its written value, for one such as a weighted sum.
const LEAST_SCALE_OF_AIM: f64 = 0.01;
const TRIES_TO_ASSEMBLE: u32 = 32;

impl Problem {
    pub fn new(source: &str) -> Result<Problem, Refusal> {
        let mechanism = Mechanism::for_search(source);
        let (faults, model) = (mechanism.faults(), &mechanism.model);
        if faults.has_errors() {
            return Err(Refusal::Faults(Box::new(faults)));
        }
        if model.varied.is_empty() && model.varied_branches.is_empty() {
            return Err(Refusal::NothingVaried);
        }
        let refuse = |error: Box<Diagnostic>| Refusal::Faults(Box::new(Analysis::of_error(*error)));
        let study = mechanism.design().without_advice().study();
        let variables: Result<_, _> = model.varied.iter().map(|it| variable(&study, it)).collect();
        let space = Space {
            variables: variables.map_err(refuse)?,
        };
        check_aim(&mechanism).map_err(refuse)?;

        let typical = (!study.is_complete())
            .then(|| any_that_assembles(&mechanism, &space))
            .flatten();
        let (aim_scale, assertion_scales) = scales(typical.as_ref().unwrap_or(&study));
        let written = written_guess(&study, &space);
        let rows = model
            .targets
            .iter()
            .map(|target| weighted_rows(&study, target))
            .collect();
        drop((study, typical));
        Ok(Problem {
            mechanism,
            space,
            aim_scale,
            assertion_scales,
            rows,
            written,
        })
    }

    pub fn model(&self) -> &Model {
        &self.mechanism.model
    }

    pub fn plan(&self) -> &Plan {
        &self.mechanism.plan
    }

    /// Takes the assembly that the `branch` statements and the drawing pick with these numbers. A
    /// dyad that does not close keeps its sign. Returns whether all closures are solved.
    pub fn assemble(&self, guess: &mut Guess) -> bool {
        let (numbers, assembly) = self
            .mechanism
            .design()
            .varied(&guess.values, &guess.turned)
            .start();
        for closure in self.plan().closures.keys() {
            if let Some(sign) = assembly.sign(closure) {
                guess.assembly.signs[closure] = sign;
            }
        }
        for node in self.plan().graph.nodes(0..self.plan().dimensions_end) {
            if let Some(Input::Triangle(triangle)) = self.plan().input_at(node)
                && numbers.value(node).is_finite()
            {
                guess.triangles[triangle] = numbers.value(node);
            }
        }
        let is_complete = assembly.is_complete();
        guess.assembly.unknowns = assembly.unknowns;
        is_complete
    }

    /// What the search makes least, from the value of the file's aim.
    pub fn aim_to_lessen(&self, aim: &Local) -> Local {
        let sense = self
            .model()
            .aim
            .as_ref()
            .map_or(-1.0, |aim| aim.which.sense());
        aim.times(-sense / self.aim_scale)
    }

    /// The other way round, and in the aim's unit.
    pub fn shown_aim(&self, lessened: f64) -> f64 {
        match &self.model().aim {
            Some(aim) => -aim.which.sense() * lessened * self.aim_scale / aim.unit.size,
            None => lessened.sqrt(),
        }
    }

    /// The aim of a file that states none: the square of the change. A branch that is turned counts
    /// as a whole range. Its squares are added to these.
    pub fn change(&self, guess: &Guess, squares: &mut Vec<Squares>) -> Local {
        let count = self.space.len();
        let mut slopes = vec![0.0; count * count];
        for (index, (variable, &value)) in
            self.space.variables.iter().zip(&guess.values).enumerate()
        {
            slopes[index * count + index] = variable.slope(value) / variable.width();
        }
        let own = Squares {
            residuals: self.space.changes(&guess.values),
            slopes,
        };
        let mut change = own.sum(squares.len(), 1.0, count);
        change.value += guess.turned.len() as f64;
        squares.push(own);
        change
    }

    /// The ways in which an assertion can fail, from its two sides and the amount after `within`.
    pub fn needs_of(
        &self,
        index: usize,
        [left, right]: [&Local; 2],
        within: Option<&Local>,
        standard: &Standard,
    ) -> Vec<Local> {
        let (comparison, scale) = (
            self.model().assertions[index].comparison,
            self.assertion_scales[index],
        );
        let senses: &[f64] = match comparison {
            Comparison::Less | Comparison::AtMost => &[1.0],
            Comparison::Greater | Comparison::AtLeast => &[-1.0],
            Comparison::Equal => &[1.0, -1.0],
        };
        let margin = standard.margin * scale;
        let allowed = match within {
            Some(within) => within.value - margin.min(MOST_OF_WITHIN * within.value),
            None if comparison == Comparison::Equal => {
                SHARE_OF_EQUALITY * precision::EQUAL * right.value.abs()
            }
            None => -margin,
        };
        let need = |&sense: &f64| {
            let miss = sense * (left.value - right.value) - allowed;
            let mut need = Local::constant(miss / scale, left.slope.len());
            need.follow(left, sense / scale);
            need.follow(right, -sense / scale);
            if let Some(within) = within {
                need.follow(within, -1.0 / scale);
            }
            need
        };
        senses.iter().map(need).collect()
    }
}

fn variable(study: &Study, varied: &Varied) -> Result<Variable, Box<Diagnostic>> {
    let name = quoted(&varied.name);
    let refuse = |message: String, help: &str| {
        Box::new(Diagnostic::new(Code::InvalidValue, varied.statement, message).with_help(help))
    };
    let plan = study.plan;
    if varied
        .range
        .iter()
        .any(|&end| depends_on_varied(study.model, plan, end))
    {
        let message = format!("the range of {name} depends on a value that is varied");
        return Err(refuse(
            message,
            "give it fixed ends, and state the rest with an `assert`",
        ));
    }
    let [Some(low), Some(high), Some(written)] =
        [varied.range[0], varied.range[1], varied.value].map(|it| study.fixed(it))
    else {
        return Err(refuse(
            format!("{name} or its range has no finite value"),
            "write plain numbers there",
        ));
    };
    if low >= high || !(high - low).is_finite() {
        let [from, to] =
            [low, high].map(|end| varied.unit.attach(&significant(end / varied.unit.size, 10)));
        let message = format!("the range of {name} is empty: it goes from {from} to {to}");
        return Err(refuse(
            message,
            "write the lower end first; to hold one coordinate, vary the other through a `let`",
        ));
    }
    let is_angle = study.model.exprs[varied.value].dimension == Dimension::ANGLE;
    Ok(Variable {
        low,
        high,
        written,
        is_whole_turn: is_angle && high - low >= 360.0,
    })
}

fn check_aim(mechanism: &Mechanism) -> Result<(), Box<Diagnostic>> {
    let Mechanism {
        model,
        plan,
        source,
        ..
    } = mechanism;
    match &model.aim {
        Some(aim) if !depends_on_varied(model, plan, aim.value) => {
            let message = format!(
                "{} depends on nothing that is varied",
                quoted(aim.span.of(source))
            );
            let help =
                "vary something that it stands on, or leave the aim out to get the least change";
            Err(Box::new(
                Diagnostic::new(Code::InvalidValue, aim.span, message).with_help(help),
            ))
        }
        _ => Ok(()),
    }
}

/// A force has no scale without a pose, so a design that does not assemble takes that of another.
fn any_that_assembles<'m>(mechanism: &'m Mechanism, space: &Space) -> Option<Study<'m>> {
    (0..TRIES_TO_ASSEMBLE).find_map(|index| {
        let share = |dimension: u32| f64::from(sobol_burley::sample(index, dimension, 0));
        let values = space.values(&Vec::from_iter((0..space.len() as u32).map(share)));
        Some(
            mechanism
                .design()
                .without_advice()
                .varied(&values, &[])
                .study(),
        )
        .filter(Study::is_complete)
    })
}

/// That of the aim, and that of each assertion.
fn scales(study: &Study) -> (f64, Vec<f64>) {
    let model = study.model;
    let scale_of = |expr: ExprId, least: f64| {
        let scale = study.scale(model.exprs[expr].dimension).max(least.abs());
        if scale > 0.0 {
            scale
        } else {
            model.units.shown(model.exprs[expr].dimension).size
        }
    };
    let of_assertion = |assertion: &Assertion| {
        let bound =
            assertion.sides[usize::from(model.exprs[assertion.sides[0]].stage != Stage::Fixed)];
        scale_of(bound, study.fixed(bound).unwrap_or(0.0))
    };
    let of_aim = |aim: &Aim| {
        let written = study.value_at_start(study.plan.formulas[aim.value]);
        scale_of(aim.value, LEAST_SCALE_OF_AIM * written.unwrap_or(0.0))
    };
    (
        model.aim.as_ref().map_or(1.0, of_aim),
        model.assertions.iter().map(of_assertion).collect(),
    )
}

fn weighted_rows(study: &Study, target: &Target) -> Vec<Vec<f64>> {
    let value = |expr| study.fixed(expr).unwrap_or(0.0);
    let weighted = |row: &Row| {
        row.cells
            .iter()
            .zip(&target.columns)
            .map(|(&cell, column)| value(cell) * value(column.weight))
            .collect()
    };
    target.rows.iter().map(weighted).collect()
}

/// Its assembly is only a default, until [`Problem::assemble`] has been asked.
fn written_guess(study: &Study, space: &Space) -> Guess {
    let (model, plan) = (study.model, study.plan);
    let assembly = Assembly {
        signs: plan
            .closures
            .iter()
            .map(|closure| closure.default_sign)
            .collect(),
        ..Assembly::unsolved(plan)
    };
    Guess {
        values: space
            .variables
            .iter()
            .map(|it| it.written.clamp(it.low, it.high))
            .collect(),
        turned: Vec::new(),
        assembly,
        triangles: model.triangles.iter().map(|_| 1.0).collect(),
        matchings: model.targets.iter().map(|_| Matching::default()).collect(),
    }
}
