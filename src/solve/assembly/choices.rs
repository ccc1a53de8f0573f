//! The solutions of one closure, once the closures before it are settled.
//!
//! A dyad's follow from its margins: two if all are positive, one if one is zero, none if one is
//! negative. A group's take a search over all of its angles, which is slow. So they are cached, and
//! the search is skipped where the solution that is wanted is already at hand.

use super::assembled::Failure;
use super::{Assembly, Preferences};
use crate::ids::{TiVec, ti_vec};
use crate::model::{Model, PointId};
use crate::numeric::{AllSolutions, Solution, Vector};
use crate::solve::design::Design;
use crate::solve::plan::{ClosureId, Group, Plan};

/// A guess at a group's solution is that solution if Newton's method changes no angle by this many
/// radians. No other solution can then be nearer to it by enough to matter.
const EXACT_GUESS: f64 = 1e-6;

/// One solution of a closure.
#[derive(Clone)]
pub struct Choice {
    /// As in [`Assembly::signs`]. `None` leaves the closure unsolved.
    pub sign: Option<f64>,
    /// Those of a group; empty for a dyad.
    pub unknowns: Vec<f64>,
    /// Two solutions meet in it.
    pub is_double: bool,
    /// The group can move in it although its inputs are held.
    pub is_mobile: bool,
}

/// Lists solutions, and remembers each group's, since the search asks for the same ones again.
pub struct Chooser<'a> {
    plan: &'a Plan,
    model: &'a Model,
    /// Empty if the plan has no group.
    last_solved: TiVec<ClosureId, Option<SolvedGroup>>,
    /// The search for all solutions of some group ran out of its budget.
    pub has_given_up: bool,
}

#[derive(Clone)]
struct SolvedGroup {
    parameters: Vec<f64>,
    solutions: AllSolutions,
}

impl Choice {
    /// What a closure takes when it cannot be solved. All that stands on it then has no value.
    pub const NONE: Choice = Choice {
        sign: None,
        unknowns: Vec::new(),
        is_double: false,
        is_mobile: false,
    };

    /// What an assembly takes, to be put back later. It does not know whether that is double or
    /// mobile.
    pub fn of(assembly: &Assembly, plan: &Plan, closure: ClosureId) -> Choice {
        let unknowns = match plan.closures[closure].group() {
            Some(group) => assembly.unknowns[group.seeds()].to_vec(),
            None => Vec::new(),
        };
        Choice {
            sign: assembly.sign(closure),
            unknowns,
            ..Choice::NONE
        }
    }

    /// Writes it into an assembly.
    pub fn put(&self, assembly: &mut Assembly, plan: &Plan, closure: ClosureId) {
        match self.sign {
            Some(sign) => assembly.signs[closure] = sign,
            None => assembly.unset(closure),
        }
        if let Some(group) = plan.closures[closure].group() {
            let unknowns = &mut assembly.unknowns[group.seeds()];
            if self.unknowns.is_empty() {
                unknowns.fill(f64::NAN);
            } else {
                unknowns.copy_from_slice(&self.unknowns);
            }
        }
    }

    fn of_group(solution: &Solution) -> Choice {
        Choice {
            sign: Some(1.0),
            unknowns: solution.unknowns.clone(),
            is_double: solution.is_double,
            is_mobile: solution.is_mobile,
        }
    }
}

