//! Carries out the surrogate's steps for one design, with one set of parts.

use super::Surrogate;
use super::formula::{Formula, Source};
use super::guide::{Guide, Stuck};
use super::steps::{Course, Operand, Step, Steps};
use crate::find::local::Local;
use crate::find::problem::Problem;
use crate::find::trial::{Need, Standard, Trial};
use crate::motion::drive_scale;
use crate::numeric::quadratic_program::add_multiple;

pub struct Run<'r> {
    pub problem: &'r Problem,
    pub steps: &'r Steps,
    pub standard: &'r Standard,
    /// It gets the needs and the squares.
    pub trial: &'r mut Trial,
    /// By step, as far as they are done.
    pub values: Vec<Local>,
    /// By step that fits a target: its index among the trial's squares.
    pub fitted: Vec<(usize, usize)>,
    /// The room that the closures need.
    room: f64,
    /// As the kernels take them.
    parameters: Vec<f64>,
    /// Made on first use.
    guide: Option<Guide<'r>>,
}

/// Why a run does not get to its end.
pub enum Halt {
    /// Something has no value.
    NoValue,
    Stuck(Stuck),
    /// The mechanism jams, as its needs say.
    Jammed,
}

/// Samples lie this share of a large move apart: 12°. Peaks that are nearer than two of them merge.
const SAMPLE_STEP: f64 = 0.21;
/// On one axis. The least fills a block of the kernel.
const SAMPLES: [usize; 2] = [16, 720];
/// A mean has no peak to refine, so for all digits it takes so many times the samples.
const FINE_MEAN: usize = 16;
/// Past the limit of a group, each large move counts as lacking so much room. Empirical.
const LACK_PER_MOVE: f64 = 0.2;
/// Each round of the search for a root cuts its bracket into so many parts.
const ROOT_PARTS: usize = 15;

