//! Settles the drives, by writing the sketch out and asking the checker.
//!
//! A file may name fewer inputs than the mechanism has freedom, or a travel that jams. So inputs
//! are added until nothing is free, and a travel is stated only where that makes the design check.

use super::sketch::{GROUND, Sketch, SketchInput, Target};
use crate::analysis::{Detail, Mechanism, Refusal, Study};
use crate::diagnostic::Code;
use crate::limits;
use crate::model::DriveId;

/// So many joints are tried as a further input. Each try is an analysis of the whole mechanism.
const MOST_TRIES: usize = 100;
/// A travel that is made up goes this share of the way to each end, which may be a singular pose.
const SHORT_OF_END: f64 = 0.99;

impl Sketch {
    /// The finished text.
    pub fn driven(mut self) -> Result<String, String> {
        // The language measures a link against the ground, and not the other way round.
        for input in &mut self.inputs {
            if let Target::Turn {
                against,
                turned: GROUND,
                pin,
            } = input.target
            {
                input.target = Target::turn([GROUND, against], pin);
            }
        }
        let stated = self.inputs.len();
        self.add_followers()?;
        self.supply_inputs(stated);
        let mechanism = Mechanism::compile(&self.text());
        let study = mechanism.design().without_advice().study();
        for drive in study.model.inputs().keys() {
            self.settle_travel(&study, drive);
        }
        Ok(self.text())
    }

    /// Drops a drive's travel if it is blocked, and makes one up if it cannot be swept without.
    fn settle_travel(&mut self, study: &Study, drive: DriveId) {
        let stated = &study.model.drives[drive];
        let name = &stated.name;
        let has = |code: Code| {
            let mut diagnostics = study.analysis.diagnostics().iter();
            diagnostics.any(|each| each.code == code && each.span == stated.statement)
        };
        // The drives are written in the order of the inputs.
        let drawn = self.drawn_value(self.inputs[drive.index()].target);
        let travel = &mut self.inputs[drive.index()].travel;

        if let Some(blocked) = travel.take_if(|_| has(Code::BlockedTravel)) {
            let [from, to] = blocked.map(|end| study.ruler_of(drive).show(drawn + end));
            self.remark(format!(
                "The file runs {name} from {from} to {to}, which is not free in every pose, so \
                 that is left unstated."
            ));
        } else if let Some(sweep) = study.sweep(drive).filter(|_| travel.is_none()) {
            let remark = match study.tabulation(drive, 1) {
                Err(Refusal::Endless) => {
                    format!("Nothing ends the travel of {name}, so its range is made up.")
                }
                Err(Refusal::NotFree) if sweep.limits.is_empty() && !self.followers.is_empty() => {
                    format!("The motion of {name} does not repeat, so its range is made up.")
                }
                Err(Refusal::NotFree) if has(Code::Undecided) => {
                    format!("The travel of {name} is cut to what can be proved.")
                }
                _ => return,
            };
            *travel = Some(sweep.ends.map(|end| SHORT_OF_END * (end - drawn)));
            self.remark(remark);
        }
    }

    /// Drives further joints until nothing is free. The file has `stated` inputs.
    fn supply_inputs(&mut self, stated: usize) {
        let mut is_free = self.has(Code::UnderConstrained);
        for target in self.possible_inputs().into_iter().take(MOST_TRIES) {
            if !is_free || self.inputs.len() >= limits::DRIVES {
                break;
            }
            if !self.is_driven(target) && self.try_input(target) {
                is_free = self.has(Code::UnderConstrained);
            }
        }

        let is_crank = |input: &SketchInput| input.target.crank().is_some();
        match (stated, self.inputs.len()) {
            (0, 0) if !is_free => self.remark("It cannot move, so it has no drive."),
            (0, 1) if is_crank(&self.inputs[0]) => self.remark(
                "The file names no input, so the first ground pivot that can turn is driven.",
            ),
            (0, 1..) => self
                .remark("The file names no input, so the first joints that can move are driven."),
            (_, all) if all > stated => self.remark(format!(
                "It needs {all} inputs and the file has {stated}, so the first joints that are \
                 still free are driven too."
            )),
            _ => {}
        }
    }

    /// Drives the first joint that is free. Returns whether there is one.
    pub fn supply_one_input(&mut self) -> bool {
        let mut targets = self.possible_inputs().into_iter().take(MOST_TRIES);
        self.inputs.len() < limits::DRIVES
            && targets.any(|target| !self.is_driven(target) && self.try_input(target))
    }

    /// The likeliest first: ground pivots, then sliders, then moving pins.
    fn possible_inputs(&self) -> Vec<Target> {
        let mut pins = Vec::new();
        for point in self.points.keys() {
            if let [first, ref others @ ..] = self.bodies_at(point)[..] {
                pins.extend(others.iter().map(|&it| Target::turn([first, it], point)));
            }
        }
        let (pivots, moving): (Vec<_>, Vec<_>) =
            pins.into_iter().partition(|pin| pin.crank().is_some());
        let sliders = self.slots.keys().map(Target::Slide).collect();
        [pivots, sliders, moving].concat()
    }

    /// Adds the input if it conflicts with nothing, and lowers the freedom or leaves none.
    fn try_input(&mut self, target: Target) -> bool {
        let before = self.freedom();
        self.inputs.push(SketchInput::of(target));
        let helps = self.freedom() < before.max(1) && !self.has(Code::OverConstrained);
        if !helps {
            self.inputs.pop();
        }
        helps
    }

    fn has(&self, code: Code) -> bool {
        Mechanism::compile(&self.text())
            .design()
            .without_advice()
            .evaluate_in(Detail::Nominal)
            .diagnostics()
            .iter()
            .any(|each| each.code == code)
    }

    /// By counting alone.
    pub fn freedom(&self) -> usize {
        Mechanism::compile(&self.text()).freedom()
    }
}