impl<'a> Chooser<'a> {
    pub fn new(plan: &'a Plan, model: &'a Model) -> Chooser<'a> {
        let last_solved = if plan.seed_count > 0 {
            ti_vec![None; plan.closures.len()]
        } else {
            TiVec::new()
        };
        Chooser {
            plan,
            model,
            last_solved,
            has_given_up: false,
        }
    }

    /// The closure's solutions, the default first. It is [`Choice::NONE`] alone if the closure's
    /// inputs have no value, which is no new failure.
    ///
    /// With a `shortcut`, a group's solution that meets those preferences exactly is returned
    /// alone, as no other could do better.
    pub fn choices(
        &mut self,
        closure: ClosureId,
        design: &Design,
        shortcut: Option<Preferences>,
    ) -> Result<Vec<Choice>, Failure> {
        match self.plan.closures[closure].group() {
            Some(group) => self.of_group(closure, group, design, shortcut),
            None => self.of_dyad(closure, design),
        }
    }

    fn of_dyad(&self, closure: ClosureId, design: &Design) -> Result<Vec<Choice>, Failure> {
        let (dyad, tolerance) = (&self.plan.closures[closure], design.tolerance());
        let mut is_double = false;
        for (index, margin) in dyad.margins.iter().enumerate() {
            let gap = margin.gap_in(&design.values);
            if gap.is_nan() {
                return Ok(vec![Choice::NONE]);
            }
            // A margin of zero usually means that two curves touch. But if they are equal circles
            // about one fixed centre, or parallel lines, they do not fix a point.
            let is_concentric = !margin.is_outer
                && !self.plan.graph.moves(margin.node)
                && design.value(margin.reach).abs() <= tolerance;
            let can_touch = dyad.has_branches() && !is_concentric;
            if gap < -tolerance || (gap <= tolerance && !can_touch) {
                let margin = index;
                return Err(Failure::Infeasible { closure, margin });
            }
            is_double |= gap <= tolerance;
        }
        let with_sign = |sign| Choice {
            sign: Some(sign),
            is_double,
            ..Choice::NONE
        };
        Ok(if is_double || !dyad.has_branches() {
            vec![with_sign(dyad.default_sign)]
        } else {
            vec![with_sign(dyad.default_sign), with_sign(-dyad.default_sign)]
        })
    }

    fn of_group(
        &mut self,
        closure: ClosureId,
        group: &Group,
        design: &Design,
        shortcut: Option<Preferences>,
    ) -> Result<Vec<Choice>, Failure> {
        let graph = &self.plan.graph;
        let nodes = &graph.system(group.system).parameters;
        let parameters: Vec<f64> = nodes.iter().map(|&node| design.value(node)).collect();
        if parameters.iter().any(|parameter| !parameter.is_finite()) {
            return Ok(vec![Choice::NONE]);
        }

        let solved = match self.last_solved[closure].take() {
            Some(solved) if solved.parameters == parameters => solved,
            _ => {
                let solutions = shortcut
                    .and_then(|wanted| self.guess(closure, group, design, &parameters, wanted))
                    .and_then(|guess| confirm_guess(group, &parameters, &guess))
                    .unwrap_or_else(|| group.loops.all_solutions(&parameters));
                SolvedGroup {
                    parameters,
                    solutions,
                }
            }
        };
        let solutions = &self.last_solved[closure].insert(solved).solutions;
        if solutions.is_unfinished {
            // Those that it did find may not hold the one that is meant.
            self.has_given_up = true;
            return Ok(vec![Choice::NONE]);
        }
        if solutions.found.is_empty() {
            return Err(Failure::Impossible(closure));
        }

        // A driven group is meant to be rigid, though it may also fold into a pose that spins, so
        // its rigid solutions come first. If one without a drive can move, it has lost its drive,
        // and that is what the user must hear.
        let mut choices: Vec<Choice> = solutions.found.iter().map(Choice::of_group).collect();
        let is_driven = group.is_driven(graph);
        choices.sort_by_key(|choice| choice.is_mobile == is_driven);
        Ok(choices)
    }

    /// The group's unknowns in the assembly that is to be kept, or else in the drawing.
    fn guess(
        &self,
        closure: ClosureId,
        group: &Group,
        design: &Design,
        parameters: &[f64],
        preferences: Preferences,
    ) -> Option<Vec<f64>> {
        if let Some(like) = preferences.like {
            let unknowns = &like.unknowns[group.seeds()];
            return like.is_solved(closure).then(|| unknowns.to_vec());
        }
        let mut angles = Vec::new();
        for chord in &group.drawn {
            angles.push(self.drawn_angle(design, chord.filter(|_| preferences.drawing)?)?);
        }
        group.loops.with_slides(parameters, angles)
    }

    /// By how many radians the drawing turns two points from these places in their cluster.
    fn drawn_angle(&self, design: &Design, chord: [(PointId, Vector); 2]) -> Option<f64> {
        let direction = |ends: [Vector; 2]| {
            let [from, to] = ends.map(|end| end.value(&design.values));
            (to[1] - from[1]).atan2(to[0] - from[0])
        };
        let [from, to] = chord.map(|(point, _)| self.model.points[point].drawn);
        let drawn = [from?, to?].map(|at| self.plan.vector(at));
        Some(direction(drawn) - direction(chord.map(|(_, local)| local)))
    }
}

/// The guess as the group's only solution, if it is a solution, and not one where two meet.
fn confirm_guess(group: &Group, parameters: &[f64], guess: &[f64]) -> Option<AllSolutions> {
    let loops = &group.loops;
    let solution = loops.isolate(parameters, loops.newton(parameters, guess)?);
    if solution.is_double && !solution.is_mobile {
        return None;
    }
    let angles = ..loops.angles;
    let is_exact = loops.distance(&solution.unknowns[angles], &guess[angles]) < EXACT_GUESS;
    is_exact.then(|| AllSolutions {
        found: vec![solution],
        is_unfinished: false,
    })
}
