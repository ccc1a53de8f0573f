//! The extreme of a formula over a proved box, by branch and bound.
//!
//! As along one drive, a *height* is the formula's value, negated for a minimum.
//!
//! **The claim.** No pose in the box is higher than the one returned by more than the tolerance,
//! which is [`precision::OVER_A_BOX`] of the formula's scale.
//!
//! **Why it holds.** On each box the formula is a quadratic with an error bound, and a quadratic's
//! top on a box can be found exactly. That top plus the bound is a height that no pose there
//! exceeds. Less the bound, it is a height that one pose reaches. The box with the highest upper
//! bound is halved until that is within the tolerance of the best height reached. The pose that
//! reaches it is then polished, by moves that lose no more than rounding.
//!
//! The constants here are empirical. Apart from those of the tolerance, they only steer the search.

use std::collections::BinaryHeap;

use super::{BoxPoint, DriveBox, PartId, Region, SUMMIT_ROUNDING, UnprovedAt, halves};
use crate::model::{DriveValues, Extreme};
use crate::motion::Ranked;
use crate::numeric::{Interval, Node, Program, Quadratic, Real, Sextic, TaylorModel};
use crate::precision;

impl Region<'_> {
    /// The drives' values at the extreme. The region must have been proved with the node's
    /// directions. `scale` is a size that is natural for the formula's dimension, or zero.
    pub fn extreme(
        &mut self,
        node: Node,
        which: Extreme,
        scale: f64,
    ) -> Result<DriveValues, UnprovedAt> {
        let mut search = Search {
            program: self.machine.program(&[node]).into_owned(),
            region: self,
            sense: which.sense(),
            scale,
            open: BinaryHeap::new(),
            best: None,
            worst: f64::INFINITY,
            rounds: 0,
            sextic_work_left: SEXTIC_BUDGET,
            vain_sextics: 0,
        };
        let best = search.run()?;
        let point = search.polish(best);
        Ok(self.drives_at(&point))
    }
}

/// A search that has taken so many rounds may be of a level formula or of a crease, where
/// quadratics gain slowly. It then tries sextics as well, and climbs from its best pose.
const ORDINARY_ROUNDS: usize = 200;
/// It climbs again after each so many further rounds.
const ROUNDS_BETWEEN_CLIMBS: usize = 2000;
/// About a second of work on sextics, in steps of a program.
const SEXTIC_BUDGET: usize = 2_000_000;
/// At a kink a sextic is hardly better than a quadratic. After so many that gain little, only one in
/// so many is tried, until one leaves less than the second share of the error bound.
const PATIENCE_WITH_SEXTICS: usize = 16;
const WORTH_A_SEXTIC: f64 = 0.25;

/// A formula's scale is taken as at least this share of its height, so that the tolerance stays
/// above the rounding of a large, level formula.
const LEAST_SCALE: f64 = 1e-6;

/// A climb makes so many passes over the axes. Its first step is so many widths of the box, and
/// shrinks by the factor after a pass that gains nothing.
const CLIMB_PASSES: usize = 80;
const FIRST_CLIMB_STEP: f64 = 2.0;
const CLIMB_SHRINKAGE: f64 = 0.4;
/// A step must gain this share of the height, or it may be rounding.
const LEAST_GAIN: f64 = 1e-14;

/// Polishing fits quadratics on boxes that each reach this share of the last one's width to both
/// sides of the top.
const POLISH_REACHES: [f64; 6] = [1.0, 0.5, 0.1, 0.1, 0.1, 0.1];
/// It takes a quadratic's top unless that is lower by this share of the scale: at a smooth top the
/// values no longer tell which pose is better.
const POLISH_NOISE: f64 = 1e-13;
/// A drive does not matter if moving it loses at most so many times that.
const INDIFFERENCE: f64 = 10.0;

struct Search<'r, 'a> {
    region: &'r mut Region<'a>,
    program: Program,
    /// Turns a value into a height: 1 for a maximum, −1 for a minimum.
    sense: f64,
    scale: f64,
    open: BinaryHeap<Ranked<Subbox>>,
    best: Option<Best>,
    /// Some pose is at most this high.
    worst: f64,
    /// How often a box has been taken up.
    rounds: usize,
    sextic_work_left: usize,
    /// For how many boxes in a row a sextic has gained little, or was not tried.
    vain_sextics: usize,
}

