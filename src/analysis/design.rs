//! A mechanism with values for its `let`s, and the course of its evaluation.

use std::fmt;

use super::checks::tolerances::AsBuilt;
use super::checks::{self, Checked};
use super::findings::Findings;
use super::solved::Solved;
use super::wording::{self, Words};
use super::{Analysis, Error, Mechanism, Query, Study, selection};
use crate::model::{LetId, Tolerance};
use crate::solve::{self, Assembly, Settings};
use crate::text::Span;

/// A [`Mechanism`] with values for its `let`s. It is cheap to make and to clone.
#[derive(Clone)]
pub struct Design<'m> {
    pub(crate) mechanism: &'m Mechanism,
    settings: Settings,
}

/// How much to work out beyond the queries and the diagnostics. Each includes the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Detail {
    /// Leaves the tolerances aside.
    Nominal,
    /// Proves the design for all parts within tolerance.
    Verdict,
    /// Also the summary.
    Full,
    /// Also where each query's spread comes from.
    Sensitivity,
}

impl<'m> Design<'m> {
    /// Gives a `let` a new value, in the unit that it is written in. It keeps its tolerance.
    pub fn set(&mut self, name: &str, value: f64) -> Result<(), Error> {
        let id = self.settable(name)?;
        let value = value * self.mechanism.model.lets[id].written_unit.size;
        if !value.is_finite() {
            return Err(Error::InvalidValue("that has no finite value".to_owned()));
        }
        self.set_internal(id, value);
        Ok(())
    }

    /// The same with a value as a file would write it, such as `1.5 in`. This is `--set`.
    pub fn set_text(&mut self, name: &str, value: &str) -> Result<(), Error> {
        let id = self.settable(name)?;
        let unit = &self.mechanism.model.lets[id].written_unit;
        let value = self.mechanism.value_for(id, value, unit);
        self.set_internal(
            id,
            value.map_err(|error| Error::InvalidValue(error.in_one_line()))?,
        );
        Ok(())
    }

    /// Proves the travel, for all parts within tolerance, and answers the queries.
    pub fn evaluate(&self) -> Analysis {
        self.evaluate_in(Detail::Full)
    }

    pub(super) fn new(mechanism: &'m Mechanism) -> Design<'m> {
        let settings = Settings::default();
        Design {
            mechanism,
            settings,
        }
    }

    /// Gives a `let` a value in internal units.
    pub(crate) fn set_internal(&mut self, id: LetId, value: f64) {
        self.settings.lets.retain(|&(other, _)| other != id);
        self.settings.lets.push((id, value));
    }

    /// Gives the varied numbers these values in internal units, and turns these `branch` statements
    /// round. The mechanism must be compiled for a search.
    pub(crate) fn varied(mut self, values: &[f64], turned: &[Span]) -> Design<'m> {
        self.settings.varied = values.iter().copied().collect();
        self.settings.turned = turned.to_vec();
        self
    }

