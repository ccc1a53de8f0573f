//! What an extreme is sure to reach, where a ridge's error bound would hide it.
//!
//! The greatest transmission angle is 90° for all parts if the links pass through square. A ridge follows that kink only
//! to the third order, and no search can shrink a box in which all parts tie. But the argument of an `abs` that changes
//! its sign is exactly zero in some pose, whichever that is.

use super::Quadratic;
use super::extremes::ExtremeEnclosure;
use super::pieces::merged;
use super::poses::PoseRange;
use super::prover::{CompiledFormula, Prover, Vanishing};
use crate::numeric::{Ball, Interval, Node, Real};

/// A kink is looked for in so many of the stretches that may hold the extreme.
const MOST_STRETCHES: usize = 6;
/// It is placed by so many steps of Newton's method, with the slope over this share of the travel.
const NEWTON_STEPS: usize = 4;
const NUDGE: f64 = 1e-6;
/// A window reaches this many times as far as the slope says that the kink can move.
const ROOM: f64 = 2.0;

impl<const N: usize> Prover<'_, N> {
    /// For all parts of the box, some pose gives at least this, times the sense.
    pub fn floor(
        &mut self,
        formula: &CompiledFormula,
        sweep: &PoseRange<N>,
        summit: &ExtremeEnclosure<N>,
        sense: f64,
    ) -> f64 {
        // Plain intervals know that an `abs` or a square is never negative.
        let mut floor = -self.ceiling(formula, &sweep.pose(&summit.ridges[0].shares), -sense);
        let cells = summit.trail.cells.iter().filter(|cell| cell.len() == 1);
        for stretch in Interval::joined(cells.map(|cell| cell[0]).collect())
            .into_iter()
            .take(MOST_STRETCHES)
        {
            for &argument in &formula.kinks {
                let Some(window) = self.window_of_kink(argument, sweep, stretch) else {
                    continue;
                };
                self.vanishing = Some(Vanishing::Kink(argument));
                let value = merged(&self.pieces(formula, &self.pose_on(sweep, &vec![window])));
                self.vanishing = None;
                floor = floor.max(value.times(sense).range().low);
            }
        }
        floor
    }

    /// Shares in or near the stretch, between which the argument passes through zero for all parts.
    fn window_of_kink(
        &mut self,
        argument: Node,
        sweep: &PoseRange<N>,
        stretch: Interval,
    ) -> Option<Interval> {
        let (formula, axis) = (
            Some(self.formula(&[argument])).filter(|it| it.is_continuous)?,
            self.axis(0),
        );
        let mut over =
            |window: Interval| merged(&self.pieces(&formula, &self.pose_on(sweep, &vec![window])));
        let (mut share, mut beside) = (
            stretch.middle(),
            over(Interval::around(stretch.middle(), NUDGE)),
        );
        for _ in 0..NEWTON_STEPS {
            let next = share - NUDGE * beside.centre() / beside.linear(axis);
            share = Some(next).filter(|&next| stretch.contains(next))?;
            beside = over(Interval::around(share, NUDGE));
        }
        let reach = ROOM * NUDGE * beside.norm() / beside.linear(axis).abs();
        let window = Interval::around(share, reach).within(Interval::new(0.0, 1.0));
        let rising: Quadratic<N> = over(window).times(beside.linear(axis).signum());
        let crosses = rising.pinned(axis, -1.0).range().high < 0.0
            && rising.pinned(axis, 1.0).range().low > 0.0;
        crosses.then_some(window)
    }
}
