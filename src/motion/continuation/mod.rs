//! Builds a track: steps along the path, proving on each cell that every dyad's margins stay positive and that every
//! group has one solution there, which continues the last cell's.

mod locate;
mod singular;

use crate::motion::cell::Cell;
use crate::motion::continuation::singular::{Passage, Singularity};
use crate::motion::evaluator::{Chart, Evaluator, Selector};
use crate::motion::path::Path;
use crate::motion::predictor::Predictor;
use crate::motion::track::{End, MarginAt, MarginMinimum, Track};
use crate::motion::{Machine, WATCHED};
use crate::numeric::{Ball, Interval, Node, Real, Series, polynomial};
use crate::solve::{Assembly, Closure, ClosureId};

/// A motion that has not repeated after so many turns is left undecided.
const LONGEST_CYCLE: f64 = 64.0;

pub(in crate::motion) struct Continuation<'a> {
    pub evaluator: Evaluator<'a>,
    /// In the order of solving.
    pub conditions: Vec<Condition<'a>>,
    pub current: CurrentPose,
    pub dips: Vec<MarginMinimum>,
    /// By target: the last dip of that margin.
    pub last_dips: Vec<Option<MarginMinimum>>,
    assemblies: Vec<Assembly>,
    predictors: Vec<Predictor>,
    /// In the direction of the continuation.
    cells: Vec<Cell>,
    pub change_points: Vec<MarginAt>,
    /// Where the first piece holds.
    origin: f64,
    period: Option<f64>,
}

/// A margin of a dyad, or a group.
#[derive(Clone, Copy)]
pub(in crate::motion) struct Condition<'a> {
    pub closure: &'a Closure,
    pub index: ClosureId,
    pub margin: usize,
    /// The margin and then its reach, or the group's unknowns, are the evaluator's targets from here on.
    pub target: usize,
    /// Its margin is zero in every pose, as where a straight row of bars braces a rigid part.
    pub is_always_flat: bool,
}

/// The last pose that is proved.
pub(in crate::motion) struct CurrentPose {
    pub u: f64,
    pub sense: f64,
    pub assembly: Assembly,
    assembly_id: usize,
    /// Of the groups' unknowns.
    velocities: Vec<f64>,
    /// Where, and at what width of cell, a group's singular pose was last looked for.
    searched: (f64, f64),
}

enum StepOutcome {
    /// With the largest share of a margin that its error bound took.
    Clear(f64, Option<Predictor>),
    Unclear,
    Singular(Box<Singularity>),
}

impl Track {
    /// Follows the motion both ways from `origin`, a regular pose with this assembly. With a `scope`, only the closures
    /// that those nodes depend on can stop it.
    pub fn explore(
        machine: Machine,
        path: Path,
        origin: f64,
        assembly: &Assembly,
        scope: Option<&[Node]>,
    ) -> Track {
        let mut continuation = Continuation::new(machine, &path, origin, assembly, scope);
        continuation.find_flat_triangles();
        let upper = continuation.advance();
        let cycle = continuation.cycle();
        continuation.turn_round();
        let lower = if cycle.is_some() {
            End::Open(f64::NEG_INFINITY)
        } else {
            continuation.advance()
        };
        let Continuation {
            mut cells,
            assemblies,
            predictors,
            mut change_points,
            mut dips,
            ..
        } = continuation;
        cells.reverse();
        if cells.is_empty() {
            cells.push(Cell::at_rest(origin));
        }
        let whole = cycle.unwrap_or(Interval::new(lower.at(), upper.at()));
        change_points.retain(|spot| whole.contains(spot.at + path.slack()));
        change_points.sort_by(|a, b| a.at.total_cmp(&b.at));
        change_points.dedup_by(|a, b| (a.at - b.at).abs() <= 1e3 * path.slack());
        dips.retain(|dip| {
            Interval::new(whole.low - dip.blur, whole.high + dip.blur).contains(dip.spot.at)
        });
        Track {
            path,
            cells,
            assemblies,
            predictors,
            ends: [lower, upper],
            cycle,
            change_points,
            dips,
            memory: Default::default(),
            joint_table: Default::default(),
        }
    }

    /// The track of a mechanism that assembles at its start and nowhere near it.
    pub(in crate::motion) fn locked(path: Path, assembly: &Assembly, end: End) -> Track {
        let (cells, assemblies, memory) = (
            vec![Cell::at_rest(path.home)],
            vec![assembly.clone()],
            Default::default(),
        );
        Track {
            path,
            cells,
            assemblies,
            predictors: Vec::new(),
            ends: [end; 2],
            cycle: None,
            change_points: Vec::new(),
            dips: Vec::new(),
            memory,
            joint_table: Default::default(),
        }
    }
}

