//! From one design to the best one near it, by sequential quadratic programming.
//!
//! Each step solves a quadratic program: the aim's slope and curvature, the needs as straight lines,
//! and the ranges as bounds. It is taken if it lowers the *merit*, which is the aim plus a penalty on
//! the worst need. Three things make that robust from a poor start:
//!
//! - **Damping**, as in the method of Levenberg and Marquardt, shortens the steps until the lines hold.
//! - **A slack** lets the program miss all needs by the same amount, so it always has a solution.
//! - **A correction** follows a step that fails: the same program, with its lines moved by what they
//!   turned out to be off. That bends the step along a curved valley or a curved bound.
//!
//! A design that jams has no aim yet. Its steps only seek room.

use nalgebra::DMatrix;

use super::curvature::Curvature;
use super::local::{Local, Slope};
use super::space::Space;
use super::trial::{Guess, Judge, Standard, Trial};
use crate::numeric::quadratic_program::{QuadraticProgram, add_multiple, dot};

pub struct Descent<'a> {
    pub trial: Trial,
    /// No further step would gain anything.
    is_done: bool,
    /// How many steps it has tried.
    pub steps: usize,
    judge: &'a dyn Judge,
    space: &'a Space,
    standard: &'a Standard,
    /// The variables that may change.
    free: Vec<usize>,
    damping: f64,
    /// What the merit charges for missing the needs by their whole scale.
    penalty: f64,
    curvature: Curvature,
}

/// The solution of one program.
pub struct Step {
    /// By variable, as a share of its range.
    pub change: Vec<f64>,
    /// The pieces that hold the step back.
    pub active: Vec<ActivePiece>,
    /// By how much the lines still miss the needs.
    slack: f64,
}

pub struct ActivePiece {
    /// `None` for a piece of the aim.
    pub need: Option<usize>,
    pub multiplier: f64,
    pub slope: Slope,
}

/// What the lines were off by at the end of a step.
#[derive(Default)]
struct Correction {
    /// To add to the aim's slope.
    slope: Vec<f64>,
    /// To add to each need.
    needs: Vec<f64>,
}

// These are empirical.

const FIRST_DAMPING: f64 = 1.0;
const LATE_DAMPING: f64 = 1e-2;
const LINEAR_DAMPING: f64 = 1e-3;
const LINEAR_STEPS: usize = 2;
/// The most that the damping falls after a good step, and what it and the penalty rise by.
const FALL: f64 = 0.2;
const RISE: f64 = 4.0;
/// The least damping, and the most for an aim whose slope is one.
const DAMPINGS: [f64; 2] = [1e-12, 1e9];
/// The damping is at least this share of the largest curvature, which keeps the matrix regular.
const LEAST_DAMPING_SHARE: f64 = 1e-14;
/// After a step that fails, it is at least this share of the curvature.
const LEAST_FELT: f64 = 1e-9;
const FIRST_PENALTY: f64 = 2.0;
const PENALTIES: [f64; 2] = [1e-2, 1e7];
/// The penalty is kept at least so many times the multipliers. Above one, the merit is least where
/// the needs are met.
const PENALTY_FACTOR: f64 = 2.0;
/// The penalty is high enough if a step is foreseen to leave no more than this share of the violation.
/// It is raised at most so often for one step.
const ENOUGH_PROGRESS: f64 = 0.9;
const MOST_RAISES: usize = 3;
/// A step that gains less than this share of what was foreseen gets a correction.
const POOR_GAIN: f64 = 0.3;
/// A jammed design aims at this much more room than it needs, to get clear in a few steps.
const FURTHER_ROOM: f64 = 0.03;
/// It is done once a step would gain less than this share of the aim: in the search, and when fine.
const LEAST_GAINS: [f64; 2] = [1e-6, 1e-9];
/// An aim within this share of its scale of zero is zero.
pub const ZERO_AIM: f64 = 1e-9;
/// Two merits within this share of each other are those of one design. It also says what is on a seam.
const SAME: f64 = 1e-9;
/// An aim near zero is done once a step would gain less than this share of that.
const LEAST_GAIN_AT_ZERO: f64 = 0.01;
/// Needs count as met if they are missed by less than this: in the search, and when fine.
const MET: [f64; 2] = [1e-6, 1e-13];

