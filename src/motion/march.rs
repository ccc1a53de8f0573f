//! Builds a track: steps along the path, proving on each cell that every closure's margin stays positive.

use super::patch::Patch;
use super::path::Path;
use super::runner::{Runner, Sheet};
use super::singular::{Beyond, Singularity};
use super::track::{End, Spot, Track};
use super::{Machine, WATCHED};
use crate::numeric::{Ball, Interval, Node, Real, Series, polynomial};
use crate::solve::{Assembly, Margin};

/// A motion that has not repeated after so many turns is left undecided.
const LONGEST_CYCLE: f64 = 64.0;

pub(super) struct March<'a> {
    /// Its targets are each margin and then its reach.
    pub runner: Runner<'a>,
    /// Each margin's closure and place in it, in the order of solving.
    pub margins: Vec<(usize, usize)>,
    pub pieces: Vec<Assembly>,
    /// In the direction of the march.
    cells: Vec<Patch>,
    change_points: Vec<Spot>,
    pub dips: Vec<Spot>,
    /// Where the first piece holds.
    origin: f64,
}

enum Verdict {
    /// With the share of the margin that the error bound took.
    Clear(f64),
    Unclear,
    Singular(Box<Singularity>),
}

impl Track {
    /// Follows the motion both ways from `origin`, a regular pose with this assembly. With a `scope`, only the closures
    /// that those nodes depend on can stop it.
    pub fn explore(machine: Machine, path: Path, origin: f64, assembly: &Assembly, scope: Option<&[Node]>) -> Track {
        let mut march = March::new(machine, &path, origin, assembly, scope);
        let upper = march.advance(1.0, origin);
        let cycle = march.cycle(upper);
        march.cells.reverse();
        let lower = match cycle {
            Some(_) => End::Open(f64::NEG_INFINITY),
            None => march.advance(-1.0, march.cells.last().map_or(origin, |cell| cell.span.low)),
        };
        let March { mut cells, pieces, mut change_points, mut dips, .. } = march;
        cells.reverse();
        if cells.is_empty() {
            cells.push(Patch { span: Interval::constant(origin), lap: 0.0, piece: 0, anchor: None });
        }
        for spots in [&mut change_points, &mut dips] {
            let cycle = cycle.unwrap_or(Interval::new(lower.at(), upper.at()));
            spots.retain(|spot| cycle.contains(spot.at + path.slack()));
            spots.sort_by(|a, b| a.at.total_cmp(&b.at));
        }
        Track { path, cells, pieces, ends: [lower, upper], cycle, change_points, dips, memory: Default::default() }
    }

    /// The track of a mechanism that assembles at its start and nowhere near it.
    pub(super) fn locked(path: Path, assembly: &Assembly, end: End) -> Track {
        let cells = vec![Patch { span: Interval::constant(path.home), lap: 0.0, piece: 0, anchor: None }];
        let (pieces, memory) = (vec![assembly.clone()], Default::default());
        Track { path, cells, pieces, ends: [end; 2], cycle: None, change_points: Vec::new(), dips: Vec::new(), memory }
    }
}