impl Condition<'_> {
    pub fn spot(&self, at: f64) -> MarginAt {
        MarginAt {
            at,
            closure: self.index,
            margin: self.margin,
        }
    }

    /// Each of a group's unknowns, with its target.
    pub fn unknowns(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.closure
            .group()
            .map_or(0..0, |group| group.seeds())
            .zip(self.target..)
    }
}

impl CurrentPose {
    /// A guess at the groups' unknowns.
    pub fn seeds(&self, u: f64) -> Vec<f64> {
        let velocities = self
            .velocities
            .iter()
            .copied()
            .chain(std::iter::repeat(0.0));
        self.assembly
            .unknowns
            .iter()
            .zip(velocities)
            .map(|(unknown, velocity)| unknown + velocity * (u - self.u))
            .collect()
    }
}

impl<'a> Continuation<'a> {
    fn new(
        machine: Machine<'a>,
        path: &'a Path,
        origin: f64,
        assembly: &Assembly,
        scope: Option<&[Node]>,
    ) -> Continuation<'a> {
        let graph = &machine.plan.graph;
        let scope = scope.map(|nodes| graph.upstream(nodes, |node| graph.moves(node)));
        let matters = |node: &Node| {
            graph.moves(*node)
                && scope
                    .as_ref()
                    .is_none_or(|scope| scope.binary_search(node).is_ok())
        };
        let (mut conditions, mut targets) = (Vec::new(), Vec::new());
        for (index, closure) in machine
            .plan
            .closures
            .iter_enumerated()
            .filter(|(index, _)| !assembly.signs[*index].is_nan())
        {
            let unknowns = closure
                .group()
                .map(|group| &graph.system(group.system).unknowns);
            if let Some(unknowns) = unknowns.filter(|unknowns| unknowns.iter().any(matters)) {
                conditions.push(Condition {
                    closure,
                    index,
                    margin: 0,
                    target: targets.len(),
                    is_always_flat: false,
                });
                targets.extend(unknowns);
            }
            for (margin, each) in closure
                .margins
                .iter()
                .enumerate()
                .filter(|(_, each)| matters(&each.node))
            {
                conditions.push(Condition {
                    closure,
                    index,
                    margin,
                    target: targets.len(),
                    is_always_flat: false,
                });
                targets.extend([each.node, each.reach]);
            }
        }
        let searched = (origin, f64::INFINITY);
        let current = CurrentPose {
            u: origin,
            sense: 1.0,
            assembly: assembly.clone(),
            assembly_id: 0,
            velocities: Vec::new(),
            searched,
        };
        let (evaluator, assemblies, cells) = (
            Evaluator::new(machine, path, &targets),
            vec![assembly.clone()],
            Vec::new(),
        );
        Continuation {
            evaluator,
            conditions,
            current,
            dips: Vec::new(),
            last_dips: vec![None; targets.len()],
            assemblies,
            predictors: Vec::new(),
            cells,
            change_points: Vec::new(),
            origin,
            period: None,
        }
    }

    pub fn has_groups(&self) -> bool {
        !self.current.assembly.unknowns.is_empty()
    }

    /// A margin is analytic, so if it is zero on one stretch it is zero on all.
    fn find_flat_triangles(&mut self) {
        let (design, selector) = (
            self.evaluator.machine.design,
            Selector::of(&self.current.assembly),
        );
        let is_flat = |condition: &Condition| {
            condition
                .closure
                .margins
                .get(condition.margin)
                .is_some_and(|margin| margin.gap_in(&design.values).abs() <= design.tolerance())
        };
        if self.conditions.iter().any(is_flat) {
            let results =
                self.evaluator
                    .series(self.origin, 0.01 * self.evaluator.path.scale, selector);
            for condition in self
                .conditions
                .iter_mut()
                .filter(|condition| is_flat(condition))
            {
                condition.is_always_flat =
                    results.get(condition.target).spread() <= 1e-13 * design.size.square();
            }
        }
    }

    /// Marches on until something ends the motion, or it repeats.
    fn advance(&mut self) -> End {
        let (path, sense) = (self.evaluator.path, self.current.sense);
        let goal = if sense > 0.0 {
            path.extent.high
        } else {
            path.extent.low
        };
        let (mut width, mut ahead, mut turns) = (0.8 * path.scale, None::<Box<Singularity>>, 1.0);
        loop {
            let reached = ahead.take_if(|ahead| sense * (self.current.u - ahead.wall()) >= 0.0);
            if let Some(singularity) = reached.filter(|reached| {
                reached.predictor.as_ref().is_none_or(|predictor| {
                    predictor.meets(self.current.u, &self.current.assembly.unknowns)
                })
            }) {
                let Singularity {
                    spot,
                    near,
                    predictor,
                    beyond,
                } = *singularity;
                self.enter(near, predictor);
                let Some(passage) = beyond else {
                    return End::Limit(spot);
                };
                width = passage.far.reach.abs();
                self.pass(spot, passage);
            }
            let u = self.current.u;
            while path.turns && sense > 0.0 && u >= self.origin + 360.0 * turns {
                if self.repeats_after(360.0 * turns) {
                    self.period = Some(360.0 * turns);
                    return End::Open(f64::INFINITY);
                }
                turns += 1.0;
            }
            let is_stuck = width < (1e-14 * path.scale).max(4.0 * f64::EPSILON * u.abs());
            if sense * (u - goal) >= 0.0 {
                return End::Open(goal);
            } else if is_stuck
                || self.evaluator.is_exhausted()
                || (path.turns && (u - self.origin).abs() > 360.0 * LONGEST_CYCLE)
            {
                return End::Undecided(u);
            }
            let stop = ahead.as_ref().map_or(goal, |ahead| ahead.wall());
            let next = if width < sense * (stop - u) {
                u + sense * width
            } else {
                stop
            };
            match self.examine(Interval::between(u, next), ahead.as_deref()) {
                StepOutcome::Clear(share, predictor) => {
                    self.add_cell(Interval::between(u, next), None, predictor);
                    self.move_front(next);
                    let widest = if path.turns {
                        1.6 * path.scale
                    } else {
                        f64::INFINITY
                    };
                    width = (width * if share < 1e-4 { 2.0 } else { 1.15 }).min(widest);
                }
                StepOutcome::Unclear => width = 0.5 * (next - u).abs(),
                StepOutcome::Singular(singularity) => ahead = Some(singularity),
            }
        }
    }

    fn add_cell(
        &mut self,
        span: Interval,
        local_chart: Option<Chart>,
        predictor: Option<Predictor>,
    ) {
        let index = predictor.is_some().then_some(self.predictors.len());
        self.predictors.extend(predictor);
        self.cells.push(Cell {
            span,
            lap: 0.0,
            assembly_id: self.current.assembly_id,
            predictor: index,
            local_chart,
        });
    }

    /// To a pose of the last cell.
    fn move_front(&mut self, u: f64) {
        self.current.u = u;
        if let Some(&cell) = self.cells.last().filter(|_| self.has_groups()) {
            self.current.assembly.unknowns = self.unknowns_at(&cell, u);
            let predictor = cell
                .predictor
                .filter(|_| cell.local_chart.is_none_or(|chart| chart.power == 1));
            self.current.velocities = predictor.map_or(Vec::new(), |predictor| {
                self.predictors[predictor].velocities(u)
            });
        }
    }

    fn unknowns_at(&mut self, cell: &Cell, u: f64) -> Vec<f64> {
        let assembly = &self.assemblies[cell.assembly_id];
        let mut unknowns = cell
            .predictor
            .map_or(assembly.unknowns.clone(), |predictor| {
                self.predictors[predictor].seeds(u).collect()
            });
        let values = self.evaluator.once(
            u,
            Selector {
                seeds: &unknowns,
                ..Selector::of(assembly)
            },
        );
        let found = self
            .conditions
            .iter()
            .flat_map(Condition::unknowns)
            .filter(|(_, target)| !values[*target].is_nan());
        found.for_each(|(unknown, target)| unknowns[unknown] = values[target]);
        unknowns
    }

    fn turn_round(&mut self) {
        self.cells.reverse();
        let (assembly, searched) = (self.assemblies[0].clone(), (self.origin, f64::INFINITY));
        self.current = CurrentPose {
            u: self.origin,
            sense: -1.0,
            assembly,
            assembly_id: 0,
            velocities: Vec::new(),
            searched,
        };
        self.move_front(self.cells.last().map_or(self.origin, |cell| cell.span.low));
    }

    /// Adds the cell that leads up to a singular pose. It replaces plain cells, which are less accurate there.
    fn enter(&mut self, near: Chart, predictor: Option<Predictor>) {
        let (sense, mut wall) = (self.current.sense, near.at + near.reach);
        let ends = |cell: &Cell| {
            if sense > 0.0 {
                (cell.span.low, cell.span.high)
            } else {
                (cell.span.high, cell.span.low)
            }
        };
        while self
            .cells
            .pop_if(|cell| cell.local_chart.is_none() && sense * (ends(cell).0 - wall) >= 0.0)
            .is_some()
        {}
        match self.cells.last_mut() {
            Some(cell) if cell.local_chart.is_some() && sense * (ends(cell).1 - wall) > 0.0 => {
                wall = ends(cell).1
            }
            Some(cell) => cell.span = Interval::between(ends(cell).0, wall),
            None => {}
        }
        self.add_cell(Interval::between(wall, near.at), Some(near), predictor);
    }

    fn pass(
        &mut self,
        spot: MarginAt,
        Passage {
            signs,
            far,
            predictor,
        }: Passage,
    ) {
        self.change_points.push(spot);
        (self.current.assembly.signs, self.current.assembly_id) =
            (signs.into(), self.assemblies.len());
        self.assemblies.push(self.current.assembly.clone());
        self.add_cell(
            Interval::between(far.at, far.at + far.reach),
            Some(far),
            predictor,
        );
        self.move_front(far.at + far.reach);
    }

    fn repeats_after(&mut self, period: f64) -> bool {
        let Some(&cell) = self
            .cells
            .iter()
            .rfind(|cell| cell.span.contains(self.origin + period))
        else {
            return false;
        };
        let mut then = self.assemblies[cell.assembly_id].clone();
        if self.has_groups() {
            then.unknowns = self.unknowns_at(&cell, self.origin + period);
        }
        self.conditions.iter().all(|condition| {
            then.agrees(
                &self.assemblies[0],
                self.evaluator.machine.plan,
                condition.index,
            )
        })
    }

    /// One cycle, cut where no cell beside a singular pose is split.
    fn cycle(&self) -> Option<Interval> {
        let (period, first, last) = (
            self.period?,
            self.cells.first()?.span.low,
            self.cells.last()?.span.high,
        );
        Some(if first < self.origin {
            Interval::new(first, first + period)
        } else {
            Interval::new(last - period, last)
        })
    }

    fn examine(&mut self, span: Interval, known: Option<&Singularity>) -> StepOutcome {
        let (size, tolerance) = (
            self.evaluator.machine.design.size,
            self.evaluator.machine.design.tolerance(),
        );

        let (current, seeds) = (&self.current, self.current.seeds(span.middle()));
        let mut predictor = self.has_groups().then(|| {
            Predictor::new(
                Chart {
                    at: span.middle(),
                    reach: 0.5 * span.width(),
                    power: 1,
                    blur: 0.0,
                },
                &current.assembly.unknowns,
            )
        });
        let results = self.evaluator.over(
            span,
            Selector {
                seeds: &seeds,
                ..Selector::of(&current.assembly)
            },
        );
        let (mut worst_share, mut tight, mut failed) = (0.0f64, Vec::new(), None);
        for &condition in &self.conditions {
            if let (Some(_), Some(predictor)) = (condition.closure.group(), &mut predictor) {
                condition
                    .unknowns()
                    .for_each(|(unknown, target)| predictor.set(unknown, results.get(target)));
                worst_share = 1.0;
                if !results.get(condition.target).is_bounded() {
                    failed = Some(condition);
                    break;
                }
                continue;
            }
            let (margin, reach) = (
                results.get(condition.target),
                results
                    .get(condition.target + 1)
                    .range()
                    .largest_magnitude(),
            );
            let (range, as_margin) = (margin.range(), |gap: f64| gap * (2.0 * reach + gap));
            if range.low > as_margin(WATCHED * size) {
                worst_share = worst_share.max(margin.radius() / range.low);
            } else if !(condition.is_always_flat
                && range.largest_magnitude() <= as_margin(tolerance))
            {
                tight.push((condition, margin, reach));
                if range.low.is_nan() || range.low <= 0.0 {
                    break;
                }
            }
        }
        if failed.is_none()
            && predictor
                .as_ref()
                .is_some_and(|predictor| !predictor.meets(current.u, &current.assembly.unknowns))
        {
            return StepOutcome::Unclear;
        }
        let sense = current.sense;
        let is_new = |found: &Singularity| {
            known.is_none_or(|known| sense * (known.spot.at - found.spot.at) > 1e-3 * span.width())
        };
        for (index, &(condition, margin, reach)) in tight.iter().enumerate() {
            let low = margin.range().low;
            if !margin.is_bounded() || margin.radius() > 0.02 * margin.spread().max(low) {
                let mut earlier = tight[..index].iter().filter(|_| known.is_none());
                let found = earlier
                    .find_map(|(condition, margin, _)| self.look_ahead(*condition, margin, span));
                return found.map_or(StepOutcome::Unclear, |found| {
                    StepOutcome::Singular(Box::new(found))
                });
            }
            for t in suspects(&margin, sense) {
                let (guess, least) = (
                    span.middle() + 0.5 * span.width() * t,
                    polynomial::value(&margin.terms, t),
                );
                let gap = condition.closure.margins[condition.margin].gap(least, reach);
                if least > 10.0 * margin.radius() && gap > 1e3 * tolerance {
                    self.record_dip(condition, guess, gap, 0.25 * span.width());
                } else if let Some(found) = self
                    .investigate_dyad(condition, guess, span.width())
                    .filter(is_new)
                {
                    return StepOutcome::Singular(Box::new(found));
                }
            }
            if low <= 0.0 {
                return StepOutcome::Unclear;
            }
            worst_share = worst_share.max(margin.radius() / low);
        }
        match failed {
            None => StepOutcome::Clear(worst_share, predictor),
            Some(group) if self.is_time_to_search(span.width()) => self
                .investigate_group(group)
                .filter(is_new)
                .map_or(StepOutcome::Unclear, |found| {
                    StepOutcome::Singular(Box::new(found))
                }),
            Some(_) => StepOutcome::Unclear,
        }
    }

    /// Looks for a zero of the margin a little way on. What stands on a triangle that flattens there may keep every cell
    /// shorter than the way that is left, so that none would ever hold the zero.
    fn look_ahead(
        &mut self,
        condition: Condition<'a>,
        margin: &Series,
        cell: Interval,
    ) -> Option<Singularity> {
        /// As a share of the path's scale.
        const FARTHEST: f64 = 0.1;
        /// Against the margin in the cell, one this small on its parabola may be zero.
        const VANISHING: f64 = 0.02;
        let (sense, half, parabola) = (self.current.sense, 0.5 * cell.width(), &margin.terms[..3]);
        let ahead = Interval::between(0.0, sense * FARTHEST * self.evaluator.path.scale / half);
        let (turns, roots) = (
            polynomial::turning_points(parabola, ahead),
            polynomial::roots(parabola, ahead),
        );
        let vanishes = |t: &&f64| polynomial::value(parabola, **t) <= VANISHING * margin.centre();
        let t = turns
            .as_slice()
            .iter()
            .chain(roots.as_slice())
            .find(vanishes)?;
        self.investigate_dyad(condition, cell.middle() + half * t, half * t.abs())
    }

    /// Cells shrink as a group nears a singular pose. The search for it is dear, so it waits until they have.
    fn is_time_to_search(&mut self, width: f64) -> bool {
        let (scale, (place, last_width)) = (self.evaluator.path.scale, self.current.searched);
        let is_time = width < 0.06 * scale
            && (width < 0.3 * last_width || (self.current.u - place).abs() > 0.1 * scale);
        if is_time {
            self.current.searched = (self.current.u, width);
        }
        is_time
    }
}

/// Where the polynomial falls through zero or has a minimum, in the order that they are met.
fn suspects(margin: &Series, sense: f64) -> Vec<f64> {
    let (terms, span) = (&margin.terms, Interval::new(-1.1, 1.1));
    let is_minimum = |t: &&f64| polynomial::derivatives(terms, **t)[2] > 20.0 * margin.radius();
    let is_falling =
        |t: &&f64| sense * polynomial::derivatives(terms, **t)[1] < 0.0 && sense * **t >= -1.0;
    let (turns, roots) = (
        polynomial::turning_points(terms, span),
        polynomial::roots(terms, span),
    );
    let mut found: Vec<f64> = turns
        .as_slice()
        .iter()
        .filter(is_minimum)
        .chain(roots.as_slice().iter().filter(is_falling))
        .copied()
        .collect();
    found.sort_by(|a, b| (sense * a).total_cmp(&(sense * b)));
    found
}
