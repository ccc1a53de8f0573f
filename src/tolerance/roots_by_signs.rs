//! Encloses a root that is no smooth function of the parts, from the formula's signs alone.
//!
//! Near a turning point a root moves like a square root, and where two are about as near to the start, it jumps. Newton's
//! method fails on both. But if all parts make the formula positive in one pose and negative in another, then all have a
//! root between the two, and none has one where the sign is known.

use super::Quadratic;
use super::pieces::{Piece, central, merged};
use super::poses::PoseRange;
use super::prover::{CompiledFormula, Prover};
use crate::model::{DriveId, ExprId};
use crate::numeric::{Ball, Interval, Real};

/// A stretch is not halved below this share of its sweep, where rounding sets the error.
const NARROWEST: f64 = 1e-14;
/// An error bound that halving leaves at more than this share of what it was comes from the parts, not from the drive.
const STALLED: f64 = 0.6;

/// What a formula is on a stretch of one drive, for all parts of the box.
#[derive(Clone, Copy)]
enum Sign<const N: usize> {
    Negative,
    Positive,
    /// Some parts may make it zero.
    Mixed(Quadratic<N>),
    /// It may have a pole, or no value.
    Unknown,
}

/// Cuts a sweep of one drive into stretches, from its `from` on.
struct Scan<const N: usize> {
    sweep: PoseRange<N>,
    /// Shares of the sweep, the next one last. Each has the error bound of the stretch that it is a half of.
    open: Vec<(Interval, f64)>,
}

/// What is known around the start, as distances from it.
struct SignsNearStart<const N: usize> {
    /// All parts make the formula negative in some pose this near, and likewise positive.
    negative_within: f64,
    positive_within: f64,
    /// The formula is bounded this far.
    known_within: f64,
    mixed: Vec<MixedStretch<N>>,
}

struct MixedStretch<const N: usize> {
    drives: Interval,
    distance: f64,
    value: Quadratic<N>,
}

impl<const N: usize> Prover<'_, N> {
    /// The root nearest to the start, with a piece for each stretch that may hold it. `guess` is the nominal one.
    pub fn root_by_signs(
        &mut self,
        id: ExprId,
        formula: &CompiledFormula,
        drive: DriveId,
        guess: f64,
    ) -> Option<Vec<Piece<N>>> {
        let travel = self.travel(&[drive]).filter(|_| formula.is_continuous)?;
        let (start, mut ends) = (
            self.current.start[drive],
            [travel.from[drive], travel.to[drive]],
        );
        // The side of the nominal root comes first, as it bounds how far the other must be looked at.
        ends.sort_by(|a, b| ((guess - start.centre()) * (b.centre() - a.centre())).total_cmp(&0.0));
        let survey = self.survey(formula, drive, ends);
        if survey.reach() >= survey.known_within {
            self.suspect_of_no_root(formula, &survey);
            return None;
        }
        let around_start = start.range() + Interval::around(0.0, survey.reach());
        let places = survey
            .mixed
            .iter()
            .filter(|stretch| stretch.distance <= survey.reach());
        let windows = Interval::joined(
            places
                .map(|stretch| stretch.drives.within(around_start))
                .collect(),
        );
        self.current
            .caps
            .insert(id, windows.iter().copied().reduce(Interval::hull)?);
        Some(
            windows
                .into_iter()
                .map(|window| Piece::whole(self.root_in(formula, drive, window)))
                .collect(),
        )
    }

    /// Goes from the start toward each end, until both signs have been met.
    fn survey(
        &mut self,
        formula: &CompiledFormula,
        drive: DriveId,
        ends: [Quadratic<N>; 2],
    ) -> SignsNearStart<N> {
        let (start, far) = (self.current.start[drive], f64::INFINITY);
        let mut survey = SignsNearStart {
            negative_within: far,
            positive_within: far,
            known_within: far,
            mixed: Vec::new(),
        };
        for end in ends {
            let mut scan =
                Scan::new(PoseRange::at(&self.current.start).moving(drive, 0, [start, end]));
            while let Some((shares, sign)) = scan.next(self, formula) {
                let distances = (end - start).times(shares.low).range().magnitude();
                match sign {
                    _ if distances.low > survey.reach() => break,
                    Sign::Negative => {
                        survey.negative_within = survey.negative_within.min(distances.high)
                    }
                    Sign::Positive => {
                        survey.positive_within = survey.positive_within.min(distances.high)
                    }
                    Sign::Mixed(value) => {
                        let drives = self.pose_on(&scan.sweep, &vec![shares])[drive].range();
                        survey.mixed.push(MixedStretch {
                            drives,
                            distance: distances.low,
                            value,
                        });
                    }
                    Sign::Unknown => {
                        survey.known_within = survey.known_within.min(distances.low);
                        break;
                    }
                }
            }
        }
        survey
    }

    /// Proposes the parts that keep the formula furthest from the sign that was not met.
    fn suspect_of_no_root(&mut self, formula: &CompiledFormula, survey: &SignsNearStart<N>) {
        let met = if survey.positive_within < survey.negative_within {
            1.0
        } else {
            -1.0
        };
        let tops = survey
            .mixed
            .iter()
            .map(|stretch| stretch.value.times(met).ceiling());
        if let Some((_, place)) = tops.min_by(|a, b| a.0.total_cmp(&b.0)) {
            self.suspects.insert(0, self.parts_at(&place, formula.mask));
        }
    }

    /// Encloses every root in the window. A curve that goes with the parts shows the search where to look, so the roots
    /// are bounded by how far they lie from such a curve.
    fn root_in(
        &mut self,
        formula: &CompiledFormula,
        drive: DriveId,
        window: Interval,
    ) -> Quadratic<N> {
        let anywhere = Quadratic::enclosing(window);
        let follows = |curve: &Quadratic<N>| curve.spread() <= window.width();
        let curve = self
            .estimate(formula, drive, window.middle())
            .map(|estimate| estimate.curve)
            .filter(follows);
        let Some(curve) =
            curve.or_else(|| Some(self.secant(formula, drive, window)).filter(follows))
        else {
            return anywhere;
        };
        let offsets = (anywhere - curve).range();
        let mut scan = Scan::new(PoseRange::at(&self.current.start).moving(
            drive,
            0,
            [offsets.low, offsets.high].map(|by| curve.plus(by)),
        ));
        let mut doubtful: Option<Interval> = None;
        while let Some((shares, sign)) = scan.next(self, formula) {
            if matches!(sign, Sign::Mixed(_) | Sign::Unknown) {
                doubtful = Some(doubtful.map_or(shares, |doubtful| doubtful.hull(shares)));
            }
        }
        doubtful.map_or(anywhere, |shares| {
            scan.sweep.pose(&[Quadratic::enclosing(shares)])[drive]
        })
    }

    /// Where the formula would be zero if it were straight across the window.
    fn secant(
        &mut self,
        formula: &CompiledFormula,
        drive: DriveId,
        window: Interval,
    ) -> Quadratic<N> {
        let (axis, mut pose) = (self.axis(0), self.current.start.clone());
        pose[drive] = Quadratic::variable(axis, window);
        let value = central(&self.pieces(formula, &pose)).values[0];
        value
            .pinned(axis, 0.0)
            .times(-0.5 * window.width() / value.linear(axis))
            .plus(window.middle())
            .with_radius(0.0)
    }
}