impl<'a> March<'a> {
    fn new(
        machine: Machine<'a>,
        path: &'a Path,
        origin: f64,
        assembly: &Assembly,
        scope: Option<&[Node]>,
    ) -> March<'a> {
        let (graph, closures) = (&machine.plan.graph, &machine.plan.closures);
        let scope = scope.map(|nodes| graph.upstream(nodes, |node| graph.moves(node)));
        let matters =
            |node: Node| graph.moves(node) && scope.as_ref().is_none_or(|scope| scope.binary_search(&node).is_ok());
        let (mut margins, mut targets) = (Vec::new(), Vec::new());
        for (index, closure) in closures.iter().enumerate().filter(|(index, _)| !assembly.signs[*index].is_nan()) {
            for (place, margin) in closure.margins.iter().enumerate().filter(|(_, margin)| matters(margin.node)) {
                margins.push((index, place));
                targets.extend([margin.node, margin.reach]);
            }
        }
        let (runner, pieces) = (Runner::new(machine, path, &targets), vec![assembly.clone()]);
        March { runner, margins, pieces, cells: Vec::new(), change_points: Vec::new(), dips: Vec::new(), origin }
    }

    pub fn margin(&self, index: usize) -> &'a Margin {
        let (closure, place) = self.margins[index];
        &self.runner.machine.plan.closures[closure].margins[place]
    }

    pub fn spot(&self, index: usize, at: f64) -> Spot {
        Spot { at, closure: self.margins[index].0, margin: self.margins[index].1 }
    }

    /// Marches from `u` the way of `sense` until something ends the motion, or it repeats.
    fn advance(&mut self, sense: f64, mut u: f64) -> End {
        let path = self.runner.path;
        let goal = if sense > 0.0 { path.extent.high } else { path.extent.low };
        let (mut piece, mut width, mut ahead) = (0, 0.8 * path.scale, None::<Box<Singularity>>);
        let mut next_turn = self.origin + 360.0;
        loop {
            if let Some(singularity) = ahead.take_if(|ahead| sense * (u - ahead.wall()) >= 0.0) {
                self.enter(&singularity, piece, sense);
                let Beyond::Passage { assembly, width: far } = singularity.beyond else {
                    return End::Limit(singularity.spot);
                };
                self.change_points.push(singularity.spot);
                self.pieces.push(assembly);
                (piece, u, width) = (self.pieces.len() - 1, singularity.spot.at + sense * far, far);
                self.cells.push(Patch {
                    span: Interval::between(singularity.spot.at, u),
                    lap: 0.0,
                    piece,
                    anchor: Some((singularity.spot.at, 1)),
                });
            }
            while path.turns && sense > 0.0 && u >= next_turn {
                if self.repeats_at(next_turn) {
                    return End::Open(f64::INFINITY);
                }
                next_turn += 360.0;
            }
            let is_stuck = width < (1e-14 * path.scale).max(4.0 * f64::EPSILON * u.abs());
            if sense * (u - goal) >= 0.0 {
                return End::Open(goal);
            } else if is_stuck
                || self.runner.is_exhausted()
                || (path.turns && (u - self.origin).abs() > 360.0 * LONGEST_CYCLE)
            {
                return End::Undecided(u);
            }
            let stop = ahead.as_ref().map_or(goal, |ahead| ahead.wall());
            let next = if width < sense * (stop - u) { u + sense * width } else { stop };
            match self.examine(Interval::between(u, next), sense, piece, ahead.as_deref()) {
                Verdict::Clear(share) => {
                    self.cells.push(Patch { span: Interval::between(u, next), lap: 0.0, piece, anchor: None });
                    let widest = if path.turns { 1.6 * path.scale } else { f64::INFINITY };
                    (u, width) = (next, (width * if share < 1e-4 { 2.0 } else { 1.15 }).min(widest));
                }
                Verdict::Unclear => width = 0.5 * (next - u).abs(),
                Verdict::Singular(singularity) => ahead = Some(singularity),
            }
        }
    }

    /// Adds the cell that leads up to a singular pose. It replaces plain cells, which are less accurate there.
    fn enter(&mut self, singularity: &Singularity, piece: usize, sense: f64) {
        let (at, mut wall) = (singularity.spot.at, singularity.wall());
        let ends =
            |cell: &Patch| if sense > 0.0 { (cell.span.low, cell.span.high) } else { (cell.span.high, cell.span.low) };
        while self.cells.pop_if(|cell| cell.anchor.is_none() && sense * (ends(cell).0 - wall) >= 0.0).is_some() {}
        match self.cells.last_mut() {
            Some(cell) if cell.anchor.is_some() && sense * (ends(cell).1 - wall) > 0.0 => wall = ends(cell).1,
            Some(cell) => cell.span = Interval::between(ends(cell).0, wall),
            None => {}
        }
        self.cells.push(Patch {
            span: Interval::between(wall, at),
            lap: 0.0,
            piece,
            anchor: Some((at, singularity.near.power)),
        });
    }

    fn repeats_at(&self, u: f64) -> bool {
        let cell = self.cells.iter().rfind(|cell| cell.span.contains(u));
        cell.is_some_and(|cell| self.pieces[cell.piece].is_same(&self.pieces[0]))
    }

    /// One cycle, cut where no cell beside a singular pose is split.
    fn cycle(&self, upper: End) -> Option<Interval> {
        let (first, last) = (self.cells.first()?.span.low, self.cells.last()?.span.high);
        let mut turns = (1..).map(|turns| 360.0 * f64::from(turns)).take_while(|period| self.origin + period <= last);
        let period = turns.find(|period| self.repeats_at(self.origin + period)).filter(|_| upper.at().is_infinite())?;
        Some(if first < self.origin {
            Interval::new(first, first + period)
        } else {
            Interval::new(last - period, last)
        })
    }

    fn examine(&mut self, span: Interval, sense: f64, piece: usize, known: Option<&Singularity>) -> Verdict {
        let (size, tolerance) = (self.runner.machine.design.size, self.runner.machine.design.tolerance());
        let is_wide = span.width() > 1e-3 * self.runner.path.scale;
        let results = self.runner.over(span, Sheet::of(&self.pieces[piece]));
        let (mut worst_share, mut tight) = (0.0f64, Vec::new());
        for index in 0..self.margins.len() {
            let (margin, reach) = (results.get(2 * index), results.get(2 * index + 1).range().largest_magnitude());
            let (range, as_margin) = (margin.range(), |gap: f64| gap * (2.0 * reach + gap));
            if range.low > as_margin(WATCHED * size) {
                worst_share = worst_share.max(margin.radius() / range.low);
            } else if !(is_wide && range.largest_magnitude() <= as_margin(tolerance)) {
                // The exception is a triangle that is flat all along.
                tight.push((index, margin));
                if range.low.is_nan() || range.low <= 0.0 {
                    break;
                }
            }
        }
        for (index, margin) in tight {
            let low = margin.range().low;
            if !margin.is_bounded() || margin.radius() > 0.02 * margin.spread().max(low) {
                return Verdict::Unclear;
            }
            for t in suspects(&margin, sense) {
                let guess = span.middle() + 0.5 * span.width() * t;
                let is_new =
                    |found: &Singularity| known.is_none_or(|known| sense * (known.spot.at - found.spot.at) > 0.0);
                if let Some(found) = self.investigate(index, guess, span, sense, piece).filter(is_new) {
                    return Verdict::Singular(Box::new(found));
                }
            }
            if low <= 0.0 {
                return Verdict::Unclear;
            }
            worst_share = worst_share.max(margin.radius() / low);
        }
        Verdict::Clear(worst_share)
    }
}

/// Where the polynomial falls through zero or has a minimum, in the order that they are met.
fn suspects(margin: &Series, sense: f64) -> Vec<f64> {
    let (terms, span) = (&margin.terms, Interval::new(-1.1, 1.1));
    let is_minimum = |t: &&f64| polynomial::derivatives(terms, **t)[2] > 20.0 * margin.radius();
    let is_falling = |t: &&f64| sense * polynomial::derivatives(terms, **t)[1] < 0.0 && sense * **t >= -1.0;
    let (turns, roots) = (polynomial::turning_points(terms, span), polynomial::roots(terms, span));
    let mut found: Vec<f64> =
        turns.as_slice().iter().filter(is_minimum).chain(roots.as_slice().iter().filter(is_falling)).copied().collect();
    found.sort_by(|a, b| (sense * a).total_cmp(&(sense * b)));
    found
}