impl<'a> Descent<'a> {
    pub fn new(
        judge: &'a dyn Judge,
        space: &'a Space,
        standard: &'a Standard,
        guess: &Guess,
    ) -> Option<Descent<'a>> {
        Some(Descent {
            trial: judge.judge(guess, standard)?,
            is_done: false,
            steps: 0,
            judge,
            space,
            standard,
            free: (0..space.len()).collect(),
            damping: FIRST_DAMPING,
            penalty: FIRST_PENALTY,
            curvature: Curvature::new(space.len()),
        })
    }

    /// For a guess that is nearly the best already. Only these variables may change.
    pub fn near_its_end(self, free: Vec<usize>) -> Descent<'a> {
        Descent {
            free,
            damping: LATE_DAMPING,
            ..self
        }
    }

    /// Takes a step or two in these variables alone, in which the aim's residuals are linear. That is
    /// a linear least-squares fit, so it needs no damping.
    pub fn fit(&mut self, linear: &[usize]) {
        let (free, damping) = (
            std::mem::replace(&mut self.free, linear.to_vec()),
            self.damping,
        );
        self.damping = LINEAR_DAMPING;
        self.run(LINEAR_STEPS);
        (self.free, self.damping, self.is_done) = (free, damping, false);
    }

    /// Goes on from a guess that differs in more than its numbers.
    pub fn restart(&mut self, guess: &Guess) -> Option<()> {
        self.trial = self.judge.judge(guess, self.standard)?;
        self.is_done = false;
        Some(())
    }

    pub fn run(&mut self, most_steps: usize) {
        self.run_until(most_steps, |_| false);
    }

    pub fn run_until(&mut self, most_steps: usize, is_enough: impl Fn(&Trial) -> bool) {
        for _ in 0..most_steps {
            if self.is_done || is_enough(&self.trial) {
                break;
            }
            self.steps += 1;
            self.is_done = self.free.is_empty() || self.advance().is_none();
        }
    }

    pub fn meets_needs(&self) -> bool {
        self.trial.aim.is_some()
            && self.trial.violation() <= MET[usize::from(self.standard.is_fine)]
    }

    /// Tries one step. `None` if none is worth trying.
    fn advance(&mut self) -> Option<()> {
        let (bend, last_penalty) = (self.curvature.matrix(&self.trial), self.penalty);
        let Some(step) = self.step_with_enough_penalty(&bend) else {
            return self.damp_more();
        };
        let foreseen = self.merit(&self.trial) - self.foreseen_merit(&step, &bend);
        if self.is_too_little(foreseen) {
            // While the penalty still rises, it may yet outweigh an aim that pulls away from a need.
            return (self.penalty > last_penalty && !self.meets_needs()).then_some(());
        }

        let share_gained = |trial: &Option<Trial>| match trial {
            Some(trial) => self.gain(trial) / foreseen,
            None => f64::NEG_INFINITY,
        };
        let mut next = self.try_step(&step);
        if let Some(missed) = next
            .as_ref()
            .filter(|_| share_gained(&next) < POOR_GAIN && self.trial.aim.is_some())
        {
            let corrected = self.step(&bend, &self.correction(&step, missed));
            let corrected = corrected.and_then(|step| self.try_step(&step));
            if share_gained(&corrected) > share_gained(&next) {
                next = corrected;
            }
        }
        let gained = share_gained(&next);
        let Some(next) = next.filter(|_| gained > 0.0) else {
            return self.damp_more();
        };

        // Nielsen's rule.
        self.damping =
            (self.damping * (1.0 - (2.0 * gained - 1.0).powi(3)).max(FALL)).max(DAMPINGS[0]);
        let moved: Vec<f64> = self
            .place(&next)
            .iter()
            .zip(self.place(&self.trial))
            .map(|(to, from)| to - from)
            .collect();
        self.curvature
            .learn(&self.trial, &next, &moved, step.active);
        self.trial = next;
        self.pass_seams();
        Some(())
    }

    fn damp_more(&mut self) -> Option<()> {
        let steepness = self
            .trial
            .aim
            .as_ref()
            .map_or(0.0, |aim| dot(&aim.slope, &aim.slope).sqrt());
        // Far below the curvature, damping would change nothing for many rounds.
        let least_felt = LEAST_FELT * (self.curvature.learnt_size() + steepness);
        self.damping = (RISE * self.damping).max(least_felt);
        (self.damping < DAMPINGS[1] * steepness.max(1.0)).then_some(())
    }

    fn is_too_little(&self, gain: f64) -> bool {
        let share = LEAST_GAINS[usize::from(self.standard.is_fine)];
        match &self.trial.aim {
            Some(aim) if self.meets_needs() => {
                gain <= share * aim.value.abs() + LEAST_GAIN_AT_ZERO * ZERO_AIM
            }
            _ => gain <= share * self.penalty * self.trial.violation(),
        }
    }

    /// Raises the penalty while the step trades the needs for the aim, and lowers it if it is idle.
    fn step_with_enough_penalty(&mut self, bend: &DMatrix<f64>) -> Option<Step> {
        let (none, violation) = (Correction::default(), self.trial.violation());
        let mut step = self.step(bend, &none)?;
        if self.trial.aim.is_none() {
            return Some(step);
        }
        for _ in 0..MOST_RAISES {
            // The program curves the slack and the merit does not, so a step toward the needs can
            // still cost the merit more than it gains.
            let pays = || {
                step.slack <= MET[1] || self.foreseen_merit(&step, bend) < self.merit(&self.trial)
            };
            let is_enough = step.slack <= ENOUGH_PROGRESS * violation + MET[1] && pays();
            if is_enough || self.penalty >= PENALTIES[1] {
                break;
            }
            self.penalty *= RISE;
            step = self.step(bend, &none)?;
        }
        let on_needs = step.active.iter().filter(|piece| piece.need.is_some());
        let needed = PENALTY_FACTOR * on_needs.map(|piece| piece.multiplier).sum::<f64>();
        if step.slack <= MET[1] {
            self.penalty = needed
                .max(0.5 * (self.penalty + needed))
                .clamp(PENALTIES[0], PENALTIES[1]);
        }
        Some(step)
    }

    /// The program's unknowns are the free variables, the slack, and the lead of the aim's rivals.
    fn step(&self, bend: &DMatrix<f64>, correction: &Correction) -> Option<Step> {
        let (count, place) = (self.free.len(), self.place(&self.trial));
        let aim = self.trial.aim.as_ref();
        let largest = bend.diagonal().max();
        let mut hessian = DMatrix::zeros(count + 2, count + 2);
        let (mut gradient, mut bounds) =
            (Vec::with_capacity(count + 2), Vec::with_capacity(count + 2));
        for (row, &variable) in self.free.iter().enumerate() {
            for (column, &other) in self.free[..=row].iter().enumerate() {
                hessian[(row, column)] = bend[(variable, other)];
            }
            hessian[(row, row)] += self.damping.max(LEAST_DAMPING_SHARE * largest);
            gradient.push(
                aim.map_or(0.0, |aim| aim.slope[variable])
                    + correction.slope.get(variable).unwrap_or(&0.0),
            );
            bounds.push([-place[variable], 1.0 - place[variable]]);
        }
        // The last two get some curvature only because the method needs it.
        hessian[(count, count)] = self.penalty;
        hessian[(count + 1, count + 1)] = 1.0;
        gradient.extend([self.penalty, 1.0]);
        bounds.extend([[0.0, f64::INFINITY]; 2]);

        let expected = 4 * self.trial.needs.len();
        let (mut rows, mut pieces) = (
            Vec::with_capacity(expected * (count + 3)),
            Vec::with_capacity(expected),
        );
        let mut add_row = |need: Option<usize>, value: f64, slope: Slope| {
            rows.extend(self.free.iter().map(|&variable| slope[variable]));
            rows.extend(if need.is_some() {
                [-1.0, 0.0, -value]
            } else {
                [0.0, -1.0, -value]
            });
            pieces.push((need, slope));
        };
        for rival in aim.iter().flat_map(|aim| &aim.above) {
            add_row(None, rival.lead, rival.slope.clone());
        }
        for (index, (_, need)) in self.trial.needs.iter().enumerate() {
            let shift = self.further_room() + correction.needs.get(index).unwrap_or(&0.0);
            for (value, slope) in need.pieces() {
                add_row(Some(index), value + shift, slope);
            }
        }

        let minimum = QuadraticProgram {
            hessian,
            gradient: &gradient,
            bounds: &bounds,
            rows: &rows,
        }
        .solve()?;
        let mut change = vec![0.0; self.space.len()];
        for (&variable, &part) in self.free.iter().zip(&minimum.at) {
            change[variable] = part;
        }
        let active = pieces
            .into_iter()
            .zip(minimum.multipliers)
            .filter(|(_, multiplier)| *multiplier > 0.0);
        Some(Step {
            change,
            active: active
                .map(|((need, slope), multiplier)| ActivePiece {
                    need,
                    multiplier,
                    slope,
                })
                .collect(),
            slack: minimum.at[count],
        })
    }

    fn correction(&self, step: &Step, reached: &Trial) -> Correction {
        let needs = self.trial.needs.iter().zip(&reached.needs);
        let mut correction = Correction {
            slope: vec![0.0; self.space.len()],
            needs: needs
                .map(|((_, before), (_, after))| after.value - before.after(&step.change))
                .collect(),
        };
        let of_aim = self.trial.aim.iter().filter(|_| reached.aim.is_some());
        for &(index, factor) in of_aim.flat_map(|aim| &aim.squares) {
            let (before, after) = (&self.trial.squares[index], &reached.squares[index]);
            let residuals = before.residuals.iter().zip(&after.residuals);
            for ((before, after), slope) in residuals.zip(before.slopes.chunks(self.space.len())) {
                let error = after - before - dot(slope, &step.change);
                add_multiple(&mut correction.slope, slope, 2.0 * factor * error);
            }
        }
        correction
    }

    fn try_step(&self, step: &Step) -> Option<Trial> {
        let (mut guess, place) = (self.trial.guess.clone(), self.place(&self.trial));
        for &index in self.free.iter().filter(|&&index| step.change[index] != 0.0) {
            let share = (place[index] + step.change[index]).clamp(0.0, 1.0);
            guess.values[index] = self.space.variables[index].value(share);
        }
        self.judge.judge(&guess, self.standard)
    }

    /// An angle that has come to an end of a whole turn goes on from the other, if that is the same
    /// design.
    fn pass_seams(&mut self) {
        for index in self.free.clone() {
            let (variable, value) = (self.space.variables[index], self.trial.guess.values[index]);
            let inward =
                f64::from(value <= variable.low + SAME) - f64::from(value >= variable.high - SAME);
            if !variable.is_whole_turn || inward == 0.0 {
                continue;
            }
            let mut guess = self.trial.guess.clone();
            guess.values[index] = (value + 360.0 * inward).clamp(variable.low, variable.high);
            let is_same =
                |other: &Trial| self.gain(other).abs() <= SAME * (1.0 + self.merit(other).abs());
            if let Some(other) = self.judge.judge(&guess, self.standard).filter(is_same) {
                self.trial = other;
            }
        }
    }

    /// By how much the merit falls. To move through the travel beats any merit without that.
    fn gain(&self, next: &Trial) -> f64 {
        match (&self.trial.aim, &next.aim) {
            (None, Some(_)) => self.merit(&self.trial),
            (Some(_), None) => f64::NEG_INFINITY,
            _ => self.merit(&self.trial) - self.merit(next),
        }
    }

    fn merit(&self, trial: &Trial) -> f64 {
        trial.aim.as_ref().map_or(0.0, |aim| aim.value)
            + self.penalty * (trial.violation() + self.further_room())
    }

    fn foreseen_merit(&self, step: &Step, bend: &DMatrix<f64>) -> f64 {
        let after = |value: &Local| value.after(&step.change);
        let worst = self
            .trial
            .needs
            .iter()
            .map(|(_, need)| after(need) + self.further_room());
        let columns = bend.as_slice().chunks(self.space.len()).zip(&step.change);
        let curved: f64 = columns
            .map(|(column, part)| part * dot(column, &step.change))
            .sum();
        self.trial.aim.as_ref().map_or(0.0, after)
            + 0.5 * curved
            + self.penalty * worst.fold(0.0, f64::max)
    }

    fn further_room(&self) -> f64 {
        if self.trial.aim.is_none() {
            FURTHER_ROOM
        } else {
            0.0
        }
    }

    fn place(&self, trial: &Trial) -> Vec<f64> {
        self.space.place(trial.guess.values.iter().copied())
    }
}