impl<const N: usize> SignsNearStart<N> {
    /// All parts have a root this near to the start, if the formula is bounded so far.
    fn reach(&self) -> f64 {
        self.negative_within.max(self.positive_within)
    }
}

impl<const N: usize> Scan<N> {
    fn new(sweep: PoseRange<N>) -> Scan<N> {
        Scan {
            sweep,
            open: vec![(Interval::new(0.0, 1.0), f64::INFINITY)],
        }
    }

    /// The next stretch, as shares. Only those at the border of a sign are made narrow.
    fn next(
        &mut self,
        prover: &mut Prover<N>,
        formula: &CompiledFormula,
    ) -> Option<(Interval, Sign<N>)> {
        loop {
            let (shares, parent_radius) = self.open.pop()?;
            let (axis, cell) = (prover.axis(0), vec![shares]);
            let value = merged(&prover.pieces(formula, &prover.pose_on(&self.sweep, &cell)));
            let is_wide = prover.halves(formula, &self.sweep, &cell).is_some();
            let (sign, may_gain) = if !value.is_bounded() {
                (Sign::Unknown, is_wide)
            } else if value.ceiling().0 < 0.0 {
                (Sign::Negative, false)
            } else if (-value).ceiling().0 < 0.0 {
                (Sign::Positive, false)
            } else {
                let is_stalled = !is_wide || value.radius() > STALLED * parent_radius;
                (
                    Sign::Mixed(value),
                    !is_mixed_all_along(value, axis, is_stalled),
                )
            };
            if !may_gain || shares.width() < NARROWEST || prover.work_left == 0 {
                return Some((shares, sign));
            }
            let radius = if value.is_bounded() {
                value.radius()
            } else {
                f64::INFINITY
            };
            self.open
                .extend(shares.halves().into_iter().rev().map(|half| (half, radius)));
        }
    }
}

/// Whether no part of the stretch is likely to get a sign by halving. That is only a guess, and proves nothing.
fn is_mixed_all_along<const N: usize>(value: Quadratic<N>, axis: usize, is_stalled: bool) -> bool {
    let least = if is_stalled { -2.0 } else { 2.0 } * value.radius();
    [-1.0, 0.0, 1.0].into_iter().all(|t| {
        let there = value.pinned(axis, t).with_radius(0.0);
        there.ceiling().0 >= least && (-there).ceiling().0 >= least
    })
}