    /// Makes it of parts that are off by these shares of their tolerances, from −1 to 1. With no
    /// shares it stays nominal.
    pub(crate) fn built_with(mut self, shares: &[f64]) -> Design<'m> {
        let Mechanism { model, plan, .. } = self.mechanism;
        if !shares.is_empty() {
            let nominal = solve::Design::new(plan, model, &self.settings);
            let deviation = |(tolerance, &share): (&Tolerance, &f64)| {
                share * nominal.formula(plan, tolerance.amounts[usize::from(share < 0.0)])
            };
            self.settings.deviations = model.tolerances.iter().zip(shares).map(deviation).collect();
        }
        self
    }

    /// Its numbers in the start pose, and the assembly that it takes there. Nothing is checked.
    pub(crate) fn start(&self) -> (solve::Design, Assembly) {
        let Mechanism { model, plan, .. } = self.mechanism;
        let solved = Solved::new(model, plan, self.settings.clone());
        (solved.design, solved.motion.assembled.assembly)
    }

    pub(crate) fn is_set(&self, id: LetId) -> bool {
        self.settings.lets.iter().any(|&(set, _)| set == id)
    }

    /// For a caller that reads no help: no remedies are searched for.
    pub(crate) fn without_advice(mut self) -> Design<'m> {
        self.settings.is_brief = true;
        self
    }

    pub(crate) fn evaluate_in(&self, detail: Detail) -> Analysis {
        let (checked, findings) = checks::check(self.mechanism, self.settings.clone());
        self.conclude(&checked, findings, detail)
    }

    /// Evaluates the nominal design, and keeps its motion.
    pub(crate) fn study(&self) -> Study<'m> {
        let (checked, findings) = checks::check(self.mechanism, self.settings.clone());
        let analysis = self.conclude(&checked, findings, Detail::Nominal);
        Study::new(self.mechanism, checked, analysis)
    }

    /// The same with its bounds under tolerances, and the verdict on all parts.
    pub(crate) fn study_as_built(&self) -> Study<'m> {
        let (checked, findings) = checks::check(self.mechanism, self.settings.clone());
        let analysis = self.conclude(&checked, findings, Detail::Sensitivity);
        Study::new(self.mechanism, checked, analysis)
    }

    /// Only its poses. Nothing is checked, and no query has a value.
    pub(crate) fn sketch(&self) -> Study<'m> {
        let Mechanism { model, plan, .. } = self.mechanism;
        let checked = Checked {
            solved: Solved::new(model, plan, self.settings.clone()),
            explored: Default::default(),
            start: Default::default(),
            held: Vec::new(),
        };
        Study::new(self.mechanism, checked, Analysis::default())
    }

    fn settable(&self, name: &str) -> Result<LetId, Error> {
        let found = self.mechanism.settable(name).map_err(Error::InvalidValue)?;
        found.ok_or_else(|| Error::UnknownLet(name.to_owned()))
    }

    /// Adds to the nominal checks what `detail` asks for, and words the result.
    fn conclude(&self, checked: &Checked, mut findings: Findings, detail: Detail) -> Analysis {
        let (solved, model) = (&checked.solved, &self.mechanism.model);
        let has_tolerances = !model.tolerances.is_empty();
        let skips_tolerances = has_tolerances && detail == Detail::Nominal;
        let as_built = if has_tolerances && !skips_tolerances {
            let wants_sensitivity = detail == Detail::Sensitivity;
            checks::tolerances::check(self.mechanism, checked, wants_sensitivity, &mut findings)
        } else {
            AsBuilt {
                held: checked.held.clone(),
                ..AsBuilt::default()
            }
        };
        let kinematics = (detail >= Detail::Full).then(|| checks::summary::kinematics(checked));

        let words = Words::new(self.mechanism, solved.design.size);
        let shown = selection::shown(model, findings.into_vec(), skips_tolerances);
        let (mut bounds, mut sensitivities) = (
            as_built.bounds.into_iter(),
            as_built.sensitivities.into_iter(),
        );
        let queries = model.queries.iter().map(|query| Query {
            name: query.name.clone(),
            value: checked.start.result(solved, query),
            unit: query.unit.symbol.clone(),
            bounds: bounds.next().unwrap_or_default(),
            sensitivity: sensitivities.next().flatten(),
        });
        let points = model.points.iter_enumerated().filter_map(|(id, point)| {
            Some((point.name.clone(), checked.start.position(solved, id)?))
        });
        let markers = model.markers.iter_enumerated().filter_map(|(id, marker)| {
            Some((marker.name.clone(), checked.start.marker(solved, id)?))
        });
        Analysis {
            queries: queries.collect(),
            points: points.chain(markers).collect(),
            summary: kinematics
                .flatten()
                .map(|facts| wording::summary::summary(&words, &facts)),
            held: as_built.held,
            has_tolerances,
            ..Analysis::of_findings(&words, shown)
        }
    }
}

impl fmt::Debug for Design<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let lets = &self.mechanism.model.lets;
        let set = self.settings.lets.iter();
        let set = set.map(|&(id, value)| (&lets[id].name, value / lets[id].written_unit.size));
        formatter.debug_map().entries(set).finish()
    }
}
