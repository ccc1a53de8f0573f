//! True extremes over a proved box, by branch and bound.

use std::collections::BinaryHeap;

use crate::model::{DriveValues, Extreme};
use crate::motion::Ranked;
use crate::motion::region::{BoxPoint, DriveBox, Region, UnprovedAt};
use crate::numeric::{Ball, Interval, Node, Program, Quadratic, Real, Sextic};
use crate::precision;

/// A search that has taken so many rounds may be of a level formula, and tries sextics as well.
const ORDINARY_ROUNDS: usize = 200;
/// About a second of work on those, in steps of a program.
const SEXTIC_BUDGET: usize = 2_000_000;

#[derive(Clone, Copy)]
struct Subbox {
    bounds: DriveBox,
    leaf: usize,
    /// Where its polynomial is best, and how good; with the error bound, which is NaN if it has none.
    summit: (BoxPoint, f64, f64),
    /// The polynomial varies by more than its error bound.
    has_shape: bool,
}

struct Search<'r, 'a> {
    region: &'r mut Region<'a>,
    program: Program,
    sense: f64,
    sextic_work_left: usize,
}

impl Region<'_> {
    /// The drives' values at the extreme. The region must have been proved with the node's directions.
    pub fn extreme(
        &mut self,
        node: Node,
        which: Extreme,
        scale: f64,
    ) -> Result<DriveValues, UnprovedAt> {
        let program = self.machine().program(&[node]).into_owned();
        let mut search = Search {
            program,
            region: self,
            sense: which.sense(),
            sextic_work_left: SEXTIC_BUDGET,
        };
        let (mut open, mut best): (BinaryHeap<Ranked<Subbox>>, Option<(f64, Subbox)>) =
            (BinaryHeap::new(), None);
        let mut parts: Vec<(DriveBox, usize)> = search
            .region
            .leaves
            .iter()
            .map(|leaf| leaf.bounds)
            .zip(0..)
            .collect();
        let (mut worst, mut rounds) = (f64::INFINITY, 0);
        loop {
            for (bounds, leaf) in parts.drain(..) {
                let part = search.part(bounds, leaf);
                let part = if rounds > ORDINARY_ROUNDS {
                    search.as_level(part)
                } else {
                    part
                };
                let (_, value, radius) = part.summit;
                worst = worst.min(value + radius);
                if value - radius > best.as_ref().map_or(f64::NEG_INFINITY, |best| best.0) {
                    best = Some((value - radius, part));
                }
                let bound = if radius.is_nan() {
                    f64::INFINITY
                } else {
                    value + radius
                };
                open.push(Ranked {
                    bound,
                    width: bounds[0].width(),
                    item: part,
                });
            }
            rounds += 1;
            // On a crease no polynomial comes near the top, but the values themselves do.
            if let Some(best) = best.as_mut().filter(|_| rounds % 2000 == 200) {
                let (place, value) = search.climb(best.1.summit.0, &best.1.bounds);
                (best.0, best.1.summit.0) = (best.0.max(value), place);
            }
            let reached = best.as_ref().map_or(f64::NEG_INFINITY, |best| best.0);
            let tolerance = precision::OVER_A_BOX
                * scale
                    .max(if best.is_some() {
                        reached.abs().min(reached - worst)
                    } else {
                        0.0
                    })
                    .max(1e-6 * reached.abs().min(f64::MAX));
            let Some(Ranked { item: part, .. }) = open
                .pop()
                .filter(|top| best.is_none() || top.bound > reached + tolerance)
            else {
                break;
            };
            let middle = part.bounds.map(Interval::middle);
            let has_value =
                part.summit.2.is_finite() || search.value(&middle, part.leaf).is_finite();
            let halves = search
                .region
                .halves(part.bounds)
                .filter(|_| has_value && search.region.work_left > 0);
            parts.extend(
                halves
                    .ok_or_else(|| UnprovedAt(search.region.drives_at(&middle)))?
                    .1
                    .map(|half| (half, part.leaf)),
            );
        }
        let best = best
            .ok_or_else(|| UnprovedAt(search.region.drives_at(&BoxPoint::default())))?
            .1;
        let place = search.polish(best, scale);
        Ok(self.drives_at(&place))
    }
}