/// A box within one of the region's parts, with what the formula's model says of it.
#[derive(Clone, Copy)]
struct Subbox {
    bounds: DriveBox,
    part: PartId,
    /// Where the polynomial is highest, and how high.
    top: BoxPoint,
    height: f64,
    /// The error bound. NaN if there is none, which fails every comparison.
    radius: f64,
    /// The polynomial varies by more than its error bound.
    has_shape: bool,
}

#[derive(Clone, Copy)]
struct Best {
    /// The subbox's `top` is at least this high.
    reached: f64,
    subbox: Subbox,
}

impl Search<'_, '_> {
    /// The box that holds the best pose.
    fn run(&mut self) -> Result<Subbox, UnprovedAt> {
        for part in (0..self.region.parts.len()).map(PartId::new) {
            self.add(self.region.parts[part].bounds, part);
        }
        loop {
            self.rounds += 1;
            if self.rounds % ROUNDS_BETWEEN_CLIMBS == ORDINARY_ROUNDS {
                self.climb_from_best();
            }
            let enough = self.reached() + self.tolerance();
            match self.open.pop() {
                Some(top) if self.best.is_none() || top.bound > enough => self.branch(top.item)?,
                _ => break,
            }
        }
        let best = self.best.map(|best| best.subbox);
        best.ok_or_else(|| UnprovedAt(self.region.drives_at(&BoxPoint::default())))
    }

    fn reached(&self) -> f64 {
        self.best
            .as_ref()
            .map_or(f64::NEG_INFINITY, |best| best.reached)
    }

    /// A share of the formula's scale, or of its own size where that is larger. Its size is the
    /// lesser of its height and how much it varies.
    fn tolerance(&self) -> f64 {
        let Some(Best { reached, .. }) = self.best else {
            return 0.0;
        };
        let size = reached.abs().min(reached - self.worst);
        let least = LEAST_SCALE * reached.abs().min(f64::MAX);
        precision::OVER_A_BOX * self.scale.max(size).max(least)
    }

    fn add(&mut self, bounds: DriveBox, part: PartId) {
        let mut subbox = self.enclose(bounds, part);
        if self.rounds > ORDINARY_ROUNDS {
            subbox = self.enclose_as_level(subbox);
        }
        let Subbox { height, radius, .. } = subbox;
        self.worst = self.worst.min(height + radius);
        if height - radius > self.reached() {
            self.best = Some(Best {
                reached: height - radius,
                subbox,
            });
        }
        let bound = if radius.is_nan() {
            f64::INFINITY
        } else {
            height + radius
        };
        self.open.push(Ranked {
            bound,
            width: bounds[0].width(),
            item: subbox,
        });
    }

    /// Replaces a box by its halves, unless the formula has no value in it or it cannot be halved.
    fn branch(
        &mut self,
        Subbox {
            bounds,
            part,
            radius,
            ..
        }: Subbox,
    ) -> Result<(), UnprovedAt> {
        let middle = bounds.map(Interval::middle);
        let has_value = radius.is_finite() || self.height_in(part, &middle).is_finite();
        let Some(axis) = self.region.axis_to_halve(&bounds).filter(|_| has_value) else {
            return Err(UnprovedAt(self.region.drives_at(&middle)));
        };
        for half in halves(bounds, axis) {
            self.add(half, part);
        }
        Ok(())
    }

    fn enclose(&mut self, bounds: DriveBox, part: PartId) -> Subbox {
        let state = self.region.parts[part].state(&bounds.map(Interval::middle));
        let variable = |index: usize| <Quadratic>::variable(index, bounds[index]);
        let model = self.region.run(&self.program, variable, &state)[0].times(self.sense);
        let top = model.maximum();
        let (height, t) = (top.value, top.place);
        // Exact on the faces, where most extremes lie.
        let top = std::array::from_fn(|index| match t[index] {
            -1.0 => bounds[index].low,
            1.0 => bounds[index].high,
            t => bounds[index].middle() + 0.5 * bounds[index].width() * t,
        });
        let radius = if model.is_bounded() {
            model.radius() + SUMMIT_ROUNDING * model.norm()
        } else {
            f64::NAN
        };
        Subbox {
            bounds,
            part,
            top,
            height,
            radius,
            has_shape: model.spread() > model.radius(),
        }
    }

