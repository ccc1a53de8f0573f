//! A formula's Taylor model on a cell, and when a search may stop refining it.
//!
//! An enclosure claims that in every pose of the cell the formula is within `radius` of the
//! polynomial, and inside `range`. That comes from running the formula's program on Taylor models,
//! with the assembly that the track has proved for the cell.

use super::TrackReader;
use crate::motion::cell::Cell;
use crate::motion::chart::Chart;
use crate::numeric::{Germ, Interval, Real, Series, TaylorModel, polynomial};

/// A formula on a cell, as a polynomial in the cell's t.
#[derive(Clone, Copy)]
pub(in crate::motion) struct Enclosure {
    terms: [f64; MOST_TERMS],
    count: usize,
    /// The error bound. NaN where the polynomial says nothing.
    pub radius: f64,
    /// Undefined where nothing is known. Beside a pole it may be known without a polynomial.
    pub range: Interval,
    /// The values of t that the cell covers.
    pub domain: Interval,
}

/// Enough for a `Germ`, which has the most.
const MOST_TERMS: usize = 12;
/// A track keeps at most so many enclosures for later searches: under a megabyte.
const MOST_CACHED: usize = 4096;
/// Plain intervals are tried on cells below this share of the scale. On wider ones they are too
/// coarse to be worth a run. Empirical.
const WIDEST_FOR_INTERVALS: f64 = 0.05;
/// A cell below this share of the scale is only a few floating-point numbers wide.
const NARROWEST_CELL: f64 = 1e-14;

/// Halving a cell shrinks a smooth formula's bound 256 times. It has stalled if it is still this
/// share of the parent's; on a chart, which shrinks it more slowly, the second. Both are empirical.
const STALLED: f64 = 0.1;
const STALLED_ON_A_CHART: f64 = 0.9;
/// A stalled bound is put down to rounding if it is at most so many times that of a single pose.
const ROUNDING_FACTOR: f64 = 6.0;

/// Where a cell is cut down by its polynomial, that is allowed so many times its error bound. Any
/// factor from one up is sound.
const CUT_ERRORS: f64 = 1.5;
/// It is also allowed this share of its coefficients, for the rounding in finding its roots.
const CUT_ROUNDING: f64 = 1e-14;
/// What is kept reaches this much further in t. A cell far narrower would have too little shape to
/// place an extreme or a root by.
const CUT_PADDING: f64 = 1e-3;

/// A polynomial is nearly a line if its slope is so many times all higher coefficients together.
/// That is more than any degree, so it is then monotonic.
const STRAIGHT: f64 = 20.0;
/// However narrow the cell, a zero is pinned only if it is known to this much of t.
const LOOSEST_PIN: f64 = 0.01;
/// A polynomial that varies by at most so many error bounds shows no shape.
const LEVEL: f64 = 4.0;

impl TrackReader<'_> {
    /// Every target, on a cell without a chart.
    pub(in crate::motion) fn series_on(&mut self, cell: &Cell) -> Vec<Series> {
        debug_assert!(cell.local_chart.is_none());
        let count = self.targets.len();
        let (evaluator, selector) = self.in_pose(cell, cell.span.middle());
        let results = evaluator.series_over(cell.span, selector);
        (0..count).map(|target| results.get(target)).collect()
    }

    /// The formula on the cell, from the track's cache if it is there.
    pub(in crate::motion) fn enclose(&mut self, cell: &Cell) -> Enclosure {
        let key = (self.targets[0], cell.key());
        if let Some(&known) = self.track.cache.borrow().enclosures.get(&key) {
            return known;
        }
        let enclosure = self.enclose_afresh(cell);
        let cached = &mut self.track.cache.borrow_mut().enclosures;
        if cached.len() < MOST_CACHED {
            cached.insert(key, enclosure);
        }
        enclosure
    }

    pub(super) fn enclose_afresh(&mut self, cell: &Cell) -> Enclosure {
        if cell.span.width() == 0.0 {
            return Enclosure::of_series(Real::constant(self.value_or_nan(cell.u_at(1.0))));
        }
        if let Some(chart) = cell.fitted_chart() {
            let (evaluator, selector) = self.on_chart(cell, chart);
            return Enclosure::of_germ(evaluator.germs(chart, selector).get(0), cell, chart);
        }
        let is_narrow = cell.span.width() < WIDEST_FOR_INTERVALS * self.track.path.scale;
        let (evaluator, selector) = self.in_pose(cell, cell.span.middle());
        let mut enclosure = Enclosure::of_series(evaluator.series_over(cell.span, selector).get(0));
        // Beside a pole a plain interval may still bound one side.
        if enclosure.radius.is_nan() && is_narrow {
            enclosure.range = evaluator.intervals_over(cell.span, selector)[0];
        }
        enclosure
    }

    /// Whether splitting the cell would no longer shrink its error bound `radius`, and that is at
    /// most `allowed`. `parent_radius` is that of the cell which it was cut from.
    pub(super) fn is_at_rounding(
        &mut self,
        cell: &Cell,
        radius: f64,
        parent_radius: f64,
        allowed: f64,
    ) -> bool {
        radius <= allowed
            && match cell.local_chart {
                Some(_) => radius > STALLED_ON_A_CHART * parent_radius,
                None => {
                    radius > STALLED * parent_radius
                        && radius <= ROUNDING_FACTOR * self.rounding(cell)
                }
            }
    }

    pub(super) fn is_too_narrow_to_split(&self, cell: &Cell) -> bool {
        // A chart spans all the way from its singular pose, and splitting rids the cell of it.
        let width = cell
            .fitted_chart()
            .map_or(cell.span.width(), |chart| chart.length.abs());
        let spacing = 8.0 * f64::EPSILON * cell.span.largest_magnitude();
        width <= (NARROWEST_CELL * self.track.path.scale).max(spacing)
    }

    /// The error bound in the cell's middle pose alone, which no subdivision removes.
    fn rounding(&mut self, cell: &Cell) -> f64 {
        let middle = cell.span.middle();
        let (evaluator, selector) = self.in_pose(cell, middle);
        Enclosure::of_series(evaluator.series_around(middle, 0.0, selector).get(0)).radius
    }
}