impl Search<'_, '_> {
    fn part(&mut self, bounds: DriveBox, leaf: usize) -> Subbox {
        let state = self.region.leaves[leaf].state(&bounds.map(Interval::middle));
        let model = self.region.run(
            &self.program,
            |index| <Quadratic>::variable(index, bounds[index]),
            &state,
        )[0]
        .times(self.sense);
        let (value, t) = model.summit();
        let at = |index: usize| match t[index] {
            -1.0 => bounds[index].low,
            1.0 => bounds[index].high,
            t => bounds[index].middle() + 0.5 * bounds[index].width() * t,
        };
        Subbox {
            bounds,
            leaf,
            has_shape: model.spread() > model.radius(),
            summit: (
                std::array::from_fn(at),
                value,
                if model.is_bounded() {
                    model.radius() + 1e-14 * model.norm()
                } else {
                    f64::NAN
                },
            ),
        }
    }

    /// The part with the formula's whole range as its error bound, where a sextic makes that the smaller one.
    fn as_level(&mut self, part: Subbox) -> Subbox {
        let (_, _, radius) = part.summit;
        if part.has_shape
            || self.sextic_work_left == 0
            || self.region.axes.len() > Sextic::VARIABLES
        {
            return part;
        }
        self.sextic_work_left = self.sextic_work_left.saturating_sub(self.program.len());
        let middle = part.bounds.map(Interval::middle);
        let state = self.region.leaves[part.leaf].state(&middle);
        let range = self.region.run(
            &self.program,
            |index| Sextic::variable(index, part.bounds[index]),
            &state,
        )[0]
        .range();
        let level = (middle, self.sense * range.middle(), 0.5 * range.width());
        if level.2 < radius {
            Subbox {
                summit: level,
                ..part
            }
        } else {
            part
        }
    }

    fn leaf_at(&self, place: &BoxPoint) -> Option<usize> {
        self.region.leaves.iter().position(|leaf| {
            leaf.bounds
                .iter()
                .zip(place)
                .all(|(bound, &value)| bound.contains(value))
        })
    }

    fn value(&mut self, place: &BoxPoint, leaf: usize) -> f64 {
        let state = self.region.leaves[leaf].state(place);
        self.sense * self.region.run(&self.program, |index| place[index], &state)[0]
    }

    /// Steps along the axes for as long as that gains, with ever shorter steps.
    fn climb(&mut self, mut place: BoxPoint, bounds: &DriveBox) -> (BoxPoint, f64) {
        let (axes, mut share) = (self.region.axes.clone(), 2.0);
        let mut value_at = |place: &BoxPoint| {
            self.leaf_at(place)
                .map_or(f64::NAN, |leaf| self.value(place, leaf))
        };
        let mut value = value_at(&place);
        for _ in 0..80 {
            let before = value;
            for (index, sense) in (0..axes.len()).flat_map(|index| [(index, -1.0), (index, 1.0)]) {
                let (mut next, [from, to]) = (place, axes[index].travel);
                next[index] = (next[index] + sense * share * bounds[index].width())
                    .clamp(from.min(to), from.max(to));
                if let Some(there) =
                    Some(value_at(&next)).filter(|there| *there > value + 1e-14 * value.abs())
                {
                    (place, value) = (next, there);
                }
            }
            share *= if value > before { 1.0 } else { 0.4 };
        }
        (place, value)
    }

    /// Climbs from the best part to the very top, and then moves each drive that does not matter to its `from`.
    fn polish(&mut self, mut part: Subbox, scale: f64) -> BoxPoint {
        let axes = self.region.axes.clone();
        let (mut place, mut value) = self.climb(part.summit.0, &part.bounds);
        let noise = 1e-13 * scale.max(value.abs());
        for shrink in [1.0, 0.5, 0.1, 0.1, 0.1, 0.1] {
            let around = |index: usize| match axes.get(index) {
                Some(axis) => {
                    let (whole, reach) = (
                        Interval::between(axis.travel[0], axis.travel[1]),
                        shrink * part.bounds[index].width(),
                    );
                    Interval::new(
                        (place[index] - reach).max(whole.low),
                        (place[index] + reach).min(whole.high),
                    )
                }
                None => part.bounds[index],
            };
            part = self.part(std::array::from_fn(around), part.leaf);
            part.leaf = self.leaf_at(&part.summit.0).unwrap_or(part.leaf);
            let there = self.value(&part.summit.0, part.leaf);
            if there >= value - noise {
                (place, value) = (part.summit.0, there);
            }
        }
        for (index, axis) in axes.iter().enumerate() {
            let mut first = place;
            first[index] = axis.travel[0];
            if self
                .leaf_at(&first)
                .is_some_and(|leaf| self.value(&first, leaf) >= value - 10.0 * noise)
            {
                place = first;
            }
        }
        place
    }
}
