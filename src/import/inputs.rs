//! Settles the drives by trying the text: supplies those that the file lacks, and keeps only travels that check.

use super::sketch::{GROUND, Input, Sketch, Target};
use crate::analysis::{Detail, Mechanism, Refusal};
use crate::diagnostic::Code;
use crate::limits;

/// Joints that are tried as a further input.
const MOST_TRIES: usize = 100;

impl Sketch {
    /// The finished text.
    pub fn driven(mut self) -> String {
        for input in &mut self.inputs {
            if let Target::Turn([turned, GROUND], pin) = input.target {
                input.target = Target::Turn([GROUND, turned], pin);
            }
        }
        self.supply_inputs();
        let mechanism = Mechanism::compile(&self.text());
        let study = mechanism.design().without_advice().study();
        for drive in study.model.drives.keys() {
            let has = |code: Code| {
                study.analysis.diagnostics().iter().any(|each| {
                    (each.code, each.span) == (code, study.model.drives[drive].statement)
                })
            };
            let (drawn, ends) = (
                self.drawn_value(self.inputs[drive.index()].target),
                study.sweep(drive).map(|sweep| sweep.ends),
            );
            let (name, travel) = (
                &study.model.drives[drive].name,
                &mut self.inputs[drive.index()].travel,
            );
            if let Some(stated) = travel.take_if(|_| has(Code::BlockedTravel)) {
                let [from, to] = stated.map(|end| study.ruler_of(drive).show(drawn + end));
                self.remarks.push(format!("The file runs {name} from {from} to {to}, which is not free in every pose, so that is left unstated."));
            } else if let Some(ends) = ends.filter(|_| travel.is_none()) {
                let remark = match study.tabulation(drive, 1) {
                    Err(Refusal::Endless) => {
                        format!("Nothing ends the travel of {name}, so its range is made up.")
                    }
                    Err(Refusal::NotFree) if has(Code::Undecided) => {
                        format!("The travel of {name} is cut to what can be proved.")
                    }
                    _ => continue,
                };
                // Inward, since an end may be a singular pose.
                *travel = Some(ends.map(|end| 0.99 * (end - drawn)));
                self.remarks.push(remark);
            }
        }
        self.text()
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

    /// Drives joints until nothing is free: ground pivots first, then sliders, then moving pins.
    fn supply_inputs(&mut self) {
        let pins = (0..self.points.len()).flat_map(|point| {
            let bodies = self.bodies_at(point);
            (1..bodies.len()).map(move |second| Target::Turn([bodies[0], bodies[second]], point))
        });
        let mut targets: Vec<Target> = pins
            .chain((0..self.slots.len()).map(Target::Slide))
            .collect();
        targets.sort_by_key(|target| match target {
            Target::Turn([GROUND, _], _) => 0,
            Target::Turn(..) => 2,
            _ => 1,
        });
        let (stated, mut is_free) = (self.inputs.len(), self.has(Code::UnderConstrained));
        for target in targets.into_iter().take(MOST_TRIES) {
            if !is_free || self.inputs.len() >= limits::DRIVES {
                break;
            } else if self.inputs.iter().all(|input| input.target != target) {
                let before = self.freedom();
                self.inputs.push(Input::of(target));
                if self.freedom() < before.max(1) && !self.has(Code::OverConstrained) {
                    is_free = self.has(Code::UnderConstrained);
                } else {
                    self.inputs.pop();
                }
            }
        }
        self.remarks.extend(match (stated, self.inputs.len()) {
            (0, 0) if !is_free => Some("It cannot move, so it has no drive.".to_owned()),
            (0, 1) if matches!(self.inputs[0].target, Target::Turn([GROUND, _], _)) => Some("The file names no input, so the first ground pivot that can turn is driven.".to_owned()),
            (0, 1..) => Some("The file names no input, so the first joints that can move are driven.".to_owned()),
            (stated, all) if all > stated => Some(format!("It needs {all} inputs and the file has {stated}, so the first joints that are still free are driven too.")),
            _ => None,
        });
    }

    /// By counting alone.
    fn freedom(&self) -> usize {
        Mechanism::compile(&self.text()).freedom()
    }
}
