//! The greatest value of a formula on a course, from samples.
//!
//! Each sample that is higher than its neighbours is a *peak*. The best few are narrowed down by ever
//! finer samples, all in one run of the kernel. The slopes on both sides of each then give its last
//! digits. They also tell how its place moves with the design, at a smooth top and at a kink alike.

use super::formula::Formula;
use super::run::{Halt, Run};
use super::steps::Course;
use crate::find::local::Local;
use crate::numeric::VARIABLES;

/// Lower peaks would take more than one step to become the highest.
const MOST_PEAKS: usize = 6;
/// A box of several axes gets about so many samples in all.
const SAMPLES_OF_A_BOX: f64 = 400.0;
/// Each round makes the spacing so many times finer, with one sample less than that to each side.
const ZOOM: i32 = 4;
/// In the search, and when fine.
const ROUNDS: [usize; 2] = [1, 6];

/// By axis.
type Shares = smallvec::SmallVec<[f64; VARIABLES]>;

struct Peaks {
    /// For each peak.
    shares: Vec<Shares>,
    /// By axis: the true peak lies within so much of that.
    spacings: Vec<f64>,
}

/// The formula times the sense, on one side of a peak.
struct Flank {
    share: f64,
    height: Local,
    /// By the share.
    rise: f64,
}

impl Run<'_> {
    /// The greatest of the formula times the sense. The other peaks are its rivals.
    pub fn greatest(
        &mut self,
        formula: &Formula,
        course: &Course,
        sense: f64,
    ) -> Result<Local, Halt> {
        let flanks = self.flanks(formula, course, sense, 0)?;
        Local::greatest(flanks.into_iter().map(top_between).collect()).ok_or(Halt::NoValue)
    }

    /// The drive's value there.
    pub fn place_of_greatest(
        &mut self,
        formula: &Formula,
        course: &Course,
        sense: f64,
        drive: usize,
    ) -> Result<Local, Halt> {
        let axis = course.axes[drive].ok_or(Halt::NoValue)?;
        let height = |[before, after]: &[Flank; 2]| before.height.value.max(after.height.value);
        let flanks = self.flanks(formula, course, sense, axis)?.into_iter();
        let [before, after] = flanks
            .min_by(|a, b| height(b).total_cmp(&height(a)))
            .ok_or(Halt::NoValue)?;

        let mut share = Local::constant(0.0, self.problem.space.len());
        match turning_share(&before, &after) {
            // As the design changes, the rise between the flanks must stay zero.
            Some(between) => {
                share.value = before.share + between * (after.share - before.share);
                share.follow(&after.height, 1.0 / (before.rise - after.rise));
                share.follow(&before.height, -1.0 / (before.rise - after.rise));
            }
            None if before.height.value >= after.height.value => share.value = before.share,
            None => share.value = after.share,
        }
        Ok(self.drive_at(course, drive, &share))
    }

    /// For each peak, a pose on each side of it along the axis.
    fn flanks(
        &mut self,
        formula: &Formula,
        course: &Course,
        sense: f64,
        axis: usize,
    ) -> Result<Vec<[Flank; 2]>, Halt> {
        let mut peaks = self.sampled_peaks(formula, course, sense)?;
        // Along one axis at a time, a ridge across them takes more rounds to climb.
        for _ in 0..ROUNDS[usize::from(self.standard.is_fine)] {
            for axis in 0..course.axis_count() {
                self.narrow(formula, course, sense, &mut peaks, axis)?;
            }
        }

        let mut places = Vec::new();
        for shares in &peaks.shares {
            places.extend([-1.0, 1.0].map(|side| peaks.beside(shares, axis, side)));
        }
        let mut poses = Vec::new();
        for shares in &places {
            self.push_pose(course, shares, &mut poses);
        }
        let rows = self.slopes_in(formula, poses)?;
        let flank = |(shares, row): (&Shares, &[f64])| Flank {
            share: shares.get(axis).copied().unwrap_or(0.0),
            height: self.local_in(formula, row, (course, shares)).times(sense),
            rise: sense * self.slope_along(formula, row, 0, (course, axis)),
        };
        let mut flanks = places
            .iter()
            .zip(rows.chunks(formula.slopes_width()).cycle())
            .map(flank);
        Ok(std::iter::from_fn(|| Some([flanks.next()?, flanks.next()?])).collect())
    }

    fn sampled_peaks(
        &mut self,
        formula: &Formula,
        course: &Course,
        sense: f64,
    ) -> Result<Peaks, Halt> {
        let axes = course.axis_count();
        let most = if axes > 1 {
            SAMPLES_OF_A_BOX.powf(1.0 / axes as f64) as usize
        } else {
            usize::MAX
        };
        let counts: Vec<usize> = (0..axes)
            .map(|axis| self.sample_count(course, axis).min(most))
            .collect();
        let spacings: Vec<f64> = counts
            .iter()
            .map(|&count| 1.0 / (count - 1) as f64)
            .collect();
        let set_shares = |mut index: usize, shares: &mut [f64]| {
            for ((share, count), spacing) in shares.iter_mut().zip(&counts).zip(&spacings) {
                (*share, index) = ((index % count) as f64 * spacing, index / count);
            }
        };
        let (total, mut shares) = (counts.iter().product(), Shares::from_elem(0.0, axes));
        let mut poses = Vec::with_capacity(total * course.ends.len());
        for index in 0..total {
            set_shares(index, &mut shares);
            self.push_pose(course, &shares, &mut poses);
        }
        let values = self.values_in(formula, poses)?;

        // A single pose without a value is passed over, as the checker does. Of equals the first counts.
        let height = |index: usize| (sense * values[index]).max(f64::NEG_INFINITY);
        let is_peak = |&index: &usize| {
            let mut stride = 1;
            counts.iter().all(|&count| {
                let (along, step) = (index / stride % count, stride);
                stride *= count;
                (along == 0 || height(index) > height(index - step))
                    && (along == count - 1 || height(index) >= height(index + step))
            })
        };
        let mut peaks: Vec<usize> = (0..total)
            .filter(|&index| values[index].is_finite())
            .filter(is_peak)
            .collect();
        peaks.sort_by(|&a, &b| height(b).total_cmp(&height(a)));
        let shares_of = |&index: &usize| {
            set_shares(index, &mut shares);
            shares.clone()
        };
        let shares: Vec<Shares> = peaks.iter().take(MOST_PEAKS).map(shares_of).collect();
        if shares.is_empty() {
            Err(Halt::NoValue)
        } else {
            Ok(Peaks { shares, spacings })
        }
    }

    /// Moves each peak to the highest of some finer samples along the axis.
    fn narrow(
        &mut self,
        formula: &Formula,
        course: &Course,
        sense: f64,
        peaks: &mut Peaks,
        axis: usize,
    ) -> Result<(), Halt> {
        peaks.spacings[axis] /= f64::from(ZOOM);
        let (spacing, steps) = (peaks.spacings[axis], 1 - ZOOM..ZOOM);
        let moved = |share: f64, step: i32| (share + f64::from(step) * spacing).clamp(0.0, 1.0);
        let mut poses = Vec::with_capacity(peaks.shares.len() * steps.len() * course.ends.len());
        for shares in &mut peaks.shares {
            let centre = shares[axis];
            for step in steps.clone() {
                shares[axis] = moved(centre, step);
                self.push_pose(course, shares, &mut poses);
            }
            shares[axis] = centre;
        }
        let values = self.values_in(formula, poses)?;
        for (shares, values) in peaks.shares.iter_mut().zip(values.chunks(steps.len())) {
            let heights = steps
                .clone()
                .zip(values)
                .filter(|(_, value)| value.is_finite());
            let best = heights.min_by(|a, b| (sense * b.1).total_cmp(&(sense * a.1)));
            shares[axis] = moved(shares[axis], best.map_or(0, |(step, _)| step));
        }
        Ok(())
    }
}