    /// Models a formula that shows no shape as a constant, with half its range as the error bound,
    /// if a sextic makes that bound the smaller one.
    fn enclose_as_level(&mut self, subbox: Subbox) -> Subbox {
        if subbox.has_shape
            || self.sextic_work_left == 0
            || self.region.axes.len() > Sextic::VARIABLES
        {
            return subbox;
        }
        self.vain_sextics += 1;
        if self.vain_sextics > PATIENCE_WITH_SEXTICS
            && !self.vain_sextics.is_multiple_of(PATIENCE_WITH_SEXTICS)
        {
            return subbox;
        }
        self.sextic_work_left = self.sextic_work_left.saturating_sub(self.program.len());
        let middle = subbox.bounds.map(Interval::middle);
        let state = self.region.parts[subbox.part].state(&middle);
        let variable = |index: usize| Sextic::variable(index, subbox.bounds[index]);
        let range = self.region.run(&self.program, variable, &state)[0].range();
        let (height, radius) = (self.sense * range.middle(), 0.5 * range.width());
        if radius < WORTH_A_SEXTIC * subbox.radius {
            self.vain_sextics = 0;
        }
        if radius < subbox.radius {
            Subbox {
                top: middle,
                height,
                radius,
                ..subbox
            }
        } else {
            subbox
        }
    }

    fn part_at(&self, point: &BoxPoint) -> Option<PartId> {
        self.region.parts.position(|part| part.contains(point))
    }

    /// NaN where the formula has no value, which no comparison prefers.
    fn height_in(&mut self, part: PartId, point: &BoxPoint) -> f64 {
        let state = self.region.parts[part].state(point);
        self.sense * self.region.run(&self.program, |index| point[index], &state)[0]
    }

    /// Also NaN outside the region.
    fn height_at(&mut self, point: &BoxPoint) -> f64 {
        self.part_at(point)
            .map_or(f64::NAN, |part| self.height_in(part, point))
    }

    /// On a crease no polynomial comes near the top, but the values themselves do.
    fn climb_from_best(&mut self) {
        if let Some(Best { reached, subbox }) = self.best {
            let (top, height) = self.climb(&subbox);
            self.best = Some(Best {
                reached: reached.max(height),
                subbox: Subbox { top, ..subbox },
            });
        }
    }

    /// A pattern search from the box's top: steps along the axes for as long as that gains, with
    /// ever shorter steps. Returns where it ends, and the height there.
    fn climb(&mut self, from: &Subbox) -> (BoxPoint, f64) {
        let (mut point, mut step) = (from.top, FIRST_CLIMB_STEP);
        let mut height = self.height_at(&point);
        for _ in 0..CLIMB_PASSES {
            let before = height;
            for index in 0..self.region.axes.len() {
                let [first, last] = self.region.axes[index].travel;
                for way in [-1.0, 1.0] {
                    let mut next = point;
                    next[index] += way * step * from.bounds[index].width();
                    next[index] = next[index].clamp(first.min(last), first.max(last));
                    let there = self.height_at(&next);
                    if there > height + LEAST_GAIN * height.abs() {
                        (point, height) = (next, there);
                    }
                }
            }
            step *= if height > before {
                1.0
            } else {
                CLIMB_SHRINKAGE
            };
        }
        (point, height)
    }

    /// The very top, from the best box. Each drive that does not matter there is at its `from`.
    fn polish(&mut self, mut subbox: Subbox) -> BoxPoint {
        let (mut point, mut height) = self.climb(&subbox);
        let noise = POLISH_NOISE * self.scale.max(height.abs());
        for reach in POLISH_REACHES {
            subbox = self.enclose(self.box_around(&point, subbox.bounds, reach), subbox.part);
            subbox.part = self.part_at(&subbox.top).unwrap_or(subbox.part);
            let there = self.height_in(subbox.part, &subbox.top);
            if there >= height - noise {
                (point, height) = (subbox.top, there);
            }
        }
        for index in 0..self.region.axes.len() {
            let mut at_from = point;
            at_from[index] = self.region.axes[index].travel[0];
            if self.height_at(&at_from) >= height - INDIFFERENCE * noise {
                point = at_from;
            }
        }
        point
    }

    /// The box that goes `reach` times the widths of `bounds` to both sides of the point, within
    /// the region.
    fn box_around(&self, point: &BoxPoint, mut bounds: DriveBox, reach: f64) -> DriveBox {
        for (index, axis) in self.region.axes.iter().enumerate() {
            let (whole, distance) = (axis.range(), reach * bounds[index].width());
            bounds[index] = Interval::new(
                (point[index] - distance).max(whole.low),
                (point[index] + distance).min(whole.high),
            );
        }
        bounds
    }
}
