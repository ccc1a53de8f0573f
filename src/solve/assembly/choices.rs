//! The solutions of one closure, once the closures before it are settled.

use super::{Assembly, Failure, Preferences};
use crate::ids::TiVec;
use crate::model::{Model, PointId};
use crate::numeric::{AllSolutions, Solution};
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, Group, Plan};

#[derive(Clone)]
pub struct Choice {
    pub sign: f64,
    /// Of a group.
    pub unknowns: Vec<f64>,
    /// Two solutions meet in it.
    pub is_double: bool,
    /// The group can move in it although its inputs are held.
    pub is_mobile: bool,
}

/// Remembers each group's solutions, since the search asks again and again for the same ones.
pub struct Chooser<'a> {
    pub plan: &'a Plan,
    pub model: &'a Model,
    /// By closure: the parameters that it was last solved for.
    known: TiVec<ClosureId, Option<(Vec<f64>, AllSolutions)>>,
    /// The search for all solutions of some group ran out.
    pub has_given_up: bool,
}

impl Choice {
    pub const NONE: Choice = Choice {
        sign: f64::NAN,
        unknowns: Vec::new(),
        is_double: false,
        is_mobile: false,
    };

    pub fn of(assembly: &Assembly, plan: &Plan, closure: ClosureId) -> Choice {
        let unknowns = plan.closures[closure].group().map_or(Vec::new(), |group| {
            assembly.unknowns[group.seeds()].to_vec()
        });
        Choice {
            sign: assembly.signs[closure],
            unknowns,
            is_double: false,
            is_mobile: false,
        }
    }

    pub fn put(&self, assembly: &mut Assembly, plan: &Plan, closure: ClosureId) {
        assembly.signs[closure] = self.sign;
        if let Some(group) = plan.closures[closure].group() {
            let values = self
                .unknowns
                .iter()
                .copied()
                .chain(std::iter::repeat(f64::NAN));
            assembly.unknowns[group.seeds()]
                .iter_mut()
                .zip(values)
                .for_each(|(unknown, value)| *unknown = value);
        }
    }
}

impl<'a> Chooser<'a> {
    pub fn new(plan: &'a Plan, model: &'a Model) -> Chooser<'a> {
        let known = if plan.seed_count > 0 {
            vec![None; plan.closures.len()]
        } else {
            Vec::new()
        };
        Chooser {
            plan,
            model,
            known: known.into(),
            has_given_up: false,
        }
    }

    /// The default first. One with no value where the closure's inputs have none. With a `shortcut`, a group's solution
    /// that fulfils that preferences exactly is returned alone, as no other could do better.
    pub fn choices(
        &mut self,
        index: ClosureId,
        design: &Design,
        shortcut: Option<Preferences>,
    ) -> Result<Vec<Choice>, Failure> {
        let closure = &self.plan.closures[index];
        if let Some(group) = closure.group() {
            return self.of_group(index, group, design, shortcut);
        }
        let (tolerance, mut is_double) = (design.tolerance(), false);
        for (position, margin) in closure.margins.iter().enumerate() {
            // Two circles about one fixed centre, like two parallel lines, do not fix a point.
            let is_concentric = !margin.is_outer
                && !self.plan.graph.moves(margin.node)
                && design.value(margin.reach).abs() <= tolerance;
            match margin.gap_in(&design.values) {
                gap if gap.is_nan() => return Ok(vec![Choice::NONE]),
                gap if gap < -tolerance
                    || (gap <= tolerance && (is_concentric || !closure.has_branches())) =>
                {
                    return Err(Failure::Infeasible {
                        closure: index,
                        margin: position,
                    });
                }
                gap => is_double |= gap <= tolerance,
            }
        }
        let signs = [closure.default_sign, -closure.default_sign]
            .into_iter()
            .take(if is_double || !closure.has_branches() {
                1
            } else {
                2
            });
        Ok(signs
            .map(|sign| Choice {
                sign,
                unknowns: Vec::new(),
                is_double,
                is_mobile: false,
            })
            .collect())
    }

    fn of_group(
        &mut self,
        index: ClosureId,
        group: &Group,
        design: &Design,
        shortcut: Option<Preferences>,
    ) -> Result<Vec<Choice>, Failure> {
        let parameters: Vec<f64> = self
            .plan
            .graph
            .system(group.system)
            .parameters
            .iter()
            .map(|&node| design.value(node))
            .collect();
        if parameters.iter().any(|parameter| !parameter.is_finite()) {
            return Ok(vec![Choice::NONE]);
        }
        let all = match &mut self.known[index] {
            Some((known, all)) if *known == parameters => all.clone(),
            _ => {
                let all = shortcut.and_then(|preferences| {
                    self.wished_for(index, group, design, &parameters, preferences)
                });
                let all = all.unwrap_or_else(|| group.loops.all_solutions(&parameters));
                self.known[index].insert((parameters, all)).1.clone()
            }
        };
        if all.is_unfinished {
            // Those that it did find may not hold the one that is meant.
            self.has_given_up = true;
            return Ok(vec![Choice::NONE]);
        }
        let choice = |found: Solution| Choice {
            sign: 1.0,
            unknowns: found.unknowns,
            is_double: found.is_double,
            is_mobile: found.is_mobile,
        };
        let mut choices: Vec<Choice> = all.found.into_iter().map(choice).collect();
        // A driven group is meant to be rigid, and may also fold into a pose that spins. One without a drive that can
        // move has lost its drive.
        let is_driven = self
            .plan
            .graph
            .moves(self.plan.graph.system(group.system).unknowns[0]);
        choices.sort_by_key(|choice| choice.is_mobile == is_driven);
        if choices.is_empty() {
            Err(Failure::Impossible(index))
        } else {
            Ok(choices)
        }
    }

    /// The solution that is the wished-for one, or lies so close to the drawing that every other is much further.
    fn wished_for(
        &self,
        index: ClosureId,
        group: &Group,
        design: &Design,
        parameters: &[f64],
        preferences: Preferences,
    ) -> Option<AllSolutions> {
        let seed: Vec<f64> = match preferences.like {
            Some(like) => {
                (!like.signs[index].is_nan()).then(|| like.unknowns[group.seeds()].to_vec())?
            }
            None => {
                let drawn = |point: PointId| {
                    Some(
                        self.plan
                            .vector(self.model.points[point].drawn?)
                            .value(&design.values),
                    )
                };
                let direction =
                    |from: [f64; 2], to: [f64; 2]| (to[1] - from[1]).atan2(to[0] - from[0]);
                let angles = group.drawn.iter().map(|chord| {
                    let [first, second] = chord.filter(|_| preferences.drawing)?;
                    Some(
                        direction(drawn(first.0)?, drawn(second.0)?)
                            - direction(
                                first.1.value(&design.values),
                                second.1.value(&design.values),
                            ),
                    )
                });
                group
                    .loops
                    .with_slides(parameters, angles.collect::<Option<_>>()?)?
            }
        };
        let solution = Some(
            group
                .loops
                .isolate(parameters, group.loops.newton(parameters, &seed)?),
        )
        .filter(|found| found.is_mobile || !found.is_double)?;
        let angles = ..group.loops.angles;
        (group
            .loops
            .distance(&solution.unknowns[angles], &seed[angles])
            < 1e-6)
            .then(|| AllSolutions {
                found: vec![solution],
                is_unfinished: false,
            })
    }
}