impl<'r> Run<'r> {
    /// `parts` holds a share for each tolerance, or nothing for the nominal ones.
    pub fn new(
        surrogate: &'r Surrogate,
        trial: &'r mut Trial,
        standard: &'r Standard,
        parts: &[f64],
        room: f64,
    ) -> Run<'r> {
        let (steps, guess) = (&surrogate.steps, &trial.guess);
        let mut parameters = Vec::with_capacity(steps.layout.first_step + steps.list.len());
        parameters.extend(
            guess
                .assembly
                .signs
                .iter()
                .chain(&guess.triangles)
                .chain(parts),
        );
        parameters.resize(steps.layout.first_step + steps.list.len(), 0.0);
        Run {
            problem: surrogate.problem,
            steps,
            standard,
            trial,
            values: Vec::with_capacity(steps.list.len()),
            fitted: Vec::new(),
            room,
            parameters,
            guide: None,
        }
    }

    /// Adds the needs to the trial, and returns the aim. That is `None` if the mechanism jams.
    pub fn finish(mut self) -> Result<Option<Local>, Halt> {
        let steps = self.steps;
        let outcome = steps.list.iter().try_for_each(|step| {
            let value = self.carry_out(step)?;
            self.parameters[steps.layout.first_step + self.values.len()] = value.value;
            self.values.push(value);
            Ok(())
        });
        if let Some(guide) = &self.guide {
            self.trial
                .guess
                .assembly
                .unknowns
                .copy_from_slice(guide.seeds());
        }
        match outcome {
            Err(Halt::Jammed) => return Ok(None),
            other => other?,
        }

        for (index, (sides, within)) in steps.assertions.iter().enumerate() {
            let (sides, within) = (
                sides.map(|side| self.local(side)),
                within.map(|it| self.local(it)),
            );
            let needs =
                self.problem
                    .needs_of(index, sides.each_ref(), within.as_ref(), self.standard);
            self.trial
                .needs
                .extend(needs.into_iter().map(|need| (Need::Assertion(index), need)));
        }
        Ok(Some(match steps.aim {
            Some(aim) => self.problem.aim_to_lessen(&self.local(aim)),
            None => self
                .problem
                .change(&self.trial.guess, &mut self.trial.squares),
        }))
    }

    pub fn value(&self, operand: Operand) -> f64 {
        operand.offset + operand.step.map_or(0.0, |step| self.values[step].value)
    }

    pub fn local(&self, operand: Operand) -> Local {
        let mut local = Local::constant(self.value(operand), self.problem.space.len());
        if let Some(step) = operand.step {
            local.follow(&self.values[step], 1.0);
        }
        local
    }

    /// `slope += factor ·` that of the step.
    pub fn add_slope(&self, slope: &mut [f64], step: usize, factor: f64) {
        match step < slope.len() {
            // A varied number has a slope along its own axis only.
            true => slope[step] += factor * self.values[step].slope[step],
            false => add_multiple(slope, &self.values[step].slope, factor),
        }
    }

    /// Adds the drives' values at these shares of the course's axes.
    pub fn push_pose(&self, course: &Course, shares: &[f64], poses: &mut Vec<f64>) {
        for (&[from, to], axis) in course.ends.iter().zip(&course.axes) {
            let share = axis.map_or(0.0, |axis| shares[axis]);
            poses.push(self.value(from) * (1.0 - share) + self.value(to) * share);
        }
    }

    /// The formula's table for these poses. One that reads no drive may be given none.
    pub fn table(&mut self, formula: &Formula, poses: Vec<f64>) -> Result<Vec<f64>, Halt> {
        let drives = self.steps.layout.drives;
        let poses = if poses.is_empty() {
            vec![0.0; drives]
        } else {
            poses
        };
        if !formula.is_guided {
            return Ok(if drives == 0 { vec![0.0] } else { poses });
        }
        let (guide, mut table) = (self.guide()?, Vec::new());
        for index in 0..poses.len().checked_div(drives).unwrap_or(1) {
            let pose = &poses[index * drives..][..drives];
            table.extend(pose.iter().chain(guide.near(pose).map_err(Halt::Stuck)?));
        }
        Ok(table)
    }

    pub fn values_in(&mut self, formula: &Formula, poses: Vec<f64>) -> Result<Vec<f64>, Halt> {
        let table = self.table(formula, poses)?;
        Ok(formula.values.run(&self.parameters, &table))
    }

    pub fn slopes_in(&mut self, formula: &Formula, poses: Vec<f64>) -> Result<Vec<f64>, Halt> {
        let table = self.table(formula, poses)?;
        Ok(formula.slopes.run(&self.parameters, &table))
    }

    /// By the chain rule, calls `add` with each value's index, a step that it reads, and the derivative
    /// by that. The pose stays at its shares, so it moves with the ends of the course.
    pub fn chain(
        &self,
        formula: &Formula,
        row: &[f64],
        (course, shares): (&Course, &[f64]),
        mut add: impl FnMut(usize, usize, f64),
    ) {
        for (partial, derivative) in formula.partials_in(row) {
            let drive = match partial.by {
                Source::Step(step) => {
                    add(partial.of, step, derivative);
                    continue;
                }
                Source::Drive(drive) => drive,
            };
            let share = course.axes[drive].map_or(0.0, |axis| shares[axis]);
            for (end, weight) in course.ends[drive].iter().zip([1.0 - share, share]) {
                if let Some(step) = end.step {
                    add(partial.of, step, weight * derivative);
                }
            }
        }
    }

    /// The formula's one value, from a row of its slopes.
    pub fn local_in(&self, formula: &Formula, row: &[f64], place: (&Course, &[f64])) -> Local {
        let mut local = Local::constant(row[0], self.problem.space.len());
        self.chain(formula, row, place, |_, step, factor| {
            match step < local.slope.len() {
                true => self.add_slope(&mut local.slope, step, factor),
                false => local.follow(&self.values[step], factor),
            }
        });
        local
    }

    /// The derivative of the value `of` by the share of an axis.
    pub fn slope_along(
        &self,
        formula: &Formula,
        row: &[f64],
        of: usize,
        (course, axis): (&Course, usize),
    ) -> f64 {
        let along = formula
            .partials_in(row)
            .filter_map(|(partial, derivative)| match partial.by {
                Source::Drive(drive) if partial.of == of && course.axes[drive] == Some(axis) => {
                    Some(derivative * self.length(course, drive))
                }
                _ => None,
            });
        along.sum()
    }

    /// How far the drive goes along the course, with its sign.
    pub fn length(&self, course: &Course, drive: usize) -> f64 {
        self.value(course.ends[drive][1]) - self.value(course.ends[drive][0])
    }

    /// How many samples an axis takes, its ends included.
    pub fn sample_count(&self, course: &Course, axis: usize) -> usize {
        let moves = course
            .drives_on(axis)
            .map(|drive| self.length(course, drive).abs() / self.scale(drive));
        ((moves.fold(0.0, f64::max) / SAMPLE_STEP).ceil() as usize)
            .saturating_add(1)
            .clamp(SAMPLES[0], SAMPLES[1])
    }

    /// The drive's value at a share of its axis, where that share depends on the design too.
    pub fn drive_at(&self, course: &Course, drive: usize, share: &Local) -> Local {
        let [from, to] = course.ends[drive].map(|end| self.local(end));
        let mut value = share.times(to.value - from.value);
        value.value += from.value;
        value.follow(&from, 1.0 - share.value);
        value.follow(&to, share.value);
        value
    }

    fn carry_out(&mut self, step: &Step) -> Result<Local, Halt> {
        let formulas = &self.steps.formulas;
        Ok(match *step {
            Step::Varied => {
                let index = self.values.len();
                let value = self.trial.guess.values[index];
                let mut local = Local::constant(value, self.problem.space.len());
                local.slope[index] = self.problem.space.variables[index].slope(value);
                local
            }
            Step::Read(formula, ref pose) => {
                let row = self.slopes_in(
                    &formulas[formula],
                    pose.iter().map(|&it| self.value(it)).collect(),
                )?;
                self.local_in(&formulas[formula], &row, (&Course::at(pose), &[]))
            }
            Step::Lesser(sides) => {
                let negated = sides.map(|side| self.local(side).times(-1.0));
                Local::greatest(negated.into())
                    .ok_or(Halt::NoValue)?
                    .times(-1.0)
            }
            Step::Dimension(share) => {
                let mut need = self.local(share).times(-1.0);
                need.value += self.standard.margin;
                self.add_need(Need::Dimension, need)
            }
            Step::Room(formula, ref course) => self.room(&formulas[formula], course)?,
            Step::Extreme(formula, ref course, sense) => self
                .greatest(&formulas[formula], course, sense)?
                .times(sense),
            Step::PlaceOfExtreme(formula, ref course, sense, drive) => {
                self.place_of_greatest(&formulas[formula], course, sense, drive)?
            }
            Step::Mean(formula, ref course) => self.mean(&formulas[formula], course)?,
            Step::Root(formula, ref course, origin) => {
                self.root(&formulas[formula], course, self.value(origin))?
            }
            Step::Fit(ref table) => self.fit(table)?,
            Step::Worst(fit) => self.worst(fit)?,
        })
    }

    fn room(&mut self, formula: &Formula, course: &Course) -> Result<Local, Halt> {
        let (mut need, is_stuck) = match self.greatest(formula, course, -1.0) {
            Ok(lack) => (lack, false),
            Err(Halt::Stuck(Stuck { pose, remaining })) => {
                let there =
                    Course::at(&Vec::from_iter(pose.iter().copied().map(Operand::constant)));
                let row = self.slopes_in(formula, pose)?;
                let mut lack = self.local_in(formula, &row, (&there, &[])).times(-1.0);
                lack.value += LACK_PER_MOVE * remaining.max(self.way_left(course, &there));
                (lack, true)
            }
            Err(other) => return Err(other),
        };
        let jams = is_stuck || need.value >= 0.0;
        need.value += self.room;
        let need = self.add_need(Need::Room, need);
        if jams { Err(Halt::Jammed) } else { Ok(need) }
    }

    /// In large moves, from the pose where it is stuck to the far corner of the course.
    fn way_left(&self, course: &Course, stuck: &Course) -> f64 {
        let left = |drive: usize| {
            let (start, here) = (
                self.value(self.steps.start[drive]),
                stuck.ends[drive][0].offset,
            );
            let beyond =
                course.ends[drive].map(|end| (self.value(end) - here) * (here - start).signum());
            beyond[0].max(beyond[1]) / self.scale(drive)
        };
        (0..course.ends.len()).map(left).fold(0.0, f64::max)
    }

    /// By Simpson's rule.
    fn mean(&mut self, formula: &Formula, course: &Course) -> Result<Local, Halt> {
        let factor = if self.standard.is_fine { FINE_MEAN } else { 1 };
        let steps = 2 * (factor * self.sample_count(course, 0) / 2);
        let share = |index: usize| [index as f64 / steps as f64];
        let mut poses = Vec::new();
        for index in 0..=steps {
            self.push_pose(course, &share(index), &mut poses);
        }
        let rows = self.slopes_in(formula, poses)?;
        let mut mean = Local::constant(0.0, self.problem.space.len());
        // With no drive in the file there is only one row, which stands for all.
        for (index, row) in (0..=steps).zip(rows.chunks(formula.slopes_width()).cycle()) {
            let weight = if index % steps == 0 {
                1
            } else {
                2 + 2 * (index % 2)
            } as f64
                / (3 * steps) as f64;
            mean.value += weight * row[0];
            self.chain(formula, row, (course, &share(index)), |_, step, factor| {
                self.add_slope(&mut mean.slope, step, weight * factor)
            });
        }
        Ok(mean)
    }

    /// The drive's value at the change of sign that is nearest to `origin`.
    fn root(&mut self, formula: &Formula, course: &Course, origin: f64) -> Result<Local, Halt> {
        let drive = course.drives_on(0).next().ok_or(Halt::NoValue)?;
        let origin = (origin - self.value(course.ends[drive][0])) / self.length(course, drive);
        let (mut from, mut width, mut parts, mut share) =
            (0.0, 1.0, self.sample_count(course, 0) - 1, 0.0);
        for _ in 0..if self.standard.is_fine { 4 } else { 2 } {
            width /= parts as f64;
            let mut poses = Vec::new();
            for index in 0..=parts {
                self.push_pose(course, &[from + width * index as f64], &mut poses);
            }
            let values = self.values_in(formula, poses)?;
            let crossings = (0..parts)
                .filter(|&it| values[it] * values[it + 1] <= 0.0 && values[it] != values[it + 1]);
            let with_share = |it: usize| {
                (
                    it,
                    from + width * (it as f64 + values[it] / (values[it] - values[it + 1])),
                )
            };
            let nearest = crossings
                .map(with_share)
                .min_by(|a, b| (a.1 - origin).abs().total_cmp(&(b.1 - origin).abs()));
            let (index, found) = nearest.ok_or(Halt::NoValue)?;
            (from, parts, share) = (from + width * index as f64, ROOT_PARTS, found);
        }
        let mut pose = Vec::new();
        self.push_pose(course, &[share], &mut pose);
        let row = self.slopes_in(formula, pose)?;
        // One step of Newton's method, which also has the root's slope.
        let mut root = self
            .local_in(formula, &row, (course, &[share]))
            .times(-1.0 / self.slope_along(formula, &row, 0, (course, 0)));
        root.value += share;
        Ok(self.drive_at(course, drive, &root))
    }

    /// Returns a value for the step, which nothing reads.
    fn add_need(&mut self, kind: Need, need: Local) -> Local {
        self.trial.needs.push((kind, need));
        Local::constant(0.0, 0)
    }

    /// A radian, or the size.
    fn scale(&self, drive: usize) -> f64 {
        drive_scale(
            self.problem.model(),
            self.values[self.steps.size].value,
            drive.into(),
        )
    }

    fn guide(&mut self) -> Result<&mut Guide<'r>, Halt> {
        if self.guide.is_none() {
            let scales = (0..self.steps.layout.drives)
                .map(|drive| self.scale(drive))
                .collect();
            let start: Vec<f64> = self.steps.start.iter().map(|&it| self.value(it)).collect();
            self.guide = Guide::new(
                &self.steps.followed,
                scales,
                &start,
                &self.parameters,
                &self.trial.guess.assembly.unknowns,
            );
        }
        self.guide.as_mut().ok_or(Halt::NoValue)
    }
}