impl Enclosure {
    pub fn terms(&self) -> &[f64] {
        &self.terms[..self.count]
    }

    /// Of the polynomial.
    pub fn value(&self, t: f64) -> f64 {
        polynomial::value(self.terms(), t)
    }

    /// The error bound, infinite where there is none.
    pub fn radius_or_infinity(&self) -> f64 {
        if self.radius.is_nan() {
            f64::INFINITY
        } else {
            self.radius
        }
    }

    pub fn plus(mut self, amount: f64) -> Enclosure {
        self.terms[0] += amount;
        Enclosure {
            radius: self.radius + f64::EPSILON * amount.abs(),
            range: self.range + Interval::constant(amount),
            ..self
        }
    }

    /// Parts of its cell that hold every pose where the formula takes a value in `wanted`: one, if
    /// it is less than half the cell, and else the two halves. Cutting by the polynomial does in
    /// one step what halving does in five.
    pub fn parts_reaching(&self, cell: Cell, wanted: Interval) -> [Option<Cell>; 2] {
        let Some(kept) = self.hull_of(wanted).filter(|_| cell.local_chart.is_none()) else {
            return cell.split();
        };
        let phase = |t: f64| Cell { shift: 0.0, ..cell }.u_at(t);
        let part = cell.within(Interval::new(phase(kept.low), phase(kept.high)));
        if kept.width() < 1.0 && part.span.width() > 0.0 {
            [Some(part), None]
        } else {
            cell.split()
        }
    }

    /// Whether the formula is so straight and steep that its error bound moves a zero by less than
    /// `share` in t.
    pub fn pins_a_root(&self, share: f64) -> bool {
        let slope = self.terms[1].abs();
        slope > STRAIGHT * total_size(&self.terms[2..])
            && self.radius < share.min(LOOSEST_PIN) * slope
    }

    /// Whether the formula is constant, as far as the polynomial can tell.
    pub fn is_level(&self) -> bool {
        total_size(&self.terms[1..]) <= LEVEL * self.radius
    }

    fn of_series(series: Series) -> Enclosure {
        Enclosure::new(series, series.range(), Interval::new(-1.0, 1.0))
    }

    /// The range is that of the whole chart, of which the cell may cover only the far part.
    fn of_germ(germ: Germ, cell: &Cell, chart: Chart) -> Enclosure {
        let domain = Interval::new(cell.first_t(chart), 1.0);
        Enclosure::new(germ.series(), germ.range(), domain)
    }

    fn new<const N: usize>(series: Series<N>, range: Interval, domain: Interval) -> Enclosure {
        const { assert!(N <= MOST_TERMS) };
        Enclosure {
            terms: std::array::from_fn(|k| series.terms.get(k).copied().unwrap_or(0.0)),
            count: N,
            radius: if series.is_bounded() {
                series.radius()
            } else {
                f64::NAN
            },
            range: if range.is_defined() {
                range
            } else {
                Interval::UNDEFINED
            },
            domain,
        }
    }

    /// A stretch of t outside which the formula is proved to miss `wanted`. `None` if there is no
    /// polynomial, or it misses everywhere.
    ///
    /// The formula can be in `wanted` only where the polynomial is within its error bound of it.
    /// Each such stretch ends at a crossing of that wider band's border, or at an end of the
    /// domain.
    fn hull_of(&self, wanted: Interval) -> Option<Interval> {
        let error = CUT_ERRORS * self.radius + CUT_ROUNDING * total_size(self.terms());
        let band = Interval::new(wanted.low - error, wanted.high + error);
        let mut hull = Interval::new(f64::INFINITY, f64::NEG_INFINITY);
        let mut include = |t: f64| hull = Interval::new(hull.low.min(t), hull.high.max(t));
        for border in [band.low, band.high]
            .into_iter()
            .filter(|border| border.is_finite())
        {
            let mut terms = self.terms;
            terms[0] -= border;
            for &t in polynomial::roots(&terms[..self.count], self.domain).as_slice() {
                include(t);
            }
        }
        for t in [self.domain.low, self.domain.high] {
            if band.contains(self.value(t)) {
                include(t);
            }
        }
        hull.is_defined().then(|| {
            Interval::new(
                (hull.low - CUT_PADDING).max(self.domain.low),
                (hull.high + CUT_PADDING).min(self.domain.high),
            )
        })
    }
}

fn total_size(terms: &[f64]) -> f64 {
    terms.iter().map(|term| term.abs()).sum()
}