impl Peaks {
    /// One spacing to this side, as far as the course goes.
    fn beside(&self, shares: &[f64], axis: usize, side: f64) -> Shares {
        let mut shares = Shares::from_slice(shares);
        if let Some(share) = shares.get_mut(axis) {
            *share = (*share + side * self.spacings[axis]).clamp(0.0, 1.0);
        }
        shares
    }
}

/// Where between the flanks the rise is zero. `None` if it keeps its sign, as at an end.
fn turning_share(before: &Flank, after: &Flank) -> Option<f64> {
    (before.rise >= 0.0 && after.rise <= 0.0 && before.rise > after.rise)
        .then(|| before.rise / (before.rise - after.rise))
}

/// The blend of the two flanks in which their rises cancel, so that the place does not matter.
fn top_between([before, after]: [Flank; 2]) -> Local {
    let Some(between) = turning_share(&before, &after) else {
        let is_before = before.height.value >= after.height.value || after.height.value.is_nan();
        return if is_before {
            before.height
        } else {
            after.height
        };
    };
    // The rise falls evenly to zero, so each side climbs half of what its own rise would give.
    let climb =
        0.5 * between * (1.0 - between) * (before.rise - after.rise) * (after.share - before.share);
    let mut top = before.height.times(1.0 - between);
    top.follow(&after.height, between);
    top.value += between * after.height.value + climb;
    top
}
